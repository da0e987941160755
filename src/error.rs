//! What can go wrong with one instance.

use std::borrow::Cow;
use std::fmt::{self, Display, Write};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

/// The `status` column of a row.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Status {
    /// The row has its result.
    Ok,
    /// The input is in a known format but breaks its rules.
    Invalid,
    /// The graph has no K-lateration order of the kind that was asked for.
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
    /// The graph's order has no predecessor cliques, and the bounds on its count differ.
    Bounded,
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
            Self::Bounded => "bounded",
        }
    }
}

impl Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.as_str())
    }
}

/// Where in its input an [`Error`] lies, as far as that is known.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Position {
    /// The input, as ids name it.
    pub input: Option<String>,
    /// The instance's place in the input, from 1.
    pub instance: Option<u64>,
    /// The line, from 1.
    pub line: Option<u64>,
    /// The column, from 1.
    pub column: Option<u64>,
    /// The byte, from 0, counted after decompression.
    pub byte: Option<u64>,
}

/// Why one instance has no result.
///
/// It displays as the place, the cause and what to do. The alternate form, `{:#}`, gives that
/// advice in the flags of the command line.
///
/// ```
/// let mut reader = ddgp::Reader::from_bytes("1 2 1.0\n1 3 x\n2 3 1.0", &Default::default())?;
/// let error = reader.next().unwrap().unwrap_err();
/// assert_eq!(error.to_string(), "bytes: line 2: the length 'x' is not a number, in '1 3 x'");
/// assert_eq!(error.position().line, Some(2));
/// # Ok::<(), ddgp::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(Box<Fault>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Fault {
    status: Status,
    message: String,
    advice: Vec<Advice>,
    position: Position,
    cause: Option<Cause>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Advice {
    in_words: Cow<'static, str>,
    in_flags: Cow<'static, str>,
}

/// Another library's error. The message repeats its text, so it takes no part in comparisons.
#[derive(Clone, Debug)]
struct Cause(Arc<dyn std::error::Error + Send + Sync>);

impl PartialEq for Cause {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for Cause {}

// A cause is only ever read.
impl UnwindSafe for Cause {}
impl RefUnwindSafe for Cause {}

impl Error {
    #[cold]
    pub(crate) fn new(status: Status, message: impl Display) -> Self {
        let message = text(format_args!("{message}"));
        let position = Position::default();
        Self(Fault { status, message, advice: Vec::new(), position, cause: None }.into())
    }

    /// For a caller's own work in a batch, to give an instance the status [`Invalid`](Status::Invalid).
    pub fn invalid(message: impl Display) -> Self {
        Self::new(Status::Invalid, message)
    }

    /// The kind of failure; never [`Status::Ok`].
    pub fn status(&self) -> Status {
        self.0.status
    }

    /// Where it lies.
    pub fn position(&self) -> &Position {
        &self.0.position
    }

    /// Adds what to do about it: for a program that calls the library, and for the command line.
    /// A message names flags nowhere else.
    #[cold]
    pub(crate) fn advise(
        mut self,
        in_words: impl Into<Cow<'static, str>>,
        in_flags: impl Into<Cow<'static, str>>,
    ) -> Self {
        self.0.advice.push(Advice { in_words: in_words.into(), in_flags: in_flags.into() });
        self
    }

    /// Ends the message with `cause`, and keeps that as the source.
    #[cold]
    pub(crate) fn because(self, cause: impl std::error::Error + Send + Sync + 'static) -> Self {
        let message = format!("{}: {cause}", self.0.message);
        self.edit(|fault| fault.message = message).with_source(cause)
    }

    #[cold]
    pub(crate) fn with_source(self, cause: impl std::error::Error + Send + Sync + 'static) -> Self {
        self.edit(|fault| fault.cause = Some(Cause(Arc::new(cause))))
    }

    /// Puts the enclosing place, such as an edge, before the message.
    #[cold]
    pub(crate) fn at(self, place: impl Display) -> Self {
        self.edit(|fault| fault.message = text(format_args!("{place}: {}", fault.message)))
    }

    /// Of nested inputs, such as a control file and its list, the position is in the innermost.
    #[cold]
    pub(crate) fn in_input(self, name: impl Display) -> Self {
        match name.to_string() {
            // A caller's graphs and arrays have none.
            name if name.is_empty() => self,
            name => self.at(&name).located(|position| _ = position.input.get_or_insert(name)),
        }
    }

    #[cold]
    pub(crate) fn at_line(self, line: impl TryInto<u64> + Display) -> Self {
        self.at(format_args!("line {line}"))
            .located(|position| position.line = line.try_into().ok())
    }

    /// Notes the byte that the message already names.
    #[cold]
    pub(crate) fn near_byte(self, byte: u64) -> Self {
        self.located(|position| position.byte = Some(byte))
    }

    /// Notes the position, and leaves the message as it is.
    pub(crate) fn located(self, note: impl FnOnce(&mut Position)) -> Self {
        self.edit(|fault| note(&mut fault.position))
    }

    /// Its text, piece by piece.
    pub(crate) fn parts(&self, names_flags: bool) -> impl Iterator<Item = &str> + Clone {
        let advice = self.0.advice.iter().flat_map(move |advice| {
            ["; ", if names_flags { &advice.in_flags } else { &advice.in_words }]
        });
        [self.0.message.as_str()].into_iter().chain(advice)
    }

    fn edit(mut self, change: impl FnOnce(&mut Fault)) -> Self {
        change(&mut self.0);
        self
    }
}

/// Some batches have an error in every other row, so a message should not grow step by step.
fn text(parts: fmt::Arguments) -> String {
    let mut text = String::with_capacity(192);
    let _ = text.write_fmt(parts);
    text
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.parts(f.alternate()).try_for_each(|part| f.write_str(part))
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.0.cause.as_ref().map(|cause| &*cause.0 as _)
    }
}

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

/// An [`Error`] from a [`Status`] variant and a format string.
macro_rules! error {
    ($status:ident, $($message:tt)+) => {
        $crate::error::Error::new($crate::error::Status::$status, format_args!($($message)+))
    };
}

/// Returns early with an [`error!`].
macro_rules! bail {
    ($($error:tt)+) => {
        return Err($crate::error::error!($($error)+))
    };
}

pub(crate) use {bail, error};
