"""Slips in someone else's losses and VaR are refused or warned of, and sound data are not."""

import numpy as np
import pandas as pd
import pytest

import varnotes as vn


def kupiec(*arguments, **options):
    return vn.backtest(*arguments, tests="kupiec", **options)


@pytest.fixture(scope="module", params=["hs", "vc", "riskmetrics"])
def f(request, sp500):
    return vn.forecast(sp500, request.param, window=250, start="2012")


@pytest.mark.parametrize("shift", [-1, 1])
def test_values_a_day_off(f, shift):
    with pytest.warns(vn.VarnotesWarning, match=rf"a day off.*var\.shift\({-shift}\)"):
        kupiec(f.loss.to_numpy()[1:-1], f.var.shift(shift).to_numpy()[1:-1])


@pytest.mark.parametrize("offset", [pd.offsets.BDay(-1), pd.offsets.BDay(1), pd.offsets.Day(1)])
def test_dates_a_day_off(riskmetrics, offset):
    with pytest.warns(vn.VarnotesWarning) as caught:
        kupiec(riskmetrics.loss, riskmetrics.var.shift(freq=offset))
    assert "a day apart" in str(caught[0].message)


def test_sound_forecasts_pass_quietly_in_every_year(f):
    for _, year in f.to_frame().groupby(f.loss.index.year):
        assert kupiec(year)["days"].item() == len(year)


def test_a_position_that_changes_daily_is_no_slip(riskmetrics):
    size = np.random.default_rng(0).lognormal(0, 0.5, len(riskmetrics.loss))
    assert kupiec(size * riskmetrics.loss, size * riskmetrics.var).equals(kupiec(riskmetrics))


def test_losses_may_begin_before_the_forecasts(sp500, riskmetrics):
    expected = kupiec(riskmetrics)
    assert kupiec(-sp500, riskmetrics.var).equals(expected)
    assert kupiec(-sp500, riskmetrics.var.reindex(sp500.index)).equals(expected)


@pytest.mark.parametrize("factor", [100, 0.01])
def test_two_units(riskmetrics, factor):
    with pytest.warns(vn.VarnotesWarning, match="same unit"):
        kupiec(riskmetrics.loss, factor * riskmetrics.var)


def spoilt(series, value):
    return series.mask(series.index == "2020-03-16", value)


@pytest.mark.parametrize(
    "arguments, message",
    [
        (lambda f: (f.loss, -f.var), "pass -var"),
        (lambda f: (-f.loss, -f.var), "-returns"),
        (lambda f: (f.loss, f.var, 0.99, -f.es), "pass -es"),
        (lambda f: (f.to_frame().assign(var=-f.var),), "pass -var"),
        (lambda f: (vn.example("sp500"), f.var), "log_returns"),
        (lambda f: (spoilt(f.loss, np.nan), f.var), "losses are missing.*2020-03-16"),
        (lambda f: (f.loss, spoilt(f.var, np.inf)), "VaR forecasts are missing.*2020-03-16"),
        (lambda f: (f.loss, f.var, 0.99, spoilt(f.es, np.nan)), "ES forecasts.*2020-03-16"),
        (lambda f: (f.loss, f.var.to_numpy()[1:]), "one for each day"),
        (lambda f: (f.loss, f.var.shift(freq="16h")), "no date in common"),
        (lambda f: (f.loss, f.var.tz_localize("UTC")), "no date in common"),
        (lambda f: (f.loss.to_numpy(), f.var[::-1]), "no dates to show their order"),
        (lambda f: (pd.concat([f.loss, f.loss.tail(1)]), 0.02), "more than one value"),
        (lambda f: (f.loss,), "no VaR"),
        (lambda f: ([], []), "no losses"),
        (lambda f: (f, 0.99), "holds its own VaR"),
        (lambda f: (f.to_frame().drop(columns="var"),), "column var"),
    ],
)
def test_refusals(riskmetrics, arguments, message):
    with pytest.raises(vn.InputError, match=message):
        kupiec(*arguments(riskmetrics))


@pytest.mark.parametrize("level", [99, 0.01])
@pytest.mark.parametrize(
    "call",
    [
        lambda f, level: vn.backtest(f, level=level),
        lambda f, level: vn.backtest(f.loss, f.var, level),
        lambda f, level: vn.backtest(f.to_frame().assign(level=level)),
        lambda f, level: vn.compare([f], level=level),
        lambda f, level: vn.kupiec(f.hits, level),
        lambda f, level: vn.kupiec_region(250, level),
        lambda f, level: vn.conditional_coverage(f.hits, level),
        lambda f, level: vn.du_escanciano(f.pit, level),
        lambda f, level: vn.pinball_loss(f.loss, f.var, level),
    ],
)
def test_a_level_in_another_convention(riskmetrics, call, level):
    with pytest.raises(vn.InputError, match=r"did you mean 0\.99"):
        call(riskmetrics, level)


def test_hits_must_be_true_or_false(riskmetrics):
    with pytest.raises(vn.InputError, match="pass loss > var"):
        vn.kupiec(riskmetrics.loss, 0.99)


def test_a_misspelt_test(riskmetrics):
    with pytest.raises(vn.InputError, match="did you mean 'kupiec'"):
        vn.backtest(riskmetrics, tests="kupeic")
