"""Rolling forecasts against loops written by hand, and on awkward input."""

import math

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import varnotes as vn


@pytest.fixture(scope="module")
def returns(sp500):
    return 100 * sp500["2017":"2020"]


def test_historical_simulation_is_a_rolling_quantile(returns):
    forecast = vn.forecast(returns, "hs", 0.99, 250)
    windows = (-returns).rolling(250)
    var = windows.apply(lambda losses: np.sort(losses)[247], raw=True).shift().dropna()
    es = windows.apply(lambda x: np.sort(x)[247:] @ [0.2, 0.4, 0.4], raw=True).shift().dropna()
    assert_array_equal(forecast.var, var)
    assert_allclose(forecast.es, es)
    assert_array_equal(forecast.hits, -returns[250:] > var)
    share = [
        np.mean(returns.iloc[t - 250 : t] >= returns.iloc[t]) for t in range(250, len(returns))
    ]
    assert_allclose(forecast.pit, share)


@pytest.mark.parametrize("window", [250, None])
def test_variance_covariance_is_a_rolling_mean_and_deviation(returns, window):
    windows = returns.rolling(250) if window else returns.expanding(250)
    expected = stats.norm.ppf(0.99) * windows.std() - windows.mean()
    forecast = vn.forecast(returns, "vc", 0.99, window)
    assert_allclose(forecast.var, expected.shift().dropna())
    assert forecast.tomorrow.loc[0.99, "var"] == pytest.approx(expected.iloc[-1])


def test_riskmetrics_and_volatility_weighting_by_hand(returns):
    volatility = np.sqrt((returns**2).ewm(alpha=0.06, adjust=False).mean().shift())
    forecast = vn.forecast(returns, "riskmetrics", 0.95, 500)
    assert_allclose(forecast.var, stats.norm.ppf(0.95) * volatility[500:])
    window = returns[-501:-1].to_numpy()
    h = [np.mean(window**2)]
    for r in window:
        h.append(0.94 * h[-1] + 0.06 * r**2)
    expected = np.sort(-window / np.sqrt(h[:-1]))[474] * math.sqrt(h[-1])
    assert vn.forecast(returns, "vwhs", 0.95, 500).var.iloc[-1] == pytest.approx(expected)


@pytest.mark.parametrize("window", [750, None])
@pytest.mark.parametrize("method", ["awhs", "fhs", "gjr-skewt", "egarch-t", "garch-gpd", "ewma-t"])
def test_each_warm_forecast_is_that_of_a_cold_fit(returns, method, window):
    forecast = vn.forecast(returns, method, 0.99, window, start="2020-02-01")
    for date in forecast.var.index[::45]:
        fit = vn.fit(returns[:date].iloc[:-1].iloc[-(window or 0) :], method)
        assert forecast.var[date] == pytest.approx(fit.var(0.99), rel=3e-3)
        assert forecast.es[date] == pytest.approx(fit.es(0.99), rel=3e-3)


