//! Finding an order in a small graph without lengths, whose sets of vertices are single words.

use super::adjacency::{Adjacency, Quest};
use super::options::Orders;
use crate::bitset::Bitset;
use crate::instance::graph::Graph;
use crate::simd::vectorized;

/// Up to this dimension, there are too few cliques for the search to need a budget.
const MOST_DIMENSIONS: usize = 3;
/// The bits in a number of neighbours.
const SUPPORT_BITS: usize = 7;

#[derive(Default)]
pub struct Words<S> {
    neighbours: Vec<S>,
    spare: Vec<S>,
    /// What each failed attempt placed; and of those, the ones with the top of the present seeds.
    failures: Vec<S>,
    near_failures: Vec<S>,
    order: Vec<u32>,
}

impl<S: Bitset> Words<S> {
    /// Takes the graph, if it suits and has no loop.
    pub fn load(&mut self, k: usize, Graph { edges, .. }: &Graph) -> bool {
        if edges.n > S::CAPACITY || k > MOST_DIMENSIONS || !edges.lengths.is_empty() {
            return false;
        }
        self.neighbours.clear();
        self.neighbours.resize(edges.n, S::EMPTY);
        edges.ends.iter().all(|&[a, b]| {
            self.neighbours[a as usize] |= S::only(b);
            self.neighbours[b as usize] |= S::only(a);
            a != b
        })
    }

    #[inline(always)]
    fn below(&self, vertex: u32) -> S {
        self.neighbours[vertex as usize] & S::below(vertex)
    }

    /// The first K-clique `within` a set for which `is_wanted` holds, taking the latest members first.
    #[inline(always)]
    fn latest_clique(
        neighbours: &[S],
        k: usize,
        within: S,
        mut is_wanted: impl FnMut(S) -> bool,
    ) -> Option<S> {
        let next = |set: S, member: u32| set & neighbours[member as usize] & S::below(member);
        for first in within.descending() {
            if k == 1 && is_wanted(S::only(first)) {
                return Some(S::only(first));
            }
            let seconds = if k > 1 { next(within, first) } else { S::EMPTY };
            for second in seconds.descending() {
                let pair = S::only(first) | S::only(second);
                if k == 2 && is_wanted(pair) {
                    return Some(pair);
                }
                let thirds = if k > 2 { next(seconds, second) } else { S::EMPTY };
                for third in thirds.descending() {
                    if is_wanted(pair | S::only(third)) {
                        return Some(pair | S::only(third));
                    }
                }
            }
        }
        None
    }

    /// The predecessors that a vertex takes from the neighbours in `support`.
    #[inline(always)]
    fn choose(neighbours: &[S], k: usize, orders: Orders, support: S) -> Option<S> {
        match orders {
            _ if support.len() < k => None,
            Orders::Any => {
                let rest = (0..k).fold(support, |rest, _| rest ^ S::only(rest.highest()));
                Some(support ^ rest)
            }
            Orders::Cliques => Self::latest_clique(
                neighbours,
                k,
                support,
                #[inline(always)]
                |_| true,
            ),
        }
    }

    /// Places the best-supported vertex next, and the earliest of several. Returns all that it placed.
    #[inline(always)]
    fn grow(neighbours: &[S], k: usize, orders: Orders, seed: S, order: &mut Vec<u32>) -> S {
        // For each bit of a number of placed neighbours, the vertices that have it.
        let mut support = [S::EMPTY; SUPPORT_BITS];
        // One that was refused stays out until a neighbour is placed.
        let mut placed = seed;
        let mut candidates = S::EMPTY;
        let mut newest = seed;
        order.clear();
        loop {
            for vertex in newest.ascending() {
                order.push(vertex);
                let mut carry = neighbours[vertex as usize];
                candidates = (candidates | carry) & !placed;
                for plane in &mut support {
                    (*plane, carry) = (*plane ^ carry, *plane & carry);
                }
            }
            let best = support.iter().rev().fold(candidates, |best, &plane| {
                std::hint::select_unpredictable(best & plane == S::EMPTY, best, best & plane)
            });
            let vertex = best.ascending().next();
            let Some(vertex) = vertex.filter(|&it| (neighbours[it as usize] & placed).len() >= k)
            else {
                return placed;
            };
            let chosen = Self::choose(neighbours, k, orders, neighbours[vertex as usize] & placed);
            newest = if chosen.is_some() { S::only(vertex) } else { S::EMPTY };
            placed |= newest;
            candidates ^= S::only(vertex);
        }
    }
}

