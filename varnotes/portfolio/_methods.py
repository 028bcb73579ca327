"""The three methods, from a window of the assets' returns to a result."""

import math
from typing import Any

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from varnotes._base.checks import Array, as_choice, as_count, as_fraction, as_level, day, percent
from varnotes._base.errors import InputError, warn
from varnotes.portfolio import _measures
from varnotes.portfolio.result import PortfolioRisk
from varnotes.simulation import _check_paths, _risk
from varnotes.tails import Normal, StudentT

_NAMES = {"vc": "variance-covariance", "hs": "historical simulation", "mc": "Monte Carlo"}
_PATHS = 100_000


def evaluate(
    returns: pd.DataFrame, exposures: pd.Series, value: float, method: str, level: float,
    horizon: int, linear: bool, paths: int | None, seed: int, **model: Any,
) -> PortfolioRisk:  # fmt: skip
    """Do the work of ``Portfolio.risk``. The ``model`` is its decay, mean and nu."""
    name, level = _NAMES[as_choice(method, _NAMES, "method")], as_level(level)
    unused = (model if method == "hs" else {}) | ({} if method == "mc" else {"paths": paths})
    for option, given in unused.items():
        if given is not None:
            raise InputError(f"{name} has no use for {option}; drop it, or use the method 'mc'")
    x, horizon, error = exposures.to_numpy(), as_count(horizon, "horizon"), math.nan
    facts = [f"{len(returns):,} returns to {day(returns.index[-1])}"]
    if method == "hs":
        scenarios = _history(returns.to_numpy(), horizon, level)
    else:
        tail = Normal() if model["nu"] is None else StudentT(model["nu"])
        mu, sigma, words = _moments(returns.to_numpy(), horizon, model["decay"], model["mean"])
        facts += [words, "normal" if model["nu"] is None else f"t (nu {tail._given()[0]:g})"]
    if method == "mc":
        paths = as_count(_PATHS if paths is None else paths, "paths")
        _check_paths(paths, level)
        scenarios = _measures.draw(mu, sigma, model["nu"], paths, as_count(seed, "seed", least=0))
        facts.append(f"{paths:,} paths")
    if method == "vc":
        found = _measures.from_formula(x, mu, sigma, tail, level)
        var, es = float(x @ found.marginal), float(x @ found.marginal_es)
    else:
        unit_losses = -scenarios if linear else -np.expm1(scenarios)
        found = _measures.from_scenarios(x, unit_losses, level)
        var, es, error = (a.item() for a in _risk(np.sort(unit_losses @ x)[None], np.r_[level]))
    facts.append("linearised loss" if linear or method == "vc" else "exact loss")
    how, parts = (name, ", ".join(facts)), _parts(exposures, found, var)
    error = error if method == "mc" else math.nan
    return PortfolioRisk(var, es, error, level, horizon, value, how, parts)


def _moments(
    returns: Array, horizon: int, decay: float | None, mean: str | None
) -> tuple[Array, Array, str]:
    """The means and the covariance over the horizon, and how they were estimated."""
    decay = None if decay is None else as_fraction(decay, "decay")
    mean = ("zero" if decay else "constant") if mean is None else mean
    zero = as_choice(mean, ["zero", "constant"], "mean") == "zero"
    mu, sigma = _measures.moments(returns, decay, zero)
    kind = f"EWMA covariance (decay {decay:g})" if decay else "sample covariance"
    return horizon * mu, horizon * sigma, f"{kind}, {mean} mean"


def _history(returns: Array, horizon: int, level: float) -> Array:
    """The window's overlapping returns over the horizon."""
    days = len(returns)
    if horizon > days:
        raise InputError(f"the horizon of {horizon:,} days is longer than the {days:,} returns")
    if (days - horizon + 1) * (1 - level) < 1 - 1e-8:
        warn(
            f"{days} days are too few for a historical {percent(level)} VaR, which is then their "
            f"largest loss; use {1 / (1 - level) + horizon - 1:,.0f} or more"
        )
    return sliding_window_view(returns, horizon, axis=0).sum(axis=2)


def _parts(exposures: pd.Series, found: _measures.Measures, var: float) -> pd.DataFrame:
    table = exposures.to_frame().assign(standalone=found.standalone, marginal=found.marginal)
    table["component"] = exposures * found.marginal
    hedged = abs(var) <= 1e-9 * np.abs(found.standalone).sum()
    table["share"] = math.nan if hedged else table["component"] / var
    return table.assign(component_es=exposures * found.marginal_es)
