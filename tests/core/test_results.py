"""A forecast keeps its meaning in a table, a CSV file and a saved file, and among neighbours."""

import copy
import io
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal, assert_series_equal

import varnotes as vn

KINDS = {
    "plain": {},
    "short": {"side": "short"},
    "many": {"side": ["long", "short"], "level": [0.99, 0.95]},
    "overlapping": {"horizon": 10, "scaling": "sqrt"},
    "apart": {"horizon": 10, "scaling": "sqrt", "overlap": False},
}


@pytest.fixture(scope="module")
def y(sp500):
    return 100 * sp500["2012":"2019"]


@pytest.fixture(params=KINDS)
def f(request, y):
    return vn.forecast(y, "riskmetrics", **KINDS[request.param])


def through_csv(frame):
    return pd.read_csv(io.StringIO(frame.to_csv()))


def test_a_table_and_its_csv_keep_their_meaning(f):
    for frame in (f.to_frame(full=True), through_csv(f.to_frame(full=True))):
        back = vn.Forecast.from_frame(frame)
        for name in ("levels", "sides", "horizon", "overlap", "frequency"):
            assert getattr(back, name) == getattr(f, name)
        assert_frame_equal(vn.backtest(frame).to_frame(), vn.backtest(f).to_frame())
    brief, whole = vn.backtest(through_csv(f.to_frame())), vn.backtest(f)
    same = ~whole.index.get_level_values("test").str.contains("mcneil|escanciano")
    assert_frame_equal(brief[same], whole[same])
    assert "no volatility" in repr(brief) or f.horizon > 1
    assert "no forecast probabilities" in repr(brief)


@pytest.mark.parametrize("kind", ["overlapping", "apart"])
def test_capital_is_never_charged_on_ten_day_losses(sp500, kind):
    f = vn.forecast(sp500, "riskmetrics", **KINDS[kind])
    for arguments in [(f,), (f.to_frame(),), (through_csv(f.to_frame()),), (f.loss, f.var)]:
        with pytest.raises(vn.InputError, match="horizon is 10 days"):
            vn.capital_charge(*arguments)


def test_a_short_table_is_compared_as_short(y):
    short = vn.forecast(y, "vc", side="short")
    table = vn.compare(y, {"mine": through_csv(short.to_frame()), "vc": "vc"}, side="short")
    assert table.loc["mine"].tolist() == pytest.approx(table.loc["vc"].tolist())
    with pytest.raises(vn.InputError, match="no level and side in common"):
        vn.compare(y, {"mine": short.to_frame(), "vc": "vc"})


def test_anyone_can_construct_a_forecast(y):
    made = vn.forecast(y, "vc", 0.95)
    own = vn.Forecast(-y, made.var, 0.95, made.es, tomorrow=(2.0, 3.0), method="desk")
    assert_frame_equal(own.to_frame(), made.to_frame())
    assert own.tomorrow.loc[0.95].tolist() == [2, 3, "ok"]
    assert own.plot().get_title(loc="left") == "desk"
    assert vn.compare([own, made])["pinball"].nunique() == 1
    assert vn.Forecast.join([own, vn.forecast(y, "hs")]).method == "desk and hs"
    assert vn.Forecast(-y, made.var, es=made.es * np.nan).es.isna().all()
    ten = vn.forecast(y, "vc", **KINDS["apart"])
    again = vn.Forecast(ten.loss, ten.var)
    assert (again.horizon, again.overlap) == (10, False)
    theirs = made.to_frame().assign(side="buy", horizon="1d")
    assert vn.backtest(theirs, tests="kupiec").equals(vn.backtest(made, tests="kupiec"))
    with pytest.raises(vn.InputError, match="each level once"):
        vn.Forecast.join([own, made])


def assert_same_forecast(one, other):
    assert repr(one) == repr(other)
    assert_frame_equal(one.to_frame(full=True), other.to_frame(full=True), check_exact=True)
    assert_frame_equal(one.tomorrow, other.tomorrow, check_exact=True)
    assert_frame_equal(one.params, other.params, check_exact=True)
    for name in ("method", "name", "window", "horizon", "overlap", "frequency"):
        assert getattr(one, name) == getattr(other, name)


@pytest.fixture
def again(tmp_path):
    def save_and_load(result):
        result.save(tmp_path / "result.json")
        json.loads((tmp_path / "result.json").read_text(), parse_constant=pytest.fail)
        return vn.load(tmp_path / "result.json")

    return save_and_load


def test_a_saved_forecast_is_whole(f, again):
    assert_same_forecast(again(f), f)


@pytest.mark.parametrize(
    "relabel",
    [
        lambda y: y.to_numpy(),
        lambda y: y.to_period("D"),
        lambda y: y.tz_localize("America/New_York"),
        lambda y: y.set_axis(y.index.strftime("%Y%m%d").astype(int)),
        lambda y: y.resample("W").sum().rename("=1+1 <b>"),
    ],
)
def test_a_saved_forecast_keeps_its_labels_and_its_method(y, again, relabel):
    method = vn.Method(vn.GARCH(2, 1), vn.GPD(share=0.2), "ar1", fixed={"mu": 1 / 30})
    returns = relabel(y)[-330:]
    f = vn.forecast(returns, method, window=300, horizon=2, paths=600)
    assert_same_forecast(again(f), f)
    assert_series_equal(again(f).var_error, f.var_error)


