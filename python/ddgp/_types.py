"""The types of arguments, and of the keywords that stand for the command's flags."""

import os
import sys
from collections.abc import Hashable, Iterable
from typing import TYPE_CHECKING, Any, Literal, Protocol, TypeAlias, TypedDict

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from typing_extensions import Unpack as Unpack  # noqa: PLC0414
elif sys.version_info >= (3, 11):
    from typing import Unpack
else:
    # Annotations are not evaluated, so any generic will do.
    from typing import Optional as Unpack  # noqa: F401

Whole: TypeAlias = int | np.integer[Any]
Integers: TypeAlias = NDArray[np.int64]
Floats: TypeAlias = NDArray[np.float64]
Path: TypeAlias = str | os.PathLike[str]
Method: TypeAlias = Literal["structured", "sparse", "dense", "sweep"]
Orders: TypeAlias = Literal["cliques", "any"]


class NetworkXGraph(Protocol):
    """What is used of a NetworkX graph."""

    @property
    def nodes(self) -> Any: ...
    @property
    def edges(self) -> Any: ...


class IGraph(Protocol):
    """What tells a graph of igraph."""

    def get_edgelist(self) -> Any: ...


class SparseMatrix(Protocol):
    """What tells a sparse matrix of SciPy."""

    def tocoo(self) -> Any: ...


Edges: TypeAlias = NetworkXGraph | IGraph | SparseMatrix | Iterable[Iterable[Hashable]] | NDArray[Any]


class RunFlags(TypedDict, total=False):
    """How a batch is shared out. A shard is `(I, N)` or `"I/N"`."""

    threads: int | None
    shard: tuple[int, int] | str | None


class ArrayFlags(RunFlags, total=False):
    """The flags of `ddgp count` that suit arrays."""

    orders: Orders
    method: Method


class GraphFlags(ArrayFlags, total=False):
    """The flags of `ddgp count` that suit graphs."""

    largest_part: bool
    order_budget: int | float


class ReadFlags(RunFlags, total=False):
    """The flags with which the commands read their inputs."""

    k: int
    intervals: Literal["refuse", "exact", "drop", "keep"]
    orders: Orders
    add_chain: bool
    largest_part: bool
    order_budget: int | float
    cutoff: float | Iterable[float]
    models: Literal["first", "all"]
    breaks: Literal["split", "join"]
    chains: str | Iterable[str]
    atoms: str | Iterable[str]
    min_plddt: float | None
    include: str | Iterable[str]
    exclude: str | Iterable[str]
    encoding: str | None


class CountFlags(ReadFlags, total=False):
    """The flags of `ddgp count`."""

    method: Method


class RecipeFlags(TypedDict, total=False):
    """The further flags of `ddgp generate`."""

    max_span: int | None
    cutoff: float | None
    radius: float | None
    points: bool
    distances: bool
    widen: float | None
    exact_predecessors: int


class CensusFlags(RecipeFlags, RunFlags, total=False):
    """The further flags of `ddgp census`."""

    keep: Path | None
    keep_if: str | int | Iterable[str | int]
    keep_most: int
