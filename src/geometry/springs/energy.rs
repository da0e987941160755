//! The energy that the solver lowers: each edge is a spring that is slack between its bounds.

use std::array::from_fn;

use super::chirality::Chirality;
use super::network::{Interval, excess};
use crate::geometry::frame::add_scaled;
use crate::simd::vectorized;

/// Added to a squared length, so that two points in one place cause no division by zero.
pub const LEAST_SQUARE: f64 = 1e-60;

/// The numbers in a vector.
pub const LANES: usize = 4;

/// The springs that are measured together.
pub const TILE: usize = 16;

#[derive(Clone, Copy)]
pub struct Spring {
    pub ends: [u32; 2],
    pub bounds: Interval,
}

#[derive(Default)]
pub struct Springs {
    pub k: usize,
    /// The points that may move come first; this many.
    pub free: usize,
    pub all: Vec<Spring>,
    pub chiralities: Vec<Chirality>,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Strain {
    /// Half the sum of the squared misses.
    pub energy: f64,
    /// The largest miss.
    pub worst: f64,
}

impl Springs {
    /// The numbers that each point takes: K, padded with zeros to whole vectors.
    pub fn stride(&self) -> usize {
        self.k.next_multiple_of(LANES)
    }

    /// Also writes the gradient of the energy.
    pub fn strain(&self, points: &[f64], gradient: &mut [f64]) -> Strain {
        gradient.fill(0.0);
        let mut strain = vectorized!(match self.stride() / LANES {
            1 => self.pull(1, points.as_chunks().0, gradient.as_chunks_mut().0),
            vectors => self.pull(vectors, points.as_chunks().0, gradient.as_chunks_mut().0),
        });
        for chirality in &self.chiralities {
            if let Some((miss, slopes)) =
                chirality.strain(|at| from_fn(|axis| points[at * LANES + axis]))
            {
                strain.add(miss);
                for (at, slope) in chirality.centre.into_iter().zip(slopes) {
                    add_scaled(&mut gradient[at as usize * LANES..], 1.0, &slope);
                }
            }
        }
        strain
    }

    /// Each point takes `vectors` vectors. The square roots and divisions, which take longest, are
    /// done in a pass of their own over a tile of springs, where they share vectors too.
    #[inline(always)]
    fn pull(
        &self,
        vectors: usize,
        points: &[[f64; LANES]],
        gradient: &mut [[f64; LANES]],
    ) -> Strain {
        let mut strain = Strain::default();
        let gradient = &mut gradient[..points.len()];
        let places = |spring: &Spring, part: usize| {
            (spring.ends[0] as usize * vectors + part, spring.ends[1] as usize * vectors + part)
        };
        let [mut squares, mut lowers, mut uppers, mut misses, mut stretches] = [[1.0; TILE]; 5];
        for tile in self.all.chunks(TILE) {
            for (at, spring) in (0..TILE).zip(tile) {
                (squares[at], [lowers[at], uppers[at]]) = (LEAST_SQUARE, spring.bounds);
                for (a, b) in (0..vectors).map(|part| places(spring, part)) {
                    let [x, y, z, w] = plus(points[a], -1.0, points[b]);
                    squares[at] += (x * x + z * z) + (y * y + w * w);
                }
            }
            for at in 0..TILE {
                let length = squares[at].sqrt();
                misses[at] = excess(length, [lowers[at], uppers[at]]);
                stretches[at] = misses[at] / length;
            }
            for (at, spring) in (0..TILE).zip(tile) {
                strain.add(misses[at]);
                for (a, b) in (0..vectors).map(|part| places(spring, part)) {
                    let along = plus(points[a], -1.0, points[b]);
                    gradient[a] = plus(gradient[a], stretches[at], along);
                    gradient[b] = plus(gradient[b], -stretches[at], along);
                }
            }
        }
        strain
    }
}

#[inline(always)]
pub fn plus<const W: usize>(base: [f64; W], factor: f64, direction: [f64; W]) -> [f64; W] {
    from_fn(|i| base[i] + factor * direction[i])
}

impl Strain {
    #[inline(always)]
    pub fn add(&mut self, miss: f64) {
        self.energy += 0.5 * miss * miss;
        self.worst = if miss.abs() > self.worst { miss.abs() } else { self.worst };
    }
}
