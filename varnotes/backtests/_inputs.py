"""Checks of violations, losses and forecasts, which may be someone else's."""

from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from varnotes._base.checks import Data, as_series, day, days
from varnotes._base.errors import InputError, warn

Hits: TypeAlias = NDArray[np.bool_]


def _as_series(data: Data, what: str) -> pd.Series:
    """`as_series`, and quick for a series that is in order, as each test of a battery gets."""
    if isinstance(data, pd.Series) and len(data) and data.dtype in (float, bool):
        index = data.index
        in_order = index.dtype.kind in "Mi" and index.is_monotonic_increasing and index.is_unique
        if in_order and np.isfinite(data.to_numpy()).all():
            return data.astype(float) if data.dtype == bool else data
    return as_series(data, what)


def overlap_of(data: Any) -> int:
    """The days that each loss spans, if the data are marked as overlapping and still do.

    A multi-day forecast leaves the mark in ``attrs``, where it survives selecting days.
    """
    horizon = getattr(data, "attrs", {}).get("overlap", 1)
    if horizon == 1 or len(index := data.index.unique()) < 2 or index.dtype.kind not in "Mi":
        return horizon
    gaps = index.diff()[1:]
    closest = gaps.min().days if index.dtype.kind == "M" else gaps.min()
    return horizon if closest < horizon else 1


def warn_of_overlap(data: Any) -> None:
    """A one-day test says so when it is given overlapping losses."""
    if (horizon := overlap_of(data)) > 1:
        warn(
            f"these {horizon}-day losses overlap, and a one-day test is not valid for them; use "
            "backtest(forecast), or pass .to_numpy() to run the one-day test regardless"
        )


def as_hits(hits: Data, *, overlapping: bool = False) -> Hits:
    """One true or false a day."""
    if isinstance(hits, np.ndarray) and hits.dtype == bool and hits.ndim == 1 and len(hits):
        return hits
    series = _as_series(hits, "hits")
    if not overlapping:
        warn_of_overlap(hits)
    values = series.to_numpy()
    if (odd := (values != 0) & (values != 1)).any():
        other = series[odd]
        raise InputError(
            f"hits must be true or false (1 or 0), but {day(other.index[0])} has "
            f"{other.iloc[0]:g}; pass loss > var"
        )
    return series.to_numpy(dtype=bool)


def _as_shortfall(es: pd.Series | pd.DataFrame) -> pd.Series:
    """ES forecasts. They are infinite on days when the fitted tail has no mean."""
    if es.to_numpy().dtype.kind == "f" and not np.isposinf(es.to_numpy()).any():
        return _as_series(es, "ES forecasts")
    largest = np.finfo(float).max
    return as_series(es.replace(np.inf, largest), "ES forecasts").replace(largest, np.inf)


def match(first: pd.Series, second: pd.Series, names: tuple[str, str]) -> pd.Index:
    """The days that two series share. Only the first may start earlier without a warning."""
    shared = first.index[first.index.isin(second.index)]
    if shared.empty:
        raise InputError(
            f"the {names[0]} ({day(first.index[0])} to {day(first.index[-1])}) and the {names[1]} "
            f"({day(second.index[0])} to {day(second.index[-1])}) have no date in common; "
            "check their dates, times of day and time zones"
        )
    unmatched = first.loc[shared[0] :].index.symmetric_difference(second.index)
    if len(unmatched):
        warn(
            f"the {names[0]} and the {names[1]} differ in their dates, which leaves out "
            f"{days(unmatched)}; check that they are not a day apart, since a forecast must "
            "carry the date of the loss that it is for"
        )
    return shared


def align(
    losses: Data, var: Any, es: Any = None, what: str = "losses", **more: Any
) -> pd.DataFrame:
    """Losses and their forecasts as the columns of one frame.

    Two pandas objects are matched by date, anything else by position. One number stands for
    the same forecast on every day.
    """
    if var is None:
        raise InputError(f"there is no VaR to set against the {what}")
    loss = _as_series(losses, what)
    columns, index = {"loss": loss}, loss.index
    dated = isinstance(losses, pd.Series | pd.DataFrame)
    length = np.size(np.asarray(losses))
    for key, values in {"var": var, "es": es, **more}.items():
        if values is None:
            continue
        name = {"var": "VaR", "es": "ES"}.get(key, key) + " forecasts"
        if np.ndim(values) == 0:
            values = np.full(length, values)
        if not (dated and isinstance(values, pd.Series | pd.DataFrame)):
            if np.size(values) != length:
                raise InputError(
                    f"there are {length:,} {what} but {np.size(values):,} {name}; give one for "
                    "each day, or two Series with dates"
                )
            values = pd.Series(np.ravel(values)[-len(loss) :], loss.index)
        columns[key] = _as_shortfall(values) if key == "es" else _as_series(values, name)
        if not columns[key].index.equals(loss.index):
            index = index[index.isin(match(loss, columns[key], (what, name)))]
    arrays = {
        key: (x if x.index.equals(index) else x.loc[index]).to_numpy() for key, x in columns.items()
    }
    for key, name in {"var": "VaR", "es": "ES"}.items():
        if key in arrays and np.median(arrays[key]) < 0:
            raise InputError(
                f"the {name} forecasts are mostly negative, but {name} is a positive loss here; "
                f"pass -{key}, and for the losses of a long position -returns"
            )
    if (below := arrays.get("es", np.inf) < arrays["var"] - 1e-9 * abs(arrays["var"])).any():
        raise InputError(
            f"ES is below VaR at {days(index[below])}, which cannot be at the same level; "
            "check the order of the two, and their levels"
        )
    return pd.DataFrame(arrays, index)
