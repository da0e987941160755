//! Where JSON instances start and end: a line each, pretty-printed, or in an array.

use memchr::memchr2;

use crate::error::{Error, error};
use crate::format::cutter::{Delimiter, Stretch};
use crate::format::text::{is_blank, is_comment, line_ending, trim};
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

#[derive(Clone, Copy)]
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
    let mut lexer = Lexer::default();
    // Up to the last byte that was not blank.
    let mut solid = Extent { len: 1, line_endings: 0, is_closed: false };
    // Up to each line that starts an object within it, while that is open; with its depth.
    let mut inner = Vec::new();
    // If it is broken, the next instance most likely starts with the first of those; or, where its
    // keys start lines too, with the one that has just closed.
    let (mut first, mut just_closed) = (None, None);
    let mut has_flush_keys = false;
    for (at, &byte) in text.iter().enumerate() {
        let is_flush = lexer.is_at_line_start;
        let is_token = lexer.pass(byte);
        if is_blank(byte) {
            continue;
        }
        let starts_line = is_flush || may_be_indented && lexer.endings > solid.line_endings;
        has_flush_keys |= starts_line && byte == b'"';
        if starts_line && byte == b'{' {
            if !brackets.expect_value_after(text[solid.len - 1]) {
                return first.or(just_closed).or(Some(solid));
            }
            first = first.or((!has_flush_keys).then_some(solid));
            inner.push((brackets.objects, solid));
        }
        solid = Extent { len: at + 1, line_endings: lexer.endings, is_closed: false };
        if is_token && brackets.pass(byte) {
            return Some(Extent { is_closed: true, ..solid });
        }
        just_closed =
            inner.pop_if(|(depth, _)| *depth == brackets.objects).map(|(_, before)| before);
    }
    if is_last {
        return first.or(just_closed).or(Some(solid));
    }
    first.filter(|_| text.len() >= MAX_JSON_BYTES)
}

/// Follows the strings and the lines of a text. No string runs past its line.
#[derive(Default)]
struct Lexer {
    in_string: bool,
    is_escaped: bool,
    is_at_line_start: bool,
    is_after_return: bool,
    endings: u64,
}

impl Lexer {
    /// Returns whether `byte` lies outside the strings, or opens one.
    #[inline]
    fn pass(&mut self, byte: u8) -> bool {
        let was_in_string = self.in_string;
        self.is_at_line_start = matches!(byte, b'\n' | b'\r');
        self.endings += u64::from(byte == b'\r' || byte == b'\n' && !self.is_after_return);
        self.is_after_return = byte == b'\r';
        self.in_string ^= byte == b'"' && !self.is_escaped;
        self.in_string &= !self.is_at_line_start;
        self.is_escaped = self.in_string && byte == b'\\' && !self.is_escaped;
        !was_in_string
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
    /// Returns whether `byte` closes the outermost object.
    #[inline]
    fn pass(&mut self, byte: u8) -> bool {
        match byte {
            b'{' | b'[' => self.are_arrays = self.are_arrays << 1 | u128::from(byte == b'['),
            b'}' | b']' => self.are_arrays >>= 1,
            _ => return false,
        }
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
