//! The numerical core of every solver: each edge is a spring that is slack between its bounds.
//!
//! A [`Network`] has the springs, an [`Embedding`] has points for some of its vertices, and a [`Relaxer`]
//! moves them, by least squares or by annealing.

mod anneal;
mod chirality;
mod clash;
mod embedding;
mod energy;
mod minimize;
mod network;
mod paths;
mod pattern;
mod relax;
mod stiffness;
mod subset;
mod verlet;

#[cfg(test)]
mod tests;

pub use clash::{Contradiction, find_contradiction};
pub use embedding::Embedding;
pub use minimize::{Aim, long_dot};
pub use network::{HalfEdge, Interval, Network, excess, middle, typical_length, width};
pub use paths::Paths;
pub use relax::Relaxer;
pub use subset::Subset;
