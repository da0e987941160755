//! The text of a list, a piece at a time. For a long one, a copy of it all would touch so much fresh
//! memory as to add a third to the time.

use super::vertex::is_word_byte;
use crate::error::Result;
use crate::format::map::Document;
use crate::format::text::{Line, Lines, check_no_zeros, contains, is_comment, trim};

/// A piece stays in the cache.
const PIECE_BYTES: usize = 1 << 15;
/// More lines than a table is told by.
const TELLING_LINES: usize = 120;

/// The lines of a document from some line on.
#[derive(Clone)]
pub struct Pieces {
    rest: Document,
    bytes_before: usize,
    lines_before: usize,
}

/// Enough of the first lines to tell the table by.
pub fn head<'a>(document: &'a Document, buffer: &'a mut Vec<u8>) -> &'a [u8] {
    let is_telling =
        |line: &Line| !is_comment(trim(line.text)) && line.text.iter().copied().any(is_word_byte);
    let mut most = PIECE_BYTES;
    while document.is_mapped() && most < document.len() {
        let lines = Lines::new(document.first_lines(most, buffer)).flatten();
        if lines.filter(is_telling).nth(TELLING_LINES).is_some() {
            break;
        }
        most *= 8;
    }
    document.first_lines(most, buffer)
}

impl Pieces {
    pub fn new(document: &Document) -> Self {
        Self { rest: document.clone(), bytes_before: 0, lines_before: 0 }
    }

    /// From the first of `lines` on, which are the rest of the document's `head`.
    pub fn from(document: &Document, head: &[u8], lines: &Lines) -> Self {
        let mut pieces = Self::new(document);
        pieces.pass(head.len() - lines.rest().len(), lines.passed());
        pieces
    }

    pub fn len(&self) -> usize {
        self.rest.len()
    }

    fn pass(&mut self, bytes: usize, last_line: usize) {
        self.rest.advance(bytes);
        self.bytes_before += bytes;
        self.lines_before = last_line;
    }

    /// Gives each piece to `read`, which returns the number of its last line.
    pub fn read(mut self, mut read: impl FnMut(Lines) -> Result<usize>) -> Result<()> {
        let mut buffer = Vec::new();
        while self.len() > 0 {
            let piece = self.rest.first_lines(PIECE_BYTES, &mut buffer);
            check_no_zeros(piece, self.bytes_before)?;
            let last_line = read(Lines::after(self.lines_before, piece))?;
            self.pass(piece.len(), last_line);
        }
        Ok(())
    }

    /// What `test` gives for the first line for which it gives anything.
    pub fn find_map<T>(mut self, mut test: impl FnMut(Line) -> Option<T>) -> Option<T> {
        let mut buffer = Vec::new();
        while self.len() > 0 {
            let piece = self.rest.first_lines(PIECE_BYTES, &mut buffer);
            let mut lines = Lines::after(self.lines_before, piece);
            if let Some(found) = lines.by_ref().flatten().find_map(&mut test) {
                return Some(found);
            }
            self.pass(piece.len(), lines.passed());
        }
        None
    }

    pub fn contain_any(mut self, marks: &[&str]) -> bool {
        let mut buffer = Vec::new();
        while self.len() > 0 {
            let piece = self.rest.first_lines(PIECE_BYTES, &mut buffer);
            if marks.iter().any(|mark| contains(piece, mark)) {
                return true;
            }
            self.pass(piece.len(), 0);
        }
        false
    }
}
