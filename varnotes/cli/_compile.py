"""Compile the models now, so that no later forecast waits for it.

Otherwise each is compiled when it is first used. Either way the result is kept on disk.
"""

import argparse
import warnings

_VOLATILITIES = ["constant", "garch", "gjr", "egarch", "aparch", "figarch"]
_TAILS = ["normal", "skewt", "ged"]
#: Between them, these run every compiled loop.
_METHODS = [
    *(f"{volatility}-t" for volatility in _VOLATILITIES),
    *(f"garch-{tail}" for tail in _TAILS),
    *("vc", "hs", "awhs", "fhs", "garch-gpd"),
]


def configure(parser: argparse.ArgumentParser) -> None:
    """The command has no flags."""


def run(args: argparse.Namespace) -> int:
    import varnotes as vn

    returns = vn.log_returns(vn.example("sp500")).iloc[-300:]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", vn.VarnotesWarning)
        for method in _METHODS:
            vn.forecast(returns, method, window=250, progress=False)
            vn.simulate(vn.fit(returns, method), horizon=2, paths=1000)
    print("The models are compiled.")
    return 0
