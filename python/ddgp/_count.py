"""Counting a graph, and the instances of files."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from . import _native
from ._columns import Columns, count_columns
from ._files import Source, native_source
from ._graphs import is_networkx, take
from ._instance import Graph, Instance, _names, as_instance, with_exact_lengths
from ._measures import without_loops
from ._types import CountFlags, GraphFlags, Unpack, Whole


@dataclass(slots=True)
class Count:
    """How many realizations a graph has for generic lengths that have any, with its first K vertices fixed.

    Attributes:
        log2_count: The base-2 logarithm of that number; None if it is only bounded. A globally rigid graph has 1,
            for itself and its mirror image; or 0 if it has only K vertices.
        log2_at_least: The number is a multiple of 2 to this power.
        log2_at_most: It is at most 2 to this power.
        k: The dimension.
        n: The number of vertices.
        pruning_edges: The edges beyond those that place the vertices.
        free_bits, rank_v, rank_mv, log2_rank_count: The paper's f, rank V, rank [M;V] and formula, which may be
            too low. None unless there is an order with predecessor cliques.
        left_out: If only the largest part was counted: what was left out, in words.
    """

    log2_count: int | None
    log2_at_least: int
    log2_at_most: int
    k: int
    n: int
    pruning_edges: int
    free_bits: int | None
    rank_v: int | None
    rank_mv: int | None
    log2_rank_count: int | None
    left_out: str | None

    @property
    def count(self) -> int | None:
        """The number itself; None if it is only bounded."""
        return None if self.log2_count is None else 1 << self.log2_count


def count(graph: Graph, k: Whole | None = None, *, largest_part: bool = False) -> Count:
    """Counts the realizations of a graph in any lateration order, without a search.

    Args:
        graph: An `Instance`, or what makes one: a NetworkX or igraph graph, a sparse matrix, pairs or triples.
        k: The dimension: 3 by default, or an instance's own.
        largest_part: Where the whole graph has no order, count the largest part that has one.

    Raises:
        Error: If the graph has no order, or a label is missing.

    >>> count([(0, 1), (1, 2), (2, 3), (3, 0), (0, 2)], k=2).log2_count
    2
    """
    instance = with_exact_lengths(graph, k, None, largest_part)
    return Count(*instance._ordered.count(), instance.left_out)


def count_graphs(graphs: Iterable[Graph | str | bytes], k: Whole | None = None, **flags: Unpack[GraphFlags]) -> Columns:
    """Counts many graphs in parallel, in any lateration order. One that fails costs only its own row.

    Args:
        graphs: Each is what `count` takes, or a line of graph6 or sparse6.
        k: The dimension: 3 by default, or an instance's own.
        flags: `largest_part`, `order_budget`, `method`, `threads` and `shard`. `orders="cliques"` refuses a graph
            that has no order with predecessor cliques.

    Returns:
        The columns of `count_files` with `orders="any"`. An `id` is a graph's position, from 1.

    >>> count_graphs(["C~", "C^", [(0, 1), (1, 2), (2, 0)]], k=2)["count"].tolist()
    [2, 4, 2]
    """
    if isinstance(graphs, str | bytes | Instance) or is_networkx(graphs):
        raise TypeError("this is one graph or one path; pass a list of graphs, or call count or count_files")

    def convert(graph: Graph) -> object:
        if isinstance(graph, Instance):
            return as_instance(graph, k, None, None, False)._ordered
        given = take(graph).numbered
        numbered, _ = without_loops(given, None) or (given, None)
        return numbered.edges, numbered.vertices, _names(numbered.labels)

    return count_columns(*_native.count_graphs(graphs, convert, {"k": k, **flags}))


def count_files(paths: Source, **flags: Unpack[CountFlags]) -> Columns:
    """Counts every instance of some files, as `ddgp count` does. One that fails costs only its own row.

    Args:
        paths: One or more files, folders or archives; or what `generate` returns.
        flags: The command's, such as `cutoff=[4, 5]`, `orders="any"` or `threads=2`.

    Returns:
        The command's columns. `count` is of floats also if some count passes 2**62, and NaN past 2**1023.
    """
    (whole,) = count_pieces(paths, sys.maxsize, **flags)
    return whole


def count_pieces(paths: Source, rows: float = 1_000_000, **flags: Unpack[CountFlags]) -> Iterator[Columns]:
    """`count_files`, so many `rows` at a time, for a batch larger than memory.

    The next piece is counted while this one is in use. The last has the notes.
    """
    pieces = _native.Pieces(native_source(paths), rows, flags)
    return (count_columns(*piece) for piece in pieces)
