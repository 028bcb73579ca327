"""The volatility and the tail that CONTRIBUTING.md adds, run as they are printed there."""

import re
import runpy
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import varnotes as vn
from varnotes.models.tails._base import TAILS
from varnotes.models.volatility._base import VOLATILITIES


@pytest.fixture(scope="module", autouse=True)
def examples(tmp_path_factory):
    text = (Path(__file__).parents[1] / "CONTRIBUTING.md").read_text("utf-8")
    for code in re.findall(r"```python\n(.+?)```", text, re.DOTALL):
        path = tmp_path_factory.mktemp("example") / "example.py"
        path.write_text(code, "utf-8")
        runpy.run_path(str(path), run_name=__name__.partition(".")[0])
    yield
    del VOLATILITIES["nagarch"], TAILS["logistic"]


@pytest.fixture
def y(sp500):
    return 100 * sp500["2012":"2019"]


def test_the_tail_is_scipys_logistic_with_unit_variance():
    ours, theirs = TAILS["logistic"](), stats.logistic(scale=np.sqrt(3) / np.pi)
    assert theirs.var() == pytest.approx(1)
    assert_allclose(ours.pdf([-4, 0, 1]), theirs.pdf([-4, 0, 1]))
    assert ours.var(0.99) == pytest.approx(theirs.ppf(0.99))
    assert ours.es(0.99) == pytest.approx(theirs.expect(lb=theirs.ppf(0.99), conditional=True))


def test_without_asymmetry_the_volatility_is_garch(y):
    ours = vn.fit(y, vn.Method("nagarch", "t", fixed={"gamma": 0}))
    assert_allclose(ours.params.drop("gamma"), vn.fit(y, "garch-t").params, rtol=1e-4)


def test_the_gradient_is_the_numerical_one(y):
    problem, x = vn.fit(y, "nagarch-logistic")._problem, np.array([0.05, 0.04, 0.1, 0.7, 0.8])

    def at(x):
        return problem.evaluate(y.to_numpy(), x, 1.0)

    numerical = [(at(x + step)[0] - at(x - step)[0]) / 2e-6 for step in 1e-6 * np.eye(5)]
    assert_allclose(at(x)[1], numerical, rtol=1e-5)


def test_the_pair_forecasts_and_simulates(y):
    fit, forecast = vn.fit(y, "nagarch-logistic"), vn.forecast(y, "nagarch-logistic")
    assert fit.params["gamma"] > 3 * fit.std_errors["gamma"]
    assert 0.8 < fit.persistence < 1
    assert (forecast.status == "ok").all()
    assert 0.005 < forecast.hits.mean() < 0.025
    assert vn.simulate(fit, paths=100_000).var(0.99) == pytest.approx(fit.var(0.99), rel=0.03)
