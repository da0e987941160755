//! The models of a PDB or mmCIF file. Model m holds solution m of every instance.
//!
//! Solutions arrive instance by instance, so the first model is written at once and the others wait
//! in a spool. An instance that repeats the chain id and numbers of an earlier one is a copy, and
//! is marked so that no reader merges the two.

use std::cell::RefCell;
use std::collections::HashMap;
use std::io::{self, Read, Seek, SeekFrom, Write};

use serde::{Deserialize, Serialize};
use tempfile::SpooledTempFile;

use super::atom_records::Footprint;
use super::kind::CoordinateFormat;
use super::pen::{Pen, Seat};

/// Past this many bytes the spool moves from memory to a temporary file.
const SPOOL_IN_MEMORY: usize = 16 << 20;

/// An instance's place in the file.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
struct Occupant {
    seat: Seat,
    /// Where its later solutions lie in the spool, each after its length.
    spooled_from: u64,
    spooled_to: u64,
}

/// The latest copy of a chain id, and its greatest residue number.
#[derive(Serialize, Deserialize)]
struct ChainUse {
    copy: u64,
    greatest: i64,
}

#[derive(Serialize, Deserialize)]
pub struct Models {
    pen: Pen,
    chains: HashMap<String, ChainUse>,
    latest: Occupant,
    /// The earlier instances that have solutions in the spool.
    waiting: Vec<Occupant>,
    #[serde(skip, default = "empty_spool")]
    spool: RefCell<SpooledTempFile>,
}

fn empty_spool() -> RefCell<SpooledTempFile> {
    SpooledTempFile::new(SPOOL_IN_MEMORY).into()
}

impl Models {
    pub fn new(format: CoordinateFormat) -> Self {
        Self {
            pen: Pen::new(format),
            chains: HashMap::new(),
            latest: Occupant::default(),
            waiting: Vec::new(),
            spool: empty_spool(),
        }
    }

    pub fn has_spooled(&self) -> bool {
        self.latest.spooled_to > 0
    }

    pub fn write(&mut self, encoded: &[u8], out: &mut impl Write) -> io::Result<()> {
        let (footprint, records) = Footprint::split_from(encoded);
        let Some(Footprint { chain, numbers }) = footprint else {
            let spool = self.spool.get_mut();
            spool.write_all(&(records.len() as u64).to_le_bytes()).map_err(in_spool)?;
            self.latest.spooled_to += (size_of::<u64>() + records.len()) as u64;
            return spool.write_all(records).map_err(in_spool);
        };
        let Occupant { seat: last, spooled_to: end, .. } = self.latest;
        self.waiting.extend(Some(self.latest).filter(|it| it.spooled_from < end));
        let used = self.chains.entry(chain).or_insert(ChainUse { copy: 0, greatest: i64::MAX });
        used.copy += u64::from(*numbers.start() <= used.greatest);
        used.greatest = *numbers.end();
        let seat = Seat { ordinal: last.ordinal + 1, copy: used.copy };
        self.latest = Occupant { seat, spooled_from: end, spooled_to: end };
        self.pen.write(1, seat, records, out)
    }

    pub fn finish(&self, out: &mut impl Write) -> io::Result<()> {
        let mut pen = self.pen.clone();
        let mut spool = self.spool.borrow_mut();
        let mut waiting = [&self.waiting[..], &[self.latest]].concat();
        let mut records = Vec::new();
        for model in 2.. {
            waiting.retain(|occupant| occupant.spooled_from < occupant.spooled_to);
            if waiting.is_empty() {
                break;
            }
            for occupant in &mut waiting {
                let mut len = [0; size_of::<u64>()];
                spool.seek(SeekFrom::Start(occupant.spooled_from))?;
                spool.read_exact(&mut len)?;
                records.resize(u64::from_le_bytes(len) as usize, 0);
                spool.read_exact(&mut records)?;
                occupant.spooled_from += (len.len() + records.len()) as u64;
                pen.write(model, occupant.seat, &records, out)?;
            }
        }
        out.write_all(pen.ending())
    }
}

fn in_spool(error: io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("holding later models in the temporary folder: {error}"))
}
