"""A quasi-Newton climb of the likelihood under linear constraints, ``rows @ x <= limits``.

scipy's optimisers spend longer in Python on one step than a whole daily refit takes here.
"""

import math
from typing import Any

import numpy as np

from varnotes._base.checks import Array
from varnotes._base.compiled import add_up, copy, dot, fill, helper


@helper
def _eliminate(system: Array, size: int) -> None:
    """Solve the first ``size`` equations by Gauss and Jordan; column ``size`` is the right side."""
    for i in range(size):
        pivot = i
        for row in range(i + 1, size):
            if abs(system[row, i]) > abs(system[pivot, i]):
                pivot = row
        factor = 1 / system[pivot, i]
        for column in range(i, size + 1):
            value = system[pivot, column] * factor
            system[pivot, column] = system[i, column]
            system[i, column] = value
        for row in range(size):
            factor = system[row, i] if row != i else 0.0
            for column in range(i, size + 1):
                system[row, column] -= factor * system[i, column]


@helper
def _newton_step(
    curvature: Array, gradient: Array, x: Array, rows: Array, limits: Array, step: Array
) -> float:
    """Fill ``step`` with the best allowed move on the likelihood's parabola; return its gain.

    The active-set method: go for the top, slide along each constraint that is met on the way,
    and let go of one that is found to hold the move back from the inside.
    """
    k = len(x)
    system, move, active = np.empty((2 * k, 2 * k + 1)), np.empty(k), np.empty(k, np.int64)
    fill(step, 0.0)
    count = np.int64(0)
    for _ in range(6 * k):
        size = k + count
        for i in range(size):
            fill(system[i], 0.0)
        for i in range(k):
            copy(system[i, :k], curvature[i])
            system[i, size] = gradient[i] - dot(step, curvature[i])
            for j in range(count):
                system[i, k + j] = system[k + j, i] = rows[active[j], i]
        _eliminate(system, size)
        for i in range(k):
            move[i] = system[i, size]
        share, met, length = 1.0, -1, math.sqrt(dot(move, move))
        for j in range(len(limits) if count < k else 0):
            approach = dot(move, rows[j])
            slack = max(limits[j] - dot(x, rows[j]) - dot(step, rows[j]), 0.0)
            if approach > 1e-9 * length + 1e-15 and slack < share * approach:
                share, met = slack / approach, j
        for i in range(k):
            step[i] += share * move[i]
        if met >= 0:
            active[count] = met
            count += 1
            continue
        loosest, multiplier = -1, -1e-9
        for j in range(count):
            if system[k + j, size] < multiplier:
                loosest, multiplier = j, system[k + j, size]
        if loosest < 0:
            break
        count -= 1
        active[loosest] = active[count]
    gain = 0.0
    for i in range(k):
        gain += step[i] * (gradient[i] - 0.5 * dot(step, curvature[i]))
    return gain


@helper
def outer_product(
    loglik: Any, model: Any, y: Array, x: Array, work: Array, curvature: Array
) -> Array:
    """Fill ``curvature`` with the outer product of the daily scores, which cannot be indefinite.

    Returns the scores, a row for each parameter. They are differences, and need no gradient.
    """
    k, n = len(x), len(y) - model[4]
    scores, moved, none = np.empty((k + 1, n)), np.empty(k), np.empty(0)
    for i in range(k, -1, -1):  # the first pass moves nothing
        copy(moved, x)
        # The mean moves towards the last return, so that mirrored returns give a mirrored climb.
        nudge = -1e-7 if i < k and model[7][0, i] and y[-1] < x[i] else 1e-7
        if i < k:
            moved[i] += nudge
        loglik(y, moved, work, none, *model)
        for t in range(n):
            scores[i, t] = (work[0, t] - scores[k, t]) / nudge if i < k else work[0, t]
    for i in range(k):
        for j in range(k):
            curvature[i, j] = dot(scores[i], scores[j])
        curvature[i, i] = curvature[i, i] * (1 + 1e-7) + 1e-2
    return scores


@helper
def _update(curvature: Array, step: Array, change: Array) -> None:
    """Learn from the fall ``change`` of the gradient over ``step``: BFGS with Powell's damping."""
    k = len(step)
    expected = np.empty(k)
    for i in range(k):
        expected[i] = dot(step, curvature[i])
    assumed, seen = dot(step, expected), dot(step, change)
    trust = 1.0 if seen >= 0.2 * assumed else 0.8 * assumed / (assumed - seen)
    for i in range(k):
        change[i] = trust * change[i] + (1 - trust) * expected[i]
    seen = dot(step, change)
    for i in range(k if seen > 0 else 0):
        for j in range(k):
            curvature[i, j] += change[i] * change[j] / seen - expected[i] * expected[j] / assumed


@helper
def climb(
    loglik: Any, model: Any, y: Array, x: Array, curvature: Array, rows: Array, limits: Array,
    tolerance: float, work: Array,
) -> tuple[float, float, int, float]:  # fmt: skip
    """Move ``x`` uphill until a step promises less than ``tolerance``, or none gains anything.

    Returns the log-likelihood, how much of it was gained, the number of passes, and the gain
    that the last step promised.
    """
    k = len(x)
    vectors = np.empty((4, k))
    gradient, step, trial, trial_gradient = vectors[0], vectors[1], vectors[2], vectors[3]
    first = value = loglik(y, x, work, gradient, *model)
    passes, promise = 1, 0.0
    while passes < 200 and value > -np.inf:
        promise = _newton_step(curvature, gradient, x, rows, limits, step)
        if not promise > tolerance:
            break
        while True:
            for i in range(k):
                trial[i] = x[i] + step[i]
            slope = dot(gradient, step)
            gain = loglik(y, trial, work, trial_gradient, *model) - value
            passes += 1
            if gain > 1e-4 * slope:
                break
            if not slope > tolerance:
                return value, value - first, passes, promise
            shrink = max(0.1, 0.5 * slope / (slope - gain))  # the top of a parabola
            for i in range(k):
                step[i] *= shrink
        for i in range(k):
            gradient[i] -= trial_gradient[i]
        _update(curvature, step, gradient)
        copy(x, trial)
        copy(gradient, trial_gradient)
        value += gain
    return value, value - first, passes, promise


@helper
def rises_above(
    loglik: Any, model: Any, y: Array, x: Array, height: float, rows: Array, limits: Array,
    work: Array,
) -> bool:  # fmt: skip
    """Whether an allowed point near ``x`` is above ``height``, by the likelihood's values alone."""
    k = len(x)
    curvature, slope, step, trial = np.empty((k, k)), np.empty(k), np.empty(k), np.empty(k)
    scores = outer_product(loglik, model, y, x, work, curvature)
    for i in range(k):
        slope[i] = add_up(scores[i])
    _newton_step(curvature, slope, x, rows, limits, step)
    for _ in range(6):
        for i in range(k):
            trial[i] = x[i] + step[i]
            step[i] /= 3
        if loglik(y, trial, work, slope, *model) > height:  # a gradient may rule a point out
            return True
    return False
