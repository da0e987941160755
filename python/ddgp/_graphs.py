"""The forms in which a graph may come."""

import os
from collections.abc import Iterable, Mapping
from collections.abc import Set as AbstractSet
from typing import Any, NamedTuple

import numpy as np

from ._error import Error
from ._labels import Numbered, floats, holds_integers, number_array, number_labels, values_of

_END_NAMES = [("i", "j"), ("u", "v"), ("id1", "id2"), ("source", "target"), ("from", "to")]
_LENGTH_NAMES = ["d", "duv", "dist", "distance", "len", "length", "weight"]


class Given(NamedTuple):
    """A graph in numbers, with a length or bounds for each edge if its form has them."""

    numbered: Numbered
    lengths: Any = None


# Each is told by its attributes, since its library need not be installed.
def is_networkx(graph: object) -> bool:
    return hasattr(graph, "nodes") and hasattr(graph, "edges")


def is_igraph(graph: object) -> bool:
    return hasattr(graph, "get_edgelist") and hasattr(graph, "vs")


def is_sparse(graph: object) -> bool:
    return hasattr(graph, "tocoo")


def is_table(graph: object) -> bool:
    return hasattr(graph, "columns") and hasattr(graph, "__array__")


def take(graph: Any, attribute: str | None = None) -> Given:
    """The lengths are the edges' `attribute`, if one is named."""
    if type(graph) is np.ndarray and attribute is None:
        return _from_array(graph)
    if is_table(graph):
        return _from_table(graph, attribute)
    if is_networkx(graph):
        lengths = None if attribute is None else [length for *_, length in graph.edges(data=attribute)]
        return Given(number_labels(list(graph.nodes), [end for ends in graph.edges() for end in ends]), lengths)
    if is_igraph(graph):
        return _from_igraph(graph, attribute)
    if attribute is not None:
        raise Error(f"a {type(graph).__name__} has no attribute or column {attribute!r}; pass the lengths themselves")
    if is_sparse(graph):
        return _from_sparse(graph)
    if hasattr(graph, "__array__"):
        if np.ma.is_masked(graph):
            raise Error("some of the edges are masked; pass np.ma.compress_rows(edges)")
        return _from_array(np.asarray(graph))
    if isinstance(graph, str | bytes | os.PathLike):
        raise TypeError(f"{graph!r} is no graph; ddgp.read gives the instances of a file")
    if isinstance(graph, Mapping):
        if not isinstance(graph, AbstractSet):
            raise TypeError("a mapping may hold edges or neighbours; pass its keys, or make a NetworkX graph of it")
        # NetworkX's view of the edges is both. In that of a multigraph, a third item is a key.
        return _from_rows(row[:2] if isinstance(row, tuple) else row for row in graph)
    if not isinstance(graph, Iterable):
        forms = "a NetworkX or igraph graph, a sparse matrix, or (u, v) or (u, v, length) rows"
        raise TypeError(f"a {type(graph).__name__} is neither a graph nor its edges; pass {forms}")
    return _from_rows(graph)


def node_attribute(graph: Any, name: str) -> dict[Any, Any]:
    """By the labels; None where a node lacks it."""
    if is_networkx(graph):
        return dict(graph.nodes(data=name))
    if is_igraph(graph) and name in graph.vs.attributes():
        return dict(zip(_igraph_labels(graph), graph.vs[name], strict=True))
    raise Error(f"the vertices have no attribute {name!r}; pass the points themselves")


def _from_rows(rows: Iterable[Any]) -> Given:
    ends: list[Any] = []
    lengths: list[Any] = []
    for row in rows:
        try:
            items = tuple(row)
        except TypeError:
            items = ()
        if len(items) == 2 and not lengths:
            ends += items
        elif len(items) == 3 and len(ends) == 2 * len(lengths):
            ends += items[:2]
            lengths.append(items[2])
        else:
            raise Error(f"edge {len(ends) // 2} is {row!r}; pass all as (u, v), or all as (u, v, length)")
    if lengths and isinstance(lengths[0], Mapping):
        raise Error("the edges have attributes in place of lengths; pass the graph, and an attribute's name as lengths")
    return _with_lengths(number_labels([], ends), lengths) if lengths else Given(number_labels([], ends))


