//! Shortest paths over the links of a network, by Dijkstra's method.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::network::{HalfEdge, LOOSE_WIDTH, Network};
use crate::geometry::meter::Meter;

pub struct Paths {
    /// Infinite for a vertex that was not reached.
    pub lengths: Vec<f64>,
    /// The last edge of the path to each vertex.
    pub last_edges: Vec<u32>,
    reached: Vec<u32>,
    /// Lengths are not negative, so their bits sort as they do.
    queue: BinaryHeap<Reverse<(u64, u32)>>,
}

impl Paths {
    pub fn new(n: usize) -> Self {
        let lengths = vec![f64::INFINITY; n];
        let last_edges = vec![0; n];
        Self { lengths, last_edges, reached: Vec::new(), queue: BinaryHeap::new() }
    }

    /// Finds the paths from `source` that are shorter than `horizon`. With no horizon, they keep to tight edges.
    pub fn search(
        &mut self,
        network: &Network,
        source: u32,
        horizon: f64,
        length_of: impl Fn(&HalfEdge) -> f64,
        meter: &Meter,
    ) {
        self.reached.drain(..).for_each(|vertex| self.lengths[vertex as usize] = f64::INFINITY);
        self.lengths[source as usize] = 0.0;
        self.queue.push(Reverse((0, source)));
        while let Some(Reverse((bits, vertex))) = self.queue.pop() {
            if bits != self.lengths[vertex as usize].to_bits() {
                continue;
            }
            self.reached.push(vertex);
            let takes_loose = LOOSE_WIDTH < horizon && horizon.is_finite();
            let count = if takes_loose {
                network.degree(vertex)
            } else {
                network.tight[vertex as usize].len()
            };
            meter.spend(count / 2 + 16);
            network.links(vertex).take(count).for_each(|link| {
                let length = f64::from_bits(bits) + length_of(link);
                if length < self.lengths[link.to as usize] && length < horizon {
                    self.lengths[link.to as usize] = length;
                    self.last_edges[link.to as usize] = link.edge;
                    self.queue.push(Reverse((length.to_bits(), link.to)));
                }
            });
        }
    }
}
