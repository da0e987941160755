//! Residues to fragments: each residue follows the one that it is bonded to.
//!
//! Neighbours in the file are tried first, and leave few loose ends to search among. Ends of one
//! molecule go before the rest of the chain, so that copies that lie on each other stay apart.
//! Where the numbers and the order of the records agree, a contact elsewhere does not overrule them.

use std::ops::Range;

use super::grid::{Grid, Spot};
use super::residues::{Residue, is_bonded};
use crate::error::Result;
use crate::format::structure::sites::{Site, Sites};
use crate::instance::squared_distance;

/// Runs of residues, in the order of their earliest sites.
#[derive(Default)]
pub struct Fragments {
    pub list: Vec<Fragment>,
    /// The residues of one fragment after another.
    pub residues: Vec<Residue>,
}

#[derive(Clone)]
pub struct Fragment {
    /// Its earliest site in the file.
    pub first: u32,
    pub span: Range<usize>,
}

impl Fragments {
    pub fn clear(&mut self) {
        self.list.clear();
        self.residues.clear();
    }

    pub fn of(&self, fragment: &Fragment) -> &[Residue] {
        &self.residues[fragment.span.clone()]
    }

    pub fn push(&mut self, first: u32, residues: impl IntoIterator<Item = Residue>) {
        let start = self.residues.len();
        self.residues.extend(residues);
        self.list.push(Fragment { first, span: start..self.residues.len() });
    }
}

#[derive(Default)]
pub struct Links {
    next: Vec<Option<u32>>,
    previous: Vec<Option<u32>>,
    is_placed: Vec<bool>,
}

impl Links {
    pub fn find(&mut self, sites: &Sites, residues: &[Residue], grid: &mut Grid) -> Result<()> {
        for ends in [&mut self.next, &mut self.previous] {
            ends.clear();
            ends.resize(residues.len(), None);
        }
        self.link_neighbours(sites, residues, |a, b| follows(sites, a, b));
        self.link_loose_ends(sites, residues, grid, |site| site.molecule)?;
        self.link_loose_ends(sites, residues, grid, |site| sites.chain_of(site))?;
        if !sites.repeat.links_by_one_bond() {
            // Where the numbers of a trace jump, the order of the file is the second witness.
            self.link_neighbours(sites, residues, |a, b| may_follow(sites, a, b));
        }
        Ok(())
    }

    fn link(&mut self, before: usize, after: usize) {
        (self.next[before], self.previous[after]) = (Some(after as u32), Some(before as u32));
    }

    fn link_neighbours(
        &mut self,
        sites: &Sites,
        residues: &[Residue],
        follows: impl Fn(&Residue, &Residue) -> bool,
    ) {
        for (before, pair) in residues.windows(2).enumerate() {
            if self.next[before].is_none()
                && self.previous[before + 1].is_none()
                && sites[pair[0].first].molecule == sites[pair[1].first].molecule
                && follows(&pair[0], &pair[1])
            {
                self.link(before, before + 1);
            }
        }
    }

    /// Links each loose tail to the nearest loose head in its scope that follows it.
    fn link_loose_ends(
        &mut self,
        sites: &Sites,
        residues: &[Residue],
        grid: &mut Grid,
        scope: impl Fn(&Site) -> u32,
    ) -> Result<()> {
        let heads = (0..).zip(residues).filter(|&(item, _)| self.previous[item as usize].is_none());
        let heads = heads.map(|(item, residue)| Spot {
            scope: scope(&sites[residue.first]),
            point: sites[residue.head].point,
            item,
        });
        grid.fill(sites.repeat.reach(sites.repeat.names().len() - 1), heads);
        let mut runs = None;
        for (before, residue) in residues.iter().enumerate() {
            if self.next[before].is_some() {
                continue;
            }
            let tail = &sites[residue.tail].point;
            let mut nearest = None;
            grid.near(scope(&sites[residue.first]), tail, |after| {
                let after = after as usize;
                let other = &residues[after];
                if after != before
                    && self.previous[after].is_none()
                    && follows(sites, residue, other)
                    && (is_numbered_next(sites, residue, other)
                        || runs
                            .get_or_insert_with(|| self.runs(sites, residues))
                            .allow(before, after))
                {
                    let found = (squared_distance(tail, &sites[other.head].point), after);
                    nearest = nearest.filter(|&best| best < found).or(Some(found));
                }
            })?;
            if let Some((_, after)) = nearest {
                self.link(before, after);
            }
        }
        Ok(())
    }

    fn runs(&self, sites: &Sites, residues: &[Residue]) -> Runs {
        let counts_on = |a: &Residue, b: &Residue| {
            let kind = |it: &Residue| (sites[it.first].molecule, sites[it.first].in_polymer);
            kind(a) == kind(b) && is_numbered_next(sites, a, b)
        };
        let mut runs = Vec::with_capacity(residues.len());
        for run in residues.chunk_by(counts_on) {
            let run = runs.len()..runs.len() + run.len();
            let steps = run.start..run.end - 1;
            let bonds = steps.clone().filter(|&at| self.next[at] == Some(at as u32 + 1)).count();
            let is_borne_out = 4 * bonds >= 3 * steps.len();
            runs.extend(run.clone().map(|at| if is_borne_out { run.clone() } else { at..at + 1 }));
        }
        Runs(runs)
    }

    /// Follows the links. A ring is opened before its earliest residue.
    pub fn walk(&mut self, residues: &[Residue], fragments: &mut Fragments) {
        fragments.clear();
        self.is_placed.clear();
        self.is_placed.resize(residues.len(), false);
        for earliest in 0..residues.len() as u32 {
            if self.is_placed[earliest as usize] {
                continue;
            }
            let mut start = earliest;
            while let Some(before) = self.previous[start as usize] {
                start = before;
                if start == earliest {
                    break;
                }
            }
            let onwards = |&at: &u32| self.next[at as usize].filter(|&after| after != start);
            let run = std::iter::successors(Some(start), onwards).map(|at| {
                self.is_placed[at as usize] = true;
                residues[at as usize]
            });
            fragments.push(residues[earliest as usize].first, run);
        }
    }
}

/// For each residue, those around it in the file that are numbered in a row, if three in four are bonded so.
struct Runs(Vec<Range<usize>>);

impl Runs {
    /// Only from the end of one to the start of another.
    fn allow(&self, before: usize, after: usize) -> bool {
        let [from, to] = [&self.0[before], &self.0[after]];
        from.end == before + 1 && to.start == after && from != to
    }
}

/// By the next number, or by an insertion code.
fn is_numbered_next(sites: &Sites, before: &Residue, after: &Residue) -> bool {
    let [before, after] = [before, after].map(|residue| &sites[residue.first]);
    let ordinals = sites.ordinal(before).zip(sites.ordinal(after));
    ordinals.is_some_and(|(from, to)| to == from + 1 || to == from && before.number != after.number)
}

/// A bond is proof. The longer step of a trace needs the next number too.
#[inline]
fn follows(sites: &Sites, before: &Residue, after: &Residue) -> bool {
    if sites.repeat.links_by_one_bond() {
        return is_bonded(sites, before, after);
    }
    let ordinal = |residue: &Residue| sites.ordinal(&sites[residue.first]);
    may_follow(sites, before, after)
        && ordinal(before).zip(ordinal(after)).is_some_and(|(before, after)| before + 1 == after)
}

/// Ligands that merely lie close, such as two phosphate ions, make no trace.
fn may_follow(sites: &Sites, before: &Residue, after: &Residue) -> bool {
    is_bonded(sites, before, after) && [before, after].iter().any(|it| sites[it.first].in_polymer)
}
