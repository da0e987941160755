//! Matrix Market: a square matrix whose entries off the diagonal, other than zeros, are the edges.

use super::build::{Declared, decode};
use super::cells::Separator;
use super::layout::Layout;
use super::rows::{Rows, length_between, number};
use crate::error::{Error, Result, bail, error};
use crate::format::entry::{InputFormat, Reading};
use crate::format::lengths::Lengths;
use crate::format::text::{
    Fields, Line, Lines, check_no_zeros, parse_label, quoted, strip_keyword, trim,
};
use crate::limits::check_shape;

pub const FORMAT: InputFormat = InputFormat {
    extensions: &["mtx"],
    ..InputFormat::new(
        |head| is_market(head.text()).into(),
        Reading::text(|text, decoding| {
            decode(decoding, None, |rows| read(&text.into_bytes(), rows))
        }),
    )
};

/// What the first line says.
struct Banner {
    is_array: bool,
    has_values: bool,
    is_symmetric: bool,
}

fn is_market(text: &[u8]) -> bool {
    Lines::new(text)
        .flatten()
        .find(|line| !trim(line.text).is_empty())
        .and_then(banner_words)
        .is_some()
}

/// What follows the mark. Some collections write it with one `%`.
fn banner_words(line: Line<'_>) -> Option<&[u8]> {
    let line = trim(line.text).strip_prefix(b"%")?;
    strip_keyword(line.strip_prefix(b"%").unwrap_or(line), "MatrixMarket")
}

impl Banner {
    fn parse(words: &[u8]) -> Result<Self> {
        let text = String::from_utf8_lossy(words).to_ascii_lowercase();
        let [object, storage, field, symmetry] = Vec::from_iter(text.split_whitespace())[..] else {
            bail!(
                Invalid,
                "Matrix Market's first line has four words, such as 'matrix coordinate real symmetric'"
            );
        };
        let one_of = |word: &str, ours: &[&str]| match ours.iter().position(|&known| known == word)
        {
            Some(index) => Ok(index),
            None => bail!(
                Unreadable,
                "a Matrix Market file that is {} holds no graph; ddgp reads {}",
                quoted(word.as_bytes()),
                ours.join(", ")
            ),
        };
        one_of(object, &["matrix"])?;
        let banner = Self {
            is_array: one_of(storage, &["coordinate", "array"])? > 0,
            has_values: one_of(
                field,
                &["pattern", "real", "integer", "double", "unsigned-integer"],
            )? > 0,
            is_symmetric: one_of(symmetry, &["general", "symmetric"])? > 0,
        };
        if banner.is_array && !banner.has_values {
            bail!(Invalid, "an array has values, so it cannot be a pattern");
        }
        Ok(banner)
    }

    /// The order of the matrix, and its entries.
    fn sizes(&self, line: Line, cells: &Fields) -> Result<(u64, u64)> {
        let size =
            |at| parse_label(cells.get(line.text, at)).and_then(|size| u64::try_from(size).ok());
        let sizes: Option<Vec<_>> = (0..cells.len()).map(size).collect();
        let (n, columns, entries) = match (sizes.as_deref(), self.is_array) {
            (Some(&[n, columns]), true) => (n, columns, None),
            (Some(&[n, columns, entries]), false) => (n, columns, Some(entries)),
            (_, true) => bail!(Invalid, "{} is not the rows and columns", quoted(line.text)),
            (_, false) => {
                bail!(Invalid, "{} is not the rows, columns and entries", quoted(line.text))
            }
        };
        if n != columns {
            bail!(Invalid, "the matrix is {n} by {columns}, and that of a graph is square");
        }
        check_shape(1, n.max(1))?;
        Ok((n, entries.unwrap_or(if self.is_symmetric { n * (n + 1) / 2 } else { n * n })))
    }
}

fn read(text: &[u8], rows: &mut Rows) -> Result<Declared> {
    check_no_zeros(text, 0)?;
    let mut lines = Lines::new(text);
    let mut cells = Fields::default();
    let mut banner = None;
    let (banner, size_line) = loop {
        let missing = || error!(Invalid, "the matrix has no line of sizes; is the file truncated?");
        let line = lines.next().ok_or_else(missing)??;
        if let (None, Some(words)) = (&banner, banner_words(line)) {
            banner = Some(Banner::parse(words).map_err(|error| error.at_line(line.number))?);
        } else if let Some(banner) =
            banner.take_if(|_| Separator::Blanks.count(line, &mut cells) > 0)
        {
            break (banner, line);
        }
    };
    let at_sizes = |error: Error| error.at_line(size_line.number);
    let (n, entries) = banner.sizes(size_line, &cells).map_err(at_sizes)?;
    rows.ignores_lengths = false;
    rows.skips_zeros = true;
    let found = if banner.is_array {
        read_array(n, banner.is_symmetric, lines, rows)?
    } else {
        let (columns, lengths) =
            if banner.has_values { (3, Lengths::Exact(2)) } else { (2, Lengths::Absent) };
        rows.read_table(&Layout::plain(Separator::Blanks, columns, [0, 1], lengths), lines)?;
        (rows.ends.len() + rows.bare_labels.len()) as u64
    };
    if found != entries {
        let hint = if found < entries { "; is the file truncated?" } else { "" };
        return Err(at_sizes(error!(
            Invalid,
            "the matrix should have {entries} entries, but {found} follow{hint}"
        )));
    }
    Ok(Declared { k: None, n: Some(n), first_label: Some(1) })
}

/// A column at a time; if symmetric, from the diagonal down. Returns the number of entries.
fn read_array(n: u64, is_symmetric: bool, lines: Lines, rows: &mut Rows) -> Result<u64> {
    let mut cells = Fields::default();
    let mut found = 0;
    let mut row = 1;
    let mut column = 1;
    for line in lines {
        let line = line?;
        for at in 0..Separator::Blanks.count(line, &mut cells) {
            let at_line = |error: Error| error.at_line(line.number);
            let value = number(cells.get(line.text, at)).map_err(at_line)?;
            // A full matrix has no other way to leave a distance unknown.
            if value != 0.0 && value != f64::INFINITY && !value.is_nan() {
                let length = length_between([row, column], value).map_err(at_line)?;
                rows.push_edge([row, column], Some([length; 2]), line.number);
            }
            found += 1;
            row += 1;
            if row > n as i64 {
                column += 1;
                row = if is_symmetric { column } else { 1 };
            }
        }
    }
    Ok(found)
}
