//! The order in which each vertex has the most neighbours among those before it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::geometry::springs::Network;

/// Up to `most` vertices, each with the most neighbours among those before it, and at least K or
/// all of them. Those of `start` go first where they can, or the seed if it is empty. Predecessors need not be a clique.
pub fn best_supported(network: &Network, start: &[u32], most: usize) -> Vec<u32> {
    const PLACED: u32 = u32::MAX;
    let k = network.k;
    let mut support = vec![0; network.n];
    let mut order = Vec::new();
    let seed = Vec::from_iter(0..k as u32);
    let start = if start.is_empty() { &seed } else { start };
    let mut ready = BinaryHeap::from_iter(start.iter().map(|&vertex| (PLACED, Reverse(vertex))));
    while let Some((_, Reverse(vertex))) = ready.pop().filter(|_| order.len() < most) {
        let own = &mut support[vertex as usize];
        if *own == PLACED || (*own as usize) < k.min(order.len()) {
            continue;
        }
        *own = PLACED;
        order.push(vertex);
        for other in network.links(vertex).map(|link| link.to) {
            let count = &mut support[other as usize];
            *count = count.saturating_add(1);
            if *count != PLACED && *count as usize >= k.min(order.len()) {
                ready.push((*count, Reverse(other)));
            }
        }
    }
    order
}
