//! Points for some of the vertices, the edges that they miss, and changes that can be taken back.

use super::chirality::Chirality;
use super::network::{HalfEdge, Network, excess, is_inside};
use super::subset::Subset;
use super::verlet::VerletLists;
use crate::geometry::frame::point_mut;
use crate::geometry::meter::Meter;
use crate::instance::{point, squared_distance};
use crate::simd::unrolled;

/// The rank of a vertex that is not placed.
const UNPLACED: u32 = u32::MAX;

pub struct Embedding<'a> {
    pub network: &'a Network,
    pub meter: &'a Meter,
    pub tolerance: f64,
    pub k: usize,
    /// The placed vertices in the order of their placing, and each vertex's place in it.
    pub order: Vec<u32>,
    pub ranks: Vec<u32>,
    points: Vec<f64>,
    /// The vertices whose points have changed since they were last kept.
    moved: Subset,
    kept_points: Vec<f64>,
    /// How far each edge between kept points lies outside its bounds.
    misses: Vec<f64>,
    /// The edges that miss by more than the tolerance.
    violations: Vec<u32>,
    near: VerletLists,
}

impl<'a> Embedding<'a> {
    pub fn new(network: &'a Network, tolerance: f64, meter: &'a Meter) -> Self {
        let k = network.k;
        let n = network.n;
        let edges = network.restraints();
        Self {
            network,
            meter,
            tolerance,
            k,
            order: Vec::new(),
            ranks: vec![UNPLACED; n],
            points: vec![0.0; n * k],
            moved: Subset::new(n),
            kept_points: vec![0.0; n * k],
            misses: vec![0.0; edges],
            violations: Vec::new(),
            near: VerletLists::new(network),
        }
    }

    #[inline]
    pub fn points(&self) -> &[f64] {
        &self.points
    }

    #[inline(always)]
    pub fn point(&self, vertex: u32) -> &[f64] {
        point(&self.points, self.k, vertex)
    }

    #[inline]
    pub fn point_mut(&mut self, vertex: u32) -> &mut [f64] {
        self.moved.insert(vertex);
        point_mut(&mut self.points, self.k, vertex)
    }

    #[inline(always)]
    pub fn squared_length(&self, a: u32, b: u32) -> f64 {
        let points = &self.points;
        unrolled!(self.k, |k| squared_distance(point(points, k, a), point(points, k, b)))
    }

    #[inline(always)]
    pub fn is_placed(&self, vertex: u32) -> bool {
        self.ranks[vertex as usize] != UNPLACED
    }

    pub fn is_complete(&self) -> bool {
        self.order.len() == self.network.n
    }

    /// The links of `vertex` that may miss: as of the last [`Self::keep`] or [`Self::update_links`].
    #[inline]
    fn links(&self, vertex: u32) -> impl Iterator<Item = &HalfEdge> {
        let tight = &self.network.tight[vertex as usize];
        self.meter.spend_on_vectors((tight.len() + self.loose_links(vertex).len()) / 2, self.k);
        tight.iter().chain(self.loose_links(vertex))
    }

    #[inline]
    pub fn loose_links(&self, vertex: u32) -> &[HalfEdge] {
        self.near.of(vertex)
    }

    pub fn update_links(&mut self) {
        for &vertex in
            self.moved.members().iter().take_while(|_| !self.network.loose.items().is_empty())
        {
            self.near.update(
                self.network,
                vertex,
                point(&self.points, self.k, vertex),
                &self.misses,
                self.meter,
            );
        }
    }

    /// Counts `vertex` as placed.
    pub fn append(&mut self, vertex: u32) {
        self.ranks[vertex as usize] = self.order.len() as u32;
        self.order.push(vertex);
    }

    /// Takes back the last [`Self::append`], in a network with no chiralities.
    pub fn pop(&mut self) {
        let Some(vertex) = self.order.pop() else { return };
        self.ranks[vertex as usize] = UNPLACED;
        self.meter.spend(self.network.degree(vertex) / 2);
        self.network.links(vertex).for_each(|link| self.misses[link.edge as usize] = 0.0);
        self.violations.retain(|&edge| self.misses[edge as usize] > self.tolerance);
    }

    /// Takes every point from `points`, and counts as placed the vertices that were not.
    pub fn adopt(&mut self, points: &[f64]) {
        for (vertex, new) in (0..).zip(points.chunks_exact(self.k)) {
            self.point_mut(vertex).copy_from_slice(new);
            if !self.is_placed(vertex) {
                self.append(vertex);
            }
        }
        self.keep();
    }

    /// Trades its points for others, and measures nothing.
    pub fn swap_points(&mut self, points: &mut Vec<f64>) {
        std::mem::swap(&mut self.points, points);
    }

