//! One input of a run.

use std::fmt;
use std::fs::File;
use std::io;
use std::ops::Range;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use bytes::Bytes;

use crate::error::{Error, error};
use crate::format::origin::Origin;
use crate::format::source::{Source, Stream};
use crate::format::split::{EVERYTHING, Splitter};
use crate::format::table::side_files;
use crate::generate::Recipe;
use crate::read::series::Series;

#[derive(Clone)]
pub struct Input<'a> {
    pub origin: Arc<Origin>,
    pub supply: Supply<'a>,
    /// Its bytes, or its instances if it is a series; `None` for a stream.
    pub len: Option<u64>,
    /// The part of `len` that belongs to this shard.
    pub window: Range<u64>,
}

#[derive(Clone)]
pub enum Supply<'a> {
    /// At the origin's path.
    File,
    Memory(Bytes),
    Stream(Arc<Mutex<Option<Stream>>>),
    Generator(Arc<Recipe>),
    /// A caller's graphs or arrays.
    Lent(&'a dyn Series),
    /// It cannot be read, as is known without opening it.
    Fault(Error),
}

// Nothing in it changes, but for a stream that is taken out whole.
impl UnwindSafe for Input<'_> {}
impl RefUnwindSafe for Input<'_> {}

impl<'a> Input<'a> {
    fn new(origin: Origin, supply: Supply<'a>, len: Option<u64>) -> Self {
        Self { origin: origin.into(), supply, len, window: EVERYTHING }
    }

    pub fn file(origin: Origin, len: Option<u64>) -> Self {
        Self::new(origin, Supply::File, len)
    }

    pub fn bytes(name: &str, bytes: Bytes) -> Self {
        let len = Some(bytes.len() as u64);
        Self::new(Origin::new(name), Supply::Memory(bytes), len)
    }

    pub fn stream(name: &str, stream: Stream) -> Self {
        Self::new(Origin::new(name), Supply::Stream(Mutex::new(Some(stream)).into()), None)
    }

    pub fn generated(name: &str, recipe: Recipe, count: u64) -> Self {
        Self::new(Origin::new(name), Supply::Generator(recipe.into()), Some(count))
    }

    pub fn lent(series: &'a dyn Series, count: u64) -> Self {
        Self::new(Origin::new(""), Supply::Lent(series), Some(count))
    }

    pub fn unreadable(path: &Path, fault: Error) -> Self {
        Self::new(Origin::new(path), Supply::Fault(fault), Some(0))
    }

    pub fn empty_folder(path: &Path) -> Self {
        Self::unreadable(path, error!(Unreadable, "holds no input"))
    }

    /// Never 0, so that an empty file too falls in exactly one shard.
    pub fn weight(&self) -> u64 {
        self.len.unwrap_or(0).max(1)
    }

    pub fn window_len(&self) -> u64 {
        self.window.end.min(self.weight()) - self.window.start
    }

    pub fn series(&self) -> Option<&dyn Series> {
        match &self.supply {
            Supply::Generator(recipe) => Some(&**recipe),
            Supply::Lent(series) => Some(*series),
            _ => None,
        }
    }

    /// Whether it is a file that the system reads to its end.
    pub fn can_be_read(&self) -> bool {
        File::open(&self.origin.path)
            .and_then(|mut file| io::copy(&mut file, &mut io::sink()))
            .is_ok()
    }

    /// Opens it, unless it is a series.
    pub fn chunks(&self, most_instances: usize) -> Splitter {
        let stream = |cell: &Mutex<Option<Stream>>| cell.lock().ok()?.take();
        let source = match &self.supply {
            Supply::File => Source::open(&self.origin),
            Supply::Memory(bytes) => Ok(Source::from_bytes(bytes.clone())),
            Supply::Stream(cell) => stream(cell)
                .map(Source::from_reader)
                .ok_or_else(|| error!(Unreadable, "an earlier run has read the stream")),
            Supply::Generator(_) | Supply::Lent(_) => Err(error!(Unreadable, "has no bytes")),
            Supply::Fault(fault) => Err(fault.clone()),
        };
        Splitter::new(source, Arc::clone(&self.origin), self.window.clone(), most_instances)
    }

    /// Its file, if any, and those that are read with it.
    pub fn files(&self) -> impl Iterator<Item = PathBuf> {
        let path =
            matches!(self.supply, Supply::File | Supply::Fault(_)).then_some(&self.origin.path);
        path.cloned().into_iter().chain(path.into_iter().flat_map(|path| side_files(path)))
    }
}

impl fmt::Debug for Input<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.origin.name.fmt(f)
    }
}
