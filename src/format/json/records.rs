//! Cuts JSON text into one record an instance, without parsing it.

use std::ops::Range;

use bytes::Bytes;
use memchr::memchr2;

use crate::error::{Error, Result, error};
use crate::format::source::Source;
use crate::format::text::{ending_len, is_blank, is_comment};
use crate::limits::{MAX_DOCUMENT_BYTES, MAX_JSON_BYTES};

const CHUNK_BYTES: usize = 1 << 18;

pub struct Record {
    pub span: Range<usize>,
    /// The line on which it starts.
    pub line: u64,
    /// Its position among the file's records, from 1.
    pub position: u64,
}

pub struct Chunk {
    pub text: Bytes,
    pub records: Vec<Record>,
}

pub struct Records {
    source: Source,
    /// Only the records that start within these bytes are reported.
    window: Range<u64>,
    most_records: usize,
    line: u64,
    position: u64,
    /// Whether each record is one line, which makes its end cheap to find. The first one decides.
    one_a_line: Option<bool>,
    open_arrays: usize,
    stopped: bool,
}

enum Found {
    /// The length of a record, or of what lies between records, and the line endings in it.
    Record(usize, u64),
    Filler(usize, u64),
    NeedMore,
}

impl Records {
    pub fn new(source: Source, window: Range<u64>, most_records: usize) -> Self {
        Self {
            source,
            window,
            most_records,
            line: 1,
            position: 0,
            one_a_line: None,
            open_arrays: 0,
            stopped: false,
        }
    }

    pub fn offset(&self) -> u64 {
        self.source.offset()
    }

    /// What starts at `at`, looking up to `reach` bytes ahead.
    fn find(&mut self, at: usize, reach: usize) -> Found {
        let ahead = &self.source.peek(at + reach)[at..];
        let (is_last, text) = (ahead.len() < reach, &ahead[..reach.min(ahead.len())]);
        let line_len = || memchr2(b'\n', b'\r', text).or(is_last.then_some(text.len()));
        let found = match text {
            [b'\n' | b'\r', ..] => Some(Found::Filler(ending_len(text), 1)),
            [0xef, 0xbb, 0xbf, ..] => Some(Found::Filler(3, 0)),
            [0xc2, 0xa0, ..] => Some(Found::Filler(2, 0)),
            [1..=b' ' | b',', ..] => Some(Found::Filler(1, 0)),
            [b'[', rest @ ..]
                if self.one_a_line != Some(true)
                    && matches!(
                        rest.trim_ascii_start().first(),
                        None | Some(b'{' | b'[' | b']')
                    ) =>
            {
                (self.open_arrays, self.one_a_line) = (self.open_arrays + 1, Some(false));
                Some(Found::Filler(1, 0))
            }
            [b']', ..] if self.open_arrays > 0 => {
                self.open_arrays -= 1;
                Some(Found::Filler(1, 0))
            }
            _ if is_comment(text) => line_len().map(|len| Found::Filler(len, 0)),
            [b'{', ..] if self.one_a_line != Some(true) => {
                object_len(text, is_last).map(|(len, endings)| {
                    let alone = text[len..]
                        .iter()
                        .take_while(|&&b| b != b'\n' && b != b'\r')
                        .all(|&b| b != b'{');
                    self.one_a_line.get_or_insert(endings == 0 && alone);
                    Found::Record(len, endings)
                })
            }
            _ => line_len().map(|len| Found::Record(len, 0)),
        };
        found.unwrap_or(Found::NeedMore)
    }

    /// Passes a record that is too long to hold, if its end can be found.
    fn refuse_long_record(&mut self) -> Error {
        let fault = error!(
            TooLarge,
            "line {}: the instance is over the limit of {MAX_JSON_BYTES} bytes for JSON", self.line
        );
        self.position += 1;
        let give_up_at = self.source.offset() + MAX_DOCUMENT_BYTES as u64;
        loop {
            let ahead = self.source.peek(1);
            let (len, ending) = (ahead.len(), memchr2(b'\n', b'\r', ahead));
            self.source.skip(ending.unwrap_or(len));
            if ending.is_some() && self.one_a_line != Some(false) {
                return fault;
            }
            if ending.is_some() || len == 0 || self.source.offset() > give_up_at {
                self.stopped = true;
                return error!(TooLarge, "{fault}; nothing after it was read");
            }
        }
    }

