//! The members of a zip archive, in the order of its directory. Sections are those of PKWARE's
//! APPNOTE.TXT.

use std::io::{Cursor, Read};
use std::ops::Range;

use bytes::Bytes;
use memchr::memmem;
use rawzip::extra_fields::ExtraFieldId;
use rawzip::{
    CompressionMethod, RECOMMENDED_BUFFER_SIZE, ZipArchive, ZipEntries, ZipFileHeaderRecord,
    ZipLocator,
};
use self_cell::{MutBorrow, self_cell};

use super::member::{Body, HeldMember, Member, ZipMethod, Zipped};
use crate::error::{Result, bail, error};
use crate::format::codec::Compression;
use crate::format::map::Whole;

/// 4.3.7: how a member's own header starts, and the least that it takes.
const LOCAL_HEADER: &[u8] = b"PK\x03\x04";
const LOCAL_HEADER_BYTES: u64 = 30;
/// Room for an entry whose name, extra field and comment are all as long as they can be, and so for
/// the records that end an archive.
const DIRECTORY_BUFFER_BYTES: usize = 4 * RECOMMENDED_BUFFER_SIZE;
/// Appendix D: the upper half of IBM's code page 437, in which a name is unless it is in UTF-8.
const CODE_PAGE_437: &str = "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»\
    ░▒▓│┤╡╢╖╕╣║╗╝╜╛┐└┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u{a0}";

type Located = ZipArchive<Cursor<Bytes>>;
type Entries<'a> = ZipEntries<'a, 'a, Cursor<Bytes>>;

self_cell!(
    /// An archive and a buffer, with the place that reading has reached in the directory.
    struct Directory {
        owner: (Located, MutBorrow<Vec<u8>>),
        #[not_covariant]
        dependent: Entries,
    }
);

pub struct ZipMembers {
    directory: Directory,
    /// The bytes from which the directory's offsets count.
    whole: Whole,
    /// All the bytes, from as far as reading has come.
    rest: Whole,
    /// Members are taken to lie end to end, in the order of the directory.
    window: Range<u64>,
    offset: u64,
    entries_seen: u64,
    /// Whether the file starts with a member that no entry so far has listed.
    has_unlisted_start: bool,
    is_stopped: bool,
}

impl ZipMembers {
    pub fn new(file: Whole, window: Range<u64>) -> Result<Self> {
        let prefix = zip64_prefix(&file.bytes).unwrap_or(0);
        let whole = if prefix > 0 { file.part(prefix..file.bytes.len()) } else { file.clone() };
        let mut buffer = vec![0; DIRECTORY_BUFFER_BYTES];
        let archive = ZipLocator::new()
            .locate_in_reader(
                Cursor::new(whole.bytes.clone()),
                &mut buffer,
                whole.bytes.len() as u64,
            )
            .map_err(|(_, cause)| {
                error!(Unreadable, "the zip archive has no directory; is it truncated?")
                    .with_source(cause)
            })?;
        let directory = Directory::new((archive, MutBorrow::new(buffer)), |(archive, buffer)| {
            archive.entries(buffer.borrow_mut())
        });
        Ok(Self {
            directory,
            whole,
            has_unlisted_start: file.bytes.starts_with(LOCAL_HEADER),
            rest: file,
            window,
            offset: 0,
            entries_seen: 0,
            is_stopped: false,
        })
    }

    pub fn offset(&self) -> u64 {
        self.offset
    }

    pub fn next<R: Read>(&mut self) -> Option<Result<Member<R>>> {
        while !self.is_stopped && self.offset < self.window.end {
            // A fault belongs to the shard in which the next member would start.
            let owner = self.offset.min(self.file_len() - 1);
            match self.follow() {
                Ok(None) => {}
                Ok(Some(member)) => return Some(Ok(member)),
                Err(fault) => {
                    self.is_stopped = true;
                    return self.window.contains(&owner).then_some(Err(fault));
                }
            }
        }
        None
    }

    fn file_len(&self) -> u64 {
        self.offset + self.rest.bytes.len() as u64
    }

