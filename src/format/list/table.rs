//! Finds the table in a text: its first row, its layout, and the header and sizes above it.
//!
//! The first row is the first line that fits a layout which most of the next lines fit too.

use super::cells::{SEPARATORS, Separator};
use super::header::{self, TableHeader};
use super::layout::Layout;
use super::preamble::is_mostly_numbers;
use super::sizes::SizeLine;
use super::vertex::{Vertex, is_missing};
use crate::error::{Result, error};
use crate::format::lengths::Lengths;
use crate::format::text::{Fields, Line, Lines, is_comment, parse_label, quoted, trim};

/// The rows of titles and notes that may come before the first edge.
pub const MOST_TITLE_ROWS: usize = 100;
/// The rows on which a layout is tried.
const SAMPLE_ROWS: usize = 8;
/// A name may have blanks in it, and a length a comma.
const SEPARATORS_OF_NAMES: [Separator; 5] = [
    Separator::Byte(b'\t'),
    Separator::Byte(b'|'),
    Separator::Blanks,
    Separator::Byte(b';'),
    Separator::Byte(b','),
];

pub struct Table<'a> {
    /// An error if the header leaves it unclear.
    pub layout: Result<Layout>,
    /// The nearest row that may name the columns.
    pub header: Option<TableHeader>,
    pub sizes: Option<SizeLine<'a>>,
    /// The other lines above the rows, but for comments.
    pub above: Vec<Line<'a>>,
    pub first: Line<'a>,
    /// Whether an end of that row is a name.
    pub is_named: bool,
    /// The lines from the first row on, or from the next if that may be the sizes.
    pub rows: Lines<'a>,
}

/// A line that may be the first row, and what is above it.
struct Candidate<'a, 'w> {
    line: Line<'a>,
    /// The lines from it on.
    onwards: Lines<'a>,
    /// The lines above that have words, and so may be the header.
    worded: &'w [Line<'a>],
    /// The words of the comment just above it.
    comment: Option<Line<'a>>,
}

impl<'a> Table<'a> {
    pub fn detect(text: &'a [u8]) -> Option<Self> {
        let mut lines = Lines::new(text);
        let cells = &mut Fields::default();
        let mut above = Vec::new();
        let mut worded = Vec::new();
        let mut comment = None;
        while above.len() <= MOST_TITLE_ROWS {
            let onwards = lines.clone();
            let line = lines.next()?.ok()?;
            if SEPARATORS.iter().any(|separator| separator.count(line, cells) == 0) {
                comment = uncommented(line).or(comment);
                continue;
            }
            if above.last().is_some_and(|&last| header::is_our_output(last, cells)) {
                return None;
            }
            let candidate = Candidate { line, onwards, worded: &worded, comment: comment.take() };
            if let Some(table) = candidate.numbered(cells).or_else(|| candidate.named(cells)) {
                return Some(Self { above, ..table }.with_sizes(cells));
            }
            above.push(line);
            worded.extend(may_be_header(line, cells).then_some(line));
        }
        None
    }

    /// The sizes stand just above the rows or their header, or in place of the first row.
    fn with_sizes(mut self, cells: &mut Fields) -> Self {
        let header = self.header.as_ref().filter(|header| !header.may_be_title());
        let header_row =
            header.and_then(|it| self.above.iter().position(|row| row.number == it.line));
        for end in [Some(self.above.len()), header_row].into_iter().flatten() {
            if let Some((sizes, start)) = SizeLine::ending(&self.above[..end], cells) {
                self.above.drain(start..end);
                return Self { sizes: Some(sizes), ..self };
            }
        }
        if let (None, Ok(layout)) = (header_row, &self.layout) {
            self.sizes = SizeLine::in_place_of_row(self.first, layout, cells);
        }
        if self.sizes.is_some() {
            self.rows.next();
        }
        self
    }
}

