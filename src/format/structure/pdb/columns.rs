//! The fields of an atom record, whether in their columns, pushed out of them, or between blanks.
//!
//! The decimal points show which it is. Numbers that overflow and run together are parted after
//! their three decimals, and the names are then found before them.

use crate::error::{Result, bail};
use crate::format::text::{is_blank, words};

/// Where the serial number and the names end, and where each coordinate starts and the last ends.
const SERIAL_END: usize = 11;
const NAMES_END: usize = 27;
const CELLS: [usize; 3] = [30, 38, 46];
const CELL_WIDTH: usize = 8;
pub const POINT_END: usize = 54;
/// The blanks before x, and the decimal points of x, y and z.
const LANDMARKS: [(usize, u8); 5] = [(28, b' '), (29, b' '), (34, b'.'), (42, b'.'), (50, b'.')];
const DECIMALS: usize = 3;
/// The column of an alternate location, from 0.
const ALTERNATE: usize = 16;

/// Everything is trimmed, and may be empty.
#[derive(Default)]
pub struct Labels<'a> {
    pub alternate: &'a [u8],
    pub residue: &'a [u8],
    /// Column 21.
    pub letter: Option<u8>,
    pub chain: &'a [u8],
    pub number: &'a [u8],
    pub insertion: &'a [u8],
}

pub struct AtomFields<'a> {
    pub name: &'a [u8],
    pub labels: Labels<'a>,
    pub point: [&'a [u8]; 3],
    /// All that follows the coordinates.
    pub rest: &'a [u8],
}

/// Whether the coordinates are laid out as the standard says.
#[inline]
pub fn is_standard(line: &[u8]) -> bool {
    line.len() >= POINT_END && has_landmarks(line, &LANDMARKS)
}

#[inline]
fn has_landmarks(line: &[u8], landmarks: &[(usize, u8)]) -> bool {
    landmarks.iter().all(|(at, byte)| line.get(*at) == Some(byte))
}

/// The atom's name, in a record whose names are in their columns.
#[inline]
pub fn name(line: &[u8]) -> &[u8] {
    line[12..ALTERNATE].trim_ascii()
}

#[inline]
pub fn chain(line: &[u8]) -> &[u8] {
    line[21..22].trim_ascii()
}

#[inline]
fn labels(line: &[u8]) -> Labels<'_> {
    let [alternate, residue, number, insertion] =
        [ALTERNATE..17, 17..20, 22..26, 26..NAMES_END].map(|columns| line[columns].trim_ascii());
    let letter = Some(line[20]).filter(|&letter| !is_blank(letter));
    Labels { alternate, residue, letter, chain: chain(line), number, insertion }
}

#[inline]
fn cells(line: &[u8]) -> [&[u8]; 3] {
    CELLS.map(|start| &line[start..start + CELL_WIDTH])
}

impl<'a> AtomFields<'a> {
    /// Of a record that is all in its columns.
    #[inline]
    pub fn in_columns(line: &'a [u8]) -> Self {
        let point = cells(line).map(<[u8]>::trim_ascii);
        Self { name: name(line), labels: labels(line), point, rest: &line[POINT_END..] }
    }

    /// Of any record. `may_be_cut` if nothing ends its line.
    pub fn find(line: &'a [u8], may_be_cut: bool) -> Result<Self> {
        if is_standard(line) || keeps_its_columns(line, true) {
            return Ok(Self::in_columns(line));
        }
        let is_cut = line.len() < POINT_END && has_landmarks(line, &LANDMARKS[..4]);
        let decimals = |cell: &[u8]| cell.iter().rev().take_while(|&&byte| byte != b'.').count();
        let is_whole = |Self { point: [_, y, z], rest, .. }: &Self| {
            !(may_be_cut && rest.is_empty() && decimals(z) < decimals(y))
        };
        match Self::out_of_columns(line).filter(|fields| !is_cut && is_whole(fields)) {
            Some(fields) => Ok(fields),
            None if keeps_its_columns(line, false) => Ok(Self::in_columns(line)),
            None if line.len() < POINT_END => bail!(
                Invalid,
                "the atom ends before its coordinates do, in column 54; is the file truncated?"
            ),
            None => bail!(
                Invalid,
                "the atom's fields overflow or are shifted, so that columns 31 to 54 are not its coordinates"
            ),
        }
    }

    fn out_of_columns(line: &'a [u8]) -> Option<Self> {
        let first_point = line.iter().position(|&byte| byte == b'.')?;
        let digits = line[..first_point].iter().rev().take_while(|byte| byte.is_ascii_digit());
        let start = first_point - digits.count();
        let (head, rest) = line.split_at(start - usize::from(line[..start].ends_with(b"-")));
        // With no blank or sign before it, x cannot be told from the residue's number.
        if !rest.starts_with(b"-") && !head.last().is_some_and(|&byte| is_blank(byte)) {
            return None;
        }
        let (point, rest) = split_point(rest)?;
        let serial_start = head.iter().position(|byte| !byte.is_ascii_alphabetic())?;
        let serial = head[serial_start..].trim_ascii_start();
        let serial_end = head.len() - serial.len() + serial.iter().position(|&b| is_blank(b))?;
        let shift = serial_end.saturating_sub(SERIAL_END);
        let (name, labels) = match &head[shift..] {
            head if serial_end >= SERIAL_END && has_names_in_columns(head) => {
                (name(head), labels(head))
            }
            shifted => names_between_blanks(&head[serial_end..], shifted)?,
        };
        Some(Self { name, labels, point, rest })
    }

