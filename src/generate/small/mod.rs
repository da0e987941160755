//! The families with cliques on up to 64 vertices, where a set of vertices is one word.
//!
//! They take the same draws to the same templates as the plain generators, at a byte an index.

mod draft;
mod rules;

pub use draft::SmallTemplate;
