use super::small::SmallTemplate;
use super::*;
use crate::count::count;
use crate::instance::template::edge_key;
use crate::instance::{Instance, edge_length};
use crate::random::Random;

const SYNTHETIC: [Family; 4] = [Family::Chain, Family::Tree, Family::Clique, Family::Glued];

#[test]
fn every_family_is_valid_and_meets_its_pruning_count_and_span() {
    let mut random = Random::new(3, 0);
    for index in 0..7000 {
        let family = Family::ALL[index % Family::ALL.len()];
        let k = if family == Family::Backbone { 3 } else { 1 + random.below(5) };
        let n = k + random.below(if index % 10 == 0 { 100 } else { 30 });
        let wanted = random.below(60);
        let mut recipe = Recipe::new(family, k, n);
        recipe.pruning = Pruning::Edges(wanted);
        recipe.max_span = (family != Family::Sensor && random.coin()).then(|| random.below(12));
        let mut drawn = Instance::empty();
        recipe.fill(index as u64, &mut Workspace::default(), &mut drawn).unwrap();
        let template = drawn.template;

        // No run checks what it generates, nor looks for knots where there are said to be none.
        let mut checked = template.clone();
        checked.check_order().unwrap();
        assert!(template.has_cliques || !family.has_cliques());
        if template.has_cliques {
            checked.validate().unwrap();
            assert!(template.may_have_knots() || !checked.may_have_knots(), "{recipe:?}");
        }

        let fits = |&[a, b]: &[u32; 2]| (b - a) as usize <= recipe.max_span.unwrap_or(n);
        let pairs = (0..template.n as u32).flat_map(|b| (0..b).map(move |a| [a, b]));
        let room = pairs.filter(fits).filter(|&edge| !template.discretizes(edge)).count();
        assert!(template.pruning.iter().all(fits), "{recipe:?}");
        match family {
            Family::Backbone | Family::Sensor => {}
            Family::Glued => assert!(template.pruning.len() <= wanted),
            _ => assert_eq!(template.pruning.len(), wanted.min(room), "{recipe:?}"),
        }
    }
}

#[test]
fn an_instance_depends_only_on_the_recipe_and_its_number() {
    for family in SYNTHETIC.into_iter().chain([Family::Backbone]) {
        let recipe =
            Recipe { n: 8..=40, points: true, distances: true, ..Recipe::new(family, 3, 0) };
        let (mut workspace, mut reused) = (Workspace::default(), Instance::empty());
        for index in (0..50).rev() {
            recipe.fill(index, &mut workspace, &mut reused).unwrap();
            reused.template.validate().unwrap();
            assert_eq!(reused, recipe.instance(index).unwrap());
            let bare = Recipe { points: false, distances: false, ..recipe.clone() };
            assert_eq!(reused.template, bare.instance(index).unwrap().template);
        }
        assert_ne!(reused, Recipe { seed: 1, ..recipe }.instance(0).unwrap());
    }
}

#[test]
fn the_families_differ_as_documented() {
    let share = |family, test: fn(&Instance) -> bool| {
        (0..500).filter(|&index| test(&Recipe::new(family, 3, 32).instance(index).unwrap())).count()
    };
    let knotted = |instance: &Instance| {
        let mut template = instance.template.clone();
        template.validate().is_ok() && template.may_have_knots()
    };
    let low = |instance: &Instance| count(&instance.template).rank_formula_is_low();
    assert_eq!((share(Family::Chain, knotted), share(Family::Tree, knotted)), (0, 0));
    assert!(share(Family::Clique, knotted) > 250);
    assert!(share(Family::Glued, low) > 100);
}

#[test]
fn a_backbone_has_peptide_geometry() {
    let recipe = Recipe { points: true, ..Recipe::new(Family::Backbone, 3, 300) };
    let points = recipe.instance(0).unwrap().points;
    for alpha in (1..297).step_by(3) {
        assert!((edge_length(&points, 3, [alpha, alpha + 3]) - 3.8).abs() < 0.1);
    }
    // In a helix, a CA comes back to about 6.2 Å from the one four residues on.
    let turns = (1..288).step_by(3).map(|alpha| edge_length(&points, 3, [alpha, alpha + 12]));
    assert!(turns.filter(|length| (length - 6.2).abs() < 0.6).count() > 10);
}

#[test]
fn a_recipe_out_of_range_is_refused() {
    for (family, k, n) in [
        (Family::Tree, 0, 5),
        (Family::Tree, 3, 2),
        (Family::Backbone, 2, 9),
        (Family::Chain, 65, 99),
    ] {
        assert!(Recipe::new(family, k, n).instance(0).is_err());
    }
}

