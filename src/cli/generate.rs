//! `ddgp generate`

use std::ops::RangeInclusive;

use clap::Args;

use super::arguments::{FORMATS, OutputFlag, Threads, named, one_of, range};
use super::draw::Draw;
use super::outcome::Outcome;
use super::report;
use crate::batch::{Shard, generate};
use crate::{Family, Format, Pruning};

#[derive(Args)]
#[command(
    after_help = "Examples:\n  ddgp generate --family tree --k 3 --n 32 --pruning 8 --count 1e6 | ddgp count -\n  \
                        ddgp generate --family backbone --n 100-300 --count 10 --distances -o backbones.jsonl"
)]
pub struct Generate {
    /// How predecessors are chosen
    #[arg(long, value_parser = one_of(Family::ALL))]
    family: Family,
    /// The dimension
    #[arg(long, default_value_t = 3)]
    k: usize,
    /// The number of vertices, or a range such as 16-64
    #[arg(long, value_parser = range)]
    n: RangeInclusive<usize>,
    /// Pruning edges in each instance, as a number or as a share of n
    #[arg(long, value_name = "P", default_value = "0.25n")]
    pruning: Pruning,
    #[command(flatten)]
    draw: Draw,
    /// Write only part I of N, from 0
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// The format [default: by the file's extension, else ddgp]
    #[arg(long, value_parser = named(FORMATS))]
    format: Option<Format>,
    #[command(flatten)]
    destination: OutputFlag,
    #[command(flatten)]
    threads: Threads,
}

impl Generate {
    pub fn run(mut self) -> Outcome {
        let format = self.destination.format(self.format, Some(Format::Binary))?;
        let mut recipe = self.draw.recipe(&[self.family])?;
        let mut options = self.threads.options();
        recipe.k = self.k;
        recipe.n = self.n;
        recipe.pruning = self.pruning;
        recipe.distances |= format == Format::DistanceList;
        options.shard = self.shard.unwrap_or_default();
        // In a pipe, the next command draws the bar.
        report::watch(&options, self.destination.path().is_some(), || {
            generate(&recipe, self.draw.count, format, &options, self.destination.output())
        })
    }
}
