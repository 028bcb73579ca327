"""All the backtests in one table."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import pandas as pd

from varnotes._base.checks import Data, as_choice, as_count, percent
from varnotes._base.display import Table
from varnotes._base.errors import InputError
from varnotes._base.testresult import TestResult
from varnotes.backtests._samples import Periods, Sample, as_samples, split, stack
from varnotes.backtests.basel import traffic_light
from varnotes.backtests.clustering import duration, dynamic_quantile
from varnotes.backtests.coverage import _counts, binomial, first_failure, kupiec
from varnotes.backtests.cumulative import du_escanciano, du_escanciano_lags
from varnotes.backtests.markov import conditional_coverage, independence
from varnotes.backtests.overlap import _staggered, overlap_coverage
from varnotes.backtests.shortfall import acerbi_szekely_1, acerbi_szekely_2, mcneil_frey

#: Each test, and the arguments that it takes from a sample.
_ARGUMENTS: dict[Callable[..., TestResult], str] = {
    overlap_coverage: "hits level horizon seed",
    kupiec: "hits level",
    independence: "hits",
    conditional_coverage: "hits level",
    binomial: "hits level",
    first_failure: "hits level",
    duration: "hits seed",
    dynamic_quantile: "hits var level seed",
    traffic_light: "hits level",
    mcneil_frey: "losses var es volatility seed",
    acerbi_szekely_1: "losses var es level seed",
    acerbi_szekely_2: "losses var es level seed",
    du_escanciano: "pit level seed",
    du_escanciano_lags: "pit level seed",
}
_TESTS = {test.__name__: (test, arguments) for test, arguments in _ARGUMENTS.items()}
_COLUMNS = {"hits": "hit", "losses": "loss"}


def _as_names(names: str | Sequence[str], choices: Any, what: str) -> list[str]:
    listed = names if pd.api.types.is_list_like(names) else [names]
    return list(dict.fromkeys(as_choice(name, choices, what) for name in listed))


def _usual_tests(sample: Sample) -> list[str]:
    skipped = "traffic_light" if sample.horizon > 1 else "overlap_coverage"
    return [
        name
        for name, (_, arguments) in _TESTS.items()
        if name != skipped and ("es" in sample.frame or not {"es", "pit"} & set(arguments.split()))
    ]


def _run(name: str, sample: Sample, seed: int = 0) -> TestResult:
    """One test on one sample, in a form that is valid if the losses overlap."""
    test, arguments = _TESTS[name]
    for key, what in {"es": "ES forecasts", "pit": "forecast probabilities (pit)"}.items():
        if key in arguments.split() and key not in sample.frame:
            return TestResult(name, "", note=f"there are no {what}")

    def on(frame: pd.DataFrame) -> TestResult:
        options = {"level": sample.level, "horizon": sample.horizon, "seed": seed}
        columns = {key: _COLUMNS.get(key, key) for key in arguments.split()}
        known: dict[str, Any] = {key: frame[name] for key, name in columns.items() if name in frame}
        if "hits" in known and "var" not in known:  # there are no dates to match
            known["hits"] = known["hits"].to_numpy()
        return test(**{key: (known | options).get(key) for key in columns})

    if sample.horizon == 1 or test is overlap_coverage:
        return on(sample.frame)
    if test is traffic_light:
        return TestResult(name, "", note="its zones are not defined for overlapping losses")
    return _staggered(on, sample.frame, sample.horizon)


def _overlap_note(horizon: int) -> str:
    return (
        f"The {horizon}-day losses overlap. Each one-day test was run on the {horizon} series "
        f"of losses {horizon} days apart, and shows the smallest finite-sample p-value times "
        f"{horizon}."
    )


def backtest(
    losses: Any,
    var: Data | None = None,
    level: float | Sequence[float] | None = None,
    es: Data | None = None,
    *,
    tests: str | Sequence[str] | None = None,
    periods: Periods = None,
    horizon: int | None = None,
    significance: float = 0.05,
    seed: int = 0,
) -> pd.DataFrame:
    """Test forecasts against the losses that came: a table with a row for each test.

    Call it in one of three ways::

        backtest(forecast)
        backtest(losses, var, level=0.99, es=None)
        backtest(frame)  # with columns loss and var, such as a saved Forecast.to_frame()

    A frame may also have the columns date, level, side, es, volatility and pit. Where the data
    carry their levels, ``level`` picks among them; elsewhere it is 0.99 unless given.

    ``tests`` lists the rows wanted by the names of their functions; the default is all that
    apply. ``periods`` is "year", or named ranges such as {"crisis": ("2007-08", "2009-03")}
    or {"covid": "2020"}. ``horizon`` declares that someone else's losses span that many days and
    overlap, which switches to tests that allow for it. A forecast knows its own.

    The columns are ``statistic``, ``pvalue``, ``finite_pvalue``, ``verdict``, ``days``,
    ``violations`` and ``expected``. The verdict is "pass" or "reject" by the finite-sample
    p-value at ``significance``, the zone for the traffic light, or "untestable" with the
    reason in ``.notes``. The index is ``test``, after ``level``, ``side`` and ``period``
    where there are several.

    >>> backtest([0.0] * 500, var=2.0, tests=["kupiec", "independence"])["verdict"].tolist()
    ['reject', 'untestable']
    """
    names = None if tests is None else _as_names(tests, _TESTS, "test")
    if names == []:
        raise InputError("tests is empty; name at least one, such as 'kupiec'")
    rows, notes, seed = [], [], as_count(seed, "seed", least=0)
    for whole in as_samples(losses, var, es, level, horizon):
        if whole.horizon > 1:
            notes.append(_overlap_note(whole.horizon))
        for sample in split(whole, periods):
            counts = _counts(sample.frame["hit"].to_numpy(), sample.level)
            for name in names or _usual_tests(sample):
                result = _run(name, sample, seed)
                rows.append((sample, {"test": name, **result._row(significance), **counts}))
                if result.note:
                    nothing = " has nothing to go on" * math.isnan(result.pvalue)
                    notes.append(f"{name}{nothing}: {result.note}.")
    levels = " and ".join(dict.fromkeys(percent(sample.level) for sample, _ in rows))
    key = f"{levels} VaR. Verdicts are at {percent(significance)}, by the finite-sample p-value."
    return Table(stack(rows, "test"))._noting([key, *notes])
