"""The one gate for time: the order of the dates, whatever their type, and the length of a period.

Text, date objects and Arrow timestamps become a DatetimeIndex. Periods and numbers such as 20221228
stay as they are, so that results line up with the caller's data, and `as_dates` reads them.
"""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from numbers import Integral
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from varnotes._base.dates import is_date, parse_dates
from varnotes._base.errors import InputError, collected, warn

_Data = TypeVar("_Data", pd.Series, pd.DataFrame)
_YEAR = 365.25


def day(label: Any) -> str:
    """Write an index label as messages do: 2020-03-16, or "position 7" where there is no date."""
    if isinstance(label, pd.Timestamp):
        return f"{label:%Y-%m-%d}"
    return f"position {label}" if isinstance(label, Integral) and int(label) < 1e7 else str(label)


def days(labels: Iterable[Any], most: int = 5) -> str:
    """List the first few index labels and count the rest."""
    names = [day(label) for label in labels]
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest


def as_dates(index: pd.Index) -> pd.DatetimeIndex | None:
    """The dates that checked labels stand for, on their own clock; None for positions."""
    if isinstance(index, pd.DatetimeIndex):
        return index.tz_localize(None)
    if isinstance(index, pd.PeriodIndex):
        last = index.to_timestamp(how="end")
        return last.normalize() if last.normalize().is_unique else index.to_timestamp()
    if index.dtype.kind not in "iuf" or not len(index) or index.hasnans or index.min() < 1e5:
        return None
    whole = pd.Index(index.to_numpy(dtype="int64"), name=index.name)
    digits = len(str(whole.max()))
    try:
        if digits == 8:
            return pd.to_datetime(whole.astype(str), format="%Y%m%d")
        if digits == 6 and whole.min() > 180_000 and whole.max() < 220_000:
            return pd.to_datetime(whole.astype(str), format="%Y%m") + pd.offsets.MonthEnd(0)
        if digits in (12, 14) and str(whole.max())[:2] in ("19", "20"):
            return pd.to_datetime(whole.astype(str), format="%Y%m%d%H%M%S"[: digits - 2])
        if digits > 8:  # Unix time, in seconds or less
            return pd.to_datetime(whole // 1000 ** ((digits - 9) // 3), unit="s")
    except ValueError:
        pass
    return None


def _read_text(cells: pd.Index) -> pd.Index:
    """Dates from text. If there are none, the error is empty unless they look like dates."""
    with suppress(ValueError):
        return pd.to_datetime(cells, format="ISO8601")
    cause = ""
    if sum(map(is_date, cells)) > len(cells) / 2:
        try:
            dates = pd.DatetimeIndex(parse_dates(dict(enumerate(cells, 1)), None))
            if dates.nunique() == cells.nunique():
                return dates
            cause = "they have times of day"
        except InputError as error:
            cause = str(error).partition(";")[0].replace(" has a price, but", ":")
    if cells.str.fullmatch(r"(?i)\d{4}\W?Q[1-4]|Q[1-4]\W?\d{4}").all():
        quarters = cells.str.replace(r"(?i)Q(\d)\W?(\d{4})", r"\2Q\1", regex=True)
        return pd.PeriodIndex(quarters.str.replace(r"\W", "", regex=True), freq="Q")
    # A pandas period of a week, a numbered week, months, and days written without marks.
    found, last = [], cells.str.replace(r"^[\d-]{10}/(?=[\d-]{10}$)", "", regex=True)
    last = last.str.replace(r"(?<=W\d\d)$", "-5", regex=True)
    for form in ("%Y-%m-%d", "%G-W%V-%u", "%b-%y", "%Y%m", "%d%m%Y", "%m%d%Y"):
        with suppress(ValueError):
            found.append(pd.to_datetime(last, format=form))
    if len(found) == 1:
        return found[0]
    if cause or cells.str.contains(r"(?<!\d)(?:19|20)\d\d|(?:19|20)\d\d$|[A-Za-z]{3}\W\d\d$").all():
        raise ValueError(cause or f"they are like {cells[0]!r}")
    raise ValueError


def _from_text(index: pd.Index, what: str, quiet: bool) -> pd.Index | None:
    """Dates from text or objects, or None if they cannot be read as dates."""
    with suppress(TypeError, ValueError):
        if index.dtype.kind not in "iu":
            return pd.to_datetime(index, format="ISO8601")
    try:
        return _read_text(pd.Index([str(label).strip() for label in index])).rename(index.name)
    except ValueError as cause:
        if str(cause) and not quiet:
            warn(
                f"the dates of the {what} cannot be read ({cause}), so the first row is taken as "
                "the oldest; convert the index with pandas.to_datetime and its format"
            )
    return None


def _labels(index: pd.Index, what: str, quiet: bool) -> pd.Index | None:
    """An index of dates, periods or numbers; None for other labels, which say nothing of time."""
    if isinstance(index, pd.MultiIndex):
        levels = [index.get_level_values(i) for i in range(index.nlevels)]
        varying = [level for level in levels if level.nunique() > 1] or levels[:1]
        if len(varying) > 1:
            raise InputError(
                f"the {what} have an index of several levels, so they may hold several series; "
                "keep one date as the index, as with .unstack() or .droplevel()"
            )
        index = varying[0]
    if isinstance(index, pd.CategoricalIndex):
        index = pd.Index(index.tolist(), name=index.name)
    like_28122022 = index.dtype.kind in "iu" and 1e6 < index.min() <= index.max() < 3.2e7
    if like_28122022 and as_dates(index) is None:
        dates = _from_text(index.astype(str).str.zfill(8), what, quiet)
        return index if dates is None else dates
    if isinstance(index, pd.DatetimeIndex | pd.PeriodIndex) or index.dtype.kind in "iufm":
        return index
    if index.dtype.kind == "M":  # Arrow's timestamps and dates
        return pd.DatetimeIndex(index.tolist(), name=index.name)
    inferred = index.infer_objects()
    if isinstance(inferred, pd.PeriodIndex) or inferred.dtype.kind in "iuf":
        return inferred
    return _from_text(index, what, quiet) if len(index) else None


def in_order(data: _Data, what: str, *, prices: bool = False) -> _Data:
    """The data with the oldest row first and one row a date.

    Prices are sorted in silence. Anything else draws a warning, since it may have been computed
    from neighbouring rows while they were in the wrong order.
    """
    index = _labels(data.index, what, quiet=prices)
    if index is None:
        if prices and len(data):
            raise InputError(
                f"the {what} are labelled like {data.index[0]!r}, so their order is unknown; "
                "convert the index with pandas.to_datetime, or load the file with read_prices"
            )
        return data.reset_index(drop=True)
    data = data.set_axis(index)
    if index.hasnans:
        if data[index.isna()].notna().to_numpy().any():
            raise InputError(f"one of the {what} has no date (the index holds NaT or NaN)")
        data = data[index.notna()]
    if prices:
        data = data.dropna(how="all")
    index = data.index
    if index.has_duplicates:
        twice = days(index[index.duplicated()].unique())
        fault = "there is more than one price" if prices else f"the {what} have more than one value"
        raise InputError(f"{fault} for {twice}; keep one a date")
    if index.is_monotonic_increasing:
        return data
    if as_dates(index) is not None or index.dtype.kind == "m":
        if what != "prices":
            warn(
                f"the {what} were not in order of date, and have been sorted. If you computed "
                "them with diff() or shift() in that order, their signs and dates are wrong; "
                "sort the prices first, with .sort_index()"
            )
        return data.sort_index()
    # Row numbers may run backwards after a sort. Years and a spreadsheet's day numbers are larger.
    if index.is_monotonic_decreasing and index.min() > 1500:
        warn(
            f"the labels of the {what} fall from {index[0]} to {index[-1]}, and the first row is "
            "taken as the oldest; if they are dates, use .sort_index()"
        )
    return data


def places_in_time(index: pd.Index) -> np.ndarray:
    """The positions of the rows, in the order in which `in_order` would put them."""
    rows = pd.Series(np.arange(len(index)), index)
    with collected():
        return in_order(rows if index.nlevels > 1 else rows[index.notna()], "data").to_numpy()


def newest_first(index: Any) -> bool:
    """Whether these are labels whose rows `in_order` would move."""
    return isinstance(index, pd.Index) and bool((np.diff(places_in_time(index)) < 0).any())


def is_dated(labels: pd.Index) -> bool:
    """Whether these are dates, of any type. A number counts only in the form 20221228."""
    if labels.nlevels > 1 or (labels.dtype.kind in "iuf" and not 1.8e7 < labels.min() < 2.2e7):
        return False
    read = _labels(labels.unique(), "", quiet=True)
    return read is not None and as_dates(read) is not None


@dataclass(frozen=True)
class Frequency:
    """The length of one period of a series, as its dates show it.

    ``unit`` is ``"day"``, ``"week"``, ``"month"``, ``"quarter"``, ``"year"`` or, for any other
    spacing, ``"period"``. ``per_year`` is 250 for trading days, 365 for a series that trades every
    day, 52 for weeks and so on. A series without dates is taken to be of trading days.
    """

    unit: str = "day"
    per_year: int = 250

    def _count(self, number: int) -> str:
        return f"{number:,} {self.unit}{'s' * (number != 1)}"

    def __str__(self) -> str:
        if self.unit == "day":
            return "every day" if self.per_year == 365 else "trading days"
        return f"{self.unit}s" + f" ({self.per_year:,} a year)" * (self.unit == "period")


def steps(dates: pd.DatetimeIndex) -> np.ndarray:
    """The calendar days from each date to the next."""
    return np.diff(dates.to_numpy()) / np.timedelta64(1, "D")


def frequency_of(index: pd.Index, apart: int = 1) -> Frequency:
    """The frequency of a series in time order, whose rows are ``apart`` periods apart."""
    dates = as_dates(index)
    if dates is None or len(dates) < 3:
        return Frequency()
    gaps = steps(dates)
    usual = float(np.median(gaps))
    if usual < 0.9:
        return Frequency("period", round(_YEAR / gaps.mean()))
    length = gaps[gaps <= 2.5 * usual + 4].mean() / apart  # weekends count, and holes do not
    if length < 1.3 and (apart > 1 or dates.day_of_week.nunique() > 5) and len(dates) * apart > 10:
        return Frequency("day", 365 if length < 1.1 else round(_YEAR / length))
    if length < 1.75 or (len(dates) * apart <= 20 and length < 4.5):
        return Frequency()
    for unit, per_year in {"week": 52, "month": 12, "quarter": 4, "year": 1}.items():
        if abs(length * per_year / _YEAR - 1) < 0.12:
            return Frequency(unit, per_year)
    return Frequency("period", max(round(_YEAR / length), 1))


def long_steps(dates: pd.DatetimeIndex, frequency: Frequency) -> np.ndarray:
    """Which steps are longer than one period and any holiday."""
    gaps, length = steps(dates), _YEAR / frequency.per_year
    if frequency.per_year == 365:
        return gaps > 3.5
    # Markets close for up to twelve days at the lunar new year.
    return gaps > (14.5 if length < 5 else max(1.75 * length, 14.5))


def unevenness(index: pd.Index, frequency: Frequency) -> str:
    """What to say if the rows are not one period apart, holidays and single gaps aside."""
    dates = as_dates(index)
    if dates is None or len(dates) < 21 or frequency.per_year > 365:
        return ""
    gaps = steps(dates)
    # Ten steps on end: a holiday or a hole lengthens one of them, and another frequency all.
    typical = np.median(gaps[: len(gaps) // 10 * 10].reshape(-1, 10), axis=1)
    longest, shortest = int(typical.argmax()), int(typical.argmin())
    if typical[longest] > 3.5 * typical[shortest]:
        wide, close = (
            f"{typical[i]:.3g} near {day(dates[10 * i + 5])}" for i in (longest, shortest)
        )
        return (
            f"change their spacing: the days from one to the next are {wide} and {close}, so "
            "they cover periods of different lengths; keep the part with one frequency"
        )
    if frequency.unit == "period" or (frequency.unit == "day" and frequency.per_year == 250):
        open_days = np.bincount(dates.day_of_week, minlength=7) > len(dates) / 50
        calendar = dates.to_numpy().astype("datetime64[D]")
        spans = np.busday_count(calendar[:-1], calendar[1:], weekmask=open_days)
        longer = int((spans > np.quantile(spans, 0.1)).sum())
        if longer > 3 + 0.09 * len(spans) and np.median(gaps) < 5:
            return (
                f"skip days: {longer:,} of {len(spans):,} come after a missing day, which is more "
                "than holidays explain, and cover several days; fill in the missing prices"
            )
    return ""
