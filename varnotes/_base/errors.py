"""The errors and the warning that varnotes raises."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from types import FrameType

__all__ = ["DownloadError", "InputError", "VarnotesError", "VarnotesWarning"]


class VarnotesError(Exception):
    """The base of every error that varnotes raises on purpose."""


class InputError(VarnotesError, ValueError):
    """The data or an option cannot be used. The message names the cause."""


class DownloadError(VarnotesError, OSError):
    """A price file is neither on disk nor to be had from its address."""


class VarnotesWarning(UserWarning):
    """There is a result, but something about it deserves a look."""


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
