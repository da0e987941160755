//! Where JSON instances start and end: a line each, pretty-printed, or in an array.

use memchr::memchr2;

use crate::error::{Error, error};
use crate::format::cutter::{Delimiter, Stretch};
use crate::format::text::{ending_len, is_blank, is_comment, line_ending, trim};
use crate::limits::MAX_JSON_BYTES;

#[derive(Default)]
pub struct JsonDelimiter {
    /// Whether each instance is one line, which makes its end cheap to find. The first one decides.
    is_one_a_line: Option<bool>,
    open_arrays: usize,
}

impl Delimiter for JsonDelimiter {
    #[inline]
    fn next(&mut self, text: &[u8], is_last: bool) -> Option<Stretch> {
        let filler = |len| Stretch { len, line_endings: 0, is_instance: false };
        let instance = |len, line_endings| Stretch { len, line_endings, is_instance: true };
        let line_len =
            || memchr2(b'\n', b'\r', text).map(|len| len.max(1)).or(is_last.then_some(text.len()));
        match text {
            [b'\n' | b'\r', ..] => {
                Some(Stretch { line_endings: 1, ..filler(line_ending(text, is_last)?) })
            }
            [0xef, 0xbb, 0xbf, ..] => Some(filler(3)),
            [0xc2, 0xa0, ..] => Some(filler(2)),
            [1..=b' ' | b',', ..] => Some(filler(1)),
            [b'[', rest @ ..]
                if self.is_one_a_line != Some(true) && opens_array(rest, is_last)? =>
            {
                self.open_arrays += 1;
                self.is_one_a_line = Some(false);
                Some(filler(1))
            }
            [b']', ..] if self.open_arrays > 0 => {
                self.open_arrays -= 1;
                Some(filler(1))
            }
            _ if is_comment(text) => line_len().map(filler),
            [b'{', ..] if self.is_one_a_line != Some(true) => {
                let Extent { len, line_endings, .. } = object_extent(text, is_last, false)?;
                if self.is_one_a_line.is_none() {
                    let next = text[len..].iter().find(|byte| matches!(byte, b'{' | b'\n' | b'\r'));
                    let is_alone = *next.or(is_last.then_some(&b'\n'))? != b'{';
                    self.is_one_a_line = Some(line_endings == 0 && is_alone);
                }
                Some(instance(len, line_endings))
            }
            _ => {
                let line = &text[..line_len()?];
                if line[0] != b'{' || matches!(trim(line), [.., b'}'] | [.., b'}', b',']) {
                    return Some(instance(line.len(), 0));
                }
                // It is broken, or else pretty-printed among others that are not.
                Some(match object_extent(text, is_last, true)? {
                    Extent { is_closed: true, len, line_endings } => instance(len, line_endings),
                    _ => instance(line.len(), 0),
                })
            }
        }
    }

    fn ends_with_line(&self) -> bool {
        self.is_one_a_line != Some(false)
    }

    fn at_end(&self) -> Option<Error> {
        (self.open_arrays > 0)
            .then(|| error!(Invalid, "the array is never closed; is the file truncated?"))
    }
}

/// Whether what follows a `[` is an array of instances; `None` if that does not show yet.
fn opens_array(rest: &[u8], is_last: bool) -> Option<bool> {
    let next = rest.trim_ascii_start().first();
    next.map(|byte| matches!(byte, b'{' | b'[' | b']')).or(is_last.then_some(true))
}

#[derive(Clone, Copy, Default)]
struct Extent {
    len: usize,
    line_endings: u64,
    is_closed: bool,
}

