//! The hand of the residues, and the input's own points.

use std::ops::ControlFlow::Continue;

use super::backbone;
use crate::geometry::frame::heights;
use crate::instance::{cross, dot, edge_length, squared_distance};
use crate::random::Random;
use crate::testing::{loose, random_instance};
use crate::{
    Graph, Hands, Instance, Intervals, OrderOptions, Ordered, Orders, RealizeOptions, Realized,
    Solutions, Status,
};

fn way(from: [f64; 3], to: [f64; 3]) -> [f64; 3] {
    std::array::from_fn(|axis| to[axis] - from[axis])
}

/// N, CA, C and a fourth atom for each residue, on the side that an L residue's HA has unless `is_other_side`.
fn residues(count: usize, index: u64, is_other_side: impl Fn(usize) -> bool) -> Vec<[f64; 3]> {
    let chain = backbone(3 * count, index).points;
    let residue = |(number, &[n, alpha, c]): (usize, &[[f64; 3]; 3])| {
        let (to_n, to_c) = (way(alpha, n), way(alpha, c));
        let lift = if is_other_side(number) { 0.43 } else { -0.43 };
        let up = cross(to_n, to_c);
        [n, alpha, c, std::array::from_fn(|i| alpha[i] - 0.37 * (to_n[i] + to_c[i]) + lift * up[i])]
    };
    chain.as_chunks::<3>().0.as_chunks().0.iter().enumerate().flat_map(residue).collect()
}

/// The pairs within a residue or a peptide plane are exact. Others within `cutoff`, and those across
/// φ and ψ, are intervals of this width.
fn peptide(points: &[[f64; 3]], fourth: &str, cutoff: f64, width: f64) -> Ordered {
    let (mut edges, mut bounds) = (Vec::new(), Vec::new());
    for (a, b) in (0..points.len()).flat_map(|b| (0..b).map(move |a| (a, b))) {
        let (length, kind) =
            (squared_distance(&points[a], &points[b]).sqrt(), (b / 4 - a / 4, a % 4, b % 4));
        let play = match kind {
            (0, ..) | (1, 1 | 2, 0 | 1) => 0.0,
            (1, 0, 0) | (1, 2, 2) => width / 2.0,
            _ if length < cutoff => width / 2.0,
            _ => continue,
        };
        edges.push([a as u32, b as u32]);
        bounds.push([length - play, length + play]);
    }
    let mut options = OrderOptions::new(3);
    (options.intervals, options.orders) = (Intervals::Keep, Orders::Any);
    let graph = Graph::new(&edges).with_bounds(&bounds).unwrap();
    graph.with_atoms(&["N", "CA", "C", fourth]).unwrap().order(&options).unwrap()
}

/// The points in the order of their labels.
fn realized(
    ordered: &Ordered,
    change: impl FnOnce(&mut RealizeOptions),
) -> (Vec<Vec<f64>>, Realized) {
    let (mut options, mut all) = (RealizeOptions::default(), Vec::new());
    change(&mut options);
    let realized = crate::realize(ordered, &options, |points, _| {
        let by_label = ordered.0.vertices_by_label().into_iter();
        all.push(
            by_label
                .flat_map(|it| crate::instance::point(points, ordered.k(), it))
                .copied()
                .collect(),
        );
        Continue(())
    });
    (all, realized.unwrap())
}

/// For each residue, whether det[N − CA, C − CA, X − CA] is negative.
fn signs(points: &[f64]) -> Vec<bool> {
    let is_negative = |&[n, alpha, c, x]: &[[f64; 3]; 4]| {
        dot(&cross(way(alpha, n), way(alpha, c)), &way(alpha, x)) < 0.0
    };
    points.as_chunks::<3>().0.as_chunks().0.iter().map(is_negative).collect()
}

#[test]
fn exact_lengths_put_an_l_realization_first_and_keep_both_hands() {
    let mut changed = 0;
    for (index, cutoff) in (0..12).zip([0.0, 3.2, 5.0].repeat(4)) {
        for fourth in ["HA", "CB"] {
            let ordered = peptide(&residues(4, index, |_| index % 2 == 0), fourth, cutoff, 0.0);
            let (all, realized_l) = realized(&ordered, |it| it.solutions = Solutions::All);
            assert_eq!(signs(&all[0]), [fourth == "HA"; 4]);
            let (free, realized_free) = realized(&ordered, |it| {
                it.solutions = Solutions::All;
                it.solving.hands = Hands::Free;
            });
            assert_eq!((all.len(), realized_l.log2_count), (free.len(), realized_free.log2_count));
            assert!(all.iter().any(|points| signs(points) == [fourth != "HA"; 4]));
            changed += usize::from(signs(&free[0]) != signs(&all[0]));
        }
    }
    assert!(changed >= 12, "{changed}");
}

