//! A bare graph: edges as a source lists them, indexed by their upper ends.

use std::ops::ControlFlow;

use super::Instance;
use crate::buckets::Buckets;
use crate::error::{Error, error};

#[derive(Clone, Copy, Debug, Default)]
pub struct Edge {
    /// `[lower, upper]`
    pub ends: [u32; 2],
    /// NaN if not given.
    pub length: f64,
}

impl Edge {
    pub fn new(a: u32, b: u32, length: f64) -> Self {
        Self { ends: [a.min(b), a.max(b)], length }
    }
}

/// Positions in [`Graph::edges`] that cannot stand.
pub enum Clash {
    Loop(usize),
    Lengths(usize, usize),
}

impl Clash {
    pub fn describe(&self, graph: &Graph, instance: &Instance) -> Error {
        let name = |edge: usize| instance.edge_name(graph.edges[edge].ends);
        match *self {
            Self::Loop(edge) => error!(Invalid, "the edge {} joins a vertex to itself", name(edge)),
            Self::Lengths(first, second) => {
                let [a, b] = [first, second].map(|edge| graph.edges[edge].length);
                error!(
                    Invalid,
                    "the pair {} is given twice, with the lengths {a} and {b}",
                    name(first)
                )
            }
        }
    }
}

#[derive(Default)]
pub struct Graph {
    /// As listed, repeats included.
    pub edges: Vec<Edge>,
    /// For each vertex, its distinct edges to lower vertices, ascending.
    below: Buckets<Edge>,
    unsorted: Buckets<Edge>,
    vertex_of_label: Vec<u32>,
}

impl Graph {
    /// Makes `ends` the edges, without lengths, numbering the vertices in the order of `labels`.
    pub fn number_vertices(&mut self, ends: &[[i64; 2]], labels: &mut Vec<i64>) {
        let all = ends.as_flattened();
        let (least, most) =
            all.iter().fold((i64::MAX, i64::MIN), |(a, b), &x| (a.min(x), b.max(x)));
        labels.clear();
        self.edges.clear();
        // A table is faster than sorting, where the labels are close enough to afford one.
        if most.abs_diff(least) < 4 * all.len() as u64 {
            let table = &mut self.vertex_of_label;
            table.clear();
            table.resize(most.abs_diff(least) as usize + 1, 0);
            all.iter().for_each(|&label| table[(label - least) as usize] = 1);
            for (label, slot) in
                (least..=most).zip(table.iter_mut()).filter(|(_, slot)| **slot == 1)
            {
                *slot = labels.len() as u32;
                labels.push(label);
            }
            let vertex = |label: i64| table[(label - least) as usize];
            self.edges.extend(ends.iter().map(|&[a, b]| Edge::new(vertex(a), vertex(b), f64::NAN)));
        } else {
            labels.extend(all);
            labels.sort_unstable();
            labels.dedup();
            let vertex = |label: i64| labels.partition_point(|&other| other < label) as u32;
            self.edges.extend(ends.iter().map(|&[a, b]| Edge::new(vertex(a), vertex(b), f64::NAN)));
        }
    }

    /// Indexes the edges, whose ends are below `n`, and merges repeats.
    pub fn index(&mut self, n: usize) -> Result<(), Clash> {
        self.below.fill(n, self.edges.iter().map(|&edge| (edge.ends[1], edge)));
        let mut repeats = false;
        for upper in 0..n {
            let row = &mut self.below[upper];
            if !row.is_sorted_by(|a, b| a.ends[0] < b.ends[0]) {
                row.sort_unstable_by_key(|edge| edge.ends[0]);
                repeats |= row.windows(2).any(|pair| pair[0].ends == pair[1].ends);
            }
            if row.last().is_some_and(|edge| edge.ends[0] == edge.ends[1]) {
                let position = self.edges.iter().position(|edge| edge.ends[0] == edge.ends[1]);
                return Err(Clash::Loop(position.unwrap_or_default()));
            }
        }
        if repeats { self.merge_repeats() } else { Ok(()) }
    }

