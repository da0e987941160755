//! `ddgp solve`

use std::path::PathBuf;

use clap::Args;

use super::arguments::{ColumnsFlag, InputFlags, LongRun, OutputFlag, named, side_output, whole};
use super::outcome::Outcome;
use super::report;
use crate::batch::{Solutions, SolveRequest};
use crate::{Hands, Intervals, Orders, SolveOptions};

#[derive(Args)]
#[command(
    after_help = "Examples:\n  ddgp solve 1crn.nmr --solutions all --coordinates 1crn.pdb\n  \
                        ddgp solve loose.jsonl --sample 100 --seed 7 --coordinates sample.csv"
)]
pub struct Solve {
    #[command(flatten)]
    destination: OutputFlag,
    #[command(flatten)]
    columns: ColumnsFlag,
    /// How many realizations of each instance to produce
    #[arg(long, value_name = "N|all", default_value = "1", value_parser = solutions)]
    solutions: Solutions,
    /// Draw this many at random instead; uniformly, if the lengths are exact
    #[arg(long, value_name = "N", conflicts_with = "solutions", value_parser = whole::<u64>)]
    sample: Option<u64>,
    /// The seed of the sample, and of the search within intervals
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// Write the realizations to this .csv, .xyz, .pdb or .cif file
    #[arg(long, value_name = "FILE", value_parser = side_output())]
    coordinates: Option<PathBuf>,
    /// The error allowed in any length [default: 0.002, scaled to the data's units]
    #[arg(long, value_name = "LENGTH")]
    tolerance: Option<f64>,
    /// The most steps to spend on an instance
    #[arg(long, value_name = "STEPS", value_parser = whole::<u64>, default_value_t = SolveOptions::default().budget)]
    budget: u64,
    /// A reflection is small if it moves no vertex further than this [default: 0.1, scaled to the data's units]
    #[arg(long, value_name = "LENGTH")]
    resolution: Option<f64>,
    /// Make the residues L where the atom names show a hand, or leave them free
    #[arg(long, default_value = "l", value_parser = named([("l", Hands::L), ("free", Hands::Free)]))]
    hands: Hands,
    /// Take the input's own points as the first realization, where they lie
    #[arg(long)]
    from_points: bool,
    #[command(flatten)]
    long_run: LongRun,
    #[command(flatten)]
    inputs: InputFlags,
}

fn solutions(text: &str) -> Result<Solutions, String> {
    if text == "all" { Ok(Solutions::All) } else { whole(text).map(Solutions::First) }
}

impl Solve {
    pub fn run(mut self) -> Outcome {
        let mut batch = self.inputs.batch_with(Intervals::Keep, Orders::Any);
        let mut request = SolveRequest::default();
        batch.columns = self.columns.names;
        batch.run.shard = self.long_run.shard();
        request.solutions = self.sample.map_or(self.solutions, Solutions::Sample);
        request.seed = self.seed;
        request.coordinates = self.coordinates;
        if let Some(resolution) = self.resolution {
            (request.resolution, request.scales_resolution) = (resolution, false);
        }
        if let Some(tolerance) = self.tolerance {
            (request.options.tolerance, request.options.scales_tolerance) = (tolerance, false);
        }
        request.options.budget = self.budget;
        request.options.hands = self.hands;
        request.options.from_points = self.from_points;
        report::watch(&batch.run, !self.destination.is_terminal(), || {
            batch.solve(&request, self.destination.output().resuming(self.long_run.resume))
        })
    }
}
