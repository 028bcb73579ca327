"""yahoo, through the real yfinance, over canned replies."""

import datetime as dt
import http.server
import logging
import threading
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from curl_cffi.requests import Session, exceptions

import varnotes as vn
from varnotes.cli import main
from varnotes.data import yahoo_finance

BROKEN = '{"chart": {"result": null, "error": {"code": "500", "description": "Internal error"}}}'
REAL_REQUEST = Session.request


def test_adjusted_closes_by_default_and_plain_ones_on_request(canned):
    prices = vn.yahoo(" acme")
    pd.testing.assert_series_equal(prices, (canned.closes / 2).rename("ACME"))
    assert prices.attrs == {"column": "Adj Close", "currency": "USD", "downloaded": "2020-04-01"}
    assert vn.yahoo("ACME", adjusted=False).to_dict() == canned.closes.to_dict()


@pytest.mark.parametrize(
    ("start", "end", "first", "last"),
    [
        ("2020-01-15", "2020-03-16", "2020-01-15", "2020-03-16"),
        (None, "2020-03-16", "2020-01-02", "2020-03-16"),
        ("2020-02", "2020-02", "2020-02-03", "2020-02-28"),
        ("2020", 2020, "2020-01-02", "2020-03-31"),
        (
            dt.date(2020, 3, 2),
            pd.Timestamp("2020-03-03", tz="Asia/Tokyo"),
            "2020-03-02",
            "2020-03-03",
        ),
    ],
)
def test_both_ends_are_included(canned, start, end, first, last):
    assert vn.yahoo("ACME", start, end).index.equals(canned.closes[first:last].index)


@pytest.mark.parametrize("zone", ["Asia/Tokyo", "Pacific/Auckland", "America/Vancouver"])
def test_dates_are_the_exchanges(canned, zone):
    canned.add("FAR", canned.closes, zone=zone)
    assert vn.yahoo("FAR").to_dict() == canned.closes.to_dict()


def test_a_row_with_volume_and_no_close_is_left_out(canned):
    canned.add("HOLE", canned.closes.mask(canned.closes.index == "2020-02-03"))
    assert vn.yahoo("HOLE").to_dict() == canned.closes.drop("2020-02-03").to_dict()


@pytest.mark.parametrize(
    ("time", "session", "last"),
    [("12:00", None, 30), ("16:10", None, 30), ("16:40", None, 31), ("22:00", "2020-04-01", 31)],
)
def test_a_live_quote_is_not_a_close(canned, time, session, last):
    canned.add("LIVE", canned.closes, session=session)
    canned.clock = pd.Timestamp(f"2020-03-31 {time}", tz="America/New_York").tz_convert("UTC")
    assert vn.yahoo("LIVE").index[-1] == pd.Timestamp(2020, 3, last)


def test_several_symbols_keep_their_holidays(canned):
    canned.add("^OTHER", canned.closes.drop("2020-02-03"), zone="Europe/Berlin")
    table = vn.yahoo(["ACME", "^OTHER"], "2020-01-31", "2020-02-04")
    assert table.isna().to_dict("list") == {"ACME": [False] * 3, "^OTHER": [False, True, False]}
    assert len(vn.log_returns(table)) == 1


def test_suspect_and_negative_prices_are_named(canned):
    canned.add("ODD", canned.closes, canned.closes * np.r_[-1, [100] * 9, [1] * 52])
    with pytest.raises(vn.InputError, match="negative on 2020-01-02; set start after"):
        vn.yahoo("ODD")
    with pytest.warns(vn.VarnotesWarning, match="ODD: check a jump .* 2020-01-16"):
        vn.yahoo("ODD", "2020-01-03")


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ((429, "Too Many Requests"), "rate limit"),
        (exceptions.DNSError("Could not resolve host"), "no connection"),
        (exceptions.ConnectionError("refused"), "no connection"),
        (exceptions.Timeout("timed out"), "no connection"),
        ((503, "<html>Will be right back</html>"), "may be down"),
        ((500, BROKEN), "HTTP 500.*may be down"),
        ((200, BROKEN), "Internal error.*may be down"),
        ((401, "Unauthorized"), "HTTP 401"),
        ((200, '{"chart": {"resu'), "may be down"),
        ((200, "{}"), "upgrade yfinance"),
    ],
)
def test_each_failure_has_its_message_and_is_not_remembered(
    canned, monkeypatch, capfd, fault, words
):
    import yfinance

    monkeypatch.setattr(logging.getLogger("yfinance"), "propagate", False)
    canned.fault = fault
    with pytest.raises(vn.DownloadError, match=f"cannot download ACME: .*{words}"):
        vn.yahoo("ACME")
    assert yfinance.config.debug.hide_exceptions
    assert capfd.readouterr() == ("", "")
    assert not canned.file.exists()
    canned.fault = None
    assert len(vn.yahoo("ACME")) == 62


def test_a_failure_after_the_symbol_was_found_is_not_an_unknown_symbol(canned, monkeypatch):
    reply = canned.reply
    monkeypatch.setattr(
        canned, "reply", lambda url, p: (500, BROKEN) if "period1" in p else reply(url, p)
    )
    with pytest.raises(vn.DownloadError, match=r"Internal error.*may be down"):
        vn.yahoo("ACME")


def test_a_history_of_over_a_century_is_whole(canned):
    dates = pd.date_range("1905-01-02", "2020-03-31", freq="13W-MON").as_unit("ns")
    closes = pd.Series(np.linspace(100, 200, len(dates)).round(2), dates)
    canned.add("OLD", closes)
    assert vn.yahoo("OLD").to_dict() == closes.to_dict()


