//! Distance lists: one edge a row, in any of the published layouts.

mod ampl;
mod cells;
mod header;
mod layout;
pub mod mdf;
mod plain;
mod rows;
pub mod write;

use std::path::Path;

use super::ReadOptions;
use super::source::Source;
use super::text::Lines;
use crate::error::Result;
use crate::instance::Instance;
use crate::instance::graph::Graph;
use layout::Layout;
use rows::Rows;

/// A text that has been recognized as a list.
pub enum Dialect<'a> {
    /// With the lines from its first row on.
    Table(Layout, Lines<'a>),
    Ampl,
    Control,
}

impl<'a> Dialect<'a> {
    pub fn detect(text: &'a [u8]) -> Option<Self> {
        if ampl::is_ampl(text) {
            Some(Self::Ampl)
        } else if mdf::is_control_file(text) {
            Some(Self::Control)
        } else {
            Layout::detect(text).map(|(layout, rows)| Self::Table(layout, rows))
        }
    }
}

/// One list to read, and where it goes.
pub struct Request<'a> {
    pub path: &'a Path,
    pub options: &'a ReadOptions,
    pub with_atoms: bool,
    pub graph: &'a mut Graph,
    pub instance: &'a mut Instance,
}

#[derive(Default)]
pub struct ListReader {
    rows: Rows,
}

impl ListReader {
    pub fn read(&mut self, text: &[u8], dialect: Dialect, request: Request) -> Result<()> {
        let (rows, k) = (&mut self.rows, request.options.k);
        rows.start(&request);
        match dialect {
            Dialect::Table(layout, lines) => {
                rows.read_table(&layout, lines).and_then(|()| rows.build(k, request))
            }
            Dialect::Ampl => {
                let stated = ampl::read(text, rows)?;
                rows.build(stated.unwrap_or(k), request)
            }
            Dialect::Control => {
                let control = mdf::Control::parse(text)?;
                let file = control.locate(request.path)?;
                let read = || {
                    let text = Source::open(&file)?.into_text()?;
                    rows.read_table(&control.layout, Lines::new(&text))?;
                    rows.build(k, request)
                };
                read().map_err(|error| error.at(file.display()))
            }
        }
    }
}
