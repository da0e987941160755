use super::buildup::BuildUp;
use super::loops::close_loops;
use super::problem::Problem;
use super::refute::refutes;
use crate::geometry::frame::{Frame, add_scaled};
use crate::geometry::meter::Meter;
use crate::instance::{edge_length, squared_distance};
use crate::random::Random;
use crate::testing::{loose, random_instance};
use crate::{Cancel, Family, Instance, Pruning, Realizations, Recipe, Status, Template};

fn solved(instance: &Instance) -> crate::error::Result<Realizations<'_>> {
    crate::solve(instance, &Default::default())
}

fn scattered(template: Template, random: &mut Random) -> Instance {
    let points = (0..template.k * template.n).map(|_| random.between(-1.0, 1.0)).collect();
    Instance::from(template).with_points(points).unwrap()
}

/// The instance with each length changed, and no points.
fn altered(instance: &Instance, change: impl FnMut(f64) -> f64) -> Instance {
    let lengths = instance.lengths().unwrap().iter().copied().map(change).collect();
    Instance::from(instance.template.clone()).with_lengths(lengths).unwrap()
}

fn error_of(instance: &Instance, points: &[f64]) -> f64 {
    let edges = instance.template.edges().zip(instance.lengths().unwrap().into_owned());
    let error = |(edge, d): (_, f64)| (edge_length(points, instance.template.k, edge) - d).abs();
    edges.map(error).max_by(f64::total_cmp).unwrap_or(0.0)
}

/// Every realization that extends `placed`, by plain branch and prune.
fn branch_and_prune(template: &Template, lengths: &[f64], placed: &[f64]) -> Vec<Vec<f64>> {
    let (k, vertex) = (template.k, (placed.len() / template.k) as u32);
    if vertex as usize == template.n {
        return vec![placed.to_vec()];
    }
    let (mut frame, mut foot) = (Frame::default(), vec![0.0; k]);
    frame.span(placed, k, template.predecessors(vertex));
    let squared = frame.laterate(&lengths[template.first_edge_of(vertex)..][..k], &mut foot);
    let extended = |side: f64| {
        let mut points = [placed, &foot].concat();
        add_scaled(&mut points[placed.len()..], side * squared.sqrt(), frame.normal());
        let mut own = template.edges().zip(lengths).filter(|(edge, _)| edge[1] == vertex);
        let fits = own.all(|(edge, d)| (edge_length(&points, k, edge) - d).abs() < 1e-7);
        if fits { branch_and_prune(template, lengths, &points) } else { Vec::new() }
    };
    [1.0, -1.0].into_iter().flat_map(extended).collect()
}

/// Holds the listed realizations to branch and prune, and returns their number.
fn check_list(instance: &Instance, realizations: &Realizations) -> usize {
    let (listed, k) = (realizations.list(u64::MAX).unwrap(), instance.template.k);
    assert_eq!(listed[0].points, realizations.get(0).unwrap().points);
    let seed = &listed[0].points[..k * k];
    let mut plain = branch_and_prune(&instance.template, &instance.lengths().unwrap(), seed);
    for realization in &listed {
        let same = plain.iter().position(|it| squared_distance(it, &realization.points) < 1e-10);
        plain.swap_remove(same.unwrap_or_else(|| panic!("one too many: {instance:?}")));
    }
    assert!(plain.is_empty(), "{} are missing: {instance:?}", plain.len());
    listed.len()
}

#[test]
fn any_order_lists_what_branch_and_prune_finds() {
    let (mut random, mut beyond_reflections) = (Random::new(34, 0), 0);
    for _ in 0..600 {
        let k = 1 + random.below(4);
        let instance =
            altered(&scattered(loose(k, k + random.below(10), &mut random), &mut random), |d| d);
        let realizations = solved(&instance).unwrap();
        let count = check_list(&instance, &realizations);
        assert_eq!(realizations.remark(), None, "{instance:?}");
        assert!(realizations.known_log2_count().is_none_or(|log2| count == 1 << log2));
        beyond_reflections += usize::from(count > 1 << realizations.log2_count());
    }
    assert!(beyond_reflections >= 50, "only {beyond_reflections} needed the walk");
}

