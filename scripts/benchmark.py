#!/usr/bin/env python3
"""Measures the tables of docs/performance.md, and prints them as Markdown.

Each time is a median over whole processes, from a warm page cache, with the output discarded. The
commands of one table take turns, so that a change in the machine's speed affects them alike.
A table whose inputs are not given is left out.
"""

import argparse
import itertools
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

Command = Sequence[object]
# Commands that run one after another, and are timed together.
Job = Sequence[Command]

FAMILIES = ["chain", "tree", "clique", "glued", "backbone"]
MDF = """instance: benchmark
with file: {file}
with format: Id1 Id2 lb ub Name1 Name2 groupName1 groupName2
with separator: ' '
method: bp
with tolerance: 0.001
with maxtime: 60
"""


@dataclass
class Bench:
    ddgp: Path
    runs: int
    options: argparse.Namespace

    def seconds(self, *jobs: Job) -> list[float]:
        rounds = [[run_job(job) for job in jobs] for _ in range(self.runs + 1)]
        return [statistics.median(times) for times in zip(*rounds[1:], strict=True)]

    def count(self, *arguments: object, threads: int = 1) -> Job:
        return [[self.ddgp, "count", "--threads", threads, *arguments]]

    def generate(self, name: str, family: str, n: object, count: int = 1, k: int = 3) -> str:
        run_job([[self.ddgp, "generate", "--family", family, "--k", k, "--n", n, "--count", count, "-o", name]])
        return name


