//! AMPL data files: `param Kdim := 3;`, and a table `param : E : c I :=` with its rows up to `;`.

use memchr::{memchr, memchr2, memmem};

use super::cells::Separator;
use super::layout::Layout;
use super::rows::Rows;
use crate::error::{Result, bail, error};
use crate::format::text::{
    Fields, Line, Lines, is_blank, is_comment, parse_label, quoted, strip_keyword, trim,
};

pub fn is_ampl(text: &[u8]) -> bool {
    let lines = Lines::new(text).flatten().map(|line| trim(line.text));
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
                let k = parse_label(trim(part.text)).and_then(|k| k.try_into().ok());
                self.k = Some(k.ok_or_else(|| {
                    error!(Invalid, "Kdim is {}, not a dimension", quoted(trim(part.text)))
                })?);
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

fn classify(head: &[u8]) -> Place {
    let words = |text| {
        <[u8]>::split(text, |&byte| is_blank(byte) || byte == b',').filter(|word| !word.is_empty())
    };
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
    let length = 2 + words(parameters).position(|name| name == b"c" || name == b"d").unwrap_or(0);
    let columns = 2 + words(parameters).count().max(1);
    Place::Edges(Layout::plain(Separator::BlanksAnd(b','), columns, [0, 1], [length; 2]))
}
