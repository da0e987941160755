//! The bytes of one input: in memory, mapped or streamed.

use std::fs::File;
use std::io::{self, BufRead, Read};
use std::path::Path;
use std::sync::Arc;
#[cfg(feature = "archives")]
use std::sync::{Mutex, PoisonError};

use bytes::{Buf, Bytes, BytesMut};
use encoding_rs::Encoding;

use super::codec::{self, Codec, Compression};
use super::map::{Document, STRIDE_BYTES, Whole};
use super::origin::Origin;
use super::text::Lines;
use crate::cancel;
use crate::error::{Error, Result, bail, error};
use crate::limits::{MAX_DOCUMENT_BYTES, MAX_LINE_BYTES};

/// The least and the most that one read from a stream asks for.
const READ_BYTES: [usize; 2] = [1 << 12, 1 << 17];
/// Room that is not used costs nothing, and spares a growing buffer its copies.
const MOST_RESERVED_BYTES: usize = 1 << 21;
/// Room for the largest document, and for the reads that show it to be too large.
const LARGEST_BUFFER_BYTES: usize = MAX_DOCUMENT_BYTES + 2 * MOST_RESERVED_BYTES;
/// Up to this size, reading a file costs less than mapping it.
const LARGEST_READ_FILE: u64 = 1 << 18;

/// A download may compress a compressed file again.
const MOST_COMPRESSIONS: usize = 2;

/// Any input that a batch can pass among its threads.
pub type Stream = Box<dyn Read + Send>;

/// What a format sees of a [`Source`].
pub trait Input {
    /// The bytes consumed so far.
    fn offset(&self) -> u64;

    /// Whether all of its bytes are at hand, at no cost.
    fn is_whole(&self) -> bool;

    /// Whether asking for more than `len` bytes could mean waiting for a writer.
    fn would_wait(&self, len: usize) -> bool;

    /// The bytes ahead: at least `wanted`, unless the input ends first. Memory follows the bytes
    /// that arrive, not `wanted`. They may be [mapped](super::map).
    fn peek(&mut self, wanted: usize) -> &[u8];

    /// Consumes and returns `len` of the bytes that [`Self::peek`] has shown.
    fn take_bytes(&mut self, len: usize) -> Bytes;

    /// Consumes `len` of the bytes that [`Self::peek`] has shown.
    fn skip(&mut self, len: usize);

    /// Whether an error ended the input, after the bytes ahead.
    fn has_failed(&self) -> bool;

    /// The error that ended the input early, if one did.
    fn take_failure(&mut self) -> Option<Error>;
}

pub struct Source<R: Read = Stream> {
    store: Store<R>,
    /// The bytes consumed so far, counted after decompression and decoding.
    offset: u64,
    /// Whether a read may wait for a writer, so that what has come must not wait for more.
    is_live: bool,
    /// Whether its bytes come out of a decoder, and so have no place in the input.
    is_decoded: bool,
}

enum Store<R: Read> {
    Whole(Whole),
    Streamed { feed: Option<Feed<R>>, buffer: BytesMut, failure: Option<Error> },
}

enum Feed<R: Read> {
    Raw(R),
    Decoded(Box<Codec<Source<R>>>),
    /// A member of a zip archive.
    #[cfg(feature = "archives")]
    Unzipped(Stream),
    /// What a shared source holds before this offset: a member of a tar archive.
    #[cfg(feature = "archives")]
    Lent(Arc<Mutex<Source<R>>>, u64),
}

impl Source {
    /// Opens a file, or standard input for `-`. Any failure of the system is noted in `origin`.
    pub fn open(origin: &Arc<Origin>) -> Result<Self> {
        if origin.path == Path::new("-") {
            return Ok(Self::from_reader(Box::new(io::stdin())));
        }
        let unreadable = |what| move |cause| note_failure(origin, what, cause);
        let file = File::open(&origin.path).map_err(unreadable("opened"))?;
        let about = file.metadata().map_err(unreadable("opened"))?;
        let len = about.is_file().then_some(about.len());
        if let Some(len @ 1..=LARGEST_READ_FILE) = len {
            let mut bytes = Vec::with_capacity(len as usize);
            file.take(len).read_to_end(&mut bytes).map_err(unreadable("read"))?;
            return Ok(Self::from_bytes(bytes.into()));
        }
        let source = match len.filter(|&len| len > 0).and_then(|_| Whole::map(&file)) {
            Some(map) => Self::whole(map),
            None => {
                let watched = WatchedFile { file, origin: Arc::clone(origin) };
                Self::streamed(Feed::Raw(Box::new(watched)), len.is_none())
            }
        };
        Ok(source.decoded())
    }
}

fn note_failure(origin: &Origin, what: &str, cause: io::Error) -> Error {
    origin.failure.get_or_init(|| error!(Unreadable, "cannot be {what}").because(cause)).clone()
}

