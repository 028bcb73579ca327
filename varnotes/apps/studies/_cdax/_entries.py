"""The ledger's entries."""

from typing import Any

import numpy as np
import pandas as pd

from varnotes.apps.studies._cdax._protocol import CALM, CRISIS, DAYS, LEVEL, METHODS, SIMULATED
from varnotes.apps.studies._cdax._scoring import CRITICAL, RANKS, pattern, scoreboard, statistics
from varnotes.apps.studies._ledger import Cause, Ledger, agreement
from varnotes.backtests.coverage import kupiec_region
from varnotes.diagnostics.dependence import ljung_box
from varnotes.diagnostics.distribution import describe, jarque_bera

_LAGS = (5, 10, 20)
_DIGIT = Cause("A digit of 0.064828, the return of 2003-01-02, is missing", seen="Appendix C")
_REPEAT = Cause("Table 9 repeats the ranks of the whole period", seen="Table 5")
_CHANCE = "Any agreement with Table 9 is by chance."
_UNDERFLOW = Cause("A likelihood with so many violations underflows", seen="equations 3.5 and 3.11")


def descriptives(returns: pd.Series) -> dict[str, float]:
    """A column of Tables 3 and 4, and the Ljung-Box statistics of the returns themselves."""
    moments = describe(returns).iloc[:, 0]
    return {
        "observations": len(returns),
        **{key: moments[key] for key in ("min", "mean", "max", "std", "skewness")},
        "excess_kurtosis": moments["excess_kurtosis"],
        "jarque_bera": jarque_bera(returns).statistic,
        **{f"ljung_box_{k}": ljung_box(returns, k).statistic for k in _LAGS},
        **{f"ljung_box_squares_{k}": ljung_box(returns, k, squared=True).statistic for k in _LAGS},
    }


def enter_regions(ledger: Ledger) -> None:
    """Table 1: the nearest counts on each side that Kupiec's test rejects."""
    for days in (250, 500, 1000, 1250, 1500, 2750):
        fewest, most = kupiec_region(days, LEVEL)
        for quantity, count in {"kupiec_too_few": fewest - 1, "kupiec_too_many": most + 1}.items():
            ledger.add(quantity, count, kind="count", sample=f"{days} days", level=LEVEL)


def enter_descriptives(ledger: Ledger, sample: str, theirs: pd.Series, ours: pd.Series) -> None:
    """Tables 3 and 4, from the returns of the dates that they cover and of the stated period."""
    corrected = descriptives(ours)
    for quantity, value in descriptives(theirs).items():
        cause = _DIGIT if (sample, quantity) == (CALM, "max") else None
        note = "Neither returns nor their squares give this." * quantity.startswith("ljung_box")
        ledger.add(
            quantity, value, corrected[quantity], cause=cause, note=note, series="CDAX",
            sample=sample,
        )  # fmt: skip


def _place(sample: str, method: str) -> dict[str, Any]:
    return {"series": "CDAX", "sample": sample, "method": method, "level": LEVEL, "side": "long"}


def implied(ledger: Ledger, sample: str) -> pd.DataFrame:
    """What our tests and our ranking make of the published counts."""
    hits = {
        m: pattern(
            DAYS[sample], *(ledger.published(q, **_place(sample, m)) for q in ("rate", "pi_1"))
        )
        for m in METHODS
    }
    table = scoreboard(hits)
    for method in METHODS:
        # Six rows count n - 1 transitions in n days, as the package does. The others count n.
        if sample == CRISIS or not method.startswith("HS"):
            row = statistics(hits[method], calm_eve=True)
            table.loc[method, list(row)] = np.array(list(row.values()))
    return table


def enter_backtests(
    ledger: Ledger,
    sample: str,
    theirs: pd.DataFrame,
    reproduced: pd.DataFrame,
    corrected: pd.DataFrame,
) -> None:
    """Tables 5 to 10. A row has two counts, of violations and of pairs, and the rest follows."""
    days = DAYS[sample]
    rows: list[Any] = [table.to_dict("index") for table in (reproduced, corrected, theirs)]
    for method in METHODS:
        at = _place(sample, method)
        ours, right, given = (table[method] for table in rows)
        note = "The study gives no settings for its simulation." * (method in SIMULATED)
        count = int(given["violations"])
        for key, n in {"rate": days, "pi": days, "pi_0": days - count, "pi_1": count}.items():
            ledger.add(key, ours[key], right[key], kind="rate", days=n, note=note, **at)
        # What rests on both counts follows the pairs, unless the violations are too far off.
        agrees = agreement(f"{given['rate']:.4f}", ours["rate"], "rate", days) != "open"
        for key in [*CRITICAL, *RANKS]:
            basis = "pi_1" if agrees and key not in ("kupiec", "rate_rank") else "rate"
            cause = _UNDERFLOW if np.isnan(ledger.published(key, **at)) else None
            if sample == CRISIS and key in RANKS:
                ledger.add(key, ours[key], right[key], cause=_REPEAT, note=_CHANCE, **at)
            else:
                ledger.add(
                    key, ours[key], right[key], follows=(basis, given[key]), cause=cause, **at
                )
