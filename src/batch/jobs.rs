//! The jobs that a list of inputs makes, and a run over them.

use std::sync::Arc;

use super::inputs::{Input, Inputs};
use super::pipeline::{self, Outlet, Parcel};
use super::summary::Tally;
use super::{Batch, RunResult};
use crate::error::Result;
use crate::format::decode::{Decoder, Detail, Id, Origin};
use crate::format::split::{Chunk, Splitter};
use crate::instance::Instance;

/// How much work makes a job. It never depends on the threads, so jobs can be counted to resume.
#[derive(Clone, Copy)]
pub struct Grain {
    pub most_instances: usize,
    /// A file up to this size is one job, and its worker opens it.
    pub whole_file_bytes: u64,
}

impl Grain {
    /// For work that takes about as long as reading.
    pub const COARSE: Self = Self { most_instances: usize::MAX, whole_file_bytes: 1 << 18 };
    /// For a search.
    pub const FINE: Self = Self { most_instances: 8, whole_file_bytes: 0 };
}

struct Job {
    input: Arc<Input>,
    /// `None` for the whole file.
    chunk: Option<Chunk>,
    reached: u64,
}

fn jobs(list: &[Arc<Input>], grain: Grain) -> impl Iterator<Item = Job> + Send {
    let mut end = 0;
    list.iter().flat_map(move |input| {
        let (start, len) = (end, input.window_len());
        end += len;
        let mut is_whole = input.len.is_some_and(|len| len <= grain.whole_file_bytes);
        let mut chunks = (!is_whole).then(|| input.chunks(grain.most_instances));
        std::iter::from_fn(move || {
            let chunk =
                if std::mem::take(&mut is_whole) { None } else { Some(chunks.as_mut()?.next()?) };
            let offset = chunks.as_ref().and_then(Splitter::offset).unwrap_or(u64::MAX);
            let reached = start + offset.saturating_sub(input.window.start).min(len);
            Some(Job { input: Arc::clone(input), chunk, reached })
        })
    })
}

/// How far a run has come.
#[derive(Default)]
pub struct Position {
    pub jobs: usize,
    pub tally: Tally,
}

impl Batch {
    /// Runs the jobs after `position`. A worker fails only for a file in none of our formats.
    pub(super) fn run_chunks<W: FnMut(Chunk, &Origin, &mut Outlet) -> Result<()>>(
        &self,
        inputs: &Inputs,
        grain: Grain,
        mut position: Position,
        new_worker: impl Fn() -> W + Sync,
        mut sink: impl FnMut(&Parcel, &Position) -> RunResult + Send,
    ) -> RunResult<Tally> {
        let new_worker = || {
            let mut work = new_worker();
            move |Job { input, chunk, reached }, outlet: &mut Outlet| {
                outlet.parcel.reached = reached;
                let file = chunk.is_none().then(|| input.chunks(grain.most_instances));
                for chunk in chunk.into_iter().chain(file.into_iter().flatten()) {
                    match work(chunk, &input.origin, outlet) {
                        Ok(()) => {}
                        Err(_) if input.may_be_skipped() => outlet.parcel.tally.skipped_files += 1,
                        Err(foreign) => _ = work(Chunk::Fault(foreign), &input.origin, outlet),
                    }
                    if !outlet.relieve() {
                        break;
                    }
                }
            }
        };
        let mut run = |list: &[Arc<Input>], skip: usize, position: &mut Position| {
            pipeline::run(&self.run, jobs(list, grain).skip(skip), new_worker, &mut |parcel| {
                position.jobs += usize::from(!parcel.is_partial);
                position.tally.merge(&parcel.tally);
                sink(parcel, position)
            })
        };
        self.run.progress.start(inputs.total());
        run(&inputs.list, position.jobs, &mut position)?;
        // Folders with nothing to read must not pass for a success.
        let is_all_skipped = position.tally.skipped_files >= inputs.list.len() as u64;
        if is_all_skipped && position.tally.instances == 0 && self.run.shard.is_whole() {
            let folders: Vec<_> =
                self.inputs.iter().map(|path| Arc::new(Input::empty_folder(path))).collect();
            run(&folders, 0, &mut position)?;
        }
        position.tally.skipped_files += inputs.skipped;
        position.tally.input_bytes = inputs.bytes;
        Ok(position.tally)
    }

    /// Runs workers that take one instance at a time.
    pub(super) fn run_instances<W: FnMut(Id, Result<&Instance>, &Origin, &mut Outlet)>(
        &self,
        inputs: &Inputs,
        grain: Grain,
        detail: Detail,
        new_worker: impl Fn() -> W + Sync,
        mut sink: impl FnMut(&Parcel) -> RunResult + Send,
    ) -> RunResult<Tally> {
        let new_worker = || {
            let (mut work, mut decoder) = (new_worker(), Decoder::new(self.read.clone(), detail));
            move |chunk, origin: &Origin, outlet: &mut Outlet| {
                decoder.decode(chunk, origin, &mut |id, instance| {
                    work(id, instance, origin, outlet);
                    outlet.relieve();
                })
            }
        };
        self.run_chunks(inputs, grain, Position::default(), new_worker, |parcel, _| sink(parcel))
    }
}
