//! One line of search, a move at a time, so that several can take turns.
//!
//! A sketch with faults is mended; one without gets its next vertex. When mending is stuck, the
//! seeker gives up the vertices around the worst faults, and places those at them earlier from then
//! on. If that gets it no further, it starts again with more patience.

use super::frontier::Frontier;
use super::kick::skewed;
use super::mend::Mender;
use super::meter::Meter;
use super::minimize::Aim;
use super::network::SpringNetwork;
use super::place::Placer;
use super::sketch::Sketch;
use super::subset::Subset;
use super::unfold::unfold;
use crate::random::Random;

/// Each start has this many times the effort of the one before, which is 1 at first. It ends after as
/// many retreats that get it no further.
const EFFORT_GROWTH: usize = 3;
/// The rounds that an unfolding anneals for each unit of effort, and at most.
const ROUNDS_PER_EFFORT: usize = 96;
const MOST_ANNEALED_ROUNDS: usize = 2600;
/// Mending may then take this many times the steps of the annealing that its effort asked for, unless
/// it is down to so many faults for each vertex.
const MENDING_PER_ANNEALING: f64 = 2.0;
const FEW_FAULTS: f64 = 0.2;

/// A retreat gives up the ends of the faults that miss by this share of the worst, and up to this
/// many vertices more: mostly along the narrowest edges, else all around.
const BLAMED_SHARE: f64 = 0.7;
const MOST_GIVEN_UP: usize = 128;
const NARROW_CHANCE: f64 = 0.7;
/// So many vertices at the worst fault gain this urgency, and all keep a share of what they had gained.
const URGED: usize = 14;
const URGENCY_GAIN: f64 = 0.08;
const URGENCY_RETENTION: f64 = 0.99;

/// However early growth has given up, it keeps this share of its turns.
const LEAST_PROMISE: f64 = 0.1;

/// Polishing stops at this miss, which is far below any tolerance but above rounding.
const POLISHED: f64 = 1e-10;

/// How a seeker begins.
#[derive(Clone, Copy, PartialEq)]
pub enum Start {
    /// With one vertex. This suits chains, whose faults are local.
    Growth,
    /// With every vertex, from [`unfold`]. This suits what is folded or well braced.
    Unfolding,
}

pub struct Seeker<'a> {
    pub sketch: Sketch<'a>,
    start: Start,
    mender: Mender,
    placer: Placer,
    frontier: Frontier,
    /// Vertices that have caused trouble are placed earlier the next time.
    urgencies: Vec<f64>,
    /// The most vertices placed since the start, and the retreats since then.
    furthest: usize,
    retreats: usize,
    effort: usize,
    /// The steps left to an unfolding before a longer annealing is the better bet.
    steps_left: f64,
    /// The most vertices that any abandoned start had placed.
    abandoned_at: Option<usize>,
}

impl<'a> Seeker<'a> {
    pub fn new(network: &'a SpringNetwork, start: Start, tolerance: f64, meter: &'a Meter) -> Self {
        let sketch = Sketch::new(network, tolerance, meter);
        Self {
            mender: Mender::new(&sketch),
            sketch,
            start,
            placer: Placer::default(),
            frontier: Frontier::new(network.n),
            urgencies: vec![1.0; network.n],
            furthest: 0,
            retreats: 0,
            effort: 1,
            steps_left: f64::INFINITY,
            abandoned_at: None,
        }
    }

    pub fn is_solved(&self) -> bool {
        self.sketch.is_complete() && self.sketch.faults().is_empty()
    }

    /// The share of its turns that this deserves. Growth that gives up far from the end gets less.
    pub fn promise(&self) -> f64 {
        let reach = |placed: usize| {
            placed.max(self.sketch.order.len()) as f64 / self.sketch.network.n as f64
        };
        self.abandoned_at.map_or(1.0, |placed| reach(placed).powi(3).max(LEAST_PROMISE))
    }

    pub fn advance(&mut self, random: &mut Random) {
        let (n, before) = (self.sketch.network.n, self.sketch.meter.spent());
        if self.sketch.order.is_empty() {
            return self.begin(random.below(n) as u32, random);
        } else if self.steps_left < 0.0 && self.sketch.faults().len() as f64 > FEW_FAULTS * n as f64
        {
            return self.start_again(random);
        } else if self.sketch.faults().is_empty() {
            if let Some(vertex) =
                self.place_next(random).filter(|_| !self.sketch.faults().is_empty())
            {
                self.mender.reset(&mut self.sketch);
                self.mender.repair(&mut self.sketch, vertex);
            }
        } else if self.mender.is_stuck(&self.sketch) {
            return self.retreat(random);
        } else {
            self.mender.kick(&mut self.sketch, random);
        }
        self.steps_left -= (self.sketch.meter.spent() - before) as f64;
    }

    /// Changes a solved seeker at a random place, if it can do so and stay solved.
    pub fn stir(&mut self, random: &mut Random) {
        self.mender.stir(&mut self.sketch, random);
    }