def run_job(job: Job) -> float:
    start = time.perf_counter()
    for command in job:
        words = [str(word) for word in command]
        code = subprocess.call(words, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        # Of graphs in any order, some have none or are only bounded.
        if code != 0 and not (code == 1 and "any" in words):
            sys.exit(f"exit code {code}: {' '.join(words[:12])}")
    return time.perf_counter() - start


def peak_bytes(job: Job) -> int:
    """By GNU time, since a child of this process would inherit its peak."""
    run_job([["time", "--quiet", "-o", "peak", "-f", "%M", *job[0]]])
    return 1024 * int(Path("peak").read_text())


def table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n{title}\n")
    for row in itertools.chain([header, ["---"] * len(header)], rows):
        print("| " + " | ".join(map(str, row)) + " |", flush=True)


def copies(files: Sequence[Path], folder: str, least_bytes: int = 0) -> list[Path]:
    """Copies the files into a new folder, again and again until they have `least_bytes` in all."""
    Path(folder).mkdir()
    rounds = 1 + least_bytes // sum(file.stat().st_size for file in files)
    return [Path(shutil.copy(file, f"{folder}/{at}{file.suffix}")) for at, file in enumerate(list(files) * rounds)]


def rounded(source: Path, decimals: int, target: Path) -> Path:
    """Writes an 8-column list again as 3 columns."""
    edges = (line.split() for line in source.read_text().splitlines())
    target.write_text("".join(f"{i} {j} {float(d):.{decimals}f}\n" for i, j, d, *_ in edges))
    return target


def small(bench: Bench) -> None:
    name, text = bench.generate("small.ddgp", "clique", 32, 10**6), bench.generate("small.jsonl", "clique", 32, 10**5)
    jobs: dict[str, tuple[Job, int]] = {
        "A plain scan (`wc -l`)": ([["wc", "-l", name]], 10**6),
        "Every column": (bench.count(name), 10**6),
        "Every column, two threads": (bench.count(name, threads=2), 10**6),
        "Every column, without AVX2": ([["env", "DDGP_PORTABLE=1", *bench.count(name)[0]]], 10**6),
        "`--method sweep`": (bench.count(name, "--method", "sweep"), 10**6),
        "`--method sparse`": (bench.count(name, "--method", "sparse", "--shard", "0/100"), 10**4),
        "`--method dense`": (bench.count(name, "--method", "dense", "--shard", "0/100"), 10**4),
        "A plain scan of JSON Lines": ([["wc", "-l", text]], 10**5),
        "Every column, from JSON Lines": (bench.count(text), 10**5),
    }
    times = bench.seconds(*(job for job, _ in jobs.values()))
    costs = [seconds / instances for seconds, (_, instances) in zip(times, jobs.values(), strict=True)]
    scans = [costs[-2] if "JSON" in work else costs[0] for work in jobs]
    rows = (
        (work, f"{cost * 1e9:,.0f}", f"{cost / scan:,.1f}") for work, cost, scan in zip(jobs, costs, scans, strict=True)
    )
    table("Small instances", ["work", "ns", "plain scans"], rows)


def sizes(bench: Bench) -> None:
    def cell(family: str, k: int, n: str) -> str:
        ends = [int(end) for end in n.split("-")]
        count = int(2e6 / statistics.mean(ends))
        name = bench.generate("sizes.ddgp", family, n, count, k)
        times = bench.seconds(bench.count(name), bench.count(name, "--method", "sweep"))
        return " / ".join(f"{seconds / 2e6 * 1e9:.0f}" for seconds in times)

    columns = [("tree", 2), ("tree", 3), ("tree", 4), ("clique", 3), ("glued", 3)]
    ns = ["8", "32", "128", "256", "4096", "8-4096"]
    rows = ([n, *(cell(family, k, n) for family, k in columns)] for n in ns)
    table("ns a vertex: every column / sweep", ["n", *(f"{family}, K = {k}" for family, k in columns)], rows)


def large(bench: Bench) -> None:
    def row(family: str, power: int) -> list[str]:
        name = bench.generate("large.ddgp", family, 10**power)
        jobs = [bench.count(name), bench.count(name, threads=2), bench.count(name, "--method", "sweep")]
        times = [f"{seconds * 1e3:,.1f}" for seconds in bench.seconds(*jobs)]
        return [family, f"10^{power}", *times, f"{peak_bytes(jobs[0]) / 10**power:.0f}"]

    cases = [(family, power) for family in ("chain", "tree") for power in (5, 6, 7)]
    cases += [(family, power) for family in ("clique", "glued") for power in (5, 6)]
    header = ["family", "n", "one thread, ms", "two threads, ms", "sweep, ms", "peak bytes a vertex"]
    table("One large instance", header, itertools.starmap(row, cases))


def census(bench: Bench) -> None:
    def row(family: str) -> list[str]:
        flags = ["--family", family, "--n", 32, "--count", 500_000, "--threads"]
        jobs = [
            [[bench.ddgp, command, *flags, threads]]
            for command, threads in (("generate", 1), ("census", 1), ("census", 2))
        ]
        return [family, *(f"{seconds / 500_000 * 1e9:,.0f}" for seconds in bench.seconds(*jobs))]

    table("ns an instance", ["family", "`generate`", "`census`", "`census`, two threads"], map(row, FAMILIES))


def any_order(bench: Bench) -> None:
    def row(family: str) -> list[str]:
        jobs = [bench.count(bench.generate(f"{n}.ddgp", family, n), "--orders", "any") for n in (10**5, 10**6)]
        few, many = bench.seconds(*jobs)
        return [
            family,
            f"{few * 1e3:,.1f}",
            f"{many * 1e3:,.0f}",
            f"{many / few:.1f}",
            f"{peak_bytes(jobs[1]) / 1e6:.0f}",
        ]

    header = ["family", "10^5, ms", "10^6, ms", "ratio", "peak bytes a vertex"]
    table("One large graph in any order", header, map(row, ["random", "sensor"]))
    if geng := bench.options.geng:
        run_job([[geng, 9, "nine.g6"]])
        theirs, ours = bench.seconds([[geng, 9]], bench.count("nine.g6", "--k", 2, "--orders", "any"))
        table("All graphs on 9 vertices", ["`geng`, ms", "`count`, ms"], [[f"{theirs * 1e3:.0f}", f"{ours * 1e3:.0f}"]])


def parsers(bench: Bench) -> None:
    def row(suffix: str, files: list[Path]) -> list[str]:
        is_counted = [subprocess.run([bench.ddgp, "count", file], capture_output=True, check=False) for file in files]
        files = [file for file, run in zip(files, is_counted, strict=True) if run.returncode == 0]
        many = copies(files, suffix[1:], 10**7 if suffix == ".gz" else 5 * 10**7)
        augment = [[bench.ddgp, "augment", "--threads", 1, "--shortest", "--cutoff", 4, suffix[1:]]]
        jobs = [
            [["wc", "-l", *many]],
            bench.count(suffix[1:]),
            *([augment] if suffix in (".pdb", ".cif", ".gz") else []),
        ]
        scan, ours, *augmented = bench.seconds(*jobs)
        megabytes = sum(file.stat().st_size for file in many) / 1e6
        longer = "".join(f"{seconds / ours:.1f}" for seconds in augmented)
        return [f"`{suffix}`", str(len(many)), f"{megabytes / ours:.0f}", f"{ours / scan:.1f}", longer]

    found = [file for folder in bench.options.files for file in sorted(folder.rglob("*"))]
    kinds = {suffix: [file for file in found if file.suffix == suffix] for suffix in (".nmr", ".pdb", ".cif", ".gz")}
    kinds[".txt"] = [rounded(file, 6, Path(file.stem + ".txt")) for file in kinds[".nmr"]]
    if found:
        rows = (row(suffix, files) for suffix, files in kinds.items() if files)
        table(
            "From files to CSV", ["format", "files", "MB/s", "plain scans", "`augment --shortest` over `count`"], rows
        )


def peers(bench: Bench) -> None:
    options, rows = bench.options, []

    def compare(peer: str, inputs: str, theirs: Job, ours: dict[str, Job]) -> None:
        slow, *times = bench.seconds(theirs, *ours.values())
        for work, fast in zip(ours, times, strict=True):
            rows.append([peer, inputs, f"{slow * 1e3:,.0f}", work, f"{fast * 1e3:,.1f}", f"{slow / fast:,.1f}"])

    def calls(files: list[Path]) -> dict[str, Job]:
        solve = [bench.ddgp, "solve", "--threads", 1]
        return {
            "`solve`, a process a file": [[*solve, file] for file in files],
            "`solve`, one call": [[*solve, *files]],
            "`count`, one call": bench.count(*files),
        }

    if options.sbbu:
        files = copies(options.sbbu[1:], "sbbu")
        compare("SBBU", f"{len(files)} lists", [[options.sbbu[0], "-nmr", file] for file in files], calls(files))
    if options.mdjeep:
        files = copies(options.mdjeep[1:], "mdjeep")
        for file in files:
            file.with_suffix(".mdf").write_text(MDF.format(file=file))
        theirs = [[options.mdjeep[0], "-1", "-nomonitor", file.with_suffix(".mdf")] for file in files]
        compare("MD-jeep", f"{len(files)} lists", theirs, calls(files))
    if options.rank_count:
        script, *files = options.rank_count
        Path("joined.jsonl").write_text("".join(file.read_text() for file in files))
        instances = len(Path("joined.jsonl").read_text().splitlines())
        theirs = [[sys.executable, script, "--instances", "joined.jsonl", "--out", "theirs.csv"]]
        compare("The authors' counter", f"{instances:,} instances", theirs, {"`count`": bench.count("joined.jsonl")})
    if rows:
        table("Peers", ["peer", "input", "peer, ms", "ddgp", "ms", "times faster"], rows)


TABLES: list[Callable[[Bench], None]] = [small, census, sizes, large, any_order, parsers, peers]


def main() -> None:
    def path(text: str) -> Path:
        return Path(text).resolve()

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("ddgp", type=path, help="a release build")
    parser.add_argument("--runs", type=int, default=9)
    parser.add_argument("--only", nargs="+", choices=[measure.__name__ for measure in TABLES])
    parser.add_argument("--geng", type=path, metavar="BINARY", help="nauty's generator of graphs")
    parser.add_argument(
        "--files", type=path, nargs="+", default=[], help="folders of 8-column .nmr, .pdb, .cif, .cif.gz"
    )
    parser.add_argument("--sbbu", type=path, nargs="+", metavar=("BINARY", "NMR"))
    parser.add_argument("--mdjeep", type=path, nargs="+", metavar=("BINARY", "NMR"))
    parser.add_argument("--rank-count", type=path, nargs="+", metavar=("SCRIPT", "JSONL"))
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        for measure in TABLES:
            if options.only is None or measure.__name__ in options.only:
                measure(Bench(options.ddgp, options.runs, options))


if __name__ == "__main__":
    main()
