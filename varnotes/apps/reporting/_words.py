"""Names and numbers as the page writes them."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from varnotes._base.checks import SIGNS

#: The name of each well-known method, and what it does.
METHODS = {
    "hs": ("Historical simulation", "The quantile of the window's losses, as they were."),
    "vc": ("Variance-covariance", "A normal distribution with the window's standard deviation."),
    "riskmetrics": ("RiskMetrics", "A normal distribution; recent days weigh most in its spread."),
    "awhs": ("Age-weighted HS", "Historical simulation in which recent days are the likeliest."),
    "vwhs": ("Volatility-weighted HS", "Past losses, rescaled to RiskMetrics' latest volatility."),
    "garch-t": ("GARCH-t", "A GARCH(1,1) volatility with a fat-tailed Student t distribution."),
    "fhs": ("Filtered HS", "Past losses, rescaled to the latest GARCH(1,1) volatility."),
    "gjr-skewt": ("GJR skewed t", "A volatility that tells falls from rises, with a skewed t."),
    "garch-gpd": ("GARCH-EVT", "A GARCH(1,1) volatility with a generalised Pareto tail."),
    "gjr-gpd": ("GJR-EVT", "A GJR volatility with a generalised Pareto tail."),
}


def called(label: Any) -> str:
    """A method's name in words, or else its label."""
    return METHODS[label][0] if label in METHODS else str(label)


def series_of(words: Iterable[str]) -> str:
    """Write a, b and c."""
    *first, last = words
    return f"{', '.join(first)} and {last}" if first else last


def counted(number: int, noun: str) -> str:
    """Write 1 day, or 1,000 days."""
    return f"{number:,} {noun}{'s' * (number != 1)}"


def date(day: Any) -> str:
    """Write 16 March 2020."""
    return f"{day.day} {day:%B %Y}"


def number(value: float, places: int = 2) -> str:
    """Write a number with a true minus sign, and a dash for a missing one."""
    if not math.isfinite(value):
        return "\u2013" if math.isnan(value) else "infinite"
    return f"{value:z,.{places}f}".replace("-", "\u2212")


def per_cent(value: float) -> str:
    """Write a figure that is in per cent, with two decimals or, if it is tiny, two digits."""
    places = 2 if not 0 < abs(value) < 0.1 else min(1 - math.floor(math.log10(abs(value))), 6)
    return number(value, places) + "%" * math.isfinite(value)


def p_value(value: float) -> str:
    """Write a p-value with three decimals."""
    return "<0.001" if value < 0.001 else number(value, 3)


@dataclass(frozen=True)
class Position:
    """The sum of money at risk."""

    value: float
    currency: str
    side: str

    def loss(self, log_loss: Any) -> Any:
        """The money lost when the loss in log returns is this many per cent."""
        sign = SIGNS[self.side]
        return sign * self.value * math.expm1(min(sign * log_loss / 100, 700))

    def money(self, amount: float) -> str:
        """Write $1,000 or EUR 1,000, with cents only for a small position."""
        text = number(abs(amount), 0 if self.value >= 10_000 else 2)
        if not math.isfinite(amount):
            return text
        space = "\u00a0" * self.currency[-1:].isalpha()
        return ("\u2212" if amount < 0 else "") + self.currency + space + text
