//! A caller's own work on every instance of a batch.

use std::cell::Cell;
use std::mem;
use std::ops::ControlFlow;

use super::error::{RunError, RunResult};
use super::jobs::Grain;
use super::pipeline::Outlet;
use super::plan::Batch;
use super::results::Results;
use super::run::Run;
use super::summary::Summary;
use super::worker::Worker;
use crate::error::Result;
use crate::format::decode::Detail;
use crate::format::origin::Id;
use crate::instance::Ordered;
use crate::read::loader::Loaded;

/// A result is taken to be about as large as its instance.
const BYTES_AN_EDGE: usize = 32;

impl Batch {
    /// Does `work` on the instances in parallel, and passes `visit` each id and result, in order, until
    /// it breaks off. An instance that cannot be read has its error for a result.
    ///
    /// ```
    /// use std::ops::ControlFlow::Continue;
    ///
    /// let (batch, mut sizes) = (ddgp::batch::Batch::new(["data/examples.jsonl"]), Vec::new());
    /// batch.map(|instance| Ok(instance.n()), |id, n| Continue(sizes.push((id.to_string(), n))))?;
    /// assert_eq!(sizes[1], ("twin-pieces".into(), Ok(8)));
    /// # Ok::<(), ddgp::batch::RunError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If an option is out of range. A break is [`RunError::Cancelled`].
    pub fn map<T: Send>(
        &self,
        work: impl Fn(&Ordered) -> Result<T> + Sync,
        visit: impl FnMut(Id, Result<T>) -> ControlFlow<()> + Send,
    ) -> RunResult<Summary> {
        map(&self.prepare(&[], Detail::Atoms, Grain::FINE)?, work, visit)
    }
}

pub(super) fn map<T: Send>(
    run: &Run,
    work: impl Fn(&Ordered) -> Result<T> + Sync,
    mut visit: impl FnMut(Id, Result<T>) -> ControlFlow<()> + Send,
) -> RunResult<Summary> {
    run.drive(
        || Mapper(&work),
        |parcel| {
            let mut results = parcel.results.results.take().into_iter();
            let flow = results
                .try_for_each(|(id, position, result)| visit(Id::new(&id, position), result));
            flow.continue_value().ok_or(RunError::Cancelled)
        },
    )
}

struct Mapped<T> {
    /// Each with its instance's id and position. The sink takes them away.
    results: Cell<Vec<(String, u64, Result<T>)>>,
    bytes: usize,
}

impl<T> Default for Mapped<T> {
    fn default() -> Self {
        Self { results: Cell::default(), bytes: 0 }
    }
}

impl<T: Send> Results for Mapped<T> {
    const COME_FROM_THE_CALLER: bool = true;

    fn bytes(&self) -> usize {
        self.bytes
    }

    fn clear(&mut self) {
        *self = Self::default();
    }
}

struct Mapper<'a, T>(&'a (dyn Fn(&Ordered) -> Result<T> + Sync));

impl<T: Send> Worker for Mapper<'_, T> {
    type Results = Mapped<T>;

    fn take(&mut self, loaded: Loaded, Outlet { parcel, .. }: &mut Outlet<Mapped<T>>) {
        let Loaded { origin, position, buffer, outcome, .. } = loaded;
        let ordered = Ordered(mem::take(buffer));
        let result =
            outcome.and_then(|()| self.0(&ordered).map_err(|error| error.in_input(&origin.name)));
        *buffer = ordered.0;
        parcel.tally.instances += 1;
        parcel.tally.failures += u64::from(result.is_err());
        parcel.results.bytes += BYTES_AN_EDGE * buffer.template.edge_count();
        parcel.results.results.get_mut().push((buffer.id.clone(), position, result));
    }
}
