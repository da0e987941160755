//! The typed result of counting one instance, and where such results go.

use std::borrow::Cow;

use crate::batch::results::{Parcel, Results};
use crate::count::{Count, CountBounds};
use crate::error::{Error, Status};
use crate::format::origin::Id;
use crate::instance::Template;

/// One row of a count.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct CountRow<'a> {
    /// The instance's id.
    pub id: Id<'a>,
    /// Its counts, or the reason why it has none.
    pub result: Result<Counted, &'a Error>,
    /// What was left out, if only the largest part of a graph was counted.
    pub left_out: Option<&'a str>,
    /// The time that the count took, where it was measured.
    pub(super) seconds: Option<f64>,
}

/// The sizes and counts of one instance.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counted {
    /// The dimension.
    pub k: usize,
    /// The number of vertices.
    pub n: usize,
    /// The edges beyond those that place the vertices.
    pub pruning_edges: usize,
    /// The bounds, which give the [count](CountBounds::count) where they meet.
    pub bounds: CountBounds,
}

impl Counted {
    #[inline]
    pub(super) fn of(template: &Template, bounds: CountBounds) -> Self {
        Self { k: template.k, n: template.n, pruning_edges: template.pruning.len(), bounds }
    }
}

impl CountRow<'_> {
    /// The `status` column.
    pub fn status(&self) -> Status {
        match self.result {
            Ok(counted) if counted.bounds.count().is_some() => Status::Ok,
            Ok(_) => Status::Bounded,
            Err(error) => error.status(),
        }
    }

    /// The `message` column, as a program that calls the library gets it.
    pub fn message(&self) -> String {
        self.result.map_or_else(Error::to_string, |_| self.remark().into())
    }

    #[inline]
    pub(super) fn as_ok_row(&self) -> Option<OkRow> {
        let (Id::Position(position), Ok(Counted { k, n, pruning_edges, bounds }), None) =
            (self.id, self.result, self.left_out)
        else {
            return None;
        };
        Some(OkRow { position, sizes: [k, n, pruning_edges], count: bounds.count()? })
    }

    /// The message of a row that has a result.
    pub(super) fn remark(&self) -> Cow<'_, str> {
        let bounded =
            (self.status() == Status::Bounded).then_some("the count may depend on the lengths");
        match (bounded, self.left_out) {
            (Some(bounded), Some(left_out)) => format!("{bounded}; {left_out}").into(),
            (one, other) => one.or(other).unwrap_or_default().into(),
        }
    }
}

/// A row that is `ok`, has no message, and goes by its position.
#[derive(Clone, Copy)]
pub struct OkRow {
    pub position: u64,
    /// K, n and the pruning edges.
    pub sizes: [usize; 3],
    pub count: Count,
}

impl From<OkRow> for CountRow<'_> {
    #[inline]
    fn from(OkRow { position, sizes: [k, n, pruning_edges], count }: OkRow) -> Self {
        let result = Ok(Counted { k, n, pruning_edges, bounds: count.into() });
        Self { id: Id::Position(position), result, left_out: None, seconds: None }
    }
}

/// Puts rows in a parcel, in its worker's thread.
pub trait RowSink {
    type Results: Results;

    fn push(&self, row: CountRow, parcel: &mut Parcel<Self::Results>);

    /// As [`Self::push`], for a run of the commonest rows.
    fn push_run(&self, rows: impl Iterator<Item = OkRow>, results: &mut Self::Results);
}
