//! Work on threads of its own, while the caller waits without the GIL and listens for Ctrl-C.
//!
//! Each call makes its pool, and nothing uses rayon's global one. So no thread outlives its work, and a
//! forked child has no pool of dead threads to wait for.

use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::process;
use std::sync::Mutex;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

use ddgp::batch::RunOptions;
use ddgp::{Cancel, Status};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use crate::failure::{Failure, Outcome};

const SIGNAL_INTERVAL: Duration = Duration::from_millis(40);
/// How long interrupted work may take to tidy up. After that it is left to end unobserved.
const GRACE: Duration = Duration::from_millis(300);
/// Near-linear work on up to this many edges stays on the caller's thread. It is over in well under a
/// second, and too small for the library to fork it.
const FEW_EDGES: usize = 2048;

/// Passes an item to the caller, and breaks if that has gone.
pub type Deliver<'a, T> = &'a (dyn Fn(T) -> ControlFlow<()> + Sync);

/// The items that some work delivers. It stays one ahead of the caller, and stops when this is dropped.
pub struct Background<T> {
    items: Mutex<Receiver<Outcome<T>>>,
    cancel: Cancel,
    process: u32,
}

impl<T: Send + 'static> Background<T> {
    pub fn start(
        options: &RunOptions,
        work: impl FnOnce(Deliver<T>) -> Outcome + Send + 'static,
    ) -> Outcome<Self> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(options.threads).build();
        let pool = pool.map_err(|cause| {
            Failure::new(Status::TooLarge, format!("cannot start the threads: {cause}"))
        })?;
        let (sender, items) = mpsc::sync_channel(0);
        let cancel = options.cancel.clone();
        pool.spawn(move || {
            let deliver = |item| match sender.send(Ok(item)) {
                Ok(()) => ControlFlow::Continue(()),
                Err(_) => ControlFlow::Break(()),
            };
            let bug = |_| {
                Err(PyRuntimeError::new_err("a fault in ddgp stopped the work; please report it")
                    .into())
            };
            if let Err(failure) = catch_unwind(AssertUnwindSafe(|| cancel.watch(|| work(&deliver))))
                .unwrap_or_else(bug)
            {
                let _ = sender.send(Err(failure));
            }
        });
        Ok(Self { items: items.into(), cancel: options.cancel.clone(), process: process::id() })
    }

    /// `None` once the work has ended.
    pub fn next(&self, py: Python) -> Outcome<Option<T>> {
        if self.process != process::id() {
            return Err(PyRuntimeError::new_err(
                "this iterator was started before a fork; start one here",
            )
            .into());
        }
        let wait = |time| {
            py.detach(|| {
                self.items
                    .lock()
                    .map_or(Err(RecvTimeoutError::Disconnected), |items| items.recv_timeout(time))
            })
        };
        loop {
            match wait(SIGNAL_INTERVAL) {
                Ok(item) => return item.map(Some),
                Err(RecvTimeoutError::Disconnected) => return Ok(None),
                Err(RecvTimeoutError::Timeout) => py.check_signals().inspect_err(|_| {
                    self.cancel.cancel();
                    let _ = wait(GRACE);
                })?,
            }
        }
    }
}

impl<T> Drop for Background<T> {
    fn drop(&mut self) {
        self.cancel.cancel();
    }
}

/// For work with one result.
pub fn run<T: Send + 'static>(
    py: Python,
    options: &RunOptions,
    work: impl FnOnce() -> Outcome<T> + Send + 'static,
) -> Outcome<T> {
    let background =
        Background::start(options, |deliver| work().map(|result| _ = deliver(result)))?;
    background
        .next(py)?
        .ok_or_else(|| Failure::new(Status::GaveUp, "the work ended with no result"))
}

/// For work on one instance that takes about as long as reading its `edges`.
pub fn run_linear<T: Send + 'static>(
    py: Python,
    edges: usize,
    work: impl FnOnce() -> Outcome<T> + Send + 'static,
) -> Outcome<T> {
    if edges <= FEW_EDGES { py.detach(work) } else { run_alone(py, edges, work) }
}

/// For any work on one instance. More threads help only with the closures of a large one.
pub fn run_alone<T: Send + 'static>(
    py: Python,
    edges: usize,
    work: impl FnOnce() -> Outcome<T> + Send + 'static,
) -> Outcome<T> {
    const MANY_EDGES: usize = 1 << 18;
    let mut options = RunOptions::default();
    options.threads = usize::from(edges < MANY_EDGES);
    run(py, &options, work)
}
