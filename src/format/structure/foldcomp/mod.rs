//! Foldcomp's compressed structures, of which only the backbone is decoded.

mod backbone;
mod entry;
pub mod files;

pub use entry::{LARGEST_ENTRY_BYTES, MAGIC, check_magic, read};
