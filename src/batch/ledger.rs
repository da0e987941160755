//! An output that knows how much it holds, so that a later run can go on with it.

use std::io::{self, Read, Seek, SeekFrom, Write};

use serde::{Deserialize, Serialize};

use super::error::{RunError, RunResult};
use super::output::Destination;

/// The first bytes of a file.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Extent {
    pub bytes: u64,
    /// A crash can lose some that were written.
    checksum: u32,
}

impl Extent {
    fn add(&mut self, bytes: &[u8]) {
        let mut hasher = crc32fast::Hasher::new_with_initial(self.checksum);
        hasher.update(bytes);
        self.checksum = hasher.finalize();
        self.bytes += bytes.len() as u64;
    }
}

pub struct Ledger<'a> {
    pub destination: Destination<'a>,
    extent: Extent,
}

impl<'a> Ledger<'a> {
    pub fn new(destination: Destination<'a>) -> Self {
        Self { destination, extent: Extent::default() }
    }

    fn failed(&self) -> impl FnOnce(io::Error) -> RunError + '_ {
        RunError::writing(&self.destination.name)
    }

    /// The bytes in its file, if it is one.
    pub fn len(&self) -> RunResult<u64> {
        let about = self.destination.file.as_ref().map(|file| file.metadata());
        Ok(about.transpose().map_err(self.failed())?.map_or(0, |about| about.len()))
    }

    /// Whether it is a file that starts so.
    pub fn holds(&self, extent: Extent) -> RunResult<bool> {
        let Some(mut file) = self.destination.file.as_ref() else { return Ok(false) };
        file.rewind().map_err(self.failed())?;
        let mut start = file.take(extent.bytes);
        let mut buffer = vec![0; 1 << 16];
        let mut found = Extent::default();
        while let read @ 1.. = start.read(&mut buffer).map_err(self.failed())? {
            found.add(&buffer[..read]);
        }
        Ok(found.bytes == extent.bytes && found.checksum == extent.checksum)
    }

    /// Drops all of the file past an `extent` that it holds.
    pub fn cut_to(&mut self, extent: Extent) -> RunResult {
        if let Some(mut file) = self.destination.file.as_ref() {
            let cut = file.set_len(extent.bytes).and(file.seek(SeekFrom::Start(extent.bytes)));
            cut.map_err(self.failed())?;
        }
        self.extent = extent;
        self.destination.outlives_failure = extent.bytes > 0;
        Ok(())
    }

    /// Passes over the next bytes of the file, if they are `expected`. If not, says where they differ.
    pub fn confirm(&mut self, expected: &[u8]) -> RunResult<Option<u64>> {
        let mut found = vec![0; expected.len()];
        if let Some(mut file) = self.destination.file.as_ref() {
            let start = SeekFrom::Start(self.extent.bytes);
            file.seek(start).and_then(|_| file.read_exact(&mut found)).map_err(self.failed())?;
        }
        let same = found.iter().zip(expected).take_while(|(a, b)| a == b).count();
        self.extent.add(&expected[..same]);
        Ok((same < expected.len()).then_some(self.extent.bytes))
    }

    /// Writes `bytes` through, so that a reader sees each row as soon as it is known.
    pub fn send(&mut self, bytes: &[u8]) -> RunResult {
        self.write_all(bytes).and_then(|()| self.flush()).map_err(self.failed())
    }

    pub fn written(&self) -> u64 {
        self.extent.bytes
    }

    /// What it holds now, for a checkpoint.
    pub fn settle(&mut self) -> RunResult<Extent> {
        self.send(&[])?;
        self.destination.outlives_failure = self.extent.bytes > 0;
        Ok(self.extent)
    }
}

impl Write for Ledger<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.destination.write(bytes)?;
        if self.destination.file.is_some() {
            self.extent.add(&bytes[..written]);
        }
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.destination.flush()
    }
}
