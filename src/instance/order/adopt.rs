//! Moving a graph between its two forms: a list of edges, and a template.

use crate::instance::details::Instance;
use crate::instance::edges::{EdgeList, Link};
use crate::instance::graph::{Graph, Stated};

impl Instance {
    /// Given the predecessors, takes every other edge of the index as a pruning edge, and copies
    /// the lengths.
    pub(crate) fn adopt_edges(&mut self, edges: &EdgeList) {
        let Self { template, lengths, upper_bounds, .. } = self;
        let has_lengths = !edges.lengths.is_empty();
        let has_intervals = !edges.upper_bounds.is_empty();
        let placing_edges = template.first_edge_of(template.n as u32);
        template.pruning.reserve(edges.len().saturating_sub(placing_edges));
        for (list, is_used) in [(&mut *lengths, has_lengths), (&mut *upper_bounds, has_intervals)] {
            list.clear();
            if is_used {
                list.reserve(edges.len());
                list.resize(placing_edges, f64::NAN);
            }
        }
        let mut pruning = std::mem::take(&mut template.pruning);
        for upper in 0..template.n as u32 {
            let mut references = template.references(upper);
            let end = template.first_edge_of(upper + 1);
            for &Link { lower, row } in edges.below(upper) {
                // Both lists ascend.
                while let [passed, rest @ ..] = references
                    && *passed < lower
                {
                    references = rest;
                }
                let [length, upper_bound] = edges.bounds(row as usize);
                if references.first() == Some(&lower) {
                    let place = end - references.len();
                    lengths.get_mut(place).into_iter().for_each(|slot| *slot = length);
                    upper_bounds.get_mut(place).into_iter().for_each(|slot| *slot = upper_bound);
                } else {
                    pruning.push([lower, upper]);
                    if has_lengths {
                        lengths.push(length);
                    }
                    if has_intervals {
                        upper_bounds.push(upper_bound);
                    }
                }
            }
        }
        template.pruning = pruning;
        if !lengths.iter().zip(&*upper_bounds).any(|(lower, upper)| lower < upper) {
            upper_bounds.clear();
        }
    }
}

impl Graph {
    /// Keeps of the template only its edges, and its K.
    pub(super) fn forget_order(&mut self) {
        let Self { instance, edges, .. } = self;
        edges.clear();
        edges.n = instance.template.n;
        edges.ends.reserve(instance.template.edge_count());
        instance.template.edges().for_each(|edge| edges.ends.push(edge));
        std::mem::swap(&mut edges.lengths, &mut instance.lengths);
        std::mem::swap(&mut edges.upper_bounds, &mut instance.upper_bounds);
        self.stated = Stated::Dimension(instance.template.k);
    }
}
