//! Cuts one input into chunks that can be decoded independently, in order.

use std::io::Read;
use std::ops::Range;
use std::sync::Arc;

#[cfg(feature = "archives")]
use super::archive::{Archive, Body, Member, is_hidden};
use super::binary::blocks::Blocks;
use super::chunk::{Chunk, Content};
use super::cutter::Cutter;
use super::graph6::lines::Graph6Delimiter;
use super::json::delimit::JsonDelimiter;
use super::origin::Origin;
use super::sniff::{self, Kind};
use super::source::{Source, Stream};
#[cfg(feature = "archives")]
use crate::error::Status;
use crate::error::{Result, error};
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
    Binary(Blocks<R>),
    Json(Cutter<R, JsonDelimiter>),
    Graph6(Cutter<R, Graph6Delimiter>),
    Document {
        source: Source<R>,
        is_text: bool,
    },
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
        let single = |content| Cutting::Single(has_start.then_some(content));
        let state = match source {
            Ok(source) if !source.is_divisible() && !has_start => Cutting::Single(None),
            Ok(mut source) => {
                let window = if source.is_divisible() { window } else { EVERYTHING };
                match sniff::kind(&mut source, &origin) {
                    Ok(Kind::Binary) => {
                        Cutting::Binary(Blocks::new(source, window, most_instances))
                    }
                    Ok(Kind::Json) => Cutting::Json(Cutter::new(
                        source,
                        JsonDelimiter::default(),
                        window,
                        most_instances,
                    )),
                    Ok(Kind::Graph6) => Cutting::Graph6(Cutter::new(
                        source,
                        Graph6Delimiter,
                        window,
                        most_instances,
                    )),
                    #[cfg(feature = "archives")]
                    Ok(kind @ (Kind::Tar | Kind::Zip)) => {
                        match Members::new(kind, source, &origin, window, most_instances) {
                            Ok(members) => Cutting::Archive(members.into()),
                            // The shard with its start may have mapped it, and so have no limit.
                            Err(fault) if fault.status() == Status::TooLarge => {
                                Cutting::Single(Some(Content::Fault(fault)))
                            }
                            Err(fault) => single(Content::Fault(fault)),
                        }
                    }
                    #[cfg(not(feature = "archives"))]
                    Ok(Kind::Tar | Kind::Zip) => single(Content::Fault(error!(
                        Unreadable,
                        "needs ddgp's `archives` feature"
                    ))),
                    Ok(_) if !has_start => Cutting::Single(None),
                    Ok(Kind::Document) => Cutting::Document { source, is_text: true },
                    Ok(Kind::BinaryCif) => Cutting::Document { source, is_text: false },
                    Ok(Kind::Unread(form)) => single(Content::Fault(error!(
                        Unreadable,
                        "is {form}, which ddgp does not read"
                    ))),
                    Err(error) => single(
                        source.take_failure().map_or(Content::Foreign(error), Content::Fault),
                    ),
                }
            }
            Err(error) => single(Content::Fault(error)),
        };
        Self { origin, state, has_told_failure: false }
    }

    /// How far into the input the chunks so far reach; `None` if it is all one chunk.
    pub fn offset(&self) -> Option<u64> {
        match &self.state {
            #[cfg(feature = "archives")]
            Cutting::Archive(members) => Some(members.archive.offset()),
            Cutting::Binary(blocks) => Some(blocks.offset()),
            Cutting::Json(runs) => Some(runs.offset()),
            Cutting::Graph6(runs) => Some(runs.offset()),
            Cutting::Document { .. } | Cutting::Single(_) => None,
        }
    }

    /// The only chunk, if there is one and it can be had without decompressing much.
    pub fn into_glance(mut self) -> Option<Content> {
        const GLANCE_BYTES: usize = 1 << 18;
        let is_cheap = match &mut self.state {
            Cutting::Document { source, .. } => {
                source.is_divisible() || source.peek(GLANCE_BYTES).len() < GLANCE_BYTES
            }
            state => matches!(state, Cutting::Single(_)),
        };
        is_cheap.then(|| self.next()).flatten().map(|chunk| chunk.content)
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
            Cutting::Binary(blocks) => blocks.next()?.map(Content::Block),
            Cutting::Json(runs) => runs.next()?.map(Content::Json),
            Cutting::Graph6(runs) => runs.next()?.map(Content::Graph6),
            Cutting::Single(content) => Ok(content.take()?),
            state @ Cutting::Document { .. } => {
                let Cutting::Document { source, is_text } =
                    std::mem::replace(state, Cutting::Single(None))
                else {
                    return None;
                };
                source.into_document(is_text).map(Content::Document)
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
        kind: Kind,
        source: Source<R>,
        origin: &Origin,
        window: Range<u64>,
        most_instances: usize,
    ) -> Result<Self> {
        let may_be_empty = window == EVERYTHING;
        let archive = match kind {
            _ if origin.depth == MAX_ARCHIVE_DEPTH => {
                Err(error!(TooLarge, "archives nest past the limit of {MAX_ARCHIVE_DEPTH}"))
            }
            Kind::Zip => Archive::zip(source, window),
            _ => Ok(Archive::tar(source, window)),
        };
        Ok(Self { archive: archive?, current: None, may_be_empty, most_instances })
    }

    fn next(&mut self, archive: &Arc<Origin>) -> Option<Chunk> {
        loop {
            if let Some(chunk) = self.current.as_mut().and_then(Splitter::next) {
                return Some(chunk);
            }
            self.current = None;
            let empty = std::mem::take(&mut self.may_be_empty)
                .then(|| Err(error!(Unreadable, "holds no input")));
            let (origin, content) = match self.archive.next().or(empty)? {
                Ok(member) => {
                    let origin = Arc::new(archive.member(&member.name));
                    (Arc::clone(&origin), self.start(member, origin))
                }
                Err(fault) => (Arc::clone(archive), Some(Content::Fault(fault))),
            };
            if let Some(content) = content {
                return Some(Chunk { origin, content });
            }
        }
    }

    /// The member's only chunk, or else it becomes the current one.
    fn start(&mut self, Member { name, body }: Member<R>, origin: Arc<Origin>) -> Option<Content> {
        let split = |source| Splitter::new(source, origin, EVERYTHING, self.most_instances);
        self.current = Some(match body {
            Body::Damaged(fault) => return Some(Content::Fault(fault)),
            _ if is_hidden(&name) => return Some(Content::Hidden),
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
