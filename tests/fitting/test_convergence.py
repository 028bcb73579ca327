"""A fit finds the highest peak after a crash, and knows when it has found none."""

from dataclasses import dataclass

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, minimize

import varnotes as vn
from varnotes._base.compiled import kernel
from varnotes.models.garch import _gradient


def solve(method, returns, lasts, window=1000):
    """The problem after fitting the windows that end at ``lasts``, and their log-likelihoods."""
    problem, lasts = method._problem(), np.array(lasts, dtype=np.int64)
    windows = [returns[last - window : last] for last in lasts]
    sd = np.std(windows, axis=1, ddof=1)
    found = problem.solve(np.array(returns), lasts - window, lasts, sd)
    fits = zip(windows, found, sd, strict=True)
    return problem, np.array([problem.evaluate(*fit)[0] for fit in fits])


@kernel
def _wrong_gradient(params, which, e, start, h, dh, de, out):
    dstart = _gradient(params, 1, e, start, h, dh, de, out)
    out[which % 4] *= -1 if which < 4 else 0
    return dstart


@dataclass(frozen=True)
class Miswritten(vn.GJR):
    """GJR with one derivative of the wrong sign (0 to 3), or left out (4 to 7)."""

    which: int = 0
    _gradient = staticmethod(_wrong_gradient)

    @property
    def _lags(self):
        return self.which


@pytest.mark.parametrize("which", [0, 1, 2, 3, 4, 6])
def test_a_fit_that_a_wrong_gradient_leaves_short_is_marked(sp500, which):
    returns, lasts = sp500["2004":"2009"].to_numpy(), range(1000, 1400)
    problem, heights = solve(vn.Method(Miswritten(which), "t"), returns, lasts)
    shortfall = solve(vn.Method("gjr", "t"), returns, lasts)[1] - heights
    assert (shortfall > 0.3).sum() > 10
    assert problem.unconverged[shortfall > 0.3].all()
    assert not problem.unconverged[shortfall < 0.1].any()


@pytest.mark.parametrize("method", ["constant-normal", "gjr-t", "egarch-t", "aparch-ged"])
def test_honest_fits_are_not_marked(sp500, method):
    returns = sp500["2004":"2009"].to_numpy()
    problem, _ = solve(vn.Method(*method.split("-")), returns, range(1000, 1400))
    assert problem.unconverged.tolist() == [False] * 400


def peg(seed, days_after=0):
    returns = np.random.default_rng(seed).standard_t(4, 1100) * 0.0008
    returns[-1 - days_after] = -0.19
    return returns


def by_scipy(problem, y):
    """The best of many searches by other optimisers, from other starts."""

    def cost(x):
        value, gradient, _ = problem.evaluate(y, x, y.std(ddof=1))
        return (-value / len(y), -gradient / len(y)) if np.isfinite(value) else (1e9, 0 * x)

    def deaf(pair):
        """A variance that drifts and heeds no news: a peak too narrow for SLSQP."""
        named = {"mu": pair[0], "omega": 1e-8 + np.exp(pair[1]), "beta": 1.0}
        return np.array([named.get(name, 0.0) for name in problem.free])

    fence = LinearConstraint(problem.rows, ub=problem.limits)
    starts = np.random.default_rng(0).uniform(0, 1, (10, len(problem.free))) ** 3
    found = [minimize(cost, x, jac=True, constraints=fence, tol=1e-10).x for x in starts]
    found.append(deaf(minimize(lambda pair: cost(deaf(pair))[0], [0, -7], method="Powell").x))
    allowed = [x for x in found if (problem.rows @ x <= problem.limits + 1e-9).all()]
    return -len(y) * min(cost(x)[0] for x in allowed)


@pytest.mark.parametrize("volatility", ["garch", "igarch", "gjr"])
@pytest.mark.parametrize(("seed", "days_after"), [(0, 0), (1, 1), (2, 5), (3, 20)])
def test_cold_and_warm_fits_reach_the_maximum_after_a_crash(volatility, seed, days_after):
    returns, method = peg(seed, days_after), vn.Method(volatility, "normal")
    problem, cold = solve(method, returns, [1100])
    warm = solve(method, returns, range(1000, 1101))[1]
    assert [cold[0], warm[-1]] == pytest.approx([by_scipy(problem, returns[100:])] * 2, abs=0.01)


@pytest.mark.filterwarnings("ignore:.*hardly responds to the extreme return")
def test_a_fit_and_a_forecast_agree_after_a_crash():
    merck = vn.log_returns(vn.example("us_stocks")["MRK"])[:"2004-10-28"].to_numpy()[-1100:]
    for returns in (peg(0), merck):
        tomorrow = vn.forecast(returns, "fhs").tomorrow["var"].item()
        assert vn.fit(returns[-1000:], "fhs").var() == pytest.approx(tomorrow, rel=1e-3)
