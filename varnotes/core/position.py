"""A position has a value, given the market. A scenario is only another market."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from varnotes._base.errors import InputError


class Position(Protocol):
    """Any object with a method ``value(market)`` is a position.

    ``market["KO"]`` is an array with that price in each scenario, so a formula written with NumPy
    values all the scenarios at once.
    """

    def value(self, market: Any) -> ArrayLike:
        """The position's worth in money, one number a scenario."""
        ...


@dataclass(frozen=True)
class Holding:
    """So many units of one asset; a negative quantity is a short position."""

    asset: Hashable
    quantity: float

    def value(self, market: Any) -> ArrayLike:
        return self.quantity * market[self.asset]


def revalue(
    positions: Mapping[Any, Position],
    today: Mapping[Any, float] | pd.Series,
    scenarios: pd.DataFrame,
) -> pd.DataFrame:
    """Each position's loss in each scenario: its value ``today`` less its value there.

    ``scenarios`` has a row for each possible market, with the prices that ``today`` names. The sums
    of the result's rows are the portfolio's losses, for :class:`Scenarios`.

    >>> class Put:
    ...     def value(self, market):
    ...         return np.maximum(100 - market["KO"], 0)
    >>> revalue({"put": Put()}, {"KO": 90}, pd.DataFrame({"KO": [80, 120]}))["put"].tolist()
    [-10.0, 10.0]
    """
    if missing := [name for name in scenarios if name not in today]:
        raise InputError(f"the scenarios have a price for {missing[0]!r}, and today has none")
    # Today is the first market, and a price that the scenarios leave out stays as it is.
    market = {name: np.full(1 + len(scenarios), float(price)) for name, price in today.items()}
    for name, prices in scenarios.items():
        market[name][1:] = prices
    losses = np.empty((len(positions), len(scenarios)))
    for row, (name, position) in enumerate(positions.items()):
        try:
            values = np.broadcast_to(position.value(market), 1 + len(scenarios))
        except KeyError as error:
            raise InputError(f"{name} needs the price {error}, which the market lacks") from error
        if not np.isfinite(values).all():
            raise InputError(f"the value of {name} is missing or infinite in some markets")
        losses[row] = values[0] - values[1:]
    return pd.DataFrame(losses.T, scenarios.index, pd.Index(list(positions), tupleize_cols=False))
