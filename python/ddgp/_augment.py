"""The edges that make an instance unique."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal, overload

from . import _native
from ._columns import Columns, PlottedColumns
from ._files import Source, native_source
from ._instance import Graph, Points, with_exact_lengths
from ._types import ReadFlags, Unpack, Whole


@dataclass(frozen=True)
class Augmentation:
    """The edges to add so that a graph has only itself and its mirror image. Each lowers the count.

    Attributes:
        log2_count: The count as it stands.
        edges: Pairs of labels, as `add_edges_from` of NetworkX takes them.
        lengths: Their lengths; None without points.
        log2_counts: For each edge, the count once it and those before it are added.
        unique_cutoff: With `shortest`, the least cutoff at which the instance is unique.
    """

    log2_count: int
    edges: list[tuple[Any, Any]]
    lengths: list[float] | None
    log2_counts: list[int]
    unique_cutoff: float | None


def augment(
    graph: Graph,
    k: Whole | None = None,
    *,
    shortest: bool = False,
    points: Points | None = None,
    largest_part: bool = False,
) -> Augmentation:
    """Finds the edges that make a graph unique. It needs an order with predecessor cliques.

    Args:
        graph, k, largest_part: As in `count`.
        shortest: Take the pairs that lower the count by rising distance, not the fewest. This needs points.
        points: As in `Instance`.

    >>> augment([(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)], k=2).edges
    [(0, 3)]
    """
    instance = with_exact_lengths(graph, k, points, largest_part)
    log2_count, edges, lengths, log2_counts, unique_cutoff = instance._ordered.augment(shortest)
    pairs = [(u, v) for u, v in instance._label(edges).tolist()]
    return Augmentation(log2_count, pairs, lengths, log2_counts, unique_cutoff)


@overload
def augment_files(
    paths: Source, *, shortest: Literal[True], brief: bool = False, **flags: Unpack[ReadFlags]
) -> PlottedColumns: ...
@overload
def augment_files(
    paths: Source, *, shortest: bool = False, brief: bool = False, **flags: Unpack[ReadFlags]
) -> Columns: ...
def augment_files(paths: Source, *, shortest: bool = False, brief: bool = False, **flags: Unpack[ReadFlags]) -> Columns:
    """The columns of `ddgp augment`: for each instance, a row with its count and, unless `brief`, one for each edge.

    With `shortest`, a notebook shows the share of the instances that is unique at each cutoff.
    """
    table, svg = _native.augment_files(native_source(paths), shortest, brief, flags)
    return Columns(*table) if svg is None else PlottedColumns(*table, svg)
