//! Removing the faults of a sketch: kick near one, relax around it, and keep what is not much worse.
//!
//! Only a ball of vertices is relaxed, and a wider one only while the kick looks promising, so a kick
//! costs little in a large sketch. Edges that stay at fault gain weight, which moves a stubborn fault
//! to where it can be mended. Some kicks *melt*: they reflect a cluster and anneal all around it, which
//! also sets right the small reflections at its rim.

use super::kick::Kicker;
use super::minimize::Aim;
use super::relax::Relaxer;
use super::sketch::Sketch;
use super::subset::Subset;
use crate::random::Random;

/// The vertices first relaxed around a new one, and the factor by which that ball grows.
const FIRST_REPAIR: usize = 8;
const REPAIR_GROWTH: usize = 4;
/// Past this size, the ball grows only while each leaves less than a share of the energy.
const SURE_REPAIR: usize = 128;
const REPAIR_PROGRESS: f64 = 0.7;

/// The vertices relaxed after a kick, beside those that it has strained: in each ball in turn.
const MARGINS: [usize; 3] = [10, 30, 90];

/// An edge whose miss a kick raises by this much is relaxed from the start.
const NOTABLE_RISE: f64 = 0.05;

/// What is at stake in a kick is the energy that was in its first ball, but at most this many times the
/// square of the worst miss: else kicks would heat a sketch with many faults. The rest are shares of it.
const MOST_AT_STAKE: f64 = 10.0;
/// The mean rise that is accepted.
const TEMPERATURE: f64 = 0.4;
/// The rise that a wider ball may still take away.
const RECOVERABLE: f64 = 8.0;
/// A fall that is accepted at once.
const CLEAR_GAIN: f64 = 0.7;
/// A change so small that the kick has led back to the same minimum.
const NO_CHANGE: f64 = 0.03;

/// Once a sketch has had this many kicks, one in so many melts.
const KICKS_BEFORE_MELTING: usize = 20;
const MELTING_PERIOD: usize = 6;
/// It anneals twice the cluster and this many vertices more, for so many rounds.
const MELTED_MARGIN: usize = 90;
const MELTING_ROUNDS: usize = 27;
/// The spare coordinates start within this of zero.
const MELTING_JITTER: f64 = 0.05;
/// The mean rise that is accepted, as a share of the energy that was there.
const MELTING_TEMPERATURE: f64 = 0.05;

/// A sketch is stuck after this many kicks that leave more than a share of its least strain.
const PATIENCE: usize = 30;
const PROGRESS: f64 = 0.9;
/// A complete one has more to lose, and gets this many more for each kick up to its last progress.
const EARNED_PATIENCE: usize = 1;

/// The kicks between changes of the weights.
const REWEIGHING_PERIOD: usize = 8;
/// With more faults than this, kicks have enough to do, and weights would only bend the sketch.
const MOST_WEIGHED_FAULTS: usize = 200;
/// The worst fault's weight grows by this share, and those that miss at least a share as far in proportion.
const WEIGHT_GROWTH: f64 = 2.0;
const WEIGHED_SHARE: f64 = 0.3;
const MOST_WEIGHT: f64 = 100.0;
/// The share of its added weight that an edge keeps at each change.
const WEIGHT_RETENTION: f64 = 0.9;
const REWEIGHED_BALL: usize = 64;
/// All the faults are relaxed after this many accepted kicks, but not before the kicks have taken a
/// multiple of the steps that it took the last time.
const SETTLING_PERIOD: usize = 5;
const SETTLING_PAUSE: u64 = 3;

pub struct Mender {
    pub relaxer: Relaxer,
    kicker: Kicker,
    ball: Subset,
    /// The edges that have gained weight.
    heavy: Subset,
    kicks: usize,
    /// The kicks accepted since the faults were all relaxed, and the step from which they may be again.
    accepted: usize,
    next_settling: u64,
    /// The least sum of squared faults so far, and the kicks since.
    record: f64,
    idle_kicks: usize,
}

impl Mender {
    pub fn new(sketch: &Sketch) -> Self {
        let (n, edges) = (sketch.network.n, sketch.network.edges.len());
        Self {
            relaxer: Relaxer::new(sketch),
            kicker: Kicker::new(n),
            ball: Subset::new(n),
            heavy: Subset::new(edges),
            kicks: 0,
            accepted: 0,
            next_settling: 0,
            record: f64::INFINITY,
            idle_kicks: 0,
        }
    }