struct WatchedFile {
    file: File,
    origin: Arc<Origin>,
}

impl Read for WatchedFile {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.file.read(out).inspect_err(|cause| {
            if cause.kind() != io::ErrorKind::Interrupted {
                note_failure(&self.origin, "read", io::Error::new(cause.kind(), cause.to_string()));
            }
        })
    }
}

impl<R: Read> Source<R> {
    pub fn from_bytes(bytes: Bytes) -> Self {
        Self::whole(bytes.into()).decoded()
    }

    pub fn from_reader(reader: R) -> Self {
        Self::streamed(Feed::Raw(reader), true).decoded()
    }

    /// The bytes as they are, compressed or not.
    pub fn whole(whole: Whole) -> Self {
        Self { store: Store::Whole(whole), offset: 0, is_live: false, is_decoded: false }
    }

    fn streamed(feed: Feed<R>, is_live: bool) -> Self {
        let store = Store::Streamed { feed: Some(feed), buffer: BytesMut::new(), failure: None };
        Self { store, offset: 0, is_live, is_decoded: false }
    }

    fn through(self, codec: impl FnOnce(Self) -> Codec<Self>) -> Self {
        let is_live = self.is_live;
        Self { is_decoded: true, ..Self::streamed(Feed::Decoded(Box::new(codec(self))), is_live) }
    }

    /// Undoes compression and UTF-16, and drops a byte-order mark.
    pub fn decoded(mut self) -> Self {
        for _ in 0..MOST_COMPRESSIONS {
            let compression = Compression::may_start(self.peek(2))
                .then(|| Compression::of(self.peek(Compression::MAGIC_BYTES)));
            let Some(compression) = compression.flatten() else { break };
            self = self.through(|packed| Codec::decompressing(compression, packed));
        }
        // A short first line must not wait for a sample.
        if self.is_live && matches!(self.peek(2), [1..0x80, 1..0x80, ..]) {
            return self;
        }
        if let Some(encoding) = codec::utf16(self.peek(codec::UTF16_SAMPLE)) {
            self = self.through(|text| Codec::utf16(encoding, text));
        }
        if let Some((_, mark)) = Encoding::for_bom(self.peek(3)) {
            self.skip(mark);
        }
        self
    }

    /// Whether offsets are those of the input, mapped or not, so that shards can divide it.
    pub fn is_divisible(&self) -> bool {
        !self.is_decoded
    }

    fn fill(&mut self, wanted: usize) {
        let Store::Streamed { feed, buffer, failure } = &mut self.store else { return };
        let mut filled = buffer.len();
        let [least, most] = READ_BYTES;
        while let (true, Some(open)) = (filled < wanted, &mut *feed) {
            if filled == buffer.len() {
                // Reads grow with the input, so that a glance at a file stays cheap.
                let len = (wanted - filled).max(self.offset as usize + filled).clamp(least, most);
                reserve(buffer, (wanted - filled).min(MOST_RESERVED_BYTES).max(len));
                buffer.resize(filled + len, 0);
            }
            let read = cancel::check().map_err(io::Error::other);
            match read.and_then(|()| open.read(&mut buffer[filled..])) {
                Ok(0) => *feed = None,
                Ok(read) => filled += read,
                Err(cause) if cause.kind() == io::ErrorKind::Interrupted => {}
                Err(cause) => {
                    let at = self.offset + filled as u64;
                    let stopped = error!(Unreadable, "reading stopped after {at} bytes");
                    *feed = None;
                    *failure = Some(stopped.near_byte(at).because(cause));
                }
            }
        }
        buffer.truncate(filled);
    }

    /// All the rest, for a format that holds one document.
    pub fn into_document(mut self, has_lines: bool) -> Result<Document> {
        if let Store::Whole(whole) = self.store {
            return Ok(Document(whole));
        }
        let mut len = 0;
        // Step by step, so that a stream with an endless line is refused early.
        while self.peek(len + MAX_LINE_BYTES + 2).len() > len {
            let text = self.peek(0);
            if has_lines && Lines::new(&text[len..]).next().is_some_and(|line| line.is_err()) {
                let long = error!(
                    TooLarge,
                    "a line at byte {len} is over the limit of {MAX_LINE_BYTES} bytes"
                );
                return Err(long.near_byte(len as u64));
            }
            len = text.len();
            if len > MAX_DOCUMENT_BYTES {
                bail!(
                    TooLarge,
                    "the text is over the limit of {MAX_DOCUMENT_BYTES} bytes for a stream"
                );
            }
        }
        if let Some(failure) = self.take_failure() {
            return Err(failure);
        }
        let len = self.peek(0).len();
        Ok(Document(self.take_bytes(len).into()))
    }
}

impl<R: Read> Input for Source<R> {
    fn offset(&self) -> u64 {
        self.offset
    }

