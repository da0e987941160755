use std::collections::BTreeSet;

use super::lanes::{Effort, Known, Lanes, Packed, Schedule};
use super::paper::Matrices;
use super::*;
use crate::Template;
use crate::gf2::dense::LARGEST_ECHELONIZED;
use crate::random::Random;
use crate::testing::{paper_example, random_instance, twin_pieces};
use crate::{Family, Pruning, Recipe, Status};

fn dense(template: &Template) -> Count {
    Counter::new(Method::Dense).count(template).unwrap()
}

/// The components of G − C without a seed vertex, over all mirrors C, by flood fill.
fn plain_pieces(template: &Template) -> BTreeSet<Vec<u32>> {
    let mut neighbours = vec![Vec::new(); template.n];
    for [a, b] in template.edges() {
        neighbours[a as usize].push(b);
        neighbours[b as usize].push(a);
    }
    let component = |(root, mirror): (u32, &[u32])| {
        let (mut found, mut stack) = (BTreeSet::new(), vec![root]);
        while let Some(vertex) = stack.pop() {
            if !mirror.contains(&vertex) && found.insert(vertex) {
                stack.extend(&neighbours[vertex as usize]);
            }
        }
        Vec::from_iter(found)
    };
    template.mirrors().map(component).filter(|piece| piece[0] as usize >= template.k).collect()
}

#[test]
fn the_papers_example_down_to_its_matrices() {
    let matrices = Matrices::new(&paper_example()).unwrap();
    let text = |matrix: &paper::SparseMatrix| -> Vec<String> {
        let digit = |row: &[u32], column| if row.contains(&column) { '1' } else { '0' };
        matrix
            .rows()
            .map(|row| (0..matrix.columns() as u32).map(|c| digit(row, c)).collect())
            .collect()
    };
    assert_eq!(matrices.relevant(), [0, 1, 2, 3, 4, 5]);
    assert_eq!(Vec::from_iter(matrices.fix(5)), [0, 1, 2, 3, 5]);
    assert_eq!(Vec::from_iter(matrices.cone(3)), [3, 5]);
    assert_eq!(matrices.active_edges().len(), 11);
    assert_eq!(matrices.mirrors(), [[0, 1], [0, 2], [0, 3]]);
    assert_eq!(text(matrices.m()), ["1000100", "1100110", "1010110", "1101111"]);
    assert_eq!(text(matrices.v()), ["0110000", "0001001"]);
    let labels: Vec<_> = matrices.violations().iter().map(|row| (row.edge, row.mirror)).collect();
    assert_eq!(labels, [([3, 4], 1), ([2, 5], 2)]);
    assert_eq!(matrices.ranks(), Ranks { free_bits: 1, rank_v: 2, rank_mv: 4 });
    assert_eq!(matrices.shift_basis(), [vec![2, 3, 4, 5], vec![3, 4, 5]]);
}

#[test]
fn the_formula_misses_a_reflection_of_the_twin_pieces() {
    let expected =
        Count { log2_count: 2, ranks: Some(Ranks { free_bits: 0, rank_v: 6, rank_mv: 7 }) };
    assert_eq!((count(&twin_pieces()), dense(&twin_pieces())), (expected, expected));
    assert!(expected.rank_formula_is_low());
}

#[test]
fn structured_matches_dense_and_the_sweep_matches_the_definition() {
    let (mut random, mut counter, mut low) = (Random::new(4, 0), Counter::default(), 0);
    let large = [31, 32, 33, 63, 64, 65, 127, 128, 129, 255, 256, 257];
    for round in 0..6000 {
        let k = [1, 2, 2, 3, 3, 4, 6, 16][random.below(8)];
        let n = if round % 40 == 0 { large[round / 40 % 12] } else { k + random.below(22) };
        let template = random_instance(k, n, &mut random).template;
        let found = counter.count(&template).unwrap();
        assert_eq!(found, dense(&template), "{template:?}");
        low += usize::from(found.rank_formula_is_low());
        let relevant = Vec::from_iter(counter.structured.relevant());
        assert_eq!(relevant, Matrices::new(&template).unwrap().relevant(), "{template:?}");

        let pieces = plain_pieces(&template);
        assert_eq!(found.log2_count, pieces.len(), "{template:?}");
        let innermost = counter.sweep.innermost();
        for vertex in 0..n as u32 {
            let smallest = pieces
                .iter()
                .filter(|piece| piece.contains(&vertex))
                .min_by_key(|piece| piece.len());
            assert_eq!(
                innermost[vertex as usize],
                smallest.map_or(sweep::OUTSIDE, |piece| piece[0])
            );
        }
        let missed: usize =
            counter.structured.misses(&template, innermost).iter().map(|ties| ties.missed()).sum();
        assert_eq!(found.log2_count - missed, found.ranks.unwrap().log2_rank_count());
    }
    assert!(low > 200, "only {low} instances tell the two counts apart");
}

