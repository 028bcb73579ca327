"""A user's function or object goes wherever a built-in method does, and cannot look ahead."""

import warnings
from functools import partial

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import varnotes as vn


@pytest.fixture(scope="module")
def y(sp500):
    return 100 * sp500["2019":"2020"]


def my_hs(window, level):
    return vn.Scenarios(-window)


def number(window, level):
    return np.quantile(-window, level, method="inverted_cdf")


def pair(window, confidence):
    return number(window, confidence), my_hs(window, confidence).es(confidence)


@pytest.mark.parametrize("model", [my_hs, number, pair, lambda *arguments: pair(*arguments)])
def test_each_kind_of_answer_at_every_level_and_side(y, model):
    options = {"level": [0.95, 0.99], "side": ["long", "short"], "window": 400}
    own, theirs = vn.forecast(y, model, **options), vn.forecast(y, "hs", **options).to_frame()
    expected = theirs.assign(es=np.nan) if model is number else theirs
    pd.testing.assert_frame_equal(own.to_frame(), expected)
    assert f"by {model.__name__}" in repr(own)
    tests = vn.backtest(own.select(0.99, "long")).index
    assert ("acerbi_szekely_2" in tests) == (model is not number)


def test_it_goes_into_comparisons_plots_batches_and_portfolios(y):
    table = vn.compare(y, [my_hs, "hs", number], window=250)
    assert list(table.index) == ["my_hs", "hs", "number"]
    assert table["pinball"].nunique() == 1
    assert len(table.plot().lines) == 4
    assert table.forecasts["number"].plot(es=True).get_title(loc="left") == "S&P 500: number"
    with pytest.raises(vn.InputError, match="forecasts no volatility"):
        vn.plot_volatility(table.forecasts["my_hs"])
    batch = vn.forecast({"a": y, "b": 2 * y}, my_hs, window=400)
    assert_allclose(batch["b"].var, 2 * batch["a"].var)
    book = vn.Portfolio(vn.example("us_stocks"), {"KO": 0.5, "XOM": 0.5})
    own, theirs = (book.risk(method, window=500) for method in (my_hs, "hs"))
    assert (own.var, own.es) == pytest.approx((theirs.var, theirs.es))


def test_a_model_sees_only_copies_of_the_past(y):
    seen, exog = [], pd.DataFrame({"day": np.arange(len(y))}, y.index)

    def spy(window, level, exog):
        for values in (window.to_numpy(), exog.to_numpy()):
            while values.base is not None:
                values = values.base
            assert values.size == 400
        assert exog.index.equals(window.index)
        seen.append((window.index[-1], exog["day"].iloc[-1]))
        var = number(window, level)
        window[:], exog[:] = 0.0, 0  # which must harm no later day
        return var

    # Extra rows, before and after, are no matter.
    longer = exog.reindex(pd.date_range("2018", "2022"), fill_value=-1)
    forecast = vn.forecast(y, spy, window=400, exog=longer)
    assert seen == list(zip(y.index[399:], range(399, len(y)), strict=True))
    assert_array_equal(forecast.var, vn.forecast(y, "hs", window=400).var)


class Spread:
    def __init__(self):
        self.params = {"fits": 0}

    def fit(self, window):
        self.params = {"fits": self.params["fits"] + 1, "sd": window.std()}

    def predict(self, window, level):
        return vn.Normal().var(level) * self.params["sd"] - window.iloc[-1] / 100


