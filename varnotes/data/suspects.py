"""Prices that can be read but deserve a second look."""

import numpy as np
import pandas as pd

from varnotes._base.checks import day, days
from varnotes._base.errors import warn

#: A three-for-two split moves a price by a factor of 1.5; the crash of 1987 moved the S&P by 1.26.
JUMP = 1.45
#: Vendors repeat a price over holidays, but for less than a trading week.
STALE = 5
#: Calendar days. Markets close for up to twelve at the lunar new year.
GAP = 14


def suspects(prices: pd.Series) -> list[str]:
    """A phrase, with dates, for each kind of fault that ascending positive prices show."""
    dates, values = pd.DatetimeIndex(prices.index), prices.to_numpy()
    ratios = values[1:] / values[:-1]
    jumps = [
        f"{day(dates[i + 1])} ({values[i]:g} to {values[i + 1]:g})"
        for i in np.flatnonzero(np.abs(np.log(ratios)) > np.log(JUMP)).tolist()
    ]
    edges = np.flatnonzero(np.diff(np.r_[0, ratios == 1, 0])).reshape(-1, 2)
    stale = [f"{day(dates[i])} to {day(dates[j])}" for i, j in edges if j - i >= STALE]
    steps = np.diff(dates.to_numpy()) / np.timedelta64(1, "D")
    longest = max(GAP, 3 * np.median(steps)) if len(steps) else GAP
    before = np.flatnonzero(steps > longest).tolist()
    gaps = [f"{day(dates[i])} to {day(dates[i + 1])}" for i in before]
    kinds = {
        "a jump that may be a split, a change of unit or a bad price on": jumps,
        "a price that does not move from": stale,
        "a gap from": gaps,
    }
    return [f"{kind} {days(found)}" for kind, found in kinds.items() if found]


def report(source: object, doubts: list[str], what: str = "price") -> None:
    """Name all the doubts about one series in one warning."""
    if doubts:
        warn(f"{source}: check {'; '.join(doubts)}. No {what} was changed.")