    fn is_whole(&self) -> bool {
        matches!(self.store, Store::Whole(_))
    }

    fn would_wait(&self, len: usize) -> bool {
        self.is_live
            && matches!(&self.store, Store::Streamed { feed: Some(_), buffer, .. } if buffer.len() <= len)
    }

    #[inline]
    fn peek(&mut self, wanted: usize) -> &[u8] {
        if matches!(&self.store, Store::Streamed { buffer, .. } if buffer.len() < wanted) {
            self.fill(wanted);
        }
        match &self.store {
            Store::Whole(Whole { bytes, .. }) => bytes,
            Store::Streamed { buffer, .. } => buffer,
        }
    }

    fn take_bytes(&mut self, len: usize) -> Bytes {
        let taken = match &mut self.store {
            Store::Whole(Whole { bytes, .. }) => bytes.slice(..len),
            Store::Streamed { buffer, .. } => {
                self.offset += len as u64;
                return buffer.split_to(len).freeze();
            }
        };
        self.skip(len);
        taken
    }

    fn skip(&mut self, len: usize) {
        self.offset += len as u64;
        match &mut self.store {
            Store::Whole(whole) => whole.advance(len),
            Store::Streamed { buffer, .. } => buffer.advance(len),
        }
    }

    #[inline]
    fn has_failed(&self) -> bool {
        matches!(self.store, Store::Streamed { failure: Some(_), .. })
    }

    fn take_failure(&mut self) -> Option<Error> {
        match &mut self.store {
            Store::Whole(_) => None,
            Store::Streamed { failure, .. } => failure.take(),
        }
    }
}

/// A buffer doubles, but goes to its largest size in one step, which doubling could pass by a gigabyte.
fn reserve(buffer: &mut BytesMut, more: usize) {
    let needed = buffer.len() + more;
    if needed > buffer.capacity()
        && (LARGEST_BUFFER_BYTES / 4..=LARGEST_BUFFER_BYTES).contains(&needed)
    {
        let mut largest = BytesMut::with_capacity(LARGEST_BUFFER_BYTES);
        largest.extend_from_slice(buffer);
        *buffer = largest;
    }
    buffer.reserve(more);
}

#[cfg(feature = "archives")]
impl<R: Read> Source<R> {
    pub fn unzipping(member: Stream) -> Self {
        Self::streamed(Feed::Unzipped(member), false)
    }

    /// What `archive` holds before the offset `end`.
    pub fn lent(archive: Arc<Mutex<Self>>, end: u64) -> Self {
        Self::streamed(Feed::Lent(archive, end), false)
    }

    /// The bytes ahead, if they are all in memory.
    pub fn as_whole(&self) -> Option<&Whole> {
        if let Store::Whole(whole) = &self.store { Some(whole) } else { None }
    }

    /// Skips up to `offset`, and says whether the input reaches that far.
    pub fn skip_to(&mut self, offset: u64) -> bool {
        while self.offset < offset {
            let len = (self.peek(1).len() as u64).min(offset - self.offset);
            if len == 0 {
                return false;
            }
            self.skip(len as usize);
        }
        true
    }
}

impl<R: Read> Read for Feed<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        match self {
            Self::Raw(reader) => reader.read(out),
            Self::Decoded(reader) => reader.read(out),
            #[cfg(feature = "archives")]
            Self::Unzipped(reader) => reader.read(out),
            #[cfg(feature = "archives")]
            Self::Lent(archive, end) => {
                let mut archive = archive.lock().unwrap_or_else(PoisonError::into_inner);
                let left = end.saturating_sub(archive.offset);
                match archive.by_ref().take(left).read(out)? {
                    0 if left > 0 => Err(io::Error::other("the archive is truncated")),
                    read => Ok(read),
                }
            }
        }
    }
}

impl<R: Read> BufRead for Source<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.peek(1).is_empty()
            && let Some(failure) = self.take_failure()
        {
            return Err(io::Error::other(failure));
        }
        let ahead = self.peek(0);
        Ok(&ahead[..ahead.len().min(STRIDE_BYTES)])
    }

    fn consume(&mut self, len: usize) {
        self.skip(len);
    }
}

impl<R: Read> Read for Source<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let read = self.fill_buf()?.read(out)?;
        self.skip(read);
        Ok(read)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The buffers are never written, so they take no memory.
    #[test]
    fn a_buffer_does_not_double_past_the_largest_document() {
        let mut buffer = BytesMut::with_capacity(MAX_DOCUMENT_BYTES - 1);
        buffer.extend_from_slice(b"kept");
        reserve(&mut buffer, MAX_DOCUMENT_BYTES);
        assert_eq!((&buffer[..], buffer.capacity()), (&b"kept"[..], LARGEST_BUFFER_BYTES));
    }
}
