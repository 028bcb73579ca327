"""Faults that show only in the run of a file's dates."""

import datetime as dt
import re
from itertools import pairwise

from varnotes._base.checks import days
from varnotes._base.dates import from_stamp, is_stamp

_AFTERNOON_IN_UTC = re.compile(r"[T ](1[3-9]|2\d):[03]0(:00(\.0+)?)? ?(Z|UTC|GMT|\+00(:?00)?)$")


def mend_dates(dates: list[dt.date], cells: dict[int, str]) -> tuple[list[dt.date], list[str]]:
    """The dates as they were meant, and a phrase for each repair or doubt."""
    if len(dates) < 10:
        return dates, []
    weekdays = {date.weekday() for date in dates}
    if weekdays == {6, 0, 1, 2, 3} and all(map(_eastern_midnight, cells.values())):
        doubt = "the dates, each moved to the next day: they were the exchange's midnights in UTC"
        return [date + dt.timedelta(1) for date in dates], [doubt]
    if len(weekdays) == 5 and max(weekdays) > 4 and all(map(is_stamp, cells.values())):
        return dates, [f"the dates from {dates[0]}, which are numbers and include weekends"]
    if _ordered(dates):
        return dates, []
    # A spreadsheet set for another country turns 03/04 into the wrong date, and leaves 13/04 alone.
    swapped = [dt.date(d.year, d.day, d.month) if d.day <= 12 else d for d in dates]
    if _ordered(swapped):
        first = next(new for new, old in zip(swapped, dates, strict=True) if new != old)
        doubt = f"the dates up to the 12th, such as {first}, whose day and month were swapped back"
        return swapped, [doubt + " to put the rows in order"]
    lines = list(cells)
    strays = [
        f"{here} (line {lines[i]})"
        for i, (before, here, after) in enumerate(zip(dates, dates[1:], dates[2:], strict=False), 1)
        if abs(after - before).days <= 7 < abs(here - before).days
        and not min(before, after) <= here <= max(before, after)
    ]
    rising = sum(a < b for a, b in pairwise(dates)) / (len(dates) - 1)
    shuffled = 0.2 < rising < 0.8
    return dates, [f"a date out of order, {days(strays)}"] if strays and not shuffled else []


def _eastern_midnight(cell: str) -> bool:
    return bool(_AFTERNOON_IN_UTC.search(from_stamp(cell) if is_stamp(cell) else cell))


def _ordered(dates: list[dt.date]) -> bool:
    return all(a <= b for a, b in pairwise(dates)) or all(a >= b for a, b in pairwise(dates))
