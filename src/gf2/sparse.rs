//! The rank of a sparse matrix whose rows are streamed, never stored.
//!
//! A row of weight 2 says that two columns are equal, and one of weight 1 that a column is zero.
//! Such rows are pivots without fill. The heavier rows, rewritten over the classes of equal
//! columns, are the dense remainder.

use super::dense::BitMatrix;
use crate::forest::Forest;

/// The class of the columns that are forced to zero. Column `c` is member `c + 1`.
const ZERO: u32 = 0;

#[derive(Default)]
pub struct Eliminator {
    classes: Forest,
    /// Each member's column in the remainder, counted from 1; 0 for the zero class.
    dense_column: Vec<u32>,
    remainder: BitMatrix,
}

impl Eliminator {
    /// `rows` passes each row, as distinct columns, to its argument. It may be called twice.
    pub fn rank(&mut self, columns: usize, mut rows: impl FnMut(&mut dyn FnMut(&[u32]))) -> usize {
        self.classes.reset(columns + 1);
        let (mut rank, mut any_heavy) = (0, false);
        rows(&mut |row| match *row {
            [] => {}
            [a] => rank += usize::from(self.equate(a + 1, ZERO)),
            [a, b] => rank += usize::from(self.equate(a + 1, b + 1)),
            _ => any_heavy = true,
        });
        if !any_heavy {
            return rank;
        }
        self.number_classes();
        rows(&mut |row| {
            if row.len() > 2 {
                self.push_heavy(row);
            }
        });
        rank + self.remainder.echelonize()
    }

    /// Merges two classes, and says whether they were distinct.
    fn equate(&mut self, a: u32, b: u32) -> bool {
        let (a, b) = (self.classes.root(a), self.classes.root(b));
        self.classes.link(a.max(b), a.min(b));
        a != b
    }

    fn number_classes(&mut self) {
        self.dense_column.clear();
        let mut classes = 0;
        for (member, &root) in self.classes.flatten().iter().enumerate() {
            if root as usize == member {
                self.dense_column.push(classes);
                classes += 1;
            } else {
                self.dense_column.push(self.dense_column[root as usize]);
            }
        }
        self.remainder.reset(classes as usize - 1);
    }

    fn push_heavy(&mut self, row: &[u32]) {
        let columns = row.iter().map(|&column| self.dense_column[column as usize + 1] as usize);
        let pushed = self.remainder.push_row(columns.filter_map(|column| column.checked_sub(1)));
        if pushed.iter().all(|&word| word == 0) {
            self.remainder.truncate(self.remainder.rows() - 1);
        } else if self.remainder.rows() > 4 * self.remainder.columns() {
            // Memory stays square in the columns, however many rows arrive.
            self.remainder.echelonize();
        }
    }
}
