"""Shabo (2025): nine methods on ten years of the S&P 500, and on 2020 alone.

A figure that the thesis prints in several tables has one row in the ledger. Its Table 1 is quoted
from Kupiec (1995), and has none.
"""

import numpy as np
import pandas as pd

from varnotes.apps.studies._ledger import Cause, Ledger
from varnotes.apps.studies._market import Market
from varnotes.apps.studies._sp500._methods import LEVELS, METHODS, as_published, corrected
from varnotes.apps.studies.result import Findings
from varnotes.backtests.clustering import conditional_coverage
from varnotes.backtests.coverage import kupiec
from varnotes.data.returns import log_returns
from varnotes.diagnostics.distribution import describe, shapiro_wilk

SERIES, WHOLE = "S&P 500", "2018-2024"
SAMPLES = {WHOLE: slice(None), "2020": slice("2020", "2020")}
COLLAPSE = "A possible cause: only the newest scenario is kept, so the VaR is the day's own loss"


def descriptives(returns: pd.Series) -> pd.Series:
    """The thesis's Table 2, and its test of normality."""
    moments, test = describe(returns).iloc[:, 0], shapiro_wilk(returns)
    figures: dict[str, float] = {"observations": len(returns), "missing": returns.isna().sum()}
    figures |= {name: moments[name] for name in ("mean", "std", "skewness", "excess_kurtosis")}
    quartiles = ["min", "lower_quartile", "median", "upper_quartile", "max"]
    figures |= dict(zip(quartiles, returns.quantile(np.linspace(0, 1, 5)), strict=True))
    return pd.Series(figures | {"shapiro_wilk": test.statistic, "shapiro_wilk_pvalue": test.pvalue})


def backtest(hits: pd.Series | np.ndarray, level: float) -> dict[str, float]:
    """The figures of the thesis's Tables 4 to 9, with its chi-squared p-values."""
    figures = {"days": len(hits), "expected": len(hits) * (1 - level), "violations": hits.sum()}
    for test in (kupiec, conditional_coverage):
        result = test(hits, level)
        figures |= {test.__name__: result.statistic, f"{test.__name__}_pvalue": result.pvalue}
    return figures


def _backtests(hits: pd.DataFrame) -> pd.DataFrame:
    rows = {
        (sample, level, method): backtest(hits[method, level].loc[days], level)
        for sample, days in SAMPLES.items()
        for level in LEVELS
        for method in METHODS
    }
    return pd.DataFrame(rows).T.rename_axis(["sample", "level", "method"]).sort_index()


def _ledger(
    described: pd.Series, ours: pd.DataFrame, right: pd.DataFrame, collapsed: pd.Series
) -> Ledger:
    from scipy.special import chdtri

    ledger = Ledger("sp500")
    for quantity, value in described.items():
        ledger.add(str(quantity), value, series=SERIES, sample="2014-2024")
    for df, test in enumerate(["kupiec", "conditional_coverage"], 1):
        ledger.add(f"{test}_critical", chdtri(df, 0.05), series=SERIES)

    for key, row, fixed in zip(
        ours.index, ours.to_dict("records"), right.to_dict("records"), strict=True
    ):
        sample, level, method = key
        at = {"series": SERIES, "sample": sample, "level": level}
        ledger.add("expected", row["expected"], fixed["expected"], truncated=True, **at)
        at |= {"method": method, "side": "long"}
        cause = Cause(COLLAPSE, collapsed[method, level]) if method in collapsed else None
        ledger.add("violations", row["violations"], fixed["violations"], cause=cause, **at)
        theirs = backtest(np.arange(row["days"]) < ledger.published("violations", **at), level)
        for name in ("kupiec", "kupiec_pvalue"):
            ledger.add(name, row[name], fixed[name], follows=("violations", theirs[name]), **at)
        for name in ("conditional_coverage", "conditional_coverage_pvalue"):
            ledger.add(name, row[name], fixed[name], **at)
    return ledger


def run(market: Market) -> Findings:
    """Returns and VaR are in per cent; the descriptives, like the thesis's, are decimals."""
    returns = 100 * log_returns(market.prices("sp500", "2014-12-01", "2024-11-29"))
    forecasts = corrected(returns)
    var, collapsed = as_published(returns, forecasts)
    loss = -returns[var.index]
    hits = {(name, c): f.select(c).hits for name, f in forecasts.items() for c in LEVELS}
    described = descriptives(returns / 100)
    ours, right = _backtests(var.lt(loss, axis=0)), _backtests(pd.DataFrame(hits))
    tables = {
        "descriptives": described.to_frame(returns.name),
        "reproduced": ours,
        "corrected": right,
        "reproduced VaR": var,
        "collapsed VaR": collapsed,
    }
    ledger = _ledger(described, ours, right, collapsed.lt(loss, axis=0).sum())
    return Findings("The S&P 500 (Shabo, 2025)", ledger, tables, forecasts, {"sp500": returns})
