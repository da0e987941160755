//! Jumps out of a local minimum, which mostly has some vertices in their mirror image.
//!
//! A perturbation reflects a [cluster](super::cluster), or places a few vertices afresh.

use super::cluster::{choose_cluster, flip_cluster};
use super::frontier::Frontier;
use super::place::Placer;
use crate::geometry::settings::perturb::*;
use crate::geometry::springs::{Embedding, Subset, UNPLACED};
use crate::random::Random;

pub struct Perturber {
    placer: Placer,
    frontier: Frontier,
    chosen: Subset,
}

/// From 1 to `most`, with each doubling about as likely as the next.
pub fn skewed(most: usize, random: &mut Random) -> usize {
    let octave = 1 << random.below(most.ilog2() as usize + 1);
    most.min(octave + random.below(octave))
}

impl Perturber {
    pub fn new(n: usize) -> Self {
        let (placer, frontier) = (Placer::default(), Frontier::new(n));
        Self { placer, frontier, chosen: Subset::new(n) }
    }

    /// Moves some vertices near the edge between `ends`.
    pub fn perturb(&mut self, embedding: &mut Embedding, ends: [u32; 2], random: &mut Random) {
        if random.coin() {
            self.turn_cluster(embedding, ends, random)
        } else {
            self.regrow_hole(embedding, ends, random)
        }
    }

    /// Reflects the cluster that does least harm, of several.
    pub fn turn_cluster(&mut self, embedding: &mut Embedding, ends: [u32; 2], random: &mut Random) {
        let nearby = self.nearby(embedding, ends);
        // Small clusters do less harm, so only those of one scale are compared.
        let scale =
            SMALLEST_CLUSTER + skewed(LARGEST_CLUSTER.min(embedding.order.len() / 2), random);
        let (seed, mut best) = (random.word(), (f64::INFINITY, 0));
        let mut turn = |embedding: &mut Embedding, stream| {
            let random = &mut Random::new(seed, stream);
            let (rim, size) = (nearby[random.below(nearby.len())], scale / 2 + random.below(scale));
            choose_cluster(embedding, rim, size, &mut self.chosen, random);
            flip_cluster(embedding, &self.chosen, random);
        };
        for stream in 0..CLUSTERS_COMPARED {
            turn(embedding, stream);
            let harm = harm(embedding);
            best = if harm < best.0 { (harm, stream) } else { best };
            embedding.undo();
        }
        turn(embedding, best.1);
    }

    /// Takes a few vertices out, and places them again in a random order, the best held first.
    fn regrow_hole(&mut self, embedding: &mut Embedding, ends: [u32; 2], random: &mut Random) {
        let nearby = self.nearby(embedding, ends);
        self.chosen.refill([nearby[random.below(nearby.len())]]);
        embedding.widen(&mut self.chosen, 2 + random.below(LARGEST_HOLE));
        let vertices = self.chosen.members();
        let take_out =
            |&vertex: &u32| std::mem::replace(&mut embedding.ranks[vertex as usize], UNPLACED);
        let ranks: Vec<_> = vertices.iter().map(take_out).collect();
        for &vertex in vertices {
            self.frontier.add(embedding, vertex, random.between(1.0, 2.0));
        }
        while let Some(vertex) = self.frontier.pop(embedding) {
            self.placer.place(embedding, vertex, SIDE_BIAS, random);
            embedding.ranks[vertex as usize] = ranks[self.chosen.insert(vertex) as usize];
        }
    }

    fn nearby(&mut self, embedding: &Embedding, ends: [u32; 2]) -> Vec<u32> {
        self.chosen.refill(ends);
        embedding.widen(&mut self.chosen, NEARBY);
        self.chosen.members().to_vec()
    }
}

/// An estimate of the energy that the changes will have added once the embedding has settled.
fn harm(embedding: &Embedding) -> f64 {
    let mut harm = 0.0;
    for (index, &vertex) in embedding.moved().members().iter().enumerate() {
        let links = &embedding.network.tight[vertex as usize];
        embedding.meter.spend_on_vectors(links.len(), embedding.k);
        for link in links {
            if embedding.is_placed(link.to) && !embedding.moved().has_among_first(index, link.to) {
                let apart =
                    embedding.ranks[vertex as usize].abs_diff(embedding.ranks[link.to as usize]);
                let rise =
                    embedding.miss(vertex, link).powi(2) - embedding.kept_miss(link.edge).powi(2);
                harm += embedding.weights[link.edge as usize] * rise
                    / LONGEST_LEVER.min(embedding.k + apart as usize) as f64;
            }
        }
    }
    harm
}
