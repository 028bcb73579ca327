"""Loss functions, tests of equal accuracy, and the comparison of methods."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from pytest import approx
from scipy import stats

import varnotes as vn
from varnotes.estimate import rolling


def test_losses_by_hand():
    losses, var = [5.0, 2.0, -1.0, 1.0], [3.0, 2.0, 4.0, 1.5]
    assert vn.pinball_loss(losses, var, 0.75).tolist() == [1.5, 0, 1.25, 0.125]
    assert vn.lopez_loss(losses, var).tolist() == [5, 0, 0, 0]
    assert vn.regulator_loss(losses, var).tolist() == [4, 0, 0, 0]
    assert vn.firm_loss(losses, var, cost=0.5).tolist() == [4, 1, 2, 0.75]
    assert vn.angelidis_benos_loss(losses, var, 0.75).tolist() == [4, 0, 4, 0.25]
    joint = vn.fissler_ziegel_loss(losses, var, 4.0, 0.75) - np.log(4)
    assert joint.tolist() == approx([1.75, -0.5, 0, -0.625])


def test_the_true_forecast_has_the_lowest_consistent_scores():
    losses = stats.norm.ppf((np.arange(20_000) + 0.5) / 20_000)
    var, es = 1.64485, 2.06271
    pinball = vn.pinball_loss(losses, var, 0.95).mean()
    joint = vn.fissler_ziegel_loss(losses, var, es, 0.95).mean()
    assert (pinball, joint) == approx((0.05 * es, np.log(es)), rel=1e-3)
    for factor in (0.95, 1.05):
        assert vn.pinball_loss(losses, factor * var, 0.95).mean() > pinball
        assert vn.fissler_ziegel_loss(losses, factor * var, es, 0.95).mean() > joint
        assert vn.fissler_ziegel_loss(losses, var, factor * es, 0.95).mean() > joint


@pytest.mark.parametrize("lags", [None, 0, 20])
def test_diebold_mariano_is_a_regression_on_a_constant_with_hac_errors(riskmetrics, lags):
    first, second = (vn.pinball_loss(riskmetrics.loss, v, 0.99) for v in (riskmetrics.var, 0.03))
    result = vn.diebold_mariano(first, second, lags=lags)
    options = {"maxlags": 7 if lags is None else lags, "use_correction": False}
    fit = sm.OLS(first - second, np.ones(len(first))).fit(cov_type="HAC", cov_kwds=options)
    assert (result.statistic, result.pvalue) == approx((fit.tvalues.item(), fit.pvalues.item()))
    assert "same on every day" in vn.diebold_mariano(first, first).note


def test_the_confidence_set_keeps_equals_and_drops_the_worse():
    noise = np.random.default_rng(0).standard_normal((3, 300))
    noise -= noise.mean(axis=1, keepdims=True)
    scores = {"bad": noise[0] + 1, "best": noise[1], "near": noise[2] + 0.02, "twin": noise[1]}
    table = vn.model_confidence_set(scores)
    assert table["included"].to_dict() == {"bad": False, "best": True, "near": True, "twin": True}
    assert table.loc["best", "pvalue"] == table.loc["twin", "pvalue"] == 1
    pair = vn.diebold_mariano(scores["best"], scores["near"]).pvalue
    assert table.loc["near", "pvalue"] == approx(pair, abs=0.1)


@pytest.fixture(scope="module")
def comparison(sp500):
    return vn.compare(sp500, ["hs", "riskmetrics", "vwhs"], start="2019")


def test_a_row_is_the_methods_own_backtest(sp500, comparison):
    f, row = vn.forecast(sp500, "vwhs", start="2019"), comparison.loc["vwhs"]
    assert row.drop("mcs").to_dict() == approx(
        {
            "violations": f.hits.sum(),
            "mean_var": f.var.mean(),
            "kupiec": vn.kupiec(f.hits, 0.99).pvalue,
            "independence": vn.independence(f.hits).pvalue,
            "conditional_coverage": vn.conditional_coverage(f.hits, 0.99).pvalue,
            "pinball": vn.pinball_loss(f.loss, f.var, 0.99).mean(),
            "fissler_ziegel": vn.fissler_ziegel_loss(f.loss, f.var, f.es, 0.99).mean(),
        }
    )
    assert comparison["mcs"].idxmax() == comparison["pinball"].idxmin()
    assert comparison.scores().mean().tolist() == approx(comparison["pinball"].tolist())
    assert max(map(len, repr(comparison).splitlines())) <= 100


def test_two_step_tails_share_their_fits(sp500, monkeypatch):
    fitted, estimate = [], rolling.estimate
    monkeypatch.setattr(rolling, "estimate", lambda *a, **k: fitted.append(1) or estimate(*a, **k))
    methods = ["garch-normal", "fhs", "garch-gpd", "garch-hill", "garch-t"]
    table = vn.compare(sp500, methods, start="2022-11", scores=[])
    assert len(fitted) == 2
    alone = vn.forecast(sp500, "garch-gpd", start="2022-11")
    assert table.forecasts["garch-gpd"].var.equals(alone.var)


def test_forecasts_are_cut_to_their_common_days(sp500, riskmetrics):
    theirs = riskmetrics.to_frame().loc["2022", ["loss"]].assign(var=0.03)
    table = vn.compare(sp500, {"ours": riskmetrics, "theirs": theirs, "hs": "hs"}, start="2021")
    assert table.loc["ours", "violations"] == riskmetrics.hits["2022"].sum()
    assert table.scores().index.equals(theirs.index)
    assert np.isnan(table.loc["theirs", "fissler_ziegel"]) and "needs ES" in repr(table)


def test_a_comparison_keeps_to_the_level_asked_for(sp500):
    made = [vn.forecast(sp500, m, [0.95, 0.99], start="2022") for m in ("hs", "riskmetrics")]
    table = vn.compare(made, level=0.95)
    assert table.scores().mean().tolist() == approx(table["pinball"].tolist())
    assert list(vn.two_stage(table).index) == ["hs", "riskmetrics"]
    with pytest.raises(vn.InputError, match="several levels"):
        vn.compare(made, scores=[]).scores()


def test_overlap_reaches_the_comparison_and_the_rankings(sp500):
    table = vn.compare(sp500, ["vc", "riskmetrics"], start="2021", horizon=5, scaling="sqrt")
    valid = vn.backtest(table.forecasts["vc"], tests=["overlap_coverage", "independence"])
    assert table.loc["vc", valid.index].tolist() == approx(valid["pvalue"].tolist())
    assert "overlap" in repr(vn.two_stage(table))
    with pytest.raises(vn.InputError, match="overlap=False"):
        vn.distance_ranking(table)


def test_what_cannot_be_compared(sp500, riskmetrics):
    percent = vn.forecast(100 * sp500, "hs", start="2022")
    for arguments, message in [
        (([riskmetrics, percent],), "different losses"),
        (([riskmetrics, vn.forecast(sp500, "hs", 0.95, start="2022")],), "no level and side"),
        ((sp500, ["hs", "hs"]), "two methods are called"),
        ((sp500, []), "no methods"),
        ((sp500,), "expected forecasts"),
        ((vn.example("sp500"), ["hs"]), "log_returns"),
    ]:
        with pytest.raises(vn.InputError, match=message):
            vn.compare(*arguments)


def test_two_stage_selection():
    rng = np.random.default_rng(3)
    loss = rng.standard_normal(2000)
    level = np.quantile(loss, 0.99)
    steady = level + rng.uniform(0, 0.01, 2000)
    wasteful = level + (rng.random(2000) < 0.1)
    forecasts = {"steady": steady, "twin": steady[::-1], "wasteful": wasteful, "low": level - 0.6}
    frames = {name: pd.DataFrame({"loss": loss, "var": var}) for name, var in forecasts.items()}
    verdict = vn.two_stage(frames)["verdict"]
    assert {verdict["steady"], verdict["twin"]} == {"best", "as good"}
    assert (verdict["wasteful"], verdict["low"]) == ("worse", "rejected")
    assert vn.two_stage({"low": frames["low"]})["verdict"].item() == "rejected"


def test_goldbrunners_ranking_by_hand():
    violated = {"apart": [2, 6], "together": [2, 3], "many": [2, 3, 6, 9]}
    frames = {
        name: pd.DataFrame({"loss": 1.0, "var": 2 - 1.5 * np.isin(range(11), days), "level": 0.8})
        for name, days in violated.items()
    }
    table = vn.distance_ranking(frames)
    assert table["rate_gap"].tolist() == approx([0.2 / 11, 0.2 / 11, 1.8 / 11])
    assert table["cluster_gap"].tolist() == approx([2 / 8, 1 / 2 - 1 / 8, 3 / 6 - 1 / 4])
    assert table["rate_rank"].tolist() == [1, 1, 3]
    assert table["mean_rank"].tolist() == [1, 2, 2]