    /// Places the vertices that are left, whatever they miss.
    pub fn complete(&mut self, random: &mut Random) {
        self.open_frontier();
        while self.place_next(random).is_some() {}
    }

    /// Goes on from `points`.
    pub fn adopt(&mut self, points: &[f64], random: &mut Random) {
        self.order_all(random);
        self.sketch.adopt(points);
        self.settle_all();
    }

    /// Counts all as placed, in the order that growth would take. That tells the kicks what hangs from what.
    fn order_all(&mut self, random: &mut Random) {
        self.sketch.retain(|_| false);
        self.mender.reset(&mut self.sketch);
        self.open_frontier();
        let first = random.below(self.sketch.network.n) as u32;
        self.frontier.add(&self.sketch, first, f64::INFINITY);
        while let Some(vertex) = self.frontier.pop(&self.sketch) {
            self.sketch.append(vertex);
        }
    }

    fn settle_all(&mut self) {
        let aim = Aim::within(self.sketch.tolerance);
        self.mender.relaxer.relax_all(&mut self.sketch, aim);
        self.sketch.keep();
    }

    /// The points of a solved seeker, with the misses within the tolerance lowered if they can be.
    pub fn polished(&mut self) -> Vec<f64> {
        let (edges, sketch) = (0..self.sketch.network.edges.len() as u32, &mut self.sketch);
        let worst = edges.map(|edge| sketch.kept_miss(edge)).fold(0.0, f64::max);
        self.mender.reset(sketch);
        let aim = Aim { worst: POLISHED.min(sketch.tolerance), energy: 0.0 };
        if self.mender.relaxer.relax_all(sketch, aim).worst < worst {
            sketch.keep();
        }
        sketch.undo();
        sketch.points().to_vec()
    }

    fn begin(&mut self, first: u32, random: &mut Random) {
        (self.furthest, self.retreats) = (0, 0);
        if self.start == Start::Unfolding {
            let wanted = ROUNDS_PER_EFFORT.saturating_mul(self.effort);
            let (rounds, before) = (wanted.min(MOST_ANNEALED_ROUNDS), self.sketch.meter.spent());
            self.order_all(random);
            unfold(&mut self.sketch, &mut self.mender.relaxer, rounds, random);
            let steps_per_round = (self.sketch.meter.spent() - before) as f64 / rounds as f64;
            self.steps_left = MENDING_PER_ANNEALING * steps_per_round * wanted as f64;
            return self.settle_all();
        }
        self.sketch.retain(|_| false);
        self.sketch.append(first);
        self.open_frontier();
    }

    fn start_again(&mut self, random: &mut Random) {
        let order = &self.sketch.order;
        self.abandoned_at = self.abandoned_at.max(Some(self.furthest.max(order.len())));
        self.effort = self.effort.saturating_mul(EFFORT_GROWTH);
        self.begin(order[order.len() - 1], random);
    }

    fn open_frontier(&mut self) {
        self.frontier.clear();
        for (vertex, &urgency) in (0..).zip(&self.urgencies) {
            if !self.sketch.is_placed(vertex) {
                self.frontier.add(&self.sketch, vertex, urgency);
            }
        }
    }

    fn place_next(&mut self, random: &mut Random) -> Option<u32> {
        let vertex = self.frontier.pop(&self.sketch)?;
        self.placer.place(&mut self.sketch, vertex, 0.0, random);
        self.sketch.append(vertex);
        self.sketch.keep();
        Some(vertex)
    }

    fn retreat(&mut self, random: &mut Random) {
        let (sketch, network) = (&self.sketch, self.sketch.network);
        let (Some(worst), placed) = (sketch.worst_fault(), sketch.order.len()) else { return };
        let mut chosen = Subset::new(network.n);
        chosen.refill(network.edges[worst as usize].0);
        sketch.widen_narrowly(&mut chosen, URGED);
        sketch.meter.spend(network.n);
        self.urgencies.iter_mut().for_each(|it| *it = 1.0 + (*it - 1.0) * URGENCY_RETENTION);
        chosen.members().iter().for_each(|&vertex| self.urgencies[vertex as usize] += URGENCY_GAIN);

        self.retreats = if placed > self.furthest { 1 } else { self.retreats + 1 };
        self.furthest = self.furthest.max(placed);
        if self.retreats > self.effort {
            return self.start_again(random);
        }
        let least = BLAMED_SHARE * sketch.kept_miss(worst);
        let blamed = sketch.faults().iter().filter(|&&edge| sketch.kept_miss(edge) >= least);
        chosen.refill(blamed.flat_map(|&edge| network.edges[edge as usize].0));
        let size = chosen.len() + skewed(placed.min(MOST_GIVEN_UP), random);
        if random.between(0.0, 1.0) < NARROW_CHANCE {
            sketch.widen_narrowly(&mut chosen, size);
        }
        sketch.widen(&mut chosen, size);
        self.sketch.retain(|vertex| !chosen.contains(vertex));
        self.mender.reset(&mut self.sketch);
        self.mender.settle_faults(&mut self.sketch);
        self.open_frontier();
    }
}
