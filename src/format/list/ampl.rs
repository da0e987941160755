//! AMPL data files: `param Kdim := 3;`, and a table `param : E : c I :=` with its rows up to `;`.

use std::borrow::Cow;

use memchr::{memchr, memchr2, memmem};

use super::cells::Separator;
use super::header::length_columns;
use super::layout::Layout;
use super::rows::Rows;
use crate::error::{Result, bail, error};
use crate::format::text::{
    Fields, Line, Lines, is_blank, is_comment, parse_label, quoted, strip_keyword, trim,
};

pub fn is_ampl(text: &[u8]) -> bool {
    let head = without_block_comments(&text[..text.len().min(1 << 14)]);
    let lines = Lines::new(&head).flatten().map(|line| trim(line.text));
    let mut statements = lines.filter(|line| !line.is_empty() && !is_comment(line)).take(8);
    statements.any(|line| {
        strip_keyword(line, "param").is_some_and(|rest| matches!(rest, [b':' | 0..=b' ', ..]))
    })
}

/// Where the reader is among the statements.
enum Place {
    /// In the text before `:=`.
    Head(Vec<u8>),
    Dimension,
    Edges(Layout),
    Ignored,
}

/// Collects the edges, and returns K if the file states it.
pub fn read(text: &[u8], rows: &mut Rows) -> Result<Option<usize>> {
    let text = &*without_block_comments(text);
    let mut statements =
        Statements { place: Place::Head(Vec::new()), k: None, row: Vec::new(), has_edges: false };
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
    match statements.place {
        Place::Edges(_) => {
            bail!(Invalid, "the table of edges has no closing ';'; is the file truncated?")
        }
        _ if !statements.has_edges => {
            bail!(Unreadable, "is AMPL data with no table such as 'param : E : c I :='")
        }
        _ => Ok(statements.k),
    }
}

/// Blanks each `/* */`, keeping the lines' numbers.
fn without_block_comments(text: &[u8]) -> Cow<'_, [u8]> {
    let (mut text, mut at) = (Cow::Borrowed(text), 0);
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
    place: Place,
    k: Option<usize>,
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
        if let Place::Head(head) = &mut self.place {
            let assignment = memmem::find(part.text, b":=");
            head.push(b' ');
            head.extend(part.text[..assignment.unwrap_or(part.text.len())].to_ascii_lowercase());
            if let Some(assignment) = assignment {
                self.place = classify(head);
                part = part.part(assignment + 2, part.text.len());
            }
        }
        match &self.place {
            Place::Dimension if !trim(part.text).is_empty() => {
                self.k = Some(dimension(trim(part.text))?);
            }
            // A single value needs no `:=`.
            Place::Head(head) if ends_statement => {
                if let [b"param", b"kdim" | b"k", value] = Vec::from_iter(words(head))[..] {
                    self.k = Some(dimension(value)?);
                }
            }
            Place::Edges(layout) => {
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
            self.place = Place::Head(Vec::new());
        }
        Ok(())
    }
}

fn dimension(text: &[u8]) -> Result<usize> {
    let k = parse_label(text).and_then(|k| k.try_into().ok());
    k.ok_or_else(|| error!(Invalid, "Kdim is {}, not a dimension", quoted(text)))
}

fn words(text: &[u8]) -> impl DoubleEndedIterator<Item = &[u8]> {
    text.split(|&byte| is_blank(byte) || matches!(byte, b',' | b'='))
        .filter(|word| !word.is_empty())
}

fn classify(head: &[u8]) -> Place {
    let Some(colon) = memchr(b':', head) else {
        let is_dimension = matches!(words(head).next_back(), Some(b"kdim" | b"k"));
        return if is_dimension { Place::Dimension } else { Place::Ignored };
    };
    let [set, parameters] = head[colon + 1..].split(|&byte| byte == b':').collect::<Vec<_>>()[..]
    else {
        return Place::Ignored;
    };
    if trim(set) != b"e" {
        return Place::Ignored;
    }
    let names: Vec<_> =
        words(parameters).map(|name| String::from_utf8_lossy(name).into_owned()).collect();
    // `I` is a flag.
    let unnamed = names.iter().position(|name| name != "i").unwrap_or(0);
    let bounds = length_columns(&names).unwrap_or([unnamed; 2]).map(|column| 2 + column);
    Place::Edges(Layout::plain(Separator::BlanksAnd(b','), 2 + names.len().max(1), [0, 1], bounds))
}
