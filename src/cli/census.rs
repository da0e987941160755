//! `ddgp census`

use std::ops::RangeInclusive;
use std::path::PathBuf;

use clap::Args;

use super::arguments::{LongRun, OutputFlag, Threads, one_of, range, side_output, whole};
use super::draw::Draw;
use super::outcome::Outcome;
use super::report;
use crate::batch::{self, Condition, Keep};
use crate::{Family, Pruning};

#[derive(Args)]
#[command(
    after_help = "Examples:\n  ddgp census --family tree,glued --n 32 --pruning 0,4,8,16,32 --count 1e6 --plot census.svg\n  \
                        ddgp census --family clique --k 2 --n 12 --count 1e7 --keep low.jsonl"
)]
pub struct Census {
    /// The families
    #[arg(long, required = true, value_delimiter = ',', value_parser = one_of(Family::ALL))]
    family: Vec<Family>,
    /// The dimensions
    #[arg(long, value_delimiter = ',', default_value = "3")]
    k: Vec<usize>,
    /// The numbers of vertices, or ranges such as 16-64
    #[arg(long, required = true, value_delimiter = ',', value_parser = range)]
    n: Vec<RangeInclusive<usize>>,
    /// The pruning edges, as numbers or as shares of n
    #[arg(long, value_name = "P", value_delimiter = ',', default_value = "0.25n")]
    pruning: Vec<Pruning>,
    #[command(flatten)]
    draw: Draw,
    /// Draw the mean log2_count and the shares that are unique and low to this file, as SVG
    #[arg(long, value_name = "FILE", value_parser = side_output())]
    plot: Option<PathBuf>,
    /// Count nothing, and take the totals from this table of the same census, or from its shards' tables joined
    #[arg(long, value_name = "FILE", conflicts_with_all = ["keep", "resume"])]
    from: Option<PathBuf>,
    /// Save the instances that meet --keep-if to this .ddgp or .jsonl file
    #[arg(long, value_name = "FILE", value_parser = side_output())]
    keep: Option<PathBuf>,
    /// All of some conditions: low (the formula), bounded, or a range of log2_count such as 1-3 [default: low]
    #[arg(long, value_name = "WHAT", requires = "keep", value_delimiter = ',', value_parser = condition)]
    keep_if: Vec<Condition>,
    /// The most instances to save of each combination
    #[arg(long, value_name = "N", requires = "keep", value_parser = whole::<usize>, default_value_t = Keep::new("").most)]
    keep_most: usize,
    #[command(flatten)]
    long_run: LongRun,
    #[command(flatten)]
    destination: OutputFlag,
    #[command(flatten)]
    threads: Threads,
}

fn condition(text: &str) -> Result<Condition, &'static str> {
    match text {
        "low" => Ok(Condition::FormulaIsLow),
        "bounded" => Ok(Condition::Bounded),
        _ => range(text)
            .ok()
            .filter(|range| !range.is_empty())
            .map(Condition::Log2Count)
            .ok_or("expected low, bounded, or a range such as 1-3"),
    }
}

impl Census {
    pub fn run(mut self) -> Outcome {
        let census = batch::Census::new(self.draw.recipe(&self.family)?, self.draw.count);
        let mut census = census
            .with_families(&self.family)
            .with_dimensions(&self.k)
            .with_sizes(&self.n)
            .with_pruning(&self.pruning);
        census.plot = self.plot;
        census.from = self.from;
        census.keep = self.keep.map(Keep::new);
        if let Some(keep) = &mut census.keep {
            keep.most = self.keep_most;
            if !self.keep_if.is_empty() {
                keep.conditions = self.keep_if;
            }
        }
        let mut options = self.threads.options();
        let mut kept = 0;
        options.shard = self.long_run.shard();
        report::watch(&options, true, || {
            let found =
                census.run(&options, self.destination.output().resuming(self.long_run.resume))?;
            kept = found.kept();
            Ok(found.summary())
        })?;
        census.keep.inspect(|keep| report::say(&format!("kept {kept} in {}", keep.file.display())));
        // A count that is only bounded has its row in the table, like any other.
        Ok(true)
    }
}
