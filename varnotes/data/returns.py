"""From prices to returns, and the one way in which several series are put on the same dates."""

from collections.abc import Mapping
from typing import Any, NamedTuple, overload

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from varnotes._base.checks import Array, Data
from varnotes._base.errors import InputError, warn
from varnotes._base.time import (
    Frequency,
    as_dates,
    day,
    days,
    frequency_of,
    in_order,
    long_steps,
    unevenness,
)
from varnotes.data.suspects import Finding

#: The most weekdays on end that a market closes for, outside the seasons below.
_HOLIDAY = 4
#: Some close for up to nine at the new year, the lunar new year, in May or in October, each year.
_LONG_HOLIDAY, _SEASONS = 9, [(1223, 110), (118, 227), (427, 508), (927, 1010)]
#: Beyond this share of the days, holidays do not explain those that a series lacks.
_OFTEN = 0.1
#: Days on end without a change of price: at the end of a series, and in its last ten years.
_STALE_NOW, _STALE, _RECENT = 5, 20, 2500


@overload
def log_returns(prices: pd.Series) -> pd.Series: ...
@overload
def log_returns(prices: pd.DataFrame | Mapping[Any, pd.Series]) -> pd.DataFrame: ...
@overload
def log_returns(prices: ArrayLike) -> Array: ...
def log_returns(prices: Data | Mapping[Any, pd.Series]) -> Any:
    """Log returns, ln(P[t] / P[t-1]), as decimals: 0.01 is about 1%.

    A missing price is a day on which the market was closed, and the next return spans it. A gap
    that is too long for a holiday draws a warning. A DataFrame is first cut to the days on which
    every column has a price, so that the returns in one row cover the same period. Holidays that
    differ pass in silence, and ``attrs["dropped"]`` counts the days. Anything else that costs days
    draws a warning, and the return across a hole in one column is left out.

    Parameters
    ----------
    prices
        A Series, a DataFrame or a dict of Series, with dates in any order, or an array with the
        oldest price first.

    Returns
    -------
    Series or DataFrame
        The same kind of object, with the same names. A return has the date of its later price.

    Examples
    --------
    >>> log_returns([100, 110, 99]).round(4)
    array([ 0.0953, -0.1054])
    """
    if isinstance(prices, Mapping):
        prices = side_by_side(prices)
    shared = align(as_table(prices))
    returns = shared.returns()
    if isinstance(prices, pd.DataFrame):
        returns.attrs = prices.attrs | ({"dropped": shared.dropped} if shared.dropped else {})
        return returns
    if isinstance(prices, pd.Series):
        return pd.Series(returns.to_numpy()[:, 0], returns.index, name=prices.name)
    return np.array(returns if np.ndim(prices) == 2 else returns.iloc[:, 0])


def as_table(prices: Any) -> pd.DataFrame:
    """The prices as columns of floats, oldest first where they are dated."""
    try:
        table = pd.DataFrame(prices)
        if any(dtype.kind in "mM" for dtype in set(table.dtypes)):
            raise TypeError("the dates belong in the index")
        table = table.astype(float)
    except (TypeError, ValueError) as error:
        raise InputError(f"the prices must be a series or table of numbers ({error})") from None
    return in_order(table, "prices", prices=True)


def side_by_side(columns: Mapping[Any, Any]) -> pd.DataFrame:
    """Series on their own calendars as one table. Each keeps the date on its own clock."""
    series, calendars = {}, {}
    for name, prices in columns.items():
        try:
            table = as_table(prices)
            if table.shape[1] != 1:
                raise InputError(f"there are {table.shape[1]} columns of prices; pass one")
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
        series[name], calendars[name] = table.iloc[:, 0], as_dates(table.index)
    dated = [dates for dates in calendars.values() if dates is not None]
    if len(dated) < len(series):
        if dated or len({len(np.asarray(prices)) for prices in columns.values()}) > 1:
            raise InputError("the prices differ in length or lack dates, so they cannot be aligned")
        return pd.concat(series, axis=1, sort=False).reindex(next(iter(series.values())).index)
    daily = all(dates.normalize().is_unique for dates in dated)  # then a close's hour is no matter
    for name, dates in zip(series, dated, strict=True):
        series[name] = series[name].set_axis(dates.normalize() if daily else dates)
    return pd.concat(series, axis=1, sort=True)


