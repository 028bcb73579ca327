"""Workbooks and archives, and the limits on the size of any file."""

import datetime as dt
import gzip
import io
import struct
import tracemalloc
import zipfile
import zlib
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import varnotes as vn
from varnotes.data.cells import MOST

EXPECTED = {pd.Timestamp("2020-03-12"): 1000.5, pd.Timestamp("2020-03-13"): 1100.25}
ROWS = [["Date", "Close"], [dt.date(2020, 3, 12), 1000.5], [dt.date(2020, 3, 13), 1100.25]]
TEXT = b"Date,Close\n2020-03-12,1000.5\n2020-03-13,1100.25\n"
SHEET = "xl/worksheets/sheet1.xml"


def workbook(rows=ROWS, **more):
    book, raw = openpyxl.Workbook(), io.BytesIO()
    for name, sheet_rows in {"Sheet": rows, **more}.items():
        sheet = book.active if name == "Sheet" else book.create_sheet(name)
        sheet.sheet_state = "hidden" if name == "Hidden" else "visible"
        for row in sheet_rows:
            sheet.append(row)
    book.save(raw)
    return raw.getvalue()


def archive(files, packing=zipfile.ZIP_DEFLATED):
    raw = io.BytesIO()
    with zipfile.ZipFile(raw, "w", packing) as packed:
        for name, content in files.items():
            packed.writestr(name, content)
    return raw.getvalue()


def edited(edit):
    """A workbook whose sheet's XML is changed."""
    with zipfile.ZipFile(io.BytesIO(workbook())) as book:
        files = {name: book.read(name) for name in book.namelist()}
    sheet = files.pop(SHEET)
    return archive(files | {SHEET: edit(sheet)})


def test_a_stored_number_does_not_depend_on_the_decimal_mark_of_text(read):
    rows = [[None, "Date", "Close"], [None, dt.date(2020, 3, 12), 1.234], [None, "13.3.20", "1,25"]]
    assert read(workbook(rows)).to_dict() == dict(zip(EXPECTED, [1.234, 1.25], strict=True))


def test_sheets(read):
    notes = [["Saved on", dt.date(2024, 1, 5)], ["From", dt.date(2020, 3, 12)]]
    assert read(workbook(notes, Hidden=ROWS, Prices=ROWS)).to_dict() == EXPECTED
    two = workbook(Other=[*ROWS, [dt.date(2020, 3, 16), 1200]])
    with pytest.raises(vn.InputError, match="set sheet to one of 'Sheet', 'Other'"):
        read(two)
    assert len(read(two, sheet="Other")) == 3
    with pytest.raises(vn.InputError, match="unknown sheet"):
        read(two, sheet="Third")


def xml_row(*cells):
    data = (f'<Cell{at}><Data ss:Type="{kind}">{text}</Data></Cell>' for at, kind, text in cells)
    return f"<Row>{''.join(data)}</Row>"


@pytest.mark.parametrize(
    "make",
    [
        lambda: Path(__file__).with_name("prices-1904.xls").read_bytes(),
        lambda: workbook([[line] for line in TEXT.decode().split()]),
        lambda: workbook([ROWS[0], [*ROWS[1], None, "Mean", 1050], ROWS[2]]),
        lambda: gzip.compress(TEXT),
        lambda: archive({"data/": "", "data/prices.csv": TEXT, "__MACOSX/._prices.csv": "x"}),
        lambda: archive({"prices.xlsx": workbook()}),
        lambda: (
            "<html><table><tr><td>Menu</table><TABLE><tr><th colspan=2>Day<th>Close<tr><td>{A}<td>"
            "Thu<td><b>1&nbsp;000,5</b></td></tr><tr><td>{B}<td>Fri<td>1100,25</TABLE>"
        ),
        lambda: (
            '<?xml version="1.0"?><Workbook><Worksheet ss:Name="Prices"><Table>'
            + xml_row(("", "String", "Date"), ("", "String", "Open"), ("", "String", "Close"))
            + xml_row(("", "DateTime", "{A}T00:00:00.000"), (' ss:Index="3"', "Number", 1000.5))
            + xml_row(("", "String", "{B}"), ("", "Number", 7), ("", "Number", 1100.25))
            + "</Table></Worksheet></Workbook>"
        ),
    ],
    ids=["xls", "one column", "sums aside", "gzip", "zip", "zipped workbook", "HTML", "XML"],
)
def test_the_content_tells_the_kind_of_file(read, make):
    prices = read(make())
    assert (prices.name, prices.to_dict()) == ("Close", EXPECTED)


