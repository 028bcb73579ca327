"""Results as CSV or JSON, at full precision."""

import json
import math
import sys
from typing import Any

import pandas as pd

from varnotes._base.files import to_csv
from varnotes._base.time import day


def _flat(table: pd.DataFrame) -> pd.DataFrame:
    return table.reset_index() if any(table.index.names) else table


def write_csv(table: pd.DataFrame) -> None:
    """Write a table, with its index first if that has a name, and no text as a formula."""
    to_csv(_flat(table), sys.stdout)


def _plain(value: Any) -> Any:
    if isinstance(value, pd.DataFrame):
        value = _flat(value).to_dict("records")
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if value is pd.NA or (isinstance(value, float) and not math.isfinite(value)):
        return None
    return day(value) if isinstance(value, pd.Timestamp) else value


def write_json(**fields: Any) -> None:
    """Write one object. A table is a list of its rows; a missing or infinite number is null."""
    print(json.dumps(_plain(fields), indent=2, allow_nan=False))
