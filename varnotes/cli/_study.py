"""Run one of the five published studies again.

The formats csv and json give its ledger: each published figure beside ours.
"""

import argparse

from varnotes.apps import studies
from varnotes.cli._messages import notice
from varnotes.cli._output import write_csv, write_json
from varnotes.cli._parser import add_format


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", metavar="NAME", help=f"{', '.join(studies.NAMES)} or synthesis")
    add_format(parser)
    parser.add_argument(
        "--stand-ins", action="store_true", help="use bundled series if the real ones cannot be had"
    )


def run(args: argparse.Namespace) -> None:
    study = studies.study(args.name, stand_ins=args.stand_ins)
    if study.stand_in:
        notice("warning: bundled series stand in for the study's own, so this is not that study")
    if args.format == "json":
        write_json(study=args.name, stand_in=study.stand_in, ledger=study.ledger)
    elif args.format == "csv":
        write_csv(study.ledger)
    else:
        print(study)
