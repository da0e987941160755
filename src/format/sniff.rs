//! Telling a format from the first bytes.

use std::io::Read;
use std::ops::Range;
use std::path::Path;

use memchr::{memchr, memmem};

use super::binary::header::MAGIC;
use super::graph6::lines::{is_graph6, is_graph6_at_once};
use super::list::restraints;
use super::origin::Origin;
use super::source::Source;
use super::structure;
use super::text::{is_comment, trim};
use crate::error::{Result, bail};

const HEAD_BYTES: usize = 4096;
pub const TAR_BLOCK: usize = 512;

/// How far to look for an intact block when a file starts with none.
const SALVAGE_BYTES: usize = 4 << 20;
/// How far to look past comments, and for a key of ours in JSON.
const LONG_HEAD_BYTES: usize = 1 << 18;
/// The lines after the first that may show a text to be JSON.
const LATER_JSON_LINES: usize = 4;
const TAR_CHECKSUM: Range<usize> = 148..156;

pub enum Kind {
    Binary,
    Json,
    /// Or sparse6.
    Graph6,
    /// Other text, which is told apart once it is read whole.
    Document,
    BinaryCif,
    Tar,
    Zip,
    /// Data that a user would expect to be counted, in a form that we do not read.
    Unread(&'static str),
}

/// Fails for bytes that are plainly no input.
pub fn kind(source: &mut Source<impl Read>, origin: &Origin) -> Result<Kind> {
    let extension = origin.extension();
    let is_vouched_for = origin.path == Path::new("-") || extension == "jsonl";
    let mut seen = 0;
    while seen < HEAD_BYTES && source.would_wait(HEAD_BYTES) {
        let start = source.peek(seen + 1);
        if let Some(kind) = kind_at_once(start, is_vouched_for) {
            return Ok(kind);
        }
        seen = start.len();
    }
    let start = &head(source, HEAD_BYTES)[..];
    if start.is_empty() {
        bail!(Unreadable, "is empty");
    }
    if let Some(kind) = binary_kind(start, &extension) {
        return Ok(kind);
    }
    if let Some(form) = structure::unread_form(start, &extension) {
        return Ok(Kind::Unread(form));
    }
    if memchr(0, start).is_some() && is_json(start) != Some(true) {
        if memmem::find(&head(source, SALVAGE_BYTES), &MAGIC).is_some() {
            return Ok(Kind::Binary);
        }
        bail!(Unreadable, "is neither text in UTF-8 or UTF-16 nor ddgp's binary format");
    }
    if let Some(format) = restraint_format(start, source, &extension) {
        return Ok(Kind::Unread(format));
    }
    // Before JSON, since a graph can start with a bracket.
    if is_graph6(start, start.len() == HEAD_BYTES, origin) {
        return Ok(Kind::Graph6);
    }
    if is_json(start).or_else(|| is_json(&head(source, LONG_HEAD_BYTES))) != Some(true) {
        return Ok(Kind::Document);
    }
    if !is_vouched_for && !has_our_keys(start) && !has_our_keys(&head(source, LONG_HEAD_BYTES)) {
        bail!(Unreadable, "is JSON, but has none of an instance's keys, such as \"k\"");
    }
    Ok(Kind::Json)
}

/// The kind, if it is one that we read and is not text.
fn binary_kind(start: &[u8], extension: &str) -> Option<Kind> {
    // One changed byte still leaves our magic.
    let differences = start.iter().zip(MAGIC).filter(|&(&a, b)| a != b).count();
    if differences <= usize::from(start.len() >= MAGIC.len()) {
        return Some(Kind::Binary);
    }
    // The name speaks for a zip with a program before it.
    if matches!(start, [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] | [b'P', b'K', 7, 8, ..])
        || start.contains(&0) && extension == "zip"
    {
        return Some(Kind::Zip);
    }
    // The name speaks for a tar whose first header is damaged.
    let is_tar =
        |first: &[u8; TAR_BLOCK]| is_tar_header(first) || first.contains(&0) && extension == "tar";
    if start.first_chunk().is_some_and(is_tar) {
        return Some(Kind::Tar);
    }
    structure::is_binary_cif(start).then_some(Kind::BinaryCif)
}

/// The kind, if no more bytes could change it, so that a slow pipe's first row need not wait.
fn kind_at_once(start: &[u8], is_vouched_for: bool) -> Option<Kind> {
    let whole_lines = &start[..memchr::memrchr2(b'\n', b'\r', start).unwrap_or(0)];
    // XPLOR's comments are in braces too.
    let mut objects = whole_lines.split(|&byte| byte == b'{').skip(1);
    let opens_key = objects.any(|rest| matches!(trim(rest).first(), Some(b'"' | b'}')));
    let is_ours = || is_vouched_for && opens_key || has_our_keys(whole_lines);
    let json = || (is_json(whole_lines) == Some(true) && is_ours()).then_some(Kind::Json);
    let graph6 = || is_graph6_at_once(whole_lines).then_some(Kind::Graph6);
    let text = || memchr(0, start).is_none().then(|| graph6().or_else(json))?;
    start.starts_with(&MAGIC).then_some(Kind::Binary).or_else(text)
}

/// Whether the block holds, in octal, the sum of its bytes with that field taken as blank. ustar's
/// `chksum` takes the bytes as unsigned, and some older programs took them as signed.
pub fn is_tar_header(block: &[u8; TAR_BLOCK]) -> bool {
    let field = &block[TAR_CHECKSUM];
    let digits = field
        .iter()
        .skip_while(|&&byte| byte == b' ')
        .take_while(|byte| matches!(byte, b'0'..=b'7'));
    let stated =
        digits.fold(None, |value, digit| Some(8 * value.unwrap_or(0) + i32::from(digit - b'0')));
    let checksum = |value: fn(u8) -> i32| {
        let sum = |bytes: &[u8]| bytes.iter().map(|&byte| value(byte)).sum::<i32>();
        Some(sum(block) - sum(field) + sum(&[b' '; 8]))
    };
    block.contains(&0)
        && (stated == checksum(i32::from) || stated == checksum(|byte| byte.cast_signed().into()))
}

fn restraint_format(
    start: &[u8],
    source: &mut Source<impl Read>,
    extension: &str,
) -> Option<&'static str> {
    let may_start_later = restraints::EXTENSIONS.contains(&extension) || is_json(start).is_none();
    let far = || restraints::format(&head(source, LONG_HEAD_BYTES), extension);
    restraints::format(start, extension).or_else(|| may_start_later.then(far)?)
}

/// A copy, since the bytes may be mapped.
fn head(source: &mut Source<impl Read>, len: usize) -> Vec<u8> {
    let ahead = source.peek(len);
    ahead[..len.min(ahead.len())].to_vec()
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
            || lines.take(LATER_JSON_LINES).any(opens_object),
    )
}

fn has_our_keys(head: &[u8]) -> bool {
    let head = head.to_ascii_lowercase();
    let has = |key: &&str| memmem::find(&head, key.as_bytes()).is_some();
    ["\"k\"", "\"predecessor_sets\"", "edges\"", "\"distances\"", "\"multigraph\""].iter().any(has)
        || ["\"nodes\"", "\"links\""].iter().all(has)
}
