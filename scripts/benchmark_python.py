#!/usr/bin/env python3
"""Measures the Python tables of docs/performance.md, and prints them as Markdown.

It needs a release build of the package, with NetworkX and PyRigi. The calls of one table take turns.
"""

import argparse
import functools
import importlib
import json
import statistics
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import ddgp
import numpy as np
from benchmark import table

RUNS = 7
Call = Callable[[], object]
networkx, pyrigi = map(importlib.import_module, ["networkx", "pyrigi"])


def seconds(*calls: Call, runs: int = RUNS) -> list[float]:
    def timed(call: Call) -> float:
        start = time.perf_counter()
        call()
        return time.perf_counter() - start

    rounds = [[timed(call) for call in calls] for _ in range(runs + 1)]
    return [statistics.median(times) for times in zip(*rounds[1:], strict=True)]


def each(call: Callable[[Any], object], inputs: Sequence[Any]) -> Call:
    return lambda: [call(one) for one in inputs]


def batches(binary: Path, scratch: Path) -> None:
    generated, file = ddgp.generate("clique", 32, count=10**6), scratch / "small.ddgp"
    ddgp.write(file, generated)
    draw = np.random.default_rng(0)
    predecessors, pruning = (draw.permuted(array, axis=2) for array in generated.arrays())
    wide = [predecessors, np.ascontiguousarray(pruning[:, draw.permutation(pruning.shape[1])])]
    narrow = [array.astype(np.uint8) for array in wide]
    command, null = [str(binary), "count", "--threads", "1", str(file)], subprocess.DEVNULL
    calls: dict[str, Call] = {
        "The command, on a binary file": lambda: subprocess.check_call(command, stdout=null, stderr=null),
        "`count_files`, on that file": lambda: ddgp.count_files(file, threads=1),
        "`count_many`, int64": lambda: ddgp.count_many(*wide, threads=1),
        "`count_many`, uint8": lambda: ddgp.count_many(*narrow, threads=1),
    }
    times = seconds(*calls.values())
    rows = ([work, f"{cost * 1e3:.0f}", f"{cost / times[0]:.2f}"] for work, cost in zip(calls, times, strict=True))
    table("A million small instances", ["work", "ns", "over the command"], rows)


def lines(scratch: Path) -> None:
    instances = ddgp.generate("random", 9, 2, pruning=3, count=10**5)
    graphs = [networkx.Graph(instance.edges.tolist()) for instance in instances]
    strings = [networkx.to_graph6_bytes(graph, header=False).decode() for graph in graphs]
    file = scratch / "graphs.g6"
    file.write_text("".join(strings))
    calls: dict[str, Call] = {
        "`count_files`, on a graph6 file": lambda: ddgp.count_files(file, k=2, orders="any", threads=1),
        "`count_graphs`, on its lines": lambda: ddgp.count_graphs(strings, k=2, threads=1),
        "`count_graphs`, on NetworkX graphs": lambda: ddgp.count_graphs(graphs, k=2, threads=1),
    }
    rows = ([work, f"{cost * 10:.2f}"] for work, cost in zip(calls, seconds(*calls.values()), strict=True))
    table("10^5 graphs on 9 vertices", ["work", "µs"], rows)


def single() -> None:
    def row(n: int) -> list[object]:
        instances = list(ddgp.generate("clique", n, count=2000))
        arrays = [instance.edges for instance in instances]
        lists = [list(map(tuple, array.tolist())) for array in arrays]
        forms: list[Sequence[Any]] = [instances, arrays, lists, list(map(networkx.Graph, lists))]
        return [n, *(f"{cost / 2000 * 1e6:.1f}" for cost in seconds(*(each(ddgp.count, form) for form in forms)))]

    table("One `count`, µs", ["n", "an `Instance`", "an array", "a list", "NetworkX"], map(row, [8, 32, 128]))


def beside_pyrigi(k: int, n: int, pruning: int, count: int) -> list[object]:
    instances = ddgp.generate("random", n, k, pruning=pruning, count=count)
    graphs = [pyrigi.Graph(instance.edges.tolist()) for instance in instances]
    answers: list[list[bool]] = [[], []]
    theirs, ours = seconds(
        each(lambda graph: answers[0].append(graph.is_globally_rigid(dim=k)), graphs),
        each(lambda graph: answers[1].append(ddgp.count(graph, k).log2_count == 1), graphs),
        runs=1,
    )
    if answers[0] != answers[1]:
        sys.exit(f"PyRigi disagrees at K = {k}, n = {n}")
    inputs = f"{count} graphs, K = {k}, n = {n}; {sum(answers[0][:count])} are globally rigid"
    return compared("PyRigi", inputs, theirs / count, ours / count)


def beside_the_authors(script: Path, files: list[Path]) -> list[object]:
    sys.path.append(str(script.parent))
    counter = importlib.import_module(script.stem)
    records = [counter.load_record(json.loads(line)) for file in files for line in file.read_text().splitlines()]
    graphs = [(instance.edges.tolist(), instance.k) for instance in ddgp.read(files)]
    count_row = functools.partial(counter.count_row, verify=False, tol=0)
    theirs, ours = seconds(each(lambda it: count_row(*it), records), each(lambda it: ddgp.count(*it), graphs), runs=3)
    return compared("The authors' counter", f"{len(records):,} instances", theirs / len(records), ours / len(graphs))


def compared(peer: str, inputs: str, theirs: float, ours: float) -> list[object]:
    return [peer, inputs, f"{theirs * 1e6:,.0f}", f"{ours * 1e6:.0f}", f"{theirs / ours:,.0f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("ddgp", type=Path, help="a release build of the command")
    parser.add_argument("--rank-count", type=Path, nargs="+", metavar=("SCRIPT", "JSONL"))
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        batches(options.ddgp, Path(scratch))
        lines(Path(scratch))
    single()
    warnings.filterwarnings("ignore", ".*randomized algorithm")
    rows = [beside_pyrigi(*case) for case in [(2, 12, 8, 100), (2, 32, 40, 50), (3, 12, 8, 50)]]
    rows += [beside_the_authors(options.rank_count[0], options.rank_count[1:])] if options.rank_count else []
    table("Peers, in one process", ["peer", "input", "peer, µs", "`count`, µs", "times faster"], rows)


if __name__ == "__main__":
    main()
