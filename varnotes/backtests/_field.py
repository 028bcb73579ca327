"""The forecasts of several methods, side by side on the days that all of them have."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import reduce
from typing import Any

import numpy as np
import pandas as pd

from varnotes._base.checks import as_choice, days, percent
from varnotes._base.errors import InputError
from varnotes._base.testresult import TestResult
from varnotes.backtests import scores
from varnotes.backtests._samples import Sample, as_samples, is_forecast

SCORES: dict[str, Callable[[Any, float], pd.Series]] = {
    "pinball": lambda f, level: scores.pinball_loss(f["loss"], f["var"], level),
    "fissler_ziegel": lambda f, level: scores.fissler_ziegel_loss(
        f["loss"], f["var"], f.get("es"), level
    ),
    "angelidis_benos": lambda f, level: scores.angelidis_benos_loss(f["loss"], f["var"], level),
    "lopez": lambda f, level: scores.lopez_loss(f["loss"], f["var"]),
    "regulator": lambda f, level: scores.regulator_loss(f["loss"], f["var"]),
    "firm": lambda f, level: scores.firm_loss(f["loss"], f["var"]),
}


def labelled(items: Any, label: Callable[[Any], str]) -> dict[str, Any]:
    """A dict as it is, or a list under the labels of its items."""
    if not isinstance(items, Mapping):
        single = isinstance(items, str | pd.Series | pd.DataFrame) or not isinstance(
            items, Iterable
        )
        items = [items] if single else list(items)
        labels = [label(item) for item in items]
        if twice := [name for name in labels if labels.count(name) > 1]:
            raise InputError(f"two methods are called {twice[0]!r}; pass a dict that names each")
        items = dict(zip(labels, items, strict=True))
    if not items:
        raise InputError("there are no methods to compare")
    return dict(items)


def label_of(forecast: Any) -> str:
    """The label of a forecast's method."""
    if not is_forecast(forecast):
        raise InputError(
            f"expected forecasts, not a {type(forecast).__name__}; pass a list or a dict of them, "
            "or call compare(returns, ['hs', 'riskmetrics'])"
        )
    return str(forecast.method)


def as_fields(forecasts: Any, level: Any = None) -> list[dict[str, Sample]]:
    """For each level and side that all the methods have, their samples on the common days."""
    if isinstance(forecasts, pd.DataFrame):
        level = getattr(forecasts, "_level", None) if level is None else level
        forecasts = getattr(forecasts, "forecasts", forecasts)
    forecasts = labelled(forecasts, label_of)
    fields: dict[tuple[float, str], dict[str, Sample]] = {}
    for label, forecast in forecasts.items():
        for sample in as_samples(forecast, None, None, level, None):
            fields.setdefault((sample.level, sample.side or "long"), {})[label] = sample
    whole = [field for field in fields.values() if len(field) == len(forecasts)]
    if not whole:
        held = "; ".join(
            f"{', '.join(f)} at {percent(key[0])} {key[1]}" for key, f in fields.items()
        )
        raise InputError(f"the forecasts have no level and side in common: {held}")
    return [_on_common_days(field) for field in whole]


def _on_common_days(field: dict[str, Sample]) -> dict[str, Sample]:
    common = reduce(pd.Index.intersection, (sample.frame.index for sample in field.values()))
    if common.empty:
        raise InputError("the forecasts have no day in common")
    field = {label: replace(one, frame=one.frame.loc[common]) for label, one in field.items()}
    first, losses = next((label, one.frame["loss"]) for label, one in field.items())
    for label, sample in field.items():
        differ = ~np.isclose(sample.frame["loss"], losses, atol=1e-4 * losses.abs().mean())
        if differ.any():
            raise InputError(
                f"{first} and {label} forecast different losses ({days(common[differ], most=2)}); "
                "only forecasts of one series, in one unit and over one horizon can be compared"
            )
    horizon = max(sample.horizon for sample in field.values())
    side = next((sample.side for sample in field.values() if sample.side), None)
    return {label: replace(one, horizon=horizon, side=side) for label, one in field.items()}


def one_field(forecasts: Any, level: Any, side: str | None, *, pick: bool) -> dict[str, Sample]:
    """The field of one level and side. Of several, ``pick`` takes the highest and the first."""
    fields = [(next(iter(field.values())), field) for field in as_fields(forecasts, level)]
    if side is not None:
        as_choice(side, dict.fromkeys(first.side or "long" for first, _ in fields), "side")
        fields = [(first, field) for first, field in fields if (first.side or "long") == side]
    if len(fields) > 1 and not pick:
        raise InputError("there are several levels or sides; choose with level= and side=")
    return max(fields, key=lambda pair: pair[0].level)[1]


def pvalue(result: TestResult, finite_sample: bool) -> float:
    """The conventional or the finite-sample p-value."""
    return result._best_pvalue if finite_sample else result.pvalue
