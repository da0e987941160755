"""Files, generated instances and the census, beside the command."""

import io
import pathlib
from xml.etree import ElementTree

import ddgp
import numpy as np
import pandas as pd
import pytest


def test_columns_are_the_commands(assert_is_table, folder):
    (folder / "data/broken.jsonl").write_text('{"k":2,"n":3,"predecessor_sets":{"3":[1,2]}}\n{"id":"é","k":2}\n')
    (folder / "data/notes.md").write_text("# Notes\n")
    counts = ddgp.count_files(["data", pathlib.Path("nowhere.pdb")], cutoff=[4, 5])
    assert_is_table(counts, "count data nowhere.pdb --cutoff 4,5", code=1)
    assert len(counts.notes) == 1 and counts.notes[0].startswith("skipped data/notes.md")
    frame = pd.DataFrame(counts).set_index("id")
    assert frame.loc["twin-pieces", "count"] == 4 and frame.loc["nowhere.pdb", "status"] == "unreadable"
    assert "twin-pieces" in repr(counts)

    shortest = ddgp.augment_files("data", shortest=True, cutoff=4)
    assert_is_table(shortest, "augment data --shortest --cutoff 4 --plot theirs.svg", code=1)
    assert shortest._repr_svg_() == (folder / "theirs.svg").read_text()
    assert_is_table(ddgp.augment_files("data/examples.jsonl"), "augment data/examples.jsonl")


def test_one_long_id_does_not_widen_every_row():
    edge = [(0, 1)]
    ddgp.write("ids.ddgp", [ddgp.Instance(edge, k=1, id="x" * (10_000 if row == 7 else 1)) for row in range(100)])
    ids = ddgp.count_files("ids.ddgp")["id"]
    assert [len(each) for each in ids[6:9]] == [1, 10_000, 1] and ids.nbytes < 10_000


@pytest.mark.parametrize(("rows", "sizes"), [(400, [400, 400, 200]), (500, [500, 500]), (1e4, [1000])])
def test_pieces_and_shards_add_up_to_the_whole(rows, sizes, assert_is_table):
    ddgp.write("random.ddgp", ddgp.generate("random", "6-12", k=2, count=1000))
    pieces = list(ddgp.count_pieces("random.ddgp", rows, orders="any"))
    shards = [ddgp.count_files("random.ddgp", orders="any", shard=shard) for shard in [(0, 2), "1/2"]]
    assert [piece.rows for piece in pieces] == sizes
    for parts in [pieces, shards]:
        joined = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
        assert_is_table(joined, "count random.ddgp --orders any", code=1)


def test_a_batch_that_would_never_end_comes_in_pieces():
    endless = ddgp.generate("tree", 10, count=1e15)
    pieces = ddgp.count_pieces(endless, 5000)
    assert [next(pieces)["id"][0] for _ in range(3)] == [1, 5001, 10001]
    assert (next(iter(endless)).edges == endless[0].edges).all() and endless[-1].n == 10


@pytest.mark.parametrize("suffix", ["ddgp", "jsonl"])
def test_generated_instances_are_the_commands(suffix, command, folder):
    generated = ddgp.generate("backbone", "9-30", count=40, seed=5, cutoff=4.5, widen=0.1, points=True)
    command(f"generate --family backbone --n 9-30 --count 40 --seed 5 --cutoff 4.5 --widen 0.1 --points -o a.{suffix}")
    ddgp.write(f"b.{suffix}", generated)
    assert (folder / f"a.{suffix}").read_bytes() == (folder / f"b.{suffix}").read_bytes()

    ddgp.write(f"b.{suffix}", ddgp.read(f"b.{suffix}"))
    for read, iterated, indexed in zip(ddgp.read(f"b.{suffix}"), generated, generated[:], strict=True):
        for other in [iterated, indexed]:
            assert read.atoms == other.atoms
            assert all((getattr(read, name) == getattr(other, name)).all() for name in ["edges", "lengths", "points"])


def test_reading_can_go_on_after_a_fault(folder):
    (folder / "data/bad.nmr").write_text("1 2 1.0\n1 3 x\n")
    with pytest.raises(ddgp.Error, match="data/bad.nmr: line 2"):
        list(ddgp.read("data"))
    faults = []
    assert len(list(ddgp.read("data", on_error=faults.append))) == 6
    assert [fault.status for fault in faults] == ["invalid"]


def test_reading_warns_of_what_it_passes_over(folder):
    (folder / "data/notes.md").write_text("# Notes\n")
    with pytest.warns(UserWarning, match="skipped data/notes.md"):
        assert len(list(ddgp.read("data"))) == 6


