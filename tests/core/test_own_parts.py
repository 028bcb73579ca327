"""A volatility or a tail in plain Python, against the built-in ones and SciPy."""

import math
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

import varnotes as vn

P = vn.Parameter
GARCH = [P("omega", 1e-8, 10, 0.04), P("alpha", 0, 1, 0.08), P("beta", 0, 1, 0.88)]


class MyGARCH(vn.Volatility):
    parameters = GARCH[::-1]

    def next_variance(self, shock, variance, omega, alpha, beta):
        return omega + alpha * shock**2 + beta * variance


class Power(vn.Volatility):
    """It uses self, so it runs as Python."""

    parameters = GARCH

    def __init__(self, power=2):
        self.power = power

    def next_variance(self, shock, variance, omega, alpha, beta):
        root = variance ** (self.power / 2)
        return (omega + alpha * abs(shock) ** self.power + beta * root) ** (2 / self.power)


class MyT(vn.Tail):
    parameters = (P("nu", 2.1, 100, 8),)

    def logpdf(self, z, nu):
        return stats.t.logpdf(z, nu, scale=math.sqrt(1 - 2 / nu))

    def quantile(self, level, nu):
        return stats.t.ppf(level, nu, scale=math.sqrt(1 - 2 / nu))


@pytest.fixture(scope="module")
def y(sp500):
    return sp500["2012":"2016-01"]


@pytest.mark.parametrize(
    "method",
    [vn.Method(MyGARCH(), "t"), vn.Method(Power(), "t"), vn.Method("garch", MyT())],
    ids=str,
)
def test_garch_t_written_again_is_garch_t(y, method):
    own, theirs = vn.fit(y, method), vn.fit(y, "garch-t")
    assert bool(own._problem.interpreted) == (str(method) != "mygarch-t")
    assert_allclose(own.params[theirs.params.index], theirs.params, rtol=1e-3)
    assert_allclose(own.std_errors[theirs.params.index], theirs.std_errors, rtol=0.02)
    for name in ("loglik", "bic", "persistence", "long_run_variance"):
        assert getattr(own, name) == pytest.approx(getattr(theirs, name), rel=2e-3)
    assert_allclose(own.news_impact(), theirs.news_impact(), rtol=2e-3)
    assert vn.simulate(own, 3).var(0.95) == pytest.approx(vn.simulate(theirs, 3).var(0.95), 0.05)
    own, theirs = (vn.forecast(y, m, side="short", start="2016-01-20") for m in (method, "garch-t"))
    for name in ("var", "es", "pit"):
        assert_allclose(getattr(own, name), getattr(theirs, name), rtol=3e-3)


def test_a_recursion_whose_parameters_have_other_units(y):
    own = vn.fit(y, vn.Method(Power(1), "normal"))
    theirs = vn.fit(y, vn.Method("aparch", fixed={"gamma": 0, "delta": 1}))
    assert own.var() == pytest.approx(theirs.var(), rel=2e-3)
    assert own.params["omega"] * own.params["scale"] == pytest.approx(theirs.params["omega"], 0.02)
    assert vn.fit(100 * y, own.method).var() == pytest.approx(100 * own.var(), rel=1e-4)


def test_two_objects_of_one_class_share_no_fit(y):
    methods = [vn.Method(Power(1)), vn.Method(Power(2))]
    table = vn.compare(y, methods, start="2016-01-27", scores=[])
    assert list(table.index) == ["power(power=1)-normal", "power(power=2)-normal"]
    alone = vn.forecast(y, methods[1], start="2016-01-27")
    assert table.forecasts[str(methods[1])].var.equals(alone.var)


def test_a_constant_that_is_changed_takes_effect(y):
    decay = 0.94

    class Smooth(vn.Volatility):
        def next_variance(self, shock, variance):
            return decay * variance + (1 - decay) * shock**2

    for decay in (0.94, 0.8):
        own, theirs = (vn.fit(y, vn.Method(v, mean="zero")) for v in (Smooth(), vn.EWMA(decay)))
        assert own.var() == pytest.approx(theirs.var())


def test_an_error_inside_the_engine_comes_through(y):
    @dataclass
    class Faulty(Power):
        power: int = 2
        calls: int = 0

        def next_variance(self, shock, variance, omega, alpha, beta):
            self.calls += 1
            if self.calls > 3000:
                raise KeyboardInterrupt
            return super().next_variance(shock, variance, omega, alpha, beta)

    with pytest.raises(KeyboardInterrupt):
        vn.fit(y, vn.Method(Faulty()))


@pytest.mark.parametrize("log", [np.log, math.log])
def test_a_tail_needs_only_its_quantile(y, log):
    class Gumbel(vn.Tail):
        def quantile(self, level):
            return (-log(-log(level)) - np.euler_gamma) * math.sqrt(6) / math.pi

    scale = math.sqrt(6) / math.pi
    fit, normal = vn.fit(y, vn.Method("garch", Gumbel)), vn.fit(y, "garch-normal")
    assert fit.params.equals(normal.params)
    laws = {
        "long": stats.gumbel_r(-np.euler_gamma * scale, scale),
        "short": stats.gumbel_l(np.euler_gamma * scale, scale),
    }
    for side, law in laws.items():
        tail = fit.tail(side)
        assert tail.var(0.99) == pytest.approx(law.ppf(0.99))
        assert tail.es(0.99) == pytest.approx(law.expect(lb=law.ppf(0.99), conditional=True))
        assert_allclose(tail.cdf([-1, 0.5, 1.5]), law.cdf([-1, 0.5, 1.5]), atol=1e-4)
    assert vn.simulate(fit, paths=100_000).var(0.95) == pytest.approx(fit.var(0.95), rel=0.03)


