"""Student's t, scaled to unit variance."""

import math
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from scipy.special import betaln, stdtr, stdtrit

from varnotes._base.checks import Array
from varnotes._base.compiled import digamma, kernel, log
from varnotes.models.base import Parameter
from varnotes.models.tails._base import Density, State

_NU = Parameter("nu", 2.05, 500, start=8, reciprocal=True)


@kernel
def _density(shape: Array, z: Array, logpdf: Array, dz: Array, dshape: Array) -> None:
    nu = shape[0]
    power, spread = (nu + 1) / 2, nu - 2
    constant = math.lgamma(power) - math.lgamma(nu / 2) - math.log(math.pi * spread) / 2
    dnu = len(z) * (digamma(power) - digamma(nu / 2) - 1 / spread)
    for t in range(len(z)):
        base = 1 + z[t] ** 2 / spread
        log_base, slope = log(base), -2 * power / spread * z[t] / base
        logpdf[t] = constant - power * log_base
        dz[t] = slope
        dnu -= log_base + slope * z[t] / spread
    dshape[0] = dnu / 2


def _quantile(level: Array, nu: Array) -> Array:
    return stdtrit(nu, level) * np.sqrt((nu - 2) / nu)


def _cdf(x: Array, nu: Array) -> Array:
    return stdtr(nu, x * np.sqrt(nu / (nu - 2)))


def _mean_beyond(x: Array | float, nu: Array) -> Array:
    """The integral of z f(z) from x to infinity."""
    at_zero = np.sqrt(nu - 2) / (nu - 1) * np.exp(-betaln(nu / 2, 0.5))
    return at_zero * (1 + x**2 / (nu - 2)) ** ((1 - nu) / 2)


def _draw(rng: np.random.Generator, size: tuple[int, int], nu: Any) -> Array:
    return rng.standard_t(np.ravel(nu)[0], size) * np.sqrt((nu - 2) / nu)


@dataclass(frozen=True)
class StudentT(Density):
    r"""Student's t on :math:`\nu` degrees of freedom, times :math:`\sqrt{(\nu - 2)/\nu}`.

    ``nu`` is a number from 2.05 to 500, or ``None`` to estimate it by likelihood, or
    ``"kurtosis"`` to match the excess kurtosis :math:`k` of the standardised residuals:
    :math:`\nu = 4 + 6/k`.

    >>> round(1.059 * StudentT(nu=4.68).var(0.95) - 0.1262, 5)
    1.51334
    """

    nu: float | Literal["kurtosis"] | None = None
    name = "t"
    _density = staticmethod(_density)
    _quantile = staticmethod(_quantile)
    _cdf = staticmethod(_cdf)
    _spikes = True

    @property
    def _two_step(self) -> bool:
        return self.nu == "kurtosis"

    def _parameters(self) -> list[Parameter]:
        return [] if self._two_step else [_NU]

    def _calibrate(self, shape: Array, losses: Array, sign: float) -> State:
        if not self._two_step:
            return (shape,)
        squares = (losses - losses.mean(axis=1, keepdims=True)) ** 2
        variance = squares.mean(axis=1)
        excess = np.einsum("ij,ij->i", squares, squares) / losses.shape[1] / variance**2 - 3
        return (4 + 6 / np.fmax(excess, 6 / (_NU.upper - 4))[:, None],)

    def _estimates(self, *state: Array) -> dict[str, Array]:
        return {"nu": state[0]}

    def _shortfall(self, level: Array, nu: Array) -> Array:
        return _mean_beyond(_quantile(level, nu), nu) / (1 - level)

    def _draw(self, rng: np.random.Generator, size: tuple[int, int], *shape: Any) -> Array:
        return _draw(rng, size, *shape)
