"""Does a violation today make one tomorrow more likely? Christoffersen's two tests."""

from collections.abc import Iterable
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from varnotes._base.checks import Array, Data, as_level
from varnotes._base.losses import Hits, as_hits
from varnotes._base.testresult import TestResult
from varnotes.backtests._null import binomial_pmf, exact_pvalue, log_choose
from varnotes.backtests.coverage import _counts, _coverage_ratio, _loglik, _promise

_STATES = pd.Index(["calm", "violation"])


def _transitions(hits: Hits) -> Array:
    """The counts n00, n01, n10 and n11 of days in state j after a day in state i."""
    return np.bincount(2 * hits[:-1] + hits[1:], minlength=4).astype(float)


def _markov_ratio(n00: Any, n01: Any, n10: Any, n11: Any) -> Array:
    two_rates = _loglik(n01, n00 + n01) + _loglik(n11, n10 + n11)
    return 2 * (two_rates - _loglik(n01 + n11, n00 + n01 + n10 + n11))


@lru_cache(maxsize=64)
def _arrangements(n: int, x: int) -> tuple[Array, Array]:
    """The values of the independence statistic and their chances, given x violations in n days.

    The transitions follow from the number of runs of violations and the states of the first
    and last day, and x days split into r runs in choose(x - 1, r - 1) ways.
    """
    if x in (0, n):
        return np.zeros(1), np.ones(1)
    runs, first, last = np.mgrid[1 : x + 1, 0:2, 0:2].reshape(3, -1)
    calm_runs = runs + 1 - first - last
    ways = log_choose(x - 1, runs - 1) + log_choose(n - x - 1, calm_runs - 1)
    chances = np.exp(ways - log_choose(n, x))
    counts = np.array([n - x - calm_runs, runs - first, runs - last, x - runs])
    possible = chances > 1e-18
    return _markov_ratio(*counts[:, possible]), chances[possible]


@lru_cache(maxsize=8)
def _joint_null(n: int, level: float) -> tuple[Array, Array]:
    """The values of the conditional coverage statistic in n days, and their chances."""
    pmf = binomial_pmf(n, 1 - level)
    counts: Iterable[int] = np.flatnonzero(pmf > 1e-15).tolist()
    values, chances = [], []
    for x in counts:
        ratios, given_count = _arrangements(n, x)
        values.append(_coverage_ratio(x, n, level) + ratios)
        chances.append(pmf[x] * given_count)
    return np.concatenate(values), np.concatenate(chances)


def independence(hits: Data) -> TestResult:
    r"""Test that a violation is as likely after a violation as after a calm day.

    Christoffersen (1998) counts the days :math:`n_{ij}` in state :math:`j` after a day in state
    :math:`i`, where 1 is a violation; ``.table`` holds the counts. With
    :math:`\pi_i = n_{i1} / (n_{i0} + n_{i1})` and the pooled rate :math:`\pi`,
    :math:`2 \sum_i [n_{i1} \log\frac{\pi_i}{\pi} + n_{i0} \log\frac{1 - \pi_i}{1 - \pi}]` is
    chi-squared with one degree of freedom in large samples. The finite-sample p-value is exact,
    given the number of violations.

    >>> independence([0, 0, 1, 1, 0, 0, 0, 1]).table.to_numpy().tolist()
    [[3, 2], [1, 1]]
    """
    hits = as_hits(hits)
    name = "Christoffersen's independence test"
    null = "a violation is as likely after a violation as after a calm day"
    n00, n01, n10, n11 = counts = _transitions(hits)
    table = pd.DataFrame(
        counts.astype(int).reshape(2, 2), _STATES.rename("yesterday"), _STATES.rename("today")
    )
    if not hits.any() or hits.all():
        note = "every day is a violation" if hits.any() else "there are no violations"
        return TestResult(name, null, note=note, table=table)
    if not (n00 + n01 and n10 + n11):
        note = f"no day follows a {'calm day' if n10 + n11 else 'violation'}"
        return TestResult(name, null, note=note, table=table)
    statistic = float(_markov_ratio(*counts))
    exact = exact_pvalue(statistic, *_arrangements(len(hits), int(hits.sum())))
    details = {"rate_after_calm": n01 / (n00 + n01), "rate_after_violation": n11 / (n10 + n11)}
    return TestResult._chi2(
        name, null, statistic, df=1, finite_pvalue=exact, details=details, table=table
    )


def conditional_coverage(hits: Data, level: float) -> TestResult:
    """Test the rate of violations and their independence at once (Christoffersen, 1998).

    The sum of the statistics of `kupiec` and `independence` is chi-squared with two degrees of
    freedom in large samples. Where independence has nothing to go on it adds zero, so a long
    sample without violations is still rejected. The finite-sample p-value is exact.
    """
    hits, level = as_hits(hits), as_level(level)
    n = len(hits)
    statistic = float(_coverage_ratio(hits.sum(), n, level) + _markov_ratio(*_transitions(hits)))
    return TestResult._chi2(
        "Christoffersen's conditional coverage test",
        f"{_promise(level)}, whatever happened the day before",
        statistic,
        df=2,
        finite_pvalue=exact_pvalue(statistic, *_joint_null(n, level)),
        details=_counts(hits, level),
    )
