//! Finds the table in a text: its first row, its layout, and the header and sizes above it.

use super::cells::{SEPARATORS, Separator};
use super::header::{self, TableHeader};
use super::layout::Layout;
use super::sizes::SizeLine;
use crate::error::{Result, error};
use crate::format::lengths::Lengths;
use crate::format::text::{
    Fields, Line, Lines, is_comment, parse_label, parse_number, quoted, trim,
};

/// The rows of titles and notes that may come before the first edge.
const MOST_TITLE_ROWS: usize = 100;
/// The rows on which a layout is tried.
const SAMPLE_ROWS: usize = 8;

pub struct Table<'a> {
    /// An error if the header leaves it unclear.
    pub layout: Result<Layout>,
    /// The nearest row that may name the columns.
    pub header: Option<TableHeader>,
    pub sizes: Option<SizeLine<'a>>,
    /// The lines from the first row on, or from the one after the sizes.
    pub rows: Lines<'a>,
}

/// A line that is no comment, and the lines from it on.
type RowOnwards<'a> = (Line<'a>, Lines<'a>);

impl<'a> Table<'a> {
    pub fn detect(text: &'a [u8]) -> Option<Self> {
        let (mut lines, cells) = (Lines::new(text), &mut Fields::default());
        // Of the rows above, those with words may be the header.
        let (mut above, mut worded, mut comment): (Vec<RowOnwards>, Vec<Line>, _) =
            Default::default();
        while above.len() <= MOST_TITLE_ROWS {
            let from_here = lines.clone();
            let line = lines.next()?.ok()?;
            if SEPARATORS.iter().any(|separator| separator.count(line, cells) == 0) {
                comment = uncommented(line).or(comment);
                continue;
            }
            if above.last().is_some_and(|last| header::is_our_output(last.0, cells)) {
                return None;
            }
            let (row, comment) = ((line, from_here), comment.take());
            let names = worded.last().copied().filter(|&names| header::names_ends(names, cells));
            let separators = match names {
                _ if is_sizes_above_header(line, lines.clone(), cells) => &[],
                Some(names) if has_empty_tabs(names, line, cells) => &SEPARATORS[1..],
                _ => &SEPARATORS[..],
            };
            let table = separators.iter().find_map(|&separator| {
                let header = header_of(separator, line, &worded, comment, cells);
                Self::starting_at(separator, &row, header, cells).map(|table| table.doubting(names))
            });
            match table {
                Some(table) => return Some(table.below(&above, line, cells)),
                None => above.push(row),
            }
            worded.extend((!is_mostly_numbers(line, cells)).then_some(line));
        }
        None
    }

    fn starting_at(
        separator: Separator,
        (row, rows): &RowOnwards<'a>,
        header: Option<TableHeader>,
        cells: &mut Fields,
    ) -> Option<Self> {
        let (columns, index) =
            (separator.count(*row, cells), header.as_ref().map_or(0, |h| h.index));
        let pairs = Layout::from_width(separator, 2 + index, index)?;
        let usual = Layout::from_width(separator, columns, index).filter(|usual| {
            // A line of sizes may stand above wider rows, or above pairs.
            usual.fits(*row, cells)
                && (columns == pairs.columns) == fits_majority(&pairs, rows, cells)
        });
        let bare = |ends| Layout::plain(separator, columns, ends, Lengths::Absent);
        let has_ends = |ends, cells: &mut Fields| {
            bare(ends).numeric_width() <= columns && bare(ends).fits(*row, cells)
        };
        let layout = match header.as_ref().filter(|header| !header.may_be_title()) {
            None => Ok(doubting_commas(usual?, *row, rows, cells)),
            Some(header) => match header.layout() {
                // If the row does not fit its header, reading it says so.
                Ok(named) => Ok(named.filter(|named| {
                    usual.is_some()
                        || named.fits(*row, cells)
                        || separator != Separator::Blanks
                            && named.columns == columns
                            && header.ends.is_some()
                            && has_ends(named.ends, cells)
                })?),
                Err(unclear) => {
                    let ends = header.ends.unwrap_or(pairs.ends);
                    (has_ends(ends, cells) && looks_like_rows(&bare(ends), rows, cells))
                        .then(|| Err(unclear.at_line(header.line)))?
                }
            },
        };
        let is_table = layout.as_ref().map_or(true, |layout| looks_like_rows(layout, rows, cells));
        is_table.then(|| Self { layout, header, sizes: None, rows: rows.clone() })
    }

    /// Under `names` that do not match the columns, the last two of four may be anything.
    fn doubting(mut self, names: Option<Line>) -> Self {
        if let (Some(names), None, Ok(layout @ Layout { columns: 4, .. })) =
            (names, &self.header, &mut self.layout)
        {
            let header = quoted(names.text);
            layout.doubt = Some(error!(
                Invalid,
                "the header {header} does not have one name for each of the 4 columns"
            ));
        }
        self
    }

