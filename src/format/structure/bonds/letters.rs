//! PDB's column 21, which is blank by the standard.
//!
//! Simulation programs put a residue's fourth letter there, as in `LYSH`, and others the first
//! letter of a chain id. Residues that are bonded to each other, and to none with another letter,
//! have it from their chain.

use hashbrown::HashMap;

use super::links::Fragments;
use crate::format::structure::sites::{ChainKey, Molecule, MoleculeMarks, Sites};

/// Moves each letter from the marks to where it belongs.
pub fn settle(sites: &mut Sites, fragments: &Fragments) {
    let lettered = |molecule: Molecule| (molecule.chain, molecule.marks.letter);
    let mut is_of_chain = HashMap::new();
    for pair in fragments.list.iter().flat_map(|fragment| fragments.of(fragment).windows(2)) {
        let ends =
            [0, 1].map(|end| lettered(sites.molecules[sites[pair[end].first].molecule as usize]));
        for end in ends {
            *is_of_chain.entry(end).or_insert(true) &= ends[0] == ends[1];
        }
    }
    for index in 0..sites.list.len() {
        let mut site = sites.list[index];
        let molecule = sites.molecules[site.molecule as usize];
        let Molecule { mut chain, marks } = molecule;
        let Some(letter) = marks.letter else { continue };
        let key = sites.chains[chain as usize].key;
        if !key.id.is_empty() && is_of_chain.get(&lettered(molecule)) == Some(&true) {
            let id = sites.names.joined(&[letter], sites.names.text(key.id).as_bytes());
            // The chain of the second letter alone has not yet appeared.
            let start = &mut sites.chains[chain as usize].start;
            *start += usize::from(*start == index);
            chain = sites.chain_number(ChainKey { id, ..key }, index);
        } else {
            site.residue = sites.names.joined(sites.names.text(site.residue).as_bytes(), &[letter]);
        }
        let marks = MoleculeMarks { letter: None, ..marks };
        site.molecule = sites.molecule_number(Molecule { chain, marks });
        sites.list[index] = site;
    }
}
