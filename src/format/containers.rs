//! How tar and zip archives are told, with or without the feature that reads them.

use std::ops::Range;

use super::entry::{ArchiveKind, InputFormat, Likeness, Reading};
use super::head::Head;

pub const TAR_BLOCK: usize = 512;
const TAR_CHECKSUM: Range<usize> = 148..156;

pub const TAR: InputFormat = InputFormat {
    extensions: &["tar", "tgz", "tbz2", "txz", "tzst"],
    ..InputFormat::new(test_tar, Reading::Archive(ArchiveKind::Tar))
};

pub const ZIP: InputFormat = InputFormat {
    extensions: &["zip"],
    ..InputFormat::new(test_zip, Reading::Archive(ArchiveKind::Zip))
};

/// The name speaks for one whose first header is damaged.
fn test_tar(head: &mut Head) -> Likeness {
    let is_tar = |first: &[u8; TAR_BLOCK]| {
        is_tar_header(first) || first.contains(&0) && head.has_extension(&["tar"])
    };
    head.start().first_chunk().is_some_and(is_tar).into()
}

/// The name speaks for one with a program or a script before it.
fn test_zip(head: &mut Head) -> Likeness {
    let start = head.start();
    let has_prefix = (!head.is_text() || start.starts_with(b"#!")) && head.has_extension(&["zip"]);
    let has_record =
        matches!(start, [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] | [b'P', b'K', 7, 8, ..]);
    (has_record || has_prefix).into()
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
