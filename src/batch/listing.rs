//! From the paths that a user names to the files of a run.

use std::collections::HashSet;
use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{fs, io};

use walkdir::WalkDir;

use super::input::Input;
use super::summary::Tally;
use crate::error::{Error, error};
use crate::format::origin::Origin;
use crate::format::selection::Selection;
use crate::format::structure::foldcomp::files::database_of;

#[derive(Default)]
pub struct Listing {
    pub list: Vec<Input<'static>>,
    /// Of the entries of folders that are known to be no input.
    pub skipped: Tally,
    /// The named paths with nothing to read.
    pub missing: u64,
    /// A failure that another listing of the same files might not meet.
    pub passing_failure: Option<Error>,
    /// Whether to leave out the files that are plainly no input, which takes a look at each.
    looks_inside: bool,
    lists_skipped: bool,
    selection: Option<Arc<Selection>>,
}

impl Listing {
    pub fn new(
        paths: &[PathBuf],
        selection: Option<Arc<Selection>>,
        looks_inside: bool,
        lists_skipped: bool,
    ) -> Self {
        let mut listing = Self { looks_inside, lists_skipped, selection, ..Self::default() };
        let named = HashSet::<_>::from_iter(paths);
        for path in paths {
            let origin = Origin { selection: listing.selection.clone(), ..Origin::named(path) };
            match fs::metadata(&origin.path) {
                _ if path == Path::new("-") => listing.list.push(Input::file(origin, None)),
                // A shell's `db*` names these too.
                _ if database_of(path).is_some_and(|data| named.contains(&data)) => {}
                Ok(about) if about.is_dir() => listing.walk(path),
                Ok(about) => {
                    let len = about.is_file().then_some(about.len());
                    listing.list.push(Input::file(origin, len));
                }
                Err(cause) => {
                    listing.missing += 1;
                    listing.add_unreadable(path, cause);
                }
            }
        }
        listing
    }

    /// Appends the files below `folder`.
    fn walk(&mut self, folder: &Path) {
        let before = self.list.len();
        let mut entries =
            WalkDir::new(folder).min_depth(1).follow_links(true).sort_by_file_name().into_iter();
        while let Some(entry) = entries.next() {
            match entry.and_then(|entry| Ok((entry.metadata()?, entry.into_path()))) {
                Ok((about, path)) if is_hidden(&path) => {
                    self.skip(&path, "is hidden");
                    if about.is_dir() {
                        entries.skip_current_dir();
                    }
                }
                Ok((about, path)) if about.is_file() => self.add_found(&path, about.len()),
                Ok((about, _)) if about.is_dir() => {}
                Ok((_, path)) => self.skip(&path, "is no regular file"),
                Err(cause) => {
                    let path = cause.path().unwrap_or(folder).to_owned();
                    let depth = cause.depth();
                    self.missing += u64::from(path == folder);
                    match cause.into_io_error() {
                        _ if depth > 0 && is_hidden(&path) => self.skip(&path, "is hidden"),
                        Some(cause) => self.add_unreadable(&path, cause),
                        None => self.skip(&path, "leads back to a folder that is read anyway"),
                    }
                }
            }
        }
        if self.list.len() == before {
            self.missing += 1;
            self.list.push(Input::empty_folder(folder));
        }
    }

    fn add_found(&mut self, path: &Path, len: u64) {
        let found = |selection| {
            Input::file(Origin { is_found: true, selection, ..Origin::new(path) }, Some(len))
        };
        let mut input = found(self.selection.clone());
        if !input.origin.is_wanted() {
            self.skipped.omissions.unwanted_files += 1;
            return;
        }
        if self.looks_inside && input.origin.may_be_skipped() {
            let glance = input.chunks(1).why_skipped();
            if let Some(failure) = input.origin.failure.get() {
                self.note(path, failure);
                // The run itself tries afresh.
                input = found(self.selection.clone());
            } else if let Some(reason) = glance {
                return self.skip(path, reason);
            }
        }
        self.list.push(input);
    }

    fn add_unreadable(&mut self, path: &Path, cause: io::Error) {
        let failure = error!(Unreadable, "cannot be opened").because(cause);
        self.note(path, &failure);
        self.list.push(Input::unreadable(path, failure));
    }

    fn note(&mut self, path: &Path, failure: &Error) {
        let cause = std::error::Error::source(failure).and_then(|cause| cause.downcast_ref());
        if !cause.is_some_and(lies_in_the_files) {
            self.passing_failure.get_or_insert_with(|| failure.clone().in_input(path.display()));
        }
    }

    fn skip(&mut self, path: &Path, reason: impl Display) {
        self.skipped.add_skipped(self.lists_skipped, path.display(), reason);
    }
}

fn is_hidden(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."))
}

/// Whether the files themselves cause this, and so on every node.
fn lies_in_the_files(cause: &io::Error) -> bool {
    use io::ErrorKind::{InvalidFilename, NotADirectory, NotFound, PermissionDenied};
    #[cfg(unix)]
    if cause.raw_os_error() == Some(libc::ELOOP) {
        return true;
    }
    matches!(cause.kind(), NotFound | PermissionDenied | NotADirectory | InvalidFilename)
}
