//! Every input format, and how one is chosen. A new one is an [`InputFormat`] in a file of its own,
//! and a line here.

use std::path::{Path, PathBuf};

use super::entry::{InputFormat, Likeness, Reading};
use super::head::{HEAD_BYTES, Head};
use super::origin::Origin;
use super::source::Input;
use super::{binary, containers, graph6, json, list, refused, structure};
use crate::error::{Result, bail};

/// In the order in which they are tried. They are constants, since a static would have the unit tests
/// compile every parser.
const FORMATS: &[&InputFormat] = &[
    &binary::entry::FORMAT,
    &containers::ZIP,
    &containers::TAR,
    &structure::formats::FOLDCOMP_DATABASE,
    &structure::formats::FOLDCOMP_SIDE_FILE,
    &structure::formats::FOLDCOMP,
    &structure::formats::BINARY_CIF,
    // Before JSON, since a graph can start with a bracket.
    &graph6::lines::FORMAT,
    &json::formats::FORMAT,
    &structure::formats::MMCIF,
    &structure::formats::PDB,
    &list::market::FORMAT,
    &list::ampl::FORMAT,
    &list::mdf::FORMAT,
    &list::attributed::FORMAT,
    &binary::entry::DAMAGED,
    &json::formats::OTHER_JSON,
    &list::tabular::FORMAT,
];

const EMPTY: Reading = Reading::Skipped("is empty");
const UNKNOWN: Reading =
    Reading::Skipped("is neither text in UTF-8 or UTF-16 nor ddgp's binary format");

/// How to read `input`: as the first format that it surely is in, or else as the first that it may
/// be in. Between the two, it fails if it is in a form that is refused by name.
pub fn choose(input: &mut dyn Input, origin: &Origin) -> Result<&'static Reading> {
    let mut seen = 0;
    while seen < HEAD_BYTES && input.would_wait(HEAD_BYTES) {
        let start = input.peek(seen + 1);
        if let Some(format) = FORMATS.iter().find(|format| (format.test_at_once)(start, origin)) {
            return Ok(&format.reading);
        }
        seen = start.len();
    }
    let mut head = Head::new(input, origin);
    if head.start().is_empty() {
        return Ok(&EMPTY);
    }
    let mut possible = None;
    for format in FORMATS {
        match (format.test)(&mut head) {
            Likeness::Surely => return Ok(&format.reading),
            Likeness::Perhaps => possible = possible.or(Some(&format.reading)),
            Likeness::No => {}
        }
    }
    if let Some(form) = refused::name(&mut head) {
        bail!(Unreadable, "is {form}, which ddgp does not read");
    }
    Ok(possible.unwrap_or(&UNKNOWN))
}

/// The other files that are read with the one at `path`.
pub fn side_files(path: &Path) -> Vec<PathBuf> {
    FORMATS.iter().flat_map(|format| (format.side_files)(path)).collect()
}

impl Origin {
    /// Whether the user's patterns leave it in.
    pub fn is_wanted(&self) -> bool {
        let is_archive = || {
            let extension = self.extension();
            [&containers::TAR, &containers::ZIP]
                .iter()
                .any(|it| it.extensions.contains(&&*extension))
                || self.depth == 0 && structure::foldcomp::files::is_database(&self.path)
        };
        !self.is_found || self.selection.as_ref().is_none_or(|it| it.takes(&self.name, is_archive))
    }

    /// Whether to pass over it if it is in none of our formats: nothing promises an input.
    pub fn may_be_skipped(&self) -> bool {
        let promises =
            |extension: &str| FORMATS.iter().any(|it| it.extensions.contains(&extension));
        self.is_found && !promises(&self.extension())
    }
}
