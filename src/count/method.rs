//! The choice of a counting method.

use std::fmt;

/// How to count. All methods give the same [`log2_count`](crate::Count::log2_count).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// Sweep, closures, sparse blocks and a dense fallback. Gives the ranks too.
    #[default]
    Structured,
    /// The paper's literal matrices, ranked densely: the reference and the baseline.
    Dense,
    /// The count alone, in near-linear time.
    Sweep,
    /// The paper's matrices, assembled and eliminated in sparse form: an independent check of the
    /// ranks of a large instance.
    Sparse,
}

impl Method {
    /// Every method.
    pub const ALL: &[Self] = &[Self::Structured, Self::Sparse, Self::Dense, Self::Sweep];

    /// Whether small templates go to the vector lanes. The other methods are there to check them.
    pub(crate) fn uses_lanes(self) -> bool {
        matches!(self, Self::Structured | Self::Sweep)
    }
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Structured => "structured",
            Self::Dense => "dense",
            Self::Sweep => "sweep",
            Self::Sparse => "sparse",
        })
    }
}
