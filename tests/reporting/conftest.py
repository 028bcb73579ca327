import html
import re

import pytest

import varnotes as vn


@pytest.fixture(scope="session")
def prices():
    return vn.example("sp500")["2013":]


@pytest.fixture(scope="session")
def stocks():
    return vn.example("us_stocks").loc["2020":, ["KO", "XOM", "AAPL"]]


@pytest.fixture
def quick(monkeypatch):
    """Make a report of two methods without drawing it, which takes most of the time."""
    blank = dict.fromkeys(["prices", "returns", "histogram", "qq", "acf", "squares"], ("", ""))
    monkeypatch.setattr("varnotes.apps.reporting.page.draw_all", lambda *_: blank)
    return lambda *args, **options: vn.report(*args, **{"methods": ["vc", "vwhs"]} | options)


@pytest.fixture(scope="session")
def words():
    """The text of one section of a report."""

    def read(report, section):
        markup = re.search(rf'<section id="{section}".+?</section>', report.html, re.DOTALL)[0]
        return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", markup)).split())

    return read
