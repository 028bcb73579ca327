"""The estimates that Appendix B prints, put back into the recursions of the program G@RCH.

The appendix does not spell out how each recursion starts. The starts here are those that bring
back its log-likelihoods.
"""

import math
from collections.abc import Mapping
from typing import TypeAlias

import numpy as np
import pandas as pd

from varnotes._base.checks import Array
from varnotes.apps.studies._cdax._protocol import LEVEL
from varnotes.models.densities import Normal, SkewT

Printed: TypeAlias = Mapping[str, float]


def _recur(first: float, news: Array, beta: float) -> Array:
    """x[0] = first, and x[t] = news[t - 1] + beta x[t - 1]."""
    from scipy.signal import lfilter

    return lfilter([1], [1, -beta], np.r_[first, news[:-1]])


def _garch(p: Printed, omega: float, e: Array) -> Array:
    """GARCH and GJR; IGARCH, which prints no beta; and RiskMetrics, which prints no alpha."""
    alpha = p.get("alpha", 0.06)
    news = omega + (alpha + p.get("gamma", 0) * (e < 0)) * e**2
    return _recur(float(np.mean(e**2)), news, p.get("beta", 1 - alpha))


def _aparch(p: Printed, omega: float, e: Array) -> Array:
    """The power is one."""
    news = omega + p["alpha"] * (abs(e) - p["gamma"] * e)
    return _recur(news.mean() + p["beta"] * abs(e).mean(), news, p["beta"]) ** 2


def _figarch(p: Printed, omega: float, e: Array) -> Array:
    """Chung's form, in which the lags act on the squared shocks less ``omega``."""
    n = len(e)
    fraction = np.cumprod(np.r_[1, (np.arange(n) - p["d"]) / np.arange(1, n + 1)])
    weights = -np.convolve([1, -p["phi"]], fraction)[1:]
    weights[0] -= p["beta"]
    news = np.convolve(weights, e**2 - omega)[:n]
    return omega + _recur(np.mean(e**2) - omega, news, p["beta"])


def _egarch(p: Printed, omega: float, e: Array) -> Array:
    """Two lagged shocks. The log of the variance starts at the variance, and not at its log."""
    size = math.sqrt(2 / math.pi)
    if "nu" in p:
        nu, xi = p["nu"], math.exp(p.get("log_xi", 0))
        size = math.gamma((nu + 1) / 2) / math.gamma(nu / 2) * math.sqrt((nu - 2) / math.pi)
        size *= 4 * xi**2 / (xi + 1 / xi) / (nu - 1)
    logs, before = [float(np.mean(e**2))], 0.0
    for shock in e[:-1]:
        z = shock * math.exp(-logs[-1] / 2)
        news = p["theta1"] * z + p["theta2"] * (abs(z) - size)
        logs.append(omega + p["beta"] * (logs[-1] - omega) + news + p["alpha"] * before)
        before = news
    return np.exp(logs)


def replay(method: str, printed: Printed, returns: pd.Series) -> tuple[pd.Series, float]:
    """The VaR and the log-likelihood that printed estimates give on these returns, in decimals."""
    recursions = {"APARCH": _aparch, "FIGARCH": _figarch, "EGARCH": _egarch}
    recursion = recursions.get(method.partition("-")[0], _garch)
    e = returns.to_numpy() - printed["mu"]
    volatility = np.sqrt(recursion(printed, printed.get("omega", 0) / 1e4, e))
    # The tail's private side, since one printed nu is nearer to 2 than the package allows.
    tail = SkewT() if "nu" in printed else Normal()
    shape = np.array([printed["nu"], math.exp(printed.get("log_xi", 0))] if "nu" in printed else [])
    quantile = tail._quantile(np.array([LEVEL]), *tail._calibrate(shape[None], e, -1.0)).item()
    loglik = np.sum(tail._pdf(e / volatility, shape, log=True) - np.log(volatility))
    return pd.Series(volatility * quantile - printed["mu"], returns.index), float(loglik)
