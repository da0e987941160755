//! The jobs that a list of inputs makes.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::input::Input;
use crate::count::tray::Tray;
use crate::format::chunk::Chunk;
use crate::format::origin::Origin;
use crate::format::split::{Splitter, Unpacked};
use crate::read::series::Series;

/// How much work makes a job. It never depends on the threads, so another run cuts the same jobs.
#[derive(Clone, Copy)]
pub struct Grain {
    pub most_instances: usize,
    /// A file up to this size is one job, and its worker opens it.
    pub whole_file_bytes: u64,
    /// A job of a series has about this many edges.
    pub series_edges: usize,
}

impl Grain {
    /// For work that takes about as long as reading.
    pub const COARSE: Self =
        Self { most_instances: usize::MAX, whole_file_bytes: 1 << 18, series_edges: 1 << 17 };
    /// For a search.
    pub const FINE: Self = Self { most_instances: 8, whole_file_bytes: 0, ..Self::COARSE };
}

/// A place between two jobs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Mark {
    /// The number of inputs that are wholly before it.
    pub input: usize,
    /// The jobs of the next input that are before it, and how far into that they reach.
    pub jobs: u64,
    pub offset: u64,
}

impl Mark {
    pub fn start_of(input: usize) -> Self {
        Self { input, ..Self::default() }
    }
}

pub struct Job<'a> {
    pub task: Task<'a>,
    /// The index of its input.
    pub input: usize,
    pub end: Mark,
}

pub enum Task<'a> {
    Open(&'a Input<'a>),
    /// An input that is all one chunk, and yet to be decompressed.
    Finish(Box<Splitter>),
    Chunk(Chunk),
    Make(&'a dyn Series, &'a Origin, Range<u64>),
}

/// The jobs of the inputs from `first` on.
pub fn jobs<'a>(
    list: &'a [Input],
    first: usize,
    grain: Grain,
) -> impl Iterator<Item = Job<'a>> + Send {
    (first..list.len()).flat_map(move |input| {
        tasks(&list[input], grain).zip(1..).map(move |((task, offset), jobs)| {
            let end =
                offset.map_or(Mark::start_of(input + 1), |offset| Mark { input, jobs, offset });
            Job { task, input, end }
        })
    })
}

/// Each with the offset that it reaches in the input, unless it is all of it.
fn tasks<'a>(
    input: &'a Input,
    grain: Grain,
) -> Box<dyn Iterator<Item = (Task<'a>, Option<u64>)> + Send + 'a> {
    let whole = |task| Box::new(std::iter::once((task, None)));
    if let Some(series) = input.series() {
        let end = input.window.end.min(input.len.unwrap_or(0));
        let step = grain.series_edges.div_ceil(series.edges_each().max(1)).next_power_of_two();
        let step = step.min(Tray::FULL).min(grain.most_instances);
        return Box::new((input.window.start..end).step_by(step).map(move |first| {
            let last = end.min(first.saturating_add(step as u64));
            (Task::Make(series, &input.origin, first..last), Some(last))
        }));
    }
    if input.len.is_some_and(|len| len <= grain.whole_file_bytes) {
        return whole(Task::Open(input));
    }
    let mut chunks = input.chunks(grain.most_instances);
    match chunks.offset() {
        Some(_) => Box::new(std::iter::from_fn(move || {
            Some((Task::Chunk(chunks.next()?), chunks.offset()))
        })),
        None => whole(Task::Finish(chunks.into())),
    }
}

impl Task<'_> {
    /// Its chunks. A series has none.
    pub fn into_chunks(self, most_instances: usize) -> impl Iterator<Item = Chunk> {
        let (one, many) = match self {
            Self::Open(input) => (None, Some(input.chunks(most_instances))),
            Self::Finish(chunks) => (None, Some(*chunks)),
            Self::Chunk(chunk) => (Some(chunk), None),
            Self::Make(..) => (None, None),
        };
        Unpacked::new(one.into_iter().chain(many.into_iter().flatten()), most_instances)
    }
}
