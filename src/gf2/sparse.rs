//! The rank of a sparse matrix whose rows are streamed, never stored.
//!
//! A row of weight 2 says that two columns are equal, and one of weight 1 that a column is zero.
//! Such rows are pivots without fill. The heavier rows, rewritten over the classes of equal
//! columns, are the dense remainder.

use std::convert::Infallible;

use super::dense::BitMatrix;
use crate::forest::Forest;

/// The class of the columns that are forced to zero. Column `c` is member `c + 1`.
const ZERO: u32 = 0;
/// In place of a column of the remainder: it has none, or has yet to be given one.
const ABSENT: u32 = 0;
const WANTED: u32 = 1;
/// The remainder is reduced whenever it has this many rows for each column.
const TALLEST: usize = 4;
/// The remainder's vector may have doubled, and M4RI works on a copy.
const COPIES: usize = 3;

#[derive(Default)]
pub struct Eliminator {
    classes: Forest,
    /// Each member's column in the remainder, counted from 1.
    dense_column: Vec<u32>,
    remainder: BitMatrix,
}

impl Eliminator {
    /// `rows` passes each row, as distinct columns, to its argument. It may be called twice.
    pub fn rank(&mut self, columns: usize, rows: impl FnMut(&mut dyn FnMut(&[u32]))) -> usize {
        let Ok(rank) = self.rank_within(columns, rows, |_| Ok::<_, Infallible>(()));
        rank
    }

    /// [`Self::rank`], which first asks `reserve` for the bytes of the remainder, if there is one.
    pub fn rank_within<E>(
        &mut self,
        columns: usize,
        mut rows: impl FnMut(&mut dyn FnMut(&[u32])),
        reserve: impl FnOnce(usize) -> Result<(), E>,
    ) -> Result<usize, E> {
        self.classes.reset(columns + 1);
        self.dense_column.clear();
        self.dense_column.resize(columns + 1, ABSENT);
        let mut rank = 0;
        let mut heavy = 0;
        rows(&mut |row| match *row {
            [] => {}
            [a] => rank += usize::from(self.equate(a + 1, ZERO)),
            [a, b] => rank += usize::from(self.equate(a + 1, b + 1)),
            _ => {
                heavy += 1;
                row.iter().for_each(|&column| self.dense_column[column as usize + 1] = WANTED);
            }
        });
        let width = if heavy > 0 { self.number_classes() } else { 0 };
        if width == 0 {
            return Ok(rank);
        }
        reserve(COPIES * heavy.min(TALLEST * width + 1) * width.div_ceil(64) * size_of::<u64>())?;
        self.remainder.reset(width);
        rows(&mut |row| {
            if row.len() > 2 {
                self.push_heavy(row);
            }
        });
        Ok(rank + self.remainder.echelonize())
    }

    /// Merges two classes, and says whether they were distinct.
    fn equate(&mut self, a: u32, b: u32) -> bool {
        let (a, b) = (self.classes.root(a), self.classes.root(b));
        self.classes.link(a.max(b), a.min(b));
        a != b
    }

    /// Gives a column of the remainder to each class that a heavy row meets, and counts them.
    fn number_classes(&mut self) -> usize {
        let roots = self.classes.flatten();
        let dense_column = &mut self.dense_column;
        let mut width = 0;
        for (member, &root) in roots.iter().enumerate() {
            dense_column[root as usize] |= dense_column[member];
        }
        dense_column[ZERO as usize] = ABSENT;
        for (member, &root) in roots.iter().enumerate() {
            if root as usize != member {
                dense_column[member] = dense_column[root as usize];
            } else if dense_column[member] == WANTED {
                width += 1;
                dense_column[member] = width;
            }
        }
        width as usize
    }

    fn push_heavy(&mut self, row: &[u32]) {
        let columns = row.iter().map(|&column| self.dense_column[column as usize + 1] as usize);
        let pushed = self.remainder.push_row(columns.filter_map(|column| column.checked_sub(1)));
        if pushed.iter().all(|&word| word == 0) {
            self.remainder.truncate(self.remainder.rows() - 1);
        } else if self.remainder.rows() > TALLEST * self.remainder.columns() {
            // Memory stays square in the columns, however many rows arrive.
            self.remainder.echelonize();
        }
    }
}
