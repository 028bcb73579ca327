"""Which of a file's columns of numbers holds the series that is wanted."""

import re
from collections import Counter
from typing import NamedTuple

from varnotes._base.dates import fold
from varnotes._base.errors import InputError
from varnotes.data._headings import (
    NO_PRICE,
    UNKNOWN,
    is_plain,
    is_unit,
    names_details,
    names_other_price,
    names_returns,
    rank,
)
from varnotes.data._numbers import is_number
from varnotes.data._rows import Row, sample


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
