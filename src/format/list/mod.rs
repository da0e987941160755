//! Lists of edges, with lengths or without: one edge a row, in any of the published layouts.

mod ampl;
mod attributed;
mod build;
mod cells;
mod decimal;
mod header;
mod layout;
mod market;
pub mod mdf;
mod narrow;
pub mod restraints;
mod rows;
mod sizes;
mod stray;
mod table;
pub mod write;

use std::path::{Path, PathBuf};

use super::map::Document;
use super::options::ReadOptions;
use super::origin::Origin;
use super::source::Source;
use super::structure;
use super::text::Lines;
use crate::error::{Result, error};
use crate::instance::Graph;
use build::{Declared, build};
use rows::Rows;
use sizes::Meaning;
use table::Table;

/// A piece of a long list stays in the cache.
const PIECE_BYTES: usize = 1 << 15;
/// More rows than any dialect is told by.
const TELLING_ROWS: usize = 100;

/// A text that has been recognized as a list.
pub enum Dialect<'a> {
    Table(Box<Table<'a>>),
    Ampl,
    Control,
    Market,
    Attributed,
}

impl<'a> Dialect<'a> {
    /// Fails, with the reason, for any other text. One that `may_be_stray` must plainly be a list.
    pub fn detect(text: &'a [u8], may_be_stray: bool) -> Result<Self> {
        Ok(match () {
            _ if market::is_market(text) => Self::Market,
            _ if ampl::is_ampl(text) => Self::Ampl,
            _ if mdf::is_control_file(text) => Self::Control,
            _ if attributed::is_attributed(text) => Self::Attributed,
            _ => {
                let table = Table::detect(text).ok_or_else(|| {
                    Lines::new(text).find_map(Result::err).unwrap_or_else(|| {
                        error!(
                            Unreadable,
                            "is not JSON, a PDB or mmCIF structure, graph6, Matrix Market, or a list of edges with whole numbers for ends"
                        )
                    })
                })?;
                if may_be_stray {
                    stray::check_is_list(&table, true)?;
                }
                Self::Table(table.into())
            }
        })
    }
}

/// One list to read, and where it goes.
pub struct Request<'a> {
    pub path: &'a Path,
    pub options: &'a ReadOptions,
    pub with_atoms: bool,
    pub graph: &'a mut Graph,
}

#[derive(Default)]
pub struct ListReader {
    rows: Rows,
    piece: Vec<u8>,
}

impl ListReader {
    /// [`Self::read`] for a plain table, with no copy of all its text: touching that much fresh
    /// memory would cost as much as parsing it. `None` leaves any other text, and every fault, to
    /// that method.
    pub fn read_in_pieces(
        &mut self,
        mut document: Document,
        may_be_stray: bool,
        Request { options, with_atoms, graph, .. }: Request,
    ) -> Option<()> {
        let (Self { rows, piece }, len) = (self, document.len());
        let is_intact = |text: &&[u8]| memchr::memchr(0, text).is_none();
        let head = document.take_lines(PIECE_BYTES, piece).filter(is_intact)?;
        if structure::Dialect::detect(head).is_some() {
            return None;
        }
        let Ok(Dialect::Table(table)) = Dialect::detect(head, false) else { return None };
        if table.sizes.is_some() || may_be_stray && stray::check_is_list(&table, false).is_err() {
            return None;
        }
        let layout = table.layout.ok().filter(|layout| layout.doubt.is_none())?;
        rows.start(options.add_chain, with_atoms);
        rows.reserve_for(len);
        let mut lines = rows.read_table(&layout, table.rows).ok()?;
        if rows.ends.len() < TELLING_ROWS {
            return None;
        }
        while document.len() > 0 {
            let text = document.take_lines(PIECE_BYTES, piece).filter(is_intact)?;
            lines = rows.read_table(&layout, Lines::after(lines, text)).ok()?;
        }
        build(rows, Declared::default(), options, graph).ok()
    }

    /// Fills the empty graph. Returns the file that the list is in, if the text only names that.
    pub fn read(
        &mut self,
        text: &[u8],
        dialect: Dialect,
        Request { path, options, with_atoms, graph }: Request,
    ) -> Result<Option<PathBuf>> {
        let rows = &mut self.rows;
        rows.start(options.add_chain, with_atoms);
        let declared = match dialect {
            Dialect::Table(table) => read_table(*table, options.k, rows)?,
            Dialect::Ampl => ampl::read(text, rows)?,
            Dialect::Market => market::read(text, rows)?,
            Dialect::Attributed => attributed::read(text, rows).map(|()| Declared::default())?,
            Dialect::Control => {
                let control = mdf::Control::parse(text)?;
                let file = control.locate(path)?;
                let mut read = || {
                    let text =
                        Source::open(&Origin::new(&file).into())?.into_document(true)?.into_bytes();
                    rows.reserve_for(text.len());
                    rows.read_table(&control.layout, Lines::new(&text))?;
                    build(rows, Declared::default(), options, graph)
                };
                read().map_err(|error| error.in_input(file.display()))?;
                return Ok(Some(file));
            }
        };
        build(rows, declared, options, graph).map(|()| None)
    }
}

fn read_table(table: Table, k: usize, rows: &mut Rows) -> Result<Declared> {
    let (layout, mut declared) = (table.layout?, Declared::default());
    rows.reserve_for(table.rows.rest().len());
    rows.read_table(&layout, table.rows)?;
    if let Some(sizes) = table.sizes {
        match sizes.meaning(&rows.listed(), k)? {
            Meaning::Vertices(n) => declared.n = Some(n),
            Meaning::Row => rows.read_row(&layout, sizes.line)?,
            Meaning::Nothing => {}
        }
    }
    Ok(declared)
}
