//! From the paths that a user names to the files of a run.

use std::fs;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use same_file::{Handle, is_same_file};
use walkdir::WalkDir;

use super::{Batch, RunResult, refuse};
use crate::error::{Error, error};
use crate::format::decode::Origin;
use crate::format::list::mdf::distance_file;
use crate::format::sniff::is_named_as_input;
use crate::format::source::Source;
use crate::format::split::{Chunk, EVERYTHING, Splitter};

pub struct Input {
    pub origin: Origin,
    /// `None` for a pipe.
    pub len: Option<u64>,
    /// Why it cannot be read, if that is known without opening it.
    pub fault: Option<Error>,
    pub is_in_folder: bool,
    /// The bytes that belong to this shard.
    pub window: Range<u64>,
}

impl Input {
    fn new(path: &Path, len: Option<u64>, is_in_folder: bool) -> Self {
        Self { origin: Origin::new(path), len, fault: None, is_in_folder, window: EVERYTHING }
    }

    pub fn empty_folder(path: &Path) -> Self {
        Self::unreadable(path, "the folder holds no input")
    }

    fn unreadable(path: &Path, cause: impl std::fmt::Display) -> Self {
        Self { fault: Some(error!(Unreadable, "{cause}")), ..Self::new(path, Some(0), false) }
    }

    /// Never 0, so that an empty file too falls in exactly one shard.
    fn weight(&self) -> u64 {
        self.len.unwrap_or(0).max(1)
    }

    pub fn window_len(&self) -> u64 {
        self.window.end.min(self.weight()) - self.window.start
    }

    /// Whether to pass over the file in silence if it is in none of our formats.
    pub fn may_be_skipped(&self) -> bool {
        self.is_in_folder && !is_named_as_input(&self.origin.path)
    }

    pub fn chunks(&self, most_instances: usize) -> Splitter {
        let source = self.fault.clone().map_or_else(|| Source::open(&self.origin.path), Err);
        Splitter::new(source, &self.origin.path, self.window.clone(), most_instances)
    }

    /// The file, and the one that it names if it is a control file.
    pub fn files(&self) -> impl Iterator<Item = PathBuf> {
        [self.origin.path.clone()].into_iter().chain(distance_file(&self.origin.path))
    }
}

pub struct Inputs {
    pub list: Vec<Arc<Input>>,
    /// The entries of folders that are known to be no input.
    pub skipped: u64,
    /// Those of every shard together, unless there is a pipe.
    pub bytes: Option<u64>,
}

impl Inputs {
    /// Lists this shard's files. Refuses if one of the `outputs` is an input.
    pub fn gather(batch: &Batch, outputs: &[&Path]) -> RunResult<Self> {
        batch.read.check()?;
        // Logs and results that come and go in a folder must not move a shard or stop a resumed run.
        let needs_stable_list = !outputs.is_empty() || !batch.run.shard.is_whole();
        let (mut list, mut skipped) = (Vec::new(), 0);
        for path in &batch.inputs {
            match fs::metadata(path) {
                _ if path == Path::new("-") => list.push(Input::new(path, None, false)),
                Ok(about) if about.is_dir() => skipped += walk(path, needs_stable_list, &mut list),
                Ok(about) => {
                    list.push(Input::new(path, about.is_file().then_some(about.len()), false))
                }
                Err(cause) => {
                    list.push(Input::unreadable(path, format_args!("cannot be opened: {cause}")))
                }
            }
        }
        for (index, output) in outputs.iter().enumerate() {
            if outputs[..index].iter().any(|other| is_same_place(other, output)) {
                refuse!("{} is named for two outputs", output.display());
            }
            check_is_no_input(output, &list)?;
        }
        let bytes = list.iter().map(|input| input.len).sum();
        if !batch.run.shard.is_whole() {
            if let Some(pipe) = list.iter().find(|input| input.len.is_none()) {
                refuse!(
                    "--shard divides files, and {} is a stream; shard the command that writes it",
                    pipe.origin.name
                );
            }
            let share = batch.run.shard.of(list.iter().map(Input::weight).sum());
            narrow(&mut list, &share);
            skipped = if share.contains(&0) { skipped } else { 0 };
        }
        Ok(Self { list: list.into_iter().map(Arc::new).collect(), skipped, bytes })
    }

    /// The bytes to read, unless there is a pipe.
    pub fn total(&self) -> Option<u64> {
        self.list.iter().map(|input| input.len.map(|_| input.window_len())).sum()
    }
}

/// Appends the files below `folder`, and returns how many entries it passed over.
fn walk(folder: &Path, looks_inside: bool, list: &mut Vec<Input>) -> u64 {
    let (before, mut skipped) = (list.len(), 0);
    let mut entries =
        WalkDir::new(folder).min_depth(1).follow_links(true).sort_by_file_name().into_iter();
    let is_hidden = |path: &Path| {
        path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."))
    };
    while let Some(entry) = entries.next() {
        match entry.and_then(|entry| Ok((entry.metadata()?, entry.into_path()))) {
            Ok((about, path)) if is_hidden(&path) => {
                skipped += 1;
                if about.is_dir() {
                    entries.skip_current_dir();
                }
            }
            Ok((about, path)) if about.is_file() => {
                let input = Input::new(&path, Some(about.len()), true);
                if looks_inside
                    && input.may_be_skipped()
                    && input.chunks(1).next().is_some_and(Chunk::proves_foreign)
                {
                    skipped += 1;
                } else {
                    list.push(input);
                }
            }
            Ok((about, _)) => skipped += u64::from(!about.is_dir()),
            // A link back up the tree leads to files that are read anyway.
            Err(cause) if cause.loop_ancestor().is_some() => skipped += 1,
            Err(cause) if cause.depth() > 0 && cause.path().is_some_and(is_hidden) => skipped += 1,
            Err(cause) => {
                let reason = cause.io_error().map_or(cause.to_string(), ToString::to_string);
                let path = cause.path().unwrap_or(folder);
                list.push(Input::unreadable(path, format_args!("cannot be opened: {reason}")));
            }
        }
    }
    if list.len() == before {
        list.push(Input::empty_folder(folder));
    }
    skipped
}

fn is_same_place(a: &Path, b: &Path) -> bool {
    let folder = |path: &Path| fs::canonicalize(Path::new(".").join(path.parent()?)).ok();
    match a.metadata() {
        Ok(about) => about.is_file() && b.is_file() && is_same_file(a, b).unwrap_or(false),
        Err(_) => a.file_name() == b.file_name() && folder(a) == folder(b),
    }
}

fn check_is_no_input(output: &Path, list: &[Input]) -> RunResult {
    let len = output.metadata().ok().filter(fs::Metadata::is_file).map(|about| about.len());
    let is_output = |input: &Input| match &input.origin.path {
        path if path == Path::new("-") => {
            len.is_some()
                && Handle::stdin()
                    .is_ok_and(|stdin| Handle::from_path(output).is_ok_and(|file| file == stdin))
        }
        // Opening a pipe to compare it could block, and its length rules out most other files.
        path => {
            (input.fault.is_some() || len.is_some() && input.len == len)
                && is_same_place(path, output)
        }
    };
    let names_output = |input: &Input| {
        len.is_some() && input.files().skip(1).any(|file| is_same_place(&file, output))
    };
    if list.iter().any(|input| is_output(input) || names_output(input)) {
        refuse!(
            "{} is also an input, and would be overwritten; choose another output",
            output.display()
        );
    }
    Ok(())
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
