"""Signs that someone else's losses and VaR are not what they are said to be."""

import numpy as np

from varnotes._base.checks import Array
from varnotes._base.errors import InputError, warn


def _ranks(x: Array) -> Array:
    """Ties share their mean rank. Importing scipy.stats for this would cost more than the tests."""
    ordered = np.sort(x)
    return (ordered.searchsorted(x) + ordered.searchsorted(x, "right")) / 2


def _correlation(x: Array, y: Array) -> float:
    """Spearman's correlation, and zero where either is constant."""
    if not np.ptp(x) or not np.ptp(y):
        return 0.0
    return float(np.corrcoef(_ranks(x), _ranks(y))[0, 1])


def _delay(loss: Array, var: Array, noise: float) -> int:
    """The days from a large loss to the VaR's response: one, unless it is plainly zero or two."""
    change = np.diff(var)[1:] / var[1:-1]
    # Of each change: that day, the day before, and the day before that.
    recent = [slice(2, None), slice(1, -1), slice(-2)]
    rises = change > 0
    if 5 <= rises.sum() < len(change) / 5:  # historical simulation rises only after a violation
        evidence = [float((loss[days] > var[1:-1])[rises].mean()) for days in recent]
        least = 0.8
    else:
        evidence = [_correlation(abs(loss / var)[days], change) for days in recent]
        least = max(0.2, noise)
    strongest = int(np.argmax(evidence))
    return strongest if evidence[strongest] > max(least, 2 * evidence[1]) else 1


def check_slips(loss: Array, var: Array, horizon: int) -> None:
    """Refuse prices, and warn of two units, undeclared overlap, or a VaR dated a day off."""
    if len(loss) < 20 or not np.ptp(loss):
        return
    memory, noise = _correlation(loss[1:], loss[:-1]), 4.5 / np.sqrt(len(loss))
    if horizon == 1 and loss.min() > 0 and memory > 0.7:
        raise InputError(
            f"all {len(loss):,} losses are positive and each is close to the last, so they look "
            "like prices; the losses of a long position are -log_returns(prices)"
        )
    if not 1 / 15 < (ratio := np.median(var) / loss.std()) < 30:
        warn(
            f"the typical VaR is {ratio:.3g} standard deviations of the losses; check that both "
            "are in the same unit (decimals, percent or money)"
        )
    if horizon > 1:
        return
    if memory > max(0.35, 0.8 * noise):
        warn(
            f"consecutive losses have a correlation of {memory:.2f}, as overlapping multi-day "
            "losses do, and one-day tests are not valid for those; if they overlap, give horizon"
        )
    elif var.min() > 0 and (delay := _delay(loss, var, noise)) != 1:
        when = "only two days later" if delay else "on the same day"
        warn(
            f"the VaR reacts to a large move {when}, so it seems to be dated a day off the "
            f"losses; if it is, pass var.shift({1 - delay}).dropna()"
        )
