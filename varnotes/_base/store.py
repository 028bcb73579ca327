"""Results as versioned JSON. Loading builds plain data and our own classes, and runs nothing.

A value that JSON lacks is an object whose ``"is"`` says what it is. The reference page on your
own methods describes the format. A change to it needs a new VERSION, and a reader for the old.
"""

import json
import math
import os
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd

from varnotes._base.errors import InputError, worded
from varnotes._base.files import check_output, replace_file

FORMAT, VERSION = "varnotes", 1


class Stored:
    """Something that can be kept in a file. ``_kind`` is its name there."""

    _kind: ClassVar[str]
    _kinds: ClassVar[dict[str, type["Stored"]]] = {}

    def __init_subclass__(cls) -> None:
        if "_kind" in vars(cls):
            Stored._kinds[cls._kind] = cls

    def _state(self) -> dict[str, Any]:
        raise NotImplementedError

    @classmethod
    def _restore(cls, **state: Any) -> Self | str:
        raise NotImplementedError


class Saved(Stored):
    """A result that the user can save."""

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write all of it to a ``.json`` file, for :func:`load`."""
        document = {"format": FORMAT, "version": VERSION, "result": _encode(self)}
        replace_file(check_output(path, kind=".json"), json.dumps(document, allow_nan=False) + "\n")


def _fields(kind: str, /, **fields: Any) -> dict[str, Any]:
    return {"is": kind} | {name: _encode(value) for name, value in fields.items()}


def _encode(x: Any) -> Any:
    if isinstance(x, Stored):
        return _fields(x._kind, **x._state())
    if isinstance(x, pd.DataFrame):
        values = [column.to_numpy() for _, column in x.items()]
        return _fields("table", index=x.index, columns=x.columns, values=values, attrs=x.attrs)
    if isinstance(x, pd.Series):
        return _fields("series", index=x.index, name=x.name, values=x.to_numpy(), attrs=x.attrs)
    if isinstance(x, pd.MultiIndex):
        return _fields("levels", levels=list(x.levels), codes=list(x.codes), names=list(x.names))
    if isinstance(x, pd.DatetimeIndex):
        if x.tz is not None and "(" in str(x.tz):  # a zone without a name: keep its clock
            x = x.tz_localize(None)
        utc = (x if x.tz is None else x.tz_convert(None)).astype(str).tolist()
        zone = None if x.tz is None else str(x.tz)
        return _fields("dates", values=utc, unit=x.unit, zone=zone, name=x.name, step=x.freqstr)
    if isinstance(x, pd.PeriodIndex):
        return _fields("periods", values=x.astype(str).tolist(), step=x.freqstr, name=x.name)
    if isinstance(x, pd.Index):
        return _fields("labels", values=x.tolist(), name=x.name)
    if isinstance(x, np.ndarray):
        kind = {"f": "float", "i": "int", "u": "int", "b": "bool"}.get(x.dtype.kind, "object")
        cells = x.ravel().tolist()
        if kind == "float":  # NaN and infinity as text, which JSON allows
            cells = [v if math.isfinite(v) else str(v) for v in cells]
        return _fields("array", type=kind, shape=list(x.shape), values=cells)
    if isinstance(x, dict):
        return _fields("dict", keys=list(x), values=list(x.values()))
    if isinstance(x, tuple):
        return _fields("tuple", values=list(x))
    if isinstance(x, list):
        return [_encode(item) for item in x]
    if isinstance(x, pd.Timestamp):
        return _fields("date", value=x.isoformat())
    x = x.item() if isinstance(x, np.generic) else x
    if isinstance(x, float) and not math.isfinite(x):
        return _fields("float", value=str(x))
    return x if isinstance(x, str | int | float | None) else str(x)


def _dates(values: list[str], unit: Any, zone: str | None, name: Any, step: Any) -> pd.Index:
    dates = pd.DatetimeIndex(pd.to_datetime(values, format="ISO8601"), name=name).as_unit(unit)
    dates = dates if zone is None else dates.tz_localize("UTC").tz_convert(zone)
    try:
        return pd.DatetimeIndex(dates, freq=step)
    except ValueError:  # a calendar of the user's own, which the dates themselves hold
        return dates


def _with(data: Any, attrs: dict[str, Any]) -> Any:
    data.attrs = attrs
    return data


_PLAIN: dict[str, Any] = {
    "table": lambda index, columns, values, attrs: _with(
        pd.DataFrame(dict(enumerate(values)), index).set_axis(columns, axis=1), attrs
    ),
    "series": lambda index, name, values, attrs: _with(pd.Series(values, index, name=name), attrs),
    "levels": lambda levels, codes, names: pd.MultiIndex(levels, codes, names=names),
    "dates": _dates,
    "periods": lambda values, step, name: pd.PeriodIndex(values, freq=step, name=name),
    "labels": lambda values, name: pd.Index(values, name=name, tupleize_cols=False),
    "array": lambda type, shape, values: np.array(
        values, {"float": float, "int": np.int64, "bool": bool, "object": object}[type]
    ).reshape(shape),
    "dict": lambda keys, values: dict(zip(keys, values, strict=True)),
    "tuple": lambda values: tuple(values),
    "date": lambda value: pd.Timestamp(value),
    "float": lambda value: float(value),
}


def _decode(x: Any) -> Any:
    if isinstance(x, list):
        return [_decode(item) for item in x]
    if not isinstance(x, dict):
        return x
    build = _PLAIN.get(x["is"]) or Stored._kinds[x["is"]]._restore
    return build(**{name: _decode(value) for name, value in x.items() if name != "is"})


def load(path: str | os.PathLike[str]) -> Any:
    """Read back a forecast, a fit, a comparison or a batch that was written by its ``save``.

    The file is plain JSON with a format version, and loading it runs no code from it. A model of
    your own comes back as its name. For a fit with a volatility or a tail of your own, define the
    class first.

    >>> import tempfile, varnotes as vn
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     vn.Forecast([0.5, 3.0], var=2.0, side="short").save(f"{folder}/f.json")
    ...     vn.load(f"{folder}/f.json").sides
    ('short',)
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"load takes the name of a file, not a {type(path).__name__}")
    try:
        with open(os.path.expanduser(path), encoding="utf-8-sig") as file:
            document = json.load(file)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}") from None
    except (ValueError, RecursionError):
        document = None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(
            f"{path} is not a whole file written by .save(); for a table of losses and VaR, use "
            + worded("Forecast.from_frame(pandas.read_csv(file))", "CSV, as --format csv writes it")
        )
    if document.get("version") != VERSION:
        raise InputError(
            f"{path} has format version {document.get('version')!r}, and this release reads "
            f"version {VERSION}; install a newer varnotes"
        )
    try:
        result = _decode(document["result"])
        if not isinstance(result, Saved):
            raise TypeError("it holds no result")
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (LookupError, TypeError, ValueError, AttributeError, RecursionError) as error:
        raise InputError(f"{path} is damaged or was edited ({error!r})") from None
    return result
