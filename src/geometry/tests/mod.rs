mod hands;
mod lists;
mod rates;

use std::collections::HashSet;

use super::frame::branch_code;
use super::springs::Interval;
use super::*;
use crate::instance::edge_length;
use crate::random::Random;
use crate::testing::{numbered, paper_example, random_instance, twin_pieces};
use crate::{Family, Instance, Pruning, Recipe, Status, Template, count};

fn paper_instance() -> Instance {
    let points = [0., 0., -2., 0., 0., 2., 1., 1., 2., 2., 2., 0., -1., 1.];
    Instance::from(paper_example()).with_points(points.to_vec()).unwrap()
}

fn backbone(n: usize, index: u64) -> Instance {
    Recipe { points: true, ..Recipe::new(Family::Backbone, 3, n) }.instance(index).unwrap()
}

/// The instance with each length changed, and no points.
fn altered(instance: &Instance, change: impl Fn(usize, f64) -> f64) -> Instance {
    let lengths = instance
        .lengths()
        .unwrap()
        .into_owned()
        .into_iter()
        .enumerate()
        .map(|(edge, d)| change(edge, d));
    Instance::from(instance.template.clone()).with_lengths(lengths.collect()).unwrap()
}

/// Turns the share `share` of the lengths into intervals, with the true length anywhere in them.
pub fn widened(instance: &Instance, share: f64, width: f64, random: &mut Random) -> Instance {
    let widen = |&length: &f64| {
        let width = if random.between(0.0, 1.0) < share { width } else { 0.0 };
        let lower = (length - random.between(0.0, width)).max(0.0);
        [lower, lower + width]
    };
    with_bounds(instance.template(), &Vec::from_iter(instance.lengths().unwrap().iter().map(widen)))
}

pub fn with_bounds(template: &Template, bounds: &[Interval]) -> Instance {
    Instance::from(template.clone()).with_bounds(bounds).unwrap()
}

pub fn edges_of(instance: &Instance) -> Vec<([u32; 2], Interval)> {
    instance.template().edges().zip(instance.bounds().unwrap()).collect()
}

/// Measures the first realization's error here, not by the solver's own word.
fn solved_error(instance: &Instance) -> crate::error::Result<f64> {
    let bare = altered(instance, |_, length| length);
    let points = solve(&bare, &SolveOptions::default())?.get(0).unwrap().points;
    let edges = instance.template.edges().zip(instance.lengths()?.into_owned());
    Ok(edges
        .map(|(edge, d)| (edge_length(&points, instance.template.k, edge) - d).abs())
        .fold(0.0, f64::max))
}

#[test]
fn exact_enumeration_agrees_with_the_sweep() {
    let mut random = Random::new(13, 0);
    for _ in 0..1500 {
        let k = [1, 2, 2, 3, 3, 4, 7][random.below(7)];
        let instance = random_instance(k, k + random.below(11), &mut random);
        let found = verify(&instance, &VerifyOptions { seed: random.word(), ..Default::default() })
            .unwrap();
        assert_eq!(
            (found.enumerated, found.outside_code),
            (1 << count(&instance.template).log2_count, None)
        );
    }
    assert_eq!(verify(&twin_pieces().into(), &VerifyOptions::default()).unwrap().enumerated, 4);
}

#[test]
fn the_papers_coordinates_give_its_eight_realizations() {
    let instance = paper_instance();
    let realizations = solve(&instance, &SolveOptions::default()).unwrap();
    // The paper's seed runs along -x, and ours along +x.
    let rounded = |index| {
        let points = realizations.get(index).unwrap().points;
        Vec::from_iter(
            points.chunks(2).skip(2).map(|p| (-p[0].round() as i32, p[1].round() as i32)),
        )
    };
    let expected = |sides: i32| {
        let [up, right, last] = [1, 2, 4].map(|bit| if sides & bit == 0 { 1 } else { -1 });
        vec![(0, 2 * up), (right, up), (2 * right, 2 * up), (2 * right, 0), (-1, last)]
    };
    assert_eq!(HashSet::<_>::from_iter((0..8).map(rounded)), (0..8).map(expected).collect());
    assert_eq!(realizations.get(8), None);
}

#[test]
fn all_realizations_are_valid_distinct_and_include_the_original() {
    let mut random = Random::new(14, 0);
    for _ in 0..600 {
        let k = [1, 2, 2, 3, 3, 4, 6][random.below(7)];
        let instance = random_instance(k, k + random.below(12), &mut random);
        let realizations = solve(&instance, &SolveOptions::default()).unwrap();
        assert_eq!(realizations.remark(), None, "{instance:?}");
        let mut codes = HashSet::new();
        for realization in (0..).map_while(|index| realizations.get(index)) {
            assert!(realization.max_error < 1e-7, "{instance:?}");
            assert_eq!(
                realization.branch_code,
                branch_code(&instance.template, &realization.points)
            );
            codes.insert(realization.branch_code);
        }
        assert_eq!(codes.len(), 1 << count(&instance.template).log2_count);
        assert!(codes.contains(&branch_code(&instance.template, &instance.points)));
    }
}

