"""VaR and ES with their derivatives by each exposure, from a formula or from scenarios."""

import math
from typing import NamedTuple

import numpy as np

from varnotes._base.checks import Array
from varnotes.tails._base import Density
from varnotes.tails.empirical import _rank


class Measures(NamedTuple):
    """By asset: the derivatives of the VaR and the ES, and the VaR of that position alone."""

    marginal: Array
    marginal_es: Array
    standalone: Array


def moments(returns: Array, decay: float | None, zero_mean: bool) -> tuple[Array, Array]:
    """The means and the covariance matrix, estimated as ``Constant`` and ``EWMA`` do for one."""
    n = len(returns)
    mean = np.zeros(returns.shape[1]) if zero_mean else returns.mean(axis=0)
    if decay is None:
        weights = np.full(n, 1 / (n if zero_mean else n - 1))
    else:  # the last term is what is left of the recursion's start
        weights = (1 - decay) * decay ** np.arange(n)[::-1] + decay**n / n
    residuals = returns - mean
    return mean, (residuals.T * weights) @ residuals


def from_formula(
    exposures: Array, mean: Array, covariance: Array, tail: Density, level: float
) -> Measures:
    """The measures of the linearised loss, when the returns are jointly normal or t."""
    alone = np.abs(exposures) * np.sqrt(np.diag(covariance))
    volatility = math.sqrt(max(float(exposures @ covariance @ exposures), 0))
    hedged = volatility <= 1e-7 * alone.sum()  # what is left is rounding
    slope = np.zeros_like(mean) if hedged else covariance @ exposures / volatility
    quantile = tail.var(level)
    return Measures(
        quantile * slope - mean, tail.es(level) * slope - mean, quantile * alone - exposures * mean
    )


def draw(mean: Array, covariance: Array, nu: float | None, paths: int, seed: int) -> Array:
    """Jointly normal or t returns with these moments. The covariance may be singular."""
    rng = np.random.default_rng(seed)
    values, vectors = np.linalg.eigh(covariance)
    root = (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T
    returns = rng.standard_normal((paths, len(mean))) @ root
    if nu is not None:
        returns *= np.sqrt((nu - 2) / rng.chisquare(nu, (paths, 1)))
    returns += mean
    return returns


def from_scenarios(exposures: Array, unit_losses: Array, level: float) -> Measures:
    """The measures over equally likely scenarios: rows of the loss on one unit of each asset."""
    losses, n = unit_losses @ exposures, len(unit_losses)
    order, rank = np.argsort(losses, kind="stable"), int(_rank(np.array(level), n))
    at_var, beyond = unit_losses[order[rank]], unit_losses[order[rank:]]
    marginal_es = at_var + (beyond - at_var).sum(axis=0) / (n * (1 - level))

    # The marginal VaR is the mean unit loss given that the portfolio loses its VaR. One scenario
    # is too noisy a guide, so read it from a line through the neighbours; the sum stays exact.
    reach = max(5, (n - rank) // 2)
    near = order[max(rank - reach, 0) : rank + reach + 1]
    centre = losses[near].mean()
    spread, marginal = losses[near] - centre, unit_losses[near].mean(axis=0)
    if np.ptp(spread) > 1e-9 * (np.abs(at_var) @ np.abs(exposures)):
        slope = spread @ (unit_losses[near] - marginal) / (spread @ spread)
        marginal = marginal + slope * (losses[order[rank]] - centre)

    standalone = [
        np.partition(exposure * column, rank)[rank]
        for exposure, column in zip(exposures, unit_losses.T, strict=True)
    ]
    return Measures(marginal, marginal_es, np.array(standalone))