/// Inside `solve`, a later method would hide a side that was chosen wrongly.
#[test]
fn the_build_up_alone_finds_what_branch_and_prune_does() {
    let mut random = Random::new(40, 0);
    for _ in 0..400 {
        let k = 1 + random.below(4);
        let instance = random_instance(k, k + 1 + random.below(10), &mut random);
        let (template, lengths) = (&instance.template, &*instance.lengths().unwrap());
        let (problem, meter) =
            (Problem::new(template, lengths.into(), |_| 0.002), Meter::new(1_000_000));
        let mut build = BuildUp::exact(&problem, &meter);
        assert!(build.run().is_ok(), "{instance:?}");
        let plain = branch_and_prune(template, lengths, &build.points[..k * k]);
        assert!(plain.iter().any(|it| squared_distance(it, &build.points) < 1e-10), "{instance:?}");
    }
}

#[test]
fn draws_are_uniform_beyond_the_reflections() {
    let (mut random, mut tried) = (Random::new(35, 0), 0);
    while tried < 10 {
        let instance = scattered(loose(2, 7, &mut random), &mut random);
        let realizations = solved(&instance).unwrap();
        let all = realizations.list(u64::MAX).unwrap();
        if all.len() > 1 << realizations.log2_count() {
            let draws = realizations.samples(1, 100 * all.len() as u64).unwrap();
            for one in &all {
                let hits = draws.iter().filter(|draw| draw.branch_code == one.branch_code).count();
                assert!((55..=145).contains(&hits), "{hits}");
            }
            tried += 1;
        }
    }
}

#[test]
fn ties_are_reported_and_listed() {
    let (mut random, mut tied) = (Random::new(36, 0), 0);
    for round in 0..400 {
        let n = 3 + random.below(7);
        let template = match round % 2 {
            0 => random_instance(1, n, &mut random).template,
            _ => loose(1, n, &mut random),
        };
        let mut free = Vec::from_iter((0..n as u32).map(f64::from));
        let points = (0..n).map(|_| free.swap_remove(random.below(free.len()))).collect();
        let instance = Instance::from(template).with_points(points).unwrap();
        let realizations = solved(&instance).unwrap();
        let is_tied = check_list(&instance, &realizations) > 1 << realizations.log2_count();
        assert_eq!(realizations.known_log2_count().is_none(), is_tied, "{instance:?}");
        assert_eq!(realizations.remark().is_some_and(|text| text.contains("tie")), is_tied);
        tied += usize::from(is_tied);
    }
    assert!(tied >= 10, "only {tied} had ties");
}

#[test]
fn a_flat_mirror_is_reported_in_any_dimension() {
    for k in 2..6 {
        let mut random = Random::new(37, k as u64);
        let seed = [(); 2].map(|()| Vec::from_iter(0..k as u32));
        let mut instance = scattered(Template::new(k, &seed, &[]).unwrap(), &mut random);
        assert_eq!(solved(&instance).unwrap().known_log2_count(), Some(2));
        // The seed's last vertex moves to the centre of the others.
        for axis in 0..k {
            let sum: f64 = instance.points[axis..].iter().step_by(k).take(k - 1).sum();
            instance.points[(k - 1) * k + axis] = sum / (k - 1) as f64;
        }
        let realizations = solved(&instance).unwrap();
        assert_eq!(realizations.known_log2_count(), None);
        assert!(realizations.remark().unwrap().contains(&format!("vertex {} swings", k + 2)));
    }
}

#[test]
fn nothing_with_a_witness_is_refuted_and_most_wide_errors_are() {
    let (mut random, mut clashes) = (Random::new(38, 0), 0);
    for round in 0..120 {
        let (k, tolerance) = (1 + round % 3, [0.002, 0.05][random.below(2)]);
        let n = k + 2 + random.below(3);
        let pairs = Vec::from_iter((0..n as u32).flat_map(|b| (0..b).map(move |a| [a, b])));
        let template = Template::new(k, &vec![Vec::from_iter(0..k as u32); n - k], &pairs).unwrap();
        let mut instance = scattered(template, &mut random);
        if random.coin() {
            instance.points.iter_mut().for_each(|x| *x = (2.0 * *x).round());
        }
        let sides = [-0.9999 * tolerance, 0.9999 * tolerance];
        let Instance { template, mut lengths, .. } =
            altered(&instance, |d| (d + sides[random.below(2)]).abs());
        let wrong = random.below(lengths.len());
        let edge = template.edges().nth(wrong).unwrap();
        let is_refuted = |lengths: &[f64]| {
            refutes(&Problem::new(&template, lengths.into(), |_| tolerance), edge)
        };
        assert!(!is_refuted(&lengths), "{instance:?}");
        lengths[wrong] += 0.8;
        clashes += usize::from(is_refuted(&lengths));
    }
    assert!(clashes >= 80, "only {clashes} were refuted");
}

