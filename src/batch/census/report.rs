//! The totals of a census, and their table.

use std::fmt::Write;
use std::ops::Range;
use std::path::Path;

use super::plan::key;
use crate::batch::error::{RunResult, refuse};
use crate::batch::summary::{Bin, Summary, Tally};
use crate::generate::Recipe;

const HEADER: &str = "family,k,n,pruning,log2_count,instances,rank_formula_low";

/// What a [`Census`](super::Census) found.
#[derive(Clone, Debug)]
pub struct CensusReport {
    pub(super) cells: Vec<(Recipe, Summary)>,
    kept: usize,
}

impl CensusReport {
    pub(super) fn new(recipes: &[Recipe], tallies: Vec<Tally>, kept: usize) -> Self {
        let summaries = tallies.into_iter().map(|mut tally| {
            tally.has_ranks = true;
            Summary::of(tally)
        });
        Self { cells: recipes.iter().cloned().zip(summaries).collect(), kept }
    }

    /// Each combination with its totals.
    pub fn cells(&self) -> impl ExactSizeIterator<Item = (&Recipe, &Summary)> + Clone {
        self.cells.iter().map(|(recipe, summary)| (recipe, summary))
    }

    /// The totals over all of them.
    pub fn summary(&self) -> Summary {
        let mut all = Tally::default();
        self.cells.iter().for_each(|(_, summary)| all.merge(&summary.tally));
        all.has_ranks = true;
        Summary::of(all)
    }

    /// The number of instances that were saved.
    pub fn kept(&self) -> usize {
        self.kept
    }

    /// A row for each combination and count. Instances that are only bounded have no `log2_count`.
    pub fn csv(&self) -> String {
        let mut csv = format!("{HEADER}\n");
        // Writing to a string cannot fail.
        for (recipe, summary) in self.cells() {
            let key = key(recipe).join(",");
            for Bin { log2_count, instances, rank_formula_low } in summary.histogram() {
                let _ = writeln!(
                    csv,
                    "{key},{log2_count},{instances},{}",
                    rank_formula_low.unwrap_or(0)
                );
            }
            if summary.bounded() > 0 {
                let _ = writeln!(csv, "{key},,{},0", summary.bounded());
            }
        }
        csv
    }

    /// From its [table](Self::csv), which must have the instances `indices` of each of the `recipes`.
    pub(super) fn read(table: &Path, recipes: &[Recipe], indices: Range<u64>) -> RunResult<Self> {
        let name = table.display();
        let text = match std::fs::read_to_string(table) {
            Ok(text) => text,
            Err(cause) => refuse!("cannot read {name}: {cause}"),
        };
        let keys = Vec::from_iter(recipes.iter().map(key));
        let mut tallies = vec![Tally::default(); recipes.len()];
        let lines = (1..).zip(text.trim_start_matches('\u{feff}').lines().map(str::trim));
        for (number, line) in lines.filter(|&(_, line)| !line.is_empty() && line != HEADER) {
            let cells = Vec::from_iter(line.split(','));
            let tally =
                keys.iter().position(|key| cells.starts_with(&key.each_ref().map(String::as_str)));
            if tally.and_then(|place| add_row(&cells, &mut tallies[place])).is_none() {
                refuse!(
                    "{name}: line {number}: {line:?} is no row of this census; are its options the same?"
                );
            }
        }
        let count = indices.end - indices.start;
        if let Some((key, tally)) = keys.iter().zip(&tallies).find(|it| it.1.instances != count) {
            refuse!("{name} has {} instances of {}, not {count}", tally.instances, key.join(","));
        }
        Ok(Self::new(recipes, tallies, 0))
    }
}

/// `None` if the cells after the key are malformed.
fn add_row(cells: &[&str], tally: &mut Tally) -> Option<()> {
    let [_, _, _, _, log2_count, instances, low] = cells else { return None };
    let instances = instances.parse::<u64>().ok()?;
    let low = low.parse().ok()?;
    tally.instances = tally.instances.checked_add(instances)?;
    if log2_count.is_empty() {
        tally.failures += instances;
        tally.bounded += instances;
    } else {
        tally.add_to_bin(log2_count.parse().ok()?, [instances.checked_sub(low)?, low]);
    }
    Some(())
}
