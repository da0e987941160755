//! What the names above a table's columns mean.

use super::cells::Separator;
use crate::format::text::{Fields, Line};

/// The names in a row, as lower-case letters and digits.
pub fn names(separator: Separator, header: Line, cells: &mut Fields) -> Vec<String> {
    let name = |cell: &[u8]| {
        cell.iter()
            .filter(|byte| byte.is_ascii_alphanumeric())
            .map(|byte| char::from(byte.to_ascii_lowercase()))
            .collect()
    };
    separator.split(header, cells);
    (0..cells.len()).map(|index| name(cells.get(header.text, index))).collect()
}

fn pair(names: &[String], choices: &[[&str; 2]]) -> Option<[usize; 2]> {
    let find = |wanted: &str| names.iter().position(|name| name == wanted);
    choices.iter().find_map(|[a, b]| Some([find(a)?, find(b)?]))
}

pub fn end_columns(names: &[String]) -> Option<[usize; 2]> {
    pair(names, &[["i", "j"], ["u", "v"], ["id1", "id2"], ["source", "target"], ["from", "to"]])
}

/// The lower and upper bound; the same column for an exact length.
pub fn length_columns(names: &[String]) -> Option<[usize; 2]> {
    let bounds =
        [["lb", "ub"], ["lower", "upper"], ["cl", "cu"], ["dl", "du"], ["d", "ub"], ["lb", "d"]];
    // A unit may follow, as in "Distance (A)".
    let spelled_out =
        names.iter().position(|name| name.starts_with("dist") || name.starts_with("length"));
    pair(names, &bounds)
        .or(pair(names, &["d", "duv", "dij"].map(|name| [name; 2])))
        .or(spelled_out.map(|column| [column; 2]))
        .or(pair(names, &["c", "weight"].map(|name| [name; 2])))
}

/// Whether `ddgp` wrote the table, which is all numbers too.
pub fn is_our_output(names: &[String]) -> bool {
    names.iter().any(|name| name == "log2count" || name == "solution")
}

/// Whether R or pandas put a column of row numbers first, which they leave without a name.
pub fn has_index(header: Line, row: Line) -> bool {
    matches!(
        (header.text, row.text),
        ([b',' | b';' | b'\t', ..] | [b'"', b'"', ..], _) | ([b'"', ..], [b'"', ..])
    )
}
