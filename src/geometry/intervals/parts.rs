//! The parts of an instance that can be solved apart, and putting their points together.
//!
//! A piece meets the rest only in its mirror. If every length in the mirror is exact, any realization
//! of the piece fits on any of the rest. Otherwise the two must agree on them, and stay one part.

use crate::buckets::Buckets;
use crate::count::Reflections;
use crate::geometry::frame::{on_axes, point_mut, superpose};
use crate::geometry::springs::{Interval, Network};
use crate::instance::{Template, point};

pub struct Parts {
    k: usize,
    /// Each part's vertices, ascending. The first K are the seed, or a mirror in an earlier part.
    vertices: Buckets<u32>,
    /// Each part's edges, its mirror's included, by their numbers in the whole.
    edges: Buckets<u32>,
}

impl Parts {
    /// `edges` are those of the template, in its order.
    pub fn new(template: &Template, edges: &[([u32; 2], Interval)]) -> Self {
        let k = template.k;
        let n = template.n;
        let reflections = Reflections::new(template);
        let mut exact_below = Buckets::default();
        let exact = (0..).zip(edges).filter(|(_, (_, [lower, upper]))| lower == upper);
        exact_below.fill(n, exact.map(|(edge, &([a, b], _))| (b, (a, edge))));
        (0..n).for_each(|vertex| exact_below[vertex].sort_unstable());
        let exact_edge = |a: u32, b: u32| {
            let below: &[(u32, u32)] = &exact_below[b as usize];
            below.binary_search_by_key(&a, |edge| edge.0).ok().map(|at| below[at].1)
        };

        let mut part_of = vec![0; n];
        let mut count = 1;
        let (mut shared_vertices, mut shared_edges) = (Vec::new(), Vec::new());
        for (vertex, mirror) in template.mirrors() {
            let piece = reflections.innermost[vertex as usize];
            let outer = if piece == vertex { template.top(vertex) } else { piece };
            part_of[vertex as usize] = part_of[outer as usize];
            let pairs = (0..k).flat_map(|b| (0..b).map(move |a| exact_edge(mirror[a], mirror[b])));
            if piece == vertex && pairs.clone().all(|edge| edge.is_some()) {
                shared_vertices.extend(mirror.iter().map(|&shared| (count, shared)));
                shared_edges.extend(pairs.flatten().map(|edge| (count, edge)));
                (part_of[vertex as usize], count) = (count, count + 1);
            }
        }
        let mut parts = Self { k, vertices: Buckets::default(), edges: Buckets::default() };
        let own_vertices = part_of.iter().copied().zip(0..);
        parts.vertices.fill(count as usize, shared_vertices.iter().copied().chain(own_vertices));
        let own_edges = edges.iter().map(|&([_, upper], _)| part_of[upper as usize]).zip(0..);
        parts.edges.fill(count as usize, shared_edges.iter().copied().chain(own_edges));
        parts
    }

    pub fn len(&self) -> usize {
        self.vertices.len()
    }

    /// The number in the whole of each edge of [`Self::network`].
    pub fn edges(&self, part: usize) -> &[u32] {
        &self.edges[part]
    }

    /// One part, with its vertices numbered from 0.
    pub fn network(
        &self,
        part: usize,
        edges: &[([u32; 2], Interval)],
        centres: &[[u32; 4]],
    ) -> Network {
        let vertices = &self.vertices[part];
        let local = |vertex: u32| vertices.partition_point(|&other| other < vertex) as u32;
        let own = self.edges[part].iter().map(|&edge| edges[edge as usize]);
        let mut network = Network::new(
            self.k,
            vertices.len(),
            own.map(|(ends, bounds)| (ends.map(local), bounds)).collect(),
        );
        let own = centres.iter().filter(|it| it.iter().all(|v| vertices.binary_search(v).is_ok()));
        network.restrain(&Vec::from_iter(own.map(|it| it.map(local))));
        network
    }

    /// The points of one part, out of those of the whole.
    pub fn extract(&self, part: usize, whole: &[f64]) -> Vec<f64> {
        self.vertices[part]
            .iter()
            .flat_map(|&vertex| point(whole, self.k, vertex))
            .copied()
            .collect()
    }

    /// Writes a part's points among those of the earlier parts, moved so that its mirror fits.
    pub fn attach(&self, part: usize, points: &[f64], whole: &mut [f64]) {
        let k = self.k;
        let vertices = &self.vertices[part];
        let placed = vertices.iter().zip(points.chunks_exact(k));
        if part == 0 {
            return placed.for_each(|(&v, own)| point_mut(whole, k, v).copy_from_slice(own));
        }
        let mut moved = on_axes(points, k, 1.0);
        superpose(
            &mut moved,
            k,
            &Vec::from_iter(vertices[..k].iter().flat_map(|&v| point(whole, k, v)).copied()),
        );
        for (&vertex, own) in vertices.iter().zip(moved.chunks_exact(k)).skip(k) {
            point_mut(whole, k, vertex).copy_from_slice(own);
        }
    }
}
