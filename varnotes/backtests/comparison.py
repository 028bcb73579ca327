"""Many methods on the same days, in one table."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
import pandas as pd

from varnotes._base.checks import as_choice, day, percent
from varnotes._base.display import Table
from varnotes._base.errors import InputError
from varnotes.backtests._field import SCORES, as_fields, label_of, labelled, one_field, pvalue
from varnotes.backtests._samples import Sample, is_forecast, stack
from varnotes.backtests.accuracy import model_confidence_set
from varnotes.backtests.battery import _TESTS, _as_names, _overlap_note, _run
from varnotes.batch import _is_many, _run_many

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Comparison(Table):
    """The result of `compare`: a DataFrame that keeps its ``forecasts`` by label."""

    _metadata: ClassVar[list[str]] = [*Table._metadata, "forecasts", "_level"]
    forecasts: dict[str, Any]
    _level: Any = None

    def plot(self, ax: Axes | None = None, **options: Any) -> Axes:  # type: ignore[override]
        """Draw each method's VaR against the losses. The options are `plot_comparison`'s."""
        from varnotes.plots import plot_comparison

        return plot_comparison(self, ax=ax, **options)

    def scores(
        self, score: str = "pinball", *, level: float | None = None, side: str | None = None
    ) -> pd.DataFrame:
        """Each day's score, a column a method, for `diebold_mariano` or `model_confidence_set`."""
        measure = SCORES[as_choice(score, SCORES, "score")]
        field = one_field(self, level, side, pick=False)
        return pd.DataFrame({label: measure(s.frame, s.level) for label, s in field.items()})


def _forecasts(returns: Any, methods: Any, level: Any, options: dict[str, Any]) -> dict[str, Any]:
    """A forecast for each label, made unless it is given."""
    from varnotes.methods import _as_method
    from varnotes.rolling import _forecast_all

    def label(item: Any) -> str:
        if is_forecast(item):
            return label_of(item)
        return item if isinstance(item, str) else str(_as_method(item))

    def is_made(item: Any) -> bool:
        return is_forecast(item) or isinstance(item, pd.DataFrame)

    if methods is None:
        given = labelled(returns, label_of)
        for item in given.values():
            if not is_made(item):
                label_of(item)
    else:
        given = labelled(methods, label)
    wanted = {name: _as_method(item) for name, item in given.items() if not is_made(item)}
    if not wanted:
        if options:
            raise InputError(f"{', '.join(options)} cannot change forecasts that are already made")
        return given
    if level is None:
        level = next((item.levels for item in given.values() if is_forecast(item)), 0.99)
    made = _forecast_all(returns, list(wanted.values()), level=level, **options)
    return given | dict(zip(wanted, made, strict=True))


def _daily_scores(name: str, field: dict[str, Sample], notes: list[str]) -> pd.DataFrame:
    """A column a method, which is empty where the score is not defined."""
    columns: dict[str, Any] = {}
    for label, sample in field.items():
        try:
            columns[label] = SCORES[name](sample.frame, sample.level)
        except InputError as error:
            columns[label] = pd.Series(np.nan, sample.frame.index)
            notes.append(f"{label}: {error}.")
    return pd.DataFrame(columns)


def _confidence(daily: pd.DataFrame, horizon: int) -> pd.Series:
    """Model confidence set p-values, of the methods with finite scores and given enough days."""
    try:
        finite = daily.loc[:, (daily.abs() < np.inf).all()]
        return model_confidence_set(finite, horizon=horizon)["pvalue"]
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
    **options: Any,
) -> Comparison | Any:  # a Batch for many series; Any spares the usual caller a check
    """Forecast with several methods and judge them on the same days: a row a method.

    ``methods`` is a list, or a dict of labels to methods. ``level`` (0.99 unless given) and the
    other ``options`` are those of `forecast`; methods that differ only in a two-step tail share
    their fits. A forecast that is already made may stand in place of a method, and so may, in
    a dict, a frame that `backtest` takes; ``compare(forecasts)`` needs no returns. All are cut to
    their common days. A DataFrame or a dict of several series gives a `Batch` of comparisons,
    made by ``n_jobs`` processes as in `forecast`.

    The columns are ``violations`` and ``mean_var``; the p-value of each of ``tests`` (Kupiec's
    and Christoffersen's two by default), conventional unless ``finite_sample``; the mean of each
    of ``scores`` (loss functions, named without ``_loss``); and ``mcs``, the p-value of the model
    confidence set on the first score, which is one for the best method.

    >>> import varnotes as vn
    >>> returns = vn.log_returns(vn.example("sp500"))
    >>> table = compare(returns, ["hs", "riskmetrics", "vwhs"], start="2010")
    >>> table["pinball"].idxmax(), list(table.forecasts)
    ('hs', ['hs', 'riskmetrics', 'vwhs'])
    """
    names = None if tests is None else _as_names(tests, _TESTS, "test")
    scores = _as_names(scores, SCORES, "score")
    if methods is not None and _is_many(returns, n_jobs):
        settings = {"tests": names, "scores": scores, "finite_sample": finite_sample, **options}
        settings["progress"] = False
        work = partial(compare, methods=methods, level=level, **settings)
        return _run_many(work, returns, n_jobs, options.get("progress"))
    forecasts = _forecasts(returns, methods, level, options)
    fields = as_fields(forecasts, level)
    firsts = [next(iter(field.values())) for field in fields]
    index, horizon = firsts[0].frame.index, firsts[0].horizon
    if names is None:
        coverage = "overlap_coverage" if horizon > 1 else "kupiec"
        names = [coverage, "independence", "conditional_coverage"]

    rows: list[tuple[Sample, dict[str, Any]]] = []
    notes = [_overlap_note(horizon)] * (horizon > 1)
    for field in fields:
        daily = {name: _daily_scores(name, field, notes) for name in scores}
        mcs = _confidence(daily[scores[0]], horizon) if scores else None
        for label, sample in field.items():
            frame = sample.frame
            row = {
                "method": label,
                "violations": frame["hit"].sum(),
                "mean_var": frame["var"].mean(),
            }
            row |= {name: pvalue(_run(name, sample), finite_sample) for name in names}
            row |= {name: daily[name][label].mean() for name in scores}
            rows.append((sample, row if mcs is None else row | {"mcs": mcs.get(label, np.nan)}))

    levels = list(dict.fromkeys(sample.level for sample in firsts))
    expected = " and ".join(f"{len(index) * (1 - one):.1f} at {percent(one)}" for one in levels)
    span = f"{len(index):,} days, {day(index[0])} to {day(index[-1])}"
    span += f"; violations expected: {expected}."
    key = f"Tests show {'finite-sample ' * finite_sample}p-values. Lower scores are better."
    if scores:
        key += f" mcs is the p-value of the model confidence set on {scores[0]}."
    comparison = Comparison(stack(rows, "method"))._noting([span, key, *notes], [*names, "mcs"])
    comparison.forecasts, comparison._level = forecasts, level
    return comparison
