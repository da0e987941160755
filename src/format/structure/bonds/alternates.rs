//! Drops the residues that are other locations of one that is kept.
//!
//! A number that comes back proves nothing, as the copies in an assembly share their numbers. A
//! residue gives way only where it overlaps an earlier one of its molecule and number, or is part
//! of a loop that swings out from such an overlap.

use hashbrown::HashMap;

use super::grid::{Grid, Spot};
use super::residues::{Residue, Residues, is_bonded};
use crate::error::Result;
use crate::format::structure::name::Name;
use crate::format::structure::sites::Sites;
use crate::instance::squared_distance;

/// Like atoms of two residues lie this near only if those overlap, in ångströms. Along a chain
/// they are at least 2.6 apart.
const OVERLAP: f64 = 2.4;
/// The backbones of two locations clash where any of their atoms lie this near.
const CLASH: f64 = 3.5;

#[derive(Clone, Copy, PartialEq)]
enum Fate {
    Unopposed,
    /// Another location gave way to it.
    Kept,
    Dropped,
}

#[derive(Default)]
pub struct Alternates {
    fates: Vec<Fate>,
    /// For each position with an alternate location, the residues that stand there.
    claims: HashMap<(u32, Name), Claim>,
}

#[derive(Default)]
struct Claim {
    residues: usize,
    first_location: Name,
}

impl Alternates {
    pub fn remove(
        &mut self,
        sites: &Sites,
        residues: &mut Residues,
        grid: &mut Grid,
    ) -> Result<()> {
        self.fates.clear();
        self.fates.resize(residues.list.len(), Fate::Unopposed);
        self.settle_neighbours(sites, residues);
        if self.has_rival_claims(sites, residues) {
            self.settle_overlaps(sites, residues, grid)?;
            self.settle_loops(sites, residues, grid)?;
        }
        self.mend_breaks(sites, &residues.list);
        let mut fates = self.fates.iter();
        residues.list.retain(|_| fates.next() != Some(&Fate::Dropped));
        Ok(())
    }

    /// The usual case: a residue's locations follow each other in the file, marked or not.
    fn settle_neighbours(&mut self, sites: &Sites, residues: &Residues) {
        let mut kept = 0;
        for (index, residue) in residues.list.iter().enumerate().skip(1) {
            if overlap(sites, residues, &residues.list[kept], residue) {
                (self.fates[kept], self.fates[index]) = (Fate::Kept, Fate::Dropped);
            } else {
                kept = index;
            }
        }
    }

    /// Where the first location of a residue would break the chain, takes the one that continues
    /// the location before it.
    fn mend_breaks(&mut self, sites: &Sites, list: &[Residue]) {
        let mut last: Option<&Residue> = None;
        for (index, residue) in list.iter().enumerate() {
            if self.fates[index] == Fate::Kept
                && let Some(before) = last.filter(|it| !is_bonded(sites, it, residue))
            {
                let position = sites[residue.first].position();
                let mut rivals = (index + 1..list.len()).take_while(|&rival| {
                    self.fates[rival] == Fate::Dropped
                        && sites[list[rival].first].position() == position
                });
                let continues = |&rival: &usize| {
                    list[rival].alternate == before.alternate
                        && is_bonded(sites, before, &list[rival])
                };
                if let Some(rival) = rivals.find(continues) {
                    self.fates.swap(index, rival);
                }
            }
            if self.fates[index] != Fate::Dropped {
                last = Some(residue);
            }
        }
    }

    fn has_rival_claims(&mut self, sites: &Sites, residues: &Residues) -> bool {
        let standing = residues.list.iter().zip(&self.fates).filter(|(_, f)| **f != Fate::Dropped);
        let standing = standing.map(|(residue, _)| (residue.first, residue.alternate));
        self.claims.clear();
        for (first, alternate) in standing.clone().filter(|(_, name)| !name.is_empty()) {
            let claim = Claim { residues: 0, first_location: alternate };
            self.claims.entry(sites[first].position()).or_insert(claim);
        }
        if !self.claims.is_empty() {
            for (first, _) in standing {
                if let Some(claim) = self.claims.get_mut(&sites[first].position()) {
                    claim.residues += 1;
                }
            }
        }
        self.claims.values().any(|claim| claim.residues > 1)
    }

