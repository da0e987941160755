//! `ddgp augment`

use std::path::PathBuf;

use clap::Args;

use super::arguments::{ColumnsFlag, InputFlags, LongRun, OutputFlag, side_output};
use super::outcome::Outcome;
use super::report;
use crate::EdgeChoice;
use crate::batch::AugmentOptions;

#[derive(Args)]
#[command(
    after_help = "Examples:\n  ddgp augment instances.jsonl\n  ddgp augment entries/ --cutoff 4 --shortest --plot cutoffs.svg"
)]
pub struct Augment {
    #[command(flatten)]
    destination: OutputFlag,
    #[command(flatten)]
    columns: ColumnsFlag,
    /// Take the pairs that lower the count by rising distance, not the fewest edges; needs points
    #[arg(long)]
    shortest: bool,
    /// Write one row an instance, with the number of edges in place of a row for each
    #[arg(long)]
    brief: bool,
    /// Plot the share of the instances that is unique at each cutoff to this file, as SVG
    #[arg(long, value_name = "FILE", requires = "shortest", value_parser = side_output())]
    plot: Option<PathBuf>,
    #[command(flatten)]
    long_run: LongRun,
    #[command(flatten)]
    inputs: InputFlags,
}

impl Augment {
    pub fn run(mut self) -> Outcome {
        let mut batch = self.inputs.batch();
        let mut options = AugmentOptions::default();
        batch.columns = self.columns.names;
        batch.run.shard = self.long_run.shard();
        options.choice = if self.shortest { EdgeChoice::Shortest } else { EdgeChoice::Fewest };
        options.brief = self.brief;
        options.plot = self.plot;
        report::watch(&batch.run, !self.destination.is_terminal(), || {
            batch.augment(&options, self.destination.output().resuming(self.long_run.resume))
        })
    }
}
