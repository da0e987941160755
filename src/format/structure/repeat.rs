//! The atom names that repeat along a chain, and how far each atom may lie from the next.

use super::name::Name;
use crate::error::{Result, bail};
use crate::instance::backbone::BACKBONE;
use crate::instance::squared_distance;

/// The most names in a repeat.
pub const MOST_ATOMS: usize = 16;

/// The main chain of a nucleic acid.
pub const NUCLEIC_BACKBONE: [&str; 6] = ["P", "O5'", "C5'", "C4'", "C3'", "O3'"];

/// Each bond of a stretched chain adds this much, in ångströms.
const SPAN_OF_BOND: f64 = 1.25;
/// What is allowed beyond that, so that a single bond may be 2 Å long.
const SLACK: f64 = 0.75;
/// Atoms nearer than this are placeholders or copies, and not neighbours.
const SHORTEST_BOND: f64 = 0.5;
/// Atoms whose chemistry is unknown may lie this many times their usual distance apart.
const FITTED_SLACK: f64 = 1.3;
/// A length at exactly its limit is within it, whichever way its decimals round.
const ROUNDING: f64 = 1e-10;

/// An atom beside a main chain: its name, the atom that it hangs on, and by how many bonds.
type Branch = (&'static str, &'static str, usize);

const POLYMERS: [(&[&str], &[Branch]); 2] = [
    (&BACKBONE, &[("H", "N", 1), ("HN", "N", 1), ("HA", "CA", 1), ("CB", "CA", 1), ("O", "C", 1)]),
    (
        &NUCLEIC_BACKBONE,
        &[
            ("OP1", "P", 1),
            ("OP2", "P", 1),
            ("O4'", "C4'", 1),
            ("C1'", "C4'", 2),
            ("C2'", "C3'", 1),
        ],
    ),
];

/// Fails unless the names are distinct words. None at all stand for N, CA and C.
pub fn check_atoms(names: &[String]) -> Result<()> {
    if names.len() > MOST_ATOMS {
        bail!(Invalid, "there are {} atom names, over the limit of {MOST_ATOMS}", names.len());
    }
    for (index, name) in names.iter().enumerate() {
        let own = Name::of_atom(name.as_bytes());
        if own.is_empty() || !name.bytes().all(|byte| byte.is_ascii_graphic()) {
            bail!(Invalid, "{name:?} is not an atom's name, a word of up to 8 characters");
        }
        if names[..index].iter().any(|earlier| Name::of_atom(earlier.as_bytes()) == own) {
            bail!(Invalid, "the atom name {name} is given twice");
        }
    }
    Ok(())
}

/// An atom's place in the repeat is its slot. Step `s` leads from slot `s` to the next, and the
/// last step into the next residue.
#[derive(Default)]
pub struct Repeat {
    names: Vec<Name>,
    /// The bonds that each step spans, where they are known.
    bonds: Vec<Option<usize>>,
    reaches: Vec<f64>,
}

impl Repeat {
    pub fn reset(&mut self, names: &[String]) {
        self.names.clear();
        self.names.extend(names.iter().map(|name| Name::of_atom(name.as_bytes())));
        if names.is_empty() {
            self.names.extend(BACKBONE.map(|name| Name::short(name.as_bytes())));
        }
        let names = &self.names;
        let len = self.names.len();
        self.bonds.clear();
        self.bonds.extend(
            (0..len)
                .map(|step| bonds_between(names[step], names[(step + 1) % len], step + 1 == len)),
        );
        self.reaches.clear();
        let reach = |bonds: usize| SPAN_OF_BOND * bonds as f64 + SLACK;
        self.reaches.extend(self.bonds.iter().map(|bonds| bonds.map_or(0.0, reach)));
    }

    /// Gives each step of unknown chemistry a reach, from the median of its lengths in the file.
    pub fn fit(&mut self, atoms: impl Iterator<Item = (usize, [f64; 3])> + Clone) {
        let len = self.names.len();
        for step in (0..len).filter(|&step| self.bonds[step].is_none()) {
            let pairs = atoms.clone().zip(atoms.clone().skip(1));
            let pairs = pairs.filter(|(from, to)| from.0 == step && to.0 == (step + 1) % len);
            let mut squares =
                Vec::from_iter(pairs.map(|(from, to)| squared_distance(&from.1, &to.1)));
            squares.retain(|&square| square >= SHORTEST_BOND.powi(2));
            // The lower median, since of two steps one may be a break.
            let middle = squares.len().checked_sub(1).map(|last| last / 2);
            let median = middle.map(|at| *squares.select_nth_unstable_by(at, f64::total_cmp).1);
            self.reaches[step] =
                median.map_or(SHORTEST_BOND, |square| FITTED_SLACK * square.sqrt());
        }
    }

    pub fn names(&self) -> &[Name] {
        &self.names
    }

    #[inline]
    pub fn slot(&self, name: Name) -> Option<usize> {
        self.names.iter().position(|&own| own == name)
    }

    /// The longest that a step may be, in ångströms.
    #[inline]
    pub fn reach(&self, step: usize) -> f64 {
        self.reaches[step] + ROUNDING
    }

    #[inline]
    pub fn spans(&self, step: usize, from: &[f64; 3], to: &[f64; 3]) -> bool {
        // Predicted models squeeze a bond between residues to any length.
        let is_link = step + 1 == self.names.len() && self.links_by_one_bond();
        let shortest = if is_link { 0.0 } else { SHORTEST_BOND };
        (shortest.powi(2)..=self.reach(step).powi(2)).contains(&squared_distance(from, to))
    }

    /// Whether nearness alone proves that two residues follow each other. In a trace it does not:
    /// two strands can pass as close as neighbours lie.
    #[inline]
    pub fn links_by_one_bond(&self) -> bool {
        self.bonds.last() == Some(&Some(1))
    }
}

fn bonds_between(from: Name, to: Name, is_in_next_residue: bool) -> Option<usize> {
    POLYMERS.iter().find_map(|&(main, branches)| {
        let place = |atom: Name| {
            let is = |name: &str, atom| Name::short(name.as_bytes()) == atom;
            let branch = branches.iter().find(|branch| is(branch.0, atom));
            let (root, aside) = branch.map_or((atom, 0), |b| (Name::short(b.1.as_bytes()), b.2));
            Some((main.iter().position(|name| is(name, root))?, aside))
        };
        let (from, from_aside) = place(from)?;
        let (to, to_aside) = place(to)?;
        let along = from.abs_diff(to + if is_in_next_residue { main.len() } else { 0 });
        Some(from_aside + along + to_aside)
    })
}
