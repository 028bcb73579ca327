"""Which days are forecast, from which windows, and how."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from varnotes._base.checks import as_choice, as_count, as_levels, as_sides, day
from varnotes._base.errors import InputError
from varnotes.simulation import _check_paths

_FIRST_WINDOW = 250  # of an expanding forecast without a start
_PATHS = 5_000


@dataclass(frozen=True, eq=False)
class Plan:
    """A forecast's checked options. Days are positions in the returns; the last is tomorrow."""

    levels: tuple[float, ...]
    sides: tuple[str, ...]
    window: int | None
    horizon: int
    overlap: bool
    paths: int  # zero where formulas are used
    seed: int
    progress: bool | None
    days: np.ndarray
    #: For each day, the day on which its estimates were made.
    refits: np.ndarray

    def windows(self, days: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Where the window before each day begins, and where it ends."""
        return np.zeros_like(days) if self.window is None else days - self.window, days


def make_plan(
    index: pd.Index, level: Any = 0.99, window: int | None = 1000, side: Any = "long",
    horizon: int = 1, refit_every: int = 1, start: Any = None, scaling: str = "paths",
    overlap: bool = True, paths: int | None = None, seed: int = 0, progress: bool | None = None,
) -> Plan:  # fmt: skip
    """Check the options of :func:`forecast` against the dates of the returns."""
    levels, sides = as_levels(level), as_sides(side)
    window = None if window is None else as_count(window, "window", least=2)
    horizon, refit_every = as_count(horizon, "horizon"), as_count(refit_every, "refit_every")
    if as_choice(scaling, ["paths", "sqrt"], "scaling") == "sqrt" and paths is not None:
        raise InputError("the square-root rule simulates nothing; drop paths or scaling='sqrt'")
    if paths is None and horizon > 1 and scaling == "paths":
        paths = max(_PATHS, round(10 / (1 - max(levels))))
    if paths is not None:
        _check_paths(as_count(paths, "paths"), max(levels))
    first = _first_day(index, window, start)
    known = np.arange(first, len(index) - horizon + 1, 1 if overlap else horizon, dtype=np.int64)
    days = np.append(known, len(index))
    return Plan(
        levels, sides, window, horizon, bool(overlap) and horizon > 1, paths or 0,
        as_count(seed, "seed", least=0), progress, days, days - (days - first) % refit_every,
    )  # fmt: skip


def _first_day(index: pd.Index, window: int | None, start: Any) -> int:
    needed = window or (_FIRST_WINDOW if start is None else 2)
    if needed > len(index):
        remedy = "a shorter window" if window else "an earlier first forecast, with start"
        raise InputError(
            f"the window of {needed:,} days is longer than the {len(index):,} returns; "
            f"use more data or {remedy}"
        )
    if start is None:
        return needed
    try:
        if isinstance(index, pd.DatetimeIndex):
            start = pd.Timestamp(str(start))
            start = start.tz_localize(index.tz) if start.tz is None else start
        first = int(np.flatnonzero(index >= start)[0])
    except (TypeError, ValueError):
        example = day(index[-1]).removeprefix("position ")
        raise InputError(f"start must be like {example}, not {start!r}") from None
    except IndexError:
        raise InputError(
            f"start, {day(start)}, is after the last return, {day(index[-1])}"
        ) from None
    if first < needed:
        earliest = f"start on {day(index[needed])} or later, or " if needed < len(index) else ""
        raise InputError(
            f"only {first:,} returns come before {day(start)}, and the window needs {needed:,}; "
            f"{earliest}shorten the window"
        )
    return first
