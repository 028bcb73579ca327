"""Prices from Yahoo Finance through yfinance, kept on disk."""

import contextlib
import json
import logging
import re
import threading
import time
from collections.abc import Iterator
from typing import Any, overload

import numpy as np
import pandas as pd

from varnotes._base.dates import Day, as_day
from varnotes._base.errors import DownloadError, InputError, VarnotesError, warn, worded
from varnotes._base.time import day, days
from varnotes.data import cache
from varnotes.data.cache import TIMEOUT, History, Unusable, offline
from varnotes.data.suspects import report, suspects

#: How long a download serves a range that runs past its last price.
FRESH = pd.Timedelta(hours=1)
#: A day that had no price this long afterwards will never have one.
SETTLED = pd.Timedelta(days=7)


@overload
def yahoo(
    symbol: str, start: Day = None, end: Day = None, *, adjusted: bool = True, refresh: bool = False
) -> pd.Series: ...
@overload
def yahoo(
    symbol: list[str] | tuple[str, ...],
    start: Day = None,
    end: Day = None,
    *,
    adjusted: bool = True,
    refresh: bool = False,
) -> pd.DataFrame: ...
def yahoo(
    symbol: str | list[str] | tuple[str, ...],
    start: Day = None,
    end: Day = None,
    *,
    adjusted: bool = True,
    refresh: bool = False,
) -> pd.Series | pd.DataFrame:
    """Daily closing prices from Yahoo Finance, on the exchange's dates.

    A symbol's whole history is downloaded and kept, where :func:`fetch` keeps its files. A range
    that the copy covers needs no network again. One that runs to the present is downloaded anew
    after an hour, and should that fail, the copy is used with a warning. A session that is still
    open is left out. Yahoo's data are for personal use.

    Parameters
    ----------
    symbol
        Yahoo's symbol, such as ``"AAPL"``, ``"SAP.DE"`` or ``"^GSPC"``, or a list of them.
    start, end
        The first and the last day, both included; by default, all there are. ``"2020"`` and
        ``"2020-03"`` stand for the whole year and the whole month.
    adjusted
        Whether to adjust for dividends. Yahoo always adjusts for splits.
    refresh
        Whether to download even if the copy would do.

    Returns
    -------
    Series or DataFrame
        A Series, or for a list a DataFrame with NaN where a market was closed. If its currencies
        differ, ``attrs["currency"]`` gives each symbol's.

    Raises
    ------
    InputError
        If Yahoo does not know the symbol, or has no price in the range.
    DownloadError
        If there is no network, Yahoo's rate limit is reached, or ``VARNOTES_OFFLINE`` is set.

    Examples
    --------
    This needs a network the first time::

        prices = vn.yahoo("AAPL", "2015-01-01", "2024-12-31")
    """
    several = isinstance(symbol, list | tuple) and len(symbol) > 0
    symbols = [_as_symbol(one) for one in (symbol if several else [symbol])]
    first, last = as_day(start, "start"), as_day(end, "end")
    if first is not None and last is not None and first > last:
        raise InputError(f"start, {day(first)}, is after end, {day(last)}")
    series = {one: _prices(one, first, last, adjusted, refresh) for one in dict.fromkeys(symbols)}
    if not several:
        return series[symbols[0]]
    table = pd.concat(series, axis=1, sort=True)
    currencies = {one: prices.attrs["currency"] for one, prices in series.items()}
    if len(set(currencies.values())) > 1:
        table.attrs["currency"] = currencies
    return table


def _as_symbol(symbol: object) -> str:
    if isinstance(symbol, str) and re.fullmatch(r"\^?\w[\w.=&-]{0,39}", symbol.strip(), re.ASCII):
        return symbol.strip().upper()
    raise InputError(
        f"symbol must be like 'AAPL' or '^GSPC', or a list such as ['AAPL', 'MSFT'], not {symbol!r}"
    )


def _prices(
    symbol: str, first: pd.Timestamp | None, last: pd.Timestamp | None, adjusted: bool, anew: bool
) -> pd.Series:
    history = _history(symbol, first, last, anew)
    dates = history.prices.index
    prices = history.prices["adjusted" if adjusted else "close"].loc[first:last].rename(symbol)
    if (prices < 0).any():
        remedy = worded("", "in Python, call vn.yahoo and ") + "set start after that"
        remedy += ", or adjusted=False" if adjusted else ""
        negative = days(prices.index[prices < 0][::-1])
        raise InputError(
            f"Yahoo's price of {symbol} is negative on {negative}; {remedy}. A series that is "
            "truly negative needs the differences of its prices in place of log returns"
        )
    prices = prices[prices > 0]
    if prices.empty:
        raise InputError(
            f"Yahoo has no price of {symbol} in that range; its prices run from {day(dates[0])} to "
            f"{day(dates[-1])}"
        )
    prices.attrs = {
        "column": "Adj Close" if adjusted else "Close",
        "currency": history.currency,
        "downloaded": day(history.downloaded),
    }
    report(symbol, suspects(prices, history.prices["close"] if adjusted else None))
    return prices


def _history(
    symbol: str, first: pd.Timestamp | None, last: pd.Timestamp | None, anew: bool
) -> History:
    """The copy if it will do, else a download, else the copy after all."""
    kept, fault = None, ""
    try:
        kept = None if anew else cache.load(symbol)
    except Unusable as error:
        fault = f" ({error})"
    if kept and _covers(kept, last):
        return kept
    try:
        history = _download(symbol)
        if kept and len(history.prices) < 0.9 * len(kept.prices):
            raise DownloadError(
                f"Yahoo now has {len(history.prices):,} days of {symbol} where it had "
                f"{len(kept.prices):,}; {worded('', 'in Python, vn.yahoo with ')}refresh=True "
                "takes them all the same"
            )
    except VarnotesError as error:
        if not kept or kept.prices.loc[first:last].empty:
            error.args = (f"{error}{fault}",)
            raise
        warn(
            f"the prices of {symbol} are those downloaded on {day(kept.downloaded)}, and end on "
            f"{day(kept.prices.index[-1])}: {error}"
        )
        return kept
    try:
        cache.save(symbol, history)
    except Unusable as error:
        warn(f"the prices of {symbol} were downloaded but not kept: {error}")
    return history


