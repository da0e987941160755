use super::cluster::flip_cluster;
use super::hopping::Hopper;
use super::midpoints::Midpoints;
use super::parts::Parts;
use super::sampler::Sampler;
use super::scaling::scale_and_anneal;
use super::search::random_walk;
use crate::geometry::meter::Meter;
use crate::geometry::springs::{Aim, Embedding, Interval, Network, Relaxer, Subset};
use crate::geometry::tests::{edges_of, widened, with_bounds};
use crate::instance::{edge_length, squared_distance};
use crate::random::Random;
use crate::testing::{loose, random_instance};
use crate::{Cancel, Family, Instance, Pruning, Recipe, SolveOptions, Status, Template};

fn misses(instance: &Instance, points: &[f64]) -> Vec<f64> {
    let miss = |(ends, [lower, upper]): ([u32; 2], Interval)| {
        let length = edge_length(points, instance.template().k(), ends);
        assert!(length.is_finite());
        (lower - length).max(length - upper).max(0.0)
    };
    edges_of(instance).into_iter().map(miss).collect()
}

fn furthest_miss(instance: &Instance, points: &[f64]) -> f64 {
    misses(instance, points).into_iter().fold(0.0, f64::max)
}

#[track_caller]
fn assert_solves(instance: &Instance, tolerance: f64) -> Vec<f64> {
    let (points, error) =
        Sampler::new(instance, &SolveOptions::default(), &[], 0).unwrap().draw().unwrap();
    assert_eq!(error, furthest_miss(instance, &points));
    assert!(error <= tolerance, "{error}");
    points
}

fn backbone(n: usize) -> Instance {
    Recipe { points: true, ..Recipe::new(Family::Backbone, 3, n) }.instance(1).unwrap()
}

#[test]
fn heat_leaves_far_less_strain_in_a_scaled_chain() {
    let mut random = Random::new(13, 0);
    let edges = edges_of(&widened(&backbone(150), 0.6, 0.5, &mut random));
    let in_units = edges.iter().map(|&(ends, bounds)| (ends, bounds.map(|bound| bound / 3.5)));
    let (network, meter) = (Network::new(3, 150, in_units.collect()), Meter::new(u64::MAX));
    let mut embedding = Embedding::new(&network, 1e-4, &meter);
    let mut relaxer = Relaxer::new(&embedding);
    embedding.adopt(&[0.0; 450]);
    let mut strain_after = |rounds| {
        scale_and_anneal(&mut embedding, &mut relaxer, rounds, &mut random);
        relaxer.relax_all(&mut embedding, Aim::within(1e-4)).energy
    };
    let [hasty, slow] = [2, 200].map(|rounds| (0..3).map(|_| strain_after(rounds)).sum::<f64>());
    assert!(slow < hasty / 5.0, "{slow} {hasty}");
}

#[test]
fn hopping_mends_random_points_and_always_knows_its_violations() {
    let mut random = Random::new(3, 0);
    let instance = widened(&backbone(120), 0.5, 0.2, &mut random);
    let instance = with_bounds(
        instance.template(),
        &Vec::from_iter(instance.bounds().unwrap().into_iter().map(|it| it.map(|x| x / 3.5))),
    );
    let (network, meter) = (Network::new(3, 120, edges_of(&instance)), Meter::new(300_000_000));
    let mut hopper = Hopper::new(Embedding::new(&network, 0.001, &meter));
    hopper.embedding.adopt(&Vec::from_iter((0..360).map(|_| random.between(-2.0, 2.0))));
    while !hopper.embedding.violations().is_empty() {
        assert!(!meter.has_run_out());
        hopper.hop(hopper.embedding.violations()[0], 1.1, &mut random);
        let mut known = hopper.embedding.violations().to_vec();
        known.sort_unstable();
        let misses = (0..).zip(misses(&instance, hopper.embedding.points()));
        let violations = misses.filter(|&(_, miss)| miss > 0.001);
        assert_eq!(known, Vec::from_iter(violations.map(|violation| violation.0)));
    }
}

#[test]
fn widened_instances_solve_in_any_dimension() {
    let mut random = Random::new(4, 0);
    for k in [1, 2, 3, 4, 5, 9].repeat(20) {
        let exact = random_instance(k, k + 1 + random.below(14), &mut random);
        let (share, width) = ([0.2, 0.6, 1.0][random.below(3)], [0.02, 0.3][random.below(2)]);
        let points = assert_solves(&widened(&exact, share, width, &mut random), 0.002);
        assert!((0..k).all(|seed| points[seed * k..][seed..k].iter().all(|&x| x == 0.0)));
    }
}

