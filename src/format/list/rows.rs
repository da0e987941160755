//! Collects the rows of a list, with their ends still as labels.

use hashbrown::HashMap;

use super::cells::{Separator, starts_with_word};
use super::decimal::parse_long_decimal;
use super::layout::Layout;
use super::narrow::NarrowLayout;
use super::pieces::Pieces;
use super::sizes::Listed;
use super::vertex::{Names, Vertex, no_vertex};
use crate::error::{Error, Result, bail, error};
use crate::format::lengths::Lengths;
use crate::format::plain::CellStarts;
use crate::format::text::{Fields, Line, Lines, name, parse_label, parse_number, quoted, trim};
use crate::instance::edges::EdgeList;
use crate::instance::{Atom, check_bounds, check_length};
use crate::simd::vectorized;

#[derive(Default)]
pub struct Rows {
    pub ends: Vec<[i64; 2]>,
    /// All of the rows but their ends.
    pub edges: EdgeList,
    /// The labels of rows that are no edges, such as a diagonal's. They are vertices all the same.
    pub bare_labels: Vec<i64>,
    /// Of the loops that have a length.
    pub longest_loop: Option<Loop>,
    pub atoms: HashMap<i64, Atom>,
    pub names: Names,
    pub allows_names: bool,
    pub ignores_lengths: bool,
    /// Whether a length of zero is no edge, as in a matrix.
    pub skips_zeros: bool,
    with_atoms: bool,
    cells: Fields,
}

#[derive(Clone, Copy)]
pub struct Loop {
    pub label: i64,
    pub length: f64,
    pub line: usize,
}

impl Rows {
    pub fn start(&mut self, ignores_lengths: bool, with_atoms: bool) {
        self.ends.clear();
        self.edges.clear();
        self.bare_labels.clear();
        self.atoms.clear();
        self.names.clear();
        self.longest_loop = None;
        self.allows_names = false;
        self.ignores_lengths = ignores_lengths;
        self.skips_zeros = false;
        self.with_atoms = with_atoms;
    }

