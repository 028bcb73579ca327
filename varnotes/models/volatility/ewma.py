"""The exponentially weighted moving average of squared returns."""

from dataclasses import dataclass

import numpy as np

from varnotes._base.checks import Array, as_fraction
from varnotes.models.volatility.garch import IGARCH


@dataclass(frozen=True)
class EWMA(IGARCH):
    r"""The variance of RiskMetrics, with ``decay`` as :math:`\lambda`.

    .. math:: \sigma_t^2 = (1 - \lambda) \varepsilon_{t-1}^2 + \lambda \sigma_{t-1}^2

    It is integrated GARCH without a constant, so a fit shows the decay as ``beta``.
    ``decay=None`` estimates it. The mean is zero by default.
    """

    decay: float | None = 0.94
    name = "ewma"
    _default_mean = "zero"

    def __post_init__(self) -> None:
        if self.decay is not None:
            as_fraction(self.decay, "decay")

    def _held(self) -> dict[str, float]:
        return {"omega": 0.0} if self.decay is None else {"omega": 0.0, "beta": self.decay}

    def _starts(self) -> list[list[float]]:
        return [[0, 0.06, 0.94], [0, 0.002, 0.998]]

    def _day_weights(self, days: int, estimated_mean: bool) -> Array:
        assert self.decay is not None
        left = self.decay**days / days  # of the recursion's start, in which every day has a share
        return (1 - self.decay) * self.decay ** np.arange(days)[::-1] + left
