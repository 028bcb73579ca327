"""A run of forecasts beside the losses that came."""

from dataclasses import dataclass, replace
from html import escape
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
import pandas as pd

from varnotes._base.checks import as_choice, as_level, day, percent
from varnotes._base.display import show_number
from varnotes._base.errors import InputError
from varnotes.fitting._health import OK
from varnotes.methods import Method
from varnotes.rolling._engine import Figures

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_Data = TypeVar("_Data", pd.Series, pd.DataFrame)


def _series(key: str, doc: str) -> Any:
    return property(lambda self: self._column(key), doc=doc)


@dataclass(frozen=True, eq=False, repr=False)
class Forecast:
    """What :func:`forecast` returns. All figures are in the unit of the returns.

    ``params`` holds the likelihood's parameters in force on each date. The series by date
    (``loss``, ``var`` and so on) are for one level and side: :meth:`select` picks one of several.
    ``overlap`` says whether consecutive losses share days.
    """

    method: Method
    name: str | None
    levels: tuple[float, ...]
    sides: tuple[str, ...]
    window: int | None
    horizon: int
    overlap: bool
    params: pd.DataFrame
    _figures: Figures  # with a last row for tomorrow

    loss = _series("loss", "The loss that came, over the horizon that begins on the date.")
    var = _series("var", "The VaR, from the returns before the date.")
    es = _series("es", "The expected shortfall.")
    status = _series("status", '``"ok"``, or what was done instead and what is doubtful.')
    mean = _series("mean", "The forecast mean of the return.")
    volatility = _series("volatility", "The forecast standard deviation of the return.")
    pit = _series("pit", "The forecast probability of a loss no larger than the one that came.")
    var_error = _series("error", "The standard error of a simulated VaR; NaN for a formula's.")

    @property
    def hits(self) -> pd.Series:
        """Whether the loss exceeded the VaR."""
        return self._marked((self.loss > self.var).rename("hit"))

    def _column(self, key: str) -> pd.Series:
        values = self._figures[key][:-1]
        if values.shape[1:] not in [(1,), (1, 1)]:
            choice = f"side={self.sides[0]!r}" if len(self.sides) > 1 else f"level={self.levels[0]}"
            raise InputError(
                f"this forecast has several levels or sides; pick one with .select({choice}), "
                "or take them all from .to_frame()"
            )
        return self._marked(pd.Series(values.ravel(), self.params.index, name=key, copy=True))

    def _marked(self, data: _Data) -> _Data:
        """Tell the backtests, which see only this data, that its losses overlap."""
        if self.overlap:
            data.attrs["overlap"] = self.horizon
        return data

    def select(self, level: float | None = None, side: str | None = None) -> "Forecast":
        """The same forecast for one of its levels, one of its sides, or one of each."""
        levels = self.levels if level is None else (as_level(level),)
        sides = self.sides if side is None else (as_choice(side, self.sides, "side"),)
        if levels[0] not in self.levels:
            known = ", ".join(map(str, self.levels))
            raise InputError(f"this forecast has no level {level}, only {known}")
        figures = {}
        for key, values in self._figures.items():
            values = values[:, [self.sides.index(one) for one in sides]]
            kept = [self.levels.index(one) for one in levels]
            figures[key] = values[:, :, kept] if values.ndim == 3 else values
        return replace(self, levels=levels, sides=sides, _figures=figures)

    def _table(self, rows: slice) -> pd.DataFrame:
        shape = self._figures["var"][rows].shape
        columns = {"level": np.array(self.levels)}
        for key in ("loss", "var", "es", "status"):
            columns[key] = np.atleast_3d(self._figures[key][rows])
        if len(self.sides) > 1:
            columns["side"] = np.array(self.sides, dtype=object)[:, None]
        return pd.DataFrame({key: np.broadcast_to(a, shape).ravel() for key, a in columns.items()})

    def to_frame(self) -> pd.DataFrame:
        """By date: ``level, loss, var, es, hit, status``, and ``side`` if there are two."""
        table = self._table(slice(-1))
        table.insert(4, "hit", table["loss"] > table["var"])
        dates = self.params.index.repeat(len(self.levels) * len(self.sides))
        return self._marked(table.set_axis(dates))

    @property
    def tomorrow(self) -> pd.DataFrame:
        """The ``var``, ``es`` and ``status`` for the period after the last return, by level."""
        keys = ["side", "level"] if len(self.sides) > 1 else ["level"]
        return self._table(slice(-1, None)).drop(columns="loss").set_index(keys)

    def plot(self, ax: "Axes | None" = None, **options: Any) -> "Axes":
        """Draw the VaR against the losses; see :func:`plot_forecast` for the options."""
        from varnotes.plots import plot_forecast

        return plot_forecast(self, ax=ax, **options)

    def _summary(self) -> tuple[str, str, pd.DataFrame]:
        index, figures = self.params.index, self._figures
        title = f"{self.horizon}-day VaR" + (f" of {self.name}" if self.name else "")
        window = f"a window of {self.window:,} days" if self.window else "an expanding window"
        span = f", {day(index[0])} to {day(index[-1])}" if len(index) else ""
        facts = f"{len(index):,} forecasts{span}, from {window}"
        if flagged := int((figures["status"] != OK).any(axis=1).sum()):
            facts += f"; {flagged:,} flagged in status"
        violations = (figures["loss"][:-1, :, None] > figures["var"][:-1]).sum(axis=0)
        rows = {
            f"{side} {percent(level)}": {
                "violations": violations[i, j],
                "expected": f"{len(index) * (1 - level):.1f}",
                "next VaR": show_number(figures["var"][-1, i, j]),
                "next ES": show_number(figures["es"][-1, i, j]),
            }
            for i, side in enumerate(self.sides)
            for j, level in enumerate(self.levels)
        }
        return f"{title} by {self.method}", facts, pd.DataFrame.from_dict(rows, orient="index")

    def __repr__(self) -> str:
        title, facts, table = self._summary()
        return f"{title}\n{facts}\n{table.to_string()}"

    def _repr_html_(self) -> str:
        title, facts, table = self._summary()
        head = f"<p><strong>{escape(title)}</strong><br>{escape(facts)}</p>"
        return f"<div>{head}{table.to_html(border=0)}</div>"
