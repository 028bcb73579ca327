"""What a report is about: one series, a portfolio, or the losses of finished forecasts."""

import copy
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from varnotes._base.checks import SIGNS, as_choice, as_returns, as_series
from varnotes._base.errors import InputError, collected, option, worded
from varnotes._base.time import Frequency, as_dates, frequency_of
from varnotes.apps.comparison import Comparison
from varnotes.backtests.field import as_forecasts, labelled, method_of
from varnotes.core.forecast import Forecast
from varnotes.data.cells import UNKNOWN, rank
from varnotes.data.columns import listed
from varnotes.data.reader import read_prices
from varnotes.data.returns import Aligned, align, as_table
from varnotes.portfolio.portfolio import Portfolio

FEWEST = 30  # returns
#: What a return in each unit is multiplied by to give per cent.
UNITS = {"decimal": 100, "percent": 1}
#: The yearly volatilities that are usual in each unit. Between them the unit is in doubt.
_USUAL_SIZES = {"decimal": (0.02, 0.8), "percent": (3, 150)}


@dataclass(frozen=True, eq=False)
class Subject:
    """``returns`` are log returns in per cent, each over ``horizon`` periods.

    ``aligned`` holds the prices, if there are any. ``unit`` is that in which returns were given,
    ``assumption`` says so if it was inferred, and ``heard`` are the warnings on the way.
    """

    name: str
    returns: pd.Series
    frequency: Frequency
    heard: list[str]
    aligned: Aligned | None = None
    portfolio: Portfolio | None = None
    unit: str | None = None
    assumption: str = ""
    horizon: int = 1

    @property
    def real(self) -> bool:
        """Whether the ``prices`` were observed."""
        return self.aligned is not None and self.portfolio is None

    @property
    def prices(self) -> pd.Series:
        """The prices of one series, or else the value of 100 invested at the start."""
        if self.aligned is not None and self.real:
            return dated(self.aligned.prices.iloc[:, 0])
        return 100 * (self.returns.cumsum() / 100).apply(np.exp)


def dated(data: Any) -> Any:
    """A Series or DataFrame with plain dates as its index."""
    if (dates := as_dates(data.index)) is None:
        raise InputError("a report needs dates; pass a Series with dates as its index")
    return data.set_axis(dates)


def read(path: str, column: str | None, weights: Any, unit: str | None) -> Any:
    """The prices in a file: one series, or each that the weights name."""
    if unit is not None:
        raise InputError("a file is read as prices; load returns yourself, and pass the Series")
    if weights is not None and column is not None:
        raise InputError("give column or weights, not both")
    if weights is None:
        return read_prices(path, column)
    if not hasattr(weights, "keys") or not len(weights):
        raise InputError("weights for a file must name its columns, as in {'KO': 0.6, 'XOM': 0.4}")
    table = read_prices(path, list(dict(weights)))
    columns = zip(table, table.attrs["column"], strict=True)
    return {name: table[name].dropna().rename(heading) for name, heading in columns}


def check_distinct(assets: Mapping[Any, pd.Series]) -> None:
    """Refuse two names that found the same column of a file."""
    first: dict[Any, Any] = {}
    for name, prices in assets.items():
        other = first.setdefault(prices.name, name)
        if other != name and prices.equals(assets[other]):
            raise InputError(
                f"{other!r} and {name!r} in {option('weights')} name one asset twice; give it one "
                "weight"
            )


def as_subject(
    data: Any, column: str | None, weights: Any, unit: str | None, heard: list[str]
) -> Subject:
    """Check the data. ``heard`` holds the warnings from reading them."""
    if weights is not None and (column is not None or unit is not None):
        other = option("column" if unit is None else "returns")
        raise InputError(
            f"{option('weights')} need the prices of each asset that they name; leave out {other}"
        )
    portfolio, aligned, name = None, None, "Portfolio"
    with collected() as more:
        if isinstance(data, Portfolio):
            if any(given is not None for given in (weights, column, unit)):
                raise InputError("a Portfolio is complete; leave out weights, column and returns")
            portfolio = copy.copy(data)
            portfolio._holdings = None  # tomorrow's risk is that of today's mix
        elif weights is not None:
            portfolio = Portfolio(data, weights)
        if portfolio is not None:
            _ = portfolio.weights  # refuses holdings that are worth nothing
            aligned, returns = portfolio._aligned, 100 * portfolio.returns
        else:
            series = _one_series(data, column)
            name = _name(series)
            if unit is None:
                aligned = _as_prices(series)
                returns = 100 * aligned.returns().iloc[:, 0]
            else:
                returns = as_series(series, "returns") * UNITS[_as_unit(unit)]
    returns = dated(returns)
    if len(returns) < FEWEST:
        raise InputError(
            f"a report needs at least {FEWEST} returns, and there are {len(returns)}; "
            "use more data, if possible five years or more"
        )
    returns, frequency = as_returns(returns).rename(name), frequency_of(returns.index)
    if unit is not None:
        _check_size(returns, frequency.per_year, unit)
    if aligned is not None and aligned.doubts:  # these are taken one by one from `aligned`
        more = [message for message in more if not message.startswith(aligned.doubts[0])]
    return Subject(name, returns, frequency, [*heard, *more], aligned, portfolio, unit)


