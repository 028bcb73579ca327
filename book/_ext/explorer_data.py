"""Write the explorer page's numbers: ``python explorer_data.py FOLDER``.

Each series, method and window gets one small script, which the page loads when it is chosen.
Scripts, unlike JSON, also load when the site is opened from disk.
"""

import itertools
import json
import shutil
import sys
from importlib.resources import files
from pathlib import Path
from typing import Any

import pandas as pd

import varnotes as vn

FIRST_DAY = "2007-01-01"
SERIES = {"sp500": "S&P 500", "JPM": "JPMorgan Chase", "KO": "Coca-Cola"}
METHODS = {
    "hs": "Historical simulation",
    "vc": "Variance-covariance",
    "riskmetrics": "RiskMetrics",
    "garch-normal": "GARCH, normal tail",
    "garch-t": "GARCH, t tail",
    "gjr-t": "GJR, t tail",
    "fhs": "Filtered historical simulation",
}
LEVELS = {0.95: "95%", 0.975: "97.5%", 0.99: "99%"}
WINDOWS = {250: "250 days", 500: "500 days", 1000: "1,000 days"}
TESTS = {
    "kupiec": "Kupiec",
    "independence": "Independence",
    "conditional_coverage": "Conditional coverage",
    "dynamic_quantile": "Dynamic quantile",
}


def results(returns: pd.Series, method: str, window: int) -> dict[str, Any]:
    """The VaR, the violations and the tests at each level."""
    every = vn.forecast(returns, method, list(LEVELS), window, start=FIRST_DAY, progress=False)
    found = {}
    for level in LEVELS:
        forecast = every.select(level=level)
        tests = vn.backtest(forecast, tests=list(TESTS)).rename(index=TESTS)
        yearly = forecast.hits.groupby(forecast.hits.index.year).agg(["sum", "size"])
        found[str(level)] = {
            "var": forecast.var.round(3).tolist(),
            "hits": forecast.hits.to_numpy().nonzero()[0].tolist(),
            "expected": (1 - level) * len(forecast.hits),
            "average": forecast.var.mean(),
            "years": yearly.index.tolist(),
            "yearlyHits": yearly["sum"].tolist(),
            "yearlyExpected": ((1 - level) * yearly["size"]).round(2).tolist(),
            "tests": list(tests[["statistic", "finite_pvalue", "verdict"]].itertuples(name=None)),
        }
    return found


def write_data(folder: Path) -> None:
    def write(name: str, value: object) -> None:
        text = json.dumps(value, separators=(",", ":"))
        (folder / f"{name}.js").write_text(f'(window.explorerData ??= {{}})["{name}"] = {text};\n')

    folder.mkdir(parents=True, exist_ok=True)
    shutil.copy(str(files("plotly") / "package_data/plotly.min.js"), folder)
    prices = vn.example("us_stocks").assign(sp500=vn.example("sp500"))
    returns = {name: 100 * vn.log_returns(prices[name]) for name in SERIES}
    for name, method, window in itertools.product(SERIES, METHODS, WINDOWS):
        write(f"{name}-{method}-{window}", results(returns[name], method, window))
    losses = -pd.DataFrame(returns).loc[FIRST_DAY:].round(3)
    menus = {"series": SERIES, "method": METHODS, "level": LEVELS, "window": WINDOWS}
    index = {
        "menus": {name: list(choices.items()) for name, choices in menus.items()},
        "dates": losses.index.strftime("%Y-%m-%d").tolist(),
        "losses": losses.to_dict("list"),
        "palette": dict(vn.PALETTE),
    }
    write("index", index)


if __name__ == "__main__":
    write_data(Path(sys.argv[1]))
