//! Workers take jobs in order, and their parcels leave in that order.
//!
//! There is no reader or writer thread. A worker fetches its own job, and whichever worker
//! finishes the oldest one writes out all that are ready. A fixed stock of parcels bounds memory.
//!
//! A worker is a rayon task, so a thread may start one while it waits in a fork of the oldest job.
//! That worker must not wait for the job beneath it. So one that finds no spare parcel leaves its
//! thread to the pool, and is called back by the next that finds one.

use std::collections::VecDeque;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError, TryLockError};

use super::error::{RunError, RunResult, refuse};
use super::options::RunOptions;
use super::results::{Parcel, Results};
use crate::limits::MAX_THREADS;
use crate::parallel;

/// How far a worker may run ahead of a slow job.
const PARCELS_PER_THREAD: usize = 8;
/// A job with more output than this waits for its turn and streams.
const PARCEL_BYTES: usize = 4 << 20;

pub type Sink<'a, R> = dyn FnMut(&Parcel<R>) -> RunResult + Send + 'a;

struct Queue<R> {
    /// The number of the oldest job that is not written out.
    oldest: u64,
    /// From that job on, the parcels that are finished.
    ready: VecDeque<Option<Parcel<R>>>,
    spare: Vec<Parcel<R>>,
    /// The jobs that wait for their turn, since a wake-up costs a system call even if there is none.
    waiting: usize,
    is_stopped: bool,
    error: Option<RunError>,
}

struct Conveyor<'a, R> {
    options: &'a RunOptions,
    queue: Mutex<Queue<R>>,
    turned: Condvar,
    sink: Mutex<&'a mut Sink<'a, R>>,
}

/// A job's parcel, and its place in the order.
pub struct Outlet<'c, 'a, R> {
    pub parcel: Parcel<R>,
    number: u64,
    conveyor: &'c Conveyor<'a, R>,
}

impl<R: Results> Outlet<'_, '_, R> {
    /// Call between rows or items: streams the parcel out if it is large. Returns false if the run
    /// has stopped.
    #[inline]
    pub fn relieve(&mut self) -> bool {
        !self.conveyor.options.cancel.is_cancelled()
            && (self.parcel.results.bytes() < PARCEL_BYTES || self.stream())
    }

    #[cold]
    fn stream(&mut self) -> bool {
        let mut queue = lock(&self.conveyor.queue);
        while !queue.is_stopped && queue.oldest != self.number {
            if R::COME_FROM_THE_CALLER {
                return true;
            }
            queue.waiting += 1;
            queue = self.conveyor.turned.wait(queue).unwrap_or_else(PoisonError::into_inner);
            queue.waiting -= 1;
        }
        let is_stopped = queue.is_stopped;
        drop(queue);
        !is_stopped && self.conveyor.write(&mut self.parcel)
    }
}

/// A panic stops the run and is raised again by rayon, so a poisoned lock needs no second one.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn is_locked<T>(mutex: &Mutex<T>) -> bool {
    matches!(mutex.try_lock(), Err(TryLockError::WouldBlock))
}

impl<R> Conveyor<'_, R> {
    fn stop(&self, error: Option<RunError>) {
        let mut queue = lock(&self.queue);
        queue.is_stopped = true;
        queue.error = queue.error.take().or(error);
        self.turned.notify_all();
    }
}

impl<R: Results> Conveyor<'_, R> {
    fn take_spare(&self) -> Option<Parcel<R>> {
        let mut queue = lock(&self.queue);
        if queue.is_stopped { None } else { queue.spare.pop() }
    }

    /// Empties the parcel into the sink. One that a cancellation may have cut short never gets there.
    fn write(&self, parcel: &mut Parcel<R>) -> bool {
        let written = match self.options.cancel.is_cancelled() {
            true => Err(RunError::Cancelled),
            false => lock(&self.sink)(parcel),
        };
        parcel.clear();
        written.map_err(|error| self.stop(Some(error))).is_ok()
    }

    fn deliver(&self, number: u64, parcel: Parcel<R>) {
        let mut queue = lock(&self.queue);
        let place = (number - queue.oldest) as usize;
        queue.ready[place] = Some(parcel);
        // While the oldest parcel is being written its place is empty, so there is one writer.
        while let (false, Some(mut parcel)) = (queue.is_stopped, queue.ready[0].take()) {
            drop(queue);
            self.write(&mut parcel);
            queue = lock(&self.queue);
            queue.ready.rotate_left(1);
            queue.oldest += 1;
            queue.spare.push(parcel);
            if queue.waiting > 0 {
                self.turned.notify_all();
            }
        }
    }
}

struct StopOnPanic<'c, 'a, R>(&'c Conveyor<'a, R>);

impl<R> Drop for StopOnPanic<'_, '_, R> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.0.stop(None);
        }
    }
}

/// A worker's buffers, once it has had a job.
type Seat<W> = Option<Box<W>>;

/// The workers of a run.
struct Crew<'c, 'a, J, W, R> {
    conveyor: &'c Conveyor<'a, R>,
    jobs: Mutex<&'c mut (dyn Iterator<Item = (u64, J)> + Send)>,
    /// One for each worker that is away.
    free_seats: Mutex<Vec<Seat<W>>>,
    new_workspace: &'c (dyn Fn() -> W + Sync),
    work: &'c (dyn Fn(&mut W, J, &mut Outlet<R>) + Sync),
}

