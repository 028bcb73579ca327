"""What a report is about: one series or a portfolio, and the doubts about its data."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from varnotes._base.checks import as_choice, as_returns, as_series
from varnotes._base.errors import InputError, collected
from varnotes.data.columns import listed
from varnotes.data.reader import read_prices
from varnotes.data.returns import as_table, log_returns
from varnotes.data.suspects import suspects
from varnotes.portfolio.portfolio import Portfolio

FEWEST = 30  # returns
#: Daily returns with a standard deviation above this, as decimals, are surely in per cent.
_WILDEST = 0.25


@dataclass(frozen=True, eq=False)
class Subject:
    """``returns`` are log returns in per cent. ``prices`` start at 100 unless they are ``real``."""

    name: str
    returns: pd.Series
    prices: pd.Series
    real: bool
    portfolio: Portfolio | None
    doubts: list[str]


def as_subject(
    data: Any, column: str | None, weights: Any, unit: str | None, heard: list[str]
) -> Subject:
    """Check the data. ``heard`` holds the warnings from reading them."""
    if weights is not None and (column is not None or unit is not None):
        other = "column" if unit is None else "returns"
        raise InputError(f"weights need the prices of each asset that they name; leave out {other}")
    portfolio = None
    with collected() as more:
        if isinstance(data, Portfolio):
            if (weights, column, unit) != (None, None, None):
                raise InputError("a Portfolio is complete; leave out weights, column and returns")
            portfolio = Portfolio(data.prices, data.weights)  # tomorrow's risk is today's mix's
        elif weights is not None:
            portfolio = Portfolio(data, weights)
    if portfolio is not None:
        name, returns, assets = "Portfolio", portfolio.returns, portfolio.prices
    else:
        series = _one_series(data, column)
        name = "Your series" if series.name is None else str(series.name)
        returns = _price_returns(series) if unit is None else _declared_returns(series, unit)
        assets = as_table(series).dropna()
    if not isinstance(returns.index, pd.DatetimeIndex):
        raise InputError("a report needs dates; pass a Series with dates as its index")
    if len(returns) < FEWEST:
        raise InputError(
            f"a report needs at least {FEWEST} returns, and there are {len(returns)}; "
            "use more data, if possible five years or more"
        )
    returns = as_returns(100 * returns).tz_localize(None).rename(name)
    real = portfolio is None and unit is None
    prices = assets.iloc[:, 0] if real else 100 * (returns.cumsum() / 100).apply(np.exp)
    prices = prices.tz_localize(None)

    doubts = [*heard, *more]
    for asset, path in assets.items() if unit is None else [(name, prices)]:
        whose = "" if portfolio is None else f"{asset}: "
        cash = path.min() == path.max()
        new = [found for found in suspects(path) if not any(found in old for old in heard)]
        doubts += [f"{whose}check {found}" for found in new if not cash]
    return Subject(name, returns, prices, real, portfolio, doubts + _oddities(returns))


def read(path: str, column: str | None, weights: Any, unit: str | None) -> Any:
    """The prices in a file: one series, or each that the weights name."""
    if unit is not None:
        raise InputError("a file is read as prices; load returns yourself, and pass the Series")
    if weights is not None and column is not None:
        raise InputError("give column or weights, not both")
    if weights is None:
        return read_prices(path, column)
    if not hasattr(weights, "keys"):
        raise InputError("weights for a file must name its columns, as in {'KO': 0.6, 'XOM': 0.4}")
    return {name: read_prices(path, name) for name in dict(weights)}


def _one_series(data: Any, column: str | None) -> pd.Series:
    if isinstance(data, dict):
        data = as_table(data)
    if isinstance(data, pd.DataFrame):
        names = [str(name) for name in data.columns]
        if column is None and len(names) != 1:
            raise InputError(
                f"there are {len(names)} series; give weights, or set column to one of "
                f"{listed(names)}"
            )
        position = 0 if column is None else names.index(as_choice(column, names, "column"))
        return data.iloc[:, position]
    if not isinstance(data, pd.Series):
        raise InputError(
            "a report needs a file's name, a Series or DataFrame with dates, or a Portfolio, "
            f"not a {type(data).__name__}"
        )
    if column is not None:
        raise InputError("a Series has no columns to choose from; leave out column")
    return data


def _price_returns(prices: pd.Series) -> pd.Series:
    if (as_table(prices) < 0).to_numpy().sum() > len(prices) / 4:
        raise InputError(
            "a report takes prices, and these look like returns; "
            "if they are, set returns to 'decimal' or 'percent'"
        )
    return log_returns(prices)


def _declared_returns(series: pd.Series, unit: str) -> pd.Series:
    """The returns as decimals."""
    scale = {"decimal": 1, "percent": 100}
    returns = as_series(series, "returns") / scale[as_choice(unit, scale, "unit of returns")]
    if as_returns(returns).std() > _WILDEST:
        remedy = "if they are in per cent, set returns to 'percent'"
        raise InputError(
            f"the returns would have a standard deviation of {returns.std():.0%} a day; "
            + (remedy if unit == "decimal" else "check that they are not sums of money")
        )
    return returns


def _oddities(returns: pd.Series) -> list[str]:
    """What is wrong with the series as a whole, as against single prices."""
    found = []
    if (step := returns.index.to_series().diff().median() / pd.Timedelta(days=1)) > 4 or step < 0.5:
        found.append(
            f"the data are not daily: they are typically {step:.3g} days apart, so read "
            '"day" as one such period, and ignore the yearly volatility and the Basel rules'
        )
    if (zeros := (returns == 0).mean()) > 0.1:
        found.append(
            f"{zeros:.0%} of the returns are zero; if the price is repeated on days without "
            "trading, remove those days, since they make the risk look smaller"
        )
    return found
