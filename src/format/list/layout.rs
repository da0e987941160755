//! Which column of a distance list holds what.

use super::cells::Separator;
use super::header::{self, end_columns, length_columns};
use crate::format::text::{Fields, Line, Lines, parse_label, parse_number, trim};

/// The rows of titles and notes that may come before the first edge.
const MOST_TITLE_ROWS: usize = 100;
/// The rows on which a layout is tried.
const SAMPLE_ROWS: usize = 8;

const SEPARATORS: [Separator; 5] = [
    Separator::Blanks,
    Separator::Byte(b'\t'),
    Separator::Byte(b';'),
    Separator::Byte(b','),
    Separator::Byte(b'|'),
];

#[derive(Clone, Debug)]
pub struct Layout {
    pub separator: Separator,
    pub columns: usize,
    /// How many of the last columns may be empty, since a header shows them to be of no use.
    pub optional: usize,
    pub ends: [usize; 2],
    /// The lower and upper bound; the same column for an exact length.
    pub bounds: [usize; 2],
    /// For each end, the columns of its atom name, residue name and residue number.
    pub atoms: [[Option<usize>; 3]; 2],
}

impl Layout {
    /// Finds the layout, and the lines from the first row on.
    pub fn detect(text: &[u8]) -> Option<(Self, Lines<'_>)> {
        let (mut lines, mut cells) = (Lines::new(text), Fields::default());
        // Each row above, with the lines from it on.
        let mut above: Vec<(Line, Lines)> = Vec::new();
        while above.len() <= MOST_TITLE_ROWS {
            let from_here = lines.clone();
            let line = lines.next()?.ok()?;
            if SEPARATORS.iter().any(|separator| separator.count(line, &mut cells) == 0) {
                continue;
            }
            // A row of units may lie between the names and the numbers.
            let headers: Vec<_> = above.iter().rev().take(2).map(|row| row.0).collect();
            if headers.first().is_some_and(|&last| {
                header::is_our_output(&header::names(Separator::Byte(b','), last, &mut cells))
            }) {
                return None;
            }
            let layout = SEPARATORS.iter().find_map(|&separator| {
                Self::of_row(separator, line, &headers, &mut cells)
                    .filter(|layout| layout.fits_most(from_here.clone(), &mut cells))
            });
            let Some(layout) = layout else {
                above.push((line, from_here));
                continue;
            };
            // Rows of numbers above are broken edges, not titles.
            let run =
                above.iter().rev().take_while(|row| is_mostly_numbers(row.0, &mut cells)).count();
            let first = above
                .iter()
                .position(|row| starts_as_edge(row.0))
                .unwrap_or(above.len())
                .min(above.len() - run);
            return Some((layout, above.get(first).map_or(from_here, |row| row.1.clone())));
        }
        None
    }

    /// `headers` are the rows above, nearest first.
    fn of_row(
        separator: Separator,
        row: Line,
        headers: &[Line],
        cells: &mut Fields,
    ) -> Option<Self> {
        let columns = separator.count(row, cells);
        let mut index = 0;
        let named = headers.iter().find_map(|&header| {
            let mut names = header::names(separator, header, cells);
            if names.len() + 1 == columns && header::has_index(header, row) {
                names.insert(0, String::new());
                index = 1;
            }
            // Between blanks, a name of several words leaves the columns unknown.
            Self::from_names(separator, &names)
                .filter(|_| separator != Separator::Blanks || names.len() == columns)
        });
        let by_width =
            Self::from_width(separator, columns - index).map(|layout| layout.after(index));
        let by_width = by_width.filter(|layout| layout.fits(row, cells));
        match named {
            // If the row does not fit its header, reading it says so.
            Some(named) => (by_width.is_some() || named.fits(row, cells)).then_some(named),
            None => by_width,
        }
    }

    /// The same layout, after some more columns.
    fn after(self, more: usize) -> Self {
        let atoms = self.atoms.map(|end| end.map(|column| Some(column? + more)));
        let [ends, bounds] = [self.ends, self.bounds].map(|pair| pair.map(|column| column + more));
        Self { atoms, ..Self::plain(self.separator, self.columns + more, ends, bounds) }
    }

