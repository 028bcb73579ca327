"""From FILE, or a ticker, to prices or returns. A mistyped file's name is never sent to Yahoo."""

import os
import re
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from difflib import get_close_matches

import pandas as pd

from varnotes._base.checks import as_returns
from varnotes._base.errors import InputError, VarnotesError, collected, warn
from varnotes._base.time import day, frequency_of, long_steps, unevenness
from varnotes.cli.flags import given
from varnotes.cli.output import notice
from varnotes.data.reader import read_prices, read_returns
from varnotes.data.returns import log_returns
from varnotes.data.yahoo_finance import yahoo

#: The options that the readers of files take.
READING = "dayfirst decimal encoding sheet"
#: In capitals, and ending in an exchange's suffix if any: AAPL, ^GSPC, SAP.DE, EURUSD=X.
_TICKER = re.compile(
    r"(?=.*[A-Z])\^?[A-Z\d][A-Z\d&-]{0,19}(=[XF])?(\.(?![GX]Z)([A-Z]{1,2}|TWO|NY[BM]|CBT|CM[EX]))?"
)


@contextmanager
def naming(file: str) -> Iterator[None]:
    """Put the file's name before an error in it."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{file}: {error}") from None


def load_series(args: Namespace, column: str | None) -> pd.Series:
    """The prices, or with ``--returns`` the returns, up to ``--end``. A notice says which."""
    is_file = os.path.lexists(args.file) and not os.path.isdir(args.file)
    if _TICKER.fullmatch(args.file) and not is_file and not file_flags(args):
        series, origin = _from_yahoo(args), "Yahoo"
    else:
        series = _from_file(args, column)
        origin = f"the column {series.name!r}"
    what = "returns" if args.returns else "prices"
    span = f"{day(series.index[0])} to {day(series.index[-1])}"
    notice(f"read {len(series):,} {what} from {origin}, {span}")
    return series


def load_returns(args: Namespace) -> pd.Series:
    """The returns to forecast from, with no warning that the reader or the forecast gives too."""
    with collected() as heard:
        series = load_series(args, args.column)
    for message in heard:
        warn(message)
    if args.returns:
        return series
    with collected() as said:  # of one series, it can only speak of gaps or of uneven dates
        returns = log_returns(series)
    dates, frequency = pd.DatetimeIndex(series.index), frequency_of(series.index)
    findings = [found for message in heard for found in getattr(message, "findings", [])]
    named = {date for found in findings if found.kind == "gap" for date in found.dates}
    gaps = set(dates[1:][long_steps(dates, frequency)])
    news = unevenness(dates, frequency) or gaps - named
    if said and news and not unevenness(returns.index, frequency_of(returns.index)):
        warn(said[0])
    return returns


def file_flags(args: Namespace) -> list[str]:
    """The flags that were given, of those that say how to read a table."""
    options = given(args, f"column {READING} weights loss pnl var es")
    names = ["returns"] * args.returns + [name for name, x in options.items() if x is not None]
    order = "--day-first" if args.dayfirst else "--month-first"
    return [order if name == "dayfirst" else f"--{name}" for name in names]


def _from_yahoo(args: Namespace) -> pd.Series:
    try:
        prices = yahoo(args.file, end=args.end)
    except VarnotesError as error:
        taken = f"{args.file} is not a file{_nearest(args.file)}, so it was taken for a ticker"
        raise type(error)(f"{taken}: {error}") from None
    notice(f"took {args.file} for a ticker, and Yahoo's adjusted closes for its prices")
    return prices


def _from_file(args: Namespace, column: str | None) -> pd.Series:
    check_exists(args)
    if column == "*":
        raise InputError("* stands for all the series; name one")
    read = read_returns if args.returns else read_prices
    series = read(args.file, column, end=args.end, **given(args, READING))
    with naming(args.file):
        return as_returns(series) if args.returns else series


def check_exists(args: Namespace) -> None:
    """Refuse a file that is not there, if something else may have been meant."""
    name = args.file
    if os.path.lexists(os.path.expanduser(name)):
        return
    hint = _nearest(name)
    if _TICKER.fullmatch(name):
        hint += f"; if it is a ticker, leave out {' and '.join(file_flags(args))}"
    elif _TICKER.fullmatch(name.upper()) and not hint:
        hint = f"; if it is a ticker, write it in capitals: {name.upper()}"
    if hint:
        raise InputError(f"{name}: cannot be read, as there is no such file{hint}")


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
