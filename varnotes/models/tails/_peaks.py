"""Peaks over a threshold: the sample up to it, and a generalised Pareto distribution beyond."""

import numpy as np
from scipy.special import boxcox, inv_boxcox

from varnotes._base.checks import Array
from varnotes._base.errors import InputError
from varnotes.models.tails import _order, empirical
from varnotes.models.tails._base import Sampled, State

FEWEST = 5  # excesses


class Peaks(Sampled):
    r"""A share :math:`s` of the losses lies beyond the threshold :math:`u`, and there

    .. math:: P(L > u + y) = s (1 + \xi y / \beta)^{-1/\xi}.

    A subclass says how to estimate the shape :math:`\xi` and the scale :math:`\beta`.
    """

    share: float | None

    def _threshold(self, ordered: Array) -> tuple[Array, np.ndarray]:
        """Each day's threshold and number of losses beyond it, as columns."""
        count = self._count(ordered.shape[1])
        return ordered[:, -count - 1, None], np.full((len(ordered), 1), count)

    def _estimate(self, excesses: Array, count: np.ndarray, u: Array) -> tuple[Array, Array]:
        """The shape and the scale. Rows with fewer excesses than others are padded with zeros."""
        raise NotImplementedError

    def _count(self, days: int) -> int:
        return min(int((self.share or 0.1) * days + 1e-8), days - 1)

    def _check(self, days: int) -> None:
        if self._count(days) < FEWEST:
            raise InputError(
                f"{self} has {self._count(days)} of {days} losses beyond its threshold and needs "
                f"{FEWEST}; use more days or a larger share"
            )

    def _calibrate(self, shape: Array, losses: Array, sign: float) -> State:
        ordered = _order.sort(losses)
        u, count = self._threshold(ordered)
        excesses = np.maximum(ordered[:, -max(count.max(), 1) :] - u, 0)
        with np.errstate(all="ignore"):
            xi, scale = self._estimate(excesses, count, u)
        usable = (np.count_nonzero(excesses, axis=1, keepdims=True) >= FEWEST) & (scale > 0)
        return ordered, u, np.where(usable, count / losses.shape[1], np.nan), xi, scale

    def _estimates(self, *state: Array) -> dict[str, Array]:
        return dict(zip(("threshold", "share", "xi", "scale"), state[1:], strict=True))

    def _quantile(self, level: Array, *state: Array) -> Array:
        ordered, u, share, xi, scale = state
        body = ordered[:, empirical._rank(level, ordered.shape[1])]
        return np.where(1 - level >= share, body, u + scale * boxcox(share / (1 - level), xi))

    def _shortfall(self, level: Array, *state: Array) -> Array:
        ordered, u, share, xi, scale = state
        var = self._quantile(level, *state)
        stretch = 1 / np.where(xi < 1, 1 - xi, np.nan)
        es = var + (scale + xi * (var - u)) * stretch
        inside = 1 - level >= share
        if inside.any():  # the sample's shortfall, with the Pareto excesses in place of its own
            swap = share * scale * stretch - np.maximum(ordered - u, 0).mean(axis=1, keepdims=True)
            es = np.where(inside, empirical._shortfall(level, ordered) + swap / (1 - level), es)
        return np.where(xi < 1, es, np.inf)

    def _cdf(self, x: Array, *state: Array) -> Array:
        ordered, u, share, xi, scale = state
        y = np.maximum(x - u, 0) / scale
        beyond = np.where(xi * y <= -1, 0, share / inv_boxcox(y, xi))
        return np.where(x > u, 1 - beyond, empirical._cdf(x, ordered))
