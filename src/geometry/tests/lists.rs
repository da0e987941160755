//! Every realization of special and of rounded lengths, beside a plain enumerator.

use std::collections::HashSet;
use std::ops::ControlFlow::Continue;

use crate::geometry::frame::add_scaled;
use crate::instance::{cross, dot, edge_length, point, squared_distance};
use crate::random::Random;
use crate::testing::{loose, random_instance};
use crate::{
    Instance, Ordered, RealizeOptions, Realized, Solutions, Status, Template, VerifyOptions,
};

/// Below this, a length or a height in a lattice is zero.
const NOTHING: f64 = 1e-5;

fn off_axes(mut vector: Vec<f64>, axes: &[Vec<f64>]) -> Vec<f64> {
    for axis in axes {
        let along = dot(&vector, axis);
        add_scaled(&mut vector, -along, axis);
    }
    vector
}

fn unit(vector: &[f64]) -> Vec<f64> {
    vector.iter().map(|x| x / dot(vector, vector).sqrt()).collect()
}

/// Where spheres meet, and the dimension of the placed points after that, which is now `rank`. `None`
/// if they leave a circle, unless that only turns everything placed.
fn places(spheres: &[(&[f64], f64)], rank: usize) -> Option<(Vec<Vec<f64>>, usize)> {
    let &(origin, first) = spheres.first()?;
    let k = origin.len();
    let (mut axes, mut foot) = (Vec::new(), vec![0.0; k]);
    for &(centre, radius) in spheres {
        let way = Vec::from_iter(centre.iter().zip(origin).map(|(x, o)| x - o));
        let rest = off_axes(way.clone(), &axes);
        if dot(&rest, &rest).sqrt() > NOTHING {
            let along =
                (dot(&way, &way) + first * first - radius * radius) / 2.0 - dot(&foot, &way);
            add_scaled(&mut foot, along / dot(&unit(&rest), &way), &unit(&rest));
            axes.push(unit(&rest));
        }
    }
    let height = (first * first - dot(&foot, &foot)).max(0.0).sqrt();
    add_scaled(&mut foot, 1.0, origin);
    let fits = |at: &Vec<f64>| {
        spheres.iter().all(|&(it, r)| (squared_distance(at, it).sqrt() - r).abs() < 1e-7)
    };
    if axes.len() == k || height < NOTHING {
        return Some((Vec::from_iter(Some(foot).filter(fits)), rank));
    }
    let directions = (0..k).map(|i| off_axes((0..k).map(|j| f64::from(i == j)).collect(), &axes));
    let normal = unit(&directions.max_by(|a, b| dot(a, a).total_cmp(&dot(b, b)))?);
    let sides = if axes.len() == k - 1 { &[height, -height][..] } else { &[height] };
    let lifted =
        sides.iter().map(|side| foot.iter().zip(&normal).map(|(x, up)| x + side * up).collect());
    (axes.len() >= rank.min(k - 1))
        .then(|| (lifted.filter(fits).collect(), rank.max(axes.len() + 1)))
}

/// The realizations, by placing next any vertex that has at most two places. `None` if at some point none has.
fn count_plainly(instance: &Instance) -> Option<usize> {
    fn extend(
        edges: &[([u32; 2], f64)],
        placed: &[Option<Vec<f64>>],
        rank: usize,
    ) -> Option<usize> {
        let spheres = |vertex: usize| {
            let other =
                |[a, b]: [u32; 2]| [[a, b], [b, a]].into_iter().find(|it| it[0] as usize == vertex);
            let sphere =
                |&(edge, length)| Some((placed[other(edge)?[1] as usize].as_deref()?, length));
            Vec::from_iter(edges.iter().filter_map(sphere))
        };
        let mut waiting = (0..placed.len()).filter(|&vertex| placed[vertex].is_none()).peekable();
        if waiting.peek().is_none() {
            return Some(1);
        }
        let (vertex, (found, rank)) =
            waiting.find_map(|it| Some((it, places(&spheres(it), rank)?)))?;
        let with = |place| {
            let mut placed = placed.to_vec();
            placed[vertex] = Some(place);
            extend(edges, &placed, rank)
        };
        found.into_iter().map(with).sum()
    }
    let template = &instance.template;
    let mut placed = vec![None; template.n];
    placed[0] = Some(vec![0.0; template.k]);
    extend(&Vec::from_iter(template.edges().zip(instance.lengths.iter().copied())), &placed, 0)
}

