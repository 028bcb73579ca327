"""Notices on standard error, and results as CSV or JSON at full precision."""

import contextlib
import math
import sys
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

_held: list[str] = []


def say(message: str) -> None:
    """Write one line at once. If nobody is reading them, the results still matter."""
    if sys.stderr is not None:
        with contextlib.suppress(OSError):
            print("varnotes:", *message.splitlines(), file=sys.stderr, flush=True)


def notice(message: str) -> None:
    """Keep a line to follow the results."""
    _held.append(message)


@contextlib.contextmanager
def notices() -> Iterator[None]:
    """Write the notices at the end, unless the command fails: an error stands alone."""
    _held.clear()
    try:
        yield
    except BrokenPipeError:  # whoever read the first rows still needs their warnings
        raise
    except BaseException:
        _held.clear()
        raise
    finally:
        for message in dict.fromkeys(_held):
            say(message)


def _flat(table: "pd.DataFrame") -> "pd.DataFrame":
    return table.reset_index() if any(table.index.names) else table


def write_csv(table: "pd.DataFrame") -> None:
    """Write a table, with its index first if that has a name, and no text as a formula."""
    from varnotes._base.files import to_csv

    to_csv(_flat(table), sys.stdout)


def write_json(**fields: Any) -> None:
    """Write one object. A table is a list of its rows; a missing or infinite number is null."""
    import json

    import pandas as pd

    def plain(value: Any) -> Any:
        if isinstance(value, pd.DataFrame):
            value = _flat(value).to_dict("records")
        if isinstance(value, dict):
            return {key: plain(item) for key, item in value.items()}
        if isinstance(value, list | tuple):
            return [plain(item) for item in value]
        if value is pd.NA or (isinstance(value, float) and not math.isfinite(value)):
            return None
        return f"{value:%Y-%m-%d}" if isinstance(value, pd.Timestamp) else value

    print(json.dumps(plain(fields), indent=2, allow_nan=False))
