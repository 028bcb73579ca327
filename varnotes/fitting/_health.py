"""When a window is too short, a fit ill-posed, or a forecast absurd."""

from typing import Any

import numpy as np

from varnotes._base.checks import Array
from varnotes._base.errors import InputError, warn
from varnotes.fitting._problem import Problem
from varnotes.methods import Method

OK = "ok"
ILL_POSED = "ill-posed: over a quarter of the window's returns are zero"
ABSURD = "the VaR is out of proportion to the window's returns"
_FEWEST, _ADVISED = 30, 250  # days for a fit by likelihood


def check_length(method: Method, problem: Problem, days: int) -> None:
    """Refuse too few days, and warn of a number from which a recursion is poorly estimated."""
    least = max(_FEWEST, 2 * len(problem.free)) if problem.searches else 2 + 2 * problem.lost
    if days < least:
        raise InputError(
            f"{method} cannot be estimated from {days} returns; it needs at least {least}, so use "
            "more data or a longer window"
        )
    method.tail._check(days - problem.lost)
    if days < _ADVISED and set(problem.free) & set(problem.names[3 : problem.split]):
        warn(
            f"{days} returns are too few for a reliable fit of {method}; use at least {_ADVISED} "
            "and better 1,000, or the ewma volatility, which has nothing to estimate"
        )


def deviations(returns: Array, firsts: Any, lasts: Any) -> Array:
    """Each window's standard deviation, from running sums: a yardstick, not an estimate."""
    sums, squares = (np.r_[0, np.cumsum(powers)] for powers in (returns, returns**2))
    total, n = sums[lasts] - sums[firsts], lasts - firsts
    return np.sqrt(np.maximum(squares[lasts] - squares[firsts] - total**2 / n, 0) / (n - 1))


def ill_posed(problem: Problem, returns: Array, firsts: Any, lasts: Any) -> np.ndarray:
    """Which windows have so many zeros that a peaked density can make its likelihood unbounded."""
    zeros = np.r_[0, np.cumsum(returns == 0)]
    many = zeros[lasts] - zeros[firsts] > (lasts - firsts) / 4
    return many & (problem.searches and problem.density._spikes)


def absurd(var99: Array, sd: Array) -> np.ndarray:
    """Which 99% VaRs are not between 0.25 and 37.5 standard deviations of their window."""
    return ~((var99 >= 0.25 * sd) & (var99 <= 37.5 * sd) & (sd > 0))
