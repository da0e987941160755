//! Points whose distances lie within bounds, in any dimension.
//!
//! The realizations form a continuum, so this is a local search and not a walk over a tree. The instance is
//! cut into [`parts`]; in each, a [`search`] starts all the points from [multidimensional scaling](scaling),
//! and removes what stays out of bounds by [basin hopping](hopping).

mod cluster;
mod hopping;
mod midpoints;
mod parts;
mod sampler;
mod scaling;
mod search;
mod wording;

#[cfg(test)]
mod tests;

pub(super) use sampler::Sampler;
