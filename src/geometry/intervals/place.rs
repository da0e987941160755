//! A first point for a vertex: the best of a few laterations, with lengths drawn from the intervals
//! of its *anchors*, the K narrowest edges to placed vertices.

use crate::geometry::frame::{Frame, add_scaled};
use crate::geometry::settings::trajectory::*;
use crate::geometry::springs::{Embedding, HalfEdge, excess, width};
use crate::instance::squared_distance;
use crate::random::Random;

#[derive(Default)]
pub struct Placer {
    frame: Frame,
    anchors: Vec<HalfEdge>,
    corners: Vec<u32>,
    /// The links that can tell two candidates apart.
    judges: Vec<HalfEdge>,
    lengths: Vec<f64>,
    candidate: Vec<f64>,
}

impl Placer {
    /// Gives `vertex` a point. A miss on one side counts up to 1 + `bias` times as much as on the other.
    pub fn place(
        &mut self,
        embedding: &mut Embedding,
        vertex: u32,
        bias: f64,
        random: &mut Random,
    ) {
        let (network, k) = (embedding.network, embedding.k);
        let is_placed = |link: &&HalfEdge| embedding.is_placed(link.to);
        let loose = network.loose[vertex as usize].iter().filter(is_placed);
        self.anchors.clear();
        self.anchors.extend(network.tight[vertex as usize].iter().filter(is_placed).take(k));
        if self.anchors.is_empty() {
            let narrowed = |link: &HalfEdge| HalfEdge {
                bounds: [link.bounds[0], link.bounds[0] + 1.0],
                ..*link
            };
            self.anchors.extend(loose.clone().next_back().map(narrowed));
        }
        let Some(&HalfEdge { to: centre, bounds: [_, reach], .. }) = self.anchors.first() else {
            return embedding.point_mut(vertex).fill_with(|| random.between(-1.0, 1.0));
        };
        let is_in_reach = |link: &&HalfEdge| {
            embedding.squared_length(centre, link.to) < (link.bounds[0] + reach).powi(2)
        };
        let tight = network.tight[vertex as usize].iter().filter(is_placed);
        self.judges.clear();
        self.judges.extend(tight.chain(loose.filter(is_in_reach)));
        self.corners.clear();
        self.corners.extend(self.anchors.iter().map(|anchor| anchor.to));
        self.frame.span(embedding.points(), k, &self.corners);
        let work = network.degree(vertex) / 2 + 2 * DRAWS * (self.judges.len() + 2 * k) + 4 * k * k;
        embedding.meter.spend_on_vectors(work, k);

        let (mut least, sides) =
            (f64::INFINITY, [(); 2].map(|()| 1.0 + bias * random.between(0.0, 1.0)));
        for _ in 0..DRAWS {
            let height = self.laterate(k, random) * if random.coin() { 1.0 } else { -1.0 };
            for (lift, is_above) in [(height, height > 0.0), (-2.0 * height, height < 0.0)] {
                add_scaled(&mut self.candidate, lift, self.frame.normal());
                if self.corners.len() < k {
                    self.frame.turn_towards(&mut self.candidate, None, random);
                }
                let cost = self.cost(embedding, vertex) * sides[usize::from(is_above)];
                if cost < least {
                    least = cost;
                    embedding.point_mut(vertex).copy_from_slice(&self.candidate);
                }
            }
        }
    }

    /// Sets the candidate to the foot of two points in the anchors' plane, and returns their height.
    /// Where the spheres do not meet, it stays on that of the narrowest interval.
    fn laterate(&mut self, k: usize, random: &mut Random) -> f64 {
        let draw =
            |anchor: &HalfEdge| anchor.bounds[0] + width(anchor.bounds) * random.between(0.0, 1.0);
        self.lengths.clear();
        self.lengths.extend(self.anchors.iter().map(draw));
        self.candidate.resize(k, 0.0);
        let squared_height = self.frame.laterate(&self.lengths, &mut self.candidate);
        if squared_height < 0.0 {
            let shrink = self.lengths[0] / (self.lengths[0].powi(2) - squared_height).sqrt();
            for (x, centre) in self.candidate.iter_mut().zip(self.frame.origin()) {
                *x = centre + shrink * (*x - centre);
            }
        }
        squared_height.max(0.0).sqrt()
    }

    fn cost(&self, embedding: &Embedding, vertex: u32) -> f64 {
        let cost = |link: &HalfEdge| {
            let length = squared_distance(&self.candidate, embedding.point(link.to)).sqrt();
            embedding.weights[link.edge as usize] * excess(length, link.bounds).powi(2)
        };
        let mut sum = self.judges.iter().map(cost).sum();
        for (_, chirality) in embedding.network.chiralities(vertex) {
            let point = |at: usize| {
                if at == vertex as usize {
                    self.candidate.as_chunks().0[0]
                } else {
                    embedding.points().as_chunks().0[at]
                }
            };
            if chirality.centre.iter().all(|&it| it == vertex || embedding.is_placed(it))
                && let Some((miss, _)) = chirality.strain(point)
            {
                sum += HAND_WEIGHT * miss * miss;
            }
        }
        sum
    }
}
