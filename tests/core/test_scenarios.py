"""Scenarios and positions against closed forms, and the compiled engine against the core."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import varnotes as vn
from varnotes.core.distribution import mean_beyond
from varnotes.core.garch import PlainGARCH
from varnotes.core.position import Holding


def test_a_fine_grid_of_normal_scenarios_has_the_normal_figures():
    losses = vn.Scenarios(stats.norm.ppf((np.arange(200_000) + 0.5) / 200_000))
    assert (losses.var(0.95), losses.es(0.95)) == pytest.approx((1.64485, 2.06271), abs=1e-4)
    assert losses.cdf([-np.inf, 0, 1.96]) == pytest.approx([0, 0.5, 0.975], abs=1e-4)
    error = np.sqrt(0.95 * 0.05 / 200_000) / stats.norm.pdf(1.64485)
    assert losses.var_error(0.95) == pytest.approx(error, rel=0.02)


@pytest.mark.parametrize("level", [0.5, 0.9, 0.93, 0.99])
def test_a_weight_counts_like_a_repeated_scenario(level):
    rng = np.random.default_rng(0)
    losses, counts = rng.standard_normal(40), rng.integers(0, 6, 40)
    weighted, repeated = vn.Scenarios(losses, counts), np.repeat(losses, counts)
    assert weighted.var(level) == np.quantile(repeated, level, method="inverted_cdf")
    assert weighted.es(level) == pytest.approx(vn.Scenarios(repeated).es(level))
    assert_allclose(weighted.cdf(losses), [np.mean(repeated <= x) for x in losses])


def test_draws_follow_the_weights_and_the_seed():
    losses = vn.Scenarios([0, 1], [3, 1])
    assert losses.sample(20_000).mean() == pytest.approx(0.25, abs=0.01)
    assert_array_equal(losses.sample(9, seed=1), losses.sample(9, seed=1))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (([],), "no losses"),
        (([1, np.nan],), "missing or infinite"),
        (([1, 2], [1]), "2 losses but 1 weights"),
        (([1, 2], [1, -1]), "cannot be negative"),
        ((pd.DataFrame(np.eye(2)),), "2 columns"),
    ],
)
def test_bad_scenarios(arguments, words):
    with pytest.raises(vn.InputError, match=words):
        vn.Scenarios(*arguments)


@pytest.mark.parametrize("nu", [2.5, 4, 30])
@pytest.mark.parametrize("level", [0.9, 0.99, 0.9999])
def test_the_shortfall_of_a_quantile_function(nu, level):
    quantile = stats.t(nu, scale=np.sqrt((nu - 2) / nu)).ppf
    assert mean_beyond(quantile, level) == pytest.approx(vn.StudentT(nu).es(level), rel=1e-5)


def test_a_protective_put_caps_the_loss():
    class Put:
        def value(self, market):
            return 10 * np.maximum(95 - market["KO"], 0)

    scenarios = pd.DataFrame({"KO": [50.0, 97.0, 120.0]})
    book = {"stock": Holding("KO", 10), "put": Put(), "other": Holding("XOM", 3)}
    losses = vn.revalue(book, {"KO": 100, "XOM": 7}, scenarios)
    assert losses.sum(axis=1).tolist() == [50, 30, -200]
    with pytest.raises(vn.InputError, match="other needs the price 'XOM'"):
        vn.revalue(book, {"KO": 100}, scenarios)


@pytest.fixture(scope="module")
def y(sp500):
    return 100 * sp500["2016":"2020-03"]


@pytest.mark.parametrize("tail", ["normal", "t"])
def test_the_compiled_fit_is_scipys(y, tail):
    plain, fast = PlainGARCH(tail), vn.fit(y, f"garch-{tail}")
    plain.fit(y)
    assert_allclose(fast.params, list(plain.params.values()), rtol=2e-3)
    assert plain.loglik(y.to_numpy(), fast.params.to_numpy()) == pytest.approx(fast.loglik)
    assert fast.loglik >= plain.loglik(y.to_numpy(), list(plain.params.values())) - 1e-6


@pytest.mark.parametrize(
    ("name", "model", "tolerance"),
    [
        ("hs", lambda window: vn.Scenarios(-window), 1e-12),
        ("awhs", lambda w: vn.Scenarios(-w, 0.98 ** np.arange(len(w))[::-1]), 1e-10),
        ("vc", lambda window: stats.norm(-window.mean(), window.std()), 1e-8),
        ("garch-t", PlainGARCH("t"), 2e-3),
    ],
)
def test_the_compiled_daily_refits_are_the_plain_loop(y, name, model, tolerance):
    every = 30 if name == "garch-t" else 1
    options = {"window": 1000, "side": "short", "refit_every": every}
    fast, plain = (vn.forecast(y, one, **options) for one in (name, model))
    for key in ("loss", "var", "es", "pit"):
        assert_allclose(getattr(plain, key), getattr(fast, key), rtol=tolerance, atol=tolerance)
    assert plain.tomorrow["var"].item() == pytest.approx(fast.tomorrow["var"].item(), tolerance)


@pytest.mark.parametrize("name", ["vwhs", "gjr-skewt", "egarch-gpd"])
def test_a_method_is_a_model(y, name):
    method, options = vn.forecast(y, name).method, {"start": "2020-03-10", "level": 0.975}
    fast, plain = (vn.forecast(y, m, **options) for m in (method, lambda w: method(w)))
    for key in ("var", "es", "pit"):
        assert_allclose(getattr(plain, key), getattr(fast, key), rtol=3e-3, atol=1e-3)
    fit = method(y)
    assert np.quantile(fit.sample(200_000), 0.95) == pytest.approx(fit.var(0.95), rel=0.02)
