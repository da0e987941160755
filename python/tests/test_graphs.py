"""The calls on one graph."""

import itertools
import pickle
import random
from xml.etree import ElementTree

import ddgp
import igraph
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyrigi
import pytest
import scipy.sparse

# The worked example of the paper, with 8 realizations in the plane.
PAPER = [(1, 2), (1, 3), (2, 3), (1, 4), (3, 4), (1, 5), (3, 5), (1, 6), (4, 6), (1, 7), (2, 7), (3, 6), (4, 5)]
# Vertex 5 hangs from 3 and 4, which are not adjacent.
BOUNDED = [(1, 2), (1, 3), (2, 3), (1, 4), (2, 4), (3, 5), (4, 5)]
NAMINGS = {
    "negative": lambda v: -v,
    "huge": lambda v: v << 70,
    "text": lambda v: f"<v{v}>",
    "tuple": lambda v: (v % 2, v),
    "set": lambda v: frozenset([v]),
    "mixed": lambda v: [v, str(v), (v,)][v % 3],
    "float": lambda v: v / 2,
}


def laterated(k, n, extra, seed):
    """Any K earlier neighbours for each vertex, and some more edges."""
    draw = random.Random(seed)
    graph = nx.complete_graph(k)
    for vertex in range(k, n):
        graph.add_edges_from((earlier, vertex) for earlier in draw.sample(range(vertex), k))
    graph.add_edges_from(draw.sample(range(n), 2) for _ in range(extra))
    return graph


def lengths_of(edges, positions):
    return np.array([np.linalg.norm(positions[u] - positions[v]) for u, v in edges])


def test_a_count_has_the_papers_terms():
    assert ddgp.count(PAPER, k=2) == ddgp.Count(3, 3, 3, 2, 7, 2, 1, 2, 4, 3, None)
    assert ddgp.count(nx.complete_graph(5)).count == 2
    assert ddgp.count(nx.path_graph(100), k=1).count == 2**99


def test_a_bounded_count_has_no_number():
    count = ddgp.count(BOUNDED, k=2)
    assert (count.log2_count, count.count, count.log2_at_least, count.log2_at_most) == (None, None, 2, 3)


def edge_containers():
    array = np.array(PAPER)
    yield from (array.astype(kind) for kind in ["i1", "u1", "i2", ">u2", "i4", "u4", ">i8", "u8", "f8", "U1", "O"])
    yield from [np.asfortranarray(array), array[::-1, ::-1], np.repeat(array, 3, axis=1)[:, ::3]]
    yield np.frombuffer(b"\0" + array.tobytes(), array.dtype, offset=1).reshape(-1, 2)
    yield array.astype("u8") + np.uint64(2**64 - 8)
    yield from [pd.DataFrame(PAPER), set(PAPER), iter(PAPER), list(array), PAPER + PAPER]
    yield from [nx.Graph(PAPER), nx.DiGraph(PAPER), nx.MultiGraph(PAPER + PAPER), nx.Graph(PAPER).edges]
    yield from [
        nx.MultiGraph(PAPER + PAPER).edges,
        pl.DataFrame(PAPER, orient="row"),
        pd.DataFrame(PAPER, dtype="Int8"),
    ]
    yield from [igraph.Graph((array - 1).tolist()), igraph.Graph.TupleList(PAPER), nx.adjacency_matrix(nx.Graph(PAPER))]
    yield from [[*PAPER, (3, 3)], np.array([*PAPER, (3, 3)]), nx.Graph([*PAPER, (3, 3)]), pd.Series(PAPER)]


@pytest.mark.parametrize("edges", list(edge_containers()), ids=lambda edges: type(edges).__name__)
def test_edges_come_in_any_container(edges):
    count = ddgp.count(edges, k=2)
    assert (count.n, count.log2_count) == (7, 3)


POINTS = dict(zip(range(7), np.random.default_rng(3).random((7, 2)), strict=True))
PAIRS = [(u - 1, v - 1) for u, v in PAPER]
LENGTHS = dict(zip(PAIRS, lengths_of(PAIRS, POINTS).tolist(), strict=True))
TRIPLES = [(u, v, length) for (u, v), length in LENGTHS.items()]