    /// Forgets the weights and the progress of earlier kicks.
    pub fn reset(&mut self, sketch: &mut Sketch) {
        self.heavy.members().iter().for_each(|&edge| sketch.weights[edge as usize] = 1.0);
        self.heavy.clear();
        (self.kicks, self.accepted, self.record, self.idle_kicks) = (0, 0, f64::INFINITY, 0);
    }

    pub fn is_stuck(&self, sketch: &Sketch) -> bool {
        if !sketch.is_complete() {
            return self.idle_kicks > PATIENCE;
        }
        let earned = EARNED_PATIENCE * (self.kicks - self.idle_kicks);
        self.idle_kicks > PATIENCE * (1 + sketch.faults().len().isqrt()) + earned
    }

    /// Relaxes wider and wider balls around `vertex`, until its faults are gone or that does not help.
    pub fn repair(&mut self, sketch: &mut Sketch, vertex: u32) {
        self.ball.refill([vertex]);
        let (mut size, mut energy) = (FIRST_REPAIR, f64::INFINITY);
        loop {
            let is_last = self.widen(sketch, size);
            let aim = Aim { worst: sketch.tolerance, energy: 0.0 };
            let strain = self.relaxer.relax(sketch, &self.ball, aim);
            let is_in_vain = size >= SURE_REPAIR && strain.energy > REPAIR_PROGRESS * energy;
            if strain.worst <= sketch.tolerance || is_last || is_in_vain {
                return sketch.keep();
            }
            (size, energy) = (size * REPAIR_GROWTH, strain.energy);
        }
    }

    /// Tries one kick at a fault, of which there must be one.
    pub fn kick(&mut self, sketch: &mut Sketch, random: &mut Random) {
        let ends = sketch.network.edges[draw_fault(sketch, random) as usize].0;
        let is_good =
            if self.kicks >= KICKS_BEFORE_MELTING && self.kicks.is_multiple_of(MELTING_PERIOD) {
                self.kicker.turn_cluster(sketch, ends, random);
                self.melts_well(sketch, random)
            } else {
                self.kick_at(sketch, ends, random);
                self.settles_well(sketch, random)
            };
        if is_good {
            sketch.keep();
            self.accepted += 1;
            if self.accepted >= SETTLING_PERIOD && sketch.meter.spent() >= self.next_settling {
                self.settle_faults(sketch);
            }
        } else {
            sketch.undo();
        }
        (self.kicks, self.idle_kicks) = (self.kicks + 1, self.idle_kicks + 1);
        let strain = fault_strain(sketch);
        if strain < PROGRESS * self.record {
            (self.record, self.idle_kicks) = (strain, 0);
        }
        if self.kicks.is_multiple_of(REWEIGHING_PERIOD)
            && sketch.faults().len() <= MOST_WEIGHED_FAULTS
        {
            self.reweigh(sketch);
        }
    }

    /// Tries one kick at any edge, and keeps it if it leaves no fault.
    pub fn stir(&mut self, sketch: &mut Sketch, random: &mut Random) {
        let ends = sketch.network.edges[random.below(sketch.network.edges.len())].0;
        self.kick_at(sketch, ends, random);
        self.widen(sketch, self.ball.len() + MARGINS[1]);
        let aim = Aim { worst: sketch.tolerance, energy: 0.0 };
        self.relaxer.relax(sketch, &self.ball, aim);
        if sketch.would_have_faults() { sketch.undo() } else { sketch.keep() }
    }

    /// Returns whether the ball can grow no further. One that would hold most vertices takes all.
    fn widen(&mut self, sketch: &Sketch, size: usize) -> bool {
        if 2 * size > sketch.order.len() {
            self.ball.refill(sketch.order.iter().copied());
            return true;
        }
        sketch.widen(&mut self.ball, size);
        false
    }

    /// Kicks, and makes the ball of the vertices that this has strained.
    fn kick_at(&mut self, sketch: &mut Sketch, ends: [u32; 2], random: &mut Random) {
        self.ball.refill(ends);
        self.kicker.kick(sketch, ends, &mut self.ball, random);
        for &vertex in sketch.moved().members() {
            sketch.meter.spend_on_vectors(sketch.network.degree(vertex) / 2, sketch.k);
            for link in sketch.network.links(vertex).filter(|link| sketch.is_placed(link.to)) {
                if sketch.miss(vertex, link) > sketch.kept_miss(link.edge) + NOTABLE_RISE {
                    self.ball.insert(vertex);
                    self.ball.insert(link.to);
                }
            }
        }
    }

