//! The columns that a user chooses, from a command's own and those that say where an instance is from.

use std::ops::Range;

use super::error::{RunResult, refuse};
use crate::format::csv::{push_format, push_text};
use crate::format::origin::Origin;
use crate::instance::Fragment;

const SOURCE_COLUMNS: [&str; 6] = ["file", "model", "chain", "first", "last", "cutoff"];

pub struct Columns {
    /// With its line ending.
    pub header: String,
    /// Places among the command's own and then the source's; `None` for the command's own as they are.
    chosen: Option<Vec<usize>>,
}

impl Columns {
    /// `own` is the command's header.
    pub fn new(own: &str, wanted: &[String]) -> RunResult<Self> {
        let Some(first) = wanted.first() else {
            return Ok(Self { header: own.into(), chosen: None });
        };
        let names = Vec::from_iter(own.trim_end().split(',').chain(SOURCE_COLUMNS));
        let usual = if first.starts_with('+') { names.len() - SOURCE_COLUMNS.len() } else { 0 };
        let mut chosen = Vec::from_iter(0..usual);
        for name in wanted.iter().map(|name| name.trim_start_matches('+').trim()) {
            match names.iter().position(|own| *own == name) {
                Some(place) if chosen.contains(&place) => refuse!("the column {name} comes twice"),
                Some(place) => chosen.push(place),
                None => refuse!("there is no column {name:?}; choose among {}", names.join(", ")),
            }
        }
        let header = Vec::from_iter(chosen.iter().map(|&place| names[place])).join(",") + "\n";
        Ok(Self { header, chosen: Some(chosen) })
    }

    pub fn are_chosen(&self) -> bool {
        self.chosen.is_some()
    }

    /// The cells of the source, each after a comma; nothing unless columns are chosen.
    pub fn source(&self, origin: &Origin, fragment: Option<&Fragment>) -> Vec<u8> {
        let mut cells = Vec::new();
        if !self.are_chosen() {
            return cells;
        }
        cells.push(b',');
        push_text(&mut cells, &origin.name);
        let Some(Fragment { model, chain, ends, cutoff, .. }) = fragment else {
            cells.extend([b','; SOURCE_COLUMNS.len() - 1]);
            return cells;
        };
        push_format(&mut cells, format_args!(",{model},"));
        push_text(&mut cells, chain);
        for end in ends {
            cells.push(b',');
            // A negative number is no formula.
            match end.parse::<i64>() {
                Ok(_) => cells.extend(end.bytes()),
                Err(_) => push_text(&mut cells, end),
            }
        }
        push_format(&mut cells, format_args!(",{cutoff}"));
        cells
    }

    /// Rewrites the last of the `rows`, which is whole and begins at `start`, in the chosen columns.
    pub fn choose(&self, rows: &mut Vec<u8>, start: usize, source: &[u8]) {
        let Some(chosen) = &self.chosen else { return };
        rows.pop();
        rows.extend_from_slice(source);
        let cells = cells(rows, start);
        let end = rows.len();
        for &place in chosen {
            rows.extend_from_within(cells[place].clone());
            rows.push(b',');
        }
        rows.pop();
        // Readers pass over an empty line.
        if rows.len() == end {
            rows.extend(b"\"\"");
        }
        rows.push(b'\n');
        rows.drain(start..end);
    }
}

fn cells(text: &[u8], mut start: usize) -> Vec<Range<usize>> {
    let mut cells = Vec::with_capacity(24);
    let mut is_quoted = false;
    for (at, &byte) in text.iter().enumerate().skip(start) {
        is_quoted ^= byte == b'"';
        if byte == b',' && !is_quoted {
            cells.push(start..at);
            start = at + 1;
        }
    }
    cells.push(start..text.len());
    cells
}
