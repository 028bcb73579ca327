"""From prices to returns."""

from typing import Any, overload

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from varnotes._base.checks import Array, Data, days
from varnotes._base.errors import InputError


@overload
def log_returns(prices: pd.Series) -> pd.Series: ...
@overload
def log_returns(prices: pd.DataFrame) -> pd.DataFrame: ...
@overload
def log_returns(prices: ArrayLike) -> Array: ...
def log_returns(prices: Data) -> Any:
    """Log returns, ln(P[t] / P[t-1]), as decimals: 0.01 is about 1%.

    A missing price is a day on which the market was closed, and the next return spans it. A
    DataFrame is first cut to the days on which every column has a price, so that the returns in
    one row cover the same period.

    Parameters
    ----------
    prices
        A Series or DataFrame, with dates in any order, or an array with the oldest price first.

    Returns
    -------
    Series or DataFrame
        The same kind of object, with the same names. A return has the date of its later price.

    Examples
    --------
    >>> log_returns([100, 110, 99]).round(4)
    array([ 0.0953, -0.1054])
    """
    table = _as_table(prices).dropna(how="all")
    for fault, rows in {
        "there is more than one price for {}; keep one a date": table.index.duplicated(),
        "the price is infinite at {}": np.isinf(table).any(axis=1),
        "the price is zero or negative at {}; log_returns takes prices, not returns": (
            (table <= 0).any(axis=1)
        ),
    }.items():
        if np.any(rows):
            raise InputError(fault.format(days(table.index[np.asarray(rows)].unique())))
    table = table.dropna()
    if len(table) < 2:
        shared = " on which every column has one" if table.shape[1] > 1 else ""
        raise InputError(f"a return needs prices on two days{shared}; found {len(table)}")
    returns = (table / table.shift()).iloc[1:].apply(np.log)
    if isinstance(prices, pd.DataFrame):
        return returns
    if isinstance(prices, pd.Series):
        return pd.Series(returns.to_numpy()[:, 0], returns.index, name=prices.name)
    return np.array(returns if np.ndim(prices) == 2 else returns.iloc[:, 0])


def _as_table(prices: Any) -> pd.DataFrame:
    """The prices as columns of floats, oldest first where they are dated."""
    try:
        table = pd.DataFrame(prices)
        if any(dtype.kind in "mM" for dtype in table.dtypes):
            raise TypeError("the dates belong in the index")
        table = table.astype(float)
    except (TypeError, ValueError) as error:
        raise InputError(f"the prices must be a series or table of numbers ({error})") from None
    if table.index.inferred_type in ("date", "datetime", "string"):
        try:
            table.index = pd.to_datetime(table.index, format="ISO8601")
        except ValueError:
            raise InputError(
                f"the prices are labelled like {table.index[0]!r}, so their order is unknown; "
                "convert the index with pandas.to_datetime, or load the file with read_prices"
            ) from None
    if isinstance(table.index, pd.DatetimeIndex | pd.PeriodIndex):
        if table[table.index.isna()].notna().to_numpy().any():
            raise InputError("a price has no date (the index holds NaT)")
        table = table.sort_index(kind="stable")
    return table