def measured_graphs():
    """The arguments that give `LENGTHS`."""
    table, series = pd.DataFrame(TRIPLES, columns=["u", "v", "dist"]), pd.Series(LENGTHS)
    graph = nx.Graph((u, v, {"d": length}) for u, v, length in TRIPLES)
    matrix = nx.to_scipy_sparse_array(graph, range(7), weight="d")
    yield from ((edges, None) for edges in [TRIPLES, np.array(TRIPLES), np.array(TRIPLES, object), iter(TRIPLES)])
    yield from ((edges, None) for edges in [table, table[["dist", "v", "u"]], table.to_records(index=False)])
    yield from ((edges, None) for edges in [pd.DataFrame(TRIPLES), pl.DataFrame(TRIPLES, orient="row")])
    yield from ((matrix.asformat(form), None) for form in ["coo", "csr", "csc", "dok", "lil", "dia", "bsr"])
    yield from [(scipy.sparse.triu(matrix), None), (scipy.sparse.csr_matrix(matrix), None), (matrix, LENGTHS)]
    yield graph.edges(data="d"), None
    yield table.assign(score=9.0)[["score", "v", "dist", "u"]], "dist"
    yield igraph.Graph(PAIRS, edge_attrs={"d": list(LENGTHS.values())}), "d"
    # An index says whose a length is, in any order and from either end.
    shuffled = series.sort_values()
    yield from ((PAIRS, lengths) for lengths in [shuffled, shuffled.swaplevel(), pd.concat([shuffled] * 2)])
    yield graph, shuffled.set_axis(shuffled.index.to_flat_index())
    yield PAIRS, pd.DataFrame({"lb": shuffled, "ub": shuffled})
    yield table[["u", "v"]], table["dist"].sort_values()
    yield table[["u", "v"]][::-1], table["dist"][::-1]
    yield PAIRS, table["dist"]
    # Loops.
    yield from [([*TRIPLES, (2, 2, 0)], None), ([*TRIPLES, (2, 2, None)], None), ([*PAIRS, (2, 2)], LENGTHS)]
    yield from [(nx.compose(graph, nx.Graph([(2, 2)])), "d"), ([(2, 2), *PAIRS], [0, *LENGTHS.values()])]
    rounded = matrix + scipy.sparse.tril(matrix) * 3e-16 + scipy.sparse.diags_array([1e-8, -1e-17] + [0] * 5)
    yield rounded, None


@pytest.mark.parametrize(("edges", "lengths"), list(measured_graphs()), ids=lambda value: type(value).__name__)
def test_each_length_finds_its_edge_in_any_form(edges, lengths):
    instance = ddgp.Instance(edges, lengths, k=2)
    assert instance.labels == list(range(7)) and len(instance.edges) == len(PAIRS)
    assert instance.lengths == pytest.approx(lengths_of(instance.edges, POINTS), rel=1e-12)


def test_a_vertex_without_an_edge_stays_in_any_form():
    matrix = scipy.sparse.coo_array((np.ones(len(PAIRS)), np.transpose(PAIRS)), (8, 8))
    for graph in [[*PAIRS, (7, 7)], [*TRIPLES, (7, 7, 0.0)], igraph.Graph(8, PAIRS), matrix]:
        with pytest.raises(ddgp.Error, match="vertex 7 has 0 neighbours"):
            ddgp.count(graph, k=2)


def test_igraph_gives_its_names_and_points():
    graph = igraph.Graph(PAIRS, vertex_attrs={"name": list("gfedcba"), "pos": list(POINTS.values())})
    instance = ddgp.Instance(graph, points="pos")
    assert instance.labels == list("abcdefg") and (instance.points == list(POINTS.values())[::-1]).all()


