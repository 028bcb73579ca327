"""A file as a table: which rows and which column hold the series that is wanted."""

import os
import re
from collections import Counter
from functools import cached_property
from pathlib import Path
from typing import NamedTuple, TypeAlias

from varnotes._base.dates import fold, is_date
from varnotes._base.errors import InputError
from varnotes.data.cells import (
    CLOSE,
    NO_PRICE,
    UNKNOWN,
    Row,
    is_number,
    is_plain,
    is_unit,
    names_details,
    names_other_price,
    names_returns,
    names_tickers,
    rank,
    sample,
)
from varnotes.data.formats import read_rows
from varnotes.data.layout import date_columns, header_and_body, reshape

File: TypeAlias = str | os.PathLike[str]


class Column(NamedTuple):
    """A column of numbers. Its name is the shortest that tells it from the rest."""

    position: int
    name: str
    headings: list[str]
    rank: int


def listed(names: list[str]) -> str:
    """Names for a message."""
    rest = f" and {len(names) - 30:,} more" if len(names) > 30 else ""
    return ", ".join(repr(name[:60]) for name in names[:30]) + rest


def key(name: str) -> str:
    """A name without what people do not type: letter case, accents, padding and Stooq's <>."""
    return " ".join(fold(name).strip("<>").split())


class Columns:
    """A table's columns of numbers, ranked as prices or else as returns."""

    def __init__(self, header: list[Row], body: list[Row], skip: list[int], returns: bool) -> None:
        self._what = "returns" if returns else "prices"
        every = _every_column(header, body, skip)
        filled = _filled(every, body)
        self._empty = [c.name for c in every if c.position not in filled and c.rank < UNKNOWN]
        self.all = _named([c for c in every if c.position in filled])
        if not self.all:
            raise InputError(f"found no column of {self._what}")
        if returns:
            self.all = [c._replace(rank=_rank_as_returns(c)) for c in self.all]
            self._empty = []
        self._by_name = {c.name: c for c in self.all}
        self._by_key: dict[str, list[Column]] = {}
        for column in self.all:
            for name in {key(name) for name in [column.name, *column.headings]}:
                self._by_key.setdefault(name, []).append(column)

    def best(self, wanted: str | None) -> list[Column]:
        """The columns that rank best, of those that have this name or else of all."""
        if wanted in self._by_name:
            return [self._by_name[str(wanted)]]
        if wanted is None:
            matches = [c for c in self.all if c.rank != NO_PRICE]
            fault = "no heading is that of a price" if self._what == "prices" else "no returns"
            if self._empty and all(c.rank >= UNKNOWN for c in matches):
                matches, fault = [], f"no prices under {self._empty[0]!r}"
        else:
            matches, fault = self._by_key.get(key(wanted), []), f"no {self._what} under {wanted!r}"
        if not matches:
            raise InputError(f"{fault}; set column to one of {listed(list(self._by_name))}")
        least = min(c.rank for c in matches)
        best = [c for c in matches if c.rank == least]
        if least < UNKNOWN and self._what == "prices" and not is_plain(best[0].headings[0]):
            unknown = [c for c in matches if c.rank == UNKNOWN and c.headings]
            if not any(names_other_price(c.headings[0]) for c in unknown):
                return sorted(best + unknown)  # a company's name, among others
        return best


def _every_column(header: list[Row], body: list[Row], skip: list[int]) -> list[Column]:
    columns = []
    header = sorted(header, key=lambda row: names_details(row.cell(skip[0])))
    for j in sorted(set(range(max(len(row.cells) for row in header + sample(body)))) - set(skip)):
        headings = [
            " ".join(row.cell(j).split()) for row in header if re.search(r"[\w%]", row.cell(j))
        ]
        headings.sort(key=lambda heading: (rank(heading) == UNKNOWN, is_unit(heading)))
        standing = rank(headings[0]) if headings else UNKNOWN
        first = [row.cell(j) for row in body[:20]]
        counts = [str(i) for i in range(len(first) + 1)]
        if standing == UNKNOWN and len(first) > 1 and first in (counts[:-1], counts[1:]):
            standing = NO_PRICE  # row numbers
        columns.append(Column(j, " ".join(headings), headings, standing))
    return columns


