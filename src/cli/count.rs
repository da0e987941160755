//! `ddgp count`

use std::path::PathBuf;

use clap::Args;

use super::arguments::{ColumnsFlag, InputFlags, LongRun, OutputFlag, one_of, side_output};
use super::outcome::Outcome;
use super::report;
use crate::Method;
use crate::batch::CountOptions;

#[derive(Args)]
#[command(
    after_help = "Examples:\n  ddgp count instances.jsonl\n  ddgp count entries/ --cutoff 4,5 -o counts.csv"
)]
pub struct Count {
    #[command(flatten)]
    destination: OutputFlag,
    #[command(flatten)]
    columns: ColumnsFlag,
    /// structured fills every column; sparse and dense eliminate the paper's matrices, as a check; sweep gives the count alone
    #[arg(long, default_value_t, value_parser = one_of(Method::ALL))]
    method: Method,
    #[command(flatten)]
    long_run: LongRun,
    /// Write the histogram of log2_count to this file, as CSV
    #[arg(long, value_name = "FILE", value_parser = side_output())]
    summary: Option<PathBuf>,
    /// Add a column with the seconds that each instance takes on its own
    #[arg(long)]
    timings: bool,
    #[command(flatten)]
    inputs: InputFlags,
}

impl Count {
    pub fn run(mut self) -> Outcome {
        let Self { method, summary, timings, .. } = self;
        let options = CountOptions { method, summary, timings, ..CountOptions::default() };
        let mut batch = self.inputs.batch();
        batch.columns = self.columns.names;
        batch.run.shard = self.long_run.shard();
        report::watch(&batch.run, !self.destination.is_terminal(), || {
            batch.count(&options, self.destination.output().resuming(self.long_run.resume))
        })
    }
}
