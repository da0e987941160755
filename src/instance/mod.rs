//! The validated template with its lengths, and the way to one from a bare graph.

mod arrays;
mod atom;
pub(crate) mod backbone;
mod details;
pub(crate) mod edges;
mod graph;
mod knots;
mod measure;
pub(crate) mod order;
mod ordered;
mod small_edges;
pub(crate) mod template;
mod validate;

#[cfg(test)]
mod tests;

pub(crate) use arrays::{PADDING_EDGE, sort_few};
pub use atom::Atom;
pub(crate) use atom::{Fragment, printable};
pub use details::Instance;
pub use graph::Graph;
pub(crate) use graph::Stated;
pub(crate) use measure::{
    are_equal_to_rounding, check_bounds, check_length, cross, dot, edge_length, median, point,
    squared_distance,
};
pub use order::{Intervals, OrderOptions, Orders};
pub use ordered::Ordered;
pub use template::Template;
