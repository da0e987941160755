//! Memory-mapped files.
//!
//! Another process can rewrite a map's bytes at any moment, so nothing may rest on their staying as
//! they were checked. They are only ever searched, or read once as numbers, by code that checks its
//! bounds. Whatever becomes text, or goes to a parser, is copied first.

use std::fs::File;
use std::ops::Range;
use std::sync::Arc;

use bytes::{Buf, Bytes};
use memchr::memrchr2;
use memmap2::Mmap;

use crate::limits::MAX_LINE_BYTES;

/// A map keeps this much behind its reader for the workers, and releases the rest in such steps.
const KEPT_BYTES: usize = 16 << 20;
const RELEASED_BYTES: usize = 2 << 20;
/// Workers finish smaller parts well within what is kept.
const SMALLEST_RELEASED_PART: usize = 1 << 17;
/// A reader of a map sees this much at a time, so that its pages are released as it goes.
pub const STRIDE_BYTES: usize = 1 << 20;

/// Bytes that may lie in a map. They can be had only by copying.
pub struct Volatile(pub(super) Bytes);

impl Volatile {
    pub fn copy_to<'a>(&self, range: Range<usize>, buffer: &'a mut Vec<u8>) -> &'a [u8] {
        buffer.clear();
        buffer.extend_from_slice(&self.0[range]);
        buffer
    }
}

/// All of a text or a structure. If it lies in a map, it can be had only by copying.
#[derive(Clone)]
pub struct Document(pub(super) Whole);

impl Document {
    pub fn len(&self) -> usize {
        self.0.bytes.len()
    }

    pub fn is_mapped(&self) -> bool {
        self.0.pages.is_some()
    }

    pub fn into_bytes(mut self) -> Bytes {
        if !self.is_mapped() {
            return self.0.bytes;
        }
        let mut copy = Vec::with_capacity(self.len());
        while let len @ 1.. = self.len().min(STRIDE_BYTES) {
            copy.extend_from_slice(&self.0.bytes[..len]);
            self.0.advance(len);
        }
        copy.into()
    }

    /// All of it, unless it lies in a map. Then `buffer` gets the whole lines among the first `most`
    /// bytes; or more bytes, until they hold a line or show it to be too long.
    pub fn first_lines<'a>(&'a self, mut most: usize, buffer: &'a mut Vec<u8>) -> &'a [u8] {
        if !self.is_mapped() {
            return &self.0.bytes;
        }
        loop {
            buffer.clear();
            buffer.extend_from_slice(&self.0.bytes[..self.len().min(most)]);
            // A last CR may be half of an ending.
            let end = memrchr2(b'\n', b'\r', buffer.strip_suffix(b"\r").unwrap_or(buffer));
            match end {
                _ if most >= self.len() => return buffer,
                Some(end) => return &buffer[..=end],
                None if most > MAX_LINE_BYTES + 1 => return buffer,
                None => most *= 2,
            }
        }
    }

    /// Drops the first `len` bytes.
    pub fn advance(&mut self, len: usize) {
        self.0.advance(len);
    }
}

/// Bytes in memory, with their pages if they lie in a map.
#[derive(Clone)]
pub struct Whole {
    pub bytes: Bytes,
    pub pages: Option<Pages>,
}

impl From<Bytes> for Whole {
    fn from(bytes: Bytes) -> Self {
        Self { bytes, pages: None }
    }
}

impl Whole {
    pub fn map(file: &File) -> Option<Self> {
        // SAFETY: no map can stop another process from changing the file. This module's header says
        // why that does no harm to memory, and the manual what it does to the rows.
        let map = Arc::new(unsafe { Mmap::map(file) }.ok()?);
        let bytes = Bytes::from_owner(Lease { range: 0..map.len(), map: Arc::clone(&map) });
        Some(Self { bytes, pages: Some(Pages { map, released: 0 }) })
    }

    /// Drops the first `len` bytes.
    #[inline]
    pub fn advance(&mut self, len: usize) {
        self.pages.iter_mut().for_each(|pages| pages.reach(&self.bytes));
        self.bytes.advance(len);
    }

    /// A part for a reader of its own, who may come to it long after this one has passed.
    #[cfg(feature = "archives")]
    pub fn part(&self, range: Range<usize>) -> Self {
        let bytes = self.bytes.slice(range);
        let Some(Pages { map, .. }) = self.pages.as_ref().filter(|_| !bytes.is_empty()) else {
            return bytes.into();
        };
        let start = bytes.as_ptr().addr() - map.as_ptr().addr();
        let bytes =
            Bytes::from_owner(Lease { map: Arc::clone(map), range: start..start + bytes.len() });
        Self { bytes, pages: Some(Pages { map: Arc::clone(map), released: start }) }
    }
}

/// Some of a map, whose pages are released when the last user has done with them.
struct Lease {
    map: Arc<Mmap>,
    range: Range<usize>,
}

impl AsRef<[u8]> for Lease {
    fn as_ref(&self) -> &[u8] {
        &self.map[self.range.clone()]
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        if (SMALLEST_RELEASED_PART..self.map.len()).contains(&self.range.len()) {
            release(&self.map, self.range.clone());
        }
    }
}

/// The pages of a map that one reader passes through.
#[derive(Clone)]
pub struct Pages {
    map: Arc<Mmap>,
    /// Those before this byte are released.
    released: usize,
}

impl Pages {
    /// Says that the reader has come to `ahead`, a part of the map. Unmapping as the run goes keeps
    /// its resident memory flat, and spares it one long, serial unmapping at the end.
    #[inline]
    fn reach(&mut self, ahead: &[u8]) {
        let offset = ahead.as_ptr().addr().wrapping_sub(self.map.as_ptr().addr());
        if (self.released + KEPT_BYTES + RELEASED_BYTES..=self.map.len()).contains(&offset) {
            let end = (offset - KEPT_BYTES) / RELEASED_BYTES * RELEASED_BYTES;
            release(&self.map, std::mem::replace(&mut self.released, end)..end);
        }
    }
}

#[cfg_attr(not(unix), allow(unused_variables))]
fn release(map: &Mmap, range: Range<usize>) {
    // SAFETY: the map is shared and read-only, so a worker that still needs one of these pages gets
    // it again from the file.
    #[cfg(unix)]
    let _ = unsafe {
        map.unchecked_advise_range(memmap2::UncheckedAdvice::DontNeed, range.start, range.len())
    };
}
