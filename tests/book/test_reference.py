"""The reference pages agree with the package."""

import re
from pathlib import Path

import pytest

import varnotes as vn
from varnotes.estimate.method import ALIASES
from varnotes.models.base import VOLATILITIES, is_built_in
from varnotes.models.tail import TAILS

ROOT = Path(__file__).parents[2]


def page(name):
    return (ROOT / f"book/reference/{name}.md").read_text("utf-8")


def test_the_manual_lists_every_public_name_and_no_other():
    public = vn.__all__
    listed = re.findall(r"(?m)^\.\. auto\w+:: (\w+)", page("api"))
    assert sorted([*listed, "PALETTE"]) == sorted(public)


def test_the_table_of_methods_is_whole():
    text = page("methods")
    assert set(re.findall(r"^\| `([a-z]+)` \|", text, re.MULTILINE)) == {
        name for name, kind in (VOLATILITIES | TAILS).items() if is_built_in(kind)
    }
    assert set(re.findall(r'\| `"(\w+)"` \|', text)) == set(ALIASES)


@pytest.mark.slow
def test_the_examples_of_options_run():
    names = {}
    exec(re.search(r"```python\n(.+?)```", page("methods"), re.DOTALL)[1], names)
    assert len(names["returns"]) > 1000


def test_the_glossary_is_in_alphabetical_order():
    terms = re.findall(r"^\*\*(.+?)\.?\*\*", page("glossary"), re.MULTILINE)
    assert len(terms) > 50
    assert terms == sorted(terms, key=str.lower)


@pytest.mark.parametrize("name", ["README.md", "CONTRIBUTING.md"])
def test_the_links_lead_to_files(name):
    links = re.findall(r"\]\((?!https?:)([^)#]+)", (ROOT / name).read_text("utf-8"))
    assert links
    assert [link for link in links if not (ROOT / link).exists()] == []
