//! Basin hopping: perturb near a violation, relax, and keep what is not much worse.
//!
//! Only a ball of vertices is relaxed, and a wider one only while the hop looks promising, so a hop
//! costs little in a large embedding. Edges that stay violated gain weight, as in the breakout method,
//! which moves a stubborn violation to where it can be mended. Some hops reflect a cluster and reanneal all
//! around it, which also sets right the small reflections at its rim.

use super::perturb::Perturber;
use crate::geometry::settings::hopping::*;
use crate::geometry::springs::{Aim, Embedding, Relaxer, Subset};
use crate::random::Random;

pub struct Hopper {
    pub relaxer: Relaxer,
    perturber: Perturber,
    ball: Subset,
    /// The edges that have gained weight.
    heavy: Subset,
    hops: usize,
    /// The least sum of squared violations so far, and the hops since.
    record: f64,
    idle_hops: usize,
}

impl Hopper {
    pub fn new(embedding: &Embedding) -> Self {
        let (n, edges) = (embedding.network.n, embedding.network.restraints());
        Self {
            relaxer: Relaxer::new(embedding),
            perturber: Perturber::new(n),
            ball: Subset::new(n),
            heavy: Subset::new(edges),
            hops: 0,
            record: f64::INFINITY,
            idle_hops: 0,
        }
    }

    /// Forgets the weights and the progress of earlier hops.
    pub fn reset(&mut self, embedding: &mut Embedding) {
        self.heavy.members().iter().for_each(|&edge| embedding.weights[edge as usize] = 1.0);
        self.heavy.clear();
        self.hops = 0;
        self.record = f64::INFINITY;
        self.idle_hops = 0;
    }

    pub fn is_stuck(&self, embedding: &Embedding) -> bool {
        let extra = if embedding.is_complete() { embedding.violations().len().isqrt() } else { 0 };
        self.idle_hops > PATIENCE * (1 + extra)
    }

    /// Tries one hop at a violation, of which there must be one.
    pub fn hop(&mut self, embedding: &mut Embedding, random: &mut Random) {
        let ends = embedding.network.ends(draw_violation(embedding, random));
        let is_good = if self.hops >= HOPS_BEFORE_REANNEALING
            && self.hops.is_multiple_of(REANNEALING_PERIOD)
        {
            self.perturber.turn_cluster(embedding, ends, random);
            self.reanneals_well(embedding, random)
        } else {
            self.perturb_at(embedding, ends, random);
            self.settles_well(embedding, random)
        };
        if is_good {
            embedding.keep()
        } else {
            embedding.undo()
        }
        self.hops += 1;
        self.idle_hops += 1;
        let strain = violation_strain(embedding);
        if strain < PROGRESS * self.record {
            (self.record, self.idle_hops) = (strain, 0);
        }
        if self.hops.is_multiple_of(REWEIGHING_PERIOD)
            && embedding.violations().len() <= MOST_WEIGHED_VIOLATIONS
        {
            self.reweigh(embedding);
        }
    }

    /// Tries one hop at any edge, and keeps it if it leaves no violation.
    pub fn stir(&mut self, embedding: &mut Embedding, random: &mut Random) {
        let ends = embedding.network.edges[random.below(embedding.network.edges.len())].0;
        self.perturb_at(embedding, ends, random);
        embedding.moved().members().iter().for_each(|&vertex| _ = self.ball.insert(vertex));
        let size = self.ball.len() + MARGINS[1];
        embedding.widen_or_fill(&mut self.ball, size);
        let aim = Aim { worst: embedding.tolerance, energy: 0.0 };
        if self.relaxer.relax(embedding, &self.ball, aim).worst <= aim.worst {
            embedding.keep()
        } else {
            embedding.undo()
        }
    }

    /// Perturbs, and makes the ball of the vertices that this has strained.
    fn perturb_at(&mut self, embedding: &mut Embedding, ends: [u32; 2], random: &mut Random) {
        self.ball.refill(ends);
        self.perturber.perturb(embedding, ends, random);
        embedding.update_links();
        for &vertex in embedding.moved().members() {
            for link in embedding.links(vertex).filter(|link| embedding.is_placed(link.to)) {
                if embedding.miss(vertex, link) > embedding.kept_miss(link.edge) + NOTABLE_RISE {
                    self.ball.insert(vertex);
                    self.ball.insert(link.to);
                }
            }
        }
    }

