"""From a file to rows. Its kind is told by its content, since vendors' extensions often lie."""

import codecs
import copy
import gzip
import io
import re
import zipfile
import zlib
from pathlib import Path

from varnotes._base.errors import InputError
from varnotes.data import _workbooks
from varnotes.data._headings import UNKNOWN, rank
from varnotes.data._rows import MOST, Row, check_size
from varnotes.data._text import split_again, split_text

_ZIP, _GZIP, _XLS = b"PK\x03\x04", b"\x1f\x8b", b"\xd0\xcf\x11\xe0"


def read_rows(path: Path, encoding: str | None, sheet: str | None) -> tuple[list[Row], str]:
    """The rows that are not empty, and the separator of their cells (none in a workbook)."""
    try:
        if path.is_dir():
            raise InputError("this is a folder; name a file in it")
        check_size(bytes=path.stat().st_size)
        with path.open("rb") as file:
            raw = file.read(MOST["bytes"] + 1)  # a pipe has no size
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror})") from None
    check_size(bytes=len(raw))
    raw = _unpack(raw)
    if raw.startswith((_ZIP, _XLS)):
        sheets = (_workbooks.xlsx if raw.startswith(_ZIP) else _workbooks.xls)(raw)
        return split_again(_workbooks.choose_sheet(sheets, sheet))
    text = _decode(raw, encoding)
    if re.match(r"\s*+<(!doctype|!--|\?xml|html|head|meta|style|body|div|table)", text, re.I):
        return _workbooks.choose_sheet(_workbooks.markup(text), sheet), ""
    if sheet is not None:
        raise InputError("only a workbook has sheets; leave out sheet")
    return split_text(text)


def _unpack(raw: bytes, nested: bool = False) -> bytes:
    """The one file in an archive. Anything else, an .xlsx workbook too, is left as it is."""
    try:
        if raw.startswith(_GZIP) and not nested:
            raw = gzip.GzipFile(fileobj=io.BytesIO(raw)).read(MOST["bytes"] + 1)
            check_size(bytes=len(raw))
            return _unpack(raw, nested=True)
        if not raw.startswith(_ZIP):
            return raw
        if raw.count(b"PK\x01\x02") > 10_000:
            raise InputError("this archive holds thousands of files; unpack the one that you need")
        with zipfile.ZipFile(io.BytesIO(raw)) as archive:
            _check_unpacked_size(archive)
            names = [n for n in archive.namelist() if not re.search(r"/$|(^|/)\.|^__MACOSX", n)]
            if "[Content_Types].xml" in names:
                return raw
            if "content.xml" in names:
                raise InputError("this is an OpenDocument file; save it as .xlsx or CSV")
            if len(names) != 1 or nested:
                raise InputError("this archive is not of one table; unpack the file that you need")
            return _unpack(archive.read(names[0]), nested=True)
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError, ValueError):
        raise InputError(
            "this workbook or archive is damaged, cut short or locked; save or download it again"
        ) from None


def _check_unpacked_size(archive: zipfile.ZipFile) -> None:
    """Count what the archive really unpacks to: the sizes that it states may be false."""
    check_size(bytes=sum(member.file_size for member in archive.infolist()))
    size = 0
    for member in map(copy.copy, archive.infolist()):
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError("this archive is packed in an unusual way; unpack it first")
        member.file_size = 2 * MOST["bytes"]
        with archive.open(member) as file:
            while part := file.read(1 << 20):
                size += len(part)
                check_size(bytes=size)


def _decode(raw: bytes, encoding: str | None) -> str:
    try:
        text = raw.decode(encoding or _unicode_form(raw))
    except (LookupError, UnicodeError):
        if encoding:
            raise InputError(f"cannot be read with encoding={encoding!r}") from None
        text = raw.decode(_code_page(raw[:2000]), errors="replace")
    text = text.replace("\ufeff", "").removeprefix("ï»¿").rstrip("\x00\x1a")
    if len(re.findall(r"[\x00-\x08]", text[:2000])) > 3 or text.startswith("%PDF"):
        raise InputError("this is neither text nor an Excel workbook; save it as CSV")
    if not text or text.isspace():
        raise InputError("the file is empty")
    if re.match(r'\s*+(\[\s*+[\[{]|\{\s*+["\\])', text):
        raise InputError("this is JSON or rich text, not a table; save the prices as CSV")
    return text.replace("\x00", "\ufffd")


def _unicode_form(raw: bytes) -> str:
    if raw.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    even, odd = raw[0:400:2].count(0), raw[1:400:2].count(0)
    if abs(even - odd) > len(raw[:400]) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def _code_page(head: bytes) -> str:
    """The code page in which a heading names a price. A wrong guess garbles words, not digits."""
    if "zamknięcie" in head.decode("cp1250", errors="replace").lower():
        return "cp1250"  # which differs from cp1252 by an accent, and accents are not compared
    for page in ("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "gb18030", "cp932", "cp949"):
        words = re.findall(r"\w+", head.decode(page, errors="replace"))
        if any(rank(word) < UNKNOWN for word in words if not word.isascii()):
            return page
    return "cp1252"
