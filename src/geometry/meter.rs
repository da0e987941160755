//! The count of steps, which stands in for time so that a run can be repeated.

use std::cell::Cell;

use crate::cancel;

/// The base-2 logarithm of the steps in a few milliseconds of work.
const LOG2_STEPS_BETWEEN_POLLS: u32 = 20;

/// The steps ran out, or the work was cancelled.
#[derive(Clone, Copy, Debug)]
pub struct OutOfBudget;

/// A step is about the work of measuring one edge in three dimensions.
pub struct Meter {
    spent: Cell<u64>,
    limit: Cell<u64>,
}

impl Meter {
    pub fn new(limit: u64) -> Self {
        Self { spent: Cell::new(0), limit: Cell::new(limit) }
    }

    #[inline]
    pub fn spend(&self, steps: usize) {
        self.spent.set(self.spent() + steps as u64);
    }

    /// Spends what `count` operations on vectors of `k` coordinates take.
    #[inline]
    pub fn spend_on_vectors(&self, count: usize, k: usize) {
        self.spend(count * (k + 3) / 6);
    }

    /// Spends, and fails if the work must stop. Cheap enough for an inner loop.
    #[inline]
    pub fn charge(&self, steps: usize) -> Result<(), OutOfBudget> {
        let before = self.spent();
        self.spend(steps);
        let is_time_to_poll = (before ^ self.spent()) >> LOG2_STEPS_BETWEEN_POLLS != 0;
        let must_stop = self.left() == 0 || is_time_to_poll && cancel::is_requested();
        if must_stop { Err(OutOfBudget) } else { Ok(()) }
    }

    #[inline]
    pub fn spent(&self) -> u64 {
        self.spent.get()
    }

    #[inline]
    pub fn left(&self) -> u64 {
        self.limit.get().saturating_sub(self.spent())
    }

    /// Whether the work must stop.
    pub fn has_run_out(&self) -> bool {
        self.left() == 0 || cancel::is_requested()
    }

    /// Lets `work` take at most `steps` of those that are left.
    pub fn lend<T>(&self, steps: u64, work: impl FnOnce() -> T) -> T {
        let limit = self.limit.replace(self.spent() + steps.min(self.left()));
        let outcome = work();
        self.limit.set(limit);
        outcome
    }
}
