//! One instance out of a batch.

use std::io::Write;
use std::path::Path;

use super::error::{RunError, RunResult, refuse};
use super::jobs::{Grain, Task, jobs};
use super::output::Output;
use super::plan::Batch;
use crate::error::{Result, error};
use crate::explain::{BoundsExplanation, Explanation, View};
use crate::format::decode::Detail;
use crate::instance::{Instance, Ordered};
use crate::read::loader::{Loaded, Loader};

/// Which instance is meant.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Pick {
    /// The first with this `id`.
    Id(String),
    /// The one in this row of a count, from 1.
    Position(u64),
}

impl Batch {
    /// Reads one instance, with the id that its row would have.
    ///
    /// # Errors
    ///
    /// [`RunError::Instance`] if it cannot be read, and [`RunError::Refused`] if there is none.
    pub fn pick(&self, pick: &Pick) -> RunResult<Instance> {
        let Ordered(instance) = self.pick_ordered(pick)?;
        let no_cliques =
            || error!(NoOrder, "the order has no predecessor cliques; take it with `pick_ordered`");
        instance
            .template
            .has_cliques
            .then_some(instance)
            .ok_or_else(|| RunError::Instance(no_cliques()))
    }

    /// [`Self::pick`], for options that allow [any order](crate::Orders::Any).
    ///
    /// # Errors
    ///
    /// As that does.
    pub fn pick_ordered(&self, pick: &Pick) -> RunResult<Ordered> {
        self.find(pick, &[]).map(Ordered)
    }

    /// Writes an [`Explanation`] of one instance, or without cliques a [`BoundsExplanation`].
    ///
    /// # Errors
    ///
    /// As [`Self::pick`] and [`Explanation::display`] do, or if the output is an input or cannot be
    /// written.
    pub fn explain(&self, pick: &Pick, view: View, output: Output) -> RunResult {
        let instance = self.pick_clear_of(pick, &output)?;
        if !instance.template.has_cliques {
            let text = BoundsExplanation::new(&Ordered(instance))
                .render(view)
                .map_err(RunError::Instance)?;
            return output.write_whole(text.as_bytes());
        }
        let explanation = Explanation::new(&instance);
        let text = explanation.display(view).map_err(RunError::Instance)?;
        let mut destination = output.open_hidden()?;
        write!(destination, "{text}").map_err(RunError::writing(&destination.name))?;
        destination.finish()
    }

    pub(super) fn pick_clear_of(&self, pick: &Pick, output: &Output) -> RunResult<Instance> {
        self.find(pick, output.path().as_slice())
    }

    fn find(&self, pick: &Pick, outputs: &[&Path]) -> RunResult<Instance> {
        let run = self.prepare(outputs, Detail::Atoms, Grain::COARSE)?;
        let mut loader = Loader::new(&run.read, run.detail, true);
        let mut search = Lookup { pick, rows: 0, found: None, first_fault: None };
        for job in jobs(&run.inputs.list, 0, run.grain) {
            match job.task {
                Task::Make(series, origin, indices) => {
                    indices.for_each(|index| search.visit(loader.make(series, index, origin)))
                }
                task => task
                    .into_chunks(usize::MAX)
                    .for_each(|chunk| _ = loader.load(chunk, |loaded| search.visit(loaded))),
            }
            if let Some(instance) = search.found {
                return instance.map_err(RunError::Instance);
            }
            if self.run.cancel.is_cancelled() {
                return Err(RunError::Cancelled);
            }
        }
        let wanted = match pick {
            Pick::Id(id) => format!("the id {id:?}"),
            Pick::Position(position) => format!("position {position}"),
        };
        let fault = search
            .first_fault
            .map_or(String::new(), |fault| format!("; not all could be read: {fault}"));
        refuse!("none of the {} instances has {wanted}{fault}", search.rows; "a count lists them", "`ddgp count` lists them")
    }
}

struct Lookup<'a> {
    pick: &'a Pick,
    rows: u64,
    found: Option<Result<Instance>>,
    first_fault: Option<crate::error::Error>,
}

impl Lookup<'_> {
    fn visit(&mut self, loaded: Loaded) {
        self.rows += 1;
        let id = loaded.id();
        let is_meant = match self.pick {
            Pick::Id(wanted) => {
                [wanted, wanted.strip_prefix('\'').unwrap_or(wanted)].contains(&&*id.to_string())
            }
            Pick::Position(wanted) => *wanted == self.rows,
        };
        if is_meant && self.found.is_none() {
            self.found = Some(loaded.instance().map(|it| it.clone().with_id(id.to_string())));
        } else if self.first_fault.is_none() {
            self.first_fault = loaded.outcome.err();
        }
    }
}
