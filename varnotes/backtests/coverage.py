"""Are there as many violations as the level promises?"""

from typing import Any

import numpy as np

from varnotes._base.checks import Array, Data, as_count, as_fraction, as_level, percent
from varnotes._base.errors import InputError
from varnotes._base.losses import Hits, as_hits
from varnotes._base.testresult import TestResult
from varnotes.backtests._null import binomial_pmf, exact_pvalue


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
