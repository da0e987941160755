//! Where results go.

use std::ffi::OsString;
use std::fmt;
use std::fs::{self, File, TryLockError};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use super::{RunError, RunResult, refuse};

const BUFFER_BYTES: usize = 1 << 15;

/// The destination of a run's results.
pub struct Output<'a>(Place<'a>);

enum Place<'a> {
    Stream(&'a mut (dyn Write + Send)),
    File(PathBuf),
}

impl<'a> Output<'a> {
    /// Any writer. It is buffered, and flushed at the end.
    pub fn stream(writer: &'a mut (dyn Write + Send)) -> Self {
        Self(Place::Stream(writer))
    }

    /// A file, which is replaced unless it is an input.
    pub fn file(path: impl Into<PathBuf>) -> Self {
        Self(Place::File(path.into()))
    }

    pub(crate) fn path(&self) -> Option<&Path> {
        match &self.0 {
            Place::Stream(_) => None,
            Place::File(path) => Some(path),
        }
    }

    /// The path, unless it leads to a device, a pipe or a stream.
    pub(super) fn regular_path(&self) -> Option<&Path> {
        let is_descriptor =
            |path: &Path| path.starts_with("/dev/fd") || path.starts_with("/dev/stdout");
        self.path().filter(|path| {
            path.metadata().map_or(true, |about| about.is_file()) && !is_descriptor(path)
        })
    }

    /// For rows, which are of use as they come.
    pub(crate) fn open(self) -> RunResult<Destination<'a>> {
        let (name, writer): (_, Box<dyn Write + Send>) = match self.0 {
            Place::Stream(writer) => ("the output".to_owned(), Box::new(writer)),
            Place::File(path) => {
                let file = File::create(&path).map_err(RunError::writing(path.display()))?;
                (path.display().to_string(), Box::new(file))
            }
        };
        Ok(Destination::new(name, writer))
    }

    /// For a file that must not be taken for complete before it is: it is written under a hidden
    /// name, and renamed by [`Destination::finish`].
    pub(crate) fn open_hidden(self) -> RunResult<Destination<'a>> {
        let Some(path) = self.regular_path() else { return self.open() };
        // Through a link, it is the target that is replaced.
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let hidden = hidden_beside(&target, "partial");
        let file = open_locked(&hidden, path)?;
        file.set_len(0).map_err(RunError::writing(path.display()))?;
        let mut destination = Destination::new(path.display().to_string(), Box::new(file));
        destination.rename = Some(Rename { hidden, target });
        Ok(destination)
    }

    pub(crate) fn write_whole(self, bytes: &[u8]) -> RunResult {
        let mut destination = self.open_hidden()?;
        destination.put(bytes)?;
        destination.finish()
    }
}

impl fmt::Debug for Output<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Output").field("path", &self.path()).finish()
    }
}

/// `.NAME.suffix`, which a search of the folder passes over.
pub fn hidden_beside(path: &Path, suffix: &str) -> PathBuf {
    let name = path.file_name().unwrap_or_default();
    path.with_file_name(OsString::from_iter([".".as_ref(), name, ".".as_ref(), suffix.as_ref()]))
}

/// Opens `path` with its contents intact, on behalf of the output `name`.
pub fn open_locked(path: &Path, name: &Path) -> RunResult<File> {
    let file = File::options().read(true).write(true).create(true).truncate(false).open(path);
    let file = file.map_err(RunError::writing(name.display()))?;
    // Some cluster file systems have no locks, and must do without.
    if let Err(TryLockError::WouldBlock) = file.try_lock() {
        refuse!("another run is writing {}; wait for it, or choose another output", name.display());
    }
    Ok(file)
}

struct Rename {
    hidden: PathBuf,
    target: PathBuf,
}

pub struct Destination<'a> {
    pub name: String,
    writer: BufWriter<Box<dyn Write + Send + 'a>>,
    rename: Option<Rename>,
}

impl<'a> Destination<'a> {
    fn new(name: String, writer: Box<dyn Write + Send + 'a>) -> Self {
        Self { name, writer: BufWriter::with_capacity(BUFFER_BYTES, writer), rename: None }
    }

    pub fn put(&mut self, bytes: &[u8]) -> RunResult {
        self.writer.write_all(bytes).map_err(RunError::writing(&self.name))
    }

    /// Writes `bytes` through, so that a reader sees each row as soon as it is known.
    pub fn send(&mut self, bytes: &[u8]) -> RunResult {
        self.put(bytes)?;
        self.writer.flush().map_err(RunError::writing(&self.name))
    }

    pub fn finish(mut self) -> RunResult {
        self.send(&[])?;
        if let Some(Rename { hidden, target }) = &self.rename {
            fs::rename(hidden, target).map_err(RunError::writing(&self.name))?;
            self.rename = None;
        }
        Ok(())
    }
}

impl Write for Destination<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }
}

impl Drop for Destination<'_> {
    fn drop(&mut self) {
        if let Some(Rename { hidden, .. }) = &self.rename {
            let _ = fs::remove_file(hidden);
        }
    }
}