    pub fn listed(&self) -> Listed<'_> {
        Listed { edges: &self.ends, diagonal: &self.bare_labels, has_names: !self.names.is_empty() }
    }

    /// Whether at least half of the ends are names.
    pub fn are_mostly_named(&self) -> bool {
        self.names.uses >= self.ends.len() + self.bare_labels.len()
    }

    /// Whether `line` has the first edge, and others follow.
    pub fn is_first_of_several(&self, line: usize) -> bool {
        matches!(self.edges.lines[..], [first, _, ..] if first as usize == line)
    }

    pub fn read_pieces(&mut self, layout: &Layout, pieces: Pieces) -> Result<()> {
        self.reserve_for(pieces.len());
        pieces.read(|lines| self.read_table(layout, lines))
    }

    /// Growing would copy the rows and touch twice the memory. Room that is not used costs nothing.
    fn reserve_for(&mut self, text_bytes: usize) {
        let rows = (text_bytes / 16).min(1 << 18);
        self.ends.reserve(rows);
        self.edges.lengths.reserve(rows);
        self.edges.lines.reserve(rows);
    }

    /// Returns the number of the last line.
    pub fn read_table(&mut self, layout: &Layout, mut lines: Lines) -> Result<usize> {
        let narrow = NarrowLayout::of(layout).filter(|_| !self.ignores_lengths);
        loop {
            if let Some(narrow) = narrow {
                vectorized!(self.read_narrow_rows(narrow, &mut lines));
            }
            vectorized!(self.read_plain_rows(layout, &mut lines));
            let Some(line) = lines.next().transpose()? else { return Ok(lines.passed()) };
            self.read_row(layout, line)?;
        }
    }

    pub fn read_row(&mut self, layout: &Layout, line: Line) -> Result<()> {
        let mut cells = std::mem::take(&mut self.cells);
        let pushed = match layout.separator.count(line, &mut cells) {
            0 => Ok(()),
            columns if layout.admits(line, columns) => self
                .push(layout, line.number, |column| cells.get(line.text, column))
                .map_err(|fault| in_row(fault, line)),
            columns => Err(error!(
                Invalid,
                "{} has the wrong number of columns: {columns}, not {}{}",
                quoted(line.text),
                layout.columns,
                comma_hint(layout, columns)
            )),
        };
        self.cells = cells;
        pushed.map_err(|error| error.at_line(line.number))
    }

    /// Reads up to the first row that is not narrow. Such a row has no sign and few digits, so its
    /// length is in range.
    #[inline(always)]
    fn read_narrow_rows(&mut self, layout: NarrowLayout, outer: &mut Lines) {
        let mut lines = outer.clone();
        while let Some(row) = layout.scan(lines.rest()) {
            let line = lines.pass(row.len);
            self.push_edge(row.ends, row.length.map(|length| [length; 2]), line);
        }
        *outer = lines;
    }

    /// Reads up to the first row that is not plain, or has a fault for the general rule to word.
    #[inline(always)]
    fn read_plain_rows(&mut self, layout: &Layout, outer: &mut Lines) {
        let wanted = if self.with_atoms { layout.columns } else { layout.numeric_width() };
        let shape = layout.separator.shape(layout.columns, wanted);
        let mut starts = CellStarts::default();
        let mut lines = outer.clone();
        while let Some(row) = shape.scan(lines.rest(), &mut starts).filter(starts_with_word) {
            let pushed = self.push(
                layout,
                lines.passed() + 1,
                #[inline(always)]
                |column| row.cell(column),
            );
            if pushed.is_err() {
                break;
            }
            lines.pass(row.len);
        }
        *outer = lines;
    }

    /// The label of an end on `line`.
    #[inline(always)]
    pub fn label(&mut self, cell: &[u8], line: usize) -> Result<i64> {
        match Vertex::parse(cell) {
            Some(Vertex::Number(label)) => Ok(label),
            Some(Vertex::Name(name)) if self.allows_names => Ok(self.names.label(name, line)),
            _ => parse_label(cell).ok_or_else(|| no_vertex(cell, self.allows_names)),
        }
    }

    #[inline(always)]
    pub fn push<'a>(
        &mut self,
        layout: &Layout,
        line: usize,
        cell: impl Fn(usize) -> &'a [u8],
    ) -> Result<()> {
        let ends =
            [self.label(cell(layout.ends[0]), line)?, self.label(cell(layout.ends[1]), line)?];
        let bounds = match layout.lengths {
            _ if self.ignores_lengths => None,
            Lengths::Exact(column) => Some([length_between(ends, number(cell(column))?)?; 2]),
            Lengths::Between(lower, upper) => Some(bounds(layout, cell(lower), cell(upper))?),
            lengths => lengths.bounds(|column| number(cell(column)).map(Some))?,
        };
        self.push_edge(ends, bounds, line);
        if self.with_atoms {
            for (label, columns) in
                ends.into_iter().zip(layout.atoms).filter(|(_, columns)| *columns != [None; 3])
            {
                let part = |index: usize| {
                    columns
                        .get(index)
                        .copied()
                        .flatten()
                        .map_or_else(Default::default, |c| name(cell(c)))
                };
                self.atoms
                    .entry(label)
                    .or_insert_with(|| Atom { parts: std::array::from_fn(part) });
            }
        }
        Ok(())
    }

    #[inline(always)]
    pub fn push_edge(&mut self, ends: [i64; 2], bounds: Option<[f64; 2]>, line: usize) {
        // A full matrix lists its diagonal.
        if ends[0] == ends[1] || self.skips_zeros && bounds.is_some_and(|[lower, _]| lower == 0.0) {
            return self.push_bare(ends[0], bounds.map_or(0.0, |[lower, _]| lower), line);
        }
        if let Some(bounds) = bounds {
            self.edges.set_bounds(self.ends.len(), bounds);
        }
        self.ends.push(ends);
        self.edges.lines.push(line.try_into().unwrap_or(u32::MAX));
    }

    fn push_bare(&mut self, label: i64, length: f64, line: usize) {
        self.bare_labels.push(label);
        if length > self.longest_loop.map_or(0.0, |longest| longest.length) {
            self.longest_loop = Some(Loop { label, length, line });
        }
    }
}

/// Ends the message of a `fault` in a row with that `line`.
pub fn in_row(fault: Error, line: Line) -> Error {
    error!(Invalid, "{fault}, in {}", quoted(trim(line.text)))
}

/// Rounding may leave a diagonal on either side of zero.
#[inline(always)]
pub fn length_between(ends: [i64; 2], value: f64) -> Result<f64> {
    check_length(if ends[0] == ends[1] { value.abs() } else { value })
}

#[inline(always)]
pub fn number(text: &[u8]) -> Result<f64> {
    if let Some(long) = parse_long_decimal(text) {
        return Ok(long);
    }
    parse_number(text).ok_or_else(|| error!(Invalid, "the length {} is not a number", quoted(text)))
}

/// With no call, for the widths of a number that is printed in full.
#[inline(always)]
fn are_equal(a: &[u8], b: &[u8]) -> bool {
    match a.len() {
        len @ 16..=32 if len == b.len() => a[..16] == b[..16] && a[len - 16..] == b[len - 16..],
        _ => a == b,
    }
}

#[inline(always)]
fn bounds(layout: &Layout, lower_text: &[u8], upper_text: &[u8]) -> Result<[f64; 2]> {
    let lower = check_length(number(lower_text)?)?;
    if are_equal(lower_text, upper_text) {
        return Ok([lower; 2]);
    }
    let upper = number(upper_text)?;
    if let Some(doubt) = &layout.doubt {
        bail!(Invalid, "{} and {} differ, and {doubt}", quoted(lower_text), quoted(upper_text));
    }
    check_bounds([lower, upper])
}

/// For a row of so many `columns`.
fn comma_hint(layout: &Layout, columns: usize) -> &'static str {
    let is_likely = layout.columns <= 4 && columns > layout.columns || layout.doubt.is_some();
    match layout.separator {
        Separator::Byte(b',') if is_likely && layout.lengths != Lengths::Absent => {
            "; if the file has decimal commas, separate its columns with semicolons"
        }
        _ => "",
    }
}
