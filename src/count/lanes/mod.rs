//! Validates and counts 256 small templates at once, one in each bit of a vector.
//!
//! A graph is a Boolean matrix here, and an entry of it a [`Bits256`] that holds the entry of
//! every lane. Each step is a Boolean matrix product: n³/6 operations without a branch, shared by
//! all lanes.

mod load;
mod matrix;
mod ranks;

use super::Count;
use crate::gf2::transpose::transpose;
use crate::simd::{Bits256, vectorized};
use matrix::{Matrix, any};

/// The templates in one group.
pub const LANES: usize = 256;

/// The most vertices that a lane can have: tallies and indices are one byte.
pub const MAX_LANE_VERTICES: usize = 255;

/// Where a template lies in a buffer, at one byte an index: its predecessor sets, then its
/// pruning edges.
#[derive(Clone, Copy, Debug, Default)]
pub struct Packed {
    pub start: usize,
    pub n: u8,
    pub pruning_edges: u16,
}

#[cfg(any(test, feature = "internals"))]
impl Packed {
    /// Appends `template` to `bytes` as a record would hold it, valid or not.
    pub fn append(template: &crate::Template, bytes: &mut Vec<u8>) -> Self {
        let (start, indices) =
            (bytes.len(), template.predecessors.iter().chain(template.pruning.as_flattened()));
        bytes.extend(indices.map(|&index| index as u8));
        Self { start, n: template.n as u8, pruning_edges: template.pruning.len() as u16 }
    }
}

/// Whether one pass over `templates` lanes of up to `n` vertices beats counting them one by one.
/// The pass costs n³ whatever the number of lanes in use.
pub fn is_faster(n: usize, templates: usize) -> bool {
    /// Where a full group takes as long either way; `docs/performance.md` has the measurement.
    const BREAK_EVEN_N: usize = 150;
    (n * n + 256) * LANES <= templates * (BREAK_EVEN_N * BREAK_EVEN_N + 256)
}

#[derive(Default)]
pub struct Lanes {
    k: usize,
    n: usize,
    /// The bits of the predecessor bytes: 64 planes for each eight bytes.
    planes: Vec<[Bits256; 64]>,
    /// For each vertex, the lanes that have it.
    present: Vec<Bits256>,
    /// Row v holds the predecessors of v.
    predecessors: Matrix,
    /// Row v holds the lower ends of the pruning edges of v; after the sweep, N(X_v).
    below: Matrix,
    reflecting: Vec<Bits256>,
    /// The lanes that break a rule.
    invalid: Bits256,
    ranks: ranks::Workspace,
}

/// A one-byte counter in each lane.
#[derive(Clone, Copy, Default)]
struct Tally([Bits256; 8]);

impl Tally {
    #[inline(always)]
    fn add(&mut self, mut carry: Bits256) {
        for plane in &mut self.0 {
            (*plane, carry) = (*plane ^ carry, *plane & carry);
        }
    }

    #[inline(always)]
    fn of(flags: &[Bits256]) -> Self {
        let mut tally = Self::default();
        for &flag in flags {
            tally.add(flag);
        }
        tally
    }
}

/// The results of one group: eight bytes for each lane.
pub struct Counts([Bits256; 64]);

impl Counts {
    #[inline]
    pub fn lane(&self, lane: usize) -> LaneCount {
        LaneCount(self.0[lane % 64].0[lane / 64 % 4])
    }
}

/// The tallies of one lane. The default is that of an invalid template.
#[derive(Clone, Copy, Default)]
pub struct LaneCount(u64);

impl LaneCount {
    pub fn is_valid(self) -> bool {
        self.0 & 1 == 1
    }

    /// The count of a template with `branches` vertices past its seed; `None` if it is invalid.
    #[inline]
    pub fn get(self, branches: usize) -> Option<Count> {
        let [flags, log2_count, constrained, tied, missed, ..] =
            self.0.to_le_bytes().map(usize::from);
        match flags {
            0b11 => {
                Some(Count::assemble(log2_count, branches - constrained, constrained, tied, missed))
            }
            0b01 => Some(Count { log2_count, ranks: None }),
            _ => None,
        }
    }
}

impl Lanes {
    /// Counts up to [`LANES`] templates of dimension `k` that lie in `bytes`.
    pub fn count(
        &mut self,
        k: usize,
        bytes: &[u8],
        templates: &[Packed],
        with_ranks: bool,
    ) -> Counts {
        vectorized(
            #[inline(always)]
            || {
                self.load(k, bytes, templates);
                let knotted = self.check_cliques();
                let mut tallies = [Tally::default(); 8];
                tallies[0].0[0] = !self.invalid;
                if with_ranks {
                    tallies[0].0[1] = Bits256::ONES;
                    self.mark_constrained();
                    tallies[2] = Tally::of(&self.ranks.constrained[k..]);
                }
                self.sweep();
                tallies[1] = Tally::of(&self.reflecting[k..]);
                if with_ranks && !knotted.is_zero() {
                    [tallies[3], tallies[4]] = self.tied_and_missed();
                }
                let mut rows = bytemuck::cast(tallies.map(|tally| tally.0));
                transpose(&mut rows);
                Counts(rows)
            },
        )
    }

    /// Marks the lanes in which a predecessor set is no clique or a pruning edge is implied.
    /// Returns those in which a predecessor clique has a pruning edge.
    #[inline(always)]
    fn check_cliques(&mut self) -> Bits256 {
        let (sets, mut invalid, mut knotted) = (&self.predecessors, Bits256::ZERO, Bits256::ZERO);
        for b in self.k..self.n {
            for block in 0..Matrix::blocks(b) {
                // The a < b that share a predecessor set with b.
                let needed = sets.meet_column(b, block, self.n);
                let (set, pruning) = (sets.block(b, block), self.below.block(b, block));
                for a in 0..Matrix::BLOCK.min(b - block * Matrix::BLOCK) {
                    invalid |= needed[a] & !(set[a] | pruning[a]) | set[a] & pruning[a];
                    knotted |= needed[a] & pruning[a];
                }
            }
        }
        self.invalid |= invalid;
        knotted
    }

    /// Symbolic Cholesky elimination from the last vertex down. It leaves in row w the neighbours
    /// below w of X_w, the component of w among the vertices from w on. X_w is a piece exactly
    /// when those are only the predecessors of w.
    #[inline(always)]
    fn sweep(&mut self) {
        self.reflecting.clear();
        self.reflecting.resize(self.n, Bits256::ZERO);
        for w in (self.k..self.n).rev() {
            for block in 0..Matrix::blocks(w) {
                let inherited = self.below.meet_column(w, block, self.n);
                let (row, set) =
                    (self.below.block_mut(w, block), self.predecessors.block(w, block));
                for a in 0..Matrix::BLOCK {
                    row[a] |= inherited[a] | set[a];
                }
            }
            let (row, set) = (&self.below.row(w)[..w], &self.predecessors.row(w)[..w]);
            self.reflecting[w] = self.present[w] & !any(row.iter().zip(set).map(|(&a, &b)| a & !b));
        }
    }
}
