"""From labels of any kind to the integers that the engine takes."""

import contextlib
import heapq
from collections.abc import Hashable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._error import Error
from ._types import Integers

_LARGEST = np.iinfo(np.int64).max
_RUN = 1 << 16


class Numbered(NamedTuple):
    """A graph on integers."""

    edges: Integers
    vertices: list[int]
    """These need not have an edge."""
    labels: tuple[Hashable, ...]
    """What 0, 1, and so on stand for; empty if the integers are the labels themselves."""

    def ends(self, edge: int) -> list[Any]:
        """The labels at the ends of an edge."""
        return [self.labels[end] if self.labels else end for end in self.edges[edge].tolist()]


def number_array(pairs: NDArray[Any]) -> Numbered:
    """`number_labels`, for an array of shape (m, 2)."""
    if holds_integers(pairs):
        return Numbered(aligned(pairs, np.int64), [], ())
    return number_labels([], [end for pair in values_of(pairs) for end in pair])


def values_of(array: NDArray[Any]) -> Iterator[Any]:
    """Its rows as Python's own values, a run at a time so that Ctrl-C is heard."""
    return (row for start in range(0, len(array), _RUN) for row in array[start : start + _RUN].tolist())


def holds_integers(array: NDArray[Any]) -> bool:
    """`numpy.loadtxt` gives them as floats."""
    kind = array.dtype.kind
    if kind == "f":
        return bool((np.abs(array) < np.float64(_LARGEST)).all() and (array == np.trunc(array)).all())
    return kind == "i" or (kind == "u" and int(array.max(initial=0)) <= _LARGEST)


def is_missing(value: Any) -> bool:
    """None; NaN and NaT, which differ from themselves; and pandas' NA and a masked value, which cannot tell."""
    if value is None:
        return True
    is_same = value == value  # noqa: PLR0124
    return not is_same if isinstance(is_same, bool | np.bool_) else is_same is value


def number_labels(nodes: list[Any], ends: list[Any]) -> Numbered:
    """Keeps labels that are integers. Others are numbered in their sorted order, or else as they come.

    Python hears Ctrl-C only between built-in calls, so none of them hashes or compares all the labels.
    """
    given = nodes + ends
    kinds = set(map(type, given))
    if all(issubclass(kind, int | np.integer) and kind is not bool for kind in kinds):
        with contextlib.suppress(OverflowError):
            numbers = np.fromiter(given if kinds == {int} else (int(label) for label in given), np.int64)
            return Numbered(numbers[len(nodes) :].reshape(-1, 2), numbers[: len(nodes)].tolist(), ())
    try:
        labels = list(dict.fromkeys(label for label in given))
    except TypeError as cause:
        raise TypeError(f"a label is of an {cause}; pass numbers, strings or tuples") from None
    if kinds != {str} and any(is_missing(label) for label in labels):
        at = next(at for at, label in enumerate(given) if is_missing(label))
        place = f"vertex {at}" if at < len(nodes) else f"an end of edge {(at - len(nodes)) // 2}"
        raise Error(f"{place} is missing (NaN, None or NA); give it a label, or drop it as `dropna()` does")
    with contextlib.suppress(TypeError):
        runs = [sorted(labels[start : start + _RUN]) for start in range(0, len(labels), _RUN)]
        labels = runs[0] if len(runs) == 1 else list(heapq.merge(*runs))
    number_of = {label: index for index, label in enumerate(labels)}
    edges = np.fromiter([number_of[end] for end in ends], np.int64).reshape(-1, 2)
    return Numbered(edges, list(range(len(labels))), tuple(labels))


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
        raise Error(f"the {name} are no array of real numbers: {cause}; pass floats, with none missing") from None
