//! Counting templates of one shape from a caller's arrays. Small ones go to the lanes unchecked.

use std::ops::{ControlFlow, Range};

use super::memory::{Numbered, Plain};
use super::row::{CountRow, Counted};
use super::table::RowValues;
use crate::batch::error::RunResult;
use crate::batch::options::RunOptions;
use crate::batch::summary::Summary;
use crate::cancel;
use crate::count::Method;
use crate::count::lanes::{ArrayPacker, ArrayShape, Schedule};
use crate::error::Result;
use crate::format::origin::Id;
use crate::instance::{OrderOptions, Orders};
use crate::limits::{check_edges, check_shape};

/// The templates that are read at once for the lanes. Their numbers stay in the cache.
const RUN: usize = 32;

type Read<'a> = &'a (dyn Fn(Range<u64>, &mut [i64], &mut [[i64; 2]]) + Sync);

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
    let new_worker = || ArrayCounter {
        rows: ArrayRows { shape, read: &read, predecessors: Vec::new(), edges: Vec::new() },
        ordering: OrderOptions { orders, ..OrderOptions::new(shape.k) },
        method,
        packer: ArrayPacker::default(),
        schedule: Schedule::default(),
        plain: Plain::new(method),
    };
    let edges_each = shape.predecessors() + shape.edges;
    Numbered { count, edges_each, method }.run(options, new_worker, ArrayCounter::count, visit)
}

struct ArrayRows<'a> {
    shape: ArrayShape,
    read: Read<'a>,
    predecessors: Vec<i64>,
    edges: Vec<[i64; 2]>,
}

impl ArrayRows<'_> {
    fn read(&mut self, indices: Range<u64>) -> (&[i64], &[[i64; 2]]) {
        let len = (indices.end - indices.start) as usize;
        self.predecessors.resize(len * self.shape.predecessors(), 0);
        self.edges.resize(len * self.shape.edges, [0; 2]);
        (self.read)(indices, &mut self.predecessors, &mut self.edges);
        (&self.predecessors, &self.edges)
    }
}

struct ArrayCounter<'a> {
    rows: ArrayRows<'a>,
    ordering: OrderOptions,
    method: Method,
    packer: ArrayPacker,
    schedule: Schedule,
    plain: Plain,
}

impl ArrayCounter<'_> {
    /// A template that no lane counted, or that one found invalid, takes the plain route.
    fn count(&mut self, indices: Range<u64>, results: &mut RowValues) {
        let Self { rows, ordering, method, packer, schedule, plain } = self;
        let shape @ ArrayShape { k, n, .. } = rows.shape;
        packer.clear();
        if method.uses_lanes() && shape.suits_lanes() {
            for first in indices.clone().step_by(RUN) {
                let (predecessors, edges) = rows.read(first..indices.end.min(first + RUN as u64));
                packer.pack(shape, predecessors, edges);
            }
        }
        let lanes = schedule.count(
            &packer.bytes,
            packer.templates.iter().copied(),
            *method != Method::Sweep,
        );
        let mut counted = lanes.iter().zip(&packer.templates).map(|(lane, &template)| {
            let (bounds, pruning_edges) = (lane.get(n - k)?.into(), template?.pruning_edges.into());
            Some(Counted { k, n, pruning_edges, bounds })
        });
        let mut count_alone = |index: u64| -> Result<Counted> {
            cancel::check()?;
            let (predecessors, edges) = rows.read(index..index + 1);
            plain.graph.set_template(k, predecessors, edges)?;
            plain.order(ordering)?;
            plain.count()
        };
        for index in indices {
            let result = counted.next().flatten().map_or_else(|| count_alone(index), Ok);
            results.push(Id::Position(index + 1), result, None);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::instance::{PADDING_EDGE, Template};
    use crate::random::Random;
    use crate::testing::random_instance;
    use crate::{Status, count};

    const TEMPLATES: u64 = 600;

    /// A template out of order, with repeated, implied and padding edges. One in four has a number changed.
    fn scrambled(
        ArrayShape { k, n, edges }: ArrayShape,
        random: &mut Random,
    ) -> (Vec<i64>, Vec<[i64; 2]>) {
        let template = random_instance(k, n, random).template;
        let mut sets = Vec::from_iter(template.predecessors.iter().map(|&it| i64::from(it)));
        sets.chunks_mut(k).for_each(|set| set.rotate_left(random.below(k)));
        let all =
            Vec::from_iter(template.edges().map(|edge| edge.map(i64::from)).chain([PADDING_EDGE]));
        let mut listed = Vec::from_iter(all.iter().rev().take(template.pruning.len() + 1).copied());
        listed.resize_with(edges, || all[random.below(all.len())]);
        listed.iter_mut().for_each(|edge| edge.rotate_left(random.below(2)));
        let numbers = if random.coin() { &mut sets } else { listed.as_flattened_mut() };
        if random.below(4) == 0 && !numbers.is_empty() {
            let offset = [0, 0, 0, 0, 256, -256, 1 << 32][random.below(7)];
            numbers[random.below(numbers.len())] = random.below(n + 2) as i64 - 1 + offset;
        }
        (sets, listed)
    }

    fn checked(k: usize, (sets, edges): &(Vec<i64>, Vec<[i64; 2]>)) -> Option<Counted> {
        let narrow = |number: i64| u32::try_from(number).unwrap_or(u32::MAX);
        let sets = Vec::from_iter(
            sets.chunks(k).map(|set| Vec::from_iter(set.iter().copied().map(narrow))),
        );
        let edges = edges.iter().filter(|&&edge| edge != PADDING_EDGE).map(|edge| edge.map(narrow));
        let template = Template::new(k, &sets, &Vec::from_iter(edges)).ok()?;
        Some(Counted::of(&template, count(&template).into()))
    }

    #[test]
    fn arrays_get_the_rows_of_checked_templates() {
        let random = &mut Random::new(31, 0);
        for (k, n) in
            [(1, 2), (1, 9), (2, 2), (2, 11), (3, 16), (3, 70), (3, 140), (4, 13), (6, 15)]
        {
            let shape = ArrayShape { k, n, edges: 3 * n };
            let arrays = Vec::from_iter((0..TEMPLATES).map(|_| scrambled(shape, random)));
            let read = |indices: Range<u64>, predecessors: &mut [i64], edges: &mut [[i64; 2]]| {
                let some = &arrays[indices.start as usize..indices.end as usize];
                predecessors
                    .copy_from_slice(&Vec::from_iter(some.iter().flat_map(|it| it.0.clone())));
                edges.copy_from_slice(&Vec::from_iter(some.iter().flat_map(|it| it.1.clone())));
            };
            let mut expected = arrays.iter().map(|it| checked(k, it).ok_or(Status::Invalid));
            let compare = |row: CountRow| {
                assert_eq!(Some(row.result.map_err(|error| error.status())), expected.next());
                ControlFlow::Continue(())
            };
            let (orders, method, options) = Default::default();
            let summary = count_arrays(TEMPLATES, shape, read, orders, method, &options, compare);
            assert!(
                expected.next().is_none()
                    && (20..TEMPLATES / 2).contains(&summary.unwrap().failures())
            );
        }
    }
}
