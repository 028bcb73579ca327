"""Forecasts that share their fits, and the departures from them that published figures imply."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from varnotes._base.checks import SIGNS
from varnotes.core.forecast import Forecast
from varnotes.estimate import forecasts
from varnotes.estimate.method import Method


def forecast_all(
    returns: pd.Series, methods: Mapping[str, Method | str], **options: Any
) -> dict[str, Forecast]:
    """A forecast for each label. Levels, sides and two-step tails share one set of fits."""
    return forecasts.forecast_all(returns, methods, None, **{"progress": False} | options)


def _by_day(values: ArrayLike) -> np.ndarray:
    """A number, one a date, or one a date and level, on the axes of date, side and level."""
    array = np.asarray(values, dtype=float)
    if array.ndim == 0:
        return array
    return np.append(array, array[-1:] * np.nan, axis=0).reshape(len(array) + 1, 1, -1)


def _drift(forecast: Forecast) -> np.ndarray:
    """The mean's part in the VaR."""
    return forecast._figures["mean"] * np.array([SIGNS[side] for side in forecast.sides])[:, None]


def _restated(forecast: Forecast, var: np.ndarray, es: Any = np.nan) -> Forecast:
    old = forecast._figures
    blank = np.zeros_like(old["var"])
    new = {"var": var + blank, "es": es + blank, "pit": old["pit"] * np.nan}
    return forecast._but(_figures=old | new)


def with_var(forecast: Forecast, var: ArrayLike) -> Forecast:
    """The same days and losses with another VaR: one a date, or a column for each level."""
    return _restated(forecast, _by_day(var))


def without_mean(forecast: Forecast) -> Forecast:
    """The mean is estimated, but left out of the VaR."""
    old, drift = forecast._figures, _drift(forecast)
    restated = _restated(forecast, old["var"] - drift, old["es"] - drift)
    restated._figures["mean"] = np.zeros_like(old["mean"])
    return restated


def unscaled_t(forecast: Forecast, nu: ArrayLike | None = None) -> Forecast:
    """The quantile of a t or skewed t is read from the tables, and not scaled to unit variance.

    That widens the VaR about the mean by sqrt(nu / (nu - 2)). ``nu`` is the fitted one by default.
    """
    old, drift = forecast._figures, _drift(forecast)
    degrees = _by_day(forecast.params["nu"] if nu is None else nu)
    replaced = np.char.find(old["status"].astype(str), "fell back") >= 0
    factor = np.where(replaced, 1, np.sqrt(degrees / (degrees - 2)))
    return _restated(forecast, *(drift + factor * (old[key] - drift) for key in ("var", "es")))
