"""Batches of graphs."""

import ddgp
import networkx as nx
import numpy as np
import pytest

GRAPHS = nx.graph_atlas_g()[1:]


@pytest.mark.parametrize("encode", [nx.to_graph6_bytes, nx.to_sparse6_bytes])
@pytest.mark.parametrize("flags", [{}, {"largest_part": True}, {"orders": "cliques", "method": "dense"}])
def test_lines_count_as_their_file_does(encode, flags, tmp_path):
    lines = [encode(graph, header=False) for graph in GRAPHS]
    (tmp_path / "all.g6").write_bytes(b"".join(lines))
    expected = ddgp.count_files(tmp_path / "all.g6", k=2, **{"orders": "any", **flags})
    assert {"ok", "no_order"} <= set(expected["status"])
    for given in [lines, (line.decode().strip() for line in lines), GRAPHS]:
        counts = ddgp.count_graphs(given, k=2, **flags)
        assert list(counts) == list(expected)
        for name in set(expected) - {"message"}:
            np.testing.assert_array_equal(counts[name], expected[name], name)


def test_every_form_counts_as_it_does_alone():
    instances = [*ddgp.generate("random", 12, count=40, pruning=9), *ddgp.generate("glued", "8-200", count=40)]
    named = [[(f"v{u}", f"v{v}") for u, v in instance.edges] for instance in instances]
    for graphs in [instances, [instance.edges for instance in instances], named, list(map(nx.Graph, named))]:
        counts, alone = ddgp.count_graphs(graphs), [ddgp.count(graph) for graph in graphs]
        assert {"ok", "bounded"} == set(counts["status"])
        for name in ["n", "pruning_edges", "log2_at_least", "log2_at_most"]:
            assert counts[name].tolist() == [getattr(count, name) for count in alone]


def test_a_bad_graph_costs_its_own_row():
    wide = ddgp.Instance([(0, 1), (0, 2), (1, 2)], [[1, 2]] * 3, k=2)
    other_k = ddgp.generate("chain", 5)[0]
    counts = ddgp.count_graphs(["C~", "C", "é\udc80", 7, [(1,)], ["ab", "bc", "cd"], wide, other_k, "C~"], k=2)
    assert counts["status"].tolist() == ["ok", *["invalid"] * 4, "no_order", "intervals", "invalid", "ok"]
    assert "truncated" in counts["message"][1] and "vertex a" in counts["message"][5]
    assert ddgp.count_graphs([]).rows == 0


@pytest.mark.parametrize("one", ["graphs.g6", nx.complete_graph(4), ddgp.generate("chain", 5)[0]])
def test_one_graph_is_no_batch(one):
    with pytest.raises(TypeError, match="a list of graphs"):
        ddgp.count_graphs(one)
