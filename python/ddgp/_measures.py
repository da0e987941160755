"""The forms in which lengths and points may come."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np

from ._error import Error
from ._graphs import Given, is_sparse, node_attribute
from ._labels import Numbered, floats, is_missing
from ._types import Floats, Whole

# As in the files: a loop this short, beside the median length, is a zero that was rounded.
_ROUNDED_ZERO = 2e-3


def bounds(graph: Any, given: Given, lengths: Any) -> Floats | None:
    """A lower and an upper one for each edge: the `lengths`, or else the graph's own. A loop may lack them."""
    numbered = given.numbered
    lack = "has no length"
    if isinstance(lengths, str):
        lengths, lack = given.lengths, f"has no attribute {lengths!r}"
    elif lengths is None:
        lengths = given.lengths
    else:
        lengths = _in_order(graph, numbered, lengths)
    if lengths is None:
        return None
    is_of_objects = isinstance(lengths, list) or (isinstance(lengths, np.ndarray) and lengths.dtype == object)
    if is_of_objects and len(lengths) == len(numbered.edges) and not set(map(type, lengths)) <= {float, int}:
        lengths = [_interval(length, numbered, edge, lack) for edge, length in enumerate(lengths)]
    array: Floats = floats(lengths, "lengths")
    if array.ndim == 0 or array.shape[1:] not in [(), (2,)]:
        advice = "pass a length or two bounds for each edge, or a matrix of lengths as a sparse graph"
        raise Error(f"the lengths have the shape {array.shape}, not (m,) or (m, 2); {advice}")
    return array if array.ndim == 2 else np.stack([array, array], axis=1)


def without_loops(numbered: Numbered, bounds: Floats | None) -> tuple[Numbered, Floats | None] | None:
    """A loop with no length, or with length 0, only declares its vertex. None if there is no such loop."""
    edges = numbered.edges
    is_dropped = edges[:, 0] == edges[:, 1]
    if bounds is not None:
        if len(bounds) != len(edges):
            return None
        others = bounds[~is_dropped & (bounds[:, 0] > 0), 0]
        is_dropped &= ~(abs(bounds[:, 0]) > _ROUNDED_ZERO * (np.median(others) if len(others) else 0))
    if not is_dropped.any():
        return None
    vertices = numbered.vertices + edges[is_dropped, 0].tolist()
    return Numbered(edges[~is_dropped], vertices, numbered.labels), None if bounds is None else bounds[~is_dropped]


def _in_order(graph: Any, numbered: Numbered, lengths: Any) -> Any:
    """Lengths that say whose they are go by that, and any others by their position."""
    if _has_index(lengths):
        index = lengths.index
        if _has_index(graph) and index.equals(graph.index):
            return lengths
        if _has_index(graph) and index.is_unique and graph.index.isin(index).all():
            return lengths.loc[graph.index]
        if any(isinstance(key, tuple | frozenset) for key in index[:1]):
            lengths = _by_pairs(index, lengths.to_numpy())
    if is_sparse(lengths):
        raise Error("the lengths are a matrix; pass that as the graph")
    if isinstance(lengths, Mapping):
        return [_length(lengths, *numbered.ends(edge)) for edge in range(len(numbered.edges))]
    if is_sparse(graph):
        raise Error("a matrix has its edges in no order; make the lengths its entries, or a mapping from the pairs")
    return lengths


def _has_index(values: Any) -> bool:
    """Whether it is a Series or a DataFrame of pandas."""
    return hasattr(values, "to_numpy") and hasattr(values, "index")


def _by_pairs(index: Any, values: Any) -> dict[Any, Any]:
    by_pairs: dict[Any, Any] = {}
    for pair, value in zip(index, values, strict=True):
        if not isinstance(pair, tuple | frozenset) or len(pair) > 2:
            raise Error(f"the lengths' index has {pair!r}; index them by (u, v), or pass their `to_numpy()`")
        if by_pairs.setdefault(pair, value) is not value and not np.array_equal(by_pairs[pair], value):
            raise Error(f"the edge {'-'.join(map(str, pair))} has two lengths; keep one")
    return by_pairs


def _length(lengths: Mapping[Any, Any], u: Hashable, v: Hashable) -> Any:
    found = [lengths[pair] for pair in [(u, v), (v, u), frozenset([u, v])] if pair in lengths]
    if u != v and not all(np.array_equal(found[0], other) for other in found[1:]):
        raise Error(f"the edge {u}-{v} has two lengths; keep one")
    return found[0] if found else None


def _interval(length: Any, numbered: Numbered, edge: int, lack: str) -> Any:
    if np.ndim(length):
        return length
    if not is_missing(length):
        return length, length
    u, v = numbered.ends(edge)
    if u != v:
        raise Error(f"the edge {u}-{v} {lack}; give it one, or leave it out")
    return 0, 0


def coordinates(graph: Any, numbered: Numbered, points: Any, k: Whole | None) -> Floats:
    """A point for each vertex, in the order of the labels."""
    lack = "has no point"
    if isinstance(points, str):
        points, lack = node_attribute(graph, points), f"has no attribute {points!r}"
    # A table's index holds the labels, unless it only counts the rows.
    if _has_index(points) and list(points.index) != list(range(len(points))):
        if not points.index.is_unique:
            raise Error("the index of the points repeats a label; keep one row for each")
        points = dict(zip(points.index, points.to_numpy(), strict=True))
    if isinstance(points, Mapping):
        labels = numbered.labels or np.union1d(numbered.edges, np.array(numbered.vertices, np.int64)).tolist()
        for label in labels:
            if points.get(label) is None:
                raise Error(f"vertex {label} {lack}; give one to each vertex")
        points = [np.ravel(points[label]) for label in labels]
    array: Floats = floats(points, "points")
    if array.ndim != 2 or k not in (None, array.shape[1]):
        raise Error(f"the points have the shape {array.shape}, not (n, {k or 'K'}); pass a row for each vertex")
    return array
