//! Points for one network: growth and scaling take turns, and the first to finish wins.

use super::trajectory::{Start, Trajectory};
use crate::geometry::meter::Meter;
use crate::geometry::settings::trajectory::*;
use crate::geometry::springs::{Contradiction, Network, find_contradiction};
use crate::random::Random;

/// The lengths are solved to this share of the tolerance, so that moving the points cannot pass it.
pub const SAFE_SHARE: f64 = 1.0 - 1e-6;

pub enum Outcome {
    Met(Vec<f64>),
    /// The points that came nearest before the steps ran out.
    Missed(Vec<f64>),
    Impossible(Contradiction),
}

/// Growth goes on from `start`, if that is given.
pub fn search(
    network: &Network,
    start: Option<&[f64]>,
    tolerance: f64,
    meter: &Meter,
    random: &mut Random,
) -> Outcome {
    let mut growth = Trajectory::new(network, Start::Growth, tolerance, meter);
    start.into_iter().for_each(|points| growth.adopt(points, random));
    let mut scaling = None;
    let head_start = HEAD_START * network.tight.items().len() as u64;
    let mut spent = [0, head_start];
    let (mut least_miss, mut nearest) = (f64::INFINITY, Vec::new());
    while !meter.has_run_out() {
        let turn = usize::from(spent[0] > spent[1]);
        if turn == 1 && scaling.is_none() {
            let proof =
                || find_contradiction(network, 0..network.n as u32, tolerance / SAFE_SHARE, meter);
            if let Some(contradiction) = meter.lend(meter.left() / PROOF_SHARE, proof) {
                return Outcome::Impossible(contradiction);
            }
            scaling = Some(Trajectory::new(network, Start::Scaling, tolerance, meter));
        }
        let trajectory = scaling.as_mut().filter(|_| turn == 1).unwrap_or(&mut growth);
        let before = meter.spent();
        trajectory.advance(random);
        meter.spend(1);
        let is_behind = turn == 0 && spent[1] > head_start;
        spent[turn] += (meter.spent() - before) * if is_behind { SCALING_PER_GROWTH } else { 1 };
        if trajectory.is_solved() {
            return Outcome::Met(trajectory.polished());
        }
        let embedding = &trajectory.embedding;
        if let Some(worst) = embedding.worst_violation().filter(|_| embedding.is_complete())
            && embedding.kept_miss(worst) < least_miss
        {
            (least_miss, nearest) = (embedding.kept_miss(worst), embedding.points().to_vec());
        }
    }
    if nearest.is_empty() {
        growth.complete(random);
        nearest = growth.embedding.points().to_vec();
    }
    Outcome::Missed(nearest)
}

/// Other points that meet the bounds, by a random walk from `points`, which do.
pub fn random_walk(
    network: &Network,
    points: &[f64],
    tolerance: f64,
    meter: &Meter,
    random: &mut Random,
) -> Vec<f64> {
    let mut trajectory = Trajectory::new(network, Start::Growth, tolerance, meter);
    trajectory.adopt(points, random);
    for _ in (0..network.n).take_while(|_| !meter.has_run_out()) {
        trajectory.stir(random);
    }
    trajectory.polished()
}
