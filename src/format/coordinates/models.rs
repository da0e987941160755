//! The models of a PDB or mmCIF file. Model m holds solution m of every instance.
//!
//! Solutions arrive instance by instance, so the first model is written at once and the others wait
//! in a spool. An instance that repeats the chain id and numbers of an earlier one is a copy, and
//! is marked so that no reader merges the two.

use std::cell::RefCell;
use std::collections::HashMap;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};
use tempfile::SpooledTempFile;

use super::kind::CoordinateFormat;
use crate::format::csv::{push_format, push_integer};

/// Blanks in an encoded record, for what only the whole file knows. No name has these bytes.
pub const SERIAL: char = '\x01';
pub const COPY: char = '\x02';
pub const MOLECULE: char = '\x03';
pub const ENTITY: char = '\x04';
pub const MODEL: char = '\x05';

/// Past this many bytes the spool moves from memory to a temporary file.
const SPOOL_IN_MEMORY: usize = 16 << 20;
/// PDB's serial numbers start again here, and its segment ids there.
const PDB_SERIALS: u64 = 100_000;
const PDB_SEGMENTS: u64 = 36u64.pow(4);

/// The columns of the rows that [`super::atom_records`] makes.
const MMCIF_ITEMS: &str = "group_PDB id type_symbol label_atom_id label_alt_id label_comp_id \
    label_asym_id label_entity_id label_seq_id pdbx_PDB_ins_code Cartn_x Cartn_y Cartn_z occupancy \
    B_iso_or_equiv auth_seq_id auth_asym_id pdbx_PDB_model_num details";

/// What an instance takes up in a model.
pub struct Footprint {
    pub chain: String,
    pub numbers: RangeInclusive<i64>,
}

impl Footprint {
    /// Starts an encoded realization: with a line of its own for an instance's first, else empty.
    pub fn push_for(&self, solution: u64, out: &mut Vec<u8>) {
        if solution == 1 {
            let (least, greatest) = (self.numbers.start(), self.numbers.end());
            push_format(out, format_args!("{least} {greatest} {}", self.chain));
        }
        out.push(b'\n');
    }

    fn parse(line: &[u8]) -> Option<Self> {
        let mut words = str::from_utf8(line).ok()?.splitn(3, ' ');
        let numbers = words.next()?.parse().ok()?..=words.next()?.parse().ok()?;
        Some(Self { chain: words.next()?.into(), numbers })
    }
}

/// An instance's place in the file.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
struct Occupant {
    /// Both from 1.
    ordinal: u64,
    copy: u64,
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
            pen: Pen { format, model: 0, serial: 0, text: Vec::new() },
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
        let mut lines = encoded.splitn(2, |&byte| byte == b'\n');
        let (footprint, records) =
            (lines.next().and_then(Footprint::parse), lines.next().unwrap_or_default());
        let Some(Footprint { chain, numbers }) = footprint else {
            let spool = self.spool.get_mut();
            spool.write_all(&(records.len() as u64).to_le_bytes()).map_err(in_spool)?;
            self.latest.spooled_to += (size_of::<u64>() + records.len()) as u64;
            return spool.write_all(records).map_err(in_spool);
        };
        let Occupant { ordinal, spooled_to: end, .. } = self.latest;
        self.waiting.extend(Some(self.latest).filter(|it| it.spooled_from < end));
        let used = self.chains.entry(chain).or_insert(ChainUse { copy: 0, greatest: i64::MAX });
        used.copy += u64::from(*numbers.start() <= used.greatest);
        used.greatest = *numbers.end();
        self.latest =
            Occupant { ordinal: ordinal + 1, copy: used.copy, spooled_from: end, spooled_to: end };
        self.pen.write(1, &self.latest, records, out)
    }

    pub fn finish(&self, out: &mut impl Write) -> io::Result<()> {
        let (mut pen, mut spool) = (self.pen.clone(), self.spool.borrow_mut());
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
                pen.write(model, occupant, &records, out)?;
            }
        }
        out.write_all(match (pen.format, pen.model) {
            (CoordinateFormat::Pdb, 0) => b"END\n",
            (CoordinateFormat::Pdb, _) => b"ENDMDL\nEND\n",
            (_, 0) => b"data_realizations\n_entry.id realizations\n",
            _ => b"#\n",
        })
    }
}

fn in_spool(error: io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("holding later models in the temporary folder: {error}"))
}

/// Writes records in their final order, and fills their blanks.
#[derive(Clone, Serialize, Deserialize)]
struct Pen {
    format: CoordinateFormat,
    model: u64,
    serial: u64,
    #[serde(skip)]
    text: Vec<u8>,
}

impl Pen {
    fn write(
        &mut self,
        model: u64,
        occupant: &Occupant,
        records: &[u8],
        out: &mut impl Write,
    ) -> io::Result<()> {
        self.text.clear();
        self.begin(model);
        let is_pdb = self.format == CoordinateFormat::Pdb;
        let copy = match (is_pdb, occupant.copy) {
            (true, 1) => "    ".into(),
            (true, copy) => format!("{:<4}", in_base_36(copy % PDB_SEGMENTS)),
            (false, 1) => String::new(),
            (false, copy) => format!("-{copy}"),
        };
        let (molecule, text) = (in_letters(occupant.ordinal), &mut self.text);
        for &byte in records {
            self.serial += u64::from(char::from(byte) == SERIAL);
            match char::from(byte) {
                SERIAL if is_pdb => {
                    push_format(text, format_args!("{:>5}", self.serial % PDB_SERIALS))
                }
                SERIAL => push_integer(text, self.serial),
                COPY => text.extend(copy.as_bytes()),
                MOLECULE => text.extend(molecule.as_bytes()),
                ENTITY => push_integer(text, occupant.ordinal),
                MODEL => push_integer(text, model),
                _ => text.push(byte),
            }
        }
        out.write_all(text)
    }

    /// Puts what comes before an instance's records in `model`.
    fn begin(&mut self, model: u64) {
        let text = &mut self.text;
        match (self.format, std::mem::replace(&mut self.model, model)) {
            (CoordinateFormat::Pdb, before) if before == model => text.extend(b"TER\n"),
            (CoordinateFormat::Pdb, before) => {
                let end = if before > 0 { "ENDMDL\n" } else { "" };
                push_format(text, format_args!("{end}MODEL {model:>8}\n"));
                self.serial = 0;
            }
            (_, 0) => {
                text.extend(b"data_realizations\n_entry.id realizations\nloop_\n");
                for item in MMCIF_ITEMS.split(' ') {
                    push_format(text, format_args!("_atom_site.{item}\n"));
                }
            }
            _ => {}
        }
    }
}

fn in_base_36(number: u64) -> String {
    let digit = char::from_digit((number % 36) as u32, 36).unwrap_or_default().to_ascii_uppercase();
    if number < 36 { digit.into() } else { format!("{}{digit}", in_base_36(number / 36)) }
}

/// A to Z from 1, then AA and so on.
fn in_letters(number: u64) -> String {
    let Some(past) = number.checked_sub(1) else { return String::new() };
    format!("{}{}", in_letters(past / 26), char::from(b'A' + (past % 26) as u8))
}
