//! Many instances at once: inputs to chunks, chunks to workers, rows out in order.
//!
//! Output is the same, byte for byte, for any number of threads. An instance that fails costs its
//! own row; only a [`RunError`] stops a run.
//!
//! ```
//! use ddgp::batch::{Batch, CountOptions, Output};
//!
//! let mut csv = Vec::new();
//! let batch = Batch::new(["data/examples.jsonl"]);
//! let summary = batch.count(&CountOptions::default(), Output::stream(&mut csv))?;
//! assert_eq!((summary.failures(), summary.rank_formula_low()), (0, Some(1)));
//! assert!(String::from_utf8(csv)?.contains("twin-pieces,2,8,4,0,6,7,1,2,4,ok,"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod convert;
mod count;
mod count_rows;
mod generate;
mod inputs;
mod jobs;
mod options;
mod output;
mod pick;
mod pipeline;
mod resume;
mod solve;
mod summary;
mod verify;

use std::io;
use std::path::PathBuf;

pub use count::CountOptions;
pub use generate::generate;
pub use options::{Progress, RunOptions, Shard};
pub use output::Output;
pub use pick::Pick;
pub use solve::{Solutions, SolveRequest};
pub use summary::{Bin, Summary};

use crate::error::Error;
use crate::format::ReadOptions;

/// Inputs, and how to read them and share them among workers.
///
/// Files are memory-mapped. They must not be changed in place during a run: if one shrinks, the
/// system may stop this process with `SIGBUS`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Batch {
    /// Files, folders (searched recursively, in sorted order), or `-` for standard input.
    pub inputs: Vec<PathBuf>,
    /// How to turn them into instances.
    pub read: ReadOptions,
    /// Threads, shard and progress.
    pub run: RunOptions,
}

impl Batch {
    /// A batch with the default options.
    pub fn new(inputs: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        let inputs = inputs.into_iter().map(Into::into).collect();
        Self { inputs, read: ReadOptions::default(), run: RunOptions::default() }
    }
}

/// Why a whole run stopped.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum RunError {
    /// The call is wrong: an option is out of range, or an output would destroy other data.
    #[error(transparent)]
    Refused(#[from] Error),
    /// The one instance that was asked for has no result.
    #[error(transparent)]
    Instance(Error),
    /// An output could not be written.
    #[error("cannot write {name}: {source}")]
    #[non_exhaustive]
    Write {
        /// The output's path, or a description of it.
        name: String,
        /// The cause.
        source: io::Error,
    },
}

impl RunError {
    /// For `map_err` on a write to `name`.
    pub(crate) fn writing(name: impl std::fmt::Display) -> impl FnOnce(io::Error) -> Self {
        move |source| Self::Write { name: name.to_string(), source }
    }
}

pub(crate) type RunResult<T = ()> = Result<T, RunError>;

/// Returns early with a [`RunError::Refused`].
macro_rules! refuse {
    ($($message:tt)+) => {
        return Err($crate::error::error!(Invalid, $($message)+).into())
    };
}

pub(crate) use refuse;
