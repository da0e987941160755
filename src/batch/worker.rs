//! What one thread does with a job.

use super::jobs::{Job, Task};
use super::pipeline::Outlet;
use super::results::Results;
use crate::format::chunk::{Chunk, Content};
use crate::format::decode::Finding;
use crate::read::loader::{Loaded, Loader};
use crate::read::shelf::Shelf;

/// A command's work on each instance of a run.
pub trait Worker: Send {
    type Results: Results;

    fn take(&mut self, loaded: Loaded, outlet: &mut Outlet<Self::Results>);

    /// Takes all of a shelf in place of its instances one by one, or else returns false.
    fn take_shelf(&mut self, _: &mut Shelf, _: &mut Outlet<Self::Results>) -> bool {
        false
    }

    /// Whatever it has held back must now go in the parcel.
    fn end_job(&mut self, _: &mut Outlet<Self::Results>) {}
}

/// A worker with all that feeds it.
pub struct Station<'a, R> {
    pub worker: Box<dyn Worker<Results = R> + 'a>,
    pub loader: Loader,
    pub most_instances: usize,
    pub lists_skipped: bool,
}

impl<R: Results> Station<'_, R> {
    pub fn work(&mut self, Job { task, input, end }: Job, outlet: &mut Outlet<R>) {
        outlet.parcel.input = input;
        if let Task::Make(series, origin, indices) = task {
            let shelf = Shelf::of_series(series, indices, origin, &mut self.loader);
            work_on_shelf(&mut *self.worker, shelf, outlet);
        } else {
            task.into_chunks(self.most_instances).all(|chunk| self.work_on_chunk(chunk, outlet));
        }
        self.worker.end_job(outlet);
        outlet.parcel.tally.parts += std::mem::take(&mut self.loader.ordering.parts);
        outlet.parcel.end = Some(end);
    }

    /// Returns false if the run has stopped.
    fn work_on_chunk(&mut self, chunk: Chunk, outlet: &mut Outlet<R>) -> bool {
        let Self { worker, loader, .. } = self;
        let origin = chunk.origin.clone();
        if let Content::Block(block) = &chunk.content
            && let Some(shelf) = Shelf::of_block(block, &origin, loader)
        {
            return work_on_shelf(&mut **worker, shelf, outlet);
        }
        let mut goes_on = true;
        let finding = loader.load(chunk, |loaded| {
            if goes_on {
                worker.take(loaded, outlet);
                goes_on = outlet.relieve();
            }
        });
        let tally = &mut outlet.parcel.tally;
        match finding {
            Finding::Nothing => {}
            Finding::LeftOut(omissions) => tally.omissions.merge(&omissions),
            Finding::Skipped(reason) => tally.add_skipped(self.lists_skipped, &origin.name, reason),
        }
        goes_on
    }
}

/// Returns false if the run has stopped.
fn work_on_shelf<R: Results>(
    worker: &mut dyn Worker<Results = R>,
    mut shelf: Shelf,
    outlet: &mut Outlet<R>,
) -> bool {
    if worker.take_shelf(&mut shelf, outlet) {
        return outlet.relieve();
    }
    (0..shelf.len()).all(|index| {
        worker.take(shelf.load(index), outlet);
        outlet.relieve()
    })
}
