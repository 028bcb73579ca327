"""Angelidis and Benos, Value-at-Risk for Greek Stocks.

The index is replicated on the paper's dates. The stocks are to be had only from 2000 to May 2013,
and Emporiki not at all, so the protocol is run again on that period, with Piraeus in Emporiki's
place and nine stocks as the large portfolio. Returns are in per cent.
"""

import pandas as pd

from varnotes.apps.studies._greek_stocks.comparison import add_backtests, add_descriptives
from varnotes.apps.studies._greek_stocks.descriptives import engle_ng, summary
from varnotes.apps.studies._greek_stocks.protocol import as_published, forecasts, select
from varnotes.apps.studies._greek_stocks.screening import bridge, equal_weights, screen
from varnotes.apps.studies._ledger import PercentLedger
from varnotes.apps.studies._market import Market
from varnotes.apps.studies.result import Findings
from varnotes.core.forecast import Forecast
from varnotes.data.returns import log_returns

PAPER, LATER = ("1991-01-02", "2003-12-18"), ("2000-01-03", "2013-05-23")
#: Each stock with its stand-in. The first four are studied singly and form the small portfolio.
STOCKS = {
    "alpha_bank": "BAC",
    "piraeus": "GE",
    "nbg": "JPM",
    "titan": "HD",
    "eurobank": "AMD",
    "ote": "MSFT",
    "hellenic_petroleum": "XOM",
    "viohalco": "CVX",
    "intracom": "BBY",
}
#: Days that the index file lacks, although the stocks' files show trading.
LACKING = ["2000-08-31", "2001-08-21", "2001-09-11", "2001-09-12", "2001-09-13", "2001-09-14"]
#: The index's return on this day is that of a whole week.
WEEK = pd.Timestamp("2001-09-17")
#: The methods that are also run on the prices as they come. They need one set of fits.
UNSCREENED = ["VC", "RM", "G-N", "HS", "FHS", "EVT"]


def run(market: Market) -> Findings:
    index = market.prices("athex", PAPER[0], LATER[1])
    stocks = {name: market.prices(name, *LATER, spare=spare) for name, spare in STOCKS.items()}
    prices, names = pd.DataFrame(stocks), {key: str(one.name) for key, one in stocks.items()}
    screened, rules = screen(prices, bridge(index, prices, LACKING))
    raw = pd.DataFrame({key: 100 * log_returns(one) for key, one in stocks.items()})

    paper, later = (_index_returns(index, span).drop(WEEK) for span in (PAPER, LATER))
    returns = {"index": paper, **_positions(screened, names), "later_index": later}
    unscreened = _positions(raw, names)
    runs: dict[tuple[str, str], dict[str, Forecast]] = {}
    for key, series in returns.items():
        runs[key, "corrected"] = forecasts(series)
        runs[key, "published"] = as_published(runs[key, "corrected"])
    runs |= {(key, "unscreened"): forecasts(one, UNSCREENED) for key, one in unscreened.items()}

    ledger = PercentLedger("greek-stocks")
    if not market.stand_in:
        add_descriptives(ledger, paper)
        add_backtests(ledger, runs["index", "corrected"])

    returns |= {f"{key}_unscreened": series for key, series in unscreened.items()}
    made = {(key, label, kind): f for (key, kind), one in runs.items() for label, f in one.items()}
    selection = pd.concat({key: select(one) for key, one in runs.items()}, names=["series", "run"])
    tables = {
        "descriptives": pd.DataFrame({k: summary(r) | engle_ng(r) for k, r in returns.items()}).T,
        "screening": _removals(raw, rules),
        "selection": selection.reset_index(),
        "flags": _flags(made),
    }
    return Findings("Greek stocks (Angelidis and Benos, 2008)", ledger, tables, made, returns)


def _index_returns(index: pd.Series, span: tuple[str, str]) -> pd.Series:
    return 100 * log_returns(index[index.index.to_series().between(*span)])


def _positions(returns: pd.DataFrame, names: dict[str, str]) -> dict[str, pd.Series]:
    """The four stocks and the two portfolios."""
    four = list(STOCKS)[:4]
    return {key: returns[key].dropna().rename(names[key]) for key in four} | {
        "small": equal_weights(returns[four]).rename("Four stocks"),
        "large": equal_weights(returns).rename("Nine stocks"),
    }


def _removals(raw: pd.DataFrame, rules: pd.DataFrame) -> pd.DataFrame:
    """Every return of the files that the screening removes, with its rule."""
    rows = rules.rename_axis("date").melt(var_name="series", value_name="rule", ignore_index=False)
    rows["return"] = raw.reindex(rules.index).to_numpy().ravel(order="F")
    return rows[(rows["rule"] != "") & rows["return"].notna()].sort_index(kind="stable")


def _flags(made: dict[tuple[str, str, str], Forecast]) -> pd.DataFrame:
    """The days on which a forecast's status is not "ok"."""
    rows = [
        (key, kind, label, status, days)
        for (key, label, kind), forecast in made.items()
        if kind != "published"
        for status, days in forecast.select(0.99, "long").status.value_counts().items()
        if status != "ok"
    ]
    return pd.DataFrame(rows, columns=["series", "run", "method", "status", "days"])
