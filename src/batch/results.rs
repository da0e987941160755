//! What a job's results are gathered in, on their way to a sink.

use super::jobs::Mark;
use super::options::Wording;
use super::summary::Tally;
use crate::error::Error;
use crate::format::csv::push_parts;
use crate::format::origin::Id;

pub trait Results: Default + Send {
    /// Whether the caller's code makes them. That may fork, so a job of them never waits for another.
    const COME_FROM_THE_CALLER: bool = false;

    /// About how much memory they take.
    fn bytes(&self) -> usize;

    /// Keeps the buffers.
    fn clear(&mut self);
}

/// What one job produces.
#[derive(Default)]
pub struct Parcel<R> {
    pub results: R,
    pub tally: Tally,
    pub wording: Wording,
    /// The index of the job's input.
    pub input: usize,
    /// Where the job ends; `None` if more of its output follows.
    pub end: Option<Mark>,
}

impl<R: Results> Parcel<R> {
    pub fn clear(&mut self) {
        self.results.clear();
        self.tally.clear();
        self.end = None;
    }
}

/// CSV rows, and the encoded instances or realizations that go to a file of their own.
#[derive(Default)]
pub struct Encoded {
    pub rows: Vec<u8>,
    /// End to end.
    pub items: Vec<u8>,
    item_ends: Vec<usize>,
    /// Failures that have no row to go in.
    pub faults: Vec<Error>,
}

impl Results for Encoded {
    #[inline]
    fn bytes(&self) -> usize {
        self.rows.len() + self.items.len() + 256 * self.faults.len()
    }

    fn clear(&mut self) {
        self.rows.clear();
        self.items.clear();
        self.item_ends.clear();
        self.faults.clear();
    }
}

impl Encoded {
    pub fn end_item(&mut self) {
        self.item_ends.push(self.items.len());
    }

    pub fn each_item(&self) -> impl Iterator<Item = &[u8]> {
        let starts = [0].iter().chain(&self.item_ends);
        starts.zip(&self.item_ends).map(|(&start, &end)| &self.items[start..end])
    }
}

impl Parcel<Encoded> {
    /// Appends a row of the id, `empty_cells`, the status and the message, but no line ending.
    pub fn start_failed_row(&mut self, id: Id, empty_cells: usize, error: &Error) {
        id.push_to(&mut self.results.rows);
        self.results.rows.extend(std::iter::repeat_n(b',', empty_cells));
        self.push_failure(error);
    }

    /// Appends the cells `status` and `message`, and tallies the failure.
    pub fn push_failure(&mut self, error: &Error) {
        self.tally.add_failure();
        push_failure(&mut self.results.rows, error, self.wording);
    }
}

/// Appends the cells `status` and `message`.
pub fn push_failure(rows: &mut Vec<u8>, error: &Error, wording: Wording) {
    [",", error.status().as_str(), ","]
        .iter()
        .for_each(|text| rows.extend_from_slice(text.as_bytes()));
    push_parts(rows, error.parts(wording == Wording::Flags));
}
