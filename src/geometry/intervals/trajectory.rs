//! One line of search, a move at a time, so that several can take turns.
//!
//! An embedding with violations is mended; one without gets its next vertex. When hopping is stuck, the
//! trajectory gives up the vertices around the worst violations and grows them again (ruin and recreate).
//! If that gets it no further, it starts again with more patience.

use super::frontier::Frontier;
use super::hopping::Hopper;
use super::perturb::skewed;
use super::place::Placer;
use super::scaling::scale_and_anneal;
use crate::geometry::meter::Meter;
use crate::geometry::settings::relax::FIRST_BALL;
use crate::geometry::settings::trajectory::*;
use crate::geometry::springs::{Aim, Embedding, Network, Subset};
use crate::random::Random;

/// Polishing stops at this miss, which is far below any tolerance but above rounding.
const POLISHED: f64 = 1e-10;

/// How a trajectory begins.
#[derive(Clone, Copy, PartialEq)]
pub enum Start {
    /// With one vertex. This suits chains, whose violations are local.
    Growth,
    /// With every vertex, from [`scale_and_anneal`]. This suits what is folded or well braced.
    Scaling,
}

pub struct Trajectory<'a> {
    pub embedding: Embedding<'a>,
    start: Start,
    hopper: Hopper,
    placer: Placer,
    frontier: Frontier,
    /// The most vertices placed since the start, and the retreats since then.
    furthest: usize,
    retreats: usize,
    effort: usize,
    /// The steps left to a start by scaling before a longer annealing is the better bet.
    steps_left: f64,
}

impl<'a> Trajectory<'a> {
    pub fn new(network: &'a Network, start: Start, tolerance: f64, meter: &'a Meter) -> Self {
        let embedding = Embedding::new(network, tolerance, meter);
        Self {
            hopper: Hopper::new(&embedding),
            embedding,
            start,
            placer: Placer::default(),
            frontier: Frontier::new(network.n),
            furthest: 0,
            retreats: 0,
            effort: 1,
            steps_left: f64::INFINITY,
        }
    }

    pub fn is_solved(&self) -> bool {
        self.embedding.is_complete() && self.embedding.violations().is_empty()
    }

    pub fn advance(&mut self, random: &mut Random) {
        let (n, before) = (self.embedding.network.n, self.embedding.meter.spent());
        if self.embedding.order.is_empty() {
            return self.begin(random.below(n) as u32, random);
        } else if self.steps_left < 0.0
            && self.embedding.violations().len() as f64 > FEW_VIOLATIONS * n as f64
        {
            return self.start_again(random);
        } else if self.embedding.violations().is_empty() {
            if let Some(vertex) =
                self.place_next(random).filter(|_| !self.embedding.violations().is_empty())
            {
                self.hopper.reset(&mut self.embedding);
                let target = self.embedding.tolerance;
                self.hopper.relaxer.repair(&mut self.embedding, vertex, FIRST_BALL, target);
                self.embedding.keep();
            }
        } else if self.hopper.is_stuck(&self.embedding) {
            return self.retreat(random);
        } else {
            self.hopper.hop(&mut self.embedding, random);
        }
        self.steps_left -= (self.embedding.meter.spent() - before) as f64;
    }

    /// Changes a solved trajectory at a random place, if it can do so and stay solved.
    pub fn stir(&mut self, random: &mut Random) {
        self.hopper.stir(&mut self.embedding, random);
    }

    /// Places the vertices that are left, whatever they miss.
    pub fn complete(&mut self, random: &mut Random) {
        self.open_frontier();
        while self.place_next(random).is_some() {}
    }

    /// Goes on from `points`.
    pub fn adopt(&mut self, points: &[f64], random: &mut Random) {
        self.order_all(random);
        self.embedding.adopt(points);
        self.settle_all();
    }

