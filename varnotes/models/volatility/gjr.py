"""GARCH in which falls weigh more, or less, than rises."""

from dataclasses import dataclass

import numpy as np

from varnotes._base.checks import Array
from varnotes._base.compiled import dot, kernel
from varnotes.models.base import Constraint, Parameter
from varnotes.models.volatility._base import OMEGA, STARTS, Expectation, Params, Volatility, carry


@kernel
def _variance(params: Array, lags: int, e: Array, start: float, h: Array, first: int) -> None:
    omega, alpha, gamma = params[0], params[1], params[2]
    if first == 0:
        h[0] = omega + (alpha + gamma / 2) * start
    shocks, later = e[max(first - 1, 0) :], h[max(first, 1) :]
    for t in range(len(shocks)):
        later[t] = omega + (alpha + gamma * (shocks[t] < 0)) * shocks[t] ** 2
    carry(h[: len(e) + 1], params[3:], start, first)


@kernel
def _gradient(
    params: Array, lags: int, e: Array, start: float, h: Array, dh: Array, de: Array, out: Array
) -> float:
    alpha, gamma, beta = params[1], params[2], params[3]
    carry(dh[::-1], params[3:], 0.0, 0)
    early, later = dh[0] * start, dh[1:]
    domega, dalpha, dgamma = dh[0], early, early / 2
    for t in range(len(later)):
        weighted, fell = later[t] * e[t], e[t] < 0
        domega += later[t]
        dalpha += weighted * e[t]
        dgamma += weighted * e[t] * fell
        de[t] += 2 * (alpha + gamma * fell) * weighted
    out[0], out[1], out[2], out[3] = domega, dalpha, dgamma, early + dot(later, h)
    return dh[0] * (alpha + gamma / 2 + beta)


@dataclass(frozen=True)
class GJR(Volatility):
    r"""The model of Glosten, Jagannathan and Runkle (1993), also called threshold ARCH.

    .. math:: \sigma_t^2 = \omega + (\alpha + \gamma 1\{\varepsilon_{t-1} < 0\})
              \varepsilon_{t-1}^2 + \beta \sigma_{t-1}^2

    Neither a rise nor a fall has a negative weight, and :math:`\alpha + \gamma/2 + \beta \le 1`.
    """

    name = "gjr"
    _variance = staticmethod(_variance)
    _gradient = staticmethod(_gradient)

    def _parameters(self) -> list[Parameter]:
        return [OMEGA, Parameter("alpha", 0, 2), Parameter("gamma", -2, 2), Parameter("beta", 0, 1)]

    def _constraints(self) -> list[Constraint]:
        return [
            Constraint({"alpha": -1, "gamma": -1}, 0),
            Constraint({"alpha": 1, "gamma": 0.5, "beta": 1}, 1),
        ]

    def _starts(self) -> list[list[float]]:
        return [[1 - news - past, news, 0, past] for news, past in STARTS]

    def _persistence(self, params: Params, expect: Expectation) -> float:
        falls = expect(lambda z: np.minimum(z, 0) ** 2) / expect(np.square)
        return params["alpha"] + params["gamma"] * falls + params["beta"]
