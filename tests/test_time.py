"""Reversing, re-typing or thinning an input never gives another answer in silence."""

import os
import subprocess
import sys
import warnings
from importlib.util import find_spec

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import varnotes as vn

LABELS = {
    "timestamps": lambda d: d,
    "seconds": lambda d: d.as_unit("s"),
    "zoned": lambda d: (d + pd.Timedelta(hours=16)).tz_localize("Asia/Tokyo"),
    "offsets as text": lambda d: d.tz_localize("America/New_York").astype(str),
    "iso": lambda d: d.strftime("%Y-%m-%d"),
    "american": lambda d: d.strftime("%m/%d/%Y"),
    "european": lambda d: d.strftime("%d.%m.%y"),
    "named months": lambda d: d.strftime("%b %d, %Y"),
    "digits as text": lambda d: d.strftime("%Y%m%d"),
    "day first, no marks": lambda d: d.strftime("%d%m%Y").astype(int),
    "to the second": lambda d: d.strftime("%Y%m%d160000").astype("int64"),
    "integers": lambda d: d.strftime("%Y%m%d").astype(int),
    "floats": lambda d: d.strftime("%Y%m%d").astype(float),
    "nullable": lambda d: d.strftime("%Y%m%d").astype(int).astype("Int64"),
    "unix": lambda d: pd.Index(d.as_unit("ms").asi8),
    "periods": lambda d: d.to_period("D"),
    "objects": lambda d: pd.Index(d.date),
    "categories": lambda d: pd.CategoricalIndex(d.strftime("%d/%m/%Y")),
    "with a ticker": lambda d: pd.MultiIndex.from_product([["KO"], d]),
}
if find_spec("pyarrow"):
    LABELS["arrow"] = lambda d: pd.Index(d, dtype="timestamp[ns][pyarrow]")
    LABELS["arrow dates"] = lambda d: pd.Index(d.date, dtype="date32[pyarrow]")


def made(r):
    return vn.forecast(r, "riskmetrics", window=250)


def by_year(r):
    return vn.backtest(made(r), tests=["kupiec", "independence"], periods="year").statistic.fillna(
        0
    )


def theirs(r):
    var = pd.Series(0.02 + np.abs(r.to_numpy()) % 0.001, r.index)
    return vn.backtest(-r, var, tests=["kupiec", "duration"]).statistic.fillna(0)


ON_RETURNS = {
    "fit": lambda r: vn.fit(r, "gjr-t").var(),
    "forecast": lambda r: made(r).var,
    "batch": lambda r: vn.forecast({"a": r}, "vwhs", window=250).tomorrow["var"],
    "own": lambda r: vn.forecast(r, lambda w, level: 0.02 + abs(w.iloc[-1]), window=390).var,
    "backtest": by_year,
    "their backtest": theirs,
    "interval": lambda r: vn.var_interval(r, "awhs", 0.9, replications=39).upper,
    "tail": lambda r: vn.Empirical(decay=0.9).fit(-r).var(0.9),
    "diagnostics": lambda r: vn.sign_bias(r).statistic,
}
ON_PRICES = {
    "log_returns": vn.log_returns,
    "portfolio": lambda p: vn.Portfolio({"a": p, "b": p**2}).risk("riskmetrics").var,
    "table": lambda p: vn.Portfolio(p.to_frame("a")).risk("hs", 0.9, window=50).var,
}


def outcome(call, data):
    """The answer, and whether anything was said."""
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always", vn.VarnotesWarning)
        answer = np.asarray(call(data), dtype=float)
    return answer, [str(w.message) for w in said if w.category is vn.VarnotesWarning]


def stretch(seed, days=401):
    prices = vn.example("sp500")["1991":]
    first = np.random.default_rng(seed).integers(len(prices) - days)
    return prices.iloc[first : first + days]


@pytest.mark.parametrize("name", [*ON_RETURNS, *ON_PRICES])
@pytest.mark.parametrize("kind", LABELS)
def test_any_type_and_order_of_dates_gives_the_same_answer(kind, name):
    seed, call = list(LABELS).index(kind), (ON_RETURNS | ON_PRICES)[name]
    data = vn.log_returns(stretch(seed)) if name in ON_RETURNS else stretch(seed)
    expected, usual = outcome(call, data)
    retyped = data.set_axis(LABELS[kind](data.index))
    for rows in (
        slice(None),
        slice(None, None, -1),
        np.random.default_rng(seed).permutation(len(data)),
    ):
        answer, said = outcome(call, retyped.iloc[rows])
        assert_allclose(answer, expected, rtol=1e-9)
        in_order = isinstance(rows, slice) and rows.step is None
        assert any("not in order" in text for text in said) == (name in ON_RETURNS and not in_order)
        assert len(said) == len(usual) or not in_order


