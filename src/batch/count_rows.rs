//! The CSV row of a count. Formatting would cost more than counting, so small cells come from tables.

use std::sync::LazyLock;

use crate::count::Count;
use crate::format::csv::push_format;
use crate::format::decode::Id;

pub const HEADER: &str =
    "id,k,n,pruning_edges,free_bits,rank_v,rank_mv,log2_rank_count,log2_count,count,status,message";
/// The cells between `id` and `status`.
pub const RESULT_CELLS: usize = 9;

/// Cells below this come from the tables.
const TABLED: usize = 512;
/// Room for seven cells of four bytes, and an ending.
const ROOM: usize = 64;

#[derive(Clone, Copy)]
pub struct Shape {
    pub k: usize,
    pub n: usize,
    pub pruning_edges: usize,
}

/// Text padded to a fixed size, so that copying it is one store.
#[derive(Clone, Copy)]
struct Padded<const N: usize> {
    bytes: [u8; N],
    len: u8,
}

impl<const N: usize> Padded<N> {
    fn new(text: &str) -> Self {
        let mut bytes = [0; N];
        bytes[..text.len()].copy_from_slice(text.as_bytes());
        Self { bytes, len: text.len() as u8 }
    }

    /// Returns where the text ends.
    #[inline(always)]
    fn write(&self, room: &mut [u8; ROOM], at: usize) -> usize {
        room[at % (ROOM / 2)..][..N].copy_from_slice(&self.bytes);
        at + usize::from(self.len)
    }
}

struct Tables {
    /// A comma and the number.
    cells: [Padded<4>; TABLED],
    /// The row from `log2_count` on.
    endings: [Padded<31>; TABLED],
}

static TABLES: LazyLock<Tables> = LazyLock::new(|| Tables {
    cells: std::array::from_fn(|value| Padded::new(&format!(",{value}"))),
    endings: std::array::from_fn(|log2_count| {
        Padded::new(&format!(",{log2_count},{},ok,\n", Count { log2_count, ranks: None }))
    }),
});

/// Appends the whole row of an instance that is `ok`.
#[inline(always)]
pub fn push(out: &mut Vec<u8>, id: Id, shape: Shape, count: &Count) {
    id.push_to(out);
    let ranks = count.ranks.map(|r| [r.free_bits, r.rank_v, r.rank_mv, r.log2_rank_count()]);
    let sizes = [shape.k, shape.n, shape.pruning_edges];
    if sizes.iter().chain(ranks.iter().flatten()).fold(count.log2_count, |all, cell| all | cell)
        >= TABLED
    {
        return push_plainly(out, shape, count);
    }
    let (tables, start) = (&*TABLES, out.len());
    out.extend_from_slice(&[b','; ROOM]);
    let Some(room) = out.last_chunk_mut() else { return };
    let mut write = |at, cell: usize| tables.cells[cell % TABLED].write(room, at);
    let at = sizes.into_iter().fold(0, &mut write);
    let at = match ranks {
        Some(ranks) => ranks.into_iter().fold(at, write),
        None => Padded { bytes: *b",,,,", len: 4 }.write(room, at),
    };
    let end = tables.endings[count.log2_count % TABLED].write(room, at);
    out.truncate(start + end);
}

/// The row after its id.
#[inline(never)]
fn push_plainly(out: &mut Vec<u8>, Shape { k, n, pruning_edges }: Shape, count: &Count) {
    push_format(out, format_args!(",{k},{n},{pruning_edges}"));
    match count.ranks {
        Some(r) => push_format(
            out,
            format_args!(",{},{},{},{}", r.free_bits, r.rank_v, r.rank_mv, r.log2_rank_count()),
        ),
        None => out.extend(b",,,,"),
    }
    push_format(out, format_args!(",{},{count},ok,\n", count.log2_count));
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::count::Ranks;
    use crate::random::Random;

    #[test]
    fn tabled_rows_match_plain_formatting() {
        let mut random = Random::new(20, 0);
        for _ in 0..20_000 {
            let bound = [10, 64, TABLED, TABLED + 20][random.below(4)];
            let [k, n, pruning_edges, free_bits, a, b, log2_count] =
                [(); 7].map(|()| random.below(bound));
            let ranks = Ranks { free_bits, rank_v: a.min(b), rank_mv: a.max(b) };
            let count = Count { log2_count, ranks: random.coin().then_some(ranks) };
            let (shape, position) =
                (Shape { k, n, pruning_edges }, random.word() >> random.below(64));
            let (mut fast, mut plain) =
                (b"row\n".to_vec(), format!("row\n{position}").into_bytes());
            push(&mut fast, Id::Position(position), shape, &count);
            push_plainly(&mut plain, shape, &count);
            assert_eq!(String::from_utf8(fast), String::from_utf8(plain));
        }
    }
}
