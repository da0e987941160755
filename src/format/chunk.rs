//! The parts that inputs are cut into.

use std::panic::UnwindSafe;
use std::sync::Arc;

#[cfg(feature = "archives")]
use super::archive::HeldMember;
use super::binary::blocks::Block;
use super::decoding::{Decoding, Finding};
use super::origin::Origin;
use crate::error::{Error, Result};

/// A part of an input.
pub struct Chunk {
    pub origin: Arc<Origin>,
    pub content: Content,
}

pub enum Content {
    /// Of the binary format, whose records can also be counted where they lie.
    Block(Block),
    /// Of any other format.
    Part(Part),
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
    /// A member that the user's patterns leave out.
    #[cfg(feature = "archives")]
    Unwanted,
}

/// Decodes some instances, or a whole input, and visits each graph. An error stands for the rest.
pub type Part = Box<dyn FnOnce(&mut Decoding) -> Result<Finding> + Send + UnwindSafe>;
