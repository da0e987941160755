//! Lines, fields and numbers, as the text formats share them.

use compact_str::CompactString;
use memchr::memchr2;
use wide::u8x16;

use crate::error::{Result, error};
use crate::limits::MAX_LINE_BYTES;

#[derive(Clone, Copy)]
pub struct Line<'a> {
    /// Without its ending.
    pub text: &'a [u8],
    /// From 1.
    pub number: usize,
    /// From the line's start to the end of the document, so that vector loads may run past it.
    onwards: &'a [u8],
}

impl<'a> Line<'a> {
    /// The part `from..to` of this line.
    pub fn part(self, from: usize, to: usize) -> Self {
        Self { text: &self.text[from..to], onwards: &self.onwards[from..], ..self }
    }
}

/// Lines that end in LF, CRLF, CR or nothing.
#[derive(Clone)]
pub struct Lines<'a> {
    rest: &'a [u8],
    number: usize,
}

impl<'a> Lines<'a> {
    pub fn new(text: &'a [u8]) -> Self {
        Self::after(0, text)
    }

    /// Those of a `text` that follows so many `lines`.
    pub fn after(lines: usize, text: &'a [u8]) -> Self {
        Self { rest: text, number: lines }
    }

    /// The number of the last line so far.
    pub fn passed(&self) -> usize {
        self.number
    }

    /// The text after the last line so far.
    #[inline(always)]
    pub fn rest(&self) -> &'a [u8] {
        self.rest
    }

    /// Passes a line of `len` bytes, with its ending, that the caller has read. Returns its number.
    #[inline(always)]
    pub fn pass(&mut self, len: usize) -> usize {
        self.rest = &self.rest[len..];
        self.number += 1;
        self.number
    }
}

impl<'a> Iterator for Lines<'a> {
    type Item = Result<Line<'a>>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        let onwards = self.rest;
        if onwards.is_empty() {
            return None;
        }
        self.number += 1;
        let len = memchr2(b'\n', b'\r', &onwards[..onwards.len().min(MAX_LINE_BYTES + 1)])
            .unwrap_or(onwards.len());
        if len > MAX_LINE_BYTES {
            self.rest = &[];
            let long = error!(
                TooLarge,
                "line {} is over the limit of {MAX_LINE_BYTES} bytes", self.number
            );
            return Some(Err(long.located(|at| at.line = Some(self.number as u64))));
        }
        self.rest = &onwards[len + ending_len(&onwards[len..])..];
        Some(Ok(Line { text: &onwards[..len], number: self.number, onwards }))
    }
}

/// The length of the line ending that `text` starts with.
#[inline]
pub fn ending_len(text: &[u8]) -> usize {
    match text {
        [b'\r', b'\n', ..] => 2,
        [b'\r' | b'\n', ..] => 1,
        _ => 0,
    }
}

/// [`ending_len`], for a text that starts with an ending; `None` if an LF may yet follow its CR.
#[inline]
pub fn line_ending(text: &[u8], is_last: bool) -> Option<usize> {
    (is_last || text != b"\r").then(|| ending_len(text).max(1))
}

/// The fields of one line, as offsets, so that the buffer outlives the text.
#[derive(Default)]
pub struct Fields {
    /// Start, end, start, end and so on.
    bounds: Vec<u32>,
}

impl Fields {
    #[inline]
    pub fn len(&self) -> usize {
        self.bounds.len() / 2
    }

