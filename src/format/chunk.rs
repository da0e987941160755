//! The parts that inputs are cut into.

use std::sync::Arc;

#[cfg(feature = "archives")]
use super::archive::HeldMember;
use super::binary::blocks::Block;
use super::cutter::Run;
use super::map::Document;
use super::origin::Origin;
use crate::error::Error;

/// A part of an input.
pub struct Chunk {
    pub origin: Arc<Origin>,
    pub content: Content,
}

pub enum Content {
    Block(Block),
    Json(Run),
    Graph6(Run),
    /// A whole distance list or structure.
    Document(Document),
    /// A part of the input that cannot be read.
    Fault(Error),
    /// The input is plainly in none of our formats.
    Foreign(Error),
    /// A member of an archive, for its worker to [unpack](super::split::Unpacked).
    #[cfg(feature = "archives")]
    Member(HeldMember),
    /// A member that is passed over, whatever its name.
    #[cfg(feature = "archives")]
    Hidden,
}
