//! From sites to fragments of backbone. Names and numbers are hints; bonds decide.

mod alternates;
mod bridges;
mod grid;
mod letters;
mod links;
mod residues;

use super::sites::{Site, Sites};
use crate::error::Result;
use crate::format::options::ReadOptions;
use crate::sort::{SortByNumber, pair_key};
use alternates::Alternates;
use grid::Grid;
use links::{Fragments, Links};
use residues::{Residue, Residues};

/// A confidence at exactly the least is enough, whichever way its decimals round.
const ROUNDING: f64 = 1e-4;

#[derive(Default)]
pub struct Backbones {
    /// The residues that were left out for their low confidence.
    pub unsure: Vec<Residue>,
    grid: Grid,
    residues: Residues,
    alternates: Alternates,
    links: Links,
    fragments: Fragments,
    joined: Fragments,
}

impl Backbones {
    pub fn assemble(&mut self, sites: &mut Sites, options: &ReadOptions) -> Result<()> {
        self.grid.begin_file(sites.list.len());
        self.follow_bonds(sites, options.min_plddt)?;
        if sites.molecules.iter().any(|molecule| molecule.marks.letter.is_some()) {
            letters::settle(sites, &self.fragments);
            self.follow_bonds(sites, options.min_plddt)?;
        }
        if options.join_breaks {
            bridges::bridge(sites, &self.fragments, &self.grid, &mut self.joined)?;
            std::mem::swap(&mut self.fragments, &mut self.joined);
        }
        self.fragments.list.sort_by_number(|fragment| {
            let chain = sites.chain_of(&sites[fragment.first]);
            pair_key([sites.chains[chain as usize].start as u32, chain])
        });
        Ok(())
    }

    fn follow_bonds(&mut self, sites: &Sites, min_plddt: Option<f64>) -> Result<()> {
        self.residues.gather(sites, &mut self.grid)?;
        self.alternates.remove(sites, &mut self.residues, &mut self.grid)?;
        self.unsure.clear();
        if let Some(least) = min_plddt {
            let all = std::mem::take(&mut self.residues.list);
            let is_sure = |it: &Residue| self.residues.confidence(sites, it) >= least - ROUNDING;
            (self.residues.list, self.unsure) = all.into_iter().partition(is_sure);
        }
        self.links.find(sites, &self.residues.list, &mut self.grid)?;
        self.links.walk(&self.residues.list, &mut self.fragments);
        Ok(())
    }

    /// Each fragment, chain by chain: how many sites it has, and they along its backbone.
    pub fn iter<'a>(
        &'a self,
        sites: &'a Sites,
    ) -> impl Iterator<Item = (usize, impl Iterator<Item = &'a Site>)> {
        self.fragments.list.iter().map(move |fragment| {
            let residues = self.fragments.of(fragment);
            let members = residues.iter().flat_map(|residue| self.residues.members(residue));
            (residues.len() * sites.repeat.names().len(), members.map(move |&site| &sites[site]))
        })
    }
}