@pytest.mark.slow
def test_arrows_dates_too(tmp_path):
    """pyarrow is installed apart, since it changes how pandas holds text everywhere else."""
    install = ["uv", "pip", "install", "--python", sys.executable, "--target", tmp_path, "pyarrow"]
    subprocess.run([sys.executable, "-m", *install], check=True)
    path = os.pathsep.join(filter(None, [str(tmp_path), os.environ.get("PYTHONPATH")]))
    tests = [sys.executable, "-m", "pytest", __file__, "-k", "arrow and any_type"]
    subprocess.run(tests, env=os.environ | {"PYTHONPATH": path}, check=True)


def test_labels_whose_order_is_in_doubt_draw_a_warning(sp500):
    r = sp500[-300:]
    serials = r.set_axis((r.index - pd.Timestamp("1899-12-30")).days)[::-1]
    with pytest.warns(vn.VarnotesWarning, match="labels of the returns fall"):
        vn.fit(serials, "riskmetrics")
    unsettled = r[:12].set_axis([f"01/{month:02}/2020" for month in range(12, 0, -1)])
    with pytest.warns(vn.VarnotesWarning, match="day or the month first"):
        vn.fit(unsettled, "vc")
    rows = r.set_axis(range(299, -1, -1))  # as after sorting a file that had the newest first
    assert vn.fit(rows, "riskmetrics").var() == vn.fit(r, "riskmetrics").var()


def test_series_with_different_kinds_of_dates_are_matched_by_date(sp500):
    f = made(sp500[-600:])
    expected = vn.backtest(f, tests="kupiec").statistic.item()
    for kind in ("periods", "integers", "american"):
        losses = -sp500.set_axis(LABELS[kind](sp500.index))
        assert vn.backtest(losses, f.var, tests="kupiec").statistic.item() == expected


def test_masks_and_several_levels_are_not_ignored(sp500):
    with pytest.raises(vn.InputError, match="missing or infinite at position"):
        vn.fit(np.ma.masked_less(sp500.to_numpy(), -0.1), "vc")
    with pytest.raises(vn.InputError, match="index of several levels"):
        vn.fit(vn.log_returns(vn.example("us_stocks")).stack(), "vc")
    prices = vn.example("sp500")
    with pytest.raises(vn.InputError, match="look like prices"):
        vn.fit(prices.mask(prices.index == "2020-04-20", -37), "vc")


@pytest.mark.parametrize(
    ("rule", "unit", "per_year"),
    [
        ("B", "day", 250),
        ("D", "day", 365),
        ("W", "week", 52),
        ("ME", "month", 12),
        ("QE", "quarter", 4),
    ],
)
@pytest.mark.parametrize("as_periods", [False, True])
def test_results_carry_the_length_of_a_period(rule, unit, per_year, as_periods):
    dates = pd.date_range("1900", periods=400, freq=rule)
    r = pd.Series(np.random.default_rng(0).standard_normal(400) / 100, dates)
    r = r.to_period({"B": "D"}.get(rule, rule[0])) if as_periods else r
    f, fit = vn.forecast(r, "vc", window=100), vn.fit(r, "garch-normal, alpha=0.1, beta=0.8")
    assert f.frequency == fit.frequency == vn.Frequency(unit, per_year)
    assert vn.Forecast.from_frame(f.to_frame()).frequency == f.frequency
    assert f"1-{unit} VaR" in repr(f) and f"window of 100 {unit}s" in repr(f)
    assert f"half-life 6.6 {unit}s" in repr(fit)
    assert f"of 2 {unit}s" in repr(vn.simulate(fit, 2, paths=10))
    assert f"1-{unit} 99% VaR" in repr(vn.Portfolio(np.exp(r.cumsum())).risk())
    zone = vn.backtest(f, tests="traffic_light")["verdict"].item()
    assert (zone == "untestable") == (unit != "day")
    if unit != "day":
        assert f.plot().get_ylabel().startswith(f"1-{unit} loss")
        with pytest.raises(vn.InputError, match=f"these are 1-{unit} losses"):
            vn.capital_charge(f.loss, f.var)
        with pytest.warns(vn.VarnotesWarning, match="zones are for one-day losses"):
            assert "plus_factor" not in vn.traffic_light(f.hits[-250:]).details


def test_a_week_from_sunday_to_thursday_is_of_trading_days():
    dates = pd.bdate_range("2020", periods=300, freq="C", weekmask="Sun Mon Tue Wed Thu")
    prices = pd.Series(stretch(0, 300).to_numpy(), dates)
    assert vn.fit(vn.log_returns(prices), "vc").frequency == vn.Frequency()