def _filled(columns: list[Column], body: list[Row]) -> set[int]:
    """The positions of the columns that hold a number, found in one pass."""
    pending = {column.position: column.rank for column in columns}
    seen = {"", "0"}
    for row in sample(body) + body:
        for j, cell in enumerate(row.cells if pending else []):
            if j not in pending or cell in seen:
                continue
            # A close with unreadable cells is still the close: it must fail, not yield to the open.
            if is_number(cell) or (pending[j] < UNKNOWN and re.match(r"[^#]*\d", cell)):
                del pending[j]
            elif len(seen) < 10_000 and not re.search(r"\d", cell):
                seen.add(cell)
    return {column.position for column in columns} - set(pending)


def _named(columns: list[Column]) -> list[Column]:
    uses = Counter(name for c in columns for name in {*c.headings, c.name} if name)
    unique = [[name for name in [*c.headings, c.name] if uses[name] == 1] for c in columns]
    return [
        c._replace(name=names[0] if names else f"column {c.position + 1}")
        for c, names in zip(columns, unique, strict=True)
    ]


def _rank_as_returns(column: Column) -> int:
    if any(map(names_returns, column.headings)):
        return 0
    counts = column.rank == NO_PRICE and not re.search(r"(?i)%|chan?ge?|chg", column.name)
    return NO_PRICE if counts else UNKNOWN


def by_name(rows: list[Row], column: int, date: int) -> dict[str, list[Row]]:
    """Each name's rows. KO, ko and KO. are one series, unless they have a date in common."""
    groups: dict[str, list[Row]] = {}
    for row in rows:
        groups.setdefault(str(row.cell(column)), []).append(row)
    spellings: dict[str, list[str]] = {}
    for name in groups:
        spellings.setdefault(key(name).rstrip(".\ufffd"), []).append(name)
    series = {}
    for names in spellings.values():
        dates = [{row.cell(date) for row in groups[name]} for name in names]
        if len(set().union(*dates)) == sum(map(len, dates)):
            usual = max(names, key=lambda name: len(groups[name]))
            series[usual] = sorted(row for name in names for row in groups[name])
        else:
            series |= {name: groups[name] for name in names}
    return series


class LoneNames:
    """The names that are on one row only."""

    def __init__(self, series: dict[str, list[Row]], date: int) -> None:
        self._date = date
        self._days = len({row.cell(date) for rows in series.values() for row in rows})
        self._rows = {name: rows[0] for name, rows in series.items() if len(rows) == 1}

    def missed_by(self, rows: list[Row]) -> list[str]:
        """Those on a day that a series lacks, though it has nearly every day."""
        dates = {row.cell(self._date) for row in rows}
        if len(dates) < max(0.9 * self._days, 2):
            return []
        return [
            f"{name[:30]!r} (line {row.line})"
            for name, row in self._rows.items()
            if row.cell(self._date) not in dates
        ]


class Place(NamedTuple):
    """One series: its name, the rows that may hold it, and the positions of its two columns."""

    name: str
    rows: list[Row]
    date: int
    value: int


