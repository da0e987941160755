//! Counts the realizations of Combinatorial DDGP instances.

mod buckets;
mod count;
mod error;
mod forest;
mod generate;
mod gf2;
mod instance;
pub mod limits;
mod random;
mod simd;
#[cfg(test)]
mod testing;

pub use count::{Count, Counter, Method, Ranks, count, paper};
pub use error::{Error, Status};
pub use generate::{Family, Pruning, Recipe};
pub use instance::{Atom, Instance, Template};
