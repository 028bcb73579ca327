"""The normal distribution."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from varnotes._base.checks import Array
from varnotes._base.compiled import kernel
from varnotes.models.tails._base import Density


@kernel
def _density(shape: Array, z: Array, logpdf: Array, dz: Array, dshape: Array) -> None:
    for t in range(len(z)):
        logpdf[t] = -0.5 * (math.log(2 * math.pi) + z[t] ** 2)
        dz[t] = -z[t]


@dataclass(frozen=True)
class Normal(Density):
    """The standard normal distribution.

    >>> round(Normal().var(0.95), 5), round(Normal().es(0.95), 5)
    (1.64485, 2.06271)
    """

    name = "normal"
    _density = staticmethod(_density)

    def _quantile(self, level: Array) -> Array:
        return ndtri(level)

    def _shortfall(self, level: Array) -> Array:
        return np.exp(-(ndtri(level) ** 2) / 2) / math.sqrt(2 * math.pi) / (1 - level)

    def _cdf(self, x: Array) -> Array:
        return ndtr(x)

    def _draw(self, rng: np.random.Generator, size: tuple[int, int], *shape: Any) -> Array:
        return rng.standard_normal(size)
