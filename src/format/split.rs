//! Cuts one input into chunks that can be decoded independently, in order.

use std::io::Read;
use std::ops::Range;
use std::sync::Arc;

#[cfg(feature = "archives")]
use super::archive::{Archive, Body, Member, is_hidden};
use super::chunk::{Chunk, Content};
#[cfg(feature = "archives")]
use super::entry::ArchiveKind;
use super::entry::{Cut, Reading, Share, WholeReading};
use super::origin::Origin;
use super::source::{Input, Source, Stream};
use super::table;
use crate::error::{Error, Result, Status, error};
#[cfg(feature = "archives")]
use crate::limits::MAX_ARCHIVE_DEPTH;

pub struct Splitter<R: Read = Stream> {
    origin: Arc<Origin>,
    state: Cutting<R>,
    /// Whether a fault has followed a failure of the system.
    has_told_failure: bool,
}

enum Cutting<R: Read> {
    #[cfg(feature = "archives")]
    Archive(Box<Members<R>>),
    InParts(Source<R>, Box<dyn Cut>),
    Whole(Source<R>, &'static WholeReading),
    Single(Option<Content>),
}

/// The window that takes all of an input.
pub const EVERYTHING: Range<u64> = 0..u64::MAX;

impl<R: Read> Splitter<R> {
    /// Yields the instances that start within the bytes `window`, at most `most_instances` a chunk.
    /// An input that cannot be entered in the middle belongs to the window with its first byte.
    pub fn new(
        source: Result<Source<R>>,
        origin: Arc<Origin>,
        window: Range<u64>,
        most_instances: usize,
    ) -> Self {
        let has_start = window.start == 0;
        // Only a reader of all of it can tell that a member is missing.
        let is_divisible = |source: &Source<R>| source.is_divisible() && origin.sought.is_none();
        let state = match source {
            Ok(source) if !is_divisible(&source) && !has_start => Ok(Cutting::Single(None)),
            Ok(source) => {
                let window = if is_divisible(&source) { window } else { EVERYTHING };
                Cutting::new(source, &origin, Share { window, most_instances })
            }
            Err(fault) => Err(fault),
        };
        let state = state.unwrap_or_else(|fault| {
            // The shard with the start may have mapped the input, and so have no limit.
            let is_own = has_start || fault.status() == Status::TooLarge;
            Cutting::Single(is_own.then_some(Content::Fault(fault)))
        });
        Self { origin, state, has_told_failure: false }
    }

    /// How far into the input the chunks so far reach; `None` if it is all one chunk.
    pub fn offset(&self) -> Option<u64> {
        match &self.state {
            #[cfg(feature = "archives")]
            Cutting::Archive(members) => Some(members.archive.offset()),
            Cutting::InParts(source, _) => Some(source.offset()),
            Cutting::Whole(..) | Cutting::Single(_) => None,
        }
    }

    /// Why it would be skipped if it was only found, where that shows without decompressing much.
    pub fn why_skipped(self) -> Option<Error> {
        const GLANCE_BYTES: usize = 1 << 18;
        match self.state {
            Cutting::Single(Some(Content::Foreign(reason))) => Some(reason),
            Cutting::Whole(mut source, &WholeReading { why_skipped: Some(why), is_text, .. }) => {
                let is_cheap =
                    source.is_divisible() || source.peek(GLANCE_BYTES).len() < GLANCE_BYTES;
                why(&is_cheap.then(|| source.into_document(is_text))?.ok()?)
            }
            _ => None,
        }
    }
}

impl<R: Read> Cutting<R> {
    fn new(mut source: Source<R>, origin: &Arc<Origin>, share: Share) -> Result<Self> {
        let reading = table::choose(&mut source, origin)?;
        if let Some(member) =
            origin.sought.as_ref().filter(|_| !matches!(reading, Reading::Archive(_)))
        {
            return Err(error!(Unreadable, "is no archive, and so has no member {member}"));
        }
        Ok(match reading {
            Reading::InParts(start) => {
                let cut = start(&mut source, origin, share)?;
                Self::InParts(source, cut)
            }
            #[cfg(feature = "archives")]
            &Reading::Archive(kind) => {
                Self::Archive(Members::new(kind, source, origin, share)?.into())
            }
            #[cfg(not(feature = "archives"))]
            Reading::Archive(_) => {
                return Err(error!(Unreadable, "needs ddgp's `archives` feature"));
            }
            _ if share.window.start > 0 => Self::Single(None),
            Reading::Whole(reading) => Self::Whole(source, reading),
            Reading::Skipped(reason) => match source.take_failure() {
                Some(failure) => return Err(failure),
                None => Self::Single(Some(Content::Foreign(error!(Unreadable, "{reason}")))),
            },
        })
    }
}

impl<R: Read> Iterator for Splitter<R> {
    type Item = Chunk;

