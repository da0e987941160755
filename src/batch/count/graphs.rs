//! Counting graphs that a caller makes on demand, with no bytes between.

use std::ops::{ControlFlow, Range};

use super::row::{CountRow, Counted};
use super::table::RowValues;
use crate::batch::error::{RunError, RunResult};
use crate::batch::options::RunOptions;
use crate::batch::pipeline::{self, Outlet};
use crate::batch::results::Parcel;
use crate::batch::summary::{Summary, Tally};
use crate::cancel;
use crate::count::backlog::{Backlog, MOST_WAITING};
use crate::count::lanes::Known;
use crate::count::{CountBounds, Counter, Method};
use crate::error::Result;
use crate::format::origin::Id;
use crate::instance::order::Orderer;
use crate::instance::{Graph, OrderOptions, Stated};

/// About this many edges make a job.
const JOB_EDGES: usize = 1 << 18;

type Fill<'a> = &'a (dyn Fn(u64, &mut Graph) -> Result<()> + Sync);

/// As [`Batch::count_each`](crate::batch::Batch::count_each), for `count` graphs that are in memory.
///
/// `fill` replaces a graph by the one with a given index. It may be asked twice for the same.
///
/// ```
/// use std::ops::ControlFlow::Continue;
/// use ddgp::batch::{RunOptions, count_graphs};
/// use ddgp::{Graph, Method, OrderOptions};
///
/// let (chain, edges, mut cells) = ([0, 1, 1, 2, 2, 3], [[[0, 3]], [[0, 4]], [[0, 5]]], Vec::new());
/// let fill = |index: u64, graph: &mut Graph| graph.set_template(2, &chain, &edges[index as usize]);
/// count_graphs(3, fill, &OrderOptions::new(2), Method::Structured, &RunOptions::default(), |row| {
///     Continue(cells.push(row.result.map_or(row.message(), |it| it.bounds.log2_at_most.to_string())))
/// })?;
/// assert_eq!(cells, ["2", "1", "the edge (0, 5) has an end that is not from 0 to 4"]);
/// # Ok::<(), ddgp::batch::RunError>(())
/// ```
///
/// # Errors
///
/// As that does.
pub fn count_graphs(
    count: u64,
    fill: impl Fn(u64, &mut Graph) -> Result<()> + Sync,
    ordering: &OrderOptions,
    method: Method,
    options: &RunOptions,
    mut visit: impl FnMut(CountRow) -> ControlFlow<()> + Send,
) -> RunResult<Summary> {
    let (share, mut sample) = (options.shard.of(count), Graph::default());
    if !share.is_empty() {
        // Only its size matters, and any fault comes again with its row.
        let _ = fill(share.start, &mut sample);
    }
    let edges = 1 + sample.edges.ends.len() + sample.instance.template.edge_count();
    let step = JOB_EDGES.div_ceil(edges).next_power_of_two().min(MOST_WAITING);
    let jobs = share
        .clone()
        .step_by(step)
        .map(|first| first..share.end.min(first.saturating_add(step as u64)));
    let new_worker = || GraphCounter {
        fill: &fill,
        ordering,
        method,
        graph: Graph::default(),
        orderer: Orderer::default(),
        counter: Counter::new(method),
        backlog: Backlog::default(),
    };
    let work = |worker: &mut GraphCounter, indices: Range<u64>, outlet: &mut Outlet<RowValues>| {
        outlet.parcel.reached = indices.end - share.start;
        worker.count(indices, &mut outlet.parcel);
    };
    let mut tally = Tally::default();
    options.progress.start(Some(share.end - share.start));
    pipeline::run(options, jobs, new_worker, work, &mut |parcel| {
        tally.merge(&parcel.tally);
        parcel.results.rows().try_for_each(&mut visit).continue_value().ok_or(RunError::Cancelled)
    })?;
    tally.has_ranks = method != Method::Sweep;
    Ok(Summary(tally))
}

