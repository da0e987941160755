"""A graph with its order."""

from __future__ import annotations

import operator
import warnings
from collections.abc import Callable, Hashable, Iterator, Mapping
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _measures, _native
from ._error import Error
from ._graphs import take
from ._labels import Numbered
from ._types import Edges, Floats, Integers, Whole

DEFAULT_K = 3
Lengths: TypeAlias = ArrayLike | Mapping[Any, ArrayLike] | str
Points: TypeAlias = ArrayLike | Mapping[Any, ArrayLike] | str


class Atom(NamedTuple):
    """What a structure or a distance list says of a vertex. Unknown parts are empty."""

    name: str
    residue: str
    residue_number: str
    chain: str


class Instance:
    """A graph in a K-lateration order, with any lengths and points. Every call on one graph takes it.

    Args:
        edges: A NetworkX or igraph graph; a square SciPy sparse matrix; or (u, v) pairs or (u, v, length) triples, as
            a list, an array or a table. Labels are any hashable values but missing ones. Direction, repeats and
            loops with no length are ignored.
        lengths: Of shape (m,), or (m, 2) for lower and upper bounds, in the order of the pairs or of `graph.edges`;
            or a mapping from the pairs, or a Series indexed by them; or the name of an attribute of the edges, or
            of a column. By default those of the triples, or the entries of the matrix unless all are 1.
        k: The dimension. By default that of the points, or else 3.
        points: Of shape (n, K) in the order of `labels`; or a mapping or a DataFrame by the labels; or the name
            of an attribute of the nodes. They supply the lengths, if those are not given.
        id: A name, for files and pictures.
        largest_part: Where the whole graph has no order, take the largest part that has one.
        order_budget: The steps that the search for an order may take; 1e8 by default.

    Raises:
        Error: With the status "no_order" if there is no order, in which case the graph may be flexible.
    """

    _ordered: _native.Ordered
    _labels: tuple[Hashable, ...]
    left_out: str | None
    """If this is only the largest part of a graph: what was left out, in words."""

    def __init__(
        self,
        edges: Edges,
        lengths: Lengths | None = None,
        k: Whole | None = None,
        *,
        points: Points | None = None,
        id: str = "",
        largest_part: bool = False,
        order_budget: float | None = None,
    ) -> None:
        given = take(edges, lengths if isinstance(lengths, str) else None)
        bounds = _measures.bounds(edges, given, lengths)
        coordinates = None if points is None else _measures.coordinates(edges, given.numbered, points, k)
        if k is None:
            k = DEFAULT_K if coordinates is None else coordinates.shape[1]
        elif not 0 <= (k := operator.index(k)) < 2**32:
            raise Error(f"K is {k}, which is no dimension")
        self._labels = given.numbered.labels
        self._ordered = _order(given.numbered, bounds, coordinates, id, k, largest_part, order_budget)
        self.left_out = self._ordered.left_out

    @classmethod
    def _of(cls, ordered: _native.Ordered) -> Instance:
        instance = cls.__new__(cls)
        instance._ordered = ordered
        instance._labels = tuple(ordered.names())
        instance.left_out = ordered.left_out
        return instance

    def __getstate__(self) -> tuple[bytes, tuple[Hashable, ...], str | None]:
        return self._ordered.to_bytes(), self._labels, self.left_out

    def __setstate__(self, state: tuple[bytes, tuple[Hashable, ...], str | None]) -> None:
        packed, self._labels, self.left_out = state
        self._ordered = _native.Ordered.from_bytes(packed, _names(self._labels))

    def __repr__(self) -> str:
        return f"<Instance{f' {self.id!r}' if self.id else ''}: K = {self.k}, n = {self.n}>"

    @property
    def id(self) -> str | None:
        """The name that its source gives it."""
        return self._ordered.id

    @property
    def k(self) -> int:
        """The dimension."""
        return self._ordered.k

    @property
    def n(self) -> int:
        """The number of vertices."""
        return self._ordered.n

    @property
    def has_cliques(self) -> bool:
        """Whether each vertex is placed from a clique, as in the paper. If so, the count is never only bounded."""
        return self._ordered.has_cliques

    @property
    def has_intervals(self) -> bool:
        """Whether some length is known only within bounds."""
        return self._ordered.has_intervals

    @property
    def labels(self) -> list[Any]:
        """The labels, sorted. If they do not compare, in the order in which they first came."""
        return list(self._label(self._by_label).tolist())

    @property
    def order(self) -> list[Any]:
        """The labels in the lateration order. The first K are the seed."""
        return list(self._label(np.arange(self.n)).tolist())

    @property
    def edges(self) -> NDArray[Any]:
        """The labels at the ends of each edge, of shape (m, 2): the seed's, those that place a vertex, the rest."""
        return self._label(self._ordered.edges())

    @property
    def lengths(self) -> Floats | None:
        """For each of `edges`: of shape (m,), or (m, 2) if there are intervals. None if some edge has no length."""
        bounds = self._ordered.bounds()
        return bounds if bounds is None or self.has_intervals else bounds[:, 0]

    @property
    def points(self) -> Floats | None:
        """The source's points, of shape (n, K), in the order of `labels`."""
        points = self._ordered.points()
        return None if points is None else points[self._by_label]

    @property
    def atoms(self) -> list[Atom] | None:
        """The source's atoms, in the order of `labels`."""
        atoms = self._ordered.atoms()
        return None if atoms is None else [Atom(*atoms[vertex]) for vertex in self._by_label]

    @cached_property
    def _by_label(self) -> Integers:
        return np.argsort(self._ordered.labels(), kind="stable")

    @cached_property
    def _label_of_vertex(self) -> NDArray[Any]:
        numbers = self._ordered.labels()
        return np.fromiter(self._labels, object, len(self._labels))[numbers] if self._labels else numbers

    def _label(self, vertices: Any) -> NDArray[Any]:
        return self._label_of_vertex[np.asarray(vertices, np.intp)]


