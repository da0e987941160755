//! An atom's record in PDB and in mmCIF, as the text before its coordinates and after them.
//!
//! No name or number is cut: what PDB's columns cannot hold is refused. What depends on the rest of
//! the file is left to the [pen](super::pen).

use std::ops::RangeInclusive;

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
    let mut named = Vec::<NamedAtom>::new();
    let mut start = 0;
    let mut last_number = 0;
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

/// What an instance takes up in a model.
pub struct Footprint {
    pub chain: String,
    pub numbers: RangeInclusive<i64>,
}

impl Footprint {
    /// Starts an encoded realization with whether it is the instance's first, and if so with this.
    pub fn push_for(&self, solution: u64, out: &mut Vec<u8>) {
        out.push(u8::from(solution == 1));
        if solution == 1 {
            let sizes = [*self.numbers.start(), *self.numbers.end(), self.chain.len() as i64];
            out.extend(bytemuck::bytes_of(&sizes));
            out.extend(self.chain.as_bytes());
        }
    }

    /// That of an encoded realization, if it has one, and its records.
    pub fn split_from(encoded: &[u8]) -> (Option<Self>, &[u8]) {
        let [1, rest @ ..] = encoded else { return (None, &encoded[1..]) };
        let (sizes, rest) = rest.split_at(size_of::<[i64; 3]>());
        let [least, greatest, chain_len]: [i64; 3] = bytemuck::pod_read_unaligned(sizes);
        let (chain, records) = rest.split_at(chain_len as usize);
        let chain = String::from_utf8_lossy(chain).into_owned();
        (Some(Self { chain, numbers: least..=greatest }), records)
    }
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
    /// hybrid-36. The serial number and the segment id are blank.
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
            format!("ATOM        {name:>4} {residue:>3}{chain:>2}{number}{code}   "),
            format!("  1.00  0.00          {:>2}  ", element(self.atom)),
        ))
    }

    /// The groups of values that [`cif_rows`] gives, each after a tab. The details are still to come.
    pub fn in_mmcif(&self) -> (String, String) {
        let name = cif_value(self.name(), None);
        let residue = cif_value(self.residue(), None);
        let (number, code) = match self.number {
            Some((number, code)) => (number.to_string(), code.unwrap_or('?')),
            None => (cif_value(self.atom.residue_number(), None), '?'),
        };
        let element = element(self.atom);
        let sequence = self.sequence;
        (
            format!("\t{element} {name} . {residue}\t{sequence} {code}"),
            format!(" 1 0 {number}\t{}\t", without_controls(self.chain())),
        )
    }
}

/// For each row of a realization in mmCIF: the values up to the residue's name, those from its place
/// to its number, the chain id as it is, and the details with the line's end.
pub fn cif_rows(records: &[u8]) -> impl Iterator<Item = [&[u8]; 4]> {
    let mut groups = records.split(|&byte| byte == b'\t').skip(1);
    std::iter::from_fn(move || {
        Some([groups.next()?, groups.next()?, groups.next()?, groups.next()?])
    })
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

/// `text`, and the number of any `copy`, as one value of CIF: quoted where it would read as something else.
pub fn cif_value(text: &str, copy: Option<u64>) -> String {
    let is_word = text.starts_with(|c: char| c.is_ascii_alphanumeric())
        && text.chars().all(|c| c.is_ascii_alphanumeric() || "+-*".contains(c));
    let text = without_controls(text) + &copy.map_or(String::new(), |copy| format!("-{copy}"));
    match ['"', '\''].into_iter().find(|&quote| !text.contains(quote)) {
        _ if is_word => text,
        Some(quote) => format!("{quote}{text}{quote}"),
        None => format!("\n;{text}\n;"),
    }
}
