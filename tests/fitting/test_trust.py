"""What a fit or a forecast must show when its number should not be trusted."""

import subprocess
import sys
import warnings

import numpy as np
import pandas as pd
import pytest

import varnotes as vn


@pytest.fixture(scope="module")
def r(sp500):
    return sp500[-1500:]


def broken_peg(seed):
    return np.r_[np.random.default_rng(seed).standard_t(4, 1099) * 0.0008, -0.19]


@pytest.mark.parametrize("method", ["fhs", "garch-t", "gjr-gpd", "vwhs"])
@pytest.mark.parametrize("case", [0, 1, 2, "MRK"])
def test_after_a_crash_fit_and_forecast_agree_and_say_if_they_ignore_it(case, method):
    merck = vn.log_returns(vn.example("us_stocks")["MRK"][:"2004-09-30"])[-1100:]
    x = merck.to_numpy() if case == "MRK" else broken_peg(case)
    with warnings.catch_warnings(action="ignore"):
        forecast, fit = vn.forecast(x, method), vn.fit(x[-1000:], method)
    var, _, status = forecast.tomorrow.iloc[0]
    assert fit.var() == pytest.approx(var, rel=0.01)
    assert fit.status == status
    assert var > abs(x[-1]) / 5 or "hardly responds" in status


def test_an_absurd_es_is_flagged():
    x = np.r_[np.zeros(900), -0.19, np.random.default_rng(0).standard_normal(99) / 100]
    with pytest.warns(vn.VarnotesWarning, match="ES is out of proportion"):
        assert "ES is out" in vn.forecast(x, "vwhs").tomorrow["status"].item()
    with pytest.warns(vn.VarnotesWarning, match="ES is out of proportion"):
        assert "ES is out" in vn.fit(x, "vwhs").status


@pytest.mark.parametrize("method", ["garch-t", "vc", "fhs"])
def test_a_series_like_cash_keeps_its_small_var(method):
    x = 1e-4 * (2.2 + np.random.default_rng(0).standard_normal(1100))
    forecast = vn.forecast(x, method)
    assert (forecast.status == "ok").all() and vn.fit(x, method).status == "ok"
    assert forecast.var.mean() == pytest.approx(1e-4 * (2.326 - 2.2), abs=2e-5)


@pytest.mark.parametrize("method", ["garch-t", "egarch-skewt", "constant-normal"])
def test_criteria_compare_means_on_one_sample_in_any_unit(r, method):
    def gaps(returns, other):
        one, base = vn.fit(returns, f"{method}, {other}"), vn.fit(returns, method)
        return one.aic - base.aic, one.bic - base.bic

    assert gaps(r, "ar1 mean") == pytest.approx(gaps(100 * r, "ar1 mean"), abs=1e-3)
    # With its coefficient at zero it is the same model, estimated from one return less.
    assert gaps(r, "ar1 mean, ar1=0") == pytest.approx((0, 0), abs=0.05)


@pytest.mark.parametrize(
    ("method", "bounds"),
    [
        ("garch-t", ("alpha + beta = 1",)),
        ("aparch-t", ("delta = 1",)),
        ("igarch-t", ()),
        ("fhs", ()),
    ],
)
def test_a_bound_that_binds_is_named(r, method, bounds):
    fit = vn.fit(r, method)
    assert fit.bounds == bounds
    assert ("On a bound" in repr(fit)) == ("On a bound" in fit._repr_html_()) == bool(bounds)


def test_a_fit_warns_of_too_few_returns_as_a_forecast_does(r):
    with pytest.warns(vn.VarnotesWarning, match="too few for an empirical 99.9% VaR"):
        vn.fit(r[-250:], "hs").var(0.999)
    with pytest.warns(vn.VarnotesWarning, match="2 returns are too few"):
        vn.fit(r[:2], "vc")


def test_tomorrows_simulated_var_shows_its_noise(r):
    runs = [vn.forecast(r[-1000:], "fhs", horizon=10, seed=seed) for seed in range(120)]
    table = pd.concat(run.tomorrow for run in runs)
    assert table["var_error"].mean() == pytest.approx(table["var"].std(), rel=0.25)
    assert "simulation error" in repr(runs[0])
    assert list(vn.forecast(r, "hs").tomorrow) == ["var", "es", "status"]


def test_a_portfolios_losses_are_not_taken_for_returns():
    book = vn.Portfolio(vn.example("us_stocks"), {"KO": 0.5, "XOM": 0.5})
    for losses in (book.losses(), 100 * book.losses()["2010":"2015"]):
        for call in (vn.fit, vn.forecast):
            with pytest.warns(vn.VarnotesWarning, match="opposite position"):
                call(losses, "hs")
    var = vn.forecast(-book.losses(), "hs", window=500).tomorrow["var"].item()
    assert var == pytest.approx(book.risk("hs", window=500).var)


@pytest.mark.parametrize(
    "call",
    [
        lambda r: vn.var_interval(r, "garch-t", replications=10**10),
        lambda r: vn.simulate(vn.fit(r, "vc"), paths=10**10),
        lambda r: vn.simulate_gbm(0, 0.01, horizon=10**6),
        lambda r: vn.forecast(r, "vc", paths=10**10),
        lambda r: vn.Portfolio(r.cumsum() + 9).risk("vc", horizon=10**6),
        lambda r: vn.Portfolio(r.cumsum() + 9).risk("mc", paths=10**10),
        lambda r: vn.Portfolio(np.ones((3, 3001))),
    ],
)
def test_sizes_beyond_the_limits_are_refused(r, call):
    with pytest.raises(vn.InputError, match="must be at most"):
        call(r)


def test_a_mean_that_outweighs_the_risk_is_named():
    with pytest.warns(vn.VarnotesWarning, match="VaR is negative"):
        vn.Portfolio(vn.example("us_stocks")).risk("vc", 0.95, horizon=2500)


@pytest.mark.slow
@pytest.mark.parametrize(
    "work",
    [
        "repr(vn.simulate(vn.fit(r, 'fhs'), 10, paths=10**7))",
        "vn.simulate_gbm(0, 0.01, 3, paths=10**7).prices()",
        "book(2, 500).risk('mc', paths=10**7, nu=5)",
        "book(2000, 500).risk('mc', paths=10_000)",
        "book(3000, 6666).risk('hs')",
    ],
)
def test_the_largest_sizes_stay_within_a_gigabyte(work, need):
    need(sys.platform == "linux", "the peak of memory is read from /proc")
    code = f"""
import numpy as np, varnotes as vn
r = vn.log_returns(vn.example("sp500"))[-1000:]
book = lambda assets, days: vn.Portfolio(np.random.default_rng(0).uniform(99, 101, (days, assets)))
{work}
print(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    print(done.stdout)
    assert int(done.stdout) < 1e9 / 1024
