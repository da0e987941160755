//! A caller's arrays, which go to the vector lanes unchecked.

use std::ops::ControlFlow::Continue;
use std::ops::Range;

use ddgp::batch::{ArrayShape, CountRow, RunOptions, count_arrays};
use ddgp::{CountBounds, Family, Method, Orders, Pruning, Recipe, Status, Template};
use rand_xoshiro::SplitMix64;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

const TEMPLATES: u64 = 600;
const PADDING: [i64; 2] = [-1, -1];

struct Arrays {
    sets: Vec<i64>,
    edges: Vec<[i64; 2]>,
}

/// A template that owes nothing to the generator. Mirrors repeat often, and pruning edges make them cliques.
fn tangled(k: usize, n: usize, below: &mut dyn FnMut(usize) -> usize) -> Template {
    let mut sets = vec![Vec::from_iter(0..k as u32)];
    let mut edges = Vec::new();
    for vertex in k + 1..n {
        let mut set = sets[sets.len() - 1 - below(sets.len().min(5))].clone();
        let recent = (vertex - 1 - below(vertex.min(4))) as u32;
        if !set.contains(&recent) {
            set[below(k)] = recent;
            edges.extend(set.iter().filter(|&&it| it != recent).map(|&it| [it, recent]));
        }
        sets.push(set);
    }
    Template::new(k, &sets[..n - k], &edges).unwrap()
}

/// A template out of order, with repeated, implied and padding edges. One in four has a number changed.
fn scrambled(ArrayShape { k, n, edges: listed }: ArrayShape, seed: u64) -> Arrays {
    let mut random = SplitMix64::seed_from_u64(seed);
    let mut below = |bound: usize| random.next_u64() as usize % bound;
    let template = match [Family::Chain, Family::Tree, Family::Clique, Family::Glued].get(below(6))
    {
        Some(&family) => {
            let mut recipe = Recipe::new(family, k, n);
            recipe.pruning = Pruning::Edges(below(n + 1));
            recipe.max_span = (below(2) == 0).then(|| k + below(8));
            recipe.instance(seed).unwrap().into_template()
        }
        None => tangled(k, n, &mut below),
    };

    let members = (0..n as u32).flat_map(|vertex| template.predecessors(vertex));
    let mut sets = Vec::from_iter(members.map(|&member| i64::from(member)));
    sets.chunks_mut(k).for_each(|set| set.rotate_left(below(k)));
    let all = Vec::from_iter(template.edges().map(|edge| edge.map(i64::from)).chain([PADDING]));
    let mut edges =
        Vec::from_iter(all.iter().rev().take(template.pruning_edges().len() + 1).copied());
    edges.resize_with(listed, || all[below(all.len())]);
    edges.iter_mut().for_each(|edge| edge.rotate_left(below(2)));
    let numbers = if below(2) == 0 { &mut sets } else { edges.as_flattened_mut() };
    if below(4) == 0 && !numbers.is_empty() {
        let offset = [0, 0, 0, 0, 256, -256, 1 << 32][below(7)];
        numbers[below(numbers.len())] = below(n + 2) as i64 - 1 + offset;
    }
    Arrays { sets, edges }
}

/// K, n, the pruning edges and the bounds of the checked template.
fn checked(k: usize, Arrays { sets, edges }: &Arrays) -> Result<([usize; 3], CountBounds), Status> {
    let narrow = |number: i64| u32::try_from(number).unwrap_or(u32::MAX);
    let sets =
        Vec::from_iter(sets.chunks(k).map(|set| Vec::from_iter(set.iter().copied().map(narrow))));
    let edges = edges.iter().filter(|&&edge| edge != PADDING).map(|edge| edge.map(narrow));
    let template =
        Template::new(k, &sets, &Vec::from_iter(edges)).map_err(|error| error.status())?;
    Ok(([k, template.n(), template.pruning_edges().len()], ddgp::count(&template).into()))
}

#[test]
fn arrays_get_the_rows_of_checked_templates() {
    for (k, n) in [(1, 2), (1, 9), (2, 2), (2, 11), (3, 16), (3, 70), (3, 140), (4, 13), (6, 15)] {
        let shape = ArrayShape { k, n, edges: 3 * n };
        let arrays = Vec::from_iter((0..TEMPLATES).map(|seed| scrambled(shape, seed)));
        let read = |indices: Range<u64>, predecessors: &mut [i64], edges: &mut [[i64; 2]]| {
            let some = &arrays[indices.start as usize..indices.end as usize];
            predecessors
                .copy_from_slice(&Vec::from_iter(some.iter().flat_map(|it| it.sets.clone())));
            edges.copy_from_slice(&Vec::from_iter(some.iter().flat_map(|it| it.edges.clone())));
        };
        let mut expected = arrays.iter().map(|it| checked(k, it));
        let compare = |row: CountRow| {
            let found = row.result.map(|it| ([it.k, it.n, it.pruning_edges], it.bounds));
            assert_eq!(Some(found.map_err(|error| error.status())), expected.next());
            Continue(())
        };
        let options = RunOptions::default();
        let summary = count_arrays(
            TEMPLATES,
            shape,
            read,
            Orders::Cliques,
            Method::Structured,
            &options,
            compare,
        );
        assert!(expected.next().is_none());
        assert!((20..TEMPLATES / 2).contains(&summary.unwrap().failures()));
    }
}
