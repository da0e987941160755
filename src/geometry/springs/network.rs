//! A graph with bounds on its lengths, in units of a typical edge.
//!
//! Some lists bound every pair from below and give the rest an upper bound such as 999. Those edges
//! are *loose*: they say little about where a vertex lies, and are looked at only near a bound.

use super::chirality::Chirality;
use crate::buckets::Buckets;
use crate::geometry::hands::Centre;
use crate::instance::median;

/// The least and the greatest length of an edge. The greatest may be infinite.
pub type Interval = [f64; 2];

/// An interval wider than this many typical lengths is loose.
pub const LOOSE_WIDTH: f64 = 16.0;

/// Of intervals of about one width, the shorter comes first: its length counts by this share.
const LENGTH_SHARE: f64 = 0.01;

/// An edge as seen from one end.
#[derive(Clone, Copy, Debug, Default)]
pub struct HalfEdge {
    pub to: u32,
    pub edge: u32,
    pub bounds: Interval,
}

/// Its *restraints* are the edges and then the chiralities, numbered in that order.
#[derive(Clone, Debug)]
pub struct Network {
    pub k: usize,
    pub n: usize,
    pub edges: Vec<([u32; 2], Interval)>,
    /// Each vertex's links that are not loose, the narrowest first.
    pub tight: Buckets<HalfEdge>,
    pub loose: Buckets<HalfEdge>,
    chiralities: Vec<Chirality>,
    chiralities_by_vertex: Buckets<u32>,
}

impl Network {
    pub fn new(k: usize, n: usize, edges: Vec<([u32; 2], Interval)>) -> Self {
        let links = (0..).zip(&edges).flat_map(|(edge, &([a, b], bounds))| {
            [(a, HalfEdge { to: b, edge, bounds }), (b, HalfEdge { to: a, edge, bounds })]
        });
        let [mut tight, mut loose] = <[Buckets<HalfEdge>; 2]>::default();
        tight.fill(n, links.clone().filter(|(_, link)| width(link.bounds) <= LOOSE_WIDTH));
        loose.fill(n, links.filter(|(_, link)| width(link.bounds) > LOOSE_WIDTH));
        let vagueness = |link: &HalfEdge| width(link.bounds) + LENGTH_SHARE * link.bounds[1];
        for vertex in 0..n {
            tight[vertex].sort_by(|a, b| vagueness(a).total_cmp(&vagueness(b)));
        }
        Self {
            k,
            n,
            edges,
            tight,
            loose,
            chiralities: Vec::new(),
            chiralities_by_vertex: Buckets::default(),
        }
    }

    /// Restrains these centres, and no others, to a positive volume.
    pub fn restrain(&mut self, centres: &[Centre]) {
        let chirality = |&centre: &Centre| {
            let [alpha, others @ ..] = centre;
            let bond = |to| self.tight[alpha as usize].iter().find(|link| link.to == to);
            let [a, b, c] =
                others.map(|to| bond(to).map(|it| middle(it.bounds)).filter(|&it| it > 0.0));
            Some(Chirality::new(centre, [a?, b?, c?]))
        };
        self.chiralities = centres.iter().filter_map(chirality).collect();
        let members =
            (0..).zip(&self.chiralities).flat_map(|(at, it)| it.centre.map(|vertex| (vertex, at)));
        self.chiralities_by_vertex.fill(self.n, members);
    }

    pub fn restraints(&self) -> usize {
        self.edges.len() + self.chiralities.len()
    }

    /// The ends of an edge, or the first and the last vertex of a chirality.
    pub fn ends(&self, restraint: u32) -> [u32; 2] {
        match (restraint as usize).checked_sub(self.edges.len()) {
            None => self.edges[restraint as usize].0,
            Some(at) => [0, 3].map(|end| self.chiralities[at].centre[end]),
        }
    }

    /// The chiralities that `vertex` has a part in, each with its number as a restraint.
    #[inline]
    pub fn chiralities(&self, vertex: u32) -> impl Iterator<Item = (usize, &Chirality)> {
        let own = if self.chiralities.is_empty() {
            &[]
        } else {
            &self.chiralities_by_vertex[vertex as usize]
        };
        own.iter().map(|&at| (self.edges.len() + at as usize, &self.chiralities[at as usize]))
    }

    /// The tight links of `vertex`, then the loose ones.
    #[inline]
    pub fn links(&self, vertex: u32) -> impl Iterator<Item = &HalfEdge> + Clone {
        self.tight[vertex as usize].iter().chain(&self.loose[vertex as usize])
    }

    pub fn degree(&self, vertex: u32) -> usize {
        self.tight[vertex as usize].len() + self.loose[vertex as usize].len()
    }
}

#[inline]
pub fn width([lower, upper]: Interval) -> f64 {
    upper - lower
}

#[inline]
pub fn middle([lower, upper]: Interval) -> f64 {
    (lower + upper) / 2.0
}

/// How far `length` lies above its bounds, or, if negative, below them. NaN stays NaN.
#[inline(always)]
pub fn excess(length: f64, [lower, upper]: Interval) -> f64 {
    let raised = if length < lower { lower } else { length };
    length - if raised > upper { upper } else { raised }
}

/// Whether the length with this square lies strictly between its bounds.
#[inline(always)]
pub fn is_inside(squared: f64, [lower, upper]: Interval) -> bool {
    (squared > lower * lower) & (squared < upper * upper)
}

/// The median length of the edges that will not be loose, even if most edges will.
pub fn typical_length(n: usize, edges: &[([u32; 2], Interval)]) -> f64 {
    let mut nearest = vec![f64::INFINITY; n];
    for &(ends, [_, upper]) in edges.iter().filter(|(_, bounds)| bounds[1] > 0.0) {
        ends.iter().for_each(|&end| nearest[end as usize] = upper.min(nearest[end as usize]));
    }
    let all = edges.iter().map(|edge| edge.1);
    let spacing = median(nearest.into_iter()).unwrap_or(0.0);
    median(all.clone().filter(|&bounds| width(bounds) <= LOOSE_WIDTH * spacing).map(middle))
        .or_else(|| median(all.map(|[lower, _]| lower)))
        .unwrap_or(1.0)
}
