//! The totals of a run.

use std::collections::BTreeMap;
use std::fmt::Display;

use serde::{Deserialize, Serialize};

use crate::count::{Count, CountBounds};
use crate::format::csv::push_format;
use crate::format::omissions::Omissions;

/// The values of `log2_count` that are tallied in an array. Larger ones are rare, and go in a map.
const ARRAY_BINS: usize = 4096;

/// What a run did.
#[derive(Clone, Debug, Default)]
pub struct Summary {
    pub(super) tally: Tally,
    pub(crate) layout: Layout,
    pub(super) failed_inputs: usize,
}

/// What every shard of a run finds when it lists the inputs.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Layout {
    /// `None` if there is a pipe, or no file.
    pub bytes: Option<u64>,
    /// Of their names and sizes, in order. The shards fit together if they agree on it.
    pub checksum: u32,
    /// The named paths with nothing to read.
    pub missing: u64,
}

/// The instances with one value of `log2_count`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Bin {
    /// That value.
    pub log2_count: usize,
    /// How many instances have it.
    pub instances: u64,
    /// For how many of them the paper's formula is too low; `None` if it was not computed.
    pub rank_formula_low: Option<u64>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Tally {
    pub instances: u64,
    pub failures: u64,
    /// Of the failures.
    pub bounded: u64,
    pub skipped_files: u64,
    /// Their names with the reasons, if those are wanted.
    skipped: Vec<String>,
    pub omissions: Omissions,
    pub parts: u64,
    pub has_ranks: bool,
    /// By `log2_count`: the instances for which the formula is right, and those for which it is low.
    small: Vec<[u64; 2]>,
    large: BTreeMap<usize, [u64; 2]>,
}

impl Tally {
    #[inline(always)]
    pub fn add(&mut self, count: &Count) {
        self.instances += 1;
        self.bin(count.log2_count)[usize::from(count.rank_formula_is_low())] += 1;
    }

    pub fn add_failure(&mut self) {
        self.instances += 1;
        self.failures += 1;
    }

    /// `None` is a failure.
    #[inline]
    pub fn add_result(&mut self, bounds: Option<&CountBounds>) {
        match bounds.and_then(CountBounds::count) {
            Some(count) => self.add(&count),
            None => {
                self.add_failure();
                self.bounded += u64::from(bounds.is_some());
            }
        }
    }

    pub fn add_skipped(&mut self, is_listed: bool, name: impl Display, reason: impl Display) {
        self.skipped_files += 1;
        self.skipped.extend(is_listed.then(|| format!("{name}: {reason}")));
    }

    #[inline(always)]
    fn bin(&mut self, log2_count: usize) -> &mut [u64; 2] {
        if log2_count < self.small.len() {
            &mut self.small[log2_count]
        } else {
            self.far_bin(log2_count)
        }
    }

    #[cold]
    fn far_bin(&mut self, log2_count: usize) -> &mut [u64; 2] {
        if log2_count >= ARRAY_BINS {
            return self.large.entry(log2_count).or_default();
        }
        self.small.resize(log2_count + 1, [0; 2]);
        &mut self.small[log2_count]
    }

    fn bins(&self) -> impl Iterator<Item = (usize, [u64; 2])> {
        let large = self.large.iter().map(|(&value, &bin)| (value, bin));
        self.small.iter().copied().enumerate().chain(large).filter(|&(_, bin)| bin != [0; 2])
    }

    pub fn merge(&mut self, other: &Self) {
        self.instances += other.instances;
        self.failures += other.failures;
        self.bounded += other.bounded;
        self.parts += other.parts;
        self.skipped_files += other.skipped_files;
        self.skipped.extend_from_slice(&other.skipped);
        self.omissions.merge(&other.omissions);
        other.bins().for_each(|(log2_count, instances)| self.add_to_bin(log2_count, instances));
    }

    /// Leaves `instances` as it is.
    pub fn add_to_bin(&mut self, log2_count: usize, [right, low]: [u64; 2]) {
        let bin = self.bin(log2_count);
        *bin = [bin[0] + right, bin[1] + low];
    }

    pub fn clear(&mut self) {
        self.small.clear();
        *self = Self { small: std::mem::take(&mut self.small), ..Self::default() };
    }
}

impl Summary {
    pub(super) fn of(tally: Tally) -> Self {
        Self { tally, ..Self::default() }
    }

    /// The instances, failures included. After a resumed run, those of the whole run.
    pub fn instances(&self) -> u64 {
        self.tally.instances
    }

    /// The instances whose status is not `ok`.
    pub fn failures(&self) -> u64 {
        self.tally.failures
    }

    /// The files in folders that were plainly not inputs.
    pub fn skipped_files(&self) -> u64 {
        self.tally.skipped_files
    }

    /// Each of them with the reason, if [`lists_skipped`](super::RunOptions::lists_skipped) was set.
    pub fn skipped(&self) -> impl Iterator<Item = &str> {
        self.tally.skipped.iter().map(String::as_str)
    }

    /// Those of the failures whose status is `bounded`.
    pub fn bounded(&self) -> u64 {
        self.tally.bounded
    }

    /// The graphs of which only the largest part was taken.
    pub fn parts(&self) -> u64 {
        self.tally.parts
    }

    /// The structures of which only the first of several models was read.
    pub fn files_with_more_models(&self) -> u64 {
        self.tally.omissions.files_with_more_models
    }

    /// What else has no row, in a sentence for each kind: files that the patterns left out, residues
    /// and chains that are in no fragment, and breaks where the numbering has no gap.
    pub fn omissions(&self) -> impl Iterator<Item = String> {
        self.tally.omissions.sentences()
    }

    /// The size of the input files of all shards together; `None` if there is a pipe, or no input.
    /// Shards that differ in it did not divide the same files.
    pub fn input_bytes(&self) -> Option<u64> {
        self.layout.bytes
    }

    /// The inputs that the system failed to open or read. Unlike damage, that may pass.
    pub fn failed_inputs(&self) -> u64 {
        self.failed_inputs as u64
    }

    /// The paths of the batch that lead nowhere or to an empty folder. Only one shard has the row of
    /// each, but all know of it.
    pub fn missing_inputs(&self) -> u64 {
        self.layout.missing
    }

    /// The instances for which the paper's formula is too low; `None` if it was not computed.
    pub fn rank_formula_low(&self) -> Option<u64> {
        self.tally.has_ranks.then(|| self.tally.bins().map(|(_, [_, low])| low).sum())
    }

    /// The values of `log2_count` that occurred, ascending.
    pub fn histogram(&self) -> impl Iterator<Item = Bin> {
        self.tally.bins().map(|(log2_count, [right, low])| Bin {
            log2_count,
            instances: right + low,
            rank_formula_low: self.tally.has_ranks.then_some(low),
        })
    }

    pub(super) fn histogram_csv(&self) -> Vec<u8> {
        let mut csv = b"log2_count,instances,rank_formula_low\n".to_vec();
        for Bin { log2_count, instances, rank_formula_low } in self.histogram() {
            let low = rank_formula_low.map_or(String::new(), |low| low.to_string());
            push_format(&mut csv, format_args!("{log2_count},{instances},{low}\n"));
        }
        csv
    }
}
