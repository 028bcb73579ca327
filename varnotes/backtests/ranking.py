"""Two published ways to choose among methods."""

from typing import Any

import pandas as pd

from varnotes._base.checks import as_choice, as_fraction
from varnotes._base.display import Table
from varnotes._base.errors import InputError
from varnotes.backtests.accuracy import diebold_mariano
from varnotes.backtests.battery import _overlap_note, _run
from varnotes.backtests.field import SCORES, as_fields, pvalue, stack
from varnotes.backtests.markov import _transitions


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
