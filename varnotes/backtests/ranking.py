"""Choosing among methods: whether a lower score is more than luck, and two published rankings."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from varnotes._base.checks import Data, as_choice, as_count, as_fraction, as_series
from varnotes._base.display import Table
from varnotes._base.errors import InputError
from varnotes._base.testresult import TestResult
from varnotes.backtests.battery import _overlap_note, _run
from varnotes.backtests.clustering import _transitions
from varnotes.backtests.field import SCORES, as_fields, pvalue, stack
from varnotes.backtests.null import DRAWS, generator


def _as_scores(scores: Any) -> pd.DataFrame:
    """The daily scores of several methods, on the days that all of them have."""
    if not isinstance(scores, pd.DataFrame | Mapping) or len(list(scores)) < 2:
        raise InputError("give the daily scores of two or more methods, as a DataFrame or a dict")
    series = {name: as_series(x, f"scores of {name}") for name, x in scores.items()}
    undated = any(not isinstance(x, pd.Series) for _, x in scores.items())
    if undated and len({len(x) for x in series.values()}) > 1:
        raise InputError("the scores differ in length; give one for each day, or Series with dates")
    frame = pd.DataFrame({name: x.to_numpy() if undated else x for name, x in series.items()})
    if frame.dropna().empty:
        raise InputError("the scores have no date in common")
    return frame.dropna()


def diebold_mariano(
    first: Data, second: Data, *, lags: int | None = None, horizon: int = 1
) -> TestResult:
    r"""Test that two methods have the same expected score (Diebold and Mariano, 1995).

    With :math:`d` = ``first`` - ``second`` on their common days, and :math:`s` the Newey-West
    standard error of its mean, :math:`\bar d / s` is standard normal in large samples, and negative
    when the first method is the better. ``lags`` is by default :math:`4 (n / 100)^{2/9}`, plus 2
    (``horizon`` - 1) for overlapping losses.
    """
    from scipy.special import ndtr
    from statsmodels.stats.sandwich_covariance import S_hac_simple

    scores = _as_scores({"the first method": first, "the second method": second}).to_numpy()
    d, n = scores[:, 0] - scores[:, 1], len(scores)
    usual = int(4 * (n / 100) ** (2 / 9)) + 2 * (as_count(horizon, "horizon") - 1)
    lags = usual if lags is None else as_count(lags, "lags", least=0)
    name, null = "Diebold-Mariano test", "the two methods have the same expected score"
    if n <= 2 * lags + 1:
        return TestResult(name, null, note=f"it needs more than {2 * lags + 1} days")
    if np.ptp(d) <= 1e-12 * abs(scores).max():
        return TestResult(name, null, note="the difference in score is the same on every day")
    statistic = d.sum() / np.sqrt(S_hac_simple(d - d.mean(), nlags=lags).item())
    details = {"mean_difference": d.mean(), "days": n, "lags": lags}
    return TestResult(name, null, statistic, 2 * ndtr(-abs(statistic)), details=details)


def model_confidence_set(
    scores: pd.DataFrame | Mapping[str, Data],
    *,
    significance: float = 0.10,
    horizon: int = 1,
    seed: int = 0,
) -> pd.DataFrame:
    """The methods that cannot be told from the best (Hansen, Lunde and Nason, 2011).

    ``scores`` has a column of daily scores for each method. The worst is dropped for as long as
    the largest pairwise t-ratio rejects equality, by arch's stationary bootstrap with blocks of
    sqrt(n) days, or twice the ``horizon`` of overlapping losses if that is longer. The table has
    each method's mean ``score``, the ``pvalue`` at which it leaves, and whether it is ``included``.
    """
    from arch.bootstrap import MCS

    frame, significance = _as_scores(scores), as_fraction(significance, "significance")
    block = max(int(np.sqrt(len(frame))), 2 * as_count(horizon, "horizon"))
    if len(frame) < 5 * block:
        raise InputError(f"{len(frame):,} days are too few for a model confidence set")
    # Methods with the very same scores enter once, and share the outcome.
    distinct, position = np.unique(frame.to_numpy(), axis=1, return_inverse=True)
    pvalues = np.ones(1)
    if distinct.shape[1] > 1:
        bootstrap = MCS(distinct, significance, DRAWS, block, seed=generator(seed))
        with np.errstate(divide="ignore", invalid="ignore"):
            bootstrap.compute()
        pvalues = bootstrap.pvalues.sort_index().to_numpy().ravel()
    table = pd.DataFrame({"score": frame.mean(), "pvalue": pvalues[position.ravel()]})
    return Table(table.assign(included=table["pvalue"] > significance).rename_axis("method"))


def two_stage(
    forecasts: Any,
    *,
    score: str = "angelidis_benos",
    significance: float = 0.10,
    finite_sample: bool = False,
) -> pd.DataFrame:
    """Angelidis and Benos's selection: first the coverage tests, then the lowest score.

    ``forecasts`` is the result of `compare`, a list of forecasts, or a dict of labels to
    forecasts or to frames that `backtest` takes. A method that fails ``kupiec`` or
    ``conditional_coverage`` at ``significance`` is "rejected". Of the rest, the one with the lowest
    mean ``score`` is the "best"; each other is "worse" or "as good" by the Diebold-Mariano test
    against it. The table has the three p-values, the score and that ``verdict``.
    """
    measure = SCORES[as_choice(score, SCORES, "score")]
    significance = as_fraction(significance, "significance")
    tests = ("kupiec", "conditional_coverage")
    rows, notes = [], []
    for field in as_fields(forecasts):
        daily = {label: measure(one) for label, one in field.items()}
        pvalues = {
            label: {name: pvalue(_run(name, one), finite_sample) for name in tests}
            for label, one in field.items()
        }
        passed = [label for label in field if min(pvalues[label].values()) > significance]
        best = min(passed, key=lambda label: daily[label].mean(), default="")
        for label, one in field.items():
            against_best, verdict = float("nan"), "best" if label in passed else "rejected"
            if label in passed and label != best:
                test = diebold_mariano(daily[label], daily[best], horizon=one._span)
                against_best = test.pvalue
                verdict = "worse" if test.rejects(significance) else "as good"
            row = {
                "score": daily[label].mean(),
                "diebold_mariano": against_best,
                "verdict": verdict,
            }
            rows.append((one, {"method": label, **pvalues[label], **row}))
            notes += [_overlap_note(one)] * one.overlap
    return Table(stack(rows, "method"))._noting(notes, [*tests, "diebold_mariano"])


def distance_ranking(forecasts: Any) -> pd.DataFrame:
    r"""Goldbrunner's (2014) ranking, by the mean of two ranks. Ties share the better rank.

    ``rate_gap`` is the distance of the rate of violations from 1 - ``level``. ``cluster_gap`` is
    :math:`|\pi_0 - \pi_1|`, the difference between the rates after a calm day and after a
    violation, where a rate after something that never happened counts as zero. Neither allows for
    chance, and a method that is never violated wins the second. ``forecasts`` is as in `two_stage`.
    """
    rows = []
    for field in as_fields(forecasts):
        gaps = {}
        for label, one in field.items():
            if one.overlap:
                raise InputError("overlapping losses always cluster; forecast with overlap=False")
            hits = one.hits.to_numpy()
            n00, n01, n10, n11 = _transitions(hits)
            gaps[label] = {
                "rate_gap": abs(hits.mean() - (1 - one.levels[0])),
                "cluster_gap": abs(n01 / max(n00 + n01, 1) - n11 / max(n10 + n11, 1)),
            }
        ranks = pd.DataFrame(gaps).T.round(12).rank(method="min").astype(int)
        for label, (rate, cluster) in zip(field, ranks.to_numpy().tolist(), strict=True):
            row = {"rate_rank": rate, "cluster_rank": cluster, "mean_rank": (rate + cluster) / 2}
            rows.append((field[label], {"method": label, **gaps[label], **row}))
    return Table(stack(rows, "method"))
