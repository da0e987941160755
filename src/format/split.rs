//! Cuts one input into chunks that can be decoded independently, in order.

use std::ops::Range;
use std::path::Path;

use super::binary::blocks::{Block, Blocks};
use super::json::records::{self, Records};
use super::sniff::{self, Kind};
use super::source::Source;
use super::{list, structure};
use crate::error::{Error, Result};

pub enum Chunk {
    Block(Block),
    Json(records::Chunk),
    /// A whole distance list or structure, not yet read.
    Document(Source),
    /// A part of the input that cannot be read.
    Fault(Error),
    /// The input is plainly in none of our formats.
    Foreign(Error),
}

impl Chunk {
    /// Whether it is in none of our formats, as far as shows without decompressing much of it.
    pub fn proves_foreign(self) -> bool {
        const HEAD_BYTES: usize = 1 << 18;
        let Self::Document(mut source) = self else { return matches!(self, Self::Foreign(_)) };
        let is_whole = source.peek(HEAD_BYTES).len() < HEAD_BYTES || source.is_mapped();
        is_whole
            && source.into_text().is_ok_and(|text| {
                structure::Dialect::detect(&text).is_none()
                    && list::Dialect::detect(&text).is_none()
            })
    }
}

pub enum Splitter {
    /// With the rest of a block that was too long for one chunk, and the most instances in one.
    Binary(Blocks, Option<Block>, usize),
    Json(Records),
    Single(Option<Chunk>),
}

/// The window that takes all of an input.
pub const EVERYTHING: Range<u64> = 0..u64::MAX;

impl Splitter {
    /// Yields the instances that start within the bytes `window`, at most `most_instances` a chunk.
    /// An input that cannot be entered in the middle belongs to the window with its first byte.
    pub fn new(
        source: Result<Source>,
        path: &Path,
        window: Range<u64>,
        most_instances: usize,
    ) -> Self {
        let single = |chunk| Self::Single((window.start == 0).then_some(chunk));
        let mut source = match source {
            Ok(source) if !source.is_mapped() && window.start > 0 => return Self::Single(None),
            Ok(source) => source,
            Err(error) => return single(Chunk::Fault(error)),
        };
        let window = if source.is_mapped() { window.clone() } else { EVERYTHING };
        match sniff::kind(&mut source, path) {
            Ok(Kind::Binary) => Self::Binary(Blocks::new(source, window), None, most_instances),
            Ok(Kind::Json) => Self::Json(Records::new(source, window, most_instances)),
            Ok(Kind::Document) => single(Chunk::Document(source)),
            Err(error) => single(source.take_failure().map_or(Chunk::Foreign(error), Chunk::Fault)),
        }
    }

    /// How far into the input the chunks so far reach, if that is short of its end.
    pub fn offset(&self) -> Option<u64> {
        match self {
            Self::Binary(blocks, ..) => Some(blocks.offset()),
            Self::Json(records) => Some(records.offset()),
            Self::Single(_) => None,
        }
    }
}

impl Iterator for Splitter {
    type Item = Chunk;

    fn next(&mut self) -> Option<Chunk> {
        match self {
            Self::Binary(blocks, rest, most) => {
                Some(match rest.take().map(Ok).or_else(|| blocks.next())? {
                    Ok(mut block) => {
                        if block.selected.len() > *most {
                            let middle = block.selected.start + *most;
                            *rest = Some(Block {
                                selected: middle..block.selected.end,
                                ..block.clone()
                            });
                            block.selected.end = middle;
                        }
                        Chunk::Block(block)
                    }
                    Err(fault) => Chunk::Fault(fault),
                })
            }
            Self::Json(records) => Some(records.next()?.map_or_else(Chunk::Fault, Chunk::Json)),
            Self::Single(chunk) => chunk.take(),
        }
    }
}
