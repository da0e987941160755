//! The choices that an enumeration leaves to the user.

use crate::cancel;
use crate::error::{Error, error};

/// How to enumerate.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct VerifyOptions {
    /// Whether to use the instance's own lengths, which may not be generic. By default the points
    /// are random and the arithmetic exact.
    pub own_distances: bool,
    /// The error allowed in one of the instance's own lengths, if their rounding does not ask for more;
    /// 1e-6 by default.
    pub tolerance: f64,
    /// The most nodes of the tree to visit; ten million by default.
    pub budget: u64,
    /// The seed of the random points.
    pub seed: u64,
}

impl Default for VerifyOptions {
    fn default() -> Self {
        Self { own_distances: false, tolerance: 1e-6, budget: 10_000_000, seed: 0 }
    }
}

impl VerifyOptions {
    /// Why an enumeration stopped early, and how far it had come.
    pub(super) fn passed_budget(&self, progress: std::fmt::Arguments) -> Error {
        let gave_up =
            error!(GaveUp, "enumeration passed its budget of {} nodes{progress}", self.budget);
        cancel::check()
            .err()
            .unwrap_or_else(|| gave_up.advise("raise the budget", "raise --budget"))
    }
}