/// The lengths between the points, to so many decimals, and no points.
fn measured(template: &Template, points: &[f64], decimals: Option<i32>) -> Instance {
    let round = |length: f64| {
        decimals.map_or(length, |it| (length * 10f64.powi(it)).round() / 10f64.powi(it))
    };
    let lengths = template.edges().map(|edge| round(edge_length(points, template.k, edge)));
    Instance::from(template.clone()).with_lengths(lengths.collect()).unwrap()
}

fn realized(instance: &Instance, solutions: Solutions, budget: u64) -> (Vec<Vec<f64>>, Realized) {
    let (mut options, mut all) = (RealizeOptions { solutions, ..Default::default() }, Vec::new());
    options.solving.budget = budget;
    let keep = |points: &[f64], _| {
        all.push(points.to_vec());
        Continue(())
    };
    let realized = crate::realize(&Ordered(instance.clone()), &options, keep);
    (all, realized.unwrap_or_else(|error| panic!("{error}: {instance:?}")))
}

fn all_of(instance: &Instance) -> (Vec<Vec<f64>>, Realized) {
    realized(instance, Solutions::All, 100_000_000)
}

/// The same for two realizations in up to three dimensions only if a proper motion takes one to the other.
fn congruence_class(points: &[f64], k: usize, resolution: f64) -> Vec<i64> {
    let way = |at: &[f64]| std::array::from_fn(|i| if i < k { at[i] - points[i] } else { 0.0 });
    let ways = Vec::from_iter(points.chunks(k).map(way));
    let mut invariants = Vec::new();
    for (&a, &b) in ways.iter().flat_map(|a| ways.iter().map(move |b| (a, b))) {
        invariants.push(dot(&a, &b));
        match k {
            1 => invariants.push(a[0]),
            2 => invariants.push(cross(a, b)[2]),
            _ => invariants.extend(ways.iter().map(|c| dot(&cross(a, b), c))),
        }
    }
    // The offset keeps the values that a lattice gives away from where the rounding turns.
    invariants.iter().map(|x| (x / resolution + 0.123).round() as i64).collect()
}

fn lattice(round: usize, random: &mut Random) -> Instance {
    let k = [1, 2, 2, 3, 3, 3][random.below(6)];
    let n = k + 2 + random.below(6);
    let template = if round.is_multiple_of(2) {
        random_instance(k, n, random).template
    } else {
        loose(k, n, random)
    };
    let side = [9, 4, 3][k - 1];
    let mut cells = Vec::from_iter(0..usize::pow(side, k as u32));
    let chosen = (0..n).map(|_| cells.swap_remove(random.below(cells.len())));
    let points = chosen
        .flat_map(|cell| (0..k).map(move |axis| (cell / side.pow(axis as u32) % side) as f64));
    measured(&template, &Vec::from_iter(points), None)
}

#[test]
fn lattices_list_each_shape_once_or_say_that_they_may_not() {
    let (mut random, mut special, mut warned) = (Random::new(41, 0), 0, 0);
    for round in 0..1500 {
        let instance = lattice(round, &mut random);
        let (all, Realized { log2_count, remark, max_error, .. }) = all_of(&instance);
        let remark = remark.unwrap_or_default();
        let Some(expected) = count_plainly(&instance) else {
            assert!(log2_count.is_none() || remark.is_empty(), "{instance:?}");
            continue;
        };
        assert!(!remark.contains("infinitely"), "{instance:?}");
        if remark.contains("may be more") {
            assert_eq!(log2_count, None);
            warned += 1;
            continue;
        }
        let classes = all.iter().map(|points| congruence_class(points, instance.template.k, 1e-3));
        assert_eq!(
            [all.len(), HashSet::<_>::from_iter(classes).len()],
            [expected; 2],
            "{instance:?}"
        );
        assert!(
            max_error < 1e-9 && log2_count.is_none_or(|log2| expected == 1 << log2),
            "{instance:?}"
        );
        // The short look behind one solution must come to the same count.
        assert_eq!(realized(&instance, Solutions::First(1), 100_000_000).1.log2_count, log2_count);
        special += usize::from(remark.contains("special"));

        let options = VerifyOptions { own_distances: true, ..Default::default() };
        match crate::verify_bounds(&Ordered(instance.clone()), &options) {
            Ok(verified) => assert_eq!(verified.real, expected as u64, "{instance:?}"),
            Err(error) => panic!("{error}: {instance:?}"),
        }
    }
    assert!(special >= 200 && warned <= 5, "{special} were special, and {warned} in doubt");
}

