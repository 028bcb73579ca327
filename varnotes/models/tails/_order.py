"""Put each of many windows in order, quickly where one is much like the one before."""

import numpy as np

from varnotes._base.checks import Array
from varnotes._base.compiled import add_up, kernel

_FEW = 20  # rows, which are not worth compiling for


@kernel
def _follow(rows: Array, places: np.ndarray, ordered: Array) -> bool:
    """Sort each row by insertion from the order of the row before, with every loss a day older.

    The first row of ``places`` is given. Gives up, with False, where the rows are not so alike.
    """
    n = rows.shape[1]
    for day in range(len(rows)):
        row, values, origin, moves = rows[day], ordered[day], places[day], 0
        before, shift = places[max(day - 1, 0)], min(day, 1)
        for i in range(n):
            place = before[i] - shift
            place = n - 1 if place < 0 else place  # today takes the place of the day that left
            value, j = row[np.uint64(place)], i
            while j > 0 and values[np.uint64(j - 1)] > value:
                values[np.uint64(j)] = values[np.uint64(j - 1)]
                origin[np.uint64(j)] = origin[np.uint64(j - 1)]
                j -= 1
            values[np.uint64(j)], origin[np.uint64(j)] = value, place
            moves += i - j
        if moves > 3 * n or not add_up(values) < np.inf:
            return False
    return True


@kernel
def accumulate(weights: Array, places: np.ndarray) -> Array:
    """``np.cumsum(weights[places], axis=1)``."""
    sums = np.empty(places.shape)
    for day in range(len(places)):
        total = 0.0
        for i in range(places.shape[1]):
            total += weights[np.uint64(places[day, i])]
            sums[day, i] = total
    return sums


def _warm(rows: Array) -> tuple[Array, np.ndarray] | None:
    if len(rows) < _FEW:
        return None
    ordered, places = np.empty(rows.shape), np.empty(rows.shape, np.int32)
    places[0] = np.argsort(rows[0])
    return (ordered, places) if _follow(np.ascontiguousarray(rows), places, ordered) else None


def sort(rows: Array) -> Array:
    """``np.sort(rows, axis=1)``."""
    warm = _warm(rows)
    return warm[0] if warm else np.sort(rows, axis=1)


def sort_with_places(rows: Array) -> tuple[Array, np.ndarray]:
    """The same, and where in its row each value stood."""
    return _warm(rows) or (np.sort(rows, axis=1), np.argsort(rows, axis=1).astype(np.int32))


@kernel
def count_below(ordered: Array, bounds: Array) -> np.ndarray:
    """How many values of each ordered row lie below each bound in the same row of ``bounds``."""
    counts = np.empty(bounds.shape, np.int64)
    for day in range(len(bounds)):
        for i in range(bounds.shape[1]):
            low, high = 0, ordered.shape[1]
            while low < high:
                middle = (low + high) // 2
                if ordered[day, middle] < bounds[day, i]:
                    low = middle + 1
                else:
                    high = middle
            counts[day, i] = low
    return counts