@pytest.mark.parametrize("missing", [None, np.nan, np.float32("nan"), pd.NA, pd.NaT, np.datetime64("NaT")], ids=repr)
def test_a_missing_value_is_no_label(missing):
    pairs = [("a", "b"), (missing, "a"), (missing, "b")]
    tables = [pd.DataFrame(pairs), np.array(pairs, object), [(*pair, 1.0) for pair in pairs]]
    if missing is None:
        numbers = [(0, 1), (None, 0), (None, 1)]
        tables += [pl.DataFrame(pairs, orient="row"), pl.DataFrame(numbers, orient="row")]
        tables += [
            pd.DataFrame(numbers, dtype="Int64"),
            pl.DataFrame(numbers, ["u", "v"], orient="row").with_columns(d=1),
        ]
    for edges in [pairs, *tables]:
        with pytest.raises(ddgp.Error, match="an end of edge 1 is missing"):
            ddgp.count(edges, k=2)


def test_the_names_of_a_list_are_its_labels():
    graph = nx.relabel_nodes(nx.Graph(PAPER), lambda vertex: "A" if vertex == 1 else f"v{vertex}")
    nx.write_edgelist(graph, "graph.edgelist")
    (instance,) = ddgp.read("graph.edgelist", k=2)
    for copy in [instance, pickle.loads(pickle.dumps(instance))]:
        assert nx.utils.graphs_equal(nx.Graph(copy.edges.tolist()), graph)


@pytest.mark.parametrize("name", NAMINGS.values(), ids=NAMINGS)
def test_labels_are_kept_in_every_result(name):
    graph = nx.relabel_nodes(nx.Graph(PAPER), name)
    instance = ddgp.Instance(graph, k=2)
    assert set(instance.labels) == set(instance.order) == set(graph)
    assert nx.utils.graphs_equal(nx.Graph(list(map(tuple, instance.edges.tolist()))), graph)

    explanation = ddgp.explain(graph, k=2)
    assert len(explanation.reflections) == 3
    for reflection in explanation.reflections:
        assert set(reflection.moved) in nx.connected_components(graph.subgraph(set(graph) - set(reflection.mirror)))
    drawn = {text.text for text in ElementTree.fromstring(explanation._repr_svg_()).iter()}
    assert all(str(label) in drawn and str(label) in str(explanation) for label in graph)

    assert ddgp.count([*graph.edges, *ddgp.augment(graph, k=2).edges], k=2).log2_count == 1

    truth = dict(zip(graph, np.random.default_rng(1).random((7, 2)), strict=True))
    lengths = lengths_of(graph.edges, truth)
    found = ddgp.solve(graph, lengths, k=2, solutions="all")
    assert (len(found), found.log2_count) == (8, 3)
    found.write("points.csv")
    assert pd.read_csv("points.csv", dtype=str)["vertex"][:7].tolist() == list(map(str, found.labels))
    assert found[3] in found and found.index(found[3]) == 3
    for realization in found:
        assert lengths_of(graph.edges, realization.positions) == pytest.approx(lengths)

    graph.add_edge(name(7), name(20))
    with pytest.raises(ddgp.Error) as raised:
        ddgp.count(graph, k=2)
    assert raised.value.status == "no_order" and f"vertex {name(20)} has 1 neighbour" in str(raised.value)
    assert ddgp.count(graph, k=2, largest_part=True).left_out.endswith(f"1 of 8 vertices: {name(20)}")


@pytest.mark.filterwarnings("ignore:.*randomized algorithm")
@pytest.mark.parametrize("k", [1, 2, 3])
def test_a_unique_graph_is_one_that_pyrigi_calls_globally_rigid(k):
    graphs = [laterated(k, k + 2 + seed % 5, seed % 7, seed) for seed in range(35)]
    unique = [ddgp.count(graph, k).log2_count == 1 for graph in graphs]
    assert unique == [pyrigi.Graph(graph).is_globally_rigid(dim=k, prob=1e-9) for graph in graphs]
    assert any(unique) and not all(unique)


def test_a_seed_alone_is_globally_rigid_with_no_mirror_image():
    seed = nx.complete_graph(2)
    assert ddgp.count(seed, k=2).log2_count == 0 and pyrigi.Graph(seed).is_globally_rigid(dim=2)


