"""Fits of one window after another, each started from the one before.

A likelihood can have several peaks, and the highest today need not be the highest tomorrow. So
every peak that is nearly as high as the best is followed from day to day, and a cold search from
the model's starting points looks for new ones: at once after a surprise, and ever more rarely
while it finds nothing. An extreme return makes peaks in the corners, so the search is widened on
the day that it comes, and again each time that its age doubles. Peaks are judged by their
likelihood alone.
"""

from typing import Any

import numpy as np

from varnotes._base.checks import Array
from varnotes._base.compiled import CUBE, INT, INTS, MATRIX, VECTOR, copy, dot, driver, helper
from varnotes._fast.likelihood import LOGLIK, MODEL
from varnotes._fast.optimiser import climb, outer_product, rises_above

#: How many peaks can be followed, with one place kept for the search.
PLACES = 5
_WARM, _COLD = 1e-5, 1e-9  # the gain in log-likelihood below which a climb stops
_RIVAL = 3.0  # how far below the best a peak may lie and still be followed
_SURPRISE = 0.5  # a day's gain in log-likelihood that calls for a search
_SLOW = 12  # passes after which yesterday's curvature is distrusted
_MATERIAL = 0.1  # a fit has not converged if this much log-likelihood is to be had nearby
_EXTREME = 13.0  # the size of an extreme return, in standard deviations of the window's others


@helper
def _settle(
    loglik: Any, model: Any, y: Array, x: Array, curvature: Array, rows: Array, limits: Array,
    tolerance: float, work: Array,
) -> tuple[float, float]:  # fmt: skip
    """Climb with fresh curvature until that gains nothing; give the height and the last promise."""
    value, promise = -np.inf, 0.0
    for _ in range(6):
        outer_product(loglik, model, y, x, work, curvature)
        value, gain, _, promise = climb(
            loglik, model, y, x, curvature, rows, limits, tolerance, work
        )
        if not gain > 1e-3:
            break
    return value, promise


@helper
def _age_of_extreme(y: Array) -> int:
    """One if the last return is extreme, two if the one before is, and so on; zero if none is."""
    bar, age = dot(y, y) / (1 + len(y) / (_EXTREME * _EXTREME)), 0
    for t in range(len(y)):
        age = len(y) - t if y[t] * y[t] > bar else age
    return age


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
    LOGLIK, *MODEL, MATRIX, VECTOR, MATRIX, INT,
    VECTOR, INTS, INTS, VECTOR, MATRIX, CUBE, VECTOR, INTS,
)  # fmt: skip
def refit(
    loglik: Any, variance: Any, variance_gradient: Any, density: Any,
    lags: int, lost: int, split: int, offset: Array, basis: Array, reciprocal: Any,
    rows: Array, limits: Array, starts: Array, usual: int,
    returns: Array, firsts: Any, lasts: Any, scales: Array,
    peaks: Array, curvatures: Array, heights: Array, clock: Any,
) -> Array:  # fmt: skip
    """Fit each window ``returns[first:last] / scale``.

    Gives rows of ``x``, the log-likelihood, and one where the fit has not converged, else zero.
    That is tested where the climb stopped while its step still promised a gain, and on every
    window until one passes. Only a wide search goes beyond the ``usual`` first ``starts``.

    The last four arguments are the memory that carries over to the next call: the peaks, their
    curvatures and heights, and a clock with the days until the next search, those between
    searches, the extreme return's age at the last wide one, and whether the last fit is in doubt.
    """
    k, mu = basis.shape[1], offset[0]
    found, scaled = np.empty((len(firsts), k + 2)), np.empty(len(returns))
    promises = np.empty(PLACES)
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
                heights[i], gain, passes, promises[i] = climb(
                    loglik, model, y, x, curvature, rows, limits, _WARM, work
                )
                if passes > _SLOW or lasts[day] % 50 == 0:
                    heights[i], promises[i] = _settle(
                        loglik, model, y, x, curvature, rows, limits, _WARM, work
                    )
                if not gain < _SURPRISE:
                    clock[0] = 0
        best = _prune(peaks, curvatures, heights)
        clock[0] -= 1
        age = _age_of_extreme(y)
        wide = age > 0 and not clock[2] < age < 2 * clock[2]
        clock[2] = age if wide else clock[2]
        if wide or clock[0] <= 0 or heights[best] == -np.inf:
            before = heights[best]
            tolerance = _COLD if before == -np.inf else _WARM
            for start in range(len(starts) if wide else usual):
                i = 0
                for j in range(PLACES):
                    i = j if heights[j] < heights[i] else i
                copy(peaks[i], starts[start])
                heights[i], promises[i] = _settle(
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
        x, height = peaks[best], heights[best]
        if height > -np.inf and (clock[3] or not promises[best] < _MATERIAL / 10):
            clock[3] = rises_above(loglik, model, y, x, height + _MATERIAL, rows, limits, work)
        copy(found[day, :k], x)
        found[day, k], found[day, k + 1] = height, clock[3] * (height > -np.inf)
    offset[0] = mu
    return found
