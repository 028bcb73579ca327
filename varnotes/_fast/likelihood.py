"""The log-likelihood of any volatility with any density, and its gradient.

A model's parameters ``theta`` are ``mu``, ``ar1``, the volatility's and the density's, in that
order. The optimiser sees only the free ones, ``x``. ``model`` is the tuple ``Problem.model``.
"""

import math
from typing import Any

import numpy as np
from numba import types

from varnotes._base.checks import Array
from varnotes._base.compiled import (
    DENSITY,
    GRADIENT,
    INT,
    INTS,
    MATRIX,
    REAL,
    VARIANCE,
    VECTOR,
    dot,
    driver,
    fill,
    helper,
    log,
)

#: The types of the kernels, then of: lags, days lost to the mean, where the density's parameters
#: begin, and the offset, basis and reciprocals that turn ``x`` into ``theta``.
MODEL = (VARIANCE, GRADIENT, DENSITY, INT, INT, INT, VECTOR, MATRIX, INTS)
LOGLIK = types.FunctionType(REAL(VECTOR, VECTOR, MATRIX, VECTOR, *MODEL))


@helper
def residuals(y: Array, mu: float, ar1: float, e: Array) -> float:
    """Fill ``e`` with the residuals of the last ``len(e)`` returns; return their mean square."""
    today, total = y[len(y) - len(e) :], 0.0
    for t in range(len(e)):
        e[t] = today[t] - mu - ar1 * y[t]
        total += e[t] ** 2
    return total / len(e)


@driver(*LOGLIK.signature.args)
def loglik(
    y: Array, x: Array, work: Array, gradient: Array,
    variance: Any, variance_gradient: Any, density: Any, lags: int, lost: int, split: int,
    offset: Array, basis: Array, reciprocal: Any,
) -> float:  # fmt: skip
    """The log-likelihood at ``x``, or minus infinity where it is not defined.

    Its derivatives go to ``gradient``, unless that is empty, and each day's term to the first of
    the nine rows of ``work``.
    """
    n, size = len(y) - lost, len(offset)
    terms, e, h, z, dz = work[0, :n], work[1, :n], work[2, : n + 1], work[3, :n], work[4, :n]
    de, dh, theta, dtheta = work[5, :n], work[6, :n], work[7, :size], work[8, :size]
    for i in range(size):
        value = offset[i] + dot(x, basis[i])
        theta[i] = 1 / value if reciprocal[i] else value

    start = residuals(y, theta[0], theta[1], e)
    variance(theta[2:split], lags, e, start, h, 0)
    for t in range(n):
        de[t] = 1 / math.sqrt(h[t])
        z[t] = e[t] * de[t]
    density(theta[split:], z, terms, dz, dtheta[split:])
    total = 0.0
    for t in range(n):
        terms[t] -= 0.5 * log(h[t])
        total += terms[t]
    if len(gradient) == 0 or not math.isfinite(total):
        return total if math.isfinite(total) else -np.inf

    for t in range(n):
        dh[t] = -0.5 * (dz[t] * z[t] + 1) * de[t] ** 2
        de[t] *= dz[t]
    dstart = variance_gradient(theta[2:split], lags, e, start, h, dh, de, dtheta[2:split])
    dmu, dar1, through_start = 0.0, 0.0, 2 * dstart / n
    for t in range(n):
        dmu -= de[t] + through_start * e[t]
        dar1 -= (de[t] + through_start * e[t]) * y[t]
    dtheta[0], dtheta[1] = dmu, dar1
    fill(gradient, 0.0)
    for i in range(size):
        for j in range(len(x)):
            gradient[j] += dtheta[i] * basis[i, j] * (-(theta[i] ** 2) if reciprocal[i] else 1)
    return total if math.isfinite(dot(gradient, gradient)) else -np.inf
