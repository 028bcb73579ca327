"""Our value for each figure of the study's tables."""

import math

import pandas as pd

from varnotes.apps.studies._omx_ftse._protocol import (
    LEVEL,
    THRESHOLD,
    independence_over_all_days,
    methods,
)
from varnotes.backtests.clustering import conditional_coverage, independence
from varnotes.backtests.coverage import kupiec
from varnotes.core.forecast import Forecast
from varnotes.diagnostics.distribution import lilliefors, shapiro_wilk
from varnotes.estimate.method import fit
from varnotes.models.pareto import gpd_shape_test


def descriptives(losses: pd.Series) -> dict[str, float]:
    """Tables 1 and 2. Skewness and kurtosis have the small-sample corrections of a spreadsheet."""
    figures = losses.agg(["mean", "std", "var", "skew", "kurt", "min", "max"]).to_numpy()
    names = "mean", "std", "variance", "skewness", "kurtosis", "min", "max"
    found = dict(zip(names, figures, strict=True))
    found["kurtosis"] += 3
    for test in lilliefors, shapiro_wilk:
        name, result = test.__name__, test(losses)
        found |= {name: result.statistic, f"{name}_days": len(losses)}
        found[f"{name}_pvalue"] = result.pvalue
    return found


def tails(sample: pd.Series) -> dict[str, dict[str, float]]:
    """Tables 3 and 4: both fits beyond the threshold, to the losses and to their residuals."""
    residuals = fit(sample, methods(sample)["Normal EWMA"]).residuals
    found = {}
    for name, losses in {"POT": -sample, "Conditional POT": -residuals}.items():
        excesses, test = losses[losses > THRESHOLD] - THRESHOLD, gpd_shape_test(losses, THRESHOLD)
        loglik = -len(excesses) * (math.log(excesses.mean()) + 1)
        found[name] = {
            "excesses": len(excesses),
            "exponential_scale": excesses.mean(),
            "exponential_shape": 0.0,
            "exponential_loglik": loglik,
            "pareto_scale": test.details["scale"],
            "pareto_shape": test.details["shape"],
            "pareto_loglik": loglik + test.statistic / 2,
            "shape_test": test.statistic,
            "shape_test_pvalue": test.pvalue,
        }
    return found


def backtests(forecast: Forecast, *, as_published: bool) -> dict[str, float]:
    """Tables 5 to 7: the count and the three likelihood ratios."""
    hits = forecast.hits.to_numpy()  # the study takes no account of overlap
    coverage, runs = kupiec(hits, LEVEL).statistic, independence(hits).statistic
    joint = conditional_coverage(hits, LEVEL).statistic
    if as_published:
        runs = independence_over_all_days(hits)
        joint = coverage + runs
    return {
        "violations": hits.sum(),
        "kupiec": coverage,
        "independence": runs,
        "conditional_coverage": joint,
    }
