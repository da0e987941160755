//! The lines above a list's first row. Each is a title, or is read, or makes the list invalid.
//!
//! Whether `A B` is a title or an edge shows only in the rows, so they are read first.

use super::cells::{SEPARATORS, Separator};
use super::header::{self, TableHeader};
use super::layout::Layout;
use super::pieces::Pieces;
use super::rows::Rows;
use super::vertex::{Vertex, is_value};
use crate::error::{Error, Result, error};
use crate::format::lengths::Lengths;
use crate::format::text::{Fields, Line, parse_number, quoted, trim};

const IF_TITLE: &str = "if the line is a title, put '#' before it";

/// Reads those of the `lines` that are edges, and fails if any other could be data.
pub fn read(
    lines: &[Line],
    header: Option<&TableHeader>,
    layout: &Layout,
    rows: &mut Rows,
) -> Result<()> {
    let cells = &mut Fields::default();
    let others = read_edges(lines, layout, rows, cells)?;
    let header_line = header.filter(|header| header.names_columns()).map(|header| header.line);
    let header_line = header_line.filter(|&number| others.iter().any(|line| line.number == number));
    for line in others {
        // Alone on its line, a pair such as `node1 node2` may be an edge after all.
        if header_line == Some(line.number)
            && (layout.columns > 2 || header::is_header(line, cells))
        {
            continue;
        }
        // Above a header, a title is so likely that only the ends can speak against it.
        let is_data = starts_as_row(line, layout, rows, cells)
            || has_known_name(line, layout, rows, cells)
            || header_line <= Some(line.number) && is_like_row(line, layout, rows, cells);
        if is_data {
            return Err(match rows.read_row(layout, line) {
                Ok(()) => title_or_edge(line),
                Err(fault) => fault.advise(IF_TITLE, IF_TITLE),
            });
        }
    }
    Ok(())
}

/// Where the rows are words alone, reads each line that shares a name with them. Returns the others.
fn read_edges<'a>(
    lines: &[Line<'a>],
    layout: &Layout,
    rows: &mut Rows,
    cells: &mut Fields,
) -> Result<Vec<Line<'a>>> {
    let mut others = lines.to_vec();
    let mut edges = Vec::new();
    while layout.lengths == Lengths::Absent
        && let Some(at) = others.iter().position(|&line| has_known_name(line, layout, rows, cells))
    {
        rows.read_row(layout, others[at])?;
        edges.push(others.remove(at));
    }
    match edges.into_iter().min_by_key(|line| line.number) {
        Some(first) if header::is_header(first, cells) => Err(header_or_edge(first)),
        _ => Ok(others),
    }
}

/// Fails if a row is more likely a slip or a title than an edge: among numbers, one with a name that
/// no other end has; and among names, a first row with two such, unless it `is_under_header`.
pub fn check_names(rows: &Rows, is_under_header: bool, text: Pieces) -> Result<()> {
    let is_numbered = !rows.are_mostly_named();
    let mut lone = rows.names.lone();
    let (place, number) = match [lone.next(), lone.next()] {
        [Some(first), _] if is_numbered => first,
        [Some((0, first)), Some((1, second))]
            if first == second && !is_under_header && rows.is_first_of_several(first) =>
        {
            (0, first)
        }
        _ => return Ok(()),
    };
    let refusal = |line: Line| {
        if !is_numbered {
            return title_or_edge(line);
        }
        let name = quoted(rows.names.in_order()[place]);
        let text = quoted(line.text);
        error!(Invalid, "{name} is not a whole number, and no row but {text} has it as a name")
            .advise(IF_TITLE, IF_TITLE)
            .at_line(number)
    };
    let found = text.find_map(|line| (line.number == number).then(|| refusal(line)));
    Err(found.unwrap_or_else(|| error!(Unreadable, "changed while it was read")))
}

