//! The inputs of a run, and the part of them that is its shard's.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::error::{RunResult, refuse};
use super::input::{Input, Supply};
use super::jobs::Mark;
use super::listing::Listing;
use super::options::{RunOptions, Shard};
use super::overwrite::{check_are_distinct, check_is_no_input};
use super::summary::{Layout, Tally};
use crate::format::origin::Origin;
use crate::format::selection::Selection;

#[derive(Default)]
pub struct Inputs<'a> {
    pub list: Vec<Input<'a>>,
    /// For each of them and for the end: how much of this shard's work lies before it.
    starts: Vec<u64>,
    /// Of the entries of folders that are known to be no input.
    pub skipped: Tally,
    /// What gets rows if every file of the list turns out to be no input.
    pub if_all_skipped: Vec<Input<'a>>,
    pub layout: Layout,
}

impl<'a> Inputs<'a> {
    fn new(list: Vec<Input<'a>>) -> Self {
        let mut starts = vec![0];
        list.iter().for_each(|input| starts.push(starts[starts.len() - 1] + input.window_len()));
        Self { list, starts, ..Self::default() }
    }

    /// The shard's part of each series, by number.
    pub fn of_series(series: impl IntoIterator<Item = Input<'a>>, shard: Shard) -> Self {
        let share = |input: Input<'a>| Input { window: shard.of(input.len.unwrap_or(0)), ..input };
        Self::new(series.into_iter().map(share).collect())
    }

    /// The shard's part of all the inputs, laid end to end. Refuses if one of the `outputs` is among them.
    pub fn gather(
        paths: &[PathBuf],
        supplied: &[Arc<Input<'a>>],
        selection: Option<Arc<Selection>>,
        options: &RunOptions,
        outputs: &[&Path],
    ) -> RunResult<Self> {
        let shard = options.shard;
        // Logs and results that come and go in a folder must not move a shard or stop a resumed run.
        let needs_stable_list = !outputs.is_empty() || !shard.is_whole();
        let Listing { mut list, mut skipped, missing, passing_failure, .. } =
            Listing::new(paths, selection.clone(), needs_stable_list, options.lists_skipped);
        for input in supplied {
            if let Supply::Generator(recipe) = &input.supply {
                recipe.check()?;
            }
            let origin = Origin { selection: selection.clone(), ..Origin::new(&input.origin.path) };
            list.push(Input { origin: origin.into(), ..Input::clone(input) });
        }
        check_are_distinct(outputs)?;
        outputs.iter().try_for_each(|output| check_is_no_input(output, &list))?;
        let Some(total) = list.iter().try_fold(0u64, |sum, input| sum.checked_add(input.weight()))
        else {
            refuse!("there are more instances than can be numbered");
        };
        let bytes = list.iter().map(|input| input.len).sum();
        let layout = Layout { bytes, checksum: checksum(&list), missing };
        if shard.is_whole() {
            let if_all_skipped = paths.iter().map(|path| Input::empty_folder(path)).collect();
            return Ok(Self { skipped, if_all_skipped, layout, ..Self::new(list) });
        }
        if let Some(pipe) = list.iter().find(|input| input.len.is_none()) {
            refuse!(
                "shards divide files, and {} is a stream; shard what writes it",
                pipe.origin.name
            );
        }
        if let Some(failure) = passing_failure {
            refuse!("cannot tell where this shard lies: {failure}; try again");
        }
        let share = shard.of(total);
        narrow(&mut list, &share);
        if !share.contains(&0) {
            skipped.clear();
        }
        Ok(Self { skipped, layout, ..Self::new(list) })
    }

    /// The work to do, in bytes or instances, unless there is a pipe.
    pub fn total(&self) -> Option<u64> {
        self.list.iter().all(|input| input.len.is_some()).then(|| self.starts[self.list.len()])
    }

    /// How much of that lies before `mark`.
    pub fn reached(&self, mark: Mark) -> u64 {
        let within =
            |input: &Input| mark.offset.saturating_sub(input.window.start).min(input.window_len());
        self.starts[mark.input] + self.list.get(mark.input).map_or(0, within)
    }

    /// A hash of their names, sizes and times; `None` if one is a pipe.
    pub fn fingerprint(&self) -> Option<u64> {
        let mut hasher = DefaultHasher::new();
        for input in &self.list {
            for file in input.files() {
                let about = file.metadata().ok().map(|about| (about.len(), about.modified().ok()));
                (file, about).hash(&mut hasher);
            }
            match &input.supply {
                Supply::Memory(bytes) => crc32fast::hash(bytes).hash(&mut hasher),
                Supply::Generator(recipe) => format!("{recipe:?}").hash(&mut hasher),
                // A folder that could not be listed may be so now.
                Supply::Fault(fault) => fault.to_string().hash(&mut hasher),
                Supply::File | Supply::Stream(_) | Supply::Lent(_) => {}
            }
            (input.len, &input.window, &input.origin.sought).hash(&mut hasher);
        }
        self.layout.checksum.hash(&mut hasher);
        self.total().map(|_| hasher.finish())
    }
}

fn checksum(list: &[Input]) -> u32 {
    let mut hasher = crc32fast::Hasher::new();
    for input in list {
        hasher.update(input.origin.name.as_bytes());
        hasher.update(&input.weight().to_le_bytes());
    }
    hasher.finalize()
}

/// Keeps what lies within `share` of the files laid end to end.
fn narrow(list: &mut Vec<Input>, share: &Range<u64>) {
    let mut end = 0;
    list.retain_mut(|input| {
        let start = end;
        end += input.weight();
        input.window.start = share.start.saturating_sub(start);
        if share.end < end {
            input.window.end = share.end.saturating_sub(start);
        }
        share.start.max(start) < share.end.min(end)
    });
}