#[test]
fn infinitely_many_is_said_only_of_lengths_that_have_a_motion() {
    let (mut random, mut infinite) = (Random::new(42, 0), 0);
    for round in 0..1500 {
        let instance = lattice(round, &mut random);
        let (all, Realized { remark, .. }) = all_of(&instance);
        if remark.is_some_and(|it| it.contains("infinitely")) {
            let (k, points) = (instance.template.k, &all[all.len() - 1]);
            assert!(has_hinge(&instance.template, points), "K = {k}: {instance:?}");
            infinite += 1;
        }
    }
    assert!(infinite >= 10, "only {infinite} were infinite");
}

/// Whether the vertices on some line in space separate two sets of vertices that are off it.
fn has_hinge(template: &Template, points: &[f64]) -> bool {
    let (k, n) = (template.k, template.n as u32);
    let is_hinge = |[a, b]: [u32; 2]| {
        let way = |to: u32| {
            Vec::from_iter(point(points, k, to).iter().zip(point(points, k, a)).map(|(x, o)| x - o))
        };
        let axes = Vec::from_iter((k == 3 && a != b).then(|| unit(&way(b))));
        let off = Vec::from_iter(
            (0..n).filter(|&it| off_axes(way(it), &axes).iter().any(|x| x.abs() > NOTHING)),
        );
        let mut reached = HashSet::<u32>::from_iter(off.first().copied());
        for edge in template.edges().cycle().take(template.n * template.edge_count()) {
            if edge.iter().all(|end| off.contains(end))
                && edge.iter().any(|end| reached.contains(end))
            {
                reached.extend(edge);
            }
        }
        reached.len() < off.len()
    };
    (0..n).any(|b| (0..=b).any(|a| is_hinge([a, b])))
}

/// A carbon chain with ideal bonds and staggered torsions, and a few more distances along it.
fn alkane(random: &mut Random) -> (Template, Vec<f64>) {
    let n = 6 + random.below(5);
    let bonds = [[1.0, 1.0, 1.0], [1.0, -1.0, -1.0], [-1.0, 1.0, -1.0], [-1.0, -1.0, 1.0]];
    let (mut points, mut bond) = (vec![[0.0; 3]], 0);
    while points.len() < n {
        let step = 1.526 / 3f64.sqrt() * if points.len() % 2 == 0 { 1.0 } else { -1.0 };
        bond = (bond + 1 + random.below(3)) % 4;
        points.push(std::array::from_fn(|axis| {
            points[points.len() - 1][axis] + step * bonds[bond][axis]
        }));
    }
    let pair = |_| {
        let span = 4 + random.below(n - 4);
        let lower = random.below(n - span);
        [lower as u32, (lower + span) as u32]
    };
    let pruning = Vec::from_iter((0..2).map(pair));
    let sets = Vec::from_iter((0..n as u32 - 3).map(|first| [first, first + 1, first + 2]));
    (Template::new(3, &sets, &pruning).unwrap(), points.concat())
}

