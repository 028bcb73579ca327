"""A ticker in place of FILE. A mistyped file's name is never sent to Yahoo."""

import argparse
import os
import re
from difflib import get_close_matches

import pandas as pd

from varnotes._base.errors import VarnotesError
from varnotes.cli._messages import notice
from varnotes.data.yahoo_finance import yahoo

#: In capitals, and ending in an exchange's suffix if any: AAPL, ^GSPC, SAP.DE, EURUSD=X.
_TICKER = re.compile(
    r"(?=.*[A-Z])\^?[A-Z\d][A-Z\d&-]{0,19}(=[XF])?(\.(?![GX]Z)([A-Z]{1,2}|TWO|NY[BM]|CBT|CM[EX]))?"
)
_FILE_FLAGS = {
    "column": "--column", "returns": "--returns", "dayfirst": "--day-first and --month-first",
    "decimal": "--decimal", "encoding": "--encoding", "sheet": "--sheet",
    "weights": "--weights",
}  # fmt: skip


def is_ticker(args: argparse.Namespace) -> bool:
    """Whether FILE is written as a ticker, is no file, and comes with no flag for reading one."""
    name = args.file
    is_file = os.path.lexists(name) and not os.path.isdir(name)
    return bool(_TICKER.fullmatch(name)) and not is_file and not _file_flags(args)


def from_yahoo(args: argparse.Namespace) -> pd.Series:
    """The ticker's adjusted closes up to ``--end``."""
    try:
        prices = yahoo(args.file, end=args.end)
    except VarnotesError as error:
        cause = re.sub(r"; (?=set start after)", "; in Python, call vn.yahoo and ", str(error))
        taken = f"{args.file} is not a file{_nearest(args.file)}, so it was taken for a ticker"
        raise type(error)(f"{taken}: {cause}") from None
    notice(f"took {args.file} for a ticker, and Yahoo's adjusted closes for its prices")
    return prices


def missing_file(args: argparse.Namespace) -> str:
    """What to say if there is no such file, and something else may have been meant."""
    name = args.file
    if os.path.lexists(os.path.expanduser(name)):
        return ""
    hint = _nearest(name)
    if _TICKER.fullmatch(name):
        hint += f"; if it is a ticker, leave out {' and '.join(_file_flags(args))}"
    elif _TICKER.fullmatch(name.upper()) and not hint:
        hint = f"; if it is a ticker, write it in capitals: {name.upper()}"
    return f"{name}: cannot be read, as there is no such file{hint}" if hint else ""


def _file_flags(args: argparse.Namespace) -> list[str]:
    given = {name: getattr(args, name, None) for name in _FILE_FLAGS}
    given["returns"] = given["returns"] or None
    if given["weights"]:  # the column is then one of theirs
        given["column"] = None
    return [_FILE_FLAGS[name] for name, value in given.items() if value is not None]


def _nearest(path: str) -> str:
    """A hint at the file beside it whose name is most alike."""
    folder, name = os.path.split(path)
    try:
        with os.scandir(os.path.expanduser(folder or ".")) as entries:
            files = [entry.name for entry in entries if entry.is_file()]
    except OSError:
        return ""
    spellings = {os.path.splitext(file)[0].lower(): file for file in sorted(files, reverse=True)}
    spellings |= {file.lower(): file for file in files}
    close = get_close_matches(name.lower(), spellings, n=1, cutoff=0.8)
    return f" (did you mean {os.path.join(folder, spellings[close[0]])}?)" if close else ""
