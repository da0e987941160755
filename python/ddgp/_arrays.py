"""Batches and backbones from arrays."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._columns import Columns, count_columns
from ._error import Error
from ._instance import Instance
from ._labels import aligned, floats
from ._types import ArrayFlags

if TYPE_CHECKING:
    from typing_extensions import Unpack

_DEFAULT_CUTOFF = 5.0
# No bond of a backbone is this short in ångströms, and none is this long in nanometres.
_SHORTEST_STEP = 0.9
_FEWEST_ATOMS = 4


def count_many(predecessors: ArrayLike, pruning: ArrayLike, **flags: Unpack[ArrayFlags]) -> Columns:
    """Counts many instances of one K and n, from arrays of any integer type and strides, which are not copied.

    Args:
        predecessors: Of shape (instances, n - K, K): for each vertex past the seed, K earlier ones in any order.
            Vertices count from 0.
        pruning: Of shape (instances, p, 2): the other edges, in any order. Repeats, edges that the predecessors
            imply, and (-1, -1) are padding.
        flags: `orders="any"` allows predecessors that are no clique. Also `method`, `threads` and `shard`.

    Returns:
        The columns of `count_files`. An `id` is a row's position, from 1, and an invalid instance costs only its row.

    >>> chains = [[[0, 1], [1, 2], [2, 3]]] * 2
    >>> count_many(chains, [[[0, 3]], [[4, 0]]])["log2_count"].tolist()
    [2, 1]
    """
    sets, edges = _integers(predecessors, "predecessors"), _integers(pruning, "pruning edges")
    if sets.ndim != 3 or sets.shape[2] == 0:
        raise Error(f"the predecessors have the shape {sets.shape}, not (instances, n - K, K)")
    if edges.shape == (len(sets), 0):
        edges = edges.reshape(len(sets), 0, 2)
    if edges.ndim != 3 or edges.shape[::2] != (len(sets), 2):
        raise Error(f"the pruning edges have the shape {edges.shape}, not ({len(sets)}, p, 2)")
    return count_columns(*_native.count_many(sets, edges, flags))


def backbone(
    coordinates: ArrayLike,
    cutoff: float | None = None,
    *,
    atoms: Sequence[str] = ("N", "CA", "C"),
    join_breaks: bool = False,
    id: str = "",
) -> Instance:
    """The instance of one backbone, as a structure file gives it. Labels count its atoms from 1.

    Args:
        coordinates: Of shape (n, 3), along the chain. Each atom is placed from the three before it.
        cutoff: Every other pair within this distance is a pruning edge. It is in the units of the coordinates; by
            default those must be ångströms, and it is 5.
        atoms: The names that repeat along the chain.
        join_breaks: Allow a step of over 1.4 times the median, as a missing residue or a periodic box leaves.
    """
    points = floats(coordinates, "coordinates")
    if points.ndim != 2:
        raise Error(f"the coordinates have the shape {points.shape}, not (n, 3); count_backbones takes a stack")
    names = atoms.split(",") if isinstance(atoms, str) else list(atoms)
    return Instance._of(_native.Ordered.from_backbone(points, _cutoff(points[None], cutoff), join_breaks, names, id))


def count_backbones(
    coordinates: ArrayLike, cutoff: float | None = None, *, join_breaks: bool = False, **flags: Unpack[ArrayFlags]
) -> Columns:
    """Counts the `backbone` of each frame of a trajectory, of shape (frames, n, 3). Floats are not copied.

    Returns:
        The columns of `count_files`, with a row for each frame. One with a break or a NaN costs only its row.
    """
    frames = np.asanyarray(coordinates)
    is_single = frames.dtype == np.float32 and not np.ma.is_masked(frames)
    frames = aligned(frames, np.float32) if is_single else floats(frames, "coordinates")
    frames = frames[None] if frames.ndim == 2 else frames
    return count_columns(*_native.count_backbones(frames, _cutoff(frames, cutoff), join_breaks, flags))


def _integers(values: ArrayLike, name: str) -> NDArray[Any]:
    try:
        array = np.asarray(values)
    except ValueError:
        raise Error(f"the {name} are no array, since their rows differ in length") from None
    if np.ma.is_masked(values) or array.dtype.kind not in "iu" and array.size > 0:
        raise Error(f"the {name} are {'masked' if np.ma.is_masked(values) else array.dtype}, not integers")
    result: NDArray[Any] = aligned(array, array.dtype.newbyteorder("=") if array.size > 0 else np.int64)
    return result


def _cutoff(frames: NDArray[Any], cutoff: float | None) -> float:
    """Checks the frames' shape and units too."""
    if frames.ndim != 3 or frames.shape[2] != 3 or frames.shape[1] < _FEWEST_ATOMS:
        advice = f"a chain needs {_FEWEST_ATOMS} atoms, along one axis; reshape (residues, 3, 3) to (-1, 3)"
        raise Error(f"each frame has the shape {frames.shape[1:]}, not (n, 3); {advice}")
    if cutoff is not None:
        if not 0 < cutoff < float("inf"):
            raise Error(f"the cutoff {cutoff} is not a positive distance")
        return cutoff
    with np.errstate(all="ignore"):
        # A few frames tell the units, even if some are damaged.
        steps = np.linalg.norm(np.diff(frames[:: len(frames) // 8 + 1], axis=1), axis=2)
    steps = steps[np.isfinite(steps) & (steps > 0)]
    if steps.size > 0 and np.median(steps) < _SHORTEST_STEP:
        raise Error(
            f"most steps are {np.median(steps):.3g} long, too short for ångströms; give a cutoff in these units"
        )
    return _DEFAULT_CUTOFF
