"""Forecast VaR and ES for each day of a file, and for the day after.

Losses are positive, in log returns: 0.02 is about 2% of the position.
"""

import argparse
from typing import Any

import pandas as pd

from varnotes._base.checks import as_levels, percent
from varnotes._base.display import Table, show_number
from varnotes._base.time import day
from varnotes.cli import _parser, _source
from varnotes.cli._messages import notice
from varnotes.cli._output import write_csv, write_json
from varnotes.core.forecast import Forecast
from varnotes.estimate.forecasts import forecast
from varnotes.estimate.method import as_method

_LATEST = 5  # days that the table shows


def configure(parser: argparse.ArgumentParser) -> None:
    _parser.add_format(parser)
    _parser.add_forecast_flags(parser)
    _source.add_source_flags(parser)


def make_forecast(args: argparse.Namespace) -> tuple[Forecast, pd.Series]:
    """The forecast that the flags ask for, and the returns behind it."""
    options = _parser.given(args, _parser.FORECAST_OPTIONS)
    method = as_method(options.pop("method", _parser.DEFAULT_METHOD))
    as_levels(options.get("level", 0.99))
    _source.check_order(args.start, args.end)
    if options.get("side") == "both":
        options["side"] = ["long", "short"]
    returns = _source.load_returns(args)
    return forecast(returns, method, start=args.start, **options), returns


def settings(result: Forecast) -> dict[str, Any]:
    """What a JSON result says of the forecast behind it."""
    names = "levels", "sides", "window", "horizon"
    own = {name: getattr(result, name) for name in names}
    return {"series": result.name, "method": str(result.method), **own}


def run(args: argparse.Namespace) -> None:
    result, returns = make_forecast(args)
    table, last = result.to_frame(), returns.index[-1]
    period = "the day" if result.horizon == 1 else f"the {result.horizon} days"
    if args.format == "json":
        write_json(**settings(result), last_date=last, tomorrow=result.tomorrow, forecasts=table)
    elif args.format == "csv":
        write_csv(table)
        for row in result.tomorrow.reset_index().to_dict("records"):
            notice(
                f"for {period} after {day(last)}, the {row.get('side', result.sides[0])} "
                f"{percent(row['level'])} VaR by {result.method} is {show_number(row['var'])} "
                f"and the ES {show_number(row['es'])}"
            )
    else:
        print(result)
        print(f"The next VaR and ES are for {period} after {day(last)}.")
        if len(table):
            latest = table.tail(_LATEST * len(result.levels) * len(result.sides))
            print("\nThe latest forecasts (--format csv gives them all):")
            print(Table(latest.assign(level=latest["level"].map(percent))))
