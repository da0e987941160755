#!/usr/bin/env python3
"""Measures every success rate of `solve` that the manual gives, and prints the tables as Markdown.

A time is the processor time of a whole process, on one thread, to the first realization. A list counts
as solved only if the coordinates that ddgp wrote meet every bound, which is checked here. A table
whose inputs are not given is left out, and so is a peer whose binary is not.
"""

import argparse
import csv
import io
import itertools
import math
import os
import random
import re
import resource
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import solving_cases as cases
from solving_cases import Edge, Point

TOLERANCE = 0.002
SECONDS_ALLOWED = 10
MDJEEP_SECONDS_ALLOWED = 20
# Long enough for the default budget to run out first.
EXACT_SECONDS_ALLOWED = 60

# The settings that each peer is published with.
MDJEEP_CONTROL = """instance: benchmark
with file: list.nmr
with format: {columns}
with separator: ' '
method: bp
with resolution: 5.0
with tolerance: 0.001
with maxtime: 6000
refinement: spg
with eta: 0.99
with gamma: 1.e-4
with epsobj: 1.e-7
with epsg: 1.e-8
with epsalpha: 1.e-12
with mumin: 1.e-12
with mumax: 1.e+12
"""
MDJEEP_COLUMNS = {4: "Id1 Id2 lb ub", 10: "Id1 Id2 groupId1 groupId2 lb ub Name1 Name2 groupName1 groupName2"}
ITBP_CONTROL = """id: peer
chain: A
method: itbp
distances: I.dat
torsions: T.dat
reference: X.dat
time limit: 0-12:00:00
deviation: 0.019
angular resolution: 0.5
solutions: 1
sample size: 5
RMSD threshold: 3.0
"""


@dataclass
class Result:
    """The time is infinite if there was no realization within the limit."""

    seconds: float = math.inf
    error: float = math.nan
    row: dict[str, str] = field(default_factory=dict)
    points: dict[int, Point] = field(default_factory=dict)

    def cells(self) -> list[str]:
        return [f"{self.seconds * 1e3:,.1f}", f"{self.error:.0e}"] if self.seconds < math.inf else ["none", ""]


