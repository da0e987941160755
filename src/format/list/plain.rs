//! The fast route for the usual row: short, in ASCII, with no quote, comment or empty cell.
//!
//! One pass of vector compares finds its end and its cells. Any other row is left to
//! [`Separator::split`].

use wide::{CmpEq, CmpLt, i8x16};

use super::cells::Separator;
use crate::format::text::ending_len;

const WINDOW: usize = 128;
pub const MOST_COLUMNS: usize = 16;

pub struct PlainRow<'a> {
    text: &'a [u8; WINDOW],
    bounds: [[u8; 2]; MOST_COLUMNS],
    /// With the line ending.
    pub len: usize,
}

impl<'a> PlainRow<'a> {
    /// The row that starts `text`, if it is plain and has `columns` cells. Only the first `wanted`
    /// can then be had.
    #[inline(always)]
    pub fn scan(
        text: &'a [u8],
        separator: Separator,
        columns: usize,
        wanted: usize,
    ) -> Option<Self> {
        let text = text.first_chunk::<WINDOW>()?;
        let other = match separator {
            Separator::Blanks | Separator::BlanksAnd(b' ') => b'\t',
            Separator::Byte(other) | Separator::BlanksAnd(other) => other,
        };
        let (mut spaces, mut others, mut len) = (0u128, 0u128, None);
        for (index, &chunk) in text.as_chunks::<16>().0.iter().enumerate() {
            let bytes: i8x16 = bytemuck::cast(chunk);
            let equal = |byte: u8| bytes.cmp_eq(i8x16::splat(byte as i8)).move_mask() as u16;
            let (space, other) = (equal(b' '), equal(other));
            // Signed, this also takes in every byte past ASCII.
            let unusual =
                bytes.cmp_lt(i8x16::splat(b'(' as i8)).move_mask() as u16 & !(space | other);
            spaces |= u128::from(space) << (16 * index);
            others |= u128::from(other) << (16 * index);
            if unusual != 0 {
                len = Some(16 * index + unusual.trailing_zeros() as usize);
                break;
            }
        }
        let len = len.filter(|&len| len < WINDOW - 1 && ending_len(&text[len..]) > 0)?;
        let within = (1 << len) - 1;
        let solid = !(spaces | others) & within;
        let (mut starts, mut ends) = (solid & !(solid << 1), !solid & (solid << 1));
        let is_csv_as_spaced = || {
            (others & within).count_ones() as usize + 1 == columns
                && spaces & within & !(others << 1) == 0
        };
        if starts.count_ones() as usize != columns
            || !text[starts.trailing_zeros() as usize % WINDOW].is_ascii_digit()
            || matches!(separator, Separator::Byte(_)) && !is_csv_as_spaced()
        {
            return None;
        }
        let mut bounds = [[0; 2]; MOST_COLUMNS];
        for cell in bounds.get_mut(..wanted)? {
            *cell = [starts.trailing_zeros() as u8, ends.trailing_zeros() as u8];
            (starts, ends) = (starts & (starts - 1), ends & (ends - 1));
        }
        Some(Self { text, bounds, len: len + ending_len(&text[len..]) })
    }

    #[inline(always)]
    pub fn cell(&self, column: usize) -> &'a [u8] {
        let [start, end] = self.bounds[column % MOST_COLUMNS];
        &self.text[start.into()..end.into()]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::format::text::{Fields, Lines};
    use crate::random::Random;

    #[test]
    fn a_plain_row_has_the_cells_of_the_general_rule() {
        let (mut random, mut cells, mut taken) = (Random::new(21, 0), Fields::default(), [0; 3]);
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
            for columns in 1..=MOST_COLUMNS {
                let Some(row) = PlainRow::scan(text.as_bytes(), separator, columns, columns) else {
                    continue;
                };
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
