//! From lengths to points: lateration, reflections, the solver and enumeration. No I/O.

mod distinct;
mod exact;
mod frame;
mod hands;
mod intervals;
mod meter;
mod options;
mod realizations;
mod realize;
mod settings;
mod solve;
mod springs;
mod verify;

#[cfg(test)]
mod tests;

pub(crate) use options::check_tolerance;
pub use options::{Hands, SolveOptions};
pub use realizations::{Realization, Realizations};
pub(crate) use realize::realize_instance;
pub use realize::{RealizeOptions, Realized, Solutions, realize};
pub use solve::solve;
pub(crate) use verify::enumerate_bounds;
pub use verify::{BoundsVerification, Verification, VerifyOptions, verify, verify_bounds};
