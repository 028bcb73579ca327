"""Goldbrunner (2014): twenty-four methods on the CDAX, in calm and in crisis.

There are three runs. "As published" takes the estimates that the study prints, converged or not,
and lets historical simulation see the day that it forecasts. "Corrected" fits each model in its
standard form, still on the days that test it. "Out of sample" refits every day on the past alone.
The table of backtests has a fourth, "printed": our tests and ranking on the published counts.
"""

import pandas as pd

from varnotes.apps.studies._cdax import _entries, _protocol
from varnotes.apps.studies._cdax._appendix import appendix, beside
from varnotes.apps.studies._cdax._protocol import (
    DAYS,
    FITTED,
    METHODS,
    SIMULATED,
    WHOLE,
    WINDOWS,
    years,
)
from varnotes.apps.studies._cdax._replay import replay
from varnotes.apps.studies._cdax._scoring import scoreboard
from varnotes.apps.studies._ledger import Ledger
from varnotes.apps.studies._market import Market
from varnotes.apps.studies.result import Findings
from varnotes.data.returns import log_returns
from varnotes.estimate.method import fit


def _in_sample(history: pd.Series, sample: str, honest: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """A period's VaR as published and corrected, and its fits and estimates beside Appendix B's."""
    returns, outputs = history.loc[years(sample)], appendix()
    corrected, fits, estimates = honest.copy(), {}, {}
    for label, method in SIMULATED.items():
        corrected[label] = _protocol.simulated_var(fit(returns, method))
    published = corrected.copy()
    for label, window in WINDOWS.items():
        published[label] = _protocol.own_day_var(-history, window)
    for label, method in FITTED.items():
        ours = fit(returns, method)
        published[label] = corrected[label] = _protocol.fitted_var(ours)
        if output := outputs.get((sample, label)):
            published[label], loglik = replay(label, output.params, returns)
            fits[label] = {
                "convergence": output.convergence,
                "departure": output.departure,
                "printed": output.loglik,
                "replayed": loglik,
                "refitted": ours.loglik,
            }
            if not output.departure:
                estimates[label] = beside(output, returns)
    return {
        "as published": published,
        "corrected": corrected,
        "fits": pd.DataFrame.from_dict(fits, orient="index").rename_axis("method"),
        "estimates": pd.concat(estimates, names=["method", "parameter"]),
    }


def run(market: Market) -> Findings:
    """Run the study. The years before 2003 serve only to fill the first windows."""
    history = log_returns(market.prices("cdax", "1998-12-01", "2013-12-31"))
    forecasts, ledger = _protocol.out_of_sample(history), Ledger("cdax")
    ahead = pd.DataFrame({label: forecasts[label].var for label in METHODS})
    _entries.enter_regions(ledger)
    periods, made, var, boards = {}, {}, {}, {}
    for sample in DAYS:
        returns = periods[sample] = history.loc[years(sample)]
        runs = made[sample] = {"out of sample": ahead.loc[years(sample)]}
        runs |= _in_sample(history, sample, runs["out of sample"])
        for name in ("as published", "corrected", "out of sample"):
            table = var[name, sample] = runs[name]
            hits = {label: (-returns > table[label]).to_numpy() for label in METHODS}
            boards[name, sample] = scoreboard(hits)
        # Table 3 has three more returns than the fits, those at the head of Appendix C's file.
        described = history.loc[slice("2002-12-27", None)] if sample == WHOLE else returns
        _entries.enter_descriptives(ledger, sample, described, returns)
        boards["printed", sample] = _entries.implied(ledger, sample)
        compared = (boards[name, sample] for name in ("printed", "as published", "corrected"))
        _entries.enter_backtests(ledger, sample, *compared)
    tables = {
        "descriptives": pd.DataFrame({s: _entries.descriptives(r) for s, r in periods.items()}),
        "backtests": _by_run(boards),
        "daily VaR": _by_run(var),
    }
    for name in ("fits", "estimates"):
        tables[name] = pd.concat({sample: made[sample][name] for sample in DAYS}, names=["sample"])
    return Findings(
        "CDAX (Goldbrunner, 2014)", ledger, tables, forecasts, {"cdax": history, **periods}
    )


def _by_run(tables: dict[tuple[str, str], pd.DataFrame]) -> pd.DataFrame:
    """One table, sorted so that ``.loc[run, sample]`` picks a part."""
    return pd.concat(dict(sorted(tables.items())), names=["run", "sample"])
