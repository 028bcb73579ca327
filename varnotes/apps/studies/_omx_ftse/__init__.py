"""Wang and Recht (2012): eight methods on the OMX Stockholm 30 and the FTSE 100.

Forecasts are keyed by series, method, horizon and run, as ``("omxs30", "HS", 10, "published")``.
"""

from typing import Any

import pandas as pd

from varnotes.apps.studies._ledger import Ledger
from varnotes.apps.studies._market import Market
from varnotes.apps.studies._omx_ftse import _figures, _protocol
from varnotes.apps.studies.result import Findings
from varnotes.core.forecast import Forecast
from varnotes.data.returns import log_returns

_SERIES = {"omxs30": ("OMX", "nasdaq"), "ftse100": ("FTSE", "sp500")}
_FIRST, _SPLIT, _LAST = "2002-04-02", "2011-03-31", "2012-04-04"
#: The published FTSE mean times the published 2,520 days leads to this day's close, and no other.
_LAST_FTSE_ROW = "2012-03-29"
_HORIZONS = {1: "2011-2012, one day", _protocol.HORIZON: "2011-2012, ten days"}
_SLIPS = "whole", "kurtosis", "monthly"
#: The corrections in turn, after that of the dates, with the slips that each leaves.
_STEPS = {"own dates": _SLIPS, "exact t": _SLIPS[1:], "residual t": _SLIPS[2:], "daily VWHS": ()}


def run(market: Market) -> Findings:
    prices = {key: market.prices(key, _FIRST, _LAST, spare=s) for key, (_, s) in _SERIES.items()}
    returns = {key: 100 * log_returns(series) for key, series in prices.items()}
    # The study's two columns seem to have stood side by side, on the dates of the OMX.
    omx = prices["omxs30"] if market.stand_in else _protocol.as_exported(prices["omxs30"])
    sheet = {"omxs30": 100 * log_returns(omx), "ftse100": returns["ftse100"].loc[:_LAST_FTSE_ROW]}
    calendar = sheet["omxs30"].index[sheet["omxs30"].index > _SPLIT]

    ledger = Ledger("omx-ftse")
    forecasts: dict[Any, Forecast] = {}
    described, fitted, steps = {}, {}, {}
    for key, (series, _) in _SERIES.items():
        theirs, ours, name = sheet[key], returns[key], str(prices[key].name)
        first_windows = theirs.iloc[: -len(calendar)], ours.loc[:_SPLIT]

        described[name] = _figures.descriptives(-ours)
        at: dict[str, Any] = {"series": series, "sample": "2002-2012"}
        _enter(ledger, _figures.descriptives(-theirs), described[name], at)
        their_tails, our_tails = map(_figures.tails, first_windows)
        for method, figures in our_tails.items():
            fitted[name, method] = figures
            at = {"series": series, "sample": "2002-2011", "method": method}
            _enter(ledger, their_tails[method], figures, at)

        published = _protocol.one_day(theirs, len(first_windows[0]))
        published = _protocol.with_slips(published, theirs, _SLIPS, calendar)
        corrected = _protocol.one_day(ours, len(first_windows[1]))
        counts = {"as published": _counts(published)}
        for step, slips in _STEPS.items():
            dates = corrected["HS"].var.index
            counts[step] = _counts(_protocol.with_slips(corrected, ours, slips, dates))
        steps[name] = pd.DataFrame(counts)

        later = _protocol.ten_days(published, theirs), _protocol.ten_days(corrected, ours)
        for horizon, (slipped, proper) in zip(
            _HORIZONS, [(published, corrected), later], strict=True
        ):
            for method in proper:
                forecasts[key, method, horizon, "published"] = slipped[method]
                forecasts[key, method, horizon, "corrected"] = proper[method]
                at = {"series": series, "sample": _HORIZONS[horizon], "method": method}
                _enter(
                    ledger,
                    _figures.backtests(slipped[method], as_published=True),
                    _figures.backtests(proper[method], as_published=False),
                    at | {"level": _protocol.LEVEL, "side": "long"},
                )
    tables = {
        "descriptives": pd.DataFrame(described),
        "tails": pd.DataFrame.from_dict(fitted, orient="index"),
        "corrections": pd.concat(steps),
    }
    return Findings("OMX and FTSE (Wang and Recht, 2012)", ledger, tables, forecasts, returns)


def _enter(
    ledger: Ledger, reproduced: dict[str, float], corrected: dict[str, float], at: dict[str, Any]
) -> None:
    for quantity, figure in reproduced.items():
        ledger.add(quantity, figure, corrected[quantity], **at)


def _counts(made: dict[str, Forecast]) -> dict[str, int]:
    return {method: int(forecast.hits.sum()) for method, forecast in made.items()}