def _covers(kept: History, last: pd.Timestamp | None) -> bool:
    """Whether a new download would add nothing up to this day."""
    final = max(kept.prices.index[-1], kept.downloaded.tz_localize(None) - SETTLED)
    age = now() - kept.downloaded
    return (last is not None and last <= final) or pd.Timedelta(0) <= age < FRESH


#: Yahoo's quotes lag, so the close is not final at the bell.
_DELAY = pd.Timedelta(minutes=30)
#: Seconds for a whole history to arrive. yfinance's timeout bounds the transfer, not a silence.
PATIENCE = 300.0
#: Yahoo refuses a request for over 100 years, and yfinance's "max" asks for 99.
_LONGEST = 99 * 365 * 86400
_CHART = "https://query2.finance.yahoo.com/v8/finance/chart/"
_ONE_AT_A_TIME = threading.Lock()


def now() -> pd.Timestamp:
    """The time in UTC."""
    return pd.Timestamp.now("UTC")


def _download(symbol: str) -> History:
    """The close and the adjusted close of every session that is over."""
    if offline():
        raise DownloadError(
            f"cannot download {symbol}: VARNOTES_OFFLINE is set; unset it to allow downloads"
        )
    import yfinance

    started = now()
    with _raising(yfinance):
        try:
            table, about = _ask(yfinance, symbol)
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
        raise _no_closes(symbol)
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


def _ask(yfinance: Any, symbol: str, tries: int = 3) -> tuple[Any, Any]:
    try:
        ticker = yfinance.Ticker(symbol)
        first = _first_trade(yfinance, ticker.ticker)
        options = {"auto_adjust": False, "actions": False, "timeout": (TIMEOUT, PATIENCE)}
        table = ticker.history(period="max", **options)
        known = ticker.get_history_metadata()  # which the next request would change
        about = {name: known.get(name) for name in ("currency", "currentTradingPeriod")}
        if first is not None and first < (cut := int(time.time()) - _LONGEST + 86400):
            earlier = ticker.history(start=first - 86400, end=cut + 365 * 86400, **options)
            table = table.combine_first(earlier)
        return table, about
    except Exception as error:
        # yfinance keeps cookies and time zones in SQLite, which another process may have locked.
        if tries == 1 or type(error).__module__ != "peewee":
            raise
    time.sleep(0.2)
    return _ask(yfinance, symbol, tries - 1)


def _first_trade(yfinance: Any, symbol: str) -> int | None:
    """The Unix time at which a history starts.

    This small request fails soon where Yahoo is silent. It also shows the status of the reply,
    without which yfinance takes any failure for an unknown symbol.
    """
    reply = yfinance.data.YfData().get(
        _CHART + symbol, {"range": "1d", "interval": "1d"}, timeout=(TIMEOUT, TIMEOUT)
    )
    reply.raise_for_status()
    chart = reply.json()["chart"]
    if chart.get("error"):
        raise yfinance.exceptions.YFPricesMissingError(symbol, "", chart["error"]["description"])
    return chart["result"][0]["meta"].get("firstTradeDate")


def _first_open_day(about: Any, clock: pd.Timestamp) -> pd.Timestamp:
    """The first date whose price may be a live quote, given the time at the exchange."""
    today = clock.tz_localize(None).normalize()
    bell = (about.get("currentTradingPeriod") or {}).get("regular", {}).get("end")
    if not isinstance(bell, pd.Timestamp):
        return today
    session = (bell - pd.Timedelta(seconds=1)).tz_convert(clock.tz).tz_localize(None).normalize()
    return session if clock < bell + _DELAY else session + pd.Timedelta(days=1)


def _no_closes(symbol: str) -> InputError:
    return InputError(f"Yahoo knows the symbol {symbol!r}, but has no closing prices for it")


def _meaning(error: Exception, symbol: str, kinds: Any) -> VarnotesError:
    """Our own error for one of yfinance's."""
    status = getattr(getattr(error, "response", None), "status_code", None) or 0
    if isinstance(error, kinds.YFRateLimitError) or status == 429:
        cause = "Yahoo's rate limit is reached (too many requests); wait some minutes and try again"
    elif status in (400, 404) or re.search("No data found|Invalid ISIN", str(error)):
        return InputError(
            f"Yahoo does not know the symbol {symbol!r}, or it is delisted; look it up at "
            "finance.yahoo.com, where symbols are written like AAPL, BRK-B, SAP.DE and ^GSPC"
        )
    elif re.search(r"Data doesn't exist|no price data found +\(1d[^)]*\)$", str(error)):
        return _no_closes(symbol)
    elif status >= 400 or isinstance(error, kinds.YFException | json.JSONDecodeError):
        answer = f"HTTP {status}" if status >= 400 else getattr(error, "yahoo_reason", None)
        cause = f"Yahoo answered ({answer or 'no prices':.100}), and may be down; try again later"
    elif isinstance(error, OSError) and status:
        cause = "the reply began, but broke off or was too slow; try again on a faster connection"
    elif isinstance(error, OSError):
        cause = "no connection to Yahoo, or it timed out; check the network and any proxy"
    else:
        cause = f"yfinance failed with {error!r:.200}; try again later, or upgrade yfinance"
    return DownloadError(f"cannot download {symbol}: {cause}")
