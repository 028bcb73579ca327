"""The command ``varnotes``.

Each command is a module with ``configure(parser)`` and ``run(args)``, whose docstring is its help.
A new one goes into ``_COMMANDS``. All get their returns from ``_source.load_returns``.
"""

import io
import os
import sys
import warnings
from collections.abc import Sequence
from importlib.metadata import version

from varnotes._base.errors import FLAGS, InputError, VarnotesError, VarnotesWarning
from varnotes.cli import _backtest, _compile, _fetch, _forecast, _report, _study
from varnotes.cli._messages import notice, notices, say
from varnotes.cli._parser import Parser, join_levels

__all__ = ["main"]

_COMMANDS = {
    "forecast": _forecast,
    "backtest": _backtest,
    "report": _report,
    "study": _study,
    "fetch": _fetch,
    "compile": _compile,
}


def _parser() -> Parser:
    parser = Parser(
        prog="varnotes",
        description="Forecast and backtest Value-at-Risk.",
        epilog="Start with: varnotes forecast prices.csv. Each command has its own --help.",
    )
    parser.add_argument("--version", action="version", version=f"varnotes {version('varnotes')}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", dest="command")
    for name, module in _COMMANDS.items():
        text = module.__doc__ or ""
        command = commands.add_parser(name, help=text.partition("\n")[0], description=text)
        module.configure(command)
        command.set_defaults(flags=frozenset(command._option_string_actions))
    return parser


def _run(argv: Sequence[str]) -> int:
    try:
        args = _parser().parse_args(join_levels(argv))
    except SystemExit:  # after --help or --version
        print(end="", flush=True)
        return 0
    if args.command is None:
        raise InputError(f"name a command: {', '.join(_COMMANDS)}; see varnotes --help")
    with warnings.catch_warnings(), notices():
        warnings.simplefilter("always", VarnotesWarning)
        warnings.showwarning = lambda message, *_, **__: notice(f"warning: {message}")
        token = FLAGS.set(args.flags)
        try:
            status = _COMMANDS[args.command].run(args)
        finally:
            FLAGS.reset(token)
        print(end="", flush=True)
    return status or 0


def _drop_output() -> None:
    """Point standard output at nothing, lest Python fail to write it once more as it exits."""
    if sys.stdout is sys.__stdout__:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line, and return its exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a heading that the terminal cannot show
    try:
        return _run(sys.argv[1:] if argv is None else argv)
    except BrokenPipeError:
        _drop_output()
        return 141
    except KeyboardInterrupt:
        say("interrupted")
        return 130
    except VarnotesError as error:
        say(f"error: {error}")
        return 2 if isinstance(error, InputError) else 1
    except MemoryError:
        say("error: there is not enough memory; use less data, or fewer --paths")
    except OSError as error:
        _drop_output()
        say(f"error: {error}")
    except Exception as error:
        if sys.flags.dev_mode:
            raise
        say(f"error: a fault in varnotes, {error!r}; python -X dev -m varnotes shows where")
    return 1