impl<'a> Candidate<'a, '_> {
    /// The table that it starts as a row of two labels.
    fn numbered(&self, cells: &mut Fields) -> Option<Table<'a>> {
        let names = self.header_with_ends(cells);
        let is_sizes_above_header = SizeLine::ending(&[self.line], cells).is_some()
            && self.below().next().is_some_and(|next| header::is_header(next, cells));
        let separators = match names {
            _ if is_sizes_above_header => &[],
            Some(names) if has_empty_tabs(names, self.line, cells) => &SEPARATORS[1..],
            _ => &SEPARATORS[..],
        };
        separators.iter().find_map(|&separator| {
            let columns = separator.count(self.line, cells);
            (0..columns).find(|&at| parse_label(cells.get(self.line.text, at)).is_some())?;
            self.table(separator, cells).filter(|table| !table.is_named)
        })
    }

    /// The table that it starts as a row with a name.
    fn named(&self, cells: &mut Fields) -> Option<Table<'a>> {
        let table = SEPARATORS_OF_NAMES.iter().find_map(|&separator| {
            let table = self.table(separator, cells).filter(|table| table.is_named)?;
            self.is_likely_row(&table, cells).then_some(table)
        })?;
        // Until a header has come, this may be one, or a title above one. The preamble decides.
        let is_before_rows =
            !self.worded.iter().any(|&line| header::stem_of_ends(line, cells).is_some())
                && (header::stem_of_ends(self.line, cells).is_some()
                    || self.below().take(SAMPLE_ROWS).any(|line| header::is_header(line, cells)));
        (!is_before_rows).then_some(table)
    }

    /// Much else has the shape of a row with names.
    fn is_likely_row(&self, table: &Table, cells: &mut Fields) -> bool {
        let Ok(layout) = &table.layout else { return true };
        let names = layout.names_of(self.line, cells);
        let has_comma = |at| cells.get(self.line.text, at).iter().any(|byte| b",;".contains(byte));
        if layout.separator == Separator::Blanks
            && names != [None; 2]
            && layout.ends.into_iter().any(has_comma)
        {
            return false;
        }
        if table.header.as_ref().is_some_and(|header| header.ends.is_some()) {
            return true;
        }
        // Two words alone are more often a title, unless the next row has names like them.
        let has_number = layout.lengths != Lengths::Absent || names.contains(&None);
        let next = self.below().take(SAMPLE_ROWS).find(|&line| layout.fits(line, cells));
        let next = next.map_or([None; 2], |next| layout.names_of(next, cells));
        let has_blank =
            |names: [Option<&[u8]>; 2]| names.iter().flatten().any(|it| it.contains(&b' '));
        let is_like_next = next != [None; 2] && (has_blank(next) || !has_blank(names));
        let [fitting, others] =
            self.tally(layout.separator, cells, |line, cells| layout.fits(line, cells));
        fitting >= others && (has_number || is_like_next)
    }

    fn table(&self, separator: Separator, cells: &mut Fields) -> Option<Table<'a>> {
        let row = self.line;
        let columns = Some(separator.count(row, cells)).filter(|&columns| columns >= 2)?;
        let header = self.header(separator, cells);
        let index = header.as_ref().map_or(0, |header| header.index);
        let pairs = Layout::from_width(separator, 2 + index, index)?;
        let usual = Layout::from_width(separator, columns, index).filter(|usual| {
            // A line of sizes may stand above wider rows, or above pairs.
            usual.fits(row, cells) && {
                let [fitting, others] =
                    self.tally(separator, cells, |line, cells| pairs.fits(line, cells));
                (columns == pairs.columns) == (fitting > others)
            }
        });
        let bare = |ends| Layout::plain(separator, columns, ends, Lengths::Absent);
        let has_ends = |ends, cells: &mut Fields| {
            bare(ends).numeric_width() <= columns && bare(ends).fits(row, cells)
        };
        let (layout, ends) = match header.as_ref().filter(|header| !header.may_be_title()) {
            None => (Ok(self.doubting(usual?, header.is_some(), cells)), pairs.ends),
            Some(header) => {
                let ends = header.ends.unwrap_or(pairs.ends);
                // If the row does not fit its header, reading it says so.
                let is_row = |named: &Layout| {
                    usual.is_some()
                        || named.fits(row, cells)
                        || separator != Separator::Blanks
                            && named.columns == columns
                            && header.ends.is_some()
                            && has_ends(ends, cells)
                            && ends.iter().any(|&at| parse_label(cells.get(row.text, at)).is_some())
                };
                match header.layout() {
                    Ok(named) => (Ok(named.filter(is_row)?), ends),
                    Err(unclear) => {
                        (has_ends(ends, cells).then(|| Err(unclear.at_line(header.line)))?, ends)
                    }
                }
            }
        };
        let bare = bare(ends);
        self.looks_like_rows(layout.as_ref().unwrap_or(&bare), cells).then_some(())?;
        separator.split(row, cells);
        let is_name = |&at: &usize| {
            at < columns && Vertex::parse(cells.get(row.text, at)).and_then(Vertex::name).is_some()
        };
        let is_named = ends.iter().any(is_name);
        let rows = self.onwards.clone();
        Some(Table { layout, header, sizes: None, above: Vec::new(), first: row, is_named, rows })
    }

    /// A row of units may lie between the names and the numbers. NumPy puts the names in a comment.
    fn header(&self, separator: Separator, cells: &mut Fields) -> Option<TableHeader> {
        let mut header = |line| TableHeader::new(separator, line, self.line, cells);
        let nearest = self.worded.iter().rev().take(2);
        let mut headers = Vec::from_iter(nearest.filter_map(|&line| header(line)));
        headers.extend(self.comment.and_then(header).filter(TableHeader::holds_in_comment));
        let rank = |header: &TableHeader| (header.ends.is_none(), !header.mentions_length());
        headers.into_iter().min_by_key(rank)
    }

    /// The last line with words, if it names the ends.
    fn header_with_ends(&self, cells: &mut Fields) -> Option<Line<'a>> {
        self.worded.last().copied().filter(|&line| header::is_header(line, cells))
    }

    /// Under names that do not match the columns, the last two of four may be anything.
    fn doubting(&self, layout: Layout, has_header: bool, cells: &mut Fields) -> Layout {
        let names = self.header_with_ends(cells).filter(|_| !has_header && layout.columns == 4);
        let doubt = names.map(|names| {
            let header = quoted(names.text);
            error!(Invalid, "the header {header} does not have one name for each of the 4 columns")
        });
        Layout { doubt, ..layout }
    }

    /// The lines after it, but for comments and empty ones.
    fn below(&self) -> impl Iterator<Item = Line<'a>> {
        let is_row = |line: &Line| !trim(line.text).is_empty() && !is_comment(trim(line.text));
        self.onwards.clone().flatten().skip(1).filter(is_row)
    }

    /// Of the first rows, how many pass `test` and how many do not. It sees each one's cells.
    fn tally(
        &self,
        separator: Separator,
        cells: &mut Fields,
        test: impl Fn(Line, &mut Fields) -> bool,
    ) -> [usize; 2] {
        let lines = self.onwards.clone().flatten();
        let verdicts = lines.filter_map(|line| match separator.count(line, cells) {
            0 => None,
            _ => Some(test(line, cells)),
        });
        verdicts.take(SAMPLE_ROWS).fold([0; 2], |[passed, failed], passes| {
            [passed + usize::from(passes), failed + usize::from(!passes)]
        })
    }

    /// Tells a list with a broken row from some other text with a row of numbers in it.
    fn looks_like_rows(&self, layout: &Layout, cells: &mut Fields) -> bool {
        let [fitting, others] = self.tally(layout.separator, cells, |line, cells| {
            cells.len() >= 2 && (0..2).all(|at| parse_label(cells.get(line.text, at)).is_some())
                || layout.fits(line, cells)
        });
        fitting >= others
    }
}

/// A broken row is no header.
fn may_be_header(line: Line, cells: &mut Fields) -> bool {
    let lacks_end = |separator: &Separator| {
        let mut ends = 0..separator.count(line, cells).min(2);
        ends.any(|at| matches!(cells.get(line.text, at), cell @ [_, ..] if is_missing(cell)))
    };
    !SEPARATORS.iter().any(lacks_end) && !is_mostly_numbers(line, cells)
}

/// Whether tabs mark empty cells in `row`, which splitting at blanks would close up.
fn has_empty_tabs(header: Line, row: Line, cells: &mut Fields) -> bool {
    let [names, columns] = [header, row].map(|line| Separator::Byte(b'\t').count(line, cells));
    columns <= names && (0..columns).any(|at| cells.get(row.text, at).is_empty())
}

/// What follows the mark, if `line` is a comment with some words.
fn uncommented(line: Line) -> Option<Line> {
    let start = line.text.iter().position(u8::is_ascii_alphabetic)?;
    is_comment(trim(line.text)).then(|| line.part(start, line.text.len()))
}