Graph: TypeAlias = Instance | Edges


def as_instance(
    graph: Graph, k: Whole | None, lengths: Lengths | None, points: Points | None, largest_part: bool
) -> Instance:
    """The graph itself if it has an order, unless the other arguments ask for something else."""
    if not isinstance(graph, Instance):
        try:
            return Instance(graph, lengths, k, points=points, largest_part=largest_part)
        except Error as error:
            if error.status == "gave_up":
                error.args = (f"{error}, as Instance(graph, order_budget=...)",)
            raise
    if k not in (None, graph.k):
        raise Error(f"the instance has K = {graph.k}, not {k}; its `edges` can be taken in another dimension")
    if lengths is not None or points is not None:
        raise Error("an instance has its own lengths and points; its `edges` can be given others")
    return graph


def with_exact_lengths(graph: Graph, k: Whole | None, points: Points | None, largest_part: bool) -> Instance:
    """A count of intervals would pass for that of exact lengths."""
    instance = as_instance(graph, k, None, points, largest_part)
    if instance.has_intervals:
        advice = "pass its edges alone, for the count if every length were known"
        raise Error(f"some length is an interval, so the realizations form a continuum; {advice}", "intervals")
    return instance


def each_instance(lists: _native.Instances, on_error: Callable[[Error], object] | None = None) -> Iterator[Instance]:
    """Raises the first error, unless `on_error` takes it, and warns of what was passed over."""
    for several, notes in lists:
        for read in several:
            if not isinstance(read, Error):
                yield Instance._of(read)
            elif on_error is None:
                raise read
            else:
                on_error(read)
        if notes:
            warnings.warn("\n".join(notes), stacklevel=2)


def _order(numbered: Numbered, bounds: Floats | None, *others: Any) -> _native.Ordered:
    """The engine refuses a loop at once. To look for one first would slow every small count."""
    try:
        return _native.Ordered.from_edges(numbered.edges, numbered.vertices, _names(numbered.labels), bounds, *others)
    except Error:
        if (loopless := _measures.without_loops(numbered, bounds)) is None:
            raise
    return _order(*loopless, *others)


def _names(labels: tuple[Hashable, ...]) -> list[str]:
    return [str(label).encode(errors="replace").decode() for label in labels] if labels else []
