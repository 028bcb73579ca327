"""From FILE, or a ticker, and the flags to returns."""

import argparse
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import pandas as pd

from varnotes._base.checks import as_returns
from varnotes._base.errors import InputError
from varnotes._base.time import day
from varnotes.cli._messages import notice
from varnotes.cli._ticker import from_yahoo, is_ticker, missing_file
from varnotes.data.cells import names_returns
from varnotes.data.columns import listed
from varnotes.data.reader import read_prices, read_returns
from varnotes.data.returns import log_returns
from varnotes.data.values import Sheet


def add_source_flags(parser: argparse.ArgumentParser) -> None:
    """Add FILE, and the flags that say how to read it."""
    what = "daily prices as CSV, text or Excel, or a Yahoo ticker in capitals, such as AAPL"
    parser.add_argument("file", metavar="FILE", help=what)
    group = parser.add_argument_group("reading the file (the layout is inferred)")
    add, order = group.add_argument, group.add_mutually_exclusive_group().add_argument
    add("--column", metavar="NAME", help="the series to take (default: the adjusted close)")
    add("--returns", action="store_true", help="the file holds log returns, not prices")
    for flag, first, meaning in [("day", True, "3 April"), ("month", False, "4 March")]:
        text = f"03/04/2020 is {meaning}"
        order(f"--{flag}-first", action="store_const", const=first, dest="dayfirst", help=text)
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark, . or ,")
    add("--encoding", metavar="NAME", help="such as cp1253, if headings come out garbled")
    add("--sheet", metavar="NAME", help="the workbook's sheet")


@contextmanager
def naming(file: str) -> Iterator[None]:
    """Put the file's name before an error in it."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{file}: {error}") from None


def load_returns(args: argparse.Namespace) -> pd.Series:
    """The returns up to ``--end``, after a notice of what was read."""
    if args.returns:
        series = _read(read_returns, args)
        with naming(args.file):
            series = as_returns(series)
    else:
        series = _load_prices(args)
    kept = between(series.to_frame(), None, args.end).iloc[:, 0]
    what = "returns" if args.returns else "prices"
    notice(
        f"read {len(kept):,} {what} from {origin(args, series)}, "
        f"{day(kept.index[0])} to {day(kept.index[-1])}"
    )
    return kept if args.returns else log_returns(kept)


def origin(args: argparse.Namespace, series: pd.Series) -> str:
    """Where a series came from, for a notice."""
    return "Yahoo" if is_ticker(args) else f"the column {series.name!r}"


def _load_prices(args: argparse.Namespace) -> pd.Series:
    return from_yahoo(args) if is_ticker(args) else _read(read_prices, args)


def _read(reader: Callable[..., Any], args: argparse.Namespace) -> pd.Series:
    if fault := missing_file(args):
        raise InputError(fault)
    if args.column == "*":
        raise InputError("--column takes one series, not all of them")
    try:
        return reader(args.file, args.column, end=args.end, **_options(args))
    except InputError as error:
        message = str(error).removesuffix(" (see read_returns)")
        message = re.sub(r"(?<=no day is left )up to [\d-]+", f"by --end {args.end}", message)
        message = message.replace("; set end to ", "; set --end to ")
        raise InputError(message.replace("; use read_prices", "; leave out --returns")) from None


def _options(args: argparse.Namespace) -> dict[str, Any]:
    return {name: getattr(args, name) for name in ("dayfirst", "decimal", "encoding", "sheet")}


def read_sheet(args: argparse.Namespace) -> Sheet:
    """FILE's columns by heading."""
    return Sheet(args.file, **_options(args))


def returns_in(sheet: Sheet, column: str | None) -> pd.Series:
    """The column that is named, or else the only one of numbers or the only one headed so."""
    if column is None:
        names = sheet.numeric()
        likely = [name for name in names if names_returns(name)]
        if len(likely or names) != 1:
            raise InputError(f"holds several series; set --column to one of {listed(names)}")
        column = (likely or names)[0]
    return pd.Series(sheet.numbers(column, "--column"), sheet.dates(), name=column)


def between(table: pd.DataFrame, start: str | None, end: str | None) -> pd.DataFrame:
    """The rows from ``--start`` to ``--end``, which include the whole of a month or a year."""
    check_order(start, end)
    kept = table.loc[start:end]
    if kept.empty:
        flags = [f"--{flag} {date}" for flag, date in [("start", start), ("end", end)] if date]
        raise InputError(
            f"no day is left by {' '.join(flags)}; the data run from {day(table.index[0])} to "
            f"{day(table.index[-1])}"
        )
    return kept


def check_order(start: str | None, end: str | None) -> None:
    """Refuse a start that is after the end."""
    if start and end and pd.Timestamp(start) > pd.Period(end).end_time:
        raise InputError(f"--start {start} is after --end {end}")
