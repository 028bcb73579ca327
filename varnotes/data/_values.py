"""From the cells of one series to its numbers by date."""

import re
from collections import Counter

import numpy as np
import pandas as pd

from varnotes._base.checks import day, days
from varnotes._base.dates import is_date, parse_dates
from varnotes._base.errors import InputError
from varnotes.data._columns import key, listed
from varnotes.data._layout import is_heading
from varnotes.data._numbers import find_decimal, is_missing, is_number, parse_numbers
from varnotes.data._order import mend_dates
from varnotes.data._rows import sample
from varnotes.data._suspects import suspects
from varnotes.data._table import Place, Table

#: Times the median size of a return. The crash of 1987 was 45 times the S&P 500's.
OUTLIER = 75


class Values:
    """Reads the series of a table."""

    def __init__(self, table: Table, dayfirst: bool | None, decimal: str | None) -> None:
        self.table, self._dayfirst, self._decimal = table, dayfirst, decimal
        self._what = "return" if table.returns else "price"
        self._others = [cell for row in sample(table.body) for cell in row.cells[:50]]
        self._last: tuple[dict[int, str], pd.DatetimeIndex, list[str]] | None = None

    def series(self, wanted: str | None) -> tuple[pd.Series, list[str]]:
        """One series on ascending dates, and a phrase for each thing to warn of."""
        place = self.table.find(wanted)
        dates, numbers, blanks, doubts = self._cells(place)
        decimal = self._decimal or find_decimal(numbers, self._others, self.table.separator)
        found = pd.DataFrame({"line": list(numbers), "value": parse_numbers(numbers, decimal)})
        found["date"], mended = self._dates(dates)
        if self.table.returns:
            series = _as_returns(found)
            doubts += _outliers(series) + _holes(blanks, list(numbers))
        else:
            series = _as_prices(found)
            doubts = suspects(series) + doubts
        if place.rows is self.table.body and len(self.table.tickers) > 1:
            doubts.append(f"that {listed(list(self.table.tickers))} are one series")
        series.name = series.attrs["column"] = place.name
        return series, doubts + mended

    def _dates(self, cells: dict[int, str]) -> tuple[pd.DatetimeIndex, list[str]]:
        """The columns of a wide table mostly have the same dates, which are then read once."""
        if self._last is None or self._last[0] != cells:
            dates, doubts = mend_dates(parse_dates(cells, self._dayfirst), cells)
            self._last = cells, pd.DatetimeIndex(dates).as_unit("ns"), doubts
        return self._last[1:]

    def _cells(
        self, place: Place
    ) -> tuple[dict[int, str], dict[int, str], dict[int, str], list[str]]:
        """By line: the dates and the numbers, and the dates without a number. Then the doubts."""
        dates, numbers, blanks = {}, {}, {}
        words, unread, unadjusted, other_table = [], [], [], 0
        close = self.table.plain_close(place)
        headings = {key(row.cell(place.value)) for row in self.table.header}
        for row in place.rows:
            date, value = row.cell(place.date), row.cell(place.value)
            if is_number(value):
                if other_table:
                    raise InputError(
                        f"line {other_table} begins a table with other headings; give each table "
                        "a file of its own"
                    )
                dates[row.line], numbers[row.line] = date, value
            elif is_date(date):
                blanks[row.line] = date = date.removesuffix(" 00:00:00")
                if close is not None and is_number(row.cell(close)):
                    unadjusted.append(date)
                if is_missing(value):
                    continue
                digits = re.search(r"\d", value) and not value.startswith("#")
                if digits or (self.table.returns and "inf" in value.lower()):
                    raise InputError(
                        f"{value[:40]!r} on line {row.line} is not a {self._what} ({date})"
                    )
                words.append(f"on {date} (line {row.line}: {value[:20]!r})")
            elif headings and is_heading(row, place.date):
                other_table = 0 if key(value) in headings else row.line
            elif re.match(r"(\d{1,4}\D{1,5}){3}\d", row.cells[0]) and not is_date(row.cells[0]):
                unread.append(f"{row.line} ({row.cells[0][:30]!r})")
        kinds = {
            f"text in place of a {self._what}": words,
            "what could not be read and was left out, on line": unread,
            "the days left out because they have only an unadjusted close,": unadjusted,
            "a row with too few cells, on line": self._short_rows(place),
            "a name that may be mistyped, on a day that this lacks:": self.table.slips(place),
        }
        return dates, numbers, blanks, [f"{kind} {days(at)}" for kind, at in kinds.items() if at]

    def _short_rows(self, place: Place) -> list[str]:
        """Rows that lack a cell which nearly all have: a file cut short, or a number left out."""
        if not self.table.separator:
            return []
        width = Counter(len(row.cells) for row in sample(place.rows)).most_common(1)[0][0]
        short = [r for r in place.rows if len(r.cells) < width and is_number(r.cell(place.value))]
        if not short or len(short) > max(1, len(place.rows) / 100):
            return []
        full = [row for row in sample(place.rows) if len(row.cells) == width]
        return [str(row.line) for row in short if all(is_number(r.cells[-1]) for r in full)]


def _as_prices(found: pd.DataFrame) -> pd.Series:
    """One positive price a date, from a table of line, value and date."""
    negative = found[found["value"] < 0]
    if len(negative):
        line, value, date = negative.iloc[0]
        many = len(negative) > len(found) / 4
        hint = "; these look like returns, not prices (see read_returns)" if many else ""
        raise InputError(f"the price on {day(date)} (line {line}) is negative: {value:g}{hint}")
    found = found[found["value"] > 0]
    if found.empty:
        raise InputError("every price is zero or missing")
    return _one_a_day(found, "price")


def _as_returns(found: pd.DataFrame) -> pd.Series:
    if found.empty:
        raise InputError("every return is missing")
    if len(found) >= 20 and found["value"].min() > 0:
        raise InputError(
            f"all {len(found):,} values are positive, so they look like prices, not returns; "
            "use read_prices"
        )
    return _one_a_day(found, "return")


def _one_a_day(found: pd.DataFrame, what: str) -> pd.Series:
    found = found.drop_duplicates(["date", "value"])
    if not found["date"].is_unique:
        repeated = found[found.duplicated("date", keep=False)].sort_values(["date", "line"])
        (line, value, date), (other_line, other, _) = repeated.iloc[0], repeated.iloc[1]
        raise InputError(
            f"{day(date)} has two {what}s, {value} on line {line} and {other} on line "
            f"{other_line}; keep one {what} a day"
        )
    return found.set_index("date")["value"].sort_index()


def _outliers(returns: pd.Series) -> list[str]:
    """Returns so large that they may be a code for a missing one, such as -99.99."""
    size = np.abs(returns[returns != 0])
    large = returns[size.index[size > OUTLIER * size.median()]] if len(size) >= 20 else returns[:0]
    found = [f"{day(date)} ({value:g})" for date, value in large.items()]
    return [f"a return that may be a split or a code for none on {days(found)}"] if found else []


def _holes(blanks: dict[int, str], lines: list[int]) -> list[str]:
    """Unlike a missing price, which the next return spans, a missing return may be a lost move."""
    inside = [f"{date} (line {n})" for n, date in blanks.items() if lines[0] < n < lines[-1]]
    return [f"the days left out for want of a return, {days(inside)}"] if inside else []
