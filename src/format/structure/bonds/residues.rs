//! Sites to residues: one atom for each slot, under one name and number, and each bonded to the next.
//!
//! Most residues stand together in the file. The sites left over are sorted by their labels and
//! searched, where the first location that is listed and bonded wins.

use super::grid::{Grid, Spot};
use crate::error::Result;
use crate::format::structure::name::Name;
use crate::format::structure::repeat::MOST_ATOMS;
use crate::format::structure::sites::{Site, Sites};
use crate::sort::SortByNumber;

#[derive(Clone, Copy)]
pub struct Residue {
    /// Its earliest site in the file, which speaks for it.
    pub first: u32,
    /// The sites in its first and last slots.
    pub head: u32,
    pub tail: u32,
    /// The first alternate location among its sites.
    pub alternate: Name,
    start: u32,
}

#[derive(Default)]
pub struct Residues {
    /// In the order of their first sites.
    pub list: Vec<Residue>,
    members: Vec<u32>,
    slots: usize,
    leftovers: Vec<u32>,
    is_taken: Vec<bool>,
}

impl Residues {
    /// The sites of `residue`, slot by slot.
    #[inline]
    pub fn members(&self, residue: &Residue) -> &[u32] {
        &self.members[residue.start as usize..][..self.slots]
    }

    /// That of its C-alpha, or else of its first atom.
    pub fn confidence(&self, sites: &Sites, residue: &Residue) -> f64 {
        let mut members = self.members(residue).iter().map(|&site| &sites[site]);
        members
            .find(|site| sites.is_alpha_carbon(site))
            .unwrap_or(&sites[residue.head])
            .confidence
            .into()
    }

    pub fn gather(&mut self, sites: &Sites, grid: &mut Grid) -> Result<()> {
        self.list.clear();
        self.members.clear();
        self.slots = sites.repeat.names().len();
        let mut leftovers = std::mem::take(&mut self.leftovers);
        leftovers.clear();
        let mut next = 0;
        while (next as usize) < sites.list.len() {
            // An atom that was passed over may be this residue's first location.
            let is_begun = next > 0
                && leftovers.last() == Some(&(next - 1))
                && label(&sites[next - 1]) == label(&sites[next]);
            if !is_begun && self.take_in_place(sites, next) {
                next += self.slots as u32;
            } else {
                leftovers.push(next);
                next += 1;
            }
        }
        let in_place = self.list.len();
        if leftovers.len() >= self.slots {
            self.is_taken.clear();
            self.is_taken.resize(sites.list.len(), false);
            self.search(sites, &mut leftovers, grid, &|site| site.molecule)?;
            // What passes for a segment id may be anything, and differ from atom to atom.
            self.search(sites, &mut leftovers, grid, &|site| sites.chain_of(site))?;
        }
        if self.list.len() > in_place {
            self.list.sort_by_number(|residue| residue.first);
        }
        self.leftovers = leftovers;
        Ok(())
    }

    /// Takes the sites from `first` on, if they are a residue.
    #[inline]
    fn take_in_place(&mut self, sites: &Sites, first: u32) -> bool {
        let Some(run) = sites.list[first as usize..].get(..self.slots) else { return false };
        let mut members = [0; MOST_ATOMS];
        let mut filled = 0u32;
        for (index, site) in (first..).zip(run) {
            members[usize::from(site.slot)] = index;
            let belongs = label(site) == label(&run[0]) && site.alternate == run[0].alternate;
            filled |= u32::from(belongs) << site.slot;
        }
        let members = &members[..self.slots];
        let is_bonded = |(step, pair): (usize, &[u32])| {
            sites.repeat.spans(step, &sites[pair[0]].point, &sites[pair[1]].point)
        };
        let is_residue =
            filled == (1 << self.slots) - 1 && members.windows(2).enumerate().all(is_bonded);
        if is_residue {
            self.push(sites, members);
        }
        is_residue
    }

    /// Makes residues of the `leftovers` that share a scope and a label, and removes their sites.
    fn search(
        &mut self,
        sites: &Sites,
        leftovers: &mut Vec<u32>,
        grid: &mut Grid,
        scope: &dyn Fn(&Site) -> u32,
    ) -> Result<()> {
        let key = |site: u32| (scope(&sites[site]), sites[site].number, sites[site].residue);
        let reach = (0..self.slots - 1).map(|step| sites.repeat.reach(step)).fold(1.0, f64::max);
        let mut members = Vec::new();
        leftovers.sort_unstable_by_key(|&site| (key(site), site));
        for group in leftovers.chunk_by(|&a, &b| key(a) == key(b)) {
            let spot = |&item: &u32| Spot {
                scope: sites[item].slot.into(),
                point: sites[item].point,
                item,
            };
            grid.fill(reach, group.iter().map(spot));
            for &head in group.iter().filter(|&&site| sites[site].slot == 0) {
                members.clear();
                members.push(head);
                if self.complete(sites, grid, &mut members)? {
                    members.iter().for_each(|&site| self.is_taken[site as usize] = true);
                    self.push(sites, &members);
                }
            }
        }
        leftovers.retain(|&site| !self.is_taken[site as usize]);
        Ok(())
    }

    /// Fills the further slots of `members` by a depth-first search, if it can.
    fn complete(&self, sites: &Sites, grid: &Grid, members: &mut Vec<u32>) -> Result<bool> {
        let slot = members.len();
        if slot == self.slots {
            return Ok(true);
        }
        let from = &sites[members[slot - 1]].point;
        let mut tried = None;
        loop {
            let mut earliest = u32::MAX;
            grid.near(slot as u32, from, |site| {
                if Some(site) > tried
                    && !self.is_taken[site as usize]
                    && sites.repeat.spans(slot - 1, from, &sites[site].point)
                {
                    earliest = earliest.min(site);
                }
            })?;
            if earliest == u32::MAX {
                return Ok(false);
            }
            members.push(earliest);
            if self.complete(sites, grid, members)? {
                return Ok(true);
            }
            tried = members.pop();
        }
    }

    #[inline]
    fn push(&mut self, sites: &Sites, members: &[u32]) {
        let mut alternates = members.iter().map(|&site| sites[site].alternate);
        self.list.push(Residue {
            first: members.iter().copied().fold(u32::MAX, u32::min),
            head: members[0],
            tail: members[members.len() - 1],
            alternate: alternates.find(|name| !name.is_empty()).unwrap_or_default(),
            start: self.members.len() as u32,
        });
        self.members.extend_from_slice(members);
    }
}

#[inline]
fn label(site: &Site) -> (u32, Name, Name) {
    (site.molecule, site.number, site.residue)
}

/// Whether `after` lies where the residue that follows `before` must.
#[inline]
pub fn is_bonded(sites: &Sites, before: &Residue, after: &Residue) -> bool {
    let last_step = sites.repeat.names().len() - 1;
    sites.repeat.spans(last_step, &sites[before.tail].point, &sites[after.head].point)
}
