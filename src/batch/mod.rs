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

mod augment;
mod census;
mod columns;
mod convert;
mod count;
mod error;
mod generate;
mod input;
mod inputs;
mod jobs;
mod journal;
mod ledger;
mod listing;
mod map;
mod note;
mod options;
mod output;
mod overwrite;
mod pick;
mod pipeline;
mod place;
mod plan;
mod results;
mod run;
mod solve;
mod summary;
mod verify;
mod worker;

pub use crate::count::Counted;
pub use crate::count::lanes::ArrayShape;
pub use crate::format::origin::Id;
pub use augment::AugmentOptions;
pub use census::{Census, CensusReport, Condition, Keep};
pub use count::{CountOptions, CountRow, count_arrays, count_graphs, map_graphs};
pub use error::RunError;
#[cfg(feature = "scale")]
pub(crate) use error::{RunResult, refuse};
pub use generate::generate;
pub use options::{Progress, RunOptions, Shard, Wording};
pub use output::Output;
pub use pick::Pick;
#[cfg(feature = "scale")]
pub(crate) use pipeline::own_pool;
pub use plan::Batch;
pub use solve::{Solutions, SolveRequest, write_coordinates};
pub use summary::{Bin, Summary};
