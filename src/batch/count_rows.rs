//! The CSV row of a count.
//!
//! Formatting would cost more than a lane's count, so [`SmallRows`] builds rows from tables, with
//! copies of fixed size.

use std::sync::LazyLock;

use crate::count::Count;
use crate::format::csv::{push_format, push_integer};
use crate::format::decode::Id;

pub const HEADER: &str =
    "id,k,n,pruning_edges,free_bits,rank_v,rank_mv,log2_rank_count,log2_count,count,status,message";
/// The cells between `id` and `status`.
pub const RESULT_CELLS: usize = 9;

#[derive(Clone, Copy)]
pub struct Shape {
    pub k: usize,
    pub n: usize,
    pub pruning_edges: usize,
}

/// The cells from `k` to `log2_rank_count`, of which the last four may be empty.
#[inline(always)]
fn cells(shape: Shape, count: &Count) -> ([usize; 3], Option<[usize; 4]>) {
    let ranks = count.ranks.map(|r| [r.free_bits, r.rank_v, r.rank_mv, r.log2_rank_count()]);
    ([shape.k, shape.n, shape.pruning_edges], ranks)
}

/// Appends the row of an instance that is `ok`, but no line ending.
pub fn push(out: &mut Vec<u8>, id: Id, shape: Shape, count: &Count) {
    id.push_to(out);
    let (sizes, ranks) = cells(shape, count);
    let ranks = ranks.map_or([None; 4], |ranks| ranks.map(Some));
    for cell in sizes.map(Some).into_iter().chain(ranks).chain([Some(count.log2_count)]) {
        out.push(b',');
        cell.inspect(|&cell| push_integer(out, cell));
    }
    push_format(out, format_args!(",{count},ok,"));
}

/// Cells below this are in the tables.
const TABLED: usize = 512;
const BUFFER: usize = 4096;
/// Enough for a row, and for the padding of its last part.
const ROOM: usize = 128;

/// Text and padding, with the text's length in the last byte.
#[derive(Clone, Copy)]
struct Padded<const N: usize>([u8; N]);

impl<const N: usize> Padded<N> {
    fn new(text: &str) -> Self {
        let mut bytes = [text.len() as u8; N];
        bytes[..text.len()].copy_from_slice(text.as_bytes());
        Self(bytes)
    }

    /// Returns where the text ends.
    #[inline(always)]
    fn write(&self, room: &mut [u8; ROOM], at: usize) -> usize {
        room[at % (ROOM / 2)..][..N].copy_from_slice(&self.0);
        at + usize::from(self.0[N - 1])
    }
}

struct Tables {
    /// A comma and the number.
    cells: [Padded<8>; TABLED],
    /// The row from `log2_count` on.
    endings: [Padded<32>; TABLED],
    /// Two digits of an id.
    pairs: [[u8; 2]; 100],
}

static TABLES: LazyLock<Tables> = LazyLock::new(|| Tables {
    cells: std::array::from_fn(|value| Padded::new(&format!(",{value}"))),
    endings: std::array::from_fn(|log2_count| {
        Padded::new(&format!(",{log2_count},{},ok,\n", Count { log2_count, ranks: None }))
    }),
    pairs: std::array::from_fn(|value| [value / 10, value % 10].map(|digit| b'0' + digit as u8)),
});

/// Appends whole rows to `out`, the last of them when dropped.
pub struct SmallRows<'a> {
    out: &'a mut Vec<u8>,
    tables: &'static Tables,
    buffer: &'a mut [u8; BUFFER + ROOM],
    len: usize,
    /// The last position less its two lowest digits, and the text of its other digits.
    hundreds: (u64, Padded<32>),
}

/// The space that [`SmallRows`] works in.
pub struct Scratch([u8; BUFFER + ROOM]);

impl Default for Scratch {
    fn default() -> Self {
        Self([0; BUFFER + ROOM])
    }
}

impl<'a> SmallRows<'a> {
    #[inline(always)]
    pub fn new(out: &'a mut Vec<u8>, scratch: &'a mut Scratch) -> Self {
        Self {
            out,
            tables: &TABLES,
            buffer: &mut scratch.0,
            len: 0,
            hundreds: (100, Padded::new("1")),
        }
    }

    #[inline(always)]
    pub fn push(&mut self, id: Id, shape: Shape, count: &Count) {
        let (sizes, ranks) = cells(shape, count);
        if sizes.iter().chain(ranks.iter().flatten()).fold(count.log2_count, |all, cell| all | cell)
            >= TABLED
        {
            self.flush();
            push(self.out, id, shape, count);
            return self.out.push(b'\n');
        }
        let at = self.push_id(id);
        let (tables, room) = (self.tables, self.room());
        let mut write = |at, cell: usize| tables.cells[cell % TABLED].write(room, at);
        let at = sizes.into_iter().fold(at, &mut write);
        let at = match ranks {
            Some(ranks) => ranks.into_iter().fold(at, write),
            None => Padded(*b",,,,   \x04").write(room, at),
        };
        self.len += tables.endings[count.log2_count % TABLED].write(room, at);
        if self.len >= BUFFER {
            self.flush();
        }
    }

    /// Returns how much of the room it took.
    #[inline(always)]
    fn push_id(&mut self, id: Id) -> usize {
        let Id::Position(position @ 100..) = id else {
            self.flush();
            id.push_to(self.out);
            return 0;
        };
        if position.wrapping_sub(self.hundreds.0) >= 100 {
            self.hundreds =
                (position / 100 * 100, Padded::new(itoa::Buffer::new().format(position / 100)));
        }
        let (pair, text) =
            (self.tables.pairs[(position - self.hundreds.0) as usize], self.hundreds.1);
        let room = self.room();
        let at = text.write(room, 0);
        room[at % (ROOM / 2)..][..2].copy_from_slice(&pair);
        at + 2
    }

    #[inline(always)]
    fn room(&mut self) -> &mut [u8; ROOM] {
        bytemuck::from_bytes_mut(&mut self.buffer[self.len % BUFFER..][..ROOM])
    }

    #[inline(always)]
    fn flush(&mut self) {
        self.out.extend_from_slice(&self.buffer[..std::mem::take(&mut self.len)]);
    }
}

impl Drop for SmallRows<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        self.flush();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::count::Ranks;
    use crate::random::Random;

    #[test]
    fn tabled_rows_match_plain_formatting() {
        let (mut random, mut scratch) = (Random::new(20, 0), Scratch::default());
        for bound in [10, 64, TABLED, TABLED + 20].into_iter().cycle().take(200) {
            let (mut fast, mut plain) = (Vec::new(), Vec::new());
            let (mut rows, first) =
                (SmallRows::new(&mut fast, &mut scratch), random.word() >> (1 + random.below(63)));
            for position in first..first + 300 {
                let [k, n, pruning_edges, free_bits, a, b, log2_count] =
                    [(); 7].map(|()| random.below(bound));
                let ranks = Ranks { free_bits, rank_v: a.min(b), rank_mv: a.max(b) };
                let count = Count { log2_count, ranks: random.coin().then_some(ranks) };
                let (id, shape) = (
                    Id::new(if random.below(400) == 0 { "a,b" } else { "" }, position),
                    Shape { k, n, pruning_edges },
                );
                rows.push(id, shape, &count);
                push(&mut plain, id, shape, &count);
                plain.push(b'\n');
            }
            drop(rows);
            assert_eq!(String::from_utf8(fast), String::from_utf8(plain));
        }
    }
}
