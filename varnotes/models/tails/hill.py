"""The Pareto tail with Hill's estimate of its shape."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from varnotes._base.checks import Array, Data, as_fraction, as_series
from varnotes.models.tails._peaks import FEWEST, Peaks
from varnotes.models.tails.gpd import _interval


@dataclass(frozen=True)
class Hill(Peaks):
    r"""A power law for the largest :math:`k` losses, a ``share`` :math:`s` of all.

    With the next largest loss as the threshold :math:`u`, which must be positive,

    .. math:: \xi = \frac{1}{k} \sum_{i=1}^k \log \frac{L_{(i)}}{u}, \qquad
              \mathrm{VaR} = u \left(\frac{s}{1 - \text{level}}\right)^\xi, \qquad
              \mathrm{ES} = \frac{\mathrm{VaR}}{1 - \xi}.

    Short of the threshold the distribution is the empirical one.
    """

    share: float = 0.05
    name = "hill"

    def __post_init__(self) -> None:
        as_fraction(self.share, "share")

    def _estimate(self, excesses: Array, count: np.ndarray, u: Array) -> tuple[Array, Array]:
        xi = np.log1p(excesses / np.where(u > 0, u, np.nan)).mean(axis=1, keepdims=True)
        return xi, xi * u  # a power law is the generalised Pareto tail with this scale


def hill_estimates(losses: Data) -> pd.DataFrame:
    r"""Hill's estimate of the shape :math:`\xi` from each number :math:`k` of largest losses.

    ``lower`` and ``upper`` are the 95% interval :math:`\xi (1 \pm 1.96 / \sqrt{k})`.
    """
    sample = as_series(losses, "losses").to_numpy()
    logs = pd.Series(np.log(np.sort(sample[sample > 0])[::-1])).rename_axis("excesses")
    estimate = (logs.shift().expanding().mean() - logs).iloc[FEWEST:]
    return _interval(estimate, estimate / np.sqrt(estimate.index.to_numpy()))
