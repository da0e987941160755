//! The search for an order.
//!
//! Placing a vertex never blocks another, so growth from a seed is greedy and only the seed is
//! searched. A seed inside a set that an earlier seed reached can reach no more, and is skipped.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::ControlFlow::{self, Break, Continue};

use super::cliques::{CliqueSearch, Halt};
use super::options::Orders;
use crate::buckets::Buckets;
use crate::instance::edges::EdgeList;

#[derive(Default)]
pub struct Growth {
    k: usize,
    orders: Orders,
    neighbours: Buckets<u32>,
    /// Laid out as `neighbours`: those that are placed so far. Only cliques need them.
    placed_neighbours: Vec<u32>,
    states: Vec<State>,
    /// For each vertex, the failed attempts that placed it, ascending. Empty before the first.
    failures: Vec<Vec<u32>>,
    attempts: u32,
    ready: BinaryHeap<(u32, Reverse<u32>)>,
    order: Vec<u32>,
    clique: Vec<u32>,
}

#[derive(Clone, Copy, Default)]
struct State {
    placed_neighbours: u32,
    is_ready: bool,
    is_placed: bool,
}

impl Growth {
    pub fn start(&mut self, k: usize, orders: Orders, edges: &EdgeList) {
        self.k = k;
        self.orders = orders;
        self.attempts = 0;
        self.neighbours.fill(edges.n, edges.distinct().flat_map(|[a, b]| [(a, b), (b, a)]));
        self.placed_neighbours
            .resize(if orders == Orders::Cliques { 2 * edges.len() } else { 0 }, 0);
        self.states.clear();
        self.states.resize(edges.n, State::default());
        self.failures.clear();
    }

    /// Leaves in `best` the first of the longest orders. Stops at one that has every vertex.
    pub fn search(&mut self, seeds: &mut CliqueSearch, best: &mut Vec<u32>) -> ControlFlow<Halt> {
        best.clear();
        (0..seeds.edges.n as u32).try_for_each(|top| {
            let below = seeds.edges.below(top);
            if self.has_failed(top, below.iter().map(|link| link.lower)) {
                return Continue(());
            }
            seeds.members.clear();
            seeds.members.push(top);
            seeds.extend(self.k, below, |link| link.lower, &mut |seeds| self.try_seed(seeds, best))
        })
    }

    /// Whether one earlier attempt placed `first` and all the `others`.
    fn has_failed(&self, first: u32, others: impl Iterator<Item = u32> + Clone) -> bool {
        self.failures.get(first as usize).into_iter().flatten().rev().any(|attempt| {
            others.clone().all(|other| self.failures[other as usize].binary_search(attempt).is_ok())
        })
    }

    /// Grows from the members of `seeds`, on its budget.
    pub fn try_seed(&mut self, seeds: &mut CliqueSearch, best: &mut Vec<u32>) -> ControlFlow<Halt> {
        let top = seeds.members[0];
        seeds.spend(self.k * self.failures.get(top as usize).map_or(0, Vec::len))?;
        if self.has_failed(top, seeds.members.iter().copied()) {
            return Continue(());
        }
        let mut clique = std::mem::take(&mut self.clique);
        let mut search = CliqueSearch { members: &mut clique, ..*seeds };
        let outcome = self.grow(seeds.members, &mut search);
        seeds.steps_left = search.steps_left;
        self.clique = clique;
        if self.order.len() > best.len() {
            best.clone_from(&self.order);
        }
        if self.order.len() == self.states.len() {
            return Break(Halt::Found);
        }
        self.forget_attempt();
        outcome
    }

    fn forget_attempt(&mut self) {
        self.attempts += 1;
        self.failures.resize(self.states.len(), Vec::new());
        for &placed in &self.order {
            self.failures[placed as usize].push(self.attempts);
            for &vertex in self.neighbours[placed as usize].iter().chain([&placed]) {
                self.states[vertex as usize] = State::default();
            }
        }
    }

    /// Takes the vertex with the most placed neighbours first, so that pruning edges close early
    /// and a later search for coordinates stays short.
    fn grow(&mut self, seed: &[u32], search: &mut CliqueSearch) -> ControlFlow<Halt> {
        self.order.clear();
        self.ready.clear();
        self.ready.extend(seed.iter().map(|&vertex| (u32::MAX, Reverse(vertex))));
        while let Some((_, Reverse(vertex))) = self.ready.pop() {
            if std::mem::replace(&mut self.states[vertex as usize].is_placed, true) {
                continue;
            }
            self.order.push(vertex);
            // Heap and list work, in steps.
            search.spend(4 * self.neighbours[vertex as usize].len())?;
            for &neighbour in &self.neighbours[vertex as usize] {
                let state = &mut self.states[neighbour as usize];
                if state.is_placed {
                    continue;
                }
                state.placed_neighbours += 1;
                if self.orders == Orders::Any {
                    state.is_ready = state.placed_neighbours as usize >= self.k;
                } else if !state.is_ready {
                    let start =
                        self.neighbours.span(neighbour as usize..neighbour as usize + 1).start;
                    let placed =
                        &mut self.placed_neighbours[start..][..state.placed_neighbours as usize];
                    state.is_ready = completes_clique(self.k, vertex, placed, search)?;
                }
                if state.is_ready {
                    self.ready.push((state.placed_neighbours, Reverse(neighbour)));
                }
            }
        }
        Continue(())
    }
}

/// Makes `vertex` the last of the `placed`, and says whether it is in a K-clique of them.
fn completes_clique(
    k: usize,
    vertex: u32,
    placed: &mut [u32],
    search: &mut CliqueSearch,
) -> ControlFlow<Halt, bool> {
    let last = placed.len() - 1;
    placed[last] = vertex;
    search.members.clear();
    search.members.push(vertex);
    match search.extend(k, &placed[..last], |&other| other, &mut |_| Break(Halt::Found)) {
        Break(Halt::Found) => Continue(true),
        other => other.map_continue(|()| false),
    }
}
