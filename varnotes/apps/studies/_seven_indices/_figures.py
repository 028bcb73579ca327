"""Our figures for each of the study's tables."""

import numpy as np
import pandas as pd

from varnotes._base.checks import Data
from varnotes.backtests.clustering import conditional_coverage, independence
from varnotes.backtests.coverage import kupiec
from varnotes.core.forecast import Forecast
from varnotes.diagnostics.dependence import arch_lm, df_gls, ljung_box
from varnotes.diagnostics.distribution import describe, jarque_bera

_MAX_LAGS = 29


def descriptives(returns: pd.Series) -> dict[str, float]:
    """Tables 1 to 3."""
    moments, normality = describe(returns).iloc[:, 0], jarque_bera(returns)
    portmanteau = {lags: ljung_box(returns, lags) for lags in (5, 10, 20)}
    arch = arch_lm(returns, 2)
    return {
        "observations": len(returns),
        "mean": moments["mean"],
        "median": moments["median"],
        "maximum": moments["max"],
        "minimum": moments["min"],
        "std": moments["std"],
        "skewness": moments["skewness"],
        "kurtosis": moments["excess_kurtosis"] + 3,
        "jarque_bera": normality.statistic,
        "jarque_bera_pvalue": normality.pvalue,
        "ljung_box_rejects": all(test.rejects(0.10) for test in portmanteau.values()),
        **{f"ljung_box_{lags}_pvalue": test.pvalue for lags, test in portmanteau.items()},
        "arch_rejects": arch.rejects(0.10),
        "arch_pvalue": arch.pvalue,
    }


def unit_root(series: pd.Series) -> dict[str, float]:
    """Tables 11 to 24: DF-GLS, with the lags chosen by BIC after the GLS mean is removed.

    `df_gls` chooses them after removing the ordinary mean, which is safer when the first value
    is far from it. The critical values are MacKinnon's, for a regression without a constant.
    """
    from arch.unitroot import ADF

    y = series.to_numpy()
    root = 1 - 7 / len(y)
    constant = np.r_[1, np.full(len(y) - 1, 1 - root)]
    mean = constant @ np.r_[y[0], y[1:] - root * y[:-1]] / (constant @ constant)
    test = ADF(y - mean, trend="n", max_lags=_MAX_LAGS, method="bic")
    critical = {f"df_gls_critical_{size[:-1]}": x for size, x in test.critical_values.items()}
    return {"df_gls_lags": test.lags, "df_gls": test.stat, **critical}


def corrected_unit_root(series: pd.Series) -> dict[str, float]:
    """The same test with the package's choice of lags."""
    test = df_gls(series, max_lags=_MAX_LAGS)
    return {"df_gls_lags": test.details["lags"], "df_gls": test.statistic}


def coverage(hits: Data, level: float) -> dict[str, float]:
    """The figures of Tables 4 to 10 that depend on the violations alone."""
    return {
        "violations": np.sum(hits),
        "rate": 100 * np.mean(np.asarray(hits)),
        "kupiec_pvalue": kupiec(hits, level).pvalue,
        "independence_pvalue": independence(hits).pvalue,
        "conditional_coverage_pvalue": conditional_coverage(hits, level).pvalue,
    }


def backtest(forecast: Forecast) -> dict[str, float]:
    """A row of Tables 4 to 10, which give the VaR as a return."""
    return {"average_var": -forecast.var.mean(), **coverage(forecast.hits, forecast.levels[0])}


def recounted(hits: pd.Series, count: float) -> np.ndarray:
    """As many days and back-to-back violations as ``hits``, but ``count`` violations in all."""
    pairs = int((hits & hits.shift(fill_value=False)).sum())
    days = np.zeros(len(hits), dtype=bool)
    days[1 : pairs + 1] = True
    days[pairs + 1 :: 2][: int(count) - pairs] = True
    return days
