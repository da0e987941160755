//! Points for some of the vertices, the edges that they miss, and changes that can be taken back.

use super::meter::Meter;
use super::network::{HalfEdge, SpringNetwork, excess, is_inside};
use super::subset::Subset;
use crate::geometry::frame::point_mut;
use crate::instance::{point, squared_distance};
use crate::simd::unrolled;

/// The rank of a vertex that is not placed.
pub const UNPLACED: u32 = u32::MAX;

pub struct Sketch<'a> {
    pub network: &'a SpringNetwork,
    pub meter: &'a Meter,
    pub tolerance: f64,
    pub k: usize,
    /// The placed vertices in the order of their placing, and each vertex's place in it.
    pub order: Vec<u32>,
    pub ranks: Vec<u32>,
    /// The weight of each edge's spring.
    pub weights: Vec<f64>,
    points: Vec<f64>,
    /// The vertices whose points have changed since they were last kept.
    moved: Subset,
    kept_points: Vec<f64>,
    /// How far each edge between kept points lies outside its bounds.
    misses: Vec<f64>,
    /// The edges that miss by more than the tolerance.
    faults: Vec<u32>,
}

impl<'a> Sketch<'a> {
    pub fn new(network: &'a SpringNetwork, tolerance: f64, meter: &'a Meter) -> Self {
        let (k, n, edges) = (network.k, network.n, network.edges.len());
        Self {
            network,
            meter,
            tolerance,
            k,
            order: Vec::new(),
            ranks: vec![UNPLACED; n],
            weights: vec![1.0; edges],
            points: vec![0.0; n * k],
            moved: Subset::new(n),
            kept_points: vec![0.0; n * k],
            misses: vec![0.0; edges],
            faults: Vec::new(),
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
        unrolled(
            self.k,
            #[inline(always)]
            |k| squared_distance(point(&self.points, k, a), point(&self.points, k, b)),
        )
    }

    #[inline(always)]
    pub fn is_placed(&self, vertex: u32) -> bool {
        self.ranks[vertex as usize] != UNPLACED
    }

    pub fn is_complete(&self) -> bool {
        self.order.len() == self.network.n
    }

    /// Counts `vertex` as placed.
    pub fn append(&mut self, vertex: u32) {
        self.ranks[vertex as usize] = self.order.len() as u32;
        self.order.push(vertex);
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

    /// Leaves only the vertices for which `stays` holds.
    pub fn retain(&mut self, stays: impl Fn(u32) -> bool) {
        for vertex in std::mem::take(&mut self.order) {
            if stays(vertex) {
                self.append(vertex);
            } else {
                self.ranks[vertex as usize] = UNPLACED;
                self.meter.spend(self.network.degree(vertex) / 2);
                self.network.links(vertex).for_each(|link| self.misses[link.edge as usize] = 0.0);
            }
        }
        self.faults.retain(|&edge| self.misses[edge as usize] > self.tolerance);
    }

    /// The up to K narrowest links of `vertex` to vertices of a rank below `rank`.
    pub fn anchors(&self, vertex: u32, rank: u32) -> impl Iterator<Item = &HalfEdge> {
        let links = self.network.tight[vertex as usize].iter();
        links.filter(move |link| self.ranks[link.to as usize] < rank).take(self.k)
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
            self.meter.spend(self.network.degree(vertex) / 4);
            self.network.links(vertex).for_each(|link| {
                let miss = self.kept_miss(link.edge);
                if miss > 0.0 && !vertices.has_among_first(index, link.to) {
                    sum += self.weights[link.edge as usize] * miss * miss;
                }
            });
        }
        sum / 2.0
    }

    pub fn faults(&self) -> &[u32] {
        &self.faults
    }

    /// The fault that misses furthest.
    pub fn worst_fault(&self) -> Option<u32> {
        self.faults.iter().copied().max_by(|&a, &b| self.kept_miss(a).total_cmp(&self.kept_miss(b)))
    }

    pub fn moved(&self) -> &Subset {
        &self.moved
    }

    /// Whether an edge at a moved vertex misses by more than the tolerance.
    pub fn would_have_faults(&self) -> bool {
        self.moved.members().iter().any(|&vertex| {
            self.meter.spend_on_vectors(self.network.degree(vertex) / 2, self.k);
            let mut links = self.network.links(vertex);
            links.any(|link| self.is_placed(link.to) && self.miss(vertex, link) > self.tolerance)
        })
    }

    /// Makes the changes last, and measures the edges that they touched.
    pub fn keep(&mut self) {
        let (network, k) = (self.network, self.k);
        for (index, &vertex) in self.moved.members().iter().enumerate() {
            self.meter.spend_on_vectors(network.degree(vertex) / 2 + 1, k);
            for link in network.links(vertex) {
                if self.is_placed(link.to) && !self.moved.has_among_first(index, link.to) {
                    let miss = self.miss(vertex, link);
                    let old = std::mem::replace(&mut self.misses[link.edge as usize], miss);
                    if miss > self.tolerance && old <= self.tolerance {
                        self.faults.push(link.edge);
                    }
                }
            }
            let at = vertex as usize * k;
            self.kept_points[at..at + k].copy_from_slice(&self.points[at..at + k]);
        }
        self.meter.spend(self.faults.len() / 2);
        self.faults.retain(|&edge| self.misses[edge as usize] > self.tolerance);
        self.moved.clear();
    }

    /// Goes back to the points last kept.
    pub fn undo(&mut self) {
        for at in self.moved.members().iter().map(|&vertex| vertex as usize * self.k) {
            self.points[at..at + self.k].copy_from_slice(&self.kept_points[at..at + self.k]);
        }
        self.moved.clear();
    }

    /// Grows `ball` breadth first over placed vertices, narrow edges first, up to `size` of them.
    pub fn widen(&self, ball: &mut Subset, size: usize) {
        self.widen_along(ball, size, usize::MAX);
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
