"""From a forecast, a saved frame or plain series to the samples that are tested."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from varnotes._base.checks import as_count, as_level, as_levels, day, percent
from varnotes._base.errors import InputError
from varnotes.backtests._inputs import align, overlap_of
from varnotes.backtests._slips import check_slips

Periods = str | Mapping[Any, Any] | None


@dataclass(frozen=True)
class Sample:
    """The days of one level and side: loss, var and hit, and es, volatility and pit if known.

    ``horizon`` is above one only if consecutive losses overlap.
    """

    frame: pd.DataFrame
    level: float
    side: str | None
    horizon: int
    period: Any = None


def is_forecast(data: Any) -> bool:
    """Whether this is a result of ``forecast``."""
    return hasattr(data, "levels") and hasattr(data, "sides")


def _chosen(level: Any, held: tuple[float, ...]) -> tuple[float, ...]:
    """The levels asked for, of those that the forecasts were made at."""
    levels = held if level is None else as_levels(level)
    if missing := [one for one in levels if one not in held]:
        raise InputError(
            f"the forecasts are at {', '.join(map(percent, held))}, not at {percent(missing[0])}"
        )
    return levels


def _from_forecast(forecast: Any, level: Any, horizon: int | None) -> Iterator[Sample]:
    if horizon not in (None, forecast.horizon):
        raise InputError(f"the forecast's horizon is {forecast.horizon}, not {horizon}")
    for one in _chosen(level, forecast.levels):
        for side in forecast.sides:
            f = forecast.select(level=one, side=side)
            known = {key: getattr(f, key) for key in ("loss", "var", "es", "volatility", "pit")}
            frame = pd.DataFrame(known).dropna(axis="columns").assign(hit=f.hits)
            frame.attrs = {}
            yield Sample(frame, one, side, forecast.horizon if forecast.overlap else 1)


def _from_series(losses: Any, var: Any, es: Any, level: Any, horizon: int, **more: Any) -> Sample:
    level, frame = as_level(level), align(losses, var, es, **more)
    check_slips(frame["loss"].to_numpy(), frame["var"].to_numpy(), horizon)
    return Sample(frame.assign(hit=frame["loss"] > frame["var"]), level, None, horizon)


def _from_frame(frame: pd.DataFrame, level: Any, horizon: int) -> Iterator[Sample]:
    frame = frame.rename(columns=lambda name: str(name).strip().lower())
    if not {"loss", "var"} <= set(frame) or frame.empty or frame.columns.has_duplicates:
        raise InputError(
            f"a table to backtest needs rows with one column loss and one column var, and this "
            f"has {len(frame):,} rows of {', '.join(frame.columns)}; or call "
            "backtest(losses, var, level=0.99)"
        )
    if "date" in frame:
        frame = frame.set_index("date")
    if "level" not in frame:
        frame = frame.assign(level=as_level(0.99 if level is None else level))
    for one in _chosen(level, as_levels(frame["level"].unique().tolist())):
        rows = frame[frame["level"] == one]
        for side, part in (
            rows.groupby("side", sort=False, dropna=False) if "side" in rows else [(None, rows)]
        ):
            known = {
                key: part[key] if key in part and part[key].notna().any() else None
                for key in ("es", "volatility", "pit")
            }
            sample = _from_series(part["loss"], part["var"], level=one, horizon=horizon, **known)
            yield replace(sample, side=None if side is None else str(side))


def as_samples(data: Any, var: Any, es: Any, level: Any, horizon: int | None) -> list[Sample]:
    """One sample for each level and side."""
    overlap = overlap_of(data) if horizon is None else as_count(horizon, "horizon")
    if is_forecast(data) or (isinstance(data, pd.DataFrame) and data.shape[1] > 1):
        if var is not None or es is not None:
            raise InputError(
                "a forecast or a table holds its own VaR and ES; name any other argument, "
                "as in level=0.99"
            )
        if is_forecast(data):
            return list(_from_forecast(data, level, horizon))
        return list(_from_frame(data, level, overlap))
    if var is None:
        raise InputError(
            "there is no VaR to test; pass the result of forecast(), or losses and their VaR "
            "as in backtest(losses, var, level=0.99)"
        )
    return [_from_series(data, var, es, 0.99 if level is None else level, overlap)]


def split(sample: Sample, periods: Periods) -> Iterator[Sample]:
    """The sample whole, by calendar year, or by named ranges of dates, both ends included."""
    frame, index = sample.frame, sample.frame.index
    if periods is None:
        yield sample
        return
    if not isinstance(index, pd.DatetimeIndex):
        raise InputError("periods need losses with dates; pass a Series with a DatetimeIndex")
    if isinstance(periods, str) and periods == "year":
        periods = {year: (str(year), str(year)) for year in index.year.unique().tolist()}
    example = "{'crisis': ('2007-08-01', '2009-03-31')}"
    if not isinstance(periods, Mapping) or not periods:
        raise InputError(f"periods must be 'year' or a dict such as {example}, not {periods!r}")
    for name, span in periods.items():
        try:
            span = (span, span) if isinstance(span, str | int) else span
            start, end = (None if date is None else str(date) for date in span)
            part = frame.loc[start:end]
        except (TypeError, ValueError, KeyError):
            raise InputError(
                f"the period {name!r} must be a first and a last date, as in {example}, "
                f"not {span!r}"
            ) from None
        if part.empty:
            raise InputError(
                f"the period {name!r} has no days: the losses run from {day(index[0])} to "
                f"{day(index[-1])}"
            )
        yield replace(sample, frame=part, period=name)


def stack(rows: list[tuple[Sample, dict[str, Any]]], label: str) -> pd.DataFrame:
    """Rows as a table indexed by ``label``, after the level, side and period where they vary."""
    keys = ["level", "side", "period"]
    keys = [key for key in keys if len({getattr(sample, key) for sample, _ in rows}) > 1]
    records = [{key: getattr(sample, key) for key in keys} | row for sample, row in rows]
    table = pd.DataFrame(records).set_index([*keys, label])
    if keys:
        # Levels in order of appearance count as sorted, so that .loc[0.99, "long"] does not warn.
        codes, levels = zip(
            *(table.index.get_level_values(key).factorize() for key in [*keys, label]),
            strict=True,
        )
        table.index = pd.MultiIndex(levels, codes, names=table.index.names)
    return table
