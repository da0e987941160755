//! An atom's record in PDB and in mmCIF, as the text before its coordinates and after them.
//!
//! No name or number is cut: what PDB's columns cannot hold is refused.

use super::models::{COPY, ENTITY, Footprint, MODEL, MOLECULE, SERIAL};
use crate::error::{Error, Result, error};
use crate::format::structure::numbering::{in_four_columns, parse_residue_number};
use crate::instance::Atom;

/// Where a source has no numbers, a residue ends after this many atoms at the latest.
const MOST_ATOMS_IN_RESIDUE: usize = 65;

/// An atom, with what its source left out filled in.
pub struct NamedAtom<'a> {
    atom: &'a Atom,
    /// Its residue's place in the instance, from 1.
    sequence: usize,
    /// With the insertion code. There is none if the source has some other text in its place.
    number: Option<(i64, Option<char>)>,
}

/// Numbers the residues where the source does not: a new one starts where its name changes or an
/// atom's name repeats.
pub fn number_residues<'a>(atoms: impl Iterator<Item = &'a Atom>) -> Vec<NamedAtom<'a>> {
    let (mut named, mut start, mut last_number) = (Vec::<NamedAtom>::new(), 0, 0);
    for atom in atoms {
        let stated = atom.residue_number();
        let ends = |other: &NamedAtom| {
            other.atom.parts[1..] != atom.parts[1..] || other.atom.name() == atom.name()
        };
        let residue = &named[start..];
        let is_new = residue.is_empty()
            || residue.len() >= MOST_ATOMS_IN_RESIDUE
            || residue.iter().any(ends);
        let sequence = named.last().map_or(0, |last| last.sequence) + usize::from(is_new);
        start = if is_new { named.len() } else { start };
        // Stars stand for a number that had already overflowed in the source.
        let number = match stated.trim_matches('*') {
            "" => Some((last_number + i64::from(is_new), None)),
            _ => parse_residue_number(stated),
        };
        last_number = number.map_or(last_number, |(number, _)| number);
        named.push(NamedAtom { atom, sequence, number });
    }
    named
}

pub fn footprint(atoms: &[NamedAtom]) -> Footprint {
    let numbers = atoms.iter().map(|atom| atom.number.map_or(0, |(number, _)| number));
    let chain = atoms.first().map(|first| without_controls(first.chain())).unwrap_or_default();
    Footprint { chain, numbers: numbers.clone().min().unwrap_or(0)..=numbers.max().unwrap_or(0) }
}

/// The first letter of the name, which is right for proteins and nucleic acids; else the dummy `X`.
pub fn element(atom: &Atom) -> char {
    let letter =
        atom.name().chars().find(char::is_ascii_alphabetic).map(|c| c.to_ascii_uppercase());
    letter.filter(|&letter| "HCNOPS".contains(letter)).unwrap_or('X')
}

impl NamedAtom<'_> {
    fn name(&self) -> &str {
        or_else(self.atom.name(), "X")
    }

    fn residue(&self) -> &str {
        or_else(self.atom.residue(), "UNK")
    }

    fn chain(&self) -> &str {
        or_else(self.atom.chain(), "A")
    }

    /// A chain id of two letters takes the blank column 21 too, and a number past 9999 is in
    /// hybrid-36.
    pub fn in_pdb(&self) -> Result<(String, String)> {
        let field = |what, text: &str, width| match text.len() <= width && text.is_ascii() {
            true => Ok(without_controls(text).replace(' ', "_")),
            false => Err(too_wide(what, text)),
        };
        let chain = field("chain id", self.chain(), 2)?;
        let number = self.number.and_then(|(number, code)| Some((in_four_columns(number)?, code)));
        let (number, code) =
            number.ok_or_else(|| too_wide("residue number", self.atom.residue_number()))?;
        let residue = field("residue name", self.residue(), 3)?;
        // The name of a one-letter element starts in the second column, unless it needs all four.
        let name = format!("{:<3}", field("atom name", self.name(), 4)?);
        let code = code.unwrap_or(' ');
        Ok((
            format!("ATOM  {SERIAL} {name:>4} {residue:>3}{chain:>2}{number}{code}   "),
            format!("  1.00  0.00      {COPY}{:>2}  ", element(self.atom)),
        ))
    }

    /// The row lacks its last value, the details.
    pub fn in_mmcif(&self) -> (String, String) {
        let (name, residue) = (cif_value(self.name(), None), cif_value(self.residue(), None));
        let (number, code) = match self.number {
            Some((number, code)) => (number.to_string(), code.unwrap_or('?')),
            None => (cif_value(self.atom.residue_number(), None), '?'),
        };
        let (element, sequence) = (element(self.atom), self.sequence);
        (
            format!(
                "ATOM {SERIAL} {element} {name} . {residue} {MOLECULE} {ENTITY} {sequence} {code}"
            ),
            format!(" 1 0 {number} {} {MODEL} ", cif_value(self.chain(), Some(COPY))),
        )
    }
}

fn too_wide(what: &str, text: &str) -> Error {
    error!(TooLarge, "the {what} {text} does not fit PDB's columns; write a .cif file")
}

fn or_else<'a>(text: &'a str, unknown: &'a str) -> &'a str {
    if text.is_empty() { unknown } else { text }
}

pub fn without_controls(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// `text` and then `blank` as one value of CIF, quoted where it would read as something else.
pub fn cif_value(text: &str, blank: Option<char>) -> String {
    let is_word = text.starts_with(|c: char| c.is_ascii_alphanumeric())
        && text.chars().all(|c| c.is_ascii_alphanumeric() || "+-*".contains(c));
    let text = String::from_iter(without_controls(text).chars().chain(blank));
    match ['"', '\''].into_iter().find(|&quote| !text.contains(quote)) {
        _ if is_word => text,
        Some(quote) => format!("{quote}{text}{quote}"),
        None => format!("\n;{text}\n;"),
    }
}
