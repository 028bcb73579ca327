"""Dates, however they are spelled."""

import calendar
import datetime as dt
import re
import unicodedata
from functools import lru_cache
from itertools import pairwise
from typing import TypeAlias

import pandas as pd

from varnotes._base.errors import InputError, worded

# ruff: noqa: RUF001 (the Greek letters are meant)

Day: TypeAlias = str | dt.date | None

_NAMES = [
    "january januar janner janvier januari enero gennaio janeiro styczen stycznia ocak",
    "february februar fevrier februari febrero febbraio fevereiro luty lutego subat",
    "march marz mrz mars maart mrt marzo marco marzec marca marts",
    "april avril abril aprile kwiecien kwietnia nisan",
    "may mai maj mei mayo maggio maio maja mayıs",
    "june juni juin junio giugno junho czerwiec czerwca haziran",
    "july juli juillet julio luglio julho lipiec lipca temmuz",
    "august aout augusti augustus agosto sierpien sierpnia agustos",
    "september septembre septiembre settembre setembro wrzesien wrzesnia eylul",
    "october oktober octobre octubre ottobre outubro pazdziernika ekim",
    "november novembre noviembre novembro listopada kasım",
    "december dezember desember decembre diciembre dicembre dezembro grudzien grudnia aralık",
]
_GREEK = (
    "ιανουαριου φεβρουαριου μαρτιου απριλιου μαιου ιουνιου ιουλιου αυγουστου σεπτεμβριου "
    "οκτωβριου νοεμβριου δεκεμβριου"
)
_RUSSIAN = "января февраля марта апреля мая июня июля августа сентября октября ноября декабря"

#: Each name and its abbreviations, but for those that stand for both June and July.
MONTHS = {
    name[:length]: str(month)
    for month, names in enumerate(zip(_NAMES, _GREEK.split(), _RUSSIAN.split(), strict=True), 1)
    for name in " ".join(names).split()
    for length in range(3, len(name) + 1)
    if name[:length] not in ("jui", "ιου")
} | {"маи": "5"}


_YEAR_FIRST = re.compile(r"(1[6-9]\d\d|20\d\d)-?(0\d|1[0-2])-?([0-3]\d)(?:t?\d{6}z?|\.0)?", re.I)
_TIME = re.compile(
    r"(?<=\d{4}):\d\d:.*|(?<=\d{4})[a-z]{3}, .*"  # as SAS has it; a date given twice
    r"|(t?(?<!\d)\d\d?[:h]\d\d(:\d\d([.,]\d+)?)?|(?<=\d{4} )\d\d?(\.\d\d){1,2}$|\b\d\d? ?[ap]m\b)"
    r"([ap]\.m\.|[a-z_/ ])*([+-]\d\d?:?\d{0,2})?( ?[(\[][\w/ ]+[)\]]| [a-z]{3,5}$)?"
)
_MONTH = [
    re.compile(pattern.format(year=r"(?P<year>1[7-9]\d\d|2[01]\d\d)", name=r"[^\W\d_]{3,}"))
    for pattern in (
        r"{year}(?:[-/]|[ -]?m|[年년] ?)(?P<month>\d\d?)[月월]?",
        r"(?P<month>\d\d?)[-/]{year}",
        r"(?P<month>{name})[ ,./-]*(?:de )?{year}",
        r"{year}[ ./-]*(?P<month>{name})\.?",
    )
]
_PLAIN = re.compile(r"\d{1,7}[.,]\d+")
_FILLER = re.compile(r".{1,3}|tues|thurs?|.*(day|tag|dag|woch|di|che)")  # weekdays, "th", "de"


def fold(text: str) -> str:
    """Text in lower case and without accents."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", letters))


@lru_cache(maxsize=30_000)
def _fields(cell: str) -> tuple[str, str, str, bool] | None:
    """The three numbers of a date, and whether the middle one is known to be the month."""
    if match := _YEAR_FIRST.fullmatch(cell):
        return match[1], match[2], match[3], True
    text = _TIME.sub(" ", fold(cell)) if len(cell) < 80 else ""
    if not re.fullmatch(r"[\w\s/.,'\u2010-\u2015-]+", text):
        return None
    numbers, words = re.findall(r"\d+", text), re.findall(r"[^\W\d_]+", text)
    months = [MONTHS[word] for word in words if word in MONTHS]
    if not all(word in MONTHS or _FILLER.fullmatch(word) for word in words):
        return None
    if set(re.findall(r"(?<=\d)[a-z]+", text)) - MONTHS.keys() - {"st", "nd", "rd", "th", "er"}:
        return None  # a slip of the finger
    if re.search(r"\d[./-]\d\d?[./-]\d", text) and len(numbers) == 3:
        months = []  # "mar" is also Tuesday
    if months:
        numbers.insert(1, months[-1])
    elif len(numbers) == 1 and not words and (match := _YEAR_FIRST.fullmatch(numbers[0])):
        numbers = list(match.groups())
    elif re.search(r"\d,\d", text) or re.fullmatch(r"\d+[ ']\d+[.,]\d+", text):
        return None
    if not re.fullmatch(r"\d{4} \d\d? \d\d?|\d\d? \d\d? (\d\d|\d{4})", " ".join(numbers)):
        return None
    return numbers[0], numbers[1], numbers[2], bool(months) or len(numbers[0]) == 4


def month_end(cell: str) -> dt.date | None:
    """The last day of a month that is written like Jan 2020, 2020-01, 01/2020 or 2020M01."""
    text = fold(cell) if 5 < len(cell) < 25 and not _PLAIN.fullmatch(cell) else ""
    for pattern in _MONTH if text else []:
        if match := pattern.fullmatch(text):
            year, month = int(match["year"]), MONTHS.get(match["month"], match["month"])
            if month.isdecimal() and 1 <= int(month) <= 12:
                return dt.date(year, int(month), calendar.monthrange(year, int(month))[1])
    return None


def is_date(cell: str) -> bool:
    """Whether a cell is written like a day or a month."""
    return is_day(cell) or month_end(cell) is not None


def is_day(cell: str) -> bool:
    """Whether a cell is written like a date with a year, a month and a day."""
    return 5 < len(cell) < 80 and not _PLAIN.fullmatch(cell) and _fields(cell) is not None


def resembles_date(cell: str) -> bool:
    """Whether a cell is a date, a number for one, or a date that is mistyped or lost."""
    pattern = r"\d{5,}+.*|#.*|[^\d]{0,12}(\d{1,4}\D{1,12}){1,2}\d{1,4}\D?"
    return is_day(cell) or bool(re.fullmatch(pattern, cell))


def is_stamp(cell: str) -> bool:
    """Whether a cell could be a spreadsheet's day number, or Unix time in seconds or less."""
    return bool(re.fullmatch(r"(\d{5}|\d{9,10}(\d{3}){0,3})([.,]\d+)?", cell))


