//! The hidden note beside an output, which says how far its run had come at a recent moment.

use std::fmt::Display;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use super::error::{RunError, RunResult, refuse};
use super::ledger::Extent;
use super::place::{copy_access, hidden_beside};
use super::run::Standing;

const CHECKPOINT_INTERVAL: Duration = Duration::from_millis(250);
const RELEASE: &str = env!("CARGO_PKG_VERSION");

#[derive(Serialize, Deserialize)]
struct Note {
    /// Another may cut other jobs.
    release: String,
    flags: String,
    /// A hash of the inputs' names, sizes and times; `None` if one is a pipe.
    inputs: Option<u64>,
    /// The latest; and before it, if the system has failed on an input, the last from before that.
    checkpoints: Vec<Checkpoint>,
}

#[derive(Serialize, Deserialize)]
pub struct Checkpoint {
    pub standing: Standing,
    pub main: Extent,
    pub side: Extent,
    /// Of the command's sink.
    pub state: Box<RawValue>,
}

pub struct NoteFile {
    note: Note,
    output: PathBuf,
    saved_at: Instant,
}

impl NoteFile {
    pub fn beside(output: &Path, flags: String, inputs: Option<u64>) -> Self {
        let note = Note { release: RELEASE.into(), flags, inputs, checkpoints: Vec::new() };
        Self { note, output: output.to_owned(), saved_at: Instant::now() }
    }

    /// Takes the checkpoints of an earlier run, and refuses if that was another. Returns false if its
    /// note is missing, torn or from another release, or cannot vouch for a pipe.
    pub fn read_earlier(&mut self) -> RunResult<bool> {
        let text = fs::read_to_string(hidden_beside(&self.output, "resume")).unwrap_or_default();
        match serde_json::from_str::<Note>(&text).ok().filter(|it| it.release == RELEASE) {
            Some(earlier) if earlier.flags != self.note.flags => {
                refuse_to_resume(self.output.display(), "the options have changed")
            }
            Some(earlier) if earlier.inputs != self.note.inputs => {
                refuse_to_resume(self.output.display(), "the inputs have changed")
            }
            Some(earlier) if earlier.inputs.is_some() => {
                self.note = earlier;
                Ok(true)
            }
            _ => Ok(false),
        }
    }

    pub fn checkpoints(&mut self) -> &mut Vec<Checkpoint> {
        &mut self.note.checkpoints
    }

    pub fn is_due(&self) -> bool {
        self.saved_at.elapsed() >= CHECKPOINT_INTERVAL
    }

    /// By a rename, so that a kill leaves either the old note or the new.
    pub fn save(&mut self) -> RunResult {
        self.saved_at = Instant::now();
        let [new, path] = ["note", "resume"].map(|suffix| hidden_beside(&self.output, suffix));
        let written = File::create(&new).and_then(|mut file| {
            File::open(&self.output).map_or(Ok(()), |output| copy_access(&output, &file))?;
            file.write_all(&serde_json::to_vec(&self.note)?)?;
            fs::rename(&new, &path)
        });
        match written {
            // The folder is read-only, or its path leaves no room. A run can resume from its start.
            Err(cause)
                if matches!(
                    cause.kind(),
                    io::ErrorKind::PermissionDenied | io::ErrorKind::InvalidFilename
                ) =>
            {
                Ok(())
            }
            written => written.map_err(RunError::writing(path.display())),
        }
    }

    pub fn remove(self) {
        let _ = fs::remove_file(hidden_beside(&self.output, "resume"));
    }
}

pub fn refuse_to_resume<T>(output: impl Display, reason: impl Display) -> RunResult<T> {
    refuse!("cannot resume {output}: {reason}"; "restore them, or start again", "restore them, or run without --resume")
}
