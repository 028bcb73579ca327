"""The index's published figures beside ours.

The figures are the index's rows of Tables 3 to 8. Our copy of the tables has lost cells, so these
are left out:

- Conditional coverage has thirteen p-values for fourteen methods. A p-value must fit the method's
  count of violations, which places all thirteen at 99% (T-N's is the lost one). At 97.5% it cannot
  place the zeros of the six t models and HS.
- The rows of Tables 7 and 8 whose cells do not stand under the methods that passed the first
  stage: 97.5% long, 99% short, and the statistic at 99% long.

Table 9 holds no figures, and Table 2 none that depend on data.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from varnotes.apps.studies._greek_stocks.descriptives import engle_ng, summary
from varnotes.apps.studies._greek_stocks.protocol import as_published, loss_statistic, select
from varnotes.apps.studies._ledger import Ledger
from varnotes.backtests.coverage import kupiec
from varnotes.core.forecast import Forecast

SERIES, DAYS = "Athens General", 2234
_BACKTEST: dict[str, Any] = {"series": SERIES, "sample": "1995-2003"}
#: The method against which the paper's Diebold-Mariano statistics are legible, and where.
_BEST, _CASE = "E-N", (0.975, "short")


def add_descriptives(ledger: Ledger, returns: pd.Series) -> None:
    """Tables 3 and 4."""
    ours = summary(returns) | engle_ng(returns, rises=True)
    right = ours | engle_ng(returns)
    for quantity, value in ours.items():
        ledger.add(quantity, value, right[quantity], series=SERIES, sample="1991-2003")


def add_backtests(ledger: Ledger, corrected: Mapping[str, Forecast]) -> None:
    """Tables 5 to 8."""
    tables = [_backtests(run) for run in (as_published(corrected), corrected)]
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
