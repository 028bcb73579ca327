"""Enter our figures in the ledger, beside the study's."""

import math
from typing import Any

import pandas as pd

from varnotes.apps.studies._ledger import Cause, Ledger
from varnotes.apps.studies._seven_indices import _figures
from varnotes.core.forecast import Forecast

_SIX_COLUMNS = "Table 2 has six columns of p-values for seven indices; we read them from the left."
_OTHER_VENDOR = "Vendors differ on a few closes, so we tried the bundled NASDAQ series"


def enter_tests(ledger: Ledger, series: str, prices: pd.Series, returns: pd.Series) -> pd.Series:
    """Tables 1 to 3 and 11 to 24. Gives our figures for the first three."""
    described = _figures.descriptives(returns)
    for quantity, figure in described.items():
        note = _SIX_COLUMNS * (quantity.startswith("ljung_box") and quantity.endswith("pvalue"))
        kind = "count" if quantity == "observations" else None
        at: dict[str, Any] = {"series": series, "sample": "2001-2016"}
        ledger.add(quantity, figure, kind=kind, truncated=True, note=note, **at)
    tested = {"prices": (prices, prices), "changes": (prices.diff().dropna(), returns)}
    for name, (theirs, ours) in tested.items():
        corrected = _figures.corrected_unit_root(ours)
        for quantity, figure in _figures.unit_root(theirs).items():
            at = {"series": series, "sample": f"2001-2016, {name}"}
            ledger.add(quantity, figure, corrected.get(quantity), **at)
    return pd.Series(described, dtype=float)


def enter_backtest(
    ledger: Ledger, published: Forecast, corrected: Forecast, other: Forecast | None, **at: Any
) -> None:
    """A row of Tables 4 to 10. ``other`` is the published run on another vendor's prices."""
    level, hits = published.levels[0], published.hits
    at |= {"sample": "2007-2016", "level": level, "side": "long"}
    count = ledger.published("violations", **at)
    derived = {} if math.isnan(count) else _figures.coverage(_figures.recounted(hits, count), level)
    proper, elsewhere = _figures.backtest(corrected), other and _figures.backtest(other)
    for quantity, figure in _figures.backtest(published).items():
        follows = quantity in derived and quantity != "violations"
        ledger.add(
            quantity,
            figure,
            proper[quantity],
            kind="percent" if quantity == "rate" else None,
            days=len(hits),
            truncated=True,
            follows=("violations", derived[quantity]) if follows else None,
            cause=Cause(_OTHER_VENDOR, gives=elsewhere[quantity]) if elsewhere else None,
            **at,
        )
