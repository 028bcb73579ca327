"""The compiled likelihood against arch, against numerical derivatives, and on known models."""

import math

import numpy as np
import pandas as pd
import pytest
from arch import arch_model
from numpy.testing import assert_allclose
from scipy import stats

import varnotes as vn
from varnotes._base import compiled as _compiled

VOLATILITIES = [
    vn.Constant(), vn.EWMA(None), vn.GARCH(), vn.GARCH(2, 3), vn.ARCH(3), vn.IGARCH(), vn.GJR(),
    vn.EGARCH(), vn.APARCH(), vn.FIGARCH(), vn.FIGARCH(50),
]  # fmt: skip


@pytest.fixture(scope="module")
def y(sp500):
    return 100 * sp500["2004":"2009"].to_numpy()


def test_the_compiled_elementary_functions_are_accurate():
    from numba import njit
    from scipy.special import digamma

    @njit
    def values(x, small):
        log, exp = _compiled.log(x), _compiled.exp(math.log(x))
        return log, exp, _compiled.digamma(x), _compiled.times_exp(3.0, small)

    x, small = np.geomspace(1e-8, 1e8, 401) * 1.01, np.linspace(-0.4, 0.4, 401)
    found = np.array([values(*pair) for pair in zip(x, small, strict=True)]).T
    assert_allclose(found, [np.log(x), x, digamma(x), 3 * np.exp(small)], rtol=1e-12)


@pytest.mark.parametrize("tail", ["normal", "t", "skewt", "ged"])
@pytest.mark.parametrize("volatility", VOLATILITIES, ids=str)
def test_the_gradient_is_the_derivative(y, volatility, tail):
    problem = vn.Method(volatility, tail, "ar1")._problem()
    x = problem.starts[0] + np.random.default_rng(0).uniform(0.001, 0.005, len(problem.free))

    def loglik(point):
        return problem.evaluate(y[:600], point, 1.0)[0]

    numerical = [(loglik(x + step) - loglik(x - step)) / 2e-7 for step in 1e-7 * np.eye(len(x))]
    assert_allclose(problem.evaluate(y[:600], x, 1.0)[1], numerical, rtol=1e-5, atol=1e-4)


SAME_AS_ARCH = [
    (vn.GARCH(), {"vol": "GARCH"}),
    (vn.GARCH(2, 2), {"vol": "GARCH", "p": 2, "q": 2}),
    (vn.ARCH(4), {"vol": "ARCH", "p": 4}),
    (vn.GJR(), {"vol": "GARCH", "o": 1}),
    (vn.EGARCH(), {"vol": "EGARCH", "o": 1}),
    (vn.APARCH(), {"vol": "APARCH", "o": 1}),
    (vn.FIGARCH(), {"vol": "FIGARCH"}),
]


@pytest.mark.parametrize("tail", ["normal", "t", "ged"])
@pytest.mark.parametrize(("volatility", "options"), SAME_AS_ARCH, ids=lambda v: str(v)[:20])
def test_each_day_has_the_likelihood_that_arch_gives_it(y, volatility, options, tail):
    fit = vn.fit(y, vn.Method(volatility, tail))
    model = arch_model(y, dist=tail, **options)
    params, e = fit.params.to_numpy(), y - fit.params["mu"]
    split = len(params) - (tail != "normal")
    h, start = np.empty(len(y)), model.volatility.backcast_transform(np.mean(e**2))
    wide = np.tile([1e-12, 1e12], (len(y), 1))
    model.volatility.compute_variance(params[1:split].copy(), e, h, start, wide)
    # These two take their first day otherwise than arch, and then forget it.
    skip = 1000 if isinstance(volatility, vn.EGARCH | vn.APARCH) else 0
    assert_allclose(fit.volatility[skip:] ** 2, h[skip:], rtol=1e-7)
    terms = model.distribution.loglikelihood(params[split:], e, h, individual=True)
    problem = fit._problem
    loglik, _, ours = problem.evaluate(y, fit._x, fit._scale)
    assert_allclose(ours[skip:], terms[skip:], atol=1e-6)
    assert loglik == pytest.approx(fit.loglik, abs=1e-6)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(("volatility", "options"), SAME_AS_ARCH, ids=lambda v: str(v)[:20])
def test_arch_finds_no_higher_peak(y, volatility, options):
    theirs = arch_model(y, dist="t", **options).fit(disp="off", backcast=y.var()).params
    fit = vn.fit(y, vn.Method(volatility, "t"))
    problem = fit._problem
    at_theirs = problem.evaluate(y, np.r_[theirs.iloc[:-1], 1 / theirs["nu"]], 1.0)[0]
    assert 0 <= fit.loglik - at_theirs + 1e-3 < 0.1