    /// Takes in the sizes and the broken edges among the rows `above` the `first` one.
    fn below(mut self, above: &[RowOnwards<'a>], first: Line<'a>, cells: &mut Fields) -> Self {
        let header = self.header.as_ref().filter(|header| !header.may_be_title());
        let header_row = header.and_then(|h| above.iter().position(|row| row.0.number == h.line));
        let lines = Vec::from_iter(above.iter().map(|row| row.0));
        let mut sizes = [Some(lines.len()), header_row].into_iter().flatten().find_map(|end| {
            let (sizes, start) = SizeLine::ending(&lines[..end], cells)?;
            (!lines[..start].iter().any(|&line| starts_as_edge(line)))
                .then_some((sizes, start..end))
        });
        let taken = sizes.as_ref().map_or(0..0, |(_, rows)| rows.clone());
        // Rows of numbers above are broken edges, not titles.
        let run =
            (taken.end..lines.len()).rev().take_while(|&at| is_mostly_numbers(lines[at], cells));
        let run = run.last();
        let edge = (taken.end..lines.len()).find(|&at| starts_as_edge(lines[at]));
        if let Some(broken) = edge.into_iter().chain(run).min() {
            self.rows = above[broken].1.clone();
        } else if let (None, None, Ok(layout)) = (&sizes, header_row, &self.layout) {
            sizes = SizeLine::in_place_of_row(first, layout, cells).map(|sizes| (sizes, taken));
            if sizes.is_some() {
                self.rows.next();
            }
        }
        Self { sizes: sizes.map(|(sizes, _)| sizes), ..self }
    }
}

/// A row of units may lie between the names and the numbers. NumPy puts the names in a comment.
fn header_of(
    separator: Separator,
    row: Line,
    worded: &[Line],
    comment: Option<Line>,
    cells: &mut Fields,
) -> Option<TableHeader> {
    let columns = separator.count(row, cells);
    if !(0..columns).any(|at| parse_label(cells.get(row.text, at)).is_some()) {
        return None;
    }
    let lines = worded.iter().rev().take(2);
    let mut headers =
        Vec::from_iter(lines.filter_map(|&line| TableHeader::new(separator, line, row, cells)));
    let commented = comment.and_then(|line| TableHeader::new(separator, line, row, cells));
    headers.extend(commented.filter(TableHeader::holds_in_comment));
    let rank = |header: &TableHeader| (header.ends.is_none(), !header.mentions_length());
    headers.into_iter().min_by_key(rank)
}

/// Such a line is no row, even if it has the shape of one.
fn is_sizes_above_header(line: Line, after: Lines, cells: &mut Fields) -> bool {
    SizeLine::ending(&[line], cells).is_some()
        && after.flatten().next().is_some_and(|next| header::names_ends(next, cells))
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

/// Between commas, `1,5` may be two bounds or one length, unless some row has a decimal point.
fn doubting_commas(layout: Layout, first: Line, rows: &Lines, cells: &mut Fields) -> Layout {
    let is_telling = |row: Line| {
        let is_plain = |cell: &[u8]| cell.contains(&b'.') || cell.eq_ignore_ascii_case(b"inf");
        layout.fits(row, cells)
            && layout.length_columns().any(|at| is_plain(cells.get(row.text, at)))
    };
    let is_ambiguous = layout.separator == Separator::Byte(b',')
        && matches!(layout.lengths, Lengths::Between(..))
        && !first.text.ends_with(b"\"")
        && !rows.clone().flatten().any(is_telling);
    let doubt = is_ambiguous.then(|| {
        error!(
            Invalid,
            "two whole numbers may be an interval or one length; if the file has decimal commas, \
             separate its columns with semicolons, and if not, add a header such as 'i,j,lb,ub'"
        )
    });
    Layout { doubt, ..layout }
}

/// Of the first rows, how many pass `test` and how many do not. It sees each one's cells.
fn tally(
    separator: Separator,
    rows: &Lines,
    cells: &mut Fields,
    test: impl Fn(Line, &mut Fields) -> bool,
) -> [usize; 2] {
    let verdicts = rows.clone().flatten().filter_map(|line| match separator.count(line, cells) {
        0 => None,
        _ => Some(test(line, cells)),
    });
    verdicts.take(SAMPLE_ROWS).fold([0; 2], |[passed, failed], passes| {
        [passed + usize::from(passes), failed + usize::from(!passes)]
    })
}

/// Tells a list with a broken row from some other text with a row of numbers in it.
fn looks_like_rows(layout: &Layout, rows: &Lines, cells: &mut Fields) -> bool {
    let [fitting, others] = tally(layout.separator, rows, cells, |line, cells| {
        cells.len() >= 2 && (0..2).all(|at| parse_label(cells.get(line.text, at)).is_some())
            || layout.fits(line, cells)
    });
    fitting >= others
}

fn fits_majority(layout: &Layout, rows: &Lines, cells: &mut Fields) -> bool {
    let [fitting, others] =
        tally(layout.separator, rows, cells, |line, cells| layout.fits(line, cells));
    fitting > others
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
