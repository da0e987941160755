//! Counting graphs that a caller makes on demand, with no bytes between.

use std::ops::{ControlFlow, Range};

use super::memory::{Numbered, Plain};
use super::row::{CountRow, Counted};
use super::table::RowValues;
use crate::batch::error::RunResult;
use crate::batch::options::RunOptions;
use crate::batch::summary::Summary;
use crate::cancel;
use crate::count::backlog::Backlog;
use crate::count::{CountBounds, Method};
use crate::error::Result;
use crate::format::origin::Id;
use crate::instance::{Graph, OrderOptions};

/// As [`Batch::count_each`](crate::batch::Batch::count_each), for `count` graphs that are in memory.
///
/// `fill` replaces a graph by the one with a given index. It may be asked twice for the same.
///
/// ```
/// use std::ops::ControlFlow::Continue;
/// use ddgp::batch::{RunOptions, count_graphs};
/// use ddgp::{Graph, Method, OrderOptions};
///
/// // A helix that stretches from frame to frame.
/// let atom = |at: f64, rise: f64| [(2.0 * at).cos(), (2.0 * at).sin(), rise * at];
/// let frames = [0.2, 1.0].map(|rise| Vec::from_iter((0..9).map(|at| atom(at.into(), rise))));
/// let fill = |index: u64, graph: &mut Graph| graph.set_backbone(&frames[index as usize], 3.0, false);
/// let mut counts = Vec::new();
/// count_graphs(2, fill, &OrderOptions::new(3), Method::Structured, &RunOptions::default(), |row| {
///     Continue(counts.extend(row.result.map(|counted| counted.bounds.log2_at_most)))
/// })?;
/// assert_eq!(counts, [1, 6]);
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
    visit: impl FnMut(CountRow) -> ControlFlow<()> + Send,
) -> RunResult<Summary> {
    let mut sample = Graph::default();
    if count > 0 {
        // Only its size matters, and any fault comes again with its row.
        let _ = fill(0, &mut sample);
    }
    let edges_each = sample.edges.ends.len() + sample.instance.template.edge_count();
    let work =
        |(plain, backlog): &mut (Plain, Backlog), indices: Range<u64>, rows: &mut RowValues| {
            for (row, index) in indices.enumerate().take_while(|_| !cancel::is_requested()) {
                let ordered = fill(index, &mut plain.graph).and_then(|()| plain.order(ordering));
                let result = ordered.and_then(|()| match &plain.graph.instance.template {
                    template if backlog.take(template, row, method) => {
                        Ok(Counted::of(template, CountBounds::default()))
                    }
                    _ => plain.count(),
                });
                let left_out = result.as_ref().ok().and(plain.graph.instance.left_out());
                rows.push(Id::Position(index + 1), result, left_out);
            }
            rows.settle(backlog, &mut plain.counter);
        };
    let new_worker = || (Plain::new(method), Backlog::default());
    Numbered { count, edges_each, method }.run(options, new_worker, work, visit)
}
