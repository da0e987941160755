"""From a graph with labels of any kind to the integers that the engine takes."""

import contextlib
import itertools
import math
import os
from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np

from ._error import Error
from ._types import Edges, Integers

_LARGEST = np.iinfo(np.int64).max


class Numbered(NamedTuple):
    """A graph on integers."""

    edges: Integers
    # Labels that need not have an edge.
    vertices: list[int]
    # What the integers 0, 1, and so on stand for; empty if they are the labels themselves.
    labels: tuple[Hashable, ...]


def is_networkx(graph: object) -> bool:
    """Without importing it, which it need not be possible to do."""
    return hasattr(graph, "nodes") and hasattr(graph, "edges")


def number(graph: Edges) -> Numbered:
    """Numbers the labels in their sorted order, or else as they come."""
    source: Any = graph
    if hasattr(source, "__array__"):
        array = np.asarray(source)
        if array.ndim == 2 and array.shape[1] != 2:
            raise Error(f"the edges have the shape {array.shape}, not (m, 2)")
        if np.ma.is_masked(source):
            raise Error("some of the edges are masked")
        if array.ndim == 2 and (
            array.dtype.kind == "i" or array.dtype.kind == "u" and array.max(initial=0) <= _LARGEST
        ):
            return Numbered(aligned(array, np.int64), [], ())
        nodes, pairs = [], array.tolist()
    elif is_networkx(source):
        nodes, pairs = list(source.nodes), source.edges()
    elif isinstance(source, str | bytes | os.PathLike):
        raise TypeError(f"{source!r} is no graph; ddgp.read gives the instances of a file")
    else:
        nodes, pairs = [], source
    ends = _ends(pairs)
    if all(issubclass(kind, int | np.integer) and kind is not bool for kind in {*map(type, ends), *map(type, nodes)}):
        with contextlib.suppress(OverflowError):
            return Numbered(_pairs(map(int, ends)), _pairs(map(int, nodes), 1).ravel().tolist(), ())
    labels = list(dict.fromkeys(itertools.chain(nodes, ends)))
    if any(isinstance(label, float) and math.isnan(label) for label in labels):
        raise Error("a label is NaN")
    with contextlib.suppress(TypeError):
        labels = sorted(labels)
    number_of = {label: index for index, label in enumerate(labels)}
    return Numbered(_pairs(map(number_of.__getitem__, ends)), list(range(len(labels))), tuple(labels))


def _ends(pairs: Any) -> list[Any]:
    ends: list[Any] = []
    for pair in pairs:
        try:
            u, v = pair
        except (TypeError, ValueError):
            raise Error(f"edge {len(ends) // 2} is {pair!r}, not a pair of labels") from None
        ends += u, v
    return ends


def _pairs(numbers: Any, width: int = 2) -> Integers:
    return np.fromiter(numbers, np.int64).reshape(-1, width)


def aligned(array: Any, dtype: Any) -> Any:
    """The array as the engine can read it: `dtype` in this machine's byte order, at whole strides."""
    result = np.asarray(array, dtype)
    return result if result.flags.aligned else result.copy()


def floats(values: Any, name: str) -> Any:
    """An array of float64. A cast would drop an imaginary part or a mask, and parse a string."""
    try:
        array = np.asarray(values)
        if array.dtype.kind not in "iufO" or np.ma.is_masked(values):
            raise TypeError(f"they are {'masked' if array.dtype.kind in 'iuf' else array.dtype}")
        return aligned(array, np.float64)
    except (TypeError, ValueError) as cause:
        raise Error(f"the {name} are no array of real numbers: {cause}") from None
