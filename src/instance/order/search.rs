//! Which orders to try, in turn, for a graph that states none.

use super::adjacency::{Adjacency, Quest};
use super::options::{OrderOptions, Orders};
use super::verdict::{suggest_any_order, suggest_part};
use crate::cancel;
use crate::error::{Result, Status};
use crate::instance::edges::GONE;
use crate::instance::graph::Graph;

#[derive(Default)]
pub struct OrderSearch<A> {
    pub adjacency: A,
    /// The longest order that the last search found.
    pub best: Vec<u32>,
    position: Vec<u32>,
    labels: Vec<i64>,
}

impl<A: Adjacency> OrderSearch<A> {
    pub fn order(&mut self, quest: Quest, graph: &mut Graph, options: &OrderOptions) -> Result<()> {
        self.best.clear();
        match self.order_whole(quest, graph, options) {
            Err(error)
                if options.largest_part
                    && error.status() == Status::NoOrder
                    && !self.best.is_empty() =>
            {
                graph.instance.left_out = graph.left_out(&self.best);
                self.best.sort_unstable();
                self.keep_best(quest.k, graph);
                self.order_whole(quest, graph, options)
            }
            outcome => outcome,
        }
    }

    fn order_whole(
        &mut self,
        quest: Quest,
        graph: &mut Graph,
        options: &OrderOptions,
    ) -> Result<()> {
        let &OrderOptions { orders, largest_part, .. } = options;
        let Self { adjacency, best, .. } = &mut *self;
        let k = quest.k;
        if adjacency.take_present_order(quest, Orders::Cliques, graph) == Some(true) {
            return Ok(());
        }
        // In a seed alone, K - 1 neighbours are all that there can be.
        if !largest_part
            && let Some((vertex, neighbours)) =
                adjacency.first_with_fewer(k.min(graph.edges.n - 1), graph)
        {
            return Err(graph.too_few_neighbours(k, vertex, neighbours));
        }
        if orders == Orders::Any {
            // The paper's columns need cliques, but the bounds are there without.
            if adjacency.may_have_cliques(quest, graph)
                && adjacency.search(quest, Orders::Cliques, graph, best) == Some(true)
            {
                return self.take_best(quest, Orders::Cliques, graph);
            }
            cancel::check()?;
            if adjacency.take_present_order(quest, orders, graph) == Some(true) {
                return Ok(());
            }
        }
        match adjacency.search(quest, orders, graph, best) {
            Some(true) => self.take_best(quest, orders, graph),
            None => Err(graph.out_of_budget(k, quest.budget, best)),
            Some(false) if largest_part => Err(graph.no_order(k, "", best)),
            Some(false) if orders == Orders::Any => Err(suggest_part(graph.no_order(k, "", best))),
            Some(false) => {
                let error = graph.no_order(k, " with predecessor cliques", best);
                let has_other = adjacency.search(quest, Orders::Any, graph, best) == Some(true);
                Err(if has_other { suggest_any_order(error) } else { suggest_part(error) })
            }
        }
    }

    pub fn take_best(&mut self, quest: Quest, orders: Orders, graph: &mut Graph) -> Result<()> {
        self.keep_best(quest.k, graph);
        match self.adjacency.take_present_order(quest, orders, graph) {
            Some(true) => Ok(()),
            _ => Err(graph.out_of_budget(quest.k, quest.budget, &[])),
        }
    }

    /// Keeps only the vertices in `best`, and numbers them so, with their details.
    fn keep_best(&mut self, k: usize, graph: &mut Graph) {
        let Self { adjacency, best: order, position, labels } = self;
        position.clear();
        position.resize(graph.edges.n, GONE);
        (0..).zip(&*order).for_each(|(new, &old)| position[old as usize] = new);
        adjacency.renumber(order, position, graph);
        let instance = &mut graph.instance;
        labels.clear();
        labels.extend(order.iter().map(|&old| instance.label(old)));
        std::mem::swap(&mut instance.labels, labels);
        if !instance.atoms.is_empty() {
            instance.atoms = order
                .iter()
                .map(|&old| std::mem::take(&mut instance.atoms[old as usize]))
                .collect();
        }
        if !instance.points.is_empty() {
            instance.points = order
                .iter()
                .flat_map(|&old| &instance.points[old as usize * k..][..k])
                .copied()
                .collect();
        }
    }
}