impl<S: Bitset> Adjacency for Words<S> {
    fn take_present_order(
        &mut self,
        Quest { k, .. }: Quest,
        orders: Orders,
        Graph { instance, .. }: &mut Graph,
    ) -> Option<bool> {
        let n = self.neighbours.len() as u32;
        let template = &mut instance.template;
        Some(vectorized!({
            if (0..n).any(|vertex| self.below(vertex).len() < k.min(vertex as usize)) {
                return false;
            }
            template.reset(k, n as usize);
            template.has_cliques = orders == Orders::Cliques;
            for vertex in k as u32..n {
                let Some(set) = Self::choose(&self.neighbours, k, orders, self.below(vertex))
                else {
                    return false;
                };
                for member in set.ascending() {
                    template.predecessors.push(member);
                }
                for lower in (self.below(vertex) & !set).ascending() {
                    template.pruning.push([lower, vertex]);
                }
            }
            true
        }))
    }

    fn search(
        &mut self,
        Quest { k, .. }: Quest,
        orders: Orders,
        _: &Graph,
        best: &mut Vec<u32>,
    ) -> Option<bool> {
        let Self { neighbours, failures, near_failures, order, .. } = self;
        failures.clear();
        best.clear();
        Some(vectorized!({
            for top in 0..neighbours.len() as u32 {
                // The seeds whose highest member is `top`.
                let within = neighbours[top as usize] & S::below(top) | S::only(top);
                near_failures.clear();
                near_failures.extend(failures.iter().filter(|&&it| it & S::only(top) != S::EMPTY));
                if near_failures.iter().any(|&placed| within & !placed == S::EMPTY) {
                    continue;
                }
                let seed = Self::latest_clique(
                    neighbours,
                    k,
                    within,
                    #[inline(always)]
                    |seed| {
                        let has_failed = |&placed: &S| seed & !placed == S::EMPTY;
                        if seed.highest() != top || near_failures.iter().any(has_failed) {
                            return false;
                        }
                        let placed = Self::grow(neighbours, k, orders, seed, order);
                        failures.push(placed);
                        near_failures.push(placed);
                        if order.len() > best.len() {
                            std::mem::swap(best, order);
                        }
                        best.len() == neighbours.len()
                    },
                );
                if seed.is_some() {
                    return true;
                }
            }
            false
        }))
    }

    fn renumber(&mut self, order: &[u32], position: &[u32], graph: &mut Graph) {
        let kept = order.iter().fold(S::EMPTY, |kept, &old| kept | S::only(old));
        let renumbered = |&old: &u32| {
            let row = (self.neighbours[old as usize] & kept).ascending();
            row.fold(S::EMPTY, |row, other| row | S::only(position[other as usize]))
        };
        self.spare.clear();
        self.spare.extend(order.iter().map(renumbered));
        std::mem::swap(&mut self.neighbours, &mut self.spare);
        graph.edges.n = order.len();
    }

    fn first_with_fewer(&mut self, least: usize, _: &Graph) -> Option<(u32, usize)> {
        (0..)
            .zip(&self.neighbours)
            .map(|(vertex, set)| (vertex, set.len()))
            .find(|&(_, degree)| degree < least)
    }

    /// In an order with cliques, every vertex has a K-clique among its neighbours.
    fn may_have_cliques(&mut self, Quest { k, .. }: Quest, _: &Graph) -> bool {
        let neighbours = &self.neighbours;
        // The last vertices have the fewest neighbours.
        vectorized!(
            neighbours
                .iter()
                .rev()
                .all(|&set| Self::choose(neighbours, k, Orders::Cliques, set).is_some())
        )
    }
}
