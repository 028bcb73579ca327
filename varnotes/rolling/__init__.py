"""Forecasts made day after day, each from the returns before it."""

from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from varnotes._base.checks import Data, as_returns, day, percent
from varnotes._base.errors import warn
from varnotes.batch import _is_many, _run_many
from varnotes.fitting._health import OK, check_length
from varnotes.fitting._problem import Problem
from varnotes.methods import Method, _as_method
from varnotes.rolling._engine import estimate, roll
from varnotes.rolling._plan import make_plan
from varnotes.rolling.result import Forecast
from varnotes.tails import Empirical

__all__ = ["Forecast", "forecast"]


def forecast(
    returns: Data | Mapping[Any, Data],
    method: Method | str,
    level: float | Sequence[float] = 0.99,
    window: int | None = 1000,
    side: str | Sequence[str] = "long",
    horizon: int = 1,
    refit_every: int = 1,
    start: Any = None,
    *,
    scaling: str = "paths",
    overlap: bool = True,
    paths: int | None = None,
    seed: int = 0,
    progress: bool | None = None,
    n_jobs: int | None = None,
) -> Forecast | Any:  # a Batch for many series; Any spares the usual caller a check
    """Forecast VaR and ES for each date from the returns before it, and for tomorrow.

    Parameters
    ----------
    returns
        Log returns in any unit, oldest first. The results are positive losses in that unit.
        A DataFrame of several series, or a dict of them, gives a :class:`Batch` of forecasts.
    method
        ``"<volatility>-<tail>"``, an alias or a :class:`Method`.
    level, side
        One or several of each, such as ``[0.95, 0.99]`` and ``["long", "short"]``. All share one
        set of fits.
    window
        The number of past days to use. ``None`` uses all, from 250 days or from ``start``.
    horizon
        The loss dated t is that over this many days, beginning with t.
    refit_every
        The days between estimates of the parameters and the tail. The volatility is brought up to
        date every day.
    start
        The first date to forecast; by default the first with a full window.
    scaling
        How to look beyond one day: ``"paths"`` simulates the method, and ``"sqrt"`` multiplies the
        one-day figures by the square root of the horizon.
    overlap
        Whether a period begins every day, or only when the one before has ended.
    paths, seed
        The paths for each date (5,000 by default) and their seed. Giving ``paths`` evaluates a
        one-day forecast by Monte Carlo too.
    progress
        Whether to show a progress bar. By default long work shows one in a terminal or a notebook.
    n_jobs
        The number of processes that share many series; -1 is one for each core. Inside
        ``joblib.parallel_config(backend="dask")`` they go to your Dask cluster instead.

    Examples
    --------
    >>> import varnotes as vn
    >>> returns = vn.log_returns(vn.example("sp500"))
    >>> f = vn.forecast(returns, "hs", level=0.99, window=250, start="2020-01-01")
    >>> int(f.hits["2020"].sum())
    8
    """
    options: dict[str, Any] = {
        "level": level, "window": window, "side": side, "horizon": horizon, "start": start,
        "refit_every": refit_every, "scaling": scaling, "overlap": overlap, "paths": paths,
        "seed": seed,
    }  # fmt: skip
    if _is_many(returns, n_jobs):
        work = partial(forecast, method=_as_method(method), progress=False, **options)
        return _run_many(work, returns, n_jobs, progress)
    return _forecast_all(returns, [method], progress=progress, **options)[0]


def _forecast_all(returns: Any, methods: Iterable[Method | str], **options: Any) -> list[Forecast]:
    """Forecast by several methods. Those with the same likelihood share their fits."""
    series, checked = as_returns(returns), [_as_method(method) for method in methods]
    values, plan = series.to_numpy(copy=True), make_plan(series.index, **options)
    dates, shortest = series.index[plan.days[:-1]].rename("date"), plan.window or int(plan.days[0])
    problems, highest = [Problem(method) for method in checked], max(plan.levels)
    for method, problem in zip(checked, problems, strict=True):
        check_length(method, problem, shortest)
        if isinstance(method.tail, Empirical) and shortest * (1 - highest) < 1 - 1e-8:
            warn(
                f"{shortest} days are too few for an empirical {percent(highest)} VaR, which is "
                f"then their largest loss; use a window of {1 / (1 - highest):,.0f} or more"
            )
    fits: dict[Any, np.ndarray] = {}
    forecasts = []
    for method, problem in zip(checked, problems, strict=True):
        likelihood = problem.volatility, problem.density, frozenset(problem.held.items())
        if likelihood not in fits:
            fits[likelihood] = estimate(problem, values, plan, str(method))
        figures = roll(method, problem, fits[likelihood], values, plan)
        _report(method, figures["status"], dates)
        params = pd.DataFrame(fits[likelihood][:-1], dates, problem.names)[method._names]
        name = None if series.name is None else str(series.name)
        settings = plan.levels, plan.sides, plan.window, plan.horizon, plan.overlap
        forecasts.append(Forecast(method, name, *settings, params, figures))
    return forecasts


def _report(method: Method, status: np.ndarray, dates: pd.Index) -> None:
    """Count the flagged forecasts in one warning."""
    kinds = []
    for text in sorted(set(status.flat) - {OK}):
        rows = np.flatnonzero((status == text).any(axis=1))
        first = day(dates[rows[0]]) if rows[0] < len(dates) else "tomorrow"
        kinds.append(f'{len(rows):,} "{text}" (the first for {first})')
    if kinds:
        count = f"{(status != OK).any(axis=1).sum():,} of {len(status):,}"
        warn(f"{count} forecasts by {method} are flagged in status: {', '.join(kinds)}")
