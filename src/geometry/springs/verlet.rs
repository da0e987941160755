//! Verlet lists of the loose edges: those that may be near a bound while no point strays far from where
//! its list was made. With a bound on every pair, they spare a look at all the others after each move.

use super::network::{HalfEdge, Interval, Network, is_inside};
use crate::geometry::frame::point_mut;
use crate::geometry::meter::Meter;
use crate::geometry::settings::relax::*;
use crate::instance::{point, squared_distance};
use crate::simd::unrolled;

pub struct VerletLists {
    /// Where each vertex was when its list was made; at first, infinitely far away.
    anchors: Vec<f64>,
    lists: Vec<Vec<HalfEdge>>,
    /// For each vertex: the far ends of its loose links, and lengths that are safe for all of them. The
    /// links themselves would not fit in the cache.
    scans: Vec<(Vec<u32>, Interval)>,
}

impl VerletLists {
    pub fn new(network: &Network) -> Self {
        let n = if network.loose.items().is_empty() { 0 } else { network.n };
        let scan = |links: &[HalfEdge]| {
            let narrow = |[lower, upper]: Interval, link: &HalfEdge| {
                [lower.max(link.bounds[0]), upper.min(link.bounds[1])]
            };
            let common = links.iter().fold([0.0, f64::INFINITY], narrow);
            (links.iter().map(|link| link.to).collect(), safe(common))
        };
        Self {
            anchors: vec![f64::INFINITY; n * network.k],
            lists: vec![Vec::new(); n],
            scans: network.loose.iter().take(n).map(scan).collect(),
        }
    }

    #[inline]
    pub fn of(&self, vertex: u32) -> &[HalfEdge] {
        self.lists.get(vertex as usize).map_or(&[], Vec::as_slice)
    }

    /// Takes note that `vertex` is now at `place`. An edge that still has one of the `misses` stays listed.
    pub fn update(
        &mut self,
        network: &Network,
        vertex: u32,
        place: &[f64],
        misses: &[f64],
        meter: &Meter,
    ) {
        let Self { anchors, lists, scans } = self;
        if lists.is_empty()
            || squared_distance(place, point(anchors, network.k, vertex)) <= SKIN * SKIN
        {
            return;
        }
        point_mut(anchors, network.k, vertex).copy_from_slice(place);
        let is_near = |other: u32, safe: Interval| {
            let squared =
                unrolled!(network.k, |k| squared_distance(&place[..k], point(anchors, k, other)));
            !is_inside(squared, safe) && squared.is_finite()
        };
        let mut own = std::mem::take(&mut lists[vertex as usize]);
        own.retain(|it| misses[it.edge as usize] > 0.0 && !is_near(it.to, safe(it.bounds)));
        let (others, common) = &scans[vertex as usize];
        for (&other, link) in others.iter().zip(&network.loose[vertex as usize]) {
            if is_near(other, *common) && is_near(other, safe(link.bounds)) {
                own.push(*link);
                let theirs = &mut lists[other as usize];
                meter.spend(theirs.len() / 4);
                if theirs.iter().all(|it| it.to != vertex) {
                    theirs.push(HalfEdge { to: vertex, ..*link });
                }
            }
        }
        meter.spend_on_vectors(others.len() / 4, network.k);
        lists[vertex as usize] = own;
    }
}

/// The distances between anchors at which an edge with these bounds needs no watching.
#[inline]
fn safe([lower, upper]: Interval) -> Interval {
    [lower * WATCHED_MARGIN + 2.0 * SKIN, (upper / WATCHED_MARGIN - 2.0 * SKIN).max(0.0)]
}
