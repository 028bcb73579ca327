"""Many methods on the same days, in one table."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np
import pandas as pd

from varnotes._base.checks import as_choice, as_count, percent
from varnotes._base.display import Table
from varnotes._base.errors import InputError
from varnotes._base.store import Saved
from varnotes._base.time import day
from varnotes.backtests.battery import _TESTS, _as_names, _overlap_note, _run
from varnotes.backtests.field import (
    SCORES,
    Field,
    as_fields,
    as_forecasts,
    labelled,
    lead,
    method_of,
    one_field,
    pvalue,
    stack,
)
from varnotes.backtests.ranking import model_confidence_set
from varnotes.core.forecast import Forecast
from varnotes.estimate.batch import is_many, run_many
from varnotes.estimate.forecasts import check_options, forecast_all
from varnotes.estimate.method import label_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Comparison(Table, Saved):
    """The result of `compare`: a DataFrame that keeps its ``forecasts`` by label.

    ``days`` is the number of days on which they are compared.
    """

    _metadata: ClassVar[list[str]] = [*Table._metadata, "forecasts", "days", "_level"]
    _kind = "comparison"
    days: int
    forecasts: dict[str, Any]
    _level: Any = None

    def plot(self, ax: Axes | None = None, **options: Any) -> Axes:  # type: ignore[override]
        """Draw each method's VaR against the losses. The options are `plot_comparison`'s."""
        from varnotes.plots.forecasts import plot_comparison

        return plot_comparison(self, ax=ax, **options)

    def scores(
        self, score: str = "pinball", *, level: float | None = None, side: str | None = None
    ) -> pd.DataFrame:
        """Each day's score, a column a method, for `diebold_mariano` or `model_confidence_set`."""
        measure = SCORES[as_choice(score, SCORES, "score")]
        field = one_field(self, level, side, pick=False)
        return pd.DataFrame({label: measure(one) for label, one in field.items()})

    @property
    def tomorrow(self) -> pd.DataFrame:
        """Each method's VaR and ES for the next period; NaN for one that has none."""
        whole = {label: Forecast.join(as_forecasts(one)) for label, one in self.forecasts.items()}
        return pd.concat({label: one.tomorrow for label, one in whole.items()}, names=["method"])

    def _counted(self) -> pd.DataFrame:
        """The table as it is shown, with what its first note says as two columns."""
        table, rows = self._summary().table, self.index.to_frame()
        level = rows["level"] if "level" in rows else lead(as_fields(self)[0]).levels[0]
        assert table is not None
        table.insert(0, "days", self.days)
        table.insert(2, "expected", np.round(self.days * (1 - level), 1))
        return table

    def _state(self) -> dict[str, Any]:
        kept = {name.lstrip("_"): getattr(self, name) for name in self._metadata}
        return {"table": self.to_frame(), **kept}

    @classmethod
    def _restore(cls, **state: Any) -> Self:
        comparison = cls(state["table"])
        vars(comparison).update({name: state[name.lstrip("_")] for name in cls._metadata})
        return comparison


def _forecasts(returns: Any, methods: Any, level: Any, seed: int, options: Any) -> dict[str, Any]:
    """A forecast for each label, made unless it is given."""
    given = labelled(returns, method_of) if methods is None else labelled(methods, label_of)
    wanted = {k: item for k, item in given.items() if not isinstance(item, Forecast | pd.DataFrame)}
    if methods is None:
        for item in wanted.values():
            method_of(item)
    if not wanted:
        if options:
            raise InputError(f"{', '.join(options)} cannot change forecasts that are already made")
        return given
    if level is None:
        level = next((item.levels for item in given.values() if isinstance(item, Forecast)), 0.99)
    return given | forecast_all(returns, wanted, level=level, seed=seed, **options)


def _daily_scores(name: str, field: Field, notes: list[str]) -> pd.DataFrame:
    """A column a method, which is empty where the score is not defined."""
    columns: dict[str, Any] = {}
    for label, one in field.items():
        try:
            columns[label] = SCORES[name](one)
        except InputError as error:
            columns[label] = pd.Series(np.nan, one.params.index)
            notes.append(f"{label}: {error}.")
    return pd.DataFrame(columns)


