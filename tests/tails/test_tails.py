"""Every tail's VaR and ES against quadrature, closed forms, NumPy, SciPy and a benchmark."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import integrate, stats

import varnotes as vn
from varnotes.models import empirical
from varnotes.models.empirical import _RULES

DENSITIES = [
    vn.Normal(), vn.StudentT(3.5), vn.StudentT(40), vn.SkewT(5, 0.7), vn.SkewT(8, 1.6),
    vn.GED(0.9), vn.GED(3),
]  # fmt: skip
SAMPLED = [
    vn.Empirical(), vn.Empirical(decay=0.99), vn.GPD(), vn.GPD(1.5), vn.GPD(xi=0), vn.GPD(xi=0.2),
    vn.Hill(),
]  # fmt: skip


def integral(function, low):
    edges = [low, *(x for x in (-3, -1, 0, 1, 3) if x > low), np.inf]
    pairs = zip(edges[:-1], edges[1:], strict=True)  # noqa: RUF007
    return sum(integrate.quad(function, a, b, limit=200)[0] for a, b in pairs)


@pytest.fixture(scope="module")
def danish():
    return pd.read_csv(Path(__file__).parents[1] / "reference/danish.csv").iloc[:, -1]


@pytest.mark.parametrize("tail", DENSITIES, ids=str)
def test_a_density_has_mass_one_mean_zero_and_variance_one(tail):
    moments = [integral(lambda z, k=k: z**k * tail.pdf(z), -np.inf) for k in range(3)]
    assert_allclose(moments, [1, 0, 1], atol=1e-6)


@pytest.mark.parametrize(("side", "sign"), [("long", -1), ("short", 1)])
@pytest.mark.parametrize("tail", DENSITIES, ids=str)
def test_var_and_es_by_quadrature(tail, side, sign):
    for level in (0.5, 0.95, 0.999):
        var = tail.var(level, side)
        assert integral(lambda x: tail.pdf(sign * x), var) == pytest.approx(1 - level, rel=1e-6)
        beyond = integral(lambda x: x * tail.pdf(sign * x), var)
        assert tail.es(level, side) == pytest.approx(beyond / (1 - level), rel=1e-6)
        assert tail._losses(side).cdf(var) == pytest.approx(level)


@pytest.mark.parametrize("tail", DENSITIES, ids=str)
def test_draws_follow_the_distribution(tail):
    draws = tail._draw(np.random.default_rng(0), (20_000, 1), *tail._given()).ravel()
    assert stats.kstest(draws, tail._losses("short").cdf).pvalue > 0.01


def test_closed_forms():
    assert (vn.Normal().var(0.95), vn.Normal().es(0.95)) == pytest.approx((1.64485, 2.06271), 1e-5)
    assert 1.059 * vn.StudentT(4.68).var(0.95) - 0.1262 == pytest.approx(1.51334, abs=1e-5)
    assert vn.GED(2).es(0.99) == pytest.approx(vn.Normal().es(0.99))
    assert vn.GED(1).var(0.99) == pytest.approx(stats.laplace.ppf(0.99, scale=0.5**0.5))
    losses = vn.Empirical().fit(np.arange(1, 101))
    assert (losses.var(0.95), losses.es(0.95)) == pytest.approx((95, 98))


def test_a_left_skew_has_xi_below_one_and_puts_that_mass_below_the_mode():
    tail, z = vn.SkewT(6, 0.8), np.linspace(-1, 1, 200_001)
    assert tail.var(0.99, "long") > tail.var(0.99, "short")
    mode = z[tail.pdf(z).argmax()]
    assert integral(tail.pdf, mode) == pytest.approx(0.8**2 / (1 + 0.8**2), abs=1e-4)


def test_degrees_of_freedom_from_kurtosis(sp500):
    fit = vn.fit(sp500, vn.Method("constant", vn.StudentT("kurtosis")))
    assert fit.params["nu"] == pytest.approx(4 + 6 / stats.kurtosis(sp500))


@pytest.mark.parametrize("level", [0.8, 0.97, 0.99])
@pytest.mark.parametrize("side", ["long", "short"])
@pytest.mark.parametrize("tail", SAMPLED, ids=str)
def test_a_sampled_es_is_the_mean_of_the_quantiles_beyond(sp500, tail, side, level):
    losses = vn.fit(100 * sp500[-1500:], vn.Method("ewma", tail)).tail(side)
    s = (np.arange(400_000) + 0.5) / 400_000  # the level 1 - (1 - level) s^2 reaches far out
    quantiles = tail._quantile(1 - (1 - level) * s**2, *losses._state)[0]
    assert losses.es(level) == pytest.approx(np.mean(2 * s * quantiles), rel=1e-3)
    assert losses.cdf(losses.var(level)) >= level - 1e-9
    assert losses.cdf(losses.var(level) - 1e-6) < level


@pytest.mark.parametrize("rule", _RULES)
def test_each_rule_is_numpys(sp500, rule):
    for n, level in [(100, 0.95), (250, 0.99), (333, 0.975)]:
        losses = -sp500[:n]
        assert vn.Empirical(rule).fit(losses).var(level) == pytest.approx(
            np.quantile(losses, level, method=rule)
        )


def test_age_weights_are_numpys_weighted_quantile(sp500):
    losses, weights = -sp500[:500], 0.98 ** np.arange(500)[::-1]
    for level in (0.9, 0.99):
        expected = np.quantile(losses, level, weights=weights, method="inverted_cdf")
        assert vn.Empirical(decay=0.98).fit(losses).var(level) == expected


@pytest.mark.parametrize("step", [0, 1, 7])
def test_windows_sorted_from_the_one_before_are_sorted(sp500, step):
    ties = sp500.round(3).to_numpy()
    rows = np.array([ties[step * day : step * day + 200] for day in range(60)])
    ordered, places = empirical.sort_with_places(rows)
    assert_array_equal(ordered, np.sort(rows, axis=1))
    assert_array_equal(np.take_along_axis(rows, places, axis=1), ordered)
    rows[30, 5] = np.nan
    assert_array_equal(empirical.sort(rows), np.sort(rows, axis=1))


def test_the_danish_fire_losses(danish):
    tail = vn.GPD(10).fit(danish)
    expected = {"threshold": 10, "share": 109 / 2167, "xi": 0.49699, "scale": 6.9755}
    assert tail.params.to_dict() == pytest.approx(expected, rel=1e-3)
    figures = [tail.var(0.99), tail.es(0.99), tail.var(0.999), tail.es(0.999)]
    assert_allclose(figures, [27.290, 58.240, 94.339, 191.535], rtol=1e-3)


@pytest.mark.parametrize("xi", [-0.3, 0.0, 0.4])
def test_the_pareto_fit_and_its_test_are_scipys(xi):
    losses = stats.genpareto.rvs(xi, size=600, random_state=1)
    shape, _, scale = stats.genpareto.fit(losses, floc=0)
    assert_allclose(vn.GPD(0).fit(losses).params[["xi", "scale"]], [shape, scale], atol=1e-3)
    gain = stats.genpareto.logpdf(losses, shape, 0, scale) - stats.expon.logpdf(
        losses, 0, losses.mean()
    )
    test = vn.gpd_shape_test(losses, 0)
    assert test.statistic == pytest.approx(2 * gain.sum(), abs=1e-3)
    assert (test.pvalue < 0.05) == (xi != 0)


def test_shape_zero_is_the_exponential_tail(danish):
    excess = (danish[danish > 10] - 10).mean()
    tail = vn.GPD(10, xi=0).fit(danish)
    assert tail.var(0.99) == pytest.approx(10 + excess * np.log(109 / 2167 / 0.01))
    assert tail.es(0.99) == pytest.approx(tail.var(0.99) + excess)


def test_hill_by_hand(danish):
    largest, k = np.sort(danish)[::-1], 108
    xi = np.log(largest[:k] / largest[k]).mean()
    tail = vn.Hill(0.05).fit(danish)
    assert tail.var(0.999) == pytest.approx(largest[k] * (k / 2167 / 0.001) ** xi)
    assert tail.es(0.999) == pytest.approx(tail.var(0.999) / (1 - xi))
    assert vn.hill_estimates(danish).loc[k, "estimate"] == pytest.approx(xi)


def test_mean_excess_by_hand(danish):
    table = vn.mean_excess(danish)
    for u in table.index[::200]:
        assert table.loc[u, "estimate"] == pytest.approx((danish[danish > u] - u).mean())


def test_a_tail_without_a_mean_has_an_infinite_es():
    tail = vn.GPD().fit(stats.genpareto.rvs(1.5, size=3000, random_state=0))
    assert np.isfinite(tail.var(0.99))
    assert tail.es(0.99) == np.inf
