//! Macromolecular structures, as one backbone instance for each unbroken fragment.
//!
//! A dialect lists the atoms in [`sites`], and [`bonds`] makes fragments of them.

mod advice;
mod bonds;
mod cif;
mod forms;
mod name;
pub(super) mod numbering;
mod pdb;
pub mod repeat;
mod sites;

use std::fmt::Write;

use compact_str::{CompactString, format_compact};
use hashbrown::HashMap;

use super::options::ReadOptions;
use super::text::{Fields, check_no_zeros};
use crate::error::Result;
use crate::instance::backbone::CellList;
use crate::instance::{Atom, Instance};
use bonds::Backbones;
pub use forms::{EXTENSIONS, is_binary_cif, unread_form};
use sites::{Chain, Site, Sites};

/// The bytes in which BinaryCIF shows itself.
const HEAD_BYTES: usize = 4096;
/// A fragment needs a seed of three atoms, and two residues.
const FEWEST_ATOMS: usize = 3;
const FEWEST_RESIDUES: usize = 2;

#[derive(Clone, Copy)]
pub enum Dialect {
    Pdb,
    Mmcif,
    BinaryCif,
}

impl Dialect {
    pub fn detect(bytes: &[u8]) -> Option<Self> {
        if is_binary_cif(&bytes[..bytes.len().min(HEAD_BYTES)]) {
            Some(Self::BinaryCif)
        } else if cif::text::is_mmcif(bytes) {
            Some(Self::Mmcif)
        } else {
            pdb::is_pdb(bytes).then_some(Self::Pdb)
        }
    }
}

/// One structure to read.
pub struct Request<'a> {
    pub name: &'a str,
    pub options: &'a ReadOptions,
    pub with_atoms: bool,
}

#[derive(Default)]
pub struct StructureReader {
    /// Whether the last structure had further models, which were not asked for.
    pub models_left_out: bool,
    fields: Fields,
    sites: Sites,
    backbones: Backbones,
    /// The sites of one fragment.
    fragment: Vec<Site>,
    /// How often each id has come up in this file.
    ids: HashMap<CompactString, usize>,
    cells: CellList,
}

impl StructureReader {
    /// Fills `instance` and calls `visit` for each fragment and cutoff.
    pub fn read(
        &mut self,
        bytes: &[u8],
        dialect: Dialect,
        request: &Request,
        instance: &mut Instance,
        mut visit: impl FnMut(&mut Instance, Result<()>),
    ) -> Result<()> {
        let options = request.options;
        self.models_left_out = false;
        self.list_sites(bytes, dialect, options)?;
        self.models_left_out = self.sites.models_left_out;
        self.backbones.assemble(&mut self.sites, options.join_breaks)?;
        let Self { sites, backbones, fragment, ids, cells, .. } = self;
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
                instance.clear_details();
                let _ = write!(instance.id, "{}:{id}", request.name);
                if options.cutoffs.len() > 1 {
                    let _ = write!(instance.id, "@{cutoff}");
                }
                instance.points.extend(fragment.iter().flat_map(|site| site.point));
                if request.with_atoms {
                    instance.atoms.extend(fragment.iter().map(|site| atom(sites, chain, site)));
                }
                let points = instance.points.as_chunks().0;
                let built = cells.build_chain(points, cutoff, &mut instance.template);
                visit(instance, built);
            }
        }
        if ids.is_empty() {
            return Err(advice::no_backbone(sites, options, is_wanted));
        }
        Ok(())
    }

    fn list_sites(&mut self, bytes: &[u8], dialect: Dialect, options: &ReadOptions) -> Result<()> {
        let sites = &mut self.sites;
        sites.reset(&options.atoms, options.all_models);
        if !matches!(dialect, Dialect::BinaryCif) {
            check_no_zeros(bytes)?;
        }
        match dialect {
            Dialect::Pdb => pdb::read(bytes, sites)?,
            Dialect::Mmcif => cif::text::read(bytes, sites, &mut self.fields)?,
            Dialect::BinaryCif => cif::binary::read(bytes, sites)?,
        }
        sites.finish();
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
