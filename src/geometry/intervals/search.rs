//! Points for one network: starts that anneal for longer and longer, each followed by basin hopping.

use super::hopping::Hopper;
use super::scaling::scale_and_anneal;
use crate::geometry::meter::Meter;
use crate::geometry::settings::search::*;
use crate::geometry::springs::{Aim, Contradiction, Embedding, Network, find_contradiction};
use crate::random::Random;

/// The lengths are solved to this share of the tolerance, so that moving the points cannot pass it.
pub const SAFE_SHARE: f64 = 1.0 - 1e-6;
/// Polishing stops at this miss, which is far below any tolerance but above rounding.
const POLISHED: f64 = 1e-10;

/// Points that meet the bounds, or else those that came nearest before the steps ran out. The first
/// start is `start`, if that is given.
pub fn search(
    network: &Network,
    mut start: Option<&[f64]>,
    tolerance: f64,
    meter: &Meter,
    random: &mut Random,
) -> Result<Vec<f64>, Contradiction> {
    let mut hopper = Hopper::new(Embedding::new(network, tolerance, meter));
    let mut least_miss = f64::INFINITY;
    let mut nearest = Vec::new();
    let mut rounds = (network.n / VERTICES_PER_ROUND).clamp(FIRST_ROUNDS[0], FIRST_ROUNDS[1]);
    loop {
        let Hopper { embedding, relaxer, .. } = &mut hopper;
        let before = meter.spent();
        if let Some(points) = start.take() {
            embedding.adopt(points);
            relaxer.relax_all(embedding, Aim::within(tolerance));
        } else {
            scale_and_anneal(embedding, relaxer, rounds.min(MOST_ROUNDS), random);
        }
        embedding.keep();
        let steps = (meter.spent() - before).max(LEAST_PATIENCE);
        if nearest.is_empty() && !embedding.violations().is_empty() {
            let sources = 0..network.n as u32;
            let proof = || find_contradiction(network, sources, tolerance / SAFE_SHARE, meter);
            meter.lend(meter.left() / PROOF_SHARE, proof).map_or(Ok(()), Err)?;
        }
        hopper.descend(HOPPING_PER_ANNEALING * steps, random);
        let Some(miss) = hopper.embedding.worst_violation() else { return Ok(polished(hopper)) };
        if miss < least_miss || nearest.is_empty() {
            (least_miss, nearest) = (miss, hopper.embedding.points().to_vec());
        }
        if meter.has_run_out() {
            return Ok(nearest);
        }
        rounds = rounds.saturating_mul(ROUNDS_GROWTH);
    }
}

/// Other points that meet the bounds, by a random walk from `points`, which do.
pub fn random_walk(
    network: &Network,
    points: &[f64],
    tolerance: f64,
    meter: &Meter,
    random: &mut Random,
) -> Vec<f64> {
    let mut hopper = Hopper::new(Embedding::new(network, tolerance, meter));
    hopper.embedding.adopt(points);
    for _ in (0..network.n).take_while(|_| !meter.has_run_out()) {
        hopper.hop(random.below(network.edges.len()) as u32, 0.0, random);
    }
    polished(hopper)
}

/// Lowers the misses within the tolerance, if they can be.
fn polished(Hopper { mut embedding, mut relaxer, .. }: Hopper) -> Vec<f64> {
    let target = POLISHED.min(embedding.tolerance);
    relaxer.polish(&mut embedding, target);
    embedding.points().to_vec()
}
