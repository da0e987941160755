//! The totals of a census, and their table.

use std::fmt::Write;

use super::plan::key;
use crate::batch::summary::{Bin, Summary, Tally};
use crate::generate::Recipe;

/// What a [`Census`](super::Census) found.
#[derive(Clone, Debug)]
pub struct CensusReport {
    pub(super) cells: Vec<(Recipe, Summary)>,
    pub(super) kept: usize,
}

impl CensusReport {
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
        let mut csv = "family,k,n,pruning,log2_count,instances,rank_formula_low\n".to_owned();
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
}
