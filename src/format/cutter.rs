//! Cuts a text of many instances into runs of them, for one shard, without parsing it.

use std::ops::Range;

use memchr::memchr2;

use super::chunk::Content;
use super::decoding::{Decoding, Finding, Place, Plain};
use super::entry::{Cut, Share};
use super::map::Volatile;
use super::source::Input;
use crate::error::{Error, Result, error};
use crate::limits::{MAX_DOCUMENT_BYTES, MAX_JSON_BYTES};

/// A run ends once it is this long, which is enough small instances to fill the lanes.
const RUN_BYTES: usize = 1 << 20;
/// How far ahead to look at first for the end of an instance.
const FIRST_REACH: usize = 1 << 12;

/// Knows where the instances of one format start and end.
pub trait Delimiter: Plain {
    /// What starts `text`; `None` if that may go on past it, which it cannot if `is_last`.
    fn next(&mut self, text: &[u8], is_last: bool) -> Option<Stretch>;

    /// Whether the end of a line is the end of an instance.
    fn ends_with_line(&self) -> bool;

    /// What is wrong with the text ending here.
    fn at_end(&self) -> Option<Error> {
        None
    }
}

/// An instance, or something between two.
pub struct Stretch {
    pub len: usize,
    pub line_endings: u64,
    pub is_instance: bool,
}

/// Where one instance lies in a [`Run`].
pub struct Span {
    pub bytes: Range<usize>,
    /// The line on which it starts.
    pub line: u64,
    /// Its position among the input's instances, from 1.
    pub position: u64,
}

impl Span {
    pub fn place(&self) -> Place {
        Place::Text { position: self.position, line: self.line }
    }
}

pub struct Run {
    pub text: Volatile,
    pub spans: Vec<Span>,
}

pub struct Cutter<D> {
    delimiter: D,
    decode: fn(&Run, &mut Decoding),
    share: Share,
    line: u64,
    position: u64,
    is_stopped: bool,
}

/// Why no stretch starts somewhere.
enum Obstacle {
    End,
    TooLong,
    /// The rest has not been written yet.
    Waiting,
}

impl<D: Delimiter> Cutter<D> {
    /// A worker will `decode` each run.
    pub fn boxed(delimiter: D, decode: fn(&Run, &mut Decoding), share: Share) -> Box<dyn Cut> {
        Box::new(Self { delimiter, decode, share, line: 1, position: 0, is_stopped: false })
    }

    /// The instances of one run, which may be none, and its length. Those so far come before any fault.
    fn cut(&mut self, input: &mut dyn Input) -> Result<(Vec<Span>, usize)> {
        let start = input.offset();
        let mut spans = Vec::new();
        let mut at = 0;
        let mut ahead = input.peek(0);
        while at < RUN_BYTES && spans.len() < self.share.most_instances {
            let offset = start + at as u64;
            // Most end among the bytes at hand.
            let near = &ahead[at..ahead.len().min(at + FIRST_REACH)];
            let is_near = !near.is_empty() && offset < self.share.window.end;
            let stretch = match is_near.then(|| self.delimiter.next(near, false)).flatten() {
                Some(stretch) => stretch,
                None => {
                    let found = self.stretch(input, at, spans.is_empty());
                    let Ok(stretch) = found else {
                        let fault =
                            found.err().filter(|_| at == 0).and_then(|it| self.pass(it, input));
                        return fault.map_or(Ok((spans, at)), Err);
                    };
                    ahead = input.peek(0);
                    stretch
                }
            };
            self.position += u64::from(stretch.is_instance);
            if stretch.is_instance && self.share.window.contains(&offset) {
                spans.push(Span {
                    bytes: at..at + stretch.len,
                    line: self.line,
                    position: self.position,
                });
            }
            at += stretch.len;
            self.line += stretch.line_endings;
        }
        Ok((spans, at))
    }

