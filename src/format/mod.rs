//! Bytes to graphs, and instances to bytes. It knows nothing of orders.
//!
//! A [`source::Source`] undoes compression and text encodings, and the [`table`] tells its format. A
//! [`split::Splitter`] cuts it into chunks in order, and each worker's [`decode::Decoder`] turns a
//! chunk into graphs.

#[cfg(feature = "archives")]
mod archive;
pub(crate) mod binary;
pub(crate) mod chunk;
mod codec;
mod containers;
pub(crate) mod coordinates;
pub(crate) mod csv;
mod cutter;
pub(crate) mod decode;
mod decoding;
mod entry;
mod graph6;
mod head;
pub(crate) mod json;
mod lengths;
mod list;
mod map;
pub(crate) mod omissions;
mod options;
pub(crate) mod origin;
pub(crate) mod plain;
mod refused;
pub(crate) mod selection;
pub(crate) mod source;
pub(crate) mod split;
pub(crate) mod structure;
pub(crate) mod table;
pub(crate) mod text;
pub(crate) mod writer;

pub use options::ReadOptions;
pub use writer::{Format, WriteError, Writer};
