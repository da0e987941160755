//! The share of a batch that is unique at each cutoff.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// A cutoff is rounded up to 14 bits of its mantissa, so the tally stays small in any unit of length.
const DROPPED_BITS: u32 = 52 - 14;

/// How many instances become unique at each cutoff.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct UniqueShare {
    /// By the leading bits of the cutoff, which order it.
    instances: BTreeMap<u64, u64>,
    /// Whether any is not a fragment of a structure.
    pub(super) has_others: bool,
}

impl UniqueShare {
    pub fn add(&mut self, unique_cutoff: f64, is_fragment: bool) {
        self.has_others |= !is_fragment;
        let leading_bits = unique_cutoff.to_bits().div_ceil(1 << DROPPED_BITS);
        *self.instances.entry(leading_bits).or_default() += 1;
    }

    /// The number of instances; and each cutoff, ascending, with the percentage that is unique there.
    #[cfg(feature = "scale")]
    pub(super) fn steps(&self) -> (u64, Vec<(f64, f64)>) {
        let total = self.instances.values().sum();
        let mut unique = 0;
        let step = |(&bits, &instances): (&u64, &u64)| {
            unique += instances;
            (f64::from_bits(bits << DROPPED_BITS), 100.0 * unique as f64 / total as f64)
        };
        (total, self.instances.iter().map(step).collect())
    }
}
