//! From the atoms of one structure to an instance for each fragment and cutoff.

use std::fmt::Write;

use compact_str::{CompactString, format_compact};
use hashbrown::HashMap;

use super::bonds::Backbones;
use super::sites::{Chain, Site, Sites};
use super::{advice, losses};
use crate::error::Result;
use crate::format::decoding::{Decoding, Detail, Finding, Place};
use crate::instance::backbone::CellList;
use crate::instance::{Atom, Fragment, Stated};

/// Visits each fragment, at each cutoff, of the atoms that `list_sites` adds.
pub fn decode(
    decoding: &mut Decoding,
    list_sites: impl FnOnce(&mut Sites) -> Result<()>,
) -> Result<Finding> {
    decoding.with(|reader: &mut StructureReader, decoding| {
        let sites = &mut reader.sites;
        sites.reset(decoding.options);
        list_sites(sites)?;
        sites.finish();
        reader.visit_fragments(decoding)?;
        let StructureReader { sites, backbones, counted, .. } = reader;
        let file = &decoding.origin.name;
        Ok(Finding::LeftOut(losses::omissions(sites, backbones, counted, decoding.options, file)))
    })
}

#[derive(Default)]
struct StructureReader {
    sites: Sites,
    backbones: Backbones,
    /// The sites of one fragment.
    fragment: Vec<Site>,
    /// The ends of each that has been visited.
    counted: Vec<[Site; 2]>,
    /// How often each id has come up in this file.
    ids: HashMap<CompactString, usize>,
    cells: CellList,
}

impl StructureReader {
    fn visit_fragments(&mut self, decoding: &mut Decoding) -> Result<()> {
        let options = decoding.options;
        self.backbones.assemble(&mut self.sites, options)?;
        let Self { sites, backbones, fragment, counted, ids, cells } = self;
        ids.clear();
        counted.clear();
        for (len, backbone) in backbones.iter(sites) {
            fragment.clear();
            backbone.for_each(|site| fragment.push(*site));
            let chain = sites.chain(&fragment[0]);
            if !sites.makes_a_fragment(len) || !sites.is_wanted(chain, options) {
                continue;
            }
            let ends = [fragment[0], fragment[len - 1]];
            counted.push(ends);
            let place = Fragment {
                model: chain.key.model.number,
                chain: sites.names.text(chain.key.id),
                ends: ends.map(|site| sites.names.text(site.number)),
                ..Fragment::default()
            };
            let id = distinct(plain_id(&place), ids);
            for (index, &cutoff) in options.cutoffs.iter().enumerate() {
                decoding.graph.clear();
                decoding.graph.fragment =
                    Fragment { cutoff, is_repeat: index > 0, ..place.clone() };
                decoding.graph.stated = Stated::ValidTemplate;
                let instance = &mut decoding.graph.instance;
                let _ = write!(instance.id, "{}:{id}", decoding.origin.name);
                if options.cutoffs.len() > 1 {
                    let _ = write!(instance.id, "@{cutoff}");
                }
                instance.points.extend(fragment.iter().flat_map(|site| site.point));
                if decoding.detail >= Detail::Hands {
                    instance.atoms.extend(fragment.iter().map(|site| atom(sites, chain, site)));
                }
                let points = instance.points.as_chunks().0;
                let built = cells.build_chain(points, cutoff, &mut instance.template);
                decoding.visit(Place::Fragment, built);
            }
        }
        if counted.is_empty() {
            return Err(advice::no_backbone(sites, options, backbones.unsure.len()));
        }
        Ok(())
    }
}

fn plain_id(Fragment { model, chain, ends: [first, last], .. }: &Fragment) -> CompactString {
    format_compact!("{model}:{chain}:{first}-{last}")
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
