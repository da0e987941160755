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
        let [mut spaces, mut others, mut unusual] =
            classify(&text.as_chunks().0[0], other).map(u128::from);
        if unusual == 0 {
            let more = classify(&text.as_chunks().0[1], other).map(|mask| u128::from(mask) << 64);
            (spaces, others, unusual) = (spaces | more[0], others | more[1], more[2]);
        }
        let len = unusual.trailing_zeros() as usize;
        let ending = ending_len(text.get(len..len + 2)?);
        let within = (1 << len) - 1;
        let solid = !(spaces | others) & within;
        let changes = solid ^ (solid << 1);
        let is_csv_as_spaced = || {
            (others & within).count_ones() as usize + 1 == columns
                && spaces & within & !(others << 1) == 0
        };
        if ending == 0
            || changes.count_ones() as usize != 2 * columns
            || !text[changes.trailing_zeros() as usize % WINDOW].is_ascii_digit()
            || matches!(separator, Separator::Byte(_)) && !is_csv_as_spaced()
        {
            return None;
        }
        let mut bounds = [[0; 2]; MOST_COLUMNS];
        let (mut word, mut base) = (changes as u64, 0);
        for bound in bounds.get_mut(..wanted)?.as_flattened_mut() {
            if word == 0 {
                (word, base) = ((changes >> 64) as u64, 64);
            }
            *bound = base + word.trailing_zeros() as u8;
            word &= word - 1;
        }
        Some(Self { text, bounds, len: len + ending })
    }

    #[inline(always)]
    pub fn cell(&self, column: usize) -> &'a [u8] {
        let [start, end] = self.bounds[column % MOST_COLUMNS];
        &self.text[start.into()..end.into()]
    }
}

/// A bit for each byte: the spaces, the bytes that equal `other`, and those that end a plain row.
#[inline(always)]
fn classify(bytes: &[u8; 64], other: u8) -> [u64; 3] {
    let mut masks = [0; 3];
    for (index, &chunk) in bytes.as_chunks::<16>().0.iter().enumerate() {
        let bytes: i8x16 = bytemuck::cast(chunk);
        let is = |byte: u8| i8x16::splat(byte as i8);
        // Signed, the last test also takes in every byte past ASCII.
        let tests = [bytes.cmp_eq(is(b' ')), bytes.cmp_eq(is(other)), bytes.cmp_lt(is(b'('))];
        for (mask, test) in masks.iter_mut().zip(tests) {
            *mask |= u64::from(test.move_mask() as u16) << (16 * index);
        }
    }
    [masks[0], masks[1], masks[2] & !(masks[0] | masks[1])]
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
