"""Angelidis and Benos, Value-at-Risk for Greek Stocks.

The index is replicated on the paper's dates. The stocks are to be had only from 2000 to May 2013,
and Emporiki not at all, so the protocol is run again on that period, with Piraeus in Emporiki's
place and nine stocks as the large portfolio. Returns are in per cent.

The ledger has the index's rows of Tables 3 to 8. Our copy of the tables has lost cells, so these
are left out:

- Conditional coverage has thirteen p-values for fourteen methods. A p-value must fit the method's
  count of violations, which places all thirteen at 99% (T-N's is the lost one). At 97.5% it cannot
  place the zeros of the six t models and HS.
- The rows of Tables 7 and 8 whose cells do not stand under the methods that passed the first
  stage: 97.5% long, 99% short, and the statistic at 99% long.

Table 9 holds no figures, and Table 2 none that depend on data.
"""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from varnotes.apps.studies.common import WEEK, forecast_flagged, moments, unscaled_t, without_mean
from varnotes.apps.studies.ledger import Ledger, PercentLedger
from varnotes.apps.studies.result import Findings, Market
from varnotes.backtests.coverage import kupiec
from varnotes.backtests.ranking import diebold_mariano, two_stage
from varnotes.backtests.scores import angelidis_benos_loss, pinball_loss
from varnotes.core.forecast import Forecast
from varnotes.data.returns import log_returns
from varnotes.diagnostics.dependence import ljung_box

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

LEVELS, SIDES = [0.975, 0.99], ["long", "short"]
#: By the paper's labels, in the order of its tables. Its TARCH is our GJR.
METHODS = {
    "VC": "vc",
    "RM": "riskmetrics",
    **{
        f"{letter}-{label}": f"{volatility}-{tail}"
        for label, tail in {"N": "normal", "T": "t", "ST": "skewt"}.items()
        for letter, volatility in {"G": "garch", "E": "egarch", "T": "gjr"}.items()
    },
    "HS": "hs",
    "FHS": "fhs",
    "EVT": "garch-hill",
}
#: The methods that are also run on the prices as they come. They need one set of fits.
UNSCREENED = ["VC", "RM", "G-N", "HS", "FHS", "EVT"]

SERIES, DAYS = "Athens General", 2234
_BACKTEST: dict[str, Any] = {"series": SERIES, "sample": "1995-2003"}
#: The method against which the paper's Diebold-Mariano statistics are legible, and where.
_BEST, _CASE = "E-N", (0.975, "short")

#: The days over which the screening finds a stock's usual own move.
SPAN = 61
#: Multiples of the usual own move, for each leg of a spike and for a lasting jump.
SPIKE, JUMP = 6, 12
#: Per cent. A lasting jump must also be this large: calm stocks do leap by 10% on news.
LEAST_JUMP = 15
#: When this many stocks spike at once, none of that day's closes is trusted.
CROWD = 3


def screen(prices: pd.DataFrame, index: pd.Series) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Log returns in per cent, blank where a rule removes them, and the name of that rule.

    The rules take a vendor's faults out and leave the crisis in. A stock's own move is its return
    less the index's. Its usual size is the median absolute own move over the 61 days centred on
    the day, so that a move counts as odd only beside its neighbours. The rules use closes alone,
    so they cannot tell a split from a collapse in calm times. They never replace a return.

    - ``filled day``: the index has no close, or fewer than a third of the stocks' closes moved.
      The next return starts from the day before.
    - ``gap``: the return spans a day on which the index moved, or on which the stock has no close.
    - ``bad tick``: an odd own move and its odd reversal on the next day.
    - ``split``: a large odd own move that lasts, as from a split, bonus or rights issue.
    """
    moved = prices.ffill().diff().ne(0) & prices.notna()
    filled = (moved.mean(axis=1) < 1 / 3) | ~prices.index.isin(index.index)
    kept = prices.index[~filled]
    returns = 100 * prices.loc[kept].apply(np.log).diff().iloc[1:]
    own = returns.sub(100 * index.loc[kept].apply(np.log).diff().iloc[1:], axis=0)

    skipped = index[index.diff().ne(0)].loc[kept[0] : kept[-1]].index.difference(kept)
    gap = returns.isna()
    gap.iloc[returns.index.searchsorted(skipped)] = True

    size = own / own.abs().rolling(SPAN, center=True, min_periods=1).median()
    after = size.shift(-1)
    spike = (size.abs() > SPIKE) & (after.abs() > SPIKE) & (size * after < 0)
    spike.loc[spike.sum(axis=1) >= CROWD] = True
    tick = spike | spike.shift(fill_value=False)
    split = (size.abs() > JUMP) & (own.abs() > LEAST_JUMP)

    rules = pd.DataFrame("filled day", prices.index[1:], prices.columns)
    rules.loc[kept[1:]] = np.select([gap, tick, split], ["gap", "bad tick", "split"], "")
    return returns.reindex(rules.index).where(rules == ""), rules


def equal_weights(returns: pd.DataFrame) -> pd.Series:
    """The log return, in per cent, of equal sums in the stocks that have a return that day."""
    return 100 * (returns / 100).apply(np.exp).mean(axis=1).apply(np.log).dropna()


def bridge(index: pd.Series, prices: pd.DataFrame, days: list[str]) -> pd.Series:
    """The index, with a guess for those of the ``days`` that it lacks and the stocks have.

    Across a gap it follows the stocks' mean log price, tilted to meet its next true close.
    """
    dates = index.index.union(prices.index.intersection(pd.to_datetime(days)))
    logs = index.apply(np.log).reindex(dates)
    stocks = prices.ffill().apply(np.log).mean(axis=1).reindex(dates)
    return logs.fillna(stocks + (logs - stocks).interpolate()).apply(np.exp)


def summary(returns: pd.Series) -> dict[str, float]:
    """Table 3. Its kurtosis is three for the normal."""
    return {
        **moments(returns, "mean median max min std skewness kurtosis jarque_bera"),
        "ljung_box_squares": ljung_box(returns, 10, squared=True).statistic,
        "observations": len(returns),
    }


def engle_ng(returns: pd.Series, *, rises: bool = False) -> dict[str, float]:
    """Table 4: `sign_bias`'s regression in decimals, with White's errors and a Wald test.

    With S = 1 after a fall, e_t^2 = phi0 + phi1 S + phi2 S e_(t-1) + phi3 (1 - S) e_(t-1) + error.
    The published coefficients are what one gets if S marks ``rises`` instead.
    """
    from statsmodels.regression.linear_model import OLS

    shocks = (returns - returns.mean()).to_numpy() / 100
    past = shocks[:-1]
    marked = past > 0 if rises else past < 0
    terms = np.column_stack([np.ones(len(past)), marked, marked * past, ~marked * past])
    fit = OLS(shocks[1:] ** 2, terms).fit(cov_type="HC1")
    return {
        **{f"phi{i}": value for i, value in enumerate(fit.params)},
        **{f"phi{i}_std_error": value for i, value in enumerate(fit.bse)},
        "engle_ng": float(fit.wald_test(np.eye(4)[1:], use_f=False, scalar=True).statistic),
    }


def forecasts(returns: pd.Series, labels: Iterable[str] = METHODS) -> dict[str, Forecast]:
    """Daily refits on 1,000 days. As in the paper's equations, no mean is added to the VaR."""
    methods = {label: METHODS[label] for label in labels}
    made = forecast_flagged(returns, methods, level=LEVELS, side=SIDES, window=1000)
    # HS is a quantile of the returns themselves, so it has no mean to leave out.
    return {label: f if label == "HS" else without_mean(f, returns) for label, f in made.items()}


