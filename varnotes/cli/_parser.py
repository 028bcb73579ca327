"""The parser, and the flags that several commands share."""

import argparse
import re
from collections.abc import Sequence
from typing import Any, NoReturn

import pandas as pd

from varnotes._base.errors import InputError

DEFAULT_METHOD = "fhs"
#: The options of ``forecast`` that have a flag. One that is not given keeps its default there.
FORECAST_OPTIONS = (
    "method", "level", "window", "side", "horizon", "refit_every", "scaling", "overlap", "paths",
    "seed",
)  # fmt: skip


class Parser(argparse.ArgumentParser):
    """Raises its errors, and takes no abbreviations, which a later flag would break."""

    def __init__(self, **options: Any) -> None:
        super().__init__(allow_abbrev=False, **options)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message.removeprefix('argument ')}; see {self.prog} --help")


def join_levels(argv: Sequence[str]) -> list[str]:
    """Write ``--level 0.95 0.99`` as ``--level 0.95,0.99``, so that the file may follow it."""
    words: list[str] = []
    for word in argv:
        if words[-2:-1] == ["--level"] and re.fullmatch(r"[\d.,]+%?", word):
            words[-1] += f",{word}"
        else:
            words.append(word)
    return words


def _levels(text: str) -> list[float]:
    if not re.search(r"(^|,)0,\d", text):  # a decimal comma
        try:
            return [float(part) for part in text.split(",") if part] or [float(text)]
        except ValueError:
            pass
    raise argparse.ArgumentTypeError(f"must be a number such as 0.99, not {text!r}")


def whole(text: str) -> int:
    """A flag's value as a whole number."""
    try:
        return int(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"must be a whole number, not {text!r}") from None


def _window(text: str) -> int | None:
    if text != "expanding" and not re.fullmatch(r"-?\d+", text):
        raise argparse.ArgumentTypeError(f"must be a number of days or expanding, not {text!r}")
    return None if text == "expanding" else int(text)


def date(text: str) -> str:
    """A flag's value as a year, a month or a day. No other spelling is guessed at."""
    try:
        if re.fullmatch(r"\d{4}(-\d\d){0,2}", text) and pd.Timestamp(text).as_unit("ns"):
            return text
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"must be like 2020, 2020-03 or 2020-03-16, not {text!r}")


def add_format(parser: argparse.ArgumentParser) -> None:
    """Add ``--format``."""
    choices = ["table", "csv", "json"]
    parser.add_argument("--format", choices=choices, default="table", help="default: table")


def add_forecast_flags(parser: argparse.ArgumentParser) -> None:
    """Add the flags that say what to forecast."""
    add = parser.add_argument_group("the forecast", argument_default=argparse.SUPPRESS).add_argument
    add(
        "--method",
        help="VOLATILITY-TAIL, such as garch-t, or one of hs, vc, riskmetrics, awhs, vwhs and fhs "
        f"(default: {DEFAULT_METHOD})",
    )
    add("--level", type=_levels, action="extend", help="one or several (default: 0.99)")
    add("--window", type=_window, metavar="DAYS", help="past days, or expanding (default: 1000)")
    add("--side", choices=["long", "short", "both"], help="the position (default: long)")
    add("--horizon", type=whole, metavar="DAYS", help="the days that a loss spans (default: 1)")
    add("--start", type=date, default=None, metavar="DATE", help="the first day to forecast")
    add("--end", type=date, default=None, metavar="DATE", help="the last day of data to use")
    add("--refit-every", type=whole, metavar="DAYS", help="days between estimates (default: 1)")
    add("--scaling", choices=["paths", "sqrt"], help="how to look beyond a day (default: paths)")
    add("--no-overlap", action="store_false", dest="overlap", help="keep the periods separate")
    add("--paths", type=whole, metavar="N", help="simulated paths for each date (default: 5000)")
    add("--seed", type=whole, metavar="N", help="the seed of anything random (default: 0)")


def given(args: argparse.Namespace, names: Sequence[str]) -> dict[str, Any]:
    """Those of the options that are set."""
    return {name: getattr(args, name) for name in names if hasattr(args, name)}
