//! What of a structure is in no row.

use super::bonds::Backbones;
use super::sites::{Chain, Site, Sites};
use crate::format::omissions::Omissions;
use crate::format::options::ReadOptions;

/// `counted` has the first and the last site of each fragment that got a row, in order.
pub fn omissions(
    sites: &Sites,
    backbones: &Backbones,
    counted: &[[Site; 2]],
    options: &ReadOptions,
    file: &str,
) -> Omissions {
    let mut has_row = vec![false; sites.chains.len()];
    counted.iter().for_each(|[first, _]| has_row[sites.chain_of(first) as usize] = true);
    let is_wanted = |site: &Site| sites.is_wanted(sites.chain(site), options);
    let unsure = backbones.unsure.iter().filter(|residue| is_wanted(&sites[residue.first]));
    let lost = lost_residues(sites, backbones, &has_row);
    let mut omissions = Omissions {
        files_with_more_models: sites.models_left_out.into(),
        unsure_residues: unsure.count() as u64,
        lost_residues: lost.len() as u64,
        unexpected_breaks: unexpected_breaks(sites, counted, &lost),
        ..Omissions::default()
    };
    if has_row.contains(&false) || !options.chains.is_empty() {
        name_rowless_chains(sites, &has_row, options, file, &mut omissions);
    }
    omissions
}

/// Water and ligands may have chains of their own, which nobody misses.
fn name_rowless_chains(
    sites: &Sites,
    has_row: &[bool],
    options: &ReadOptions,
    file: &str,
    omissions: &mut Omissions,
) {
    let mut is_polymer = Vec::from_iter(sites.chains.iter().map(Chain::is_nucleic_acid));
    for site in sites.list.iter().chain(&sites.unplaced) {
        is_polymer[sites.chain_of(site) as usize] |= site.in_polymer;
    }
    let mut absent = Vec::from_iter(&options.chains);
    for (at, chain) in sites.chains.iter().enumerate() {
        if (has_row[at] || is_polymer[at]) && sites.is_wanted(chain, options) {
            let id = sites.names.text(chain.key.id);
            absent.retain(|&wanted| *wanted != id);
            if !has_row[at] {
                omissions.add_chain(|| format!("{file}:{}:{id}", chain.key.model.number));
            }
        }
    }
    absent.iter().for_each(|id| omissions.add_chain(|| format!("{id} (not in {file})")));
}

/// A site of each. A further location of a residue that is counted is no loss.
fn lost_residues(sites: &Sites, backbones: &Backbones, has_row: &[bool]) -> Vec<Site> {
    let fragments = || backbones.iter(sites).filter(|&(len, _)| sites.makes_a_fragment(len));
    if sites.unplaced.is_empty()
        && fragments().map(|(len, _)| len).sum::<usize>() == sites.list.len()
    {
        return Vec::new();
    }
    let unsure = backbones.unsure.iter().map(|residue| &sites[residue.first]);
    let kept = fragments().flat_map(|(_, fragment)| fragment).chain(unsure);
    let residue = |site: &Site| (sites.chain_of(site), site.number);
    let mut seen = hashbrown::HashSet::<_>::from_iter(kept.map(residue));
    let all = sites.list.iter().chain(&sites.unplaced);
    all.filter(|site| site.in_polymer && has_row[sites.chain_of(site) as usize])
        .filter(|site| seen.insert(residue(site)))
        .copied()
        .collect()
}

/// The breaks at which the file has a residue for every number between two fragments.
fn unexpected_breaks(sites: &Sites, counted: &[[Site; 2]], lost: &[Site]) -> u64 {
    let numbered = |site: &Site| Some((site.molecule, sites.ordinal(site)?));
    let lost = hashbrown::HashSet::<_>::from_iter(lost.iter().filter_map(numbered));
    let is_unexpected = |pair: &&[[Site; 2]]| {
        numbered(&pair[0][1]).zip(numbered(&pair[1][0])).is_some_and(|(end, start)| {
            end.0 == start.0
                && end.1 < start.1
                && (end.1 + 1..start.1).all(|between| lost.contains(&(end.0, between)))
        })
    };
    counted.windows(2).filter(is_unexpected).count() as u64
}
