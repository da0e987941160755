//! What the [table](super::table) knows of one input format.

use std::ops::Range;
use std::path::{Path, PathBuf};

use super::chunk::Content;
use super::decoding::{Decoding, Finding, Plain};
use super::head::Head;
use super::map::Document;
use super::origin::Origin;
use super::source::Input;
use crate::error::{Error, Result};

pub struct InputFormat {
    /// In lower case. They promise an input, so a file that has one is never skipped.
    pub extensions: &'static [&'static str],
    pub test: fn(&mut Head) -> Likeness,
    /// Whether the bytes that a slow pipe has given so far settle it, so that a row need not wait.
    pub test_at_once: fn(&[u8], &Origin) -> bool,
    /// The other files that are read with the one at this path, if that is in this format.
    pub side_files: fn(&Path) -> Vec<PathBuf>,
    pub reading: Reading,
}

impl InputFormat {
    /// One with no extension and no side file, which a pipe shows only with all its head.
    pub const fn new(test: fn(&mut Head) -> Likeness, reading: Reading) -> Self {
        Self {
            extensions: &[],
            test,
            test_at_once: |_, _| false,
            side_files: |_| Vec::new(),
            reading,
        }
    }
}

/// Whether an input is in some format.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Likeness {
    No,
    /// Unless it is surely in another, even one that is only refused.
    Perhaps,
    Surely,
}

impl From<bool> for Likeness {
    fn from(is_sure: bool) -> Self {
        if is_sure { Self::Surely } else { Self::No }
    }
}

pub enum Reading {
    /// It has many instances, which workers and shards divide.
    InParts(StartCutting),
    Whole(WholeReading),
    #[cfg_attr(not(feature = "archives"), allow(dead_code))]
    Archive(ArchiveKind),
    /// It is no input, for this reason. It gets a row only if it was named, or its extension promises one.
    Skipped(&'static str),
}

pub type StartCutting = fn(&mut dyn Input, &Origin, Share) -> Result<Box<dyn Cut>>;

/// Of an input that one worker reads all of.
pub struct WholeReading {
    /// If so, a stream with an endless line is refused early.
    pub is_text: bool,
    pub decode: fn(Document, &mut Decoding) -> Result<Finding>,
    /// Why decoding would skip a file that was only found, if it would.
    pub why_skipped: Option<fn(&Document) -> Option<Error>>,
}

impl Reading {
    /// Of a text that is never skipped once it has passed its test.
    pub const fn text(decode: fn(Document, &mut Decoding) -> Result<Finding>) -> Self {
        Self::Whole(WholeReading { is_text: true, decode, why_skipped: None })
    }
}

#[derive(Clone, Copy)]
pub enum ArchiveKind {
    Tar,
    Zip,
    FoldcompDatabase,
}

/// How much of an input to yield.
#[derive(Clone)]
pub struct Share {
    /// Only what starts within these bytes, faults included.
    pub window: Range<u64>,
    /// In one chunk.
    pub most_instances: usize,
}

/// Cuts an input into chunks, in order. It runs on one thread, so it leaves what it can to decoding.
pub trait Cut: Plain {
    /// An error is damage, which gets a row. The offset of `input` shows how far the chunks reach.
    fn next(&mut self, input: &mut dyn Input) -> Option<Result<Content>>;
}
