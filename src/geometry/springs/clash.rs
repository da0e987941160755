//! Proof that no points meet the bounds: an edge that must be longer than a path between its ends can be.
//!
//! This finds every contradiction that the triangle inequality alone implies.

use super::network::{HalfEdge, Network};
use super::paths::Paths;
use crate::geometry::meter::Meter;

/// A lower bound must pass the path by this factor, which rounding in the sum cannot explain.
const BEYOND_ROUNDING: f64 = 1.0 + 1e-9;

pub struct Contradiction {
    pub edge: u32,
    /// The edges that lead from the first end of `edge` to the second.
    pub path: Vec<u32>,
}

/// Looks at the edges of `sources` for one that stands although every length may miss its bounds by `tolerance`.
pub fn find_contradiction(
    network: &Network,
    sources: impl Iterator<Item = u32>,
    tolerance: f64,
    meter: &Meter,
) -> Option<Contradiction> {
    let mut paths = Paths::new(network.n);
    let least = |link: &HalfEdge| (link.bounds[0] - tolerance) / BEYOND_ROUNDING;
    for source in sources.take_while(|_| !meter.has_run_out()) {
        let mut below = network.links(source).filter(|link| link.to < source);
        meter.spend(network.degree(source) / 2);
        let horizon = below.clone().map(least).fold(0.0, f64::max);
        paths.search(network, source, horizon, |link| link.bounds[1] + tolerance, meter);
        if let Some(link) = below.find(|link| paths.lengths[link.to as usize] < least(link)) {
            let mut path = Vec::new();
            let mut vertex = link.to;
            while vertex != source {
                let edge = paths.last_edges[vertex as usize];
                let [a, b] = network.edges[edge as usize].0;
                vertex = if a == vertex { b } else { a };
                path.push(edge);
            }
            return Some(Contradiction { edge: link.edge, path });
        }
    }
    None
}