    /// The chiralities of `vertex` whose vertices are all placed, and none among the first `count` of `seen`.
    #[inline]
    pub fn chiralities(
        &self,
        vertex: u32,
        seen: &Subset,
        count: usize,
    ) -> impl Iterator<Item = (usize, &'a Chirality)> {
        let is_new =
            move |&other: &u32| self.is_placed(other) && !seen.has_among_first(count, other);
        self.network.chiralities(vertex).filter(move |(_, it)| it.centre.iter().all(is_new))
    }

    /// How far the present length of a link from `vertex` lies outside its bounds.
    #[inline(always)]
    pub fn miss(&self, vertex: u32, link: &HalfEdge) -> f64 {
        let squared = self.squared_length(vertex, link.to);
        if is_inside(squared, link.bounds) {
            0.0
        } else {
            excess(squared.sqrt(), link.bounds).abs()
        }
    }

    /// The miss of `edge` when the points were last kept.
    #[inline]
    pub fn kept_miss(&self, edge: u32) -> f64 {
        self.misses[edge as usize]
    }

    /// The energy of the edges at `vertices` when the points were last kept.
    pub fn kept_energy(&self, vertices: &Subset) -> f64 {
        let mut sum = 0.0;
        for (index, &vertex) in vertices.members().iter().enumerate() {
            self.links(vertex).for_each(|link| {
                let miss = self.kept_miss(link.edge);
                if miss > 0.0 && !vertices.has_among_first(index, link.to) {
                    sum += miss * miss;
                }
            });
            for (restraint, _) in self.chiralities(vertex, vertices, index) {
                sum += self.misses[restraint].powi(2);
            }
        }
        sum / 2.0
    }

    pub fn violations(&self) -> &[u32] {
        &self.violations
    }

    /// The furthest that a violation misses.
    pub fn worst_violation(&self) -> Option<f64> {
        self.violations.iter().map(|&it| self.kept_miss(it)).max_by(f64::total_cmp)
    }

    pub fn kept_points(&self) -> &[f64] {
        &self.kept_points
    }

    pub fn moved(&self) -> &Subset {
        &self.moved
    }

    /// Makes the changes last, and measures the restraints that they touched.
    pub fn keep(&mut self) {
        self.update_links();
        let k = self.k;
        let (mut misses, mut violations) =
            (std::mem::take(&mut self.misses), std::mem::take(&mut self.violations));
        let tolerance = self.tolerance;
        let mut record = |restraint: usize, miss: f64| {
            if std::mem::replace(&mut misses[restraint], miss) <= tolerance && miss > tolerance {
                violations.push(restraint as u32);
            }
        };
        for (index, &vertex) in self.moved.members().iter().enumerate() {
            for link in self.links(vertex) {
                if self.is_placed(link.to) && !self.moved.has_among_first(index, link.to) {
                    record(link.edge as usize, self.miss(vertex, link));
                }
            }
            for (restraint, chirality) in self.chiralities(vertex, &self.moved, index) {
                let strain = chirality.strain(|at| self.points.as_chunks().0[at]);
                record(restraint, strain.map_or(0.0, |(miss, _)| miss));
            }
            let at = vertex as usize * k;
            self.kept_points[at..at + k].copy_from_slice(&self.points[at..at + k]);
        }
        self.meter.spend(violations.len() / 2);
        violations.retain(|&edge| misses[edge as usize] > tolerance);
        (self.misses, self.violations) = (misses, violations);
        self.moved.clear();
    }

    /// Or else goes back to the points last kept.
    pub fn keep_if(&mut self, is_good: bool) {
        if is_good {
            return self.keep();
        }
        for at in self.moved.members().iter().map(|&vertex| vertex as usize * self.k) {
            self.points[at..at + self.k].copy_from_slice(&self.kept_points[at..at + self.k]);
        }
        self.update_links();
        self.moved.clear();
    }

    /// Grows `ball` breadth first over placed vertices, narrow edges first, up to `size` of them.
    pub fn widen(&self, ball: &mut Subset, size: usize) {
        self.widen_along(ball, size, usize::MAX);
    }

    /// [`Self::widen`], but a ball that would hold most vertices takes all. Returns whether it did.
    pub fn widen_or_fill(&self, ball: &mut Subset, size: usize) -> bool {
        let takes_all = 2 * size > self.order.len();
        if takes_all {
            ball.refill(self.order.iter().copied())
        } else {
            self.widen(ball, size)
        }
        takes_all
    }

    /// [`Self::widen`], along only the K + 1 narrowest edges of each vertex: in a chain, along it.
    pub fn widen_narrowly(&self, ball: &mut Subset, size: usize) {
        self.widen_along(ball, size, self.k + 1);
    }

    fn widen_along(&self, ball: &mut Subset, size: usize, most_links: usize) {
        let mut next = 0;
        while next < ball.len() && ball.len() < size {
            let links = &self.network.tight[ball.members()[next] as usize];
            let links = &links[..links.len().min(most_links)];
            self.meter.spend(links.len() / 2);
            for link in links {
                if ball.len() < size && self.is_placed(link.to) {
                    ball.insert(link.to);
                }
            }
            next += 1;
        }
    }
}
