//! The cells of a count's CSV row.
//!
//! Formatting would cost more than a lane's count, so [`TabledRows`] builds rows from tables, with
//! copies of fixed size.

use std::sync::LazyLock;

use super::row::CountRow;
use crate::count::{Count, Counted, Ranks};
use crate::format::csv::{push_format, push_integer};
use crate::format::origin::Id;

#[inline(always)]
fn rank_cells(ranks: Option<Ranks>) -> Option<[usize; 4]> {
    ranks.map(|r| [r.free_bits, r.rank_v, r.rank_mv, r.log2_rank_count()])
}

/// Appends the cells from `k` to `status`, with a comma before each and after the last.
pub fn push_cells(
    out: &mut Vec<u8>,
    sizes: [usize; 3],
    ranks: Option<Ranks>,
    count: Option<Count>,
) {
    let ranks = rank_cells(ranks).map_or([None; 4], |ranks| ranks.map(Some));
    for cell in sizes.map(Some).into_iter().chain(ranks) {
        out.push(b',');
        cell.inspect(|&cell| push_integer(out, cell));
    }
    match count {
        Some(Count { log2_count, .. }) if log2_count < TABLED => {
            out.extend_from_slice(TABLES.counts[log2_count].text())
        }
        Some(count) => push_format(out, format_args!(",{},{count},ok,", count.log2_count)),
        None => out.extend_from_slice(b",,,bounded,"),
    }
}

/// Cells below this are in the tables.
const TABLED: usize = 256;
/// Enough for a row, and for the padding of its last part.
const ROOM: usize = 160;
/// Each part of a row starts before this.
const LAST_START: usize = 128;
/// The rows for which room is made at a time.
const ROWS_AHEAD: usize = 16;

/// Text and padding, with the text's length in the last byte.
#[derive(Clone, Copy)]
struct Padded<const N: usize>([u8; N]);

impl<const N: usize> Padded<N> {
    fn new(text: &str) -> Self {
        let mut bytes = [text.len() as u8; N];
        bytes[..text.len()].copy_from_slice(text.as_bytes());
        Self(bytes)
    }

    fn text(&self) -> &[u8] {
        &self.0[..self.0[N - 1].into()]
    }

    /// Returns where the text ends.
    #[inline(always)]
    fn write(&self, room: &mut [u8; ROOM], at: usize) -> usize {
        room[at % LAST_START..][..N].copy_from_slice(&self.0);
        at + usize::from(self.0[N - 1])
    }
}

struct Tables {
    /// A comma and the number.
    cells: [Padded<8>; TABLED],
    /// The row from `log2_count` to `message`.
    counts: [Padded<32>; TABLED],
    /// Two digits of an id.
    pairs: [[u8; 2]; 100],
}

static TABLES: LazyLock<Tables> = LazyLock::new(|| Tables {
    cells: std::array::from_fn(|value| Padded::new(&format!(",{value}"))),
    counts: std::array::from_fn(|log2_count| {
        Padded::new(&format!(",{log2_count},{},ok,", Count { log2_count, ranks: None }))
    }),
    pairs: std::array::from_fn(|value| [value / 10, value % 10].map(|digit| b'0' + digit as u8)),
});

/// Appends whole rows to `out`, which has spare bytes at its end until this is dropped.
pub struct TabledRows<'a> {
    out: &'a mut Vec<u8>,
    len: usize,
    has_bounds: bool,
    tables: &'static Tables,
    /// The last position less its two lowest digits, and the text of its other digits.
    hundreds: (u64, Padded<32>),
}

impl<'a> TabledRows<'a> {
    #[inline(always)]
    pub fn new(out: &'a mut Vec<u8>, has_bounds: bool) -> Self {
        Self { len: out.len(), out, has_bounds, tables: &TABLES, hundreds: (100, Padded::new("1")) }
    }

    /// Returns false, unless the row is `ok`, has no message, and has only numbers that are in the tables.
    #[inline(always)]
    pub fn push(&mut self, row: CountRow) -> bool {
        let CountRow { id: Id::Position(position @ 100..), result, left_out: None, seconds: None } =
            row
        else {
            return false;
        };
        let Ok(Counted { k, n, pruning_edges, bounds }) = result else { return false };
        let Some(count) = bounds.count() else { return false };
        let sizes = [k, n, pruning_edges];
        let ranks = rank_cells(count.ranks);
        let cells = sizes.into_iter().chain(ranks.unwrap_or_default());
        if cells.fold(count.log2_count, |all, cell| all | cell) >= TABLED {
            return false;
        }
        let tables = self.tables;
        if position.wrapping_sub(self.hundreds.0) >= 100 {
            self.hundreds =
                (position / 100 * 100, Padded::new(itoa::Buffer::new().format(position / 100)));
        }
        if self.out.len() < self.len + ROOM {
            self.out.resize(self.len + ROWS_AHEAD * ROOM, 0);
        }
        // Every load comes before the first store, for the reason that `in_eights` gives.
        let cell = |value: usize| tables.cells[value % TABLED];
        let last_digits = tables.pairs[(position - self.hundreds.0) as usize];
        let sizes = sizes.map(cell);
        let ranks = ranks.map_or([Padded(*b",      \x01"); 4], |ranks| ranks.map(cell));
        let counts = tables.counts[count.log2_count % TABLED];
        let room: &mut [u8; ROOM] = bytemuck::from_bytes_mut(&mut self.out[self.len..][..ROOM]);
        let mut at = self.hundreds.1.write(room, 0);
        room[at % LAST_START..][..2].copy_from_slice(&last_digits);
        at = sizes.into_iter().fold(at + 2, |at, cell| cell.write(room, at));
        at = ranks.into_iter().fold(at, |at, cell| cell.write(room, at));
        at = counts.write(room, at);
        if self.has_bounds {
            at = [cell(count.log2_count); 2].into_iter().fold(at, |at, cell| cell.write(room, at));
        }
        room[at % LAST_START] = b'\n';
        self.len += at + 1;
        true
    }

    /// Lets `push` append any other row.
    #[inline(always)]
    pub fn push_with(&mut self, push: impl FnOnce(&mut Vec<u8>)) {
        self.out.truncate(self.len);
        push(self.out);
        self.len = self.out.len();
    }
}

impl Drop for TabledRows<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        self.out.truncate(self.len);
    }
}
