//! Points whose distances lie within bounds, in any dimension.
//!
//! The realizations form a continuum, so this is a local search and not a walk over a tree. Each edge
//! is a spring that is slack between its bounds. The instance is cut into [`parts`]; in each, a
//! [`search`] grows the points one by one or unfolds them all at once, relaxes the springs, and
//! [mends](mend) the edges that stay out of bounds.

mod anneal;
mod clash;
mod cluster;
mod distinct;
mod frontier;
mod kick;
mod mend;
mod meter;
mod midpoints;
mod minimize;
mod network;
mod parts;
mod paths;
mod pattern;
mod place;
mod relax;
mod sampler;
mod search;
mod seeker;
mod sketch;
mod springs;
mod stiffness;
mod subset;
mod unfold;
mod wording;

#[cfg(test)]
mod tests;

pub(super) use sampler::Sampler;
