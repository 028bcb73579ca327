"""The eight methods, and the spreadsheet's ways that the published figures imply."""

import math
from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from varnotes.apps.studies._slips import forecast_all, with_var, without_mean
from varnotes.backtests.clustering import independence
from varnotes.backtests.coverage import _loglik
from varnotes.core.forecast import Forecast
from varnotes.estimate.method import Method
from varnotes.models.densities import Normal, StudentT
from varnotes.models.empirical import Empirical
from varnotes.models.pareto import GPD
from varnotes.models.tail import Tail

LEVEL, THRESHOLD, HORIZON = 0.99, 2, 10


def as_exported(prices: pd.Series) -> pd.Series:
    """The OMX closes as the exchange's own download, the study's source, has them.

    That file lacks one trading day, and repeats Friday's close on two days of a weekend.
    """
    dates = prices.index.drop(pd.to_datetime(["2008-03-17"]))
    return prices.reindex(dates.union(pd.to_datetime(["2009-07-19", "2009-07-25"])), method="ffill")


def methods(sample: pd.Series) -> dict[str, Method]:
    """The eight methods. EWMA is taken about the mean of the first window, ``sample``."""
    pairs: dict[tuple[str, str], Tail] = {
        ("HS", "VWHS"): Empirical("linear"),
        ("Normal", "Normal EWMA"): Normal(),
        ("t", "t EWMA"): StudentT("kurtosis"),
        ("POT", "Conditional POT"): GPD(THRESHOLD, xi=0),
    }
    made = {}
    for (plain, conditional), tail in pairs.items():
        made[plain] = Method("constant", tail)
        made[conditional] = Method("ewma", tail, "constant", fixed={"mu": sample.mean()})
    return made


def one_day(returns: pd.Series, window: int) -> dict[str, Forecast]:
    """The forecasts without slips.

    The POT tails are fitted once, and all four normal and t methods add the rolling mean.
    """
    eight = methods(returns.iloc[:window])
    once = {name: eight.pop(name) for name in ("POT", "Conditional POT")}
    options: dict[str, Any] = {"level": LEVEL, "window": window}
    made = forecast_all(returns, eight, **options)
    mean = made["Normal"]._figures["mean"]
    for name in "Normal EWMA", "t EWMA":
        centred = without_mean(made[name])
        moved = {key: centred._figures[key] - mean for key in ("var", "es")}
        made[name] = centred._but(_figures=centred._figures | moved | {"mean": mean})
    return made | forecast_all(returns, once, refit_every=len(returns), **options)


def t_multiplier(nu: pd.Series, *, whole: bool) -> pd.Series:
    """The quantile of the unit-variance t. Excel's T.INV takes the ``whole`` part of nu."""
    return ((nu - 2) / nu) ** 0.5 * stdtrit(nu // 1 if whole else nu, LEVEL)


def with_slips(
    made: dict[str, Forecast], returns: pd.Series, slips: Collection[str], calendar: pd.Index
) -> dict[str, Forecast]:
    """The one-day forecasts with some of three departures.

    ``"whole"`` reads the t quantile at whole degrees of freedom. ``"kurtosis"`` gives t EWMA the
    degrees of freedom of the raw returns. ``"monthly"`` holds the volatility of VWHS through each
    month of ``calendar``, which has a date for every forecast.
    """
    made, dates = dict(made), made["t"].var.index
    nu = 4 + 6 / returns.rolling(len(returns) - len(dates)).kurt().shift().loc[dates]
    quantile = t_multiplier(nu, whole="whole" in slips)
    for name in ["t"] * ("whole" in slips) + ["t EWMA"] * ("kurtosis" in slips):
        made[name] = with_var(made[name], made[name].volatility * quantile - made[name].mean)
    if "monthly" in slips:
        daily, months = made["VWHS"], pd.DatetimeIndex(calendar).strftime("%Y-%m").to_numpy()
        stale = daily.volatility.groupby(months).transform("first") / daily.volatility
        made["VWHS"] = with_var(daily, (daily.var + daily.mean) * stale - daily.mean)
    return made


def ten_days(made: dict[str, Forecast], returns: pd.Series) -> dict[str, Forecast]:
    """The square-root rule. The normal and t methods multiply their mean by the horizon itself."""
    root, options = math.sqrt(HORIZON), {"horizon": HORIZON, "scaling": "sqrt"}
    scaled = {}
    for name, daily in made.items():
        parametric = not isinstance(daily.method.tail, Empirical | GPD)
        var = root * daily.var - parametric * (HORIZON - root) * daily.mean
        frame = forecast_all(returns, {name: daily.method}, window=daily.window, **options)[name]
        scaled[name] = with_var(frame, var.loc[frame.var.index])
    return scaled


def independence_over_all_days(hits: np.ndarray) -> float:
    """The study's equation 27: its null likelihood counts n days, against n - 1 transitions."""
    later = hits[1:]
    first_day = _loglik(later.sum(), len(later)) - _loglik(hits.sum(), len(hits))
    return independence(hits).statistic + 2 * float(first_day)
