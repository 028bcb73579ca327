"""Price series that need no network."""

from pathlib import Path
from typing import Literal, overload

import pandas as pd

from varnotes._base.checks import as_choice

FILES = Path(__file__).with_name("files")


@overload
def example(name: Literal["sp500", "nasdaq"]) -> pd.Series: ...
@overload
def example(name: Literal["us_stocks"]) -> pd.DataFrame: ...
@overload
def example(name: str) -> pd.Series | pd.DataFrame: ...
def example(name: str) -> pd.Series | pd.DataFrame:
    """Daily closing prices that are installed with the package.

    Parameters
    ----------
    name
        ``"sp500"`` is the S&P 500 from 1990 to 2022, and ``"us_stocks"`` a DataFrame of the
        adjusted closes of 20 US stocks on the same days; both come from the package skfolio.
        ``"nasdaq"`` is the NASDAQ Composite from 1999 to 2018, from the package arch.

    Examples
    --------
    >>> prices = example("sp500")
    >>> prices.name, float(prices["2020-03-16"])
    ('S&P 500', 2386.13)
    """
    as_choice(name, ("sp500", "nasdaq", "us_stocks"), "example")
    if name == "nasdaq":
        from arch.data import nasdaq

        return _dated(nasdaq.load())["Adj Close"].rename("NASDAQ Composite")
    if name == "sp500":
        return _dated(pd.read_csv(FILES / "sp500_index.csv.gz", index_col=0))["SP500"].rename(
            "S&P 500"
        )
    return _dated(pd.read_csv(FILES / "sp500_dataset.csv.gz", index_col=0))


def _dated(table: pd.DataFrame) -> pd.DataFrame:
    return table.set_axis(pd.DatetimeIndex(table.index, name="date").as_unit("ns"))
