"""The study's three tests and its ranking."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from varnotes.apps.studies._cdax._protocol import LEVEL
from varnotes.backtests.clustering import independence
from varnotes.backtests.coverage import kupiec
from varnotes.backtests.ranking import distance_ranking

#: The chi-squared values that each statistic must stay below, at a significance of 5%.
CRITICAL = {"kupiec": 3.841, "independence": 3.841, "conditional_coverage": 5.991}
RANKS = ["rate_rank", "cluster_rank", "mean_rank"]


def statistics(hits: np.ndarray, *, calm_eve: bool = False) -> dict[str, float]:
    """A row of Tables 6, 8 and 10. ``calm_eve`` counts the first day as one after a calm day."""
    coverage = kupiec(hits, LEVEL).statistic
    test = independence(np.r_[False, hits] if calm_eve else hits)
    assert test.table is not None
    (n00, n01), (n10, n11) = test.table.to_numpy()
    return {
        "violations": hits.sum(),
        "rate": hits.mean(),
        "pi_0": n01 / (n00 + n01),
        "pi_1": n11 / (n10 + n11),
        "pi": (n01 + n11) / (n00 + n01 + n10 + n11),
        "kupiec": coverage,
        "independence": test.statistic,
        "conditional_coverage": coverage + test.statistic,
    }


def scoreboard(hits: Mapping[str, np.ndarray]) -> pd.DataFrame:
    """From each method's violations: its statistics, whether it passes all three, its ranks."""
    table = pd.DataFrame.from_dict({k: statistics(h) for k, h in hits.items()}, orient="index")
    table["passes"] = (table[list(CRITICAL)] < pd.Series(CRITICAL)).all(axis=1)
    # The ranking looks at the violations alone, so any VaR will do that fails on just those days.
    frames = {
        k: pd.DataFrame({"loss": 1.0, "var": 2.0 * ~h, "level": LEVEL}) for k, h in hits.items()
    }
    ranks = distance_ranking(frames)
    return table.join(ranks[RANKS]).rename_axis("method")


def pattern(days: int, rate: float, pi_1: float) -> np.ndarray:
    """Violations with the counts that two printed rates imply. The tests see nothing else."""
    count = round(rate * days)
    pairs = round(pi_1 * count)
    hits = [False, *[True] * pairs, *[True, False] * (count - pairs)]
    return np.array(hits + [False] * (days - len(hits)))
