"""Roll a method through the returns: estimate, forecast, and replace what is unusable."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from varnotes._base.checks import SIGNS, Array
from varnotes._base.display import progress_bar
from varnotes.fitting import _health
from varnotes.fitting._outlook import Outlook
from varnotes.fitting._problem import Problem
from varnotes.methods import Method, _as_method
from varnotes.rolling._plan import Plan
from varnotes.simulation import _paths, _risk

#: Arrays by name. Their axes are the days, the sides and, for var, es and error, the levels.
Figures = dict[str, np.ndarray]

_BLOCK = 250_000  # residuals in memory at once


def _blocks(count: int, size: int, plan: Plan, label: str) -> Iterator[slice]:
    """Cut the work into slices, with a progress bar."""
    with progress_bar(count, label, "day", plan.progress) as bar:
        for first in range(0, count, size):
            yield slice(first, first + size)
            bar.update(min(size, count - first))


def estimate(problem: Problem, returns: Array, plan: Plan, label: str) -> Array:
    """The parameters in force on each of the plan's days."""
    refits, of_day = np.unique(plan.refits, return_inverse=True)
    firsts, lasts = plan.windows(refits)
    scales = problem.scales(_health.deviations(returns, firsts, lasts))
    x = np.empty((len(refits), len(problem.free)))
    for block in _blocks(len(refits), 250, plan, f"Fitting {label}"):
        x[block] = problem.solve(returns, firsts[block], lasts[block], scales[block])
    return problem.decode(x, scales)[of_day]


def _predict(
    method: Method, problem: Problem, thetas: Array, returns: Array, plan: Plan
) -> Figures:
    """The method's own figures, with ``var99`` as the one-day VaR by which they are judged."""
    levels, signs = np.array(plan.levels), [SIGNS[side] for side in plan.sides]
    totals = np.full(len(returns) + 1, np.nan)  # the returns over the horizon that begins each day
    if plan.horizon <= len(returns):
        totals[: -plan.horizon] = sliding_window_view(returns, plan.horizon).sum(axis=1)
    shape = len(plan.days), len(signs)
    out = {name: np.full((*shape, len(levels)), np.nan) for name in ("var", "es", "error")}
    out |= {name: np.full(shape, np.nan) for name in ("pit", "mean", "volatility", "var99")}
    out["loss"] = np.outer(totals[plan.days], signs)
    wanted = np.union1d(levels, 0.99)
    # Once it has freed an array this large, glibc keeps the blocks' memory for reuse. Otherwise it
    # asks the system for it again at every block, which doubles the time of historical simulation.
    np.empty(8 * _BLOCK)
    size = 20 if plan.paths else 2_000
    if method.tail._two_step:
        size = min(size, _BLOCK // plan.window + 1) if plan.window else 1
    for block in _blocks(len(plan.days), size, plan, f"Forecasting {method}"):
        windows, fitted = plan.windows(plan.days[block]), plan.windows(plan.refits[block])
        outlook = Outlook(problem, method.tail, thetas[block], returns, windows, fitted)
        part, root = {name: values[block] for name, values in out.items()}, math.sqrt(plan.horizon)
        part["mean"][:], part["volatility"][:] = root * outlook.mean, root * outlook.volatility
        for i, sign in enumerate(signs):
            var = outlook.var(wanted, sign)
            part["var"][:, i] = root * var[:, wanted.searchsorted(levels)]
            part["var99"][:, i] = var[:, wanted.searchsorted(0.99)]
            part["es"][:, i] = root * outlook.es(levels, sign)
            part["pit"][:, i] = outlook.cdf(part["loss"][:, i] / root, sign)
        for row, (first, last) in enumerate(zip(*windows, strict=True) if plan.paths else []):
            size_and_seed = (plan.paths, plan.horizon), [plan.seed, last]
            total = _paths(outlook, row, returns[first:last], *size_and_seed).sum(axis=1)
            part["mean"][row], part["volatility"][row] = total.mean(), total.std()
            for i, sign in enumerate(signs):
                losses = np.sort(sign * total)[None]
                part["var"][row, i], part["es"][row, i], part["error"][row, i] = _risk(
                    losses, levels
                )
                part["pit"][row, i] = np.mean(losses <= part["loss"][row, i])
    return out


def roll(method: Method, problem: Problem, thetas: Array, returns: Array, plan: Plan) -> Figures:
    """The figures with their ``status``.

    Where an optimiser's forecast is absurd, or any forecast is missing, RiskMetrics stands in, and
    failing that the sample variance. An absurd figure from a formula is the method's own, and is
    kept with a flag.
    """
    sd = _health.deviations(returns, *plan.windows(plan.days))[:, None]
    with np.errstate(all="ignore"):
        out = _predict(method, problem, thetas, returns, plan)
        status = np.full(out["var99"].shape, "", dtype=object)
        odd = _health.absurd(out["var99"], sd)
        missing = ~np.isfinite(out["var99"]) | ~np.isfinite(out["var"]).all(axis=2)
        needy = missing | (odd & problem.searches)
        status[odd & ~needy] = f"; kept, but {_health.ABSURD}"
        for name in ("riskmetrics", "vc"):
            rows = np.flatnonzero(needy.any(axis=1))
            if not rows.size:
                break
            simple, few = (
                _as_method(name),
                replace(plan, days=plan.days[rows], refits=plan.days[rows]),
            )
            easy = Problem(simple)
            spare = _predict(simple, easy, estimate(easy, returns, few, name), returns, few)
            for key, values in spare.items():
                out[key][needy] = values[needy[rows]]
            status[needy] = f"; fell back to {name}: the fit gave no usable forecast"
            needy &= _health.absurd(out["var99"], sd)
    status[np.isinf(out["es"]).any(axis=2)] += "; infinite ES: the tail's shape is one or more"
    status[_health.ill_posed(problem, returns, *plan.windows(plan.refits))] += (
        f"; {_health.ILL_POSED}"
    )
    out["status"] = np.array(
        [text[2:] or _health.OK for text in status.flat], dtype=object
    ).reshape(status.shape)
    return out
