//! The fastest route, for rows of two labels and perhaps a length, in digits and a point alone.
//!
//! Such a row is so short that its cost is the work of a row, not of its bytes. So three vector
//! compares find the cells, and each number is read from one word, with no branch on its width.

use wide::u8x16;

use super::cells::Separator;
use super::decimal::join_digits;
use super::layout::Layout;
use crate::format::lengths::Lengths;
use crate::format::text::ending_len;

const ROW_BYTES: usize = 48;
/// Any offset below 64 leaves a word to load.
const WINDOW: usize = 72;
const WORD_DIGITS: usize = 8;
/// A whole number of so many digits is exact as a float, and so its quotient by a power of ten is
/// correctly rounded.
const EXACT_DIGITS: usize = 15;
const POWERS_OF_TEN: [u64; 9] =
    [1, 10, 100, 1000, 10_000, 100_000, 1_000_000, 10_000_000, 100_000_000];

#[derive(Clone, Copy)]
pub struct NarrowLayout {
    /// The bytes between cells.
    gaps: [u8; 2],
    /// Whether one of them stands between two cells, and nowhere else.
    is_csv: bool,
    has_length: bool,
}

pub struct NarrowRow {
    pub ends: [i64; 2],
    pub length: Option<f64>,
    /// With the line ending.
    pub len: usize,
}

impl NarrowLayout {
    pub fn of(layout: &Layout) -> Option<Self> {
        let has_length = match (layout.columns, layout.ends, layout.lengths) {
            (2, [0, 1], Lengths::Absent) => false,
            (3, [0, 1], Lengths::Exact(2)) => true,
            _ => return None,
        };
        match layout.separator {
            Separator::Blanks => Some(Self { gaps: *b" \t", is_csv: false, has_length }),
            Separator::Byte(byte) => Some(Self { gaps: [byte; 2], is_csv: true, has_length }),
            Separator::BlanksAnd(_) => None,
        }
    }

    /// The row that starts `text`, if it is such a one.
    #[inline(always)]
    pub fn scan(self, text: &[u8]) -> Option<NarrowRow> {
        let text = text.first_chunk::<WINDOW>()?;
        let [digits, points, gaps] = self.classify(text);
        let len = (digits | points | gaps).trailing_ones() as usize % 64;
        let ending = ending_len(&text[len..len + 2]);
        let within = (1 << len) - 1;
        let solid = (digits | points) & within;
        let points = points & within;
        let mut starts = solid & !(solid << 1);
        let mut stops = !solid & solid << 1;
        let columns = 2 + u32::from(self.has_length);
        if ending == 0
            || starts.count_ones() != columns
            || self.is_csv && (gaps & within).count_ones() + 1 != columns
        {
            return None;
        }
        let mut cell = || {
            let bounds = [starts, stops].map(|bits| bits.trailing_zeros() as usize);
            (starts, stops) = (starts & starts.wrapping_sub(1), stops & stops.wrapping_sub(1));
            bounds
        };
        let [a, a_stop] = cell();
        let [b, b_stop] = cell();
        let point = points.trailing_zeros() as usize;
        if point < b_stop || (a_stop - a).max(b_stop - b) > WORD_DIGITS {
            return None;
        }
        let ends = [value(text, a, a_stop) as i64, value(text, b, b_stop) as i64];
        let length = if self.has_length { Some(decimal(text, cell(), points)?) } else { None };
        Some(NarrowRow { ends, length, len: len + ending })
    }

    /// A bit for each byte: the digits, the points and the gaps.
    #[inline(always)]
    fn classify(self, text: &[u8; WINDOW]) -> [u64; 3] {
        let mut masks = [0; 3];
        for (index, &chunk) in text[..ROW_BYTES].as_chunks::<16>().0.iter().enumerate() {
            let bytes = u8x16::new(chunk);
            let all = u8x16::splat;
            let values = bytes - all(b'0');
            let tests = [
                values.min(all(9)).cmp_eq(values),
                bytes.cmp_eq(all(b'.')),
                bytes.cmp_eq(all(self.gaps[0])) | bytes.cmp_eq(all(self.gaps[1])),
            ];
            for (mask, test) in masks.iter_mut().zip(tests) {
                *mask |= u64::from(test.move_mask() as u16) << (16 * index);
            }
        }
        masks
    }
}

/// The number in a cell, which holds all the `points` of its row.
#[inline(always)]
fn decimal(text: &[u8; WINDOW], [start, stop]: [usize; 2], points: u64) -> Option<f64> {
    let point = points.trailing_zeros() as usize;
    let whole = point - start;
    let fraction = stop.wrapping_sub(point + 1);
    let is_short = |digits| (1..=WORD_DIGITS).contains(&digits);
    if points.is_power_of_two()
        && is_short(whole)
        && is_short(fraction)
        && whole + fraction <= EXACT_DIGITS
    {
        let scale = POWERS_OF_TEN[fraction];
        let scaled = value(text, start, point) * scale + value(text, point + 1, stop);
        return Some(scaled as i64 as f64 / scale as i64 as f64);
    }
    fast_float2::parse(&text[start..stop]).ok()
}

/// Of one to eight digits. Shifting them to the top of a word pads them with zeros.
#[inline(always)]
fn value(text: &[u8; WINDOW], start: usize, stop: usize) -> u64 {
    let word = text[start % 64..].first_chunk().map_or(0, |&bytes| u64::from_le_bytes(bytes));
    join_digits(word << (8 * (WORD_DIGITS - (stop - start))) & 0x0f0f_0f0f_0f0f_0f0f)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::format::list::vertex::Vertex;
    use crate::format::text::{Fields, Lines, parse_number};
    use crate::random::Random;

    #[test]
    fn a_narrow_row_has_the_values_of_the_general_rule() {
        let mut random = Random::new(22, 0);
        let mut cells = Fields::default();
        let mut taken = 0;
        for _ in 0..40_000 {
            let (separator, gap) =
                [(Separator::Blanks, " "), (Separator::Byte(b','), ",")][random.below(2)];
            let layout = Layout::from_width(separator, 2 + random.below(2), 0).unwrap();
            let mut text = String::new();
            for before in &["", gap, gap, "."][..2 * layout.columns - 2] {
                let odd = ["", "", " ", "   \t", ".", ",", "-", "e", "#", "é"];
                text += if random.below(8) == 0 { odd[random.below(odd.len())] } else { before };
                let most = [4, 10, 20][random.below(3)];
                text.extend(
                    (0..random.below(most)).map(|_| char::from(b'0' + random.below(10) as u8)),
                );
            }
            text = text + ["\n", "\r\n", "\r", " \n"][random.below(4)] + &"7 ".repeat(40);
            let Some(row) = NarrowLayout::of(&layout).unwrap().scan(text.as_bytes()) else {
                continue;
            };
            let mut lines = Lines::new(text.as_bytes());
            let line = lines.next().unwrap().unwrap();
            assert_eq!(
                Some(row.ends.map(Vertex::Number)),
                layout.ends_of(line, &mut cells),
                "{text:?}"
            );
            let length = layout
                .length_columns()
                .next()
                .and_then(|at| parse_number(cells.get(line.text, at)));
            assert_eq!(
                (row.length, row.len + lines.rest().len()),
                (length, text.len()),
                "{text:?}"
            );
            taken += 1;
        }
        assert!(taken > 5000, "{taken}");
    }
}
