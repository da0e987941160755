"""Synthetic instances."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import overload

import numpy as np

from . import _native
from ._instance import Instance, each_instance
from ._types import Integers, RecipeFlags, Unpack


class Generated:
    """The instances of `generate`, which are made only when asked for.

    It has a length, and can be indexed and iterated. Every call that takes paths takes it in their place, and so
    does `write`; neither makes a Python object for each instance.
    """

    def __init__(self, flags: Mapping[str, object]) -> None:
        self._flags = dict(flags)
        self._count = _native.recipe_count(self._flags)

    def __repr__(self) -> str:
        return f"generate({', '.join(f'{name}={value!r}' for name, value in self._flags.items())})"

    def __len__(self) -> int:
        return self._count

    @overload
    def __getitem__(self, index: int) -> Instance: ...
    @overload
    def __getitem__(self, index: slice) -> list[Instance]: ...
    def __getitem__(self, index: int | slice) -> Instance | list[Instance]:
        if isinstance(index, slice):
            return [self[each] for each in range(self._count)[index]]
        if not -self._count <= index < self._count:
            raise IndexError(f"there is no instance {index} of {self._count}")
        return Instance._of(_native.generate(self._flags, index % self._count))

    def __iter__(self) -> Iterator[Instance]:
        return each_instance(_native.Instances(self._flags, {}))

    def arrays(self) -> tuple[Integers, Integers]:
        """The predecessors and the pruning edges, as `count_many` takes them. The instances must share one n."""
        predecessors, edges, sizes = _native.generate_arrays(self._flags)
        pruning = np.full((len(sizes), sizes.max(initial=0), 2), -1, np.int64)
        pruning[np.arange(pruning.shape[1]) < sizes[:, None]] = edges
        return predecessors, pruning


def generate(
    family: str,
    n: int | str,
    k: int = 3,
    *,
    pruning: int | str = "0.25n",
    count: float = 1,
    seed: int = 0,
    **flags: Unpack[RecipeFlags],
) -> Generated:
    """The instances that `ddgp generate` writes. Each depends only on the arguments and its index.

    Args:
        family: "chain", "tree", "clique", "glued", "backbone", "random" or "sensor".
        n: The number of vertices, or a range such as "16-64".
        k: The dimension.
        pruning: The pruning edges, as a number or as a share of n.
        count: How many.
        seed: The seed.
        flags: The command's others, such as `distances=True` or `max_span=8`.
    """
    return Generated({"family": family, "n": n, "k": k, "pruning": pruning, "count": count, "seed": seed, **flags})
