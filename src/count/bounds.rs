//! Both bounds on the count where predecessors need not be cliques, with no stored fill.
//!
//! Eliminate the vertices from the last down. Eliminated vertices form groups, and a group's
//! *boundary* is its neighbours that are still there. A vertex's filled neighbours are its own lower
//! ones, with the boundaries of the groups that it touches.
//!
//! If every vertex joins the groups that it touches, one with K filled neighbours *reflects*: they
//! cut its group off. If only those with more than K join, one with K *branches*: it has two places
//! however the earlier vertices lie. A boundary loses members from the top, so its lowest K + 1
//! tell whether it has more than K.

use std::hint::select_unpredictable;

use super::fork::{CACHED_VERTICES, LOOK_AHEAD};
use super::result::CountBounds;
use super::sweep::OUTSIDE;
use crate::bitset::Bitset;
use crate::buckets::Buckets;
use crate::forest::Forest;
use crate::instance::Template;
use crate::simd::{prefetch, unrolled, vectorized};

/// Fills a boundary that has fewer than K + 1 members.
const NOBODY: u32 = u32::MAX;
/// The places in a group's record.
const SIZE: usize = 0;
const TOUCHED_BY: usize = 1;
const BOUNDARY: usize = 2;

#[derive(Clone, Copy, PartialEq)]
enum Joining {
    Always,
    UnlessItBranches,
}

#[derive(Default)]
pub struct Branching {
    /// After [`Self::run`], for each vertex.
    pub reflects: Vec<bool>,
    pub branches: Vec<bool>,
    later_neighbours: Buckets<u32>,
    /// A smaller group links to a larger one. Those that join none go to [`OUTSIDE`].
    groups: Forest,
    /// For each group: its size, the last vertex to touch it, and the K + 1 lowest of its boundary, ascending.
    records: Vec<u32>,
    /// Each group with the vertex that touched it before: its first, if all join.
    touched: Vec<(u32, u32)>,
    merged: Vec<u32>,
    /// The vertex that each group joined, when all join.
    parents: Vec<u32>,
}

/// Both bounds where a set of vertices is one word. Each vertex hands its whole boundary to the highest member.
#[inline(always)]
fn bounds_on_words<S: Bitset, const N: usize>(k: usize, template: &Template) -> CountBounds {
    let mut neighbours = [S::EMPTY; N];
    for (vertex, set) in template.mirrors_of_size(k) {
        neighbours[vertex as usize % N] = set.iter().fold(S::EMPTY, |all, &it| all | S::only(it));
    }
    for &[lower, upper] in &template.pruning {
        neighbours[upper as usize % N] |= S::only(lower);
    }
    let mut all_joined = neighbours;
    let mut inherited = [S::EMPTY; N];
    let hand_on = |boundaries: &mut [S; N], boundary: S| {
        let rest = boundary & !S::only(boundary.highest());
        boundaries[boundary.highest() as usize % N] |= rest;
        rest
    };
    let mut bounds = CountBounds::default();
    for vertex in (k..template.n.min(N)).rev() {
        let boundary = all_joined[vertex];
        bounds.log2_at_least += usize::from(boundary.len() == k);
        hand_on(&mut all_joined, boundary);

        let fill = neighbours[vertex] | inherited[vertex];
        let branches = fill.len() == k;
        bounds.log2_at_most += usize::from(branches);
        hand_on(&mut inherited, select_unpredictable(branches, S::EMPTY, fill));
        // It adds no fill, but what it inherited is a clique already, whose edges stay.
        let mut clique = select_unpredictable(branches, inherited[vertex], S::EMPTY);
        while clique != S::EMPTY {
            clique = hand_on(&mut neighbours, clique);
        }
    }
    bounds
}

impl Branching {
    /// The bounds alone.
    pub fn bounds(&mut self, template: &Template) -> CountBounds {
        match template.n {
            ..=64 => {
                vectorized!(unrolled!(template.k, |k| bounds_on_words::<u64, 64>(k, template)))
            }
            65..=128 => vectorized!(bounds_on_words::<u128, 128>(template.k, template)),
            _ => self.run(template),
        }
    }

