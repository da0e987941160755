//! One thread's part in a count: instances in, typed rows out.

use std::time::Instant;

use super::row::{CountRow, Counted, OkRow, RowSink};
use super::table::RowValues;
use crate::batch::jobs::Worker;
use crate::batch::pipeline::Outlet;
use crate::batch::results::{Parcel, Results};
use crate::count::backlog::{Backlog, MOST_WAITING};
use crate::count::lanes::{Known, LaneCount, Packed, Schedule};
use crate::count::{CountBounds, Counter, Method};
use crate::error::Result;
use crate::format::binary::blocks::Block;
use crate::format::binary::record::Record;
use crate::format::origin::{Id, Origin};
use crate::instance::Instance;
use crate::read::loader::{Loaded, Loader};

/// Rows wait for the lanes until they take this much memory.
const MOST_WAITING_BYTES: usize = 1 << 20;

pub struct CountWorker<S> {
    method: Method,
    is_timed: bool,
    sink: S,
    counter: Counter,
    backlog: Backlog,
    /// The rows since the first that waits in the backlog.
    waiting: RowValues,
    /// For binary blocks, whose templates go to the lanes from where they lie.
    schedule: Schedule,
    id: String,
}

/// Tallies a row, and passes it on.
fn emit<S: RowSink>(sink: &S, row: CountRow, parcel: &mut Parcel<S::Results>) {
    parcel.tally.add_result(row.result.as_ref().ok().map(|counted| &counted.bounds));
    sink.push(row, parcel);
}

fn emit_run<S: RowSink>(
    sink: &S,
    rows: impl Iterator<Item = OkRow>,
    parcel: &mut Parcel<S::Results>,
) {
    sink.push_run(rows.inspect(|row| parcel.tally.add(&row.count)), &mut parcel.results);
}

/// Counts an instance on its own, and emits its row.
fn count_alone<S: RowSink>(
    counter: &mut Counter,
    loaded: &Loaded,
    is_timed: bool,
    sink: &S,
    parcel: &mut Parcel<S::Results>,
) {
    let start = is_timed.then(Instant::now);
    let result = loaded
        .and_then(|Instance { template, .. }| Ok(Counted::of(template, counter.bound(template)?)));
    let seconds = start.map(|start| start.elapsed().as_secs_f64());
    let left_out = result.as_ref().ok().and(loaded.buffer.left_out());
    emit(
        sink,
        CountRow { id: loaded.id(), result: result.as_ref().copied(), left_out, seconds },
        parcel,
    );
}

impl<S: RowSink> CountWorker<S> {
    pub fn new(method: Method, is_timed: bool, sink: S) -> Self {
        let (backlog, waiting, schedule, id) = Default::default();
        Self {
            method,
            is_timed,
            sink,
            counter: Counter::new(method),
            backlog,
            waiting,
            schedule,
            id,
        }
    }

    #[inline]
    fn hold(
        &mut self,
        id: Id,
        result: Result<Counted>,
        left_out: Option<&str>,
        outlet: &mut Outlet<S::Results>,
    ) {
        self.waiting.push(id, result, left_out);
        if self.waiting.entries.len() == MOST_WAITING || self.waiting.bytes() >= MOST_WAITING_BYTES
        {
            self.settle(&mut outlet.parcel);
        }
    }

    fn settle(&mut self, parcel: &mut Parcel<S::Results>) {
        self.waiting.settle(&mut self.backlog, &mut self.counter);
        {
            let mut rows = self.waiting.rows().peekable();
            while rows.peek().is_some() {
                let run = std::iter::from_fn(|| {
                    let row = rows.peek()?.as_ok_row()?;
                    rows.next().and(Some(row))
                });
                emit_run(&self.sink, run, parcel);
                while let Some(row) = rows.next_if(|row| row.as_ok_row().is_none()) {
                    emit(&self.sink, row, parcel);
                }
            }
        }
        self.waiting.clear();
    }
}

impl<S: RowSink> Worker for CountWorker<S> {
    type Results = S::Results;