    /// Relaxes around a kick, and says whether to keep the result.
    fn settles_well(&mut self, sketch: &mut Sketch, random: &mut Random) -> bool {
        let heat = TEMPERATURE * exponential(random);
        let square = |edge: u32| sketch.weights[edge as usize] * sketch.kept_miss(edge).powi(2);
        let most_at_stake = MOST_AT_STAKE * sketch.worst_fault().map_or(0.0, square);
        let (seats, mut at_stake) = (self.ball.len(), None);
        for margin in MARGINS {
            let is_last = self.widen(sketch, seats + margin) || MARGINS.ends_with(&[margin]);
            let before = sketch.kept_energy(&self.ball);
            let at_stake = *at_stake.get_or_insert(before.min(most_at_stake));
            let allowed = before + at_stake * (heat + if is_last { 0.0 } else { RECOVERABLE });
            let aim = Aim { worst: sketch.tolerance, energy: allowed };
            let strain = self.relaxer.relax(sketch, &self.ball, aim);
            let rise = (strain.energy - before) / at_stake;
            if strain.worst <= sketch.tolerance || rise < -CLEAR_GAIN {
                return true;
            } else if strain.energy > allowed || rise.abs() < NO_CHANGE {
                return false;
            } else if is_last {
                break;
            }
        }
        true
    }

    /// Anneals and relaxes around the vertices that have moved, and says whether to keep the result.
    fn melts_well(&mut self, sketch: &mut Sketch, random: &mut Random) -> bool {
        self.ball.refill(sketch.moved().members().iter().copied());
        self.widen(sketch, 2 * self.ball.len() + MELTED_MARGIN);
        let jitter = |_| random.between(-MELTING_JITTER, MELTING_JITTER);
        let spares = Vec::from_iter((0..self.ball.len()).map(jitter));
        self.relaxer.anneal(sketch, self.ball.members(), &spares, MELTING_ROUNDS, random);
        let heat = MELTING_TEMPERATURE * sketch.kept_energy(&self.ball) * exponential(random);
        self.widen(sketch, 2 * self.ball.len());
        let aim = Aim { worst: sketch.tolerance, energy: sketch.kept_energy(&self.ball) + heat };
        let strain = self.relaxer.relax(sketch, &self.ball, aim);
        strain.worst <= aim.worst || strain.energy < aim.energy
    }

    /// Relaxes all the faults at once.
    pub fn settle_faults(&mut self, sketch: &mut Sketch) {
        let start = sketch.meter.spent();
        self.ball
            .refill(sketch.faults().iter().flat_map(|&edge| sketch.network.edges[edge as usize].0));
        self.widen(sketch, SURE_REPAIR.max(REPAIR_GROWTH * self.ball.len()));
        self.relaxer.relax(sketch, &self.ball, Aim::within(sketch.tolerance));
        sketch.keep();
        let end = sketch.meter.spent();
        (self.accepted, self.next_settling) = (0, end + SETTLING_PAUSE * (end - start));
    }

    fn reweigh(&mut self, sketch: &mut Sketch) {
        let Some(worst) = sketch.worst_fault() else { return };
        sketch.meter.spend(self.heavy.len() + sketch.faults().len());
        for &edge in self.heavy.members() {
            let weight = &mut sketch.weights[edge as usize];
            *weight = 1.0 + (*weight - 1.0) * WEIGHT_RETENTION;
        }
        for index in 0..sketch.faults().len() {
            let edge = sketch.faults()[index];
            let share = sketch.kept_miss(edge) / sketch.kept_miss(worst);
            if share > WEIGHED_SHARE {
                let weight = &mut sketch.weights[edge as usize];
                *weight = MOST_WEIGHT.min(*weight * (1.0 + WEIGHT_GROWTH * share));
                self.heavy.insert(edge);
            }
        }
        self.ball.refill(sketch.network.edges[worst as usize].0);
        self.widen(sketch, REWEIGHED_BALL);
        self.relaxer.relax(sketch, &self.ball, Aim::within(sketch.tolerance));
        sketch.keep();
    }
}

/// A draw with the mean 1.
fn exponential(random: &mut Random) -> f64 {
    -(1.0 - random.between(0.0, 1.0)).ln()
}

fn fault_strain(sketch: &Sketch) -> f64 {
    sketch.meter.spend(sketch.faults().len() / 2);
    sketch.faults().iter().map(|&edge| sketch.kept_miss(edge).powi(2)).sum()
}

/// A fault, with a chance in proportion to its squared miss.
fn draw_fault(sketch: &Sketch, random: &mut Random) -> u32 {
    let mut rest = random.between(0.0, fault_strain(sketch));
    let reaches = |&&edge: &&u32| {
        rest -= sketch.kept_miss(edge).powi(2);
        rest <= 0.0
    };
    *sketch.faults().iter().find(reaches).unwrap_or(&sketch.faults()[0])
}
