//! Telling a format from the first bytes.

use std::path::Path;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};
use memchr::{memchr, memmem};

use super::binary::header::MAGIC;
use super::source::Source;
use super::text::{is_comment, trim};
use crate::error::{Result, bail};

pub const HEAD_BYTES: usize = 4096;
pub const UTF16_SAMPLE: usize = 64;

/// How far to look for an intact block when a file starts with none.
const SALVAGE_BYTES: usize = 4 << 20;
/// How far to look past comments, and for a key of ours in JSON.
const LONG_HEAD_BYTES: usize = 1 << 18;

pub enum Kind {
    Binary,
    Json,
    /// Other text, which is told apart once it is read whole.
    Document,
}

/// Fails for bytes that are plainly no input.
pub fn kind(source: &mut Source, path: &Path) -> Result<Kind> {
    let start = head(source, HEAD_BYTES);
    if start.is_empty() {
        bail!(Unreadable, "is empty");
    }
    let differences = start.iter().zip(MAGIC).filter(|&(&a, b)| a != b).count();
    if differences <= usize::from(start.len() >= MAGIC.len()) {
        return Ok(Kind::Binary);
    }
    let packers = [
        (&b"BZh"[..], "bzip2"),
        (b"\xfd7zXZ", "xz"),
        (b"\x28\xb5\x2f\xfd", "zstd"),
        (b"PK\x03\x04", "zip"),
    ];
    if let Some((_, name)) = packers.iter().find(|(magic, _)| start.starts_with(magic)) {
        bail!(Unreadable, "is {name} data; unpack it, or use gzip");
    }
    if memchr(0, start).is_some() && is_json(start) != Some(true) {
        if memmem::find(head(source, SALVAGE_BYTES), &MAGIC).is_some() {
            return Ok(Kind::Binary);
        }
        bail!(Unreadable, "is neither text in UTF-8 or UTF-16 nor ddgp's binary format");
    }
    if is_json(start).or_else(|| is_json(head(source, LONG_HEAD_BYTES))) != Some(true) {
        return Ok(Kind::Document);
    }
    let vouched_for = path == Path::new("-") || extension(path) == "jsonl";
    if !vouched_for
        && !has_our_keys(head(source, HEAD_BYTES))
        && !has_our_keys(head(source, LONG_HEAD_BYTES))
    {
        bail!(Unreadable, "is JSON, but has none of an instance's keys, such as \"k\"");
    }
    Ok(Kind::Json)
}

fn head(source: &mut Source, len: usize) -> &[u8] {
    let ahead = source.peek(len);
    &ahead[..len.min(ahead.len())]
}

/// `None` while there are only comments.
fn is_json(head: &[u8]) -> Option<bool> {
    let lines = head.split(|&byte| byte == b'\n' || byte == b'\r').map(trim);
    let mut lines = lines.filter(|line| !line.is_empty() && !is_comment(line));
    let first = lines.next()?;
    let opens_array = |rest: &[u8]| matches!(trim(rest).first(), None | Some(b'{' | b']'));
    // A later line also tells, so that a broken first line costs only its own row.
    let opens_object =
        |line: &[u8]| line.strip_prefix(b"{").is_some_and(|rest| trim(rest).starts_with(b"\""));
    Some(
        first[0] == b'{'
            || first.strip_prefix(b"[").is_some_and(opens_array)
            || lines.take(4).any(opens_object),
    )
}

fn has_our_keys(head: &[u8]) -> bool {
    let head = head.to_ascii_lowercase();
    ["\"k\"", "\"predecessor_sets\"", "edges\"", "\"distances\""]
        .iter()
        .any(|key| memmem::find(&head, key.as_bytes()).is_some())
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

/// The extension in lower case, looking past `.gz`.
pub fn extension(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
    let name = name.strip_suffix(".gz").unwrap_or(&name);
    name.rsplit_once('.').map_or("", |(_, extension)| extension).to_owned()
}

/// Whether the name promises an input, so that a folder must not skip the file in silence.
pub fn is_named_as_input(path: &Path) -> bool {
    ["ddgp", "jsonl", "nmr", "mdf", "pdb", "ent", "cif", "mmcif"]
        .contains(&extension(path).as_str())
}
