"""The shape of a distribution: descriptive statistics and tests of normality."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from varnotes._base.checks import Data, as_series
from varnotes._base.display import Table
from varnotes._base.errors import InputError
from varnotes._base.testresult import TestResult

_NORMAL = "the data are normally distributed"


def _shape(x: pd.Series) -> tuple[float, float]:
    """Skewness and excess kurtosis, from the plain sample moments."""
    z = (x - x.mean()) / x.std(ddof=0)
    return (z**3).mean(), (z**4).mean() - 3


def _descriptives(data: Data) -> dict[str, float]:
    x = as_sample(data, least=2, pooled=True)
    skewness, excess_kurtosis = _shape(x)
    quantiles = {
        "min": 0,
        "1%": 0.01,
        "5%": 0.05,
        "median": 0.5,
        "95%": 0.95,
        "99%": 0.99,
        "max": 1,
    }
    return {
        "count": len(x),
        "mean": x.mean(),
        "std": x.std(),
        "skewness": skewness,
        "excess_kurtosis": excess_kurtosis,
        **{name: x.quantile(q) for name, q in quantiles.items()},
    }


def describe(data: Data | Mapping[str, Data]) -> pd.DataFrame:
    """Moments, extremes and quantiles: a row a statistic, a column a series.

    ``data`` is one series, a DataFrame or a dict of series. Each of a DataFrame's several columns
    is described on the days that it has. ``std`` divides by :math:`n - 1`. With central moments
    :math:`m_k` that divide by :math:`n`, skewness is :math:`m_3 / m_2^{3/2}` and excess kurtosis
    :math:`m_4 / m_2^2 - 3`. Quantiles interpolate, as in pandas.

    >>> describe([-2, -1, 0, 1, 2]).loc["excess_kurtosis"].round(2).item()
    -1.3
    """
    if isinstance(data, pd.DataFrame):
        data = {name: x.dropna() if data.shape[1] > 1 else x for name, x in data.items()}  # type: ignore[misc]
    if not isinstance(data, Mapping):
        name = getattr(data, "name", None)
        return Table({"value" if name is None else name: _descriptives(data)})
    if not data:
        raise InputError("there are no series to describe")
    columns = {}
    for name, series in data.items():
        try:
            columns[name] = _descriptives(series)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
    return Table(columns)


def jarque_bera(data: Data) -> TestResult:
    r"""Test that skewness :math:`S` and excess kurtosis :math:`K` are the normal's, both zero.

    :math:`\mathrm{JB} = n (S^2 / 6 + K^2 / 24)` is chi-squared with two degrees of freedom in large
    samples.
    """
    x = as_sample(data, least=4, pooled=True)
    skewness, excess_kurtosis = _shape(x)
    statistic = len(x) * (skewness**2 / 6 + excess_kurtosis**2 / 24)
    details = {"skewness": skewness, "excess_kurtosis": excess_kurtosis}
    return TestResult._chi2("Jarque-Bera test", _NORMAL, statistic, df=2, details=details)


def shapiro_wilk(data: Data) -> TestResult:
    r"""Test normality by how straight the normal QQ plot is.

    :math:`W = (\sum a_i x_{(i)})^2 / \sum (x_i - \bar x)^2`, where the weights :math:`a_i` come
    from the moments of normal order statistics. :math:`W` is near one for normal data.
    """
    from scipy.stats import shapiro

    x = as_sample(data, least=3, pooled=True)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*N > 5000")
        statistic, pvalue = shapiro(x / x.std())
    note = "beyond 5,000 values the p-value is an extrapolation" if len(x) > 5000 else ""
    return TestResult("Shapiro-Wilk test", _NORMAL, statistic, pvalue, note=note)


def lilliefors(data: Data) -> TestResult:
    r"""Test normality by the largest gap between the empirical and the fitted distribution.

    :math:`D = \max_x |\hat F(x) - \Phi((x - \hat\mu) / \hat\sigma)|` is the Kolmogorov-Smirnov
    statistic, with p-values that allow for the two estimates.
    """
    from statsmodels.stats.diagnostic import lilliefors as test

    statistic, pvalue = test(as_sample(data, least=4, pooled=True).to_numpy())
    note = "0.001 is the end of the table of p-values; the true one is smaller"
    return TestResult(
        "Lilliefors test", _NORMAL, statistic, pvalue, note=note * bool(np.isclose(pvalue, 0.001))
    )


def as_sample(data: Any, least: int, pooled: bool = False) -> pd.Series:
    """A series that varies and has at least ``least`` values. A fit stands for its residuals."""
    sample = as_series(data.residuals if is_fit(data) else data, "data", pooled=pooled)
    if len(sample) < least:
        raise InputError(f"this needs at least {least:,} values, and there are {len(sample):,}")
    if sample.min() == sample.max():
        raise InputError(
            f"every value is {sample.iloc[0]:g}, and a constant series has nothing to test; "
            "check that the right column was read"
        )
    return sample


def is_fit(data: Any) -> bool:
    """Whether this is a result of ``fit``."""
    return hasattr(data, "residuals") and not isinstance(data, pd.Series | pd.DataFrame)
