import json
from urllib.parse import unquote

import pandas as pd
import pytest

import varnotes as vn
from varnotes.data import yahoo_finance


@pytest.fixture
def read(tmp_path):
    """Read a file with this content, where A and B between braces stand for two dates."""

    def read(content, *args, reader=vn.read_prices, **options):
        if isinstance(content, str):
            content = content.format(A="2020-03-12", B="2020-03-13").encode()
        (tmp_path / "prices.csv").write_bytes(content)
        return reader(tmp_path / "prices.csv", *args, **options)

    return read


class CannedYahoo:
    """Answers yfinance's requests in the shape of Yahoo's replies, with invented prices."""

    def __init__(self):
        self.listings, self.requests, self.fault = {}, [], None
        self.clock = pd.Timestamp("2020-04-01 06:00", tz="UTC")

    def add(self, symbol, closes, adjusted=None, zone="America/New_York", session=None):
        adjusted = closes if adjusted is None else adjusted
        self.listings[symbol] = closes, adjusted, zone, session

    def wait(self, time):
        self.clock += pd.Timedelta(time)

    def reply(self, url, params):
        self.requests.append(url)
        if isinstance(self.fault, BaseException):
            raise self.fault
        if self.fault:
            return self.fault
        if "/v7/finance/quote" in url:
            return 200, json.dumps({"quoteResponse": {"result": [], "error": None}})
        if "/chart/" not in url:
            return 200, "crumb"
        symbol = unquote(url.rpartition("/")[2])
        if symbol not in self.listings:
            error = {"code": "Not Found", "description": "No data found, symbol may be delisted"}
            return 404, json.dumps({"chart": {"result": None, "error": error}})
        assert params["interval"] == "1d"
        if params.get("period2", 0) - params.get("period1", 0) > 100 * 365.25 * 86400:
            error = {"code": "Unprocessable Entity", "description": "Only 100 years are allowed"}
            return 422, json.dumps({"chart": {"result": None, "error": error}})
        return 200, json.dumps({"chart": {"result": [self._chart(symbol, params)], "error": None}})

    def _chart(self, symbol, params):
        closes, adjusted, zone, session = self.listings[symbol]

        def stamp(date, hours):
            return int(
                (pd.Timestamp(date) + pd.Timedelta(hours=hours)).tz_localize(zone).timestamp()
            )

        def column(series):
            return [None if pd.isna(x) else x for x in series[wanted]]

        stamps = pd.Series([stamp(date, 9.5) for date in closes.index], closes.index)
        wanted = stamps.between(params.get("period1", stamps.iloc[-1]), params.get("period2", 1e10))
        session = session or closes.index[-1]
        hours = {"start": stamp(session, 9.5), "end": stamp(session, 16)}
        meta = {
            "currency": "USD",
            "symbol": symbol,
            "instrumentType": "EQUITY",
            "exchangeTimezoneName": zone,
            "firstTradeDate": int(stamps.iloc[0]),
            "priceHint": 2,
            "currentTradingPeriod": {"regular": hours | {"timezone": "", "gmtoffset": 0}},
            "validRanges": ["1d", "5d", "1mo", "max"],
        }
        quote = dict.fromkeys(["open", "high", "low", "close"], column(closes))
        quote["volume"] = [1000] * wanted.sum()
        indicators = {"quote": [quote], "adjclose": [{"adjclose": column(adjusted)}]}
        return {"meta": meta, "timestamp": stamps[wanted].tolist(), "indicators": indicators}


@pytest.fixture
def canned(monkeypatch, tmp_path):
    """The real yfinance, with new caches, whose every request is answered in this process."""
    from yfinance import _http, base, cache, data

    yahoo = CannedYahoo()

    def request(self, method, url, params=None, **_):
        response = _http.requests.Response()
        response.status_code, text = yahoo.reply(url, params or {})
        response.url, response.content, response.ok = url, text.encode(), response.status_code < 400
        return response

    monkeypatch.setattr(_http.requests.Session, "request", request)
    monkeypatch.setattr(data.SingletonMeta, "_instances", {})
    monkeypatch.setattr(base, "_tz_info_fetch_ctr", 0)
    monkeypatch.setattr(cache._TzCacheManager, "_tz_cache", None)
    monkeypatch.setattr(cache._CookieCacheManager, "_Cookie_cache", None)
    for manager in cache._TzDBManager, cache._CookieDBManager:
        monkeypatch.setattr(manager, "_db", None)
        monkeypatch.setattr(manager, "_cache_dir", str(tmp_path / "yfinance"))
    monkeypatch.setattr(yahoo_finance, "now", lambda: yahoo.clock)
    monkeypatch.setenv("VARNOTES_DATA", str(tmp_path / "data"))
    monkeypatch.delenv("VARNOTES_OFFLINE")
    yahoo.file = tmp_path / "data" / "yahoo" / "daily-ACME.json"
    yahoo.closes = vn.example("sp500")["2020-01":"2020-03"] / 10
    yahoo.add("ACME", yahoo.closes, yahoo.closes / 2)
    yield yahoo
    cache._TzDBManager.close_db()
    cache._CookieDBManager.close_db()
