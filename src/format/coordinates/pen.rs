//! Writes the records of a PDB or mmCIF file in their final order, with what only that order shows:
//! the numbers of the atom and of the model, and which instance and copy the atom is of.

use std::io::{self, Write};
use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::atom_records::{cif_rows, cif_value};
use super::kind::CoordinateFormat;
use crate::format::csv::{push_format, push_integer};

/// The columns, from 0, of an atom's serial number and of its segment id.
const PDB_SERIAL: Range<usize> = 6..11;
const PDB_SEGMENT: Range<usize> = 72..76;
/// PDB's serial numbers start again here, and its segment ids there.
const PDB_SERIALS: u64 = 100_000;
const PDB_SEGMENTS: u64 = 36u64.pow(4);

const MMCIF_ITEMS: &str = "group_PDB id type_symbol label_atom_id label_alt_id label_comp_id \
    label_asym_id label_entity_id label_seq_id pdbx_PDB_ins_code Cartn_x Cartn_y Cartn_z occupancy \
    B_iso_or_equiv auth_seq_id auth_asym_id pdbx_PDB_model_num details";

/// Which instance of the file it is, and which copy of its chain id. Both count from 1.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Seat {
    pub ordinal: u64,
    pub copy: u64,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Pen {
    format: CoordinateFormat,
    model: u64,
    serial: u64,
    #[serde(skip)]
    text: Vec<u8>,
}

impl Pen {
    pub fn new(format: CoordinateFormat) -> Self {
        Self { format, model: 0, serial: 0, text: Vec::new() }
    }

    /// Writes the `records` of one realization.
    pub fn write(
        &mut self,
        model: u64,
        seat: Seat,
        records: &[u8],
        out: &mut impl Write,
    ) -> io::Result<()> {
        self.text.clear();
        self.begin(model);
        match self.format {
            CoordinateFormat::Pdb => self.push_pdb(seat, records),
            _ => self.push_mmcif(seat, records),
        }
        out.write_all(&self.text)
    }

    pub fn ending(&self) -> &'static [u8] {
        match (self.format, self.model) {
            (CoordinateFormat::Pdb, 0) => b"END\n",
            (CoordinateFormat::Pdb, _) => b"ENDMDL\nEND\n",
            (_, 0) => b"data_realizations\n_entry.id realizations\n",
            _ => b"#\n",
        }
    }

    fn push_pdb(&mut self, Seat { copy, .. }: Seat, records: &[u8]) {
        let segment = if copy > 1 { in_base_36(copy % PDB_SEGMENTS) } else { String::new() };
        for line in records.split_inclusive(|&byte| byte == b'\n') {
            let start = self.text.len();
            self.text.extend(line);
            if line.starts_with(b"ATOM") {
                self.serial += 1;
                let atom = &mut self.text[start..];
                let mut digits = itoa::Buffer::new();
                let serial = digits.format(self.serial % PDB_SERIALS).as_bytes();
                atom[PDB_SERIAL.end - serial.len()..PDB_SERIAL.end].copy_from_slice(serial);
                atom[PDB_SEGMENT][..segment.len()].copy_from_slice(segment.as_bytes());
            }
        }
    }

    fn push_mmcif(&mut self, Seat { ordinal, copy }: Seat, records: &[u8]) {
        let molecule = format!(" {} {ordinal} ", in_letters(ordinal));
        // Nearly always, every atom has the same chain id.
        let mut last_chain = None;
        let mut chain_and_model = String::new();
        for [names, place, chain, details] in cif_rows(records) {
            if last_chain.replace(chain) != Some(chain) {
                let chain = cif_value(&String::from_utf8_lossy(chain), (copy > 1).then_some(copy));
                chain_and_model = format!(" {chain} {} ", self.model);
            }
            self.serial += 1;
            self.text.extend(b"ATOM ");
            push_integer(&mut self.text, self.serial);
            for part in
                [b" ", names, molecule.as_bytes(), place, chain_and_model.as_bytes(), details]
            {
                self.text.extend(part);
            }
        }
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
