//! Names as single words, so that an atom is cheap to compare and outlives its file's text.

use compact_str::CompactString;
use hashbrown::HashMap;

use crate::format::text;

/// Up to eight bytes, the last one lowest. A longer name has a zero there, under its number in
/// [`Names`]. The default is the empty name.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Name(u64);

impl Name {
    pub const LONGEST_SHORT: usize = 8;

    /// Of a text that is known to be short.
    #[inline]
    pub const fn short(text: &[u8]) -> Self {
        let mut word = 0;
        let mut at = 0;
        while at < text.len() {
            word = word << 8 | text[at] as u64;
            at += 1;
        }
        Self(word)
    }

    /// An atom's name in upper case, and with a prime where old files have a star. A long one
    /// comes out empty.
    #[inline]
    pub fn of_atom(text: &[u8]) -> Self {
        let plain = |byte: u8| if byte == b'*' { b'\'' } else { byte.to_ascii_uppercase() };
        match text.len() {
            ..=Self::LONGEST_SHORT => {
                Self(text.iter().fold(0, |word, &byte| word << 8 | u64::from(plain(byte))))
            }
            _ => Self::default(),
        }
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }
}

/// The long names of one file.
#[derive(Default)]
pub struct Names {
    long: Vec<CompactString>,
    known: HashMap<CompactString, Name>,
}

impl Names {
    pub fn clear(&mut self) {
        self.long.clear();
        self.known.clear();
    }

    #[inline]
    pub fn name(&mut self, text: &[u8]) -> Name {
        if text.len() <= Name::LONGEST_SHORT && text.last() != Some(&0) {
            return Name::short(text);
        }
        self.long_name(text)
    }

    #[cold]
    fn long_name(&mut self, text: &[u8]) -> Name {
        *self.known.entry(text::name(text)).or_insert_with_key(|text| {
            self.long.push(text.clone());
            Name((self.long.len() as u64) << 8)
        })
    }

    /// The name of one text after the other.
    #[inline]
    pub fn joined(&mut self, start: &[u8], end: &[u8]) -> Name {
        match end {
            [] => self.name(start),
            _ => self.name(&[start, end].concat()),
        }
    }

    pub fn text(&self, Name(word): Name) -> CompactString {
        match word.to_be_bytes() {
            [.., 0] if word != 0 => self.long[(word >> 8) as usize - 1].clone(),
            bytes => text::name(&bytes[word.leading_zeros() as usize / 8..]),
        }
    }
}
