//! What a batch reads, and how.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::error::RunResult;
use super::input::Input;
use super::inputs::Inputs;
use super::jobs::Grain;
use super::options::RunOptions;
use super::run::Run;
use crate::format::ReadOptions;
use crate::format::decode::Detail;
use crate::generate::Recipe;

/// Inputs, and how to read them and share them among workers.
///
/// Large files are memory-mapped. They must not be changed in place during a run: if one shrinks,
/// the system may stop this process with `SIGBUS`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Batch {
    /// Files, folders (searched recursively, in sorted order), members of archives, or `-` for standard input.
    pub inputs: Vec<PathBuf>,
    /// How to turn them into instances.
    pub read: ReadOptions,
    /// Threads, shard and progress.
    pub run: RunOptions,
    /// The columns that `count`, `augment` and `solve` write; if empty, the usual ones. A `+` before
    /// the first adds to those. Beside a command's own there are `file`, and for a structure `model`,
    /// `chain`, `first`, `last` and `cutoff`.
    pub columns: Vec<String>,
    /// The inputs that are no paths.
    pub(super) supplied: Vec<Arc<Input<'static>>>,
}

impl Batch {
    /// A batch with the default options.
    pub fn new(inputs: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        Self { inputs: inputs.into_iter().map(Into::into).collect(), ..Self::default() }
    }

    /// Adds an input that is in memory, after the paths. Ids and messages call it `name`.
    pub fn push_bytes(&mut self, name: &str, bytes: impl AsRef<[u8]> + Send + 'static) {
        self.supplied.push(Input::bytes(name, bytes::Bytes::from_owner(bytes)).into());
    }

    /// Adds a stream, after the paths. Only one run can read it.
    pub fn push_reader(&mut self, name: &str, reader: impl Read + Send + 'static) {
        self.supplied.push(Input::stream(name, Box::new(reader)).into());
    }

    /// Adds the first `count` instances of `recipe`, after the paths. Their ids are their positions.
    pub fn push_recipe(&mut self, recipe: Recipe, count: u64) {
        self.supplied.push(Input::generated(&recipe.family.to_string(), recipe, count).into());
    }

    /// Lists the inputs for a run. Refuses if one of the `outputs` is among them.
    pub(super) fn prepare(
        &self,
        outputs: &[&Path],
        detail: Detail,
        grain: Grain,
    ) -> RunResult<Run<'_>> {
        self.read.check()?;
        let selection = self.read.selection()?;
        let inputs = Inputs::gather(&self.inputs, &self.supplied, selection, &self.run, outputs)?;
        Ok(Run { read: self.read.clone(), ..Run::new(&self.run, inputs, detail, grain) })
    }
}
