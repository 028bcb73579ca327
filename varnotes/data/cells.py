"""What one cell says: a number in any notation, or a heading in any language."""

import math
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from varnotes._base.dates import fold
from varnotes._base.errors import InputError, option, worded

MOST = {"bytes": 100_000_000, "lines": 2_000_000, "columns": 50_000, "cells": 20_000_000}


class Row(NamedTuple):
    """The cells on one line of the file."""

    line: int
    cells: list[str]

    def cell(self, position: int) -> str:
        return self.cells[position] if position < len(self.cells) else ""


def sample(rows: list[Row]) -> list[Row]:
    """A hundred rows or so from all parts of the file."""
    return rows[:: len(rows) // 100 + 1]


def check_size(**counts: int) -> None:
    """Refuse more bytes, lines, columns or cells than any file of daily prices has."""
    for unit, count in counts.items():
        if count > MOST[unit]:
            most = f"{MOST[unit] / 1e6:g} MB" if unit == "bytes" else f"{MOST[unit]:,} {unit}"
            raise InputError(f"holds over {most}, the limit; save only the series that you need")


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
_MISSING = re.compile(r"[\W_]*|#?n[./]?[ad]\b.*|null|na[nt]|none|nil|<na>|missing", re.IGNORECASE)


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


def rough(cell: str) -> float:
    """The number in a cell before its decimal mark is settled, or NaN: enough to compare cells."""
    return next((x for mark in ".," if (x := _value(cell, mark)) is not None), math.nan)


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
                f"{readings[doubtful][1]:g}, and no row settles it; set {option('decimal')} to '.' "
                "or ','"
            )
    return "," if lead < 0 else "."


def parse_numbers(cells: dict[int, str], decimal: str) -> list[float]:
    """The numbers in a column, given by line."""
    numbers = []
    for line, cell in cells.items():
        if (number := _value(cell, decimal)) is None:
            mark = worded("decimal=", "--decimal ") + repr(decimal)
            raise InputError(f"{cell!r} on line {line} is not a number with {mark}")
        numbers.append(number)
    return numbers


_CLOSE = (
    r"clos(e|ing)|schluss|cloture|fermeture|cierre|chiusura|fechamento|fecho|\bslot|stangn|slutk"
    r"|sluttk|lukke|paatos|zamkniecie|kapan|\bzavir|\bzaver|\bzaro|inchidere|penutupan"
    r"|\bcls ?p(rc|rice?|x)\b|^prcc[dm]$|κλεισ|закр[ыи]т|收盘|收盤|終値|종가"
)
_ADJUSTED = (
    r"(?<!un)(?<!non )(?<!not )adj(ust|close|\b)|\bbereinigt|ajust|aggiust|angepasst|justerad"
    r"|aangepast|skorygow|προσαρμ|скорр|調整後|复权|수정"
)
_LAST = (
    r"\blast\b|settle|zuletzt|letzter|dernier|ultimo|senaste|laatste|ostatnio|simdi|terakhir"
    r"|τελευτ|послед"
)
_PRICE = (
    r"^(price|prc|mid|obs value|nav|kurs|preis|cours|prix|precio|prezzo|preco|koers|pris"
    r"|τιμη|цена)\b"
)
_OTHER_PRICE = (
    r"open|\bopn|high|\blow|\bbid\b|\bask\b"
    # The close of another day.
    r"|prev|\b(pre|prior|prv|yest|next|lag|lead) ?(day )?clos|\b[py]clos|\b(prior|lag ?\d*)\b"
    r"|yesterday|vortag|vorherig|veille|preced|anterior|\bvorig|\bforeg|forrige|poprzedn|onceki"
    r"|προηγ|предыд|[前昨]日?[收終]|전일"
)
_RETURN = r"(?<!total )return|\b(log)?retx?s?\b|rendite|rendement|rendimento|avkastning|αποδοσ"
_NO_PRICE = (
    rf"\bvol\b|volum|umsatz|turnover|(?<!ex)change|\bchg|%|{_RETURN}|openint|\btime\b"
    r"|^dividends?( amount)?$|^(stock )?splits?\b(?! adj)|factor$|因子"
    r"|(adj\w*|clos\w*|price|settle\w*|last) ?(flag|type|code|status|ratio|coef\w*)$"
    r"|^(year|month|day|week|id|no|nr|permno|notes?|comments?)$"
)
_FILLER = r"\d+|\w{1,3}|price|value|index|daily|official|kurs|cours|prix|precio|prezzo|τιμη|цена"

#: The ranks, best first. Any rank before UNKNOWN is a close of some kind.
ADJUSTED, CLOSE, LAST, PRICE, UNKNOWN, NO_PRICE = range(6)


def _words(heading: str) -> str:
    heading = re.sub(r"^\S+\.(?=(Open|High|Low|Close|Volume|Adjusted)$)", "", heading[:200])  # R
    heading = re.sub(r"(?i)(?<=close) *(adjusted )?close price adjusted for.*", "", heading)
    return re.sub(r"[^\w%]+|_", " ", fold(heading)).strip()


@lru_cache(maxsize=1000)
def rank(heading: str) -> int:
    """How likely the column under this heading is to be the one wanted."""
    words = _words(heading)
    if re.search(_NO_PRICE, words):
        return NO_PRICE
    if re.search(_OTHER_PRICE, words):
        return UNKNOWN
    ranks = {ADJUSTED: _ADJUSTED, CLOSE: _CLOSE, LAST: _LAST, PRICE: _PRICE}
    return next((rank for rank, pattern in ranks.items() if re.search(pattern, words)), UNKNOWN)


def is_plain(heading: str) -> bool:
    """Whether a close's heading says nothing else, unlike the company Close Brothers."""
    kinds = "|".join([_ADJUSTED, _CLOSE, _LAST, _PRICE, f"^({_FILLER})$"])
    return all(re.search(kinds, word) for word in _words(heading).split())


def names_close(heading: str) -> bool:
    """Whether a heading has a word for the close in it."""
    return bool(re.search(_CLOSE, _words(heading)))


def is_unit(heading: str) -> bool:
    """Whether a heading is only a unit, such as EUR or (points)."""
    return (is_number(f"1 {heading}") and not is_number(heading)) or heading.startswith(("(", "["))


def names_details(label: str) -> bool:
    """Whether the label of a row of headings announces details of the series, not their names."""
    return bool(re.search(r"currency|unit|decimal|update|frequency|source", _words(label)))


def names_other_price(heading: str) -> bool:
    """Whether a heading announces an open, a high, a low or a quote."""
    return bool(re.search(_OTHER_PRICE, _words(heading)))


def names_returns(heading: str) -> bool:
    """Whether a heading announces returns."""
    return bool(re.search(_RETURN, _words(heading)))


def names_tickers(heading: str) -> bool:
    """Whether a heading announces the names of stacked series."""
    names = r"tic(ker)?|symbol|isin|ric|cusip|sedol|perm[nc]o|gvkey|stkcd|\w* ?code|(sec|\w+ )?id"
    return bool(re.fullmatch(names, _words(heading)))


def names_dates(heading: str) -> bool:
    """Whether a heading announces dates."""
    starts = r"dat[aeou]|fecha|day|tag\b|tarih|time|unix|epoch|t$|ημερομ|дата|日期|日付|날짜"
    return bool(re.search(rf"^({starts})|(date|\btime|\b(trd|cal)?dt)\b", _words(heading)))
