"""Du and Escanciano's (2017) tests of ES, which count violations at all higher levels at once."""

from functools import lru_cache
from typing import Any

import numpy as np

from varnotes._base.checks import Array, Data, as_count, as_level, as_series
from varnotes._base.errors import InputError
from varnotes._base.losses import warn_of_overlap
from varnotes._base.testresult import TestResult
from varnotes._base.time import days
from varnotes.backtests._null import generator, simulate_hits, simulated_pvalue


def _cumulative_violations(pit: Data, level: float) -> Array:
    u = as_series(pit, "probabilities")
    warn_of_overlap(pit)
    if (outside := ~u.between(-1e-9, 1 + 1e-9)).any():
        raise InputError(
            f"pit must hold probabilities, such as a forecast's .pit, but lies outside 0 to 1 at "
            f"{days(u.index[outside])}"
        )
    return np.maximum(u.to_numpy() - level, 0) / (1 - level)


@lru_cache(maxsize=4)
def _simulate(n: int, level: float, seed: int) -> Any:
    """Under a correct model, cumulative violations are uniform on the days of violations."""
    paths = simulate_hits(n, level, seed).copy()
    paths.data = generator(seed).random(paths.nnz)
    return paths


def du_escanciano(pit: Data, level: float, *, seed: int = 0) -> TestResult:
    r"""Test that losses reach as deep into the forecast tail as they should, on both sides.

    ``pit`` is each day's forecast probability :math:`u` of a loss no larger than the one that came.
    With :math:`c` = ``level`` and :math:`p = 1 - c`, the cumulative violation
    :math:`H = \max(u - c, 0) / p` has mean :math:`p / 2`, and
    :math:`U = \sqrt{n} (\bar H - p / 2) / \sqrt{p (1/3 - p/4)}` is standard normal in large
    samples. :math:`U` is positive when risk is understated. The finite-sample p-value is simulated.
    """
    from scipy.special import ndtr

    level = as_level(level)
    h, p = _cumulative_violations(pit, level), 1 - level
    error = np.sqrt(p * (1 / 3 - p / 4) / len(h))
    statistic = (h.mean() - p / 2) / error
    simulated = (_simulate(len(h), level, seed).sum(axis=1) / len(h) - p / 2) / error
    return TestResult(
        "Du and Escanciano's test",
        "losses reach as deep into the tail as the forecasts say",
        statistic,
        2 * ndtr(-abs(statistic)),
        simulated_pvalue(abs(statistic), abs(simulated)),
    )


def _portmanteau(paths: Any, mean: float, lags: int) -> Array:
    """n times the sum of squared autocorrelations about a known mean, for each row."""
    n = paths.shape[1]

    def covariance(lag: int) -> Array:
        now, before = paths[:, lag:], paths[:, : n - lag]
        products, sums = (now * before).sum(axis=1), now.sum(axis=1) + before.sum(axis=1)
        return (products - mean * sums) / (n - lag) + mean**2

    return n * sum(covariance(lag) ** 2 for lag in range(1, lags + 1)) / covariance(0) ** 2


@lru_cache(maxsize=16)
def _portmanteau_null(n: int, level: float, lags: int, seed: int) -> Array:
    paths = _simulate(n, level, seed)
    return _portmanteau(paths, (1 - level) / 2, lags)[paths.sum(axis=1) > 0]


def du_escanciano_lags(pit: Data, level: float, *, lags: int = 5, seed: int = 0) -> TestResult:
    r"""Test that losses deep in the tail do not cluster: the authors' conditional test.

    With :math:`\hat\rho_j` the autocorrelations of `du_escanciano`'s :math:`H` about :math:`p / 2`,
    :math:`C = n \sum_{j=1}^m \hat\rho_j^2` is chi-squared with :math:`m` = ``lags`` degrees of
    freedom in large samples. The finite-sample p-value is simulated, given that there is a
    violation.
    """
    level, lags = as_level(level), as_count(lags, "lags")
    h = _cumulative_violations(pit, level)
    name, null = "Du and Escanciano's conditional test", "losses in the tail do not cluster"
    if not h.any() or len(h) <= 2 * lags:
        note = f"it needs more than {2 * lags} days" if h.any() else "there are no violations"
        return TestResult(name, null, note=note)
    (statistic,) = _portmanteau(h[None], (1 - level) / 2, lags)
    finite = simulated_pvalue(statistic, _portmanteau_null(len(h), level, lags, seed))
    return TestResult._chi2(name, null, statistic, df=lags, finite_pvalue=finite)
