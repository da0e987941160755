//! The cells of the CSV that we write.

use std::io::Write;

/// Appends a text cell, quoted where needed, and never as something that a spreadsheet would run.
pub fn push_text(out: &mut Vec<u8>, text: &str) {
    let is_formula =
        text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@']);
    let needs_quotes = text.bytes().any(|byte| matches!(byte, b',' | b'"' | b'\n' | b'\r'));
    out.extend(needs_quotes.then_some(b'"'));
    out.extend(is_formula.then_some(b'\''));
    if needs_quotes {
        for byte in text.bytes() {
            out.extend((byte == b'"').then_some(b'"'));
            out.push(byte);
        }
        out.push(b'"');
    } else {
        out.extend_from_slice(text.as_bytes());
    }
}

pub fn push_integer(out: &mut Vec<u8>, value: impl itoa::Integer) {
    out.extend_from_slice(itoa::Buffer::new().format(value).as_bytes());
}

/// [`push_integer`] with a copy of fixed size, for the id that starts every row.
#[inline(always)]
pub fn push_position(out: &mut Vec<u8>, position: u64) {
    let (high, low) = (position / 100_000_000, position % 100_000_000);
    // One division of each half, quarter and eighth of a word at a time. The first digit is lowest.
    let fours = (low / 10_000) | ((low % 10_000) << 32);
    let hundreds = ((fours * 10_486) >> 20) & 0x7f_0000_007f;
    let twos = hundreds | ((fours - 100 * hundreds) << 16);
    let tens = ((twos * 103) >> 10) & 0x000f_000f_000f_000f;
    let digits = tens | ((twos - 10 * tens) << 8);
    let mut zeros = (digits.trailing_zeros() as usize / 8).min(7);
    if high > 0 {
        push_integer(out, high);
        zeros = 0;
    }
    out.extend_from_slice(&((digits | 0x3030_3030_3030_3030) >> (8 * zeros)).to_le_bytes());
    out.truncate(out.len() - zeros);
}

/// Appends the shortest decimal that reads back as `value`.
pub fn push_float(out: &mut Vec<u8>, value: f64) {
    out.extend_from_slice(ryu::Buffer::new().format(value).as_bytes());
}

/// `write!` for a buffer, which cannot fail.
pub fn push_format(out: &mut Vec<u8>, text: std::fmt::Arguments) {
    let _ = out.write_fmt(text);
}
