//! From a graph to an instance: checking the order that it states, or finding one.

mod adjacency;
mod adopt;
mod cliques;
mod growth;
mod intervals;
mod lists;
mod options;
mod search;
mod verdict;
mod words;

#[cfg(test)]
mod tests;

use super::graph::{Graph, Stated};
use super::knots::CliqueCheck;
use crate::error::{Result, bail};
use crate::limits::{MAX_K, check_edges, check_shape};
use adjacency::Quest;
use lists::Lists;
pub use options::{DEFAULT_ORDER_BUDGET, Intervals, OrderOptions, Orders};
use search::OrderSearch;
use verdict::suggest_any_order;
use words::Words;

/// One worker's buffers.
#[derive(Default)]
pub struct Orderer {
    lists: OrderSearch<Lists>,
    words: OrderSearch<Words<u64>>,
    double_words: OrderSearch<Words<u128>>,
    cliques: CliqueCheck,
}

impl Orderer {
    /// Completes the instance in `graph`.
    pub fn order(&mut self, graph: &mut Graph, options: &OrderOptions) -> Result<()> {
        let k = match graph.stated {
            Stated::Nothing => options.k,
            Stated::Dimension(k) => k,
            _ => {
                if keeps_stated_order(graph, options, &mut self.cliques)? {
                    return Ok(());
                }
                graph.forget_order();
                graph.instance.template.k
            }
        };
        let is_small = self.words.adjacency.load(k, graph);
        let is_medium = !is_small && self.double_words.adjacency.load(k, graph);
        if !is_small && !is_medium {
            index(graph, options.intervals)?;
        }
        if graph.edges.n < k && k <= MAX_K && graph.stated == Stated::Nothing {
            bail!(
                NoOrder,
                "there are {} vertices, fewer than the K = {k} of a seed clique",
                graph.edges.n
            );
        }
        check_shape(k as u64, graph.edges.n as u64)?;
        let quest = Quest { k, budget: options.budget };
        if is_small {
            self.words.order(quest, graph, options)
        } else if is_medium {
            self.double_words.order(quest, graph, options)
        } else {
            self.lists.order(quest, graph, options)
        }
    }
}

/// Completes the template, and says whether it stands as the options want it.
fn keeps_stated_order(
    graph: &mut Graph,
    options: &OrderOptions,
    cliques: &mut CliqueCheck,
) -> Result<bool> {
    if graph.stated == Stated::Predecessors {
        graph.edges.n = graph.instance.template.n;
        index(graph, Intervals::Keep)?;
        graph.instance.adopt_edges(&graph.edges);
    }
    let instance = &mut graph.instance;
    if graph.stated != Stated::ValidTemplate {
        instance.template.check_order()?;
        if instance.template.has_cliques
            && let Err(error) = instance.template.check_cliques(cliques)
        {
            return if options.orders == Orders::Any {
                Ok(false)
            } else {
                Err(suggest_any_order(error))
            };
        }
    }
    if !instance.template.has_cliques
        || instance.has_intervals() && options.intervals == Intervals::Drop
    {
        return Ok(false);
    }
    if instance.has_intervals() {
        let (mut lengths, mut upper_bounds) =
            (std::mem::take(&mut instance.lengths), std::mem::take(&mut instance.upper_bounds));
        let name = |row| instance.edge_name(instance.template.edges().nth(row).unwrap_or_default());
        intervals::settle(options.intervals, &mut lengths, &mut upper_bounds, |row, error| {
            error.at(format_args!("edge {}", name(row)))
        })?;
        (instance.lengths, instance.upper_bounds) = (lengths, upper_bounds);
    }
    Ok(true)
}

/// Applies the `policy` to the rows, and indexes them. A dropped interval leaves its ends as vertices.
fn index(Graph { edges, instance, .. }: &mut Graph, policy: Intervals) -> Result<()> {
    check_edges(edges.ends.len() as u64)?;
    if edges.upper_bounds.is_empty() {
        return edges.index(|_, _| true, instance);
    }
    // The midpoint of a pair that is given twice is that of what both rows allow.
    if policy == Intervals::Exact {
        edges.index(|_, _| true, instance)?;
    }
    let (mut lengths, mut upper_bounds) =
        (std::mem::take(&mut edges.lengths), std::mem::take(&mut edges.upper_bounds));
    let settled = intervals::settle(policy, &mut lengths, &mut upper_bounds, |row, error| {
        match edges.lines.get(row) {
            Some(&line) => error.at_line(line),
            None => error.at(format_args!("edge {}", instance.edge_name(edges.ends[row]))),
        }
    });
    (edges.lengths, edges.upper_bounds) = (lengths, upper_bounds);
    if settled.is_err() || policy == Intervals::Exact {
        return settled;
    }
    let is_interval = |[lower, upper]: [f64; 2]| lower < upper;
    edges.index(|edges, row| policy != Intervals::Drop || !is_interval(edges.bounds(row)), instance)
}
