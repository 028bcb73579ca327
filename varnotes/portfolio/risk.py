"""A portfolio's VaR and ES, and each position's part in them."""

import math
from dataclasses import dataclass
from typing import Any

import pandas as pd

from varnotes._base.checks import percent
from varnotes._base.display import Printed, Summary, decimals, show_number
from varnotes._base.time import Frequency, day
from varnotes.portfolio.measures import Job, Measures


def money(amount: float, scale: float) -> str:
    """Write a sum with the decimals that give ``scale`` four digits, so that a column lines up."""
    places = min(max(3 - math.floor(math.log10(scale)), 0), 10) if scale > 0 else 0
    return "-" if math.isnan(amount) else f"{amount:z,.{places}f}"


@dataclass(frozen=True, eq=False, repr=False)
class PortfolioRisk(Printed):
    """What :meth:`Portfolio.risk` returns. Losses are in the money of the portfolio's value.

    ``var`` and ``es`` are the whole portfolio's, and :meth:`to_frame` divides them among the
    positions. ``var_error`` is the standard error of a Monte Carlo VaR, and otherwise NaN.
    ``date`` is the day on which the portfolio was valued, and ``frequency`` the length of a period.
    """

    var: float
    es: float
    var_error: float
    level: float
    horizon: int
    date: Any
    frequency: Frequency
    _value: float
    _how: tuple[str, str]
    _parts: pd.DataFrame

    @classmethod
    def _from(
        cls, found: Measures, job: Job, value: float, date: Any, frequency: Frequency
    ) -> "PortfolioRisk":
        x = job.exposures
        parts = x.to_frame().assign(standalone=found.standalone, marginal=found.marginal)
        parts["component"] = x * found.marginal
        hedged = abs(found.var) <= 1e-9 * abs(found.standalone).sum()
        parts["share"] = math.nan if hedged else parts["component"] / found.var
        parts["component_es"] = x * found.marginal_es
        facts = ", ".join(
            [f"{len(job.returns):,} returns to {day(job.returns.index[-1])}", *found.facts]
        )
        figures = found.var, found.es, found.error, job.level, job.horizon
        return cls(*figures, date, frequency, value, (found.name, facts), parts)

    def to_frame(self) -> pd.DataFrame:
        r"""A row for each asset, with these columns.

        ``exposure``
            The money held, :math:`x_i`.
        ``standalone``
            The VaR of that position alone. Their sum is the undiversified VaR.
        ``marginal``
            :math:`\partial \mathrm{VaR} / \partial x_i`: the VaR added by one more unit of money.
        ``component``, ``share``
            :math:`x_i` times the marginal VaR, and that as a fraction of the VaR. The components
            add up to the VaR, and a hedge has a negative one.
        ``component_es``
            The same division of the ES.

        In a simulation the marginal VaR is the asset's mean loss when the portfolio loses its VaR.
        It is read from a line through the nearest scenarios: on each side half as many as lie
        beyond the VaR, and at least five. Where a method forecasts the portfolio's own profits,
        it is a numerical derivative, scaled so that the components add up; a built-in method's
        is that of one day, whatever the horizon.
        """
        return self._parts.copy()

    def _summary(self) -> Summary:
        parts = self._parts
        scale = float(parts["standalone"].abs().sum())

        def show(amount: float) -> str:
            relative = self._value > 0 and self._value != 1
            return money(amount, scale) + (f" ({amount / self._value:.2%})" if relative else "")

        figures = f"VaR {show(self.var)}, ES {show(self.es)}"
        figures += f", undiversified VaR {show(parts['standalone'].sum())}"
        if not math.isnan(self.var_error):
            figures += f"; simulation error of the VaR {money(self.var_error, scale)}"
        parts = pd.concat([parts, parts.sum(min_count=1).drop("marginal").to_frame("total").T])
        table = parts.map(lambda amount: money(amount, scale))
        gross = float(self._parts["exposure"].abs().sum())
        table["exposure"] = [money(amount, gross) for amount in parts["exposure"]]
        table["marginal"] = parts["marginal"].map(decimals(4))
        table["share"] = [show_number(s) if math.isnan(s) else f"{s:z.1%}" for s in parts["share"]]
        title = f"{self.horizon}-{self.frequency.unit} {percent(self.level)} VaR by {self._how[0]}"
        return Summary(title, [self._how[1], figures], table)
