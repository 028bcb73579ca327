"""What the page says of the data: its checks, its stylized facts and a portfolio's parts."""

import math
from typing import Any

import numpy as np
import pandas as pd

from varnotes._base.errors import InputError
from varnotes.apps.reporting._analysis import YEAR
from varnotes.apps.reporting._subject import Subject
from varnotes.apps.reporting._words import counted, date, number, per_cent
from varnotes.diagnostics.battery import diagnose
from varnotes.diagnostics.distribution import describe
from varnotes.portfolio.portfolio import Portfolio

#: The tests that the page shows, by their row in ``diagnose``.
_TESTS = {
    "jarque_bera": "Jarque-Bera",
    "adf": "Augmented Dickey-Fuller",
    "ljung_box": "Ljung-Box, 10 lags",
    "ljung_box_squared": "Ljung-Box on squares, 10 lags",
    "arch_lm": "ARCH-LM, 10 lags",
    "sign_bias": "Engle-Ng sign bias",
}


def checks(subject: Subject) -> dict[str, str]:
    """The figures from which a reader can tell whether the right data were read."""
    returns, prices = subject.returns, subject.prices
    steps = prices.index.to_series().diff()
    rows = {
        "Returns": f"{len(returns):,}, from {date(returns.index[0])} to {date(returns.index[-1])}"
    }
    if subject.real:
        places = max(2, 3 - math.floor(math.log10(prices.iloc[-1])))
        rows["Last price"] = number(prices.iloc[-1], places)
    return rows | {
        "Lowest return": f"{per_cent(returns.min())} on {date(returns.idxmin())}",
        "Highest return": f"{per_cent(returns.max())} on {date(returns.idxmax())}",
        "Days without a change": f"{(returns == 0).sum():,}",
        "Longest gap": f"{counted(steps.max().days, 'calendar day')}, to {date(steps.idxmax())}",
    }


def stylized(returns: pd.Series) -> dict[str, Any]:
    """The moments, the tests, and each finding as a heading and a sentence."""
    moments = describe(returns).iloc[:, 0]
    kurtosis = moments["excess_kurtosis"]
    figures = {
        "Mean, a day": number(moments["mean"], 3) + "%",
        "Volatility, a day": per_cent(moments["std"]),
        "Volatility, a year": per_cent(moments["std"] * math.sqrt(YEAR)),
        "Skewness": number(moments["skewness"]),
        "Excess kurtosis": number(kurtosis),
    }
    try:
        tests = diagnose(returns).loc[list(_TESTS)]
    except (InputError, np.linalg.LinAlgError) as error:
        return {"moments": figures, "findings": [("Not tested.", f"{error}.")], "tests": {}}

    rejected = tests["verdict"] == "reject"
    far = int((abs(returns - moments["mean"]) > 3 * moments["std"]).sum())
    beyond = (
        f"The return was over three standard deviations from its mean on {counted(far, 'day')}; "
        f"a normal distribution would give {math.erfc(3 / math.sqrt(2)) * len(returns):.1f}."
    )
    if not rejected["jarque_bera"]:
        shape = "No clear departure from the normal."
    else:
        shape = "The tails are fat." if kurtosis > 0.5 else "The returns are not normal."
    clustering = (
        ("Volatility clusters.", "Large moves follow large moves, so a good VaR must move too.")
        if rejected["arch_lm"] or rejected["ljung_box_squared"]
        else ("No clear clustering.", "The size of a move says little about that of the next.")
    )
    memory = f"The correlation of one day's return with the next is {number(returns.autocorr())}."
    if rejected["ljung_box"]:
        memory += " Clustering alone can make the Ljung-Box test reject." * bool(
            rejected["arch_lm"]
        )
    serial = "Some autocorrelation." if rejected["ljung_box"] else "No clear autocorrelation."
    findings = [(shape, beyond), clustering, (serial, memory)]
    rows = tests.rename(_TESTS).to_dict("index")
    return {"moments": figures, "findings": findings, "tests": rows}


def holdings(portfolio: Portfolio, window: int | None) -> dict[Any, Any]:
    """Each asset's weight, yearly volatility and share of the variance, over the last window."""
    weights, covariance = portfolio.weights, portfolio.covariance(window=window)
    parts = weights * (covariance @ weights)
    volatility = np.sqrt(YEAR * np.diag(covariance))
    table = pd.DataFrame(
        {"weight": weights, "volatility": volatility, "share": parts / parts.sum()}
    )
    return (100 * table).to_dict("index")
