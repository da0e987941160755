//! The places of a vertex, from any number of placed neighbours of any affine rank.

use crate::geometry::frame::{Frame, add_scaled};
use crate::geometry::settings::survey::ERRORS_IN_MISS;
use crate::geometry::settings::walk::*;
use crate::geometry::springs::Embedding;
use crate::instance::squared_distance;

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Kind {
    /// It lies in the span of its neighbours, as far as the lengths can tell.
    #[default]
    One,
    /// On either side of the hyperplane that they span.
    Two,
    /// They span less, and leave a circle or a sphere of places.
    Circle,
    /// They are so near to that, that the errors decide.
    Vague,
}

#[derive(Default)]
pub struct Places {
    pub kind: Kind,
    /// The placed neighbours, each with the length to it.
    pub supports: Vec<(u32, f64)>,
    /// Spanned on the up to K of them that spread widest, which are the corners.
    pub frame: Frame,
    pub corners: Vec<u32>,
    /// Two opposite places, or one twice; and the furthest that each misses a support.
    pub points: [Vec<f64>; 2],
    pub misses: [f64; 2],
    /// How far the errors in its own lengths may move it.
    pub blur: f64,
    lengths: Vec<f64>,
}

impl Places {
    /// Takes each length to be off by up to `noise`. Declines if no neighbour is placed.
    pub fn find(&mut self, embedding: &Embedding, vertex: u32, noise: f64) -> bool {
        let k = embedding.k;
        let links = &embedding.network.tight[vertex as usize];
        let placed = links.iter().filter(|link| embedding.is_placed(link.to));
        self.supports.clear();
        self.supports.extend(placed.map(|link| (link.to, link.bounds[0])));
        embedding.meter.spend(links.len() / 2 + k * k * (self.supports.len() + 8));
        if self.supports.is_empty() {
            return false;
        }
        self.span(embedding, noise.sqrt());
        let [foot, other] = &mut self.points;
        foot.resize(k, 0.0);
        let square = self.frame.laterate(&self.lengths, foot);
        // The squared height is Σ wᵢ rᵢ² − Σ wᵢ wⱼ dᵢⱼ², where w are the foot's barycentric weights.
        let (mut total, mut lever) = (0.0, 0.0);
        for (weight, length) in self.frame.barycentric().iter().zip(&self.lengths) {
            total += weight.abs();
            lever += weight.abs() * length;
        }
        // With a support to spare the corners need not be a clique, and least squares finds the side.
        let error = if self.supports.len() > k { ERRORS_IN_MISS * noise } else { noise };
        let doubt = error * lever * (1.0 + total) + error * error;
        self.kind = match (square > doubt, self.corners.len() == k) {
            (true, true) => Kind::Two,
            (true, false) => Kind::Circle,
            // Spheres that clearly miss each other leave nothing to choose.
            (false, _) if doubt < VAGUE_SQUARE || square < -doubt => Kind::One,
            (false, _) => Kind::Vague,
        };
        let height = if self.kind == Kind::One { 0.0 } else { square.max(0.0).sqrt() };
        self.blur = match self.kind {
            Kind::Two => doubt / height + noise * lever / self.frame.thickness().min(lever),
            _ => doubt.max(noise).sqrt(),
        };
        other.clone_from(foot);
        add_scaled(foot, height, self.frame.normal());
        add_scaled(other, -height, self.frame.normal());
        self.misses = self.points.each_ref().map(|point| {
            let miss = |&(support, length): &(u32, f64)| {
                (squared_distance(point, embedding.point(support)).sqrt() - length).abs()
            };
            self.supports.iter().map(miss).max_by(f64::total_cmp).unwrap_or(0.0)
        });
        true
    }

    /// Gram-Schmidt with pivoting, from the nearest support, until the rest lie within `thin` of the span.
    fn span(&mut self, embedding: &Embedding, thin: f64) {
        self.corners.clear();
        self.lengths.clear();
        let mut next = Some(self.supports[0]);
        while let Some((corner, length)) = next {
            self.corners.push(corner);
            self.lengths.push(length);
            self.frame.span(embedding.points(), embedding.k, &self.corners);
            let candidates =
                if self.corners.len() < embedding.k { &self.supports[..] } else { &[] };
            let away =
                candidates.iter().map(|&it| (self.frame.distance(embedding.point(it.0)), it));
            next = away.filter(|it| it.0 > thin).max_by(|a, b| a.0.total_cmp(&b.0)).map(|it| it.1);
        }
    }
}
