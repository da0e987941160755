use super::shortest::ClosestPairs;
use super::*;
use crate::count::sweep::Sweep;
use crate::instance::{edge_length, point, squared_distance};
use crate::random::Random;
use crate::sort::SortByNumber;
use crate::testing::random_instance;
use crate::{Cancel, Counter, Family, Instance, Method, Pruning, Recipe, Status, Template};

/// `log2_count` of the template with more edges, from scratch.
fn count_with(template: &Template, edges: &[[u32; 2]]) -> usize {
    let sets: Vec<_> = template.mirrors().map(|(_, set)| set).collect();
    let larger = Template::new(template.k, &sets, &[&template.pruning, edges].concat()).unwrap();
    Counter::new(Method::Sweep).count(&larger).unwrap().log2_count
}

fn absent_pairs(template: &Template) -> Vec<[u32; 2]> {
    let pairs =
        (0..template.n as u32).flat_map(|a| (a + 1..template.n as u32).map(move |b| [a, b]));
    pairs.filter(|&pair| !template.discretizes(pair) && !template.pruning.contains(&pair)).collect()
}

/// The edges, after checking that each lowers the count to what it says, and the last to two.
fn checked_edges(instance: &Instance, choice: EdgeChoice) -> Vec<[u32; 2]> {
    let (template, found) = (&instance.template, augment(instance, choice).unwrap());
    let (mut edges, mut before) = (Vec::new(), count_with(template, &[]));
    assert_eq!(found.log2_count, before);
    for addition in &found.additions {
        edges.push(addition.edge);
        assert_eq!(addition.log2_count, count_with(template, &edges), "{template:?}");
        assert!(addition.log2_count < before, "{template:?}");
        assert_eq!(addition.length, Some(edge_length(&instance.points, template.k, addition.edge)));
        before = addition.log2_count;
    }
    assert_eq!(before, usize::from(template.n > template.k), "{template:?}");
    edges
}

/// Whether `more` of the `pairs`, with those `chosen`, make the template unique.
fn can_close(template: &Template, chosen: &[[u32; 2]], pairs: &[[u32; 2]], more: usize) -> bool {
    let with = |i: usize| [chosen, &pairs[i..=i]].concat();
    match more {
        0 => count_with(template, chosen) <= 1,
        _ => (0..pairs.len()).any(|i| can_close(template, &with(i), &pairs[i + 1..], more - 1)),
    }
}

#[test]
fn no_smaller_set_of_edges_makes_a_small_instance_unique() {
    let (mut random, mut most) = (Random::new(30, 0), 0);
    for _ in 0..600 {
        let k = 1 + random.below(4);
        let instance = random_instance(k, k + random.below(7), &mut random);
        let (template, edges) = (&instance.template, checked_edges(&instance, EdgeChoice::Fewest));
        if let Some(fewer) = edges.len().checked_sub(1) {
            assert!(!can_close(template, &[], &absent_pairs(template), fewer), "{template:?}");
        }
        most = most.max(edges.len());
    }
    assert!(most >= 4);
}

/// d − 1 and ⌈t / 2⌉, from the components of G − C as bitsets.
fn lower_bounds(template: &Template) -> [usize; 2] {
    let (mut most_components, mut sides) = (1, Vec::new());
    for (_, mirror) in template.mirrors() {
        let rest = (0..template.n as u32).filter(|vertex| !mirror.contains(vertex));
        let mut components: Vec<u128> = rest.map(|vertex| 1 << vertex).collect();
        for edge in template.edges().filter(|edge| !edge.iter().any(|end| mirror.contains(end))) {
            let met = components.extract_if(.., |set| *set & (1 << edge[0] | 1 << edge[1]) != 0);
            let merged = met.sum();
            components.push(merged);
        }
        most_components = most_components.max(components.len());
        sides.extend(components.iter().filter(|_| components.len() > 1));
    }
    sides.sort_unstable();
    sides.dedup();
    let is_leaf = |&&side: &&u128| sides.iter().all(|&other| other == side || other & !side != 0);
    [most_components - 1, sides.iter().filter(is_leaf).count().div_ceil(2)]
}

/// Many pieces on the seed, some of them with many leaves.
fn bushy(k: usize, n: usize, random: &mut Random) -> Instance {
    let (mut sets, on_seed) = (Vec::<Vec<u32>>::new(), 1 + random.below(n - k));
    for index in 0..n - k {
        let mut set = Vec::from_iter(0..k as u32);
        if index >= on_seed {
            let bound = 1 + random.below(index);
            let parent = random.below(bound);
            set.clone_from(&sets[parent]);
            set[random.below(k)] = (k + parent) as u32;
        }
        sets.push(set);
    }
    Instance::from(Template::new(k, &sets, &[]).unwrap()).with_points(vec![0.0; k * n]).unwrap()
}

