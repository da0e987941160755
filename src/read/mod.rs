//! From an input to instances: a graph from a format or a series, and then an order.

pub(crate) mod loader;
mod reader;
pub(crate) mod series;
pub(crate) mod shelf;

pub use reader::Reader;