def laughs(sheet):
    entities = [f'<!ENTITY e{i + 1} "{f"&e{i};" * 10}">' for i in range(10)]
    head = f'<!DOCTYPE worksheet [<!ENTITY e0 "1">{"".join(entities)}]>'
    return head.encode() + sheet[sheet.index(b"<worksheet") :].replace(b"1000.5", b"&e10;")


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: workbook([]), "no dates"),
        (lambda: workbook()[:-200], "damaged, cut short"),
        (lambda: gzip.compress(TEXT)[:-12], "damaged, cut short"),
        (lambda: edited(lambda sheet: sheet[:-40]), "workbook is damaged"),
        (lambda: edited(laughs), "workbook is damaged"),
        (lambda: workbook([["Date", "Open", "Close"], [*ROWS[1], "=B2"]]), "under 'Close'"),
        (lambda: archive({"a.csv": TEXT, "b.csv": TEXT}), "unpack the file"),
        (lambda: archive({"a.zip": archive({"a.csv": TEXT})}), "unpack the file"),
        (lambda: archive({"a.csv": TEXT}, zipfile.ZIP_BZIP2), "unpack it first"),
        (lambda: archive({"mimetype": "", "content.xml": ""}), "OpenDocument"),
    ],
)
def test_refusals(read, make, message):
    with pytest.raises(vn.InputError, match=message):
        read(make())


def understated():
    """A workbook whose directory gives the size and the checksum of only the start of its sheet."""
    raw = bytearray(edited(lambda _: b" " * 30_000_000))
    entry = raw.rindex(b"PK\x01\x02")
    struct.pack_into("<I", raw, entry + 16, zlib.crc32(b" " * 100))
    struct.pack_into("<I", raw, entry + 24, 100)
    return bytes(raw)


@pytest.mark.parametrize(
    "make",
    [
        lambda: b" " * 30_000_000,
        lambda: gzip.compress(b" " * 30_000_000),
        lambda: archive({"prices.csv": b" " * 30_000_000}),
        lambda: edited(lambda sheet: sheet + b" " * 30_000_000),
        understated,
    ],
    ids=["text", "gzip", "zip", "workbook", "understated"],
)
def test_what_is_too_large_is_refused_without_being_held(read, monkeypatch, make):
    monkeypatch.setitem(MOST, "bytes", 1_000_000)
    content = make()
    tracemalloc.start()
    try:
        with pytest.raises(vn.InputError, match="over 1 MB, the limit"):
            read(content)
        assert tracemalloc.get_traced_memory()[1] < 6_000_000
    finally:
        tracemalloc.stop()


def test_the_stated_limit_is_100_mb(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(100_000_001)
    with pytest.raises(vn.InputError, match="over 100 MB"):
        vn.read_prices(tmp_path / "huge.csv")


@pytest.mark.parametrize(
    ("make", "unit"),
    [
        (lambda: TEXT + b"\r" * 2000, "lines"),
        (lambda: TEXT + b"," * 2000, "cells"),
        (lambda: edited(lambda sheet: sheet.replace(b'r="3"', b'r="999999999"')), "lines"),
        (lambda: edited(lambda sheet: sheet.replace(b'r="B3"', b'r="XFD3"')), "cells"),
        (lambda: b"<table><tr><td colspan=9999>", "cells"),
    ],
)
def test_a_small_file_cannot_span_too_much(read, monkeypatch, make, unit):
    monkeypatch.setitem(MOST, unit, 1000)
    with pytest.raises(vn.InputError, match=f"over 1,000 {unit}"):
        read(make())


def test_memory_grows_in_step_with_the_file(read):
    def peak(days):
        dates = pd.date_range("1950", periods=days, name="Date")
        content = pd.Series(range(10**5, 10**5 + days), dates, float, "Close").to_csv().encode()
        tracemalloc.start()
        try:
            assert len(read(content)) == days
            return tracemalloc.get_traced_memory()[1] / days
        finally:
            tracemalloc.stop()

    assert peak(500) > peak(4000) / 2
