//! Which JSON is of instances, and how its records are decoded.

use std::path::Path;

use memchr::{memchr, memchr_iter, memrchr2};

use super::delimit::JsonDelimiter;
use super::read::JsonReader;
use super::scan::PADDING;
use crate::format::cutter::{Cutter, Delimiter, Run};
use crate::format::decoding::{Decoding, Detail};
use crate::format::entry::{InputFormat, Likeness, Reading};
use crate::format::head::Head;
use crate::format::origin::Origin;
use crate::format::text::{content_lines, trim};
use crate::limits::MAX_JSON_BYTES;

/// The lines after the first that may show a text to be JSON.
const LATER_LINES: usize = 4;
/// How far to look for a key of ours if the first object has none.
const LATER_BYTES: usize = 1 << 18;

pub const FORMAT: InputFormat = InputFormat {
    extensions: &["jsonl"],
    test_at_once,
    ..InputFormat::new(
        test,
        Reading::InParts(|_, _, share| Ok(Cutter::boxed(JsonDelimiter::default(), decode, share))),
    )
};

pub const OTHER_JSON: InputFormat = InputFormat::new(
    |head| if is_json(head.with_lines(1)) { Likeness::Perhaps } else { Likeness::No },
    Reading::Skipped("is JSON, but has none of an instance's keys, such as \"k\""),
);

/// The keys may come anywhere in the first object, however long that is.
fn test(head: &mut Head) -> Likeness {
    if !is_json(head.with_lines(1)) {
        return Likeness::No;
    }
    let mut is_ours = false;
    head.until(MAX_JSON_BYTES, |text| {
        is_ours = has_our_keys(text);
        is_ours || text.len() >= LATER_BYTES && has_whole_object(text)
    });
    if !is_ours && is_vouched_for(head.origin) { Likeness::Perhaps } else { is_ours.into() }
}

fn test_at_once(start: &[u8], origin: &Origin) -> bool {
    let whole_lines = &start[..memrchr2(b'\n', b'\r', start).unwrap_or(0)];
    // XPLOR's comments are in braces too.
    let mut objects = whole_lines.split(|&byte| byte == b'{').skip(1);
    let opens_key = objects.any(|rest| matches!(trim(rest).first(), Some(b'"' | b'}')));
    memchr(0, start).is_none()
        && is_json(whole_lines)
        && (opens_key && is_vouched_for(origin) || has_our_keys(whole_lines))
}

fn is_vouched_for(origin: &Origin) -> bool {
    origin.path == Path::new("-") || origin.extension() == "jsonl"
}

fn is_json(text: &[u8]) -> bool {
    let mut lines = content_lines(text);
    let Some(first) = lines.next() else { return false };
    let opens_array = |rest: &[u8]| matches!(trim(rest).first(), None | Some(b'{' | b']'));
    // A later line also tells, so that a broken first line costs only its own row.
    let opens_object =
        |line: &[u8]| line.strip_prefix(b"{").is_some_and(|rest| trim(rest).starts_with(b"\""));
    first[0] == b'{'
        || first.strip_prefix(b"[").is_some_and(opens_array)
        || lines.take(LATER_LINES).any(opens_object)
}

fn has_our_keys(text: &[u8]) -> bool {
    let mut has_nodes = false;
    let mut has_links = false;
    memchr_iter(b':', text).any(|colon| {
        let before = text[..colon].trim_ascii_end();
        let is = |key: &str| {
            let start = before.len().checked_sub(key.len());
            start.is_some_and(|start| before[start..].eq_ignore_ascii_case(key.as_bytes()))
        };
        has_nodes |= is("\"nodes\"");
        has_links |= is("\"links\"");
        ["\"k\"", "\"predecessor_sets\"", "edges\"", "\"distances\"", "\"multigraph\""]
            .into_iter()
            .any(is)
            || has_nodes && has_links
    })
}

fn has_whole_object(mut text: &[u8]) -> bool {
    let mut delimiter = JsonDelimiter::default();
    while let Some(stretch) = delimiter.next(text, false) {
        if stretch.is_instance {
            return true;
        }
        text = &text[stretch.len..];
    }
    false
}

#[derive(Default)]
struct Buffers {
    reader: JsonReader,
    /// One record, out of the map.
    record: Vec<u8>,
}

fn decode(run: &Run, decoding: &mut Decoding) {
    let with_geometry = decoding.detail > Detail::Template;
    decoding.with(|Buffers { reader, record }, decoding| {
        for span in &run.spans {
            decoding.graph.clear();
            run.text.copy_to(span.bytes.clone(), record);
            record.extend(&PADDING);
            let read =
                reader.read(record, span.line, decoding.options, with_geometry, decoding.graph);
            decoding.visit(span.place(), read);
        }
    });
}
