//! The fast route for the usual row of a table: short, in ASCII, with no quote, comment or empty cell.
//!
//! One pass of vector compares finds its end and its cells. Any other row is left to its format's
//! general rule.

use wide::{CmpEq, CmpLt, i8x16};

use super::text::ending_len;

const WINDOW: usize = 128;
const MOST_COLUMNS: usize = 32;

/// What the plain rows of one table look like.
#[derive(Clone, Copy)]
pub struct RowShape {
    /// Beside the space, the byte between cells.
    pub gap: u8,
    /// Whether exactly one of those is between two cells, with spaces only after it.
    pub is_csv: bool,
    /// A byte that no plain row has, beside those below `(` and past ASCII.
    pub barred: u8,
    pub columns: usize,
    /// Only so many cells can be had.
    pub wanted: usize,
}

/// Where the cells of the last row start. In an aligned table, the next row's start there too.
#[derive(Default)]
pub struct CellStarts {
    bits: u128,
    offsets: [u8; MOST_COLUMNS],
}

pub struct PlainRow<'a, 's> {
    text: &'a [u8; WINDOW],
    starts: &'s CellStarts,
    /// A bit for each byte that is in no cell.
    gaps: u128,
    /// With the line ending.
    pub len: usize,
}

impl RowShape {
    /// The row that starts `text`, if it is plain. `starts` serve one shape only.
    #[inline(always)]
    pub fn scan<'a, 's>(
        self,
        text: &'a [u8],
        starts: &'s mut CellStarts,
    ) -> Option<PlainRow<'a, 's>> {
        let text = text.first_chunk::<WINDOW>()?;
        let [mut spaces, mut others, mut unusual] =
            classify(&text.as_chunks().0[0], self).map(u128::from);
        if unusual == 0 {
            let more = classify(&text.as_chunks().0[1], self).map(|mask| u128::from(mask) << 64);
            (spaces, others, unusual) = (spaces | more[0], others | more[1], more[2]);
        }
        let len = unusual.trailing_zeros() as usize;
        let ending = ending_len(text.get(len..len + 2)?);
        let within = !unusual & (unusual - 1);
        let solid = !(spaces | others) & within;
        let bits = solid & !(solid << 1);
        let is_csv_as_spaced = || {
            (others & within).count_ones() as usize + 1 == self.columns
                && spaces & within & !(others << 1) == 0
        };
        if ending == 0 || bits == 0 || self.is_csv && !is_csv_as_spaced() {
            return None;
        }
        if bits != starts.bits {
            if bits.count_ones() as usize != self.columns {
                return None;
            }
            let mut rest = bits;
            for offset in starts.offsets.get_mut(..self.wanted)? {
                (*offset, rest) = (rest.trailing_zeros() as u8, rest & (rest - 1));
            }
            starts.bits = bits;
        }
        Some(PlainRow { text, starts, gaps: !solid, len: len + ending })
    }
}

impl<'a> PlainRow<'a, '_> {
    /// Of the first cell.
    #[inline(always)]
    pub fn first_byte(&self) -> u8 {
        self.text[usize::from(self.starts.offsets[0]) % WINDOW]
    }

    #[inline(always)]
    pub fn cell(&self, column: usize) -> &'a [u8] {
        let start = usize::from(self.starts.offsets[column % MOST_COLUMNS]) % WINDOW;
        &self.text[start..][..(self.gaps >> start).trailing_zeros() as usize]
    }
}

/// A bit for each byte: the spaces, the other gaps, and those that end a plain row.
#[inline(always)]
fn classify(bytes: &[u8; 64], RowShape { gap, barred, .. }: RowShape) -> [u64; 3] {
    let mut masks = [0; 3];
    for (index, &chunk) in bytes.as_chunks::<16>().0.iter().enumerate() {
        let bytes: i8x16 = bytemuck::cast(chunk);
        let is = |byte: u8| i8x16::splat(byte as i8);
        // Signed, the comparison also takes in every byte past ASCII.
        let unusual = bytes.cmp_lt(is(b'(')) | bytes.cmp_eq(is(barred));
        let tests = [bytes.cmp_eq(is(b' ')), bytes.cmp_eq(is(gap)), unusual];
        for (mask, test) in masks.iter_mut().zip(tests) {
            *mask |= u64::from(test.move_mask() as u16) << (16 * index);
        }
    }
    [masks[0], masks[1], masks[2] & !(masks[0] | masks[1])]
}
