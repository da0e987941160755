//! Least squares on the lengths, by Levenberg-Marquardt steps solved with conjugate gradients.

use super::budget::{Budget, Stop};
use super::problem::{Miss, Neighbours};
use crate::geometry::frame::{add_scaled, dot, point_mut};
use crate::instance::{edge_length, point};
use crate::simd::unrolled;

const MOST_STEPS: usize = 40;
const MOST_GRADIENT_STEPS: usize = 250;
/// Conjugate gradients stop at this share of the squared gradient.
const GRADIENT_LEFT: f64 = 1e-3;
const FIRST_DAMPING: f64 = 1e-6;
const MOST_DAMPING: f64 = 1e3;
/// A relaxation stops at a step that leaves more than this share of the squared misses.
const SLOW_PROGRESS: f64 = 0.98;
/// The vertices that are freed first, and the factor by which they grow in number.
const FIRST_FREED: usize = 8;
const WIDENING: usize = 4;
/// The shares of the tolerance that a last fit lets each edge use at no cost, in turn.
const FREE_SHARES: [f64; 3] = [0.7, 0.95, 0.999];

/// The slot of every vertex that stays put. Its unknowns are held at zero.
const FIXED: u32 = 0;

/// How well the edges at the free vertices fit.
#[derive(Clone, Copy, Default)]
struct Residual {
    worst: Miss,
    mean_square: f64,
}

pub struct Relaxation<'a> {
    k: usize,
    neighbours: &'a Neighbours,
    /// A miss counts only for as much as it exceeds this.
    free_play: f64,
    free: Vec<u32>,
    slot_of: Vec<u32>,
    /// Where the free vertices were before [`Self::relax_near`].
    before: Vec<f64>,
    /// The edges with a free end, their ends' slots, and their unit directions.
    edges: Vec<([u32; 2], f64)>,
    slots: Vec<[usize; 2]>,
    directions: Vec<f64>,
}

impl<'a> Relaxation<'a> {
    pub fn new(k: usize, neighbours: &'a Neighbours) -> Self {
        let (free, before, edges, slots, directions) = Default::default();
        let slot_of = vec![FIXED; neighbours.len()];
        Self { k, neighbours, free_play: 0.0, free, slot_of, before, edges, slots, directions }
    }

    /// Fits all the points, until no edge misses by more than `target`. Returns the worst edge.
    pub fn finish(
        &mut self,
        points: &mut [f64],
        target: f64,
        tolerance: f64,
        budget: &mut Budget,
    ) -> Result<Miss, Stop> {
        self.free_around(self.neighbours.len() as u32 - 1, usize::MAX);
        let Residual { mut worst, mean_square } = self.relax(points, target, budget)?;
        // The least squares may leave one edge out of tolerance where others could share its miss.
        for share in FREE_SHARES {
            if !worst.is_within(tolerance) && mean_square.sqrt() <= tolerance {
                self.free_play = share * tolerance;
                let shared = self.relax(points, tolerance, budget);
                self.free_play = 0.0;
                worst = shared?.worst;
            }
        }
        Ok(worst)
    }

    /// Frees ever more vertices around the last one placed, until their edges fit within `target`.
    /// Returns the worst of them.
    pub fn relax_near(
        &mut self,
        points: &mut [f64],
        last: u32,
        target: f64,
        budget: &mut Budget,
    ) -> Result<Miss, Stop> {
        let mut size = FIRST_FREED;
        self.before.clear();
        loop {
            self.free_around(last, size);
            let newly_free = &self.free[self.before.len() / self.k..];
            self.before.extend(newly_free.iter().flat_map(|&v| point(points, self.k, v)));
            let worst = self.relax(points, target / 2.0, budget)?.worst;
            if worst.is_within(target) || self.free.len() < size {
                return Ok(worst);
            }
            size *= WIDENING;
        }
    }

    /// Takes back the last [`Self::relax_near`].
    pub fn undo(&self, points: &mut [f64]) {
        for (&vertex, before) in self.free.iter().zip(self.before.chunks_exact(self.k)) {
            point_mut(points, self.k, vertex).copy_from_slice(before);
        }
    }

    /// Frees the `size` vertices nearest to `last` in the graph on the vertices up to it.
    fn free_around(&mut self, last: u32, size: usize) {
        self.free.drain(..).for_each(|vertex| self.slot_of[vertex as usize] = FIXED);
        self.edges.clear();
        self.slots.clear();
        self.free.push(last);
        self.slot_of[last as usize] = 1;
        let mut visited = 0;
        while let Some(&vertex) = self.free.get(visited) {
            visited += 1;
            for &(other, length) in
                self.neighbours[vertex as usize].iter().filter(|(other, _)| *other <= last)
            {
                let slot = &mut self.slot_of[other as usize];
                if *slot == FIXED && self.free.len() < size {
                    self.free.push(other);
                    *slot = self.free.len() as u32;
                }
                if *slot == FIXED || *slot as usize > visited {
                    self.edges.push(([vertex, other], length));
                    self.slots.push([visited, *slot as usize]);
                }
            }
        }
    }

