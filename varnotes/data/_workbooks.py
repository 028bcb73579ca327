"""The sheets of a workbook: .xlsx, .xls, or the HTML and XML that some sites save as .xls."""

import html
import io
import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from typing import Any, TypeAlias

from varnotes._base.checks import as_choice
from varnotes._base.dates import is_date
from varnotes._base.errors import InputError
from varnotes.data._numbers import Stored, is_number
from varnotes.data._rows import Row, check_size, sample

#: Each sheet's name, whether it is hidden, and its rows of values, which are read when asked for.
Sheets: TypeAlias = Iterator[tuple[str, bool, Iterable[Sequence[Any]]]]


def choose_sheet(sheets: Sheets, wanted: str | None) -> list[Row]:
    """The rows of the named sheet, or else of the only visible one with a table of dates."""
    found: dict[str, list[Row]] = {}
    lines = cells = 0
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles, which do not matter here
            for name, hidden, values in sheets:
                found[name] = []
                skip = hidden if wanted is None else name != wanted
                for line, row in enumerate(() if skip else values, 1):
                    lines, cells = lines + 1, cells + len(row)
                    check_size(lines=lines, cells=cells)
                    if any(texts := ["" if value is None else _text(value) for value in row]):
                        found[name].append(Row(line, texts))
    except (InputError, MemoryError):
        raise
    except Exception:  # the libraries pass on whatever their zip, XML and binary readers raise
        raise InputError(
            "this workbook is damaged, locked or not Excel's; save it again as .xlsx or CSV"
        ) from None
    if wanted is not None:
        return found[as_choice(wanted, found, "sheet")]
    dated = [name for name, rows in found.items() if sum(map(_priced, sample(rows))) > 1]
    if len(dated) > 1:
        raise InputError(f"several sheets have dates; set sheet to one of {str(dated)[1:-1]}")
    return found[dated[0]] if dated else max(found.values(), key=len, default=[])


def _text(value: Any) -> str:
    if type(value) in (int, float):
        return Stored(value)
    return _shared(value) if isinstance(value, str) else str(value)


@lru_cache(maxsize=1000)
def _shared(text: str) -> str:
    """A workbook may hold a long text once for a million cells, and so must we."""
    return text.strip()[:300]


def _priced(row: Row) -> bool:
    return any(map(is_date, row.cells)) and any(map(is_number, row.cells))


def xlsx(raw: bytes) -> Sheets:
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True, keep_links=False)
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # some programs record them wrongly
        yield sheet.title, sheet.sheet_state != "visible", sheet.iter_rows(values_only=True)


def xls(raw: bytes) -> Sheets:
    import xlrd

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        whole = cell.ctype == xlrd.XL_CELL_NUMBER and cell.value.is_integer()
        return int(cell.value) if whole else cell.value

    options = {"on_demand": True, "ragged_rows": True, "logfile": io.StringIO()}
    book = xlrd.open_workbook(file_contents=raw, **options)
    for name in book.sheet_names():
        sheet = book.sheet_by_name(name)
        yield name, sheet.visibility > 0, ([value(c) for c in row] for row in sheet.get_rows())
        book.unload_sheet(name)


def markup(text: str) -> Sheets:
    """The tables of a web page, which are numbered, or the sheets of Excel's XML of 2003."""
    count, name = 0, ""
    rows: list[list[Any]] = []
    cell: list[str] | None = None
    span = cells = 0
    number = False
    for token in re.finditer(r"<(/?)(?:\w++:)?(\w*+)([^<>]*+)>|([^<]++)", text):
        closing, tag, details, words = token.groups("")
        tag = tag.lower()
        if cell is not None and tag in ("td", "th", "cell", "tr", "row", "table"):
            content = " ".join(html.unescape("".join(cell)).split())
            rows[-1] += [float(content) if number and content else content, *[None] * span]
            cell, number = None, False
        if tag == "table" and closing and rows:
            count += 1
            yield name or f"table {count}", False, rows
            rows = []
        elif cell is not None:
            number |= 'Type="Number"' in details
            cell.append(" " if tag == "br" else words)
        elif closing:
            continue
        elif tag == "worksheet":
            name = html.unescape("".join(re.findall(r'Name="([^"]*)"', details)))
        elif tag in ("tr", "row"):
            rows.append([])
            check_size(lines=len(rows))
        elif tag in ("td", "th", "cell") and rows:
            given = {k.lower(): int(n) for k, n in re.findall(r'\b(\w++)=["\']?(\d{1,4})', details)}
            skipped = max(given.get("index", 0) - 1 - len(rows[-1]), 0)
            rows[-1] += [None] * skipped
            cell, span = [], max(given.get("mergeacross", given.get("colspan", 1) - 1), 0)
            cells += 1 + skipped + span
            check_size(cells=cells)
    if not count:
        raise InputError("this is a web page or XML without a table; save the prices as CSV")
