"""A method is a volatility times a tail, about a mean."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from math import isfinite
from numbers import Real

from varnotes._base.checks import as_choice
from varnotes._base.errors import InputError
from varnotes.tails import Empirical, Normal
from varnotes.tails._base import TAILS, Tail
from varnotes.volatility import EWMA, GARCH, Constant
from varnotes.volatility._base import VOLATILITIES, Volatility

__all__ = ["Method"]

_MEANS = {"zero": [], "constant": ["mu"], "ar1": ["mu", "ar1"]}


@dataclass(frozen=True, init=False)
class Method:
    """A way to forecast VaR: mean + volatility x the quantile of a unit-variance tail.

    ``volatility`` and ``tail`` are objects that carry options, or names. ``mean`` is ``"zero"``,
    ``"constant"`` (``mu``) or ``"ar1"`` (``mu`` plus ``ar1`` times the last return); by default it
    is constant, and zero with EWMA. ``fixed`` holds parameters of the likelihood at given values,
    in the units of the returns.

    >>> print(Method(EWMA(decay=0.97), Empirical(rule="hazen")))
    ewma(decay=0.97)-empirical(rule=hazen)
    >>> print(Method("aparch", "t", mean="ar1", fixed={"delta": 1}))
    aparch-t, ar1 mean, delta=1
    """

    volatility: Volatility
    tail: Tail
    mean: str
    fixed: Mapping[str, float] = field(hash=False)

    def __init__(
        self,
        volatility: Volatility | str,
        tail: Tail | str = "normal",
        mean: str | None = None,
        *,
        fixed: Mapping[str, float] | None = None,
    ) -> None:
        if not isinstance(volatility, Volatility):
            volatility = VOLATILITIES[as_choice(_name(volatility), VOLATILITIES, "volatility")]()
        if not isinstance(tail, Tail):
            tail = TAILS[as_choice(_name(tail), TAILS, "tail")]()
        mean = as_choice(volatility._default_mean if mean is None else mean, _MEANS, "mean")
        vars(self).update(volatility=volatility, tail=tail, mean=mean, fixed=dict(fixed or {}))
        for name, value in self.fixed.items():
            as_choice(name, self._names, "parameter")
            if not (isinstance(value, Real) and isfinite(value)):
                raise InputError(f"{name} must be fixed at a number, not {value!r}")

    @property
    def _names(self) -> list[str]:
        """The parameters of the likelihood."""
        own = [*self.volatility._parameters(), *self.tail._parameters()]
        return _MEANS[self.mean] + [parameter.name for parameter in own]

    def __str__(self) -> str:
        for alias, method in _ALIASES.items():
            if method == self:
                return alias
        parts = [f"{self.volatility}-{self.tail}"]
        if self.mean != self.volatility._default_mean:
            parts.append(f"{self.mean} mean")
        return ", ".join(parts + [f"{name}={value:g}" for name, value in self.fixed.items()])


def _name(component: object) -> object:
    """Let the class GARCH stand for GARCH()."""
    return getattr(component, "name", component) if isinstance(component, type) else component


_ALIASES = {
    "hs": Method(Constant(), Empirical()),
    "vc": Method(Constant(), Normal()),
    "riskmetrics": Method(EWMA(), Normal()),
    "awhs": Method(Constant(), Empirical(decay=0.98)),
    "vwhs": Method(EWMA(), Empirical()),
    "fhs": Method(GARCH(), Empirical()),
}


def _as_method(spec: Method | str) -> Method:
    """Read ``"gjr-t"`` or an alias."""
    if isinstance(spec, Method):
        return spec
    name = spec.strip().lower() if isinstance(spec, str) else ""
    if name in _ALIASES:
        return _ALIASES[name]
    volatility, dash, tail = name.partition("-")
    if not dash:
        raise InputError(
            f"unknown method {spec!r}; write <volatility>-<tail>, such as garch-t, "
            f"or one of {', '.join(_ALIASES)}"
        )
    return Method(volatility, tail)
