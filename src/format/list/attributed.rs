//! NetworkX's edge list, where a Python dictionary follows the ends: `0 1 {'weight': 1.5}`.

use std::collections::BTreeSet;

use memchr::memchr;

use super::build::{self, Declared};
use super::cells::Separator;
use super::layout::Layout;
use super::pieces::Pieces;
use super::rows::{Rows, in_row, number};
use super::table::MOST_TITLE_ROWS;
use super::vertex::Vertex;
use super::{preamble, stray};
use crate::error::{Error, Result, bail, error};
use crate::format::decoding::{Decoding, Finding};
use crate::format::entry::{InputFormat, Reading, WholeReading};
use crate::format::lengths::Lengths;
use crate::format::map::Document;
use crate::format::text::{Line, Lines, check_no_zeros, is_blank, is_comment, name, quoted, trim};

pub const FORMAT: InputFormat = InputFormat::new(
    |head| is_attributed(head.text()).into(),
    Reading::Whole(WholeReading { is_text: true, decode, why_skipped: Some(why_skipped) }),
);

/// The ends of a row, and its keys with their values.
type AttributedRow<'a> = ([&'a [u8]; 2], Vec<[&'a [u8]; 2]>);

/// The first rows, of which most must be sound.
const SAMPLE_ROWS: usize = 8;

fn is_row(line: &Line) -> bool {
    let text = trim(line.text);
    !text.is_empty() && !is_comment(text)
}

fn ends(line: Line<'_>) -> Option<[Vertex<'_>; 2]> {
    let [a, b] = trim(line.text).ends_with(b"}").then(|| parse(line.text).ok())??.0;
    Some([Vertex::parse(a)?, Vertex::parse(b)?])
}

/// The lines before the first with a brace, and the text from that on.
fn split_titles(text: &[u8]) -> Option<(Vec<Line<'_>>, Lines<'_>)> {
    memchr(b'{', text)?;
    let mut lines = Lines::new(text);
    let mut titles = Vec::new();
    while titles.len() <= MOST_TITLE_ROWS {
        let onwards = lines.clone();
        let line = lines.next()?.ok()?;
        if is_row(&line) && line.text.contains(&b'{') {
            return Some((titles, onwards));
        }
        titles.extend(Some(line).filter(is_row));
    }
    None
}

fn is_attributed(text: &[u8]) -> bool {
    let Some((_, lines)) = split_titles(text) else { return false };
    let sample = Vec::from_iter(lines.flatten().filter(is_row).take(SAMPLE_ROWS));
    2 * sample.iter().filter(|&&line| ends(line).is_some()).count() >= sample.len()
}

/// Rows of two words and some braces may as well be a program or a style sheet.
fn why_skipped(document: &Document) -> Option<Error> {
    let is_named = |ends: [Vertex; 2]| ends.map(Vertex::name) != [None; 2];
    let text = Pieces::new(document);
    (text.clone().find_map(|line| ends(line).map(is_named))? && !stray::has_graph(text, ends))
        .then(|| error!(Unreadable, "has rows of two names, but too few for a rigid graph"))
}

fn decode(text: Document, decoding: &mut Decoding) -> Result<Finding> {
    if let Some(reason) = decoding.origin.may_be_skipped().then(|| why_skipped(&text)).flatten() {
        return Ok(Finding::Skipped(reason));
    }
    build::decode(decoding, None, |rows| {
        read(&text.into_bytes(), rows).map(|()| Declared::default())
    })
}

fn read(text: &[u8], rows: &mut Rows) -> Result<()> {
    check_no_zeros(text, 0)?;
    let (titles, lines) = split_titles(text).unwrap_or((Vec::new(), Lines::new(text)));
    let for_each_row = |visit: &mut dyn FnMut(AttributedRow, usize) -> Result<()>| {
        lines.clone().filter(|line| line.as_ref().map_or(true, is_row)).try_for_each(|line| {
            let line = line?;
            parse(line.text)
                .and_then(|row| visit(row, line.number).map_err(|fault| in_row(fault, line)))
                .map_err(|error| error.at_line(line.number))
        })
    };
    let mut names = BTreeSet::new();
    for_each_row(&mut |(_, items), _| {
        names.extend(items.iter().map(|[key, _]| name(key)));
        Ok(())
    })?;
    let names = Vec::from_iter(names);
    let lengths = if rows.ignores_lengths { Lengths::Absent } else { Lengths::choose(&names)? };
    rows.allows_names = true;
    for_each_row(&mut |([a, b], items), line| {
        let ends = [rows.label(a, line)?, rows.label(b, line)?];
        let bounds = lengths.bounds(|at| {
            let item = items.iter().find(|[key, _]| name(key) == names[at]);
            item.filter(|[_, value]| *value != b"None")
                .map(|[_, value]| number(unwrapped(value)))
                .transpose()
        })?;
        rows.push_edge(ends, bounds, line);
        Ok(())
    })?;
    let layout = Layout::plain(Separator::Blanks, 3, [0, 1], Lengths::Exact(2));
    preamble::read(&titles, None, &layout, rows)
}

fn parse(line: &[u8]) -> Result<AttributedRow<'_>> {
    let line = trim(line);
    let (ends, dictionary) = line.split_at(memchr(b'{', line).unwrap_or(0));
    let is_gap = |byte| is_blank(byte) || matches!(byte, b',' | b';');
    // NetworkX writes a tuple as it prints, with its comma and blank.
    let ends = split_outside(ends, b"", is_gap).filter(|end| !end.is_empty());
    let (&[a, b], [b'{', items @ .., b'}']) = (&Vec::from_iter(ends)[..], dictionary) else {
        bail!(Invalid, "{} is not two labels and a dictionary", quoted(line));
    };
    let split = |text, mark| split_outside(text, b"'\"", move |byte| byte == mark);
    let items =
        split(items, b',').filter(|item| !item.is_empty()).map(|item| {
            match Vec::from_iter(split(item, b':'))[..] {
                [[b'\'' | b'"', key @ .., b'\'' | b'"'] | key, value] => Ok([key, value]),
                _ => bail!(Invalid, "{} is not a key and its value", quoted(item)),
            }
        });
    Ok(([a, b], items.collect::<Result<_>>()?))
}

/// The trimmed parts between the separators that are in no bracket, nor between `quotes`.
fn split_outside<'a>(
    text: &'a [u8],
    quotes: &'static [u8],
    is_separator: impl Fn(u8) -> bool,
) -> impl Iterator<Item = &'a [u8]> {
    let mut depth = 0isize;
    let mut quote = None;
    let mut is_escaped = false;
    let parts = text.split(move |&byte| {
        match (quote, byte) {
            _ if std::mem::take(&mut is_escaped) => {}
            (Some(_), b'\\') => is_escaped = true,
            (Some(open), _) => quote = quote.filter(|_| byte != open),
            (None, _) if quotes.contains(&byte) => quote = Some(byte),
            (None, b'(' | b'[' | b'{') => depth += 1,
            (None, b')' | b']' | b'}') => depth -= 1,
            (None, _) => return depth == 0 && is_separator(byte),
        }
        false
    });
    parts.map(trim)
}

/// The number in `np.float64(1.5)`.
fn unwrapped(value: &[u8]) -> &[u8] {
    match (memchr(b'(', value), value) {
        (Some(open), [b'n', b'p', b'.', .., b')']) => &value[open + 1..value.len() - 1],
        _ => value,
    }
}
