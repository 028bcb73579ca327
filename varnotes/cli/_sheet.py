"""Columns of signed numbers by date: returns, or someone's losses and forecasts."""

import argparse
import math

import pandas as pd

from varnotes._base.dates import fold, is_date, parse_dates
from varnotes._base.errors import InputError
from varnotes.data._columns import listed
from varnotes.data._numbers import find_decimal, is_missing, is_number, parse_numbers
from varnotes.data._order import mend_dates
from varnotes.data._rows import sample
from varnotes.data._suspects import report
from varnotes.data._table import Table


class Sheet:
    """A file's columns by heading. Its layout, dates and numbers are inferred as for prices."""

    def __init__(self, args: argparse.Namespace) -> None:
        self._file, self._dayfirst, self._decimal = args.file, args.dayfirst, args.decimal
        table = Table(args.file, args.encoding, args.sheet, returns=True)
        header, self._separator, self._date = table.header, table.separator, table.dates[0]
        self._rows = [
            row
            for row in table.body
            if is_date(row.cell(self._date)) or any(map(is_number, row.cells))
        ]
        self._headings = [
            (header[0].cell(j) if header else "") or f"column {j + 1}"
            for j in range(max(len(row.cells) for row in header + sample(self._rows)))
        ]

    def __contains__(self, heading: str) -> bool:
        return fold(heading) in map(fold, self._headings)

    def numeric(self) -> list[str]:
        """The headings of the columns that hold numbers."""
        return [
            heading
            for j, heading in enumerate(self._headings)
            if j != self._date and any(is_number(row.cell(j)) for row in self._rows)
        ]

    def dates(self) -> pd.DatetimeIndex:
        """Each row's date, in the file's order."""
        cells = {row.line: row.cell(self._date) for row in self._rows}
        dates, doubts = mend_dates(parse_dates(cells, self._dayfirst), cells)
        report(self._file, doubts, "number")
        return pd.DatetimeIndex(dates, name="date")

    def words(self, heading: str, flag: str) -> dict[int, str]:
        """A column's cells by line. ``flag`` is the one that names the column."""
        found = [j for j, name in enumerate(self._headings) if name == heading]
        found = found or [j for j, name in enumerate(self._headings) if fold(name) == fold(heading)]
        if len(found) > 1:
            raise InputError(f"several columns are headed {heading!r}; rename all but one")
        if not found:
            raise InputError(
                f"no column is headed {heading!r}; set {flag} to one of {listed(self.numeric())}"
            )
        return {row.line: row.cell(found[0]) for row in self._rows}

    def numbers(self, heading: str, flag: str) -> list[float]:
        """A column's numbers, with NaN for an empty cell."""
        cells, values = {}, {}
        for line, cell in self.words(heading, flag).items():
            values[line] = math.inf if cell.lower() == "inf" else math.nan
            if is_number(cell):
                cells[line] = cell
            elif not is_missing(cell) and cell.lower() != "inf":
                raise InputError(f"{cell[:40]!r} on line {line} is not a number")
        others = (cell for row in sample(self._rows) for cell in row.cells)
        decimal = self._decimal or find_decimal(cells, others, self._separator)
        values.update(zip(cells, parse_numbers(cells, decimal), strict=True))
        return list(values.values())
