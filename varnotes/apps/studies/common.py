"""What the studies share: their figures, their forecasts, and the slips that they imply."""

import warnings
from collections.abc import Callable, Mapping
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd

from varnotes._base.checks import SIGNS, Data
from varnotes._base.errors import VarnotesWarning
from varnotes.backtests.clustering import conditional_coverage, independence
from varnotes.backtests.coverage import kupiec
from varnotes.core.forecast import Forecast
from varnotes.data.returns import log_returns
from varnotes.diagnostics.distribution import describe, jarque_bera
from varnotes.estimate.forecasts import forecast_all
from varnotes.estimate.method import Method, fit

#: The Athens index's file lacks the four days before, so its return on this day is a week's.
WEEK = pd.Timestamp("2001-09-17")


def percent_returns(prices: pd.Series) -> pd.Series:
    """Log returns in per cent. The fall over Athens's closure of 2015 is real, and is kept."""
    with warnings.catch_warnings():
        closure = "the prices have a gap from 2015-06-26 to 2015-08-03, whose"
        warnings.filterwarnings("ignore", closure, VarnotesWarning)
        return 100 * log_returns(prices)


def moments(returns: pd.Series, names: str) -> dict[str, float]:
    """The named rows of `describe`, ``observations``, ``kurtosis`` or Jarque and Bera's test."""
    found, test = dict(describe(returns).iloc[:, 0]), jarque_bera(returns)
    found |= {"observations": len(returns), "kurtosis": found["excess_kurtosis"] + 3}
    found |= {"maximum": found["max"], "minimum": found["min"]}
    found |= {"jarque_bera": test.statistic, "jarque_bera_pvalue": test.pvalue}
    return {name: found[name] for name in names.split()}


def coverage(hits: Data, level: float, names: str) -> dict[str, float]:
    """The named counts, ``rate`` in per cent, and chi-squared tests with their p-values.

    As in the studies, the tests take no account of overlap.
    """
    hits = np.asarray(hits)
    found = {"days": len(hits), "expected": len(hits) * (1 - level)}
    found |= {"violations": hits.sum(), "rate": 100 * hits.mean()}
    for name, test in {
        "kupiec": kupiec(hits, level),
        "independence": independence(hits),
        "conditional_coverage": conditional_coverage(hits, level),
    }.items():
        found |= {name: test.statistic, f"{name}_pvalue": test.pvalue}
    return {name: found[name] for name in names.split()}


def forecast_flagged(
    returns: pd.Series, methods: Mapping[str, Method | str], **options: Any
) -> dict[str, Forecast]:
    """`forecast_all` for a study whose tables count the flagged days, in place of a warning."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".* flagged in status", VarnotesWarning)
        return forecast_all(returns, methods, progress=False, **options)


def restated(forecast: Forecast, change: Callable[[Forecast], dict[str, Any]]) -> Forecast:
    """The same days and losses, with the arguments of `Forecast` that ``change`` gives.

    It is called for each level and side, and gives at least the ``var``. The ES and tomorrow's
    figures are blank unless it gives them too.
    """
    kept = "horizon overlap method name window mean volatility status params"
    parts = []
    for one in forecast.split():
        given = {key: getattr(one, key) for key in kept.split()} | change(one)
        parts.append(Forecast(one.loss, level=one.levels[0], side=one.sides[0], **given))
    return Forecast.join(parts)


def with_var(forecast: Forecast, var: Any, **labels: Any) -> Forecast:
    """The same days and losses with another VaR: one a date, or a column for each level."""
    columns = dict(zip(forecast.levels, np.atleast_2d(np.asarray(var).T), strict=True))
    return restated(forecast, lambda one: {"var": columns[one.levels[0]], **labels})


def with_mean(forecast: Forecast, returns: pd.Series, mean: Any, tomorrow: float) -> Forecast:
    """Put another ``mean`` by date, and one for ``tomorrow``, in place of a constant one."""
    assert forecast.window
    assert forecast.method.mean != "ar1"
    # A forecast does not tell its mean for tomorrow, so the last window is fitted again.
    last = fit(returns.iloc[-forecast.window :], forecast.method).params.get("mu", 0.0)

    def change(one: Forecast) -> dict[str, Any]:
        sign, (var, es, status) = SIGNS[one.sides[0]], one.tomorrow.iloc[0]
        shift, step = sign * (mean - one.mean), sign * (tomorrow - last)
        ahead = SimpleNamespace(var=lambda _: var + step, es=lambda _: es + step, status=status)
        return {"var": one.var + shift, "es": one.es + shift, "mean": mean, "tomorrow": ahead}

    return restated(forecast, change)


def without_mean(forecast: Forecast, returns: pd.Series) -> Forecast:
    """The mean of these returns is estimated, but left out of the VaR."""
    return with_mean(forecast, returns, 0.0, 0.0)


def unscaled_t(forecast: Forecast) -> Forecast:
    """The quantile of a t or skewed t is read from the tables, and not scaled to unit variance.

    That widens the VaR about the mean by sqrt(nu / (nu - 2)), except on days that fell back.
    """

    def change(one: Forecast) -> dict[str, Any]:
        drift, nu = SIGNS[one.sides[0]] * one.mean, one.params["nu"]
        factor = ((nu / (nu - 2)) ** 0.5).mask(one.status.str.contains("fell back"), 1)
        var, es = (drift + factor * (figure - drift) for figure in (one.var, one.es))
        return {"var": var, "es": es if es.notna().any() else None}

    return restated(forecast, change)
