"""Chains of atoms in the forms that data sets hold them, as one array."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._error import Error
from ._labels import aligned, floats

_SHAPES = "(n, 3), (residues, 3, 3) or (residues, 4, 3)"
# N, CA and C; and with O.
_ATOMS_A_RESIDUE = (3, 4)
# A few chains tell what a batch is of, even if some are damaged.
_SAMPLED_CHAINS = 8


@dataclass(frozen=True)
class Chains:
    """What the engine reads. An absent atom is NaN.

    Attributes:
        points: Of shape (chains, n, 3), or with `ends`, (atoms, 1, 3).
        ends: Where each chain ends among the atoms.
        widths: For each chain, or once for all: 3 if it came as residues, and 1 if as atoms.
    """

    points: NDArray[Any]
    ends: list[int] | None
    widths: list[int]
    join_breaks: bool

    def samples(self) -> list[NDArray[Any]]:
        """Some of the chains, each of shape (n, 3)."""
        if self.ends is None:
            return list(self.points[:: len(self.points) // _SAMPLED_CHAINS + 1])
        picks = range(0, len(self.ends), len(self.ends) // _SAMPLED_CHAINS + 1)
        return [self.points[self.ends[at - 1] if at else 0 : self.ends[at], 0] for at in picks]


def as_chains(given: Any, join_breaks: bool) -> Chains:
    """Of one chain, a stack of them, or any iterable of them. A stack of floats with no O is not copied."""
    is_array = hasattr(given, "shape") and getattr(given, "dtype", None) != np.dtype(object)
    if not is_array and isinstance(given, Iterable):
        arrays = [_points(item) for item in given]
        if len({array.shape for array in arrays}) != 1:
            return _end_to_end(arrays, join_breaks)
        given = np.stack(arrays)
    stack = _points(given)
    if stack.ndim == 2 or (stack.ndim == 3 and stack.shape[1] in _ATOMS_A_RESIDUE):
        stack = stack[None]
    atoms, width = _atoms(stack, "each chain")
    return Chains(atoms, None, [width], join_breaks)


def _end_to_end(arrays: list[NDArray[Any]], join_breaks: bool) -> Chains:
    chains = [_atoms(array[None], f"chain {at}") for at, array in enumerate(arrays)]
    points = np.concatenate([np.empty((0, 3), np.float32), *(atoms[0] for atoms, _ in chains)])
    ends = np.cumsum([atoms.shape[1] for atoms, _ in chains], dtype=np.int64).tolist()
    return Chains(points[:, None], ends, [width for _, width in chains], join_breaks)


def _points(given: Any) -> NDArray[Any]:
    if np.ma.isMaskedArray(given):
        given = np.where(np.ma.getmaskarray(given), np.nan, given.data)
    is_single = getattr(given, "dtype", None) == np.float32
    points: NDArray[Any] = aligned(given, np.float32) if is_single else floats(given, "coordinates")
    return points


def _atoms(stack: NDArray[Any], name: str) -> tuple[NDArray[Any], int]:
    """The stack as (chains, n, 3), and the width of its chains."""
    if stack.ndim == 3 and stack.shape[2] == 3:
        return stack, 1
    if stack.ndim == 4 and stack.shape[2] in _ATOMS_A_RESIDUE and stack.shape[3] == 3:
        return stack[:, :, :3].reshape(len(stack), 3 * stack.shape[1], 3), 3
    raise Error(f"{name} has the shape {stack.shape[1:]}, not {_SHAPES}")
