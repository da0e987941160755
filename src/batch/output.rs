//! Where results go.

use std::fmt;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use super::error::{RunError, RunResult};
use super::place::{Target, copy_access, hidden_beside, open_locked};

const BUFFER_BYTES: usize = 1 << 15;

/// The destination of a run's results.
pub struct Output<'a> {
    medium: Medium<'a>,
    pub(super) resumes: bool,
}

enum Medium<'a> {
    Stream(&'a mut (dyn Write + Send)),
    File(PathBuf),
}

impl<'a> Output<'a> {
    /// Any writer. It is buffered, and flushed at the end.
    pub fn stream(writer: &'a mut (dyn Write + Send)) -> Self {
        Self { medium: Medium::Stream(writer), resumes: false }
    }

    /// A file, which is replaced unless it is an input.
    pub fn file(path: impl Into<PathBuf>) -> Self {
        Self { medium: Medium::File(path.into()), resumes: false }
    }

    /// With `resumes`, a count, census, augment, solve or verify continues the interrupted run that
    /// wrote this file, or starts one if there is none.
    #[must_use]
    pub fn resuming(self, resumes: bool) -> Self {
        Self { resumes: self.resumes || resumes, ..self }
    }

    pub(crate) fn path(&self) -> Option<&Path> {
        match &self.medium {
            Medium::Stream(_) => None,
            Medium::File(path) => Some(path),
        }
    }

    /// The path, unless it leads to a device, a pipe or a stream.
    pub(super) fn regular_path(&self) -> Option<&Path> {
        self.path().filter(|path| matches!(Target::of(path), Target::File(_)))
    }

    /// For rows, which are of use as they come.
    pub(crate) fn open(self) -> RunResult<Destination<'a>> {
        let path = match self.medium {
            Medium::Stream(writer) => {
                return Ok(Destination::new("the output".into(), Box::new(writer)));
            }
            Medium::File(path) => path,
        };
        let boxed = |file| Box::new(file) as Box<dyn Write + Send>;
        let writer = match Target::of(&path) {
            Target::Descriptor(1) => Ok(Box::new(io::stdout()) as _),
            Target::Descriptor(2) => Ok(Box::new(io::stderr()) as _),
            Target::Descriptor(_) => File::options().append(true).open(&path).map(boxed),
            Target::File(_) | Target::Other => File::create(&path).map(boxed),
        };
        Ok(Destination::new(
            path.display().to_string(),
            writer.map_err(RunError::writing(path.display()))?,
        ))
    }

    /// [`Self::open`], but that a regular file is locked, and keeps its contents.
    pub(super) fn open_intact(self) -> RunResult<Destination<'a>> {
        match self.regular_path() {
            Some(path) => Destination::of_file(path, open_locked(path, path)?),
            None => self.open(),
        }
    }

    /// For a file that must not be taken for complete before it is: it is written under a hidden
    /// name, and renamed by [`Destination::finish`]. Through a link, it is the target that is replaced.
    pub(crate) fn open_hidden(self) -> RunResult<Destination<'a>> {
        let mut destination = self.open_hidden_intact()?;
        destination.outlives_failure = false;
        let emptied = destination.file.as_ref().map_or(Ok(()), |file| file.set_len(0));
        emptied.map_err(RunError::writing(&destination.name))?;
        Ok(destination)
    }

    /// The same, with what an interrupted run left under that name.
    pub(super) fn open_hidden_intact(self) -> RunResult<Destination<'a>> {
        let Some((path, Target::File(target))) = self.path().map(|path| (path, Target::of(path)))
        else {
            return self.open();
        };
        let failed = || RunError::writing(path.display());
        // A rename must not get round the protection of the file that it replaces.
        let earlier = match File::options().write(true).open(&target) {
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => None,
            opened => Some(opened.map_err(failed())?),
        };
        let hidden = hidden_beside(&target, "partial");
        let file = match open_locked(&hidden, path) {
            // The folder is read-only, though the file is not.
            Err(RunError::Write { source, .. })
                if earlier.is_some() && source.kind() == io::ErrorKind::PermissionDenied =>
            {
                return self.open_intact();
            }
            opened => opened?,
        };
        let is_empty = file.metadata().is_ok_and(|about| about.len() == 0);
        let copied = earlier.map_or(Ok(()), |earlier| copy_access(&earlier, &file));
        let mut destination = Destination::of_file(path, file)?;
        destination.rename = Some(Rename { hidden, target });
        destination.outlives_failure = !is_empty;
        copied.map_err(failed())?;
        Ok(destination)
    }

    pub(crate) fn write_whole(self, bytes: &[u8]) -> RunResult {
        self.open_hidden()?.finish_with(bytes)
    }
}

impl fmt::Debug for Output<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Output").field("path", &self.path()).finish()
    }
}

struct Rename {
    hidden: PathBuf,
    target: PathBuf,
}

pub struct Destination<'a> {
    pub name: String,
    writer: BufWriter<Box<dyn Write + Send + 'a>>,
    /// What `writer` writes to, if that is a regular file. The two share their position.
    pub(super) file: Option<File>,
    rename: Option<Rename>,
    /// Whether its hidden file stays if the run fails, for another to go on with.
    pub(super) outlives_failure: bool,
}

impl<'a> Destination<'a> {
    fn new(name: String, writer: Box<dyn Write + Send + 'a>) -> Self {
        let writer = BufWriter::with_capacity(BUFFER_BYTES, writer);
        Self { name, writer, file: None, rename: None, outlives_failure: false }
    }

    fn of_file(path: &Path, file: File) -> RunResult<Self> {
        let twin = file.try_clone().map_err(RunError::writing(path.display()))?;
        let mut destination = Self::new(path.display().to_string(), Box::new(twin));
        destination.file = Some(file);
        Ok(destination)
    }

    pub fn put(&mut self, bytes: &[u8]) -> RunResult {
        self.writer.write_all(bytes).map_err(RunError::writing(&self.name))
    }

    /// Writes `bytes` through, so that a reader sees each row as soon as it is known.
    pub fn send(&mut self, bytes: &[u8]) -> RunResult {
        self.put(bytes)?;
        self.writer.flush().map_err(RunError::writing(&self.name))
    }

    pub fn finish_with(mut self, bytes: &[u8]) -> RunResult {
        self.put(bytes)?;
        self.finish()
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
        if let (Some(Rename { hidden, .. }), false) = (&self.rename, self.outlives_failure) {
            let _ = fs::remove_file(hidden);
        }
    }
}
