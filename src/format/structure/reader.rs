//! From the atoms of one structure to an instance for each fragment and cutoff.

use std::fmt::Write;

use compact_str::{CompactString, format_compact};
use hashbrown::HashMap;

use super::advice;
use super::bonds::Backbones;
use super::sites::{Chain, Site, Sites};
use crate::error::Result;
use crate::format::decoding::{Decoding, Detail, Finding, Place};
use crate::instance::backbone::CellList;
use crate::instance::{Atom, Stated};

/// A fragment needs a seed of three atoms, and two residues.
const FEWEST_ATOMS: usize = 3;
const FEWEST_RESIDUES: usize = 2;

/// Visits each fragment, at each cutoff, of the atoms that `list_sites` adds.
pub fn decode(
    decoding: &mut Decoding,
    list_sites: impl FnOnce(&mut Sites) -> Result<()>,
) -> Result<Finding> {
    decoding.with(|reader: &mut StructureReader, decoding| {
        let sites = &mut reader.sites;
        sites.reset(&decoding.options.atoms, decoding.options.all_models);
        list_sites(sites)?;
        sites.finish();
        let finding = if sites.models_left_out { Finding::MoreModels } else { Finding::Nothing };
        reader.visit_fragments(decoding).map(|()| finding)
    })
}

#[derive(Default)]
struct StructureReader {
    sites: Sites,
    backbones: Backbones,
    /// The sites of one fragment.
    fragment: Vec<Site>,
    /// How often each id has come up in this file.
    ids: HashMap<CompactString, usize>,
    cells: CellList,
}

impl StructureReader {
    fn visit_fragments(&mut self, decoding: &mut Decoding) -> Result<()> {
        let options = decoding.options;
        self.backbones.assemble(&mut self.sites, options.join_breaks)?;
        let Self { sites, backbones, fragment, ids, cells } = self;
        let is_wanted = |chain: &Chain| {
            let id = sites.names.text(chain.key.id);
            options.chains.is_empty() || options.chains.iter().any(|wanted| *wanted == id)
        };
        let fewest_atoms = FEWEST_ATOMS.max(FEWEST_RESIDUES * sites.repeat.names().len());
        ids.clear();
        for backbone in backbones.iter(sites) {
            fragment.clear();
            backbone.for_each(|site| fragment.push(*site));
            let chain = &sites.chains[sites.chain_of(&fragment[0]) as usize];
            if fragment.len() < fewest_atoms || !is_wanted(chain) {
                continue;
            }
            let id = distinct(plain_id(sites, chain, fragment), ids);
            for &cutoff in &options.cutoffs {
                decoding.graph.clear();
                decoding.graph.stated = Stated::ValidTemplate;
                let instance = &mut decoding.graph.instance;
                let _ = write!(instance.id, "{}:{id}", decoding.origin.name);
                if options.cutoffs.len() > 1 {
                    let _ = write!(instance.id, "@{cutoff}");
                }
                instance.points.extend(fragment.iter().flat_map(|site| site.point));
                if decoding.detail == Detail::Atoms {
                    instance.atoms.extend(fragment.iter().map(|site| atom(sites, chain, site)));
                }
                let points = instance.points.as_chunks().0;
                let built = cells.build_chain(points, cutoff, &mut instance.template);
                decoding.visit(Place::Whole, built);
            }
        }
        if ids.is_empty() {
            return Err(advice::no_backbone(sites, options, is_wanted));
        }
        Ok(())
    }
}

/// The model, the chain, and the first and last residues.
fn plain_id(sites: &Sites, chain: &Chain, fragment: &[Site]) -> CompactString {
    let [id, first, last] = [chain.key.id, fragment[0].number, fragment[fragment.len() - 1].number]
        .map(|name| sites.names.text(name));
    format_compact!("{}:{id}:{first}-{last}", chain.key.model.number)
}

/// The first fragment with an id keeps it, and the next are numbered from 2.
fn distinct(mut id: CompactString, ids: &mut HashMap<CompactString, usize>) -> CompactString {
    loop {
        let uses = ids.entry(id.clone()).or_default();
        *uses += 1;
        if *uses == 1 {
            return id;
        }
        id = format_compact!("{id}#{uses}");
    }
}

fn atom(sites: &Sites, chain: &Chain, site: &Site) -> Atom {
    let name = sites.repeat.names()[usize::from(site.slot)];
    Atom { parts: [name, site.residue, site.number, chain.key.id].map(|it| sites.names.text(it)) }
}
