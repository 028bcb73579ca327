"""Files that are safe to write and safe to open."""

import os
import re
import secrets
import shutil
from pathlib import Path
from typing import Any

import pandas as pd

from varnotes._base.errors import InputError

_FORMULA = re.compile(r"[\t\r]|\s*[=+\-@]")
_HARMLESS = re.compile(r"[+-]((\d+\.?\d*|\.\d+)([eE][+-]?\d+)?%?)?")  # a number, or a bare sign


def _as_text(cell: Any) -> Any:
    risky = isinstance(cell, str) and _FORMULA.match(cell) and not _HARMLESS.fullmatch(cell)
    cell = f"'{cell}" if risky else cell
    return cell.replace("\r", " ") if isinstance(cell, str) else cell  # it would begin a new row


def as_text(table: pd.DataFrame) -> pd.DataFrame:
    """Put an apostrophe before each cell or label that a spreadsheet would run as a formula."""
    safe = table.apply(lambda column: column.map(_as_text) if column.dtype.kind == "O" else column)
    return safe.rename(columns=_as_text, index=_as_text)


def to_csv(table: pd.DataFrame, file: Any = None, **options: Any) -> Any:
    """The columns as CSV, with text kept as text."""
    return as_text(table.reset_index(drop=True)).to_csv(
        file, index=False, lineterminator="\n", date_format="%Y-%m-%d", **options
    )


def check_output(output: Any, source: Any = None, kind: str = ".html") -> Path:
    """The file that a result will replace or become. It is never the file of prices."""
    if not isinstance(output, str | os.PathLike):
        raise InputError(f"output must be the name of a file, not a {type(output).__name__}")
    name = os.fspath(output)
    path = Path(os.path.realpath(os.path.expanduser(name)))
    source = source and os.path.expanduser(source)
    if source and path.exists() and os.path.exists(source) and path.samefile(source):
        raise InputError(f"the output, {name}, is the file of data; choose another name")
    if path.exists() and not path.is_file():
        raise InputError(f"the output, {name}, is not a file; give a name such as result{kind}")
    if path.suffix.lower() not in (kind, kind.removesuffix("l")):
        advice = {
            (".html", ".pdf"): "; for a PDF, print the page from a browser",
            (".json", ".csv"): "; for a table of the figures, use .to_frame().to_csv()",
        }.get((kind, path.suffix.lower()), "")
        raise InputError(f"the output must end in {kind}, and {name} does not{advice}")
    if not path.parent.is_dir():
        raise InputError(f"the folder of the output, {name}, does not exist")
    if not os.access(path.parent, os.W_OK) or (path.exists() and not os.access(path, os.W_OK)):
        raise InputError(f"the output, {name}, is read-only; choose another place")
    return path


def replace_file(path: Path, text: str) -> None:
    """Write beside the file and then rename, so that a failure leaves the old one whole."""
    draft = path.with_name(f".varnotes-{secrets.token_hex(6)}.tmp")
    try:
        with draft.open("x", encoding="utf-8", errors="replace", newline="\n") as file:
            file.write(text)
            file.flush()
            os.fsync(file.fileno())
        if path.exists():
            shutil.copymode(path, draft)
        os.replace(draft, path)
    finally:
        draft.unlink(missing_ok=True)
