"""GARCH with long memory."""

from dataclasses import dataclass

import numpy as np

from varnotes._base.checks import Array, as_count
from varnotes._base.compiled import dot, helper, kernel
from varnotes.models.base import OMEGA, Constraint, Expectation, Parameter, Params, Volatility


@helper
def _weights(phi: float, d: float, beta: float, lags: int) -> tuple[Array, Array]:
    """The coefficients of lags 1, 2, ... in 1 - (1 - L)^d, and the squared shocks' weights."""
    fraction, weight = np.empty(lags), np.empty(lags)
    fraction[0], weight[0] = d, d + phi - beta
    for i in range(1, lags):
        fraction[i] = (i - d) / (i + 1) * fraction[i - 1]
        weight[i] = beta * weight[i - 1] + fraction[i] - phi * fraction[i - 1]
    return fraction, weight


@helper
def _excess(e: Array, start: float) -> Array:
    """Squared residuals less their mean, newest first. Days before the window add nothing."""
    excess = np.empty(len(e))
    for t in range(len(e)):
        excess[t] = e[len(e) - 1 - t] ** 2 - start
    return excess


@kernel
def _variance(params: Array, lags: int, e: Array, start: float, h: Array, first: int) -> None:
    omega, phi, d, beta, n = params[0], params[1], params[2], params[3], len(e)
    weight, excess = _weights(phi, d, beta, lags)[1], _excess(e, start)
    base = omega / (1 - beta) + start * weight.sum()
    for t in range(first, n + 1):
        h[t] = base + dot(weight[:t], excess[n - t :])


@kernel
def _gradient(
    params: Array, lags: int, e: Array, start: float, h: Array, dh: Array, de: Array, out: Array
) -> float:
    omega, phi, d, beta, n = params[0], params[1], params[2], params[3], len(e)
    fraction, weight = _weights(phi, d, beta, lags)
    total, excess = dh.sum(), _excess(e, start)[::-1].copy()
    dstart = total * weight.sum()
    for t in range(n):
        dsquare = dot(dh[t + 1 : t + 1 + lags], weight)
        de[t] += 2 * e[t] * dsquare
        dstart -= dsquare
    out[0], out[1], out[2], out[3] = total / (1 - beta), 0, 0, total * omega / (1 - beta) ** 2
    by_phi, by_d, by_beta, fraction_by_d = 1.0, 1.0, -1.0, 1.0  # the derivatives of weight[i]
    for i in range(lags):
        dweight = total * start + dot(dh[i + 1 :], excess)
        out[1] += dweight * by_phi
        out[2] += dweight * by_d
        out[3] += dweight * by_beta
        following = ((i + 1 - d) * fraction_by_d - fraction[i]) / (i + 2)
        by_phi = beta * by_phi - fraction[i]
        by_d = beta * by_d + following - phi * fraction_by_d
        by_beta = beta * by_beta + weight[i]
        fraction_by_d = following
    return dstart


@dataclass(frozen=True)
class FIGARCH(Volatility):
    r"""The fractionally integrated GARCH of Baillie, Bollerslev and Mikkelsen (1996).

    .. math:: \sigma_t^2 = \frac{\omega}{1 - \beta}
              + \left[1 - \frac{(1 - \phi L)(1 - L)^d}{1 - \beta L}\right] \varepsilon_t^2

    :math:`L` is the lag operator, and the bracket is cut off after ``truncation`` lags. Its weights
    are kept from being negative by :math:`\phi \le (1 - d)/2` and :math:`\beta \le d + \phi`. For
    :math:`d > 0` all the weights add up to one, so there is no long-run variance.
    """

    truncation: int = 1000
    name = "figarch"
    _variance = staticmethod(_variance)
    _gradient = staticmethod(_gradient)

    def __post_init__(self) -> None:
        as_count(self.truncation, "truncation")

    @property
    def _lags(self) -> int:
        return self.truncation

    def _parameters(self) -> list[Parameter]:
        return [OMEGA, Parameter("phi", 0, 1), Parameter("d", 0, 1), Parameter("beta", 0, 0.9999)]

    def _constraints(self) -> list[Constraint]:
        return [Constraint({"phi": 2, "d": 1}, 1), Constraint({"beta": 1, "d": -1, "phi": -1}, 0)]

    def _starts(self) -> list[list[float]]:
        return [[0.04, 0.2, 0.4, 0.5], [0.4, 0.1, 0.1, 0.1], [0.01, 0.03, 0.9, 0.88]]

    def _persistence(self, params: Params, expect: Expectation) -> float:
        return 1.0 if params["d"] > 1e-8 else params["phi"]
