"""Tests for multi-day losses that share days, whose violations come in runs by construction."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache

import numpy as np

from varnotes._base.checks import Array, Data, as_count, as_level
from varnotes._base.losses import as_hits
from varnotes._base.testresult import TestResult
from varnotes.backtests._null import DRAWS, exact_pvalue, generator
from varnotes.backtests.coverage import _counts, _coverage_ratio, _promise


def _staggered(test: Callable[[slice], TestResult], days: int, horizon: int) -> TestResult:
    """A one-day test made valid for overlapping losses, by Bonferroni's bound.

    The losses of every ``horizon``-th day share no days, and there are ``horizon`` such series.
    The smallest of their p-values, times their number, is valid however the series are related.
    """
    results = [test(slice(start, None, horizon)) for start in range(min(horizon, days))]
    tested = [result for result in results if not math.isnan(result.pvalue)]
    if not tested:
        return results[0]
    worst = min(tested, key=lambda result: result._best_pvalue)
    pvalue = min(len(results) * worst._best_pvalue, 1.0)
    return replace(worst, pvalue=pvalue, finite_pvalue=pvalue)


def _moving_sums(x: np.ndarray, length: int) -> np.ndarray:
    totals = np.concatenate([[0], x.cumsum()])
    return totals[length:] - totals[:-length]


@lru_cache(maxsize=8)
def _count_null(n: int, level: float, horizon: int, seed: int) -> Array:
    """The chances of 0, 1, ..., n violations in n overlapping losses, from one long history."""
    daily = generator(seed).standard_t(4, max(10**6, 400 * n, 1000 * horizon))
    losses = _moving_sums(daily, horizon)
    counts = _moving_sums(losses > np.quantile(losses, level), n)
    return np.bincount(counts, minlength=n + 1) / len(counts)


def overlap_coverage(hits: Data, level: float, horizon: int, *, seed: int = 0) -> TestResult:
    """Kupiec's test for losses over ``horizon`` days that start on consecutive days.

    Overlap leaves the expected number of violations alone and multiplies its variance by a
    factor c. Kupiec's statistic divided by c is chi-squared with one degree of freedom in large
    samples. Both c and the finite-sample p-value come from a correct model of simulated daily
    losses, independent and Student t with four degrees of freedom. Thinner tails than those
    make the test cautious, and heavier ones make it reject somewhat too often.
    """
    hits, level = as_hits(hits, overlapping=True), as_level(level)
    n, counts = len(hits), np.arange(len(hits) + 1)
    chances = _count_null(n, level, as_count(horizon, "horizon"), seed)
    inflation = chances @ (counts - n * (1 - level)) ** 2 / (n * level * (1 - level))
    ratios = _coverage_ratio(counts, n, level) / inflation
    return TestResult._chi2(
        "Coverage test for overlapping losses",
        _promise(level),
        ratios[hits.sum()],
        df=1,
        finite_pvalue=max(exact_pvalue(ratios[hits.sum()], ratios, chances), 1 / (DRAWS + 1)),
        details={**_counts(hits, level), "variance_factor": inflation},
    )
