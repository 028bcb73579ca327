"""Pictures for choosing where the tail begins."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd

from varnotes._base.checks import Data
from varnotes._base.errors import InputError
from varnotes.plots._style import PALETTE, axes, label
from varnotes.tails import hill_estimates, mean_excess

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_mean_excess(losses: Data, ax: Axes | None = None, *, unit: str | None = None) -> Axes:
    """Draw the mean excess over each threshold, with its confidence band.

    Above a threshold where the generalised Pareto distribution holds, the curve is straight.
    Thresholds below zero, which are gains, are left out.
    """
    table = mean_excess(losses)
    ax = _with_band(table[table.index >= 0], ax)
    label(ax.xaxis, "Threshold", unit)
    label(ax.yaxis, "Mean excess", unit)
    return ax


def plot_hill(losses: Data, ax: Axes | None = None) -> Axes:
    """Draw Hill's estimate against the number of excesses, with its confidence band.

    Read the estimate where the curve is level. It is drawn for the largest quarter of the positive
    losses, or 50 if that is more: further in, the estimate climbs steeply and hides the tail.
    """
    table = hill_estimates(losses)
    ax = _with_band(table[table.index <= max(50, table.index.max() / 4)], ax)
    ax.set(xlabel="Number of excesses", ylabel="Hill estimate")
    return ax


def _with_band(table: pd.DataFrame, ax: Axes | None) -> Axes:
    if table.empty:
        raise InputError("there are too few positive losses to draw their tail")
    ax = axes(ax)
    colour = PALETTE["blue"]
    ax.fill_between(table.index, table["lower"], table["upper"], color=colour, alpha=0.2, lw=0)
    ax.plot(table["estimate"], color=colour)
    return ax