#[test]
fn the_fewest_edges_meet_the_lower_bound() {
    let (mut random, mut decided_by) = (Random::new(31, 0), [0, 0]);
    for round in 0..1200 {
        let k = 1 + random.below(4);
        let instance =
            [random_instance, bushy][round % 2](k, k + 1 + random.below(40), &mut random);
        let [by_mirror, by_leaves] = lower_bounds(&instance.template);
        let edges = checked_edges(&instance, EdgeChoice::Fewest);
        assert_eq!(edges.len(), by_mirror.max(by_leaves), "{:?}", instance.template);
        decided_by[usize::from(by_leaves >= by_mirror)] += 1;
    }
    assert!(decided_by.iter().all(|&instances| instances > 200), "{decided_by:?}");
}

#[test]
fn the_shortest_edges_are_those_of_trying_every_pair_in_turn() {
    let mut random = Random::new(32, 0);
    for round in 0..240 {
        let k = [1, 2, 2, 3, 3, 5][random.below(6)];
        let mut instance = random_instance(k, k + random.below(60), &mut random);
        // A coarse grid makes many ties, and points that coincide.
        let grid = [1e9, 3.0, 1.0, 0.0][round % 4];
        instance.points.iter_mut().for_each(|x| *x = (*x * grid).round());
        let (template, at) = (&instance.template, |vertex| point(&instance.points, k, vertex));
        let mut pairs = absent_pairs(template);
        pairs.sort_by_real(|&[a, b]| squared_distance(at(a), at(b)));
        let (mut kept, mut count) = (Vec::new(), count_with(template, &[]));
        for pair in pairs {
            kept.push(pair);
            match (count > 1).then(|| count_with(template, &kept)) {
                Some(lower) if lower < count => count = lower,
                _ => _ = kept.pop(),
            }
        }
        assert_eq!(checked_edges(&instance, EdgeChoice::Shortest), kept, "{template:?}");
    }
}

#[test]
fn a_backbone_has_the_listed_count_at_each_cutoff() {
    for (index, n) in (0..).zip([5, 6, 30, 64, 65, 240]) {
        let at = |cutoff| {
            let recipe = Recipe { cutoff, points: true, ..Recipe::new(Family::Backbone, 3, n) };
            recipe.instance(index).unwrap()
        };
        let count_at = |cutoff| crate::count(&at(cutoff).template).log2_count;
        let found = augment(&at(0.1), EdgeChoice::Shortest).unwrap();
        let listed = |cutoff: f64| {
            let last = found.additions.iter().rfind(|it| it.length <= Some(cutoff * (1.0 + 1e-12)));
            last.map_or(found.log2_count, |it| it.log2_count)
        };
        for length in found.additions.iter().filter_map(|addition| addition.length) {
            for cutoff in [length, length * (1.0 - 1e-9)] {
                assert_eq!(count_at(cutoff), listed(cutoff));
            }
        }
        let least = found.unique_cutoff.unwrap();
        assert!(count_at(least) == 1 && count_at(least * (1.0 - 1e-9)) > 1);
        for start in [4.0, least, 9.0] {
            assert_eq!(
                augment(&at(start), EdgeChoice::Shortest).unwrap().unique_cutoff,
                Some(least)
            );
        }
    }
}

#[test]
fn the_search_needs_points_and_can_be_cancelled() {
    let recipe = Recipe { pruning: Pruning::Edges(0), ..Recipe::new(Family::Tree, 3, 50) };
    let status = |recipe: &Recipe| {
        augment(&recipe.instance(0).unwrap(), EdgeChoice::Shortest).unwrap_err().status()
    };
    assert_eq!(status(&recipe), Status::Invalid);
    let cancel = Cancel::new();
    cancel.cancel();
    assert_eq!(cancel.watch(|| status(&Recipe { points: true, ..recipe })), Status::GaveUp);
}

#[test]
fn the_search_stops_at_its_limit_of_waiting_pairs_and_can_be_used_again() {
    let close = |search: &mut ClosestPairs, n| {
        let (recipe, mut sweep) = (Recipe::new(Family::Tree, 6, n), Sweep::default());
        let recipe = Recipe { pruning: Pruning::Edges(0), points: true, ..recipe };
        let Instance { template, points, .. } = recipe.instance(0).unwrap();
        let (pieces, mut removed) = (sweep.run(&template), 0);
        search.close_hinges(&template, &points, &mut sweep, pieces, |_, more| removed += more)?;
        Ok::<_, crate::Error>(pieces - removed)
    };
    let mut narrow = ClosestPairs::within(50);
    let refusal = close(&mut narrow, 1000).unwrap_err();
    assert_eq!(refusal.status(), Status::TooLarge);
    assert!(refusal.to_string().starts_with("in 6 dimensions, over 50 pairs"), "{refusal}");
    assert_eq!(close(&mut narrow, 40), Ok(1));
    assert_eq!(close(&mut ClosestPairs::default(), 1000), Ok(1));
}