    #[inline]
    pub fn get<'a>(&self, line: &'a [u8], index: usize) -> &'a [u8] {
        &line[self.bounds[2 * index] as usize..self.bounds[2 * index + 1] as usize]
    }

    pub fn clear(&mut self) {
        self.bounds.clear();
    }

    pub fn push(&mut self, start: usize, end: usize) {
        self.bounds.extend([start as u32, end as u32]);
    }

    /// Splits at runs of blanks, 64 bytes at a time. Returns whether the line is free of the
    /// `special` bytes, for which the caller needs a slower rule.
    #[inline]
    pub fn split_at_blanks<const N: usize>(&mut self, line: Line, special: [u8; N]) -> bool {
        self.bounds.clear();
        let mut previous_solid = 0;
        let mut any_special = 0;
        for base in (0..line.text.len()).step_by(64) {
            let len = (line.text.len() - base).min(64);
            let mut blanks = 0;
            let mut specials = 0;
            for offset in (0..len).step_by(16) {
                let bytes = load(&line.onwards[base + offset..]);
                let hits = special
                    .iter()
                    .fold(u8x16::splat(0), |hits, &s| hits | bytes.cmp_eq(u8x16::splat(s)));
                blanks |= u64::from(bytes.min(u8x16::splat(b' ')).cmp_eq(bytes).move_mask() as u16)
                    << offset;
                specials |= u64::from(hits.move_mask() as u16) << offset;
            }
            let within = !0 >> (64 - len);
            let solid = !blanks & within;
            let mut changes = solid ^ (solid << 1 | previous_solid);
            self.bounds.extend((0..changes.count_ones()).map(|_| {
                let position = base as u32 + changes.trailing_zeros();
                changes &= changes.wrapping_sub(1);
                position
            }));
            previous_solid = solid >> 63;
            any_special |= specials & within;
        }
        if previous_solid == 1 {
            self.bounds.push(line.text.len() as u32);
        }
        any_special == 0
    }
}

#[inline]
fn load(bytes: &[u8]) -> u8x16 {
    u8x16::new(bytes.first_chunk().copied().unwrap_or_else(|| {
        let mut padded = [b' '; 16];
        padded[..bytes.len()].copy_from_slice(bytes);
        padded
    }))
}

/// Spaces, tabs and control characters, such as the Ctrl-Z that ends old DOS files.
#[inline]
pub fn is_blank(byte: u8) -> bool {
    byte <= b' '
}

/// Drops blanks, no-break spaces and stray byte-order marks from both ends.
#[inline]
pub fn trim(mut text: &[u8]) -> &[u8] {
    loop {
        text = match text {
            [0..=b' ', rest @ ..] | [rest @ .., 0..=b' '] => rest,
            [0xc2, 0xa0, rest @ ..] | [rest @ .., 0xc2, 0xa0] | [0xef, 0xbb, 0xbf, rest @ ..] => {
                rest
            }
            _ => return text,
        };
    }
}

/// Markdown's fences pass as comments too.
pub fn is_comment(trimmed: &[u8]) -> bool {
    matches!(trimmed, [b'#' | b'%' | b'!', ..] | [b'/', b'/', ..] | [b'`', b'`', b'`', ..])
        && !is_spreadsheet_error(trimmed)
}

/// A failed formula starts as a comment does, but stands where a value should.
fn is_spreadsheet_error(text: &[u8]) -> bool {
    ["#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#SPILL!", "#VALUE!"]
        .iter()
        .any(|error| text.starts_with(error.as_bytes()))
}

/// The trimmed lines, of any length, that are not empty and no comments.
pub fn content_lines(mut text: &[u8]) -> impl Iterator<Item = &[u8]> {
    let lines = std::iter::from_fn(move || {
        let len = memchr2(b'\n', b'\r', text).map_or(text.len(), |end| end + 1);
        text.split_off(..len).filter(|line| !line.is_empty())
    });
    lines.map(trim).filter(|line| !line.is_empty() && !is_comment(line))
}

/// What lies between the blanks.
pub fn words(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split(|&byte| is_blank(byte)).filter(|word| !word.is_empty())
}

pub fn contains(text: &[u8], mark: &str) -> bool {
    memchr::memmem::find(text, mark.as_bytes()).is_some()
}

/// `text` without `prefix`, in any letter case.
#[inline]
pub fn strip_keyword<'a>(text: &'a [u8], prefix: &str) -> Option<&'a [u8]> {
    let (start, rest) = text.split_at_checked(prefix.len())?;
    start.eq_ignore_ascii_case(prefix.as_bytes()).then_some(rest)
}

/// A number, which may have a decimal comma or Fortran's `D` exponent.
#[inline]
pub fn parse_number(field: &[u8]) -> Option<f64> {
    fast_float2::parse(field).ok().or_else(|| parse_respelled(field))
}

