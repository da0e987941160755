//! The graph in which to follow the cones of many groups.
//!
//! Most vertices have the signature of a single predecessor, so it has nodes only for the groups'
//! roots, and for the knots at which two nodes lead together.

use std::hint::select_unpredictable;

use super::fork::LOOK_AHEAD;
use super::marks::{Context, KNOT};
use crate::buckets::Buckets;
use crate::simd::prefetch;

/// Stands for the empty signature.
const NO_NODE: u32 = u32::MAX;

#[derive(Default)]
pub struct Meetings {
    /// For each node, the later ones that inherit from it.
    pub successors: Buckets<u32>,
    /// For each feeder, the node that has its signature.
    node_of: Vec<u32>,
    is_root: Vec<bool>,
    arcs: Vec<(u32, u32)>,
    sources: Vec<u32>,
}

impl Meetings {
    pub fn contract(&mut self, context: Context, roots: &[u32]) {
        let Self { successors, node_of, is_root, arcs, sources } = self;
        let template = context.template;
        is_root.clear();
        is_root.resize(template.n, false);
        roots.iter().for_each(|&root| is_root[root as usize] = true);
        node_of.resize(template.n, NO_NODE);
        node_of[..template.k].fill(NO_NODE);
        arcs.clear();
        let mut nodes = 0;
        let mut new_node = |sources: &[u32]| {
            arcs.extend(sources.iter().map(|&source| (source, nodes)));
            nodes += 1;
            nodes - 1
        };
        for (index, &vertex) in context.feeders.iter().enumerate() {
            if let Some(&later) = context.feeders.get(index + LOOK_AHEAD) {
                for &member in template.predecessors(later) {
                    prefetch(node_of, member as usize);
                    prefetch(context.innermost, member as usize);
                }
            }
            let is_entry = context.is_entry(vertex);
            let is_root = is_root[vertex as usize];
            let inherited = node_of[template.top(vertex) as usize];
            if !(context.has(vertex, KNOT) | is_root) {
                node_of[vertex as usize] = select_unpredictable(is_entry, NO_NODE, inherited);
                continue;
            }
            sources.clear();
            for node in context.sources(vertex).map(|source| node_of[source as usize]) {
                sources.extend((node != NO_NODE && !sources.contains(&node)).then_some(node));
            }
            if is_entry {
                // Cones may meet at an entry, but go no further.
                if sources.len() > 1 {
                    new_node(sources);
                }
                sources.clear();
            }
            node_of[vertex as usize] = match sources[..] {
                [] if !is_root => NO_NODE,
                [only] if !is_root => only,
                _ => new_node(sources),
            };
        }
        successors.fill(nodes as usize, arcs.iter().copied());
    }

    /// After [`Self::contract`]: the node of one of its roots.
    pub fn node_of(&self, root: u32) -> u32 {
        self.node_of[root as usize]
    }
}
