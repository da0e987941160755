//! What the counts of a caller's graphs and arrays share: jobs of indices, and the plain route.

use std::ops::{ControlFlow, Range};

use super::row::{CountRow, Counted};
use super::table::RowValues;
use crate::batch::error::RunResult;
use crate::batch::options::RunOptions;
use crate::batch::pipeline::{self, Outlet};
use crate::batch::summary::{Summary, Tally};
use crate::count::backlog::MOST_WAITING;
use crate::count::{Counter, Method};
use crate::error::Result;
use crate::instance::order::Orderer;
use crate::instance::{Graph, OrderOptions};

/// About this many edges make a job.
const JOB_EDGES: usize = 1 << 18;

/// One worker's buffers for counting a graph on its own.
pub struct Plain {
    pub graph: Graph,
    orderer: Orderer,
    pub counter: Counter,
}

impl Plain {
    pub fn new(method: Method) -> Self {
        Self { graph: Graph::default(), orderer: Orderer::default(), counter: Counter::new(method) }
    }

    pub fn order(&mut self, options: &OrderOptions) -> Result<()> {
        self.orderer.order(&mut self.graph, options)
    }

    /// After [`Self::order`].
    pub fn count(&mut self) -> Result<Counted> {
        let template = &self.graph.instance.template;
        Ok(Counted::of(template, self.counter.bound(template)?))
    }
}

/// Instances that are numbered from 0, and of about one size.
pub struct Numbered {
    pub count: u64,
    pub edges_each: usize,
    pub method: Method,
}

impl Numbered {
    /// Lets `work` give the rows of each range of indices, and passes them on in order.
    pub fn run<W>(
        &self,
        options: &RunOptions,
        new_worker: impl Fn() -> W + Sync,
        work: impl Fn(&mut W, Range<u64>, &mut RowValues) + Sync,
        mut visit: impl FnMut(CountRow) -> ControlFlow<()> + Send,
    ) -> RunResult<Summary> {
        let (share, mut tally) = (options.shard.of(self.count), Tally::default());
        let step = JOB_EDGES.div_ceil(1 + self.edges_each).next_power_of_two().min(MOST_WAITING);
        let firsts = share.clone().step_by(step);
        let jobs = firsts.map(|first| first..share.end.min(first.saturating_add(step as u64)));
        let work =
            |worker: &mut W, indices: Range<u64>, Outlet { parcel, .. }: &mut Outlet<RowValues>| {
                parcel.reached = indices.end - share.start;
                work(worker, indices, &mut parcel.results);
                for entry in &parcel.results.entries {
                    parcel.tally.add_result(entry.result.as_ref().ok().map(|it| &it.bounds));
                    parcel.tally.parts += u64::from(entry.left_out_len > 0);
                }
            };
        options.progress.start(Some(share.end - share.start));
        pipeline::run(options, jobs, new_worker, work, &mut |parcel| {
            tally.merge(&parcel.tally);
            parcel.results.pass_to(&mut visit)
        })?;
        tally.has_ranks = self.method != Method::Sweep;
        Ok(Summary(tally))
    }
}
