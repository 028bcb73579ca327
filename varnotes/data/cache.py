"""The files that keep Yahoo's prices. The book's data page defines their format.

A file holds all that one download gave for one symbol, and is only ever replaced whole: a dividend
or a split changes every earlier adjusted price, so two downloads cannot be joined.
"""

import contextlib
import datetime as dt
import json
import os
import time
import uuid
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

import numpy as np
import pandas as pd

#: Raise this only for a change that would mislead an older reader, and go on reading format 1.
FORMAT = 1
COLUMNS = ["close", "adjusted"]


class History(NamedTuple):
    """One download: ``COLUMNS`` by date, the time of it in UTC, and the prices' currency."""

    prices: pd.DataFrame
    downloaded: pd.Timestamp
    currency: str | None


class Unusable(Exception):
    """There is a file, but it cannot be used. The message says why."""


def path_of(symbol: str) -> Path:
    """The prefix keeps a symbol such as CON.DE from being a device's name on Windows."""
    return folder() / "yahoo" / f"daily-{quote(symbol, safe='')}.json"


def load(symbol: str) -> History | None:
    """The symbol's history, if one is kept."""
    path = path_of(symbol)
    try:
        stored = json.loads(path.read_bytes())
        if stored["format"] > FORMAT:
            raise Unusable(f"{path} was written by a later varnotes; upgrade to read it")
        dates = pd.DatetimeIndex([*map(dt.date.fromisoformat, stored["dates"])], name="date")
        values = np.array([stored[name] for name in COLUMNS], float)
        prices = pd.DataFrame(values.T, dates.as_unit("ns"), COLUMNS)
        downloaded = pd.Timestamp(stored["downloaded"]).tz_convert("UTC")
        ordered = len(dates) and dates.is_monotonic_increasing and dates.is_unique
        if not ordered or pd.isna(downloaded) or stored["symbol"] != symbol:
            raise ValueError
        return History(prices, downloaded, stored["currency"])
    except (FileNotFoundError, NotADirectoryError):
        return None
    except OSError as error:
        raise Unusable(f"{path} cannot be read ({error.strerror})") from None
    except (ValueError, TypeError, KeyError, AttributeError):
        raise Unusable(f"{path} is damaged") from None


def save(symbol: str, history: History) -> None:
    """Put the file in place whole or not at all. Of two writers at once, the later wins."""
    path, prices = path_of(symbol), history.prices
    with contextlib.suppress(OSError, ValueError, TypeError, KeyError):
        if json.loads(path.read_bytes())["format"] > FORMAT:
            raise Unusable(f"{path} was written by a later varnotes, and is left as it is")
    stored = {
        "format": FORMAT,
        "symbol": symbol,
        "downloaded": f"{history.downloaded:%Y-%m-%dT%H:%M:%SZ}",
        "currency": history.currency,
        "dates": pd.DatetimeIndex(prices.index).strftime("%Y-%m-%d").tolist(),
        **{name: [x if np.isfinite(x) else None for x in prices[name]] for name in COLUMNS},
    }
    part = path.with_name(f".{uuid.uuid4().hex}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with part.open("x", encoding="utf-8") as file:
            file.write(json.dumps(stored, allow_nan=False) + "\n")
            file.flush()
            os.fsync(file.fileno())
        part.replace(path)
    except OSError as error:
        raise Unusable(
            f"{path} cannot be written ({error.strerror}; VARNOTES_DATA names another folder)"
        ) from None
    finally:
        with contextlib.suppress(OSError):
            part.unlink(missing_ok=True)
            for left in path.parent.glob(".*.part"):  # by a process that was killed
                if left.stat().st_mtime < time.time() - 86400:
                    left.unlink()


#: Seconds to wait for each request.
TIMEOUT = 5.0


def folder() -> Path:
    """The folder named by VARNOTES_DATA, or else the user's cache."""
    if named := os.environ.get("VARNOTES_DATA"):
        return Path(os.path.expanduser(named))
    import pooch

    return Path(pooch.os_cache("varnotes"))


def offline() -> bool:
    """Whether VARNOTES_OFFLINE forbids downloads."""
    return os.environ.get("VARNOTES_OFFLINE", "").strip().lower() not in ("", "0", "false", "no")