#[test]
fn large_instances_with_local_edges_solve_in_any_dimension() {
    for (family, k) in [
        (Family::Chain, 2),
        (Family::Chain, 16),
        (Family::Tree, 3),
        (Family::Clique, 3),
        (Family::Glued, 4),
    ] {
        let max_span = (family == Family::Chain).then_some(k + 5);
        let instance = Recipe { max_span, distances: true, ..Recipe::new(family, k, 2000) }
            .instance(0)
            .unwrap();
        assert!(solved_error(&instance).unwrap() < 1e-6, "{family}");
    }
}

#[test]
fn one_long_edge_is_met_in_the_middle_or_within_the_tolerance() {
    let spanned = |n: usize| {
        let mut instance =
            Recipe { pruning: Pruning::Edges(0), points: true, ..Recipe::new(Family::Chain, 3, n) }
                .instance(0)
                .unwrap();
        instance.template.pruning.push([0, n as u32 - 1]);
        instance
    };
    assert!(solved_error(&spanned(24)).unwrap() < 1e-10);
    assert!(solved_error(&spanned(90)).unwrap() <= 0.002);
    let tight = SolveOptions { budget: 1000, ..Default::default() };
    assert_eq!(solve(&spanned(24), &tight).unwrap_err().status(), Status::GaveUp);
}

#[test]
fn a_loop_too_long_for_the_given_order_is_closed_from_another_seed() {
    // The edge 0-70 spans 68 open hinges. The last vertex, a hub, fixes them one by one.
    let (sets, mut random) = (Vec::from_iter((0..78).map(|v| [v, v + 1])), Random::new(23, 0));
    let edges = Vec::from_iter((0..77).map(|v| [v, 79]).chain([[0, 70]]));
    let points = (0..160).map(|_| random.between(-1.0, 1.0)).collect();
    let instance = Instance::from(crate::Template::new(2, &sets, &edges).unwrap())
        .with_points(points)
        .unwrap();
    assert!(solved_error(&instance).unwrap() < 1e-9);
    let first = solve(&instance, &SolveOptions::default()).unwrap().get(0).unwrap().points;
    assert!(first[2] > 0.0 && [first[0], first[1], first[3]].iter().all(|x| x.abs() < 1e-12));
}

#[test]
fn flat_steps_and_nearly_coincident_atoms_are_stable() {
    let mut points: Vec<[f64; 3]> = backbone(1500, 0).points.as_chunks().0.to_vec();
    for alpha in (4..1500).step_by(3) {
        // Project each CA on the plane of the three atoms before it, then lift it by a hair.
        let mut frame = frame::Frame::default();
        frame.span(
            points.as_flattened(),
            3,
            &[alpha as u32 - 3, alpha as u32 - 2, alpha as u32 - 1],
        );
        let lift = [0.0, 5e-8, 1e-6, 1e-4][alpha % 4]
            - frame::height(&points[alpha], frame.origin(), frame.normal());
        frame::add_scaled(&mut points[alpha], lift, frame.normal());
    }
    for at in [900, 300] {
        points.insert(at, std::array::from_fn(|i| points[at][i] + [0.001, 0.0, 0.0][i]));
    }
    let mut instance = Instance::empty();
    crate::instance::backbone::CellList::default()
        .build_chain(&points, 6.0, &mut instance.template)
        .unwrap();
    assert!(solved_error(&instance.with_points(points.concat()).unwrap()).unwrap() < 1e-6);
}

#[test]
fn rounded_lengths_solve_at_the_default_tolerance() {
    for (index, decimals) in [3, 3, 4, 4, 6, 8].into_iter().enumerate() {
        let unit = 10f64.powi(decimals);
        let instance = altered(&backbone(150, index as u64), |_, d| (d * unit).round() / unit);
        assert!(solved_error(&instance).unwrap() <= 0.002, "{decimals} decimals");
    }
}

#[test]
fn rounded_lengths_are_never_called_infeasible() {
    let (mut random, mut solved) = (Random::new(15, 0), 0);
    for _ in 0..400 {
        let k = 1 + random.below(4);
        let instance = altered(&random_instance(k, k + random.below(16), &mut random), |_, d| {
            (d * 1e3).round() / 1e3
        });
        match solved_error(&instance) {
            Ok(error) => solved += usize::from(error <= 0.002),
            Err(error) => assert_eq!(error.status(), Status::GaveUp, "{error}: {instance:?}"),
        }
    }
    assert!(solved >= 380, "only {solved} were solved");
}