def test_a_label_too_large_for_a_float_stays_exact():
    ddgp.write("path.jsonl", ddgp.Instance([(0, 1), (1, 2**60 + 1)], k=1))
    assert ddgp.augment_files("path.jsonl")["v"][1] == 2**60 + 1


def test_a_failed_write_leaves_the_file_as_it_was(folder):
    (peptide,) = ddgp.read("data/peptide.nmr")
    before = {path: path.read_bytes() for path in (folder / "data").iterdir()}
    with pytest.raises(ddgp.Error, match="holds one instance"):
        ddgp.write("data/peptide.nmr", [peptide, peptide])
    with pytest.raises(TypeError, match="no instance"):
        ddgp.write("data/examples.jsonl", [peptide, [(0, 1)]])
    with pytest.raises(ddgp.Error, match=r"\.ddgp, \.jsonl or \.nmr"):
        ddgp.write("data/peptide.pdb", peptide)
    assert {path: path.read_bytes() for path in (folder / "data").iterdir()} == before
    for instances in [peptide, ddgp.generate("chain", 5)]:
        with pytest.raises(FileNotFoundError, match="nowhere/out.ddgp"):
            ddgp.write("nowhere/out.ddgp", instances)


def test_a_census_is_the_commands(assert_is_table, folder):
    table = ddgp.census(["glued", "random"], 12, k=2, pruning=range(0, 9, 4), count=1e3, keep="ours.jsonl", keep_most=3)
    flags = "--family glued,random --n 12 --k 2 --pruning 0,4,8 --count 1e3 --keep-most 3"
    assert_is_table(table, f"census {flags} --keep theirs.jsonl --plot theirs.svg")
    table.save_plot("ours.svg")
    for suffix in ["svg", "jsonl"]:
        assert (folder / f"ours.{suffix}").read_text() == (folder / f"theirs.{suffix}").read_text() != ""
    assert ElementTree.fromstring(table._repr_svg_()).tag.endswith("svg")
    assert pd.DataFrame(table).groupby("pruning")["instances"].sum().to_dict() == {0: 2000, 4: 2000, 8: 2000}


WRONG_FLAGS = [
    (lambda: ddgp.count_files("data", cutof=4), TypeError, "'cutof' is not among .* cutoff"),
    (lambda: ddgp.count_files("data", cutoff="near"), TypeError, "cutoff: "),
    (lambda: ddgp.count_files("data", cutoff=-1), ddgp.Error, "cutoff -1"),
    (lambda: ddgp.count_files("data", orders="all"), ValueError, "orders: 'all' is not one of cliques, any"),
    (lambda: ddgp.count_files("data", k=2.5), ValueError, "k: 2.5 is not a whole number"),
    (lambda: ddgp.count_files("data", threads=0), ValueError, "threads: 0"),
    (lambda: ddgp.count_files("data", shard=(2, 2)), ValueError, "no shard 2 of 2"),
    (lambda: ddgp.count_files(ddgp.generate("backbone", 9), cutoff=3), TypeError, "'cutoff' is not among"),
    (lambda: ddgp.count_files(io.StringIO("0 1")), TypeError, "path of a file"),
    (lambda: ddgp.count_pieces("data", 0), ValueError, "rows"),
    (lambda: ddgp.generate("bush", 9), ValueError, "family: 'bush' is not one of chain"),
    (lambda: ddgp.generate("tree", 2), ddgp.Error, "2 vertices"),
    (lambda: ddgp.generate("tree", (16, 64)), ValueError, "only a census takes lists"),
    (lambda: ddgp.generate("tree", 9, cutoff=4), ValueError, "only the backbone family"),
    (lambda: ddgp.generate("tree", 9, count=-1), ValueError, "count: -1"),
    (lambda: ddgp.generate("tree", 9)[1], IndexError, "no instance 1 of 1"),
    (lambda: ddgp.generate("tree", "9-12").arrays(), ddgp.Error, "differ in n"),
    (lambda: ddgp.census("tree", []), ValueError, "each need a value"),
    (lambda: ddgp.census("tree", 9, keep_if="low"), TypeError, "keep_if"),
    (lambda: ddgp.census("tree", 9).save_plot("plot.png"), ValueError, r"\.svg"),
]


@pytest.mark.parametrize(("call", "kind", "words"), WRONG_FLAGS, ids=[case[2] for case in WRONG_FLAGS])
def test_a_wrong_flag_is_named(call, kind, words):
    with pytest.raises(kind, match=words):
        call()