impl<J, W: Send, R: Results> Crew<'_, '_, J, W, R> {
    /// Does jobs until there is none left, or no parcel for one.
    fn serve<'s>(&'s self, seat: &mut Seat<W>, scope: &rayon::Scope<'s>) {
        let conveyor = self.conveyor;
        let _guard = StopOnPanic(conveyor);
        let mut do_jobs = || {
            while let Some(parcel) = conveyor.take_spare() {
                let Some((number, job)) = lock(&self.jobs).next() else { break };
                self.call_in(scope);
                let mut outlet = Outlet { parcel, number, conveyor };
                let workspace = seat.get_or_insert_with(|| (self.new_workspace)().into());
                (self.work)(workspace, job, &mut outlet);
                conveyor.deliver(number, outlet.parcel);
            }
        };
        conveyor.options.cancel.watch(|| parallel::busy(&mut do_jobs));
    }

    /// Starts one more worker, if any is away.
    fn call_in<'s>(&'s self, scope: &rayon::Scope<'s>) {
        let Some(mut seat) = lock(&self.free_seats).pop() else { return };
        scope.spawn(move |scope| {
            // A worker does wait for the reader, the sink and its turn to stream. So it stays away
            // if it may lie on a fork of ours, or of the caller's reader or sink.
            if !(parallel::is_busy() || is_locked(&self.jobs) || is_locked(&self.conveyor.sink)) {
                self.serve(&mut seat, scope);
            }
            lock(&self.free_seats).push(seat);
        });
    }
}

/// Does `work` on every job, with each worker's own workspace, and gives the parcels to `sink`.
pub fn run<J, W: Send, R: Results>(
    options: &RunOptions,
    jobs: impl Iterator<Item = J> + Send,
    new_workspace: impl Fn() -> W + Sync,
    work: impl Fn(&mut W, J, &mut Outlet<R>) + Sync,
    sink: &mut Sink<R>,
) -> RunResult {
    let pool = own_pool(options.threads)?;
    let threads = pool
        .as_ref()
        .map_or_else(rayon::current_num_threads, rayon::ThreadPool::current_num_threads);
    let parcels = 0..PARCELS_PER_THREAD * threads;
    let queue = Queue {
        oldest: 0,
        ready: parcels.clone().map(|_| None).collect(),
        spare: parcels.map(|_| Parcel { wording: options.wording, ..Parcel::default() }).collect(),
        waiting: 0,
        is_stopped: false,
        error: None,
    };
    let mut sink = |parcel: &Parcel<R>| sink(parcel);
    let conveyor = Conveyor {
        options,
        queue: queue.into(),
        turned: Condvar::new(),
        sink: Mutex::new(&mut sink),
    };
    let mut jobs = (0..).zip(jobs.fuse());
    let crew = Crew {
        conveyor: &conveyor,
        jobs: Mutex::new(&mut jobs),
        free_seats: Mutex::new((1..threads).map(|_| None).collect()),
        new_workspace: &new_workspace,
        work: &work,
    };
    let start = || {
        rayon::scope(|scope| {
            let mut seat = None;
            crew.serve(&mut seat, scope);
            lock(&crew.free_seats).push(seat);
        })
    };
    pool.map_or_else(start, |pool| pool.install(start));
    lock(&conveyor.queue).error.take().map_or(Ok(()), Err)
}

/// `None` if the caller's pool will do.
pub fn own_pool(threads: usize) -> RunResult<Option<rayon::ThreadPool>> {
    if rayon::current_thread_index().is_some()
        && [0, rayon::current_num_threads()].contains(&threads)
    {
        return Ok(None);
    }
    if threads > MAX_THREADS {
        refuse!("{threads} threads are over the limit of {MAX_THREADS}");
    }
    match rayon::ThreadPoolBuilder::new().num_threads(threads).build() {
        Ok(pool) => Ok(Some(pool)),
        Err(cause) => {
            refuse!("cannot start the threads: {cause}"; "ask for fewer", "lower --threads")
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::batch::results::Encoded;

    fn with_threads(threads: usize) -> RunOptions {
        RunOptions { threads, ..RunOptions::default() }
    }

    #[test]
    fn uneven_and_streaming_jobs_leave_in_order() {
        let pieces = |job: u8| if job % 50 == 7 { 5 } else { 1 };
        let work = |(): &mut (), job: u8, outlet: &mut Outlet<Encoded>| {
            for _ in 0..pieces(job) {
                let len = if pieces(job) > 1 { PARCEL_BYTES } else { 1 };
                outlet.parcel.results.rows.resize(len, job);
                assert!(outlet.relieve());
            }
        };
        for threads in [1, 2, 7] {
            let mut seen = Vec::<u8>::new();
            let sink = &mut |parcel: &Parcel<Encoded>| {
                seen.extend(parcel.results.rows.first());
                Ok(())
            };
            run(&with_threads(threads), 0..=255, || (), work, sink).unwrap();
            assert!(seen.into_iter().eq((0..=255).flat_map(|job| vec![job; pieces(job)])));
        }
    }

    #[test]
    fn a_failing_sink_stops_an_endless_run() {
        let sink = &mut |_: &Parcel<Encoded>| {
            Err(RunError::writing("disk")(std::io::Error::other("full")))
        };
        let error = run(&with_threads(3), 0u64.., || (), |(), _, _| {}, sink).unwrap_err();
        assert_eq!(error.to_string(), "cannot write disk: full");
    }

    #[test]
    #[should_panic(expected = "job five")]
    fn a_panic_does_not_leave_the_others_waiting() {
        let work = |(): &mut (), job: u64, _: &mut Outlet<Encoded>| assert_ne!(job, 5, "job five");
        let _ = run(&with_threads(3), 0.., || (), work, &mut |_| Ok(()));
    }
}
