"""A period's backtests, index by index, and one score for all the indices together."""

from collections.abc import Mapping
from typing import TypeAlias

import pandas as pd

from varnotes.backtests.clustering import conditional_coverage, independence
from varnotes.backtests.coverage import kupiec
from varnotes.backtests.ranking import model_confidence_set
from varnotes.backtests.scores import pinball_loss
from varnotes.core.forecast import Forecast

#: By series and method.
Forecasts: TypeAlias = Mapping[tuple[str, str], Forecast]

LEVELS = [0.95, 0.99]
#: RiskMetrics, the yardstick of the scores.
BENCHMARK = "ewma-normal"
SIGNIFICANCE = 0.05


def backtests(forecasts: Forecasts, days: slice) -> pd.DataFrame:
    """By level, method and series: the counts, three chi-squared p-values and the mean VaR."""
    rows = {}
    for (series, method), forecast in forecasts.items():
        for level in LEVELS:
            one = forecast.select(level)
            hits = one.hits.loc[days].to_numpy()
            rows[level, method, series] = {
                "days": len(hits),
                "flagged": (one.status.loc[days] != "ok").sum(),
                "violations": hits.sum(),
                "kupiec": kupiec(hits, level).pvalue,
                "independence": independence(hits).pvalue,
                "conditional_coverage": conditional_coverage(hits, level).pvalue,
                "mean_var": one.var.loc[days].mean(),
            }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis(["level", "method", "series"])


def pooled_scores(forecasts: Forecasts, days: slice) -> pd.DataFrame:
    """A row a date and a column a method, on a scale where the benchmark's mean is 100.

    The pinball losses of each index and level are divided by the benchmark's mean there, so that
    no market counts for more by being volatile. Those of one date are then added up, so that a
    crash in nine markets is one observation and not nine.
    """
    total = pd.DataFrame()
    for series in dict.fromkeys(series for series, _ in forecasts):
        for level in LEVELS:
            made = {m: f.select(level) for (key, m), f in forecasts.items() if key == series}
            daily = pd.DataFrame({m: pinball_loss(f.loss, f.var, level) for m, f in made.items()})
            daily = daily.loc[days] / daily.loc[days, BENCHMARK].mean()
            total = daily if total.empty else total.add(daily, fill_value=0)
    return 100 * total / total[BENCHMARK].mean()


def league(tests: pd.DataFrame, scores: pd.DataFrame) -> pd.DataFrame:
    """By method: its ``passes`` of conditional coverage, mean ``score`` and ``mcs`` p-value."""
    passes = (tests["conditional_coverage"] > SIGNIFICANCE).groupby("method").sum()
    table = pd.DataFrame(model_confidence_set(scores))
    return table[["score", "pvalue"]].rename(columns={"pvalue": "mcs"}).assign(passes=passes)
