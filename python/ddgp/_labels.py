"""From a graph with labels of any kind to the integers that the engine takes."""

import contextlib
import heapq
import math
import os
from collections.abc import Hashable, Iterable, Mapping
from collections.abc import Set as AbstractSet
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._error import Error
from ._types import Edges, Integers

_LARGEST = np.iinfo(np.int64).max
_RUN = 1 << 16

# The edges; the vertices, which need not have one; and the labels that 0, 1, and so on stand for, unless the
# integers are the labels themselves.
Numbered: TypeAlias = tuple[Integers, list[int], tuple[Hashable, ...]]


def is_networkx(graph: object) -> bool:
    """Tells by its attributes, since NetworkX need not be installed."""
    return hasattr(graph, "nodes") and hasattr(graph, "edges")


def number(graph: Edges) -> Numbered:
    """Keeps labels that are integers. Others are numbered in their sorted order, or else as they come."""
    source: Any = graph
    if hasattr(source, "__array__"):
        array = np.asarray(source)
        if array.ndim == 2 and array.shape[1] != 2:
            raise Error(f"the edges have the shape {array.shape}, not (m, 2)")
        if array is not source and np.ma.is_masked(source):
            raise Error("some of the edges are masked")
        if array.ndim == 2 and _holds_integers(array):
            return aligned(array, np.int64), [], ()
        rows = (row for start in range(0, len(array), _RUN) for row in array[start : start + _RUN].tolist())
        return _number_labels([], _ends(rows))
    if is_networkx(source):
        return _number_labels(list(source.nodes), _ends(source.edges()))
    if isinstance(source, str | bytes | os.PathLike):
        raise TypeError(f"{source!r} is no graph; ddgp.read gives the instances of a file")
    # NetworkX's view of the edges is both.
    if isinstance(source, Mapping) and not isinstance(source, AbstractSet):
        raise TypeError("a mapping may hold edges or neighbours; pass its keys, or make a NetworkX graph of it")
    if not isinstance(source, Iterable):
        raise TypeError(f"a {type(source).__name__} is neither a NetworkX graph nor pairs of labels")
    return _number_labels([], _ends(source))


def _holds_integers(array: NDArray[Any]) -> bool:
    """`numpy.loadtxt` gives them as floats."""
    kind = array.dtype.kind
    if kind == "f":
        return bool((np.abs(array) < np.float64(_LARGEST)).all() and (array == np.trunc(array)).all())
    return kind == "i" or (kind == "u" and int(array.max(initial=0)) <= _LARGEST)


def _number_labels(nodes: list[Any], ends: list[Any]) -> Numbered:
    """Python hears Ctrl-C only between built-in calls, so none of them hashes or compares all the labels."""
    given = nodes + ends
    kinds = set(map(type, given))
    if all(issubclass(kind, int | np.integer) and kind is not bool for kind in kinds):
        with contextlib.suppress(OverflowError):
            numbers = np.fromiter(given if kinds == {int} else (int(label) for label in given), np.int64)
            return numbers[len(nodes) :].reshape(-1, 2), numbers[: len(nodes)].tolist(), ()
    labels = list(dict.fromkeys(label for label in given))
    if any(isinstance(label, float) and math.isnan(label) for label in labels):
        raise Error("a label is NaN")
    with contextlib.suppress(TypeError):
        runs = [sorted(labels[start : start + _RUN]) for start in range(0, len(labels), _RUN)]
        labels = runs[0] if len(runs) == 1 else list(heapq.merge(*runs))
    number_of = {label: index for index, label in enumerate(labels)}
    edges = np.fromiter([number_of[end] for end in ends], np.int64).reshape(-1, 2)
    return edges, list(range(len(labels))), tuple(labels)


def _ends(pairs: Any) -> list[Any]:
    ends: list[Any] = []
    for pair in pairs:
        try:
            u, v = pair
        except (TypeError, ValueError):
            raise Error(f"edge {len(ends) // 2} is {pair!r}, not a pair of labels") from None
        ends += u, v
    return ends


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
