"""Lines of text split into cells."""

import csv
import re

from varnotes._base.dates import is_date, is_stamp
from varnotes._base.errors import InputError
from varnotes.data._numbers import is_number
from varnotes.data._rows import Row, check_size, sample

_SEPARATORS = ["\t", ";", "|", ",", "  ", " "]
_PADDING = " \t\n\xa0\u200b\u200e\u200f'"
_COMMA_IN_DATE = re.compile(r"(?<=[A-Za-z.] )(\d\d?(?:st|nd|rd|th)?),(?= (?:19|20)\d\d(?![.\d]))")
_SPACED_DATE = re.compile(r"(?<!\S)(\d\d?\.? \w{3,12}\.?|\w{3,12}\.? \d\d?\w{0,2}) \d{4}(?!\S)")


def split_text(text: str, again: bool = True) -> tuple[list[Row], str]:
    """The rows that are not empty, and the separator of their cells."""
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    check_size(lines=text.count("\n"))
    if ", " in text:
        text = _COMMA_IN_DATE.sub(r"\1", text)
    lines = re.sub(r'=("[^"\n]{0,40}")', r"\1", text).split("\n")  # ="2020-03-16", for Excel
    separator = _separator([line for line in lines if line and not line.isspace()])
    if separator.strip(" "):
        check_size(cells=text.count(separator))
    if separator == "," and text.count(";\n") > len(lines) / 4:  # padding by a spreadsheet
        lines = [line.rstrip(";") for line in lines]
    rows = _split(lines, separator)
    if again and _one_column(rows):
        return split_again(rows)
    if sum(len(row.cells) <= 2 for row in sample(rows)) > len(sample(rows)) / 2:
        rows = [_typed(row) if len(row.cells) == 1 else row for row in rows]
    return rows, separator


def split_again(rows: list[Row]) -> tuple[list[Row], str]:
    """Split the lines that a spreadsheet set for another separator has left whole in one column."""
    if not _one_column(rows):
        return rows, ""
    lines = [""] * rows[-1].line
    for line, cells in rows:
        lines[line - 1] = " ".join(filter(None, cells)).replace("\n", " ")
    check_size(bytes=sum(map(len, lines)))
    return split_text("\n".join(lines), again=False)


def _one_column(rows: list[Row]) -> bool:
    trial = sample(rows)
    alone = [cell for row in trial for cell in row.cells[:1] if not any(row.cells[1:])]
    return sum(not is_date(cell) for cell in alone) > 0.9 * len(trial)


def _separator(lines: list[str]) -> str:
    """The one that most often gives a date and a number a cell each."""
    trial = [line[:2000] for line in lines[:: len(lines) // 100 + 1]]
    rows = {mark: [row for line in trial for row in _split([line], mark)] for mark in _SEPARATORS}
    scores = {mark: sum(_score(row.cells) for row in rows[mark]) for mark in _SEPARATORS}
    if (best := max(scores.values())) and best >= len(trial) / 2:
        return next(mark for mark in _SEPARATORS if scores[mark] >= 0.8 * best)
    if sum(len(row.cells) == 1 and _typed(row) != row for row in rows["\t"]) > best:
        return "\t"
    return max(_SEPARATORS, key=lambda mark: (scores[mark], _use(mark, trial)))


def _use(mark: str, lines: list[str]) -> bool:
    return mark != "  " and sum(mark in line for line in lines) > len(lines) / 2


def _score(cells: list[str]) -> float:
    date = next((j for j, cell in enumerate(cells) if is_date(cell) or is_stamp(cell)), None)
    if date is None or len(cells) == 1:
        return 0
    others = cells[:date] + cells[date + 1 :]
    return 1 if any(is_number(cell.removesuffix("%")) for cell in others) else 0.5


def _typed(row: Row) -> Row:
    """Part a date from its price on a line such as "16 March 2020: 2386.13"."""
    text = row.cells[0]
    for gap in re.finditer(r"\s[-\u2013]\s+|[\s,;:=|]+", text if len(text) < 80 else ""):
        date, price = text[: gap.start()], text[gap.end() :]
        in_time = gap[0] == ":" and re.search(r"\d[ T]\d\d?(:\d\d)?$", date)
        if is_number(price) and is_date(date) and not in_time:
            return Row(row.line, [date, price])
    return row


def _tabbed(line: str, separator: str) -> str:
    """Tabs for spaces, except within a date, its time of day and the heading Adj Close."""
    line = line.strip()
    if separator == " ":
        line = re.sub(r"(?i)\b(adj\w{0,5}\.?) (?=close)", "\\1\xa0", line)
        line = _SPACED_DATE.sub(lambda m: m[0].replace(" ", "-") if is_date(m[0]) else m[0], line)
    return re.sub(rf"(?<! ){separator} *+(?!\d\d?:\d\d|(?<=:\d\d )[AP]M\b)", "\t", line)


def _split(lines: list[str], separator: str) -> list[Row]:
    if not separator.strip(" "):
        lines = [_tabbed(line, separator) for line in lines]
        separator = "\t"
        check_size(cells=sum(line.count("\t") for line in lines))
    reader = csv.reader((s + "\n" for s in lines), delimiter=separator, skipinitialspace=True)
    rows, line = [], 1
    try:
        for cells in reader:
            if len(cells) > 1000:
                check_size(columns=len(cells))
            # A cell may run over several lines, but not swallow their dates.
            for cell in cells if reader.line_num > line else []:
                if any(map(is_date, re.split(f"[{separator}\n]", cell.partition("\n")[2]))):
                    raise csv.Error
            cells = [cell.strip(_PADDING) for cell in cells]
            if any(cells):
                rows.append(Row(line, cells))
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(f"line {line} has an unclosed quotation mark or an endless cell") from None
    return rows
