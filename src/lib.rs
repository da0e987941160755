//! Counts the realizations of Combinatorial DDGP instances.

pub mod batch;
mod buckets;
mod count;
mod error;
mod explain;
mod forest;
mod format;
mod generate;
mod geometry;
mod gf2;
mod instance;
#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals;
pub mod limits;
mod random;
#[cfg(feature = "scale")]
pub mod scale;
mod simd;
#[cfg(test)]
mod testing;

pub use count::{Count, Counter, Method, Ranks, Reflection, Reflections, count, paper};
pub use error::{Error, Status};
pub use explain::{Explanation, View};
pub use format::{Format, Intervals, ReadOptions, Reader, WriteError, Writer};
pub use generate::{Family, Pruning, Recipe};
pub use geometry::{
    Realization, Realizations, SolveOptions, Verification, VerifyOptions, solve, verify,
};
pub use instance::{Atom, Instance, Template};
