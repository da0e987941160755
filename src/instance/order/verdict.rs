//! What to say of a graph that has no order, or of which only a part has one.

use crate::cancel;
use crate::error::{Error, error};
use crate::instance::graph::Graph;

/// The vertices that a message names, of those left out.
const MOST_NAMED: usize = 5;

impl Graph {
    pub(super) fn too_few_neighbours(&self, k: usize, vertex: u32, neighbours: usize) -> Error {
        let vertex = self.instance.name(vertex);
        let plural = if neighbours == 1 { "" } else { "s" };
        suggest_part(error!(
            NoOrder,
            "vertex {vertex} has {neighbours} neighbour{plural}, fewer than K = {k}, so the realizations are infinitely many"
        ))
    }

    /// `best` is the longest order of a part.
    pub(super) fn no_order(&self, k: usize, kind: &str, best: &[u32]) -> Error {
        error!(NoOrder, "no order{kind} exists for K = {k}: {}", self.progress(k, best))
    }

    pub(super) fn out_of_budget(&self, k: usize, budget: u64, best: &[u32]) -> Error {
        let gave_up = error!(GaveUp, "the search for an order passed its budget of {budget} steps");
        let gave_up = if best.len() < k { gave_up } else { gave_up.at(self.progress(k, best)) };
        cancel::check().err().unwrap_or(gave_up.advise("raise that budget", "raise --order-budget"))
    }

    fn progress(&self, k: usize, best: &[u32]) -> String {
        let n = self.edges.n + self.unlisted;
        let Some(seed) = best.get(..k) else {
            return format!(
                "no {k}-clique was found to start from, so 0 of {n} vertices were placed"
            );
        };
        format!(
            "the best attempt, from the seed {{{}}}, placed {} of {n} vertices and could not place vertex {}",
            self.names(seed.iter().copied()),
            best.len(),
            self.names(self.outside(best).take(1)),
        )
    }

    pub(super) fn left_out(&self, part: &[u32]) -> String {
        let n = self.edges.n + self.unlisted;
        let names = self.names(self.outside(part).take(MOST_NAMED));
        let missing = n - part.len();
        let more = if missing > MOST_NAMED { " ..." } else { "" };
        format!(
            "the largest part with an order leaves out {missing} of {n} vertices: {names}{more}"
        )
    }

    fn outside(&self, part: &[u32]) -> impl Iterator<Item = u32> {
        let mut is_inside = vec![false; self.edges.n];
        part.iter().for_each(|&vertex| is_inside[vertex as usize] = true);
        (0..).zip(is_inside).filter(|&(_, is_inside)| !is_inside).map(|(vertex, _)| vertex)
    }

    fn names(&self, vertices: impl Iterator<Item = u32>) -> String {
        Vec::from_iter(vertices.map(|vertex| self.instance.name(vertex))).join(" ")
    }
}

pub fn suggest_part(error: Error) -> Error {
    error.advise(
        "the largest part with an order can be taken",
        "--largest-part takes the part that has an order",
    )
}

pub fn suggest_any_order(error: Error) -> Error {
    error.advise("allow any order, to bound the count", "pass --orders any, to bound the count")
}