THINNINGS = {
    "every second": lambda n, rng: np.arange(n) % 2 == 0,
    "every third": lambda n, rng: np.arange(n) % 3 == 0,
    "every fifth": lambda n, rng: np.arange(n) % 5 == 0,
    "a sixth at random": lambda n, rng: rng.random(n) > 1 / 6,
    "half at random": lambda n, rng: rng.random(n) > 0.5,
    "a month": lambda n, rng: abs(np.arange(n) - rng.integers(50, n - 50)) > 10,
    "weekly at first": lambda n, rng: (np.arange(n) % 5 == 0) | (np.arange(n) > n / 3),
    "weekly at last": lambda n, rng: (np.arange(n) % 5 == 0) | (np.arange(n) < 0.9 * n),
}
IN_COMPANY = {
    "the last days": lambda n, rng: np.arange(n) < n - rng.integers(3, 30),
    "all but the last days": lambda n, rng: np.arange(n) > n - rng.integers(5, 300),
}


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("way", THINNINGS)
def test_thinned_prices_are_never_taken_for_daily_ones_in_silence(way, seed):
    prices = stretch(seed, 1500)
    thin = prices[THINNINGS[way](1500, np.random.default_rng(seed))]
    per_year, said = outcome(lambda p: vn.fit(vn.log_returns(p), "vc").frequency.per_year, thin)
    assert said or per_year == pytest.approx(250 * len(thin) / 1500, rel=0.06)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("way", [*THINNINGS, *IN_COMPANY, "in July"])
def test_thinning_one_series_of_a_portfolio_names_it(way, seed):
    stocks = vn.example("us_stocks")[["KO", "XOM"]].loc[stretch(seed, 1500).index]
    july = np.flatnonzero(stocks.index[100:].month == 7)[5] + 100
    ways = THINNINGS | IN_COMPANY | {"in July": lambda n, rng: abs(np.arange(n) - july) > 3}
    kept = ways[way](1500, np.random.default_rng(seed))
    for call in (vn.log_returns, lambda p: vn.Portfolio(dict(p.items())).risk().var):
        said = outcome(call, stocks.assign(KO=stocks["KO"][kept]))[1]
        assert len(said) == 1 and "KO" in said[0], said


@pytest.fixture(scope="module")
def pair():
    return vn.example("us_stocks")[["AAPL", "KO"]]["2015":]


def test_the_return_across_a_hole_is_left_out_and_the_days_are_counted(pair):
    holed = pair.assign(KO=pair["KO"].drop(pair["2020-02-20":"2020-03-20"].index))
    with pytest.warns(vn.VarnotesWarning, match="KO has no price from 2020-02-20 to 2020-03-20"):
        returns, book = vn.log_returns(holed), vn.Portfolio(holed, holdings=[1, 1])
    whole = vn.log_returns(pair)
    assert returns.equals(whole.drop(whole["2020-02-20":"2020-03-23"].index))
    assert book.returns.index.equals(returns.index) and book.losses().index.equals(returns.index)
    assert vn.log_returns(dict(pair.items())).equals(whole)
    assert returns.attrs["dropped"] == 22 and "22 dropped" in repr(book)


def test_a_feed_that_stopped_or_repeats_is_named(pair):
    stopped = pair.assign(KO=pair["KO"][:-9])
    with pytest.warns(vn.VarnotesWarning, match="KO end on 2022-12-14.*valued on 2022-12-14"):
        book = vn.Portfolio(stopped)
    assert book.date == book.risk().date == pd.Timestamp("2022-12-14")
    with pytest.warns(vn.VarnotesWarning, match="KO does not move from .* to 2022-12-28"):
        vn.Portfolio(stopped.ffill())
    assert vn.Portfolio(pair.assign(cash=1.0)).date == pair.index[-1]


def test_a_series_that_trades_at_weekends_is_named(pair):
    coin = pair["AAPL"].asfreq("D").interpolate()
    with pytest.warns(vn.VarnotesWarning, match="coin trades at weekends"):
        vn.log_returns(pd.DataFrame({"coin": coin, "KO": pair["KO"]}))
    assert len(vn.log_returns(coin)) == len(coin) - 1


