"""Rows of cells, with nothing yet known of their meaning, and the limits on their size."""

from typing import NamedTuple

from varnotes._base.errors import InputError

MOST = {"bytes": 100_000_000, "lines": 2_000_000, "columns": 50_000, "cells": 20_000_000}


class Row(NamedTuple):
    """The cells on one line of the file."""

    line: int
    cells: list[str]

    def cell(self, position: int) -> str:
        return self.cells[position] if position < len(self.cells) else ""


def sample(rows: list[Row]) -> list[Row]:
    """A hundred rows or so from all parts of the file."""
    return rows[:: len(rows) // 100 + 1]


def check_size(**counts: int) -> None:
    """Refuse more bytes, lines, columns or cells than any file of daily prices has."""
    for unit, count in counts.items():
        if count > MOST[unit]:
            most = f"{MOST[unit] / 1e6:g} MB" if unit == "bytes" else f"{MOST[unit]:,} {unit}"
            raise InputError(f"holds over {most}, the limit; save only the series that you need")