#[test]
fn lengths_with_a_witness_are_never_called_infeasible() {
    let (mut random, mut solved) = (Random::new(24, 0), 0);
    for round in 0..1500 {
        let k = 2 + random.below(2);
        let mut instance = random_instance(k, k + 3 + random.below(11), &mut random);
        let (wrong, by) =
            (random.below(instance.template.edge_count()), random.between(-0.0015, 0.0015));
        // Either points of a small grid, which fall in lines and planes, or one length slightly off.
        let on_grid = round % 2 == 0;
        instance
            .points
            .iter_mut()
            .for_each(|x| *x = if on_grid { (2.0 * *x).round() } else { 3.0 * *x });
        match solved_error(&altered(&instance, |edge, d| {
            if edge == wrong && !on_grid { (d + by).abs() } else { d }
        })) {
            Ok(error) => solved += usize::from(error <= 0.002),
            Err(error) => assert_eq!(error.status(), Status::GaveUp, "{error}: {instance:?}"),
        }
    }
    assert!(solved >= 1400, "only {solved} were solved");
}

#[test]
fn a_flat_triangle_that_just_fails_to_close_is_solved() {
    let instance =
        Instance::from_distances(2, &[(1, 2, 2.5602), (1, 3, 3.8386), (2, 3, 1.2744)]).unwrap();
    assert!(solved_error(&instance).unwrap() <= 0.002);
}

#[test]
fn a_degenerate_seed_that_cannot_close_is_infeasible() {
    let instance = Instance::from_distances(3, &[(1, 2, 0.0), (1, 3, 2.0), (2, 3, 1.0)]).unwrap();
    assert_eq!(solved_error(&instance).unwrap_err().status(), Status::Infeasible);
}

#[test]
fn a_wrong_length_is_infeasible_and_named() {
    let protein = backbone(300, 1);
    let edges: Vec<_> = protein.template.edges().collect();
    let wrong = edges.len() - 40;
    let error =
        solved_error(&altered(&protein, |edge, d| d + f64::from(edge == wrong) * 0.5)).unwrap_err();
    assert_eq!(error.status(), Status::Infeasible);
    assert!(
        error.to_string().contains(&format!("edge {} ", protein.edge_name(edges[wrong]))),
        "{error}"
    );

    for (wrong, length) in [(0, 9.0), (4, 0.1), (11, 1.0), (12, 50.0)] {
        for unit in [1e3, 1e15] {
            let instance = altered(&paper_instance(), |edge, d| {
                if edge == wrong { length } else { (d * unit).round() / unit }
            });
            assert_eq!(
                solved_error(&instance).unwrap_err().status(),
                Status::Infeasible,
                "edge {wrong}"
            );
        }
    }
}

#[test]
fn samples_are_uniform_even_among_very_many() {
    let recipe =
        Recipe { pruning: Pruning::Edges(0), points: true, ..Recipe::new(Family::Chain, 3, 1003) };
    let instance = recipe.instance(0).unwrap();
    let realizations = solve(&instance, &SolveOptions::default()).unwrap();
    let mut ones = vec![0; realizations.log2_count()];
    for sample in (0..200).map(|draw| realizations.sample(7, draw)) {
        assert!(sample.max_error < 1e-8);
        ones.iter_mut().zip(sample.branch_code).for_each(|(count, bit)| *count += usize::from(bit));
    }
    assert_eq!(ones.len(), 1000);
    assert!(ones.iter().all(|count| (65..=135).contains(count)));
}

#[test]
fn a_reflection_is_small_when_its_piece_lies_near_its_mirror() {
    let points = vec![0., 0., 1., 0., 0., 1., 2., 0.01];
    let instance = Instance::from(numbered(&[[1, 2], [1, 2]], &[])).with_points(points).unwrap();
    let realizations = solve(&instance, &SolveOptions::default()).unwrap();
    assert_eq!(
        [0.01, 0.03, 2.1].map(|distance| realizations.small_reflections(distance)),
        [0, 1, 2]
    );
}

#[test]
fn own_distances_expose_a_code_outside_the_coset() {
    let options = VerifyOptions { own_distances: true, ..Default::default() };
    let template = numbered(&[[1, 2], [2, 3], [3, 4]], &[[1, 5]]);
    let with_fourth = |x, y| {
        Instance::from(template.clone())
            .with_points(vec![0., 0., 1., 0., 1., 1., x, y, 0.5, 3.])
            .unwrap()
    };
    assert!(verify(&with_fourth(2.3, 1.9), &options).unwrap().agrees());
    // With vertex 1 on the line 3-4, the edge 1-5 cannot tell the sides of vertex 5 apart.
    let special = verify(&with_fourth(2.0, 2.0), &options).unwrap();
    let own = branch_code(&template, &with_fourth(2.0, 2.0).points);
    let code = special.outside_code.unwrap();
    assert!(special.enumerated == 4 && (code[0] == own[0]) == (code[1] == own[1]));
    assert_eq!(
        verify(&backbone(60, 0), &VerifyOptions { budget: 10, ..options }).unwrap_err().status(),
        Status::GaveUp
    );
}
