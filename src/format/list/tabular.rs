//! A list in columns, which is what any text is tried as last.
//!
//! ```text
//! list   = title* [sizes] [header title*] row*      with comments and empty lines anywhere
//! row    = vertex vertex value*                     or in the order that the header gives
//! vertex = whole number | name
//! ```
//!
//! [`Table`] finds the first row. Each line below it must be a row, and [`preamble`] lets none above
//! it pass for a title if it could be data.

use super::build::{self, Declared};
use super::cells::Separator;
use super::header::TableHeader;
use super::layout::Layout;
use super::pieces::{self, Pieces};
use super::rows::Rows;
use super::sizes::Meaning;
use super::table::Table;
use super::{preamble, stray};
use crate::error::{Result, error};
use crate::format::decoding::{Decoding, Detail, Finding};
use crate::format::entry::{InputFormat, Likeness, Reading, WholeReading};
use crate::format::lengths::Lengths;
use crate::format::map::Document;
use crate::format::text::{Fields, Line, Lines, check_no_zeros};
use crate::instance::Atom;

pub const FORMAT: InputFormat = InputFormat {
    extensions: &["nmr", "edgelist"],
    ..InputFormat::new(
        |head| if head.is_text() { Likeness::Perhaps } else { Likeness::No },
        Reading::Whole(WholeReading {
            is_text: true,
            decode,
            why_skipped: Some(|text| Found::new(text, true, &mut Vec::new()).err()),
        }),
    )
};

fn decode(text: Document, decoding: &mut Decoding) -> Result<Finding> {
    let k = decoding.options.k;
    match Found::new(&text, decoding.origin.may_be_skipped(), &mut Vec::new()) {
        Ok(found) => {
            // Keeping the names would add a third to the time of a list.
            if decoding.detail == Detail::Hands && !found.may_show_hands() {
                decoding.detail = Detail::Geometry;
            }
            build::decode(decoding, None, |rows| found.read(k, rows))
        }
        Err(reason) => Ok(Finding::Skipped(reason)),
    }
}

/// The table in a document, and its rows.
struct Found<'a> {
    document: &'a Document,
    head: &'a [u8],
    table: Table<'a>,
    rows: Pieces,
}

impl<'a> Found<'a> {
    /// Fails, with the reason, for any other text. One that `may_be_stray` must plainly be a list.
    fn new(document: &'a Document, may_be_stray: bool, buffer: &'a mut Vec<u8>) -> Result<Self> {
        let head = pieces::head(document, buffer);
        let table = Table::detect(head).ok_or_else(|| {
            Lines::new(head).find_map(Result::err).unwrap_or_else(|| {
                error!(
                    Unreadable,
                    "is not JSON, a PDB or mmCIF structure, graph6, Matrix Market, or a list of edges"
                )
            })
        })?;
        let rows = Pieces::from(document, head, &table.rows);
        if may_be_stray {
            stray::check_is_list(&table, rows.clone())?;
        }
        Ok(Self { document, head, table, rows })
    }

    fn may_show_hands(&self) -> bool {
        let has_atoms = |layout: &Layout| layout.atoms.iter().flatten().any(Option::is_some);
        self.table.layout.as_ref().is_ok_and(has_atoms)
            && self.rows.clone().contain_any(&Atom::HAND_SHOWING)
    }

    /// `k` is the dimension in force.
    fn read(self, k: usize, rows: &mut Rows) -> Result<Declared> {
        let Table { layout, header, sizes, above, first, rows: body, .. } = self.table;
        check_no_zeros(&self.head[..self.head.len() - body.rest().len()], 0)?;
        let mut layout = layout?;
        if layout.doubt.is_none() && header.as_ref().is_none_or(TableHeader::may_be_title) {
            doubt_commas(&mut layout, first, self.rows.clone());
        }
        rows.allows_names = true;
        rows.read_pieces(&layout, self.rows)?;
        preamble::read(&above, header.as_ref(), &layout, rows)?;
        let is_under_header = header.is_some_and(|header| header.names_columns());
        preamble::check_names(rows, is_under_header, Pieces::new(self.document))?;
        let mut declared = Declared::default();
        if let Some(sizes) = sizes {
            match sizes.meaning(&rows.listed(), k)? {
                Meaning::Vertices(n) => declared.n = Some(n),
                Meaning::Row => rows.read_row(&layout, sizes.line)?,
                Meaning::Nothing => {}
            }
        }
        Ok(declared)
    }
}

/// Between commas, `1,5` may be two bounds or one length, unless some row has a decimal point.
fn doubt_commas(layout: &mut Layout, first: Line, rows: Pieces) {
    let cells = &mut Fields::default();
    let is_telling = |row: Line| {
        let is_plain = |cell: &[u8]| cell.contains(&b'.') || cell.eq_ignore_ascii_case(b"inf");
        let is_telling = layout.fits(row, cells)
            && layout.length_columns().any(|at| is_plain(cells.get(row.text, at)));
        is_telling.then_some(())
    };
    if layout.separator == Separator::Byte(b',')
        && matches!(layout.lengths, Lengths::Between(..))
        && !first.text.ends_with(b"\"")
        && rows.find_map(is_telling).is_none()
    {
        layout.doubt = Some(error!(
            Invalid,
            "two whole numbers may be an interval or one length; if the file has decimal commas, \
             separate its columns with semicolons, and if not, add a header such as 'i,j,lb,ub'"
        ));
    }
}