    fn finish(&mut self) -> Option<Error> {
        self.stopped = true;
        let unclosed = (self.open_arrays > 0).then(|| {
            error!(Invalid, "line {}: the array is never closed; is the file truncated?", self.line)
        });
        let empty = (self.position == 0).then(|| error!(Unreadable, "holds no instance"));
        self.source.take_failure().or(unclosed).or(empty)
    }

    /// One chunk, which may have no records.
    fn cut(&mut self) -> Result<Chunk> {
        let (mut records, mut at, mut reach) = (Vec::new(), 0, 1 << 12);
        while at < CHUNK_BYTES && records.len() < self.most_records {
            let offset = self.source.offset() + at as u64;
            let at_end = self.source.peek(at + 1).len() == at;
            if !at_end && offset >= self.window.end {
                self.stopped = true;
                break;
            }
            match if at_end { Found::NeedMore } else { self.find(at, reach) } {
                Found::Filler(len, endings) => (at, self.line) = (at + len, self.line + endings),
                Found::Record(len, endings) => {
                    self.position += 1;
                    if self.window.contains(&offset) {
                        records.push(Record {
                            span: at..at + len,
                            line: self.line,
                            position: self.position,
                        });
                    }
                    (at, self.line) = (at + len, self.line + endings);
                }
                Found::NeedMore if !at_end && reach < MAX_JSON_BYTES => reach *= 2,
                // The records so far come before any fault.
                Found::NeedMore if at > 0 => break,
                Found::NeedMore => {
                    let fault =
                        if at_end { self.finish() } else { Some(self.refuse_long_record()) };
                    match fault
                        .filter(|_| self.window.contains(&offset.saturating_sub(u64::from(at_end))))
                    {
                        Some(fault) => return Err(fault),
                        None => break,
                    }
                }
            }
        }
        Ok(Chunk { text: self.source.consume(at), records })
    }
}

impl Iterator for Records {
    type Item = Result<Chunk>;

    fn next(&mut self) -> Option<Self::Item> {
        std::iter::from_fn(|| (!self.stopped).then(|| self.cut()))
            .find(|chunk| !chunk.as_ref().is_ok_and(|chunk| chunk.records.is_empty()))
    }
}

/// The length of the object that starts `text`, and its line endings; `None` if it may go on.
///
/// An unclosed object ends where a line starts another, so that it costs only its own row.
fn object_len(text: &[u8], is_last: bool) -> Option<(usize, u64)> {
    let (mut depth, mut in_string, mut escaped) = (0usize, false, false);
    // The last byte that was not blank, and the length and line endings up to it.
    let (mut endings, mut last, mut solid) = (0, b':', (0, 0));
    for (at, &byte) in text.iter().enumerate() {
        match byte {
            b'\n' | b'\r' => {
                endings += u64::from(byte == b'\r' || text[at - 1] != b'\r');
                in_string = false;
                continue;
            }
            _ if in_string => {
                (in_string, escaped) = (escaped || byte != b'"', !escaped && byte == b'\\')
            }
            b'"' => (in_string, escaped) = (true, false),
            b'{' if at > 0
                && matches!(text[at - 1], b'\n' | b'\r')
                && (last != b':' || solid.1 == 0) =>
            {
                return Some(solid);
            }
            b'{' => depth += 1,
            b'}' if depth == 1 => return Some((at + 1, endings)),
            b'}' => depth -= 1,
            _ => {}
        }
        if !is_blank(byte) {
            (last, solid) = (byte, (at + 1, endings));
        }
    }
    is_last.then_some(solid)
}
