//! Instances from one input, one at a time.

use std::collections::VecDeque;
use std::fmt;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use super::loader::Loader;
use crate::error::{Result, error};
use crate::format::ReadOptions;
use crate::format::decode::Detail;
use crate::format::origin::Origin;
use crate::format::source::Source;
use crate::format::split::{EVERYTHING, Splitter, Unpacked};
use crate::instance::{Instance, Ordered};

/// The most instances of a text or a binary file that are read ahead.
const READ_AHEAD: usize = 64;

/// Iterates over the instances of one input, in any format that `ddgp` reads.
///
/// An error stands for one instance, or one damaged part, and reading goes on after it. For many
/// instances, [`Batch`](crate::batch::Batch) is faster.
///
/// ```
/// use ddgp::{ReadOptions, Reader};
///
/// let text = r#"{"id":"a","k":2,"n":4,"predecessor_sets":{"3":[1,2],"4":[2,3]}}"#;
/// for instance in Reader::from_bytes(text, &ReadOptions::default())? {
///     assert_eq!(ddgp::count(instance?.template()).to_string(), "4");
/// }
/// # Ok::<(), ddgp::Error>(())
/// ```
pub struct Reader<R: Read = Box<dyn Read + Send>> {
    name: String,
    chunks: Unpacked<Splitter<R>>,
    loader: Loader,
    ready: VecDeque<Result<Instance>>,
    /// Instances whose buffers are free.
    spare: Vec<Instance>,
}

impl Reader {
    /// Opens a file, or standard input for `-`.
    ///
    /// The file is memory-mapped. If another process shortens it meanwhile, the system may stop
    /// this one with `SIGBUS`.
    ///
    /// # Errors
    ///
    /// If the file cannot be opened, or an option is out of range.
    pub fn open(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        let origin = selecting(Origin::named(path.as_ref()), options)?;
        let source = Source::open(&origin).map_err(|error| error.in_input(&origin.name))?;
        Ok(Self::new(source, origin, options))
    }

    /// Reads from memory. Ids and messages call the input `bytes`.
    ///
    /// # Errors
    ///
    /// If an option is out of range.
    pub fn from_bytes(bytes: impl Into<Vec<u8>>, options: &ReadOptions) -> Result<Self> {
        let origin = selecting(Origin::new("bytes"), options)?;
        Ok(Self::new(Source::from_bytes(bytes.into().into()), origin, options))
    }
}

/// Checks the options too.
fn selecting(origin: Origin, options: &ReadOptions) -> Result<Arc<Origin>> {
    options.check()?;
    Ok(Origin { selection: options.selection()?, ..origin }.into())
}

impl<R: Read> Reader<R> {
    /// Reads from any reader, which needs no buffer of its own. Ids and messages call it `stream`.
    ///
    /// ```
    /// let file = std::fs::File::open("data/examples.jsonl")?;
    /// let mut reader = ddgp::Reader::from_reader(&file, &Default::default())?;
    /// let (mut instance, mut counter, mut counts) = (ddgp::Instance::default(), ddgp::Counter::default(), Vec::new());
    /// while reader.read_into(&mut instance)? {
    ///     counts.push(counter.count(instance.template())?.log2_count);
    /// }
    /// assert_eq!(counts, [3, 2, 3]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If an option is out of range.
    pub fn from_reader(reader: R, options: &ReadOptions) -> Result<Self> {
        let origin = selecting(Origin::new("stream"), options)?;
        Ok(Self::new(Source::from_reader(reader), origin, options))
    }

    fn new(source: Source<R>, origin: Arc<Origin>, options: &ReadOptions) -> Self {
        Self {
            name: origin.name.clone(),
            chunks: Unpacked::new(
                Splitter::new(Ok(source), origin, EVERYTHING, READ_AHEAD),
                READ_AHEAD,
            ),
            loader: Loader::new(options, Detail::Atoms, true),
            ready: VecDeque::new(),
            spare: Vec::new(),
        }
    }

    /// Overwrites `instance` with the next one, and reuses its memory. Returns false at the end.
    ///
    /// # Errors
    ///
    /// If the next instance cannot be read, or has no order with cliques. `instance` then stays as
    /// it was, and reading can go on.
    pub fn read_into(&mut self, instance: &mut Instance) -> Result<bool> {
        let next = self.next();
        self.replace(instance, next)
    }

    /// [`Self::read_into`], for options that allow [any order](crate::Orders::Any).
    ///
    /// # Errors
    ///
    /// If the next instance cannot be read.
    pub fn read_ordered(&mut self, ordered: &mut Ordered) -> Result<bool> {
        let next = self.next_in_any_order();
        self.replace(&mut ordered.0, next)
    }

    fn replace(&mut self, instance: &mut Instance, next: Option<Result<Instance>>) -> Result<bool> {
        let Some(next) = next.transpose()? else { return Ok(false) };
        self.spare.push(std::mem::replace(instance, next));
        Ok(true)
    }

    fn next_in_any_order(&mut self) -> Option<Result<Instance>> {
        while self.ready.is_empty() {
            let Self { chunks, loader, ready, spare, .. } = self;
            loader.load(chunks.next()?, |loaded| {
                ready.push_back(
                    loaded.outcome.map(|()| {
                        std::mem::replace(loaded.buffer, spare.pop().unwrap_or_default())
                    }),
                );
            });
        }
        self.ready.pop_front()
    }
}

impl<R: Read> Iterator for Reader<R> {
    type Item = Result<Instance>;

    fn next(&mut self) -> Option<Self::Item> {
        Some(self.next_in_any_order()?.and_then(|instance| {
            match instance.template.has_cliques {
                true => Ok(instance),
                false => Err(error!(
                    NoOrder,
                    "the order has no predecessor cliques; take it with `read_ordered`"
                )
                .in_input(&self.name)),
            }
        }))
    }
}

impl<R: Read> fmt::Debug for Reader<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reader").field("name", &self.name).finish_non_exhaustive()
    }
}