    /// Marked locations, wherever they stand. Unmarked ones that stand apart are copies.
    fn settle_overlaps(
        &mut self,
        sites: &Sites,
        residues: &Residues,
        grid: &mut Grid,
    ) -> Result<()> {
        grid.fill(CLASH, spots(sites, residues));
        for (index, residue) in residues.list.iter().enumerate() {
            let is_claimed = self.claims.contains_key(&sites[residue.first].position());
            if !is_claimed || self.fates[index] == Fate::Dropped {
                continue;
            }
            let mut winner = index;
            each_clash(sites, residues, grid, residue, |other| {
                let rival = &residues.list[other];
                if self.fates[other] != Fate::Dropped
                    && rival.alternate != residue.alternate
                    && overlap(sites, residues, rival, residue)
                {
                    winner = winner.min(other);
                }
            })?;
            if winner < index {
                (self.fates[winner], self.fates[index]) = (Fate::Kept, Fate::Dropped);
            }
        }
        Ok(())
    }

    /// A later location that swings clear of its own rival goes if it clashes with the first
    /// location elsewhere, or hangs on a part of itself that went.
    fn settle_loops(&mut self, sites: &Sites, residues: &Residues, grid: &Grid) -> Result<()> {
        let list = &residues.list;
        let first_location = |residue: &Residue| {
            let first = self.claims.get(&sites[residue.first].position())?.first_location;
            (!residue.alternate.is_empty() && residue.alternate != first).then_some(first)
        };
        let mut pending = Vec::from_iter((0..list.len()).rev());
        while let Some(index) = pending.pop() {
            let residue = &list[index];
            let (Fate::Unopposed, Some(first)) = (self.fates[index], first_location(residue))
            else {
                continue;
            };
            let mut goes = false;
            let undisturbed = pending.len();
            each_clash(sites, residues, grid, residue, |other| {
                let is_own = list[other].alternate == residue.alternate;
                match self.fates[other] {
                    Fate::Dropped => goes |= is_own,
                    _ if is_own => pending.push(other),
                    _ => goes |= list[other].alternate == first,
                }
            })?;
            if goes {
                self.fates[index] = Fate::Dropped;
            } else {
                pending.truncate(undisturbed);
            }
        }
        Ok(())
    }
}

/// Whether two residues have one position, and like atoms that overlap.
#[inline]
fn overlap(sites: &Sites, residues: &Residues, a: &Residue, b: &Residue) -> bool {
    let is_near = |(&a, &b): (&u32, &u32)| {
        squared_distance(&sites[a].point, &sites[b].point) <= OVERLAP.powi(2)
    };
    sites[a.first].position() == sites[b.first].position()
        && residues.members(a).iter().zip(residues.members(b)).any(is_near)
}

fn spots(sites: &Sites, residues: &Residues) -> impl Iterator<Item = Spot> {
    (0..).zip(&residues.list).flat_map(move |(item, residue)| {
        let scope = sites[residue.first].molecule;
        residues.members(residue).iter().map(move |&site| Spot {
            scope,
            point: sites[site].point,
            item,
        })
    })
}

/// Visits the residues of its molecule that `residue` clashes with, some of them repeatedly.
fn each_clash(
    sites: &Sites,
    residues: &Residues,
    grid: &Grid,
    residue: &Residue,
    mut visit: impl FnMut(usize),
) -> Result<()> {
    let scope = sites[residue.first].molecule;
    let mut members = residues.members(residue).iter();
    members
        .try_for_each(|&site| grid.near(scope, &sites[site].point, |other| visit(other as usize)))
}
