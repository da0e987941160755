//! Branch and prune, with each vertex placed from all its earlier neighbours.
//!
//! It needs no predecessor cliques. A dead end jumps back to the latest vertex that had a part in
//! it, and passes over a vertex whose other side would only give the same dead end in a mirror.

use super::budget::{Budget, Stop};
use super::places::Places;
use super::problem::{Miss, Neighbours, Problem, supports};
use crate::geometry::frame::point_mut;
use crate::instance::{point, squared_distance};

/// What differs between the uses of a [`Descent`].
pub trait Rules {
    /// Whether the second place of `vertex` is to be tried too.
    fn branches(&self, vertex: u32) -> bool;

    /// The widest miss with which a place of `vertex` is worth taking.
    fn reach(&self, vertex: u32) -> f64;

    /// A point for `vertex` to stay near at first. Without one, it takes the place that fits best.
    fn guide(&self, _vertex: u32) -> Option<&[f64]> {
        None
    }

    /// Has the last word on a vertex just placed, and may move the points to accept it.
    fn accepts(&mut self, _points: &mut [f64], _worst: Miss, _: &mut Budget) -> Result<bool, Stop> {
        Ok(true)
    }
}

pub struct Descent<'a> {
    pub points: Vec<f64>,
    /// The miss at the furthest dead end.
    pub furthest: Miss,
    k: usize,
    neighbours: &'a Neighbours,
    /// Two places nearer than this are one.
    resolution: f64,
    tolerance: f64,
    places: Places,
    /// The vertices before this one are given.
    first: u32,
    /// The vertices before this one are placed.
    next: u32,
    /// Those before this one are part of a placement that was completed, so no jump may pass them.
    proven: u32,
    levels: Vec<Level>,
}

#[derive(Clone, Default)]
struct Level {
    has_other_side: bool,
    swings: bool,
    /// The earlier vertices, ascending, that the dead ends below this one depended on.
    culprits: Vec<u32>,
}

impl<'a> Descent<'a> {
    /// Starts from the `given` points of the first vertices, of which there is at least one.
    pub fn new(problem: Problem, neighbours: &'a Neighbours, given: &[f64]) -> Self {
        let (k, n, mut points) = (problem.template.k, neighbours.len(), given.to_vec());
        points.resize(k * n, 0.0);
        let first = (given.len() / k) as u32;
        Self {
            points,
            furthest: Miss::default(),
            k,
            neighbours,
            resolution: problem.flat(),
            tolerance: problem.tolerance,
            places: Places::new(k, problem.flat()),
            first,
            next: first,
            proven: 0,
            levels: vec![Level::default(); n],
        }
    }

    /// Goes on to the next complete placement, and says whether there is one.
    pub fn advance(&mut self, rules: &mut impl Rules, budget: &mut Budget) -> Result<bool, Stop> {
        let n = self.levels.len() as u32;
        let mut is_stuck = self.proven == n;
        while is_stuck || self.next < n {
            if is_stuck && !self.retreat(budget)? {
                return Ok(false);
            }
            is_stuck = !self.place(is_stuck, rules, budget)?;
            self.next += 1;
        }
        self.proven = n;
        Ok(true)
    }

    /// A vertex past the seed that was put anywhere on a circle of places, with no harm.
    pub fn swinging(&self) -> Option<u32> {
        (self.k..self.levels.len()).find(|&vertex| self.levels[vertex].swings).map(|v| v as u32)
    }

    /// Puts the next vertex on its first side or its other one, and says whether it fits.
    fn place(
        &mut self,
        is_other_side: bool,
        rules: &mut impl Rules,
        budget: &mut Budget,
    ) -> Result<bool, Stop> {
        let (k, vertex) = (self.k, self.next);
        let supports = supports(self.neighbours, vertex);
        budget.spend(self.places.steps(supports.len()), [supports[0].0, vertex])?;
        self.places.find(&self.points, vertex, supports);
        let [a, b] = &self.places.found;
        let is_nearer =
            |to: &[f64]| squared_distance(&a.point, to) <= squared_distance(&b.point, to);
        let reach = rules.reach(vertex);
        let both_fit = a.worst.is_within(reach) && b.worst.is_within(reach);
        let takes_a = match rules.guide(vertex) {
            _ if is_other_side => !is_nearer(point(&self.points, k, vertex)),
            Some(guide) if both_fit => is_nearer(guide),
            _ => a.cost <= b.cost,
        };
        let level = &mut self.levels[vertex as usize];
        level.swings = 2.0 * self.places.swing > self.tolerance;
        level.has_other_side = !is_other_side
            && both_fit
            && rules.branches(vertex)
            && squared_distance(&a.point, &b.point).sqrt() > self.resolution;
        if !is_other_side {
            level.culprits.clear();
        }
        let taken = if takes_a { a } else { b };
        point_mut(&mut self.points, k, vertex).copy_from_slice(&taken.point);
        let worst = Miss { edge: [taken.worst.edge[0], vertex], ..taken.worst };
        let fits = worst.is_within(reach) && rules.accepts(&mut self.points, worst, budget)?;
        if !fits && vertex >= self.furthest.edge[1] {
            let is_better = vertex > self.furthest.edge[1] || worst.by < self.furthest.by;
            self.furthest = if is_better { worst } else { self.furthest };
        }
        Ok(fits)
    }

    /// Goes back to a vertex whose other side may help, and says whether there is one.
    fn retreat(&mut self, budget: &mut Budget) -> Result<bool, Stop> {
        let mut vertex = self.next - 1;
        while vertex >= self.first {
            let mut culprits = std::mem::take(&mut self.levels[vertex as usize].culprits);
            let is_proven = vertex < self.proven;
            if !is_proven {
                culprits.extend(supports(self.neighbours, vertex).iter().map(|&(other, _)| other));
                culprits.sort();
                culprits.dedup();
            }
            budget.spend(1 + 2 * culprits.len() as u64, self.furthest.edge)?;
            // What hangs from K vertices alone fails in their mirror too.
            let may_help = is_proven || culprits.len() > self.k;
            if self.levels[vertex as usize].has_other_side && may_help {
                self.levels[vertex as usize].culprits = culprits;
                // The other side starts afresh, but a placement has passed through this vertex.
                self.proven = self.proven.min(vertex + 1);
                self.next = vertex;
                return Ok(true);
            }
            vertex = match culprits.pop() {
                _ if is_proven => vertex - 1,
                Some(latest) if latest >= self.proven => {
                    self.levels[latest as usize].culprits.append(&mut culprits);
                    latest
                }
                _ => self.proven.saturating_sub(1),
            };
        }
        Ok(false)
    }
}
