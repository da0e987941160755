"""Backbones from arrays of coordinates."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._columns import Columns, count_columns
from ._error import Error
from ._instance import Instance
from ._labels import aligned, floats
from ._types import ArrayFlags, Unpack

_DEFAULT_CUTOFF = 5.0
# Two residues. With fewer, an array of residues would pass for one of frames.
_FEWEST_ATOMS = 6
# A few frames tell what a trajectory is of, even if some are damaged.
_SAMPLED_FRAMES = 8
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
    if points.ndim != 2:
        raise Error(f"the coordinates have the shape {points.shape}, not (n, 3); count_backbones takes a stack")
    step = _usual_step(points[None])
    if atoms is None:
        # In nanometres and picometres too.
        atoms = "CA" if _is_within(10 ** (math.log10(step) % 1), _TRACE_STEPS) else "N,CA,C"
    names = atoms.split(",") if isinstance(atoms, str) else list(atoms)
    if not names or len(points) % len(names):
        raise Error(f"{len(points)} atoms are not whole residues of {', '.join(names)}; give their names as `atoms`")
    return Instance._of(_native.Ordered.from_backbone(points, _cutoff(cutoff, step), join_breaks, names, id))


def count_backbones(
    coordinates: ArrayLike, cutoff: float | None = None, *, join_breaks: bool = False, **flags: Unpack[ArrayFlags]
) -> Columns:
    """Counts the `backbone` of each frame of a trajectory, of shape (frames, n, 3). Floats are not copied.

    Returns:
        The columns of `count_files`, with a row for each frame. One with a break or a NaN costs only its row.
    """
    is_single = getattr(coordinates, "dtype", None) == np.float32 and not np.ma.is_masked(coordinates)
    frames = aligned(coordinates, np.float32) if is_single else floats(coordinates, "coordinates")
    frames = frames[None] if frames.ndim == 2 else frames
    return count_columns(*_native.count_backbones(frames, _cutoff(cutoff, _usual_step(frames)), join_breaks, flags))


def _is_within(value: float, ends: tuple[float, float]) -> bool:
    return ends[0] <= value <= ends[1]


def _usual_step(frames: NDArray[Any]) -> float:
    """NaN if there is none. Refuses what is no stack of chains."""
    if frames.ndim != 3 or frames.shape[2] != 3 or frames.shape[1] < _FEWEST_ATOMS:
        advice = f"a chain needs {_FEWEST_ATOMS} atoms along one axis, so reshape an array of residues to (-1, 3)"
        raise Error(f"each frame has the shape {frames.shape[1:]}, not (n, 3); {advice}")
    with np.errstate(all="ignore"):
        steps = np.linalg.norm(np.diff(frames[:: len(frames) // _SAMPLED_FRAMES + 1], axis=1), axis=2)
    usual = _median(steps)
    if frames.shape[1] % 4 == 0 and _is_within(_median(steps[:, 3::4]) / usual, _OXYGEN_STEPS):
        raise Error("every fourth step is long, as from O to the next N; select only N, CA and C")
    return usual


def _median(steps: NDArray[Any]) -> float:
    lengths = steps[np.isfinite(steps) & (steps > 0)]
    return float(np.median(lengths)) if lengths.size else math.nan


def _cutoff(cutoff: Any, step: float) -> float:
    if cutoff is None:
        if not math.isnan(step) and not _is_within(step, _STEPS):
            raise Error(f"most steps are {step:.3g} long, which cannot be ångströms; give a cutoff in these units")
        return _DEFAULT_CUTOFF
    if np.ndim(cutoff) > 0 or not 0 < cutoff < math.inf:
        raise Error(f"the cutoff {cutoff} is not one positive distance")
    return float(cutoff)
