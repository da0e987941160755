//! One timed run.

use std::io;
use std::path::PathBuf;
use std::time::Instant;
use std::{fmt, fs};

use serde::{Deserialize, Serialize};

use crate::allocator::peak_during;
use crate::batch::{Batch, CountOptions, Output, Pick, RunResult, Summary, own_pool};
use crate::count::Method;
use crate::error::Status;
use crate::format::{Format, Writer};
use crate::generate::{Family, Recipe};
use crate::geometry::VerifyOptions;
use crate::instance::{Ordered, Orders};

/// A way to get the count.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Contender {
    /// One of the counter's methods.
    Count(Method),
    /// Enumeration, as [`verify`](crate::verify) does it by default.
    BranchAndPrune,
}

impl Contender {
    pub(super) fn vertices_in_a_run(self) -> u64 {
        match self {
            Self::BranchAndPrune => 1 << 7,
            Self::Count(Method::Dense) => 1 << 12,
            Self::Count(Method::Sparse) => 1 << 16,
            Self::Count(_) => 1 << 20,
        }
    }
}

impl fmt::Display for Contender {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Count(method) => method.fmt(f),
            Self::BranchAndPrune => f.write_str("bp"),
        }
    }
}

/// One file to count in one way.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Trial {
    /// The instances.
    pub input: PathBuf,
    /// The method.
    pub method: Contender,
    /// The number of threads.
    pub threads: usize,
    /// The position, from 1, of the instance whose memory is measured, if any; by default the first.
    pub weighed: Option<u64>,
}

/// The outcome of a [`Trial`]. It serializes, so that it can come from another process.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Measurement {
    /// The time from opening the file to the last row of CSV, which is thrown away.
    pub seconds: f64,
    /// The most memory that the process has had resident, the mapped input included. Linux only.
    pub peak_bytes: Option<u64>,
    /// The most memory that one instance takes, with its bytes in the file, beyond what the smallest
    /// instance does. It needs an [`Allocator`](crate::Allocator), and leaves out that of M4RI.
    #[serde(default)]
    pub instance_bytes: Option<u64>,
    /// If not every instance was counted: a status, and a message.
    pub failure: Option<(String, String)>,
}

impl Measurement {
    /// A trial that could not be run, or did not finish.
    pub fn failed(message: impl fmt::Display) -> Self {
        Self { failure: Some((Status::GaveUp.to_string(), message.to_string())), ..Self::default() }
    }
}

impl Trial {
    /// A trial of the instances in `input`.
    pub fn new(input: impl Into<PathBuf>, method: Contender, threads: usize) -> Self {
        Self { input: input.into(), method, threads, weighed: Some(1) }
    }

    /// Runs it in this process.
    pub fn run(&self) -> Measurement {
        // Threads that start or end allocate when they please, so the same ones serve throughout.
        match own_pool(self.threads) {
            Ok(Some(pool)) => pool.install(|| self.run_in_this_pool()),
            Ok(None) => self.run_in_this_pool(),
            Err(error) => Measurement::failed(error),
        }
    }

    fn run_in_this_pool(&self) -> Measurement {
        let start = Instant::now();
        let outcome = self.count(Batch::new([&self.input]));
        let seconds = start.elapsed().as_secs_f64();
        let summary = match outcome {
            Ok(summary) => summary,
            Err(error) => return Measurement::failed(error),
        };
        let peak_bytes = peak_bytes();
        let failures = summary.failures() - summary.bounded();
        let failure = (failures > 0).then(|| {
            let status = if self.method == Contender::BranchAndPrune {
                Status::GaveUp
            } else {
                Status::TooLarge
            };
            let message =
                format!("{failures} of {} instances are beyond this method", summary.instances());
            (status.to_string(), message)
        });
        let instance_bytes =
            self.weighed.filter(|_| failures == 0).and_then(|it| self.instance_bytes(it));
        Measurement { seconds, peak_bytes, instance_bytes, failure }
    }

    fn count(&self, mut batch: Batch) -> RunResult<Summary> {
        batch.run.threads = self.threads;
        batch.read.orders = Orders::Any;
        let sink = &mut io::sink();
        match self.method {
            Contender::Count(method) => batch
                .count(&CountOptions { method, ..CountOptions::default() }, Output::stream(sink)),
            Contender::BranchAndPrune => {
                batch.verify(&VerifyOptions::default(), Output::stream(sink))
            }
        }
    }

    fn instance_bytes(&self, position: u64) -> Option<u64> {
        let mut file = Batch::new([&self.input]);
        file.read.orders = Orders::Any;
        let instance = file.pick_ordered(&Pick::Position(position)).ok()?;
        let seed_alone = Recipe::new(Family::Chain, instance.k(), instance.k()).ordered(0).ok()?;
        let floor = self.weigh(&seed_alone)?;
        self.weigh(&instance)?.checked_sub(floor).filter(|&bytes| bytes > 0)
    }

    /// The memory for a file that holds only `instance`.
    fn weigh(&self, instance: &Ordered) -> Option<u64> {
        let mut writer = Writer::new(Vec::new(), Format::Binary);
        writer.write(&instance.0.clone().with_id("")).ok()?;
        let bytes = writer.finish().ok()?;
        let len = bytes.len() as u64;
        let mut batch = Batch::default();
        batch.push_bytes("instance", bytes);
        // The original keeps the bytes, whose release would count against the peak.
        Some(len + peak_during(|| _ = self.count(batch.clone()))?)
    }
}

/// Unlike `getrusage`, this leaves out what the parent had resident when it started the process.
fn peak_bytes() -> Option<u64> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let kibibytes = status.split_once("VmHWM:")?.1.split_whitespace().next()?;
    Some(kibibytes.parse::<u64>().ok()? * 1024)
}
