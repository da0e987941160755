//! What has broken other readers of PDB and mmCIF.

use ddgp::Status;

use super::samples::{chain, each_line, fragments, fragments_with, mmcif, residue};
use crate::text::encodings;
use crate::{assert_fails, only, options, read, read_with};

#[test]
fn pruning_edges_follow_each_cutoff() {
    // Atoms four apart lie 4.8 Å from each other, and five apart 6.07 Å.
    let all = read_with(chain('A', 0..3), &options(|o| o.cutoffs = vec![4.0, 4.8, 6.1]));
    let found =
        all.iter().flatten().map(|it| (it.id().unwrap(), it.template().pruning_edges().len()));
    assert_eq!(
        Vec::from_iter(found),
        [("bytes:1:A:1-3@4", 0), ("bytes:1:A:1-3@4.8", 5), ("bytes:1:A:1-3@6.1", 9)]
    );
}

#[test]
fn only_the_atoms_count_in_any_style() {
    let clean = chain('A', 0..3);
    let each = |change: fn(&str) -> String| each_line(&clean, change);
    let mut texts = encodings(&clean);
    texts.extend(
        [
            format!(
                "HEADER    X\nSEQRES   1 B   99  ALA\nNUMMDL    20\nCRYST1 none\n{clean}MASTER 0\n"
            ),
            each(|line| format!("{line}  1.00  0.00      1ABC 123")),
            each(|line| format!("{}{} {}", &line[..12], &line[13..16], &line[16..])),
            each(|line| line.replace("ATOM      1", "ATOM 100001")),
            each(|line| line.replace("ATOM", "atom")),
            each(|line| line.replace("ATOM      1", "ATOM  1000001")),
            each(|line| line.replace(' ', "\u{a0}")),
            each(|line| format!("  {line}")),
            clean.replacen("ATOM", "\x1b[01;31m\x1b[KATOM\x1b[m\x1b[K", 2),
            each(|line| Vec::from_iter(line.split_whitespace()).join("\t")),
            each(|line| format!("{line}  0.00  0.00")),
            each(|line| format!("{line}  1.00  0.00    {}", &line[32..38])),
            each(|line| {
                format!("{line}  1.00  0.00      {}", line[30..38].replace('.', "").trim())
            }),
        ]
        .map(String::into_bytes),
    );
    for text in texts {
        assert_eq!(read(text), read(&clean));
    }
}

#[test]
fn ter_separates_chains_with_blank_ids() {
    assert_eq!(
        fragments(chain(' ', 0..2) + "TER\n" + &chain(' ', 0..3)),
        ["1::1-2 n=6", "1::1-3 n=9"]
    );
}

#[test]
fn numbers_do_not_decide_what_is_bonded() {
    let tags = [" GLY A  -2", " GLY A   7", " GLY A   7A", " GLY A   3B"];
    assert_eq!(
        fragments(String::from_iter((0..).zip(tags).map(|(at, tag)| residue(at, tag)))),
        ["1:A:-2-3B n=12"]
    );
}

#[test]
fn a_number_that_comes_back_loses_no_residue() {
    let numbered = |numbers: [&str; 4]| {
        String::from_iter(
            (0..).zip(numbers).map(|(at, number)| residue(at, &format!(" GLY A{number:>4}"))),
        )
    };
    assert_eq!(fragments(numbered(["1", "2", "1", "2"])), ["1:A:1-2 n=12"]);
    assert_eq!(fragments(numbered(["9999", "****", "****", "****"])), ["1:A:9999-**** n=12"]);
    assert_eq!(fragments(chain(' ', 0..2) + &chain(' ', 0..3)), ["1::1-2 n=6", "1::1-3 n=9"]);
    let conformer = |id: &str| chain('A', 0..3).replace(" GLY", id);
    assert_eq!(
        fragments(conformer("AGLY") + &conformer("BGLY") + &conformer("CSER")),
        ["1:A:1-3 n=9"]
    );
}

#[test]
fn a_four_letter_residue_name_is_not_a_chain() {
    assert_eq!(
        fragments(chain('A', 0..1) + &residue(1, " HISEA   2") + &chain('A', 2..3)),
        ["1:A:1-3 n=9"]
    );
}

#[test]
fn mmcif_without_polymer_numbers_can_be_joined() {
    let columns = "group_PDB label_seq_id auth_atom_id auth_seq_id Cartn_x Cartn_y Cartn_z";
    let text = mmcif("", columns, |name, number, [x, y, _]| {
        format!("ATOM . {name} {number} {x} {y} {}", 9 * number)
    });
    assert_eq!(fragments_with(&text, &options(|o| o.join_breaks = true)), ["1::1-3 n=9"]);
}

#[test]
fn breaks_split_or_join_and_chains_are_filtered() {
    let text = chain('B', 0..2) + &chain('A', 0..2) + &chain('B', 4..5) + &chain('B', 7..10);
    assert_eq!(fragments(&text), ["1:B:1-2 n=6", "1:B:8-10 n=9", "1:A:1-2 n=6"]);
    assert_eq!(
        fragments_with(&text, &options(|o| o.join_breaks = true)),
        ["1:B:1-10 n=18", "1:A:1-2 n=6"]
    );
    assert_eq!(fragments_with(&text, &options(|o| o.chains = vec!["A".into()])), ["1:A:1-2 n=6"]);
    assert_fails(
        &read_with(&text, &options(|o| o.chains = vec!["Z".into()])),
        Status::NoBackbone,
        "chain Z",
    );
}

#[test]
fn models_may_differ_in_size() {
    let text = format!(
        "MODEL        3\n{}ENDMDL\nMODEL        8\n{}ENDMDL\n",
        chain('A', 0..2),
        chain('A', 0..4)
    );
    assert_eq!(fragments(&text), ["3:A:1-2 n=6"]);
    assert_eq!(
        fragments_with(&text, &options(|o| o.all_models = true)),
        ["3:A:1-2 n=6", "8:A:1-4 n=12"]
    );
}

