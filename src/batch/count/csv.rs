//! The rows of a count, as CSV.

use super::row::CountRow;
use super::rows::Rows;
use super::tabled::{TabledRows, push_cells};
use crate::batch::columns::Columns;
use crate::batch::options::Wording;
use crate::batch::results::push_failure;
use crate::count::Counted;
use crate::format::csv::{push_format, push_integer, push_text};

/// The cells between `id` and `status`.
const RESULT_CELLS: usize = 9;

/// With the columns that may follow `message`.
#[derive(Clone, Copy, Debug)]
pub struct CsvRows {
    pub has_seconds: bool,
    pub has_bounds: bool,
}

impl CsvRows {
    pub fn header(self) -> String {
        let usual = "id,k,n,pruning_edges,free_bits,rank_v,rank_mv,log2_rank_count,log2_count,count,status,message";
        let seconds = if self.has_seconds { ",seconds" } else { "" };
        let bounds = if self.has_bounds { ",log2_at_least,log2_at_most" } else { "" };
        [usual, seconds, bounds, "\n"].concat()
    }

    pub fn push(self, rows: &Rows, columns: &Columns, out: &mut Vec<u8>, wording: Wording) {
        if columns.are_chosen() {
            return (0..rows.len()).for_each(|row| {
                let start = out.len();
                self.push_plainly(rows.get(row), out, wording);
                columns.choose(out, start, rows.labels.source(row));
            });
        }
        let mut tabled = TabledRows::new(out, self.has_bounds);
        for row in 0..rows.len() {
            if !tabled.push(rows.get(row)) {
                tabled.push_with(|out| self.push_plainly(rows.get(row), out, wording));
            }
        }
    }

    #[inline(never)]
    fn push_plainly(self, row: CountRow, out: &mut Vec<u8>, wording: Wording) {
        row.id.push_to(out);
        match row.result {
            Ok(Counted { k, n, pruning_edges, bounds }) => {
                push_cells(out, [k, n, pruning_edges], bounds.ranks, bounds.count());
                push_text(out, &row.remark());
            }
            Err(error) => {
                out.extend([b','; RESULT_CELLS]);
                push_failure(out, error, wording);
            }
        }
        let counted = row.result.ok();
        if self.has_seconds {
            out.push(b',');
            counted
                .and(row.seconds)
                .inspect(|seconds| push_format(out, format_args!("{seconds:.9}")));
        }
        if self.has_bounds {
            for bound in [
                counted.map(|it| it.bounds.log2_at_least),
                counted.map(|it| it.bounds.log2_at_most),
            ] {
                out.push(b',');
                bound.inspect(|&bound| push_integer(out, bound));
            }
        }
        out.push(b'\n');
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::count::{Count, Ranks};
    use crate::format::origin::Id;
    use crate::random::Random;

    #[test]
    fn tabled_rows_match_plain_formatting() {
        let mut random = Random::new(20, 0);
        let mut taken = 0;
        for bound in [10, 64, 256, 300].into_iter().cycle().take(200) {
            let csv = CsvRows { has_seconds: false, has_bounds: random.coin() };
            let first = random.word() >> (1 + random.below(63));
            let (mut fast, mut plain) = (Vec::new(), Vec::new());
            let mut tabled = TabledRows::new(&mut fast, csv.has_bounds);
            for position in first..first + 300 {
                let [k, n, pruning_edges, free_bits, a, b, log2_count] =
                    [(); 7].map(|()| random.below(bound));
                let ranks = Ranks { free_bits, rank_v: a.min(b), rank_mv: a.max(b) };
                let bounds = Count { log2_count, ranks: random.coin().then_some(ranks) }.into();
                let result = Ok(Counted { k, n, pruning_edges, bounds });
                let row =
                    CountRow { id: Id::Position(position), result, left_out: None, seconds: None };
                csv.push_plainly(row, &mut plain, Wording::Words);
                if tabled.push(row) {
                    taken += 1;
                } else {
                    tabled.push_with(|out| csv.push_plainly(row, out, Wording::Words));
                }
            }
            drop(tabled);
            assert_eq!(String::from_utf8(fast), String::from_utf8(plain));
        }
        assert!(taken > 30_000, "{taken}");
    }
}