#[test]
fn the_shift_basis_has_the_dimension_of_the_formula_and_breaks_no_edge() {
    let mut random = Random::new(5, 0);
    for _ in 0..300 {
        let template = random_instance(2, 3 + random.below(20), &mut random).template;
        let matrices = Matrices::new(&template).unwrap();
        let (basis, ranks) = (matrices.shift_basis(), matrices.ranks());
        assert_eq!(basis.len(), ranks.rank_mv - ranks.rank_v);
        // Pieces are triangular, so a sum of them is peeled by its first vertex.
        let pieces = plain_pieces(&template);
        for shift in basis {
            let mut rest = BTreeSet::from_iter(shift);
            while let Some(&first) = rest.first() {
                let piece = pieces.iter().find(|piece| piece[0] == first).expect("a sum of pieces");
                rest = &rest
                    ^ &piece
                        .iter()
                        .copied()
                        .filter(|v| matrices.constrained().contains(v))
                        .collect();
            }
        }
    }
}

#[test]
fn a_chain_reflects_at_the_vertices_that_no_pruning_edge_spans() {
    let mut random = Random::new(6, 0);
    for n in (5..140).chain([1000]) {
        let k = 1 + random.below(4);
        let mut recipe = Recipe::new(Family::Chain, k, n);
        (recipe.pruning, recipe.max_span) = (Pruning::Edges(random.below(n / 2)), Some(k + 6));
        let template = recipe.instance(0).unwrap().template;
        let spanned = |v: u32| template.pruning.iter().any(|&[a, b]| a + (k as u32) < v && v <= b);
        let symmetric = (k as u32..n as u32).filter(|&v| !spanned(v)).count();
        let found = count(&template);
        assert_eq!(
            (found.log2_count, found.ranks.unwrap().log2_rank_count()),
            (symmetric, symmetric)
        );
    }
}

fn sparse(template: &Template) -> Count {
    Counter::new(Method::Sparse).count(template).unwrap()
}

/// One component of a mirror, with `triples` triples of roots, each with a vertex in all three cones.
/// Edges of weight 6 join those vertices in a row. Beside it lies a small piece that is tied.
fn many_roots(triples: u32, is_piece: bool, is_tied: bool) -> Template {
    let mirror = [1, 2, 3];
    let (mut sets, mut edges) = (vec![[0, 1, 2]], Vec::new());
    for first in (0..triples).map(|triple| 4 + 4 * triple) {
        sets.extend([mirror, mirror, mirror, [first, first + 1, first + 2]]);
        edges.extend([[first, first + 1], [first, first + 2], [first + 1, first + 2]]);
        edges.push(if first > 4 { [first - 1, first + 3] } else { [1, 7] });
    }
    edges.extend((!is_piece).then_some([0, 4]));
    for joins in [false].into_iter().chain(is_tied.then_some(true)) {
        let first = 3 + sets.len() as u32;
        sets.extend([mirror, mirror, [1, first, first + 1]]);
        edges.extend([[first, first + 1], [2, first + 2]]);
        edges.extend(joins.then_some([4, first]));
    }
    Template::new(3, &sets, &edges).unwrap()
}

#[test]
fn the_dense_fallback_is_reached_and_right() {
    // One thread, because each has a tally of its own.
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    // The largest remainder is past the crossover, so the `m4ri` feature sends it to M4RI.
    for triples in [22, 30, 400] {
        let template = many_roots(triples, true, false);
        let expected = dense(&template);
        for method in [count, sparse] {
            let (found, remainder) = pool.install(|| {
                LARGEST_ECHELONIZED.set(0);
                (method(&template), LARGEST_ECHELONIZED.get())
            });
            assert_eq!(found, expected);
            assert!((triples - 1..=triples).contains(&(remainder as u32)), "{remainder}");
        }
    }
    #[cfg(feature = "m4ri")]
    const {
        assert!(crate::gf2::dense::M4RI_CROSSOVER < 400)
    };
}