    /// Passes the directory's next entry, and returns it if it is a member within the window.
    fn follow<R: Read>(&mut self) -> Result<Option<Member<R>>> {
        let has_prefix = self.file_len() > self.whole.bytes.len() as u64;
        self.entries_seen += 1;
        let number = self.entries_seen;
        self.directory.with_dependent_mut(|(archive, _), entries| {
            let entry = entries.next_entry().map_err(|cause| {
                error!(Unreadable, "the directory is damaged from member {number} on").because(cause)
            })?;
            let Some(entry) = entry else {
                self.is_stopped = true;
                if self.has_unlisted_start {
                    bail!(
                        Unreadable,
                        "it starts with members that its directory does not list; are several joined?"
                    );
                }
                return Ok(None);
            };
            self.has_unlisted_start &= has_prefix || entry.local_header_offset() > 0;
            let len = entry.compressed_size_hint().saturating_add(LOCAL_HEADER_BYTES);
            if len >= self.rest.bytes.len() as u64 {
                bail!(
                    Unreadable,
                    "the members from number {number} on take more room than the archive has"
                );
            }
            let is_wanted = self.window.contains(&self.offset) && !entry.is_dir();
            self.rest.advance(len as usize);
            self.offset += len;
            Ok(is_wanted.then(|| member(&entry, archive, &self.whole)))
        })
    }
}

/// The bytes before a zip64 archive that its offsets leave out, such as a program that unpacks it.
/// Its end record (4.3.14) then lies that much later than the locator (4.3.15) says.
fn zip64_prefix(bytes: &[u8]) -> Option<usize> {
    let tail_start = bytes.len().saturating_sub(DIRECTORY_BUFFER_BYTES);
    let tail = &bytes[tail_start..];
    let (before, locator) = tail[..memmem::rfind(tail, b"PK\x05\x06")?].split_last_chunk::<20>()?;
    let stated = u64::from_le_bytes(*locator.strip_prefix(b"PK\x06\x07")?[4..].first_chunk()?);
    (tail_start + memmem::rfind(before, b"PK\x06\x06")?).checked_sub(stated.try_into().ok()?)
}

fn member<R: Read>(entry: &ZipFileHeaderRecord, archive: &Located, whole: &Whole) -> Member<R> {
    let name = name(entry).replace('\\', "/");
    let body = if entry.mode().is_symlink() {
        Body::unfollowed_link(&name, error!(Unreadable, "is only a link; unpack the archive"))
    } else {
        locate(entry, archive, whole).map_or_else(Body::Damaged, Body::Held)
    };
    Member { name, body }
}

/// Many programs write UTF-8 without the flag that says so. Any other name is read in code page 437,
/// which keeps distinct names distinct even where it is the wrong one.
fn name(entry: &ZipFileHeaderRecord) -> String {
    let path = entry.file_path();
    let stored: &[u8] = path.as_ref();
    // 4.6.9: the name in UTF-8, after a version and the checksum of the name that it stands for.
    let unicode = entry.extra_fields().find_map(|(id, field)| {
        let field =
            field.strip_prefix(&[1]).filter(|_| id == ExtraFieldId::INFO_ZIP_UNICODE_PATH)?;
        str::from_utf8(field.strip_prefix(&crc32fast::hash(stored).to_le_bytes())?).ok()
    });
    let letter = |&byte: &u8| {
        let upper = byte.checked_sub(0x80).and_then(|at| CODE_PAGE_437.chars().nth(at.into()));
        upper.unwrap_or(byte.into())
    };
    let unicode = unicode.filter(|name| !name.is_empty()).or(str::from_utf8(stored).ok());
    unicode.map_or_else(|| stored.iter().map(letter).collect(), str::to_owned)
}

fn locate(entry: &ZipFileHeaderRecord, archive: &Located, whole: &Whole) -> Result<HeldMember> {
    // 4.4.4 and 4.4.5.
    let method = match entry.compression_method() {
        _ if entry.flags().is_encrypted() => bail!(Unreadable, "is encrypted; unpack the archive"),
        CompressionMethod::STORE => ZipMethod::Stored,
        CompressionMethod::DEFLATE => ZipMethod::Deflated,
        CompressionMethod::DEFLATE64 => ZipMethod::Deflated64,
        CompressionMethod::BZIP2 => ZipMethod::Other(Compression::Bzip2),
        CompressionMethod::XZ => ZipMethod::Other(Compression::Xz),
        CompressionMethod::ZSTD | CompressionMethod::ZSTD_DEPRECATED => {
            ZipMethod::Other(Compression::Zstd)
        }
        other => bail!(
            Unreadable,
            "is compressed by the zip method {other}, which ddgp does not read; unpack the archive"
        ),
    };
    let (start, end) = archive
        .get_entry(entry.wayfinder())
        .map_err(|cause| error!(Unreadable, "is damaged").because(cause))?
        .compressed_data_range();
    if start > end || end > whole.bytes.len() as u64 {
        bail!(Unreadable, "lies past the end of the archive");
    }
    let zipped = Zipped { method, len: entry.uncompressed_size_hint(), checksum: entry.crc32() };
    Ok(HeldMember { bytes: whole.part(start as usize..end as usize), zipped: Some(zipped) })
}
