//! The names of inputs and of their instances.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use super::csv;
use super::selection::Selection;
use super::text::escaped;
use crate::error::Error;

/// An input, as rows and messages name it.
#[derive(Debug)]
pub struct Origin {
    pub path: PathBuf,
    pub name: String,
    /// Whether it was found in a folder or an archive, and not named by the user.
    pub is_found: bool,
    /// The archives that it lies in. With any, `path` is no file.
    pub depth: usize,
    /// Which of its members to read, if it has any.
    pub selection: Option<Arc<Selection>>,
    /// The path of the one member, or folder of members, that the user named.
    pub sought: Option<String>,
    /// Set once the system fails to open or read it. Unlike damage, that may pass, or be so on one node.
    pub failure: OnceLock<Error>,
}

impl Origin {
    pub fn new(path: impl Into<PathBuf>) -> Self {
        let path = path.into();
        let name = if path == Path::new("-") {
            "stdin".into()
        } else {
            escaped(path.as_os_str().as_encoded_bytes())
        };
        let failure = OnceLock::new();
        Self { path, name, is_found: false, depth: 0, selection: None, sought: None, failure }
    }

    /// Of a path that the user named. It may lead into an archive, as an id does.
    pub fn named(path: &Path) -> Self {
        let there = path.ancestors().find(|above| above.exists());
        let Some(archive) = there.filter(|&there| there != path && there.is_file()) else {
            return Self::new(path);
        };
        let parts = path.iter().skip(archive.iter().count());
        let parts = Vec::from_iter(parts.map(|part| escaped(part.as_encoded_bytes())));
        Self { sought: (!parts.is_empty()).then(|| parts.join("/")), ..Self::new(archive) }
    }

    /// That of a member of this archive, named as a file in a folder is; `None` if another is sought.
    #[cfg(feature = "archives")]
    pub fn member(&self, path: &str) -> Option<Self> {
        let parts = Vec::from_iter(path.split('/').filter(|part| !matches!(*part, "" | ".")));
        let mut sought = self.sought.iter().flat_map(|sought| sought.split('/'));
        if parts.iter().zip(sought.by_ref()).any(|(own, sought)| *own != sought) {
            return None;
        }
        let within = Vec::from_iter(sought).join("/");
        let name = parts.iter().fold(self.name.clone(), |name, part| name + "/" + part);
        Some(Self {
            is_found: self.sought.as_ref().is_none_or(|it| it.split('/').count() < parts.len()),
            depth: self.depth + 1,
            selection: self.selection.clone(),
            sought: Some(within).filter(|within| !within.is_empty()),
            ..Self::new(name)
        })
    }

    /// The extension in lower case, looking past that of a compressor.
    pub fn extension(&self) -> String {
        let name = self.path.file_name().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
        let compressors = [".gz", ".bz2", ".xz", ".zst"];
        let name = compressors.iter().find_map(|suffix| name.strip_suffix(suffix)).unwrap_or(&name);
        name.rsplit_once('.').map_or("", |(_, extension)| extension).to_owned()
    }
}

/// The `id` of a row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Id<'a> {
    /// The instance's own id, or the name of its input.
    Text(&'a str),
    /// Its position in its input, from 1.
    Position(u64),
}

impl<'a> Id<'a> {
    #[inline]
    pub(crate) fn new(own: &'a str, position: u64) -> Self {
        if own.is_empty() { Self::Position(position) } else { Self::Text(own) }
    }

    /// The file and the instance, for a message that has no row to go in.
    pub(crate) fn place(self, origin: &Origin) -> String {
        match self {
            Self::Text(text) if text.starts_with(&origin.name) => text.to_owned(),
            _ => format!("{}: instance {self}", origin.name),
        }
    }

    pub(crate) fn push_to(self, out: &mut Vec<u8>) {
        match self {
            Self::Text(text) => csv::push_text(out, text),
            Self::Position(position) => csv::push_integer(out, position),
        }
    }
}

impl fmt::Display for Id<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Text(text) => f.write_str(text),
            Self::Position(position) => position.fmt(f),
        }
    }
}
