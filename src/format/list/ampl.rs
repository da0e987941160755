//! AMPL data files: `param Kdim := 3;`, and a table `param : E : c I :=` with its rows up to `;`.

use std::borrow::Cow;

use memchr::{memchr, memchr2, memmem};

use super::build::{Declared, decode};
use super::cells::Separator;
use super::layout::Layout;
use super::rows::Rows;
use crate::error::{Result, bail, error};
use crate::format::entry::{InputFormat, Reading};
use crate::format::lengths::{Lengths, unclear_length};
use crate::format::text::{
    Fields, Line, Lines, check_no_zeros, content_lines, is_blank, name, parse_label, quoted,
    strip_keyword, trim,
};

pub const FORMAT: InputFormat = InputFormat::new(
    |head| is_ampl(head.text()).into(),
    Reading::text(|text, decoding| decode(decoding, None, |rows| read(&text.into_bytes(), rows))),
);

/// A `param` must start one of the first lines that are no comments, within the first bytes.
const OPENING_LINES: usize = 8;
const OPENING_BYTES: usize = 1 << 14;

fn is_ampl(text: &[u8]) -> bool {
    let head = without_block_comments(&text[..text.len().min(OPENING_BYTES)]);
    content_lines(&head).take(OPENING_LINES).any(|line| {
        strip_keyword(line, "param").is_some_and(|rest| matches!(rest, [b':' | 0..=b' ', ..]))
    })
}

/// Where the reader is among the statements.
enum Clause {
    /// In the text before `:=`.
    Head(Vec<u8>),
    Dimension,
    Size,
    /// In `set V`.
    Vertices,
    Edges(Layout),
    Ignored,
}

/// Collects the edges and the vertices.
fn read(text: &[u8], rows: &mut Rows) -> Result<Declared> {
    check_no_zeros(text, 0)?;
    let text = &*without_block_comments(text);
    let mut statements = Statements {
        clause: Clause::Head(Vec::new()),
        declared: Declared::default(),
        row: Vec::new(),
        has_edges: false,
    };
    let mut cells = Fields::default();
    for line in Lines::new(text) {
        let mut line = line?;
        loop {
            let end = memchr2(b';', b'#', line.text).unwrap_or(line.text.len());
            let ends_statement = line.text.get(end) == Some(&b';');
            statements
                .read(line.part(0, end), ends_statement, &mut cells, rows)
                .map_err(|error| error.at_line(line.number))?;
            if !ends_statement {
                break;
            }
            line = line.part(end + 1, line.text.len());
        }
    }
    match statements.clause {
        Clause::Edges(_) => {
            bail!(Invalid, "the table of edges has no closing ';'; is the file truncated?")
        }
        _ if !statements.has_edges => {
            bail!(Unreadable, "is AMPL data with no table such as 'param : E : c I :='")
        }
        _ => Ok(statements.declared),
    }
}

/// Blanks each `/* */`, keeping the lines' numbers.
fn without_block_comments(text: &[u8]) -> Cow<'_, [u8]> {
    let mut text = Cow::Borrowed(text);
    let mut at = 0;
    while let Some(start) = memmem::find(&text[at..], b"/*").map(|start| at + start) {
        let line = text[at..start]
            .rsplit(|&byte| matches!(byte, b'\n' | b'\r'))
            .next()
            .unwrap_or_default();
        if line.contains(&b'#') {
            at = start + memchr2(b'\n', b'\r', &text[start..]).unwrap_or(text.len() - start);
            continue;
        }
        at = memmem::find(&text[start + 2..], b"*/").map_or(text.len(), |len| start + len + 4);
        text.to_mut()[start..at]
            .iter_mut()
            .filter(|byte| !is_blank(**byte))
            .for_each(|byte| *byte = b' ');
    }
    text
}

struct Statements<'a> {
    clause: Clause,
    declared: Declared,
    /// AMPL lets a row run over several lines, or share one.
    row: Vec<&'a [u8]>,
    has_edges: bool,
}

