//! JSON Lines, in the form that the paper's authors publish, and its pretty-printed relatives.

mod cursor;
mod delimit;
pub mod formats;
mod keys;
mod node_link;
mod parse;
pub mod read;
pub mod scan;
mod short;
mod values;
mod vertices;
pub mod write;

#[cfg(test)]
mod tests;
