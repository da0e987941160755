//! Counting again by branch and prune, to check the counter.

mod bounds;
mod complex;
mod coset;
mod exact;
mod options;
mod own;
mod space;

pub(crate) use bounds::enumerate_bounds;
pub use bounds::{BoundsVerification, verify_bounds};
pub use coset::{Verification, verify};
pub use options::VerifyOptions;
