"""A user's volatility or tail, written in plain Python, in the form that the engine takes."""

import inspect
import math
import threading
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from numbers import Real
from typing import Any

import numpy as np
from numba import njit, objmode
from scipy.special import expit

from varnotes._base.checks import Array
from varnotes._base.compiled import VARIANCE, loaded
from varnotes._base.errors import InputError, warn
from varnotes.core.distribution import mean_beyond
from varnotes.models.base import Constraint, Expectation, Parameter, Params, Volatility
from varnotes.models.tail import Density, State, Tail

_NUDGE = 1e-7  # the relative step of a numerical derivative
_compile = njit(nogil=True, error_model="numpy")
#: While the engine runs, the Python ``functions`` that it calls back, and their first ``error``.
_running = threading.local()


def as_kernels(volatility: Volatility, tail: Tail) -> tuple[Volatility, Tail]:
    """Built-in models as they are, and a user's wrapped."""
    if hasattr(volatility, "next_variance") or not hasattr(volatility, "_variance"):
        volatility = _OwnVolatility(volatility)
    if hasattr(tail, "quantile") or not hasattr(tail, "_quantile"):
        tail = _OwnDensity(tail) if hasattr(tail, "logpdf") else _OwnTail(tail)
    return volatility, tail


def run(functions: dict[str, Any], driver: Any, *arguments: Any) -> Any:
    """Call compiled code that calls Python back. An exception cannot pass through it, and waits."""
    _running.functions, _running.error = functions, None
    with np.errstate(all="ignore"):
        result = driver(*arguments)
    if _running.error:
        raise _running.error
    return result


def _call_back(name: str, out: Array, *arguments: Any) -> float:
    try:
        if not _running.error:
            return float(_running.functions[name](*arguments) or 0)
    except (ArithmeticError, ValueError) as error:  # such as the logarithm of a negative number
        _running.error = (
            None if "math" in str(error) or isinstance(error, ArithmeticError) else error
        )
    except BaseException as error:
        _running.error = error
    out[:] = np.nan
    return math.nan


@njit
def _python_variance(
    params: Array, lags: int, e: Array, start: float, h: Array, first: int
) -> None:
    with objmode():
        _call_back("variance", h[first : len(e) + 1], params, lags, e, start, h, first)


@njit
def _python_gradient(
    params: Array, lags: int, e: Array, start: float, h: Array, dh: Array, de: Array, out: Array
) -> float:
    with objmode(dstart="float64"):
        dstart = _call_back("gradient", out, params, lags, e, start, h, dh, de, out)
    return dstart


@njit
def _python_density(shape: Array, z: Array, logpdf: Array, dz: Array, dshape: Array) -> None:
    with objmode():
        _call_back("density", logpdf, shape, z, logpdf, dz, dshape)


def _recursion(step: Any, wrap: Callable[[Any], Any]) -> tuple[Any, Any]:
    """A volatility's two kernels, from its ``step(shock, variance, params)``."""

    @wrap
    def opening(start: float, params: Array) -> float:
        """The day before the window had the window's variance, and rose or fell by as much."""
        return (step(start**0.5, start, params) + step(-(start**0.5), start, params)) / 2

    def variance(params: Array, lags: int, e: Array, start: float, h: Array, first: int) -> None:
        if first == 0:
            h[0] = opening(start, params)
        for t in range(max(first, 1), len(e) + 1):
            h[t] = step(e[t - 1], h[t - 1], params)

    def gradient(
        params: Array, lags: int, e: Array, start: float, h: Array, dh: Array, de: Array, out: Array
    ) -> float:
        # The chain rule backwards in time, with each day's derivatives taken numerically.
        for t in range(len(e) - 1, 0, -1):
            shock, past, by_shock = e[t - 1], h[t - 1], _NUDGE * h[t - 1] ** 0.5
            de[t - 1] += dh[t] * (step(shock + by_shock, past, params) - h[t]) / by_shock
            dh[t - 1] += (
                dh[t] * (step(shock, past + _NUDGE * past, params) - h[t]) / (_NUDGE * past)
            )
        for i in range(len(params)):
            value, nudge = params[i], _NUDGE * max(abs(params[i]), 0.1)
            params[i] = value + nudge
            total = dh[0] * (opening(start, params) - h[0])
            for t in range(1, len(e)):
                total += dh[t] * (step(e[t - 1], h[t - 1], params) - h[t])
            params[i], out[i] = value, total / nudge
        return dh[0] * (opening(start + _NUDGE * start, params) - h[0]) / (_NUDGE * start)

    return wrap(variance), wrap(gradient)


