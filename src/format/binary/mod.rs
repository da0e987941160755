//! The binary format, which `docs/binary-format.md` specifies.

pub mod blocks;
pub mod entry;
pub mod header;
pub mod packer;
pub mod record;
