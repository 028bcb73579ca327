"""Are there as many violations as the level promises? Also where multi-day losses overlap."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from varnotes._base.checks import Array, Data, as_count, as_fraction, as_level, percent
from varnotes._base.errors import InputError
from varnotes._base.losses import Hits, as_hits
from varnotes._base.testresult import TestResult
from varnotes.backtests.null import DRAWS, binomial_pmf, exact_pvalue, generator


def _loglik(violations: Any, days: Any, rate: Any = None) -> Array:
    """The Bernoulli log-likelihood, at the observed rate unless one is given. 0 log 0 is 0."""
    from scipy.special import xlogy

    rate = violations / np.maximum(days, 1) if rate is None else rate
    return xlogy(violations, rate) + xlogy(days - violations, 1 - rate)


def _coverage_ratio(violations: Any, days: Any, level: float) -> Array:
    return 2 * (_loglik(violations, days) - _loglik(violations, days, 1 - level))


def _counts(hits: Hits, level: float) -> dict[str, Any]:
    return {"days": len(hits), "violations": int(hits.sum()), "expected": len(hits) * (1 - level)}


def _promise(level: float) -> str:
    return f"violations occur on {percent(1 - level)} of days"


def kupiec(hits: Data, level: float) -> TestResult:
    r"""Test that violations occur at the rate :math:`p` = 1 - ``level`` (Kupiec, 1995).

    With :math:`x` violations in :math:`n` days,
    :math:`2 [x \log\frac{x}{np} + (n - x) \log\frac{n - x}{n - np}]` is chi-squared with one degree
    of freedom in large samples. Too few violations reject as well as too many. The finite-sample
    p-value is exact.

    >>> kupiec([False] * 250, 0.99)
    Kupiec's test
      statistic 5.025, p-value 0.0250, finite-sample p-value 0.0948
      days 250, violations 0, expected 2.5
      Not rejected at 5%: that violations occur on 1% of days. The large-sample approximation
      would have rejected it.
    """
    hits, level = as_hits(hits), as_level(level)
    n = len(hits)
    ratios = _coverage_ratio(np.arange(n + 1), n, level)
    statistic = ratios[hits.sum()]
    exact = exact_pvalue(statistic, ratios, binomial_pmf(n, 1 - level))
    return TestResult._chi2(
        "Kupiec's test", _promise(level), statistic, 1, finite_pvalue=exact,
        details=_counts(hits, level),
    )  # fmt: skip


def kupiec_region(days: int, level: float, *, significance: float = 0.05) -> tuple[int, int]:
    """The fewest and the most violations that Kupiec's chi-squared test does not reject.

    >>> kupiec_region(250, 0.99)
    (1, 6)
    """
    from scipy.special import chdtri

    days = as_count(days, "days")
    critical = chdtri(1, as_fraction(significance, "significance"))
    kept = np.flatnonzero(_coverage_ratio(np.arange(days + 1), days, as_level(level)) <= critical)
    if not len(kept):
        raise InputError(f"every count is rejected at {significance:g}; did you mean 0.05?")
    return int(kept[0]), int(kept[-1])


def binomial(hits: Data, level: float) -> TestResult:
    r"""Test the number of violations x against its binomial mean, on both sides.

    With :math:`p` = 1 - ``level``, :math:`z = (x - np) / \sqrt{np (1 - p)}` is standard normal in
    large samples. The finite-sample p-value is the exact probability of a count at least as far
    from :math:`np`.
    """
    from scipy.special import ndtr

    hits, level = as_hits(hits), as_level(level)
    n, p = len(hits), 1 - level
    scores = (np.arange(n + 1) - n * p) / np.sqrt(n * p * (1 - p))
    z = scores[hits.sum()]
    exact = exact_pvalue(abs(z), abs(scores), binomial_pmf(n, p))
    return TestResult(
        "Binomial test", _promise(level), z, 2 * ndtr(-abs(z)), exact, details=_counts(hits, level)
    )


def first_failure(hits: Data, level: float) -> TestResult:
    r"""Test that the first violation comes neither too early nor too late (Kupiec, 1995).

    If it comes on day :math:`v`,
    :math:`\mathrm{LR} = -2 [\log(vp) + (v - 1) \log\frac{1 - p}{1 - 1/v}]` with :math:`p` = 1 -
    ``level``. The conventional p-value is chi-squared with one degree of freedom, though one
    waiting time is never a large sample. The finite-sample p-value is exact, given that there is a
    violation in the sample.
    """
    hits, level = as_hits(hits), as_level(level)
    name, null = "Time until first failure", _promise(level)
    if not hits.any():
        return TestResult(name, null, note="there are no violations")
    waits = np.arange(1, len(hits) + 1)
    ratios, chances = _coverage_ratio(1, waits, level), level ** (waits - 1.0)
    first = int(hits.argmax())
    exact = exact_pvalue(ratios[first], ratios, chances / chances.sum())
    return TestResult._chi2(
        name, null, ratios[first], 1, finite_pvalue=exact, details={"first_violation": first + 1}
    )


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
