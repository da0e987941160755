//! How many realizations a template has, without a search. No I/O.

mod block;
pub(crate) mod bounds;
mod columns;
mod counter;
mod fork;
mod groups;
pub(crate) mod lanes;
mod many;
mod marks;
mod meetings;
mod method;
pub mod paper;
mod reflections;
mod result;
pub(crate) mod sparse;
pub(crate) mod structured;
pub(crate) mod sweep;
mod ties;
pub(crate) mod tile;
pub(crate) mod tray;

#[cfg(test)]
mod tests;

pub use counter::{Counter, count, count_bounds};
pub use many::count_many;
pub use method::Method;
pub use reflections::{Reflection, Reflections};
pub use result::{Count, CountBounds, Counted, Ranks};
