"""Download the studies' price files, and check those that are here.

They are kept in the folder named by VARNOTES_DATA, or else in the user's cache.
"""

import argparse

from varnotes._base.checks import as_choice
from varnotes._base.errors import DownloadError
from varnotes._base.time import day
from varnotes.cli._messages import say
from varnotes.data.cache import folder
from varnotes.data.datasets import fetch, sources


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("names", nargs="*", metavar="NAME", help="such as dax (default: all)")
    parser.add_argument("--list", action="store_true", help="list the series and download nothing")


def run(args: argparse.Namespace) -> int:
    known = sources()
    names = [as_choice(name, list(known.index), "series") for name in args.names or known.index]
    width, status = max(map(len, names)), 0
    for name in dict.fromkeys(names):
        source = known.loc[name]
        if args.list:
            print(f"{name:{width}}  {source['title']} ({source['vendor']})")
            continue
        try:
            dates = fetch(name).index
        except DownloadError as error:  # the others may still be had
            say(f"error: {error}")
            status = 1
        else:
            span = f"{len(dates):6,} prices, {day(dates[0])} to {day(dates[-1])}"
            print(f"{name:{width}}  {span}  {folder() / source['file']}", flush=True)
    return status