    /// Relaxes around a hop, and says whether to keep the result.
    fn settles_well(&mut self, embedding: &mut Embedding, random: &mut Random) -> bool {
        let heat = TEMPERATURE * exponential(random);
        let square =
            |edge: u32| embedding.weights[edge as usize] * embedding.kept_miss(edge).powi(2);
        let most_at_stake = MOST_AT_STAKE * embedding.worst_violation().map_or(0.0, square);
        let (seats, mut at_stake) = (self.ball.len(), None);
        for margin in MARGINS {
            let is_last = embedding.widen_or_fill(&mut self.ball, seats + margin)
                || MARGINS.ends_with(&[margin]);
            let before = embedding.kept_energy(&self.ball);
            let at_stake = *at_stake.get_or_insert(before.min(most_at_stake));
            let allowed = before + at_stake * (heat + if is_last { 0.0 } else { RECOVERABLE });
            let aim = Aim { worst: embedding.tolerance, energy: allowed };
            let strain = self.relaxer.relax(embedding, &self.ball, aim);
            if strain.worst <= embedding.tolerance || strain.energy > allowed || is_last {
                return strain.worst <= embedding.tolerance || strain.energy <= allowed;
            }
        }
        true
    }

    /// Anneals and relaxes around the vertices that have moved, and says whether to keep the result.
    fn reanneals_well(&mut self, embedding: &mut Embedding, random: &mut Random) -> bool {
        self.ball.refill(embedding.moved().members().iter().copied());
        let size = 2 * self.ball.len() + REANNEALED_MARGIN;
        embedding.widen_or_fill(&mut self.ball, size);
        let jitter = |_| random.between(-REANNEALING_JITTER, REANNEALING_JITTER);
        let spares = Vec::from_iter((0..self.ball.len()).map(jitter));
        self.relaxer.anneal(embedding, self.ball.members(), &spares, REANNEALING_ROUNDS, random);
        let heat =
            REANNEALING_TEMPERATURE * embedding.kept_energy(&self.ball) * exponential(random);
        let size = 2 * self.ball.len();
        embedding.widen_or_fill(&mut self.ball, size);
        let aim =
            Aim { worst: embedding.tolerance, energy: embedding.kept_energy(&self.ball) + heat };
        let strain = self.relaxer.relax(embedding, &self.ball, aim);
        strain.worst <= aim.worst || strain.energy < aim.energy
    }

    fn reweigh(&mut self, embedding: &mut Embedding) {
        let Some(worst) = embedding.worst_violation() else { return };
        embedding.meter.spend(self.heavy.len() + embedding.violations().len());
        for &edge in self.heavy.members() {
            let weight = &mut embedding.weights[edge as usize];
            *weight = 1.0 + (*weight - 1.0) * WEIGHT_RETENTION;
        }
        for index in 0..embedding.violations().len() {
            let edge = embedding.violations()[index];
            let share = embedding.kept_miss(edge) / embedding.kept_miss(worst);
            if share > WEIGHED_SHARE {
                let weight = &mut embedding.weights[edge as usize];
                *weight = MOST_WEIGHT.min(*weight * (1.0 + WEIGHT_GROWTH * share));
                self.heavy.insert(edge);
            }
        }
        self.ball.refill(embedding.network.ends(worst));
        embedding.widen_or_fill(&mut self.ball, REWEIGHED_BALL);
        self.relaxer.relax(embedding, &self.ball, Aim::within(embedding.tolerance));
        embedding.keep();
    }
}

/// A draw with the mean 1.
fn exponential(random: &mut Random) -> f64 {
    -(1.0 - random.between(0.0, 1.0)).ln()
}

fn violation_strain(embedding: &Embedding) -> f64 {
    embedding.meter.spend(embedding.violations().len() / 2);
    embedding.violations().iter().map(|&edge| embedding.kept_miss(edge).powi(2)).sum()
}

/// A violation, with a chance in proportion to its squared miss.
fn draw_violation(embedding: &Embedding, random: &mut Random) -> u32 {
    let mut rest = random.between(0.0, violation_strain(embedding));
    let reaches = |&&edge: &&u32| {
        rest -= embedding.kept_miss(edge).powi(2);
        rest <= 0.0
    };
    *embedding.violations().iter().find(reaches).unwrap_or(&embedding.violations()[0])
}