class Aligned(NamedTuple):
    """The ``prices`` on the days that all series have, and the number of days ``dropped``.

    ``sound`` says which steps from one of those days to the next do not cross a hole.
    """

    prices: pd.DataFrame
    sound: np.ndarray
    frequency: Frequency
    dropped: int
    doubts: tuple[Finding, ...] = ()

    def returns(self, last: int | None = None) -> pd.DataFrame:
        """The log returns over the sound steps: all, or the last so many."""
        ends, values = np.flatnonzero(self.sound)[-(last or 0) :] + 1, self.prices.to_numpy()
        ratios = values[ends]
        ratios /= values[ends - 1]
        index = self.prices.index[1:] if len(ends) == len(self.sound) else self.prices.index[ends]
        return pd.DataFrame(np.log(ratios, out=ratios), index, self.prices.columns, copy=False)


def align(table: pd.DataFrame, held: bool = False) -> Aligned:
    """Cut a table of prices to its complete rows, and name whatever that hides.

    A single series is checked for a stale price only if it is ``held`` in a portfolio.
    """
    values, several = table.to_numpy(), table.shape[1] > 1
    for fault, cells in {
        "the price is infinite at {}": np.isinf(values),
        "the price is zero or negative at {}; log_returns takes prices, not returns. For a price "
        "that can be negative, forecast its differences, prices.diff()": values <= 0,
    }.items():
        if cells.any():
            column = int(cells.any(axis=0).argmax())
            whose = f"{table.columns[column]}: " * several
            raise InputError(whose + fault.format(days(table.index[cells[:, column]])))
    known = ~np.isnan(values)
    complete = known.all(axis=1)
    prices = table if complete.all() else table[complete]
    if len(prices) < 2:
        shared = " on which every column has one" * several
        raise InputError(f"a return needs prices on two days{shared}; found {len(prices)}")
    frequency, dates = frequency_of(prices.index), as_dates(table.index)
    sound, doubts = np.ones(len(prices) - 1, bool), []
    if dates is not None:
        if not complete.all():
            doubts += _spans(table.columns, dates, known)
            doubts += _holes(table.columns, dates, known, sound)
        doubts += (
            _stale(table.columns, dates[complete], values[complete]) if several or held else []
        )
        doubts += [] if doubts else _gaps(dates[complete], frequency)
    elif prices.index.dtype.kind == "i" and len(prices) > 5:
        steps = abs(np.diff(prices.index))
        missing = int((steps // np.median(steps) - 1).clip(0).sum())
        if steps.max() > (_HOLIDAY + 1) * np.median(steps) or (
            several and (~complete).mean() > 2 * _OFTEN
        ):
            text = f"{missing:,} rows lack a price, so some returns cover many rows; give dates"
            doubts.append(Finding.of("sparse", text))
    if doubts:
        rest = [f"and {len(doubts) - 4:,} more of the kind"] * (len(doubts) > 4)
        warn("; ".join([*doubts[:4], *rest]))
    return Aligned(prices, sound, frequency, int((~complete).sum()), tuple(doubts))


def _gaps(dates: pd.DatetimeIndex, frequency: Frequency) -> list[Finding]:
    """Days that every series lacks. The loss over a closure is real, so its return is kept."""
    if doubt := unevenness(dates, frequency):
        return [Finding.of("gap", f"the prices {doubt}")]
    long = np.flatnonzero(long_steps(dates, frequency)).tolist()
    if not long or len(dates) <= 5:
        return []
    gaps = days(f"{day(dates[i])} to {day(dates[i + 1])}" for i in long)
    text = f"the prices have a gap from {gaps}, whose return counts as one {frequency.unit}'s"
    return [Finding.of("gap", text)]


def _spans(names: pd.Index, dates: pd.DatetimeIndex, known: np.ndarray) -> list[Finding]:
    """A series that begins much later than the others, or that has stopped."""
    firsts, lasts = known.argmax(axis=0), len(known) - 1 - known[::-1].argmax(axis=0)
    complete, doubts = np.flatnonzero(known.all(axis=1)), []
    late, early, longest = int(firsts.argmax()), int(lasts.argmin()), int(known.sum(axis=0).max())
    if firsts[late] > len(known) / 2 and len(complete) < 1250 and longest > 20:
        text = (
            f"the prices of {names[late]} begin on {day(dates[firsts[late]])}, which leaves "
            f"{len(complete) - 1:,} returns where another series has {longest - 1:,}"
        )
        doubts.append(Finding.of("late", text))
    if len(pd.bdate_range(dates[lasts[early]] + pd.Timedelta(days=1), dates[-1])) > 2:
        text = (
            f"the prices of {names[early]} end on {day(dates[lasts[early]])} and others run to "
            f"{day(dates[-1])}, so all are cut there and valued on {day(dates[complete[-1]])}"
        )
        doubts.append(Finding.of("stopped", text))
    return doubts


def _holes(
    names: pd.Index, dates: pd.DatetimeIndex, known: np.ndarray, sound: np.ndarray
) -> list[Finding]:
    """Days that a series lacks while others trade. Marks the steps across a hole as not sound."""
    complete = np.flatnonzero(known.all(axis=1))
    inside = slice(complete[0], complete[-1] + 1)
    dates, known, complete = dates[inside], known[inside], complete - complete[0]
    fullest = int(known.sum(axis=0).argmax())
    finest, joint = frequency_of(dates[known[:, fullest]]), frequency_of(dates[complete])
    doubts, dropped = [], f"{len(dates) - len(complete):,} of {len(dates):,} days are dropped"
    daily = finest.unit == "day"
    if daily and finest.per_year > 1.15 * joint.per_year and joint == Frequency():
        text = (
            f"{names[fullest]} trades at weekends and others do not, so {dropped} and its return "
            "on a Monday covers three days; to keep them, take its returns alone"
        )
        doubts.append(Finding.of("weekends", text))
    counted = dates.day_of_week < 5 if daily else np.ones(len(dates), bool)
    for j in np.flatnonzero(~known.all(axis=0)).tolist():
        if (own := frequency_of(dates[known[:, j]])).unit != finest.unit:
            text = (
                f"{names[j]} has about {own.per_year:,} prices a year and {names[fullest]} "
                f"{finest.per_year:,}, so {dropped} and each return covers more than one; "
                "use series of one frequency"
            )
            return [Finding.of("mixed", text)]
        lacking = ~known[:, j] & counted
        runs = np.flatnonzero(np.diff(np.r_[True, known[:, j], True])).reshape(-1, 2)
        holes = runs[~_holidays(dates, runs, lacking)] if daily else runs
        for first, after in holes:
            sound[complete.searchsorted(first) - 1] = lacking[first:after] = False
        if len(holes):
            spans = days((f"{day(dates[a])} to {day(dates[b - 1])}" for a, b in holes), 3)
            text = (
                f"{names[j]} has no price from {spans}, which is too long for a holiday, "
                "so what all the series did on those days is left out"
            )
            doubts.append(Finding.of("hole", text, dates[holes[:, 1]]))
        if lacking.sum() > 2 + _OFTEN * counted.sum():
            text = (
                f"{names[j]} lacks {lacking.sum():,} days that others have, which is more than "
                f"holidays explain, so {dropped} and many returns cover more than one"
            )
            doubts.append(Finding.of("sparse", text))
    if not sound.any():
        raise InputError("; ".join([*doubts, "no return is left"]))
    return doubts


def _holidays(dates: pd.DatetimeIndex, runs: np.ndarray, lacking: np.ndarray) -> np.ndarray:
    """Which runs of missing days are short, or come at a time of year when the market closes."""
    lengths = np.diff(np.r_[0, lacking.cumsum()][runs]).ravel()
    holiday = lengths <= _HOLIDAY
    ends = (100 * dates.month + dates.day).to_numpy()[runs - [0, 1]]  # such as 1224
    for first, last in _SEASONS:
        in_season = ((ends - first) % 1300 <= (last - first) % 1300).all(axis=1) & (lengths > 1)
        holiday |= in_season & (lengths <= _LONG_HOLIDAY) & (in_season.sum() > 1)
    return holiday


def _stale(names: pd.Index, dates: pd.DatetimeIndex, values: Array) -> list[Finding]:
    """A price that is repeated while the others move. One that hardly ever moves is cash."""
    doubts, same = [], values[1:] == values[:-1]
    for j in np.flatnonzero((same.sum(axis=0) >= _STALE_NOW) & ~same.all(axis=0)).tolist():
        if np.diff(np.log(values[:, j])).std() < 5e-4:
            continue
        runs = np.flatnonzero(np.diff(np.r_[False, same[:, j], False])).reshape(-1, 2)
        lengths = runs[:, 1] - runs[:, 0]
        # A price that often rests, as a penny stock's does, will now and then rest for long.
        short = lengths[lengths < _STALE_NOW].sum()
        usual = short / (short + (~same[:, j]).sum())
        least = np.where(runs[:, 1] == len(same), _STALE_NOW, _STALE)
        recent = runs[:, 1] > len(same) - _RECENT
        if len(odd := runs[(lengths >= least) & (usual < 0.1) & recent]):
            spans = days((f"{day(dates[a])} to {day(dates[b])}" for a, b in odd), 3)
            text = (
                f"the price of {names[j]} does not move from {spans}; if its feed had stopped, "
                "the risk is understated"
            )
            doubts.append(Finding.of("stale", text))
        elif len(same) > 20 and (share := same[-250:, j].mean()) > 0.5:
            text = (
                f"the price of {names[j]} is unchanged on {share:.0%} of the latest days; if it "
                "was carried forward, the risk is misstated, so use series of one frequency"
            )
            doubts.append(Finding.of("sparse", text))
    return doubts
