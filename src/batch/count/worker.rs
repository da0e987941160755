//! One thread's part in a count: from any source into a tray, and its rows to any sink.

use std::ops::ControlFlow;
use std::time::Instant;

use super::row::CountRow;
use super::rows::{KeptRows, Rows};
use crate::batch::columns::Columns;
use crate::batch::error::RunResult;
use crate::batch::pipeline::Outlet;
use crate::batch::results::{Parcel, Results};
use crate::batch::run::Run;
use crate::batch::summary::Summary;
use crate::batch::worker::Worker;
use crate::count::Method;
use crate::count::tray::Tray;
use crate::format::origin::{Id, Origin};
use crate::instance::Fragment;
use crate::read::loader::Loaded;
use crate::read::shelf::Shelf;

/// Rows wait for the lanes until their ids take this much memory.
const MOST_WAITING_BYTES: usize = 1 << 20;

/// Puts rows in a parcel, in its worker's thread.
pub type RowSink<'a, R> = &'a (dyn Fn(&Rows, &mut Parcel<R>) + Sync);

pub struct CountWorker<'a, R> {
    tray: Tray,
    /// The labels of the instances in the tray, and then their results.
    rows: Rows,
    is_timed: bool,
    sink: RowSink<'a, R>,
    /// If any are chosen.
    columns: Option<&'a Columns>,
}

impl<'a, R> CountWorker<'a, R> {
    pub fn new(method: Method, sink: RowSink<'a, R>) -> Self {
        Self {
            tray: Tray::new(method),
            rows: Rows::default(),
            is_timed: false,
            sink,
            columns: None,
        }
    }

    /// One that counts and times each instance on its own.
    pub fn timed(method: Method, sink: RowSink<'a, R>) -> Self {
        Self { tray: Tray::one_by_one(method), is_timed: true, ..Self::new(method, sink) }
    }

    /// One that also notes the source of each row, if `columns` may need it.
    pub fn for_columns(self, columns: &'a Columns) -> Self {
        Self { columns: columns.are_chosen().then_some(columns), ..self }
    }

    #[inline]
    fn note_source(&mut self, origin: &Origin, fragment: Option<&Fragment>) {
        if let Some(columns) = self.columns {
            self.rows.labels.push_source(columns.source(origin, fragment));
        }
    }

    /// Counts a tray that holds only loaded instances.
    fn flush(&mut self, parcel: &mut Parcel<R>) {
        if self.tray.len() > 0 {
            self.tray.count_checked(&mut self.rows.counts);
            self.pass_on(parcel);
        }
    }

    fn pass_on(&mut self, parcel: &mut Parcel<R>) {
        for row in 0..self.rows.len() {
            let result = self.rows.counts.get(row);
            parcel.tally.add_result(result.as_ref().ok().map(|counted| &counted.bounds));
        }
        (self.sink)(&self.rows, parcel);
        self.rows.labels.clear();
    }
}

#[inline]
fn put(tray: &mut Tray, loaded: &Loaded) {
    if let Err(error) = loaded.and_then(|instance| tray.put(&instance.template)) {
        tray.put_result(Err(error));
    }
}

impl<R: Results> Worker for CountWorker<'_, R> {
    type Results = R;

    fn take(&mut self, loaded: Loaded, outlet: &mut Outlet<R>) {
        let start = self.is_timed.then(Instant::now);
        put(&mut self.tray, &loaded);
        let seconds = start.map(|start| start.elapsed().as_secs_f64());
        self.note_source(loaded.origin, loaded.fragment);
        self.rows.labels.push(loaded.id(), loaded.buffer.left_out(), seconds);
        if self.tray.len() == Tray::FULL || self.rows.labels.text_bytes() >= MOST_WAITING_BYTES {
            self.flush(&mut outlet.parcel);
        }
    }

    fn take_shelf(&mut self, shelf: &mut Shelf, outlet: &mut Outlet<R>) -> bool {
        if !self.tray.packs() {
            return false;
        }
        self.flush(&mut outlet.parcel);
        self.note_source(shelf.origin, None);
        let Self { tray, rows: Rows { labels, counts }, .. } = self;
        let first = shelf.first_position();
        labels.push_positions(first..first + shelf.len() as u64);
        while tray.len() < shelf.len() {
            shelf.pack(tray, |row, id| labels.replace(row, Id::new(id, first + row as u64), None));
            if tray.len() < shelf.len() {
                let loaded = shelf.load(tray.len());
                labels.replace(tray.len(), loaded.id(), loaded.buffer.left_out());
                put(tray, &loaded);
            }
        }
        tray.count(shelf.lent_bytes().as_deref(), counts, &mut |row, counter| {
            let loaded = shelf.load(row);
            labels.replace(row, loaded.id(), loaded.buffer.left_out());
            loaded.and_then(|instance| counter.counted(&instance.template))
        });
        self.pass_on(&mut outlet.parcel);
        true
    }

    fn end_job(&mut self, outlet: &mut Outlet<R>) {
        self.flush(&mut outlet.parcel);
    }
}

/// Passes `visit` each row of `run` as a value, in order, until it breaks off.
pub fn count_each(
    run: &Run,
    method: Method,
    mut visit: impl FnMut(CountRow) -> ControlFlow<()> + Send,
) -> RunResult<Summary> {
    let keep = |rows: &Rows, parcel: &mut Parcel<KeptRows>| parcel.results.push(rows);
    let new_worker = || CountWorker::new(method, &keep);
    let mut summary = run.drive(new_worker, |parcel| parcel.results.pass_to(&mut visit))?;
    summary.tally.has_ranks = method != Method::Sweep;
    Ok(summary)
}