    /// The bounds, and which vertices make them.
    pub fn run(&mut self, template: &Template) -> CountBounds {
        self.later_neighbours
            .fill(template.n, template.edges().map(|[lower, upper]| (lower, upper)));
        self.parents.clear();
        self.parents.resize(template.n, OUTSIDE);
        let [reflects, branches] = [
            (Joining::Always, std::mem::take(&mut self.reflects)),
            (Joining::UnlessItBranches, std::mem::take(&mut self.branches)),
        ]
        .map(|(joining, mut has_k)| {
            unrolled!(template.k, |k| self.eliminate(k, template, joining, &mut has_k));
            has_k
        });
        let total = |flags: &[bool]| flags.iter().filter(|&&flag| flag).count();
        let bounds = CountBounds {
            log2_at_least: total(&reflects),
            log2_at_most: total(&branches),
            ranks: None,
        };
        (self.reflects, self.branches) = (reflects, branches);
        bounds
    }

    /// After [`Self::run`]: the innermost piece that holds each vertex, or [`OUTSIDE`].
    pub fn into_innermost(self) -> Vec<u32> {
        let mut innermost = self.parents;
        for (vertex, &reflects) in self.reflects.iter().enumerate() {
            innermost[vertex] =
                if reflects { vertex as u32 } else { innermost[innermost[vertex] as usize] };
        }
        innermost
    }

    /// Marks the vertices that have exactly K filled neighbours.
    #[inline(always)]
    fn eliminate(
        &mut self,
        k: usize,
        template: &Template,
        joining: Joining,
        has_k: &mut Vec<bool>,
    ) {
        let Self { later_neighbours, groups, records, touched, merged, parents, .. } = self;
        let n = template.n;
        let width = BOUNDARY + k + 1;
        let mut pruning = template.pruning.iter().rev().peekable();
        groups.reset(n);
        records.resize(n * width, NOBODY);
        merged.resize(width, NOBODY);
        has_k.clear();
        has_k.resize(n, false);
        for (vertex, set) in template.mirrors_of_size(k).rev() {
            if n > CACHED_VERTICES {
                // First the links of later neighbours, and then the boundaries that they lead to.
                let ahead =
                    |turns: usize| &later_neighbours[(vertex as usize).saturating_sub(turns)];
                ahead(LOOK_AHEAD).iter().for_each(|&later| groups.prefetch(later));
                for &later in ahead(LOOK_AHEAD / 2) {
                    groups.prefetch(groups.parent(later));
                    prefetch(records, groups.parent(later) as usize * width);
                }
            }
            let lowest = &mut merged[BOUNDARY..width];
            lowest[..k].copy_from_slice(set);
            lowest[k] = NOBODY;
            while let Some(&[lower, _]) = pruning.next_if(|edge| edge[1] == vertex) {
                insert(lowest, lower);
            }
            touched.clear();
            let mut size = 1;
            let mut largest = (1, vertex);
            for &later in &later_neighbours[vertex as usize] {
                let group = groups.root(later);
                let record = &mut records[group as usize * width..][..width];
                if group != OUTSIDE && record[TOUCHED_BY] != vertex {
                    touched.push((group, std::mem::replace(&mut record[TOUCHED_BY], vertex)));
                    size += record[SIZE];
                    largest = largest.max((record[SIZE], group));
                    for &member in &record[BOUNDARY..] {
                        insert(lowest, select_unpredictable(member < vertex, member, NOBODY));
                    }
                }
            }
            has_k[vertex as usize] = lowest[k] == NOBODY;
            if joining == Joining::UnlessItBranches && lowest[k] == NOBODY {
                groups.link(vertex, OUTSIDE);
                continue;
            }
            let (_, survivor) = largest;
            groups.link(vertex, survivor);
            for &(group, first) in &*touched {
                groups.link(group, survivor);
                if joining == Joining::Always {
                    parents[first as usize] = vertex;
                }
            }
            (merged[SIZE], merged[TOUCHED_BY]) = (size, vertex);
            records[survivor as usize * width..][..width].copy_from_slice(&merged[..width]);
        }
    }
}

