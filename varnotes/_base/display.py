"""How results print, in a terminal and in a notebook."""

import math
import sys
import textwrap
from collections.abc import Callable, Iterable
from html import escape
from typing import Any, ClassVar, Self

import pandas as pd
from tqdm import tqdm


def show_number(value: Any) -> str:
    """Write a float with about four significant digits, and anything else as it is."""
    if not isinstance(value, float):
        return str(value)
    if math.isnan(value):
        return "-"
    whole = abs(value) >= 1000 or value.is_integer()
    return f"{value:.0f}" if whole else f"{value:#.4g}"


def show_pvalue(value: float) -> str:
    """Write a p-value with four decimals."""
    return "-" if math.isnan(value) else "<0.0001" if value < 0.0001 else f"{value:.4f}"


def decimals(places: int) -> Callable[[float], str]:
    """A format with a fixed number of decimals, so that a column lines up."""
    return lambda value: "-" if math.isnan(value) else f"{value:.{places}f}"


class Table(pd.DataFrame):
    """A DataFrame with ``notes``, the sentences printed below it.

    Only the display is rounded. Whatever is computed from it is a plain DataFrame.
    """

    _metadata: ClassVar[list[str]] = ["notes", "_pvalues"]
    notes: tuple[str, ...] = ()
    _pvalues: tuple[str, ...] = ()

    def _noting(self, notes: Iterable[str], pvalues: Iterable[str] = ()) -> Self:
        """Add the notes, and the names of columns that hold p-values without saying so."""
        self.notes, self._pvalues = tuple(dict.fromkeys(notes)), tuple(pvalues)
        return self

    def to_frame(self) -> pd.DataFrame:
        """The same figures as a plain DataFrame."""
        return pd.DataFrame(self, copy=True)

    def _shown(self) -> pd.DataFrame:
        formats: dict[str, Callable[[float], str]]
        formats = dict.fromkeys(("pvalue", "finite_pvalue", *self._pvalues), show_pvalue)
        formats |= {"statistic": decimals(3), "expected": decimals(1), "mean_rank": decimals(1)}

        def show(column: pd.Series) -> pd.Series:
            known = column.dtype.kind == "f" and column.name in formats
            return column.map(formats[str(column.name)] if known else show_number)

        return self.to_frame().apply(show)

    def __repr__(self) -> str:
        shown = self._shown()
        if len(shown.to_string().partition("\n")[0]) > 100:  # break long names at an underscore
            parts = [str(name).rpartition("_") for name in shown.columns]
            header = pd.MultiIndex.from_tuples([(head + bar, tail) for head, bar, tail in parts])
            shown = shown.set_axis(header, axis="columns")
        notes = [textwrap.fill(note, 100) for note in self.notes]
        return "\n".join([shown.to_string(line_width=100), *notes])

    def _repr_html_(self) -> str:
        head, bar, body = self._shown().to_html(border=0).partition("</thead>")
        notes = "<br>".join(escape(note) for note in self.notes)
        notes = notes and f"<p><small>{notes}</small></p>"
        return f"<div>{head.replace('_', '_<wbr>')}{bar}{body}{notes}</div>"


def progress_bar(total: int, label: str, unit: str, wanted: bool | None) -> tqdm:
    """Unless told, it shows in a terminal or a notebook once the work has taken two seconds."""
    watched = bool(sys.stderr and sys.stderr.isatty()) or "ipykernel" in sys.modules
    options = {"delay": 2} if wanted is None and watched else {"disable": not wanted}
    return tqdm(total=total, desc=label, unit=unit, leave=False, **options)