    fn take(&mut self, loaded: Loaded, outlet: &mut Outlet<S::Results>) {
        let (ticket, template) = (self.waiting.entries.len(), &loaded.buffer.template);
        let result = if loaded.outcome.is_ok()
            && !self.is_timed
            && self.backlog.take(template, ticket, self.method)
        {
            Ok(Counted::of(template, CountBounds::default()))
        } else if ticket == 0 {
            return count_alone(
                &mut self.counter,
                &loaded,
                self.is_timed,
                &self.sink,
                &mut outlet.parcel,
            );
        } else if let Err(error) = loaded.outcome {
            return self.hold(
                Id::new(&loaded.buffer.id, loaded.position),
                Err(error),
                None,
                outlet,
            );
        } else {
            loaded.and_then(|_| Ok(Counted::of(template, self.counter.bound(template)?)))
        };
        let left_out = result.as_ref().ok().and(loaded.buffer.left_out());
        self.hold(loaded.id(), result, left_out, outlet);
    }

    /// A record that no lane counted, or that one found invalid, takes the plain route.
    fn take_block(
        &mut self,
        block: &Block,
        origin: &Origin,
        loader: &mut Loader,
        outlet: &mut Outlet<S::Results>,
    ) -> bool {
        if self.is_timed || !self.method.uses_lanes() || loader.decoder.frame(block).is_err() {
            return false;
        }
        let parcel = &mut outlet.parcel;
        self.settle(parcel);
        let (first, Self { method, sink, counter, schedule, id, .. }) =
            (block.selected.start, self);
        let records = &loader.decoder.records()[block.selected.clone()];
        let lanes =
            schedule.count(&block.payload, records.iter().map(packed), *method != Method::Sweep);
        let mut done = 0;
        while done < lanes.len() {
            let records = &loader.decoder.records()[first + done..];
            done +=
                emit_lane_rows(sink, records, &lanes[done..], block.position(first + done), parcel);
            let Some(&lane) = lanes.get(done) else { break };
            let record = &loader.decoder.records()[first + done];
            match lane_row(record, lane, block.position(first + done))
                .filter(|_| record.read_id(&block.payload, id))
            {
                Some(row) => {
                    emit(sink, CountRow { id: Id::new(id, row.position), ..row.into() }, parcel)
                }
                None => loader.load_record(block, first + done, origin, |loaded| {
                    count_alone(counter, &loaded, false, sink, parcel)
                }),
            }
            done += 1;
        }
        true
    }

    fn end_job(&mut self, outlet: &mut Outlet<S::Results>) {
        self.settle(&mut outlet.parcel);
    }
}

#[inline(always)]
fn packed(record: &Record) -> Option<Packed> {
    let &Record { start, k, n, pruning_edges, .. } = record;
    let suits = record.is_plain() && Packed::suits(k.into(), n as usize, pruning_edges as usize);
    let (n, pruning_edges) = (n as u8, pruning_edges as u16);
    suits.then_some(Packed { start, k, n, pruning_edges, known: Known::Nothing })
}

#[inline(always)]
fn lane_row(record: &Record, lane: LaneCount, position: u64) -> Option<OkRow> {
    let (k, n) = (usize::from(record.k), usize::from(record.n as u8));
    Some(OkRow {
        position,
        sizes: [k, n, record.pruning_edges as usize],
        count: lane.get(n.wrapping_sub(k))?,
    })
}

/// Emits rows for as long as lanes have their counts and records have no id, and says how many.
#[inline(never)]
fn emit_lane_rows<S: RowSink>(
    sink: &S,
    records: &[Record],
    lanes: &[LaneCount],
    first: u64,
    parcel: &mut Parcel<S::Results>,
) -> usize {
    let before = parcel.tally.instances;
    let rows = records.iter().zip(lanes).zip(first..);
    emit_run(
        sink,
        rows.map_while(|((record, &lane), position)| {
            lane_row(record, lane, position).filter(|_| !record.has_id())
        }),
        parcel,
    );
    (parcel.tally.instances - before) as usize
}
