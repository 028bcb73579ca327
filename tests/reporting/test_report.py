"""The report's figures against other ways to the same numbers, and its handling of hard cases."""

import base64
import io
import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import varnotes as vn
from varnotes.apps.reporting import analysis


@pytest.mark.parametrize(("side", "sign"), [("long", -1), ("short", 1)])
def test_var_in_money_is_the_quantile_of_the_losses_in_money(quick, words, prices, side, sign):
    report = quick(prices, methods=["hs"], side=side, value=250_000, currency="$")
    losses = np.sort(sign * 250_000 * prices.pct_change().iloc[-1000:])
    logs = np.sort(sign * 100 * np.log(prices).diff().iloc[-1000:])
    var, es, var_money, es_money = report.tomorrow.loc["hs"]
    assert (var, es, var_money) == pytest.approx((logs[989], logs[990:].mean(), losses[989]))
    # The page says that the ES in money is slightly too high if long, and too low if short.
    assert 0 < -sign * (es_money / losses[990:].mean() - 1) < 0.01
    assert f"{logs[989]:.2f}% ${losses[989]:,.0f}" in words(report, "tomorrow")
    assert f"${losses[989]:,.0f}" in repr(report)


def test_the_backtests_on_the_page_are_those_of_backtest(quick, words, prices):
    report = quick(prices)
    forecast = vn.forecast(vn.log_returns(prices), "vwhs")
    tests = ["kupiec", "independence", "conditional_coverage", "mcneil_frey"]
    pvalues = " ".join(f"{p:.3f}" for p in vn.backtest(forecast, tests=tests)["finite_pvalue"])
    text = words(report, "backtests")
    assert f"Volatility-weighted HS Passes {forecast.hits.sum()} {pvalues}" in text
    assert "Variance-covariance Fails: too many, clustered" in text
    assert vn.forecast(vn.log_returns(prices), "vc").hits.iloc[-250:].sum() == 8
    assert "Variance-covariance 8 yellow 0.75" in text
    for year, count in forecast.hits.groupby(lambda day: day.year).sum().items():
        assert re.search(rf"{year} {count} (green|yellow|red)", text)
    assert report.method == "vwhs"
    assert "HS 1 Passes" in words(report, "ranking")


def test_the_sections_come_in_order_and_state_the_settings(quick, words, prices):
    report = quick(prices, level=0.975, window=750, start="2020")
    order = "tomorrow data facts methods backtests ranking verdict settings"
    assert re.findall(r'<section id="(\w+)"', report.html) == order.split()
    for fact in ["97.5%", "750 days", "2 January 2020", f"pandas {pd.__version__}", "varnotes 0."]:
        assert fact in words(report, "settings")
    assert "Plus factor" not in report.html


def test_the_stylized_facts_follow_the_data(quick, words, prices):
    real = words(quick(prices), "facts")
    assert "The tails are fat" in real and "Volatility clusters" in real
    assert f"{stats.kurtosis(vn.log_returns(prices)):.2f}" in real
    noise = pd.Series(np.random.default_rng(0).normal(size=len(prices)), prices.index)
    text = words(quick(noise, returns="percent"), "facts")
    assert text.count("No clear") == 3


def test_the_download_holds_the_daily_forecasts(quick, prices):
    report = quick(prices, methods={"=cmd()": "vc"})
    text = base64.b64decode(re.search(r'text/csv;base64,([^"]+)', report.html)[1]).decode()
    table = pd.read_csv(io.StringIO(text))
    assert table.columns.tolist() == ["date", "loss", "'=cmd() var", "'=cmd() es"]
    expected = 100 * vn.forecast(vn.log_returns(prices), "vc").var
    np.testing.assert_allclose(table.iloc[:, 2], expected, rtol=1e-5)


def test_prices_returns_and_files_give_the_same_figures(quick, prices, tmp_path):
    prices = prices["2020":]
    returns, table = vn.log_returns(prices), pd.DataFrame({"a": prices, "b": prices**2})
    table.to_csv(tmp_path / "two.csv")
    expected = quick(prices).tomorrow
    for report in [
        quick(returns, returns="decimal"),
        quick(100 * returns, returns="percent"),
        quick(prices[::-1].tz_localize("Asia/Tokyo")),
        quick(table, column="a"),
        quick(tmp_path / "two.csv", column="a"),
        quick(tmp_path / "two.csv", weights={"a": 1}),
    ]:
        pd.testing.assert_frame_equal(report.tomorrow, expected)


def test_a_portfolio_has_the_var_of_its_losses_in_money(quick, words, stocks):
    weights = pd.Series({"KO": 0.8, "XOM": 0.5, "AAPL": -0.3})
    report = quick(stocks, weights=dict(weights), methods=["hs"], window=500, value=50_000)
    losses = np.sort(-50_000 * (stocks.pct_change() @ weights).iloc[-500:])
    assert report.tomorrow.loc["hs", "var_money"] == pytest.approx(losses[494])
    parts = vn.log_returns(stocks).iloc[-500:] * weights
    whole = parts.sum(axis="columns")
    text = words(report, "portfolio")
    assert "AAPL \u221230.0% \u221215,000" in text
    assert f"{parts['XOM'].cov(whole) / whole.var():.1%}" in text