#[cold]
fn parse_respelled(field: &[u8]) -> Option<f64> {
    field.iter().find(|byte| matches!(byte, b',' | b'd' | b'D'))?;
    let mut respelled = [0; 64];
    let respelled = respelled.get_mut(..field.len())?;
    for (plain, &byte) in respelled.iter_mut().zip(field) {
        *plain = match byte {
            b',' => b'.',
            b'd' | b'D' => b'e',
            other => other,
        };
    }
    fast_float2::parse(respelled).ok()
}

/// A whole number, which may be written as `12`, `12.0` or `1.200e+01`.
#[inline(always)]
pub fn parse_label(field: &[u8]) -> Option<i64> {
    #[cold]
    fn unusual(field: &[u8]) -> Option<i64> {
        str::from_utf8(field).ok()?.parse().ok().or_else(|| whole(parse_number(field)?))
    }
    let digit =
        |value: i64, byte: &u8| byte.is_ascii_digit().then(|| 10 * value + i64::from(byte - b'0'));
    let plain = (1..=18).contains(&field.len()).then(|| field.iter().try_fold(0, digit)).flatten();
    if plain.is_some() { plain } else { unusual(field) }
}

/// The number, if it is whole and small enough that no neighbour rounds to it.
pub fn whole(number: f64) -> Option<i64> {
    (number.fract() == 0.0 && number.abs() < (1u64 << 53) as f64).then_some(number as i64)
}

pub fn name(field: &[u8]) -> CompactString {
    CompactString::from_utf8_lossy(field)
}

/// The name of a file. A byte that is not UTF-8 becomes `\xE9` or the like, so that names stay distinct.
pub fn escaped(path: &[u8]) -> String {
    let chunks = path.utf8_chunks();
    chunks.fold(String::new(), |text, chunk| {
        let invalid = chunk.invalid().iter().map(|byte| format!("\\x{byte:02X}"));
        text + chunk.valid() + &String::from_iter(invalid)
    })
}

/// The start of `field` in quotes, for a message.
pub fn quoted(field: &[u8]) -> String {
    let ellipsis = if field.len() > 40 { "..." } else { "" };
    format!(
        "'{}{ellipsis}'",
        String::from_utf8_lossy(&field[..field.len().min(40)])
            .replace('\t', " ")
            .replace(char::is_control, "?")
    )
}

/// A crash can leave zeros in place of a file's last part, which would otherwise read as blanks.
/// The `text` starts at that `offset`.
pub fn check_no_zeros(text: &[u8], offset: usize) -> Result<()> {
    let damaged =
        |at| error!(Unreadable, "byte {at} is zero, so the text is damaged").near_byte(at as u64);
    memchr::memchr(0, text).map_or(Ok(()), |at| Err(damaged(offset + at)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;

    #[test]
    fn vector_splitting_matches_splitting_byte_by_byte() {
        let mut random = Random::new(12, 0);
        let mut fields = Fields::default();
        for len in (0..200).cycle().take(4000) {
            let alphabet = [&b"ab \t\xe9"[..], b"a ", b"aaaaaaa #"][random.below(3)];
            let mut text: Vec<u8> =
                (0..len).map(|_| alphabet[random.below(alphabet.len())]).collect();
            text.extend(&b"\nnext # line"[..1 + random.below(12)]);
            let line = Lines::new(&text).next().unwrap().unwrap();
            assert_eq!(fields.split_at_blanks(line, [b'#']), !line.text.contains(&b'#'));
            let plain: Vec<_> =
                line.text.split(|&byte| is_blank(byte)).filter(|field| !field.is_empty()).collect();
            assert_eq!(
                Vec::from_iter((0..fields.len()).map(|index| fields.get(line.text, index))),
                plain
            );
        }
    }

    #[test]
    fn labels_are_whole_numbers_in_any_spelling() {
        for (text, label) in
            [("12", 12), ("-3", -3), ("+4", 4), ("1.200e+01", 12), ("7,0", 7), ("1.0D1", 10)]
        {
            assert_eq!(parse_label(text.as_bytes()), Some(label));
        }
        for text in ["", "1.5", "x", "1e30", "nan", "99999999999999999999"] {
            assert_eq!(parse_label(text.as_bytes()), None);
        }
    }
}
