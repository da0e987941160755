//! The one driver: from a list of inputs, through a command's workers, to its sink.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::error::{RunResult, refuse};
use super::input::Input;
use super::inputs::Inputs;
use super::jobs::{Grain, Job, Mark, jobs};
use super::options::RunOptions;
use super::pipeline;
use super::results::{Parcel, Results};
use super::summary::{Summary, Tally};
use super::worker::{Station, Worker};
use crate::format::ReadOptions;
use crate::format::decode::Detail;
use crate::read::loader::Loader;

pub struct Run<'a> {
    pub options: &'a RunOptions,
    pub inputs: Inputs<'a>,
    pub read: ReadOptions,
    pub detail: Detail,
    pub grain: Grain,
    /// If false, the instances must be valid, and go to the workers as they are.
    pub finds_orders: bool,
}

/// How far a run has come.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Standing {
    pub mark: Mark,
    pub tally: Tally,
    /// The inputs that the system failed to open or read.
    pub failed: BTreeSet<usize>,
}

/// Takes each parcel in order, and the run's standing if another could go on from there.
pub type Sink<'a, R> = dyn FnMut(&Parcel<R>, Option<&Standing>) -> RunResult + Send + 'a;

impl<'a> Run<'a> {
    pub fn new(options: &'a RunOptions, inputs: Inputs<'a>, detail: Detail, grain: Grain) -> Self {
        Self { options, inputs, read: ReadOptions::default(), detail, grain, finds_orders: true }
    }

    /// Gives every instance to a worker, and the parcels to `sink`, in order.
    pub fn drive<W: Worker>(
        &self,
        new_worker: impl Fn() -> W + Sync,
        mut sink: impl FnMut(&Parcel<W::Results>) -> RunResult + Send,
    ) -> RunResult<Summary> {
        self.drive_from(Standing::default(), &|| Box::new(new_worker()), &mut |parcel, _| {
            sink(parcel)
        })
    }

    /// The same, from where an earlier run stood.
    pub fn drive_from<'w, R: Results>(
        &self,
        mut standing: Standing,
        new_worker: &(dyn Fn() -> Box<dyn Worker<Results = R> + 'w> + Sync),
        sink: &mut Sink<R>,
    ) -> RunResult<Summary> {
        let Self { options, inputs, .. } = self;
        let new_station = || Station {
            worker: new_worker(),
            loader: Loader::new(&self.read, self.detail, self.finds_orders),
            most_instances: self.grain.most_instances,
            lists_skipped: options.lists_skipped,
        };
        let run = |jobs: &mut (dyn Iterator<Item = Job> + Send), sink: &mut pipeline::Sink<_>| {
            pipeline::run(options, jobs, new_station, Station::work, sink)
        };
        options.progress.start(inputs.total());
        run(&mut self.jobs_after(standing.mark)?, &mut |parcel| {
            let reached = parcel.end.map_or(0, |end| inputs.reached(end));
            options.progress.advance(parcel.tally.instances, reached);
            let is_resumable = standing.advance(parcel, &inputs.list[parcel.input]);
            sink(parcel, is_resumable.then_some(&standing))
        })?;

        // Folders with nothing to read must not pass for a success.
        let mut tally = standing.tally;
        let unread = tally.skipped_files + tally.omissions.unwanted_files;
        if tally.instances == 0 && unread >= inputs.list.len() as u64 {
            run(&mut jobs(&inputs.if_all_skipped, 0, self.grain), &mut |parcel| {
                options.progress.advance(parcel.tally.instances, 0);
                tally.merge(&parcel.tally);
                sink(parcel, None)
            })?;
        }
        tally.merge(&inputs.skipped);
        Ok(Summary { tally, layout: inputs.layout, failed_inputs: standing.failed.len() })
    }

    /// The jobs of an input are cut again up to the mark, which they must reach just as before.
    fn jobs_after(&self, mark: Mark) -> RunResult<impl Iterator<Item = Job<'_>> + Send> {
        let mut jobs = jobs(&self.inputs.list, mark.input, self.grain);
        if let Some(last) = mark.jobs.checked_sub(1) {
            let reached = jobs.nth(last as usize).map(|job| job.end);
            let origin = &self.inputs.list[mark.input].origin;
            if let Some(failure) = origin.failure.get() {
                refuse!("cannot resume: {}: {failure}; try again", origin.name);
            }
            if reached != Some(mark) {
                refuse!("cannot resume: {} does not read as it did; start again", origin.name);
            }
        }
        Ok(jobs)
    }
}

impl Standing {
    /// Moves past a parcel of `input`, and says whether another run would find the same place. It
    /// would not within a job, nor within an input whose jobs a failure may have cut short.
    fn advance<R>(&mut self, parcel: &Parcel<R>, input: &Input) -> bool {
        self.tally.merge(&parcel.tally);
        if input.origin.failure.get().is_some() {
            self.failed.insert(parcel.input);
        }
        let Some(end) = parcel.end else { return false };
        self.mark = end;
        !self.failed.contains(&end.input)
    }
}
