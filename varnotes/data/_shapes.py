"""Tables in other shapes, put into the usual one: a row a day, with its date in one cell."""

import re

from varnotes._base.dates import fold, is_date
from varnotes.data._headings import names_dates
from varnotes.data._numbers import is_number
from varnotes.data._rows import Row, check_size, sample

_PARTS = [
    r"year|yr|yyyy|jahr|annee|ano|anno|jaar|ar|rok",
    r"month|mo|mm|monat|mois|mes|mese|maand|manad|miesiac",
    r"day|dd|tag|jour|dia|giorno|dag|dzien",
]


def reshape(rows: list[Row]) -> list[Row]:
    """The rows, with their dates down a column and each in a cell of its own."""
    rows = _turned(rows)
    if sum(any(map(is_date, row.cells[:50])) for row in sample(rows)) < len(sample(rows)) / 2:
        for i, row in enumerate(rows[:50]):
            if _join_parts(row, rows, i) or _part_digits(row, rows, i):
                break
    return rows


def _turned(rows: list[Row]) -> list[Row]:
    """Where the dates run along a row, the columns become the rows, and are counted as lines."""
    for i, row in enumerate(rows[:20]):
        if len({cell for cell in row.cells[:50] if is_date(cell)}) > 1 and not _numbers(row):
            below = [row for row in rows[i + 1 : i + 30] if _numbers(row)]
            if below and not any(is_date(cell) for row in below for cell in row.cells[:50]):
                if sum(any(map(is_date, row.cells[:50])) for row in sample(rows[i + 1 :])) > 3:
                    break
                width = len(row.cells)
                check_size(cells=width * len(rows))
                return [Row(j + 1, [row.cell(j) for row in rows[i:]]) for j in range(width)]
    return rows


def _numbers(row: Row) -> bool:
    return any(is_number(cell) and not is_date(cell) for cell in row.cells[:5000])


def _join_parts(head: Row, rows: list[Row], i: int) -> bool:
    """Join columns headed year, month and day."""
    words = [fold(cell) for cell in head.cells[:50]]
    found = [next((j for j, w in enumerate(words) if re.fullmatch(p, w)), -1) for p in _PARTS]
    if -1 in found:
        return False
    for row in rows[i:]:
        if len(row.cells) > max(found):
            date = "-".join(row.cells[j].removesuffix(".0") for j in found).strip("-")
            for j in found:
                row.cells[j] = ""
            row.cells[found[0]] = "Date" if row is head else date
    return True


def _part_digits(head: Row, rows: list[Row], i: int) -> bool:
    """Under a heading for dates, write 200316 as 20/03/16 and 16032020 as 16/03/2020."""
    for j in [j for j, cell in enumerate(head.cells[:50]) if names_dates(cell)]:
        cells = [row.cell(j) for row in sample(rows[i + 1 :])]
        digits = [cell for cell in cells if re.fullmatch(r"\d{5,8}", cell)]
        width = max(map(len, digits), default=0)
        months = all(re.fullmatch(r"(19|20)\d\d(0\d|1[0-2])", cell) for cell in digits)
        clock = fold(head.cells[j]).strip("<>") == "time"
        if len(digits) > len(cells) / 2 and width > 5 and not (months or clock):
            for row in rows[i + 1 :]:
                if row.cell(j).isdecimal():
                    date = row.cells[j].zfill(width + width % 2)
                    row.cells[j] = f"{date[:2]}/{date[2:4]}/{date[4:]}"
            return True
    return False