    /// Damage gets its row from the one shard that holds it. But no other shard may meet the same
    /// failure of the system, so that gets one wherever it lies.
    fn next(&mut self) -> Option<Chunk> {
        let chunk = self.cut();
        let Some(failure) = self.origin.failure.get().filter(|_| !self.has_told_failure) else {
            return chunk;
        };
        let origin = Arc::clone(&self.origin);
        let chunk = chunk.unwrap_or(Chunk { origin, content: Content::Fault(failure.clone()) });
        self.has_told_failure = matches!(chunk.content, Content::Fault(_));
        Some(chunk)
    }
}

impl<R: Read> Splitter<R> {
    fn cut(&mut self) -> Option<Chunk> {
        let content = match &mut self.state {
            #[cfg(feature = "archives")]
            Cutting::Archive(members) => return members.next(&self.origin),
            Cutting::InParts(source, cut) => cut.next(source)?,
            Cutting::Single(content) => Ok(content.take()?),
            state @ Cutting::Whole(..) => {
                let Cutting::Whole(source, reading) =
                    std::mem::replace(state, Cutting::Single(None))
                else {
                    return None;
                };
                source.into_document(reading.is_text).map(|document| {
                    Content::Part(Box::new(|decoding| (reading.decode)(document, decoding)))
                })
            }
        };
        Some(Chunk {
            origin: Arc::clone(&self.origin),
            content: content.unwrap_or_else(Content::Fault),
        })
    }
}

/// The chunks of an archive: a small member whole, and a large one cut as any input is.
#[cfg(feature = "archives")]
struct Members<R: Read> {
    archive: Archive<R>,
    current: Option<Splitter<R>>,
    /// Whether it is read whole, and has shown nothing so far.
    may_be_empty: bool,
    most_instances: usize,
}

#[cfg(feature = "archives")]
impl<R: Read> Members<R> {
    fn new(
        kind: ArchiveKind,
        source: Source<R>,
        origin: &Arc<Origin>,
        Share { window, most_instances }: Share,
    ) -> Result<Self> {
        let may_be_empty = window == EVERYTHING;
        let archive = match kind {
            _ if origin.depth == MAX_ARCHIVE_DEPTH => {
                Err(error!(TooLarge, "archives nest past the limit of {MAX_ARCHIVE_DEPTH}"))
            }
            ArchiveKind::Zip => Archive::zip(source, window),
            ArchiveKind::FoldcompDatabase => Ok(Archive::database(source, origin, window)),
            ArchiveKind::Tar => Ok(Archive::tar(source, window)),
        };
        Ok(Self { archive: archive?, current: None, may_be_empty, most_instances })
    }

    fn next(&mut self, archive: &Arc<Origin>) -> Option<Chunk> {
        loop {
            if let Some(chunk) = self.current.as_mut().and_then(Splitter::next) {
                return Some(chunk);
            }
            self.current = None;
            let is_wanted = |name: &str| archive.member(name).is_some_and(|it| it.is_wanted());
            let fault = match self.archive.next(is_wanted) {
                Some(Ok(Member { name, body })) => match (archive.member(&name), body) {
                    (Some(origin), body) => {
                        self.may_be_empty = false;
                        let origin = Arc::new(origin);
                        match self.start(&name, body, Arc::clone(&origin)) {
                            Some(content) => return Some(Chunk { origin, content }),
                            None => continue,
                        }
                    }
                    (None, Body::CutShort(fault)) => fault,
                    (None, _) => continue,
                },
                Some(Err(fault)) => fault,
                None if !self.may_be_empty => return None,
                None => match &archive.sought {
                    Some(member) => error!(Unreadable, "has no member {member}"),
                    None => error!(Unreadable, "holds no input"),
                },
            };
            self.may_be_empty = false;
            return Some(Chunk { origin: Arc::clone(archive), content: Content::Fault(fault) });
        }
    }

    /// The member's only chunk, or else it becomes the current one.
    fn start(&mut self, name: &str, body: Body<R>, origin: Arc<Origin>) -> Option<Content> {
        let is_hidden = origin.is_found && is_hidden(name);
        let split = |source| Splitter::new(source, origin, EVERYTHING, self.most_instances);
        self.current = Some(match body {
            Body::CutShort(fault) => return Some(Content::Fault(fault)),
            Body::Unwanted => return Some(Content::Unwanted),
            Body::Damaged(fault) => return Some(Content::Fault(fault)),
            _ if is_hidden => return Some(Content::Hidden),
            Body::NoFile(reason) => return Some(Content::Foreign(reason)),
            Body::Streamed(source) => split(Ok(source.decoded())),
            Body::Held(held) if held.is_small() && self.most_instances == usize::MAX => {
                return Some(Content::Member(held));
            }
            Body::Held(held) => match split(held.clone().open(false)) {
                // Decompressing one long document is for a worker, which holds up no other.
                whole if whole.offset().is_none() || held.is_checked_whole() => {
                    return Some(Content::Member(held));
                }
                divisible => divisible,
            },
        });
        None
    }
}

/// Chunks, with each member of an archive replaced by its own.
pub struct Unpacked<I> {
    chunks: I,
    open: Vec<Splitter>,
    #[cfg_attr(not(feature = "archives"), allow(dead_code))]
    most_instances: usize,
}

impl<I> Unpacked<I> {
    pub fn new(chunks: I, most_instances: usize) -> Self {
        Self { chunks, open: Vec::new(), most_instances }
    }
}

impl<I: Iterator<Item = Chunk>> Iterator for Unpacked<I> {
    type Item = Chunk;

    fn next(&mut self) -> Option<Chunk> {
        loop {
            match self.open.last_mut().map_or_else(|| self.chunks.next(), Splitter::next) {
                #[cfg(feature = "archives")]
                Some(Chunk { origin, content: Content::Member(held) }) => {
                    self.open.push(Splitter::new(
                        held.open(true),
                        origin,
                        EVERYTHING,
                        self.most_instances,
                    ));
                }
                Some(chunk) => return Some(chunk),
                None => _ = self.open.pop()?,
            }
        }
    }
}
