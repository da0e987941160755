"""Points from lengths."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, overload

import numpy as np

from ._instance import Graph, Instance, Lengths, as_instance
from ._types import Floats, Path, Whole


@dataclass(frozen=True, eq=False)
class Realization:
    """One placement of the vertices.

    Attributes:
        points: Of shape (n, K), in the order of `labels`.
        labels: As `Instance.labels`: sorted, where they can be.
        max_error: The furthest that any length lies outside its bounds.
    """

    points: Floats
    labels: list[Any]
    max_error: float

    @property
    def positions(self) -> dict[Any, Floats]:
        """The point of each label, as NetworkX draws them."""
        return dict(zip(self.labels, self.points, strict=True))

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Realization) and self.labels == other.labels and np.array_equal(self.points, other.points)
        )


@dataclass(frozen=True, eq=False)
class Realizations(Sequence[Realization]):
    """What `solve` found, as a sequence of `Realization`.

    Attributes:
        instance: What was solved.
        points: All of them, of shape (realizations, n, K), in the order of `labels`.
        errors: The `max_error` of each.
        log2_count: The base-2 logarithm of how many exist. None for intervals, for special lengths, where the
            search for other shapes did not finish, and where the order only bounds it.
        small_reflections: The basis reflections that move no vertex further than the resolution; None for intervals.
        message: What is special about them, such as that shapes tie or that there may be more; else empty.
    """

    instance: Instance
    points: Floats
    errors: Floats
    log2_count: int | None
    small_reflections: int | None
    message: str

    @cached_property
    def labels(self) -> list[Any]:
        """As `Instance.labels`."""
        return self.instance.labels

    @property
    def max_error(self) -> float:
        """The furthest that a length in any of them lies outside its bounds."""
        return float(self.errors.max())

    def write(self, path: Path) -> None:
        """Writes them as `ddgp solve --coordinates` does, to a `.csv`, `.xyz`, `.pdb` or `.cif` file."""
        self.instance._ordered.write_coordinates(self.points[:, np.argsort(self.instance._by_label)], path)

    def __len__(self) -> int:
        return len(self.points)

    @overload
    def __getitem__(self, index: int) -> Realization: ...
    @overload
    def __getitem__(self, index: slice) -> list[Realization]: ...
    def __getitem__(self, index: int | slice) -> Realization | list[Realization]:
        if isinstance(index, slice):
            return [self[each] for each in range(len(self))[index]]
        return Realization(self.points[index], self.labels, float(self.errors[index]))

    def __repr__(self) -> str:
        of_all = "" if self.log2_count is None else f" of 2^{self.log2_count}"
        message = f"; {self.message}" if self.message else ""
        return f"<{len(self)}{of_all} realizations: K = {self.instance.k}, n = {self.instance.n}{message}>"


def solve(
    edges: Graph,
    lengths: Lengths | None = None,
    k: Whole | None = None,
    *,
    solutions: int | Literal["all"] | None = None,
    sample: int | None = None,
    seed: int = 0,
    tolerance: float | None = None,
    budget: float | None = None,
    resolution: float | None = None,
    hands: Literal["l", "free"] = "l",
    from_points: bool = False,
    largest_part: bool = False,
) -> Realizations:
    """Finds points whose distances are the given lengths, or lie within the given bounds.

    Args:
        edges: A graph in any lateration order, as in `count`. An `Instance` brings its own lengths.
        lengths: Of shape (m,), or (m, 2) for bounds, in the order of the pairs or of `graph.edges`; or a mapping from
            the pairs, or a Series indexed by them; or the name of an attribute or a column. By default the graph's own.
        k: The dimension: 3 by default, or an instance's own.
        solutions: How many different realizations, or "all"; 1 by default.
        sample: In place of that, how many to draw at random. They are uniform only for exact lengths.
        seed: The seed of the sample, and of the search within intervals.
        tolerance: The error allowed in any length. By default 0.002, scaled to the data's units.
        budget: The steps that the search may take, of a few nanoseconds each; 2e9 by default.
        resolution: A reflection is small if it moves no vertex further than this. By default 0.1, scaled likewise.
        hands: "l" makes the residues L where an instance's atom names show a hand; "free" leaves them as they fall.
        from_points: Takes an instance's own points as the first realization, where they lie, with no search.
        largest_part: As in `count`.

    Raises:
        Error: With the status "infeasible" if there are provably no such points, and "gave_up" if none were found.

    >>> abs(solve([(0, 1), (0, 2), (1, 2)], [3, 4, 5], k=2)[0].points).round(9).tolist()
    [[0.0, 0.0], [3.0, 0.0], [0.0, 4.0]]
    """
    if solutions is not None and sample is not None:
        raise ValueError("give either solutions or sample")
    instance = as_instance(edges, k, lengths, None, largest_part)
    flags = {
        "solutions": solutions,
        "sample": sample,
        "seed": seed,
        "tolerance": tolerance,
        "budget": budget,
        "resolution": resolution,
        "hands": hands,
        "from_points": from_points,
    }
    points, errors, log2_count, small_reflections, remark = instance._ordered.solve(flags)
    if (np.diff(instance._by_label) != 1).any():
        points = points[:, instance._by_label]
    message = "; ".join(filter(None, [instance.left_out, remark]))
    return Realizations(instance, points, errors, log2_count, small_reflections, message)
