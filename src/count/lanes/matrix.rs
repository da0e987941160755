//! Square Boolean matrices, 256 at once, and the inner loops of their products.

use crate::simd::Bits256;

/// Neighbouring entries of a row, which a product keeps in registers.
pub type Strip = [Bits256; Matrix::STRIP];

#[derive(Default)]
pub struct Matrix {
    /// Strips in a row. It is odd, so that a column does not crowd into a few cache sets.
    stride: usize,
    strips: Vec<Strip>,
}

impl Matrix {
    pub const STRIP: usize = 4;

    /// The strips that cover the first `columns` columns.
    #[inline(always)]
    pub fn strips(columns: usize) -> usize {
        columns.div_ceil(Self::STRIP)
    }

    /// Sets the side to `n`, and leaves any entries.
    #[inline(always)]
    pub fn resize(&mut self, n: usize) {
        self.stride = Self::strips(n) | 1;
        self.strips.resize(self.strips.len().max(n * self.stride), Strip::default());
    }

    /// The same, and zeroes the strips on and below the diagonal.
    #[inline(always)]
    pub fn reset_lower(&mut self, n: usize) {
        self.resize(n);
        for row in 0..n {
            self.strips[row * self.stride..][..Self::strips(row + 1)].fill(Strip::default());
        }
    }

    #[inline(always)]
    pub fn row(&self, row: usize) -> &[Bits256] {
        self.strips[row * self.stride..][..self.stride].as_flattened()
    }

    #[inline(always)]
    pub fn row_mut(&mut self, row: usize) -> &mut [Bits256] {
        self.strips[row * self.stride..][..self.stride].as_flattened_mut()
    }

    /// All the entries, and the distance between rows.
    #[inline(always)]
    pub fn entries_mut(&mut self) -> (&mut [Bits256], usize) {
        (self.strips.as_flattened_mut(), self.stride * Self::STRIP)
    }

    #[inline(always)]
    pub fn strip(&self, row: usize, strip: usize) -> &Strip {
        &self.strips[row * self.stride + strip]
    }

    #[inline(always)]
    pub fn strip_mut(&mut self, row: usize, strip: usize) -> &mut Strip {
        &mut self.strips[row * self.stride + strip]
    }

    /// One strip of the union of the rows in `column + 1..n` that hold `column`.
    #[inline(always)]
    pub fn meet_column(&self, column: usize, strip: usize, n: usize) -> Strip {
        let mut sum = Strip::default();
        for row in
            self.strips[(column + 1) * self.stride..n * self.stride].chunks_exact(self.stride)
        {
            let holds = row[column / Self::STRIP][column % Self::STRIP];
            for (sum, &entry) in sum.iter_mut().zip(&row[strip]) {
                *sum |= holds & entry;
            }
        }
        sum
    }

    /// One strip of the sum, under `add`, of the rows from `first` on that `chosen` selects.
    #[inline(always)]
    pub fn combine(
        &self,
        chosen: &[Bits256],
        first: usize,
        strip: usize,
        add: impl Fn(Bits256, Bits256) -> Bits256,
    ) -> Strip {
        let mut sum = Strip::default();
        let rows = self.strips[first * self.stride..].chunks_exact(self.stride);
        for (row, &chosen) in rows.zip(chosen.get(first..).unwrap_or_default()) {
            for (sum, &entry) in sum.iter_mut().zip(&row[strip]) {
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
            for strip in k / Self::STRIP..Self::strips(v) {
                let first = k.max(strip * Self::STRIP);
                *self.strip_mut(v, strip) =
                    self.combine(&arcs.row(v)[..v], first, strip, |a, b| a | b);
            }
            self.row_mut(v)[v] = Bits256::ONES;
        }
    }
}

/// The lanes in which any of `flags` is set.
#[inline(always)]
pub fn any(flags: &[Bits256]) -> Bits256 {
    let mut union = Bits256::ZERO;
    for &flag in flags {
        union |= flag;
    }
    union
}

/// The lanes in which `a` and `b` have a member in common.
#[inline(always)]
pub fn meet(a: &[Bits256], b: &[Bits256]) -> Bits256 {
    let mut union = Bits256::ZERO;
    for index in 0..a.len().min(b.len()) {
        union |= a[index] & b[index];
    }
    union
}

#[inline(always)]
pub fn zero(flags: &mut Vec<Bits256>, n: usize) -> &mut [Bits256] {
    flags.clear();
    flags.resize(n, Bits256::ZERO);
    flags
}
