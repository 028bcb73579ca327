"""Asymmetric GARCH for a power of the volatility."""

import math
from dataclasses import dataclass

import numpy as np

from varnotes._base.checks import Array
from varnotes._base.compiled import exp, kernel, log
from varnotes.models.base import OMEGA, STARTS, Expectation, Parameter, Params, Volatility, carry

_TINY = 1e-150  # keeps the logarithm of a zero shock finite


@kernel
def _variance(params: Array, lags: int, e: Array, start: float, h: Array, first: int) -> None:
    omega, alpha, gamma, delta = params[0], params[1], params[2], params[4]
    shocks, later, total = e[max(first - 1, 0) :], h[max(first, 1) :], 0.0
    for t in range(len(shocks)):
        later[t] = omega + alpha * exp(delta * log(abs(shocks[t]) - gamma * shocks[t] + _TINY))
        total += later[t]
    if first == 0:
        h[0] = total / len(e)
    powers = h[first : len(e) + 1]
    carry(powers, params[3:4], (h[first - 1] if first else start) ** (delta / 2), 0)
    for t in range(len(powers)):
        powers[t] = exp(2 / delta * log(powers[t]))


@kernel
def _gradient(
    params: Array, lags: int, e: Array, start: float, h: Array, dh: Array, de: Array, out: Array
) -> float:
    alpha, gamma, beta, delta, n = params[1], params[2], params[3], params[4], len(e)
    powers, later, ddelta = np.empty(n), np.empty(n), 0.0
    for t in range(n):
        log_h = log(h[t])
        powers[t] = exp(delta / 2 * log_h)
        ddelta -= dh[t] * h[t] * log_h / delta
        dh[t] *= 2 / delta * h[t] / powers[t]  # from here on, by the power of the volatility
    carry(dh[::-1], params[3:4], 0.0, 0)
    for t in range(n - 1):
        later[t] = dh[t + 1]
    later[n - 1] = 0
    before, shared = start ** (delta / 2), dh[0] / n  # every shock has a share in the first day
    domega, dalpha, dgamma, dbeta = dh[0], 0.0, 0.0, dh[0] * before
    for t in range(n):
        size = abs(e[t]) - gamma * e[t] + _TINY
        log_size = log(size)
        news = (later[t] + shared) * exp(delta * log_size)
        dsize = alpha * delta * news / size if e[t] != 0 else 0.0
        domega += later[t]
        dalpha += news
        dgamma -= dsize * e[t]
        dbeta += later[t] * powers[t]
        ddelta += alpha * news * log_size
        de[t] += dsize * ((1 if e[t] > 0 else -1) - gamma)
    out[0], out[1], out[2], out[3] = domega, dalpha, dgamma, dbeta
    out[4] = ddelta + dh[0] * beta * before * math.log(start) / 2
    return dh[0] * beta * before * delta / (2 * start)


@dataclass(frozen=True)
class APARCH(Volatility):
    r"""The asymmetric power ARCH of Ding, Granger and Engle (1993).

    .. math:: \sigma_t^\delta = \omega
              + \alpha (|\varepsilon_{t-1}| - \gamma \varepsilon_{t-1})^\delta
              + \beta \sigma_{t-1}^\delta

    The shock before the window is taken as the window's mean shock term. The power lies between
    1 and 4. The long-run variance is the long-run mean of :math:`\sigma_t^\delta`, raised
    to the power :math:`2/\delta`.
    """

    name = "aparch"
    _variance = staticmethod(_variance)
    _gradient = staticmethod(_gradient)

    def _parameters(self) -> list[Parameter]:
        return [
            OMEGA,
            Parameter("alpha", 0, 1),
            Parameter("gamma", -0.9999, 0.9999),
            Parameter("beta", 0, 1),
            Parameter("delta", 1, 4),
        ]

    def _starts(self) -> list[list[float]]:
        return [[1 - 0.85 * news - past, news, 0, past, 1.5] for news, past in STARTS]

    def _omega(self, params: Params, scale: Array) -> Array:
        return params["omega"] * scale ** params["delta"]

    def _persistence(self, params: Params, expect: Expectation) -> float:
        news = expect(lambda z: (np.abs(z) - params["gamma"] * z) ** params["delta"])
        return params["alpha"] * news + params["beta"]

    def _long_run_variance(self, params: Params, expect: Expectation) -> float:
        return super()._long_run_variance(params, expect) ** (2 / params["delta"])
