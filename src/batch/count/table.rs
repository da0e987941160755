//! The rows of a count, kept as values.

use std::ops::{ControlFlow, Range};

use super::row::{CountRow, Counted, OkRow, RowSink};
use crate::batch::error::{RunError, RunResult};
use crate::batch::results::{Parcel, Results};
use crate::count::Counter;
use crate::count::backlog::Backlog;
use crate::error::Result;
use crate::format::origin::Id;

#[derive(Default)]
pub struct RowValues {
    pub entries: Vec<Entry>,
    /// The ids and remarks, end to end.
    texts: String,
}

pub struct Entry {
    pub result: Result<Counted>,
    position: u64,
    /// Empty if it goes by its position.
    id: Range<u32>,
    pub left_out_len: u32,
}

impl RowValues {
    #[inline]
    pub fn push(&mut self, id: Id, result: Result<Counted>, left_out: Option<&str>) {
        let (start, left_out) = (self.texts.len() as u32, left_out.unwrap_or_default());
        let position = match id {
            Id::Position(position) => position,
            Id::Text(text) => {
                self.texts.push_str(text);
                0
            }
        };
        self.entries.push(Entry {
            result,
            position,
            id: start..self.texts.len() as u32,
            left_out_len: left_out.len() as u32,
        });
        self.texts.push_str(left_out);
    }

    /// Gives their counts to the rows that wait in `backlog`, whose tickets are their places here.
    pub fn settle(&mut self, backlog: &mut Backlog, counter: &mut Counter) {
        backlog.settle(counter, |row, count| {
            self.entries[row].result.iter_mut().for_each(|counted| counted.bounds = count.into());
        });
    }

    /// A break stops the run.
    pub fn pass_to(&self, visit: impl FnMut(CountRow) -> ControlFlow<()>) -> RunResult {
        self.rows().try_for_each(visit).continue_value().ok_or(RunError::Cancelled)
    }

    #[inline]
    pub fn rows(&self) -> impl Iterator<Item = CountRow<'_>> {
        self.entries.iter().map(|Entry { result, position, id, left_out_len }| {
            let text = |bytes: Range<u32>| {
                if bytes.is_empty() {
                    ""
                } else {
                    &self.texts[bytes.start as usize..bytes.end as usize]
                }
            };
            let left_out =
                Some(text(id.end..id.end + left_out_len)).filter(|text| !text.is_empty());
            CountRow {
                id: Id::new(text(id.clone()), *position),
                result: result.as_ref().copied(),
                left_out,
                seconds: None,
            }
        })
    }
}

impl Results for RowValues {
    #[inline]
    fn bytes(&self) -> usize {
        size_of_val(&self.entries[..]) + self.texts.len()
    }

    fn clear(&mut self) {
        self.entries.clear();
        self.texts.clear();
    }
}

#[derive(Clone, Copy)]
pub struct TypedRows;

impl RowSink for TypedRows {
    type Results = RowValues;

    fn push(&self, row: CountRow, parcel: &mut Parcel<RowValues>) {
        parcel.results.push(row.id, row.result.map_err(Clone::clone), row.left_out);
    }

    fn push_run(&self, rows: impl Iterator<Item = OkRow>, table: &mut RowValues) {
        rows.map(CountRow::from)
            .for_each(|row| table.push(row.id, row.result.map_err(Clone::clone), None));
    }
}
