//! The `count` run.

mod csv;
mod row;
mod rows;
mod supplied;
mod tabled;
mod worker;

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use super::columns::Columns;
use super::error::{RunResult, refuse};
use super::jobs::Grain;
use super::journal::{Journal, Outputs};
use super::output::Output;
use super::plan::Batch;
use super::results::{Encoded, Parcel};
use super::run::Run;
use super::summary::Summary;
use crate::count::Method;
use crate::format::decode::Detail;
use crate::instance::{Intervals, Orders};
use csv::CsvRows;
pub use row::CountRow;
pub use rows::Rows;
pub use supplied::{count_arrays, count_graphs, map_graphs};
pub use worker::CountWorker;

/// What [`Batch::count`] does beyond its defaults.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct CountOptions {
    /// How to count.
    pub method: Method,
    /// Whether to add a last column, `seconds`, with the time to count each instance on its own.
    pub timings: bool,
    /// As [`Output::resuming`].
    pub resume: bool,
    /// A file for the histogram of `log2_count`, as CSV.
    pub summary: Option<PathBuf>,
}

impl Batch {
    /// Writes the rows of [`Self::count_each`] as CSV.
    ///
    /// # Errors
    ///
    /// If an option is out of range, an output is an input or cannot be written, or the run to be
    /// resumed had other inputs or options.
    pub fn count(&self, options: &CountOptions, output: Output) -> RunResult<Summary> {
        let &CountOptions { method, timings, .. } = options;
        let output = output.resuming(options.resume);
        if output.resumes && timings {
            refuse!("only rows that repeat can be resumed"; "leave out the timings", "leave out --timings");
        }
        let outputs: Vec<_> = output.path().into_iter().chain(options.summary.as_deref()).collect();
        let run = self.prepare_count(&outputs, method)?;
        let histogram =
            options.summary.as_ref().map(|path| Output::file(path).open_hidden()).transpose()?;
        let csv = CsvRows { has_seconds: timings, has_bounds: self.read.orders == Orders::Any };
        let columns = &Columns::new(&csv.header(), &self.columns)?;
        let mut journal = Journal::open(&run, method, Outputs::rows(output, &columns.header))?;
        let to_csv = |rows: &Rows, parcel: &mut Parcel<Encoded>| {
            csv.push(rows, columns, &mut parcel.results.rows, parcel.wording)
        };
        let new_worker = if timings { CountWorker::timed } else { CountWorker::new };
        let mut summary = journal.record(
            &run,
            || new_worker(method, &to_csv).for_columns(columns),
            |parcel, journal| journal.write(&parcel.results.rows),
        )?;
        summary.tally.has_ranks = method != Method::Sweep;
        histogram.map(|file| file.finish_with(&summary.histogram_csv())).transpose()?;
        journal.finish().map(|()| summary)
    }

    /// Counts every instance in parallel, and passes `visit` each row, in order, until it breaks off.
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
        visit: impl FnMut(CountRow) -> ControlFlow<()> + Send,
    ) -> RunResult<Summary> {
        worker::count_each(&self.prepare_count(&[], method)?, method, visit)
    }

    fn prepare_count(&self, outputs: &[&Path], method: Method) -> RunResult<Run<'_>> {
        let grain = match method.uses_lanes() {
            true => Grain::COARSE,
            false => Grain { most_instances: 64, ..Grain::FINE },
        };
        let mut run = self.prepare(outputs, Detail::Template, grain)?;
        // A count of intervals would pass for that of exact lengths.
        if run.read.intervals == Intervals::Keep {
            run.read.intervals = Intervals::Refuse;
        }
        Ok(run)
    }
}