impl<'a> Statements<'a> {
    fn read(
        &mut self,
        mut part: Line<'a>,
        ends_statement: bool,
        cells: &mut Fields,
        rows: &mut Rows,
    ) -> Result<()> {
        if let Clause::Head(head) = &mut self.clause {
            let assignment = memmem::find(part.text, b":=");
            head.push(b' ');
            head.extend(part.text[..assignment.unwrap_or(part.text.len())].to_ascii_lowercase());
            if let Some(assignment) = assignment {
                self.clause = classify(head)?;
                part = part.part(assignment + 2, part.text.len());
            }
        }
        match &self.clause {
            Clause::Dimension if !trim(part.text).is_empty() => {
                self.declared.k = Some(count("Kdim", trim(part.text))?);
            }
            Clause::Size if !trim(part.text).is_empty() => {
                self.declared.n = Some(count("n", trim(part.text))?);
            }
            Clause::Vertices => {
                words(part.text)
                    .try_for_each(|word| declare(word, part.number, &mut self.declared, rows))?;
            }
            // A single value needs no `:=`.
            Clause::Head(head) if ends_statement => match Vec::from_iter(words(head))[..] {
                [b"param", b"kdim" | b"k", value] => self.declared.k = Some(count("Kdim", value)?),
                [b"param", b"n", value] => self.declared.n = Some(count("n", value)?),
                _ => {}
            },
            Clause::Edges(layout) => {
                self.has_edges = true;
                layout.separator.split(part, cells);
                for index in 0..cells.len() {
                    self.row.push(cells.get(part.text, index));
                    if self.row.len() == layout.columns {
                        rows.push(layout, part.number, |column| self.row[column])?;
                        self.row.clear();
                    }
                }
            }
            _ => {}
        }
        if ends_statement {
            if !self.row.is_empty() {
                bail!(Invalid, "the table ends within a row");
            }
            self.clause = Clause::Head(Vec::new());
        }
        Ok(())
    }
}

/// A member of the set of vertices, or all of them as `1..n`.
fn declare(member: &[u8], line: usize, declared: &mut Declared, rows: &mut Rows) -> Result<()> {
    match member.strip_prefix(b"1..") {
        Some(last) => declared.n = parse_label(last).and_then(|n| n.try_into().ok()).or(declared.n),
        None => {
            let label = rows.label(member, line)?;
            rows.bare_labels.push(label);
        }
    }
    Ok(())
}

fn count<T: TryFrom<i64>>(name: &str, text: &[u8]) -> Result<T> {
    let count = parse_label(text).and_then(|count| count.try_into().ok());
    count.ok_or_else(|| error!(Invalid, "{name} is {}, not a count", quoted(text)))
}

fn words(text: &[u8]) -> impl DoubleEndedIterator<Item = &[u8]> {
    text.split(|&byte| is_blank(byte) || matches!(byte, b',' | b'='))
        .filter(|word| !word.is_empty())
}

fn classify(head: &[u8]) -> Result<Clause> {
    let Some(colon) = memchr(b':', head) else {
        return Ok(match Vec::from_iter(words(head))[..] {
            [.., b"kdim" | b"k"] => Clause::Dimension,
            [.., b"param", b"n"] => Clause::Size,
            [.., b"set", b"v"] => Clause::Vertices,
            _ => Clause::Ignored,
        });
    };
    let [set, parameters] = head[colon + 1..].split(|&byte| byte == b':').collect::<Vec<_>>()[..]
    else {
        return Ok(Clause::Ignored);
    };
    if trim(set) != b"e" {
        return Ok(Clause::Ignored);
    }
    let names = Vec::from_iter(words(parameters).map(name));
    // `I` is a flag.
    let values = Vec::from_iter((0..names.len()).filter(|&at| names[at] != "i"));
    let lengths = match (Lengths::choose(&names)?, &values[..]) {
        (Lengths::Absent, []) if names.is_empty() => Lengths::Exact(0),
        (Lengths::Absent, &[only]) => Lengths::Exact(only),
        (Lengths::Absent, [_, _, ..]) => {
            return Err(unclear_length(values.iter().map(|&at| &*names[at])));
        }
        (lengths, _) => lengths,
    };
    let columns = 2 + names.len().max(1);
    Ok(Clause::Edges(Layout::plain(Separator::BlanksAnd(b','), columns, [0, 1], lengths.after(2))))
}