def _step(function: Any, owner: Any, names: tuple[str, ...]) -> Any:
    """``next_variance`` with its parameters in an array. A scale, if there is one, comes first."""
    scale = "1.0" if names[0] == "omega" else "p[0]"
    named = "".join(f", {name}=p[{i}]" for i, name in enumerate(names) if i or name == "omega")
    source = f"lambda e, h, p: {scale}**2 * f(owner, e / {scale}, h / {scale}**2{named})"
    return eval(source, {"f": function, "owner": owner})  # numba cannot spread an array


@lru_cache(maxsize=64)
def _compiled(function: Any, names: tuple[str, ...], constants: str) -> tuple[Any, Any] | None:
    """The kernels, if numba can compile them. It freezes the ``constants`` that they use."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            kernels = _recursion(_compile(_step(_compile(function), None, names)), _compile)
            loaded(kernels[0], VARIANCE)
    except Exception:
        return None
    return kernels


def _need(model: Any, method: str, leading: str, names: list[str]) -> None:
    """Refuse a model that lacks a method, or whose method does not take the parameters."""
    try:
        signature = inspect.signature(getattr(model, method))
        named = dict.fromkeys(names + ["losses"] * ("losses" in signature.parameters))
        signature.bind(*leading.split(", "), **named)
    except (AttributeError, TypeError):
        wanted = ", ".join(["self", leading, *names])
        raise InputError(f"{type(model).__name__} needs a method {method}({wanted})") from None


class _OwnVolatility(Volatility):
    def __init__(self, own: Any) -> None:
        self.own, declared = own, own._parameters()
        _need(own, "next_variance", "shock, variance", [p.name for p in declared])
        self.starts = [dict(zip([p.name for p in declared], s, strict=True)) for s in own._starts()]
        # Off the starting point, where a term with a zero coefficient would hide.
        probe = {
            p.name: 0.99 * self.starts[0][p.name] + 0.01 * min(p.upper, p.lower + 9)
            for p in declared
        }
        shocks = np.array([-4.1, -1.3, -0.2, 0.7, 2.9])
        with np.errstate(all="ignore"):
            small = np.array([own.next_variance(e, 1.2, **probe) for e in shocks], dtype=float)
            unitless = True
            for c in (1e-4, 3, 1e3):  # far enough to meet a floor or a cap
                wide = probe | ({"omega": c**2 * probe["omega"]} if "omega" in probe else {})
                with suppress(OverflowError):
                    large = np.full(len(shocks), np.nan)
                    large[:] = [own.next_variance(c * e, c**2 * 1.2, **wide) for e in shocks]
                unitless &= np.allclose(large / c**2, small, rtol=1e-9)
        if not (small > 0).all():
            raise InputError(
                f"{own} gives no positive variance near its parameters' starting values"
            )
        self.declared = sorted(declared, key=lambda p: p.name != "omega")
        if not (unitless and "omega" in probe):
            name = "_one" if not declared else "_scale" if unitless else "scale"
            self.declared.insert(0, Parameter(name, 0, 1e300))
        names, function = tuple(p.name for p in self.declared), type(own).next_variance

        self.step = _step(lambda _, *a, **named: own.next_variance(*a, **named), None, names)
        python = _recursion(self.step, lambda f: f)
        kernels = None
        if inspect.isfunction(function):
            used = inspect.getclosurevars(function)
            values = [*used.globals.values(), *used.nonlocals.values()]
            constants = [
                np.asarray(v).tolist() for v in values if isinstance(v, Real | np.ndarray | tuple)
            ]
            kernels = _compiled(function, names, repr(constants))
        if kernels:  # trust the compiled code only if it gives Python's numbers
            params, h = np.array([probe.get(name, 1.0) for name in names]), np.empty((2, 6))
            for row, variance in zip(h, (python[0], kernels[0]), strict=True):
                variance(params, 1, shocks, 1.2, row, 0)
            kernels = kernels if np.allclose(h[0], h[1], rtol=1e-10) else None
        self.functions = {} if kernels else dict(zip(("variance", "gradient"), python, strict=True))
        self._variance, self._gradient = kernels or (_python_variance, _python_gradient)  # type: ignore[misc, method-assign]

    def __str__(self) -> str:
        return str(self.own)

    def _parameters(self) -> list[Parameter]:
        return self.declared

    def _constraints(self) -> list[Constraint]:
        return self.own._constraints()

    def _held(self) -> dict[str, float]:
        first = self.declared[0].name
        return self.own._held() | ({} if first == "omega" else {first: 1.0})

    def _starts(self) -> list[list[float]]:
        return [[start.get(p.name, 1.0) for p in self.declared] for start in self.starts]

    def _omega(self, params: Params, scale: Array) -> Array:
        return super()._omega(params, scale) if self.declared[0].name == "omega" else scale

    def _line(self, params: Params, expect: Expectation) -> tuple[float, float]:
        """The intercept and slope of tomorrow's expected variance in today's, near the sample's."""
        values, h = np.array([params[p.name] for p in self.declared]), params["sample variance"]

        def expected(today: float) -> float:
            def after(z: Array) -> Array:
                near = np.clip(z, -50, 50) * today**0.5  # further out a recursion may overflow
                return np.array([self.step(e, today, values) for e in near]) * np.maximum(
                    1, z**2 / 2500
                )

            return expect(after)

        low, high = expected(0.99 * h), expected(1.01 * h)
        slope = (high - low) / (0.02 * h)
        return (low + high) / 2 - slope * h, slope

    def _persistence(self, params: Params, expect: Expectation) -> float:
        return self._line(params, expect)[1]

    def _long_run_variance(self, params: Params, expect: Expectation) -> float:
        intercept, slope = self._line(params, expect)
        return intercept / (1 - slope)


