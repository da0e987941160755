//! The `count` run.

mod arrays;
mod csv;
mod graphs;
mod memory;
mod row;
mod table;
mod tabled;
mod worker;

use std::ops::ControlFlow;
use std::path::PathBuf;

use super::error::{RunResult, refuse};
use super::inputs::Inputs;
use super::jobs::{Checkpoint, Grain, Pass};
use super::output::Output;
use super::plan::Batch;
use super::results::Parcel;
use super::resume::Resumable;
use super::summary::Summary;
use crate::count::Method;
use crate::format::ReadOptions;
use crate::format::decode::Detail;
use crate::instance::{Intervals, Orders};
pub use arrays::count_arrays;
use csv::CsvRows;
pub use graphs::count_graphs;
use row::RowSink;
pub use row::{CountRow, Counted};
use table::TypedRows;
use worker::CountWorker;

/// What [`Batch::count`] does beyond its defaults.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct CountOptions {
    /// How to count.
    pub method: Method,
    /// Whether to add a last column, `seconds`, with the time to count each instance on its own.
    pub timings: bool,
    /// Whether to continue the interrupted run that wrote the output file.
    pub resume: bool,
    /// A file for the histogram of `log2_count`, as CSV.
    pub summary: Option<PathBuf>,
}

impl Batch {
    /// Writes a CSV row with the counts of each instance.
    ///
    /// # Errors
    ///
    /// If an option is out of range, an output is an input or cannot be written, or the run to be
    /// resumed had other inputs or options.
    pub fn count(&self, options: &CountOptions, output: Output) -> RunResult<Summary> {
        if options.resume && (options.timings || output.regular_path().is_none()) {
            refuse!("only rows that repeat can be resumed, and only in a regular file";
                "write to one, without timings", "--resume needs -o with a regular file, and no --timings");
        }
        let outputs: Vec<_> = output.path().into_iter().chain(options.summary.as_deref()).collect();
        let inputs = Inputs::gather(self, &outputs)?;
        let histogram =
            options.summary.as_ref().map(|path| Output::file(path).open_hidden()).transpose()?;
        let columns =
            CsvRows { has_seconds: options.timings, has_bounds: self.read.orders == Orders::Any };
        let summary = if let Some(path) = output.regular_path() {
            let flags = format!(
                "{:?}",
                (options.method, columns, &self.read, self.run.shard, self.run.wording)
            );
            let (mut rows, start) = Resumable::open(path, options.resume, flags, &inputs)?;
            if rows.is_at_start() {
                rows.put(columns.header().as_bytes())?;
            }
            let summary =
                self.count_into(&inputs, start, options, columns, |parcel, checkpoint| {
                    rows.put(&parcel.results.rows)?;
                    if parcel.is_partial { Ok(()) } else { rows.checkpoint(checkpoint) }
                })?;
            rows.finish().map(|()| summary)?
        } else {
            let mut rows = output.open()?;
            rows.put(columns.header().as_bytes())?;
            let summary =
                self.count_into(&inputs, Checkpoint::default(), options, columns, |parcel, _| {
                    rows.send(&parcel.results.rows)
                })?;
            rows.finish().map(|()| summary)?
        };
        histogram.map(|file| file.finish_with(&summary.histogram_csv())).transpose()?;
        Ok(summary)
    }

    /// Passes `visit` each row of [`Self::count`] as a value, in order, until it breaks off.
    ///
    /// ```
    /// use std::ops::ControlFlow;
    ///
    /// let (mut batch, mut unique) = (ddgp::batch::Batch::default(), 0);
    /// batch.push_recipe(ddgp::Recipe::new(ddgp::Family::Chain, 3, 12), 1000);
    /// let summary = batch.count_each(ddgp::Method::Structured, |row| {
    ///     unique += u64::from(row.result.is_ok_and(|counted| counted.bounds.log2_at_most == 1));
    ///     ControlFlow::Continue(())
    /// })?;
    /// assert_eq!(summary.histogram().next().map(|bin| bin.instances), Some(unique));
    /// # Ok::<(), ddgp::batch::RunError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If an option is out of range. A break is [`RunError::Cancelled`](super::RunError::Cancelled).
    pub fn count_each(
        &self,
        method: Method,
        mut visit: impl FnMut(CountRow) -> ControlFlow<()> + Send,
    ) -> RunResult<Summary> {
        let (inputs, options) =
            (Inputs::gather(self, &[])?, CountOptions { method, ..CountOptions::default() });
        self.count_into(&inputs, Checkpoint::default(), &options, TypedRows, |parcel, _| {
            parcel.results.pass_to(&mut visit)
        })
    }

    fn count_into<S: RowSink + Copy + Sync>(
        &self,
        inputs: &Inputs,
        start: Checkpoint,
        options: &CountOptions,
        rows: S,
        sink: impl FnMut(&Parcel<S::Results>, &Checkpoint) -> RunResult + Send,
    ) -> RunResult<Summary> {
        // A count of intervals would pass for that of exact lengths.
        let intervals = if self.read.intervals == Intervals::Keep {
            Intervals::Refuse
        } else {
            self.read.intervals
        };
        let read = &ReadOptions { intervals, ..self.read.clone() };
        let grain = if options.method.uses_lanes() {
            Grain::COARSE
        } else {
            Grain { most_instances: 64, ..Grain::FINE }
        };
        let pass = Pass { inputs, read, detail: Detail::Template, grain, start };
        let mut tally = self.run_workers(
            pass,
            || CountWorker::new(options.method, options.timings, rows),
            sink,
        )?;
        tally.has_ranks = options.method != Method::Sweep;
        Ok(Summary(tally))
    }
}
