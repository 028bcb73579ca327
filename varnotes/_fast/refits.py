"""Fits of one window after another, each started from the one before.

A likelihood can have several peaks, and the highest today need not be the highest tomorrow. So
every peak that is nearly as high as the best is followed from day to day, and a cold search from
the model's starting points looks for new ones: at once after a surprise, and ever more rarely
while it finds nothing. Peaks are judged by their likelihood alone.
"""

from typing import Any

import numpy as np

from varnotes._base.checks import Array
from varnotes._base.compiled import CUBE, INTS, MATRIX, VECTOR, copy, dot, driver, helper
from varnotes._fast.likelihood import LOGLIK, MODEL
from varnotes._fast.optimiser import climb, outer_product

#: How many peaks can be followed, with one place kept for the search.
PLACES = 5
_WARM, _COLD = 1e-5, 1e-9  # the gain in log-likelihood below which a climb stops
_RIVAL = 3.0  # how far below the best a peak may lie and still be followed
_SURPRISE = 0.5  # a day's gain in log-likelihood that calls for a search
_SLOW = 12  # passes after which yesterday's curvature is distrusted


@helper
def _settle(
    loglik: Any, model: Any, y: Array, x: Array, curvature: Array, rows: Array, limits: Array,
    tolerance: float, work: Array,
) -> float:  # fmt: skip
    """Climb with fresh curvature, again and again until that gains nothing."""
    value = -np.inf
    for _ in range(6):
        outer_product(loglik, model, y, x, work, curvature)
        value, gain, _ = climb(loglik, model, y, x, curvature, rows, limits, tolerance, work)
        if not gain > 1e-3:
            break
    return value


@helper
def _prune(peaks: Array, curvatures: Array, heights: Array) -> int:
    """Drop the peaks that are too low or the same as a higher one; return the best's place."""
    best = 0
    for i in range(PLACES):
        best = i if heights[i] > heights[best] else best
    for i in range(PLACES):
        if heights[i] < heights[best] - _RIVAL:
            heights[i] = -np.inf
        for j in range(i):
            if abs(heights[i] - heights[j]) < 0.01:
                distance = 0.0
                for a in range(peaks.shape[1]):
                    pull = dot(curvatures[j, a], peaks[i]) - dot(curvatures[j, a], peaks[j])
                    distance += pull * (peaks[i, a] - peaks[j, a])
                if distance < 0.1 or abs(heights[i] - heights[j]) < _WARM:
                    heights[i if heights[i] < heights[j] + _WARM else j] = -np.inf
    for i in range(PLACES):
        best = i if heights[i] > heights[best] else best
    return best


@driver(
    LOGLIK, *MODEL, MATRIX, VECTOR, MATRIX, VECTOR, INTS, INTS, VECTOR, MATRIX, CUBE, VECTOR, INTS
)
def refit(
    loglik: Any, variance: Any, variance_gradient: Any, density: Any,
    lags: int, lost: int, split: int, offset: Array, basis: Array, reciprocal: Any,
    rows: Array, limits: Array, starts: Array,
    returns: Array, firsts: Any, lasts: Any, scales: Array,
    peaks: Array, curvatures: Array, heights: Array, clock: Any,
) -> Array:  # fmt: skip
    """Fit each window ``returns[first:last] / scale``; give a row of ``x`` and the log-likelihood.

    The last four arguments are the memory that carries over to the next call: the peaks, their
    curvatures and heights, and the days until the next search and between searches.
    """
    k, mu = basis.shape[1], offset[0]
    found, scaled = np.empty((len(firsts), k + 1)), np.empty(len(returns))
    model = (variance, variance_gradient, density, lags, lost, split, offset, basis, reciprocal)
    work = np.empty((9, lasts[-1] - firsts[-1] + len(offset)))
    for day in range(len(firsts)):
        window = returns[firsts[day] : lasts[day]]
        y, unit = scaled[: len(window)], 1 / scales[day]
        for t in range(len(y)):
            y[t] = np.float32(window[t] * unit)  # the same bits, and climb, in every unit
        offset[0] = mu * unit
        for i in range(PLACES):
            if heights[i] > -np.inf:
                x, curvature = peaks[i], curvatures[i]
                heights[i], gain, passes = climb(
                    loglik, model, y, x, curvature, rows, limits, _WARM, work
                )
                if passes > _SLOW or lasts[day] % 50 == 0:
                    heights[i] = _settle(loglik, model, y, x, curvature, rows, limits, _WARM, work)
                if not gain < _SURPRISE:
                    clock[0] = 0
        best = _prune(peaks, curvatures, heights)
        clock[0] -= 1
        if clock[0] <= 0 or heights[best] == -np.inf:
            before = heights[best]
            tolerance = _COLD if before == -np.inf else _WARM
            for start in starts:
                i = 0
                for j in range(PLACES):
                    i = j if heights[j] < heights[i] else i
                copy(peaks[i], start)
                heights[i] = _settle(
                    loglik, model, y, peaks[i], curvatures[i], rows, limits, tolerance, work
                )
                best = _prune(peaks, curvatures, heights)
            rivals = 0
            for i in range(PLACES):
                rivals += heights[i] > -np.inf
            n = len(y)
            longest = max(min(n * n * n // 5_000_000, n // 10), 2)  # short windows change fast
            longest = longest if rivals == 1 else max(longest // 12, 2)
            news = heights[best] > before + 0.005
            clock[0] = clock[1] = 1 if news else min(2 * clock[1], longest)
        copy(found[day, :k], peaks[best])
        found[day, k] = heights[best]
    offset[0] = mu
    return found
