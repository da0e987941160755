//! A small seeded set of each kind of instance in the manual's tables, under a budget that leaves little
//! to spare. A change that weakens a method shows here as fewer solved.

use std::ops::ControlFlow::Continue;

use super::{altered, backbone, widened};
use crate::random::Random;
use crate::{Family, Instance, Ordered, Pruning, RealizeOptions, Recipe};

#[track_caller]
fn assert_solves(least: usize, budget: u64, instances: impl Iterator<Item = Instance>) {
    let mut options = RealizeOptions::default();
    options.solving.budget = budget;
    let is_solved =
        |instance: &Ordered| crate::realize(instance, &options, |_, _| Continue(())).is_ok();
    let solved = instances.map(Ordered).filter(is_solved).count();
    assert!(solved >= least, "only {solved} were solved");
}

fn generated(recipe: Recipe, index: u64) -> Instance {
    altered(&Recipe { points: true, ..recipe }.ordered(index).unwrap().0, |_, length| length)
}

#[test]
fn backbones_with_three_decimals() {
    let rounded = |index| altered(&backbone(300, index), |_, d| (d * 1e3).round() / 1e3);
    assert_solves(8, 20_000_000, (0..8).map(rounded));
}

#[test]
fn chains_with_long_loops() {
    let recipe = Recipe { pruning: Pruning::Edges(4), ..Recipe::new(Family::Chain, 3, 250) };
    assert_solves(8, 50_000_000, (0..8).map(|index| generated(recipe.clone(), index)));
}

#[test]
fn exact_lengths_without_cliques() {
    assert_solves(
        8,
        10_000_000,
        (0..8).map(|index| generated(Recipe::new(Family::Random, 3, 60), index)),
    );
}

#[test]
fn backbones_with_intervals() {
    let mut random = Random::new(48, 0);
    let instances = (0..8).map(|index| widened(&backbone(150, index), 0.6, 0.5, &mut random));
    assert_solves(8, 30_000_000, instances);
}

#[test]
fn sensor_networks_with_intervals() {
    let mut random = Random::new(49, 0);
    let networks = (0..8).map(|index| generated(Recipe::new(Family::Sensor, 3, 150), index));
    assert_solves(8, 10_000_000, networks.map(|exact| widened(&exact, 1.0, 0.03, &mut random)));
}
