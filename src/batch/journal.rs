//! The outputs of a run, kept so that a later run can continue them.
//!
//! A [note](super::note) says what the run is, and how far it had come. With no such note, a run that
//! resumes starts over, and compares its rows with those in the file.

use std::fmt::Debug;
use std::io;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::error::{RunError, RunResult, refuse};
use super::ledger::{Extent, Ledger};
use super::note::{Checkpoint, NoteFile, refuse_to_resume};
use super::options::RunOptions;
use super::output::Output;
use super::results::Parcel;
use super::run::{Run, Standing};
use super::summary::Summary;
use super::worker::Worker;

/// What a command writes.
pub struct Outputs<'a, S> {
    pub main: Output<'a>,
    /// The first line of rows that are written as they come. With `None`, the main output is a table
    /// that appears once it is complete.
    pub header: Option<String>,
    /// Another file that grows with the rows, and appears once it is complete.
    pub side: Option<Output<'a>>,
    /// What else its sink keeps from one parcel to the next.
    pub state: S,
}

impl<'a> Outputs<'a, ()> {
    pub fn rows(main: Output<'a>, header: &str) -> Self {
        Self { main, header: Some(header.into()), side: None, state: () }
    }
}

pub struct Journal<'a, S> {
    main: Ledger<'a>,
    pub side: Option<Ledger<'a>>,
    pub state: S,
    /// Its sink sets this once `state` no longer tells all, and no more checkpoints are taken.
    pub is_beyond_saving: bool,
    start: Standing,
    /// Unless the main output is a stream or a device.
    note: Option<NoteFile>,
    /// How many bytes of the main output an earlier run wrote, which this one must reproduce.
    earlier_bytes: u64,
}

impl<'a, S: Serialize + DeserializeOwned + Send> Journal<'a, S> {
    /// Opens the outputs where `run` is to go on. `flags` are those of its command that shape them.
    pub fn open(run: &Run, flags: impl Debug, outputs: Outputs<'a, S>) -> RunResult<Self> {
        let Outputs { main, header, side, state } = outputs;
        let resumes = main.resumes;
        let &RunOptions { shard, wording, .. } = run.options;
        let note = main.regular_path().map(|path| {
            let flags = format!("{:?}", (flags, &header, &run.read, shard, wording));
            NoteFile::beside(path, flags, run.inputs.fingerprint())
        });
        if resumes && note.is_none() {
            refuse!("a run can be resumed only in a regular file"; "write to one", "--resume needs -o with one");
        }
        let main = if header.is_some() { main.open_intact() } else { main.open_hidden_intact() }?;
        let mut journal = Self {
            main: Ledger::new(main),
            side: side.map(Output::open_hidden_intact).transpose()?.map(Ledger::new),
            state,
            is_beyond_saving: false,
            start: Standing::default(),
            note,
            earlier_bytes: 0,
        };
        // Rows that were deleted leave nothing to resume.
        let earlier_rows = header.as_ref().map(|_| journal.main.len()).transpose()?;
        if resumes && earlier_rows != Some(0) && !journal.take_up_note(run)? {
            journal.earlier_bytes = earlier_rows.unwrap_or(0);
        }
        journal.rewind()?;
        if let Some(header) = header.filter(|_| journal.main.written() == 0) {
            journal.write(header.as_bytes())?;
        }
        Ok(journal)
    }

    /// Keeps those checkpoints of an earlier run that the files still reach, and that are not past an
    /// input which could not be read then and can be now. Says whether there is a note to go by.
    fn take_up_note(&mut self, run: &Run) -> RunResult<bool> {
        let Some(note) = &mut self.note else { return Ok(false) };
        let has_note = note.read_earlier()?;
        while let Some(Checkpoint { standing, main, side, .. }) = note.checkpoints().last() {
            let side_holds = self.side.as_ref().map_or(Ok(true), |ledger| ledger.holds(*side))?;
            let is_mended = |&input: &usize| run.inputs.list[input].can_be_read();
            if side_holds && self.main.holds(*main)? && !standing.failed.iter().any(is_mended) {
                break;
            }
            note.checkpoints().pop();
        }
        Ok(has_note)
    }

    /// Goes back to the latest checkpoint, or else to the start.
    fn rewind(&mut self) -> RunResult {
        let (mut main, mut side) = (Extent::default(), Extent::default());
        if let Some(latest) = self.note.as_mut().and_then(|note| note.checkpoints().last()) {
            match serde_json::from_str(latest.state.get()) {
                Ok(state) => self.state = state,
                Err(_) => {
                    return refuse_to_resume(&self.main.destination.name, "its note is damaged");
                }
            }
            self.start = latest.standing.clone();
            (main, side) = (latest.main, latest.side);
        }
        self.side.iter_mut().try_for_each(|ledger| ledger.cut_to(side))?;
        if self.earlier_bytes > 0 {
            return Ok(());
        }
        self.main.cut_to(main)?;
        self.note.as_mut().map_or(Ok(()), NoteFile::save)
    }

    /// Drives `run` from where it is to go on. `sink` writes each parcel to this journal.
    pub fn record<W: Worker>(
        &mut self,
        run: &Run,
        new_worker: impl Fn() -> W + Sync,
        mut sink: impl FnMut(&Parcel<W::Results>, &mut Self) -> RunResult + Send,
    ) -> RunResult<Summary> {
        let start = std::mem::take(&mut self.start);
        let summary =
            run.drive_from(start, &|| Box::new(new_worker()), &mut |parcel, standing| {
                sink(parcel, self)?;
                standing.map_or(Ok(()), |standing| self.checkpoint(standing))
            })?;
        match self.unconfirmed() {
            0 => Ok(summary),
            _ => self.differs_at(self.main.written()),
        }
    }

    /// Appends to the main output.
    pub fn write(&mut self, bytes: &[u8]) -> RunResult {
        let (old, new) = bytes.split_at(self.unconfirmed().min(bytes.len() as u64) as usize);
        if !old.is_empty()
            && let Some(byte) = self.main.confirm(old)?
        {
            return self.differs_at(byte);
        }
        self.main.send(new)
    }

    fn unconfirmed(&self) -> u64 {
        self.earlier_bytes.saturating_sub(self.main.written())
    }

    fn differs_at<T>(&self, byte: u64) -> RunResult<T> {
        let reason = format_args!("from byte {byte} it is not what these inputs and options give");
        refuse_to_resume(&self.main.destination.name, reason)
    }

    fn checkpoint(&mut self, standing: &Standing) -> RunResult {
        let may_save = self.unconfirmed() == 0 && !self.is_beyond_saving;
        let Some(note) = self.note.as_mut().filter(|note| may_save && note.is_due()) else {
            return Ok(());
        };
        let state = serde_json::value::to_raw_value(&self.state).map_err(io::Error::from);
        let checkpoint = Checkpoint {
            standing: standing.clone(),
            main: self.main.settle()?,
            side: self.side.as_mut().map(Ledger::settle).transpose()?.unwrap_or_default(),
            state: state.map_err(RunError::writing(&self.main.destination.name))?,
        };
        let has_failures = !standing.failed.is_empty();
        note.checkpoints().retain(|earlier| has_failures && earlier.standing.failed.is_empty());
        note.checkpoints().push(checkpoint);
        note.save()
    }

    /// Completes the main output, and deletes the note. The side output is its command's to complete.
    pub fn finish(self) -> RunResult {
        self.main.destination.finish()?;
        self.note.into_iter().for_each(NoteFile::remove);
        Ok(())
    }
}
