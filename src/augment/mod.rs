//! The edges to add so that an instance has two realizations, itself and its mirror image. No I/O.

mod augmenter;
mod cells;
mod fewest;
mod parts;
#[cfg(feature = "scale")]
mod plot;
mod share;
mod shortest;

#[cfg(test)]
mod tests;

pub(crate) use augmenter::Augmenter;
pub use augmenter::{Addition, Augmentation, EdgeChoice, augment};
#[cfg(feature = "scale")]
pub use plot::{plot_unique_cutoffs, plot_unique_fragments};
pub(crate) use share::UniqueShare;