def _from_array(array: Any) -> Given:
    if array.ndim == 1:
        return _from_rows(values_of(array))
    if array.ndim != 2 or array.shape[1] not in (2, 3):
        advice = "for a matrix of lengths or of adjacency, pass scipy.sparse.coo_array(matrix)"
        raise Error(f"the edges have the shape {array.shape}, not (m, 2) or (m, 3); {advice}")
    if array.shape[1] == 2:
        return Given(number_array(array))
    if array.dtype.kind == "f" and np.isfinite(array[:, :2]).all() and not holds_integers(array[:, :2]):
        raise Error("the first two of three columns are not whole numbers; pass (u, v, length) rows, and not points")
    return _with_lengths(number_array(array[:, :2]), array[:, 2])


def _with_lengths(numbered: Numbered, lengths: Any) -> Given:
    """Three triples may be a matrix, and are not taken for edges if they look like one."""
    if len(lengths) == 3 and not numbered.labels and all(np.isscalar(length) for length in lengths):
        square = np.column_stack([numbered.edges, floats(lengths, "lengths")])
        if np.allclose(square, square.T) and not square.diagonal().any():
            raise Error("the three edges look like a matrix; pass scipy.sparse.coo_array(matrix)")
    return Given(numbered, lengths)


def _from_table(table: Any, attribute: str | None) -> Given:
    names = list(getattr(table, "column_names", table.columns))
    if len(names) == 2 and attribute is None:
        return Given(number_array(np.asarray(table)))
    plain = [str(name).strip().lower() for name in names]
    if attribute is not None:
        found = [at for at, name in enumerate(names) if name == attribute]
    elif plain in (["0", "1", "2"], ["column_0", "column_1", "column_2"]):
        found = [2]
    else:
        found = [at for at, name in enumerate(plain) if name in _LENGTH_NAMES]
    others = [at for at in range(len(names)) if at not in found]
    named = ([plain.index(u), plain.index(v)] for u, v in _END_NAMES if u in plain and v in plain)
    ends = next(named, others)
    if len(found) != 1 or len(ends) != 2 or len(set(names)) < len(names) or (attribute is None and len(names) != 3):
        advice = "pass just the two ends, or call them 'u' and 'v' and name a column as the lengths"
        raise Error(f"the columns {names} do not show an edge's ends and its length; {advice}")
    u, v, lengths = (np.asarray(table[names[at]]) for at in ends + found)
    # Stacking columns of two types would make floats or text of the integers.
    pairs = np.stack([u, v], axis=1) if u.dtype == v.dtype else np.stack([u.astype(object), v.astype(object)], axis=1)
    return _with_lengths(number_array(pairs), lengths)


def _from_sparse(matrix: Any) -> Given:
    """As in a Matrix Market file, each entry other than 0 is an edge and its length."""
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise Error(f"the matrix has the shape {matrix.shape}; pass a square one, with a row for each vertex")
    entries = matrix.tocoo(copy=True)
    entries.sum_duplicates()
    entries.eliminate_zeros()
    edges = np.stack([entries.row, entries.col], axis=1).astype(np.int64)
    # Ones alone say which vertices are adjacent, and not how far apart.
    lengths = None if (entries.data == 1).all() else entries.data
    return Given(Numbered(edges, list(range(matrix.shape[0])), ()), lengths)


def _from_igraph(graph: Any, attribute: str | None) -> Given:
    labels = _igraph_labels(graph)
    if attribute is not None and attribute not in graph.es.attributes():
        raise Error(f"the edges have no attribute {attribute!r}; name one of {graph.es.attributes()}")
    ends = [labels[end] for pair in graph.get_edgelist() for end in pair]
    return Given(number_labels(labels, ends), None if attribute is None else graph.es[attribute])


def _igraph_labels(graph: Any) -> list[Any]:
    if "name" not in graph.vs.attributes():
        return list(range(graph.vcount()))
    if len(set(graph.vs["name"])) < graph.vcount():
        raise Error("two vertices have the same name; give each its own, or `del graph.vs['name']`")
    return list(graph.vs["name"])
