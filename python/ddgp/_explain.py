"""Why a graph has the count that it has."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, overload

from . import _native
from ._columns import save_svg
from ._count import Count, count
from ._instance import Graph, Instance, with_exact_lengths
from ._types import Path, Whole

_SHOWN = 20


@dataclass(frozen=True)
class Reflection:
    """A part of a graph that reflects on its own.

    Attributes:
        mirror: The K labels that span the mirror.
        moved: The labels that move, in the lateration order.
    """

    mirror: list[Any]
    moved: list[Any]


class _Reflections(Sequence[Reflection]):
    """Each is made when asked for, since nested ones hold n²/2 labels in all."""

    def __init__(self, instance: Instance) -> None:
        self._label, self._pieces = instance._label, _native.Reflections(instance._ordered)

    def __len__(self) -> int:
        return len(self._pieces)

    @overload
    def __getitem__(self, index: int) -> Reflection: ...
    @overload
    def __getitem__(self, index: slice) -> list[Reflection]: ...
    def __getitem__(self, index: int | slice) -> Reflection | list[Reflection]:
        if isinstance(index, slice):
            return [self[each] for each in range(len(self))[index]]
        return Reflection(*(self._label(vertices).tolist() for vertices in self._pieces.get(range(len(self))[index])))

    def __reduce__(self) -> tuple[type, tuple[list[Reflection]]]:
        return list, (self[:],)

    def __repr__(self) -> str:
        return repr(self[:]) if len(self) <= _SHOWN else f"<{len(self)} reflections>"


class Explanation:
    """One instance in the paper's terms. It prints as text, and a notebook shows its picture.

    Attributes:
        instance: What is explained.
    """

    def __init__(self, instance: Instance) -> None:
        self.instance = instance

    @property
    def count(self) -> Count:
        """Its count."""
        return count(self.instance)

    @cached_property
    def reflections(self) -> Sequence[Reflection]:
        """A basis of `log2_at_least` reflections. Each comes before those nested in it."""
        return _Reflections(self.instance)

    def render(self, format: Literal["text", "json", "svg", "m", "v"] = "text") -> str:
        """What `ddgp explain --format` writes; "m" and "v" are those matrices, in Matrix Market form.

        The JSON gives a label that is no integer as `write` does.
        """
        return self.instance._ordered.render(format)

    def save_plot(self, path: Path) -> None:
        """Writes the picture to an `.svg` file."""
        save_svg(self.render("svg"), path)

    def __reduce__(self) -> tuple[type, tuple[Instance]]:
        return Explanation, (self.instance,)

    def __repr__(self) -> str:
        return self.render().rstrip()

    def _repr_svg_(self) -> str:
        return self.render("svg")


def explain(graph: Graph, k: Whole | None = None, *, largest_part: bool = False) -> Explanation:
    """Shows which parts of a graph reflect, and where the paper's formula misses one. The arguments are as in `count`.

    >>> explain([("a", "b"), ("a", "c"), ("b", "c"), ("b", "d"), ("c", "d")], k=2).reflections[-1]
    Reflection(mirror=['b', 'c'], moved=['d'])
    """
    return Explanation(with_exact_lengths(graph, k, None, largest_part))
