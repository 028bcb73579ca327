"""Does the past predict returns, or their size?"""

from typing import Any

import numpy as np
import pandas as pd

from varnotes._base.checks import Array, Data, as_count, as_returns
from varnotes._base.errors import InputError
from varnotes._base.testresult import TestResult
from varnotes.diagnostics._inputs import as_sample, is_fit


def _values(data: Data, lags: int, squared: bool) -> Array:
    least = 2 * as_count(lags, "lags") + 2
    x = as_sample(data, least)
    if squared and x.abs().nunique() == 1:
        raise InputError("every value has the same size, so the squares have nothing to test")
    return x.to_numpy() ** (2 if squared else 1)


def _shocks(data: Data, least: int) -> Array:
    """Returns less their mean, in standard deviations."""
    x = as_returns(as_sample(data, least)).to_numpy()
    return (x - x.mean()) / x.std()


def acf(data: Data, lags: int = 20, *, squared: bool = False) -> pd.Series:
    r"""The autocorrelations of a series, or of its squares, at lags 1 to ``lags``.

    With :math:`x` centred, :math:`\hat\rho_k = \sum x_t x_{t-k} / \sum x_t^2`. For :math:`n`
    independent values, 95% of them lie within :math:`1.96 / \sqrt{n}` of zero.
    """
    from statsmodels.tsa import stattools

    values = stattools.acf(_values(data, lags, squared), nlags=lags)
    return pd.Series(values[1:], pd.RangeIndex(1, lags + 1, name="lag"), name="acf")


def pacf(data: Data, lags: int = 20, *, squared: bool = False) -> pd.Series:
    """The partial autocorrelations: at lag k, the last coefficient of a Yule-Walker AR(k) fit."""
    from statsmodels.tsa import stattools

    values = stattools.pacf(_values(data, lags, squared), nlags=lags, method="ldb")
    return pd.Series(values[1:], pd.RangeIndex(1, lags + 1, name="lag"), name="pacf")


def _portmanteau(name: str, column: str, data: Data, lags: int, squared: bool) -> TestResult:
    from statsmodels.stats.diagnostic import acorr_ljungbox

    table = acorr_ljungbox(_values(data, lags, squared), lags=[lags], boxpierce=True)
    null = f"the {'squares' if squared else 'data'} have no autocorrelation up to lag {lags}"
    return TestResult._chi2(name, null, table[column].item(), df=lags)


def ljung_box(data: Data, lags: int = 10, *, squared: bool = False) -> TestResult:
    r"""Test that the first :math:`m` = ``lags`` autocorrelations are zero.

    :math:`Q = n (n + 2) \sum \hat\rho_k^2 / (n - k)` is chi-squared with :math:`m` degrees of
    freedom for independent data. On squares it detects volatility clustering. On returns themselves
    that clustering makes it reject too often.
    """
    return _portmanteau("Ljung-Box test", "lb_stat", data, lags, squared)


def box_pierce(data: Data, lags: int = 10, *, squared: bool = False) -> TestResult:
    r"""`ljung_box` without its small-sample weights: :math:`Q = n \sum \hat\rho_k^2`."""
    return _portmanteau("Box-Pierce test", "bp_stat", data, lags, squared)


def arch_lm(data: Data, lags: int = 10) -> TestResult:
    """Test that past squared shocks do not predict today's (Engle, 1982).

    With :math:`e` the returns less their mean, regress :math:`e_t^2` on a constant and :math:`m` =
    ``lags`` of its past values. :math:`n R^2` is chi-squared with :math:`m` degrees of freedom in
    large samples.
    """
    from statsmodels.regression.linear_model import OLS
    from statsmodels.tsa.tsatools import lagmat

    e = _shocks(data, least=2 * as_count(lags, "lags") + 2)
    name, null = "ARCH-LM test", f"the last {lags} squared shocks do not predict the next"
    if np.ptp(e[lags:] ** 2) < 1e-12:
        return TestResult(name, null, note="every shock has the same size")
    past, now = lagmat(e**2, lags, trim="both", original="sep")
    fit = OLS(now, np.column_stack([np.ones(len(now)), past])).fit()
    return TestResult._chi2(name, null, fit.nobs * fit.rsquared, df=lags)


def sign_bias(data: Any) -> TestResult:
    """Test that the sign and size of a shock do not predict the next one's square.

    Engle and Ng (1993) regress, with :math:`e` the returns less their mean and :math:`S = 1` where
    :math:`e < 0`, :math:`e_t^2` on a constant, :math:`S_{t-1}`, :math:`S_{t-1} e_{t-1}` and
    :math:`(1 - S_{t-1}) e_{t-1}`. Then :math:`n R^2` is chi-squared with three degrees of freedom
    in large samples. ``.table`` has the t-test of each term, with :math:`e` in standard deviations.
    For a fit, the left side is the squared standardised residual, and :math:`e` on the right is the
    shock before it is standardised.
    """
    from statsmodels.regression.linear_model import OLS

    e = z = _shocks(data, least=10)
    if is_fit(data):
        z = data.residuals.to_numpy()
        e = z * data.volatility.to_numpy()
        e = e / e.std()
    name = "Engle and Ng's sign and size bias test"
    null = "neither the sign nor the size of a shock predicts the next squared shock"
    past, fell = e[:-1], e[:-1] < 0
    terms = pd.DataFrame(
        {"constant": 1.0, "sign": fell, "negative_size": fell * past, "positive_size": ~fell * past}
    ).astype(float)
    if np.linalg.matrix_rank(terms) < 4:
        return TestResult(name, null, note="it needs rises and falls of different sizes")
    fit = OLS(z[1:] ** 2, terms).fit()
    table = pd.DataFrame({"estimate": fit.params, "statistic": fit.tvalues, "pvalue": fit.pvalues})
    return TestResult._chi2(name, null, fit.nobs * fit.rsquared, df=3, table=table)
