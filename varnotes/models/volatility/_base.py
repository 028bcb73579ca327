"""What every volatility model provides."""

from collections.abc import Callable, Mapping
from typing import Any, ClassVar, TypeAlias

import numpy as np

from varnotes._base.checks import Array
from varnotes._base.compiled import helper
from varnotes.models.base import Component, Constraint, Parameter

#: Gives the expectation of a function of the standardised shock.
Expectation: TypeAlias = Callable[[Callable[[Array], Array]], float]
Params: TypeAlias = Mapping[str, Any]

VOLATILITIES: dict[str, type["Volatility"]] = {}
OMEGA = Parameter("omega", 1e-8, 1e3)


class Volatility(Component):
    r"""The base of every volatility. For one of your own, write ``next_variance``.

    That is tomorrow's variance, from today's residual ``shock`` and today's ``variance``. List the
    model's ``parameters``, which that method then takes by name. It needs no gradient, and pairs
    with every tail. If numba can compile the method, which then must not use ``self``, its daily
    refits are compiled too. Otherwise it runs as Python, about a hundred times as slowly.

    Estimates come back in the unit of the returns if only a constant called ``omega`` depends on
    it, as in GARCH. Otherwise they are those for the returns divided by ``scale``, which is shown
    with them. The recursion starts from the window's mean squared residual.

    >>> import varnotes as vn
    >>> class NAGARCH(vn.Volatility):
    ...     parameters = [
    ...         vn.Parameter("omega", 1e-8, 10, start=0.04),
    ...         vn.Parameter("alpha", 0, 1, start=0.08),
    ...         vn.Parameter("gamma", -5, 5, start=0),
    ...         vn.Parameter("beta", 0, 1, start=0.88),
    ...     ]
    ...
    ...     def next_variance(self, shock, variance, omega, alpha, gamma, beta):
    ...         return omega + alpha * (shock - gamma * variance**0.5) ** 2 + beta * variance
    >>> print(vn.Method(NAGARCH(), "t"))
    nagarch-t
    """

    # A built-in model brings two compiled functions in place of `next_variance`. In both, `start`
    # is the mean squared residual, which stands in for all that came before the window.
    #
    # _variance(params, lags, e, start, h, first) fills h[first] to h[len(e)]. Fitting, forecasting
    # and simulation all use it.
    #
    # _gradient(params, lags, e, start, h, dh, de, out) applies the chain rule backwards in time.
    # dh[t] comes in as the derivative of day t's log-likelihood by h[t], and may be overwritten.
    # It writes the whole log-likelihood's derivatives by the parameters to `out`, adds those by
    # the residuals to `de`, and returns that by `start`.
    _variance: ClassVar[Callable[..., None]]
    _gradient: ClassVar[Callable[..., float]]
    _default_mean: ClassVar[str] = "constant"
    _kind, _named = "volatility", VOLATILITIES

    @property
    def _lags(self) -> int:
        return 1

    def _constraints(self) -> list[Constraint]:
        return []

    def _starts(self) -> list[list[float]]:
        """Where to start the search, for returns of unit variance; the likeliest place first."""
        return [self._start()]

    def _omega(self, params: Params, scale: Array) -> Array:
        """The first parameter of the same model for returns ``scale`` times as large."""
        return params["omega"] * scale**2

    def _persistence(self, params: Params, expect: Expectation) -> float:
        """The share of a disturbance to the recursion that is expected to be left a day later."""
        raise NotImplementedError

    def _long_run_variance(self, params: Params, expect: Expectation) -> float:
        """The variance to which the recursion reverts, given a persistence below one."""
        return params["omega"] / (1 - self._persistence(params, expect))


#: Pairs of (weight of the news, weight of the past). Short windows often have a peak near each.
STARTS = [(0.08, 0.88), (0.15, 0.35), (0.01, 0.985)]


@helper
def carry(x: np.ndarray, beta: np.ndarray, start: float, first: int) -> None:
    """Add ``beta[0] x[t-1] + beta[1] x[t-2] + ...`` to each ``x[t]`` in turn, from ``first`` on."""
    if len(beta) == 1:  # the usual case, three times as fast with yesterday kept in a register
        weight, last, rest = beta[0], x[first - 1] if first else start, x[first:]
        for t in range(len(rest)):
            last = rest[t] = rest[t] + weight * last
    elif len(beta) > 1:
        for t in range(first, len(x)):
            for j in range(len(beta)):
                x[t] += beta[j] * (x[t - 1 - j] if t > j else start)
