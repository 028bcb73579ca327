"""The forecasts and tests behind a report."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from varnotes._base.checks import SIGNS, as_choice, as_levels
from varnotes._base.errors import InputError, VarnotesError, collected
from varnotes.apps.comparison import Comparison, compare
from varnotes.backtests.basel import traffic_light
from varnotes.backtests.field import labelled
from varnotes.core.forecast import Forecast
from varnotes.estimate.forecasts import forecast
from varnotes.estimate.method import Method, as_method
from varnotes.estimate.plan import make_plan

#: The usual methods. The first four fit no GARCH model, and so can do with a short window.
USUAL = ["hs", "vc", "riskmetrics", "vwhs", "garch-t", "fhs", "gjr-skewt", "gjr-gpd"]
COVERAGE = ["kupiec", "independence", "conditional_coverage"]
YEAR = 250
#: A backtest needs this many days, and enough of them to expect one violation.
FEWEST_DAYS = 100


@dataclass(frozen=True, eq=False)
class Analysis:
    """``table`` has a row for each method that ran, with the tests if there is a ``comparison``.

    ``forecasts`` also hold the customary levels. ``remarks`` are the methods' warnings.
    """

    level: float
    side: str
    window: int | None
    days: pd.Index
    forecasts: dict[str, Forecast]
    comparison: Comparison | None
    table: pd.DataFrame
    failures: dict[str, str]
    remarks: list[str]


def analyse(
    returns: pd.Series, methods: Any, level: Any, window: Any, side: str, start: Any
) -> Analysis:
    """Run each method apart, so that one that fails does not take the others with it."""
    level, *others = as_levels(level)
    if others:
        raise InputError("a report tests one level; make one report for each")
    side = as_choice(side, SIGNS, "side")
    if isinstance(window, str) and window == "auto":
        window = _window(returns.index, start)
    plan = make_plan(returns.index, level, window, side, start=start)
    shortest, days = window or int(plan.days[0]), returns.index[plan.days[:-1]]
    if methods is None:
        methods = USUAL if shortest >= YEAR else USUAL[:4]
    named = labelled(methods, lambda method: str(as_method(method)))
    wanted = {str(label): as_method(method) for label, method in named.items()}
    levels = sorted({level, *(c for c in (0.95, 0.975, 0.99) if shortest * (1 - c) >= 1)})

    forecasts, failures, remarks = {}, {}, []
    for label, method in wanted.items():
        try:
            with collected() as said:
                forecasts[label] = _forecast(returns, method, levels, window, side, start)
            remarks += said
        except Exception as error:
            failures[label] = str(error) if isinstance(error, VarnotesError) else repr(error)
    if not forecasts:
        raise InputError(f"no method could be run: {next(iter(failures.values()))}")

    own = {label: one.select(level) for label, one in forecasts.items()}
    table = pd.concat([one.tomorrow for one in own.values()]).set_axis(list(own))
    comparison = None
    if len(days) >= days_needed(level):
        with collected() as said:
            comparison = compare(own, tests=[*COVERAGE, "mcneil_frey"], finite_sample=True)
        remarks += said
        lights = {label: traffic_light(one.hits.iloc[-YEAR:], level) for label, one in own.items()}
        table = table.join(comparison.to_frame()).assign(
            recent=[light.details["violations"] for light in lights.values()],
            repeats=[(one.hits & one.hits.shift(fill_value=False)).sum() for one in own.values()],
            zone=[light.details["zone"] for light in lights.values()],
            plus_factor=[light.details.get("plus_factor", np.nan) for light in lights.values()],
        )
    table, remarks = table.rename_axis("method"), list(dict.fromkeys(remarks))
    return Analysis(level, side, window, days, forecasts, comparison, table, failures, remarks)


def days_needed(level: float) -> int:
    """The fewest days on which a backtest is run."""
    return max(FEWEST_DAYS, round(1 / (1 - level)))


def _window(index: pd.Index, start: Any) -> int:
    """Four years, two or one: the longest that leaves two to test, or that fits before start."""
    room = len(index) - 2 * YEAR
    if start is not None:
        room = int(make_plan(index, window=2, start=start).days[0])
        return next((size for size in (1000, 500) if size <= room), min(YEAR, room))
    return next((size for size in (1000, 500) if size <= room), min(YEAR, len(index)))


def _forecast(
    returns: pd.Series, method: Method, levels: list[float], window: Any, side: str, start: Any
) -> Forecast:
    made = forecast(returns, method, levels, window, side, start=start)
    if (made.to_frame().groupby("level")["var"].median() < 0).any():
        raise InputError("its VaR is mostly negative, since this position hardly ever loses")
    if not np.isfinite(np.r_[made.to_frame()["var"], made.tomorrow["var"]]).all():
        raise InputError("some of its forecasts are not finite")
    return made