def _on_array(function: Any, x: Array, **named: Any) -> Array:
    """A function's values, whether it was written for arrays or for one number at a time."""
    try:
        values = np.asarray(function(x.ravel(), **named), dtype=float)
        return values.reshape(x.shape)
    except (TypeError, ValueError):
        return np.array([function(one, **named) for one in x.flat], dtype=float).reshape(x.shape)


_LOGITS = np.linspace(-16, 16, 1281)


class _OwnTail(Tail):
    """Its state is each day's sign, parameters and standardised losses."""

    def __init__(self, own: Any) -> None:
        self.own, self.names = own, [p.name for p in own._parameters()]
        _need(own, "quantile", "level", self.names)
        self.sampled = "losses" in inspect.signature(own.quantile).parameters
        if self.names and self._two_step:
            raise InputError(
                f"the parameters of {own} are estimated by likelihood, which needs a method "
                "logpdf(self, z, ...) and a quantile that does not take losses"
            )
        if not self.sampled:
            self._check_moments(self._function(-1.0, np.array(own._start()), np.empty(0)))

    def _check_moments(self, quantile: Callable[[Array], Array]) -> None:
        if not (np.diff(quantile(np.array([0.01, 0.5, 0.9, 0.99]))) >= 0).all():
            raise InputError(f"the quantile of {self} must be a number that rises with the level")
        mean, square = mean_beyond(quantile, 0), mean_beyond(lambda p: quantile(p) ** 2, 0)
        if not (abs(mean) < 0.02 and abs(square - mean**2 - 1) < 0.02):
            warn(
                f"a tail should have mean 0 and variance 1, and {self} has {mean:z.2f} and "
                f"{square - mean**2:.3g}; subtract the mean, and divide by the standard deviation"
            )

    def __str__(self) -> str:
        return str(self.own)

    @property
    def _two_step(self) -> bool:
        return self.sampled or not isinstance(self, Density)

    def _parameters(self) -> list[Parameter]:
        return self.own._parameters()

    def _held(self) -> dict[str, float]:
        return {}

    def _calibrate(self, shape: Array, losses: Array, sign: float) -> State:
        kept = losses if self.sampled else np.empty((len(shape), 0))
        return np.full((len(shape), 1), sign), shape, kept

    def _estimates(self, *state: Array) -> dict[str, Array]:
        return dict(zip(self.names, state[1].T, strict=True))

    def _function(self, sign: float, shape: Array, losses: Array) -> Callable[[Array], Array]:
        """One day's quantile function. A short position has the mirror image of a long one's."""
        named: dict[str, Any] = dict(zip(self.names, shape, strict=True))
        if self.sampled:
            return lambda p: _on_array(self.own.quantile, p, losses=losses.copy())
        return lambda p: -sign * _on_array(self.own.quantile, p if sign < 0 else 1 - p, **named)

    def _daily(
        self, work: Callable[[Any], Any], signs: Array, shapes: Array, losses: Array
    ) -> Array:
        """A row of ``work`` on each day's quantile function; one row if all days have the same."""
        count = len(signs) if self.sampled or self.names else 1
        return np.array(
            [work(self._function(signs[i, 0], shapes[i], losses[i])) for i in range(count)]
        )

    def _quantile(self, level: Array, *state: Array) -> Array:
        return self._daily(lambda quantile: quantile(level), *state)

    def _shortfall(self, level: Array, *state: Array) -> Array:
        return self._daily(lambda quantile: [mean_beyond(quantile, p) for p in level], *state)

    def _cdf(self, x: Array, *state: Array) -> Array:
        grids = np.maximum.accumulate(self._quantile(expit(_LOGITS), *state), axis=1)
        pairs = zip(x, np.broadcast_to(grids, (len(x), len(_LOGITS))), strict=True)
        return expit([np.interp(loss, grid, _LOGITS) for loss, grid in pairs])


