"""The instances that benchmark_solving.py makes, and the plain geometry with which it judges the answers."""

import itertools
import math
import random
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

Point = tuple[float, ...]
# Two labels, and the bounds on their distance.
Edge = tuple[int, int, float, float]

LONGEST_BOND = 2.0
# Below this, a length or a height in a lattice instance is zero.
LATTICE_NOISE = 1e-5

# The rules of wdarocha/pdb-parser, in ångströms and radians. The widths are for near and for distant residues.
NMR_WIDTHS = [(0.1, 0.5), (0.5, 1.0), (1.0, 2.0), (1.0, 3.0), (2.0, 3.0)]
NMR_RANGE = (1.8, 5.0)
TORSION_WIDTH = math.radians(50)
RADII = {"H": 1.2, "C": 1.7, "N": 1.55}
MOST_NMR_RESIDUES = 250


def plus(a: Point, factor: float, b: Point) -> Point:
    return tuple(x + factor * y for x, y in zip(a, b, strict=True))


def dot(a: Point, b: Point) -> float:
    return sum(x * y for x, y in zip(a, b, strict=True))


def cross(a: Point, b: Point) -> Point:
    return (a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0])


def unit(a: Point) -> Point:
    return tuple(x / math.hypot(*a) for x in a)


def off_axes(vector: Point, axes: Iterable[Point]) -> Point:
    for axis in axes:
        vector = plus(vector, -dot(vector, axis), axis)
    return vector


def widened(a: int, b: int, length: float, width: float, source: random.Random) -> Edge:
    """An interval with the true length anywhere in it."""
    lower = max(0.0, length - width * source.random())
    return a + 1, b + 1, lower, lower + width


def scattered(n: int, degree: int, width: float, source: random.Random) -> Iterable[Edge]:
    """Points in the unit cube, each joined to its three nearest earlier ones and to all within a radius."""
    points = [tuple(source.random() for _ in range(3)) for _ in range(n)]
    points.sort(key=lambda point: math.dist(point, (0.5, 0.5, 0.5)))
    radius = (degree / n / (4 / 3 * math.pi)) ** (1 / 3)
    for b in range(n):
        for rank, (length, a) in enumerate(sorted((math.dist(points[a], points[b]), a) for a in range(b))):
            if rank < 3 or length < radius:
                yield widened(a, b, length, width * radius, source)


def contacts(points: Sequence[Point], cutoff: float, width: float, source: random.Random) -> Iterable[Edge]:
    """Bonds and the lengths across their angles are exact; other pairs within the cutoff are intervals."""
    for b in range(len(points)):
        for a in range(b):
            if (length := math.dist(points[a], points[b])) < cutoff or b - a <= 3:
                yield widened(a, b, length, width * (b - a > 2), source)


def lattice(k: int, source: random.Random) -> list[Edge]:
    """Up to ten points of a grid of side 4, each joined to K earlier ones, and some to one more."""
    points = source.sample(list(itertools.product(range(4), repeat=k)), source.randint(k + 2, 10))
    pairs = [(a, b) for b in range(len(points)) for a in source.sample(range(b), min(b, k + source.randrange(2)))]
    return [(a + 1, b + 1, length, length) for a, b in pairs for length in [math.dist(points[a], points[b])]]


def places(k: int, spheres: Sequence[tuple[Point, float]], hull: int) -> tuple[list[Point], int] | None:
    """Where the spheres meet, and the dimension of the placed points after that; None if they leave a circle.

    The placed points span `hull` dimensions. A turn about all of them gives no other place.
    """
    (origin, first), axes, foot = spheres[0], list[Point](), (0.0,) * k
    for centre, radius in spheres[1:]:
        way = plus(centre, -1, origin)
        if math.hypot(*(rest := off_axes(way, axes))) > LATTICE_NOISE:
            axes.append(unit(rest))
            along = (dot(way, way) + first**2 - radius**2) / 2 - dot(foot, way)
            foot = plus(foot, along / dot(axes[-1], way), axes[-1])
    height = math.sqrt(max(first**2 - dot(foot, foot), 0))
    found = [plus(origin, 1, foot)]
    if len(axes) < k and height > LATTICE_NOISE:
        if len(axes) < min(hull, k - 1):
            return None
        directions = (off_axes(tuple(float(i == j) for j in range(k)), axes) for i in range(k))
        normal = unit(max(directions, key=lambda it: dot(it, it)))
        found = [plus(found[0], side * height, normal) for side in ([1, -1] if len(axes) == k - 1 else [1])]
        hull = max(hull, len(axes) + 1)
    return [it for it in found if all(abs(math.dist(it, centre) - r) < 1e-7 for centre, r in spheres)], hull