    /// The segment id. PDBQT has a charge in its place.
    #[inline]
    pub fn segment(&self) -> &'a [u8] {
        let cell = self.rest.get(18..self.rest.len().min(22)).unwrap_or_default();
        if cell.contains(&b'.') { &[] } else { cell.trim_ascii() }
    }

    pub fn occupancy(&self) -> Option<f64> {
        fast_float2::parse(self.rest.get(..6).unwrap_or(self.rest).trim_ascii()).ok()
    }

    /// The second word after the point; or in its columns, if it runs into the occupancy.
    pub fn b_factor(&self) -> Option<f64> {
        let number = |cell: &[u8]| fast_float2::parse::<f64, _>(cell.trim_ascii()).ok();
        let in_columns = self.rest.get(6..12).filter(|cell| cell[3] == b'.').and_then(number);
        in_columns.or_else(|| number(words(self.rest).nth(1)?))
    }
}

/// Whether each cell holds one number, with any decimals, or no digit at all; and no number runs
/// on past the cells.
fn keeps_its_columns(line: &[u8], must_align_right: bool) -> bool {
    let Some((head, rest)) = line.split_at_checked(POINT_END) else { return false };
    let is_number = |cell: &[u8]| fast_float2::parse::<f64, _>(cell.trim_ascii()).is_ok();
    let is_own = |cell: &[u8]| {
        !cell.iter().any(u8::is_ascii_digit)
            || is_number(cell) && !(must_align_right && cell.ends_with(b" "))
    };
    let occupancy = &rest[..rest.len().min(6)];
    let spills_right = rest.first().is_some_and(u8::is_ascii_digit)
        && !(is_number(occupancy) && occupancy.contains(&b'.'));
    let spills_left = !is_blank(head[CELLS[0] - 1]) && !is_blank(head[CELLS[0]]);
    let starts_early = head[..CELLS[0]].contains(&b'.');
    cells(head).into_iter().all(is_own) && !spills_right && !spills_left && !starts_early
}

/// Three numbers, and what follows them.
fn split_point(mut rest: &[u8]) -> Option<([&[u8]; 3], &[u8])> {
    let digits = |text: &[u8]| text.iter().take_while(|byte| byte.is_ascii_digit()).count();
    let mut point = [&rest[..0]; 3];
    let mut all_standard = true;
    let mut any_parted = false;
    for cell in &mut point {
        rest = rest.trim_ascii_start();
        let (_, mut len) = fast_float2::parse_partial::<f64, _>(rest).ok()?;
        let fraction = rest[..len].iter().position(|&byte| byte == b'.')? + 1;
        match rest.get(len) {
            Some(b'.') if digits(&rest[fraction..]) > DECIMALS => {
                len = fraction + DECIMALS;
                any_parted = true;
            }
            None | Some(b'-' | ..=b' ') => {}
            _ => return None,
        }
        all_standard &= len == fraction + DECIMALS;
        (*cell, rest) = rest.split_at(len);
    }
    (all_standard || !any_parted).then_some((point, rest))
}

fn has_names_in_columns(head: &[u8]) -> bool {
    let is_word = |cell: &[u8]| words(cell).count() == 1;
    head.len() >= NAMES_END
        && [12..ALTERNATE, 17..21, 22..NAMES_END].into_iter().all(|cell| is_word(&head[cell]))
        && !is_blank(head[19])
        && (!is_blank(head[17]) || is_blank(head[20]))
        && !is_blank(head[25])
        && !head[26].is_ascii_digit()
        && head[NAMES_END..].trim_ascii().is_empty()
}

/// The atom's name and then its residue's, any chain id, and the number. `shifted` is the record
/// with its serial number cut to size, where an alternate location shows by its column.
fn names_between_blanks<'a>(names: &'a [u8], shifted: &'a [u8]) -> Option<(&'a [u8], Labels<'a>)> {
    let mut words = Vec::from_iter(words(names));
    let mut labels = Labels::default();
    let has_digit = |word: &[u8]| word.iter().any(u8::is_ascii_digit);
    if let [.., number, code @ [b'A'..=b'Z']] = words[..]
        && has_digit(number)
    {
        labels.insertion = code;
        words.pop();
    }
    let in_columns = shifted.get(ALTERNATE - 1..20);
    if let (Some([b' ', location @ ..]), Some(word)) = (in_columns, words.get_mut(1))
        && word.starts_with(location)
        && word.len() > 3
    {
        (labels.alternate, *word) = word.split_at(1);
    }
    match words[..] {
        [_, alternate @ [_], residue @ [_, _, _], number] => {
            (labels.alternate, labels.residue, labels.number) = (alternate, residue, number);
        }
        [_, residue, chain, number] => {
            (labels.residue, labels.chain, labels.number) = (residue, chain, number);
        }
        [_, alternate @ [_], residue, chain, number] => {
            labels.alternate = alternate;
            (labels.residue, labels.chain, labels.number) = (residue, chain, number);
        }
        // A long chain id touches the residue's name, and a long number the chain id.
        [_, residue, number] if residue.len() > 4 => {
            ((labels.residue, labels.chain), labels.number) = (residue.split_at(3), number);
        }
        [_, residue, number] => {
            let letters = number.iter().take_while(|byte| byte.is_ascii_alphabetic()).count();
            (labels.residue, (labels.chain, labels.number)) = (residue, number.split_at(letters));
        }
        _ => return None,
    }
    has_digit(labels.number).then_some((words[0], labels))
}
