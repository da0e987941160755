//! The members of a zip archive, in the order of its directory.

use std::collections::VecDeque;
use std::io::{Cursor, Read};
use std::ops::Range;

use bytes::Bytes;
use rawzip::{
    CompressionMethod, RECOMMENDED_BUFFER_SIZE, ZipArchive, ZipArchiveEntryWayfinder,
    ZipFileHeaderRecord, ZipLocator,
};

use super::member::{Body, HeldMember, Member, ZipMethod, Zipped};
use crate::error::{Error, Result, error};
use crate::format::codec::Compression;
use crate::format::map::Whole;

/// The entries of the directory that are held at a time.
const MOST_HELD_ENTRIES: usize = 1 << 15;
/// The least that a member's own header takes.
const LOCAL_HEADER_BYTES: u64 = 30;
/// Room for an entry whose name, extra field and comment are all as long as they can be.
const DIRECTORY_BUFFER_BYTES: usize = 4 * RECOMMENDED_BUFFER_SIZE;

pub struct ZipMembers {
    archive: ZipArchive<Cursor<Bytes>>,
    whole: Whole,
    /// The same bytes, from as far as reading has come.
    rest: Whole,
    /// Members are taken to lie end to end, in the order of the directory.
    window: Range<u64>,
    offset: u64,
    held: VecDeque<Result<ZipEntry>>,
    /// The entries that were looked at; `None` once that is all.
    seen: Option<usize>,
}

struct ZipEntry {
    name: String,
    end: u64,
    wayfinder: ZipArchiveEntryWayfinder,
    /// `None` for a link.
    zipped: Option<Result<Zipped>>,
}

impl ZipMembers {
    pub fn new(whole: Whole, window: Range<u64>) -> Result<Self> {
        let (cursor, len) = (Cursor::new(whole.bytes.clone()), whole.bytes.len() as u64);
        let archive = ZipLocator::new()
            .locate_in_reader(cursor, &mut vec![0; RECOMMENDED_BUFFER_SIZE], len)
            .map_err(|(_, cause)| {
                error!(Unreadable, "the zip archive has no directory; is it truncated?")
                    .with_source(cause)
            })?;
        Ok(Self {
            archive,
            rest: whole.clone(),
            whole,
            window,
            offset: 0,
            held: VecDeque::new(),
            seen: Some(0),
        })
    }

    pub fn offset(&self) -> u64 {
        self.offset
    }

    pub fn next<R: Read>(&mut self) -> Option<Result<Member<R>>> {
        if self.held.is_empty() {
            self.read_directory();
        }
        Some(self.held.pop_front()?.map(|ZipEntry { name, end, wayfinder, zipped }| {
            self.rest
                .advance(end.saturating_sub(std::mem::replace(&mut self.offset, end)) as usize);
            let body = match zipped.map(|zipped| self.locate(wayfinder, zipped?)) {
                Some(packed) => packed.map_or_else(Body::Damaged, Body::Held),
                None => Body::unfollowed_link(
                    &name,
                    error!(Unreadable, "is only a link; unpack the archive"),
                ),
            };
            Member { name, body }
        }))
    }

    fn locate(&self, wayfinder: ZipArchiveEntryWayfinder, zipped: Zipped) -> Result<HeldMember> {
        let entry = self
            .archive
            .get_entry(wayfinder)
            .map_err(|cause| error!(Unreadable, "is damaged").because(cause))?;
        let (start, end) = entry.compressed_data_range();
        let is_within = start <= end && end <= self.whole.bytes.len() as u64;
        let bytes = is_within.then(|| self.whole.part(start as usize..end as usize));
        Ok(HeldMember {
            bytes: bytes.ok_or_else(|| error!(Unreadable, "lies past the end of the archive"))?,
            zipped: Some(zipped),
        })
    }

    /// Holds the next entries of the window. The directory can be read only from its start.
    fn read_directory(&mut self) {
        let Some(seen) = self.seen.take() else { return };
        let (mut buffer, len) = (vec![0; DIRECTORY_BUFFER_BYTES], self.whole.bytes.len() as u64);
        let (mut entries, mut end) = (self.archive.entries(&mut buffer), 0u64);
        let mut has_first = !self.whole.bytes.starts_with(b"PK\x03\x04");
        for index in 0.. {
            let start = end;
            let fault: Error = match entries.next_entry() {
                Ok(Some(record)) => {
                    has_first |= record.local_header_offset() == 0;
                    end = start
                        .saturating_add(record.compressed_size_hint())
                        .saturating_add(LOCAL_HEADER_BYTES);
                    if end <= len {
                        if index >= seen && self.window.contains(&start) && !record.is_dir() {
                            if self.held.len() == MOST_HELD_ENTRIES {
                                self.seen = Some(index);
                                return;
                            }
                            self.held.push_back(Ok(entry(&record, end)));
                        }
                        continue;
                    }
                    error!(
                        Unreadable,
                        "the members from number {} on take more room than the archive has",
                        index + 1
                    )
                }
                Ok(None) if has_first => return,
                Ok(None) => error!(
                    Unreadable,
                    "it starts with members that its directory does not list; are several joined?"
                ),
                Err(cause) => {
                    error!(Unreadable, "the directory is damaged from member {} on", index + 1)
                        .because(cause)
                }
            };
            if self.window.contains(&start.min(len - 1)) {
                self.held.push_back(Err(fault));
            }
            return;
        }
    }
}

fn entry(record: &ZipFileHeaderRecord, end: u64) -> ZipEntry {
    let method = match record.compression_method() {
        _ if record.flags().is_encrypted() => {
            Err(error!(Unreadable, "is encrypted; unpack the archive"))
        }
        CompressionMethod::STORE => Ok(ZipMethod::Stored),
        CompressionMethod::DEFLATE => Ok(ZipMethod::Deflated),
        CompressionMethod::BZIP2 => Ok(ZipMethod::Other(Compression::Bzip2)),
        CompressionMethod::XZ => Ok(ZipMethod::Other(Compression::Xz)),
        CompressionMethod::ZSTD | CompressionMethod::ZSTD_DEPRECATED => {
            Ok(ZipMethod::Other(Compression::Zstd))
        }
        other => Err(error!(
            Unreadable,
            "is compressed by the zip method {other}, which ddgp does not read; unpack the archive"
        )),
    };
    let zipped = method.map(|method| Zipped {
        method,
        len: record.uncompressed_size_hint(),
        checksum: record.crc32(),
    });
    let name = String::from_utf8_lossy(record.file_path().as_ref()).replace('\\', "/");
    ZipEntry {
        name,
        end,
        wayfinder: record.wayfinder(),
        zipped: (!record.mode().is_symlink()).then_some(zipped),
    }
}
