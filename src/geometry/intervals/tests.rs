use super::anneal::{Annealer, Climate, MOVES, TIME_STEP};
use super::clash::find_contradiction;
use super::cluster::flip_cluster;
use super::meter::Meter;
use super::midpoints::Midpoints;
use super::minimize::Aim;
use super::network::{Interval, SpringNetwork};
use super::parts::Parts;
use super::relax::Relaxer;
use super::sampler::Sampler;
use super::search::wander;
use super::seeker::{Seeker, Start};
use super::sketch::Sketch;
use super::springs::{LANES, Spring, Springs};
use super::stiffness::{SLACK_STIFFNESS, Stiffness};
use super::subset::Subset;
use super::unfold::unfold;
use crate::instance::{edge_length, squared_distance};
use crate::random::Random;
use crate::testing::{loose, random_instance};
use crate::{Cancel, Family, Instance, Pruning, Recipe, SolveOptions, Status, Template};

/// Turns the share `share` of the lengths into intervals, with the true length anywhere in them.
fn widened(instance: &Instance, share: f64, width: f64, random: &mut Random) -> Instance {
    let widen = |&length: &f64| {
        let width = if random.between(0.0, 1.0) < share { width } else { 0.0 };
        let lower = (length - random.between(0.0, width)).max(0.0);
        [lower, lower + width]
    };
    with_bounds(instance.template(), &Vec::from_iter(instance.lengths().unwrap().iter().map(widen)))
}

fn with_bounds(template: &Template, bounds: &[Interval]) -> Instance {
    Instance::from(template.clone()).with_bounds(bounds).unwrap()
}

fn edges_of(instance: &Instance) -> Vec<([u32; 2], Interval)> {
    instance.template().edges().zip(instance.bounds().unwrap()).collect()
}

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
        Sampler::new(instance, &SolveOptions::default(), 0).unwrap().draw().unwrap();
    assert_eq!(error, furthest_miss(instance, &points));
    assert!(error <= tolerance, "{error}");
    points
}

fn backbone(n: usize) -> Instance {
    Recipe { points: true, ..Recipe::new(Family::Backbone, 3, n) }.instance(1).unwrap()
}

fn random_springs(k: usize, random: &mut Random) -> (Springs, Vec<f64>) {
    let n = 2 + random.below(20);
    let mut springs = Springs { k, free: 1 + random.below(n), all: Vec::new() };
    for (a, b) in (0..springs.free as u32).flat_map(|a| (a + 1..n as u32).map(move |b| (a, b))) {
        let lower = random.between(0.0, 2.0);
        let bounds = [lower, [lower, lower + 1.0, f64::INFINITY][random.below(3)]];
        let spring = Spring { ends: [a, b], bounds, weight: random.between(1.0, 3.0) };
        springs.all.extend((random.below(4) == 0).then_some(spring));
    }
    let coordinate = |at| if at % springs.stride() < k { random.between(-1.0, 1.0) } else { 0.0 };
    let points = (0..n * springs.stride()).map(coordinate).collect();
    (springs, points)
}

#[test]
fn the_strain_is_the_plain_sum_and_the_gradient_its_slope() {
    let mut random = Random::new(1, 0);
    for k in (1..=9).cycle().take(90) {
        let (springs, mut points) = random_springs(k, &mut random);
        let (stride, mut gradient) = (springs.stride(), points.clone());
        let plain = |points: &[f64]| {
            let stretches =
                springs.all.iter().map(|&Spring { ends, bounds: [lower, upper], weight }| {
                    let length = edge_length(points, stride, ends);
                    weight * (length - length.clamp(lower, upper)).powi(2)
                });
            stretches.sum::<f64>() / 2.0
        };
        let energy = springs.strain(&points, &mut gradient).energy;
        assert!((energy - plain(&points)).abs() < 1e-10);
        let at = random.below(springs.free) * stride + random.below(k);
        points[at] += 1e-7;
        assert!(((plain(&points) - energy) / 1e-7 - gradient[at]).abs() < 1e-3);
    }
}

