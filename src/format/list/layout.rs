//! Which column of a distance list holds what.

use super::cells::Separator;
use crate::format::text::{Fields, Line, Lines, parse_label, parse_number, trim};

/// The rows of titles and notes that may come before the first edge.
const MOST_TITLE_ROWS: usize = 100;
/// The rows on which a layout is tried.
const SAMPLE_ROWS: usize = 8;

const SEPARATORS: [Separator; 4] =
    [Separator::Blanks, Separator::Byte(b';'), Separator::Byte(b','), Separator::Byte(b'|')];

#[derive(Clone, Debug)]
pub struct Layout {
    pub separator: Separator,
    pub columns: usize,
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
            let header = above.last().map(|row| row.0);
            let Some(layout) = SEPARATORS
                .iter()
                .find_map(|&separator| Self::of_row(separator, line, header, &mut cells))
            else {
                above.push((line, from_here));
                continue;
            };
            // Rows of numbers just above are broken edges, not titles.
            let broken = above.iter().rev().take_while(|row| is_mostly_numbers(row.0, &mut cells));
            let start = broken.last().map_or(from_here.clone(), |row| row.1.clone());
            return layout.fits_most(from_here, &mut cells).then_some((layout, start));
        }
        None
    }

    fn of_row(
        separator: Separator,
        row: Line,
        header: Option<Line>,
        cells: &mut Fields,
    ) -> Option<Self> {
        let columns = separator.count(row, cells);
        let mut names: Vec<String> = header.map_or(Vec::new(), |header| {
            let name = |cell: &[u8]| {
                cell.iter()
                    .filter(|b| b.is_ascii_alphanumeric())
                    .map(|b| char::from(b.to_ascii_lowercase()))
                    .collect()
            };
            (0..separator.count(header, cells))
                .map(|index| name(cells.get(header.text, index)))
                .collect()
        });
        // A table that ddgp wrote is all numbers too.
        if names.iter().any(|name| name == "log2count" || name == "solution") {
            return None;
        }
        // R and pandas head their index column with an empty cell, which splitting drops.
        let starts_empty =
            |header: Line| matches!(trim(header.text), [b',' | b';', ..] | [b'"', b'"', ..]);
        if names.len() + 1 == columns && header.is_some_and(starts_empty) {
            names.insert(0, String::new());
        }
        let by_width =
            Self::from_width(separator, columns).filter(|layout| layout.fits(row, cells));
        match Self::from_header(separator, &names) {
            // If the row does not fit its header, reading it says so.
            Some(named) => (by_width.is_some() || named.fits(row, cells)).then_some(named),
            None => by_width,
        }
    }

    pub fn plain(
        separator: Separator,
        columns: usize,
        ends: [usize; 2],
        bounds: [usize; 2],
    ) -> Self {
        Self { separator, columns, ends, bounds, atoms: Default::default() }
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
    fn from_header(separator: Separator, names: &[String]) -> Option<Self> {
        let find = |wanted: &str| names.iter().position(|name| name == wanted);
        let pair =
            |choices: &[[&str; 2]]| choices.iter().find_map(|[a, b]| Some([find(a)?, find(b)?]));
        let ends =
            pair(&[["i", "j"], ["u", "v"], ["id1", "id2"], ["source", "target"], ["from", "to"]])?;
        let exact =
            ["d", "duv", "dij", "dist", "distance", "length", "weight"].map(|name| [name; 2]);
        let bounds = pair(&[["lb", "ub"], ["lower", "upper"]]).or(pair(&exact))?;
        let columns = names.len();
        let usual = Self::from_width(separator, columns)
            .filter(|usual| (usual.ends, usual.bounds) == (ends, bounds));
        Some(usual.unwrap_or(Self::plain(separator, columns, ends, bounds)))
    }

    fn fits(&self, row: Line, cells: &mut Fields) -> bool {
        self.separator.count(row, cells) == self.columns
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
            let starts_as_edge = cells.len() >= 2
                && (0..2).all(|column| parse_label(cells.get(line.text, column)).is_some());
            let fits = starts_as_edge || self.fits(line, cells);
            (fitting, others) =
                (fitting + usize::from(fits), others + usize::from(is_row && !fits));
        }
        fitting >= others
    }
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
