//! Finding a K-lateration order for a bare graph.
//!
//! Placing a vertex never blocks another, so growth from a seed is greedy and only the seed is
//! searched. A seed inside a set that an earlier seed reached can reach no more, and is skipped.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::ControlFlow::{self, Break, Continue};

use super::Instance;
use super::graph::{CliqueSearch, Edge, Graph, Stop};
use crate::buckets::Buckets;
use crate::error::{Error, Result, bail, error};
use crate::limits::check_shape;

/// Steps, each about one adjacency test, that a search may take beyond a linear allowance.
pub const DEFAULT_ORDER_BUDGET: u64 = 100_000_000;

impl Instance {
    /// Makes the template from the indexed `graph`, and reorders the vertex details to match.
    pub(crate) fn order(&mut self, k: usize, graph: &mut Graph, budget: u64) -> Result<()> {
        let (k, _) = check_shape(k as u64, graph.n() as u64)?;
        let gave_up = |_| out_of_budget(budget);
        if !self.take_latest_cliques(k, graph, budget).map_err(gave_up)? {
            let order = self.search_order(k, graph, budget)?;
            self.reorder(k, &order, graph);
            if !self.take_latest_cliques(k, graph, budget).map_err(gave_up)? {
                bail!(GaveUp, "the order that was found does not hold");
            }
        }
        self.adopt_edges(graph)
    }

    /// [`Self::order`] from a given seed clique. Says whether every vertex could be placed.
    pub(crate) fn order_from(&mut self, seed: &[u32], graph: &mut Graph) -> bool {
        let (k, budget) = (seed.len(), DEFAULT_ORDER_BUDGET);
        let (mut growth, steps_left) = (Growth::new(k, graph), allowance(k, graph, budget));
        let _ =
            growth.grow(seed, &mut CliqueSearch { graph, steps_left, members: &mut Vec::new() });
        growth.order.len() == graph.n() && {
            self.reorder(k, &growth.order, graph);
            self.order(k, graph, budget).is_ok()
        }
    }

    /// Gives each vertex its latest clique of earlier neighbours, if every one has a clique.
    fn take_latest_cliques(&mut self, k: usize, graph: &Graph, budget: u64) -> Result<bool, Stop> {
        self.template.reset(k, graph.n());
        if (0..k).any(|seed| graph.edges_below(seed as u32).len() < seed) {
            return Ok(false);
        }
        // The knots are found later, so their buffer is free to hold the clique.
        let template = &mut self.template;
        let steps_left = allowance(k, graph, budget);
        let mut search = CliqueSearch { graph, steps_left, members: &mut template.knots };
        for vertex in k as u32..graph.n() as u32 {
            search.members.clear();
            match search
                .extend(k, graph.edges_below(vertex), lower_end, &mut |_| Break(Stop::Found))
            {
                Break(Stop::Found) => template.predecessors.extend(search.members.iter().rev()),
                Break(stop) => return Err(stop),
                Continue(()) => return Ok(false),
            }
        }
        Ok(true)
    }

    fn search_order(&self, k: usize, graph: &Graph, budget: u64) -> Result<Vec<u32>> {
        let mut growth = Growth::new(k, graph);
        let steps_left = allowance(k, graph, budget);
        let mut seeds = CliqueSearch { graph, steps_left, members: &mut Vec::new() };
        let outcome = (0..graph.n() as u32).try_for_each(|top| {
            let below = graph.edges_below(top);
            if growth.has_failed(top, below.iter().map(lower_end)) {
                return Continue(());
            }
            *seeds.members = vec![top];
            seeds.extend(k, below, lower_end, &mut |seeds| growth.try_seed(seeds))
        });
        match outcome {
            Break(Stop::Found) => Ok(growth.order),
            Break(Stop::OutOfBudget) => {
                Err(out_of_budget(budget).at(self.progress(k, graph, &growth.best)))
            }
            Continue(()) => bail!(
                NoOrder,
                "no order exists for K = {k}: {}",
                self.progress(k, graph, &growth.best)
            ),
        }
    }

    fn progress(&self, k: usize, graph: &Graph, best: &[u32]) -> String {
        let n = graph.n();
        if best.is_empty() {
            return format!(
                "no {k}-clique was found to start from, so 0 of {n} vertices were placed"
            );
        }
        let seed: Vec<_> = best[..k].iter().map(|&vertex| self.label(vertex).to_string()).collect();
        let mut placed = vec![false; n];
        best.iter().for_each(|&vertex| placed[vertex as usize] = true);
        let stuck =
            self.label(placed.iter().position(|&placed| !placed).unwrap_or_default() as u32);
        format!(
            "the best attempt, from the seed {{{}}}, placed {} of {n} vertices and could not place vertex {stuck}",
            seed.join(" "),
            best.len(),
        )
    }

