//! The coordinate records of PDB, and of PQR and PDBQT. Headers are never needed.

mod columns;

use std::borrow::Cow;

use hashbrown::HashSet;
use memchr::memmem;

use super::name::Name;
use super::sites::{Model, MoleculeMarks, Site, Sites, parse_coordinate};
use crate::cancel;
use crate::error::{Result, bail};
use crate::format::text::{Lines, is_blank, parse_label, trim, words};
use columns::AtomFields;

const ESCAPE: u8 = 0x1b;
const LINES_BETWEEN_CANCEL_CHECKS: usize = 1 << 16;
/// No record starts with a digit, so this many such lines spare the search of a long list.
const NUMERIC_LINES_OF_A_LIST: usize = 16;

#[derive(Clone, Copy, PartialEq)]
enum RecordKind {
    Atom,
    Hetero,
    Header,
    Model,
    ChainEnd,
    ModelEnd,
    Other,
}

#[inline]
fn kind(line: &[u8]) -> RecordKind {
    let mut name = [b' '; 6];
    match line.first_chunk() {
        Some(b"ATOM  ") => return RecordKind::Atom,
        Some(b"HETATM") => return RecordKind::Hetero,
        Some(b"ANISOU" | b"REMARK") => return RecordKind::Other,
        Some(&start) => name = start,
        None => name[..line.len()].copy_from_slice(line),
    }
    match &name.map(|byte| if byte.is_ascii() { byte.to_ascii_uppercase() } else { b' ' }) {
        // A serial number past 99999 runs into the name.
        [b'A', b'T', b'O', b'M', ..=b' ' | b'0'..=b'9', _] => RecordKind::Atom,
        b"HETATM" => RecordKind::Hetero,
        b"HEADER" => RecordKind::Header,
        [b'M', b'O', b'D', b'E', b'L', ..=b' '] => RecordKind::Model,
        [b'T', b'E', b'R', ..=b' ', ..] => RecordKind::ChainEnd,
        b"ENDMDL" | [b'E', b'N', b'D', ..=b' ', ..] => RecordKind::ModelEnd,
        _ => RecordKind::Other,
    }
}

fn is_atom(line: &[u8]) -> bool {
    matches!(kind(line), RecordKind::Atom | RecordKind::Hetero)
}

/// The record without what a web page or a terminal adds: no-break spaces and colour codes.
fn cleaned(line: &[u8]) -> Cow<'_, [u8]> {
    if line.is_ascii() && !line.contains(&ESCAPE) {
        return line.into();
    }
    let mut plain = Vec::new();
    let mut rest = line;
    loop {
        rest = match rest {
            [] => return plain.into(),
            [ESCAPE, b'[', code @ ..] => {
                code.splitn(2, u8::is_ascii_alphabetic).nth(1).unwrap_or_default()
            }
            [0xc2, 0xa0, rest @ ..] | [0xa0, rest @ ..] => {
                plain.push(b' ');
                rest
            }
            [byte, rest @ ..] => {
                plain.push(*byte);
                rest
            }
        };
    }
}

fn is_whole_atom(line: &[u8]) -> bool {
    let has_point = |atom: AtomFields| atom.point.iter().all(|cell| parse_coordinate(cell).is_ok());
    is_atom(line) && AtomFields::find(&cleaned(line), false).is_ok_and(has_point)
}

/// Whether a text that starts so has an atom's record; `None` if that does not show yet.
pub fn has_atom(text: &[u8]) -> Option<bool> {
    let mut numeric_lines = 0;
    Lines::new(text).flatten().map(|line| trim(line.text)).find_map(|line| {
        numeric_lines += usize::from(line.first().is_some_and(u8::is_ascii_digit));
        let is_atom = is_whole_atom(line);
        (is_atom || numeric_lines == NUMERIC_LINES_OF_A_LIST).then_some(is_atom)
    })
}

pub fn read(text: &[u8], sites: &mut Sites) -> Result<()> {
    let mut reader = PdbReader::new(sites);
    let mut lines = Lines::new(text);
    let mut has_next_entry = false;
    while let Some(line) = lines.next() {
        let line = line?;
        if line.number % LINES_BETWEEN_CANCEL_CHECKS == 0 {
            cancel::check()?;
        }
        let may_be_cut = || text.as_ptr_range().end == line.text.as_ptr_range().end;
        reader.line(line.text, may_be_cut).map_err(|error| error.at_line(line.number))?;
        if !reader.is_past_first_model {
            has_next_entry = false;
        } else if !has_next_entry {
            has_next_entry = memmem::find(lines.rest(), b"HEADER").is_some();
            if !has_next_entry {
                reader.sites.models_left_out |= lines.flatten().any(|line| is_atom(line.text));
                break;
            }
        }
    }
    Ok(())
}

struct PdbReader<'s> {
    sites: &'s mut Sites,
    model: Model,
    model_has_atoms: bool,
    models_seen: HashSet<i64>,
    /// Whether the rest of the entry is not wanted.
    is_past_first_model: bool,
    chain_ends: u32,
    last_chain: Name,
    /// The chains of this model that a TER has closed. HETATM records after it are ligands.
    closed: HashSet<Name>,
    /// Whether no ATOM record has come since a TER. The next opens its chain again.
    is_after_chain_end: bool,
    /// Whether the residue numbers have reached 9999, and so may grow into the chain's column.
    has_wide_numbers: bool,
}

