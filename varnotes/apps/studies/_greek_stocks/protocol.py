"""The fourteen methods and the two stages of the selection."""

import warnings
from collections.abc import Iterable, Mapping

import pandas as pd

from varnotes._base.errors import VarnotesWarning
from varnotes.apps.studies._slips import forecast_all, unscaled_t, without_mean
from varnotes.backtests.ranking import diebold_mariano, two_stage
from varnotes.backtests.scores import angelidis_benos_loss, pinball_loss
from varnotes.core.forecast import Forecast

LEVELS, SIDES = [0.975, 0.99], ["long", "short"]

#: By the paper's labels, in the order of its tables. Its TARCH is our GJR.
METHODS = {
    "VC": "vc",
    "RM": "riskmetrics",
    **{
        f"{letter}-{label}": f"{volatility}-{tail}"
        for label, tail in {"N": "normal", "T": "t", "ST": "skewt"}.items()
        for letter, volatility in {"G": "garch", "E": "egarch", "T": "gjr"}.items()
    },
    "HS": "hs",
    "FHS": "fhs",
    "EVT": "garch-hill",
}


def forecasts(returns: pd.Series, labels: Iterable[str] = METHODS) -> dict[str, Forecast]:
    """Daily refits on 1,000 days. As in the paper's equations, no mean is added to the VaR."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".* flagged in status", VarnotesWarning)
        methods = {label: METHODS[label] for label in labels}
        made = forecast_all(returns, methods, level=LEVELS, side=SIDES, window=1000)
    # HS is a quantile of the returns themselves, so it has no mean to leave out.
    return {label: f if label == "HS" else without_mean(f) for label, f in made.items()}


def as_published(corrected: Mapping[str, Forecast]) -> dict[str, Forecast]:
    """The same forecasts with t quantiles that are not scaled to unit variance."""
    return {label: unscaled_t(f) if "nu" in f.params else f for label, f in corrected.items()}


def select(made: Mapping[str, Forecast]) -> pd.DataFrame:
    """`two_stage` by level, side and method, with the violations and two more losses.

    ``rate`` is in per cent. ``total_loss`` is on the paper's scale, a sum over returns as decimals.
    """
    table = pd.DataFrame(two_stage(made)).reset_index().set_index(["level", "side", "method"])
    rows = {}
    for level, side, label in table.index:
        one = made[label].select(level, side)
        rows[level, side, label] = {
            "days": len(one.hits),
            "violations": one.hits.sum(),
            "rate": 100 * one.hits.mean(),
            "mean_var": one.var.mean(),
            "pinball": pinball_loss(one.loss, one.var, level).mean(),
        }
    table = pd.DataFrame(list(rows.values()), table.index).join(table)
    return table.assign(total_loss=table["score"] * table["days"] / 100**2)


def loss_statistic(first: Forecast, second: Forecast, level: float, side: str) -> float:
    """Diebold and Mariano's statistic on the paper's loss: negative if the first is the better."""
    pair = (f.select(level, side) for f in (first, second))
    return diebold_mariano(*(angelidis_benos_loss(f.loss, f.var, level) for f in pair)).statistic
