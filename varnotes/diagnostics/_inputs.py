"""The check that the diagnostics make of their data."""

from typing import Any

import pandas as pd

from varnotes._base.checks import as_series
from varnotes._base.errors import InputError


def as_sample(data: Any, least: int) -> pd.Series:
    """A series that varies and has at least ``least`` values. A fit stands for its residuals."""
    sample = as_series(data.residuals if is_fit(data) else data, "data")
    if len(sample) < least:
        raise InputError(f"this needs at least {least:,} values, and there are {len(sample):,}")
    if sample.min() == sample.max():
        raise InputError(
            f"every value is {sample.iloc[0]:g}, and a constant series has nothing to test; "
            "check that the right column was read"
        )
    return sample


def is_fit(data: Any) -> bool:
    """Whether this is a result of ``fit``."""
    return hasattr(data, "residuals") and not isinstance(data, pd.Series | pd.DataFrame)