    /// The columns up to the last one that holds an end or a bound.
    pub fn numeric_width(&self) -> usize {
        self.ends.into_iter().chain(self.bounds).fold(0, usize::max) + 1
    }

    /// Whether a row may have this many cells. Splitting drops empty ones at either end.
    pub fn admits(&self, row: Line, cells: usize) -> bool {
        cells == self.columns
            || (self.columns - self.optional..self.columns).contains(&cells)
                && row.text.first().is_some_and(u8::is_ascii_digit)
    }

    pub fn plain(
        separator: Separator,
        columns: usize,
        ends: [usize; 2],
        bounds: [usize; 2],
    ) -> Self {
        Self { separator, columns, optional: 0, ends, bounds, atoms: Default::default() }
    }

    fn from_width(separator: Separator, columns: usize) -> Option<Self> {
        let (bounds, atoms) = match columns {
            3 => ([2, 2], Default::default()),
            4 => ([2, 3], Default::default()),
            8 => ([2, 3], [[Some(4), Some(6), None], [Some(5), Some(7), None]]),
            10 => ([4, 5], [[Some(6), Some(8), Some(2)], [Some(7), Some(9), Some(3)]]),
            _ => return None,
        };
        Some(Self { atoms, ..Self::plain(separator, columns, [0, 1], bounds) })
    }

    /// A header that names both ends and the length overrides the usual order of the columns.
    fn from_names(separator: Separator, names: &[String]) -> Option<Self> {
        let (ends, bounds) = (end_columns(names)?, length_columns(names)?);
        let columns = names.len();
        let usual = Self::from_width(separator, columns)
            .filter(|usual| (usual.ends, usual.bounds) == (ends, bounds));
        let named = Self::plain(separator, columns, ends, bounds);
        let optional =
            if separator == Separator::Blanks { 0 } else { columns - named.numeric_width() };
        Some(usual.unwrap_or(Self { optional, ..named }))
    }

    fn fits(&self, row: Line, cells: &mut Fields) -> bool {
        self.admits(row, self.separator.count(row, cells))
            && self.ends.iter().all(|&column| parse_label(cells.get(row.text, column)).is_some())
            && self.bounds.iter().all(|&column| parse_number(cells.get(row.text, column)).is_some())
    }

    /// Tells a list with a broken row from some other text with a row of numbers in it.
    fn fits_most(&self, lines: Lines, cells: &mut Fields) -> bool {
        let (mut fitting, mut others) = (0, 0);
        for line in lines.flatten() {
            if fitting + others == SAMPLE_ROWS {
                break;
            }
            let is_row = self.separator.count(line, cells) > 0;
            let has_ends = cells.len() >= 2
                && (0..2).all(|column| parse_label(cells.get(line.text, column)).is_some());
            let fits = has_ends || self.fits(line, cells);
            (fitting, others) =
                (fitting + usize::from(fits), others + usize::from(is_row && !fits));
        }
        fitting >= others
    }
}

/// Whether it starts with a digit and, unlike a title or a bare count, has several parts but no word.
fn starts_as_edge(row: Line) -> bool {
    let text = trim(row.text);
    text.first().is_some_and(u8::is_ascii_digit)
        && !text.iter().all(u8::is_ascii_alphanumeric)
        && !text.windows(3).any(|letters| letters.iter().all(u8::is_ascii_alphabetic))
}

fn is_mostly_numbers(row: Line, cells: &mut Fields) -> bool {
    SEPARATORS.iter().any(|separator| {
        let first_three = 0..separator.count(row, cells).min(3);
        first_three.filter(|&column| parse_number(cells.get(row.text, column)).is_some()).count()
            >= 2
    })
}

impl Separator {
    fn count(self, line: Line, cells: &mut Fields) -> usize {
        self.split(line, cells);
        cells.len()
    }
}