#[test]
fn the_verdict_does_not_depend_on_the_unit() {
    let protein =
        Recipe { points: true, ..Recipe::new(Family::Backbone, 3, 60) }.instance(0).unwrap();
    for unit in [1e-60, 1e-10, 1e2, 1e15, 1e60] {
        let rounded = altered(&protein, |d| (d * 1e4).round() / 1e4 * unit);
        assert!(solved(&rounded).unwrap().get(0).unwrap().max_error <= 0.002 * unit);
        let mut wrong = altered(&protein, |d| d * unit);
        wrong.lengths[30] += 0.5 * unit;
        assert_eq!(solved(&wrong).unwrap_err().status(), Status::Infeasible);
    }
}

#[test]
fn dense_rounded_lengths_need_no_search() {
    let mut random = Random::new(39, 0);
    let points = Vec::from_iter((0..3 * 400).map(|_| random.between(0.0, 12.0)));
    let pairs = (0..400).flat_map(|b| (0..b).map(move |a| [a, b]));
    let measured = pairs.map(|[a, b]| (a.into(), b.into(), edge_length(&points, 3, [a, b])));
    let near =
        measured.filter(|edge| edge.2 < 4.5).map(|(a, b, d)| (a, b, (d * 1e3).round() / 1e3));
    let instance = Instance::from_distances(3, &Vec::from_iter(near)).unwrap();
    let options = crate::SolveOptions { budget: 10_000_000, ..Default::default() };
    let first = crate::solve(&instance, &options).unwrap().get(0).unwrap();
    assert!(error_of(&instance, &first.points) <= 0.002);
}

fn chain(k: usize, n: usize, edges: &[[u32; 2]]) -> Instance {
    let recipe =
        Recipe { pruning: Pruning::Edges(0), points: true, ..Recipe::new(Family::Chain, k, n) };
    let mut instance = recipe.instance(0).unwrap();
    instance.template.pruning.extend(edges);
    instance.template.normalize_pruning();
    altered(&instance, |length| length)
}

#[test]
fn the_cheapest_edge_goes_first_wherever_it_lies() {
    // In their own order the first edge spans 77 hinges. From the last, each spans 10 or fewer.
    let instance = chain(3, 88, &Vec::from_iter((0..8).map(|i| [10 * i, 80 + i])));
    let options = crate::SolveOptions { budget: 1_000_000, ..Default::default() };
    let realizations = crate::solve(&instance, &options).unwrap();
    assert!(error_of(&instance, &realizations.get(0).unwrap().points) < 1e-9);
}

#[test]
fn loops_too_long_to_search_are_closed_within_the_tolerance() {
    for k in 1..4 {
        let instance = chain(k, 300, &[[0, 140], [100, 299]]);
        let realizations = solved(&instance).unwrap();
        assert!(
            realizations.remark().unwrap().contains("may be more")
                && realizations.known_log2_count().is_none()
        );
        assert!(error_of(&instance, &realizations.sample(0, 0).points) <= 0.002, "K = {k}");
    }
}

#[test]
fn a_loop_that_cannot_close_is_refuted_early() {
    let mut instance = chain(3, 200, &[[0, 199]]);
    *instance.lengths.last_mut().unwrap() = 1e4;
    let problem = Problem::new(&instance.template, (&instance.lengths).into(), |_| 0.002);
    let meter = Meter::new(2_000_000_000);
    let mut build = BuildUp::exact(&problem, &meter);
    assert!(build.run().is_err() && build.has_open_loops());
    let stop = close_loops(&problem, build, &meter).unwrap_err();
    assert!(refutes(&problem, stop.miss().unwrap().edge) && meter.spent() < 200_000_000);
}

#[test]
fn a_search_can_be_cancelled() {
    let (instance, cancel) = (chain(3, 42, &[[0, 41]]), Cancel::new());
    cancel.cancel();
    assert_eq!(
        cancel.watch(|| solved(&instance)).unwrap_err().to_string(),
        "the work was cancelled"
    );
}
