"""The same variance on every day of the window."""

from dataclasses import dataclass

import numpy as np

from varnotes._base.checks import Array
from varnotes.models.volatility.garch import _GARCHFamily


@dataclass(frozen=True)
class Constant(_GARCHFamily):
    r"""A constant variance, :math:`\sigma_t^2 = \omega`.

    It is the window's sample variance: the sum of squared residuals over the number of days, less
    one for each parameter of the mean. Where the tail has a shape to be found by likelihood, or
    ``mu``, ``ar1`` or ``omega`` is fixed, all the rest is found by likelihood together.
    """

    name = "constant"

    @property
    def _order(self) -> tuple[int, int]:
        return 0, 0

    def _day_weights(self, days: int, estimated_mean: bool) -> Array:
        """The weight of each day's squared residual in the next variance, oldest first."""
        return np.full(days, 1 / (days - estimated_mean))
