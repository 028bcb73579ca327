"""A program written against a release keeps working, and what a release stored still opens."""

import json
import runpy
from pathlib import Path

import pandas as pd
import pytest

import varnotes as vn

HERE = Path(__file__).parent
SURFACE = runpy.run_path(str(HERE / "surface.py"))


@pytest.fixture(params=sorted(HERE.glob("*.json")), ids=lambda path: path.stem)
def released(request):
    return json.loads(request.param.read_text("utf-8"))


def test_every_name_takes_the_arguments_that_it_took(released):
    now = SURFACE["names"]()
    assert set(released["names"]) - set(now) == set()
    for name, old in released["names"].items():
        if old is None:
            continue
        new = now[name]
        placed = [argument for argument in old if argument[1] == "POSITIONAL_OR_KEYWORD"]
        assert new[: len(placed)] == placed, name
        assert [argument for argument in old if argument not in new] == [], name
        added = [argument for argument in new if argument not in old]
        assert all(default is not None or "VAR_" in kind for _, kind, default in added), name


def test_every_flag_takes_the_values_that_it_took(released):
    now = SURFACE["flags"]()
    for flag, (count, choices, required) in released["flags"].items():
        assert now[flag][0] == count, flag
        assert now[flag][1] is None or set(choices) <= set(now[flag][1]), flag
        assert now[flag][2] <= required, flag
    commands = {flag.split()[0] for flag in released["flags"]}
    added = [flag for flag in set(now) - set(released["flags"]) if flag.split()[0] in commands]
    assert [flag for flag in added if now[flag][2]] == []


def test_every_page_keeps_its_address(released):
    assert set(released["pages"]) <= set(SURFACE["pages"]())


def test_the_results_are_the_same(released):
    """Within the optimiser's tolerance, by which fits differ from one processor to another."""
    now = SURFACE["results"]()
    for name, figures in released["results"].items():
        searched = "-" in name or name in ("fhs", "paths", "sqrt", "fit", "simulate")
        assert now[name] == pytest.approx(figures, rel=1e-3 if searched else 1e-6), name


def test_a_yahoo_cache_of_format_1_opens_whole_and_is_left_alone(monkeypatch):
    folder = HERE.parent / "data/format-1"
    stored = folder / "yahoo/daily-%5EMADE.UP.json"
    before = stored.read_bytes()
    monkeypatch.setenv("VARNOTES_DATA", str(folder))
    closes = vn.yahoo("^MADE.UP", end="2020-03-16", adjusted=False)
    assert closes.tolist() == [100, 102.5, 101]
    assert closes.index[-1] == pd.Timestamp("2020-03-16")
    assert closes.attrs["currency"] == "EUR"
    assert vn.yahoo("^MADE.UP", end="2020-03-16").tolist() == [98, 101]
    assert stored.read_bytes() == before
