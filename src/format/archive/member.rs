//! One file of an archive.

use std::io::{self, Read};

use crate::error::{Error, Result, error};
use crate::format::codec::{Codec, Compression};
use crate::format::map::Whole;
use crate::format::source::{Source, Stream};

/// A member up to this size is held whole, so that its worker can check it before any row.
pub const LARGEST_HELD_BYTES: u64 = 16 << 20;

pub struct Member<R: Read> {
    /// Its path within the archive.
    pub name: String,
    pub body: Body<R>,
}

pub enum Body<R: Read> {
    Held(HeldMember),
    /// It must be read before the next member.
    Streamed(Source<R>),
    /// What a folder would skip too, such as a device, with the reason.
    NoFile(Error),
    /// The patterns leave it out.
    Unwanted,
    Damaged(Error),
    /// The archive breaks off within it, which always gets a row.
    CutShort(Error),
}

impl<R: Read> Body<R> {
    /// A link that cannot be followed may hide an input, so it gets a row, as one in a folder does.
    pub(super) fn unfollowed_link(name: &str, reason: Error) -> Self {
        if is_hidden(name) { Self::NoFile(reason) } else { Self::Damaged(reason) }
    }
}

/// Whether the member with this path is hidden, or lies in a hidden folder.
pub fn is_hidden(name: &str) -> bool {
    name.split('/').any(|part| part.starts_with('.') && !matches!(part, "." | ".."))
}

/// A member in memory, which any worker can open.
#[derive(Clone)]
pub struct HeldMember {
    pub bytes: Whole,
    pub zipped: Option<Zipped>,
}

#[derive(Clone, Copy)]
pub struct Zipped {
    pub method: ZipMethod,
    pub len: u64,
    pub checksum: u32,
}

#[derive(Clone, Copy)]
pub enum ZipMethod {
    Stored,
    Deflated,
    /// With a window of 64 KiB, as Windows writes large files.
    Deflated64,
    Other(Compression),
}

impl HeldMember {
    /// Whether it is too small to be worth cutting into chunks for several workers.
    pub fn is_small(&self) -> bool {
        const SMALL_BYTES: usize = 1 << 18;
        self.bytes.bytes.len() <= SMALL_BYTES
    }

    /// Whether it has a checksum that can be verified before any of its rows.
    pub fn is_checked_whole(&self) -> bool {
        self.zipped.is_some_and(|zipped| zipped.len <= LARGEST_HELD_BYTES)
    }

    /// With `is_careful`, such a checksum is verified first.
    pub fn open<R: Read>(self, is_careful: bool) -> Result<Source<R>> {
        let Some(Zipped { method, len, checksum }) = self.zipped else {
            return Ok(Source::whole(self.bytes).decoded());
        };
        let packed: Source = Source::whole(self.bytes);
        let unpacked: Stream = match method {
            ZipMethod::Stored => Box::new(packed),
            ZipMethod::Deflated => Box::new(flate2::read::DeflateDecoder::new(packed)),
            ZipMethod::Deflated64 => Box::new(deflate64::Deflate64Decoder::new(packed)),
            ZipMethod::Other(compression) => Box::new(Codec::decompressing(compression, packed)),
        };
        let mut checked =
            Checked { unpacked, left: len, hasher: crc32fast::Hasher::new(), checksum };
        if !is_careful || len > LARGEST_HELD_BYTES {
            return Ok(Source::unzipping(Box::new(checked)).decoded());
        }
        let mut bytes = Vec::with_capacity(len as usize);
        checked
            .read_to_end(&mut bytes)
            .map_err(|cause| error!(Unreadable, "is damaged").because(cause))?;
        Ok(Source::from_bytes(bytes.into()))
    }
}

/// Fails unless the bytes have the size and checksum that a zip's directory gives them.
struct Checked {
    unpacked: Stream,
    left: u64,
    hasher: crc32fast::Hasher,
    checksum: u32,
}

impl Read for Checked {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let read = self.unpacked.read(out)?;
        self.hasher.update(&out[..read]);
        let is_end = read == 0 && !out.is_empty();
        match self.left.checked_sub(read as u64) {
            Some(0) if self.hasher.clone().finalize() != self.checksum => {
                Err(io::Error::other("it fails its checksum"))
            }
            Some(left) if left == 0 || !is_end => {
                self.left = left;
                Ok(read)
            }
            _ => Err(io::Error::other("it does not have its stated size")),
        }
    }
}
