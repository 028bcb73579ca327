"""A method's likelihood as a problem for the optimiser: what is free, within what, from where."""

from typing import Any

import numpy as np

from varnotes._base.checks import Array
from varnotes._base.compiled import DENSITY, GRADIENT, VARIANCE, pointer
from varnotes._base.errors import InputError
from varnotes._fast.likelihood import LOGLIK, loglik
from varnotes._fast.refits import PLACES, refit
from varnotes._fast.windows import filter_windows, least_squares
from varnotes._parameters import Constraint, Parameter
from varnotes.methods import _MEANS, Method
from varnotes.tails import Normal
from varnotes.tails._base import Density
from varnotes.volatility import Constant

_MEAN = [Parameter("mu", -np.inf, np.inf), Parameter("ar1", -0.999, 0.999)]


class Problem:
    """Estimates a method on windows of one series, and remembers the last fit for the next.

    Each window is scaled to unit variance, so that the fit does not depend on the unit. The
    parameters are ``offset + basis @ x``, or one over that, for free numbers ``x``.
    """

    def __init__(self, method: Method) -> None:
        self.volatility, tail = method.volatility, method.tail
        self.density = tail if isinstance(tail, Density) and not tail._two_step else Normal()
        parameters = [*_MEAN, *self.volatility._parameters(), *self.density._parameters()]
        self.names = [parameter.name for parameter in parameters]
        self.terms = len(_MEANS[method.mean])
        self.lost = int(method.mean == "ar1")  # the first return has no return before it
        self.split = len(parameters) - len(self.density._parameters())
        self.held = {name: 0.0 for name in ("mu", "ar1") if name not in _MEANS[method.mean]}
        self.held |= {**self.volatility._held(), **self.density._held(), **method.fixed}
        self.reciprocal = np.array([p.reciprocal for p in parameters], dtype=np.int64)
        self.bounds = np.array([(p.lower, p.upper) for p in parameters]).T

        constraints = self.volatility._constraints()
        self._eliminate(parameters, [c for c in constraints if c.equal])
        self._constrain(parameters, constraints)
        #: Whether the estimates are sample moments.
        self.moments = isinstance(self.volatility, Constant) and self.free == [
            *_MEANS[method.mean],
            "omega",
        ]
        k = len(self.free)
        self._memory = (
            np.zeros((PLACES, k)), np.zeros((PLACES, k, k)), np.full(PLACES, -np.inf),
            np.array([0, 1], dtype=np.int64),
        )  # fmt: skip

    @property
    def searches(self) -> bool:
        """Whether estimation needs the optimiser."""
        return bool(self.free) and not self.moments

    @property
    def layout(self) -> tuple[Any, ...]:
        """What a driver needs to run the variance recursion."""
        variance = pointer(self.volatility._variance, VARIANCE)
        return variance, self.volatility._lags, self.lost, self.split

    @property
    def model(self) -> tuple[Any, ...]:
        """What a driver needs to evaluate the likelihood."""
        variance, *sizes = self.layout
        gradient = pointer(self.volatility._gradient, GRADIENT)
        density = pointer(self.density._density, DENSITY)
        return variance, gradient, density, *sizes, self.offset, self.basis, self.reciprocal

    def _row(self, weights: dict[str, float]) -> Array:
        return np.array([weights.get(name, 0.0) for name in self.names])

    def _flip(self, values: Array) -> Array:
        return np.divide(1, values, out=np.array(values, dtype=float), where=self.reciprocal == 1)

    def _eliminate(self, parameters: list[Parameter], ties: list[Constraint]) -> None:
        """Set ``free``, ``offset`` and ``basis``: each tie determines one more parameter."""
        for name, lower, upper, _ in parameters:
            if name in self.held and name != "omega" and not lower <= self.held[name] <= upper:
                raise InputError(
                    f"{name} must lie between {lower:g} and {upper:g}, not {self.held[name]:g}"
                )
            if name == "omega" and lower > 0 > self.held.get(name, 0):
                raise InputError(f"omega cannot be negative in {self.volatility}")
        self.free = [name for name in self.names if name not in self.held]
        offset = np.where(np.isin(self.names, self.free), 1, self._row(self.held))
        offset, basis = self._flip(offset) * ~np.isin(self.names, self.free), np.eye(len(offset))
        for tie in ties:
            for name in [name for name in tie.weights if name in self.free][:1]:
                self.free.remove(name)
                others = self._row({**tie.weights, name: 0}) / tie.weights[name]
                offset[self.names.index(name)] = tie.limit / tie.weights[name] - others @ offset
                basis[self.names.index(name)] = -others
        self.columns = [self.names.index(name) for name in self.free]
        self.offset, self.basis = offset, np.ascontiguousarray(basis[:, self.columns])

    def _constrain(self, parameters: list[Parameter], constraints: list[Constraint]) -> None:
        """Set ``rows`` and ``limits``, with ``rows @ x <= limits``, and ``starts`` within them."""
        pairs = [(self._row(c.weights), c.limit) for c in constraints]
        pairs += [(-self._row(c.weights), -c.limit) for c in constraints if c.equal]
        for name, lower, upper, reciprocal in parameters:
            if name not in self.held and np.isfinite(upper):
                low, high = (1 / upper, 1 / lower) if reciprocal else (lower, upper)
                pairs += [(self._row({name: -1}), -low), (self._row({name: 1}), high)]
        rows = np.array([row @ self.basis for row, _ in pairs]).reshape(len(pairs), len(self.free))
        limits = np.array([limit - row @ self.offset for row, limit in pairs])
        binding = rows.any(axis=1)
        self.rows, self.limits = rows[binding], limits[binding]
        starts = [[0, 0, *start, *self.density._start] for start in self.volatility._starts()]
        starts_inside = [self._inside(x) for x in self._flip(np.array(starts))[:, self.columns]]
        if (limits[~binding] < -1e-9).any() or any(x is None for x in starts_inside):
            values = ", ".join(f"{n}={v:g}" for n, v in self.held.items() if n not in ("mu", "ar1"))
            raise InputError(
                f"{values} is outside the constraints of {self.volatility}; "
                f"see help(varnotes.{type(self.volatility).__name__})"
            )
        self.starts = np.array(list(dict.fromkeys(map(tuple, starts_inside))))  # type: ignore[arg-type]

    def _inside(self, x: Array) -> Array | None:
        """The nearest allowed point, for a start that the fixed parameters have ruled out."""
        if (self.rows @ x <= self.limits).all():
            return x
        from scipy.optimize import linprog

        rows, slack = np.hstack([self.rows, -self.rows]), self.limits - self.rows @ x
        moves = linprog(np.ones(2 * len(x)), rows, slack).x
        return None if moves is None else x + moves[: len(x)] - moves[len(x) :]

    def scales(self, sd: Array) -> Array:
        """What to divide the returns by. A fixed ``omega`` is in their unit, which must stay."""
        return np.where(("omega" not in self.held) & (sd > 0), sd, 1.0)

    def decode(self, x: Array, scales: Array) -> Array:
        """Rows of all the parameters in the returns' unit, from rows of free ones."""
        thetas = np.clip(self._flip(self.offset + x @ self.basis.T), *self.bounds)
        for bound in self.bounds:  # rounding leaves an estimate on a bound just beside it
            thetas = np.where(np.abs(thetas - bound) < 1e-11, bound, thetas)
        if "omega" not in self.held:
            thetas[:, 2] = self.volatility._omega(
                dict(zip(self.names, thetas.T, strict=True)), scales
            )
        if "mu" not in self.held:
            thetas[:, 0] *= scales
        for name, value in self.held.items():
            thetas[:, self.names.index(name)] = value
        return thetas

    def solve(self, returns: Array, firsts: Any, lasts: Any, scales: Array) -> Array:
        """A row of free parameters for each window; NaN where the likelihood is nowhere defined."""
        if self.moments:
            moments = least_squares(returns, firsts, lasts, self.terms)
            return (moments / scales[:, None] ** np.array([1, 0, 2]))[:, self.columns]
        if not self.free:
            return np.empty((len(firsts), 0))
        fence = self.rows, self.limits, self.starts
        found = refit()(
            pointer(loglik(), LOGLIK),
            *self.model,
            *fence,
            returns,
            firsts,
            lasts,
            scales,
            *self._memory,
        )
        return np.where(np.isfinite(found[:, -1:]), found[:, :-1], np.nan)

    def evaluate(self, returns: Array, x: Array, scale: float) -> tuple[float, Array, Array]:
        """A window's log-likelihood in the returns' unit, its gradient in ``x``, and its terms."""
        offset = np.r_[self.offset[0] / scale, self.offset[1:]]
        model = (*self.model[:6], offset, *self.model[7:])
        work, gradient = np.empty((9, len(returns) + len(offset))), np.zeros(len(x))
        value = loglik()(returns / scale, np.array(x), work, gradient, *model)
        terms = work[0, : len(returns) - self.lost]
        return value - len(terms) * np.log(scale), gradient, terms - np.log(scale)

    def filter(
        self, thetas: Array, returns: Array, firsts: Any, lasts: Any, *, keep: bool = False
    ) -> tuple[Array, Array, Array]:
        """The next day's means and volatilities, and the standardised residuals if ``keep``."""
        z = np.empty((len(firsts) if keep else 0, lasts[-1] - firsts[-1] - self.lost))
        mean, volatility = filter_windows()(*self.layout, thetas, returns, firsts, lasts, z)
        return mean, volatility, z
