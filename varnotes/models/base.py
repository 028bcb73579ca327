"""What every model has, a name, options and parameters; and what a volatility must provide."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields, is_dataclass
from typing import Any, ClassVar, NamedTuple, Self, TypeAlias

import numpy as np

from varnotes._base.checks import Array
from varnotes._base.compiled import helper
from varnotes._base.errors import InputError
from varnotes._base.store import Stored

#: The parameters of each kind of mean.
MEANS = {"zero": [], "constant": ["mu"], "ar1": ["mu", "ar1"]}


class Parameter(NamedTuple):
    """A parameter to be estimated: its name, its bounds and where the search starts.

    The values are for returns of variance one, to which each window is scaled. By default the
    search starts half-way between the bounds. With ``reciprocal`` it is over one divided by the
    parameter, which suits degrees of freedom.
    """

    name: str
    lower: float
    upper: float
    start: float | None = None
    reciprocal: bool = False


class Constraint(NamedTuple):
    """A weighted sum of parameters is at most ``limit``, or equal to it."""

    weights: dict[str, float]
    limit: float
    equal: bool = False


def is_built_in(kind: type) -> bool:
    """Whether a class is the package's, and not a user's."""
    ours = kind.__module__.startswith("varnotes.")
    return ours and not (hasattr(kind, "next_variance") or hasattr(kind, "quantile"))


class Component(Stored):
    """A volatility or a tail. Its fields are its options."""

    #: Its half of a method's name, such as "gjr" in "gjr-t". By default the class's name.
    name: ClassVar[str]
    #: The parameters that are estimated by maximum likelihood.
    parameters: ClassVar[Sequence[Parameter]] = ()
    _named: ClassVar[dict[str, Any]]

    def __init_subclass__(cls) -> None:
        """Let the name stand for the class. A user's class may replace only a user's."""
        super().__init_subclass__()
        taken = {name for name, kind in cls._named.items() if is_built_in(kind)}
        if not hasattr(cls, "name") and not is_built_in(cls):
            name = cls.__name__.lower()
            cls.name = f"own_{name}" if name in taken else name
        if "name" not in vars(cls):
            return
        if not (isinstance(cls.name, str) and cls.name.isidentifier()):
            raise InputError(f"name must be one word, such as 'my_model', not {cls.name!r}")
        if cls.name.lower() in taken:
            raise InputError(
                f"the name {cls.name!r} is that of a built-in model; give {cls.__name__} another"
            )
        cls._named[cls.name.lower()] = cls

    def _parameters(self) -> list[Parameter]:
        """The parameters of the likelihood, in the order in which the kernels take them."""
        declared = [Parameter(*parameter) for parameter in self.parameters]
        for name, lower, upper, start, _ in declared:
            inside = start is None or lower <= start <= upper
            if not (inside and -1e9 < lower < upper < 1e9):
                raise InputError(
                    f"{name} of {self} needs finite bounds, the lower first, and a start between"
                )
        return declared

    def _start(self) -> list[float]:
        return [(p.lower + p.upper) / 2 if p.start is None else p.start for p in self._parameters()]

    def _held(self) -> dict[str, float]:
        """The parameters that the options fix."""
        return {}

    def _options(self) -> dict[str, Any]:
        """The options that are not at their defaults."""
        if not is_dataclass(self):
            return {name: value for name, value in vars(self).items() if name[0] != "_"}
        values = {f: getattr(self, f.name) for f in fields(self)}
        return {f.name: value for f, value in values.items() if value != f.default}

    def __str__(self) -> str:
        options = ", ".join(f"{name}={value}" for name, value in self._options().items())
        return f"{self.name}({options})" if options else self.name

    def _state(self) -> dict[str, Any]:
        options = self._options() if is_dataclass(self) else vars(self)
        named = self._named.get(self.name.lower()) is type(self)
        return {"name": self.name if named else type(self).__name__, "options": options}

    @classmethod
    def _restore(cls, **state: Any) -> Self | str:
        """A user's class that is not defined now comes back as its name."""
        kind = cls._named.get(state["name"].lower())
        if kind is None:
            return state["name"]
        if is_dataclass(kind):
            return kind(**state["options"])  # type: ignore[operator,return-value]
        restored = kind.__new__(kind)
        vars(restored).update(state["options"])
        return restored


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

    To estimate the parameters, each window is divided by its standard deviation, ``scale``. If the
    recursion holds in any unit once a constant called ``omega`` is converted, as GARCH does, the
    estimates come back in the unit of the returns. Otherwise ``scale`` is shown with them, and they
    and any number in the recursion, such as a floor, are for the divided returns. The recursion
    starts from the window's mean squared residual.

    >>> import varnotes as vn
    >>> class NAGARCH(vn.Volatility):
    ...     parameters = (
    ...         vn.Parameter("omega", 1e-8, 10, start=0.04),
    ...         vn.Parameter("alpha", 0, 1, start=0.08),
    ...         vn.Parameter("gamma", -5, 5, start=0),
    ...         vn.Parameter("beta", 0, 1, start=0.88),
    ...     )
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
