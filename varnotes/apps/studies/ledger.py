"""Published figures beside ours, and the one rule that judges them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any

import pandas as pd

PUBLISHED = Path(__file__).with_name("published")
KEYS = ["series", "sample", "method", "level", "side", "quantity"]
COLUMNS = [*KEYS, "published", "reproduced", "corrected", "verdict"]

#: The rule. A figure gets the first verdict that fits, except that one which follows from a count
#: (our formula gives the published value on the published count) is exact on its own or else
#: takes the count's verdict, at best close.
VERDICTS = {
    "exact": "equal to the printed digits",
    "close": "a count within 2 or 5%, a p-value within 0.02, any other figure within 5% or one "
    "unit of its last digit",
    "explained": "further off, for a cause that a run or the study's own output shows",
    "open": "further off, for no cause that we can show",
    "no data": "the series is not to be had",
}


def published(name: str) -> pd.DataFrame:
    """A study's figures: ``printed`` is the text in its ``table``, and ``published`` the number."""
    rows = pd.read_csv(PUBLISHED / f"{name}.csv", dtype=str, keep_default_na=False)
    numbers = rows["printed"].str.lstrip("<>")
    return rows.assign(
        level=pd.to_numeric(rows["level"]), published=pd.to_numeric(numbers, errors="coerce")
    )


def agreement(printed: str, ours: float, kind: str, days: int = 0, truncated: bool = False) -> str:
    """``exact``, ``close`` or ``open``. A rate or a percent is judged as a count of ``days``."""
    try:
        figure = Decimal(printed.lstrip("<>"))
    except ArithmeticError:
        return "open"
    if not (figure.is_finite() and math.isfinite(ours)):
        return "open"
    theirs, unit = float(figure), 10.0 ** int(figure.as_tuple().exponent)
    gap = abs(ours - theirs)
    if printed[0] in "<>":
        exact = ours < theirs if printed[0] == "<" else ours > theirs
    else:
        cut = truncated and ours * theirs >= 0 and abs(ours) >= abs(theirs)
        exact = gap < unit * (1 - 1e-9) if cut else gap <= unit * (0.5 + 1e-9)
    tolerance = {
        "count": 2,
        "rate": 2 / max(days, 1) + unit / 2,
        "percent": 200 / max(days, 1) + unit / 2,
        "pvalue": 0.02,
        "figure": unit,
    }[kind]
    if kind != "pvalue":
        tolerance = max(tolerance, 0.05 * abs(theirs))
    return "exact" if exact else "close" if gap <= tolerance * (1 + 1e-9) else "open"


@dataclass(frozen=True)
class Cause:
    """Why a figure differs, with its evidence.

    That is either the figure that a run with this cause ``gives``, which must be exact or close,
    or the place in the study's own output where the cause is ``seen``.
    """

    text: str
    gives: float | None = None
    seen: str = ""

    def __post_init__(self) -> None:
        if self.gives is None and not self.seen:
            raise ValueError(f"no evidence for the cause {self.text!r}")


class Ledger:
    """Takes our figures one by one. A published figure that gets none stays open."""

    def __init__(self, name: str) -> None:
        self._rows: list[dict[Any, Any]] = published(name).to_dict("records")
        self._index: dict[tuple[Any, ...], list[dict[Any, Any]]] = {}
        for row in self._rows:
            row.update(reproduced=math.nan, corrected=math.nan, verdict="open", note="")
            self._index.setdefault(self._key(**{key: row[key] for key in KEYS}), []).append(row)

    @staticmethod
    def _key(
        quantity: str, series: str = "", sample: str = "", method: str = "",
        level: float = math.nan, side: str = "",
    ) -> tuple[Any, ...]:  # fmt: skip
        return series, sample, method, f"{level:g}", side, quantity

    def published(self, quantity: str, **where: Any) -> float:
        """The published figure, or NaN if there is none."""
        rows = self._index.get(self._key(quantity, **where))
        return rows[0]["published"] if rows else math.nan

    def add(
        self, quantity: str, reproduced: float, corrected: float | None = None, *,
        kind: str | None = None, days: int = 0, truncated: bool = False,
        follows: tuple[str, float] | None = None, cause: Cause | None = None, note: str = "",
        **where: Any,
    ) -> None:  # fmt: skip
        """Judge our figure, if the study prints one for this quantity and place.

        ``corrected`` is ``reproduced`` unless given. ``kind`` is count, rate, percent, pvalue or
        figure; by default it is read from the quantity's name. ``follows`` names the count in the
        same place, added before, and gives what our formula makes of the published count.
        """
        by_name = "pvalue" if quantity.endswith("pvalue") else "figure"
        kind = kind or ("count" if quantity == "violations" else by_name)
        if kind in ("rate", "percent") and not days:
            raise ValueError(f"{quantity} is judged as a count, and needs its days")
        rule = kind, days, truncated
        for row in self._index.get(self._key(quantity, **where), []):
            verdict, why = agreement(row["printed"], reproduced, *rule), ""
            counts = self._index.get(self._key(follows[0], **where)) if follows else None
            derived = follows and agreement(row["printed"], follows[1], *rule) == "exact"
            if verdict != "exact" and counts and derived:
                verdict = counts[0]["verdict"].replace("exact", "close")
                why = f"Follows from the published {counts[0]['quantity']}."
            if verdict == "open" and cause:
                if cause.gives is None:
                    verdict, why = "explained", f"{cause.text} (see the study's {cause.seen})."
                elif agreement(row["printed"], cause.gives, *rule) != "open":
                    verdict, why = "explained", f"{cause.text} (that gives {cause.gives:.4g})."
            row.update(
                reproduced=float(reproduced),
                corrected=float(reproduced if corrected is None else corrected),
                verdict=verdict,
                note=f"{why} {note}".strip(),
            )

    def add_all(
        self, reproduced: Mapping[str, float], corrected: Mapping[str, float], **where: Any
    ) -> None:
        """`add` each quantity of one place."""
        for quantity, figure in reproduced.items():
            self.add(quantity, figure, corrected.get(quantity), **where)

    def no_data(self, why: str, **where: Any) -> None:
        """Mark every figure that matches as one whose series is not to be had."""
        for row in self._rows:
            if all(row[key] == value for key, value in where.items()):
                row.update(reproduced=math.nan, corrected=math.nan, verdict="no data", note=why)

    def to_frame(self) -> pd.DataFrame:
        frame = pd.DataFrame(self._rows)[[*COLUMNS, "table", "printed", "note"]]
        return frame.replace([math.inf, -math.inf], math.nan)


class PercentLedger(Ledger):
    """For a study that prints p-values in per cent. They are added and judged as fractions."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        for row in self._rows:
            row["printed"] += "e-2" * row["quantity"].endswith("pvalue")

    def to_frame(self) -> pd.DataFrame:
        frame = super().to_frame()
        pvalues = frame["quantity"].str.endswith("pvalue")
        frame.loc[pvalues, ["reproduced", "corrected"]] *= 100
        frame.loc[pvalues, "note"] = frame.loc[pvalues, "note"].str.replace(
            r"(?<=gives )[^)]+", lambda found: f"{100 * float(found[0]):.4g}", regex=True
        )
        return frame.assign(printed=frame["printed"].str.removesuffix("e-2"))
