"""Sazdanoska (2017): nine methods on seven stock indices, with forecasts from 2007 to 2016.

Forecasts are keyed by series, method and run, as ``("dax", "EGARCH-t", "published")``. The runs are
``published``, ``scaled`` and ``corrected``; the last also has three methods with skewed tails.
"""

import warnings
from typing import Any

import pandas as pd

from varnotes._base.errors import VarnotesWarning
from varnotes.apps.studies._ledger import PercentLedger
from varnotes.apps.studies._market import Market
from varnotes.apps.studies._seven_indices import _entries, _figures, _protocol
from varnotes.apps.studies.result import Findings
from varnotes.core.forecast import Forecast
from varnotes.data.datasets import example
from varnotes.data.returns import log_returns

_FIRST, _START, _LAST = "2001-09-26", "2007-01-01", "2016-09-27"
#: Each series' name in the ledger, and its stand-in.
_SERIES = {
    "sp500": ("S&P 500", "sp500"),
    "nasdaq": ("NASDAQ", "nasdaq"),
    "eurostoxx50": ("EURO STOXX 50", "sp500"),
    "ftse100": ("FTSE 100", "sp500"),
    "dax": ("DAX", "nasdaq"),
    "cac40": ("CAC 40", "sp500"),
    "athex": ("Athens", "nasdaq"),
}
#: Days with a row in the file although the exchange was shut: two Good Fridays, and Greek
#: Independence Day. Without them every series has the published number of returns.
_HOLIDAYS = {"nasdaq": ["2002-03-29", "2013-03-29"], "athex": ["2009-03-25"]}


def run(market: Market) -> Findings:
    files = {key: market.prices(key, _FIRST, _LAST, spare=s) for key, (_, s) in _SERIES.items()}
    ledger = PercentLedger("seven-indices")
    returns, described, rows, made = {}, {}, {}, {}
    forecasts: dict[Any, Forecast] = {}
    for key, (series, spare) in _SERIES.items():
        shut = [] if market.stand_in else _HOLIDAYS.get(key, [])
        prices, name = files[key].drop(pd.to_datetime(shut)), str(files[key].name)
        returns[key], start = 100 * log_returns(prices), market.date(key, _START)
        described[name] = _entries.enter_tests(ledger, series, prices, returns[key])

        source = spare if market.stand_in else key  # a stand-in that serves twice is fitted once
        if source not in made:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", ".*flagged in status", VarnotesWarning)
                made[source] = _protocol.forecasts(returns[key], start)
        runs = {label: dict(methods) for label, methods in made[source].items()}
        if key == "sp500":  # its published HS and MA figures are those of simple returns
            simple = _protocol.windowed(100 * prices.pct_change().dropna(), start)
            runs["published"] |= simple
            runs["scaled"] |= simple
        others = _bundled_nasdaq(start) if key == "nasdaq" else {}

        for level in _protocol.LEVELS:
            for method, theirs in runs["published"].items():
                versions = theirs, runs["corrected"][method], others.get(method)
                chosen: list[Any] = [f and f.select(level) for f in versions]
                _entries.enter_backtest(ledger, *chosen, series=series, method=method)
        for label, methods in runs.items():
            for method, forecast in methods.items():
                forecasts[key, method, label] = forecast
                for level in _protocol.LEVELS:
                    rows[label, level, method, key] = _summary(forecast.select(level))
    backtests = pd.DataFrame.from_dict(rows, orient="index")
    tables = {
        "descriptives": pd.DataFrame(described),
        "backtests": backtests.rename_axis(["run", "level", "method", "series"]),
    }
    return Findings("Seven indices (Sazdanoska, 2017)", ledger, tables, forecasts, returns)


def _bundled_nasdaq(start: pd.Timestamp) -> dict[str, Forecast]:
    """The methods without a fit, on a second vendor's closes."""
    prices = example("nasdaq").loc[_FIRST:_LAST]
    assert isinstance(prices, pd.Series)
    return _protocol.windowed(100 * log_returns(prices), start)


def _summary(forecast: Forecast) -> dict[str, float]:
    return {
        "days": len(forecast.hits),
        "flagged": (forecast.status != "ok").sum(),
        "mean_var": forecast.var.mean(),
        **_figures.coverage(forecast.hits, forecast.levels[0]),
    }