#[test]
fn a_sensor_network_with_narrow_intervals_solves() {
    let exact =
        Recipe { points: true, ..Recipe::new(Family::Sensor, 3, 300) }.ordered(0).unwrap().0;
    assert_solves(&widened(&exact, 1.0, 0.02, &mut Random::new(14, 0)), 0.002);
}

#[test]
fn the_predecessors_need_not_be_cliques() {
    let mut random = Random::new(9, 0);
    for k in [2, 3, 4].repeat(15) {
        let n = k + 2 + random.below(10);
        let points = (0..k * n).map(|_| random.between(-1.0, 1.0)).collect();
        let exact = Instance::from(loose(k, n, &mut random)).with_points(points).unwrap();
        assert_solves(&widened(&exact, 0.5, 0.2, &mut random), 0.002);
    }
}

#[test]
fn narrow_intervals_are_left_to_the_exact_solver() {
    let recipe = Recipe { points: true, ..Recipe::new(Family::Tree, 3, 100) };
    let narrow = widened(&recipe.instance(0).unwrap(), 1.0, 1e-5, &mut Random::new(10, 0));
    let mut edges = edges_of(&narrow);
    let (wide, [lower, _]) = edges.pop().unwrap();
    edges.push((wide, [lower, 2.0 * lower]));
    let points =
        Midpoints::new(narrow.template(), &edges).unwrap().solve(1e-3, 100_000_000).unwrap();
    assert!(misses(&narrow, &points).iter().rev().skip(1).all(|&miss| miss < 2e-3));
    assert_solves(&narrow, 0.002);
    edges[0].1[1] += 1.0;
    assert!(Midpoints::new(narrow.template(), &edges).is_none());
}

#[test]
fn a_cluster_is_reflected_in_the_plane_of_its_contacts() {
    // A bridge of three vertices, between two feet that lie in the plane z = x + 1.
    let feet = [[0.0, 0.0, 1.0], [0.0, 1.0, 1.0], [3.0, 0.0, 4.0], [3.0, 1.0, 4.0]];
    let points = [&feet[..], &[[1.0, 0.0, 2.0], [1.0, 0.5, 5.0], [2.0, 1.0, 3.0]]].concat();
    let ends = [[0, 4], [1, 4], [4, 5], [5, 6], [2, 6], [3, 6]];
    let (network, meter) =
        (Network::new(3, 7, ends.map(|ends| (ends, [1.0; 2])).into()), Meter::new(0));
    let (mut embedding, mut bridge) = (Embedding::new(&network, 0.1, &meter), Subset::new(7));
    embedding.adopt(points.as_flattened());
    bridge.refill(4..7);
    // The fit starts from a random direction, and a rare one leaves it tilted.
    let lands = |&stream: &u64| {
        embedding.keep_if(false);
        flip_cluster(&mut embedding, &bridge, &mut Random::new(11, stream));
        squared_distance(embedding.point(5), &[4.0, 0.5, 2.0]) < 0.25
    };
    assert!((0..100).filter(lands).count() > 70);
}

#[test]
fn lower_bounds_on_every_pair_keep_a_chain_apart() {
    let (n, chain) = (40, backbone(40));
    let sets = Vec::from_iter((3..n).map(|vertex| chain.template().predecessors(vertex)));
    let pairs = Vec::from_iter((0..n).flat_map(|b| (0..b).map(move |a| [a, b])));
    let template = Template::new(3, &sets, &pairs).unwrap();
    for far in [999.0, f64::INFINITY] {
        let bound = |[a, b]: [u32; 2]| match edge_length(chain.points().unwrap(), 3, [a, b]) {
            length if b - a < 3 => [length; 2],
            length if length < 4.0 => [length - 0.2, length + 0.3],
            _ => [4.0, far],
        };
        assert_solves(&with_bounds(&template, &Vec::from_iter(template.edges().map(bound))), 0.002);
    }
}

