"""The explorer page shows what the package computes."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
from playwright.sync_api import expect

import varnotes as vn

pytestmark = pytest.mark.slow

PAGE = "book/reference/explorer"
TESTS = ["kupiec", "independence", "conditional_coverage", "dynamic_quantile"]
TRACES = "chart => chart.data.map(({x, y}) => ({x, y}))"


@pytest.fixture
def page(browser):
    faults = []
    page = browser.new_page()
    page.on("pageerror", lambda error: faults.append(error))
    yield page
    page.close()
    assert not faults


def check(page, forecast):
    summary = f"{forecast.hits.sum()} violations in {len(forecast.hits):,} days"
    expect(page.locator("#explorer-summary")).to_contain_text(summary, timeout=30_000)
    loss, var, hits, yearly, _ = page.locator("#explorer-chart").evaluate(TRACES)
    np.testing.assert_allclose(loss["y"], forecast.loss, atol=6e-4)
    np.testing.assert_allclose(var["y"], forecast.var, atol=6e-4)
    assert hits["x"] == list(forecast.hits.index[forecast.hits].strftime("%Y-%m-%d"))
    assert sum(yearly["y"]) == page.locator("#explorer-chart .scatterlayer .point").count()
    rows = [row.split("\t") for row in page.locator("#explorer-tests tbody tr").all_inner_texts()]
    tests = vn.backtest(forecast, tests=TESTS).itertuples()
    for (_, statistic, p, verdict), test in zip(rows, tests, strict=True):
        assert (statistic, verdict) == (f"{test.statistic:.2f}", test.verdict)
        assert float(p.lstrip("< ")) == pytest.approx(test.finite_pvalue, abs=1e-3)


def test_it_opens_from_disk_on_the_pages_own_example(page, built):
    page.goto((built / f"html/{PAGE}.html").as_uri())
    source = (Path(__file__).parents[2] / f"{PAGE}.md").read_text(encoding="utf-8")
    names = {}
    exec(re.search(r"```python\n(.+?)```", source, re.DOTALL)[1], names)
    check(page, names["forecast"])


def test_a_choice_changes_everything_and_survives_a_reload(page, site):
    page.goto(f"{site}{PAGE}.html?method=unknown")
    choice = {"series": "JPM", "method": "gjr-t", "level": "0.975", "window": "1000"}
    for name, value in choice.items():
        page.select_option(f"#explorer-choices [name={name}]", value)
    returns = 100 * vn.log_returns(vn.example("us_stocks")["JPM"])
    forecast = vn.forecast(returns, "gjr-t", 0.975, 1000, start="2007")
    check(page, forecast)
    page.reload()
    check(page, forecast)


def test_every_choice_has_its_numbers(built):
    def read(name):
        script = (built / f"html/_static/explorer/{name}.js").read_text("utf-8")
        return json.loads(script.split(" = ", 1)[1].rstrip(";\n"))

    index = read("index")
    menus = {name: [value for value, _ in choices] for name, choices in index["menus"].items()}
    for series in menus["series"]:
        for method in menus["method"]:
            for window in menus["window"]:
                levels = read(f"{series}-{method}-{window}")
                var = np.array([levels[str(level)]["var"] for level in menus["level"]])
                assert var.shape[1] == len(index["losses"][series]) == len(index["dates"])
                assert (var > 0).all() and (np.diff(var, axis=0) >= 0).all()


def test_a_failed_load_shows_no_stale_numbers(page, site):
    page.goto(f"{site}{PAGE}.html")
    expect(page.locator("#explorer-tests tbody tr")).to_have_count(len(TESTS), timeout=30_000)
    page.route("**/sp500-fhs-500.js", lambda route: route.abort())
    page.select_option("#explorer-choices [name=method]", "fhs")
    expect(page.locator("#explorer-summary")).to_contain_text("could not be loaded")
    assert page.locator("#explorer-tests tbody tr, #explorer-chart .point").count() == 0
