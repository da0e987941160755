"""Batches and backbones from arrays."""

import ddgp
import numpy as np
import pandas as pd
import pytest

GLUED = ddgp.generate("glued", 20, pruning=10, count=700, seed=3)
GENERATE_GLUED = "generate --family glued --n 20 --pruning 10 --count 700 --seed 3 -o glued.ddgp"


@pytest.mark.parametrize("flags", [{}, {"method": "sweep"}, {"method": "dense"}, {"orders": "any", "threads": 1}])
def test_shuffled_arrays_count_as_their_file_does(flags, command, assert_is_table):
    predecessors, pruning = GLUED.arrays()
    assert (pruning == -1).any()
    draw = np.random.default_rng(0)
    predecessors, pruning = draw.permuted(predecessors, axis=2), draw.permuted(pruning, axis=2)[:, ::-1]
    command(GENERATE_GLUED)
    line = " ".join(f"--{name} {value}" for name, value in flags.items())
    assert_is_table(ddgp.count_many(predecessors, pruning, **flags), f"count glued.ddgp {line}")


def unaligned(array):
    return np.frombuffer(b"\0" + array.tobytes(), array.dtype, offset=1).reshape(array.shape)


@pytest.mark.parametrize("kind", ["i1", "u1", "i2", "u2", "i4", ">u4", "u4", "i8", "u8", np.longlong, np.intc])
@pytest.mark.parametrize(
    "lay_out", [np.asarray, np.asfortranarray, unaligned, lambda array: np.repeat(array[::-1], 2, axis=2)[::-1, :, ::2]]
)
def test_any_integer_type_and_strides_will_do(kind, lay_out):
    generated = ddgp.generate("clique", 12, count=300)
    arrays = [lay_out(array.astype(kind)) for array in generated.arrays()]
    assert ddgp.count_many(*arrays)["log2_count"].tolist() == ddgp.count_files(generated)["log2_count"].tolist()


def test_one_order_can_be_broadcast_over_many_sets_of_edges():
    chain = np.arange(3, 200)[:, None] + np.arange(-3, 0)
    pruning = np.array([[[0, last]] for last in range(3, 200)])
    counts = ddgp.count_many(np.broadcast_to(chain, (197, 197, 3)), pruning)
    assert counts["log2_count"].tolist() == list(range(197, 0, -1))
    assert counts["count"].tolist() == [2**exponent for exponent in range(197, 0, -1)]
    assert ddgp.count_many([chain], [[]])["log2_count"].tolist() == [197]
    assert ddgp.count_many(np.empty((0, 5, 2), int), np.empty((0, 1, 2), int)).rows == 0


def test_an_invalid_instance_costs_only_its_row_and_is_numbered_as_given():
    predecessors = np.tile([[0, 1], [1, 2], [2, 3]], (400, 1, 1))
    pruning = np.tile([[0, 3]], (400, 1, 1))
    predecessors[5, 2], predecessors[6, 1], predecessors[7, 0], predecessors[8, 0] = [0, 4], [2, 2], [0, -1], [0, 257]
    pruning[9], pruning[10], pruning[11], pruning[12] = [2, 2], [0, 2**32 + 3], [-1, 3], [0, 1]
    predecessors[12, 2] = [0, 3]
    counts = ddgp.count_many(predecessors, pruning)
    assert [message.split(";")[0] for message in counts["message"][5:13]] == [
        "vertex 4 has the predecessor 4, which is not before it",
        "vertex 3 lists the predecessor 2 twice",
        "vertex 2 has the predecessor -1, which is not from 0 to 4",
        "vertex 2 has the predecessor 257, which is not from 0 to 4",
        "the edge 2-2 joins a vertex to itself",
        "the edge (0, 4294967299) has an end that is not from 0 to 4",
        "the edge (-1, 3) has an end that is not from 0 to 4",
        "the predecessors of vertex 4 are not a clique: the edge 0-3 is missing",
    ]
    assert counts["status"].tolist() == ["ok"] * 5 + ["invalid"] * 8 + ["ok"] * 387
    assert np.array_equal(counts["count"], [4] * 5 + [np.nan] * 8 + [4] * 387, equal_nan=True)
    assert (counts["log2_count"] <= 2).sum() == 392
    assert pd.DataFrame(counts)["log2_count"].isna().sum() == 8
    assert ddgp.count_many(predecessors, pruning, orders="any")["status"][12] == "bounded"


