"""How the default is chosen on the first period, and what the second must show to confirm it."""

import pandas as pd

from varnotes.apps.studies._synthesis._judging import BENCHMARK, SIGNIFICANCE
from varnotes.backtests.ranking import diebold_mariano

#: A method is in the model confidence set if its p-value is above this.
IN_THE_SET = 0.10
#: Of 18 tests. A perfect method would pass fewer once in 92 times, if the tests were independent.
FEWEST_PASSES = 15
RIVALS = {"historical simulation": "constant-empirical", "RiskMetrics": BENCHMARK}


def choose(league: pd.DataFrame) -> str:
    """Of the methods in the confidence set, that with most passes; at a tie, the lower score."""
    kept = league[league["mcs"] > IN_THE_SET]
    return str(kept.sort_values(["passes", "score"], ascending=[False, True]).index[0])


def confirm(method: str, league: pd.DataFrame, scores: pd.DataFrame) -> pd.DataFrame:
    """Four checks of the chosen ``method``, each with its ``figure`` and whether it is ``met``."""
    mcs, passes = league["mcs"][method], league["passes"][method]
    checks = {
        "stays in the confidence set": (mcs, mcs > IN_THE_SET),
        f"passes at least {FEWEST_PASSES} tests": (passes, passes >= FEWEST_PASSES),
    }
    for name, rival in RIVALS.items():
        test = diebold_mariano(scores[method], scores[rival])
        checks[f"beats {name}"] = (test.pvalue, test.statistic < 0 and test.rejects(SIGNIFICANCE))
    table = pd.DataFrame.from_dict(checks, orient="index", columns=["figure", "met"])
    return table.assign(method=method).rename_axis("check")
