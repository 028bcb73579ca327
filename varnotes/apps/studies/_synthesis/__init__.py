"""One protocol over the nine indices of the five studies: choose up to 2012, confirm after it.

Returns are in per cent. Forecasts are keyed by series and method, as ``("dax", "gjr-skewt")``.
"""

import warnings

import pandas as pd

from varnotes._base.errors import VarnotesWarning
from varnotes.apps.studies._market import Market
from varnotes.apps.studies._slips import forecast_all
from varnotes.apps.studies._synthesis._judging import LEVELS, backtests, league, pooled_scores
from varnotes.apps.studies._synthesis._rule import choose, confirm
from varnotes.apps.studies.result import Findings
from varnotes.core.forecast import Forecast
from varnotes.data.returns import log_returns

_FIRST, _START, _LAST = "1998-07-01", "2003-01-01", "2022-12-31"
_CHOICE, _CONFIRMATION = "2003-2012", "2013-2022"
#: Each index with its stand-in.
_SERIES = {
    "sp500": "sp500",
    "nasdaq": "nasdaq",
    "ftse100": "sp500",
    "eurostoxx50": "sp500",
    "dax": "nasdaq",
    "cdax": "nasdaq",
    "cac40": "sp500",
    "omxs30": "nasdaq",
    "athex": "nasdaq",
}
_METHODS = [
    f"{volatility}-{tail}"
    for volatility in ("constant", "ewma", "garch", "gjr", "egarch")
    for tail in ("normal", "t", "skewt", "empirical", "gpd")
]


def run(market: Market) -> Findings:
    """The years before 2003 serve only to fill the first windows."""
    files = {key: market.prices(key, _FIRST, _LAST, spare=s) for key, s in _SERIES.items()}
    returns = {key: daily_returns(prices) for key, prices in files.items()}
    if not market.stand_in:  # the file lacks the four days before, so this return is a week's
        returns["athex"] = returns["athex"].drop(pd.Timestamp("2001-09-17"))

    made: dict[str, dict[str, Forecast]] = {}
    forecasts: dict[tuple[str, str], Forecast] = {}
    for key, spare in _SERIES.items():
        source = spare if market.stand_in else key  # a stand-in that serves twice is fitted once
        if source not in made:
            made[source] = _forecasts(returns[key])
        forecasts |= {(key, method): forecast for method, forecast in made[source].items()}

    periods = {period: slice(*period.split("-")) for period in (_CHOICE, _CONFIRMATION)}
    tests = {period: backtests(forecasts, days) for period, days in periods.items()}
    scores = {period: pooled_scores(forecasts, days) for period, days in periods.items()}
    leagues = {period: league(tests[period], scores[period]) for period in periods}
    default = choose(leagues[_CHOICE])
    tables = {
        "backtests": pd.concat(tests, names=["period"]).sort_index(),
        "daily scores": pd.concat(scores.values()),
        "league": pd.concat(leagues, names=["period"]),
        "confirmation": confirm(default, leagues[_CONFIRMATION], scores[_CONFIRMATION]),
    }
    return Findings("One protocol over nine indices", None, tables, forecasts, returns)


def daily_returns(prices: pd.Series) -> pd.Series:
    """Log returns in per cent. A close that repeats the one before is taken for a holiday."""
    return 100 * log_returns(prices[prices.diff() != 0])


def _forecasts(returns: pd.Series) -> dict[str, Forecast]:
    """Every method with the package's defaults, refitted daily on 1,000 days."""
    start = max(pd.Timestamp(_START), returns.index[1000])  # the bundled NASDAQ begins in 1999
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*flagged in status", VarnotesWarning)
        return forecast_all(returns, {name: name for name in _METHODS}, level=LEVELS, start=start)
