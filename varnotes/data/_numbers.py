"""Numbers, with either decimal mark, thousands marks and currency signs."""

import re
import unicodedata
from collections.abc import Iterable

from varnotes._base.errors import InputError


class Stored(str):
    """A cell that a workbook holds as a number, so that its decimal mark is not in doubt."""


_CURRENCY = re.compile(
    r"[a-z]{0,2}\$|[£¥¤\u20a0-\u20bf円元원]|(?<![a-z])(usd|eur|gb[px]|jpy|chf|cad|aud|nzd|hkd|sgd|"
    r"[sn]ok|[sd][ek]k|pln|czk|huf|cny|inr|krw|brl|mxn|zar|try|rub|"
    r"ron|bgn|isk|ils|twd|thb|idr|myr|php|aed|sar|clp|cop|ars|usdt|kr|s?fr|r[smp]?|zł|kč|tl|ft|"
    r"lei|руб|p)\.?(?![a-z])",  # noqa: RUF001
    re.IGNORECASE,
)
_PATTERNS = {
    decimal: re.compile(
        rf"[+-]?(?=\D?\d)(\d*|[1-9]\d{{0,2}}([{other} ']\d{{2,3}})*[{other} ']\d{{3}})"
        rf"([{decimal}]\d*)?([eE][+-]?\d\d?)?"
    )
    for decimal, other in (".,", ",.")
}
_DIGIT = re.compile(r"\d")
_MISSING = re.compile(r"[\W_]*|#?n[./]?[ad]\b.*|null|nan|none|nil|<na>|missing", re.IGNORECASE)


def _value(cell: str, decimal: str) -> float | None:
    """The number in a cell, if it is one when written with this decimal mark."""
    if isinstance(cell, Stored):
        return float(cell)
    if len(cell) > 60:
        return None
    if cell.replace(decimal, "", 1).isdecimal():
        return float(cell.replace(",", "."))
    if cell.strip("0123456789.,"):
        cell = unicodedata.normalize("NFKC", cell).replace("\u2019", "'").rstrip("*")
        cell = re.sub(r"(?<=\d)([.,])[-\u2013]$", r"\g<1>00", cell)  # 12.- is a round sum
        cell = re.sub(r"^[-\u2212\u2013]\s*", "-", _CURRENCY.sub("", cell).strip())
        cell = re.sub(r"^\(\s*(.+?)\s*\)$|^(.*\d)-$", r"-\1\2", cell)  # accountants' negatives
    if not _PATTERNS[decimal].fullmatch(cell):
        return None
    return float(re.sub(r"[ ',]" if decimal == "." else r"[ '.]", "", cell).replace(",", "."))


def is_number(cell: str) -> bool:
    """Whether a cell is a number with either decimal mark."""
    if cell.replace(".", "", 1).isdecimal():  # the usual case, quickly
        return len(cell) <= 60
    if not _DIGIT.search(cell, 0, 60):
        return False
    return _value(cell, ".") is not None or _value(cell, ",") is not None


def is_missing(cell: str) -> bool:
    """Whether a cell is empty, or one of the usual ways to say so."""
    return bool(_MISSING.fullmatch(cell))


def find_decimal(cells: dict[int, str], others: Iterable[str], separator: str) -> str:
    """The decimal mark of a column, given by line, or failing that of the file's other cells."""
    text = "\n".join(cell for cell in cells.values() if not isinstance(cell, Stored))
    for mark, other in (".,", ",."):  # the usual case, quickly
        if other not in text and re.search(rf"[{mark}](\d\d?|\d{{4,}})$", text, re.MULTILINE):
            return mark
    readings = {line: (_value(cell, "."), _value(cell, ",")) for line, cell in cells.items()}
    lead = sum((comma is None) - (point is None) for point, comma in readings.values())
    doubtful = next((line for line, (point, comma) in readings.items() if point != comma), None)
    if doubtful and None not in readings[doubtful] and not lead:
        rest = (cell.rstrip("%KMB ") for cell in others if not isinstance(cell, Stored))
        lead = sum((_value(cell, ",") is None) - (_value(cell, ".") is None) for cell in rest)
        # With commas between the cells, a point is a decimal point unless the file shows otherwise.
        point = "." in unicodedata.normalize("NFKC", cells[doubtful])
        if not lead and not (separator == "," and point):
            raise InputError(
                f"{cells[doubtful]!r} on line {doubtful} could be {readings[doubtful][0]:g} or "
                f"{readings[doubtful][1]:g}, and no row settles it; set decimal to '.' or ','"
            )
    return "," if lead < 0 else "."


def parse_numbers(cells: dict[int, str], decimal: str) -> list[float]:
    """The numbers in a column, given by line."""
    numbers = []
    for line, cell in cells.items():
        if (number := _value(cell, decimal)) is None:
            raise InputError(f"{cell!r} on line {line} is not a number with decimal={decimal!r}")
        numbers.append(number)
    return numbers