#[test]
fn the_first_location_and_the_first_residue_type_win() {
    for second in ["1GLY A   2", "BSER A   2"] {
        let text =
            chain('A', 0..1) + &residue(1, "2GLY A   2") + &residue(9, second) + &chain('A', 2..3);
        assert_eq!(read(text), read(chain('A', 0..3)));
    }
}

#[test]
fn hetero_residues_count_only_within_a_chain() {
    let hetero = |place, tag| residue(place, tag).replace("ATOM  ", "HETATM");
    let calcium = "HETATM    1 CA    CA A   1      50.000  50.000  50.000\n".to_owned();
    let text = calcium
        + &chain('A', 0..1)
        + &hetero(1, " MSE A   2")
        + &chain('A', 2..3)
        + "TER\n"
        + &hetero(20, " GLU A 101");
    assert_eq!(fragments(&text), ["1:A:1-3 n=9"]);
    assert_eq!(fragments_with(&text, &options(|o| o.join_breaks = true)), ["1:A:1-3 n=9"]);
    assert_fails(&read(hetero(0, " GLU A 101")), Status::NoBackbone, "N, CA and C");
}

#[test]
fn a_damaged_atom_is_named() {
    let text = chain('A', 0..2);
    assert_fails(&read(&text[..text.len() - 9]), Status::Invalid, "line 6");
    assert_fails(&read(text.replace("2.400", "2.4x0")), Status::Invalid, "line 3");
}

#[test]
fn mmcif_gives_what_pdb_gives() {
    let usual = "label_atom_id label_comp_id label_asym_id label_seq_id Cartn_x Cartn_y Cartn_z";
    let plain = |name: &str, number, [x, y, z]: [f64; 3]| {
        format!("{name} GLY A {number} {x:.3} {y:.3} {z:.3}")
    };
    let decoys = "_a.b '_atom_site.id'\n_a.c\n;\nloop_\n_atom_site.id\n1\n;\nloop_\n_d.e\n\"_atom_site.x\" x_atom_site.y\n";
    let mut texts = encodings(&mmcif("", usual, plain));
    texts.extend(
        [
            mmcif(decoys, usual, plain),
mmcif("", usual, |name, number, point| plain(name, number, point) + "(12)"),
            mmcif("", &usual.to_uppercase(), plain),
            mmcif("", usual, |name, number, [x, y, z]| format!("\"{name}\" 'GLY'\nA {number} # note\n{x:.3} {y:.3} {z:.3}")),
            mmcif("", &format!("note {usual}"), |name, number, point| format!(";two\nlines\n; {}", plain(name, number, point))),
            mmcif(
                "",
                "Cartn_z auth_seq_id group_PDB label_asym_id Cartn_x auth_asym_id label_seq_id Cartn_y auth_comp_id auth_atom_id note",
                |name, number, [x, y, z]| format!("{z:.3} {number} ATOM X {x:.3} A 9{number} {y:.3} GLY {name} 'O5'x y'"),
            ),
        ]
        .map(String::into_bytes),
    );
    for text in texts {
        assert_eq!(only(read(text)), only(read(chain('A', 0..3))));
    }
    assert_fails(
        &read(mmcif("", usual, plain).replace("CA GLY A 2", "CA GLY 2")),
        Status::Invalid,
        "line 1",
    );
}

#[test]
fn mmcif_keeps_its_models_apart() {
    let columns = "pdbx_PDB_model_num auth_atom_id auth_seq_id Cartn_x Cartn_y Cartn_z";
    let text = mmcif("", columns, |name, number, [x, y, z]| {
        format!("1 {name} {number} {x} {y} {z}\n2 {name} {number} {x} {y} 7")
    });
    assert_eq!(fragments(&text), ["1::1-3 n=9"]);
    assert_eq!(
        fragments_with(&text, &options(|o| o.all_models = true)),
        ["1::1-3 n=9", "2::1-3 n=9"]
    );
}

#[test]
fn a_list_or_a_long_string_of_cif_2_is_one_value() {
    let columns = "label_atom_id label_comp_id label_asym_id label_seq_id Cartn_x Cartn_y Cartn_z";
    let with = |before: &str, value: &str| {
        let row = |name: &str, number, [x, y, z]: [f64; 3]| {
            format!("{value} {name} GLY A {number} {x:.3} {y:.3} {z:.3}")
        };
        format!("#\\#CIF_2.0\n{}", mmcif(before, &format!("note {columns}"), row))
    };
    let expected = only(read(with("", "x")));
    assert_eq!(expected.template().n(), 9);
    for value in [
        "[1 2 3]",
        "[]",
        "[[1 2]['a b' \"]\"]]",
        "[\n1 2 3 4 5 6 7 8\n# ]\n;]\n;]",
        "{'a':1 \"b\":[2 3] '''c''':{'d':'}'}}",
        "'''it's \"one\" value'''",
        "\"\"\"\nloop_\n;\ndata_x\n1 2 3 4 5 6 7 8\n\"\"\"",
        "''",
        "''''''",
    ] {
        assert_eq!(only(read(with("", value))), expected, "{value}");
        assert_eq!(only(read(with(&format!("_other.note {value}\n"), "x"))), expected, "{value}");
    }
    assert_fails(&read(with("", "[1 2")), Status::Invalid, "a list or a table is still open");
    assert_fails(&read(with("_a.b '''\n", "x")), Status::Invalid, "never closed");
    // CIF 1.1 has no lists.
    assert_eq!(only(read(&with("", "[1")["#\\#CIF_2.0".len()..])), expected);
}