def count_plainly(k: int, edges: Sequence[Edge]) -> int | None:
    """The realizations, by placing next a vertex that has one place or two. None if at some point none has."""
    lengths: dict[int, dict[int, float]] = {}
    for a, b, length, _ in edges:
        lengths.setdefault(a, {})[b] = lengths.setdefault(b, {})[a] = length

    def extend(placed: dict[int, Point], hull: int) -> int | None:
        for vertex in sorted(lengths.keys() - placed.keys()):
            spheres = [(placed[other], length) for other, length in lengths[vertex].items() if other in placed]
            if spheres and (found := places(k, spheres, hull)):
                counts = [extend(placed | {vertex: point}, found[1]) for point in found[0]]
                return None if None in counts else sum(filter(None, counts))
        return 1 if len(placed) == len(lengths) else None

    return extend({1: (0.0,) * k}, 0)


def congruence_class(points: dict[int, Point]) -> tuple[int, ...]:
    """The same for two realizations in two or three dimensions only if a proper motion takes one to the other."""
    ways = [plus(points[label], -1, points[1]) for label in sorted(points)]
    if len(ways[0]) == 2:
        volumes = [a[0] * b[1] - a[1] * b[0] for a, b in itertools.combinations(ways, 2)]
    else:
        volumes = [dot(a, cross(b, c)) for a, b, c in itertools.combinations(ways, 3)]
    # The offset keeps the values that a lattice gives away from where the rounding turns.
    return tuple(round(1e3 * x + 0.123) for x in [*volumes, *(dot(a, b) for a in ways for b in ways)])


@dataclass
class Residue:
    name: str
    points: list[Point]  # N, CA and C


@dataclass
class Atom:
    name: str
    residue: int
    residue_name: str
    point: Point


def longest_chain(path: Path) -> list[Residue]:
    """The longest unbroken run of whole residues in a PDB file's first model."""
    fragments: list[list[tuple[str, str, Point]]] = [[]]
    for line in path.read_text().split("ENDMDL")[0].splitlines():
        if line.startswith(("ATOM", "HETATM")) and line[12:16] in (" N  ", " CA ", " C  ") and line[16] in " A":
            point = tuple(float(line[start : start + 8]) for start in (30, 38, 46))
            if fragments[-1] and math.dist(point, fragments[-1][-1][2]) > LONGEST_BOND:
                fragments.append([])
            fragments[-1].append((line[12:16].strip(), line[17:20], point))
    atoms = max(fragments, key=len)
    triples = (atoms[at : at + 3] for at in range(len(atoms)))
    whole = (triple for triple in triples if [name for name, _, _ in triple] == ["N", "CA", "C"])
    return [Residue(triple[0][1], [point for _, _, point in triple]) for triple in whole]


def with_hydrogens(chain: Sequence[Residue]) -> list[Atom]:
    """The backbone with H and HA at their ideal places. The first residue has no H."""

    def outward(centre: Point, a: Point, b: Point) -> Point:
        return unit(plus(unit(plus(centre, -1, a)), 1, unit(plus(centre, -1, b))))

    atoms: list[Atom] = []
    for number, residue in enumerate(chain, 1):
        n, alpha, c = residue.points
        own = [("N", n), *([("H", plus(n, 1.0, outward(n, atoms[-1].point, alpha)))] if atoms else []), ("CA", alpha)]
        normal = unit(cross(plus(n, -1, alpha), plus(c, -1, alpha)))
        hydrogen = plus(plus(alpha, 0.63, outward(alpha, n, c)), -0.89, normal)
        own += [("HA2" if residue.name == "GLY" else "HA", hydrogen), ("C", c)]
        atoms += [Atom(name, number, residue.name, point) for name, point in own]
    return atoms