def test_holdings_are_judged_at_todays_mix_and_worth(quick, stocks):
    held = vn.Portfolio(stocks, holdings={"KO": 1000, "XOM": 2000})
    report = quick(held, methods=["hs"], window=500)
    assert report.tomorrow.loc["hs", "var_money"] == pytest.approx(held.risk("hs", window=500).var)


@pytest.mark.parametrize(
    ("returns", "window", "tested"),
    [(30, 30, False), (250, 250, False), (349, 250, False), (350, 250, True), (1000, 500, True)],
)
@pytest.mark.filterwarnings("ignore:30 days are too few")
def test_a_short_history_gets_a_shorter_window(quick, words, prices, returns, window, tested):
    report = quick(prices[-returns - 1 :], methods=None)
    assert f"{window} days, rolling" in words(report, "settings")
    assert (report.comparison is not None) == tested == ("too short" not in report.verdict)
    assert len(report.tomorrow) == (8 if window >= 250 else 4)
    var, es = report.tomorrow.loc[report.method, ["var", "es"]]
    assert 0 < var < es
    assert not re.search(r"\b(nan|None|inf)\b", words(report, "tomorrow") + report.verdict)


def test_a_start_sets_the_window_that_fits_before_it(quick, words, prices):
    assert "500 days, rolling" in words(quick(prices, start="2016"), "settings")


def test_a_method_that_fails_does_not_lose_the_rest(quick, words, prices, monkeypatch):
    def forecast(returns, method, *args, **options):
        return 1 / 0 if str(method) == "hs" else vn.forecast(returns, method, *args, **options)

    monkeypatch.setattr(analysis, "forecast", forecast)
    methods = {"hs": "hs", "thin": vn.Method("constant", vn.GPD(share=0.002)), "vwhs": "vwhs"}
    with pytest.warns(vn.VarnotesWarning, match="(hs|thin) is left out") as caught:
        report = quick(prices, methods=methods)
    assert (len(caught), list(report.tomorrow.index)) == (2, ["vwhs"])
    assert "2 methods could not be run" in words(report, "tomorrow")
    assert "thin could not be run: gpd" in words(report, "methods")
    with pytest.raises(vn.InputError, match="no method could be run: ZeroDivisionError"):
        quick(prices, methods=["hs"])


@pytest.mark.parametrize("from_file", [False, True])
def test_suspect_prices_are_named_once_under_data_checks(quick, words, prices, tmp_path, from_file):
    split = prices.where(prices.index < "2020-06-01", prices / 2)
    split.to_csv(tmp_path / "split.csv")
    with pytest.warns(vn.VarnotesWarning, match="2020-06-01") as caught:
        report = quick(tmp_path / "split.csv" if from_file else split)
    assert len(caught) == words(report, "data").count("2020-06-01") == 1
    assert "data checks raise doubts" in report.verdict
    assert tmp_path.name not in report.html
    assert "Nothing suspect" in words(quick(prices), "data")


def test_the_checks_name_the_asset_and_notice_odd_series(quick, words, prices, stocks):
    stale = stocks.assign(KO=stocks["KO"].mask(stocks.index.month == 7).ffill())
    padded = prices.asfreq("D").ffill()
    for data, weights, doubt in [
        (stale, [0.4, 0.3, 0.3], "KO: check a price that does not move from 2020-06-30"),
        (prices.resample("W").last(), None, "data are not daily"),
        (padded, None, "31% of the returns are zero"),
    ]:
        with pytest.warns(vn.VarnotesWarning, match=doubt):
            assert doubt in words(quick(data, weights=weights), "data")


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda p: p[:30], {}, "at least 30 returns, and there are 29"),
        (vn.log_returns, {}, "look like returns"),
        (lambda p: 100 * vn.log_returns(p), {"returns": "decimal"}, "set returns to 'percent'"),
        (None, {"returns": "percent"}, "look like prices"),
        (lambda p: p * 0 + 5, {}, "constant series"),
        (lambda p: p.reset_index(drop=True), {}, "needs dates"),
        (lambda p: p.to_numpy(), {}, "not a ndarray"),
        (lambda p: pd.DataFrame({"a": p, "b": p}), {}, "give weights, or set column"),
        (vn.Portfolio, {"weights": [1]}, "leave out weights"),
        (None, {"level": 99}, "did you mean 0.99"),
        (None, {"level": [0.95, 0.99]}, "one level"),
        (None, {"side": "both"}, "unknown side"),
        (None, {"window": 5000}, "longer than the 2,515 returns"),
        (None, {"methods": ["hs", "garhc-t"]}, "did you mean 'garch'"),
        (None, {"value": -1}, "positive sum"),
    ],
)
def test_bad_input_is_refused_with_its_cause(quick, prices, change, options, message):
    with pytest.raises(vn.InputError, match=message):
        quick(change(prices) if change else prices, **options)