#[test]
fn a_component_may_have_more_roots_than_a_word_a_tile_or_a_block() {
    for triples in [20, 21, 22, 85, 86, 1400] {
        for (is_piece, is_tied) in [(false, false), (false, true), (true, false), (true, true)] {
            let template = many_roots(triples, is_piece, is_tied);
            let found = count(&template);
            assert_eq!(found, sparse(&template), "{triples}, {is_piece}, {is_tied}");
            assert_eq!(found.rank_formula_is_low(), is_tied);
        }
    }
}

#[test]
fn structured_matches_sparse_on_larger_templates() {
    let (mut random, mut counter) = (Random::new(8, 0), Counter::default());
    for _ in 0..300 {
        let (k, n) = (2 + random.below(4), 100 + random.below(700));
        let template = random_instance(k, n, &mut random).template;
        assert_eq!(counter.count(&template).unwrap(), sparse(&template), "{template:?}");
    }
}

#[test]
fn many_tiles_match_dense_and_parallel_tiles_match_serial_ones() {
    for family in [Family::Clique, Family::Glued] {
        let template = |n| {
            Recipe { pruning: Pruning::PerVertex(0.6), ..Recipe::new(family, 2, n) }
                .instance(1)
                .unwrap()
                .template
        };
        assert_eq!(count(&template(2500)), dense(&template(2500)));
        // On both sides of the switch from passing over all feeders to following cones.
        for template in [6000, 14_000, 32_768, 32_769].map(template) {
            assert_eq!(count(&template), sparse(&template), "{family}, n = {}", template.n);
        }
        let large = template(100_000);
        let on = |threads| {
            rayon::ThreadPoolBuilder::new()
                .num_threads(threads)
                .build()
                .unwrap()
                .install(|| count(&large))
        };
        assert_eq!(on(1), on(3));
        assert_eq!(
            Counter::new(Method::Dense).count(&large).unwrap_err().status(),
            Status::TooLarge
        );
    }
}

#[test]
fn lanes_match_the_scalar_path_on_valid_and_damaged_templates() {
    let (mut random, mut lanes, mut refused) = (Random::new(7, 0), Lanes::default(), 0);
    for (k, most) in
        [(1, 9), (2, 12), (3, 3), (3, 32), (2, 33), (4, 64), (5, 17), (3, 65), (16, 30), (2, 255)]
    {
        let (mut bytes, mut packed, mut expected) = (Vec::new(), Vec::new(), Vec::new());
        for _ in 0..if most == 12 { 77 } else { 256 } {
            let n = most - random.below(most - k + 1) * random.below(2);
            let mut template = random_instance(k, n, &mut random).template;
            let indices = [&mut template.predecessors[..], template.pruning.as_flattened_mut()];
            if let Some(indices) =
                indices.into_iter().nth(random.below(6)).filter(|list| !list.is_empty())
            {
                let bound = [n + 1, n + 1, 256][random.below(3)];
                indices[random.below(indices.len())] = random.below(bound) as u32;
            }
            packed.push(Packed::append(&template, &mut bytes));
            expected.push(template.validate().ok().map(|()| count(&template)));
        }
        refused += expected.iter().filter(|count| count.is_none()).count();
        let (full, bare) = (
            lanes.count(&bytes, &packed, Known::Nothing, Effort::AllTies),
            lanes.count(&bytes, &packed, Known::Nothing, Effort::CountAlone),
        );
        for (lane, (template, expected)) in packed.iter().zip(expected).enumerate() {
            assert_eq!(
                full.lane(lane).get(usize::from(template.n) - k).ok(),
                expected,
                "K = {k}, lane {lane}"
            );
            assert_eq!(
                bare.lane(lane).get(usize::from(template.n) - k).ok(),
                expected.map(|count| Count { ranks: None, ..count })
            );
        }
    }
    assert!(refused > 300);
}