/// Keeps the `lowest` of a set, ascending, as `member` joins it.
#[inline(always)]
fn insert(lowest: &mut [u32], member: u32) {
    let is_known = lowest.iter().fold(false, |any, &it| any | (it == member));
    let mut passed = select_unpredictable(is_known, NOBODY, member);
    lowest.iter_mut().for_each(|slot| (*slot, passed) = (passed.min(*slot), passed.max(*slot)));
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::count::Reflections;
    use crate::random::Random;
    use crate::testing::{loose, random_instance};
    use crate::{Graph, OrderOptions, Orders, count_bounds};

    /// The vertices that branch, with every edge of the fill stored.
    fn branching_by_fill(template: &Template) -> Vec<bool> {
        let mut below = vec![0u128; template.n];
        template.edges().for_each(|[a, b]| below[b as usize] |= 1 << a);
        let mut branches = vec![false; template.n];
        for w in (template.k..template.n).rev() {
            let set = below[w];
            branches[w] = set.count_ones() as usize == template.k;
            (0..w)
                .filter(|u| !branches[w] && set >> u & 1 == 1)
                .for_each(|u| below[u] |= set & ((1 << u) - 1));
        }
        branches
    }

    /// The component of `first` without its predecessors, if that holds no earlier vertex.
    fn piece_by_flood(template: &Template, first: u32) -> Option<Vec<u32>> {
        let (mut piece, mirror) = (vec![first], template.predecessors(first));
        let is_new = |piece: &[u32], [from, to]: [u32; 2]| {
            piece.contains(&from) && !piece.contains(&to) && !mirror.contains(&to)
        };
        while let Some([_, to]) =
            template.edges().flat_map(|[a, b]| [[a, b], [b, a]]).find(|&arc| is_new(&piece, arc))
        {
            (to > first).then(|| piece.push(to))?;
        }
        piece.sort_unstable();
        Some(piece)
    }

    #[test]
    fn the_bounds_match_their_definitions() {
        let (mut random, mut branching, mut apart) = (Random::new(24, 0), Branching::default(), 0);
        for round in 0..1500 {
            let k = 1 + random.below(5);
            let template =
                loose(k, k + random.below(if round % 30 == 0 { 120 } else { 20 }), &mut random);
            let bounds = branching.run(&template);
            assert_eq!(Branching::default().bounds(&template), bounds, "{template:?}");
            assert_eq!(branching.branches, branching_by_fill(&template), "{template:?}");
            let reflections = Reflections::new(&template);
            let pieces = reflections.iter().map(|piece| {
                let mut moved = piece.moved.to_vec();
                moved.sort_unstable();
                moved
            });
            assert!(
                pieces.eq(template
                    .mirrors()
                    .filter_map(|(first, _)| piece_by_flood(&template, first))),
                "{template:?}"
            );
            assert_eq!(bounds.log2_at_least, reflections.iter().len());
            apart += usize::from(bounds.count().is_none());
        }
        assert!((300..1200).contains(&apart), "{apart}");
    }

    #[test]
    fn with_cliques_both_bounds_are_the_count() {
        let mut random = Random::new(25, 0);
        for _ in 0..500 {
            let k = 1 + random.below(5);
            let template = random_instance(k, k + random.below(80), &mut random).template;
            let (bounds, count) =
                (Branching::default().run(&template), crate::count(&template).log2_count);
            assert_eq!((bounds.log2_at_least, bounds.log2_at_most), (count, count));
        }
    }

    #[test]
    fn the_bounds_do_not_depend_on_the_order() {
        let mut random = Random::new(26, 0);
        for _ in 0..1000 {
            let k = 1 + random.below(4);
            let template = loose(k, k + 1 + random.below(80), &mut random);
            let mut labels = Vec::from_iter(0..template.n as i64);
            (1..labels.len()).for_each(|i| labels.swap(i, random.below(i + 1)));
            let graph = Graph::new(&Vec::from_iter(
                template.edges().map(|edge| edge.map(|end| labels[end as usize])),
            ));
            let ordered =
                graph.order(&OrderOptions { orders: Orders::Any, ..OrderOptions::new(k) }).unwrap();
            assert_eq!(
                CountBounds { ranks: None, ..count_bounds(&ordered) },
                Branching::default().run(&template)
            );
        }
    }
}
