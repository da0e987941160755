//! Verlet lists of the loose edges: those that may be near a bound while no point strays far from where
//! its list was made. With a bound on every pair, they spare a look at all the others after each move.

use super::network::{HalfEdge, Network, is_inside};
use crate::geometry::frame::point_mut;
use crate::geometry::meter::Meter;
use crate::geometry::settings::relax::*;
use crate::instance::{edge_length, point, squared_distance};

pub struct VerletLists {
    /// Where each vertex was when its list was made; at first, infinitely far away.
    anchors: Vec<f64>,
    lists: Vec<Vec<HalfEdge>>,
}

impl VerletLists {
    pub fn new(network: &Network) -> Self {
        let n = if network.loose.items().is_empty() { 0 } else { network.n };
        Self { anchors: vec![f64::INFINITY; n * network.k], lists: vec![Vec::new(); n] }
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
        let Self { anchors, lists } = self;
        if lists.is_empty()
            || squared_distance(place, point(anchors, network.k, vertex)) <= SKIN * SKIN
        {
            return;
        }
        point_mut(anchors, network.k, vertex).copy_from_slice(place);
        let mut own = std::mem::take(&mut lists[vertex as usize]);
        let is_near = |link: &HalfEdge| {
            let [lower, upper] = link.bounds;
            let safe = [
                lower * WATCHED_MARGIN + 2.0 * SKIN,
                (upper / WATCHED_MARGIN - 2.0 * SKIN).max(0.0),
            ];
            let length = edge_length(anchors, network.k, [vertex, link.to]);
            length.is_finite() && !is_inside(length * length, safe)
        };
        own.retain(|link| misses[link.edge as usize] > 0.0 && !is_near(link));
        for link in network.loose[vertex as usize].iter().filter(|link| is_near(link)) {
            own.push(*link);
            let theirs = &mut lists[link.to as usize];
            meter.spend(theirs.len() / 4);
            if theirs.iter().all(|other| other.to != vertex) {
                theirs.push(HalfEdge { to: vertex, ..*link });
            }
        }
        meter.spend_on_vectors(network.loose[vertex as usize].len() / 2, network.k);
        lists[vertex as usize] = own;
    }
}
