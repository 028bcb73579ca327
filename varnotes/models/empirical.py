"""The window's own losses as the distribution, for many windows at once: historical simulation."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from varnotes._base.checks import Array, as_choice, as_fraction
from varnotes._base.compiled import add_up, kernel
from varnotes._base.errors import InputError
from varnotes.models.tail import Sampled, State

_DEFINITION = "inverted_cdf"
_RULES = [
    _DEFINITION, "averaged_inverted_cdf", "closest_observation", "interpolated_inverted_cdf",
    "hazen", "weibull", "linear", "median_unbiased", "normal_unbiased",
    "lower", "higher", "midpoint", "nearest",
]  # fmt: skip


def sample_rank(level: Array, n: int) -> np.ndarray:
    """Where inf{l: F(l) >= level} stands among n ordered losses; 0.07 * 100 counts as 7."""
    return np.maximum(np.ceil(np.round(level * n, 8)).astype(int) - 1, 0)


def sample_shortfall(level: Array, ordered: Array) -> Array:
    """The mean of the empirical quantiles beyond each level."""
    n = ordered.shape[1]
    excesses = [(ordered[:, i:] - ordered[:, i, None]).sum(axis=1) for i in sample_rank(level, n)]
    return ordered[:, sample_rank(level, n)] + np.column_stack(excesses) / (n * (1 - level))


def _count(x: Array, ordered: Array) -> np.ndarray:
    """How many losses are at most x, a column with a row for each day or for one day's many x."""
    if len(ordered) == 1:
        return ordered[0].searchsorted(x, side="right")
    return count_below(ordered, np.nextafter(x, np.inf))


def sample_cdf(x: Array, ordered: Array) -> Array:
    return _count(x, ordered) / ordered.shape[1]


@dataclass(frozen=True)
class Empirical(Sampled):
    r"""The empirical distribution :math:`F` of the window's standardised losses.

    By default the VaR is the definition's, :math:`\inf\{l : F(l) \ge \text{level}\}`. ``rule``
    picks another of the methods of ``numpy.quantile``. The expected shortfall is the mean of the
    definition's quantiles beyond the level, and never below the VaR.

    With a ``decay``, each loss weighs that share of the next day's: the age-weighted simulation
    of Boudoukh, Richardson and Whitelaw (1998).

    >>> tail = Empirical().fit(range(1, 101))
    >>> tail.var(0.95), round(tail.es(0.95), 10)
    (95.0, 98.0)
    """

    rule: str = _DEFINITION
    decay: float | None = None
    name = "empirical"

    def __post_init__(self) -> None:
        as_choice(self.rule, _RULES, "quantile rule")
        if self.decay is not None:
            as_fraction(self.decay, "decay")
            if self.rule != _DEFINITION:
                raise InputError(
                    f"the rule {self.rule!r} needs equal weights; drop it or the decay"
                )

    def _calibrate(self, shape: Array, losses: Array, sign: float) -> State:
        if self.decay is None:
            return (sort(losses),)
        weights = self.decay ** np.arange(losses.shape[1])[::-1]
        ordered, places = sort_with_places(losses)
        return ordered, accumulate(weights / weights.sum(), places)

    def _quantile(self, level: Array, ordered: Array, cumulative: Array | None = None) -> Array:
        n = ordered.shape[1]
        if cumulative is not None:
            return np.take_along_axis(ordered, _search(cumulative, level - 1e-12), axis=1)
        if self.rule == _DEFINITION:
            return ordered[:, sample_rank(level, n)]
        rule: Any = self.rule
        position = np.quantile(np.arange(float(n)), level, method=rule)
        low, high = ordered[:, position.astype(int)], ordered[:, np.ceil(position).astype(int)]
        return low + position % 1 * (high - low)

    def _shortfall(self, level: Array, ordered: Array, cumulative: Array | None = None) -> Array:
        var = self._quantile(level, ordered, cumulative)
        if cumulative is None:
            return np.maximum(sample_shortfall(level, ordered), var)
        # The mean excess over the VaR is the area above the distribution function, right of it.
        first = _search(cumulative, level - 1e-12).min()
        steps, reached = np.diff(ordered[:, first:]), cumulative[:, first:-1]
        steps *= 1 - reached
        # Adding from the top down keeps each day's rounding independent of the other days.
        areas = [sum((steps * (reached >= p - 1e-12)).T[::-1], np.zeros(len(var))) for p in level]
        return var + np.maximum(np.column_stack(areas), 0) / (1 - level)

    def _cdf(self, x: Array, ordered: Array, cumulative: Array | None = None) -> Array:
        if cumulative is None:
            return sample_cdf(x, ordered)
        count = _count(x, ordered)
        return np.where(count, np.minimum(np.take_along_axis(cumulative, count - 1, axis=1), 1), 0)


def _search(cumulative: Array, level: Array) -> np.ndarray:
    return count_below(cumulative, np.tile(level, (len(cumulative), 1)))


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
