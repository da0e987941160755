//! The bridge to M4RI.
//!
//! `m4ri-sys` builds it with `--enable-thread-safe`, which removes its global caches, so workers
//! may call it at once. It counts rows and columns in a C `int` and aborts when memory runs out;
//! the callers' size limits keep clear of both.

use m4ri_rust::friendly::BinMatrix;

use super::dense::BitMatrix;

impl BitMatrix {
    /// [`BitMatrix::echelonize`] by the Method of Four Russians.
    pub fn echelonize_by_m4ri(&mut self) -> usize {
        let mut rank = 0;
        // `BinMatrix` panics on an empty matrix.
        if self.rows() > 0 && self.columns() > 0 {
            let rows: Vec<_> = (0..self.rows()).map(|row| self.row(row)).collect();
            let mut matrix = BinMatrix::from_slices(&rows, self.columns());
            rank = matrix.echelonize();
            for row in 0..rank {
                for (index, word) in self.row_mut(row).iter_mut().enumerate() {
                    // Unlike `get_word`, this accessor takes a column, as both are documented to.
                    *word = *matrix.get_word_mut(row, index * 64);
                }
            }
        }
        self.truncate(rank);
        rank
    }
}
