"""Where in a file's rows the headings and the dates are, whatever the shape of its table."""

import datetime as dt
import re
from collections import Counter
from collections.abc import Callable
from itertools import pairwise

from varnotes._base.dates import fold, is_day, is_stamp, month_end, resembles_date
from varnotes._base.errors import InputError
from varnotes.data.cells import (
    UNKNOWN,
    Row,
    check_size,
    is_missing,
    is_number,
    names_dates,
    names_other_price,
    rank,
    rough,
    sample,
)

_PARTS = [
    r"year|yr|yyyy|jahr|annee|ano|anno|jaar|ar|rok",
    r"month|mo|mm|monat|mois|mes|mese|maand|manad|miesiac",
    r"day|dd|tag|jour|dia|giorno|dag|dzien",
]


def reshape(rows: list[Row]) -> list[Row]:
    """The rows, with their dates down a column and each in a cell of its own."""
    rows = _turned(rows)
    if not _has_days(rows):
        for i, row in enumerate(rows[:50]):
            if _join_parts(row, rows, i) or _part_digits(row, rows, i):
                break
    if not _has_days(rows) and not _stamp_columns(rows):
        _date_months(rows)
        rows = _turned(rows)
    return rows


def _has_days(rows: list[Row]) -> bool:
    return sum(any(map(is_day, row.cells[:50])) for row in sample(rows)) >= len(sample(rows)) / 2


def _date_months(rows: list[Row]) -> None:
    """Write each month as its last day."""
    for j in {0, *_headed_as_dates(rows)}:
        spelled = _short_months([row.cell(j) for row in rows])
        for row in rows:
            if row.cell(j) in spelled:
                row.cells[j] = spelled[row.cells[j]]
    if any(month_end(cell) for row in rows[:20] + sample(rows) for cell in row.cells[:50]):
        for row in rows:
            row.cells[:] = [str(end) if (end := month_end(cell)) else cell for cell in row.cells]


def _short_months(cells: list[str]) -> dict[str, str]:
    """Full spellings for Jan-20, 202001, 2020.01 or 01.2020, if their run shows them to be months.

    One alone could be a day or a price. In a run, each is the month next to the one before.
    """
    distinct, year = list(dict.fromkeys(cells)), dt.date.today().year + 1
    spellings: list[tuple[str, Callable[[re.Match[str]], str], int]] = [
        (r"(\D{3,10}?)[ '/-]+(\d\d)", lambda m: f"{m[1]} {year - (year - int(m[2])) % 100}", 2),
        (r"(\d{4})(\d\d)", lambda m: f"{m[1]}-{m[2]}", 13),  # 200301 is also 1 March 2020
        (r"(\d{4})\.(\d\d)", lambda m: f"{m[1]}-{m[2]}", 3),
        (r"(\d\d?)\.(\d{4})", lambda m: f"{m[2]}-{m[1]}", 3),
    ]
    for pattern, spell, fewest in spellings:
        full = {cell: spell(m) for cell in distinct if (m := re.fullmatch(pattern, cell))}
        months = [12 * end.year + end.month for end in map(month_end, full.values()) if end]
        steps = [abs(b - a) for a, b in pairwise(months)]
        if len(months) >= max(fewest, 0.9 * len(full)) and steps.count(1) > len(steps) / 2:
            return full
    return {}


def _turned(rows: list[Row]) -> list[Row]:
    """Where the dates run along a row, the columns become the rows, and are counted as lines."""
    for i, row in enumerate(rows[:20]):
        if len({cell for cell in row.cells[:50] if is_day(cell)}) > 1 and not _numbers(row):
            below = [row for row in rows[i + 1 : i + 30] if _numbers(row)]
            if below and not any(is_day(cell) for row in below for cell in row.cells[:50]):
                if sum(any(map(is_day, row.cells[:50])) for row in sample(rows[i + 1 :])) > 3:
                    break
                width = len(row.cells)
                check_size(cells=width * len(rows))
                return [Row(j + 1, [row.cell(j) for row in rows[i:]]) for j in range(width)]
    return rows


def _numbers(row: Row) -> bool:
    return any(is_number(cell) and not is_day(cell) for cell in row.cells[:5000])


def _join_parts(head: Row, rows: list[Row], i: int) -> bool:
    """Join columns headed year, month and day, or year and month alone."""
    words = [fold(cell) for cell in head.cells[:50]]
    found = [next((j for j, w in enumerate(words) if re.fullmatch(p, w)), -1) for p in _PARTS]
    if found[2] < 0 and not _stamp_columns(rows):
        found.pop()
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


_TOTAL = re.compile("total|sum|average|mean", re.IGNORECASE)
_COMMENT = re.compile(r"#(?!N/A|#*$|[A-Z/0]+[!?]$)|//")  # not a spreadsheet's #### or #REF!


