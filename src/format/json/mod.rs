//! JSON Lines, in the form that the paper's authors publish, and its pretty-printed relatives.

mod parse;
pub mod read;
pub mod records;
pub mod write;
