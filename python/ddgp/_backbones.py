"""Backbones from arrays of coordinates."""

from __future__ import annotations

import itertools
import math
import warnings
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._chains import as_chains
from ._columns import Columns, PlottedColumns, count_columns
from ._error import Error
from ._instance import Instance
from ._labels import floats
from ._types import ArrayFlags, Integers, RunFlags, Unpack

_DEFAULT_CUTOFF = 5.0
# Two residues.
_FEWEST_ATOMS = 6
# A cutoff of more steps than this is likely in other units than the coordinates.
_MOST_STEPS = 20
# The usual step along any backbone, in ångströms; between alpha carbons; and from O to the next N, over the usual.
_STEPS = (0.9, 9.0)
_TRACE_STEPS = (3.5, 4.1)
_OXYGEN_STEPS = (1.45, 1.75)


def backbone(
    coordinates: ArrayLike,
    cutoff: float | None = None,
    *,
    atoms: Sequence[str] | None = None,
    join_breaks: bool = False,
    id: str = "",
) -> Instance:
    """The instance of one backbone, as a structure file gives it. Labels count its atoms from 1.

    Args:
        coordinates: Of shape (n, 3), along the chain. Each atom is placed from the three before it.
        cutoff: Every other pair within this distance is a pruning edge. It is in the units of the coordinates; by
            default those must be ångströms, and it is 5.
        atoms: The names that repeat along the chain. By default CA if the steps are about 3.8 Å, else N, CA and C.
        join_breaks: Allow a step of over 1.4 times the median, as a missing residue or a periodic box leaves.
    """
    points = floats(coordinates, "coordinates")
    if points.ndim != 2 or points.shape[1] != 3 or len(points) < _FEWEST_ATOMS:
        shape = f"the shape {points.shape}, not (n, 3) with n from {_FEWEST_ATOMS}"
        raise Error(f"the coordinates have {shape}; count_backbones takes a stack")
    step = _usual_step([points])
    if atoms is None:
        # In nanometres and picometres too.
        atoms = "CA" if _is_within(10 ** (math.log10(step) % 1), _TRACE_STEPS) else "N,CA,C"
    names = atoms.split(",") if isinstance(atoms, str) else list(atoms)
    if not names or len(points) % len(names):
        raise Error(f"{len(points)} atoms are not whole residues of {', '.join(names)}; give their names as `atoms`")
    return Instance._of(_native.Ordered.from_backbone(points, _cutoff(cutoff, step), join_breaks, names, id))


def count_backbones(
    coordinates: ArrayLike | Iterable[ArrayLike],
    cutoff: float | Iterable[float] | None = None,
    *,
    join_breaks: bool = False,
    **flags: Unpack[ArrayFlags],
) -> Columns:
    """Counts the `backbone` of each fragment of some chains, in parallel.

    Args:
        coordinates: One chain, a stack of them such as a trajectory, or a sequence of any lengths. Each is of shape
            (n, 3), (residues, 3, 3) or, with O, (residues, 4, 3). NaN or a mask marks an absent atom, which ends a
            fragment. A fragment needs six atoms.
        cutoff: As in `backbone`, or several, each of which gets a row.
        join_breaks: Bridge the absent atoms, and allow long steps.

    Returns:
        The columns of `count_files`, with `frame`, `first`, `last` and `cutoff`. The row's fragment is
        `coordinates[frame][first : last + 1]`, and its `id` is `frame + 1`.
    """
    chains = as_chains(coordinates, join_breaks)
    step = _usual_step(chains.samples())
    several: list[Any] = list(cutoff) if np.iterable(cutoff) else [cutoff]
    # A comprehension would put a frame between a warning and the caller.
    cutoffs = list(map(_cutoff, several, itertools.repeat(step)))
    if not cutoffs:
        raise Error("at least one cutoff is needed")
    (columns, notes), places = _native.count_backbones(chains, cutoffs, flags)
    fragments, which = np.divmod(columns["id"] - 1, len(cutoffs))
    return count_columns(_placed(columns, places, fragments) | {"cutoff": np.array(cutoffs)[which]}, notes)


def augment_backbones(
    coordinates: ArrayLike | Iterable[ArrayLike],
    cutoff: float | None = None,
    *,
    join_breaks: bool = False,
    **flags: Unpack[RunFlags],
) -> PlottedColumns:
    """The least cutoff at which each fragment of some chains is unique. The arguments are those of `count_backbones`.

    Returns:
        The columns of `ddgp augment --shortest --brief`, with `frame`, `first` and `last`, and its plot.
    """
    chains = as_chains(coordinates, join_breaks)
    reach = _cutoff(cutoff, _usual_step(chains.samples()))
    ((columns, notes), places), svg = _native.augment_backbones(chains, reach, flags)
    return PlottedColumns(_placed(columns, places, columns["id"] - 1), notes, svg)


def _placed(columns: dict[str, NDArray[Any]], places: list[Integers], fragments: Integers) -> dict[str, NDArray[Any]]:
    frame, first, last = (column[fragments] for column in places)
    return columns | {"id": frame + 1, "frame": frame, "first": first, "last": last}


def _is_within(value: float, ends: tuple[float, float]) -> bool:
    return ends[0] <= value <= ends[1]


def _usual_step(chains: list[NDArray[Any]]) -> float:
    """NaN if there is none."""
    with np.errstate(all="ignore"):
        steps = [np.linalg.norm(np.diff(chain, axis=0), axis=1) for chain in chains]
    usual = _median(steps)
    if _is_within(_median([it[3::4] for it in steps if len(it) % 4 == 3]) / usual, _OXYGEN_STEPS):
        raise Error("every fourth step is long, as from O to the next N; select only N, CA and C")
    return usual


def _median(chains: list[NDArray[Any]]) -> float:
    steps = np.concatenate([[], *chains])
    lengths = steps[np.isfinite(steps) & (steps > 0)]
    return float(np.median(lengths)) if lengths.size else math.nan


def _cutoff(cutoff: Any, step: float) -> float:
    if cutoff is None:
        if not math.isnan(step) and not _is_within(step, _STEPS):
            raise Error(f"most steps are {step:.3g} long, which cannot be ångströms; give a cutoff in these units")
        return _DEFAULT_CUTOFF
    if np.ndim(cutoff) > 0 or not 0 < cutoff < math.inf:
        raise Error(f"the cutoff {cutoff} is not one positive distance")
    if cutoff > _MOST_STEPS * step:
        warnings.warn(f"the cutoff is some {cutoff / step:.0f} steps long; are both in the same units?", stacklevel=3)
    return float(cutoff)
