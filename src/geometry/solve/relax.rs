//! Least squares on the lengths, by Levenberg-Marquardt steps solved with conjugate gradients.

use super::{Budget, Miss, Problem, Stop};
use crate::buckets::Buckets;
use crate::geometry::frame::{add_scaled, dot};
use crate::instance::{edge_length, point};
use crate::simd::unrolled;

const MOST_STEPS: usize = 40;
const MOST_GRADIENT_STEPS: usize = 400;

/// The slot of every vertex that stays put. Its unknowns are held at zero.
const FIXED: u32 = 0;

/// How well the edges at the free vertices fit.
#[derive(Clone, Copy, Default)]
pub struct Residual {
    pub worst: Miss,
    pub mean_square: f64,
}

pub struct Relaxation<'a> {
    problem: Problem<'a>,
    neighbours: Buckets<(u32, f64)>,
    free: Vec<u32>,
    slot_of: Vec<u32>,
    /// The edges with a free end, their ends' slots, and their unit directions.
    edges: Vec<([u32; 2], f64)>,
    slots: Vec<[usize; 2]>,
    directions: Vec<f64>,
}

impl<'a> Relaxation<'a> {
    pub fn new(problem: Problem<'a>) -> Self {
        let (neighbours, free, slot_of) =
            (problem.neighbours(), Vec::new(), vec![FIXED; problem.template.n]);
        Self {
            problem,
            neighbours,
            free,
            slot_of,
            edges: Vec::new(),
            slots: Vec::new(),
            directions: Vec::new(),
        }
    }

    pub fn relax_all(
        &mut self,
        points: &mut [f64],
        target: f64,
        budget: &mut Budget,
    ) -> Result<Residual, Stop> {
        self.free_around(self.problem.template.n as u32 - 1, usize::MAX);
        self.relax(points, target, budget)
    }

    /// Frees ever more vertices around the last one placed, until their edges fit within `target`.
    pub fn relax_near(
        &mut self,
        points: &mut [f64],
        last: u32,
        target: f64,
        budget: &mut Budget,
    ) -> Result<Residual, Stop> {
        let mut size = 8;
        loop {
            self.free_around(last, size);
            let residual = self.relax(points, target / 2.0, budget)?;
            if residual.worst.by <= target || self.free.len() < size {
                return Ok(residual);
            }
            size *= 4;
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
            let by = (edge_length(points, self.problem.template.k, [a, b]) - length).abs();
            let worst = sum.worst.worse(Miss { edge: [a.min(b), a.max(b)], length, by });
            Residual { worst, mean_square: sum.mean_square + by * by / self.edges.len() as f64 }
        })
    }

    fn relax(
        &mut self,
        points: &mut [f64],
        target: f64,
        budget: &mut Budget,
    ) -> Result<Residual, Stop> {
        let (k, mut residual, mut damping) = (self.problem.template.k, self.measure(points), 1e-6);
        for _ in 0..MOST_STEPS {
            if residual.worst.by <= target || !residual.mean_square.is_finite() {
                break;
            }
            let descent = self.linearize(points);
            let step = self
                .solve_step(descent, damping, budget)
                .ok_or(Stop::OutOfBudget(residual.worst.edge))?;
            let advance = |points: &mut [f64], sign: f64| {
                for (&vertex, step) in self.free.iter().zip(step[k..].chunks_exact(k)) {
                    add_scaled(&mut points[vertex as usize * k..][..k], sign, step);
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
            if (0.98..1.0).contains(&ratio) || damping > 1e3 {
                break;
            }
        }
        Ok(self.measure(points))
    }

    /// Sets the directions, which are the Jacobian, and returns minus the gradient.
    fn linearize(&mut self, points: &[f64]) -> Vec<f64> {
        let k = self.problem.template.k;
        let mut descent = vec![0.0; (self.free.len() + 1) * k];
        self.directions.clear();
        for (&([a, b], length), &[from, to]) in self.edges.iter().zip(&self.slots) {
            let current = edge_length(points, k, [a, b]).max(f64::MIN_POSITIVE);
            self.directions.extend(
                point(points, k, a).iter().zip(point(points, k, b)).map(|(x, y)| (x - y) / current),
            );
            let direction = &self.directions[self.directions.len() - k..];
            add_scaled(&mut descent[from * k..][..k], length - current, direction);
            add_scaled(&mut descent[to * k..][..k], current - length, direction);
        }
        descent[..k].fill(0.0);
        descent
    }

    /// Solves (JᵀJ + damping) step = `remainder`, roughly.
    fn solve_step(
        &self,
        mut remainder: Vec<f64>,
        damping: f64,
        budget: &mut Budget,
    ) -> Option<Vec<f64>> {
        let (mut step, mut image) = (vec![0.0; remainder.len()], vec![0.0; remainder.len()]);
        let (mut search, mut norm) = (remainder.clone(), dot(&remainder, &remainder));
        let small_enough = 1e-6 * norm;
        for _ in 0..MOST_GRADIENT_STEPS.min(2 * remainder.len()) {
            if norm <= small_enough {
                break;
            }
            budget.spend(2 * self.edges.len() as u64).then_some(())?;
            unrolled(
                self.problem.template.k,
                #[inline(always)]
                |k| self.multiply(k, &search, damping, &mut image),
            );
            let stride = norm / dot(&search, &image);
            add_scaled(&mut step, stride, &search);
            add_scaled(&mut remainder, -stride, &image);
            let previous = std::mem::replace(&mut norm, dot(&remainder, &remainder));
            search.iter_mut().zip(&remainder).for_each(|(s, r)| *s = r + norm / previous * *s);
        }
        Some(step)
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
