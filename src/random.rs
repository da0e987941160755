//! Seeded random numbers that are the same on every platform and in every release.

use rand_xoshiro::rand_core::{Rng, SeedableRng};
use rand_xoshiro::{SplitMix64, Xoshiro256PlusPlus};

pub const STEP: f64 = 1.0 / (1u64 << 53) as f64;

#[derive(Clone)]
pub struct Random(Xoshiro256PlusPlus);

impl Random {
    /// The stream numbered `stream` of those that `seed` gives.
    #[inline]
    pub fn new(seed: u64, stream: u64) -> Self {
        let base = SplitMix64::seed_from_u64(seed).next_u64();
        let start = SplitMix64::seed_from_u64(base ^ stream).next_u64();
        // What `seed_from_u64(start)` does, in a form that is inlined.
        let mut words = SplitMix64::seed_from_u64(start);
        Self(Xoshiro256PlusPlus::from_seed(bytemuck::cast(
            [(); 4].map(|()| words.next_u64().to_le_bytes()),
        )))
    }

    #[inline]
    pub fn word(&mut self) -> u64 {
        self.0.next_u64()
    }

    /// Uniform in `0..bound`, with a bias below `bound / 2^64`.
    #[inline]
    pub fn below(&mut self, bound: usize) -> usize {
        ((u128::from(self.word()) * bound as u128) >> 64) as usize
    }

    /// [`Self::below`] twice from one word, with a bias below `first * second / 2^64`.
    #[inline]
    pub fn both_below(&mut self, first: usize, second: usize) -> [usize; 2] {
        let scaled = u128::from(self.word()) * first as u128;
        [(scaled >> 64) as usize, ((u128::from(scaled as u64) * second as u128) >> 64) as usize]
    }

    #[inline]
    pub fn coin(&mut self) -> bool {
        self.word() >> 63 == 1
    }

    /// Uniform in `[low, high)`.
    #[inline]
    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * (self.steps() * STEP)
    }

    /// From the first number to the second, with each doubling as likely as the next.
    pub fn log_uniform(&mut self, [least, most]: [f64; 2]) -> usize {
        (least * (most / least).powf(self.between(0.0, 1.0))) as usize
    }

    /// With the mean 1.
    #[inline]
    pub fn exponential(&mut self) -> f64 {
        -(1.0 - self.between(0.0, 1.0)).ln()
    }

    /// Uniform in `[0, 1)`, as a whole number of [`STEP`]s.
    #[inline(always)]
    pub fn steps(&mut self) -> f64 {
        (self.word() >> 11) as f64
    }

    /// Lets `work` draw from a copy, which no other pointer can reach, and then catches up.
    #[inline(always)]
    pub fn in_registers(&mut self, work: impl FnOnce(&mut Self)) {
        let mut copy = self.clone();
        work(&mut copy);
        *self = copy;
    }
}