def test_ordinary_holidays_raise_no_alarm(pair, shared):
    golden_week = pair["KO"].drop(pair["2019-04-29":"2019-05-06"].index)
    with pytest.warns(vn.VarnotesWarning, match="KO has no price from 2019-04-29"):
        vn.Portfolio({"AAPL": pair["AAPL"], "KO": golden_week})  # in that one year it is a hole
    yearly = golden_week[(golden_week.index.month != 5) | ~golden_week.index.day.isin([3, 4, 5])]
    vn.Portfolio({"AAPL": pair["AAPL"], "KO": yearly[:-1]})
    names = ["dax", "ftse100", "sp500", "cac40", "omxs30", "nasdaq"]
    book = vn.Portfolio({name: vn.fetch(name)["1995":"2016"] for name in names})
    assert len(book.returns) == len(book.prices) - 1 > 5000
    with pytest.warns(vn.VarnotesWarning, match="athex has no price from 2015-06-29 to 2015-07-31"):
        vn.Portfolio({name: vn.fetch(name)["2005":"2016"] for name in ("dax", "athex")})


def test_currencies_are_not_added_up(pair):
    prices = {name: column.copy() for name, column in pair.items()}
    prices["AAPL"].attrs["currency"], prices["KO"].attrs["currency"] = "USD", "EUR"
    with pytest.raises(vn.InputError, match="AAPL in USD, KO in EUR"):
        vn.Portfolio(prices, holdings=[1, 1])
    with pytest.warns(vn.VarnotesWarning, match="several currencies"):
        vn.Portfolio(prices)
    table = pair.copy()
    table.attrs["currency"] = {"AAPL": "USD", "KO": "EUR"}  # as from a list of tickers
    for given in (table, dict(table.items())):
        with pytest.raises(vn.InputError, match="AAPL in USD, KO in EUR"):
            vn.Portfolio(given, holdings=[1, 1])
    assert vn.Portfolio(prices, {"KO": 1}).value == 1


@pytest.mark.parametrize(
    ("rule", "write"),
    [
        ("ME", lambda d: d.strftime("%b-%y")),
        ("ME", lambda d: d.strftime("%Y%m")),
        ("ME", lambda d: d.strftime("%Y%m").astype(int)),
        ("QE", lambda d: d.to_period("Q").astype(str)),
        ("QE", lambda d: d.to_period("Q").strftime("Q%q %Y")),
        ("W", lambda d: d.strftime("%G-W%V")),
        ("W", lambda d: d.to_period("W").astype(str)),
    ],
)
def test_weeks_months_and_quarters_as_text(sp500, rule, write):
    r = sp500.resample(rule).sum()
    with pytest.warns(vn.VarnotesWarning, match="not in order"):
        fit = vn.fit(r.set_axis(write(r.index))[::-1], "riskmetrics")
    expected = vn.fit(r, "riskmetrics")
    assert (fit.var(), fit.frequency) == (expected.var(), expected.frequency)
    with pytest.warns(vn.VarnotesWarning, match="cannot be read"):
        vn.fit(r.set_axis([f"{d.year} no. {d.day_of_year}" for d in r.index]), "vc")


@pytest.mark.parametrize("heading", ["date", "Day", "Unnamed: 0"])
def test_a_tables_dates_are_found_under_any_heading(sp500, heading):
    f = made(sp500[-700:])
    table = f.to_frame().rename_axis(heading).reset_index().astype({heading: str})
    with pytest.warns(vn.VarnotesWarning, match="not in order"):
        charge = vn.capital_charge(table[::-1].reset_index(drop=True))
    assert_allclose(charge["charge"], vn.capital_charge(f)["charge"])


def test_stale_prices_and_holes_in_other_forms(pair):
    def carried(kept):
        return pair.assign(KO=pair["KO"].where(kept)).ffill()

    twice = ~pair.index.year.isin([2019, 2022])
    for call, words in [
        (lambda: vn.Portfolio(carried(twice)), "KO does not move"),
        (lambda: vn.Portfolio(carried(twice)["KO"]), "KO does not move"),
        (lambda: vn.Portfolio(carried(np.arange(len(pair)) % 5 == 0)), "KO is unchanged on 8"),
        (lambda: made(vn.log_returns(carried(pair.index < "2022-12")["KO"])), "zero from 2022-12"),
        (
            lambda: vn.Portfolio(
                pair.assign(KO=pair["KO"].where(pair.index.year != 2020)).to_numpy()
            ),
            "253 rows",
        ),
    ]:
        with pytest.warns(vn.VarnotesWarning, match=words):
            call()


def test_what_needs_no_order_takes_pooled_and_reversed_data(pair):
    pooled = vn.log_returns(pair).stack()
    for call in (lambda x: vn.jarque_bera(x).statistic, lambda x: vn.GPD().fit(x).var()):
        assert call(pooled) == call(pooled.to_numpy())
        assert call(pooled[:, "KO"][::-1]) == pytest.approx(call(pooled[:, "KO"]))
