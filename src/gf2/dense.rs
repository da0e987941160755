//! Dense bit matrices and their echelon form.

use super::{bit, flip};
use crate::simd::vectorized;

/// M4RI takes over when both sides reach this size; `docs/performance.md` has the measurement.
#[cfg(feature = "m4ri")]
pub const M4RI_CROSSOVER: usize = 256;

#[cfg(test)]
thread_local! {
    /// The smaller side of the largest matrix that this thread has given to `echelonize`.
    pub static LARGEST_ECHELONIZED: std::cell::Cell<usize> = const { std::cell::Cell::new(0) };
}

#[derive(Clone, Debug, Default)]
pub struct BitMatrix {
    rows: usize,
    columns: usize,
    words: Vec<u64>,
}

impl BitMatrix {
    pub fn zeros(rows: usize, columns: usize) -> Self {
        Self { rows, columns, words: vec![0; rows * columns.div_ceil(64)] }
    }

    /// Drops every row and sets the width.
    pub fn reset(&mut self, columns: usize) {
        self.columns = columns;
        self.truncate(0);
    }

    pub fn rows(&self) -> usize {
        self.rows
    }

    pub fn columns(&self) -> usize {
        self.columns
    }

    fn stride(&self) -> usize {
        self.columns.div_ceil(64)
    }

    pub fn row(&self, row: usize) -> &[u64] {
        &self.words[row * self.stride()..][..self.stride()]
    }

    pub fn row_mut(&mut self, row: usize) -> &mut [u64] {
        let stride = self.stride();
        &mut self.words[row * stride..][..stride]
    }

    /// Appends the sum of the unit rows `columns`.
    pub fn push_row(&mut self, columns: impl IntoIterator<Item = usize>) -> &[u64] {
        self.truncate(self.rows + 1);
        let row = self.row_mut(self.rows - 1);
        columns.into_iter().for_each(|column| flip(row, column));
        row
    }

    pub fn truncate(&mut self, rows: usize) {
        self.rows = rows;
        self.words.resize(rows * self.stride(), 0);
    }

    /// ORs the row `source` into the row `target`.
    pub fn unite(&mut self, target: usize, source: usize) {
        let stride = self.stride();
        for word in 0..stride {
            self.words[target * stride + word] |= self.words[source * stride + word];
        }
    }

    /// Reduces to row echelon form by the faster route, drops the zero rows, and returns the rank.
    pub fn echelonize(&mut self) -> usize {
        #[cfg(test)]
        LARGEST_ECHELONIZED.set(LARGEST_ECHELONIZED.get().max(self.rows.min(self.columns)));
        #[cfg(feature = "m4ri")]
        if self.rows.min(self.columns) >= M4RI_CROSSOVER {
            return self.echelonize_by_m4ri();
        }
        self.echelonize_by_words()
    }

    /// Gaussian elimination, a word at a time.
    pub fn echelonize_by_words(&mut self) -> usize {
        let stride = self.stride();
        let mut rank = 0;
        vectorized!({
            for column in 0..self.columns {
                let rest = &mut self.words[rank * stride..];
                let found = rest.chunks_exact(stride).position(|row| bit(row, column));
                let Some(found) = found else { continue };
                let (pivot, below) = rest.split_at_mut(stride);
                if found > 0 {
                    pivot.swap_with_slice(&mut below[(found - 1) * stride..][..stride]);
                }
                let first = column / 64;
                for row in below[found * stride..].chunks_exact_mut(stride) {
                    if bit(row, column) {
                        row[first..].iter_mut().zip(&pivot[first..]).for_each(|(a, b)| *a ^= b);
                    }
                }
                rank += 1;
            }
        });
        self.truncate(rank);
        rank
    }
}
