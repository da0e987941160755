//! Basin hopping: anneal around a violation, and keep what is not much worse.
//!
//! A local minimum mostly has some vertices in their mirror image. Heat turns a few of them over, and
//! half the hops first reflect a [cluster](super::cluster). Only a ball of vertices moves, so a hop costs little in
//! a large embedding.

use super::cluster::{choose_cluster, flip_cluster};
use crate::geometry::settings::hopping::*;
use crate::geometry::springs::{Aim, Embedding, Relaxer, Subset};
use crate::random::Random;

pub struct Hopper<'a> {
    /// Every vertex is placed.
    pub embedding: Embedding<'a>,
    pub relaxer: Relaxer,
    ball: Subset,
}

impl<'a> Hopper<'a> {
    pub fn new(embedding: Embedding<'a>) -> Self {
        Self {
            relaxer: Relaxer::new(&embedding),
            ball: Subset::new(embedding.network.n),
            embedding,
        }
    }

    /// Hops until there is no violation, or `patience` steps have brought no progress.
    pub fn descend(&mut self, patience: u64, random: &mut Random) {
        let meter = self.embedding.meter;
        let mut record = f64::INFINITY;
        let mut since = meter.spent();
        while !self.embedding.violations().is_empty()
            && !meter.has_run_out()
            && meter.spent() - since < patience
        {
            let squares = self.squared_violations();
            let strain = squares.iter().sum();
            if strain < PROGRESS * record {
                (record, since) = (strain, meter.spent());
            }
            // A violation has a chance in proportion to its square.
            let mut rest = random.between(0.0, strain);
            let drawn = squares.iter().position(|square| {
                rest -= square;
                rest <= 0.0
            });
            let restraint = self.embedding.violations()[drawn.unwrap_or(0)];
            self.hop(restraint, 1.0 + TEMPERATURE * random.exponential(), random);
        }
    }

    fn squared_violations(&self) -> Vec<f64> {
        let violations = self.embedding.violations();
        self.embedding.meter.spend(1 + violations.len());
        violations.iter().map(|&it| self.embedding.kept_miss(it).powi(2)).collect()
    }

    /// Keeps the result if it leaves no violation in its ball, or less than `rise` times the energy.
    pub fn hop(&mut self, restraint: u32, rise: f64, random: &mut Random) {
        let Self { embedding, relaxer, ball } = self;
        ball.refill(embedding.network.ends(restraint));
        if random.coin() {
            choose_cluster(embedding, ball, random);
            flip_cluster(embedding, ball, random);
        }
        let [margin, rounds] = [MARGINS, ROUNDS].map(|range| random.log_uniform(range));
        embedding.widen_or_fill(ball, 2 * ball.len() + margin);
        let spares = Vec::from_iter((0..ball.len()).map(|_| random.between(-JITTER, JITTER)));
        relaxer.anneal(embedding, ball.members(), &spares, rounds, random);
        embedding.widen_or_fill(ball, 2 * ball.len());
        let aim = Aim { worst: embedding.tolerance, energy: rise * embedding.kept_energy(ball) };
        let strain = relaxer.relax(embedding, ball, aim);
        embedding.keep_if(strain.worst <= aim.worst || strain.energy < aim.energy);
    }
}