    fn reorder(&mut self, k: usize, order: &[u32], graph: &mut Graph) {
        let mut position = vec![0; order.len()];
        (0..).zip(order).for_each(|(new, &old)| position[old as usize] = new);
        graph.renumber(&position);
        self.labels = order.iter().map(|&old| self.label(old)).collect();
        self.atoms = order.iter().filter_map(|&old| self.atom(old).cloned()).collect();
        let points = order.iter().filter_map(|&old| self.points.chunks(k).nth(old as usize));
        self.points = points.flatten().copied().collect();
    }
}

fn lower_end(edge: &Edge) -> u32 {
    edge.ends[0]
}

/// The budget, plus enough for one pass over a graph of any size.
fn allowance(k: usize, graph: &Graph, budget: u64) -> u64 {
    budget.saturating_add(8 * (k * (graph.distinct_edges().len() + graph.n())) as u64)
}

fn out_of_budget(budget: u64) -> Error {
    error!(
        GaveUp,
        "the search for an order passed its budget of {budget} steps; raise --order-budget"
    )
}

/// Greedy growth from one seed after another.
struct Growth {
    k: usize,
    neighbours: Buckets<u32>,
    /// For each vertex, the attempts that placed it, ascending.
    attempts: Vec<Vec<u32>>,
    attempt: u32,
    /// For each vertex, its placed neighbours and whether they hold a K-clique.
    support: Vec<(Vec<u32>, bool)>,
    order: Vec<u32>,
    best: Vec<u32>,
}

impl Growth {
    fn new(k: usize, graph: &Graph) -> Self {
        let (n, mut neighbours) = (graph.n(), Buckets::default());
        let both_ways = |&Edge { ends: [a, b], .. }: &Edge| [(a, b), (b, a)];
        neighbours.fill(n, graph.distinct_edges().iter().flat_map(both_ways));
        let (attempts, support) = (vec![Vec::new(); n], vec![(Vec::new(), false); n]);
        Self { k, neighbours, attempts, attempt: 0, support, order: Vec::new(), best: Vec::new() }
    }

    /// Whether one earlier attempt placed `first` and all the `others`.
    fn has_failed(&self, first: u32, others: impl Iterator<Item = u32> + Clone) -> bool {
        self.attempts[first as usize].iter().rev().any(|attempt| {
            others.clone().all(|other| self.attempts[other as usize].binary_search(attempt).is_ok())
        })
    }

    /// Grows from the members of `seeds`, on its budget.
    fn try_seed(&mut self, seeds: &mut CliqueSearch) -> ControlFlow<Stop> {
        let top = seeds.members[0];
        seeds.spend(self.k * self.attempts[top as usize].len())?;
        if self.has_failed(top, seeds.members.iter().copied()) {
            return Continue(());
        }
        let mut search = CliqueSearch { members: &mut Vec::new(), ..*seeds };
        let outcome = self.grow(seeds.members, &mut search);
        seeds.steps_left = search.steps_left;
        if self.order.len() == self.attempts.len() {
            return Break(Stop::Found);
        }
        for &neighbour in self.order.iter().flat_map(|&placed| &self.neighbours[placed as usize]) {
            let (placed, ready) = &mut self.support[neighbour as usize];
            placed.clear();
            *ready = false;
        }
        if self.order.len() > self.best.len() {
            self.best.clone_from(&self.order);
        }
        outcome
    }

    fn is_placed(&self, vertex: u32) -> bool {
        self.attempts[vertex as usize].last() == Some(&self.attempt)
    }

    /// Takes the vertex with the most placed neighbours first, so that pruning edges close early
    /// and a later search for coordinates stays short.
    fn grow(&mut self, seed: &[u32], search: &mut CliqueSearch) -> ControlFlow<Stop> {
        self.attempt += 1;
        self.order.clear();
        let mut ready: BinaryHeap<_> =
            seed.iter().map(|&vertex| (usize::MAX, Reverse(vertex))).collect();
        while let Some((_, Reverse(vertex))) = ready.pop() {
            if self.is_placed(vertex) {
                continue;
            }
            self.attempts[vertex as usize].push(self.attempt);
            self.order.push(vertex);
            // Heap and list work, in steps.
            search.spend(4 * self.neighbours[vertex as usize].len())?;
            for &neighbour in &self.neighbours[vertex as usize] {
                if self.is_placed(neighbour) {
                    continue;
                }
                let (placed, has_clique) = &mut self.support[neighbour as usize];
                if !*has_clique {
                    // A new clique must hold the vertex just placed.
                    search.members.clear();
                    search.members.push(vertex);
                    match search.extend(self.k, placed, |&other| other, &mut |_| Break(Stop::Found))
                    {
                        Break(Stop::Found) => *has_clique = true,
                        other => other?,
                    }
                }
                placed.push(vertex);
                if *has_clique {
                    ready.push((placed.len(), Reverse(neighbour)));
                }
            }
        }
        Continue(())
    }
}
