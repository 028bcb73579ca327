"""The nine methods, as the published figures imply them and as the thesis describes them."""

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from varnotes._base.checks import Array
from varnotes.apps.studies._slips import forecast_all, with_var
from varnotes.core.forecast import Forecast
from varnotes.estimate.method import Method, fit
from varnotes.models.densities import Normal, StudentT
from varnotes.models.empirical import Empirical

WINDOW, LEVELS, DECAY, NU = 1000, (0.95, 0.99), 0.94, 5
METHODS = [
    "HS", "HS-EWMA", "HS-GARCH", "HS-GARCH-t", "VC", "VC-t", "VC-EWMA", "VC-GARCH", "VC-GARCH-t",
]  # fmt: skip

_RULE = Empirical(rule="higher")  # the 50th and the 10th largest of 1,000 losses
_CELLS = {
    "HS": Method("constant", _RULE),
    "HS-EWMA": Method("ewma", _RULE),
    "HS-GARCH": Method("garch", _RULE, "zero"),
    "VC": Method("constant", "normal", "zero"),
    "VC-EWMA": Method("ewma", "normal"),
    "VC-GARCH": Method("garch", "normal", "zero"),
    "VC-GARCH-t": Method("garch", "t", "zero"),
}


def volatilities(
    windows: Array, omega: Array | float, alpha: Array | float, beta: Array | float
) -> Array:
    """GARCH volatility on each day of each window and the day after, from the window's variance."""
    variances = [windows.var(axis=1, ddof=1)]
    for returns in windows.T:
        variances.append(omega + alpha * returns**2 + beta * variances[-1])
    return np.sqrt(variances).T


def corrected(returns: pd.Series) -> dict[str, Forecast]:
    """Each window ends the day before its forecast, and each t is a t of unit variance."""
    made = forecast_all(returns, _CELLS, level=LEVELS, window=WINDOW)

    # The thesis takes the t's scale from the window's variance, not from a likelihood.
    t, vc = StudentT(nu=NU), made["VC"]
    var = np.outer(vc.select(0.99).volatility, [t.var(level) for level in LEVELS])
    made["VC-t"] = with_var(vc, var)._but(method=Method("constant", t, "zero"))

    # Residuals from a fit by the t likelihood, where the package's two steps use the normal's.
    garch_t, windows = made["VC-GARCH-t"], sliding_window_view(returns, WINDOW)[:-1]
    sigma = volatilities(windows, *garch_t.params[["omega", "alpha", "beta"]].to_numpy().T)
    quantiles = np.quantile(-windows / sigma[:, :-1], LEVELS, axis=1, method="higher")
    made["HS-GARCH-t"] = with_var(garch_t, (sigma[:, -1] * quantiles).T)
    return {name: made[name] for name in METHODS}


def as_published(
    returns: pd.Series, fits: dict[str, Forecast]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The VaR by date, method and level when each window ends on the day that it forecasts.

    The second table is the filtered simulations' VaR if only their newest scenario is kept.
    """
    windows, last = sliding_window_view(returns, WINDOW), returns.iloc[-WINDOW:]
    sigmas = {"EWMA": volatilities(windows, 0, 1 - DECAY, DECAY)}
    for name in ("GARCH", "GARCH-t"):
        # The same windows were fitted for the day after, all but the last.
        daily = fits[f"VC-{name}"]
        params = pd.concat([daily.params, fit(last, daily.method).params.to_frame().T])
        sigmas[name] = volatilities(windows, *params[["omega", "alpha", "beta"]].to_numpy().T)

    var, collapsed, deviation = {}, {}, windows.std(axis=1, ddof=1)
    for level in LEVELS:
        normal, unscaled_t = Normal().var(level), StudentT(NU).var(level) * np.sqrt(NU / (NU - 2))
        var["HS", level] = np.quantile(-windows, level, axis=1)
        var["VC", level], var["VC-t", level] = normal * deviation, unscaled_t * deviation
        for name, sigma in sigmas.items():
            today = sigma[:, [WINDOW - 1]]
            scenarios = -windows * (today / sigma[:, :WINDOW])
            var[f"VC-{name}", level] = normal * today[:, 0]
            var[f"HS-{name}", level] = np.quantile(scenarios, level, axis=1)
            if name != "EWMA":
                collapsed[f"HS-{name}", level] = np.quantile(scenarios[:, -1:], level, axis=1)
    days = returns.index[WINDOW - 1 :]
    return pd.DataFrame(var, days)[METHODS], pd.DataFrame(collapsed, days)