struct GraphCounter<'a> {
    fill: Fill<'a>,
    ordering: &'a OrderOptions,
    method: Method,
    graph: Graph,
    orderer: Orderer,
    counter: Counter,
    backlog: Backlog,
}

impl GraphCounter<'_> {
    /// A small template goes to the lanes unchecked. If they give it no count, it takes the plain route.
    fn count(
        &mut self,
        indices: Range<u64>,
        Parcel { results, tally, .. }: &mut Parcel<RowValues>,
    ) {
        let Self { fill, ordering, method, graph, orderer, counter, backlog } = self;
        let mut count_alone = |graph: &mut Graph| {
            orderer.order(graph, ordering)?;
            let template = &graph.instance.template;
            Ok(Counted::of(template, counter.bound(template)?))
        };
        for (row, index) in indices.clone().enumerate() {
            if cancel::is_requested() {
                break;
            }
            let result =
                fill(index, graph).and_then(|()| match (graph.stated, &graph.instance.template) {
                    (Stated::Template | Stated::ValidTemplate, template)
                        if backlog.take_as(Known::Nothing, template, row, *method) =>
                    {
                        Ok(Counted::of(template, CountBounds::default()))
                    }
                    _ => count_alone(graph),
                });
            let left_out = result.as_ref().ok().and(graph.instance.left_out());
            tally.parts += u64::from(left_out.is_some());
            results.push(Id::Position(index + 1), result, left_out);
        }
        backlog.settle_in_lanes(*method, |row, count| {
            match (count, &mut results.entries[row].result) {
                (Ok(count), Ok(counted)) => counted.bounds = count.into(),
                (_, result) => {
                    *result =
                        fill(indices.start + row as u64, graph).and_then(|()| count_alone(graph))
                }
            }
        });
        results
            .entries
            .iter()
            .for_each(|entry| tally.add_result(entry.result.as_ref().ok().map(|it| &it.bounds)));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::instance::Template;
    use crate::random::Random;
    use crate::testing::random_instance;
    use crate::{Status, count};

    /// The predecessors and edges of a template, out of order, and one time in four with a number changed.
    fn scrambled(k: usize, index: u64) -> (Vec<u32>, Vec<[u32; 2]>) {
        let random = &mut Random::new(k as u64, index);
        let n = k + 1 + random.below(if index.is_multiple_of(500) { 300 } else { 14 });
        let Template { mut predecessors, mut pruning, .. } = random_instance(k, n, random).template;
        predecessors.chunks_mut(k).for_each(|set| set.rotate_left(random.below(k)));
        pruning.push([k as u32, 0]);
        pruning.reverse();
        pruning.iter_mut().for_each(|edge| edge.rotate_left(random.below(2)));
        if random.below(4) == 0 {
            let numbers =
                if random.coin() { &mut predecessors } else { pruning.as_flattened_mut() };
            numbers[random.below(numbers.len())] =
                [random.below(n + 1), 256 + random.below(n)][random.below(8) / 7] as u32;
        }
        (predecessors, pruning)
    }

    #[test]
    fn unchecked_templates_get_the_rows_of_checked_ones() {
        for k in 1..=4 {
            let arrays = Vec::from_iter((0..3000).map(|index| scrambled(k, index)));
            let fill = |index: u64, graph: &mut Graph| {
                let (predecessors, edges) = &arrays[index as usize];
                graph.set_template(k, predecessors, edges)
            };
            let mut expected = arrays.iter().map(|(predecessors, edges)| {
                let template = Template::new(k, &Vec::from_iter(predecessors.chunks(k)), edges);
                template.map(|it| Counted::of(&it, count(&it).into())).map_err(|_| Status::Invalid)
            });
            let (ordering, options) = (OrderOptions::new(k), RunOptions::default());
            let summary =
                count_graphs(3000, fill, &ordering, Method::Structured, &options, |row| {
                    assert_eq!(Some(row.result.map_err(|error| error.status())), expected.next());
                    ControlFlow::Continue(())
                });
            assert!(expected.next().is_none() && (100..750).contains(&summary.unwrap().failures()));
        }
    }
}