class _OwnDensity(_OwnTail, Density):
    _density = staticmethod(_python_density)

    def __init__(self, own: Any) -> None:
        super().__init__(own)
        _need(own, "logpdf", "z", self.names)
        self.functions = {"density": self._with_derivatives}
        start, upper = np.array(own._start()), np.array([p.upper for p in own._parameters()])
        for shape in [] if self.sampled else [start, start + 0.05 * (upper - start)]:
            self._check_agreement(shape)

    def _check_agreement(self, shape: Array) -> None:
        """Refuse a density that does not give the quantiles their probabilities."""
        quantile = self._function(-1.0, shape, np.empty(0))
        for low, high in [(0.03, 0.3), (0.3, 0.7), (0.7, 0.97)]:
            worst, best = quantile(np.array([high, low])).tolist()
            z = np.linspace(-worst, -best, 401)
            if (
                not abs((mass := float(np.trapezoid(self._pdf(z, shape), z))) - (high - low))
                < 0.003
            ):
                raise InputError(
                    f"the logpdf of {self} gives {mass:.3f} to losses between its {low} and "
                    f"{high} quantiles; it must be the whole log-density of the return, which is "
                    "minus that loss, with variance one"
                )

    def _pdf(self, z: Any, shape: Array, log: bool = False) -> Array:
        named = dict(zip(self.names, shape, strict=True))
        with np.errstate(all="ignore"):
            logpdf = _on_array(self.own.logpdf, np.asarray(z, dtype=float), **named)
        return logpdf if log else np.nan_to_num(np.exp(logpdf))

    def _with_derivatives(
        self, shape: Array, z: Array, logpdf: Array, dz: Array, dshape: Array
    ) -> None:
        logpdf[:] = self._pdf(z, shape, log=True)
        dz[:] = (self._pdf(z + 1e-6, shape, log=True) - self._pdf(z - 1e-6, shape, log=True)) / 2e-6
        for i, step in enumerate(np.diag(1e-5 * np.maximum(abs(shape), 0.1))):
            higher, lower = (self._pdf(z, shape + s, log=True).sum() for s in (step, -step))
            dshape[i] = (higher - lower) / (2 * step[i])

    def _draw(self, rng: np.random.Generator, size: tuple[int, int], *state: Any) -> Array:
        return self._quantile(rng.random(size), *state)[0]