impl<'s> PdbReader<'s> {
    fn new(sites: &'s mut Sites) -> Self {
        Self {
            sites,
            model: Model { number: 1, ..Model::default() },
            model_has_atoms: false,
            models_seen: HashSet::new(),
            is_past_first_model: false,
            chain_ends: 0,
            last_chain: Name::default(),
            closed: HashSet::new(),
            is_after_chain_end: false,
            has_wide_numbers: false,
        }
    }

    #[inline]
    fn line(&mut self, line: &[u8], may_be_cut: impl FnOnce() -> bool) -> Result<()> {
        let plain;
        let mut line = line;
        if line.first().is_some_and(|&first| is_blank(first) || !first.is_ascii()) {
            plain = cleaned(line);
            line = trim(&plain);
            // Prose may be indented too.
            if is_atom(line) && !is_whole_atom(line) {
                return Ok(());
            }
        }
        match kind(line) {
            RecordKind::Atom | RecordKind::Hetero if self.is_past_first_model => {
                self.model_has_atoms = true;
                self.sites.models_left_out = true;
            }
            kind @ (RecordKind::Atom | RecordKind::Hetero) => {
                self.model_has_atoms = true;
                if !columns::is_standard(line) || self.has_wide_numbers {
                    return self.unusual_atom(&cleaned(line), kind, may_be_cut());
                }
                self.last_chain = Name::short(columns::chain(line));
                self.has_wide_numbers = &line[22..26] == b"9999";
                if let Some(slot) =
                    self.sites.meet(self.model, self.last_chain, columns::name(line))
                {
                    self.add(slot, &AtomFields::in_columns(line), kind)?;
                }
            }
            RecordKind::Header => {
                self.end_model();
                self.sites.begin_entry();
                self.is_past_first_model = false;
            }
            RecordKind::Model => {
                self.end_model();
                let stated = words(&cleaned(line)).nth(1).and_then(parse_label);
                // Concatenated frames may all call themselves model 1.
                let stated = stated.filter(|number| !self.models_seen.contains(number));
                self.model.number = stated.unwrap_or(self.model.number);
            }
            RecordKind::ModelEnd => self.end_model(),
            RecordKind::ChainEnd => {
                self.chain_ends += 1;
                self.is_after_chain_end = true;
                self.closed.extend(Some(self.last_chain).filter(|id| !id.is_empty()));
            }
            RecordKind::Other => {}
        }
        Ok(())
    }

    fn end_model(&mut self) {
        if std::mem::take(&mut self.model_has_atoms) {
            self.is_past_first_model = !self.sites.all_models;
            self.models_seen.insert(self.model.number);
            self.model.number = self.model.number.saturating_add(1);
            self.closed.clear();
        }
    }

    #[inline(never)]
    fn unusual_atom(&mut self, line: &[u8], kind: RecordKind, may_be_cut: bool) -> Result<()> {
        let is_wanted = |word: &[u8]| self.sites.repeat.slot(Name::of_atom(word)).is_some();
        let mut atom = match AtomFields::find(line, may_be_cut) {
            Ok(atom) => atom,
            // A fault in an atom that is not needed costs nothing, unless the file is cut there.
            Err(_) if line.len() >= columns::POINT_END && !words(line).take(3).any(is_wanted) => {
                return Ok(());
            }
            Err(fault) => return Err(fault),
        };
        if self.has_wide_numbers {
            let is_wide = |cell: &&[u8]| cell[0] != b'0' && cell.iter().all(u8::is_ascii_digit);
            let wide = line.get(21..26).filter(is_wide).filter(|_| columns::is_standard(line));
            // Chain 1 may have a residue 9999 of its own, but then its id does not change.
            let wide = wide.filter(|_| Name::short(atom.labels.chain) != self.last_chain);
            if let Some(number) = wide {
                atom.labels.chain = line[20..21].trim_ascii();
                atom.labels.letter = None;
                atom.labels.number = number;
            }
            self.has_wide_numbers = wide.is_some() || atom.labels.number == b"9999";
        }
        self.last_chain = self.sites.names.name(atom.labels.chain);
        let slot = self.sites.meet(self.model, self.last_chain, atom.name);
        slot.map_or(Ok(()), |slot| self.add(slot, &atom, kind))
    }

    #[inline]
    fn add(&mut self, slot: usize, atom: &AtomFields, kind: RecordKind) -> Result<()> {
        let point = match atom.point {
            [[], [], []] => [f64::NAN; 3],
            cells if cells.iter().any(|cell| cell.starts_with(b"*")) => {
                bail!(
                    Invalid,
                    "a coordinate overflowed columns 31 to 54, which hold stars in its place"
                )
            }
            [x, y, z] => [parse_coordinate(x)?, parse_coordinate(y)?, parse_coordinate(z)?],
        };
        if kind == RecordKind::Atom && std::mem::take(&mut self.is_after_chain_end) {
            self.closed.remove(&self.last_chain);
        }
        let labels = &atom.labels;
        let names = &mut self.sites.names;
        let site = Site {
            point,
            slot: slot as u8,
            in_polymer: kind == RecordKind::Atom || !self.closed.contains(&self.last_chain),
            residue: names.name(labels.residue),
            number: names.joined(labels.number, labels.insertion),
            alternate: names.name(labels.alternate),
            ..Site::default()
        };
        let marks = MoleculeMarks {
            segment: names.name(atom.segment()),
            letter: labels.letter,
            chain_ends: if self.last_chain.is_empty() { self.chain_ends } else { 0 },
        };
        self.sites.add(site, marks, || atom.occupancy(), || atom.b_factor());
        Ok(())
    }
}
