//! `ddgp count`

use std::path::PathBuf;

use clap::Args;

use super::arguments::{InputFlags, OutputFlag, one_of, side_output};
use super::outcome::Outcome;
use super::report;
use crate::Method;
use crate::batch::{CountOptions, Shard};

#[derive(Args)]
#[command(
    after_help = "Examples:\n  ddgp count instances.jsonl\n  ddgp count entries/ --cutoff 4,5 -o counts.csv"
)]
pub struct Count {
    #[command(flatten)]
    destination: OutputFlag,
    /// structured fills every column; sparse and dense eliminate the paper's matrices, as a check; sweep gives the count alone
    #[arg(long, default_value_t, value_parser = one_of(Method::ALL))]
    method: Method,
    /// Count only part I of N, from 0
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Continue the interrupted run that wrote the output file
    #[arg(long, requires = "output", conflicts_with = "timings")]
    resume: bool,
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
        let Self { method, resume, summary, timings, .. } = self;
        let (mut batch, options) =
            (self.inputs.batch(), CountOptions { method, resume, summary, timings });
        batch.run.shard = self.shard.unwrap_or_default();
        report::watch(&batch.run, !self.destination.is_terminal(), || {
            batch.count(&options, self.destination.output())
        })
    }
}
