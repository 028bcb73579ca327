"""The Basel Committee's traffic light (1996), and the capital that follows from it."""

from typing import Any

import numpy as np
import pandas as pd

from varnotes._base.checks import Data, as_count, as_level, as_series, percent
from varnotes._base.errors import InputError, collected, warn
from varnotes._base.losses import as_hits
from varnotes._base.testresult import TestResult
from varnotes._base.time import frequency_of
from varnotes.backtests.coverage import _counts
from varnotes.backtests.field import as_forecasts
from varnotes.backtests.null import binomial_pmf
from varnotes.core.forecast import Forecast

#: The plus factor for 0, 1, ..., 10 or more violations in 250 days at 99%.
_PLUS_FACTORS = np.array([0, 0, 0, 0, 0, 0.40, 0.50, 0.65, 0.75, 0.85, 1])


def _zones(days: int, level: float) -> Any:
    """The zone of each possible count. No violation at all is green, however few the days."""
    cumulative = binomial_pmf(days, 1 - level).cumsum()
    cumulative[0] = 0
    return np.array(["green", "yellow", "red"])[np.digitize(cumulative, [0.95, 0.9999])]


def not_daily(forecast: Forecast) -> str:
    """What the losses are, if they are not the one-day losses that the rules are written for."""
    if forecast.horizon == 1 and forecast.frequency.unit == "day":
        return ""
    return f"{'overlapping ' * forecast.overlap}{forecast.horizon}-{forecast.frequency.unit} losses"


def traffic_light(hits: Data, level: float = 0.99) -> TestResult:
    """The Basel zone of the number of violations x, in ``.details["zone"]``.

    The statistic is the binomial probability P(X <= x): yellow from 95%, red from 99.99%. The
    p-value is P(X >= x), since a supervisor minds only too many violations. Every day given is
    counted. The rule itself takes the last 250 at 99%, and only then is there a plus factor.

    >>> traffic_light([1] * 6 + [0] * 244).details["plus_factor"]
    0.5
    """
    with collected():
        frequency = frequency_of(as_series(hits, "hits").index)
    hits, level = as_hits(hits), as_level(level)
    n, x = len(hits), int(hits.sum())
    pmf = binomial_pmf(n, 1 - level)
    details = {"zone": str(_zones(n, level)[x]), **_counts(hits, level)}
    if frequency.unit != "day":
        warn(f"the Basel zones are for one-day losses, and these hits are dated in {frequency}")
    elif (n, level) == (250, 0.99):
        details["plus_factor"] = float(_PLUS_FACTORS[min(x, 10)])
    null = f"violations occur on at most {percent(1 - level)} of days"
    at_most, at_least = min(pmf[: x + 1].sum(), 1), min(pmf[x:].sum(), 1)
    return TestResult("Basel traffic light", null, at_most, at_least, at_least, details=details)


def capital_charge(losses: Any, var: Data | None = None, *, holding_days: int = 10) -> pd.DataFrame:
    r"""The market-risk capital of the 1996 rules, as it stands at the close of each day.

    The charge is :math:`\sqrt{h} \max(\mathrm{VaR}_t, (3 + k) A_t)`, where :math:`h` is
    ``holding_days``, :math:`A_t` the mean of the last 60 VaRs, and the plus factor :math:`k` is set
    by the violations in the last 250 days. It takes one-day 99% forecasts in any form that
    `backtest` does, and returns ``violations``, ``zone``, ``plus_factor`` and ``charge`` by date,
    from the 250th day on.
    """
    forecast, *others = as_forecasts(losses, var, level=0.99)
    if others:
        raise InputError("the forecasts are for two sides; choose one with .select(side='long')")
    if why := not_daily(forecast):
        raise InputError(
            f"the rules start from one-day losses, and these are {why}: the forecast's horizon is "
            f"{forecast.frequency._count(forecast.horizon)}"
        )
    frame = forecast.to_frame()
    if len(frame) < 250:
        raise InputError(f"the plus factor needs 250 days of forecasts, and there are {len(frame)}")
    violations = frame["hit"].rolling(250).sum().iloc[249:].astype(int)
    plus = _PLUS_FACTORS[violations.clip(upper=10)]
    latest, average = frame["var"].iloc[249:], frame["var"].rolling(60).mean().iloc[249:]
    scale = np.sqrt(as_count(holding_days, "holding_days"))
    return violations.to_frame("violations").assign(
        zone=_zones(250, 0.99)[violations],
        plus_factor=plus,
        charge=scale * np.maximum(latest, (3 + plus) * average),
    )
