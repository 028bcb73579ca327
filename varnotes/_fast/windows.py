"""Compiled passes over many windows ``returns[first:last]``, with the parameters given."""

import math
from typing import Any

import numpy as np

from varnotes._base.checks import Array
from varnotes._base.compiled import INT, INTS, MATRIX, VARIANCE, VECTOR, dot, driver, kernel
from varnotes._fast.likelihood import residuals


@kernel
def least_squares(returns: Array, firsts: Any, lasts: Any, terms: int) -> Array:
    """Each window's ``mu``, ``ar1`` and residual variance, for a mean with so many parameters."""
    found, room = np.zeros((len(firsts), 3)), np.empty((2, len(returns)))
    for day in range(len(firsts)):
        y = returns[firsts[day] : lasts[day]]
        n = len(y) - (terms == 2)
        e, lagged, today, mu, ar1 = room[0, :n], room[1, :n], y[len(y) - n :], 0.0, 0.0
        for t in range(n if terms else 0):
            mu += today[t]
        mu /= n
        if terms == 2:
            mean = mu + (y[0] - y[n]) / n
            spread = residuals(y[:n], mean, 0.0, lagged)
            ar1 = dot(lagged, today) / (n * spread) if spread > 0 else 0.0
            mu -= ar1 * mean
        found[day, 0], found[day, 1] = mu, ar1
        found[day, 2] = residuals(y, mu, ar1, e) * n / (n - terms)
    return found


@driver(VARIANCE, INT, INT, INT, MATRIX, VECTOR, INTS, INTS, MATRIX)
def filter_windows(
    variance: Any, lags: int, lost: int, split: int, thetas: Array,
    returns: Array, firsts: Any, lasts: Any, z: Array,
) -> Array:  # fmt: skip
    """The mean and the volatility of the day after each window.

    The standardised residuals go to the rows of ``z``, if it has any.
    """
    ahead, room = np.empty((2, len(firsts))), np.empty((2, len(returns) + 1))
    for day in range(len(firsts)):
        y, theta = returns[firsts[day] : lasts[day]], thetas[day]
        n = len(y) - lost
        e, h = room[0, :n], room[1, : n + 1]
        variance(theta[2:split], lags, e, residuals(y, theta[0], theta[1], e), h, 0)
        ahead[0, day], ahead[1, day] = theta[0] + theta[1] * y[-1], math.sqrt(h[n])
        for t in range(n if len(z) else 0):
            z[day, t] = e[t] / math.sqrt(h[t])
    return ahead


@driver(VARIANCE, INT, INT, INT, VECTOR, VECTOR, MATRIX)
def unfold(
    variance: Any, lags: int, lost: int, split: int, theta: Array, y: Array, z: Array
) -> None:
    """Turn each row of standardised shocks into the returns that follow the window ``y``."""
    n, horizon, params = len(y) - lost, z.shape[1], theta[2:split]
    e, h = np.empty(n + horizon), np.empty(n + horizon)
    start = residuals(y, theta[0], theta[1], e[:n])
    variance(params, lags, e[:n], start, h, 0)
    for path in range(len(z)):
        last = y[-1]
        for step in range(horizon):
            t = n + step
            if step:
                variance(params, lags, e[:t], start, h, t)
            e[t] = math.sqrt(h[t]) * z[path, step]
            last = z[path, step] = theta[0] + theta[1] * last + e[t]