@pytest.mark.parametrize(
    ("predecessors", "pruning", "words"),
    [
        ([[0, 1]], [[0, 1]], r"predecessors have the shape \(1, 2\)"),
        ([[[0, 1]]], [[[0, 1]]] * 2, r"shape \(2, 1, 2\), not \(1, p, 2\)"),
        ([[[0, 1]]], [[[0, 1, 2]]], r"shape \(1, 1, 3\)"),
        ([[[0, 1.5]]], [[[0, 1]]], "float64, not integers"),
        ([[[0, 1]]], np.ma.masked_equal([[[0, 1]]], 1), "masked"),
    ],
)
def test_arrays_of_the_wrong_kind_are_refused(predecessors, pruning, words):
    with pytest.raises(ddgp.Error, match=words):
        ddgp.count_many(predecessors, pruning)


def test_a_backbone_is_that_of_its_file():
    (peptide,) = ddgp.read("data/peptide.pdb", cutoff=4)
    made = ddgp.backbone(peptide.points, 4)
    assert (made.edges == peptide.edges).all() and made.lengths == pytest.approx(peptide.lengths)
    assert ddgp.augment(made, shortest=True) == ddgp.augment(peptide, shortest=True)
    assert made.atoms[4] == ddgp.Atom("CA", "UNK", "2", "A")
    assert {atom.name for atom in ddgp.backbone(peptide.points[1::3] / 10, 0.8).atoms} == {"CA"}


@pytest.mark.parametrize(("n", "frames"), [(30, 300), (600, 5)])
def test_a_trajectory_is_one_call(n, frames):
    generated = ddgp.generate("backbone", n, count=frames, points=True, cutoff=4.5)
    stack = np.array([instance.points for instance in generated])
    expected = ddgp.count_files(generated)["log2_count"].tolist()
    assert len(set(expected)) > 1
    for layout in [stack, np.asfortranarray(stack), stack.astype(np.float32), stack.astype(">f8")]:
        assert ddgp.count_backbones(layout, 4.5)["log2_count"].tolist() == expected
    assert ddgp.count_backbones(stack[0] / 10, 0.45)["log2_count"].tolist() == expected[:1]

    stack[1, 12:] += 40
    stack[2, 3, 1] = np.inf
    counts = ddgp.count_backbones(stack, 4.5)
    assert np.array_equal(counts["log2_count"], [expected[0], np.nan, np.nan, *expected[3:]], equal_nan=True)
    assert "breaks between atoms 12 and 13" in counts["message"][1] and "vertex 4" in counts["message"][2]
    assert ddgp.count_backbones(stack, join_breaks=True)["status"][1] == "ok"


def test_coordinates_that_would_be_misread_are_refused():
    points = next(ddgp.read("data/peptide.pdb")).points
    _, alpha, carbon = points.reshape(-1, 3, 3).swapaxes(0, 1)
    away = 2 * carbon[:-1] - alpha[:-1] - points[3::3]
    oxygens = carbon[:-1] + 1.23 * away / np.linalg.norm(away, axis=1, keepdims=True)
    with_oxygens = np.concatenate([points.reshape(-1, 3, 3)[:-1], oxygens[:, None]], axis=1).reshape(-1, 3)
    for call, words in [
        (lambda: ddgp.count_backbones(points / 10), "cannot be ångströms"),
        (lambda: ddgp.count_backbones(points * 100), "cannot be ångströms"),
        (lambda: ddgp.count_backbones(with_oxygens, join_breaks=True), "select only N, CA and C"),
        (lambda: ddgp.count_backbones(points, [4, -5]), "not one positive distance"),
        (lambda: ddgp.count_backbones(points.T), r"not \(n, 3\)"),
        (lambda: ddgp.count_backbones(points, -1), "cutoff -1"),
        (lambda: ddgp.backbone(points[:-1]), "not whole residues"),
        (lambda: ddgp.backbone(points[None]), "count_backbones takes a stack"),
        (lambda: ddgp.backbone(np.zeros((6, 3))), "one point"),
    ]:
        with pytest.raises(ddgp.Error, match=words):
            call()
