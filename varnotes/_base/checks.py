"""Checks of the arguments that many functions share."""

from collections.abc import Collection, Iterable, Sequence
from difflib import get_close_matches
from numbers import Integral, Real
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from varnotes._base.errors import InputError

Array: TypeAlias = NDArray[np.float64]
Data: TypeAlias = pd.Series | pd.DataFrame | ArrayLike

#: A loss is this sign times the return.
SIGNS = {"long": -1.0, "short": 1.0}


def day(label: Any) -> str:
    """Write an index label as messages do: 2020-03-16, or "position 7" where there is no date."""
    if isinstance(label, pd.Timestamp):
        return f"{label:%Y-%m-%d}"
    return f"position {label}" if isinstance(label, Integral) else str(label)


def days(labels: Iterable[Any], most: int = 5) -> str:
    """List the first few index labels and count the rest."""
    names = [day(label) for label in labels]
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest


def percent(level: float) -> str:
    """Write 0.975 as 97.5%."""
    return f"{100 * level:.6g}%"


def as_series(data: Data, what: str) -> pd.Series:
    """One finite float series in time order. Missing values at the start are dropped."""
    if isinstance(data, pd.DataFrame):
        if data.shape[1] != 1:
            raise InputError(f"the {what} have {data.shape[1]} columns; pass one of them")
        data = data.iloc[:, 0]
    try:
        series = data if isinstance(data, pd.Series) else pd.Series(np.asarray(data).squeeze())
        if series.dtype.kind in "mM":
            raise TypeError("these are dates")
        series = series.astype(float)
    except (TypeError, ValueError) as error:
        raise InputError(f"the {what} must be one series of numbers ({error})") from None
    if series.index.inferred_type in ("date", "datetime", "string"):
        try:
            series = series.set_axis(pd.to_datetime(series.index, format="ISO8601"))
        except ValueError:
            series = series.reset_index(drop=True)
    if series.index.has_duplicates:
        twice = series.index[series.index.duplicated()].unique()
        raise InputError(f"the {what} have more than one value for {days(twice)}")
    if isinstance(series.index, pd.DatetimeIndex) and not series.index.is_monotonic_increasing:
        raise InputError(f"the {what} are not in order of date; sort them with .sort_index()")
    series = series[series.notna().cummax()]
    if series.empty:
        raise InputError(f"there are no {what}")
    bad = ~np.isfinite(series.to_numpy())
    if bad.any():
        raise InputError(f"the {what} are missing or infinite at {days(series.index[bad])}")
    return series


def as_returns(data: Data) -> pd.Series:
    """A series that can be modelled as returns."""
    returns = as_series(data, "returns")
    if len(returns) > 1 and returns.min() == returns.max():
        raise InputError(
            f"every return is {returns.iloc[0]:g}, and a constant series has no risk to measure; "
            "check that the right column was read"
        )
    if len(returns) >= 20 and returns.min() > 0:
        raise InputError(
            f"all {len(returns):,} values are positive, so they look like prices, not returns; "
            "pass log_returns(prices)"
        )
    return returns


def as_level(level: Any) -> float:
    """A confidence level such as 0.99."""
    if isinstance(level, bool) or not isinstance(level, Real):
        raise InputError(f"level must be a number such as 0.99, not {level!r}")
    value = float(level)
    if 0.5 <= value < 1:
        return value
    hint = ""
    if 0 < value < 0.5:
        hint = f"; did you mean {1 - value:.10g}?"
    elif 1 <= value < 100:
        hint = f"; did you mean {max(value, 100 - value) / 100:.10g}?"
    raise InputError(f"level must be at least 0.5 and below 1, not {value:g}{hint}")


def as_levels(level: float | Sequence[float]) -> tuple[float, ...]:
    """One level or several, in the order given and each once."""
    levels = tuple(dict.fromkeys(as_level(one) for one in np.ravel(np.array(level, dtype=object))))
    if not levels:
        raise InputError("level is empty; give at least one, such as 0.99")
    return levels


def as_sides(side: str | Sequence[str]) -> tuple[str, ...]:
    """One side or both."""
    sides = side if isinstance(side, list | tuple) and side else [side]
    return tuple(dict.fromkeys(as_choice(one, SIGNS, "side") for one in sides))


def as_sign(side: str) -> float:
    """What a return is multiplied by to give this side's loss."""
    return SIGNS[as_choice(side, SIGNS, "side")]


def as_choice(value: Any, choices: Collection[str], what: str) -> str:
    """One of a few names."""
    if isinstance(value, str) and value in choices:
        return value
    close = get_close_matches(str(value).lower(), choices, n=1)
    hint = f" (did you mean {close[0]!r}?)" if close else ""
    raise InputError(f"unknown {what} {value!r}{hint}; choose from {', '.join(choices)}")


def as_count(value: Any, what: str, least: int = 1) -> int:
    """A whole number of at least ``least``."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{what} must be a whole number of at least {least}, not {value!r}")
    return int(value)


def as_fraction(value: Any, what: str) -> float:
    """A number strictly between 0 and 1."""
    if not isinstance(value, Real) or not 0 < float(value) < 1:
        raise InputError(f"{what} must lie between 0 and 1, not {value!r}")
    return float(value)
