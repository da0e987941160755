//! `ddgp verify`

use clap::Args;

use super::arguments::{InputFlags, LongRun, OutputFlag, whole};
use super::outcome::Outcome;
use super::report;
use crate::VerifyOptions;

#[derive(Args)]
#[command(
    after_help = "Examples:\n  ddgp generate --family glued --n 14 --count 1000 | ddgp verify -\n  \
                        ddgp verify 1crn.nmr --own-distances"
)]
pub struct Verify {
    #[command(flatten)]
    destination: OutputFlag,
    /// Use the instance's own lengths, which may not be generic, in place of random exact points
    #[arg(long)]
    own_distances: bool,
    /// The error allowed in one of the instance's own lengths
    #[arg(long, value_name = "LENGTH", requires = "own_distances", default_value_t = VerifyOptions::default().tolerance)]
    tolerance: f64,
    /// The most nodes of the tree to visit for an instance
    #[arg(long, value_name = "NODES", value_parser = whole::<u64>, default_value_t = VerifyOptions::default().budget)]
    budget: u64,
    /// The seed of the random points
    #[arg(long, default_value_t = 0)]
    seed: u64,
    #[command(flatten)]
    long_run: LongRun,
    #[command(flatten)]
    inputs: InputFlags,
}

impl Verify {
    pub fn run(mut self) -> Outcome {
        let Self { own_distances, tolerance, budget, seed, .. } = self;
        let options = VerifyOptions { own_distances, tolerance, budget, seed };
        let mut batch = self.inputs.batch();
        batch.run.shard = self.long_run.shard();
        report::watch(&batch.run, !self.destination.is_terminal(), || {
            batch.verify(&options, self.destination.output().resuming(self.long_run.resume))
        })
    }
}
