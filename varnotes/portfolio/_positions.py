"""Checks of a portfolio's prices and of the amounts held."""

import math
from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from varnotes._base.checks import as_choice, day
from varnotes._base.errors import InputError, warn
from varnotes.data._returns import _as_table, log_returns
from varnotes.data.suspects import GAP


def as_columns(prices: Any) -> dict[Any, Any]:
    """Each asset's prices by name, still on its own calendar."""
    if isinstance(prices, pd.Series):
        prices = prices.to_frame()
    if not isinstance(prices, Mapping):
        prices = _as_table(prices)
        if prices.columns.has_duplicates:
            twice = prices.columns[prices.columns.duplicated()][0]
            raise InputError(f"two columns of prices are named {twice!r}; name each asset once")
    columns = dict(prices.items())
    if not columns:
        raise InputError("there are no prices; pass a DataFrame with a column for each asset")
    return columns


def as_amounts(amounts: Any, assets: list[Any], what: str) -> pd.Series:
    """Weights or holdings by asset, from a mapping or from a list in the order of the assets."""
    named = isinstance(amounts, Mapping | pd.Series)
    names = list(amounts.keys()) if named else assets
    for name in names:
        if name not in assets:
            as_choice(name, [str(asset) for asset in assets], "asset")
            raise InputError(f"the asset {name!r} is not named by text in the prices")
    if len(set(names)) < len(names):
        raise InputError(f"the {what} name an asset twice; give one number for each")
    try:
        values = np.array([amounts[name] for name in names] if named else amounts, float).ravel()
    except (TypeError, ValueError):
        raise InputError(f"the {what} must be numbers, in a list or a dict by asset") from None
    if len(values) != len(names):
        raise InputError(
            f"there are {len(values)} {what} for {len(names)} assets; give one for each, or a "
            "dict that names those held"
        )
    if not np.isfinite(values).all():
        bad = names[int(np.argmin(np.isfinite(values)))]
        raise InputError(f"the {what} have a missing or infinite value for {bad!r}")
    if not values.any():
        raise InputError(f"the {what} are empty or all zero, so nothing is held")
    return pd.Series(values, names, name=what)


def check_total(weights: pd.Series) -> None:
    """Refuse percentages, and query a total that is not fully long, fully short or neutral."""
    total = float(weights.sum())
    if abs(total - 100) < 1:
        raise InputError(f"the weights add up to {total:g}; give fractions, such as 0.6 for 60%")
    if min(abs(total - usual) for usual in (1, 0, -1)) > 0.005:
        warn(
            f"the weights add up to {total:.4g}, so the rest, {1 - total:.4g}, counts as cash; "
            "divide them by their sum, or list the cash as an asset whose price is always 1"
        )


def as_value(value: Any) -> float:
    """A positive sum of money."""
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 < float(value) < math.inf:
        raise InputError(f"value must be a positive sum of money, not {value!r}")
    return float(value)


def align(columns: Mapping[Any, Any]) -> pd.DataFrame:
    """The prices on the days on which every asset has one."""
    series = {}
    for name, prices in columns.items():
        try:
            log_returns(prices)  # refuses what is not a series of prices
            table = _as_table(prices).dropna()
            if table.shape[1] != 1:
                raise InputError(f"there are {table.shape[1]} columns of prices; pass one")
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
        if isinstance(table.index, pd.DatetimeIndex):
            table = table.tz_localize(None)  # each market keeps the date on its own clock
        series[name] = table.iloc[:, 0]
    dated = all(isinstance(one.index, pd.DatetimeIndex) for one in series.values())
    if len({len(np.asarray(prices)) for prices in columns.values()}) > 1 and not dated:
        raise InputError("the prices differ in length and lack dates, so they cannot be aligned")
    shared = pd.concat(series, axis=1, join="inner").sort_index()
    if len(shared) < 2:
        raise InputError(
            f"a return needs two days on which every asset has a price; found {len(shared)}"
        )
    ends = {name: one.index[-1] for name, one in series.items()}
    if dated and (max(ends.values()) - shared.index[-1]).days > GAP:
        first = min(ends, key=ends.__getitem__)
        warn(
            f"the prices of {first} end on {day(ends[first])} and others run to "
            f"{day(max(ends.values()))}, so the portfolio is valued on {day(shared.index[-1])}"
        )
    return shared
