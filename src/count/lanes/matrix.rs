//! Square Boolean matrices, 256 at once, and the inner loops of their products.

use crate::simd::Bits256;

/// Neighbouring entries of a row, which a product keeps in registers.
pub type Block = [Bits256; Matrix::BLOCK];

#[derive(Default)]
pub struct Matrix {
    /// Blocks in a row. It is odd, so that a column does not crowd into a few cache sets.
    stride: usize,
    blocks: Vec<Block>,
}

impl Matrix {
    pub const BLOCK: usize = 4;

    /// The blocks that cover the first `columns` columns.
    #[inline(always)]
    pub fn blocks(columns: usize) -> usize {
        columns.div_ceil(Self::BLOCK)
    }

    /// Sets the side to `n`, and zeroes the blocks on and below the diagonal.
    #[inline(always)]
    pub fn reset_lower(&mut self, n: usize) {
        self.stride = Self::blocks(n) | 1;
        self.blocks.resize(self.blocks.len().max(n * self.stride), Block::default());
        for row in 0..n {
            self.blocks[row * self.stride..][..Self::blocks(row + 1)].fill(Block::default());
        }
    }

    #[inline(always)]
    pub fn row(&self, row: usize) -> &[Bits256] {
        self.blocks[row * self.stride..][..self.stride].as_flattened()
    }

    #[inline(always)]
    pub fn row_mut(&mut self, row: usize) -> &mut [Bits256] {
        self.blocks[row * self.stride..][..self.stride].as_flattened_mut()
    }

    /// All the entries, and the distance between rows.
    #[inline(always)]
    pub fn entries_mut(&mut self) -> (&mut [Bits256], usize) {
        (self.blocks.as_flattened_mut(), self.stride * Self::BLOCK)
    }

    #[inline(always)]
    pub fn block(&self, row: usize, block: usize) -> &Block {
        &self.blocks[row * self.stride + block]
    }

    #[inline(always)]
    pub fn block_mut(&mut self, row: usize, block: usize) -> &mut Block {
        &mut self.blocks[row * self.stride + block]
    }

    /// One block of the union of the rows in `column + 1..n` that hold `column`.
    #[inline(always)]
    pub fn meet_column(&self, column: usize, block: usize, n: usize) -> Block {
        let mut sum = Block::default();
        for row in
            self.blocks[(column + 1) * self.stride..n * self.stride].chunks_exact(self.stride)
        {
            let holds = row[column / Self::BLOCK][column % Self::BLOCK];
            for (sum, &entry) in sum.iter_mut().zip(&row[block]) {
                *sum |= holds & entry;
            }
        }
        sum
    }

    /// One block of the sum, under `add`, of the rows from `first` on that `chosen` selects.
    #[inline(always)]
    pub fn combine(
        &self,
        chosen: &[Bits256],
        first: usize,
        block: usize,
        add: impl Fn(Bits256, Bits256) -> Bits256,
    ) -> Block {
        let mut sum = Block::default();
        let rows = self.blocks[first * self.stride..].chunks_exact(self.stride);
        for (row, &chosen) in rows.zip(chosen.get(first..).unwrap_or_default()) {
            for (sum, &entry) in sum.iter_mut().zip(&row[block]) {
                *sum = add(*sum, chosen & entry);
            }
        }
        sum
    }

    /// Becomes the reflexive, transitive closure of the strictly lower-triangular `arcs`, among the
    /// vertices `k..n`.
    #[inline(always)]
    pub fn close(&mut self, arcs: &Self, k: usize, n: usize) {
        self.reset_lower(n);
        for v in k..n {
            for block in k / Self::BLOCK..Self::blocks(v) {
                let first = k.max(block * Self::BLOCK);
                *self.block_mut(v, block) =
                    self.combine(&arcs.row(v)[..v], first, block, |a, b| a | b);
            }
            self.row_mut(v)[v] = Bits256::ONES;
        }
    }
}

/// The lanes in which any of `flags` is set.
#[inline(always)]
pub fn any(flags: impl Iterator<Item = Bits256>) -> Bits256 {
    let mut union = Bits256::ZERO;
    for flag in flags {
        union |= flag;
    }
    union
}