@pytest.mark.parametrize("width", [0, 0.05])
def test_points_are_in_the_order_of_the_labels(width):
    draw = np.random.default_rng(2)
    labels = draw.permutation(12) * 10 - 30
    edges = labels[np.array(laterated(3, 12, 15, 3).edges)]
    lengths = lengths_of(edges, dict(zip(labels, 5 * draw.random((12, 3)), strict=True)))
    found = ddgp.solve(edges, np.stack([lengths - width, lengths + width], axis=1) if width else lengths)
    assert found.labels == sorted(labels) != found.instance.order
    assert found[0].points.shape == (12, 3) and found.max_error <= 0.002
    measured = lengths_of(edges, dict(zip(sorted(labels), found[0].points, strict=True)))
    assert abs(measured - lengths).max() <= width + 0.002

    found.write("points.csv")
    written = pd.read_csv("points.csv")
    assert written["vertex"].tolist() == found.labels
    assert written[["x1", "x2", "x3"]].to_numpy() == pytest.approx(found[0].points)


def test_lengths_and_points_may_be_attributes():
    graph = nx.random_geometric_graph(30, 0.45, seed=4)
    positions = {node: np.array(point) for node, point in graph.nodes(data="pos")}
    for (u, v), length in zip(graph.edges, lengths_of(graph.edges, positions), strict=True):
        graph.edges[u, v]["d"] = length if u else (0.9 * length, 1.1 * length)
    assert ddgp.solve(graph, "d", k=2).instance.has_intervals
    table = pd.DataFrame(positions).T[::-1]
    for points in ["pos", positions, table, [positions[node] for node in range(30)]]:
        instance = ddgp.Instance(graph, points=points)
        assert instance.k == 2 and instance.points.tolist() == [positions[node].tolist() for node in range(30)]
        assert instance.lengths == pytest.approx(lengths_of(instance.edges, positions))


def test_a_framework_of_pyrigi_gives_its_lengths_and_points():
    framework = pyrigi.Framework(pyrigi.Graph(TRIANGLE), {2: [0, 4], 0: [0, 0], 1: [3, 0]})
    from_points = ddgp.Instance(framework.graph, points=framework.realization())
    from_lengths = ddgp.Instance([(1, 0), (2, 1), (0, 2)], framework.edge_lengths(), k=2)
    assert from_points.lengths.tolist() == from_lengths.lengths.tolist() == [3, 4, 5]


def test_labels_are_sorted_however_many_there_are():
    labels = [f"{number:06}" for number in range(70_000)]
    path = random.Random(6).sample(labels, len(labels))
    explanation = ddgp.explain(np.array(list(itertools.pairwise(path))), k=1)
    assert explanation.instance.labels == labels
    assert len(explanation.reflections) == 69_999 and len(explanation.reflections[-1].moved) == 1


def test_the_shortest_edge_is_the_closest_pair_that_lowers_the_count():
    positions = dict(zip(range(1, 8), np.random.default_rng(5).random((7, 2)), strict=True))
    found = ddgp.augment(PAPER, k=2, shortest=True, points=positions)
    useful = [pair for pair in itertools.combinations(positions, 2) if ddgp.count([*PAPER, pair], k=2).log2_count < 3]
    assert found.edges[0] == useful[lengths_of(useful, positions).argmin()]
    assert found.lengths == pytest.approx(lengths_of(found.edges, positions))
    assert (found.log2_count, found.log2_counts[-1], found.unique_cutoff) == (3, 1, found.lengths[-1])


def test_results_match_the_commands(command, folder):
    (instance,) = ddgp.read("data/peptide.nmr")
    for form in ["text", "json", "svg", "m", "v"]:
        assert ddgp.explain(instance).render(form) == command(f"explain data/peptide.nmr --format {form}")
    ddgp.solve(instance, sample=3, seed=7).write("ours.pdb")
    command("solve data/peptide.nmr --sample 3 --seed 7 --coordinates theirs.pdb")
    assert (folder / "ours.pdb").read_text() == (folder / "theirs.pdb").read_text()


def test_solve_starts_from_an_instances_points(folder):
    # As it is in its file, it lies where the solver would put it.
    instance = ddgp.backbone(next(ddgp.read("data/peptide.pdb")).points + 10)
    assert np.array_equal(ddgp.solve(instance, from_points=True)[0].points, instance.points)
    assert not np.allclose(ddgp.solve(instance)[0].points, instance.points)