#[test]
fn tied_chains_keep_their_shapes_when_the_lengths_are_rounded() {
    let (mut random, mut tied) = (Random::new(43, 0), 0);
    for _ in 0..300 {
        let (template, points) = alkane(&mut random);
        if template.edges().any(|edge| edge_length(&points, 3, edge) < NOTHING) {
            continue;
        }
        let expected = count_plainly(&measured(&template, &points, None)).unwrap();
        tied += usize::from(expected > 1 << crate::count(&template).log2_count);
        for decimals in [3, 4, 6, 9] {
            let rounded = measured(&template, &points, Some(decimals));
            let (all, Realized { log2_count, max_error, .. }) = all_of(&rounded);
            assert_eq!(all.len(), expected, "{rounded:?}");
            assert!(log2_count.is_none_or(|log2| expected == 1 << log2));
            assert!(max_error <= 1.5 / 10f64.powi(decimals), "{rounded:?}");
            let options =
                VerifyOptions { own_distances: true, tolerance: 1e-12, ..Default::default() };
            let verified = crate::verify(&rounded, &options).unwrap().enumerated as usize;
            assert_eq!(verified, expected, "{rounded:?}");
        }
    }
    assert!(tied >= 40, "only {tied} had ties");
}

#[test]
fn a_shape_within_the_tolerance_is_no_rival_of_one_that_fits_the_digits() {
    let (mut random, mut counted) = (Random::new(44, 0), 0);
    for _ in 0..500 {
        let k = 2 + random.below(2);
        let exact = random_instance(k, k + 4 + random.below(9), &mut random);
        let rounded = measured(&exact.template, &exact.points, Some(6));
        let (all, Realized { log2_count, max_error, remark, .. }) = all_of(&rounded);
        let pairs =
            Vec::from_iter((0..exact.template.n as u32).flat_map(|b| (0..b).map(move |a| [a, b])));
        let is_true_shape = |points: &Vec<f64>| {
            pairs.iter().all(|&it| {
                (edge_length(points, k, it) - edge_length(&exact.points, k, it)).abs() < 0.05
            })
        };
        let has_warned = remark.is_some_and(|it| it.contains("may be more"));
        assert!(has_warned || max_error <= 1.5e-6 && all.iter().any(is_true_shape), "{rounded:?}");
        counted += usize::from(log2_count.is_some());
    }
    assert!(counted >= 460, "only {counted} had a count");
}

#[test]
fn a_search_that_cannot_finish_gives_no_count_and_says_so() {
    let sets = Vec::from_iter((0..99).map(|vertex| [vertex]));
    let ring = Instance::from(Template::new(1, &sets, &[[0, 99]]).unwrap())
        .with_lengths(vec![1.0; 100])
        .unwrap();
    for solutions in
        [Solutions::First(1), Solutions::First(9), Solutions::All, Solutions::Sample(3)]
    {
        let (all, Realized { log2_count, remark, .. }) = realized(&ring, solutions, 10_000_000);
        assert_eq!(log2_count, None);
        assert_eq!(
            remark.unwrap().contains("may be more"),
            !matches!(solutions, Solutions::First(_))
        );
        assert!(solutions != Solutions::First(9) || all.len() == 9);
    }
    let realizations =
        crate::solve(&ring, &crate::SolveOptions { budget: 10_000_000, ..Default::default() })
            .unwrap();
    assert_eq!(realizations.list(u64::MAX).unwrap_err().status(), Status::GaveUp);
}

#[test]
fn draws_are_uniform_over_orbits_of_different_sizes() {
    let (mut random, mut tried) = (Random::new(45, 0), 0);
    for round in 0..3000 {
        let instance = lattice(round, &mut random);
        let realizations = crate::solve(&instance, &Default::default()).unwrap();
        let shapes = &realizations.survey.shapes;
        if tried < 3
            && shapes.iter().any(|it| it.flat.len() != shapes[0].flat.len())
            && let Ok(all) = realizations.list(u64::MAX)
        {
            let draws = realizations.samples(1, 200 * all.len() as u64).unwrap();
            for one in &all {
                let hits = draws.iter().filter(|draw| draw.points == one.points).count();
                assert!((140..=260).contains(&hits), "{hits}");
            }
            tried += 1;
        }
    }
    assert_eq!(tried, 3);
}