fn title_or_edge(line: Line) -> Error {
    let advice = "put '#' before a title, and a header such as 'from to' above an edge";
    error!(Invalid, "{} may be a title or an edge; {advice}", quoted(line.text))
        .at_line(line.number)
}

fn header_or_edge(line: Line) -> Error {
    let advice = "put '#' before a header, and one such as 'from to' above an edge";
    error!(Invalid, "{} may be a header or an edge; {advice}", quoted(line.text))
        .at_line(line.number)
}

/// Whether it has the shape of a row, and one of the list's names at an end.
fn has_known_name(line: Line, layout: &Layout, rows: &Rows, cells: &mut Fields) -> bool {
    layout.names_of(line, cells).iter().flatten().any(|name| rows.names.contains(name))
}

/// A value, or one of the list's names.
fn is_known(cell: &[u8], rows: &Rows) -> bool {
    is_value(cell) || rows.names.contains(cell)
}

/// Whether it has known cells for ends, however it is split; or starts with a digit, and has no word.
fn starts_as_row(line: Line, layout: &Layout, rows: &Rows, cells: &mut Fields) -> bool {
    let has_ends = |&separator: &Separator| {
        let columns = separator.count(line, cells);
        let cell = |at| cells.get(line.text, at);
        let is_as_rows = separator == layout.separator && columns == layout.columns;
        let ends = if is_as_rows { layout.ends } else { [0, 1] };
        match columns {
            0 => false,
            // An entry's id, such as 2e12, may pass for a number.
            1 if is_entry_id(cell(0)) => rows.names.contains(cell(0)),
            1 => is_known(cell(0), rows),
            _ => ends.iter().all(|&at| is_known(cell(at), rows)),
        }
    };
    let text = trim(line.text);
    let is_wordless = text.first().is_some_and(u8::is_ascii_digit)
        && !text.iter().all(u8::is_ascii_alphanumeric)
        && !text.windows(3).any(|letters| letters.iter().all(u8::is_ascii_alphabetic));
    is_wordless || SEPARATORS.iter().any(has_ends)
}

fn is_entry_id(cell: &[u8]) -> bool {
    cell[0].is_ascii_digit() && cell.iter().any(u8::is_ascii_alphabetic)
}

/// Whether it is mostly numbers, or would be a row but for its ends or for missing values.
fn is_like_row(line: Line, layout: &Layout, rows: &Rows, cells: &mut Fields) -> bool {
    if is_mostly_numbers(line, cells) {
        return true;
    }
    let is_shaped = layout.admits(line, layout.separator.count(line, cells))
        && layout.length_columns().all(|at| is_value(cells.get(line.text, at)));
    if !is_shaped {
        return false;
    }
    let ends = layout.ends.map(|at| cells.get(line.text, at));
    let has_blank = |name: &&[u8]| name.contains(&b' ');
    let is_sentence = || ends.iter().any(has_blank) && !rows.names.in_order().iter().any(has_blank);
    let may_be_title = layout.lengths == Lengths::Absent
        && (!rows.are_mostly_named() || is_sentence() || is_header_over(line, rows, cells));
    ends.iter().any(|end| is_known(end, rows))
        || ends.iter().all(|end| Vertex::parse(end).is_some()) && !may_be_title
}

/// Whether it starts with a pair such as `gene1 gene2`, and no vertex is called so.
fn is_header_over(line: Line, rows: &Rows, cells: &mut Fields) -> bool {
    header::stem_of_ends(line, cells).is_some_and(|stem| {
        let mut names = rows.names.in_order().into_iter().map(String::from_utf8_lossy);
        !names.any(|name| header::compact(&name).starts_with(&stem))
    })
}

pub fn is_mostly_numbers(line: Line, cells: &mut Fields) -> bool {
    SEPARATORS.iter().any(|separator| {
        let first_three = 0..separator.count(line, cells).min(3);
        first_three.filter(|&column| parse_number(cells.get(line.text, column)).is_some()).count()
            >= 2
    })
}