def date_columns(rows: list[Row]) -> list[int]:
    """The positions of the columns of dates."""
    trial = sample(rows)
    priced = [row for row in trial if _has_both(row)]
    dated = Counter(j for row in priced or trial for j, c in enumerate(row.cells) if is_day(c))
    filled = Counter(j for row in trial for j, cell in enumerate(row.cells) if is_number(cell))
    most = max(dated.values(), default=0)
    dates = [j for j in sorted(dated) if dated[j] > max(filled[j] / 2, most / 20)]
    if max((dated[j] for j in dates), default=0) < len(trial) / 2:
        dates = _stamp_columns(rows) or dates
    if not dates:
        raise InputError(
            "found no dates; each row needs a price and a date, such as 2020-03-16 or 2020-03"
            + (f", unlike {_quoted(rows[len(rows) // 2])}" if rows else "")
        )
    # A date in a title or a note does not make a column.
    return [j for j in dates if dated[j] != 1] or dates[:1]


def _headed_as_dates(rows: list[Row]) -> set[int]:
    return {j for row in rows[:50] for j, cell in enumerate(row.cells) if names_dates(cell)}


def _stamp_columns(rows: list[Row]) -> list[int]:
    """The positions of the columns of day numbers or Unix times."""
    trial, named = sample(rows), _headed_as_dates(rows) | ({0} if _counts_days(rows) else set())
    return sorted(j for j in named if sum(is_stamp(row.cell(j)) for row in trial) >= len(trial) / 2)


def _has_both(row: Row) -> bool:
    return any(map(is_day, row.cells)) and any(is_number(c) and not is_day(c) for c in row.cells)


def _counts_days(rows: list[Row]) -> bool:
    """Whether a first column with no telling heading holds a spreadsheet's day numbers."""
    numbers = [int(row.cells[0]) for row in rows[:100] if re.fullmatch(r"\d{5}", row.cells[0])]
    steps = {b - a for a, b in pairwise(numbers)}
    return len(numbers) > 1 and (steps <= set(range(1, 15)) or steps <= set(range(-14, 0)))


def _quoted(row: Row) -> str:
    return f"line {row.line}, {' | '.join(row.cells[:20])[:60]!r}"


def header_and_body(
    rows: list[Row], dates: list[int], separator: str
) -> tuple[list[Row], list[Row]]:
    """The rows of headings, lowest first and without any titles, and the rows of the table."""
    start = _first_price(rows, dates)
    first = rows[start]
    numeric = [j for j, c in enumerate(first.cells) if j not in dates and is_number(c)]
    while start and _belongs(rows[max(start - 2, 0) : start], dates, numeric, first):
        start -= 1
    body = [row for row in rows[start:] if not _COMMENT.match(row.cells[0])]
    while len(body) > 1 and _is_footer(body[-1], dates) and not is_undated(body[-1], dates, first):
        body.pop()
    if not body:
        raise InputError("every row with a price is marked as a comment")
    titles = rows[:start][:-9:-1]
    if titles and _lacks_first_heading(titles[0], body, dates[0]):
        titles[0] = Row(titles[0].line, ["", *titles[0].cells])
    header = []
    for row in titles:
        headings = [row.cell(j) for j in numeric if row.cell(j) and not is_day(row.cell(j))]
        if len(headings) > len(numeric) / 2 or names_dates(row.cell(dates[0])):
            header.append(row)
            if names_dates(row.cell(dates[0])) and len(set(headings)) == len(numeric):
                break
    header = header or [row for row in titles[:1] if len(row.cells) > 1]
    for row in titles if header else []:
        if row.line < header[0].line and (spread := _spread(row, header[0], dates)):
            header = sorted([*(old for old in header if old is not row), spread], reverse=True)
            break
    if separator:
        _check_width(header, body, dates, separator)
    return header, body


def _spread(above: Row, head: Row, dates: list[int]) -> Row | None:
    """Where the headings repeat in blocks with one name above each, that name over every column."""
    uses = Counter(head.cells)
    blocks: list[dict[str, int]] = []
    for j, heading in enumerate(head.cells):
        if heading and uses[heading] > 1:
            if not blocks or heading in blocks[-1]:
                blocks.append({})
            blocks[-1][heading] = j
    names, free = {}, 0
    for block in blocks:
        left, right = min(block.values()), max(block.values())
        inside = [j for j in range(left, right + 1) if above.cell(j)]
        if len(inside) > 1:
            return None
        # A name may also stand over a column that only its block has, or over its dates.
        found = inside or [j for j in range(free, left) if above.cell(j)][-1:]
        names[min([left, *found])] = above.cell(found[0]) if found else ""
        free = right + 1
    given = [name for name in names.values() if name]
    if len(set(given)) < max(len(given), 2):
        return None
    cells, name = [], ""
    for j, heading in enumerate(head.cells):
        name = names.get(j, "" if j >= free and not heading else name)
        cells.append("" if j in dates else above.cell(j) or name)
    return Row(above.line, cells)