def parse_dates(cells: dict[int, str], dayfirst: bool | None) -> list[dt.date]:
    """The dates in a column, given by line. Times and zones are dropped, not converted.

    In a column of months, each is dated at its last day. A month among days is an error.
    """
    months = {line: end for line, c in cells.items() if not is_day(c) and (end := month_end(c))}
    if len(months) > len(cells) / 2:
        cells = cells | {line: str(end) for line, end in months.items()}
    stamps = sum(map(is_stamp, cells.values())) > len(cells) / 2
    fields = {}
    for line, cell in cells.items():
        found = _fields(from_stamp(cell) if stamps and is_stamp(cell) else cell)
        if found is None:
            raise InputError(f"line {line} has a price, but {cell[:40]!r} is not a date")
        fields[line] = found

    # In 20-01-02 the year is at the end that changes less often from row to row.
    short = [f for f in fields.values() if len(f[0]) < 4 and len(f[2]) < 4]
    short_year_first = sum((a[2] != b[2]) - (a[0] != b[0]) for a, b in pairwise(short)) > 0
    for line, (a, b, c, _) in fields.items():
        if len(a) == 4 or (short_year_first and len(c) < 4):
            fields[line] = c, b, a, True
    if dayfirst is None:
        unknown = {line: (int(a), int(b)) for line, (a, b, _, known) in fields.items() if not known}
        dayfirst = _day_comes_first(unknown, cells)

    dates, latest = [], dt.date.today().year + 1
    for line, (a, b, c, known) in fields.items():
        day, month = (a, b) if known or dayfirst else (b, a)
        year = int(c) if len(c) == 4 else latest - (latest - int(c)) % 100
        try:
            dates.append(dt.date(year, int(month), int(day)))
            if not 1677 < year < 2262:  # the range of pandas
                raise ValueError
        except ValueError:
            flag = "--day-first" if dayfirst else "--month-first"
            order = "" if known else f" with {worded(f'dayfirst={dayfirst}', flag)}"
            raise InputError(f"{cells[line]!r} on line {line} is not a real date{order}") from None
    return dates


def as_day(value: object, what: str) -> pd.Timestamp | None:
    """The first day of a year or a month if ``what`` is "start", and else its last."""
    if value is None:
        return None
    text = str(value)[:10] if isinstance(value, dt.date) else str(value)
    try:
        if re.fullmatch(r"(1[7-9]|2[01])\d\d(-\d\d?){0,2}", text):
            span = pd.Period(text)
            return (span.start_time if what == "start" else span.end_time).normalize()
    except ValueError:
        pass
    raise InputError(f"{what} must be like '2020', '2020-03' or '2020-03-16', not {value!r}")


def from_stamp(cell: str) -> str:
    """A spreadsheet's day number as a date, or Unix time as a date and a time in UTC."""
    digits = re.split("[.,]", cell)[0]
    if len(digits) == 5:
        return str(dt.date(1899, 12, 30) + dt.timedelta(int(digits)))
    seconds = int(digits[: 9 + len(digits) % 3])
    return f"{dt.datetime(1970, 1, 1) + dt.timedelta(seconds=seconds)} UTC"


def _day_comes_first(pairs: dict[int, tuple[int, int]], cells: dict[int, str]) -> bool:
    """Settle the order of day and month by a number above twelve."""
    first = next((line for line, (a, b) in pairs.items() if a > 12 >= b), None)
    second = next((line for line, (a, b) in pairs.items() if b > 12 >= a), None)
    if first and second:
        raise InputError(
            f"{cells[first]!r} on line {first} has the day first, but {cells[second]!r} on line "
            f"{second} the month; write all dates one way"
        )
    doubtful = next((line for line, (a, b) in pairs.items() if a != b and max(a, b) <= 12), None)
    if doubtful and not (first or second):
        raise InputError(
            f"{cells[doubtful]!r} on line {doubtful} could have the day or the month first, and no "
            "row settles it; "
            + worded("set dayfirst to True or False", "add --day-first or --month-first")
        )
    return not second
