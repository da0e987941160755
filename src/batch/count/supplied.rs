//! Runs over the graphs or arrays that a caller holds, with no bytes between.

use std::ops::{ControlFlow, Range};

use super::row::CountRow;
use super::worker::count_each;
use crate::batch::error::RunResult;
use crate::batch::input::Input;
use crate::batch::inputs::Inputs;
use crate::batch::jobs::Grain;
use crate::batch::map::map;
use crate::batch::options::RunOptions;
use crate::batch::run::Run;
use crate::batch::summary::Summary;
use crate::cancel;
use crate::count::Method;
use crate::count::lanes::{ArrayShape, Known};
use crate::count::tray::Tray;
use crate::error::Result;
use crate::format::ReadOptions;
use crate::format::decode::Detail;
use crate::format::origin::Id;
use crate::instance::{Graph, OrderOptions, Ordered, Orders};
use crate::limits::{check_edges, check_shape};
use crate::read::series::{Scratch, Series};

/// The templates that are read at once for the lanes. Their numbers stay in the cache.
const RUN: usize = 32;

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
    count_each(&run_over(&Graphs::new(count, &fill), count, ordering, options), method, visit)
}

/// As [`Batch::map`](crate::batch::Batch::map), for graphs as [`count_graphs`] takes them.
///
/// # Errors
///
/// As that does.
pub fn map_graphs<T: Send>(
    count: u64,
    fill: impl Fn(u64, &mut Graph) -> Result<()> + Sync,
    ordering: &OrderOptions,
    options: &RunOptions,
    work: impl Fn(&Ordered) -> Result<T> + Sync,
    visit: impl FnMut(Id, Result<T>) -> ControlFlow<()> + Send,
) -> RunResult<Summary> {
    let graphs = Graphs::new(count, &fill);
    map(&Run { grain: Grain::FINE, ..run_over(&graphs, count, ordering, options) }, work, visit)
}

/// As [`Batch::count_each`](crate::batch::Batch::count_each), for `count` templates in two arrays.
///
/// `read` copies those with some indices into two buffers, end to end: K predecessors for each vertex past the
/// seed, and the further edges. Both are as [`Template::new`](crate::Template::new) takes them, and an edge
/// `[-1, -1]` is padding. Messages number the vertices from 0.
///
/// ```
/// use std::ops::ControlFlow::Continue;
/// use ddgp::batch::{ArrayShape, RunOptions, count_arrays};
/// use ddgp::{Method, Orders};
///
/// let (shape, mut cells) = (ArrayShape { k: 2, n: 5, edges: 1 }, Vec::new());
/// let read = |indices: std::ops::Range<u64>, predecessors: &mut [i64], edges: &mut [[i64; 2]]| {
///     predecessors.chunks_mut(6).for_each(|chain| chain.copy_from_slice(&[0, 1, 1, 2, 2, 3]));
///     edges.iter_mut().zip(indices).for_each(|(edge, index)| *edge = [0, 3 + index as i64]);
/// };
/// count_arrays(3, shape, read, Orders::Cliques, Method::Structured, &RunOptions::default(), |row| {
///     Continue(cells.push(row.result.map_or(row.message(), |it| it.bounds.log2_at_most.to_string())))
/// })?;
/// assert_eq!(cells, ["2", "1", "the edge (0, 5) has an end that is not from 0 to 4"]);
/// # Ok::<(), ddgp::batch::RunError>(())
/// ```
///
/// # Errors
///
/// As that does, or if the shape is out of range.
pub fn count_arrays(
    count: u64,
    shape: ArrayShape,
    read: impl Fn(Range<u64>, &mut [i64], &mut [[i64; 2]]) + Sync,
    orders: Orders,
    method: Method,
    options: &RunOptions,
    visit: impl FnMut(CountRow) -> ControlFlow<()> + Send,
) -> RunResult<Summary> {
    check_shape(shape.k as u64, shape.n as u64)?;
    check_edges(shape.edges as u64)?;
    let ordering = OrderOptions { orders, ..OrderOptions::new(shape.k) };
    count_each(&run_over(&Arrays { shape, read: &read }, count, &ordering, options), method, visit)
}

fn run_over<'a>(
    series: &'a dyn Series,
    count: u64,
    &OrderOptions { k, orders, intervals, largest_part, budget }: &OrderOptions,
    options: &'a RunOptions,
) -> Run<'a> {
    let inputs = Inputs::of_series([Input::lent(series, count)], options.shard);
    let read = ReadOptions {
        k,
        orders,
        intervals,
        largest_part,
        order_budget: budget,
        ..Default::default()
    };
    Run { read, ..Run::new(options, inputs, Detail::Template, Grain::COARSE) }
}

type Fill<'a> = &'a (dyn Fn(u64, &mut Graph) -> Result<()> + Sync);

struct Graphs<'a> {
    fill: Fill<'a>,
    edges_each: usize,
}

impl<'a> Graphs<'a> {
    fn new(count: u64, fill: Fill<'a>) -> Self {
        let mut sample = Graph::default();
        if count > 0 {
            // Only its size matters, and any fault comes again with its row.
            let _ = fill(0, &mut sample);
        }
        Self { fill, edges_each: sample.edges.ends.len() + sample.instance.template.edge_count() }
    }
}

impl Series for Graphs<'_> {
    fn edges_each(&self) -> usize {
        self.edges_each
    }

    fn make(&self, index: u64, _: &mut Scratch, graph: &mut Graph) -> Result<()> {
        let filled = cancel::check().and_then(|()| (self.fill)(index, graph));
        // Its row goes by its position.
        graph.instance.id.clear();
        filled
    }
}

type ReadArrays<'a> = &'a (dyn Fn(Range<u64>, &mut [i64], &mut [[i64; 2]]) + Sync);

struct Arrays<'a> {
    shape: ArrayShape,
    read: ReadArrays<'a>,
}

impl Arrays<'_> {
    fn read(&self, indices: Range<u64>, Scratch { predecessors, edges, .. }: &mut Scratch) {
        let len = (indices.end - indices.start) as usize;
        predecessors.resize(len * self.shape.predecessors(), 0);
        edges.resize(len * self.shape.edges, [0; 2]);
        (self.read)(indices, predecessors, edges);
    }
}

impl Series for Arrays<'_> {
    fn edges_each(&self) -> usize {
        self.shape.predecessors() + self.shape.edges
    }

    fn make(&self, index: u64, scratch: &mut Scratch, graph: &mut Graph) -> Result<()> {
        cancel::check()?;
        self.read(index..index + 1, scratch);
        graph.set_template(self.shape.k, &scratch.predecessors, &scratch.edges)
    }

    /// With no check but the lanes' own.
    fn pack(&self, indices: Range<u64>, scratch: &mut Scratch, tray: &mut Tray) {
        if !self.shape.suits_lanes() {
            return;
        }
        for first in indices.clone().step_by(RUN) {
            self.read(first..indices.end.min(first + RUN as u64), scratch);
            let Scratch { packer, predecessors, edges, .. } = scratch;
            let packed = packer.pack(self.shape, predecessors, edges, &mut tray.bytes);
            tray.put_packed(packed.iter().copied(), Known::Edges);
        }
    }
}