def _belongs(above: list[Row], dates: list[int], numeric: list[int], first: Row) -> bool:
    """Whether a row above the first price is a day without one, or has a lost or mistyped date."""
    row = above[-1]
    if is_day(row.cell(dates[0])):
        return len(row.cells) > 1
    if resembles_date(row.cell(dates[0])) and all(is_number(row.cell(j)) for j in numeric):
        return True
    under_headings = is_heading(above[0], dates[0]) and not _TOTAL.match(row.cell(dates[0]))
    # Numbers far from the first prices are headings, such as 7203 or 0.25.
    pairs = [(rough(row.cell(j)), rough(first.cell(j))) for j in numeric]
    near, given = sum(b / 1.25 < a < b * 1.25 for a, b in pairs), sum(a > 0 for a, _ in pairs)
    return near >= max(1, given / 2) and (under_headings or is_undated(row, dates, first))


def is_undated(row: Row, dates: list[int], usual: Row) -> bool:
    """Whether a row has numbers and no date, and no label where the usual row has none."""
    if not all(is_missing(row.cell(j)) for j in dates) or not any(map(is_number, row.cells)):
        return False
    words = {j: c for j, c in enumerate(row.cells) if not is_number(c) and not is_missing(c)}
    return not any(
        _TOTAL.match(cell) or not usual.cell(j) or is_number(usual.cell(j))
        for j, cell in words.items()
    )


def _has_price(row: Row, dates: list[int]) -> bool:
    dated = any(is_day(row.cell(j)) or is_stamp(row.cell(j)) for j in dates if j < len(row.cells))
    return dated and any(is_number(c) for j, c in enumerate(row.cells) if j not in dates)


def _first_price(rows: list[Row], dates: list[int]) -> int:
    """The first row with a date and a number, unless it is part of a title."""
    start = next((i for i, row in enumerate(rows) if _has_price(row, dates)), None)
    if start is None:
        dated = next((row for row in rows[::-1] if is_day(row.cell(dates[0]))), rows[-1])
        raise InputError(f"found no row with both a date and a price; see {_quoted(dated)}")
    heads = [i for i, row in enumerate(rows[: start + 9]) if is_heading(row, dates[0])]
    if heads and heads[0] > start:
        priced = [i for i in range(start, len(rows))[:30] if _has_price(rows[i], dates)]
        below = [i for i in priced if i > heads[0]]
        if len(priced) - len(below) < min(len(below), 3):
            return below[0]
    return start


def is_heading(row: Row, date: int) -> bool:
    """Whether a row names the columns."""
    cell = row.cell(date)
    if not cell or cell[0].isdigit() or not names_dates(cell):
        return False
    return sum(map(bool, row.cells)) > 1 and not any(is_number(c) or is_day(c) for c in row.cells)


def _is_footer(row: Row, dates: list[int]) -> bool:
    """Whether a last row is a total or a note, as against a price with a mistyped date."""
    if any(re.fullmatch(r"(?i)(page|seite) \d.*", cell) for cell in row.cells):
        return True
    total = _TOTAL.match(row.cells[0])
    return not any(is_day(c) or (resembles_date(c) and not total) for c in map(row.cell, dates))


def _lacks_first_heading(head: Row, body: list[Row], date: int) -> bool:
    """R writes no heading over the names of the rows."""
    if any(len(row.cells) != len(head.cells) + 1 for row in sample(body)):
        return False
    if date:
        return names_dates(head.cell(date - 1)) and not names_dates(head.cell(date))
    first = head.cells[0]
    return (rank(first) != UNKNOWN or names_other_price(first)) and not names_dates(first)


def _check_width(header: list[Row], body: list[Row], dates: list[int], separator: str) -> None:
    """Refuse a row whose cells have slipped to the right of their headings."""
    width = max((len(row.cells) for row in header if len(row.cells) > 1), default=0)
    if width and separator not in (",", " "):  # no number holds it, so a heading may be missing
        width = max(width, Counter(len(row.cells) for row in sample(body)).most_common(1)[0][0])
    for row in body if width else []:
        if any(map(is_number, row.cells[width:])) and _has_price(row, dates):
            raise InputError(
                f"line {row.line} has {len(row.cells)} cells under {width} headings; give each "
                "column a heading, and put quotation marks round numbers that hold the separator"
            )
