"""Test forecasts against the losses that came.

The forecasts are made from the file's prices, unless it holds losses and VaR of its own.
"""

import argparse
import os
from typing import Any

import pandas as pd

from varnotes._base.checks import SIGNS, as_choice, as_levels, percent
from varnotes._base.errors import InputError
from varnotes._base.time import day
from varnotes.backtests.battery import backtest
from varnotes.cli import _forecast, _parser, _source
from varnotes.cli._messages import notice
from varnotes.cli._output import write_csv, write_json
from varnotes.data.values import Sheet


def _period(text: str) -> tuple[str, tuple[str | None, str | None]]:
    name, _, span = text.rpartition("=")
    if span.count(":") != 1:
        raise argparse.ArgumentTypeError(f"must be like crisis=2007-08:2009-03, not {text!r}")
    start, end = (_parser.date(date) if date else None for date in span.split(":"))
    return name or span, (start, end)


def configure(parser: argparse.ArgumentParser) -> None:
    _forecast.configure(parser)
    group = parser.add_argument_group("the tests")
    add, split = group.add_argument, group.add_mutually_exclusive_group().add_argument
    add("--tests", metavar="NAMES", help="such as kupiec,independence (default: all that apply)")
    add("--significance", type=float, default=0.05, metavar="P", help="default: 0.05")
    split("--by", choices=["year"], help="test each calendar year apart")
    split(
        "--period", type=_period, action="append", metavar="NAME=FIRST:LAST",
        help="test these dates, such as crisis=2007-08:2009-03; may be repeated",
    )  # fmt: skip
    add = parser.add_argument_group(
        "forecasts made elsewhere",
        "Columns headed loss, var and es are found without these flags. For profits or returns in "
        "place of losses, give --returns and --column.",
    ).add_argument
    for flag, what in {"loss": "losses", "var": "VaR, as a positive loss", "es": "ES"}.items():
        add(f"--{flag}", metavar="NAME", help=f"the column of {what}")


def _own_forecasts(args: argparse.Namespace) -> Sheet | None:
    """The file's columns, if they hold the forecasts to be tested."""
    if args.loss or args.var or args.es:
        with _source.naming(args.file):
            return _source.read_sheet(args)
    if not os.path.isfile(os.path.expanduser(args.file)):  # a pipe can be read only once
        return None
    try:
        sheet = _source.read_sheet(args)
    except InputError:
        return None  # the reader of prices will say why
    ours = "method" in args and (args.returns or args.column)
    return sheet if "var" in sheet and ("loss" in sheet or args.returns) and not ours else None


def _read(sheet: Sheet, args: argparse.Namespace) -> pd.DataFrame:
    """Losses and forecasts as a table like ``Forecast.to_frame()``."""
    table = pd.DataFrame({"var": sheet.numbers(args.var or "var", "--var")}, sheet.dates())
    if args.returns:
        returns = _source.returns_in(sheet, args.column).to_numpy()
        table["loss"] = SIGNS[getattr(args, "side", "long")] * returns
    else:
        table["loss"] = sheet.numbers(args.loss or "loss", "--loss")
    if args.es or ("es" in sheet and not args.var):  # it may belong to another column of VaR
        table["es"] = sheet.numbers(args.es or "es", "--es")
    for name in ("level", "volatility", "pit"):
        if name in sheet and (name == "level" or not args.var):
            table[name] = sheet.numbers(name, name)
    if "side" in sheet and not args.returns:
        table["side"] = [as_choice(s, SIGNS, "side") for s in sheet.words("side", "side").values()]
    return table.sort_index(kind="stable")


def _check_flags(args: argparse.Namespace) -> None:
    """Refuse the flags that mean nothing for forecasts that are already made."""
    flags = {name: f"--{name}" for name in ("method", "window", "scaling", "paths")}
    flags |= {"refit_every": "--refit-every", "overlap": "--no-overlap"}
    for name in _parser.given(args, list(flags)):
        raise InputError(f"{args.file} holds forecasts of its own, so leave out {flags[name]}")
    if args.returns and args.loss:
        raise InputError("give the losses by --loss or by --returns, not both")
    if args.column and not args.returns:
        raise InputError("name the losses with --loss, or add --returns if --column holds returns")
    if args.returns and getattr(args, "side", None) == "both":
        raise InputError("one column of VaR is for one side; set --side to long or short")


def _their_table(sheet: Sheet, args: argparse.Namespace) -> tuple[pd.DataFrame, list[float]]:
    """The rows to be tested, and their levels."""
    _check_flags(args)
    with _source.naming(args.file):
        table = _read(sheet, args)
        held = as_levels(table["level"].unique().tolist()) if "level" in table else None
    if getattr(args, "side", "both") != "both" and not args.returns:
        if "side" not in table or args.side not in set(table["side"]):
            raise InputError(f"no row of {args.file} has the side {args.side}; leave out --side")
        table = table[table["side"] == args.side]
    levels = as_levels(getattr(args, "level", held or 0.99))
    if held is None and len(levels) > 1:
        raise InputError("one column of VaR has one level; give --level once")
    if held is None and "level" not in args:
        notice("the VaR is taken to be at 99%; --level says otherwise")
    return _source.between(table, args.start, args.end), list(levels)


def run(args: argparse.Namespace) -> None:
    periods = dict(args.period or [])
    if len(periods) < len(args.period or []):
        raise InputError("two periods have the same name; give each --period its own")
    options: dict[str, Any] = {
        "tests": None if args.tests is None else [name.strip() for name in args.tests.split(",")],
        "periods": args.by or periods or None,
        "significance": args.significance,
        **_parser.given(args, ["seed"]),
    }
    if sheet := _own_forecasts(args):
        theirs, levels = _their_table(sheet, args)
        level = levels if "level" in theirs else levels[0]
        table = backtest(theirs, level=level, horizon=getattr(args, "horizon", None), **options)
        about, dates = {"levels": levels, "horizon": getattr(args, "horizon", 1)}, theirs.index
        what = f"VaR in {args.file}"
    else:
        result, returns = _forecast.make_forecast(args)
        about, dates = _forecast.settings(result), result.params.index
        if dates.empty:
            raise InputError(
                f"the {len(returns):,} returns leave no forecast to test; use more data or a "
                "shorter window"
            )
        table = backtest(result, **options)
        what = f"{result.horizon}-day VaR of {result.name} by {result.method}"
        what += f", {' and '.join(result.sides)}"
        levels = list(result.levels)
    notes = list(getattr(table, "notes", ()))
    if args.format == "json":
        write_json(**about, significance=args.significance, tests=table, notes=notes)
    elif args.format == "csv":
        write_csv(table)
        for note in notes:
            notice(note)
    else:
        span = f"{day(dates[0])} to {day(dates[-1])}"
        if len(periods) == 1:  # several are named in the table
            span = f"The period {next(iter(periods))}"
        print(f"Backtest of the {' and '.join(map(percent, levels))} {what}\n{span}\n{table}")