def test_solve_makes_residues_l(folder):
    lengths = [(0, 1, 1.46), (0, 2, 2.45), (1, 2, 1.52), (0, 3, 2.1), (1, 3, 1.09), (2, 3, 2.15)]
    signs = {}
    for fourth in ["HA", "CB"]:
        names = ["N", "CA", "C", fourth]
        with open("ala.nmr", "w") as file:
            file.writelines(f"{a + 1} {b + 1} {d} {d} {names[a]} {names[b]} ALA ALA\n" for a, b, d in lengths)
        for hands in ["l", "free"]:
            points = ddgp.solve(*ddgp.read("ala.nmr"), hands=hands)[0].points
            signs[fourth, hands] = np.sign(np.linalg.det(points[[0, 2, 3]] - points[1]))
    assert (signs["HA", "l"], signs["CB", "l"]) == (-1, 1)
    assert signs["HA", "free"] == signs["CB", "free"]


TRIANGLE = [(0, 1), (0, 2), (1, 2)]
BAD_CALLS = [
    (lambda: ddgp.count([]), "no_order", "0 vertices"),
    (lambda: ddgp.count(nx.empty_graph(4), k=1), "no_order", "0 neighbours"),
    (lambda: ddgp.count([(0, 1, 1), (1, 1, 0.5)], k=1), "invalid", "1-1 joins a vertex to itself"),
    (lambda: ddgp.count([(0, 1), (1, 2, 3.5)]), "invalid", r"edge 1 is \(1, 2, 3.5\); pass all as"),
    (lambda: ddgp.count([(0, 1, 3.5), (1, 2)]), "invalid", r"edge 1 is \(1, 2\); pass all as"),
    (lambda: ddgp.count([(0, 1, (1, 2))], k=1), "intervals", "pass its edges alone"),
    (lambda: ddgp.count([(0, 1, None)], k=1), "invalid", "0-1 has no length; give it one"),
    (lambda: ddgp.count(nx.Graph(TRIANGLE).edges(data=True)), "invalid", "pass the graph, and an attribute's name"),
    (lambda: ddgp.count(np.ones((4, 4), int)), "invalid", r"shape \(4, 4\).*scipy.sparse"),
    (lambda: ddgp.count([[0, 1, 1], [1, 0, 1], [1, 1, 0]], k=1), "invalid", "look like a matrix"),
    (lambda: ddgp.count(np.full((5, 3), 0.5)), "invalid", "and not points"),
    (lambda: ddgp.count(pd.DataFrame(TRIPLES, columns=["u", "v", "ub"])), "invalid", "pass just the two ends"),
    (lambda: ddgp.count(scipy.sparse.eye_array(3, 4)), "invalid", "pass a square one"),
    (lambda: ddgp.count(scipy.sparse.coo_array([[0, 1], [2, 0]]), k=1), "invalid", "given twice"),
    (lambda: ddgp.count(igraph.Graph(TRIANGLE, vertex_attrs={"name": list("aab")})), "invalid", "the same name"),
    (lambda: ddgp.solve(igraph.Graph(TRIANGLE), "d"), "invalid", "no attribute 'd'"),
    (lambda: ddgp.solve(TRIANGLE, "d"), "invalid", "pass the lengths themselves"),
    (lambda: ddgp.solve(scipy.sparse.coo_array([[0, 1], [0, 0]]), [2], k=1), "invalid", "edges in no order"),
    (lambda: ddgp.solve(PAIRS, pd.Series(LENGTHS)[:-1], k=2), "invalid", "3-4 has no length"),
    (lambda: ddgp.solve([(0, 1)], pd.Series([1, 2], [[0, 0], [1, 1]]), k=1), "invalid", "0-1 has two lengths; keep"),
    (lambda: ddgp.solve([(0, 1)], pd.Series({(0, 1, 0): 1}), k=1), "invalid", r"index them by \(u, v\)"),
    (lambda: ddgp.count(np.ma.masked_equal(TRIANGLE, 2)), "invalid", "masked"),
    (lambda: ddgp.count(np.array([[0, np.nan]]), k=1), "invalid", "NaN"),
    (lambda: ddgp.count(TRIANGLE, k=0), "invalid", "K is 0"),
    (lambda: ddgp.count(TRIANGLE, k=-1), "invalid", "K is -1"),
    (lambda: ddgp.count(TRIANGLE, k=65), "too_large", "K is 65"),
    (lambda: ddgp.count(ddgp.Instance(TRIANGLE, k=2), k=1), "invalid", "K = 2, not 1"),
    (lambda: ddgp.count(ddgp.Instance(TRIANGLE, [[1, 2]] * 3, k=2)), "intervals", "continuum"),
    (lambda: ddgp.augment(BOUNDED, k=2), "no_order", "cliques"),
    (lambda: ddgp.augment(PAPER, k=2, shortest=True), "invalid", "no points"),
    (lambda: ddgp.Instance(TRIANGLE, points={0: [0, 0], 1: [1, 0]}), "invalid", "vertex 2 has no point"),
    (lambda: ddgp.Instance(TRIANGLE, points=np.ones((2, 2))), "invalid", "4 coordinates"),
    (lambda: ddgp.Instance(TRIANGLE, k=2, points=np.ones((2, 3))), "invalid", r"shape \(2, 3\)"),
    (lambda: ddgp.Instance(TRIANGLE, points=[[0, 0], [1, np.inf], [0, 1]]), "invalid", "vertex 1 is out of range"),
    (lambda: ddgp.solve(TRIANGLE, {(0, 1): 1, (2, 0): 1}, k=2), "invalid", "1-2 has no length"),
    (lambda: ddgp.solve([(0, 1)], {(0, 1): 1, (1, 0): 2}, k=1), "invalid", "0-1 has two lengths"),
    (lambda: ddgp.Instance(TRIANGLE, points=pd.DataFrame(np.eye(3), list("abc"))), "invalid", "vertex 0 has no point"),
    (lambda: ddgp.solve(TRIANGLE, k=2), "invalid", "no length"),
    (lambda: ddgp.solve(TRIANGLE, [1, 1], k=2), "invalid", "2 lengths for 3 edges"),
    (lambda: ddgp.solve(TRIANGLE, np.ones((2, 3)), k=2), "invalid", r"shape \(2, 3\)"),
    (lambda: ddgp.solve(TRIANGLE, [1, 1, np.nan], k=2), "invalid", "edge 1-2: the length NaN"),
    (lambda: ddgp.solve(TRIANGLE, [1, 1, pd.NA], k=2), "invalid", "edge 1-2 has no length"),
    (lambda: ddgp.solve(TRIANGLE, [1, 1, 1j], k=2), "invalid", "complex"),
    (lambda: ddgp.solve(TRIANGLE, [[1, 1], [1, 1], [2, 1]], k=2), "invalid", "above the upper bound"),
    (lambda: ddgp.solve([*TRIANGLE, (1, 0)], [1, 1, 1, 2], k=2), "invalid", "0-1"),
    (lambda: ddgp.solve(nx.Graph(TRIANGLE), "weight", k=2), "invalid", "edge 0-1 has no attribute 'weight'"),
    (lambda: ddgp.solve(TRIANGLE, [1, 1, 1], k=2, tolerance=-1), "invalid", "tolerance"),
    (lambda: ddgp.solve(TRIANGLE, [1, 1, 5], k=2), "infeasible", "no points meet the lengths"),
    (lambda: ddgp.solve(nx.path_graph(40), np.ones(39), k=1, solutions="all"), "too_large", r"2\^39"),
]


@pytest.mark.parametrize(("call", "status", "words"), BAD_CALLS, ids=[case[2] for case in BAD_CALLS])
def test_bad_input_names_its_cause(call, status, words):
    with pytest.raises(ddgp.Error, match=words) as raised:
        call()
    assert raised.value.status == status


@pytest.mark.parametrize(
    ("graph", "words"), [("data/peptide.nmr", "ddgp.read"), ({(0, 1): [(1, 2)]}, "mapping"), (7, "neither")]
)
def test_what_is_no_graph_is_refused(graph, words):
    with pytest.raises(TypeError, match=words):
        ddgp.count(graph)
