"""The skewed t of Fernández and Steel, standardised as by Lambert and Laurent (2001)."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from varnotes._base.checks import Array
from varnotes._base.compiled import digamma, kernel
from varnotes.models.base import Parameter
from varnotes.models.tails import student
from varnotes.models.tails._base import Density, State
from varnotes.models.tails.student import _density as _t_density


@kernel
def _density(shape: Array, z: Array, logpdf: Array, dz: Array, dshape: Array) -> None:
    nu, xi, n = shape[0], shape[1], len(z)
    size = math.exp(math.lgamma((nu - 1) / 2) - math.lgamma(nu / 2)) * math.sqrt((nu - 2) / math.pi)
    m = size * (xi - 1 / xi)
    s = math.sqrt(xi**2 + 1 / xi**2 - 1 - m**2)
    u = np.empty(n)
    for t in range(n):
        u[t] = (s * z[t] + m) * (xi if s * z[t] + m < 0 else 1 / xi)
    _t_density(shape, u, logpdf, dz, dshape)
    constant, dm, ds, dxi = math.log(2 * s / (xi + 1 / xi)), 0.0, n / s, 0.0
    for t in range(n):
        slope = dz[t] * (xi if u[t] < 0 else 1 / xi)
        dxi -= dz[t] * abs(u[t]) / xi
        dm += slope
        ds += slope * z[t]
        logpdf[t] += constant
        dz[t] = slope * s
    dm -= ds * m / s  # m also acts through s
    dshape[0] += dm * m * (digamma((nu - 1) / 2) - digamma(nu / 2) + 1 / (nu - 2)) / 2
    dxi += dm * size * (1 + 1 / xi**2) + ds * (xi - 1 / xi**3) / s
    dshape[1] = dxi - n * (1 - 1 / xi**2) / (xi + 1 / xi)


def _moments(nu: Array, xi: Array) -> tuple[Array, Array, Array]:
    """Before standardising: the mean, the standard deviation and the probability below zero."""
    m = 2 * student._mean_beyond(0.0, nu) * (xi - 1 / xi)
    return m, np.sqrt(xi**2 + xi**-2 - 1 - m**2), 1 / (1 + xi**2)


@dataclass(frozen=True)
class SkewT(Density):
    r"""A t whose right half is stretched by :math:`\xi` and whose left half is shrunk by it.

    With :math:`g` the unit-variance t density, and :math:`m` and :math:`s` chosen to give mean
    zero and variance one,

    .. math:: f(z) = \frac{2 s}{\xi + 1/\xi} \,
              g\left((s z + m) \, \xi^{-\mathrm{sign}(s z + m)}\right).

    Returns with :math:`\xi < 1` are skewed to the left, so a long position has the heavier tail.
    ``nu`` and ``xi`` are estimated unless they are given.
    """

    nu: float | None = None
    xi: float | None = None
    name = "skewt"
    _density = staticmethod(_density)
    _spikes = True

    def _parameters(self) -> list[Parameter]:
        return [student._NU, Parameter("xi", 0.2, 5, start=1)]

    def _calibrate(self, shape: Array, losses: Array, sign: float) -> State:
        return shape[:, :1], shape[:, 1:] ** sign  # the mirror image has 1 / xi

    def _quantile(self, level: Array, nu: Array, xi: Array) -> Array:
        m, s, below = _moments(nu, xi)
        left = level < below
        u = student._quantile(np.where(left, level / below, (1 - level) / (1 - below)) / 2, nu)
        return (np.where(left, u / xi, -u * xi) - m) / s

    def _shortfall(self, level: Array, nu: Array, xi: Array) -> Array:
        m, s, below = _moments(nu, xi)
        y = s * self._quantile(level, nu, xi) + m
        right = 2 * (1 - below) * xi * student._mean_beyond(y / xi, nu)
        left = m + 2 * below / xi * student._mean_beyond(y * xi, nu)
        return (np.where(y < 0, left, right) / (1 - level) - m) / s

    def _cdf(self, x: Array, nu: Array, xi: Array) -> Array:
        m, s, below = _moments(nu, xi)
        y = s * x + m
        beyond = 2 * student._cdf(np.where(y < 0, y * xi, -y / xi), nu)
        return np.where(y < 0, below * beyond, 1 - (1 - below) * beyond)

    def _draw(self, rng: np.random.Generator, size: tuple[int, int], *shape: Any) -> Array:
        nu, xi = shape
        m, s, below = _moments(nu, xi)
        stretch = np.where(rng.random(size) < below, -1 / xi, xi)
        return (np.abs(student._draw(rng, size, nu)) * stretch - m) / s