class Table:
    """The headings, the rows and the columns of dates. With ``returns``, 1.5% is read as 1.5."""

    def __init__(self, path: File, encoding: str | None, sheet: str | None, returns: bool) -> None:
        rows, self.separator = read_rows(Path(os.path.expanduser(path)), encoding, sheet)
        for row in rows if returns else []:
            row.cells[:] = map(_without_percent, row.cells)
        rows = reshape(rows)
        self.returns, self.dates = returns, date_columns(rows)
        self.header, self.body = header_and_body(rows, self.dates, self.separator)

    def find(self, wanted: str | None) -> Place:
        """The series that is wanted, or else the only one that the file plainly offers."""
        ticker, heading = self._ticker(wanted)
        if not ticker and self._stacked:
            raise _several(list(self.tickers))
        best = self._columns.best(heading)
        if len(best) > 1:
            raise _several([f"{ticker} {column.name}".strip() for column in best])
        name = f"{ticker} {best[0].name}".strip()
        rows = self.tickers[ticker] if ticker else self.body
        return Place(name, rows, self._date_of(best[0]), best[0].position)

    def plain_close(self, place: Place) -> int | None:
        """The position of the close, if the adjusted close was taken and there is one of each."""
        closes = [c for c in self._columns.all if c.rank <= CLOSE]
        if len(closes) == 2 and min(closes, key=lambda c: c.rank).position == place.value:
            return next((c.position for c in closes if c.rank > min(o.rank for o in closes)), None)
        return None

    def every(self) -> dict[str, str]:
        """A short name for each series, and the name by which to find it."""
        if self._stacked:
            return {ticker: ticker for ticker in self.tickers}
        best = self._columns.best(None)
        uses = Counter(heading for column in best for heading in set(column.headings))
        return {next((h for h in c.headings if uses[h] == 1), c.name): c.name for c in best}

    @cached_property
    def _columns(self) -> Columns:
        return Columns(self.header, self.body, self.dates + self._ticker_column, self.returns)

    def _date_of(self, column: Column) -> int:
        """Series pasted side by side each have their own dates, all on the left or on the right."""
        if len(self.dates) == 1:
            return self.dates[0]
        first, own = self.dates[0], column.position
        peer = next(c.position for c in self._columns.all if c.rank == column.rank)
        if peer > first:
            return max((j for j in self.dates if peer < j < own), default=first)
        return min((j for j in self.dates if j > own), default=first)

    def _ticker(self, wanted: str | None) -> tuple[str, str | None]:
        """Part a name such as "AAPL" or "AAPL Open" into a ticker and a heading."""
        words = (wanted or "").split(" ")
        for i in range(len(words), 0, -1):
            name = " ".join(words[:i])
            if ticker := name if name in self.tickers else self._by_key.get(key(name)):
                return ticker, " ".join(words[i:]) or None
        return "", wanted

    @cached_property
    def _by_key(self) -> dict[str, str]:
        return {key(ticker): ticker for ticker in self.tickers}

    @cached_property
    def _dated(self) -> list[Row]:
        return [row for row in self.body if re.search(r"\d", row.cell(self.dates[0]))]

    @cached_property
    def _dates_repeat(self) -> bool:
        return len({row.cell(self.dates[0]) for row in self._dated}) <= 0.9 * len(self._dated)

    @property
    def _stacked(self) -> bool:
        return len(self.tickers) > 1 and self._dates_repeat

    @cached_property
    def _ticker_column(self) -> list[int]:
        """The column, if any, whose names tell the rows of one date apart, or is headed so."""
        rows, date = self._dated, self.dates[0]
        cells = rows[0].cells[:30] if rows else []
        headed = [j for row in self.header for j in range(len(cells)) if names_tickers(row.cell(j))]
        worded = [j for j, c in enumerate(cells) if not is_number(c) and not is_date(c)]
        worded = [j for j in worded if ":" not in cells[j][:3]]  # a time of day
        for j in dict.fromkeys(headed + worded if self._dates_repeat else headed):
            names = {row.cell(j) for row in rows}
            if "" in names or (is_number(cells[j]) and len(names) > len(rows) / 2):
                continue
            if not self._dates_repeat:
                return [j] if len(names) <= max(1, len(rows) / 2) else []
            if len({(row.cell(date), row.cell(j)) for row in rows}) > 0.9 * len(rows):
                return [j]
        return []

    @cached_property
    def tickers(self) -> dict[str, list[Row]]:
        """The rows of each series, where a column names them."""
        column = self._ticker_column
        return by_name(self._dated, column[0], self.dates[0]) if column else {}

    def slips(self, place: Place) -> list[str]:
        """The names that may be this series' own, mistyped."""
        return self._lone.missed_by(place.rows) if place.rows is not self.body else []

    @cached_property
    def _lone(self) -> LoneNames:
        return LoneNames(self.tickers, self.dates[0])


def _several(names: list[str]) -> InputError:
    return InputError(f"holds several series; set column to one of {listed(names)}")


def _without_percent(cell: str) -> str:
    return cell[:-1].rstrip() if cell.endswith("%") and is_number(cell[:-1].rstrip()) else cell
