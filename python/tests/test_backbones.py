"""Chains of unequal length, with absent atoms."""

import ddgp
import numpy as np
import pytest


@pytest.fixture
def chains():
    return [it.points for it in ddgp.generate("backbone", "30-90", count=40, points=True) if it.n % 3 == 0]


def counts(chains, cutoff):
    return [ddgp.count(ddgp.backbone(chain, cutoff)).log2_count for chain in chains]


def test_every_form_of_a_chain_gives_its_count(chains):
    residues = [chain.reshape(-1, 3, 3) for chain in chains]
    with_oxygen = [np.concatenate([it, np.full((len(it), 1, 3), np.nan)], axis=1) for it in residues]
    padded = np.ma.masked_all((len(chains), 30, 4, 3))
    for row, chain in zip(padded, with_oxygen, strict=True):
        row[: len(chain)] = chain
    objects = np.array([*chains, None], object)[:-1]
    assert len(set(map(len, chains))) > 3
    for form in [chains, iter(residues), with_oxygen, padded, padded.filled(np.nan), objects]:
        columns = ddgp.count_backbones(form, 4.5)
        assert columns["log2_count"].tolist() == counts(chains, 4.5)
        assert columns["frame"].tolist() == list(range(len(chains)))
    for one in [chains[0], chains[0].tolist(), residues[0], with_oxygen[0]]:
        assert ddgp.count_backbones(one, 4.5)["log2_count"].tolist() == counts(chains[:1], 4.5)
    assert ddgp.count_backbones([]).rows == 0


def test_a_gap_ends_a_fragment_at_each_cutoff_and_in_each_shard(chains):
    chain = max(chains, key=len).reshape(-1, 3, 3).copy()
    chain[[1, 10], 1, 0] = np.nan
    given = [np.full((9, 3), np.nan), chain]
    columns = ddgp.count_backbones(given, [4, 5])
    assert columns["status"].tolist() == ["invalid"] * 2 + ["ok"] * 4
    assert columns["first"][2:].tolist() == [2, 2, 11, 11] and columns["last"][2] == 9
    assert columns["cutoff"].tolist() == [4, 5] * 3 and columns["id"].tolist() == [1, 1, 2, 2, 2, 2]
    pieces = [chain[2:10].reshape(-1, 3), chain[11:].reshape(-1, 3)]
    assert columns["log2_count"][2::2].tolist() == counts(pieces, 4)
    assert columns.notes == ["left out 3 atoms in runs of under 6"]
    assert ddgp.count_backbones(given, [4, 5], shard=(1, 2))["first"].tolist() == [2, 11, 11]
    assert ddgp.count_backbones(chain, join_breaks=True)["n"].tolist() == [3 * len(chain) - 6]


def test_augmenting_gives_a_row_for_each_fragment(chains):
    columns = ddgp.augment_backbones(chains, 4)
    each = [ddgp.augment(ddgp.backbone(chain, 4), shortest=True) for chain in chains]
    assert list(columns)[:7] == ["id", "n", "log2_count", "edges", "unique_cutoff", "status", "message"]
    assert columns["unique_cutoff"].tolist() == [it.unique_cutoff for it in each]
    assert columns["edges"].tolist() == [len(it.edges) for it in each]
    assert f"of {len(chains)} backbone fragments" in columns.svg


def test_files_can_be_brief_and_are_plotted_once():
    columns = ddgp.augment_files("data", shortest=True, brief=True, cutoff=[4.7, 5], include="*.pdb", min_plddt=0)
    assert columns["edges"].tolist() == [3, 0] and "of 1 instance" in columns.svg
    assert "the patterns left out" in columns.notes[0]


def test_padding_and_other_units_are_named(chains):
    padded = np.concatenate([chains[0], np.zeros((6, 3))])
    for join_breaks in [False, True]:
        assert "as padding does" in ddgp.count_backbones(padded, 4.5, join_breaks=join_breaks)["message"][0]
    with pytest.warns(UserWarning, match=r"some 3\d steps long"):
        ddgp.count_backbones(chains[0] / 10, 4.5)
    with pytest.raises(ddgp.Error, match="chain 1 has the shape"):
        ddgp.count_backbones([chains[0], np.zeros((5, 37, 3))])
