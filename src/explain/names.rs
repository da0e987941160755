//! The names by which every view calls an instance and its vertices.

use std::ops::RangeInclusive;

use crate::instance::{Instance, printable};

impl Instance {
    pub(super) fn sorted_labels(&self, vertices: &[u32]) -> Vec<i64> {
        let mut labels: Vec<_> = vertices.iter().map(|&vertex| self.label(vertex)).collect();
        labels.sort_unstable();
        labels
    }

    /// As `{1, 2, 7..40}`.
    pub(super) fn set(&self, vertices: &[u32]) -> String {
        let show = |run: RangeInclusive<i64>| match run.end().abs_diff(*run.start()) {
            ..6 => run.map(|label| self.name_of_label(label)).collect::<Vec<_>>().join(", "),
            _ => [run.start(), run.end()].map(|&label| self.name_of_label(label)).join(".."),
        };
        format!(
            "{{{}}}",
            runs(&self.sorted_labels(vertices)).map(show).collect::<Vec<_>>().join(", ")
        )
    }

    pub(super) fn title(&self) -> String {
        let left_out = self.left_out().map_or(String::new(), |left_out| format!(" ({left_out})"));
        printable(self.id().unwrap_or("instance")) + &left_out
    }
}

/// The runs of consecutive numbers in an ascending list.
pub fn runs(numbers: &[i64]) -> impl Iterator<Item = RangeInclusive<i64>> {
    numbers.chunk_by(|a, b| a.abs_diff(*b) == 1).map(|run| run[0]..=run[run.len() - 1])
}
