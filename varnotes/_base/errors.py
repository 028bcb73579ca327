"""The errors and the warning that varnotes raises, and how their messages name an option."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from types import FrameType


class VarnotesError(Exception):
    """The base of every error that varnotes raises on purpose."""


class InputError(VarnotesError, ValueError):
    """The data or an option cannot be used. The message names the cause."""


class DownloadError(VarnotesError, OSError):
    """A price file is neither on disk nor to be had from its address."""


class VarnotesWarning(UserWarning):
    """There is a result, but something about it deserves a look."""


def describe_error(error: Exception) -> str:
    """One line on a failure that is listed and not raised."""
    text = str(error) if isinstance(error, VarnotesError) else repr(error)
    return "; ".join([text, *getattr(error, "__notes__", [])])


_COLLECTOR: ContextVar[list[str] | None] = ContextVar("collector", default=None)


@contextmanager
def collected() -> Iterator[list[str]]:
    """Gather our warnings instead of issuing them. Unlike catch_warnings, it is safe in threads."""
    messages: list[str] = []
    token = _COLLECTOR.set(messages)
    try:
        yield messages
    finally:
        _COLLECTOR.reset(token)


def warn(message: str) -> None:
    """Issue a warning that points at the first caller outside the package."""
    if (messages := _COLLECTOR.get()) is not None:
        messages.append(message)
        return
    package = Path(__file__).parents[1]
    frame: FrameType | None = sys._getframe()
    depth = 1
    while frame is not None and Path(frame.f_code.co_filename).is_relative_to(package):
        frame, depth = frame.f_back, depth + 1
    warnings.warn(message, VarnotesWarning, stacklevel=depth)


#: While a command runs, its flags.
FLAGS: ContextVar[frozenset[str]] = ContextVar("flags", default=frozenset())


def worded(python: str, command: str) -> str:
    """Advice in the terms of whoever reads it: a Python program's, or the command line's."""
    return command if FLAGS.get() else python


def option(name: str) -> str:
    """An argument's name, or its flag if a command that has one is running."""
    flag = "--" + name.replace("_", "-")
    return flag if flag in FLAGS.get() else name
