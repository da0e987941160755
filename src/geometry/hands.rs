//! The hand of a protein's residues, which no length can tell.

use crate::instance::{Atom, Instance, cross, dot};

/// The residues that are not to be made L: glycine, which has no hand, and the D-amino acids.
const NOT_L: [&str; 20] = [
    "GLY", "DAL", "DAR", "DAS", "DCY", "DGL", "DGN", "DHI", "DIL", "DLE", "DLY", "DPN", "DPR",
    "DSG", "DSN", "DTH", "DTR", "DTY", "DVA", "MED",
];
/// The atoms on a C-alpha.
const SUBSTITUENTS: [&str; 4] = ["N", "C", Atom::HAND_SHOWING[0], Atom::HAND_SHOWING[1]];

/// A C-alpha and three atoms on it, in an order that has a positive [`volume`] if the residue is L.
pub type Centre = [u32; 4];

/// The centres that the atom names show. Those of one residue are adjacent.
pub fn centres(instance: &Instance) -> Vec<Centre> {
    let template = &instance.template;
    let atoms = &instance.atoms;
    let shows_a_hand = |atom: &Atom| Atom::HAND_SHOWING.contains(&atom.name());
    if template.k != 3 || atoms.len() != template.n || !atoms.iter().any(shows_a_hand) {
        return Vec::new();
    }
    // A list may have no residue numbers, so of the atoms with one name the nearest is the bonded one.
    let mut bonded = vec![[None::<(f64, u32)>; 4]; template.n];
    for ([a, b], [_, length]) in template.edges().zip(instance.bounds().unwrap_or_default()) {
        for (alpha, other) in [(a as usize, b), (b as usize, a)] {
            let own = &atoms[alpha];
            let atom = &atoms[other as usize];
            if own.name() == "CA"
                && own.parts[1..] == atom.parts[1..]
                && !NOT_L.contains(&own.residue())
                && let Some(slot) = SUBSTITUENTS.iter().position(|&name| name == atom.name())
                && bonded[alpha][slot].is_none_or(|(nearest, _)| length < nearest)
            {
                bonded[alpha][slot] = Some((length, other));
            }
        }
    }
    let mut centres = Vec::new();
    for (alpha, slots) in (0..).zip(bonded) {
        if let [Some(n), Some(c), hydrogen, beta] = slots.map(|slot| slot.map(|(_, atom)| atom)) {
            centres.extend(hydrogen.map(|hydrogen| [alpha, c, n, hydrogen]));
            centres.extend(beta.map(|beta| [alpha, n, c, beta]));
        }
    }
    centres
}

/// The ways from the first of four points to the others.
#[inline]
pub fn arms([alpha, others @ ..]: [[f64; 3]; 4]) -> [[f64; 3]; 3] {
    others.map(|end| std::array::from_fn(|axis| end[axis] - alpha[axis]))
}

pub fn volume(points: &[f64], centre: Centre) -> f64 {
    let [a, b, c] = arms(centre.map(|vertex| points.as_chunks().0[vertex as usize]));
    dot(&cross(a, b), &c)
}

/// The residues that are not L.
pub fn count_d(centres: &[Centre], points: &[f64]) -> usize {
    residues(centres).filter(|own| own.iter().any(|&it| volume(points, it) <= 0.0)).count()
}

/// Words for a number of residues that are not L, unless it is 0.
pub fn remark(centres: &[Centre], wrong: usize) -> Option<String> {
    let all = residues(centres).count();
    (wrong > 0).then(|| format!("{wrong} of the {all} residues that show a hand are not L"))
}

fn residues(centres: &[Centre]) -> impl Iterator<Item = &[Centre]> {
    centres.chunk_by(|a, b| a[0] == b[0])
}