#[test]
fn lanes_that_skip_their_checks_take_edges_in_any_order() {
    let (mut random, mut schedule) = (Random::new(31, 0), Schedule::default());
    let [knotless, knotted] = [[Family::Chain, Family::Tree], [Family::Glued, Family::Clique]];
    for (k, families) in [(1, knotted), (3, knotless), (3, knotted), (4, [knotless[1], knotted[0]])]
    {
        let (mut bytes, mut packed, mut expected) = (Vec::new(), Vec::new(), Vec::new());
        for index in 0..700 {
            let recipe = Recipe::new(families[random.below(2)], k, k + random.below(40));
            let mut template = recipe.instance(index).unwrap().template;
            expected.push(Ok(count(&template)));
            template.pruning.sort_by_cached_key(|_| random.word());
            packed.push(Packed::append(&template, &mut bytes));
        }
        let known = if families == knotless { Known::Knotless } else { Known::Valid };
        let lanes = schedule.count(&bytes, &packed, known, true);
        assert!(lanes.iter().zip(&packed).map(|(lane, it)| lane.get(it.branches())).eq(expected));
    }
}

#[test]
fn lanes_that_may_be_tied_get_a_pass_of_their_own() {
    let (mut bytes, mut lanes, mut schedule) = (Vec::new(), Lanes::default(), Schedule::default());
    let family = |index: u64| if index.is_multiple_of(16) { Family::Glued } else { Family::Clique };
    let templates = Vec::from_iter(
        (0..2048).map(|index| Recipe::new(family(index), 3, 24).instance(index).unwrap().template),
    );
    let packed =
        Vec::from_iter(templates.iter().map(|template| Packed::append(template, &mut bytes)));
    let first_pass = lanes.count(&bytes, &packed[..256], Known::Nothing, Effort::CommonTies);
    assert!(
        (16..=96).contains(&(0..256).filter(|&lane| first_pass.lane(lane).has_ties_left()).count())
    );
    for (lane, template) in
        schedule.count(&bytes, &packed, Known::Nothing, true).iter().zip(&templates)
    {
        assert_eq!(lane.get(21), Ok(count(template)));
    }
}

#[test]
fn a_large_template_does_not_take_the_lanes_from_the_small() {
    let (mut bytes, mut schedule) = (Vec::new(), Schedule::default());
    let mut pack = |n| {
        let template = Recipe::new(Family::Tree, 3, n).instance(0).unwrap().template;
        Packed::append(&template, &mut bytes)
    };
    let mut packed = vec![pack(16); 300];
    packed[7] = pack(90);
    packed[9] = Packed::NONE;
    let lanes = schedule.count(&bytes, &packed, Known::Nothing, true);
    assert!((0..300).filter(|&index| !lanes[index].is_counted()).eq([7, 9]));
}

/// The graph of `template` in a random order, with random cliques for predecessors.
fn reordered(template: &Template, random: &mut Random) -> Template {
    let edges = Vec::from_iter(template.edges());
    let joins = |a: u32, b: u32| edges.contains(&[a.min(b), a.max(b)]);
    let mut order = Vec::from(edges[random.below(edges.len())]);
    let mut sets = Vec::new();
    while order.len() < template.n {
        let vertex = random.below(template.n) as u32;
        let set = [(); 2].map(|()| random.below(order.len()));
        let [a, b] = set.map(|place| order[place]);
        if !order.contains(&vertex) && joins(a, b) && joins(a, vertex) && joins(b, vertex) {
            order.push(vertex);
            sets.push(set.map(|place| place as u32));
        } else if random.below(20_000) == 0 {
            return reordered(template, random);
        }
    }
    let place = |vertex: u32| order.iter().position(|&it| it == vertex).unwrap() as u32;
    Template::new(2, &sets, &Vec::from_iter(edges.iter().map(|edge| edge.map(place)))).unwrap()
}

#[test]
fn the_formula_depends_on_the_predecessors_and_on_one_graph_is_low_with_any() {
    let bare = Template::from_edges(2, &Vec::from_iter(twin_pieces().edges())).unwrap();
    assert!(count(&twin_pieces()).rank_formula_is_low() && !count(&bare).rank_formula_is_low());

    #[derive(serde::Deserialize)]
    struct Shipped {
        edges: Vec<[u32; 2]>,
    }
    let Shipped { edges } =
        serde_json::from_str(include_str!("../../data/always-low.jsonl")).unwrap();
    let graph = Template::from_edges(2, &edges).unwrap();
    let mut random = Random::new(32, 0);
    let counts = (0..300).map(|_| dense(&reordered(&graph, &mut random)));
    let both = counts.map(|count| (count.log2_count, count.ranks.unwrap().log2_rank_count()));
    assert_eq!(BTreeSet::from_iter(both), BTreeSet::from([(6, 4), (6, 5)]));
}
