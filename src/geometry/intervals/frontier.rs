//! Which vertex to place next: the one that the placed vertices hold most firmly.

use std::collections::BinaryHeap;

use crate::geometry::springs::{Embedding, firmness};

pub struct Frontier {
    /// The sum of the firmnesses of each waiting vertex's links to placed vertices.
    holds: Vec<f64>,
    /// A factor on each hold. It is zero for a vertex that is not waiting.
    urgencies: Vec<f64>,
    /// Priorities are not negative, so their bits sort as they do.
    queue: BinaryHeap<(u64, u32)>,
}

impl Frontier {
    pub fn new(n: usize) -> Self {
        Self { holds: vec![0.0; n], urgencies: vec![0.0; n], queue: BinaryHeap::new() }
    }

    /// Lets `vertex` wait, or wait anew. Of vertices that nothing holds, the most urgent is first.
    pub fn add(&mut self, embedding: &Embedding, vertex: u32, urgency: f64) {
        let links = &embedding.network.tight[vertex as usize];
        embedding.meter.spend(links.len());
        let held = links.iter().filter(|link| embedding.is_placed(link.to));
        self.holds[vertex as usize] =
            f64::EPSILON + held.map(|link| firmness(link.bounds)).sum::<f64>();
        self.urgencies[vertex as usize] = urgency;
        self.queue.push((self.priority(vertex), vertex));
    }

    pub fn clear(&mut self) {
        self.queue.drain().for_each(|(_, vertex)| self.urgencies[vertex as usize] = 0.0);
    }

    /// The next vertex, which counts as placed from now on.
    pub fn pop(&mut self, embedding: &Embedding) -> Option<u32> {
        let mut vertex = self.queue.pop()?.1;
        while self.urgencies[vertex as usize] == 0.0 {
            vertex = self.queue.pop()?.1;
        }
        self.urgencies[vertex as usize] = 0.0;
        let links = &embedding.network.tight[vertex as usize];
        embedding.meter.spend(4 * links.len());
        for link in links {
            if self.urgencies[link.to as usize] > 0.0 {
                self.holds[link.to as usize] += firmness(link.bounds);
                self.queue.push((self.priority(link.to), link.to));
            }
        }
        Some(vertex)
    }

    fn priority(&self, vertex: u32) -> u64 {
        (self.holds[vertex as usize] * self.urgencies[vertex as usize]).to_bits()
    }
}
