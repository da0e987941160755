//! Bytes to instances, and back.
//!
//! A [`source::Source`] undoes compression and text encodings, a [`split::Splitter`] cuts it into
//! chunks in order, and each worker's [`decode::Decoder`] turns a chunk into instances.

pub(crate) mod binary;
pub(crate) mod coordinates;
pub(crate) mod csv;
pub(crate) mod decode;
pub(crate) mod json;
pub(crate) mod list;
mod options;
mod reader;
pub(crate) mod sniff;
pub(crate) mod source;
pub(crate) mod split;
mod structure;
pub(crate) mod text;
pub(crate) mod writer;

pub use options::{Intervals, ReadOptions};
pub use reader::Reader;
pub use writer::{Format, WriteError, Writer};