def test_between_refits_the_volatility_moves_and_the_parameters_do_not(returns):
    forecast = vn.forecast(returns, "garch-t", window=750, refit_every=20)
    assert (forecast.params.groupby(np.arange(len(forecast.var)) // 20).nunique() == 1).all().all()
    held = vn.Method("garch", "t", fixed=forecast.params.iloc[27].to_dict())
    assert forecast.var.iloc[27] == pytest.approx(vn.fit(returns[27:777], held).var())


def test_levels_and_sides_together_are_those_apart(returns):
    both = vn.forecast(returns, "gjr-skewt", [0.99, 0.95], 750, ["long", "short"])
    one = vn.forecast(returns, "gjr-skewt", 0.95, 750, "short")
    pd.testing.assert_frame_equal(both.select(0.95, "short").to_frame(), one.to_frame())
    assert list(one.to_frame()) == ["level", "loss", "var", "es", "hit", "status", "side"]
    assert_array_equal(one.loss, returns[750:])
    assert len(both.to_frame()) == 4 * len(one.var)
    with pytest.raises(vn.InputError, match=r"pick one with \.select"):
        _ = both.var


def test_tomorrow_is_the_forecast_that_the_next_day_gets(returns):
    today, later = (vn.forecast(part, "fhs", window=750) for part in (returns[:-1], returns))
    assert today.tomorrow.loc[0.99, "var"] == later.var.iloc[-1]
    assert "1-day VaR of" in repr(today)


def test_the_square_root_rule_with_overlapping_and_separate_periods(returns):
    one = vn.forecast(returns, "riskmetrics", window=500)
    ten = vn.forecast(returns, "riskmetrics", window=500, horizon=10, scaling="sqrt")
    assert_allclose(ten.var, math.sqrt(10) * one.var[:-9])
    assert_allclose(ten.loss, one.loss.rolling(10).sum()[9:])
    apart = vn.forecast(
        returns, "riskmetrics", 0.99, 500, horizon=10, scaling="sqrt", overlap=False
    )
    assert_array_equal(apart.var, ten.var[::10])
    assert (ten.overlap, apart.overlap) == (True, False)
    assert (ten.hits.attrs, apart.hits.attrs) == ({"overlap": 10}, {"horizon": 10})


def test_simulated_normal_paths_give_the_closed_form_within_their_error(returns):
    options = {"window": 500, "start": "2020-09-01"}
    one, ten = (vn.forecast(returns, "vc", horizon=h, **options) for h in (1, 10))
    exact = (math.sqrt(10) * one.volatility * stats.norm.ppf(0.99) - 10 * one.mean)[:-9]
    errors = (ten.var - exact) / ten.var_error
    assert abs(errors.mean()) < 0.4
    assert 0.7 < errors.std() < 1.4
    assert_array_equal(ten.var, vn.forecast(returns, "vc", horizon=10, **options).var)
    assert (ten.var != vn.forecast(returns, "vc", horizon=10, seed=1, **options).var).all()


def test_a_progress_bar_goes_to_standard_error_on_request(returns, capsys, monkeypatch):
    monkeypatch.delenv("TQDM_DISABLE", raising=False)
    vn.forecast(returns, "garch-t", window=750)
    assert capsys.readouterr() == ("", "")
    vn.forecast(returns, "garch-t", window=750, progress=True)
    assert "Fitting garch-t" in capsys.readouterr().err


@pytest.mark.parametrize("method", ["garch-t", "gjr-skewt", "egarch-t", "aparch-ged", "garch-gpd"])
def test_decimals_and_percent_give_the_same_shape_parameters(returns, method):
    percent, decimal = vn.fit(returns, method).params, vn.fit(returns / 100, method).params
    assert_allclose(percent.drop(["mu", "omega"]), decimal.drop(["mu", "omega"]), rtol=1e-6)


@pytest.mark.parametrize("year", [1995, 2005, 2017])
def test_egarch_stays_sane_on_short_windows_across_a_crash(sp500, year, recwarn):
    returns = sp500[str(year) :].iloc[:600].copy()
    returns.iloc[300] = -0.2
    forecast = vn.forecast(returns, "egarch-t", window=250)
    assert (forecast.var / returns.rolling(250).std().shift()).dropna().between(0.25, 37.5).all()
    flagged = (forecast.status != "ok").sum()
    assert flagged < 0.02 * 350
    assert [str(w.message).split()[0] for w in recwarn] == ([str(flagged)] if flagged else [])


def test_a_fit_that_fails_falls_back_and_is_counted_in_one_warning(returns):
    tiny = vn.Method("garch", fixed={"omega": 1e-6, "alpha": 0, "beta": 0})
    with pytest.warns(vn.VarnotesWarning, match=r"8 of 8 forecasts.*fell back") as caught:
        forecast = vn.forecast(returns, tiny, window=1000)
    assert len(caught) == 1
    assert forecast.status.str.startswith("fell back to riskmetrics").all()
    assert_array_equal(forecast.var, vn.forecast(returns, "riskmetrics", window=1000).var)


def test_a_window_of_nothing_but_zeros_is_flagged(returns):
    halted = returns.copy()
    halted.iloc[300:600] = 0
    for method in ("hs", "garch-t", "vwhs", "garch-gpd"):
        with pytest.warns(vn.VarnotesWarning, match="flagged in status"):
            forecast = vn.forecast(halted, method, window=250)
        assert np.isfinite(forecast.var).all()
        assert (forecast.status.iloc[300:351] != "ok").all()
        assert forecast.status.iloc[-1] == "ok"


def test_a_leading_gap_is_dropped_and_an_inner_one_named(returns):
    holed = returns.copy()
    holed.iloc[0] = np.nan
    assert len(vn.forecast(holed, "vc", window=250).var) == len(returns) - 251
    holed[["2018-05-02", "2020-03-16"]] = [np.nan, np.inf]
    with pytest.raises(vn.InputError, match="missing or infinite at 2018-05-02, 2020-03-16"):
        vn.forecast(holed, "vc")


def test_plain_arrays_are_forecast_by_position(returns):
    forecast = vn.forecast(returns.to_numpy(), "hs", window=250, start=900)
    assert forecast.var.index[0] == 900
    assert_array_equal(forecast.var, vn.forecast(returns, "hs", window=250).var[650:])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"level": 99}, r"did you mean 0\.99"),
        ({"level": 0.01}, r"did you mean 0\.99"),
        ({"level": [0.95, 2.5]}, r"did you mean 0\.975"),
        ({"window": 5000}, "longer than the 1,007 returns; use more data or a shorter window"),
        ({"window": 250.5}, "window must be a whole number"),
        ({"side": "sell"}, "choose from long, short"),
        ({"horizon": 0}, "horizon must be a whole number of at least 1"),
        ({"start": "2017-06-01"}, "start on 2020-12-22 or later, or shorten the window"),
        ({"start": "2030-01-01"}, "after the last return, 2020-12-31"),
        ({"start": "soon"}, "start must be like 2020-12-31"),
        ({"paths": 100}, "set paths to at least 500"),
    ],
)
def test_a_bad_option_is_refused_with_its_remedy(returns, options, message):
    with pytest.raises(vn.InputError, match=message):
        vn.forecast(returns, "hs", **options)


def test_bad_series_are_refused(returns):
    for series, message in [
        (vn.example("sp500"), "look like prices.*log_returns"),
        (0 * returns, "constant series.*right column"),
        (pd.concat([returns[:5], returns[4:]]), "more than one value for 2017-01-09"),
    ]:
        with pytest.raises(vn.InputError, match=message):
            vn.forecast(series, "garch-t")


def test_a_window_too_short_for_the_level_draws_a_warning(returns):
    with pytest.warns(vn.VarnotesWarning, match="use a window of 100 or more"):
        vn.forecast(returns, "hs", 0.99, 50)
