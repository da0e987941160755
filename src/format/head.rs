//! The first bytes of an input, as far as the tests of the formats need them.

use super::origin::Origin;
use super::source::Input;
use super::text::content_lines;

pub const HEAD_BYTES: usize = 4096;
/// How far a test may look for what usually comes early.
pub const FURTHEST_BYTES: usize = 4 << 20;
/// The lines, beside comments, by which a text is told.
const TELLING_LINES: usize = 64;

/// A form of data that is not read: its name, to follow "is", and its test.
pub type RefusedForm = (&'static str, fn(&mut Head) -> bool);

pub struct Head<'a> {
    input: &'a mut dyn Input,
    pub origin: &'a Origin,
    extension: String,
    /// A copy, since the bytes may be mapped.
    bytes: Vec<u8>,
    is_text: bool,
    /// That of [`Self::text`], once it is known.
    text_len: Option<usize>,
}

impl<'a> Head<'a> {
    pub fn new(input: &'a mut dyn Input, origin: &'a Origin) -> Self {
        let extension = origin.extension();
        let mut head =
            Self { input, origin, extension, bytes: Vec::new(), is_text: false, text_len: None };
        head.is_text = memchr::memchr(0, head.first(HEAD_BYTES)).is_none();
        head
    }

    /// The first [`HEAD_BYTES`].
    pub fn start(&self) -> &[u8] {
        &self.bytes[..self.bytes.len().min(HEAD_BYTES)]
    }

    /// Whether no byte of the start is zero.
    pub fn is_text(&self) -> bool {
        self.is_text
    }

    pub fn has_extension(&self, extensions: &[&str]) -> bool {
        extensions.contains(&&*self.extension)
    }

    /// So many bytes, unless the input has fewer.
    pub fn first(&mut self, len: usize) -> &[u8] {
        if self.bytes.len() < len {
            let ahead = self.input.peek(len);
            self.bytes.extend_from_slice(&ahead[self.bytes.len()..len.min(ahead.len())]);
        }
        &self.bytes[..self.bytes.len().min(len)]
    }

    /// Ever more of the first bytes, until they are enough, or all there is, or the `most`.
    pub fn until(&mut self, most: usize, mut is_enough: impl FnMut(&[u8]) -> bool) -> &[u8] {
        let mut len = HEAD_BYTES;
        while !is_enough(self.first(len)) && self.bytes.len() >= len && len < most {
            len *= 4;
        }
        self.first(len)
    }

    /// Enough to start so many `lines` that are no comments.
    pub fn with_lines(&mut self, lines: usize) -> &[u8] {
        self.until(FURTHEST_BYTES, |text| content_lines(text).nth(lines - 1).is_some())
    }

    /// The first lines; nothing if it is not text.
    pub fn text(&mut self) -> &[u8] {
        let len = match self.text_len {
            Some(len) => len,
            None if self.is_text => self.with_lines(TELLING_LINES + 1).len(),
            None => 0,
        };
        self.text_len = Some(len);
        &self.bytes[..len]
    }
}
