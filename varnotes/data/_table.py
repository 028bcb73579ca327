"""A file as a table, from which any number of series can be taken."""

import os
import re
from collections import Counter
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from varnotes._base.dates import is_date
from varnotes._base.errors import InputError
from varnotes.data._columns import Column, Columns, key, listed
from varnotes.data._files import read_rows
from varnotes.data._headings import CLOSE, names_tickers
from varnotes.data._layout import date_columns, header_and_body
from varnotes.data._numbers import is_number
from varnotes.data._rows import Row
from varnotes.data._shapes import reshape
from varnotes.data._stacked import LoneNames, by_name


class Place(NamedTuple):
    """One series: its name, the rows that may hold it, and the positions of its two columns."""

    name: str
    rows: list[Row]
    date: int
    value: int


class Table:
    """The headings, the rows and the columns of dates. With ``returns``, 1.5% is read as 1.5."""

    def __init__(
        self, path: str | os.PathLike[str], encoding: str | None, sheet: str | None, returns: bool
    ) -> None:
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
