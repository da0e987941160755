//! The files of a database: one of data, and others that have its name with a further extension.

use std::path::{Path, PathBuf};

/// Each line has an entry's key, offset and length.
pub const INDEX: &str = "index";
/// Each line starts with an entry's key and name.
pub const LOOKUP: &str = "lookup";
pub const SIDE_EXTENSIONS: [&str; 4] = [INDEX, LOOKUP, "dbtype", "source"];

pub fn beside(data: &Path, extension: &str) -> PathBuf {
    let mut name = data.as_os_str().to_owned();
    name.extend([".".as_ref(), std::ffi::OsStr::new(extension)]);
    name.into()
}

pub fn is_database(data: &Path) -> bool {
    beside(data, INDEX).is_file() && data.is_file()
}

/// The data file of which `path` is a side file.
pub fn database_of(path: &Path) -> Option<PathBuf> {
    let is_side = SIDE_EXTENSIONS.contains(&path.extension()?.to_str()?);
    Some(path.with_extension("")).filter(|data| is_side && is_database(data))
}

pub fn side_files(data: &Path) -> Vec<PathBuf> {
    let extensions: &[_] = if is_database(data) { &SIDE_EXTENSIONS } else { &[] };
    extensions.iter().map(|extension| beside(data, extension)).collect()
}