    fn measure(&self, points: &[f64]) -> Residual {
        self.edges.iter().fold(Residual::default(), |sum, &([a, b], length)| {
            let by = (edge_length(points, self.k, [a, b]) - length).abs();
            let worst = sum.worst.worse(Miss { edge: [a.min(b), a.max(b)], length, by });
            let excess = by - by.min(self.free_play);
            Residual {
                worst,
                mean_square: sum.mean_square + excess * excess / self.edges.len() as f64,
            }
        })
    }

    fn relax(
        &mut self,
        points: &mut [f64],
        target: f64,
        budget: &mut Budget,
    ) -> Result<Residual, Stop> {
        let (k, mut residual, mut damping) = (self.k, self.measure(points), FIRST_DAMPING);
        for _ in 0..MOST_STEPS {
            if residual.worst.by <= target || !residual.mean_square.is_finite() {
                break;
            }
            let descent = self.linearize(points);
            let step = self.solve_step(descent, damping, residual.worst.edge, budget)?;
            let advance = |points: &mut [f64], sign: f64| {
                for (&vertex, step) in self.free.iter().zip(step[k..].chunks_exact(k)) {
                    add_scaled(point_mut(points, k, vertex), sign, step);
                }
            };
            advance(points, 1.0);
            let after = self.measure(points);
            let ratio = after.mean_square / residual.mean_square;
            if ratio < 1.0 {
                (residual, damping) = (after, damping / 10.0);
            } else {
                advance(points, -1.0);
                damping *= 100.0;
            }
            // A step that fails may only be too long, so that alone shows no minimum.
            if (SLOW_PROGRESS..1.0).contains(&ratio) || damping > MOST_DAMPING {
                break;
            }
        }
        Ok(self.measure(points))
    }

    /// Sets the directions, which are the Jacobian, and returns minus the gradient.
    fn linearize(&mut self, points: &[f64]) -> Vec<f64> {
        let k = self.k;
        let mut descent = vec![0.0; (self.free.len() + 1) * k];
        self.directions.clear();
        for (&([a, b], length), &[from, to]) in self.edges.iter().zip(&self.slots) {
            let current = edge_length(points, k, [a, b]).max(f64::MIN_POSITIVE);
            let pull = length - current - (length - current).clamp(-self.free_play, self.free_play);
            let is_slack = self.free_play > 0.0 && pull == 0.0;
            let inverse = if is_slack { 0.0 } else { current.recip() };
            self.directions.extend(
                point(points, k, a).iter().zip(point(points, k, b)).map(|(x, y)| (x - y) * inverse),
            );
            let direction = &self.directions[self.directions.len() - k..];
            add_scaled(&mut descent[from * k..][..k], pull, direction);
            add_scaled(&mut descent[to * k..][..k], -pull, direction);
        }
        descent[..k].fill(0.0);
        descent
    }

    /// Solves (JᵀJ + damping) step = `remainder`, roughly.
    fn solve_step(
        &self,
        mut remainder: Vec<f64>,
        damping: f64,
        edge: [u32; 2],
        budget: &mut Budget,
    ) -> Result<Vec<f64>, Stop> {
        let (mut step, mut image) = (vec![0.0; remainder.len()], vec![0.0; remainder.len()]);
        let (mut search, mut norm) = (remainder.clone(), dot(&remainder, &remainder));
        let small_enough = GRADIENT_LEFT * norm;
        for _ in 0..MOST_GRADIENT_STEPS.min(2 * remainder.len()) {
            if norm <= small_enough {
                break;
            }
            budget.spend(2 * self.edges.len() as u64, edge)?;
            unrolled(
                self.k,
                #[inline(always)]
                |k| self.multiply(k, &search, damping, &mut image),
            );
            let stride = norm / dot(&search, &image);
            add_scaled(&mut step, stride, &search);
            add_scaled(&mut remainder, -stride, &image);
            let previous = std::mem::replace(&mut norm, dot(&remainder, &remainder));
            search.iter_mut().zip(&remainder).for_each(|(s, r)| *s = r + norm / previous * *s);
        }
        Ok(step)
    }

    #[inline(always)]
    fn multiply(&self, k: usize, vector: &[f64], damping: f64, image: &mut [f64]) {
        image.iter_mut().zip(vector).for_each(|(y, x)| *y = damping * x);
        for (&[from, to], direction) in self.slots.iter().zip(self.directions.chunks_exact(k)) {
            let stretch =
                dot(direction, &vector[from * k..][..k]) - dot(direction, &vector[to * k..][..k]);
            add_scaled(&mut image[from * k..][..k], stretch, direction);
            add_scaled(&mut image[to * k..][..k], -stretch, direction);
        }
        image[..k].fill(0.0);
    }
}
