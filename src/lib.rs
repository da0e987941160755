#![doc = include_str!("../README.md")]
//!
//! ## Where to start in the API
//!
//! | to | use |
//! |---|---|
//! | Make an instance | [`Template::new`], [`Template::from_edges`], [`Graph`], [`Recipe`], [`Reader`] |
//! | Count it | [`count()`], [`count_many`], [`count_bounds`], [`Counter`] |
//! | Get coordinates | [`realize`], [`solve`], [`Realizations`] |
//! | Make it unique | [`augment()`] |
//! | Check or understand a count | [`verify`], [`Reflections`], [`Explanation`], [`paper`] |
//! | Do what a command does, or any work on a batch | [`batch`] |

mod augment;
pub mod batch;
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
#[cfg(test)]
mod testing;

#[cfg(feature = "scale")]
pub use augment::plot_unique_cutoffs;
pub use augment::{Addition, Augmentation, EdgeChoice, augment};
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
    BoundsVerification, Realization, Realizations, RealizeOptions, Realized, Solutions,
    SolveOptions, Verification, VerifyOptions, realize, solve, verify, verify_bounds,
};
pub use instance::{Atom, Graph, Instance, Intervals, OrderOptions, Ordered, Orders, Template};
pub use read::Reader;
