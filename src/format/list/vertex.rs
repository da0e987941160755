//! What may stand at an end of an edge, and the labels that names go by while a list is read.

use std::ops::Range;

use hashbrown::HashMap;

use crate::error::{Error, error};
use crate::format::text::{is_comment, parse_label, parse_number, quoted};

/// How R, pandas, Julia, SQL and the like write a missing value. NaN is a number.
const MISSING: [&str; 11] =
    ["", "NA", "N/A", "n/a", "<NA>", "NaT", "None", "NULL", "null", "missing", r"\N"];
/// Above any label that is likely. One that falls here all the same is taken as a name.
pub const NAME_LABELS: Range<i64> = 0x7fff_fff0 << 32..0x7fff_fff1 << 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Vertex<'a> {
    Number(i64),
    Name(&'a [u8]),
}

impl<'a> Vertex<'a> {
    #[inline(always)]
    pub fn parse(cell: &'a [u8]) -> Option<Self> {
        let label = cell
            .first()
            .filter(|first| !first.is_ascii_alphabetic())
            .and_then(|_| parse_label(cell));
        match label {
            Some(number) if !NAME_LABELS.contains(&number) => Some(Self::Number(number)),
            Some(_) => Some(Self::Name(cell)),
            // Among blanks, `5,` is a number with a decimal comma, and `A,` must read alike.
            None => Some(cell.strip_suffix(b",").unwrap_or(cell))
                .filter(|it| is_name(it))
                .map(Self::Name),
        }
    }

    pub fn name(self) -> Option<&'a [u8]> {
        if let Self::Name(name) = self { Some(name) } else { None }
    }
}

/// What starts as a comment would hide its row, and a separator at an end would make two names of one.
fn is_name(cell: &[u8]) -> bool {
    cell.iter().any(|&byte| is_word_byte(byte))
        && !is_value(cell)
        && !is_comment(cell)
        && !matches!(cell, [b',' | b';' | b'|', ..] | [.., b',' | b';' | b'|'])
}

/// A letter or a digit, in any script.
#[inline(always)]
pub fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || !byte.is_ascii()
}

/// Whether `cell` is a number, or stands for one that is missing.
pub fn is_value(cell: &[u8]) -> bool {
    is_missing(cell) || parse_number(cell).is_some()
}

/// A spreadsheet's errors, such as `#N/A`, are the cells that start with that mark.
pub fn is_missing(cell: &[u8]) -> bool {
    MISSING.iter().any(|missing| cell == missing.as_bytes())
        || cell.starts_with(b"#")
        || cell.eq_ignore_ascii_case(b"nan")
}

#[cold]
pub fn no_vertex(cell: &[u8], allows_names: bool) -> Error {
    let fault = match () {
        _ if is_missing(cell) => "a missing value",
        _ if allows_names => "not a whole number or a name",
        _ => "not a whole number",
    };
    error!(Invalid, "the label {} is {fault}", quoted(cell))
}

/// The names in a list. Their labels are in [`NAME_LABELS`], in the order in which they came.
#[derive(Default)]
pub struct Names {
    places: HashMap<Vec<u8>, u32>,
    /// For each name: the line that has it, unless several ends do.
    only_lines: Vec<Option<usize>>,
    /// How many ends are names.
    pub uses: usize,
}

impl Names {
    pub fn clear(&mut self) {
        self.places.clear();
        self.only_lines.clear();
        self.uses = 0;
    }

    pub fn is_empty(&self) -> bool {
        self.places.is_empty()
    }

    pub fn contains(&self, name: &[u8]) -> bool {
        self.places.contains_key(name)
    }

    /// The label of an end on `line`.
    pub fn label(&mut self, name: &[u8], line: usize) -> i64 {
        let next = self.only_lines.len() as u32;
        let place = *self.places.entry_ref(name).or_insert(next);
        match self.only_lines.get_mut(place as usize) {
            Some(only_line) => *only_line = None,
            None => self.only_lines.push(Some(line)),
        }
        self.uses += 1;
        NAME_LABELS.start + i64::from(place)
    }

    /// In the order of their labels.
    pub fn in_order(&self) -> Vec<&[u8]> {
        let mut names = vec![&[][..]; self.places.len()];
        self.places.iter().for_each(|(name, &place)| names[place as usize] = name);
        names
    }

    /// The place and the line of each name that only one end has.
    pub fn lone(&self) -> impl Iterator<Item = (usize, usize)> {
        self.only_lines.iter().enumerate().filter_map(|(place, line)| Some((place, (*line)?)))
    }
}
