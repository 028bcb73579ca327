import json
import multiprocessing
import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd
import pytest

import varnotes as vn
from varnotes.data import cache

FORMAT_1 = Path(__file__).with_name("format-1")
STORED = FORMAT_1 / "yahoo" / "daily-%5EMADE.UP.json"


def test_format_1_is_read_for_ever(monkeypatch):
    monkeypatch.setenv("VARNOTES_DATA", str(FORMAT_1))
    prices = vn.yahoo("^MADE.UP", end="2020-03-20")
    assert prices.to_dict() == {pd.Timestamp("2020-03-12"): 98, pd.Timestamp("2020-03-16"): 101}
    assert prices.attrs["currency"] == "EUR"
    assert vn.yahoo("^MADE.UP", end="2020-03-16", adjusted=False).tolist() == [100, 102.5, 101]


def test_format_1_is_what_is_written(monkeypatch, tmp_path):
    monkeypatch.setenv("VARNOTES_DATA", str(FORMAT_1))
    history = cache.load("^MADE.UP")
    monkeypatch.setenv("VARNOTES_DATA", str(tmp_path))
    cache.save("^MADE.UP", history)
    assert (tmp_path / "yahoo" / STORED.name).read_text() == STORED.read_text()


@pytest.mark.parametrize(
    ("later", "options", "downloads"),
    [
        ("59min", {}, False),
        ("61min", {}, True),
        ("-1h", {}, True),
        ("1min", {"refresh": True}, True),
        ("3000D", {"end": "2020-03-31"}, False),
        ("3000D", {"start": "1990", "end": "2020-02", "adjusted": False}, False),
        ("2h", {"end": "2020-04-01"}, True),
    ],
)
def test_when_the_copy_will_do(canned, later, options, downloads):
    vn.yahoo("ACME", "2020-03")
    canned.requests.clear()
    canned.wait(later)
    vn.yahoo("ACME", **options)
    assert bool(canned.requests) == downloads


def test_the_copy_gives_the_same_series(canned):
    pd.testing.assert_series_equal(vn.yahoo("ACME"), vn.yahoo("ACME"), check_exact=True)


def test_a_split_replaces_the_whole_history(canned):
    canned.add("ACME", canned.closes[:"2020-02"])
    before = vn.log_returns(vn.yahoo("ACME"))
    canned.add("ACME", canned.closes / 4)
    canned.wait("1D")
    assert vn.yahoo("ACME").to_dict() == (canned.closes / 4).to_dict()
    pd.testing.assert_series_equal(vn.log_returns(vn.yahoo("ACME", end="2020-02")), before)


@pytest.mark.parametrize("cause", ["rate limit", "VARNOTES_OFFLINE", "delisted", "now has 3 days"])
def test_an_old_copy_serves_with_a_warning_and_is_not_lost(canned, monkeypatch, cause):
    first, stored = vn.yahoo("ACME"), canned.file.read_bytes()
    canned.wait("2D")
    canned.add("ACME", canned.closes[-3:])
    if cause == "rate limit":
        canned.fault = 429, "Too Many Requests"
    elif cause == "VARNOTES_OFFLINE":
        monkeypatch.setenv(cause, "1")
    elif cause == "delisted":
        canned.listings.clear()
    with pytest.warns(vn.VarnotesWarning, match=f"on 2020-04-01, and end on 2020-03-31: .*{cause}"):
        assert vn.yahoo("ACME").equals(first)
    with pytest.raises(vn.VarnotesError, match=cause):
        vn.yahoo("ACME", "2020-04")
    assert canned.file.read_bytes() == stored
    if cause == "now has 3 days":
        assert len(vn.yahoo("ACME", refresh=True)) == 3
    else:
        with pytest.raises(vn.VarnotesError, match=cause):
            vn.yahoo("ACME", refresh=True)


def fail(error):
    def failing(*_):
        raise error

    return failing


