"""What a release offers: names, arguments, flags, pages and results.

``python tests/promises/surface.py NAME`` records the present one as ``NAME.json`` in this folder.
A record is never edited afterwards.
"""

import argparse
import inspect
import json
import re
import sys
from pathlib import Path

import varnotes as vn
from varnotes import cli

ROOT = Path(__file__).parents[2]
VOLATILITIES = ["constant", "ewma", "arch", "garch", "igarch", "gjr", "egarch", "aparch", "figarch"]
TAILS = ["normal", "t", "skewt", "ged", "empirical", "gpd", "hill"]
ALIASES = ["hs", "vc", "riskmetrics", "awhs", "vwhs", "fhs"]


def arguments(function):
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def examples():
    """One of each kind of result, since some attributes exist only on an instance."""
    prices = vn.example("us_stocks")[["KO", "XOM"]]["2019":]
    returns, portfolio = vn.log_returns(prices), vn.Portfolio(prices)
    fit = vn.fit(returns["KO"], "vc")
    return [
        fit, fit.tail(), fit.method, vn.simulate_gbm(0, 0.01), portfolio, portfolio.risk(),
        vn.forecast(returns["KO"], "hs"), vn.forecast(returns, "hs"), vn.kupiec([0, 1], 0.99),
        vn.compare(returns["KO"], ["hs", "vc"], window=500), vn.var_interval(returns["KO"]),
        vn.report(prices["KO"], methods=["vc"]), vn.study("sp500"),
        *(getattr(vn, name)() for name in re.findall(r"autoclass:: (\w+)\n", section())),
    ]  # fmt: skip


def manual():
    return (ROOT / "book/reference/api.md").read_text("utf-8")


def section():
    return manual().partition("## Volatilities")[2].partition("## Simulation")[0]


def names():
    """The arguments of each function, class and method, and None for any other name."""
    found = {"PALETTE": None}
    for name, hidden in re.findall(r"(?m)^\.\. auto\w+:: (\w+)(\(\))?", manual()):
        thing = getattr(vn, name)
        error = isinstance(thing, type) and issubclass(thing, Exception)
        found[name] = None if hidden or error else arguments(thing)
    for example in examples():
        kind = type(example)
        ours = [vars(base) for base in kind.__mro__ if base.__module__.startswith("varnotes")]
        for name in {name for space in [vars(example), *ours] for name in space if name[0] != "_"}:
            member = getattr(kind, name, None)
            found[f"{kind.__name__}.{name}"] = (
                arguments(member) if inspect.isfunction(member) else None
            )
    return dict(sorted(found.items()))


def flags():
    """For each command and flag: how many values it takes, which, and whether it is required."""
    parser = cli._parser()
    (commands,) = (a.choices for a in parser._actions if isinstance(a, argparse._SubParsersAction))
    return {
        f"{name} {flag}": [action.nargs, action.choices and list(action.choices), action.required]
        for name, command in {"varnotes": parser, **commands}.items()
        for action in command._actions
        for flag in action.option_strings or [action.metavar] * (command is not parser)
    }


def pages():
    return re.findall(r"(?:root|file): (\S+)", (ROOT / "_toc.yml").read_text("utf-8"))


def results():
    """Figures from each part of the package, on bundled prices."""
    returns = 100 * vn.log_returns(vn.example("sp500"))["2016":"2020-04"]
    found = {}
    methods = [f"{v}-t" for v in VOLATILITIES] + [f"gjr-{tail}" for tail in TAILS] + ALIASES
    for method in methods:
        f = vn.forecast(returns, method, side="short")
        found[method] = [f.var.mean(), f.es.mean(), f.pit.mean(), f.tomorrow["var"].item()]
    for scaling in ("paths", "sqrt"):
        f = vn.forecast(returns, "fhs", horizon=5, scaling=scaling, overlap=False)
        found[scaling] = [f.loss.mean(), f.var.mean(), f.es.mean(), f.pit.mean()]
    fit = vn.fit(returns, "gjr-skewt")
    found["fit"] = [*fit.params, *fit.std_errors, fit.loglik, fit.aic, fit.bic, fit.half_life]
    paths = vn.simulate(fit, 10)
    found["simulate"] = [paths.var(), paths.es(), paths.var_error()]
    table = vn.compare(returns, ["hs", "vwhs"], window=250)
    found["compare"] = table.to_numpy().ravel().tolist()
    found["backtest"] = vn.backtest(table.forecasts["vwhs"])["finite_pvalue"].tolist()
    portfolio = vn.Portfolio(vn.example("us_stocks"), {"KO": 0.7, "XOM": 0.5, "JPM": -0.2})
    for method, options in [
        ("vc", {}), ("vc", {"decay": 0.94, "nu": 5}), ("hs", {}), ("hs", {"horizon": 10}),
        ("mc", {"linear": True}), ("mc", {"nu": 5, "horizon": 3}),
    ]:  # fmt: skip
        risk = portfolio.risk(method, window=750, **options)
        parts = risk.to_frame().to_numpy().ravel()
        found[f"portfolio {method} {options}"] = [risk.var, risk.es, *parts]
    return {name: [float(f"{x:.7g}") for x in values] for name, values in found.items()}


if __name__ == "__main__":
    record = {"names": names(), "flags": flags(), "pages": dict.fromkeys(pages())}
    parts = [
        f'"{part}": {{\n'
        + ",\n".join(f"{json.dumps(key)}: {json.dumps(value)}" for key, value in rows.items())
        + "\n}"
        for part, rows in (record | {"results": results()}).items()
    ]
    Path(__file__).with_name(f"{sys.argv[1]}.json").write_text("{" + ",\n".join(parts) + "}\n")