def across_torsion(a: Point, b: Point, c: Point, d: Point, source: random.Random) -> tuple[float, float]:
    """The range of the length a-d while the torsion about b-c stays in a window around its true value."""
    axis = unit(plus(c, -1, b))
    first, last = (off_axes(plus(end, -1, b), [axis]) for end in (a, d))
    centre = abs(source.gauss(math.acos(max(-1, min(1, dot(unit(first), unit(last))))), TORSION_WIDTH / 8))
    fixed = dot(plus(d, -1, a), axis) ** 2 + dot(first, first) + dot(last, last)
    least, most = (max(0, min(math.pi, centre + side * TORSION_WIDTH / 2)) for side in (-1, 1))
    swing = 2 * math.hypot(*first) * math.hypot(*last)
    return math.sqrt(fixed - swing * math.cos(least)), math.sqrt(fixed - swing * math.cos(most))


def nmr_list(atoms: Sequence[Atom], widths: tuple[float, float], source: random.Random) -> str:
    """Exact lengths at each C-alpha and in each peptide plane; intervals across φ and ψ and between near hydrogens;
    and a van der Waals bound on every other pair. Every interval holds the true length."""
    at = {(atom.residue, atom.name): atom.point for atom in atoms}

    def bounds(a: Atom, b: Atom, length: float) -> tuple[float, float]:
        apart, names = b.residue - a.residue, {a.name, b.name}
        in_plane = apart == 1 and a.name in ("CA", "C") and b.name in ("N", "H", "CA")
        if in_plane or apart == 0 and ("H" not in names or names <= {"N", "H", "CA"}):
            return length, length
        if apart == 1 and names == {"N"}:
            return across_torsion(a.point, at[a.residue, "CA"], at[a.residue, "C"], b.point, source)
        if apart == 1 and names == {"C"}:
            return across_torsion(a.point, at[b.residue, "N"], at[b.residue, "CA"], b.point, source)
        if a.name[0] == b.name[0] == "H":
            if length > NMR_RANGE[1]:
                return NMR_RANGE[0], 999
            width = widths[apart > 1]
            centre = source.gauss(length, width / 8)
            return max(centre - width / 2, NMR_RANGE[0]), min(centre + width / 2, NMR_RANGE[1])
        touching = RADII[a.name[0]] + RADII[b.name[0]]
        return next((share * touching for share in (1, 0.9, 0.8) if share * touching <= length), length), 999

    lines = []
    for (i, a), (j, b) in itertools.combinations(enumerate(atoms, 1), 2):
        length = math.dist(a.point, b.point)
        lower, upper = bounds(a, b, length)
        numbers = f"{j} {i} {b.residue} {a.residue} {min(lower, length)!r} {max(upper, length)!r}"
        lines.append(f"{numbers} {b.name} {a.name} {b.residue_name} {a.residue_name}\n")
    return "".join(lines)


def is_all_l(path: Path, points: dict[int, Point]) -> bool:
    """Whether every residue with an HA in a list of ten columns is L."""
    rows = (line.split() for line in path.read_text().splitlines())
    at = {(row[2 + end], row[6 + end]): points[int(row[end])] for row in rows for end in (0, 1)}
    centres = ([plus(at[n, name], -1, at[n, "CA"]) for name in ("N", "C", "HA")] for n, own in at if own == "HA")
    return all(dot(n, cross(c, hydrogen)) < 0 for n, c, hydrogen in centres)


def rmsd(first: Sequence[Point], second: Sequence[Point]) -> float:
    """After the best proper motion, by Horn's quaternion. A mirror image does not count as the same."""

    def centred(points: Sequence[Point]) -> list[Point]:
        centre = tuple(sum(axis) / len(points) for axis in zip(*points, strict=True))
        return [plus(point, -1, centre) for point in points]

    a, b = centred(first), centred(second)
    axes = [list(zip(*points, strict=True)) for points in (a, b)]
    (xx, xy, xz), (yx, yy, yz), (zx, zy, zz) = ([dot(own, other) for other in axes[1]] for own in axes[0])
    squares = sum(dot(point, point) for point in a + b)
    matrix = [
        (xx + yy + zz, yz - zy, zx - xz, xy - yx),
        (yz - zy, xx - yy - zz, xy + yx, zx + xz),
        (zx - xz, xy + yx, yy - xx - zz, yz + zy),
        (xy - yx, zx + xz, yz + zy, zz - xx - yy),
    ]
    # Power iteration, shifted so that no eigenvalue is negative.
    turn: Point = (0.7, 0.5, 0.4, 0.3)
    for _ in range(5000):
        turn = unit(plus(tuple(dot(row, turn) for row in matrix), squares / 2, turn))
    largest = dot(turn, tuple(dot(row, turn) for row in matrix))
    return math.sqrt(max(squares - 2 * largest, 0) / len(a))