    /// Counts all as placed, in the order that growth would take. That tells how far apart the ends of an edge are.
    fn order_all(&mut self, random: &mut Random) {
        self.embedding.retain(|_| false);
        self.hopper.reset(&mut self.embedding);
        self.open_frontier();
        let first = random.below(self.embedding.network.n) as u32;
        self.frontier.add(&self.embedding, first, f64::INFINITY);
        while let Some(vertex) = self.frontier.pop(&self.embedding) {
            self.embedding.append(vertex);
        }
    }

    fn settle_all(&mut self) {
        let aim = Aim::within(self.embedding.tolerance);
        self.hopper.relaxer.relax_all(&mut self.embedding, aim);
        self.embedding.keep();
    }

    /// The points of a solved trajectory, with the misses within the tolerance lowered if they can be.
    pub fn polished(&mut self) -> Vec<f64> {
        let embedding = &mut self.embedding;
        self.hopper.reset(embedding);
        self.hopper.relaxer.polish(embedding, POLISHED.min(embedding.tolerance));
        embedding.points().to_vec()
    }

    fn begin(&mut self, first: u32, random: &mut Random) {
        (self.furthest, self.retreats) = (0, 0);
        if self.start == Start::Scaling {
            let wanted = ROUNDS_PER_EFFORT.saturating_mul(self.effort);
            let (rounds, before) = (wanted.min(MOST_ANNEALED_ROUNDS), self.embedding.meter.spent());
            self.order_all(random);
            scale_and_anneal(&mut self.embedding, &mut self.hopper.relaxer, rounds, random);
            let steps_per_round = (self.embedding.meter.spent() - before) as f64 / rounds as f64;
            self.steps_left = HOPPING_PER_ANNEALING * steps_per_round * wanted as f64;
            return;
        }
        self.embedding.retain(|_| false);
        self.placer.place(&mut self.embedding, first, 0.0, random);
        self.embedding.append(first);
        self.embedding.keep();
        self.open_frontier();
    }

    fn start_again(&mut self, random: &mut Random) {
        let order = &self.embedding.order;
        self.effort = self.effort.saturating_mul(EFFORT_GROWTH);
        self.begin(order[order.len() - 1], random);
    }

    fn open_frontier(&mut self) {
        self.frontier.clear();
        for vertex in
            (0..self.embedding.network.n as u32).filter(|&it| !self.embedding.is_placed(it))
        {
            self.frontier.add(&self.embedding, vertex, 1.0);
        }
    }

    fn place_next(&mut self, random: &mut Random) -> Option<u32> {
        let vertex = self.frontier.pop(&self.embedding)?;
        self.placer.place(&mut self.embedding, vertex, 0.0, random);
        self.embedding.append(vertex);
        self.embedding.keep();
        Some(vertex)
    }

    fn retreat(&mut self, random: &mut Random) {
        let (embedding, network) = (&self.embedding, self.embedding.network);
        let (Some(worst), placed) = (embedding.worst_violation(), embedding.order.len()) else {
            return;
        };
        let mut chosen = Subset::new(network.n);
        embedding.meter.spend(network.n);
        self.retreats = if placed > self.furthest { 1 } else { self.retreats + 1 };
        self.furthest = self.furthest.max(placed);
        if self.retreats > self.effort {
            return self.start_again(random);
        }
        let least = BLAMED_SHARE * embedding.kept_miss(worst);
        let blamed =
            embedding.violations().iter().filter(|&&edge| embedding.kept_miss(edge) >= least);
        chosen.refill(blamed.flat_map(|&edge| network.ends(edge)));
        let size = chosen.len() + skewed(placed.min(MOST_GIVEN_UP), random);
        if random.between(0.0, 1.0) < NARROW_CHANCE {
            embedding.widen_narrowly(&mut chosen, size);
        }
        embedding.widen(&mut chosen, size);
        self.embedding.retain(|vertex| !chosen.contains(vertex));
        self.hopper.reset(&mut self.embedding);
        if !self.embedding.violations().is_empty() {
            self.settle_all();
        }
        self.open_frontier();
    }
}