#[test]
fn bounds_that_say_little_or_nothing_are_met() {
    let template = Recipe::new(Family::Clique, 3, 12).instance(0).unwrap().template().clone();
    for bounds in
        [[0.0, f64::INFINITY], [1.0, f64::INFINITY], [0.0, 1.0], [1.0, 999.0], [1.0, 1e100]]
    {
        assert_solves(&with_bounds(&template, &vec![bounds; template.edge_count()]), 0.002);
    }
    let some_zero = |edge| if edge % 2 == 0 { [0.0, 0.0] } else { [0.0, 1.0] };
    assert_solves(
        &with_bounds(&template, &Vec::from_iter((0..template.edge_count()).map(some_zero))),
        0.002,
    );
}

#[test]
fn the_default_tolerance_follows_the_units() {
    let instance = widened(&backbone(30), 0.5, 0.2, &mut Random::new(5, 0));
    for unit in [1e-10, 1e12] {
        let scaled = instance.bounds().unwrap().into_iter().map(|bounds| bounds.map(|x| x * unit));
        assert_solves(&with_bounds(instance.template(), &Vec::from_iter(scaled)), 0.002 * unit);
    }
}

#[test]
fn a_piece_is_a_part_only_if_its_mirror_is_exact() {
    let chain = Template::new(2, &[[0, 1], [1, 2], [2, 3], [3, 4]], &[[2, 5]]).unwrap();
    let sizes = |intervals: &[[u32; 2]]| {
        let bound = |ends| (ends, [1.0, if intervals.contains(&ends) { 2.0 } else { 1.0 }]);
        let edges = Vec::from_iter(chain.edges().map(bound));
        let parts = Parts::new(&chain, &edges);
        Vec::from_iter((0..parts.len()).map(|part| parts.network(part, &edges, &[]).n))
    };
    assert_eq!(sizes(&[[2, 5]]), [2, 3, 3, 4]);
    assert_eq!(sizes(&[[1, 2]]), [2, 4, 4]);
    assert_eq!(sizes(&[[0, 1], [1, 2], [2, 3]]), [6]);
}

#[test]
fn a_triangle_is_infeasible_only_beyond_the_tolerance() {
    let triangle = Template::new(2, &[[0, 1]], &[]).unwrap();
    let with_base = |base: f64| with_bounds(&triangle, &[[base, 3.0], [0.5, 1.0], [0.5, 1.0]]);
    assert_solves(&with_base(2.0055), 0.002);
    let error = Sampler::new(&with_base(2.0065), &SolveOptions::default(), &[], 0)
        .unwrap()
        .draw()
        .unwrap_err();
    assert_eq!(error.status(), Status::Infeasible);
    assert!(
        error
            .to_string()
            .starts_with("the edge 1-2 is at least 2.0065 long, but the path 1-3-2 is at most 2;"),
        "{error}"
    );
}

#[test]
fn bounds_that_the_tolerance_only_just_allows_are_not_infeasible() {
    let triangle = Template::new(2, &[[0, 1]], &[]).unwrap();
    let instance = with_bounds(&triangle, &[[2.2999999, 3.0], [0.5, 1.0], [0.5, 1.0]]);
    let options = SolveOptions { tolerance: 0.1, ..Default::default() };
    let drawn = Sampler::new(&instance, &options, &[], 0).unwrap().draw();
    assert_ne!(drawn.err().map(|error| error.status()), Some(Status::Infeasible));
}

#[test]
fn a_walk_leads_to_other_points_within_the_bounds() {
    let mut random = Random::new(7, 0);
    let instance = widened(&backbone(30), 0.6, 0.4, &mut random);
    let (network, first) =
        (Network::new(3, 30, edges_of(&instance)), assert_solves(&instance, 0.002));
    let other = random_walk(&network, &first, 0.002, &Meter::new(u64::MAX), &mut random);
    assert!(furthest_miss(&instance, &other) <= 0.002);
    assert!((edge_length(&first, 3, [0, 29]) - edge_length(&other, 3, [0, 29])).abs() > 0.01);
}

#[test]
fn a_search_can_be_cancelled() {
    let recipe =
        Recipe { points: true, pruning: Pruning::Edges(40), ..Recipe::new(Family::Chain, 3, 200) };
    let instance = widened(&recipe.instance(0).unwrap(), 0.1, 0.01, &mut Random::new(8, 0));
    let (cancel, options) = (Cancel::new(), SolveOptions::default());
    let mut sampler = Sampler::new(&instance, &options, &[], 0).unwrap();
    cancel.cancel();
    assert_eq!(cancel.watch(|| sampler.draw()).unwrap_err().to_string(), "the work was cancelled");
}