def test_a_constant_t_fit_is_scipys(sp500):
    y = 100 * sp500.to_numpy()
    nu, mu, scale = stats.t.fit(y)
    fit = vn.fit(y, "constant-t")
    assert_allclose(fit.params, [mu, scale**2 * nu / (nu - 2), nu], rtol=2e-3)
    assert fit.loglik >= stats.t.logpdf(y, nu, mu, scale).sum() - 1e-6


def test_a_constant_normal_ar1_fit_is_least_squares(y):
    line = stats.linregress(y[:-1], y[1:])
    variance = np.sum((y[1:] - line.intercept - line.slope * y[:-1]) ** 2) / (len(y) - 3)
    fit = vn.fit(y, vn.Method("constant", mean="ar1"))
    assert_allclose(fit.params, [line.intercept, line.slope, variance])


def next_variance(name, p, h, e):
    """The textbook's recursions, written without the package."""
    if name == "egarch":
        z = e / math.sqrt(h)
        news = p["alpha"] * (abs(z) - math.sqrt(2 / math.pi)) + p["gamma"] * z
        return math.exp(p["omega"] + news + p["beta"] * math.log(h))
    if name == "aparch":
        news = p["alpha"] * (abs(e) - p["gamma"] * e) ** p["delta"]
        return (p["omega"] + news + p["beta"] * h ** (p["delta"] / 2)) ** (2 / p["delta"])
    return p["omega"] + (p["alpha"] + p.get("gamma", 0) * (e < 0)) * e**2 + p["beta"] * h


def shocks(tail, p, rng, n):
    if tail == "normal":
        return rng.standard_normal(n)
    if tail == "ged":
        return stats.gennorm.rvs(p["nu"], size=n, random_state=rng) / stats.gennorm.std(p["nu"])
    z = rng.standard_t(p["nu"], n) / stats.t.std(p["nu"])
    if tail == "t":
        return z
    xi, size = p["xi"], 2 * stats.t.expect(args=(p["nu"],), lb=0) / stats.t.std(p["nu"])
    z = np.abs(z) * np.where(rng.random(n) < xi**2 / (1 + xi**2), xi, -1 / xi)
    mean = size * (xi - 1 / xi)
    return (z - mean) / math.sqrt(xi**2 + xi**-2 - 1 - mean**2)


@pytest.mark.parametrize(
    ("method", "truth"),
    [
        ("garch-t", {"omega": 0.03, "alpha": 0.1, "beta": 0.87, "nu": 6}),
        ("igarch-normal", {"omega": 0.02, "alpha": 0.08, "beta": 0.92}),
        ("gjr-skewt",
         {"omega": 0.03, "alpha": 0.04, "gamma": 0.1, "beta": 0.88, "nu": 7, "xi": 0.8}),
        ("egarch-ged", {"omega": 0.01, "alpha": 0.2, "gamma": -0.1, "beta": 0.96, "nu": 1.4}),
        ("aparch-normal", {"omega": 0.03, "alpha": 0.09, "gamma": 0.4, "beta": 0.89, "delta": 1.5}),
    ],
)  # fmt: skip
def test_simulated_parameters_are_recovered(method, truth):
    name, tail = method.split("-")
    truth, h, returns = {"mu": 0.05, "ar1": 0.1, **truth}, 1.0, [0.0]
    for z in shocks(tail, truth, np.random.default_rng(1), 30_000):
        e = math.sqrt(h) * z
        returns.append(truth["mu"] + truth["ar1"] * returns[-1] + e)
        h = next_variance(name, truth, h, e)
    fit = vn.fit(returns, vn.Method(name, tail, "ar1"))
    assert ((fit.params - pd.Series(truth)).abs() < 3.5 * fit.std_errors).all()
    assert (fit.std_errors < 0.15 * pd.Series(truth).abs() + 0.005).all()


def test_figarch_recovers_what_arch_simulates():
    from arch.univariate import FIGARCH

    truth = {"omega": 0.05, "phi": 0.2, "d": 0.4, "beta": 0.45}
    normal = np.random.default_rng(1).standard_normal
    returns = FIGARCH(truncation=200).simulate(list(truth.values()), 10_000, normal)[0]
    fit = vn.fit(returns, vn.Method(vn.FIGARCH(200), mean="zero"))
    assert ((fit.params - pd.Series(truth)).abs() < 3.5 * fit.std_errors).all()
    assert fit.std_errors["d"] < 0.06
