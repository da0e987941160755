//! Splits a row of a distance list into cells.

use super::vertex::is_word_byte;
use crate::format::plain::{PlainRow, RowShape};
use crate::format::text::{Fields, Line, is_blank, is_comment, trim};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Separator {
    /// Runs of blanks.
    Blanks,
    /// One byte, as in CSV.
    Byte(u8),
    /// Runs of blanks and of one other byte, as MD-jeep and AMPL read them.
    BlanksAnd(u8),
}

/// In the order in which they are tried.
pub const SEPARATORS: [Separator; 5] = [
    Separator::Blanks,
    Separator::Byte(b'\t'),
    Separator::Byte(b';'),
    Separator::Byte(b','),
    Separator::Byte(b'|'),
];

impl Separator {
    /// Of the plain rows with so many `columns`.
    pub fn shape(self, columns: usize, wanted: usize) -> RowShape {
        let gap = match self {
            Self::Blanks | Self::BlanksAnd(b' ') => b'\t',
            Self::Byte(gap) | Self::BlanksAnd(gap) => gap,
        };
        RowShape { gap, is_csv: matches!(self, Self::Byte(_)), barred: 0, columns, wanted }
    }

    /// Splits `line`, and returns the number of its cells.
    pub fn count(self, line: Line, cells: &mut Fields) -> usize {
        self.split(line, cells);
        cells.len()
    }

    /// Leaves no cells for a comment or an empty row. Quotes, padding, empty cells at either end
    /// and a trailing `#` comment are dropped.
    #[inline]
    pub fn split(self, line: Line, cells: &mut Fields) {
        let other = match self {
            Self::Blanks => b'#',
            Self::BlanksAnd(other) if !is_blank(other) => other,
            Self::BlanksAnd(_) => b'#',
            Self::Byte(_) => return self.split_slowly(line.text, cells),
        };
        // Any line that needs more thought has one of these, or starts with a mark.
        let is_plain = cells.split_at_blanks(line, [b'#', b'"', b'\'', 0xa0, 0xef, other]);
        if !is_plain || cells.len() > 0 && !is_word_byte(cells.get(line.text, 0)[0]) {
            self.split_slowly(line.text, cells);
        }
    }

    fn split_slowly(self, line: &[u8], cells: &mut Fields) {
        cells.clear();
        let content = trim(line);
        if is_comment(content.strip_prefix(b"\"").unwrap_or(content)) {
            return;
        }
        let mut start = 0;
        let mut at = 0;
        let mut in_quotes = false;
        let mut empties = 0;
        while start <= line.len() {
            let starts_cell = || trim(&line[start..at]).is_empty();
            let (ends_cell, ends_row) = match line.get(at) {
                None => (true, true),
                Some(b'"') => {
                    in_quotes = !in_quotes && starts_cell();
                    (false, false)
                }
                Some(_) if in_quotes => (false, false),
                Some(b'#')
                    if at > 0
                        && (is_blank(line[at - 1]) || at == start)
                        && is_comment(&line[at..]) =>
                {
                    (true, true)
                }
                Some(_) => (self.ends_at(&line[..=at]), false),
            };
            if ends_cell {
                let cell = unquote(&line[start..at.min(line.len())]);
                if cell.is_empty() {
                    empties += usize::from(matches!(self, Self::Byte(_)) && cells.len() > 0);
                } else {
                    (0..std::mem::take(&mut empties)).for_each(|_| cells.push(0, 0));
                    let offset = cell.as_ptr().addr() - line.as_ptr().addr();
                    cells.push(offset, offset + cell.len());
                }
                start = if ends_row { usize::MAX } else { at + 1 };
            }
            at += 1;
        }
    }

    /// Whether `text` ends in a separator.
    #[inline]
    fn ends_at(self, text: &[u8]) -> bool {
        match (self, text) {
            (Self::Byte(byte) | Self::BlanksAnd(byte), [.., last]) if byte == *last => true,
            (Self::Byte(_), _) => false,
            (_, [.., 0..=b' '] | [.., 0xc2, 0xa0]) => true,
            _ => false,
        }
    }
}

fn unquote(cell: &[u8]) -> &[u8] {
    // A cell that a no-break space ended still has that character's first byte.
    match trim(cell.strip_suffix(&[0xc2]).unwrap_or(cell)) {
        [b'"', inner @ .., b'"'] | [b'\'', inner @ .., b'\''] => trim(inner),
        bare => bare,
    }
}

/// Any other row may be a comment.
#[inline(always)]
pub fn starts_with_word(row: &PlainRow) -> bool {
    row.first_byte().is_ascii_alphanumeric()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::format::plain::CellStarts;
    use crate::format::text::Lines;
    use crate::random::Random;

    #[test]
    fn a_plain_row_has_the_cells_of_the_general_rule() {
        let mut random = Random::new(21, 0);
        let mut cells = Fields::default();
        let mut taken = [0; 3];
        let mut starts: [[CellStarts; 16]; 3] = Default::default();
        let separators = [Separator::Blanks, Separator::Byte(b','), Separator::BlanksAnd(b',')];
        for (kind, separator) in separators.into_iter().enumerate().cycle().take(60_000) {
            let pieces =
                ["1", "23456789.12345", "x", ",", ", ", " ", "\t", "#", "\"", "'", "\u{a0}"];
            let variety = 4 + random.below(8);
            let mut text =
                String::from_iter((0..random.below(40)).map(|_| pieces[random.below(variety)]));
            text = text + ["\n", "\r\n", "\r"][random.below(3)] + &"7 ".repeat(64);
            let mut lines = Lines::new(text.as_bytes());
            let line = lines.next().unwrap().unwrap();
            separator.split(line, &mut cells);
            for (columns, starts) in (1..).zip(&mut starts[kind]) {
                let row = separator.shape(columns, columns).scan(text.as_bytes(), starts);
                let Some(row) = row.filter(starts_with_word) else { continue };
                let general = (0..cells.len()).map(|column| cells.get(line.text, column));
                assert!(
                    general.eq((0..columns).map(|column| row.cell(column))),
                    "{separator:?} {text:?}"
                );
                assert_eq!(row.len + lines.rest().len(), text.len());
                taken[kind] += 1;
            }
        }
        assert!(taken.iter().all(|&rows| rows > 500), "{taken:?}");
    }
}
