//! Finding an order in a graph of any size, by the index of its edges.

use std::ops::ControlFlow::{Break, Continue};

use super::adjacency::{Adjacency, Quest};
use super::cliques::{CliqueSearch, Halt};
use super::growth::Growth;
use super::options::Orders;
use crate::instance::graph::Graph;

#[derive(Default)]
pub struct Lists {
    growth: Growth,
    clique: Vec<u32>,
    /// For each vertex, its neighbours above it, up to 255.
    later: Vec<u8>,
}

impl Lists {
    fn count_later(&mut self, Graph { edges, .. }: &Graph) {
        self.later.clear();
        self.later.resize(edges.n, 0);
        edges.distinct().for_each(|[lower, _]| {
            self.later[lower as usize] = self.later[lower as usize].saturating_add(1)
        });
    }
}

impl Adjacency for Lists {
    fn take_present_order(
        &mut self,
        Quest { k, budget }: Quest,
        orders: Orders,
        graph: &mut Graph,
    ) -> Option<bool> {
        let Graph { instance, edges, .. } = graph;
        if (0..edges.n).any(|vertex| edges.below(vertex as u32).len() < vertex.min(k)) {
            return Some(false);
        }
        let template = &mut instance.template;
        template.reset(k, edges.n);
        template.has_cliques = orders == Orders::Cliques;
        let mut search = CliqueSearch::new(k, edges, budget, &mut self.clique);
        for vertex in k as u32..edges.n as u32 {
            if orders == Orders::Any {
                let below = edges.below(vertex);
                template
                    .predecessors
                    .extend(below[below.len() - k..].iter().map(|link| link.lower));
                continue;
            }
            match search.latest_below(k, vertex) {
                Break(Halt::Found) => template.predecessors.extend(search.members.iter().rev()),
                Break(Halt::OutOfBudget) => return None,
                Continue(()) => return Some(false),
            }
        }
        instance.adopt_edges(edges);
        Some(true)
    }

    fn search(
        &mut self,
        Quest { k, budget }: Quest,
        orders: Orders,
        Graph { edges, .. }: &Graph,
        best: &mut Vec<u32>,
    ) -> Option<bool> {
        self.growth.start(k, orders, edges);
        match self.growth.search(&mut CliqueSearch::new(k, edges, budget, &mut self.clique), best) {
            Break(Halt::Found) => Some(true),
            Break(Halt::OutOfBudget) => None,
            Continue(()) => Some(false),
        }
    }

    fn renumber(&mut self, order: &[u32], position: &[u32], graph: &mut Graph) {
        graph.edges.renumber(position, order.len());
    }

    fn first_with_fewer(&mut self, least: usize, graph: &Graph) -> Option<(u32, usize)> {
        self.count_later(graph);
        let degrees = (0..)
            .zip(&self.later)
            .map(|(vertex, &later)| (vertex, graph.edges.below(vertex).len() + usize::from(later)));
        degrees.into_iter().find(|&(_, degree)| degree < least)
    }

    /// In an order with cliques, every vertex has a K-clique among its neighbours. That is cheap to
    /// refute for those that have only lower ones, and spares a long search.
    fn may_have_cliques(&mut self, Quest { k, budget }: Quest, graph: &Graph) -> bool {
        self.count_later(graph);
        let mut search = CliqueSearch::new(k, &graph.edges, budget, &mut self.clique);
        (0..)
            .zip(&self.later)
            .all(|(vertex, &later)| later > 0 || search.latest_below(k, vertex).is_break())
    }
}
