//! Formats of graphs. Most have rows that would pass for a list's, without the vertices that they declare.

use crate::format::head::{FURTHEST_BYTES, Head, RefusedForm};
use crate::format::text::{contains, content_lines, parse_label, strip_keyword, words};

pub const FORMS: [RefusedForm; 5] = [
    ("a Pajek network", |head| is_pajek(head.text())),
    ("a GraphML graph", |head| is_markup_with(head.text(), "<graphml")),
    ("a GEXF graph", |head| is_markup_with(head.text(), "<gexf")),
    ("a GML graph", |head| is_gml(head.text())),
    ("a DIMACS graph", is_dimacs),
];

/// The lines that may come before a format shows itself.
const OPENING_LINES: usize = 4;

fn is_markup_with(text: &[u8], tag: &str) -> bool {
    text.trim_ascii_start().starts_with(b"<") && contains(text, tag)
}

fn is_pajek(text: &[u8]) -> bool {
    content_lines(text).take(OPENING_LINES).any(|line| {
        let count = strip_keyword(line, "*vertices").and_then(|rest| words(rest).next());
        count.and_then(parse_label).is_some()
    })
}

/// `graph [`, on one line or two, perhaps after the file's creator and version.
fn is_gml(text: &[u8]) -> bool {
    let is_note =
        |line: &&[u8]| ["Creator", "Version"].iter().any(|it| strip_keyword(line, it).is_some());
    let mut words = content_lines(text).skip_while(is_note).flat_map(words);
    matches!(
        [words.next(), words.next()],
        [Some(b"graph"), Some(b"[")] | [Some([b'g', b'r', b'a', b'p', b'h', b'[', ..]), _]
    )
}

/// Its comments start with `c`, and then a line such as `p edge 5 7` states the problem.
fn is_dimacs(head: &mut Head) -> bool {
    fn statement(text: &[u8]) -> Option<&[u8]> {
        content_lines(text).find(|line| words(line).next() != Some(b"c"))
    }
    let is_whole = |text: &[u8]| {
        statement(text).is_some_and(|line| line.as_ptr_range().end < text.as_ptr_range().end)
    };
    let Some(line) = statement(head.until(FURTHEST_BYTES, is_whole)) else { return false };
    match Vec::from_iter(words(line).take(5))[..] {
        // A formula in `cnf` is no graph.
        [
            b"p",
            b"edge" | b"edges" | b"col" | b"sp" | b"max" | b"min" | b"asn" | b"mat" | b"tw" | b"td",
            n,
            m,
        ] => parse_label(n).is_some() && parse_label(m).is_some(),
        _ => false,
    }
}
