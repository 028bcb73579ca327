"""Writing the page loses nothing, and no name becomes a formula."""

import csv
import io
import os

import pandas as pd
import pytest

import varnotes as vn
from varnotes._base.files import to_csv


@pytest.fixture
def old(tmp_path):
    path = tmp_path / "report.html"
    path.write_text("the old page")
    return path


def test_a_page_is_replaced_through_a_link_and_keeps_its_permissions(quick, prices, old, need):
    need(os.name == "posix", "Windows has no such permissions, and restricts links")
    old.chmod(0o640)
    (link := old.with_name("link.html")).symlink_to(old)
    report = quick(prices[-200:], link)
    assert old.read_text("utf-8") == report.html
    assert link.is_symlink() and old.stat().st_mode & 0o777 == 0o640
    assert len(list(old.parent.iterdir())) == 2


def test_a_failed_run_leaves_the_old_page(quick, prices, old):
    with pytest.raises(vn.InputError):
        quick(prices, old, window=9000)
    assert old.read_text() == "the old page"


@pytest.mark.parametrize("failure", [OSError(28, "No space left on device"), KeyboardInterrupt()])
def test_a_failed_write_leaves_the_old_page(quick, prices, old, monkeypatch, failure):
    def fail(_):
        raise failure

    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(type(failure)):
        quick(prices[-200:], old)
    assert (old.read_text(), list(old.parent.iterdir())) == ("the old page", [old])


@pytest.mark.parametrize("link", [None, os.symlink, os.link])
def test_the_input_is_never_overwritten(quick, prices, tmp_path, link, need):
    need(os.name == "posix" or link is not os.symlink, "Windows restricts symbolic links")
    source = output = tmp_path / "prices.html"
    prices[-200:].to_csv(source)
    before = source.read_bytes()
    if link:
        link(source, output := tmp_path / "other.html")
    with pytest.raises(vn.InputError, match="is the file of data"):
        quick(source, output)
    with pytest.raises(vn.InputError, match="is the file of data"):
        quick(source).save(output)
    assert source.read_bytes() == before


@pytest.mark.parametrize(
    ("name", "message"),
    [
        (".", "is not a file"),
        ("no/such.html", "does not exist"),
        ("thesis.docx", "must end in .html"),
        ("report.pdf", "print the page"),
    ],
)
def test_a_bad_output_is_refused_before_any_work(tmp_path, name, message):
    with pytest.raises(vn.InputError, match=message):
        vn.report("no such file.csv", tmp_path / name)


def test_formulas_become_text_and_numbers_stay_numbers():
    risky = ["=1+1", "+A1", "-2+3", "@SUM(A1)", "\t=1", " =1", "-e1"]
    plain = ["KO", "-1.5", "+3%", "-1e-05", "-", "a=b"]
    table = pd.DataFrame({"=name": [*risky, *plain, "x\r=1"], "loss": -0.5})
    header, *rows = csv.reader(io.StringIO(to_csv(table)))
    assert header == ["'=name", "loss"]
    assert rows == [[cell, "-0.5"] for cell in [*(f"'{one}" for one in risky), *plain, "x =1"]]
