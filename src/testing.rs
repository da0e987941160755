//! Templates for the unit tests.

use crate::random::Random;
use crate::{Family, Instance, Pruning, Recipe, Template};

/// A template from sets and edges numbered from 1, as in the paper.
pub fn numbered<const K: usize>(sets: &[[u32; K]], edges: &[[u32; 2]]) -> Template {
    let sets: Vec<_> = sets.iter().map(|set| set.map(|vertex| vertex - 1)).collect();
    let edges: Vec<_> = edges.iter().map(|edge| edge.map(|vertex| vertex - 1)).collect();
    Template::new(K, &sets, &edges).unwrap()
}

pub fn paper_example() -> Template {
    numbered(&[[1, 2], [1, 3], [1, 3], [1, 4], [1, 2]], &[[3, 6], [4, 5]])
}

pub fn twin_pieces() -> Template {
    numbered(&[[1, 2], [1, 2], [3, 4], [1, 2], [1, 2], [6, 7]], &[[3, 4], [1, 5], [6, 7], [1, 8]])
}

/// An instance with points, from one of four families or from [`tangled`].
pub fn random_instance(k: usize, n: usize, random: &mut Random) -> Instance {
    let families = [Family::Chain, Family::Tree, Family::Clique, Family::Glued];
    let Some(&family) = families.get(random.below(6)) else {
        let points = (0..k * n).map(|_| random.between(-1.0, 1.0)).collect();
        return Instance::from(tangled(k, n, random)).with_points(points).unwrap();
    };
    let pruning = Pruning::Edges(random.below(n + 1));
    let max_span = random.coin().then(|| k + random.below(8));
    Recipe { pruning, max_span, points: true, ..Recipe::new(family, k, n) }
        .instance(random.word())
        .unwrap()
}

/// A template that shares no code with the generator. Mirrors repeat often, and a set of nearby
/// vertices is made a clique by adding the edges that it lacks.
pub fn tangled(k: usize, n: usize, random: &mut Random) -> Template {
    let mut sets = Vec::<Vec<u32>>::new();
    let mut edges = Vec::new();
    let reach = 2 + random.below(6);
    for vertex in k as u32..n as u32 {
        let mut set = match sets.len() {
            0 => (0..k as u32).collect(),
            known if random.coin() => sets[random.below(known.min(reach))].clone(),
            known => sets[known - 1 - random.below(known.min(reach))].clone(),
        };
        for _ in 0..random.below(3) {
            let recent = vertex - 1 - random.below(reach.min(vertex as usize)) as u32;
            if !set.contains(&recent) {
                set[random.below(k)] = recent;
            }
        }
        edges.extend(
            set.iter().flat_map(|&a| set.iter().filter(move |&&b| a < b).map(move |&b| [a, b])),
        );
        if random.below(5) == 0 {
            edges
                .push([vertex - 1 - random.below((k + reach).min(vertex as usize)) as u32, vertex]);
        }
        sets.push(set);
    }
    Template::new(k, &sets, &edges).unwrap()
}

/// A template whose predecessors are any K of the last few vertices, or of all.
pub fn loose(k: usize, n: usize, random: &mut Random) -> Template {
    let mut template = Template::empty();
    let reach = k + 1 + random.below(n);
    let rarity = 1 + random.below(8);
    template.reset(k, n);
    template.has_cliques = false;
    for vertex in k as u32..n as u32 {
        let mut near = Vec::from_iter(vertex.saturating_sub(reach as u32)..vertex);
        template.push_predecessors((0..k).map(|_| near.swap_remove(random.below(near.len()))));
        while !near.is_empty() && random.below(rarity + 1) == 0 {
            template.pruning.push([near.swap_remove(random.below(near.len())), vertex]);
        }
    }
    template.normalize_pruning();
    template
}