    /// Deals with what is just ahead, and returns any fault of this shard.
    fn pass(&mut self, obstacle: Obstacle, input: &mut dyn Input) -> Option<Error> {
        let is_own = self.share.window.contains(&input.offset());
        match obstacle {
            Obstacle::End => self.finish(input),
            Obstacle::TooLong => Some(self.pass_long_instance(input)).filter(|_| is_own),
            Obstacle::Waiting => None,
        }
    }

    /// What starts `at` bytes ahead. It looks further and further for the end.
    fn stretch(
        &mut self,
        input: &mut dyn Input,
        at: usize,
        may_wait: bool,
    ) -> Result<Stretch, Obstacle> {
        let offset = input.offset() + at as u64;
        let mut reach = 0;
        loop {
            // Past the first reach, steps double, so that a long instance is scanned few times.
            let could_wait = input.would_wait(at + reach);
            if could_wait && !may_wait {
                return Err(Obstacle::Waiting);
            }
            let wanted = if reach < FIRST_REACH * 16 { reach + 1 } else { 2 * reach };
            let is_last = input.peek(at + wanted).len() < at + wanted;
            // What a failure cut off could pass for a whole instance with fewer edges.
            let is_cut = is_last && input.has_failed();
            let ahead = &input.peek(0)[at..];
            let text = &ahead[..ahead.len().min(FIRST_REACH.max(2 * reach))];
            if text.is_empty() || offset >= self.share.window.end {
                return Err(Obstacle::End);
            }
            match self.delimiter.next(text, is_last && !is_cut) {
                Some(stretch) => return Ok(stretch),
                None if is_cut => return Err(Obstacle::End),
                None if text.len() >= MAX_JSON_BYTES => return Err(Obstacle::TooLong),
                None => reach = text.len(),
            }
        }
    }

    /// Passes an instance that is too long to hold, if its end can be found.
    fn pass_long_instance(&mut self, input: &mut dyn Input) -> Error {
        let fault = format!("the instance is over the limit of {MAX_JSON_BYTES} bytes for a text");
        self.position += 1;
        let give_up_at = input.offset() + MAX_DOCUMENT_BYTES as u64;
        loop {
            let ahead = input.peek(1);
            let len = ahead.len();
            let ending = memchr2(b'\n', b'\r', ahead);
            input.skip(ending.unwrap_or(len));
            if ending.is_some() && self.delimiter.ends_with_line() {
                return error!(TooLarge, "{fault}").at_line(self.line);
            }
            if ending.is_some() || len == 0 || input.offset() > give_up_at {
                self.is_stopped = true;
                return error!(TooLarge, "{fault}; nothing after it was read").at_line(self.line);
            }
        }
    }

    /// A fault at the end of the input belongs to the shard with its last byte.
    fn finish(&mut self, input: &mut dyn Input) -> Option<Error> {
        let offset = input.offset();
        self.is_stopped = true;
        let is_end = input.has_failed() || input.peek(1).is_empty();
        if !is_end || !self.share.window.contains(&offset.saturating_sub(1)) {
            return None;
        }
        let empty = (self.position == 0).then(|| error!(Unreadable, "holds no instance"));
        let unclosed = self.delimiter.at_end().map(|error| error.at_line(self.line));
        input.take_failure().or(unclosed).or(empty)
    }
}

impl<D: Delimiter> Cut for Cutter<D> {
    fn next(&mut self, input: &mut dyn Input) -> Option<Result<Content>> {
        while !self.is_stopped {
            let (spans, len) = match self.cut(input) {
                Ok(run) => run,
                Err(fault) => return Some(Err(fault)),
            };
            let run = Run { text: Volatile(input.take_bytes(len)), spans };
            let decode = self.decode;
            if !run.spans.is_empty() {
                return Some(Ok(Content::Part(Box::new(move |decoding| {
                    decode(&run, decoding);
                    Ok(Finding::Nothing)
                }))));
            }
        }
        None
    }
}
