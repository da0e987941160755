"""Batches of templates from arrays."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._columns import Columns, count_columns
from ._error import Error
from ._labels import aligned
from ._types import ArrayFlags, Unpack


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


def _integers(values: ArrayLike, name: str) -> NDArray[Any]:
    try:
        array = np.asarray(values)
    except ValueError:
        raise Error(f"the {name} are no array, since their rows differ in length") from None
    if np.ma.is_masked(values) or array.dtype.kind not in "iu" and array.size > 0:
        raise Error(f"the {name} are {'masked' if np.ma.is_masked(values) else array.dtype}, not integers")
    result: NDArray[Any] = aligned(array, array.dtype.newbyteorder("=") if array.size > 0 else np.int64)
    return result
