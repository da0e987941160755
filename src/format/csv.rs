//! The cells of the CSV that we write, and the numbers of any text.

use std::io::Write;

/// Appends a text cell, quoted where needed, and never as something that a spreadsheet would run.
pub fn push_text(out: &mut Vec<u8>, text: &str) {
    if !text.is_empty() {
        push_parts(out, [text].into_iter());
    }
}

/// [`push_text`], for a text in pieces. The first is not blank.
pub fn push_parts<'a>(out: &mut Vec<u8>, parts: impl Iterator<Item = &'a str> + Clone) {
    let first = parts.clone().next().unwrap_or_default();
    let is_formula =
        first.starts_with(['\t', '\r']) || first.trim_start().starts_with(['=', '+', '-', '@']);
    let is_special = |byte| (byte == b',') | (byte == b'"') | (byte == b'\n') | (byte == b'\r');
    let needs_quotes =
        parts.clone().any(|part| part.bytes().fold(false, |found, byte| found | is_special(byte)));
    out.extend(needs_quotes.then_some(b'"'));
    out.extend(is_formula.then_some(b'\''));
    for part in parts {
        match needs_quotes && part.contains('"') {
            true => out.extend_from_slice(part.replace('"', "\"\"").as_bytes()),
            false => out.extend_from_slice(part.as_bytes()),
        }
    }
    out.extend(needs_quotes.then_some(b'"'));
}

pub fn push_integer(out: &mut Vec<u8>, value: impl itoa::Integer) {
    out.extend_from_slice(itoa::Buffer::new().format(value).as_bytes());
}

/// Appends the shortest decimal that reads back as `value`.
pub fn push_float(out: &mut Vec<u8>, value: f64) {
    out.extend_from_slice(ryu::Buffer::new().format(value).as_bytes());
}

/// `write!` for a buffer, which cannot fail.
pub fn push_format(out: &mut Vec<u8>, text: std::fmt::Arguments) {
    let _ = out.write_fmt(text);
}