@pytest.mark.parametrize("during", ["download", "write"])
def test_an_interruption_leaves_the_old_file(canned, monkeypatch, during):
    vn.yahoo("ACME")
    stored = canned.file.read_bytes()
    canned.wait("1D")
    if during == "download":
        canned.fault = KeyboardInterrupt()
    else:
        monkeypatch.setattr(os, "fsync", fail(KeyboardInterrupt()))
    with pytest.raises(KeyboardInterrupt):
        vn.yahoo("ACME")
    assert {file: file.read_bytes() for file in canned.file.parent.iterdir()} == {
        canned.file: stored
    }


def test_a_full_disk_does_not_lose_the_download(canned, monkeypatch):
    monkeypatch.setattr(os, "fsync", fail(OSError(28, "No space left on device")))
    with pytest.warns(vn.VarnotesWarning, match="not kept: .*No space left.*VARNOTES_DATA"):
        assert len(vn.yahoo("ACME")) == 62
    assert not list(canned.file.parent.iterdir())


@pytest.mark.parametrize(
    "damage",
    [b"", b"\xff\x00", b"[]", b'{"format": 1, "dat', {"close": [1]}, {"symbol": "B"}, {"dates": 3}],
)
def test_a_damaged_file_is_named_offline_and_replaced_online(canned, monkeypatch, damage):
    first, stored = vn.yahoo("ACME"), canned.file.read_bytes()
    if isinstance(damage, dict):
        damage = json.dumps(json.loads(stored) | damage).encode()
    canned.file.write_bytes(damage)
    monkeypatch.setenv("VARNOTES_OFFLINE", "1")
    with pytest.raises(vn.DownloadError, match=r"daily-ACME\.json is damaged"):
        vn.yahoo("ACME")
    monkeypatch.setenv("VARNOTES_OFFLINE", "0")
    assert vn.yahoo("ACME").equals(first)
    assert canned.file.read_bytes() == stored


def test_a_later_format_is_neither_read_nor_replaced(canned):
    canned.file.parent.mkdir(parents=True)
    canned.file.write_text('{"format": 2}')
    with pytest.warns(vn.VarnotesWarning, match="written by a later varnotes"):
        assert len(vn.yahoo("ACME")) == 62
    assert canned.file.read_text() == '{"format": 2}'


def test_threads_at_once(canned):
    import yfinance

    with ThreadPoolExecutor(4) as pool:
        assert list(map(len, pool.map(vn.yahoo, ["ACME"] * 4))) == [62] * 4
    assert yfinance.config.debug.hide_exceptions


@pytest.fixture
def fork(need):
    """Forked processes inherit the canned replies."""
    need("fork" in multiprocessing.get_all_start_methods(), "this system cannot fork")
    return multiprocessing.get_context("fork")


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_processes_at_once_only_ever_see_whole_files(canned, fork):
    together = fork.Barrier(3)

    def work(factor):
        canned.add("ACME", canned.closes * factor)
        together.wait(60)
        for _ in range(4):
            vn.yahoo("ACME", refresh=True)
            for _ in range(5):
                ratios = cache.load("ACME").prices["close"] / canned.closes
                assert (len(ratios), ratios.nunique()) == (62, 1)

    processes = [fork.Process(target=work, args=[factor], daemon=True) for factor in (1, 2, 4)]
    for process in processes:
        process.start()
    assert [process.join(60) or process.exitcode for process in processes] == [0, 0, 0]
    assert list(canned.file.parent.iterdir()) == [canned.file]


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_process_killed_while_writing_does_no_harm(canned, fork):
    def work():
        vn.yahoo("ACME")
        os.fsync = lambda _: os._exit(9)
        canned.add("ACME", canned.closes)
        vn.yahoo("ACME", refresh=True)

    (process := fork.Process(target=work, daemon=True)).start()
    assert (process.join(60) or process.exitcode) == 9
    assert vn.yahoo("ACME").to_dict() == (canned.closes / 2).to_dict()
    (left,) = canned.file.parent.glob(".*.part")
    os.utime(left, (0, 0))
    vn.yahoo("ACME", refresh=True)
    assert list(canned.file.parent.iterdir()) == [canned.file]