#[test]
fn cold_dynamics_are_the_plain_leapfrog_in_one_more_dimension() {
    let (mut random, mut annealer, meter) =
        (Random::new(12, 0), Annealer::default(), Meter::new(0));
    for k in (1..=9).cycle().take(90) {
        let (springs, mut points) = random_springs(k, &mut random);
        let spares = Vec::from_iter((0..springs.free).map(|_| random.between(-1.0, 1.0)));
        let lifted = Springs { k: k + 1, free: springs.free, all: springs.all.clone() };
        let (stride, wide) = (springs.stride(), (k + 1).next_multiple_of(LANES));
        let mut plain = vec![0.0; points.len() / stride * wide];
        for (vertex, point) in plain.chunks_mut(wide).enumerate() {
            point[..k].copy_from_slice(&points[vertex * stride..][..k]);
            point[k] = spares.get(vertex).copied().unwrap_or(0.0);
        }
        let (mut velocities, mut gradient) = (vec![0.0; springs.free * wide], plain.clone());
        for _ in 0..MOVES {
            lifted.strain(&plain, &mut gradient);
            for (at, velocity) in velocities.iter_mut().enumerate() {
                let own = springs.all.iter().filter(|it| it.ends.contains(&((at / wide) as u32)));
                let mass = 1.0 + own.map(|spring| spring.weight).sum::<f64>();
                let flattening = if at % wide == k { 0.3 * plain[at] } else { 0.0 };
                *velocity *= 0.9;
                *velocity -= (gradient[at] + flattening) * TIME_STEP * TIME_STEP / mass;
                plain[at] += *velocity;
            }
        }

        annealer.start(k, &spares);
        annealer.load(&springs, &points, &meter);
        let climate = Climate { flattening: 0.3, temperature: 0.0, friction: 0.1 };
        annealer.run(climate, &meter, &mut random);
        annealer.store(&springs, &mut points);
        for (fast, plain) in points.chunks(stride).zip(plain.chunks(wide)) {
            assert!(squared_distance(&fast[..k], &plain[..k]) < 1e-3, "K = {k}");
        }
    }
}

#[test]
fn heat_leaves_far_less_strain_in_an_unfolded_chain() {
    let mut random = Random::new(13, 0);
    let edges = edges_of(&widened(&backbone(150), 0.6, 0.5, &mut random));
    let in_units = edges.iter().map(|&(ends, bounds)| (ends, bounds.map(|bound| bound / 3.5)));
    let (network, meter) = (SpringNetwork::new(3, 150, in_units.collect()), Meter::new(u64::MAX));
    let mut sketch = Sketch::new(&network, 1e-4, &meter);
    let mut relaxer = Relaxer::new(&sketch);
    sketch.adopt(&[0.0; 450]);
    let mut strain_after = |rounds| {
        unfold(&mut sketch, &mut relaxer, rounds, &mut random);
        relaxer.relax_all(&mut sketch, Aim::within(1e-4)).energy
    };
    let [hasty, slow] = [2, 200].map(|rounds| (0..3).map(|_| strain_after(rounds)).sum::<f64>());
    assert!(slow < hasty / 5.0, "{slow} {hasty}");
}

#[test]
fn the_factor_solves_the_normal_equations() {
    let (mut random, mut stiffness, meter) =
        (Random::new(2, 0), Stiffness::default(), Meter::new(0));
    for k in (1..=8).cycle().take(160) {
        let ((springs, points), damping) = (random_springs(k, &mut random), 0.01);
        let (stride, force) = (springs.stride(), &points[..springs.free * springs.stride()]);
        let mut step = force.to_vec();
        assert!(stiffness.arrange(&springs, &meter));
        stiffness.factor(&springs, &points, damping, &meter);
        stiffness.solve(&mut step, &meter);

        step.resize(points.len(), 0.0);
        let mut product: Vec<_> = step.iter().map(|x| damping * x).collect();
        for &Spring { ends, bounds: [lower, upper], weight } in &springs.all {
            let (length, [a, b]) =
                (edge_length(&points, stride, ends), ends.map(|end| end as usize * stride));
            let along = |i: usize| (points[a + i] - points[b + i]) / length;
            let stretch: f64 = (0..k).map(|i| along(i) * (step[a + i] - step[b + i])).sum();
            let tension =
                stretch * if lower < length && length < upper { SLACK_STIFFNESS } else { weight };
            for i in 0..k {
                product[a + i] += tension * along(i);
                product[b + i] -= tension * along(i);
            }
        }
        assert!(force.iter().zip(&product).all(|(a, b)| (a - b).abs() < 1e-9), "K = {k}");
    }
}

