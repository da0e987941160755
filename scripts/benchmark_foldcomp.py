#!/usr/bin/env python3
"""Measures the Foldcomp tables of docs/performance.md. It needs the Python packages foldcomp and gemmi.

The entries are the unbroken stretches of standard residues in some structures.
"""

import argparse
import csv
import gzip
import io
import itertools
import json
import os
import statistics
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import foldcomp  # type: ignore[import-not-found]
import gemmi  # type: ignore[import-not-found]
from benchmark import Bench, peak_bytes, table

STANDARD = set("ACDEFGHIKLMNPQRSTVWY")
FEWEST_RESIDUES = 20
TIMED_ENTRIES = 4000
LONGEST_BOND = 2.0
DECODE_ALL = "import foldcomp, sys\nwith foldcomp.open(sys.argv[1]) as entries: sum(1 for _ in entries)"


def stretches(file: Path) -> Iterator[Any]:
    """Each as a structure of its own."""
    structure = gemmi.read_structure(str(file))
    structure.remove_alternative_conformations()
    structure.remove_hydrogens()
    for chain in structure[0]:
        runs: list[list[Any]] = [[]]
        for residue in chain:
            is_whole = all(residue.find_atom(name, "*") for name in ["N", "CA", "C", "O"])
            if not is_whole or gemmi.find_tabulated_residue(residue.name).one_letter_code not in STANDARD:
                continue
            if runs[-1] and runs[-1][-1]["C"][0].pos.dist(residue["N"][0].pos) > LONGEST_BOND:
                runs.append([])
            runs[-1].append(residue)
        for run in (run for run in runs if len(run) >= FEWEST_RESIDUES):
            alone = gemmi.Structure()
            own = alone.add_model(gemmi.Model(1)).add_chain(gemmi.Chain("A"))
            for number, residue in enumerate(run, 1):
                own.add_residue(residue).seqid = gemmi.SeqId(number, " ")
            alone.setup_entities()
            yield alone


def write_database(name: str, entries: list[bytes], count: int) -> str:
    with open(name, "wb") as data, open(f"{name}.index", "w") as index, open(f"{name}.lookup", "w") as lookup:
        for key, entry in zip(range(count), itertools.cycle(entries)):
            index.write(f"{key}\t{data.tell()}\t{len(entry) + 1}\n")
            lookup.write(f"{key}\tAF-{key:010}-F1-model_v4\t0\n")
            data.write(entry + b"\0")
    Path(f"{name}.dbtype").write_bytes(bytes([12, 0, 0, 0]))
    return name


def write_tar(name: str, suffix: str, members: list[bytes], count: int) -> str:
    with tarfile.open(name, "w") as archive:
        for key, member in zip(range(count), itertools.cycle(members)):
            about = tarfile.TarInfo(f"{key}{suffix}")
            about.size = len(member)
            archive.addfile(about, io.BytesIO(member))
    return name


def column(ddgp: Path, name: str, *arguments: str) -> list[float]:
    text = subprocess.run([ddgp, *arguments], capture_output=True, text=True, check=True).stdout
    return [float(row[name]) for row in csv.DictReader(io.StringIO(text))]


def speed(bench: Bench, entries: list[bytes], texts: list[bytes]) -> None:
    database = write_database("timed", entries, TIMED_ENTRIES)
    jobs = {
        "`count`, a database": bench.count(database),
        "`count`, a tar of `.cif.gz`": bench.count(write_tar("timed.tar", ".cif.gz", texts, TIMED_ENTRIES)),
        "Foldcomp's Python package, decoding to PDB": [[sys.executable, "-c", DECODE_ALL, database]],
    }
    times = bench.seconds(*jobs.values())
    rows = ([work, f"{TIMED_ENTRIES / it:,.0f}", f"{it / times[0]:.1f}"] for work, it in zip(jobs, times, strict=True))
    table("Speed", ["work", "entries a second", "time over the database's"], rows)


def memory(bench: Bench, chain: Any) -> None:
    """Of entries with three residues, so that the largest database fits on a disk."""
    del chain[0][0][3:]
    entry = foldcomp.compress("chain", chain.make_minimal_pdb())

    def row(power: int) -> list[str]:
        database = write_database("many", [entry], 10**power)
        return [f"10^{power}", f"{peak_bytes(bench.count(database, threads=2)) / 1e6:.0f}"]

    table("Memory", ["entries", "peak MB"], map(row, range(5, bench.options.power + 1)))


def loss(ddgp: Path, entries: list[bytes], texts: list[bytes]) -> None:
    database = write_database("once", entries, len(entries))
    originals = write_tar("once.tar", ".cif.gz", texts, len(texts))
    ours, exact = (
        column(ddgp, "unique_cutoff", "augment", "--shortest", "--brief", it) for it in (database, originals)
    )
    moves = sorted(abs(a - b) for a, b in zip(ours, exact, strict=True))
    decoded = write_tar("decoded.tar", ".pdb", [foldcomp.decompress(it)[1].encode() for it in entries], len(entries))
    ours, theirs = (coordinates(ddgp, it) for it in (database, decoded))
    furthest = max(abs(a - b) for a, b in zip(ours, theirs, strict=True))
    header = ["entries", "median move of `unique_cutoff`", "largest", "largest difference from Foldcomp's coordinates"]
    table(
        "Loss, in Å", header, [[len(moves), f"{statistics.median(moves):.3f}", f"{moves[-1]:.3f}", f"{furthest:.4f}"]]
    )


def coordinates(ddgp: Path, source: str) -> list[float]:
    lines = subprocess.run([ddgp, "convert", source, "--format", "jsonl"], capture_output=True, check=True).stdout
    return [x for line in lines.splitlines() for point in json.loads(line)["points"] for x in point]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("ddgp", type=Path, help="a release build")
    parser.add_argument("structures", type=Path, nargs="+")
    parser.add_argument("--runs", type=int, default=5)
    parser.add_argument("--power", type=int, default=7, help="the largest database has 10^POWER entries")
    options = parser.parse_args()
    bench = Bench(options.ddgp.resolve(), options.runs, options)
    chains = [chain for file in options.structures for chain in stretches(file)]
    entries = [foldcomp.compress("chain", chain.make_minimal_pdb()) for chain in chains]
    texts = [gzip.compress(chain.make_mmcif_document().as_string().encode()) for chain in chains]
    print(f"{len(chains)} stretches, of {statistics.mean(len(it[0][0]) for it in chains):.0f} residues on average")
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        loss(bench.ddgp, entries, texts)
        speed(bench, entries, texts)
        memory(bench, chains[0])


if __name__ == "__main__":
    main()
