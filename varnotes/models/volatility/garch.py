"""GARCH of any order, with ARCH and integrated GARCH as its cases."""

from dataclasses import dataclass, field

from varnotes._base.checks import Array, as_count
from varnotes._base.compiled import add_up, dot, fill, kernel
from varnotes.models.base import Constraint, Parameter
from varnotes.models.volatility._base import OMEGA, STARTS, Expectation, Params, Volatility, carry


@kernel
def _variance(params: Array, p: int, e: Array, start: float, h: Array, first: int) -> None:
    n = len(e)
    fill(h[first : n + 1], params[0])
    for lag in range(1, p + 1):
        alpha, known = params[lag], max(first, lag)
        for t in range(first, min(lag, n + 1)):
            h[t] += alpha * start
        later, shocks = h[known : n + 1], e[known - lag :]
        for t in range(len(later)):
            later[t] += alpha * shocks[t] ** 2
    carry(h[: n + 1], params[1 + p :], start, first)


@kernel
def _gradient(
    params: Array, p: int, e: Array, start: float, h: Array, dh: Array, de: Array, out: Array
) -> float:
    carry(dh[::-1], params[1 + p :], 0.0, 0)  # each variance also acts through those after it
    out[0], dstart = add_up(dh), 0.0
    for i in range(1, len(params)):
        lag = i if i <= p else i - p
        early, later = add_up(dh[:lag]), dh[lag:]
        dstart += params[i] * early
        total = start * early
        if i <= p:
            twice_alpha = 2 * params[i]
            for t in range(len(later)):
                total += later[t] * e[t] ** 2
                de[t] += twice_alpha * later[t] * e[t]
        else:
            total += dot(later, h)
        out[i] = total
    return dstart


class _GARCHFamily(Volatility):
    """The models that are GARCH(p, q) with some parameters absent, tied or fixed."""

    _variance = staticmethod(_variance)
    _gradient = staticmethod(_gradient)

    @property
    def _order(self) -> tuple[int, int]:
        return 1, 1

    @property
    def _lags(self) -> int:
        return self._order[0]

    def _weights(self) -> list[str]:
        return [
            name if count == 1 else f"{name}{lag + 1}"
            for name, count in zip(("alpha", "beta"), self._order, strict=True)
            for lag in range(count)
        ]

    def _parameters(self) -> list[Parameter]:
        return [OMEGA, *(Parameter(name, 0, 1) for name in self._weights())]

    def _constraints(self) -> list[Constraint]:
        return [Constraint(dict.fromkeys(self._weights(), 1), 1)]

    def _starts(self) -> list[list[float]]:
        p, q = self._order
        totals = STARTS if q else [(0.3 if p else 0, 0)]
        return [
            [1 - a - b, *(a / p for _ in range(p)), *(b / q for _ in range(q))] for a, b in totals
        ]

    def _persistence(self, params: Params, expect: Expectation) -> float:
        return sum(params[name] for name in self._weights())


@dataclass(frozen=True)
class GARCH(_GARCHFamily):
    r"""Bollerslev's (1986) model, with ``p`` lagged shocks and ``q`` lagged variances.

    .. math:: \sigma_t^2 = \omega + \sum_{i=1}^p \alpha_i \varepsilon_{t-i}^2
              + \sum_{j=1}^q \beta_j \sigma_{t-j}^2

    The weights are not negative and add up to at most one. Several weights of one kind are
    numbered: ``alpha1``, ``alpha2``.
    """

    p: int = 1
    q: int = 1
    name = "garch"

    def __post_init__(self) -> None:
        as_count(self.p, "p, the number of lagged shocks,")
        as_count(self.q, "q, the number of lagged variances,", least=0)

    @property
    def _order(self) -> tuple[int, int]:
        return self.p, self.q


@dataclass(frozen=True)
class ARCH(GARCH):
    """Engle's (1982) model: GARCH with ``p`` lagged shocks and no lagged variance."""

    q: int = field(default=0, init=False, repr=False)
    name = "arch"


@dataclass(frozen=True)
class IGARCH(_GARCHFamily):
    r"""Integrated GARCH(1, 1): :math:`\alpha + \beta = 1`, so that no shock is ever forgotten."""

    name = "igarch"

    def _constraints(self) -> list[Constraint]:
        return [Constraint({"alpha": 1, "beta": 1}, 1, equal=True)]

    def _starts(self) -> list[list[float]]:
        return [[0.02, 0.1, 0.9], [0.4, 0.6, 0.4], [0.001, 0.01, 0.99]]
