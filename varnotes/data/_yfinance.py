"""One symbol's whole history through yfinance, and what its errors mean."""

import contextlib
import json
import logging
import threading
import time
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from varnotes._base.errors import DownloadError, InputError, VarnotesError
from varnotes.data._cache import History
from varnotes.data._folder import TIMEOUT, offline

#: Yahoo's quotes lag, so the close is not final at the bell.
_DELAY = pd.Timedelta(minutes=30)
_ONE_AT_A_TIME = threading.Lock()


def now() -> pd.Timestamp:
    """The time in UTC."""
    return pd.Timestamp.now("UTC")


def download(symbol: str) -> History:
    """The close and the adjusted close of every session that is over."""
    if offline():
        raise DownloadError(
            f"cannot download {symbol}: VARNOTES_OFFLINE is set; unset it to allow downloads"
        )
    import yfinance

    started = now()
    with _raising(yfinance):
        try:
            table, about = _history(yfinance, symbol)
        except Exception as error:  # yfinance passes on whatever its HTTP and JSON readers raise
            with contextlib.suppress(AttributeError):  # lest it remember the bad reply
                yfinance.data.YfData.cache_get.cache_clear()
            raise _meaning(error, symbol, yfinance.exceptions) from error
    if not table.empty:
        table = table[["Close", "Adj Close"]].set_axis(["close", "adjusted"], axis=1).astype(float)
        first_open = _first_open_day(about, started.tz_convert(table.index.tz))
        table.index = table.index.tz_localize(None).normalize().as_unit("ns").rename("date")
        table = table[table.index < first_open].where(np.isfinite).dropna(how="all")
    if table.empty:
        raise InputError(f"Yahoo knows the symbol {symbol!r}, but has no closing prices for it")
    return History(table, started, about.get("currency"))


@contextlib.contextmanager
def _raising(yfinance: Any) -> Iterator[None]:
    """Have yfinance raise its errors and not print them. Its settings are the whole process's."""
    logger, silence = logging.getLogger("yfinance"), logging.NullHandler()
    with _ONE_AT_A_TIME:
        hidden = yfinance.config.debug.hide_exceptions
        yfinance.config.debug.hide_exceptions = False
        logger.addHandler(silence)
        try:
            yield
        finally:
            logger.removeHandler(silence)
            yfinance.config.debug.hide_exceptions = hidden


def _history(yfinance: Any, symbol: str, tries: int = 3) -> tuple[Any, Any]:
    try:
        ticker = yfinance.Ticker(symbol)
        table = ticker.history(period="max", auto_adjust=False, actions=False, timeout=TIMEOUT)
        return table, ticker.get_history_metadata()
    except Exception as error:
        # yfinance keeps cookies and time zones in SQLite, which another process may have locked.
        if tries == 1 or type(error).__module__ != "peewee":
            raise
    time.sleep(0.2)
    return _history(yfinance, symbol, tries - 1)


def _first_open_day(about: Any, clock: pd.Timestamp) -> pd.Timestamp:
    """The first date whose price may be a live quote, given the time at the exchange."""
    today = clock.tz_localize(None).normalize()
    bell = (about.get("currentTradingPeriod") or {}).get("regular", {}).get("end")
    if not isinstance(bell, pd.Timestamp):
        return today
    session = (bell - pd.Timedelta(seconds=1)).tz_convert(clock.tz).tz_localize(None).normalize()
    return session if clock < bell + _DELAY else session + pd.Timedelta(days=1)


def _meaning(error: Exception, symbol: str, kinds: Any) -> VarnotesError:
    """Our own error for one of yfinance's."""
    status = getattr(getattr(error, "response", None), "status_code", None)
    # Where the prices' address does not know a symbol, yfinance asks another, which may refuse.
    unknown = isinstance(error, kinds.YFTickerMissingError) or status in (400, 401, 404)
    if isinstance(error, kinds.YFRateLimitError) or status == 429:
        cause = "Yahoo's rate limit is reached (too many requests); wait some minutes and try again"
    elif (unknown and "status_code" not in str(error)) or "Invalid ISIN" in str(error):
        return InputError(
            f"Yahoo does not know the symbol {symbol!r}, or it is delisted; look it up at "
            "finance.yahoo.com, where symbols are written like AAPL, BRK-B, SAP.DE and ^GSPC"
        )
    elif status or isinstance(error, kinds.YFException | json.JSONDecodeError):
        cause = "Yahoo answered, but not with prices, so it may be down; try again later"
    elif isinstance(error, OSError):
        cause = "no connection to Yahoo, or it timed out; check the network and any proxy"
    else:
        cause = f"yfinance failed with {error!r:.200}; try again later, or upgrade yfinance"
    return DownloadError(f"cannot download {symbol}: {cause}")
