#![doc = include_str!("../README.md")]
//!
//! ## Where to start in the API
//!
//! An [`Ordered`] is an instance in a lateration order. [`Graph::order`], [`Recipe::ordered`] and
//! [`Reader::read_ordered`] make one, and a [`Batch`](batch::Batch) holds many.
//!
//! | to | one instance | many |
//! |---|---|---|
//! | Count | [`count_bounds`] | [`Batch::count_each`](batch::Batch::count_each) |
//! | Get coordinates | [`realize`] | [`Batch::solve`](batch::Batch::solve) |
//! | Make it unique | [`augment()`] | [`Batch::augment`](batch::Batch::augment) |
//! | Check a count | [`verify_bounds`] | [`Batch::verify`](batch::Batch::verify) |
//! | Understand a count | [`Explanation`] | |
//! | Do anything else | | [`Batch::map`](batch::Batch::map) |
//!
//! The other calls are these in special cases, and each says which. Most take an [`Instance`] or its
//! [`Template`], whose predecessors are cliques, as in the [`paper`].

mod allocator;
mod augment;
pub mod batch;
mod bitset;
mod buckets;
mod cancel;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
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
mod parallel;
#[cfg(feature = "scale")]
mod plot;
mod random;
mod read;
#[cfg(feature = "scale")]
pub mod scale;
mod simd;
mod sort;
#[cfg(feature = "scale")]
mod statistics;
#[cfg(test)]
mod testing;

pub use allocator::Allocator;
pub use augment::{Addition, Augmentation, EdgeChoice, augment};
#[cfg(feature = "scale")]
pub use augment::{plot_unique_cutoffs, plot_unique_fragments};
pub use cancel::Cancel;
pub use count::{
    Count, CountBounds, Counter, Method, Ranks, Reflection, Reflections, count, count_bounds,
    count_many, paper,
};
pub use error::{Error, Position, Status};
pub use explain::{BoundsExplanation, Explanation, View};
pub use format::{Format, ReadOptions, WriteError, Writer};
pub use generate::{Family, Pruning, Recipe};
pub use geometry::{
    BoundsVerification, Hands, Realization, Realizations, RealizeOptions, Realized, Solutions,
    SolveOptions, Verification, VerifyOptions, realize, solve, verify, verify_bounds,
};
pub use instance::{Atom, Graph, Instance, Intervals, OrderOptions, Ordered, Orders, Template};
pub use read::Reader;
