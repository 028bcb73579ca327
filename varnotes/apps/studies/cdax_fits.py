"""The CDAX study's fitted models: the 56 that its Appendix B prints, and ours beside them.

The printed estimates are put back into the recursions of the program G@RCH. The appendix does not
spell out how each recursion starts. The starts here are those that bring back its log-likelihoods.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
import pandas as pd

from varnotes._base.checks import Array
from varnotes.apps.studies.ledger import PUBLISHED
from varnotes.estimate.method import Method, fit
from varnotes.models.garch import EWMA

Printed: TypeAlias = Mapping[str, float]

LEVEL = 0.95
FITTED = {"RiskMetrics": Method("ewma")} | {
    f"{model}-{label}": Method(model.lower(), tail)
    for model in ("GARCH", "IGARCH", "FIGARCH", "EGARCH", "GJR", "APARCH")
    for label, tail in {"N": "normal", "t": "t", "skewt": "skewt"}.items()
}


@dataclass(frozen=True)
class Output:
    """One printed fit. ``omega`` is times 10,000, and ``log_xi`` is the log of the skew."""

    method: str
    convergence: str
    loglik: float
    params: dict[str, float]
    std_errors: dict[str, float]

    @property
    def departure(self) -> str:
        """Why no fit of ours can be checked against this one; empty if one can."""
        model, p = self.method.partition("-")[0], self.params
        reasons = {
            "no convergence": self.convergence == "no",
            "a second lagged shock": model == "EGARCH",
            "Chung's form": model == "FIGARCH",
            "alpha + beta above one": model == "GARCH" and p["alpha"] + p["beta"] > 1,
            "a negative alpha": model == "GJR" and p["alpha"] < 0,
            "gamma above one": model == "APARCH" and p["gamma"] > 1,
            "another start": model == "APARCH",
        }
        return next((reason for reason, holds in reasons.items() if holds), "")

    @property
    def twin(self) -> Method:
        """The same model in the package, for a fit without a departure."""
        method = FITTED[self.method]
        if self.method == "RiskMetrics":
            return replace(method, mean="constant")
        return method if "omega" in self.params else Method(EWMA(None), method.tail, "constant")


def appendix() -> dict[tuple[str, str], Output]:
    """The fits by period and method. That of GARCH-skewt on the whole period is not printed."""
    rows = pd.read_csv(PUBLISHED / "cdax-estimates.csv", index_col="parameter")
    outputs = {}
    for (sample, method, convergence), part in rows.groupby(["sample", "method", "convergence"]):
        params, errors = (dict(part[column].dropna()) for column in ("printed", "std_error"))
        output = Output(str(method), str(convergence), params.pop("loglik"), params, errors)
        outputs[str(sample), str(method)] = output
    return outputs


def beside(output: Output, returns: pd.Series) -> pd.DataFrame:
    """Printed estimates and ours. The ``gap`` between them is in printed standard errors."""
    ours = fit(returns, output.twin).params
    ours["omega"], ours["log_xi"] = 1e4 * ours["omega"], math.log(ours.get("xi", 1))
    table = pd.DataFrame({"published": output.params, "std_error": output.std_errors})
    return table.assign(ours=ours, gap=(ours - table["published"]) / table["std_error"])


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


def _tail(p: Printed, z: Array) -> tuple[float, Array]:
    """The standardised VaR, and the log-density of each ``z``.

    The skewed t is written out, since one printed nu is nearer to 2 than `SkewT` allows.
    """
    from scipy import stats

    if "nu" not in p:
        return stats.norm.ppf(LEVEL), stats.norm.logpdf(z)
    nu, xi = p["nu"], math.exp(p.get("log_xi", 0))
    t = stats.t(nu, scale=math.sqrt((nu - 2) / nu))
    m = 2 * (nu - 2) / (nu - 1) * t.pdf(0) * (xi - 1 / xi)
    s = math.sqrt(xi**2 + xi**-2 - 1 - m**2)
    y = s * z + m
    var = (m - t.ppf((1 - LEVEL) * (1 + xi**2) / 2) / xi) / s
    return var, math.log(2 * s / (xi + 1 / xi)) + t.logpdf(y * xi ** -np.sign(y))


def replay(method: str, printed: Printed, returns: pd.Series) -> tuple[pd.Series, float]:
    """The VaR and the log-likelihood that printed estimates give on these returns, in decimals."""
    recursions = {"APARCH": _aparch, "FIGARCH": _figarch, "EGARCH": _egarch}
    recursion = recursions.get(method.partition("-")[0], _garch)
    e = returns.to_numpy() - printed["mu"]
    volatility = np.sqrt(recursion(printed, printed.get("omega", 0) / 1e4, e))
    quantile, logpdf = _tail(printed, e / volatility)
    loglik = np.sum(logpdf - np.log(volatility))
    return pd.Series(volatility * quantile - printed["mu"], returns.index), float(loglik)
