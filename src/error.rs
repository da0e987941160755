//! What can go wrong with one instance.

use std::fmt::{self, Display};

/// The `status` column of a row.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Status {
    /// The row has its result.
    Ok,
    /// The input is in a known format but breaks its rules.
    Invalid,
    /// The graph has no K-lateration order with predecessor cliques.
    NoOrder,
    /// Some length is an interval.
    Intervals,
    /// The structure has no backbone fragment of two residues.
    NoBackbone,
    /// A [stated limit](crate::limits) was passed.
    TooLarge,
    /// A search ran out of budget, so the answer is unknown.
    GaveUp,
    /// The bytes are missing, damaged or in no known format.
    Unreadable,
    /// No realization has these lengths.
    Infeasible,
    /// Enumeration disagrees with the count.
    Mismatch,
}

impl Status {
    /// The status as the CSV spells it.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Ok => "ok",
            Self::Invalid => "invalid",
            Self::NoOrder => "no_order",
            Self::Intervals => "intervals",
            Self::NoBackbone => "no_backbone",
            Self::TooLarge => "too_large",
            Self::GaveUp => "gave_up",
            Self::Unreadable => "unreadable",
            Self::Infeasible => "infeasible",
            Self::Mismatch => "mismatch",
        }
    }
}

impl Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.as_str())
    }
}

/// Why one instance has no result. Displays as the place, the cause and what to do.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    status: Status,
    message: Box<str>,
}

impl Error {
    #[cold]
    pub(crate) fn new(status: Status, message: impl Display) -> Self {
        Self { status, message: message.to_string().into() }
    }

    /// The kind of failure; never [`Status::Ok`].
    pub fn status(&self) -> Status {
        self.status
    }

    /// Puts the enclosing place, such as a file or line, before the message.
    #[cold]
    pub(crate) fn at(self, place: impl Display) -> Self {
        Self::new(self.status, format_args!("{place}: {}", self.message))
    }

    #[cold]
    pub(crate) fn at_line(self, line: impl Display) -> Self {
        self.at(format_args!("line {line}"))
    }
}

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

/// An [`Error`] from a [`Status`] variant and a format string.
macro_rules! error {
    ($status:ident, $($message:tt)+) => {
        $crate::Error::new($crate::Status::$status, format_args!($($message)+))
    };
}

/// Returns early with an [`error!`].
macro_rules! bail {
    ($($error:tt)+) => {
        return Err($crate::error::error!($($error)+))
    };
}

pub(crate) use {bail, error};
