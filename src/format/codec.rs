//! Undoing compression and UTF-16. Each decoder works on its own copy of the bytes.

use std::io::{self, BufRead, BufReader, Read};

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};
use encoding_rs_io::{DecodeReaderBytes, DecodeReaderBytesBuilder};
use flate2::bufread::GzDecoder;

use super::binary::header::MAGIC;
#[cfg(feature = "archives")]
use crate::limits::MAX_WINDOW_BYTES;

pub const UTF16_SAMPLE: usize = 64;
const PACKED_BUFFER_BYTES: usize = 1 << 15;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Compression {
    Gzip,
    Bzip2,
    Xz,
    Zstd,
}

impl Compression {
    /// The most bytes that [`Self::of`] needs.
    pub const MAGIC_BYTES: usize = 10;

    /// Whether `start`, of two bytes, calls for a closer look.
    pub fn may_start(start: &[u8]) -> bool {
        matches!(
            start,
            [0x1f | 0xfd | 0x28, 0x8b | b'7' | 0xb5, ..]
                | [b'B', b'Z', ..]
                | [0x50..=0x5f, 0x2a, ..]
        )
    }

    pub fn of(head: &[u8]) -> Option<Self> {
        Some(match head {
            [0x1f, 0x8b, ..] => Self::Gzip,
            [b'B', b'Z', b'h', b'1'..=b'9', rest @ ..]
                if rest.starts_with(b"1AY&SY") || rest.starts_with(b"\x17rE8P") =>
            {
                Self::Bzip2
            }
            [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => Self::Xz,
            // The second is a skippable frame, with which pzstd starts.
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => Self::Zstd,
            _ => return None,
        })
    }
}

pub enum Codec<R: Read> {
    /// Compressed streams, one after another. `None` after the last.
    Streams(Compression, Option<Unpacker<BufReader<R>>>),
    Utf16(DecodeReaderBytes<R, Vec<u8>>),
    /// It could not be set up.
    Failed(Option<io::Error>),
}

impl<R: Read> Codec<R> {
    pub fn decompressing(compression: Compression, packed: R) -> Self {
        match Unpacker::new(compression, BufReader::with_capacity(PACKED_BUFFER_BYTES, packed)) {
            Ok(first) => Self::Streams(compression, Some(first)),
            Err(cause) => Self::Failed(Some(cause)),
        }
    }

    pub fn utf16(encoding: &'static Encoding, text: R) -> Self {
        Self::Utf16(
            DecodeReaderBytesBuilder::new().encoding(Some(encoding)).strip_bom(true).build(text),
        )
    }
}

impl<R: Read> Read for Codec<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        match self {
            _ if out.is_empty() => Ok(0),
            Self::Streams(compression, current) => read_streams(*compression, current, out),
            Self::Utf16(reader) => reader.read(out),
            Self::Failed(cause) => cause.take().map_or(Ok(0), Err),
        }
    }
}

/// Reads one stream after another. Tapes and block devices pad them with zeros.
fn read_streams(
    compression: Compression,
    current: &mut Option<Unpacker<impl BufRead>>,
    out: &mut [u8],
) -> io::Result<usize> {
    loop {
        if let Some(read @ 1..) = current.as_mut().map(|stream| stream.read(out)).transpose()? {
            return Ok(read);
        }
        let Some(mut rest) = current.take().map(Unpacker::into_rest) else { return Ok(0) };
        while let zeros @ 1.. = rest.fill_buf()?.iter().take_while(|&&byte| byte == 0).count() {
            rest.consume(zeros);
        }
        if !rest.fill_buf()?.is_empty() {
            *current = Some(Unpacker::new(compression, rest)?);
        }
    }
}

/// Reads one compressed stream, and no byte past it.
pub enum Unpacker<R: BufRead> {
    Gzip(Box<GzDecoder<R>>),
    #[cfg(feature = "archives")]
    Bzip2(bzip2::bufread::BzDecoder<R>),
    #[cfg(feature = "archives")]
    Xz(Box<lzma_rust2::XzReader<R>>),
    #[cfg(feature = "archives")]
    Zstd(zstd::Decoder<'static, R>),
}

impl<R: BufRead> Unpacker<R> {
    fn new(compression: Compression, packed: R) -> io::Result<Self> {
        match compression {
            Compression::Gzip => Ok(Self::Gzip(GzDecoder::new(packed).into())),
            #[cfg(feature = "archives")]
            Compression::Bzip2 => Ok(Self::Bzip2(bzip2::bufread::BzDecoder::new(packed))),
            #[cfg(feature = "archives")]
            Compression::Xz => {
                let most_kibibytes = (MAX_WINDOW_BYTES >> 10) as u32 + 1024;
                Ok(Self::Xz(
                    lzma_rust2::XzReader::new_mem_limit(packed, false, most_kibibytes).into(),
                ))
            }
            #[cfg(feature = "archives")]
            Compression::Zstd => {
                let mut decoder = zstd::Decoder::with_buffer(packed)?.single_frame();
                decoder.window_log_max(MAX_WINDOW_BYTES.ilog2()).map(|()| Self::Zstd(decoder))
            }
            #[cfg(not(feature = "archives"))]
            other => {
                Err(io::Error::other(format!("{other:?} data needs ddgp's `archives` feature")))
            }
        }
    }

    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        match self {
            Self::Gzip(stream) => stream.read(out),
            #[cfg(feature = "archives")]
            Self::Bzip2(stream) => stream.read(out),
            #[cfg(feature = "archives")]
            Self::Xz(stream) => stream.read(out),
            #[cfg(feature = "archives")]
            Self::Zstd(stream) => stream.read(out),
        }
    }

    fn into_rest(self) -> R {
        match self {
            Self::Gzip(stream) => stream.into_inner(),
            #[cfg(feature = "archives")]
            Self::Bzip2(stream) => stream.into_inner(),
            #[cfg(feature = "archives")]
            Self::Xz(stream) => stream.into_inner(),
            #[cfg(feature = "archives")]
            Self::Zstd(stream) => stream.finish(),
        }
    }
}

/// UTF-16 shows in a byte-order mark, or else in a zero beside every ASCII character.
pub fn utf16(head: &[u8]) -> Option<&'static Encoding> {
    let units = head[..head.len().min(UTF16_SAMPLE)].as_chunks::<2>().0;
    let mostly_ascii = |decode: fn([u8; 2]) -> u16| {
        let ascii = units.iter().filter(|&&unit| matches!(decode(unit), 9..=126)).count();
        2 * ascii > units.len() && !units.contains(&[0, 0])
    };
    match head {
        [0xff, 0xfe, ..] => Some(UTF_16LE),
        [0xfe, 0xff, ..] => Some(UTF_16BE),
        _ if head.starts_with(&MAGIC[..2]) => None,
        _ if mostly_ascii(u16::from_le_bytes) => Some(UTF_16LE),
        _ if mostly_ascii(u16::from_be_bytes) => Some(UTF_16BE),
        _ => None,
    }
}