def test_an_object_is_fitted_every_so_often_and_is_left_as_it_was(y):
    model = Spread()
    forecast = vn.forecast(y, model, window=400, refit_every=20)
    count = np.arange(len(y) - 400)
    assert_array_equal(forecast.params["fits"], count // 20 + 1)
    assert_allclose(forecast.params["sd"], y.rolling(400).std().iloc[399 + count // 20 * 20])
    assert forecast.var.nunique() == len(count)
    assert model.params == {"fits": 0}


def test_a_horizon_is_passed_or_scaled_or_refused(y):
    def scaled(window, level, horizon):
        return horizon**0.5 * number(window, level)

    options = {"window": 400, "horizon": 10}
    theirs = vn.forecast(y, "hs", scaling="sqrt", **options)
    for own in (
        vn.forecast(y, scaled, **options),
        vn.forecast(y, my_hs, scaling="sqrt", **options),
    ):
        assert_allclose(own.var, theirs.var)
        assert (own.horizon, own.overlap) == (10, True)
    with pytest.raises(vn.InputError, match="give it an argument horizon"):
        vn.forecast(y, my_hs, **options)


def test_the_seed_differs_by_day_and_repeats(y):
    def noisy(window, level, seed):
        return 3 + np.random.default_rng(seed).random()

    first, again, other = (vn.forecast(y, noisy, window=450, seed=s).var for s in (0, 0, 1))
    assert first.is_unique and first.equals(again) and not first.isin(other).any()


@pytest.mark.parametrize(
    ("model", "words"),
    [
        (lambda window, level: window.quantile(1 - level), "mostly negative"),
        (lambda window, level: -window, r"return Scenarios\(losses\)"),
        (lambda window, level: None, "returned NoneType"),
        (lambda window, level: np.nan, "ends on 2020-08-03: its VaR is nan"),
        (lambda window, level: (3.0, 2.0), "is below its VaR"),
        (lambda window, level, decay: 1.0, "needs an argument 'decay'"),
        (lambda window, level, exog: 1.0, "declares exog"),
        (lambda window, alpha=0.01: 2.0, "needs an argument called level"),
        (Spread, r"pass an object of it, Spread\(\)"),
        (vn.GARCH(), "half of a method"),
        (0.99, "a method is a name"),
    ],
)
def test_a_slip_in_a_model_is_named(y, model, words):
    with pytest.raises(vn.InputError, match=words):
        vn.forecast(y, model, window=400)


def test_another_unit_and_daily_warnings_are_each_said_once(y):
    with pytest.warns(vn.VarnotesWarning, match="unit of the returns"):
        vn.forecast(y, lambda window, level: number(window, level) / 100, window=400)
    with pytest.warns(vn.VarnotesWarning, match="gave .* warnings; the first: 50 returns") as said:
        vn.forecast(y, lambda window: vn.fit(window, "hs"), window=50, start="2020-12")
    assert len(said) == 1


def test_the_users_own_error_comes_through_with_its_date(y):
    with pytest.raises(ZeroDivisionError) as caught:
        vn.forecast(y, lambda window, level: 1 / 0, window=400)
    assert "ends on 2020-08-03" in caught.value.__notes__[0]


def test_exog_is_never_ignored_or_misplaced(y):
    def uses(window, level, exog):
        return 2 + abs(np.asarray(exog)[-1].item())

    expected = 2 + y.abs().shift().iloc[400:]
    for exog in (y, y.to_numpy(), y.to_frame(), y.to_period("D"), y.tz_localize("UTC")):
        assert_allclose(vn.forecast(y, uses, window=400, exog=exog).var, expected)
    with warnings.catch_warnings(action="ignore"):
        assert_allclose(vn.forecast(y[::-1], uses, window=400, exog=y[::-1]).var, expected)
    for method, returns, exog, words in [
        ("hs", y, y, "no method here takes exog"),
        (uses, y, y.drop("2020-03-16"), "no row for 2020-03-16"),
        (uses, y, y.to_numpy()[1:], "give one for each"),
        (uses, y, y.reset_index(drop=True), "dates to both"),
        (uses, y[::-1], y[::-1].to_numpy(), "not in order of date"),
        (uses, {"a": y[::-1]}, y[::-1].to_numpy(), "not in order of date"),
        (uses, y, 3, "a series or a table"),
    ]:
        with pytest.raises(vn.InputError, match=words), warnings.catch_warnings(action="ignore"):
            vn.forecast(returns, method, window=400, exog=exog)


def test_a_partial_function_is_labelled_with_its_options(y):
    def padded(window, level, factor):
        return factor * number(window, level)

    table = vn.compare(y, [partial(padded, factor=f) for f in (1, 2)], window=400, scores=[])
    assert list(table.index) == ["padded(factor=1)", "padded(factor=2)"]


def test_what_a_model_remembers_never_comes_from_a_later_day(y):
    worst = [0.0]

    def remembers(window, level):
        worst[0] = max(worst[0], -window.min())
        return worst[0]

    forecast = vn.forecast(y, remembers, [0.95, 0.99], window=250).select(0.99)
    assert_array_equal(forecast.var, (-y).cummax().shift().iloc[250:])
