//! NMR restraints. They name atoms, not vertices, and leave out the covalent distances, so none of
//! them is a graph by itself.

use memchr::memchr;

use crate::format::head::{Head, RefusedForm};
use crate::format::text::{
    contains, content_lines, parse_label, parse_number, strip_keyword, words,
};

pub const FORMS: [RefusedForm; 5] = [
    ("a CYANA restraint file", |head| {
        let has_own_name = head.has_extension(&["upl", "lol"]);
        let may_start_later = head.has_extension(&["mr"]);
        let mut lines = content_lines(text(head));
        lines.next().is_some_and(|first| is_cyana(first, has_own_name))
            || may_start_later && lines.any(|line| is_cyana(line, false))
    }),
    ("a NEF restraint file", |head| some_line(text(head), b'_', is_nef_line)),
    ("an NMR-STAR file", |head| some_line(text(head), b'_', is_star_tag)),
    ("an XPLOR or CNS restraint file", |head| {
        let text = text(head);
        some_line(text, b'(', |line| {
            let onwards = &text[line.as_ptr().addr() - text.as_ptr().addr()..];
            strip_keyword(line, "assi").is_some() && has_selection(onwards)
        })
    }),
    ("an Amber restraint file", |head| {
        some_line(text(head), b'&', |line| strip_keyword(line, "&rst").is_some())
    }),
];

/// The extensions of files whose restraints may start far down, below notes of any length.
const EXTENSIONS: [&str; 8] = ["nef", "str", "star", "tbl", "mr", "upl", "lol", "rst"];
const FAR_BYTES: usize = 1 << 18;
/// How far past `assign` its first selection may end.
const SELECTION_BYTES: usize = 200;

fn text<'a>(head: &'a mut Head) -> &'a [u8] {
    if head.is_text() && head.has_extension(&EXTENSIONS) {
        head.first(FAR_BYTES)
    } else {
        head.text()
    }
}

/// A text without the byte `mark` is spared the test.
fn some_line(text: &[u8], mark: u8, test: impl Fn(&[u8]) -> bool) -> bool {
    memchr(mark, text).is_some() && content_lines(text).any(test)
}

/// Whether a text in the syntax of CIF may be NEF or NMR-STAR.
pub fn has_star_marks(text: &[u8]) -> bool {
    let is_frame = |line| strip_keyword(line, "save_").is_some();
    content_lines(text).any(|line| is_frame(line) || is_nef_line(line) || is_star_tag(line))
}

fn is_nef_line(line: &[u8]) -> bool {
    ["_nef_", "save_nef_"].iter().any(|mark| strip_keyword(line, mark).is_some())
}

/// A saveframe's category, or a restraint's. mmCIF has neither, and spells its tags in lower case.
fn is_star_tag(line: &[u8]) -> bool {
    let Some(tag @ [b'_', ..]) = words(line).next() else { return false };
    tag.ends_with(b".Sf_category")
        || [&b"_Saveframe_category"[..], b"_Gen_dist_constraint", b"_Dist_constraint"]
            .iter()
            .any(|start| tag.starts_with(start))
}

/// Whether `assign (resid 1 and name HA)` or the like starts `text`.
fn has_selection(text: &[u8]) -> bool {
    let text = text[..text.len().min(SELECTION_BYTES)].to_ascii_lowercase();
    let after_keyword = text.iter().position(|byte| !byte.is_ascii_alphabetic()).unwrap_or(0);
    matches!(text[after_keyword..].trim_ascii_start(), [b'(' | b'{' | b'!', ..])
        && ["resi", "segi", "name", "atom"].iter().any(|word| contains(&text, word))
}

/// `1 ALA HA 2 GLY H 3.5`. The older layout puts the first residue on a line of its own, which
/// says enough if the file `has_own_name`.
fn is_cyana(line: &[u8], has_own_name: bool) -> bool {
    let is_residue =
        |number, name: &[u8]| parse_label(number).is_some() && name[0].is_ascii_alphabetic();
    match Vec::from_iter(words(line).take(7))[..] {
        [a, residue_a, atom, b, residue_b, _, limit] => {
            is_residue(a, residue_a)
                && is_residue(b, residue_b)
                && parse_number(atom).is_none()
                && parse_number(limit).is_some()
        }
        [number, name, ..] => has_own_name && is_residue(number, name),
        _ => false,
    }
}