@pytest.fixture
def slow_line(canned, monkeypatch):
    """The history comes through the real curl from a server on loopback, and takes a second."""
    answer, bodies = Session.request, []

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            body = bodies.pop()
            self.send_response(200)
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write(body[:100])
            time.sleep(1)
            self.wfile.write(body[100:])

        def log_message(self, *args):
            pass

    def request(self, method, url, params=None, timeout=None, **_):
        if "period1" not in (params or {}):
            return answer(self, method, url, params)
        bodies.append(canned.reply(url, params)[1].encode())
        return REAL_REQUEST(self, method, f"http://127.0.0.1:{server.server_port}", timeout=timeout)

    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(Session, "request", request)
    monkeypatch.setattr(yahoo_finance, "TIMEOUT", 0.3)
    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.05]).start()
        yield
        server.shutdown()


def test_a_history_may_take_longer_than_a_connection(slow_line):
    assert len(vn.yahoo("ACME")) == 62


def test_a_history_that_takes_too_long_blames_the_line(slow_line, monkeypatch):
    monkeypatch.setattr(yahoo_finance, "PATIENCE", 0.2)
    with pytest.raises(vn.DownloadError, match="broke off or was too slow"):
        vn.yahoo("ACME")


def test_a_jump_that_only_the_adjusted_close_has_is_named(canned):
    calm = canned.closes[:"2020-02-20"]
    canned.add("ODD", calm, calm * np.where(calm.index < "2020-01-16", 0.85, 1))
    with pytest.warns(vn.VarnotesWarning, match="that the close lacks on 2020-01-16"):
        vn.yahoo("ODD")
    assert vn.yahoo("ODD", adjusted=False).to_dict() == calm.to_dict()


def test_unknown_symbol(canned):
    for _ in range(3):  # yfinance takes another way after the second
        with pytest.raises(vn.InputError, match="Yahoo does not know the symbol 'NONE'"):
            vn.yahoo("NONE")


def test_offline_makes_no_request(canned, monkeypatch):
    monkeypatch.setenv("VARNOTES_OFFLINE", "1")
    with pytest.raises(vn.DownloadError, match="VARNOTES_OFFLINE is set"):
        vn.yahoo("ACME")
    assert not canned.requests


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        *(([symbol], "symbol must be") for symbol in ("", "A B", "../A", "A?b", 7, [], ["A", 7])),
        (["ACME", "03/04/2020"], "start must be like"),
        (["ACME", None, "2020-02-30"], "end must be like"),
        (["ACME", pd.NaT], "start must be like"),
        (["ACME", "2020-03", "2020-02"], "start, 2020-03-01, is after end, 2020-02-29"),
        (["ACME", "1990", "1991"], "prices run from 2020-01-02 to 2020-03-31"),
    ],
)
def test_bad_arguments(canned, arguments, words):
    with pytest.raises(vn.InputError, match=words):
        vn.yahoo(*arguments)


@pytest.fixture
def command(canned, capsys, monkeypatch, tmp_path):
    """Forecast from a name, in a folder that holds prices.csv."""
    monkeypatch.chdir(tmp_path)
    (canned.closes / 2).to_csv("prices.csv")

    def run(*words):
        flags = ["--method", "vc", "--window", "30", "--format", "csv"]
        return main(["forecast", *words, *flags]), *capsys.readouterr()

    return run


@pytest.mark.parametrize("name", ["ACME", "^GSPC", "BRK-B", "0700.HK", "EURUSD=X", "DX-Y.NYB"])
def test_a_ticker_in_place_of_a_file(canned, command, name):
    canned.add(name, canned.closes / 2)
    status, out, err = command(name, "--end", "2020-03-20")
    assert (status, out) == command("prices.csv", "--end", "2020-03-20")[:2]
    assert "read 55 prices from Yahoo, 2020-01-02 to 2020-03-20" in err


def test_a_report_takes_a_ticker_but_not_with_weights(canned, command, capsys):
    line = ["report", "ACME", "--output", "page.html", "--method", "vc", "--level", "0.95"]
    assert main([*line, "--weights", "ACME=1"]) == 2
    assert "if it is a ticker, leave out --weights" in capsys.readouterr().err
    assert not canned.requests
    assert main(line) == 0
    assert "read 62 prices from Yahoo, 2020-01-02 to 2020-03-31" in capsys.readouterr().err
    assert "ACME" in Path("page.html").read_text("utf-8")


def test_a_file_comes_before_a_ticker(canned, command):
    Path("prices.csv").rename("ACME")
    assert "from the column" in command("ACME")[2]
    assert not canned.requests


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("pirces.csv", "no such file (did you mean prices.csv?)"),
        ("prices", "did you mean prices.csv?"),
        ("PRICES.CVS", "did you mean prices.csv?"),
        ("DAX.CSV", "DAX.CSV: cannot be read"),
        ("DAX.GZ", "DAX.GZ: cannot be read"),
        ("data/ACME", "cannot be read"),
        ("acme", "write it in capitals: ACME"),
        ("ACME --column Open", "if it is a ticker, leave out --column"),
        ("ACME --returns", "leave out --returns"),
    ],
)
def test_a_mistyped_file_is_not_sent_to_yahoo(canned, command, line, words):
    status, _, err = command(*line.split())
    assert (status, canned.requests) == (2, [])
    assert words in err


def test_a_failed_ticker_says_that_it_was_not_a_file(canned, command):
    status, _, err = command("PRICES")
    assert status == 2
    assert "PRICES is not a file (did you mean prices.csv?), so it was taken for a ticker" in err
    canned.fault = 429, "Too Many Requests"
    status, _, err = command("ACME")
    assert (status, err.count("\n"), "rate limit" in err) == (1, 1, True)