#[test]
fn a_sensor_network_joins_exactly_the_near_points() {
    for (k, n, radius) in [(1, 60, 0.1), (2, 300, 0.2), (3, 200, 0.6), (5, 60, 1.5), (2, 9, 5.0)] {
        let recipe =
            Recipe { points: true, radius: Some(radius), ..Recipe::new(Family::Sensor, k, n) };
        let instance = recipe.ordered(0).unwrap().0;
        let pairs = (0..instance.template.n as u32).flat_map(|b| (0..b).map(move |a| [a, b]));
        let mut edges = Vec::from_iter(instance.template.edges());
        edges.sort_unstable_by_key(edge_key);
        assert!(
            edges
                .into_iter()
                .eq(pairs.filter(|&pair| edge_length(&instance.points, k, pair) <= radius))
        );
        assert!((n / 4..=n).contains(&instance.template.n), "{} of {n}", instance.template.n);
    }
}

#[test]
fn the_families_without_cliques_need_any_order() {
    for family in [Family::Random, Family::Sensor] {
        let recipe = Recipe::new(family, 3, 100);
        let loose =
            (0..50).filter(|&index| recipe.ordered(index).unwrap().with_cliques().is_none());
        assert!(loose.count() > 25, "{family}");
        assert_eq!(recipe.instance(0).unwrap_err().status(), crate::Status::NoOrder);
    }
}

#[test]
fn a_widened_length_stays_in_its_interval() {
    let exact = Recipe { distances: true, ..Recipe::new(Family::Chain, 3, 40) };
    let (plain, wide) = (
        exact.instance(3).unwrap(),
        Recipe { widen: 0.1, exact_predecessors: 2, ..exact }.instance(3).unwrap(),
    );
    assert_eq!(plain.template, wide.template);
    for (([a, b], &length), [lower, upper]) in
        plain.template.edges().zip(&plain.lengths).zip(wide.bounds().unwrap())
    {
        assert!((lower..=upper).contains(&length));
        assert!((upper - lower - if b - a <= 2 { 0.0 } else { 0.1 }).abs() < 1e-12 || lower == 0.0);
    }
}

#[test]
fn small_templates_are_those_of_the_plain_generators() {
    let (mut random, mut workspace, mut taken) = (Random::new(28, 0), Workspace::default(), 0);
    let (mut small, mut plain) = (SmallTemplate::default(), Instance::empty());
    let mut copy = plain.template.clone();
    for index in 0..20_000 {
        let (family, k) = (SYNTHETIC[index % 4], 1 + random.below(8));
        let mut recipe = Recipe::new(family, k, k + random.below(67 - k));
        recipe.pruning = Pruning::PerVertex([0.0, 0.25, 1.0, 7.0][random.below(4)]);
        recipe.max_span = random.coin().then(|| random.below(40));
        let (size, mut draws) = recipe.start(index as u64);
        let mut plain_draws = draws.clone();
        if small.draw(family, size, &mut draws) {
            recipe.draw_plainly(size, &mut workspace, &mut plain, &mut plain_draws).unwrap();
            small.copy_to(&mut copy);
            // The copy would hide a repeated edge.
            assert_eq!(
                usize::from(small.append(&mut Vec::new()).pruning_edges),
                copy.pruning.len()
            );
            assert_eq!(copy, plain.template, "{recipe:?}");
            assert_eq!(copy.may_have_knots(), plain.template.may_have_knots());
            taken += 1;
        }
        assert_eq!(draws.word(), plain_draws.word(), "{recipe:?}");
    }
    assert!(taken > 7000, "{taken}");
}

#[test]
fn small_backbones_are_those_of_the_plain_generator() {
    let (mut random, mut workspace) = (Random::new(29, 0), Workspace::default());
    for index in 0..2000 {
        let mut recipe = Recipe::new(Family::Backbone, 3, 3 + random.below(64));
        recipe.cutoff = [1.0, 4.0, 5.0, 9.0, 1e3][random.below(5)];
        recipe.max_span = random.coin().then(|| random.below(40));
        let plain = recipe.instance(index).unwrap().template;
        let mut copy = None;
        recipe.while_small(index..index + 1, &mut workspace, |small| {
            small.copy_to(copy.insert(crate::Template::empty()));
            // The copy would hide a repeated edge.
            let listed = small.append(&mut Vec::new()).pruning_edges;
            assert_eq!(usize::from(listed), plain.pruning.len());
        });
        assert_eq!(copy, (plain.n <= 64).then_some(plain), "{recipe:?}");
    }
}

#[test]
fn edges_as_bits_match_sorted_lists() {
    let mut random = Random::new(28, 0);
    for index in 0..2000 {
        let (k, n) = (1 + random.below(5), 20 + random.below(45));
        let template = Recipe::new(Family::Clique, k, n).instance(index).unwrap().template;
        let mut bits = template.clone();
        bits.pruning.extend(template.edges().filter(|_| random.coin()));
        bits.pruning.reverse();
        let mut list = bits.clone();
        bits.normalize_pruning();
        list.sort_pruning();
        assert_eq!(bits, list);
    }
}
