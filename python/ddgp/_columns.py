"""The rows of a batch, as arrays."""

from __future__ import annotations

import math
import pathlib
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._native import MISSING
from ._types import Path

_SHOWN_ROWS = 10
_SHOWN_LETTERS = 50
_INT64_EXPONENT = 62
_FLOAT64_EXPONENT = 1023
_EXACT_FLOATS = 2**53


class Columns(dict[str, NDArray[Any]]):
    """A command's table, as a dictionary of arrays, which `pandas.DataFrame` takes.

    An instance that fails has its `status` and `message`, and empty cells. As in pandas, an empty number is
    NaN, so a column of integers that has one is of floats.

    Attributes:
        notes: What the command's closing summary would add, such as the files that were skipped.
    """

    def __init__(self, columns: Mapping[str, NDArray[Any]], notes: list[str]) -> None:
        super().__init__((name, _with_nans(column)) for name, column in columns.items())
        self.notes = notes

    @property
    def rows(self) -> int:
        """The number of rows."""
        return len(next(iter(self.values()), ()))

    def __repr__(self) -> str:
        table = [[name, *(_cell(value) for value in column[:_SHOWN_ROWS].tolist())] for name, column in self.items()]
        aligned = [[cell.ljust(max(map(len, cells))) for cell in cells] for cells in table]
        lines = ["  ".join(row).rstrip() for row in zip(*aligned, strict=False)]
        more = [f"and {self.rows - _SHOWN_ROWS:,} more rows"] if self.rows > _SHOWN_ROWS else []
        return "\n".join(lines + more + self.notes[:_SHOWN_ROWS])


class PlottedColumns(Columns):
    """Columns with the command's plot, which a notebook shows.

    Attributes:
        svg: The plot.
    """

    def __init__(self, columns: Mapping[str, NDArray[Any]], notes: list[str], svg: str) -> None:
        super().__init__(columns, notes)
        self.svg = svg

    def save_plot(self, path: Path) -> None:
        """Writes the plot to an `.svg` file."""
        save_svg(self.svg, path)

    def _repr_svg_(self) -> str:
        return self.svg


def save_svg(svg: str, path: Path) -> None:
    """Refuses a name that promises another format."""
    if pathlib.Path(path).suffix.lower() != ".svg":
        raise ValueError(f"{path}: pictures go to an .svg file")
    pathlib.Path(path).write_text(svg, encoding="utf-8")


def count_columns(columns: dict[str, NDArray[Any]], notes: list[str]) -> Columns:
    """Puts `count` after `log2_count`."""
    items = list(columns.items())
    items.insert(list(columns).index("log2_count") + 1, ("count", _powers_of_two(columns["log2_count"])))
    return Columns(dict(items), notes)


def _powers_of_two(exponents: NDArray[Any]) -> NDArray[Any]:
    """Exact, or else NaN."""
    if 0 <= exponents.min(initial=0) and exponents.max(initial=0) <= _INT64_EXPONENT:
        return 1 << exponents
    fits = (exponents >= 0) & (exponents <= _FLOAT64_EXPONENT)
    return np.where(fits, np.ldexp(1.0, np.where(fits, exponents, 0).astype(np.intc)), np.nan)


def _with_nans(column: NDArray[Any]) -> NDArray[Any]:
    """NaN fails every comparison and spoils every sum, where a mask is often dropped."""
    if column.dtype != np.int64 or column.min(initial=0) != MISSING:
        return column
    is_empty = column == MISSING
    # A label may be too large for a float.
    is_exact = np.abs(column[~is_empty]).max(initial=0) <= _EXACT_FLOATS
    return np.where(is_empty, np.nan, column if is_exact else column.astype(object))


def _cell(value: object) -> str:
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:.15g}"
    text = "" if value is None else str(value)
    return text if len(text) <= _SHOWN_LETTERS else text[: _SHOWN_LETTERS - 1] + "…"