def _confidence(daily: pd.DataFrame, horizon: int, seed: int) -> pd.Series:
    """Model confidence set p-values, of the methods with finite scores and given enough days."""
    try:
        finite = daily.loc[:, (daily.abs() < np.inf).all()]
        return model_confidence_set(finite, horizon=horizon, seed=seed)["pvalue"]
    except InputError:
        return pd.Series()


def compare(
    returns: Any,
    methods: Any = None,
    level: float | Sequence[float] | None = None,
    *,
    tests: str | Sequence[str] | None = None,
    scores: str | Sequence[str] = ("pinball", "fissler_ziegel"),
    finite_sample: bool = False,
    n_jobs: int | None = None,
    seed: int = 0,
    **options: Any,
) -> Comparison | Any:  # a Batch for many series; Any spares the usual caller a check
    """Forecast with several methods and judge them on the same days: a row a method.

    ``methods`` is a list, or a dict of labels to methods, your own included. ``level`` (0.99 unless
    given) and the other ``options`` are those of `forecast`, and ``seed`` serves the tests too.
    Methods that differ only in a two-step tail share their fits. A `Forecast` may stand in place of
    a method, and so may, in a dict, a frame that `backtest` takes; ``compare(forecasts)`` needs no
    returns. All are cut to their common days. A DataFrame or a dict of several series gives a
    `Batch` of comparisons, made by ``n_jobs`` processes as in `forecast`.

    The columns are ``violations`` and ``mean_var``; the p-value of each of ``tests`` (Kupiec's
    and Christoffersen's two by default); the mean of each of ``scores`` (loss functions, named
    without ``_loss``); and ``mcs``, the p-value of the model confidence set on the first score,
    which is one for the best method. The p-values are the conventional, large-sample ones unless
    ``finite_sample``; `backtest` gives both, and judges by the finite-sample ones.

    >>> import varnotes as vn
    >>> returns = vn.log_returns(vn.example("sp500"))
    >>> table = compare(returns, ["hs", "riskmetrics", "vwhs"], start="2010")
    >>> table["pinball"].idxmax(), list(table.forecasts)
    ('hs', ['hs', 'riskmetrics', 'vwhs'])
    """
    check_options(options)
    seed = as_count(seed, "seed", least=0)
    names = None if tests is None else _as_names(tests, _TESTS, "test")
    scores = _as_names(scores, SCORES, "score")
    if methods is not None and is_many(returns, n_jobs):
        settings = {"tests": names, "scores": scores, "finite_sample": finite_sample, **options}
        settings |= {"progress": False, "seed": seed}
        work = partial(compare, methods=methods, level=level, **settings)
        return run_many(work, returns, n_jobs, options.get("progress"))
    forecasts = _forecasts(returns, methods, level, seed, options)
    fields = as_fields(forecasts, level)
    first = lead(fields[0])
    if names is None:
        coverage = "overlap_coverage" if first.overlap else "kupiec"
        names = [coverage, "independence", "conditional_coverage"]

    rows: list[tuple[Forecast, dict[str, Any]]] = []
    notes = [_overlap_note(first)] * first.overlap
    for field in fields:
        daily = {name: _daily_scores(name, field, notes) for name in scores}
        mcs = _confidence(daily[scores[0]], first._span, seed) if scores else None
        for label, one in field.items():
            row = {"method": label, "violations": one.hits.sum(), "mean_var": one.var.mean()}
            row |= {name: pvalue(_run(name, one, seed), finite_sample) for name in names}
            row |= {name: daily[name][label].mean() for name in scores}
            rows.append((one, row if mcs is None else row | {"mcs": mcs.get(label, np.nan)}))

    index, levels = first.params.index, dict.fromkeys(one.levels[0] for one, _ in rows)
    expected = " and ".join(f"{len(index) * (1 - one):.1f} at {percent(one)}" for one in levels)
    span = f"{first.frequency._count(len(index))}, {day(index[0])} to {day(index[-1])}"
    span += f"; violations expected: {expected}."
    key = "Tests show finite-sample p-values."
    if not finite_sample:
        key = "Tests show large-sample p-values; backtest() judges by finite-sample ones."
    key += " Lower scores are better."
    if scores:
        key += f" mcs is the p-value of the model confidence set on {scores[0]}."
    comparison = Comparison(stack(rows, "method"))._noting([span, key, *notes], [*names, "mcs"])
    vars(comparison).update(forecasts=forecasts, days=len(index), _level=level)
    return comparison
