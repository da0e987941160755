//! What a count says.

use std::fmt;

/// The number of realizations for generic lengths, if there is any.
///
/// It is relative to a fixed seed clique, so a rigid instance has two. It displays in decimal up
/// to 2^62, and past that as `2^N`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Count {
    /// The base-2 logarithm of the count.
    pub log2_count: usize,
    /// The terms of the paper's formula; `None` from [`Method::Sweep`](crate::Method::Sweep).
    pub ranks: Option<Ranks>,
}

/// The terms of the paper's formula.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Ranks {
    /// f, the branch decisions on which no pruning edge depends.
    pub free_bits: usize,
    /// The rank of the labelled violation matrix V.
    pub rank_v: usize,
    /// The rank of the mask matrix M stacked on V.
    pub rank_mv: usize,
}

impl Ranks {
    /// f + rank \[M;V\] − rank V, which is at most [`Count::log2_count`].
    pub fn log2_rank_count(&self) -> usize {
        self.free_bits + self.rank_mv - self.rank_v
    }
}

impl Count {
    /// The count from its parts: `constrained` is |B_c|, `tied` the number of mirrors with a tied
    /// vertex, and `missed` the number of reflections that the paper's formula misses.
    #[inline]
    pub(super) fn assemble(
        log2_count: usize,
        free_bits: usize,
        constrained: usize,
        tied: usize,
        missed: usize,
    ) -> Self {
        let rank_mv = constrained + tied;
        let rank_v = rank_mv + free_bits + missed - log2_count;
        Self { log2_count, ranks: Some(Ranks { free_bits, rank_v, rank_mv }) }
    }

    /// Whether the paper's formula gives less than the true count.
    pub fn rank_formula_is_low(&self) -> bool {
        self.ranks.is_some_and(|ranks| ranks.log2_rank_count() < self.log2_count)
    }
}

impl fmt::Display for Count {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.log2_count {
            exponent @ ..=62 => write!(f, "{}", 1u64 << exponent),
            exponent => write!(f, "2^{exponent}"),
        }
    }
}

/// The bounds on the number of realizations of a graph in any lateration order.
///
/// For generic lengths that have a realization, the number is a multiple of the lower bound. The
/// upper bound is the number of complex realizations. With predecessor cliques they are equal.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct CountBounds {
    /// The base-2 logarithm of the lower bound.
    pub log2_at_least: usize,
    /// The base-2 logarithm of the upper bound.
    pub log2_at_most: usize,
    /// The terms of the paper's formula, as in [`Count`]; `None` without predecessor cliques.
    pub ranks: Option<Ranks>,
}

impl CountBounds {
    /// The count, if the bounds meet.
    #[inline]
    pub fn count(&self) -> Option<Count> {
        (self.log2_at_least == self.log2_at_most)
            .then_some(Count { log2_count: self.log2_at_least, ranks: self.ranks })
    }
}

impl From<Count> for CountBounds {
    #[inline]
    fn from(Count { log2_count, ranks }: Count) -> Self {
        Self { log2_at_least: log2_count, log2_at_most: log2_count, ranks }
    }
}

/// The sizes and counts of one instance.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counted {
    /// The dimension.
    pub k: usize,
    /// The number of vertices.
    pub n: usize,
    /// The edges beyond those that place the vertices.
    pub pruning_edges: usize,
    /// The bounds, which give the [count](CountBounds::count) where they meet.
    pub bounds: CountBounds,
}
