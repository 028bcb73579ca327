"""The generalised error distribution."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import gammaincc, gammainccinv, gammaln

from varnotes._base.checks import Array
from varnotes._base.compiled import digamma, exp, kernel, log
from varnotes.models.base import Parameter
from varnotes.models.tails._base import Density


@kernel
def _density(shape: Array, z: Array, logpdf: Array, dz: Array, dshape: Array) -> None:
    nu = shape[0]
    log_b = (math.lgamma(1 / nu) - math.lgamma(3 / nu)) / 2
    dlog_b = (3 * digamma(3 / nu) - digamma(1 / nu)) / (2 * nu**2)
    constant = math.log(nu / 2) - log_b - math.lgamma(1 / nu)
    dnu = len(z) * (1 / nu - dlog_b + digamma(1 / nu) / nu**2)
    for t in range(len(z)):
        log_size = log(abs(z[t]) + 1e-150) - log_b
        power = exp(nu * log_size)
        logpdf[t] = constant - power
        dz[t] = -nu * power / z[t] if z[t] != 0 else 0.0
        dnu -= power * (log_size - nu * dlog_b)
    dshape[0] = dnu


def _scale(nu: Array) -> Array:
    return np.exp((gammaln(1 / nu) - gammaln(3 / nu)) / 2)


@dataclass(frozen=True)
class GED(Density):
    r"""A density proportional to :math:`\exp(-|z/b|^\nu)`, with :math:`b` for unit variance.

    :math:`\nu = 2` is the normal distribution and :math:`\nu = 1` Laplace's. ``nu`` is estimated
    unless it is given.
    """

    nu: float | None = None
    name = "ged"
    _density = staticmethod(_density)
    _spikes = True

    def _parameters(self) -> list[Parameter]:
        return [Parameter("nu", 0.5, 20, start=1.5, reciprocal=True)]

    # |z / b| to the power nu has a gamma distribution with shape 1 / nu.

    def _quantile(self, level: Array, nu: Array) -> Array:
        power = gammainccinv(1 / nu, 2 * np.minimum(level, 1 - level))
        return np.sign(level - 0.5) * _scale(nu) * power ** (1 / nu)

    def _shortfall(self, level: Array, nu: Array) -> Array:
        mean_size = _scale(nu) * np.exp(gammaln(2 / nu) - gammaln(1 / nu))
        power = np.abs(self._quantile(level, nu) / _scale(nu)) ** nu
        return mean_size * gammaincc(2 / nu, power) / (2 * (1 - level))

    def _cdf(self, x: Array, nu: Array) -> Array:
        beyond = gammaincc(1 / nu, np.abs(x / _scale(nu)) ** nu) / 2
        return np.where(x < 0, beyond, 1 - beyond)

    def _draw(self, rng: np.random.Generator, size: tuple[int, int], *shape: Any) -> Array:
        (nu,) = shape
        return rng.choice([-1, 1], size) * _scale(nu) * rng.gamma(1 / nu, size=size) ** (1 / nu)