@pytest.mark.parametrize("method", ["hs", "gjr-skewt", "egarch-gpd, ar1 mean", "figarch-t"])
def test_a_saved_fit_is_whole(y, again, method):
    fit = vn.fit(y, method)
    back = again(fit)
    assert repr(back) == repr(fit)
    assert_frame_equal(back.to_frame(), fit.to_frame(), check_exact=True)
    assert_series_equal(back.volatility, fit.volatility, check_exact=True)
    assert (back.es(0.975, "short"), back.bic) == (fit.es(0.975, "short"), fit.bic)
    assert vn.simulate(back, 2, paths=500).var() == vn.simulate(fit, 2, paths=500).var()


def test_comparisons_and_batches_are_whole_when_saved_or_copied(y, again):
    frame = vn.forecast(y, "vc", [0.95, 0.99]).to_frame()
    methods = {"frame": frame, "own": lambda w: vn.Scenarios(-w), "hs": "hs"}
    batch = vn.compare({"a": y}, methods, [0.95, 0.99], start="2019")
    assert batch.tomorrow.loc["a", "frame"]["var"].isna().all()
    assert np.allclose(*(batch.tomorrow.loc["a", label]["es"] for label in ("own", "hs")))
    assert "expected" in repr(batch)
    table = batch["a"]
    for twin in (again(table), again(batch)["a"], copy.deepcopy(table), copy.copy(table)):
        assert type(twin) is vn.Comparison and repr(twin) == repr(table)
        assert_frame_equal(twin.to_frame(), table.to_frame(), check_exact=True)
        assert_frame_equal(twin.scores(level=0.95), table.scores(level=0.95))
        assert_same_forecast(twin.forecasts["own"], table.forecasts["own"])


def test_files_of_version_1_open_for_ever():
    folder = Path(__file__).with_name("version-1")
    fit, table = vn.load(folder / "fit.json"), vn.load(folder / "comparison.json")
    expected = vn.fit(fit.returns, "gjr-t, ar1 mean")
    assert fit.method == expected.method
    assert (fit.var(), fit.loglik) == pytest.approx((expected.var(), expected.loglik), rel=1e-3)
    options = {"window": 290, "side": "short", "horizon": 2, "scaling": "sqrt"}
    fresh = vn.compare(fit.returns, ["hs", "ewma(decay=0.97)-normal"], 0.95, **options)
    assert_frame_equal(table.to_frame(), fresh.to_frame())
    for label, forecast in fresh.forecasts.items():
        assert repr(table.forecasts[label]) == repr(forecast)


def test_a_file_that_is_not_whole_is_refused(y, tmp_path):
    path = tmp_path / "f.json"
    vn.forecast(y, "vc").save(path)
    text = path.read_text()
    for spoilt, words in [
        (text[:-100], "not a whole file"),
        ("date,loss\n", "not a whole file"),
        (text.replace('"version": 1', '"version": 2'), "version 2.*newer varnotes"),
        (text.replace('"is": "array"', '"is": "os.system"'), "damaged"),
    ]:
        path.write_text(spoilt)
        with pytest.raises(vn.InputError, match=words):
            vn.load(path)
    with pytest.raises(vn.InputError, match="cannot be read"):
        vn.load(tmp_path / "none.json")
    with pytest.raises(vn.InputError, match=r"to_frame\(\)\.to_csv"):
        vn.forecast(y, "vc").save(tmp_path / "f.csv")


def test_a_methods_result_does_not_depend_on_its_neighbours(y):
    methods = [
        "garch-t, ar1 mean, ar1=0", "garch-t", "garch-t, zero mean", "garch-t, mu=0", "fhs",
        "garch-normal, ar1 mean, ar1=0", "constant-empirical, ar1 mean, ar1=0", "vc", "igarch-t",
    ]  # fmt: skip
    together = vn.compare(y[-330:], methods, window=300, scores=[]).forecasts
    for method in methods:
        assert together[method].var.equals(vn.forecast(y[-330:], method, window=300).var), method


@pytest.mark.parametrize(
    "method",
    [
        vn.Method(vn.GARCH(2, 0), vn.StudentT("kurtosis"), "zero"),
        vn.Method(vn.EWMA(None), vn.GPD(-1.5e-7, xi=-0.2), "ar1", fixed={"mu": -1e-5, "ar1": 0}),
        vn.Method(vn.FIGARCH(50), vn.Empirical("hazen")),
        vn.Method(vn.ARCH(3), vn.SkewT(5, 0.9)),
    ],
    ids=str,
)
def test_what_a_method_prints_stands_for_it(method):
    from varnotes.estimate.method import as_method

    assert as_method(str(method)) == method


def test_the_seed_and_mistyped_options_of_a_comparison(y):
    made = [vn.forecast(y, method) for method in ("vc", "vwhs", "riskmetrics")]
    one, other = (vn.compare(made, tests="duration", finite_sample=True, seed=s) for s in (0, 1))
    assert not one["mcs"].equals(other["mcs"])
    theirs = vn.backtest(made[1], tests="duration", seed=1)["finite_pvalue"].item()
    assert other.loc["vwhs", "duration"] == theirs != one.loc["vwhs", "duration"]
    with pytest.raises(vn.InputError, match="did you mean 'window'"):
        vn.compare(y, ["hs"], windw=250)
    with pytest.raises(vn.InputError, match="its options: p, q"):
        vn.fit(y, "garch(r=2)-t")


def test_labels_stay_text_in_every_table(y, tmp_path):
    table = vn.compare(y, {"=1+1": "hs", "R&D_50%": "vc", "<b>$x^": "awhs"}, start="2019")
    assert "\n'=1+1," in table.to_csv()
    assert r"R\&D\_50\%" in table.to_latex()
    assert "<b>" not in table._repr_html_()
    table.to_excel(tmp_path / "table.xlsx")
    assert pd.read_excel(tmp_path / "table.xlsx")["method"][0] == "'=1+1"
    table.plot().figure.canvas.draw()
