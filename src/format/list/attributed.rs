//! NetworkX's edge list, where a Python dictionary follows the ends: `0 1 {'weight': 1.5}`.

use std::collections::BTreeSet;

use memchr::memchr;

use super::rows::{Rows, label, number};
use crate::error::{Result, bail};
use crate::format::lengths::Lengths;
use crate::format::text::{Line, Lines, is_blank, is_comment, name, quoted, trim};

/// The ends of a row, and its keys with their values.
type AttributedRow<'a> = ([i64; 2], Vec<[&'a [u8]; 2]>);

fn is_row(line: &Line) -> bool {
    let text = trim(line.text);
    !text.is_empty() && !is_comment(text)
}

pub fn is_attributed(text: &[u8]) -> bool {
    let first = Lines::new(text).flatten().find(is_row);
    first.is_some_and(|line| trim(line.text).ends_with(b"}") && parse(line.text).is_ok())
}

pub fn read(text: &[u8], rows: &mut Rows) -> Result<()> {
    let for_each_row = |visit: &mut dyn FnMut(AttributedRow, usize) -> Result<()>| {
        Lines::new(text).filter(|line| line.as_ref().map_or(true, is_row)).try_for_each(|line| {
            let line = line?;
            parse(line.text)
                .and_then(|row| visit(row, line.number))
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
    for_each_row(&mut |(ends, items), line| {
        let bounds = lengths.bounds(|at| {
            let item = items.iter().find(|[key, _]| name(key) == names[at]);
            item.filter(|[_, value]| *value != b"None")
                .map(|[_, value]| number(unwrapped(value)))
                .transpose()
        })?;
        rows.push_edge(ends, bounds, line);
        Ok(())
    })
}

fn parse(line: &[u8]) -> Result<AttributedRow<'_>> {
    let line = trim(line);
    let (ends, dictionary) = line.split_at(memchr(b'{', line).unwrap_or(0));
    let ends = ends.split(|&byte| is_blank(byte) || byte == b',').filter(|end| !end.is_empty());
    let (&[a, b], [b'{', items @ .., b'}']) = (&Vec::from_iter(ends)[..], dictionary) else {
        bail!(Invalid, "{} is not two labels and a dictionary", quoted(line));
    };
    let items = split_outside_brackets(items, b',').filter(|item| !item.is_empty()).map(|item| {
        match Vec::from_iter(split_outside_brackets(item, b':'))[..] {
            [[b'\'' | b'"', key @ .., b'\'' | b'"'] | key, value] => Ok([key, value]),
            _ => bail!(Invalid, "{} is not a key and its value", quoted(item)),
        }
    });
    Ok(([label(a)?, label(b)?], items.collect::<Result<_>>()?))
}

/// The trimmed parts between the `separator`s that are in no string or bracket.
fn split_outside_brackets(text: &[u8], separator: u8) -> impl Iterator<Item = &[u8]> {
    let (mut depth, mut quote, mut is_escaped) = (0isize, None, false);
    let parts = text.split(move |&byte| {
        match (quote, byte) {
            _ if std::mem::take(&mut is_escaped) => {}
            (Some(_), b'\\') => is_escaped = true,
            (Some(open), _) => quote = quote.filter(|_| byte != open),
            (None, b'\'' | b'"') => quote = Some(byte),
            (None, b'(' | b'[' | b'{') => depth += 1,
            (None, b')' | b']' | b'}') => depth -= 1,
            (None, _) => return depth == 0 && byte == separator,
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