def finished(data: Any) -> dict[str, Forecast] | None:
    """The forecasts by label, if the data are a forecast, several of them or a comparison."""
    if isinstance(data, Comparison):
        parts = {k: as_forecasts(one, level=data._level) for k, one in data.forecasts.items()}
        return {str(label): Forecast.join(some) for label, some in parts.items()}
    items = list(data.values()) if isinstance(data, Mapping) else data
    if not any(
        isinstance(x, Forecast) for x in (items if isinstance(items, list | tuple) else [data])
    ):
        return None
    named = labelled(data, method_of)
    for one in named.values():
        method_of(one)  # refuses anything else among them
    return {str(label): one for label, one in named.items()}


def subject_of(forecast: Forecast, unit: str | None) -> Subject:
    """The returns behind the losses of a forecast for one level and side."""
    returns, assumption = SIGNS[forecast.sides[0]] * dated(forecast.loss), ""
    if len(returns) < FEWEST:
        raise InputError(
            f"a report needs at least {FEWEST} losses, and the forecast has {len(returns)}; "
            "pass the prices, with the method in methods"
        )
    per_year = forecast.frequency.per_year / forecast.horizon
    if unit is None:
        size = returns.std() * math.sqrt(per_year)
        unit = next((u for u, (low, high) in _USUAL_SIZES.items() if low <= size <= high), None)
        if unit is None:
            raise InputError(
                f"the losses have a standard deviation of {returns.std():.3g}, which does not show "
                "their unit; set returns to 'decimal' or 'percent'. Losses in money must first be "
                "turned into log returns"
            )
        words = "decimals" if unit == "decimal" else "per cent"
        assumption = (
            f"The losses are taken as log returns in {words}, which makes the volatility "
            f"{size * UNITS[unit]:.0f}% a year. If that is wrong, set returns to their unit, "
            "'decimal' or 'percent'."
        )
    name = forecast.name or "Your forecasts"
    returns = (returns * UNITS[_as_unit(unit)]).rename(name)
    returns.attrs = {}
    _check_size(returns, per_year, unit)
    return Subject(
        name, returns, forecast.frequency, [], unit=unit, assumption=assumption,
        horizon=forecast.horizon,
    )  # fmt: skip


def is_vague(name: str) -> bool:
    """Whether a name, such as "Close", says nothing of the asset."""
    return rank(name) != UNKNOWN


def _name(series: pd.Series) -> str:
    name = "Your series" if series.name is None else str(series.name)
    return series.attrs.get("ticker", name) if is_vague(name) else name


def _one_series(data: Any, column: str | None) -> pd.Series:
    if isinstance(data, dict):
        data = as_table(data)
    if isinstance(data, pd.DataFrame):
        names = [str(name) for name in data.columns]
        if column is None and len(names) != 1:
            raise InputError(
                f"there are {len(names)} series; give {option('weights')}, or set "
                f"{option('column')} to one of {listed(names)}"
            )
        position = 0 if column is None else names.index(as_choice(column, names, "column"))
        return data.iloc[:, position]
    if not isinstance(data, pd.Series):
        raise InputError(
            "a report needs a file's name, a Series or DataFrame with dates, a Portfolio or "
            f"forecasts, not a {type(data).__name__}"
        )
    if column is not None:
        raise InputError("a Series has no columns to choose from; leave out column")
    return data


def _as_prices(series: pd.Series) -> Aligned:
    table = as_table(series)
    if (table < 0).to_numpy().sum() > len(series) / 4:
        raise InputError(
            "a report takes prices, and these look like returns; if they are, "
            + worded("set returns to 'decimal' or 'percent'", "add --returns")
        )
    return align(table)


def _as_unit(unit: Any) -> str:
    return as_choice(unit, UNITS, "unit of returns")


def _check_size(returns: pd.Series, per_year: float, unit: str) -> None:
    """Refuse a standard deviation over 25% a day, or over 50% in any longer period."""
    if returns.std() > 25 * np.clip(math.sqrt(250 / per_year), 1, 2):
        remedy = "if they are in per cent, " + worded("set returns to 'percent'", "add --percent")
        raise InputError(
            f"the returns would have a standard deviation of {returns.std():,.0f}%; "
            + (remedy if unit == "decimal" else "check that they are not sums of money")
        )
