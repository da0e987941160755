//! Foldcomp's compressed structures, of which only the backbone is decoded.

mod backbone;
mod entry;
pub mod files;

#[cfg(feature = "archives")]
pub use entry::check_magic;
pub use entry::{LARGEST_ENTRY_BYTES, MAGIC, read};
