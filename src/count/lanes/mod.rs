//! Validates and counts 256 small templates at once, one in each bit of a vector.
//!
//! A graph is a Boolean matrix here, and an entry of it a 256-bit word that holds the entry of
//! every lane. Each step is a Boolean matrix product: n³/6 operations without a branch, shared by
//! all lanes.

mod arrays;
mod graphs;
mod kernel;
mod load;
mod matrix;
mod packed;
mod ranks;
mod schedule;
mod totals;

pub use arrays::{ArrayPacker, ArrayShape};
#[cfg(any(test, feature = "internals"))]
pub use kernel::{Effort, Lanes};
pub use packed::{Known, Packed};
pub use schedule::Schedule;
pub use totals::LaneCount;