#[test]
fn either_start_succeeds_and_always_knows_its_faults() {
    let mut random = Random::new(3, 0);
    let instance = widened(&backbone(45), 0.5, 0.2, &mut random);
    let (network, meter) =
        (SpringNetwork::new(3, 45, edges_of(&instance)), Meter::new(100_000_000));
    for start in [Start::Growth, Start::Unfolding].repeat(3) {
        let mut seeker = Seeker::new(&network, start, 0.002, &meter);
        while !seeker.is_solved() {
            assert!(!meter.has_run_out());
            seeker.advance(&mut random);
            let (sketch, mut known) = (&seeker.sketch, seeker.sketch.faults().to_vec());
            let is_placed =
                |edge: u32| network.edges[edge as usize].0.iter().all(|&end| sketch.is_placed(end));
            let misses = (0..).zip(misses(&instance, sketch.points()));
            let faults = misses.filter(|&(edge, miss)| miss > 0.002 && is_placed(edge));
            known.sort_unstable();
            assert_eq!(known, Vec::from_iter(faults.map(|fault| fault.0)));
        }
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
        (SpringNetwork::new(3, 7, ends.map(|ends| (ends, [1.0; 2])).into()), Meter::new(0));
    let (mut sketch, mut bridge) = (Sketch::new(&network, 0.1, &meter), Subset::new(7));
    sketch.adopt(points.as_flattened());
    bridge.refill(4..7);
    // The fit starts from a random direction, and a rare one leaves it tilted.
    let lands = |&stream: &u64| {
        sketch.undo();
        flip_cluster(&mut sketch, &bridge, &mut Random::new(11, stream));
        squared_distance(sketch.point(5), &[4.0, 0.5, 2.0]) < 0.25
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
        Vec::from_iter((0..parts.len()).map(|part| parts.network(part, &edges).n))
    };
    assert_eq!(sizes(&[[2, 5]]), [2, 3, 3, 4]);
    assert_eq!(sizes(&[[1, 2]]), [2, 4, 4]);
    assert_eq!(sizes(&[[0, 1], [1, 2], [2, 3]]), [6]);
}

#[test]
fn contradictions_are_those_that_all_shortest_paths_show() {
    let (mut random, mut found, tolerance) = (Random::new(6, 0), 0, 0.01);
    for _ in 0..400 {
        let n = 4 + random.below(8);
        let exact = random_instance(2, n, &mut random);
        let mut edges = edges_of(&widened(&exact, 0.7, 0.1, &mut random));
        let stretched = random.below(edges.len());
        edges[stretched].1 = edges[stretched].1.map(|bound| bound * 1.3);
        let mut longest = vec![vec![f64::INFINITY; n]; n];
        for &([a, b], [_, upper]) in &edges {
            longest[a as usize][b as usize] = upper + tolerance;
            longest[b as usize][a as usize] = upper + tolerance;
        }
        for (via, a, b) in (0..n * n * n).map(|at| (at / n / n, at / n % n, at % n)) {
            longest[a][b] = longest[a][b].min(longest[a][via] + longest[via][b]);
        }
        let clashes = |&([a, b], [lower, _]): &([u32; 2], Interval)| {
            lower - tolerance > longest[a as usize][b as usize]
        };
        let contradiction = find_contradiction(
            &SpringNetwork::new(2, n, edges.clone()),
            tolerance,
            &Meter::new(u64::MAX),
        );
        assert_eq!(contradiction.is_some(), edges.iter().any(clashes));
        if let Some(contradiction) = contradiction {
            let path = contradiction.path.iter().map(|&edge| edges[edge as usize].1[1] + tolerance);
            assert!(path.sum::<f64>() < edges[contradiction.edge as usize].1[0] - tolerance);
            found += 1;
        }
    }
    assert!((50..350).contains(&found), "{found}");
}

#[test]
fn a_triangle_is_infeasible_only_beyond_the_tolerance() {
    let triangle = Template::new(2, &[[0, 1]], &[]).unwrap();
    let with_base = |base: f64| with_bounds(&triangle, &[[base, 3.0], [0.5, 1.0], [0.5, 1.0]]);
    assert_solves(&with_base(2.0055), 0.002);
    let error =
        Sampler::new(&with_base(2.0065), &SolveOptions::default(), 0).unwrap().draw().unwrap_err();
    assert_eq!(error.status(), Status::Infeasible);
    assert!(
        error
            .to_string()
            .starts_with("the edge 1-2 is at least 2.0065 long, but the path 1-3-2 is at most 2;"),
        "{error}"
    );
}

#[test]
fn a_walk_leads_to_other_points_within_the_bounds() {
    let mut random = Random::new(7, 0);
    let instance = widened(&backbone(30), 0.6, 0.4, &mut random);
    let (network, first) =
        (SpringNetwork::new(3, 30, edges_of(&instance)), assert_solves(&instance, 0.002));
    let other = wander(&network, &first, 0.002, &Meter::new(u64::MAX), &mut random);
    assert!(furthest_miss(&instance, &other) <= 0.002);
    assert!((edge_length(&first, 3, [0, 29]) - edge_length(&other, 3, [0, 29])).abs() > 0.01);
}

#[test]
fn a_search_can_be_cancelled() {
    let recipe =
        Recipe { points: true, pruning: Pruning::Edges(40), ..Recipe::new(Family::Chain, 3, 200) };
    let instance = widened(&recipe.instance(0).unwrap(), 0.1, 0.01, &mut Random::new(8, 0));
    let (cancel, mut sampler) =
        (Cancel::new(), Sampler::new(&instance, &SolveOptions::default(), 0).unwrap());
    cancel.cancel();
    assert_eq!(cancel.watch(|| sampler.draw()).unwrap_err().to_string(), "the work was cancelled");
}