def run(command: Sequence[object], limit: int) -> tuple[float, str]:
    """The processor time and the output. The system stops the process after `limit` seconds of it."""

    def spent() -> float:
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    before = spent()
    with subprocess.Popen([str(word) for word in command], stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as child:
        resource.prlimit(child.pid, resource.RLIMIT_CPU, (limit, limit))
        output = child.communicate()[0].decode(errors="replace")
    return spent() - before, output


def read_edges(path: Path) -> list[Edge]:
    """Of a list with 4, 8 or 10 columns."""
    rows = (line.split() for line in path.read_text().splitlines() if line.strip())
    cells = (row[:2] + row[4:6] if len(row) == 10 else row[:4] for row in rows)
    return [(int(a), int(b), float(lower), float(upper)) for a, b, lower, upper in cells]


def read_solutions(coordinates: Path) -> list[dict[int, Point]]:
    with coordinates.open() as file:
        solutions = itertools.groupby(itertools.islice(csv.reader(file), 1, None), lambda row: row[1])
        return [{int(row[2]): tuple(map(float, row[3:])) for row in rows} for _, rows in solutions]


def furthest_miss(edges: Iterable[Edge], points: dict[int, Point]) -> float:
    if not all(math.isfinite(x) for point in points.values() for x in point):
        return math.inf
    lengths = ((math.dist(points[a], points[b]), lower, upper) for a, b, lower, upper in edges)
    return max(max(lower - length, length - upper, 0.0) for length, lower, upper in lengths)


def write_edges(edges: Iterable[Edge]) -> Path:
    path = Path("made.txt")
    path.write_text("".join(f"{a} {b} {lower!r} {upper!r}\n" for a, b, lower, upper in edges))
    return path


def name(path: Path, depth: int) -> str:
    return "/".join(path.with_suffix("").parts[-depth:])


def table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n{title}\n")
    for row in itertools.chain([header, ["---"] * len(header)], rows):
        print("| " + " | ".join(map(str, row)) + " |", flush=True)


def summary(results: Sequence[Result]) -> list[str]:
    """How many were solved, the median time of all, and the longest time and largest error of those solved."""
    solved = [result for result in results if result.seconds < math.inf]
    median = Result(statistics.median(result.seconds for result in results))
    worst = Result(max(it.seconds for it in solved), max(it.error for it in solved)) if solved else Result()
    return [f"{len(solved)} of {len(results)}", median.cells()[0], *worst.cells()]


SUMMARY_HEADER = ["solved", "median, ms", "slowest, ms", "largest error"]


@dataclass
class Bench:
    options: argparse.Namespace

    def solve(self, path: Path, flags: Sequence[object], limit: int) -> tuple[float, dict[str, str]]:
        """The time and the row, which is empty if the time ran out."""
        command = [self.options.ddgp, "solve", "--threads", 1, "--seed", self.options.seed, *flags]
        seconds, output = run([*command, "--coordinates", "points.csv", path], limit)
        return seconds, next(csv.DictReader(io.StringIO(output)), {})

    def ours(self, path: Path, tolerance: float = TOLERANCE, limit: int = SECONDS_ALLOWED) -> Result:
        seconds, row = self.solve(path, ["--tolerance", tolerance], limit)
        if row.get("status") != "ok":
            return Result()
        [points] = read_solutions(Path("points.csv"))
        error = furthest_miss(read_edges(path), points)
        if error > tolerance:
            sys.exit(f"{path}: the row is ok, but a bound is missed by {error}")
        return Result(seconds, error, row, points)

    def theirs(self, key: str, command: Sequence[object], limit: int) -> Result:
        """Both peers give their largest error as LDE, and only if they have a realization: iTBP in a file."""
        record: Path | None = self.options.failures
        if record and record.exists() and key in record.read_text().splitlines():
            return Result()
        report = Path("results.txt")
        report.write_text("")
        seconds, output = run(command, limit)
        if error := re.search(r"LDE = +([\d.]+)", output + report.read_text()):
            return Result(seconds, float(error[1]))
        if record and seconds > limit / 2:
            with record.open("a") as file:
                print(key, file=file)
        return Result()

    def mdjeep(self, path: Path) -> Result:
        text = path.read_text()
        Path("list.nmr").write_text(text)
        Path("list.mdf").write_text(MDJEEP_CONTROL.format(columns=MDJEEP_COLUMNS[len(text.split("\n")[0].split())]))
        command = [self.options.mdjeep, "-1", "-nomonitor", "list.mdf"]
        return self.theirs(f"MD-jeep {name(path, 2)}", command, MDJEEP_SECONDS_ALLOWED)

    def itbp(self, path: Path) -> Result:
        for kind in "ITX":
            Path(f"{kind}.dat").write_bytes(path.with_name(kind + path.name[1:]).read_bytes())
        Path("control.txt").write_text(ITBP_CONTROL)
        return self.theirs(f"iTBP {name(path, 3)}", [self.options.itbp, "control.txt", "."], SECONDS_ALLOWED)


def compare(title: str, names: Sequence[str], results: dict[str, list[Result]], in_full: bool) -> None:
    if in_full:
        header = ["list", *(f"{solver}, {unit}" for solver in results for unit in ("ms", "error"))]
        rows = zip(names, *results.values(), strict=True)
        table(title, header, ([label, *(cell for it in row for cell in it.cells())] for label, *row in rows))
    table(title, ["solver", *SUMMARY_HEADER], ([solver, *summary(own)] for solver, own in results.items()))
    for peer in list(results)[1:]:
        pairs = [pair for pair in zip(results["ddgp"], results[peer], strict=True) if pair[1].seconds < math.inf]
        ours, theirs = (sum(pair[side].seconds for pair in pairs) for side in (0, 1))
        if 0 < ours < math.inf:
            print(f"\nThe {len(pairs)} that {peer} solves take it {theirs:.2f} s, and ddgp {ours:.3f} s", end="")
            print(f": a ratio of {theirs / ours:,.1f}.")


def rounded_lists(bench: Bench) -> None:
    def row(decimals: int, tolerance: float) -> list[object]:
        results = []
        for edges in map(read_edges, bench.options.exact_lists):
            rounded = ((a, b, round(length, decimals), round(length, decimals)) for a, b, length, _ in edges)
            results.append(bench.ours(write_edges(rounded), tolerance, EXACT_SECONDS_ALLOWED))
        return [decimals, tolerance, *summary(results), sum(bool(it.row.get("count")) for it in results)]

    if bench.options.exact_lists:
        rows = itertools.starmap(row, [(17, 0.002), (6, 0.002), (4, 0.002), (3, 0.002), (2, 0.02)])
        table("Exact lists, rounded", ["decimals", "tolerance", *SUMMARY_HEADER, "with a count"], rows)


def single_lists(bench: Bench) -> None:
    def row(path: Path) -> list[object]:
        result = bench.ours(path, limit=EXACT_SECONDS_ALLOWED)
        return [path.stem, result.row.get("n", ""), *result.cells(), result.row.get("count", "")]

    if bench.options.lists:
        table("Dense and sparse lists", ["list", "n", "ms", "error", "count"], map(row, bench.options.lists))


def lattices(bench: Bench) -> None:
    """`--solutions all` beside a plain enumerator, on the instances which that can finish."""

    def row(k: int) -> list[object]:
        source, verdicts = random.Random(k), list[str]()
        while len(verdicts) < bench.options.lattices:
            edges = cases.lattice(k, source)
            if not (expected := cases.count_plainly(k, edges)):
                continue
            _, cells = bench.solve(write_edges(edges), ["--k", k, "--solutions", "all"], SECONDS_ALLOWED)
            found = read_solutions(Path("points.csv")) if cells.get("status") == "ok" else []
            is_right = (
                len(found) == len(set(map(cases.congruence_class, found))) == expected
                and all(furthest_miss(edges, points) < 1e-6 for points in found)
                and cells["count"] in ("", str(expected))
                and "infinitely" not in cells["message"]
            )
            verdicts.append("right" if is_right else "warned" if "may be" in cells.get("message", "") else "wrong")
        return [k, *map(verdicts.count, ["right", "warned", "wrong"])]

    if bench.options.lattices:
        table("Every realization of lattice points", ["K", "right", "short, and says so", "wrong"], map(row, [2, 3]))


def mdjeep_lists(bench: Bench) -> None:
    if lists := bench.options.mdjeep_lists:
        results = {"ddgp": list(map(bench.ours, lists))}
        if bench.options.mdjeep:
            results["MD-jeep"] = list(map(bench.mdjeep, lists))
        compare("MD-jeep's lists", [name(path, 2) for path in lists], results, bench.options.each)


def as_models(paths: Sequence[Path], results: Sequence[Result], references: Sequence[Sequence[Point]]) -> list[str]:
    """How many have every residue L, and the median and the largest RMSD of those solved."""
    solved = [case for case in zip(paths, results, references, strict=True) if case[1].points]
    all_l = sum(cases.is_all_l(path, result.points) for path, result, _ in solved)
    deviations = [cases.rmsd([it.points[at] for at in sorted(it.points)], true) for _, it, true in solved] or [math.nan]
    return [f"{all_l} of {len(paths)}", f"{statistics.median(deviations):.1f}", f"{max(deviations):.1f}"]


MODELS_HEADER = ["all L", "median RMSD, Å", "largest RMSD, Å"]


def itbp_lists(bench: Bench) -> None:
    def reference(path: Path) -> list[Point]:
        lines = path.with_name("X" + path.name[1:]).read_text().splitlines()
        return [tuple(map(float, line.split())) for line in lines]

    if lists := bench.options.itbp_lists:
        results = {"ddgp": list(map(bench.ours, lists))}
        if bench.options.itbp:
            results["iTBP"] = list(map(bench.itbp, lists))
        compare("iTBP's lists", [name(path.parent, 2) for path in lists], results, bench.options.each)
        table("Those as models", MODELS_HEADER, [as_models(lists, results["ddgp"], list(map(reference, lists)))])


def chains(bench: Bench) -> list[tuple[str, list[cases.Residue]]]:
    found = [(path.stem, chain) for path in bench.options.structures if (chain := cases.longest_chain(path))]
    return sorted(found, key=lambda entry: len(entry[1]))


def nmr_chains(bench: Bench) -> None:
    def row(entry: str, chain: list[cases.Residue]) -> list[object]:
        atoms, paths = cases.with_hydrogens(chain[: cases.MOST_NMR_RESIDUES]), []
        for widths in cases.NMR_WIDTHS:
            paths.append(Path(f"{widths[0]}-{widths[1]}.nmr"))
            paths[-1].write_text(cases.nmr_list(atoms, widths, random.Random(1)))
        results, true = list(map(bench.ours, paths)), [atom.point for atom in atoms]
        return [entry, atoms[-1].residue, *summary(results)[:3], *as_models(paths, results, [true] * len(paths))]

    if entries := chains(bench):
        header = ["entry", "residues", *SUMMARY_HEADER[:3], *MODELS_HEADER]
        table("Chains by the rules of iTBP's lists", header, itertools.starmap(row, entries))


def backbones(bench: Bench) -> None:
    def row(entry: str, chain: list[cases.Residue]) -> list[object]:
        points, source = [point for residue in chain for point in residue.points], random.Random(1)
        kinds = itertools.product([5, 6], [0.1, 0.5, 1.0])
        results = [bench.ours(write_edges(cases.contacts(points, *kind, source))) for kind in kinds]
        return [entry, len(points), *summary(results)]

    if entries := chains(bench):
        title = "Backbones, with cutoffs of 5 and 6 Å and widths of 0.1, 0.5 and 1 Å"
        table(title, ["entry", "n", *SUMMARY_HEADER], itertools.starmap(row, entries))


def random_points(bench: Bench) -> None:
    def row(n: int, width: float) -> list[object]:
        kinds = itertools.product([8, 12, 20], range(bench.options.random_points))
        made = (cases.scattered(n, degree, width, random.Random(seed)) for degree, seed in kinds)
        return [n, width, *summary([bench.ours(write_edges(edges)) for edges in made])]

    if bench.options.random_points:
        rows = itertools.starmap(row, itertools.product([100, 400], [0.1, 0.4]))
        table("Random points, every length an interval", ["n", "width over the radius", *SUMMARY_HEADER], rows)


TABLES = [rounded_lists, single_lists, lattices, mdjeep_lists, itbp_lists, nmr_chains, backbones, random_points]


def main() -> None:
    def path(text: str) -> Path:
        return Path(text).resolve()

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("ddgp", type=path, help="a release build")
    parser.add_argument("--only", nargs="+", choices=[measure.__name__ for measure in TABLES])
    parser.add_argument("--exact-lists", type=path, nargs="+", metavar="NMR", help="to be rounded")
    parser.add_argument("--lists", type=path, nargs="+", metavar="LIST", help="to be given a row each")
    parser.add_argument("--lattices", type=int, default=0, metavar="N", help="instances of each dimension")
    parser.add_argument("--mdjeep", type=path, metavar="BINARY", help="of mucherino/mdjeep")
    parser.add_argument("--mdjeep-lists", type=path, nargs="+", metavar="NMR")
    parser.add_argument("--itbp", type=path, metavar="BINARY", help="of wdarocha/BP_Algorithms_for_iDDGP")
    parser.add_argument("--itbp-lists", type=path, nargs="+", metavar="I_DAT", help="beside their T_ and X_ files")
    parser.add_argument("--structures", type=path, nargs="+", default=[], metavar="PDB")
    parser.add_argument("--random-points", type=int, default=0, metavar="N", help="instances of each kind")
    parser.add_argument("--failures", type=path, metavar="FILE", help="notes where a peer ran out of time, to skip it")
    parser.add_argument("--seed", type=int, default=0, help="of ddgp's search")
    parser.add_argument("--each", action="store_true", help="also print a row for each list")
    bench = Bench(parser.parse_args())
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        for measure in TABLES:
            if measure.__name__ in (bench.options.only or [measure.__name__]):
                measure(bench)


if __name__ == "__main__":
    main()
