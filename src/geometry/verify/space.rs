//! Branch and prune, over any kind of points.

use crate::cancel;
use crate::instance::Template;

/// Points, and the two places for each vertex once its predecessors are placed.
pub trait Space {
    /// Works out both places.
    fn prepare(&mut self, vertex: u32);
    /// Takes one of them.
    fn place(&mut self, vertex: u32, branch: bool);
    /// Whether the pruning edge at this position has its length.
    fn holds(&self, edge: usize) -> bool;
}

/// Depth-first search. Passes on each full branch code, and returns false if the budget ran out.
pub fn enumerate(
    template: &Template,
    mut space: impl Space,
    budget: u64,
    found: &mut impl FnMut(&[bool]),
) -> bool {
    let (k, n) = (template.k, template.n);
    let first_edge: Vec<_> =
        (0..=n as u32).map(|v| template.pruning.partition_point(|edge| edge[1] < v)).collect();
    let mut code = vec![false; n];
    let mut vertex = k;
    let mut steps = 0;
    loop {
        if vertex == n {
            found(&code);
            // Looking at a realization takes time too, if far less than a node a vertex.
            steps += n as u64 / 256;
        } else {
            steps += 1;
            if steps > budget || steps % 4096 == 0 && cancel::is_requested() {
                return false;
            }
            if !code[vertex] {
                space.prepare(vertex as u32);
            }
            let mut edges = first_edge[vertex]..first_edge[vertex + 1];
            space.place(vertex as u32, code[vertex]);
            vertex += 1;
            if edges.all(|edge| space.holds(edge)) {
                continue;
            }
        }
        let Some(open) = (k..vertex).rfind(|&above| !code[above]) else {
            return true;
        };
        code[open..vertex].fill(false);
        (code[open], vertex) = (true, open);
    }
}
