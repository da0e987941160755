//! Which lines are graphs, and whether a text is made of such lines.
//!
//! Some words are valid graph6, `Dog` and `Graphs` among them, so one line alone proves little.

use memchr::{memchr, memchr2, memrchr2};

use super::read::read;
use super::shape::{Form, bare, is_digit, is_padded_with_zeros, split_size, strip_header};
use crate::format::cutter::{Cutter, Delimiter, Run, Stretch};
use crate::format::decoding::Decoding;
use crate::format::entry::{InputFormat, Likeness, Reading};
use crate::format::head::{HEAD_BYTES, Head};
use crate::format::origin::Origin;
use crate::format::text::{is_comment, line_ending, trim};

pub const FORMAT: InputFormat = InputFormat {
    extensions: &["g6", "s6", "d6", "graph6", "sparse6"],
    test_at_once,
    ..InputFormat::new(
        test,
        Reading::InParts(|_, _, share| Ok(Cutter::boxed(Graph6Delimiter, decode, share))),
    )
};

/// The lines that decide.
const SAMPLE_LINES: usize = 16;
/// So many bytes of valid lines are no accident.
const CONVINCING_BYTES: usize = 16;
/// A file that nobody named needs over this many graphs for each line that is none.
const GRAPHS_PER_OTHER_LINE: usize = 3;

fn decode(run: &Run, decoding: &mut Decoding) {
    decoding.with(|copy: &mut Vec<u8>, decoding| {
        for span in &run.spans {
            decoding.graph.clear();
            let read = read(run.text.copy_to(span.bytes.clone(), copy), decoding.graph);
            decoding.visit(span.place(), read);
        }
    });
}

struct Graph6Delimiter;

impl Delimiter for Graph6Delimiter {
    #[inline]
    fn next(&mut self, text: &[u8], is_last: bool) -> Option<Stretch> {
        let (len, ending) = match memchr2(b'\n', b'\r', text) {
            Some(len) => (len, line_ending(&text[len..], is_last)?),
            None => (is_last.then_some(text.len())?, 0),
        };
        let is_instance = !is_filler(&text[..len]);
        Some(Stretch { len: len + ending, line_endings: u64::from(ending > 0), is_instance })
    }

    fn ends_with_line(&self) -> bool {
        true
    }
}

/// An empty line, a comment, or one of the notes that nauty's tools write to standard error.
#[inline]
fn is_filler(line: &[u8]) -> bool {
    match bare(line) {
        [] | [b'>', b'A' | b'Z', b' ', ..] => true,
        // A graph of 33 vertices can start as a fence of Markdown does.
        line @ [b'`', ..] => is_comment(line) && line.len() < CONVINCING_BYTES,
        line => !is_digit(line[0]) && is_comment(line),
    }
}

fn test(head: &mut Head) -> Likeness {
    let is_found = head.origin.is_found;
    let has_extension = head.has_extension(FORMAT.extensions);
    if !head.is_text() {
        return Likeness::No;
    }
    let head = head.with_lines(1);
    let is_cut = head.len() >= HEAD_BYTES;
    let mut graphs = 0;
    let mut others = 0;
    let mut graph_bytes = 0;
    let mut has_rows = false;
    for line in sample(head) {
        let goes_on = is_cut && line.as_ptr_range().end == head.as_ptr_range().end;
        let line = bare(line);
        if is_graph(line, goes_on) {
            graphs += 1;
            graph_bytes += line.len();
        } else {
            others += 1;
            has_rows |=
                line[0].is_ascii_digit() || line.iter().any(|byte| b"\" \t,".contains(byte));
        }
    }
    Likeness::from(match () {
        _ if strip_header(trim(head)).is_some() => true,
        _ if has_extension => graphs >= others || !has_rows,
        _ if is_found => graph_bytes >= CONVINCING_BYTES && graphs > GRAPHS_PER_OTHER_LINE * others,
        _ => graphs > others || graphs > 0 && graphs == others && !has_rows,
    })
}

/// Whether the first lines of a stream are graphs, and cannot be the title of something else.
fn test_at_once(start: &[u8], _: &Origin) -> bool {
    let whole_lines = &start[..memrchr2(b'\n', b'\r', start).unwrap_or(0)];
    let is_word = |line: &[u8]| {
        line.len() > 2
            && line.iter().all(u8::is_ascii_alphabetic)
            && line.iter().any(|letter| b"aeiou".contains(&letter.to_ascii_lowercase()))
    };
    let lines = Vec::from_iter(sample(whole_lines));
    memchr(0, start).is_none()
        && lines.iter().all(|line| is_graph(bare(line), false))
        && (lines.len() > 1 || lines.iter().any(|line| !is_word(trim(line))))
}

fn sample(head: &[u8]) -> impl Iterator<Item = &[u8]> {
    let lines = head.split(|&byte| byte == b'\n' || byte == b'\r');
    lines.filter(|line| !is_filler(line)).take(SAMPLE_LINES)
}

fn is_graph(line: &[u8], goes_on: bool) -> bool {
    let (form, digits) = Form::of(line);
    if !digits.iter().all(|&byte| is_digit(byte)) {
        return false;
    }
    let Some((n, rest)) = split_size(digits) else { return false };
    form.bits(n).is_none_or(|bits| match bits.div_ceil(6) {
        len if goes_on => rest.len() as u64 <= len,
        len => rest.len() as u64 == len && is_padded_with_zeros(rest, bits),
    })
}
