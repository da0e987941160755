//! Families of synthetic instances.

mod backbone;
mod family;
mod growth;
mod recipe;
mod scatter;
mod sensor;
mod sets;
mod small;

#[cfg(test)]
mod tests;

pub use family::{Family, Pruning};
pub use recipe::Recipe;
pub(crate) use recipe::Workspace;
