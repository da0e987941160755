//! Telling a new vector from those before it by random projections, without keeping any.

use std::collections::BTreeMap;

use crate::random::Random;

/// Two vectors are the same if they agree in this many directions.
const DIRECTIONS: usize = 8;

pub struct Fingerprints {
    resolution: f64,
    /// The projections of each vector, filed under the first, in units of the resolution.
    filed: BTreeMap<i64, Vec<[f64; DIRECTIONS]>>,
}

impl Fingerprints {
    /// Vectors within about `resolution` of each other count as one.
    pub fn new(resolution: f64) -> Self {
        Self { resolution, filed: BTreeMap::new() }
    }

    /// Returns whether `vector` is new.
    pub fn insert(&mut self, vector: impl Iterator<Item = f64>) -> bool {
        // The same directions every time.
        let mut random = Random::new(0, 0);
        let mut own = [0.0; DIRECTIONS];
        for x in vector.map(|x| x / self.resolution) {
            let weights = random.word().to_le_bytes().map(|byte| f64::from(byte) / 64.0 - 2.0);
            own.iter_mut().zip(weights).for_each(|(sum, weight)| *sum += weight * x);
        }
        let slot = own[0].floor() as i64;
        let near = self.filed.range(slot.saturating_sub(1)..=slot.saturating_add(1));
        let agrees =
            |other: &[f64; DIRECTIONS]| other.iter().zip(own).all(|(a, b)| (a - b).abs() <= 1.0);
        let is_new = !near.flat_map(|(_, others)| others).any(agrees);
        if is_new {
            self.filed.entry(slot).or_default().push(own);
        }
        is_new
    }
}
