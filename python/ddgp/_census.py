"""Generating and counting in one pass."""

from __future__ import annotations

import csv
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._columns import PlottedColumns
from ._types import CensusFlags, Unpack


def census(
    family: str | Iterable[str],
    n: int | str | Iterable[int | str],
    k: int | Iterable[int] = 3,
    *,
    pruning: int | str | Iterable[int | str] = "0.25n",
    count: float = 1,
    seed: int = 0,
    **flags: Unpack[CensusFlags],
) -> PlottedColumns:
    """Tallies the counts of `count` instances for every combination of the lists, as `ddgp census` does.

    The arguments are those of `generate`, and the first four may be lists. `keep` names a file for the instances
    that meet `keep_if`.

    Returns:
        A row for each combination and count: family, k, n, pruning, log2_count, instances and rank_formula_low.
        `n` and `pruning` are strings if some are such as "16-64" or "0.25n". A notebook shows the plot.
    """
    given = {"family": family, "n": n, "k": k, "pruning": pruning, "count": count, "seed": seed, **flags}
    table, svg, kept = _native.census(given)
    columns = {name: _typed(cells) for name, *cells in zip(*csv.reader(table.splitlines()), strict=True)}
    return PlottedColumns(columns, [f"kept {kept} in {given['keep']}"] if given.get("keep") else [], svg)


def _typed(cells: list[str]) -> NDArray[Any]:
    if all(cell.isdigit() or not cell for cell in cells):
        return np.array([int(cell or _native.MISSING) for cell in cells], np.int64)
    return np.array(cells)
