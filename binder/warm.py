"""Compile the package's loops and build the font cache, so that no reader waits for either."""

import warnings

import matplotlib.pyplot  # noqa: F401

import varnotes as vn
from varnotes.models.tails._base import TAILS
from varnotes.models.volatility._base import VOLATILITIES

warnings.simplefilter("ignore", vn.VarnotesWarning)
returns = vn.log_returns(vn.example("sp500")).iloc[-1020:]
methods = [f"{volatility}-t" for volatility in VOLATILITIES]
methods += [f"{volatility}-{tail}" for volatility in ("constant", "garch") for tail in TAILS]
for method in [*methods, "awhs", "vwhs", "riskmetrics"]:
    vn.forecast(returns, method)
    vn.simulate(vn.fit(returns, method), horizon=2, paths=1000)
vn.backtest(vn.forecast(returns, "garch-t", window=500))
