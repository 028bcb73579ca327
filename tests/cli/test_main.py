"""The commands study and fetch, the ways in which a command can end, and the manual."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import varnotes as vn
from varnotes.apps import studies
from varnotes.cli import _COMMANDS, _forecast

PAGE = Path(__file__).parents[2] / "book/reference/command-line.md"


def test_study_prints_its_summary_or_its_ledger(run, monkeypatch):
    class Study:
        ledger = pd.DataFrame({"series": ["DAX"], "published": [55.0], "corrected": [float("nan")]})

        def __init__(self, name, *, stand_ins):
            self.name, self.stand_in = name, stand_ins

        def __str__(self):
            return f"summary of {self.name}"

    monkeypatch.setattr(studies, "study", Study)
    assert run("study cdax") == (0, "summary of cdax\n", "")
    assert run("study cdax --format csv").out == "series,published,corrected\nDAX,55.0,\n"
    assert run("study cdax --format json").json()["ledger"][0]["corrected"] is None
    assert "bundled series stand in" in run("study cdax --stand-ins --format csv").err


def test_unknown_names_are_refused(run):
    assert "did you mean 'sp500'?" in run("study sp5000").refusal()
    assert "did you mean 'dax'?" in run("fetch cdax dux").refusal()


def test_fetch_says_where_each_file_is(run, shared):
    status, out, _ = run("fetch cdax")
    assert status == 0
    assert re.fullmatch(r"cdax +6,452 prices, 1970-01-30 to 2017-05-05 +\S.*cdax\.csv\n", out)


def test_fetch_goes_on_after_a_failure(run, monkeypatch, tmp_path):
    monkeypatch.setenv("VARNOTES_DATA", str(tmp_path))
    status, out, err = run("fetch")
    assert (status, out, err.count("by hand")) == (1, "", len(vn.sources()))
    listed = run("fetch --list").out.splitlines()
    assert [line.split()[0] for line in listed] == list(vn.sources().index)


@pytest.mark.parametrize(
    ("error", "status", "words"),
    [
        (KeyboardInterrupt(), 130, "interrupted"),
        (MemoryError(), 1, "not enough memory"),
        (OSError(28, "No space left on device"), 1, "No space left"),
        (ZeroDivisionError("two\nlines"), 1, "a fault in varnotes"),
    ],
)
def test_no_ending_has_a_traceback(run, monkeypatch, error, status, words):
    def fail(*_, **__):
        raise error

    monkeypatch.setattr(_forecast, "forecast", fail)
    result = run("forecast prices.csv")
    assert (result.status, result.out, result.err.count("\n")) == (status, "", 1)
    assert words in result.err


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["table", "csv", "json"])
def test_a_closed_pipe_ends_quietly(run, kind):
    reader, writer = os.pipe()
    os.close(reader)
    line = f"-m varnotes forecast prices.csv --method hs --window 250 --format {kind}"
    with os.fdopen(writer) as out:
        done = subprocess.run([sys.executable, *line.split()], stdout=out, stderr=subprocess.PIPE)
    assert done.returncode == 141
    assert all(line.startswith(b"varnotes: ") for line in done.stderr.splitlines())
    assert b"error" not in done.stderr


def test_the_manual_has_every_command_and_flag_and_no_other(run):
    page = PAGE.read_text(encoding="utf-8")
    helps = "".join(run(f"{name} --help").out for name in ["", *_COMMANDS])
    flag = r"--[a-z]+(?:-[a-z]+)*(?![-\w])"
    assert set(re.findall(flag, helps)) == set(re.findall(flag, page))
    assert all(f"varnotes {name}" in page for name in _COMMANDS)
