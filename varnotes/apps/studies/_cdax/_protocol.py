"""The study's periods and its twenty-four methods, in their standard forms."""

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from varnotes.apps.studies._slips import forecast_all
from varnotes.core.forecast import Forecast
from varnotes.estimate.fitted import Fit
from varnotes.estimate.method import Method
from varnotes.estimate.simulation import simulate_gbm
from varnotes.models.densities import StudentT

LEVEL = 0.95
WHOLE, CALM, CRISIS = "2003-2013", "2003-2007", "2008-2013"
#: The days of the study's own file in each period (Appendix B).
DAYS = {WHOLE: 2823, CALM: 1292, CRISIS: 1531}

WINDOWS = {f"HS-{days}": days for days in (100, 250, 500)}
FITTED = {"RiskMetrics": Method("ewma")} | {
    f"{model}-{label}": Method(model.lower(), tail)
    for model in ("GARCH", "IGARCH", "FIGARCH", "EGARCH", "GJR", "APARCH")
    for label, tail in {"N": "normal", "t": "t", "skewt": "skewt"}.items()
}
#: The study gives no settings for its simulations. These are the plainest that fit its text.
SIMULATED = {"MC-N": Method("constant"), "MC-t": Method("constant", StudentT("kurtosis"))}
METHODS = [*WINDOWS, *FITTED, *SIMULATED]


def years(sample: str) -> slice:
    """The dates of a period such as 2003-2007."""
    return slice(*sample.split("-"))


def own_day_var(losses: pd.Series, window: int) -> pd.Series:
    """Historical simulation on a window that ends with the very day whose loss it is to bound.

    The VaR is the k-th largest loss, where k is 5% of the window, rounded down.
    """
    ordered = np.sort(sliding_window_view(losses.to_numpy(), window))
    return pd.Series(ordered[:, -(window // 20)], losses.index[window - 1 :])


def fitted_var(fit: Fit) -> pd.Series:
    """The VaR of each day of a fit's own sample."""
    return fit.volatility * fit.tail().var(LEVEL) - fit.mean


def simulated_var(fit: Fit) -> pd.Series:
    """One VaR for the whole sample, by geometric Brownian motion with the fit's moments."""
    mean, variance = fit.params["mu"], fit.params["omega"]
    paths = simulate_gbm(mean + variance / 2, variance**0.5, nu=fit.params.get("nu"), paths=200_000)
    return pd.Series(paths.var(LEVEL), fit.returns.index)


def out_of_sample(returns: pd.Series) -> dict[str, Forecast]:
    """Every method's forecasts from 2003 on. All but historical simulation use 1,000 days."""
    options = {"level": LEVEL, "start": "2003-01-01"}
    made: dict[str, Forecast] = {}
    for label, window in WINDOWS.items():
        made |= forecast_all(returns, {label: "hs"}, window=window, **options)
    made |= forecast_all(returns, FITTED, **options)
    return made | forecast_all(returns, SIMULATED, paths=5000, **options)