#[test]
fn intervals_give_only_l_realizations() {
    for index in 0..4 {
        let ordered =
            peptide(&residues(14, index, |_| false), "HA", [0.0, 4.5][index as usize % 2], 0.8);
        let (all, Realized { remark, max_error, .. }) =
            realized(&ordered, |it| it.solutions = Solutions::First(3));
        assert!(all.len() == 3 && all.iter().all(|points| signs(points) == [true; 14]));
        assert!(remark.is_none() && max_error <= 0.002);
        let (free, _) = realized(&ordered, |it| {
            it.solutions = Solutions::First(6);
            it.solving.hands = Hands::Free;
        });
        assert!(free.iter().any(|points| signs(points) != [true; 14]));
    }
}

#[test]
fn residues_that_the_lengths_make_d_are_counted() {
    for width in [0.0, 0.1] {
        let mut ordered = peptide(&residues(5, 0, |number| number != 2), "HA", 99.0, width);
        let (all, Realized { remark, .. }) =
            realized(&ordered, |it| it.solving.budget = 100_000_000);
        assert_eq!(signs(&all[0]), [true, true, false, true, true]);
        assert!(remark.unwrap().contains("1 of the 5 residues"));
        for name in ["DAL", "GLY"] {
            let own = ordered.0.atoms.iter_mut().filter(|atom| atom.residue_number() == "3");
            own.for_each(|atom| atom.parts[1] = name.into());
            assert_eq!(realized(&ordered, |_| ()).1.remark, None);
        }
    }
}

#[test]
fn a_list_with_no_residue_numbers_is_read_by_its_bonds() {
    let mut ordered = peptide(&residues(6, 1, |_| true), "HA", 5.0, 0.0);
    ordered.0.atoms.iter_mut().for_each(|atom| atom.parts[2] = "".into());
    let (all, Realized { remark, .. }) = realized(&ordered, |_| ());
    assert_eq!((signs(&all[0]), remark), (vec![true; 6], None));
}

#[test]
fn the_first_realization_has_the_shape_and_hand_of_the_points() {
    let mut random = Random::new(46, 0);
    for round in 0..600 {
        let k = 1 + random.below(4);
        let n = k + 1 + random.below(9);
        let mut instance = random_instance(k, n, &mut random);
        if round % 2 == 0 {
            instance =
                Instance::from(loose(k, n, &mut random)).with_points(instance.points).unwrap();
        }
        if round % 3 == 0 {
            instance.points.iter_mut().for_each(|x| *x = (4.0 * *x).round());
        }
        let first = crate::solve(&instance, &Default::default()).unwrap().get(0).unwrap().points;
        for pair in (0..n as u32).flat_map(|b| (0..b).map(move |a| [a, b])) {
            let [own, found] =
                [&instance.points, &first].map(|points| edge_length(points, k, pair));
            assert!((own - found).abs() < 1e-5, "{instance:?}");
        }
        let [own, found] =
            [&instance.points, &first].map(|points| heights(&instance.template, points));
        assert!(round % 3 == 0 || own.zip(found).all(|(a, b)| a * b > 0.0), "{instance:?}");
        assert!(first[..k].iter().all(|&x| x == 0.0));
    }
}

#[test]
fn from_points_starts_where_they_lie_and_leaves_the_seed_there() {
    let mut random = Random::new(47, 0);
    for round in 0..90 {
        let points = Vec::from_iter((0..21).map(|_| random.between(7.0, 9.0)));
        let template = if round % 2 == 0 {
            loose(3, 7, &mut random)
        } else {
            random_instance(3, 7, &mut random).template
        };
        let mut instance = Instance::from(template).with_points(points.clone()).unwrap();
        let count = crate::solve(&instance, &Default::default()).unwrap().known_log2_count();
        if round % 3 == 0 {
            let mut bounds = instance.bounds().unwrap();
            bounds[3..].iter_mut().for_each(|[_, upper]| *upper += 0.2);
            instance = instance.with_bounds(&bounds).unwrap();
        }
        let (all, realized) = realized(&Ordered(instance), |it| {
            it.solutions = Solutions::First(12);
            it.solving.from_points = true;
        });
        assert!(all[0] == points && all.len() > 1 && realized.max_error <= 0.002);
        assert!(all.iter().all(|it| squared_distance(&it[..9], &points[..9]) < 1e-4));
        assert_eq!(realized.log2_count, count.filter(|_| round % 3 != 0));
    }
}

#[test]
fn from_points_needs_points_that_fit() {
    let mut options = RealizeOptions::default();
    options.solving.from_points = true;
    let protein = backbone(9, 0);
    for width in [0.0, 0.1] {
        let longer =
            protein.bounds().unwrap().into_iter().map(|[it, _]| [it + 0.5, it + 0.5 + width]);
        let wrong = protein.clone().with_bounds(&Vec::from_iter(longer)).unwrap();
        let bare = Instance { points: Vec::new(), ..wrong.clone() };
        for (instance, why) in [(wrong, "by 5.000e-1"), (bare, "no points")] {
            let error =
                crate::realize(&Ordered(instance), &options, |_, _| Continue(())).unwrap_err();
            assert!(
                error.status() == Status::Invalid && error.to_string().contains(why),
                "{error}"
            );
        }
    }
}