def as_published(corrected: Mapping[str, Forecast]) -> dict[str, Forecast]:
    """The same forecasts with t quantiles that are not scaled to unit variance."""
    return {label: unscaled_t(f) if "nu" in f.params else f for label, f in corrected.items()}


def select(made: Mapping[str, Forecast]) -> pd.DataFrame:
    """`two_stage` by level, side and method, with the violations and two more losses.

    ``rate`` is in per cent. ``total_loss`` is on the paper's scale, a sum over returns as decimals.
    """
    table = pd.DataFrame(two_stage(made)).reset_index().set_index(["level", "side", "method"])
    rows = {}
    for level, side, label in table.index:
        one = made[label].select(level, side)
        rows[level, side, label] = {
            "days": len(one.hits),
            "violations": one.hits.sum(),
            "rate": 100 * one.hits.mean(),
            "mean_var": one.var.mean(),
            "pinball": pinball_loss(one.loss, one.var, level).mean(),
        }
    table = pd.DataFrame(list(rows.values()), table.index).join(table)
    return table.assign(total_loss=table["score"] * table["days"] / 100**2)


def loss_statistic(first: Forecast, second: Forecast, level: float, side: str) -> float:
    """Diebold and Mariano's statistic on the paper's loss: negative if the first is the better."""
    pair = (f.select(level, side) for f in (first, second))
    return diebold_mariano(*(angelidis_benos_loss(f.loss, f.var, level) for f in pair)).statistic


def add_backtests(
    ledger: Ledger, published: Mapping[str, Forecast], corrected: Mapping[str, Forecast]
) -> None:
    """Tables 5 to 8."""
    tables = [_backtests(run) for run in (published, corrected)]
    for row, (level, side, method) in enumerate(tables[0].index):
        at = _BACKTEST | {"method": method, "level": level, "side": side}
        count = round(ledger.published("violation_rate", **at) * DAYS / 100)
        on_count = kupiec(np.arange(DAYS) < count, level).pvalue
        rules: dict[str, dict[str, Any]] = {
            "violation_rate": {"kind": "percent", "days": DAYS},
            "kupiec_pvalue": {"follows": ("violation_rate", on_count)},
        }
        for quantity in tables[0].columns:
            value, proper = (table[quantity].iloc[row] for table in tables)
            ledger.add(quantity, value, proper, **rules.get(quantity, {}), **at)


def _backtests(made: Mapping[str, Forecast]) -> pd.DataFrame:
    """The quantities of Tables 5 to 8, by level, side and method."""
    names = {
        "rate": "violation_rate",
        "kupiec": "kupiec_pvalue",
        "conditional_coverage": "conditional_coverage_pvalue",
        "total_loss": "quantile_loss",
    }
    table = select(made)[list(names)].rename(columns=names)
    against = {(*_CASE, label): loss_statistic(made[_BEST], f, *_CASE) for label, f in made.items()}
    return table.assign(diebold_mariano=[against.get(key, np.nan) for key in table.index])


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
        ours = summary(paper) | engle_ng(paper, rises=True)
        ledger.add_all(ours, engle_ng(paper), series=SERIES, sample="1991-2003")
        add_backtests(ledger, runs["index", "published"], runs["index", "corrected"])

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