    fn merge_repeats(&mut self) -> Result<(), Clash> {
        std::mem::swap(&mut self.below, &mut self.unsorted);
        self.below.clear();
        let mut clash = None;
        for row in self.unsorted.iter() {
            self.below.push(row.chunk_by(|a, b| a.ends == b.ends).map(|same| {
                // `max` passes over NaN, so a given length wins over a missing one.
                let length = same.iter().map(|edge| edge.length).fold(f64::NAN, f64::max);
                if same.iter().any(|edge| edge.length < length) {
                    clash.get_or_insert(same[0].ends);
                }
                Edge { length, ..same[0] }
            }));
        }
        let Some(ends) = clash else { return Ok(()) };
        let mut given = self
            .edges
            .iter()
            .enumerate()
            .filter(|(_, edge)| edge.ends == ends && !edge.length.is_nan());
        let (first, length) = given.next().map_or((0, 0.0), |(first, edge)| (first, edge.length));
        let second = given.find(|(_, edge)| edge.length != length).map_or(first, |found| found.0);
        Err(Clash::Lengths(first, second))
    }

    /// Gives vertex `v` the number `position[v]`.
    pub fn renumber(&mut self, position: &[u32]) {
        self.edges.clear();
        self.edges.extend(self.below.items().iter().map(|&Edge { ends: [a, b], length }| {
            Edge::new(position[a as usize], position[b as usize], length)
        }));
        self.below.fill(position.len(), self.edges.iter().map(|&edge| (edge.ends[1], edge)));
        (0..position.len()).for_each(|v| self.below[v].sort_unstable_by_key(|edge| edge.ends[0]));
    }

    pub fn n(&self) -> usize {
        self.below.len()
    }

    pub fn distinct_edges(&self) -> &[Edge] {
        self.below.items()
    }

    #[inline]
    pub fn edges_below(&self, upper: u32) -> &[Edge] {
        &self.below[upper as usize]
    }

    #[inline]
    pub fn adjacent(&self, a: u32, b: u32) -> bool {
        let (lower, row) = (a.min(b), self.edges_below(a.max(b)));
        // Most queries are about a vertex's nearest neighbours, which come last.
        row.iter().rev().take(4).any(|edge| edge.ends[0] == lower)
            || row.binary_search_by_key(&lower, |edge| edge.ends[0]).is_ok()
    }
}

/// A search for cliques, with a budget of steps.
pub struct CliqueSearch<'a> {
    pub graph: &'a Graph,
    pub steps_left: u64,
    /// The clique so far; after a search that stops, the one it stopped at.
    pub members: &'a mut Vec<u32>,
}

pub enum Stop {
    Found,
    OutOfBudget,
}

impl CliqueSearch<'_> {
    pub fn spend(&mut self, steps: usize) -> ControlFlow<Stop> {
        self.steps_left = self.steps_left.saturating_sub(steps as u64);
        if self.steps_left == 0 {
            ControlFlow::Break(Stop::OutOfBudget)
        } else {
            ControlFlow::Continue(())
        }
    }

    /// Visits each way to extend the members to `size` from `candidates`, the last ones first.
    pub fn extend<T>(
        &mut self,
        size: usize,
        candidates: &[T],
        vertex: impl Fn(&T) -> u32 + Copy,
        visit: &mut impl FnMut(&mut Self) -> ControlFlow<Stop>,
    ) -> ControlFlow<Stop> {
        let Some(still_needed) = (size - self.members.len()).checked_sub(1) else {
            return visit(self);
        };
        for index in (still_needed..candidates.len()).rev() {
            self.spend(self.members.len() + 1)?;
            let candidate = vertex(&candidates[index]);
            if self.members.iter().all(|&member| self.graph.adjacent(member, candidate)) {
                self.members.push(candidate);
                self.extend(size, &candidates[..index], vertex, visit)?;
                self.members.pop();
            }
        }
        ControlFlow::Continue(())
    }
}
