"""The nine methods: as the published figures imply them, with the t scaled, and corrected."""

import numpy as np
import pandas as pd

from varnotes.apps.studies._slips import forecast_all, unscaled_t, with_var, without_mean
from varnotes.core.forecast import Forecast
from varnotes.estimate.method import Method
from varnotes.models.empirical import Empirical

LEVELS = [0.95, 0.99]

_SIMPLE = {"HS": Method("constant", Empirical(rule="hazen")), "MA": Method("constant", "normal")}
_FITTED = {
    "GARCH-N": Method("garch", "normal", "ar1"),
    "GARCH-t": Method("garch", "t", "ar1"),
    "EGARCH-N": Method("egarch", "normal", "ar1"),
    "EGARCH-t": Method("egarch", "t", "ar1"),
}
#: Not in the study: asymmetric volatility with a tail that is free to be skewed.
_ADDED = {
    "EGARCH-FHS": Method("egarch", "empirical", "ar1"),
    "GJR-FHS": Method("gjr", "empirical", "ar1"),
    "GJR-skewt": Method("gjr", "skewt", "ar1"),
}


def windowed(returns: pd.Series, start: pd.Timestamp) -> dict[str, Forecast]:
    """Historical simulation and the moving average, over 100 and 250 days."""
    made = {
        window: forecast_all(returns, _SIMPLE, level=LEVELS, window=window, start=start)
        for window in (100, 250)
    }
    return {f"HS-{window}": pair["HS"] for window, pair in made.items()} | {
        f"MA-{window}": without_mean(pair["MA"]) for window, pair in made.items()
    }


def forecasts(returns: pd.Series, start: pd.Timestamp) -> dict[str, dict[str, Forecast]]:
    """By run and method. The models' window is as long as the sample before ``start``.

    The runs are ``published``; ``scaled``, which differs from it only in the t quantile; and
    ``corrected``, in which each model's mean enters its volatility and its VaR.
    """
    window = int((returns.index < start).sum())
    methods = {"EWMA": Method("ewma", "normal"), **_FITTED, **_ADDED}
    corrected = windowed(returns, start)
    corrected |= forecast_all(returns, methods, level=LEVELS, window=window, start=start)
    scaled = {
        name: on_raw_returns(made, returns) if name in _FITTED else made
        for name, made in corrected.items()
        if name not in _ADDED
    }
    published = scaled | {name: unscaled_t(scaled[name]) for name in ("GARCH-t", "EGARCH-t")}
    return {"published": published, "scaled": scaled, "corrected": corrected}


def on_raw_returns(forecast: Forecast, returns: pd.Series) -> Forecast:
    """Estimate with a mean, then forecast as if it were zero (the study's equations 23, 39, 42).

    Returns take the place of shocks in the variance's recursion, and the VaR has no mean.
    """
    problem = Method(forecast.method.volatility, forecast.method.tail, "zero")._problem()
    thetas = forecast.params.assign(mu=0.0, ar1=0.0)[problem.names].to_numpy().copy()
    lasts = returns.index.get_indexer(forecast.params.index).astype(np.int64)
    firsts = lasts - (forecast.window or lasts)
    volatility = problem.filter(thetas, returns.to_numpy(copy=True), firsts, lasts)[1]
    centred = without_mean(forecast)
    parts = [centred.select(level) for level in forecast.levels]
    return with_var(centred, np.column_stack([f.var * volatility / f.volatility for f in parts]))
