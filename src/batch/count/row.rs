//! The typed result of counting one instance.

use std::borrow::Cow;

use crate::count::Counted;
use crate::error::{Error, Status};
use crate::format::origin::Id;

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