/// How far the object that starts `text` goes; `None` if it may go on.
///
/// RFC 8259, section 2, allows white space around any bracket, so one that closes may be laid out in
/// any way. One that does not ends where a line starts another, so that it costs only its own row.
/// That shows once an object stands where no value can. If the others `may_be_indented`, so may that.
fn object_extent(text: &[u8], is_last: bool, may_be_indented: bool) -> Option<Extent> {
    let mut brackets = Brackets::default();
    let mut cuts = Cuts::default();
    let mut line_start = 0;
    let mut line_endings = 0;
    let mut at = 0;
    while let Some(plain) = text[at..].iter().position(|&byte| IS_MARK[usize::from(byte)]) {
        at += plain;
        let byte = text[at];
        let starts_line = || {
            let indent = &text[line_start..at];
            line_start > 0
                && (indent.is_empty() || may_be_indented && indent.trim_ascii().is_empty())
        };
        match byte {
            b'\n' | b'\r' => {
                cuts.pass_line(&text[..at], line_start, line_endings);
                at += ending_len(&text[at..]);
                line_start = at;
                line_endings += 1;
                continue;
            }
            b'"' => {
                cuts.has_flush_keys |= starts_line();
                at += string_len(&text[at..]);
                continue;
            }
            b'{' if starts_line() => {
                if !brackets.expect_value_after(text[cuts.lines.len.max(1) - 1]) {
                    return Some(cuts.best());
                }
                cuts.open(brackets.objects);
            }
            _ => {}
        }
        at += 1;
        if brackets.pass(byte) {
            return Some(Extent { len: at, line_endings, is_closed: true });
        }
        if byte == b'}' {
            cuts.close(brackets.objects, at);
        }
    }
    cuts.pass_line(text, line_start, line_endings);
    if is_last { Some(cuts.best()) } else { cuts.first.filter(|_| text.len() >= MAX_JSON_BYTES) }
}

/// The bytes that matter outside a string.
static IS_MARK: [bool; 256] = {
    let mut table = [false; 256];
    let mut marks: &[u8] = b"{}[]\"\n\r";
    while let [mark, rest @ ..] = marks {
        table[*mark as usize] = true;
        marks = rest;
    }
    table
};

/// Of the one that starts `text`. None runs past its line.
#[inline]
fn string_len(text: &[u8]) -> usize {
    let mut is_escaped = false;
    for (at, &byte) in text.iter().enumerate().skip(1) {
        match byte {
            b'\n' | b'\r' => return at,
            b'"' if !is_escaped => return at + 1,
            _ => is_escaped = byte == b'\\' && !is_escaped,
        }
    }
    text.len()
}

/// Where an object ends if it proves to be broken: before some inner object that starts a line.
#[derive(Default)]
struct Cuts {
    /// Up to the last line so far that is not blank.
    lines: Extent,
    /// Before the first such object.
    first: Option<Extent>,
    /// Whether keys start lines too. The first then says little, and the one that has just closed is taken.
    has_flush_keys: bool,
    /// Before each that is open, with its depth.
    open: Vec<(usize, Extent)>,
    /// Before the last to close, with its end.
    closed: Option<(usize, Extent)>,
}

impl Cuts {
    /// The line is the end of `text`, from `start` on.
    fn pass_line(&mut self, text: &[u8], start: usize, line_endings: u64) {
        if let Some(last) = text[start..].iter().rposition(|&byte| !is_blank(byte)) {
            self.lines = Extent { len: start + last + 1, line_endings, is_closed: false };
        }
    }

    fn open(&mut self, depth: usize) {
        self.first = self.first.or((!self.has_flush_keys).then_some(self.lines));
        self.open.push((depth, self.lines));
    }

    fn close(&mut self, depth: usize, end: usize) {
        self.closed = self.open.pop_if(|open| open.0 == depth).map(|(_, before)| (end, before));
    }

    fn best(&self) -> Extent {
        let just_closed = self.closed.filter(|&(end, _)| end == self.lines.len);
        let best = self.first.or(just_closed.map(|(_, before)| before)).unwrap_or(self.lines);
        // Even if mapped bytes have changed to blanks.
        Extent { len: best.len.max(1), ..best }
    }
}

/// The brackets that are open.
#[derive(Default)]
struct Brackets {
    objects: usize,
    /// A bit for each of the innermost, the last one lowest: whether it is an array's.
    are_arrays: u128,
}

impl Brackets {
    /// Returns whether the bracket `byte` closes the outermost object.
    #[inline]
    fn pass(&mut self, byte: u8) -> bool {
        self.are_arrays = match byte {
            b'{' | b'[' => self.are_arrays << 1 | u128::from(byte == b'['),
            _ => self.are_arrays >> 1,
        };
        self.objects =
            (self.objects + usize::from(byte == b'{')).saturating_sub(usize::from(byte == b'}'));
        self.objects == 0
    }

    /// Nothing is expected past the depth that a parser takes.
    fn expect_value_after(&self, byte: u8) -> bool {
        let is_in_array = self.are_arrays & 1 == 1;
        self.objects < u128::BITS as usize
            && (matches!(byte, b':' | b'[') || byte == b',' && is_in_array)
    }
}
