"""Write a whole study of a series or a portfolio as one HTML page.

It has the next day's VaR and ES, data checks, stylized facts, backtests, a ranking and a verdict.
"""

import argparse
import re

import pandas as pd

from varnotes._base.errors import InputError, collected
from varnotes._base.files import check_output
from varnotes._base.time import day
from varnotes.apps.reporting import build
from varnotes.apps.reporting.analysis import USUAL
from varnotes.cli import _parser, _source
from varnotes.cli._messages import notice

_OPTIONS = ("methods", "level", "window", "side", "start", "value", "currency", "title")
_WEIGHT = r"(.+?)=\s*([+-]?(?:\d+\.?\d*|\.\d+))\s*(?:,|$)"
_REWORDINGS = {
    r"set returns to 'percent'": "add --percent",
    r"^value must": "--value must",
    r"set column to one of": "set --weights to some of",
}


def _weights(text: str) -> list[tuple[str, float]]:
    """NAME=0.6,NAME=0.4. A name may itself hold commas and equals signs, as EURUSD=X does."""
    if not text or re.sub(_WEIGHT, "", text) or re.search(r"=\s*-?\d+,\d+(,|$)", text):
        raise argparse.ArgumentTypeError(f"must be like KO=0.6,XOM=0.4, not {text!r}")
    return [(name.strip(), float(weight)) for name, weight in re.findall(_WEIGHT, text)]


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--output", required=True, metavar="PAGE", help="the .html file to write")
    add = parser.add_argument_group("the position", argument_default=argparse.SUPPRESS).add_argument
    add("--value", type=float, metavar="SUM", help="its size in money (default: 1000000)")
    add("--currency", metavar="SIGN", help="what to write before sums, such as EUR")
    add("--side", choices=["long", "short"], help="default: long")
    add(
        "--weights", type=_weights, action="extend", default=None, metavar="NAME=W,...",
        help="make a portfolio of the file's columns, such as KO=0.6,XOM=0.4",
    )  # fmt: skip
    add = parser.add_argument_group("the study", argument_default=argparse.SUPPRESS).add_argument
    add(
        "--method", type=lambda text: text.split(","), action="extend", dest="methods",
        metavar="NAMES", help=f"with commas between (default: {', '.join(USUAL)})",
    )  # fmt: skip
    add("--level", type=_parser._levels, action="extend", help="default: 0.99")
    add(
        "--window", type=_parser._window, metavar="DAYS",
        help="past days, or expanding (default: 1000, and less for a short history)",
    )  # fmt: skip
    add("--start", type=_parser.date, default=None, metavar="DATE", help="the first day to test")
    add(
        "--end", type=_parser.date, default=None, metavar="DATE", help="the last day of data to use"
    )
    add("--title", metavar="TEXT", help="the heading (default: the file and its column)")
    add("--percent", action="store_true", default=False, help="with --returns: 1.5 means 1.5%%")
    _source.add_source_flags(parser)


def _prices(args: argparse.Namespace, column: str | None) -> pd.Series:
    series = _source._load_prices(argparse.Namespace(**vars(args) | {"column": column}))
    kept = _source.between(series.to_frame(), None, args.end).iloc[:, 0]
    span = f"{day(kept.index[0])} to {day(kept.index[-1])}"
    notice(f"read {len(kept):,} prices from {_source.origin(args, series)}, {span}")
    return kept


def _check_flags(args: argparse.Namespace) -> None:
    if args.percent and not args.returns:
        raise InputError(
            "--percent is the unit of a file of returns; add --returns or leave it out"
        )
    if args.weights and (args.returns or args.column):
        other = "--returns" if args.returns else "--column"
        raise InputError(f"--weights names the columns of prices to take; leave out {other}")
    if len(dict(args.weights or [])) < len(args.weights or []):
        raise InputError("--weights names a column twice; give one weight for each")
    _source.check_order(args.start, args.end)


def run(args: argparse.Namespace) -> None:
    _check_flags(args)
    check_output(args.output, args.file)
    weights = dict(args.weights) if args.weights else None
    unit = ("percent" if args.percent else "decimal") if args.returns else None
    try:
        data: pd.Series | dict[str, pd.Series]
        with collected() as heard:
            if weights:
                data = {name: _prices(args, name) for name in weights}
            else:
                data = _source.load_returns(args) if args.returns else _prices(args, args.column)
        options = _parser.given(args, _OPTIONS)
        result = build(
            data, args.output, args.file, heard, weights=weights, returns=unit, **options
        )
    except InputError as error:
        message = str(error)
        for pattern, wording in _REWORDINGS.items():
            if weights or "--weights" not in wording:
                message = re.sub(pattern, wording, message)
        raise InputError(message) from None
    print(result)
    notice(f"wrote {args.output}")
