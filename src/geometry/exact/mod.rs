//! Exact or rounded lengths, whose realizations are isolated and can be searched for.
//!
//! With predecessor cliques, [`buildup`] searches only the reflections that each edge spans, and
//! [`loops`] closes within the tolerance what is too long for that. The [`walk`] takes any order and
//! special lengths, and a [`survey`] lists what it finds. [`attempts`] tries them in turn, and a
//! failure is `infeasible` only if [`refute`] proves it.

mod affine;
mod attempts;
mod buildup;
mod hinges;
mod linkage;
mod loops;
mod order;
mod pairs;
mod places;
mod problem;
mod reflect;
mod refute;
mod search;
mod shape;
mod survey;
mod walk;

#[cfg(test)]
mod tests;

pub use attempts::{Failure, Found, find, quick_steps};
pub use order::best_supported;
pub use problem::{Miss, Problem};
pub use reflect::Reflected;
pub use shape::Shape;
pub use survey::{End, Orbits, Survey, Surveyor};
pub use walk::Walk;