def test_a_tail_may_take_the_windows_losses(y):
    class Sample(vn.Tail):
        def quantile(self, level, losses):
            return np.quantile(losses, level, method="inverted_cdf")

    options = {"side": ["long", "short"], "level": 0.975}
    own, theirs = (vn.forecast(y, m, **options).to_frame() for m in ("garch-sample", "fhs"))
    assert_allclose(own["var"], theirs["var"])
    assert_allclose(own["es"], theirs["es"], rtol=0.01)


def test_slips_in_a_part_are_named(y):
    class Unscaled(vn.Tail):
        def quantile(self, level):
            return stats.t.ppf(level, 5)

    class Falling(vn.Tail):
        def quantile(self, level):
            return stats.norm.ppf(1 - level)

    class Misnamed(vn.Volatility):
        parameters = GARCH

        def next_variance(self, shock, variance, a, b, c):
            return variance

    class Empty(vn.Tail): ...

    with pytest.warns(vn.VarnotesWarning, match=r"variance 1, and unscaled has 0\.00 and 1\.67"):
        vn.fit(y, "ewma-unscaled")
    for method, words in [
        ("ewma-falling", "rises with the level"),
        ("misnamed-t", r"next_variance\(self, shock, variance, omega, alpha, beta\)"),
        ("ewma-empty", r"needs a method quantile\(self, level\)"),
    ]:
        with pytest.raises(vn.InputError, match=words):
            vn.fit(y, method)


@pytest.mark.parametrize(
    ("base", "name"), [(vn.Volatility, "garch"), (vn.GJR, "GJR"), (vn.Tail, "t")]
)
def test_a_built_in_name_cannot_be_taken(base, name):
    with pytest.raises(vn.InputError, match="that of a built-in"):
        type("Mine", (base,), {"name": name})
    assert type(vn.Method("garch", "t").volatility) is vn.GARCH


def test_the_examples_in_the_contributors_guide(y):
    text, names = (Path(__file__).parents[2] / "CONTRIBUTING.md").read_text("utf-8"), {}
    for code in re.findall(r"```python\n(.+?)```", text, re.DOTALL):
        exec(code, names)
    y = 100 * y
    fit = vn.fit(y, vn.Method(names["NAGARCH"](), names["Logistic"]()))

    def loglik(theta):
        mu, omega, alpha, gamma, beta = theta
        e, total = (y - mu).tolist(), 0.0
        h = omega + (alpha * (1 + gamma**2) + beta) * np.mean(np.square(e))
        for shock in e:
            total -= (math.log(2 * math.pi * h) + shock**2 / h) / 2
            h = omega + alpha * (shock - gamma * h**0.5) ** 2 + beta * h
        return total

    bounds = [(-1, 1), (1e-6, 1), (0, 1), (-5, 5), (0, 1)]
    stationary = {"type": "ineq", "fun": lambda x: 1 - x[2] * (1 + x[3] ** 2) - x[4]}
    start = [0, 0.05, 0.1, 1, 0.7]
    with np.errstate(all="ignore"):
        found = optimize.minimize(
            lambda x: -loglik(x) / 100, start, bounds=bounds, constraints=stationary, tol=1e-9
        )
    assert fit.loglik == pytest.approx(loglik(fit.params))
    assert fit.loglik == pytest.approx(-100 * found.fun, abs=0.01)
    p = fit.params
    assert fit.persistence == pytest.approx(p["alpha"] * (1 + p["gamma"] ** 2) + p["beta"], 0.02)
    assert fit.tail().var(0.99) == pytest.approx(stats.logistic.ppf(0.99) * 3**0.5 / np.pi)


@pytest.mark.parametrize(
    "logpdf",
    [
        lambda self, z, nu: stats.t.logpdf(z, nu),
        lambda self, z, nu: -(nu + 1) / 2 * np.log1p(z**2 / (nu - 2)),
        lambda self, z, nu: stats.gumbel_r.logpdf(z, -0.45, 0.78),
    ],
)
def test_a_density_must_agree_with_its_quantile(y, logpdf):
    with pytest.raises(vn.InputError, match="whole log-density of the return"):
        vn.fit(y, vn.Method("garch", type("Slip", (MyT,), {"logpdf": logpdf})()))


def test_a_floor_in_a_recursion_without_parameters_is_in_the_returns_unit(y):
    class Floored(vn.Volatility):
        def next_variance(self, shock, variance):
            return max(0.06 * shock**2 + 0.94 * variance, 0.01**2)

    assert vn.fit(y, vn.Method(Floored(), "t")).volatility.min() == pytest.approx(0.01)


def test_a_saved_fit_keeps_its_settings_or_is_refused(y, tmp_path):
    class Hidden(vn.Volatility):
        def __init__(self, decay=0.94):
            self._news = 1 - decay

        def next_variance(self, shock, variance):
            return variance + self._news * (shock**2 - variance)

    fit = vn.fit(y, vn.Method(Hidden(0.99)))
    fit.save(tmp_path / "fit.json")
    assert vn.load(tmp_path / "fit.json").var() == fit.var()
    Hidden.next_variance = lambda self, shock, variance: variance
    with pytest.raises(vn.InputError, match="its class has changed"):
        vn.load(tmp_path / "fit.json")
