import numpy as np
import pandas as pd
import pytest

import varnotes as vn
from varnotes._base.errors import collected
from varnotes.data.suspects import suspects


def found(prices, close=None):
    return {f.kind: f.dates.strftime("%Y-%m-%d").tolist() for f in suspects(prices, close)}


def walk(volatility, days=1000):
    moves = np.random.default_rng(0).normal(0, volatility, days)
    return pd.Series(100 * np.exp(moves.cumsum()), pd.bdate_range("2015-01-01", periods=days))


def scaled(prices, start, factor):
    return prices * np.where(prices.index >= start, factor, 1)


def test_every_fault_is_in_one_warning_and_no_price_changes(tmp_path):
    prices = vn.example("sp500").loc["2019"]
    prices["2019-03-01":] /= 2
    prices["2019-05-01":] *= 100
    prices["2019-07-08":"2019-07-19"] = prices["2019-07-08"]
    prices = prices.drop(prices.loc["2019-10"].index)
    prices.to_csv(tmp_path / "prices.csv")
    with pytest.warns(vn.VarnotesWarning) as caught:
        assert vn.read_prices(tmp_path / "prices.csv").to_dict() == prices.to_dict()
    (warning,) = caught
    for dates in "2019-03-01", "2019-05-01", "2019-07-08 to 2019-07-19", "2019-09-30 to 2019-11-01":
        assert dates in str(warning.message)
    assert warning.filename == __file__


@pytest.mark.parametrize("step", [1, 5, 21])
def test_clean_daily_weekly_and_monthly_prices_do_not_warn(tmp_path, recwarn, step):
    prices = vn.example("sp500")[::step]
    prices.to_csv(tmp_path / "prices.csv")
    assert vn.read_prices(tmp_path / "prices.csv").to_dict() == prices.to_dict()
    assert not recwarn


def test_the_crash_of_1987_is_not_suspect(shared, recwarn):
    prices = vn.read_prices(shared / "market" / "sp500.csv")
    assert vn.log_returns(prices)["1987-10-19"] == pytest.approx(-0.229, abs=0.001)
    assert not recwarn
    assert "jump" not in found(prices[:"1987-10-19"])


@pytest.mark.parametrize("factor", [3 / 4, 4 / 3, 2 / 3, 1 / 2])
def test_a_recent_split_is_named_in_every_bundled_series(factor):
    stocks = vn.example("us_stocks")
    for prices in [vn.example("sp500"), vn.example("nasdaq"), *(stocks[name] for name in stocks)]:
        date = prices.index[-10]
        (jump,) = (f for f in suspects(scaled(prices, date, factor)) if f.kind == "jump")
        assert jump.dates[-1] == date
        assert f"{date:%Y-%m-%d}" in jump  # also behind the six real jumps of AMD


def test_a_jump_is_judged_by_the_volatility_of_its_series():
    wild = walk(0.15)
    assert vn.log_returns(wild).abs().max() > np.log(1.5)
    assert found(wild) == {}
    assert found(scaled(wild, "2017-03-01", 100)) == {"jump": ["2017-03-01"]}
    assert found(scaled(walk(0.002), "2017-03-01", 0.9)) == {"jump": ["2017-03-01"]}
    assert found(scaled(walk(0.01), "2017-03-01", 0.9)) == {}


def test_one_bad_price_does_not_hide_a_split_beside_it():
    prices = scaled(walk(0.01), "2017-03-08", 0.75)
    prices["2017-03-01"] *= 1000
    assert found(prices) == {"jump": ["2017-03-01", "2017-03-02", "2017-03-08"]}


def test_a_split_in_a_crisis_or_among_a_few_prices_is_named():
    bank = vn.example("us_stocks")["BAC"]
    assert found(scaled(bank, "2009-02-09", 0.5))["jump"] == ["2009-02-09"]
    assert found(scaled(walk(0.01, 4), "2015-01-05", 0.5)) == {"jump": ["2015-01-05"]}


def test_real_moves_are_seldom_named():
    stocks = vn.example("us_stocks")
    assert sum(len(found(stocks[name]).get("jump", [])) for name in stocks) < 660 / 25
    assert found(vn.example("sp500")) == found(vn.example("nasdaq")) == {}


@pytest.mark.parametrize("several", [False, True])
def test_a_jump_that_only_the_adjusted_close_has(read, several):
    close = walk(0.01)
    fields = {"Close": close, "Adj Close": scaled(close, "2017-03-01", 1.15)}
    if several:
        fields = {(field, "X"): prices for field, prices in fields.items()}
        fields |= {("Close", "Y"): 2 * close, ("Adj Close", "Y"): close}
    with collected() as heard:
        read(pd.DataFrame(fields).to_csv(), "X" if several else None)
    ((finding,),) = (message.findings for message in heard)
    assert (finding.kind, list(finding.dates)) == ("adjustment", [pd.Timestamp("2017-03-01")])


def test_a_sound_adjustment_is_not_named():
    adjusted = walk(0.01)
    assert found(adjusted, scaled(adjusted, "2017-03-01", 0.5)) == {}


def test_the_adjustment_of_the_national_bank_of_greece(shared):
    with pytest.warns(vn.VarnotesWarning, match="that the close lacks on 2000-04-27"):
        vn.read_prices(shared / "market" / "nbg.csv")


def test_cash_is_not_stale_but_a_feed_that_stopped_is():
    prices = walk(0.01)
    assert found(prices * 0 + 1) == {}
    prices[20:] = prices.iloc[20]
    assert found(prices) == {"stale": [f"{prices.index[-1]:%Y-%m-%d}"]}


@pytest.mark.parametrize(("period", "missing", "repeats"), [("W-FRI", 2, 3), ("ME", 1, 2)])
def test_gaps_and_stale_runs_in_weekly_and_monthly_prices(period, missing, repeats):
    prices = vn.example("sp500").resample(period).last()
    dates = prices.index.strftime("%Y-%m-%d")
    assert found(prices) == {}
    assert found(prices.drop(prices.index[50 : 50 + missing])) == {"gap": [dates[50 + missing]]}
    prices.iloc[50 : 50 + repeats] = prices.iloc[50]
    assert found(prices) == {}
    prices.iloc[50 + repeats] = prices.iloc[50]
    assert found(prices) == {"stale": [dates[50 + repeats]]}
