"""Monte Carlo: paths of returns from a fitted method or from geometric Brownian motion."""

import math
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from varnotes._base.checks import SIGNS, Array, as_count, as_level, as_sign, percent
from varnotes._base.display import show_number
from varnotes._base.errors import InputError
from varnotes._fast.windows import unfold
from varnotes.fitting import Fit
from varnotes.fitting._outlook import Outlook
from varnotes.tails import Empirical, Normal, StudentT

__all__ = ["Simulation", "simulate", "simulate_gbm"]


def _paths(outlook: Outlook, row: int, window: Array, size: tuple[int, int], seed: Any) -> Array:
    returns = outlook.shocks(row, np.random.default_rng(seed), size)
    unfold()(*outlook.problem.layout, outlook.thetas[row], window, returns)
    return returns


def _risk(ordered: Array, levels: Array) -> tuple[Array, Array, Array]:
    """The VaR, the ES and the VaR's standard error from a row of ordered simulated losses."""
    tail, spread = Empirical(), 1.96 * np.sqrt(levels * (1 - levels) / ordered.shape[1])
    low, high = (tail._quantile(np.clip(levels + s, 0, 1), ordered) for s in (-spread, spread))
    return tail._quantile(levels, ordered), tail._shortfall(levels, ordered), (high - low) / 3.92


def _check_paths(paths: int, level: float) -> None:
    if paths * (1 - level) < 5 - 1e-8:
        raise InputError(
            f"{paths:,} paths leave fewer than five beyond the {percent(level)} VaR; "
            f"set paths to at least {math.ceil(round(5 / (1 - level), 6)):,}"
        )


@dataclass(frozen=True, eq=False, repr=False)
class Simulation:
    """Simulated daily log ``returns``, with a row a path and a column a day ahead.

    The loss of a path is that over all its days.
    """

    returns: Array

    def losses(self, side: str = "long") -> Array:
        """Each path's loss."""
        return as_sign(side) * self.returns.sum(axis=1)

    def prices(self, start: float = 1.0) -> pd.DataFrame:
        """The price on each day (rows) of each path (columns), if the returns are decimals."""
        logs = np.pad(self.returns.cumsum(axis=1), ((0, 0), (1, 0)))
        return pd.DataFrame(start * np.exp(logs.T)).rename_axis(index="day", columns="path")

    def _figures(self, level: float, side: str) -> list[float]:
        _check_paths(len(self.returns), as_level(level))
        return [a.item() for a in _risk(np.sort(self.losses(side))[None], np.array([level]))]

    def var(self, level: float = 0.99, side: str = "long") -> float:
        """The quantile of the paths' losses."""
        return self._figures(level, side)[0]

    def es(self, level: float = 0.99, side: str = "long") -> float:
        """The mean of the paths' losses beyond that quantile."""
        return self._figures(level, side)[1]

    def var_error(self, level: float = 0.99, side: str = "long") -> float:
        r"""The standard deviation of the VaR from one seed to another.

        It is :math:`\sqrt{p (1 - p) / N} / f(\mathrm{VaR})` for :math:`N` paths at level :math:`p`,
        with the density :math:`f` read from the spacing of the ordered losses.
        """
        return self._figures(level, side)[2]

    def __repr__(self) -> str:
        paths, horizon = self.returns.shape
        lines = [f"{paths:,} simulated paths of {horizon} day{'s' * (horizon > 1)}"]
        for side in SIGNS if paths >= 500 else []:
            var, es, error = map(show_number, self._figures(0.99, side))
            lines.append(f"{side:>5}: 99% VaR {var} (simulation error {error}), ES {es}")
        return "\n".join(lines)


def _size(paths: int, horizon: int, seed: int) -> tuple[int, int]:
    as_count(seed, "seed", least=0)
    return as_count(paths, "paths"), as_count(horizon, "horizon")


def simulate(fit: Fit, horizon: int = 1, *, paths: int = 10_000, seed: int = 0) -> Simulation:
    """Continue a fit's sample for ``horizon`` days, with shocks drawn from its tail.

    Each day's shock feeds the next day's variance. An empirical tail draws from the standardised
    residuals, which makes this the bootstrap of filtered historical simulation.

    >>> import varnotes as vn
    >>> fit = vn.fit(vn.log_returns(vn.example("sp500")), "gjr-t")
    >>> vn.simulate(fit, 10).var(0.99) > fit.var(0.99)
    True
    """
    if not isinstance(fit, Fit):
        raise InputError(f"simulate takes the result of fit(), not a {type(fit).__name__}")
    size = _size(paths, horizon, seed)
    fit.tail("short")  # paths need the tails of both sides
    return Simulation(_paths(fit._outlook, 0, fit._values, size, seed))


def simulate_gbm(
    drift: float,
    volatility: float,
    horizon: int = 1,
    *,
    nu: float | None = None,
    paths: int = 10_000,
    seed: int = 0,
) -> Simulation:
    r"""Geometric Brownian motion, :math:`dS = \mu S \, dt + \sigma S \, dW`, a day at a time.

    By Itô's lemma each day's log return is :math:`\mu - \sigma^2/2 + \sigma Z`. The ``drift`` and
    the ``volatility`` are daily and in decimals. :math:`Z` is normal or, given ``nu``, a t with
    unit variance.

    >>> round(simulate_gbm(0.0, 0.01, 4, paths=200_000).var(0.99), 3)  # 2.326 x 0.02 + 0.0002
    0.047
    """
    if not all(isinstance(v, Real) and math.isfinite(v) for v in (drift, volatility)):
        raise InputError(f"drift and volatility must be numbers, not {drift!r} and {volatility!r}")
    if not 0 < volatility < 1:
        raise InputError(
            f"volatility must be a daily decimal between 0 and 1, such as 0.01, not {volatility:g}"
        )
    tail, size = Normal() if nu is None else StudentT(nu), _size(paths, horizon, seed)
    shocks = tail._draw(np.random.default_rng(seed), size, *tail._given())
    return Simulation(drift - volatility**2 / 2 + volatility * shocks)
