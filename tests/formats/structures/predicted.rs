//! Predicted structures: their confidence, their clashes, and Foldcomp.

use ddgp::Status;

use super::samples::{chain, each_line, fragments, fragments_with, mmcif, moved, residue};
use crate::{Draws, assert_fails, only, options, read, read_with};

/// Foldcomp 1.0.0 made the first from a generated chain, and decoded it to the second.
const ENTRY: &[u8] = include_bytes!("../../fixtures/foldcomp/chain.fcz");
const DECODED: &str = include_str!("../../fixtures/foldcomp/chain.pdb");

#[test]
fn an_entry_has_the_atoms_that_foldcomp_decodes() {
    let [ours, theirs] = [only(read(ENTRY)), only(read(DECODED))];
    assert_eq!(ours.id(), Some("bytes:1:B:11-70"));
    assert!((0..180).all(|vertex| ours.atom(vertex) == theirs.atom(vertex)));
    let coordinates = ours.points().unwrap().iter().zip(theirs.points().unwrap());
    assert!(coordinates.map(|(a, b)| (a - b).abs()).fold(0.0, f64::max) < 0.002);
    let confident = options(|o| o.min_plddt = Some(70.0));
    for bytes in [ENTRY, DECODED.as_bytes()] {
        assert_eq!(fragments_with(bytes, &confident), ["1:B:11-30 n=60", "1:B:36-70 n=105"]);
    }
}

#[test]
fn a_cut_entry_fails_and_a_changed_one_never_passes_in_silence() {
    for len in 6..ENTRY.len() {
        assert_fails(&read(&ENTRY[..len]), Status::Unreadable, "is it truncated?");
    }
    let mut draws = Draws(21);
    for _ in 0..2000 {
        let mut bytes = ENTRY.to_vec();
        bytes[4 + draws.below(280) as usize] = draws.below(256) as u8;
        assert!(!read(bytes).is_empty());
    }
}

#[test]
fn a_residue_goes_by_the_confidence_of_its_alpha_carbon() {
    let rated = |scale: f64, between: &'static str| {
        each_line(&chain('A', 0..7), |line| {
            let is_low =
                line[22..26].trim() == "4" && line.contains(" CA ") || line.contains(" N ");
            format!("{line}  1.00{between}{:6.2}", scale * if is_low { 20.0 } else { 57.0 })
        })
    };
    for text in [rated(1.0, ""), rated(0.01, ""), rated(1.0, "   ")] {
        for (atoms, n) in [(&[][..], 9), (&["CA"], 3), (&["N", "C"], 6)] {
            let confident = options(|o| {
                o.min_plddt = Some(57.0);
                o.atoms = atoms.iter().map(|&name| name.into()).collect();
            });
            assert_eq!(
                fragments_with(&text, &confident),
                [format!("1:A:1-3 n={n}"), format!("1:A:5-7 n={n}")]
            );
        }
    }
    let strict = options(|o| o.min_plddt = Some(57.1));
    assert_fails(&read_with(rated(1.0, ""), &strict), Status::NoBackbone, "the highest is 57.0");
    assert_fails(
        &read_with(chain('A', 0..3), &strict),
        Status::NoBackbone,
        "no atom has a B-factor",
    );
    let columns = "label_atom_id label_seq_id Cartn_x Cartn_y Cartn_z B_iso_or_equiv";
    let cif = mmcif("", columns, |name, number, [x, y, z]| {
        format!("{name} {number} {x} {y} {z} {}", 30 * number)
    });
    assert_eq!(fragments_with(cif, &strict), ["1::2-3 n=6"]);
}

#[test]
fn a_clash_does_not_overrule_the_numbers_and_the_records() {
    // In each the last residues lie just before an earlier one that a long bond has left loose.
    let numbered = |places: &[i32]| {
        let each = places
            .iter()
            .zip(1..)
            .map(|(&place, number)| residue(place, &format!(" GLY A{number:4}")));
        fragments(String::from_iter(each))
    };
    assert_eq!(numbered(&[3, 4, 5, 0, 1, 2]), ["1:A:1-3 n=9", "1:A:4-6 n=9"]);
    assert_eq!(
        numbered(&[10, 11, 12, 3, 4, 5, 0, 1, 2]),
        ["1:A:1-3 n=9", "1:A:4-6 n=9", "1:A:7-9 n=9"]
    );
    // Numbers that no bond bears out are no witness.
    assert_eq!(numbered(&[3, 2, 1, 0]), ["1:A:4-1 n=12"]);
}

#[test]
fn an_atom_with_no_number_for_a_coordinate_is_absent() {
    for word in ["nan", "-nan", "NaN", "inf", "-Inf"] {
        let text = each_line(&chain('A', 0..3), |line| match line[22..26].trim() {
            "1" => format!("{}{word:>8}{}", &line[..38], &line[46..]),
            _ => line.into(),
        });
        let columns = "label_atom_id auth_asym_id label_seq_id Cartn_x Cartn_y Cartn_z";
        let cif = mmcif("", columns, |name, number, [x, y, z]| match number {
            1 => format!("{name} A {number} {word} {y} {z}"),
            _ => format!("' {name:<3}' 'A ' ' {number}' ' {x}' {y} {z}"),
        });
        assert_eq!([fragments(text), fragments(cif)], [["1:A:2-3 n=6"]; 2], "{word}");
    }
}

#[test]
fn coordinates_in_nanometres_are_named() {
    let shrunk = each_line(&moved(&chain('A', 0..5), 0, 1.0), |line| {
        let tenth =
            |at: usize| format!("{:8.3}", line[at..at + 8].trim().parse::<f64>().unwrap() / 10.0);
        line[..30].to_owned() + &String::from_iter([30, 38, 46].map(tenth))
    });
    for atoms in [vec![], vec!["CA".into()]] {
        assert_fails(
            &read_with(&shrunk, &options(|o| o.atoms = atoms)),
            Status::NoBackbone,
            "nanometres",
        );
    }
}
