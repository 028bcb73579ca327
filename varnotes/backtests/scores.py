"""Loss functions, which give each day's forecast a score. Lower is better.

Each returns a Series by day, to average or to pass to `diebold_mariano`. Only the pinball and
Fissler-Ziegel losses are lowest, on average, for the true forecast.
"""

from numbers import Real

import numpy as np
import pandas as pd

from varnotes._base.checks import Data, as_level
from varnotes._base.errors import InputError
from varnotes._base.losses import align
from varnotes._base.time import days


def _excess(frame: pd.DataFrame) -> pd.Series:
    return frame["loss"] - frame["var"]


def pinball_loss(losses: Data, var: Data, level: float) -> pd.Series:
    """(level - 1 + hit) (loss - VaR): the excess costs ``level``, unused room 1 - ``level``.

    >>> pinball_loss([3.0, 0.0], var=2.0, level=0.99).round(2).tolist()
    [0.99, 0.02]
    """
    excess = _excess(align(losses, var))
    return ((as_level(level) - (excess <= 0)) * excess).rename("pinball")


def lopez_loss(losses: Data, var: Data) -> pd.Series:
    """1 + (loss - VaR)² on a violation, and zero otherwise (Lopez, 1998).

    The unit matters: with returns as decimals the square vanishes beside the one.
    """
    excess = _excess(align(losses, var))
    return (1 + excess**2).where(excess > 0, 0).rename("lopez")


def regulator_loss(losses: Data, var: Data) -> pd.Series:
    """(loss - VaR)² on a violation, and zero otherwise (Sarma, Thomas and Shah, 2003)."""
    return (_excess(align(losses, var)).clip(lower=0) ** 2).rename("regulator")


def firm_loss(losses: Data, var: Data, *, cost: float = 0.0001) -> pd.Series:
    """(loss - VaR)² on a violation, and cost x VaR otherwise (Sarma, Thomas and Shah, 2003).

    ``cost`` is the daily price of idle capital. It is set against a square, so returns in
    percent need a hundred times the cost that decimals do for the same ranking.
    """
    if not isinstance(cost, Real) or not 0 <= cost < np.inf:
        raise InputError(f"cost must be a number of zero or more, such as 0.0001, not {cost!r}")
    frame = align(losses, var)
    return (_excess(frame) ** 2).where(_excess(frame) > 0, cost * frame["var"]).rename("firm")


def angelidis_benos_loss(losses: Data, var: Data, level: float) -> pd.Series:
    """Angelidis and Benos's quantile loss: (loss - VaR)² on a violation, else (q - VaR)².

    q is the ``level`` quantile of all the losses given. It stands in for the true VaR, so this
    loss favours forecasts that hardly move.
    """
    frame = align(losses, var)
    quantile = np.quantile(frame["loss"], as_level(level), method="inverted_cdf")
    target = frame["loss"].where(_excess(frame) > 0, quantile)
    return ((target - frame["var"]) ** 2).rename("angelidis_benos")


def fissler_ziegel_loss(losses: Data, var: Data, es: Data, level: float) -> pd.Series:
    r"""Score VaR and ES together.

    With :math:`p` = 1 - ``level``, the score is
    :math:`((L - \mathrm{VaR})^+ / p + \mathrm{VaR}) / \mathrm{ES} + \log \mathrm{ES} - 1`.
    Of Fissler and Ziegel's (2016) family this is the member whose differences do not depend on the
    unit. An infinite ES scores infinity.
    """
    frame = align(losses, var, es)
    if "es" not in frame:
        raise InputError("the Fissler-Ziegel loss needs ES forecasts")
    if (undefined := frame["es"] <= 0).any():
        raise InputError(
            f"the Fissler-Ziegel loss needs a positive ES, unlike {days(frame.index[undefined])}"
        )
    beyond = _excess(frame).clip(lower=0) / (1 - as_level(level))
    score = (beyond + frame["var"]) / frame["es"] + np.log(frame["es"]) - 1
    return score.rename("fissler_ziegel")
