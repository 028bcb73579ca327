"""What volatilities and tails have in common: a name, options and parameters."""

from collections.abc import Sequence
from dataclasses import fields, is_dataclass
from typing import Any, ClassVar, NamedTuple, Self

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
        named = self._named.get(self.name.lower()) is type(self)
        return {"name": self.name if named else type(self).__name__, "options": self._options()}

    @classmethod
    def _restore(cls, **state: Any) -> Self | str:
        """A user's class that is not defined now comes back as its name."""
        kind = cls._named.get(state["name"].lower())
        try:
            return state["name"] if kind is None else kind(**state["options"])
        except TypeError:
            return state["name"]
