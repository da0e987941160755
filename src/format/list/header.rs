//! The layout that the names above a table's columns give it.

use super::cells::{SEPARATORS, Separator};
use super::layout::Layout;
use super::vertex::{is_value, is_word_byte};
use crate::error::{Error, Result, error};
use crate::format::lengths::{Lengths, Role, unclear_length};
use crate::format::text::{Fields, Line, parse_label, parse_number, quoted};

/// These are the ends, whatever is below them.
const END_NAMES: [[&str; 2]; 5] =
    [["i", "j"], ["u", "v"], ["id1", "id2"], ["source", "target"], ["from", "to"]];
/// These are the ends if they come first, or if labels are below them.
const LOOSE_END_NAMES: [[&str; 2]; 9] = [
    ["src", "dst"],
    ["node1", "node2"],
    ["vertex1", "vertex2"],
    ["v1", "v2"],
    ["atom1", "atom2"],
    ["atomi", "atomj"],
    ["nodei", "nodej"],
    ["row", "col"],
    ["fromnodeid", "tonodeid"],
];

/// These say little, but are what people and R call the third column of a list.
const VAGUE_LENGTH_NAMES: [&str; 6] = ["l", "r", "w", "cost", "value", "v3"];
/// Fewer letters in common do not make a header of two names.
const SHORTEST_STEM: usize = 3;
const MOST_WORDS_FOR_BOUNDS: usize = 8;
/// A wider table is no list unless it names its ends.
const MOST_COLUMNS_WITHOUT_ENDS: usize = 16;

/// A row of names, set against the first row of numbers.
pub struct TableHeader {
    pub line: usize,
    separator: Separator,
    names: Vec<String>,
    /// 1 if R or pandas put a column of row numbers first, which they leave without a name.
    pub index: usize,
    /// For each cell of the row, whether it is a number.
    is_numeric: Vec<bool>,
    /// The columns that are named as the ends.
    pub ends: Option<[usize; 2]>,
    /// Whether only blanks part the names, so that they may be the words of a title.
    is_prose: bool,
    /// Whether several words were taken for one name.
    is_joined: bool,
}

impl TableHeader {
    /// `None` if `header` plainly names no columns of `row`.
    pub fn new(separator: Separator, header: Line, row: Line, cells: &mut Fields) -> Option<Self> {
        let columns = separator.count(row, cells);
        let row_cells = Vec::from_iter((0..columns).map(|at| cells.get(row.text, at)));
        let (names, index, is_prose) = if separator == Separator::Blanks {
            names_over_blanks(header, row, columns, cells)?
        } else {
            let (names, index) = indexed_names(separator, header, row, columns, cells);
            (names, index, false)
        };
        let has_labels = |ends: &[usize; 2]| {
            let is_label =
                |at| row_cells.get(at).and_then(|cell: &&[u8]| parse_label(cell)).is_some();
            *ends == [index, index + 1] || ends.iter().copied().all(is_label)
        };
        let ends = pairs(&names, &END_NAMES).next().or_else(|| {
            // R calls columns V1, V2, V3 when they have no names.
            let is_numbered = names.iter().any(|name| compact(name) == "v3");
            pairs(&names, &LOOSE_END_NAMES).find(has_labels).filter(|_| !is_numbered)
        });
        let is_numeric = row_cells.iter().map(|cell| parse_number(cell).is_some()).collect();
        let is_word = |name: &String| name.starts_with(char::is_alphabetic);
        let has_words =
            if is_prose { names[index..].iter().all(is_word) } else { names.iter().any(is_word) };
        let line = header.number;
        let is_joined = is_prose && separator.count(header, cells) > columns;
        (ends.is_some()
            || names.len() == columns && has_words && columns <= MOST_COLUMNS_WITHOUT_ENDS)
            .then_some(Self {
                line,
                separator,
                names,
                index,
                is_numeric,
                ends,
                is_prose,
                is_joined,
            })
    }

    pub fn mentions_length(&self) -> bool {
        self.names.iter().any(|name| is_length_name(name))
    }

    /// Whether it is no broken row, even if vertices have its first two names.
    pub fn names_columns(&self) -> bool {
        let values = self.names.get(self.index + 2..).unwrap_or_default();
        let is_word = |name: &String| {
            name.is_empty() || name.bytes().any(is_word_byte) && !is_value(name.as_bytes())
        };
        self.names.iter().all(is_word)
            && (self.ends.is_some() || values.iter().any(|name| is_length_name(name)))
    }

    /// Whether it has more columns than its ends.
    pub fn has_values(&self) -> bool {
        self.names.len() > self.index + 2
    }

    /// Whether it starts with two names of a kind, as `res_i res_j` does.
    pub fn starts_with_twins(&self) -> bool {
        let stem = |at: usize| stem(self.names.get(self.index + at)?);
        stem(0) == stem(1)
    }

    pub fn may_be_title(&self) -> bool {
        self.is_prose && self.ends.is_none() && !self.starts_with_twins()
    }

    /// Whether it holds though it stands in a comment. A sentence holds only if it names a bound.
    pub fn holds_in_comment(&self) -> bool {
        let names_bound =
            |layout: Layout| matches!(layout.lengths, Lengths::AtMost(_) | Lengths::AtLeast(_));
        self.ends.is_some()
            && self.names.len() == self.is_numeric.len()
            && (!self.is_joined || self.layout().ok().flatten().is_some_and(names_bound))
    }

    /// `None` if the columns are in no layout of ours.
    pub fn layout(&self) -> Result<Option<Layout>> {
        let columns = self.names.len();
        let ends = self.ends.unwrap_or([self.index, self.index + 1]);
        let usual = Layout::from_width(self.separator, columns, self.index);
        let usual = usual.filter(|usual| usual.ends == ends);
        let value_name = |at| if ends.contains(&at) { "" } else { &*self.names[at] };
        let names = Vec::from_iter((0..columns).map(value_name));
        // Among the columns of atoms, names such as `d1 d2` can only be the usual bounds.
        let are_bounds = |usual: &Layout| {
            usual.has_atoms()
                && usual
                    .length_columns()
                    .all(|at| matches!(Role::of(names[at]), Role::Unclear | Role::QualifiedLength))
        };
        let lengths = Lengths::choose(&names).or_else(|unclear| {
            usual
                .as_ref()
                .filter(|usual| are_bounds(usual))
                .map(|usual| usual.lengths)
                .ok_or(unclear)
        })?;
        if usual.as_ref().is_some_and(|usual| usual.lengths == lengths) {
            return Ok(usual);
        }
        let unknown = Vec::from_iter((self.index..columns).filter(|&at| {
            let is_numeric = self.is_numeric.get(at) == Some(&true);
            is_numeric && !names[at].is_empty() && Role::of(names[at]) == Role::Unknown
        }));
        let unclear = || unclear_length(unknown.iter().map(|&at| names[at]));
        if lengths == Lengths::Absent && !unknown.is_empty() {
            return match usual
                .filter(|usual| usual.length_columns().all(|at| unknown.contains(&at)))
            {
                Some(usual) if columns - self.index == 4 => {
                    Ok(Some(Layout { doubt: Some(unclear()), ..usual }))
                }
                Some(_) if self.ends.is_none() && self.names_a_length(ends) => {
                    Err(self.unclear_ends())
                }
                Some(usual) => Ok(Some(usual)),
                None if self.ends.is_some() => Err(unclear()),
                None => Ok(None),
            };
        }
        match self.ends {
            None if lengths == Lengths::Absent || columns < self.index + 2 => return Ok(None),
            // Any two of the other columns of numbers may be the ends.
            None if !unknown.is_empty() || !self.others_are_values(ends) => {
                return Err(self.unclear_ends());
            }
            _ => {}
        }
        let named = Layout::plain(self.separator, columns, ends, lengths);
        let optional = match self.separator {
            Separator::Blanks => 0,
            _ => columns - named.numeric_width(),
        };
        Ok(Some(Layout { optional, ..named }))
    }

    fn names_a_length(&self, columns: [usize; 2]) -> bool {
        columns
            .iter()
            .any(|&at| self.names[at].len() > 1 && Role::of(&self.names[at]).concerns_length())
    }

    /// Whether no column of numbers but `ends` could hold labels, as one called `atom_id` could.
    fn others_are_values(&self, ends: [usize; 2]) -> bool {
        let is_identifier =
            |name: &str| ["id", "index"].iter().any(|id| compact(name).contains(id));
        let others = (ends[1] + 1..self.names.len()).filter(|&at| self.is_numeric[at]);
        !others.into_iter().any(|at| is_identifier(&self.names[at]))
    }

    fn unclear_ends(&self) -> Error {
        let names =
            Vec::from_iter(self.names[self.index..].iter().map(|name| quoted(name.as_bytes())));
        error!(
            Invalid,
            "the names do not say which columns are an edge's ends: {}; call them 'i' and 'j'",
            names.join(", ")
        )
    }
}

/// Whether `ddgp` wrote the table, which is all numbers too.
pub fn is_our_output(header: Line, cells: &mut Fields) -> bool {
    let names = names(Separator::Byte(b','), header, cells);
    names.iter().any(|name| matches!(&*compact(name), "log2count" | "solution"))
}

/// Whether `line` names the ends beyond doubt, and has no value.
pub fn is_header(line: Line, cells: &mut Fields) -> bool {
    SEPARATORS
        .iter()
        .filter_map(|&separator| words(separator, line, cells))
        .any(|names| pairs(&names, &END_NAMES).next().is_some())
}

/// If `line` may be a header of the ends, what a vertex's name would start with if it were an edge.
pub fn stem_of_ends(line: Line, cells: &mut Fields) -> Option<String> {
    SEPARATORS.iter().find_map(|&separator| {
        let names = words(separator, line, cells)?;
        let known = pairs(&names, &END_NAMES).chain(pairs(&names, &LOOSE_END_NAMES)).next();
        let [first, second] = known.unwrap_or([0, 1]).map(|at| stem(names.get(at)?));
        let are_twins =
            names[0] != names[1] && first == second && first.as_ref()?.len() >= SHORTEST_STEM;
        first.filter(|_| known.is_some() || are_twins)
    })
}

/// Its cells, if none is a value.
fn words(separator: Separator, line: Line, cells: &mut Fields) -> Option<Vec<String>> {
    let columns = separator.count(line, cells);
    let mut all = (0..columns).map(|at| cells.get(line.text, at));
    (columns >= 2 && !all.any(|cell| !cell.is_empty() && is_value(cell)))
        .then(|| names(separator, line, cells))
}

fn is_length_name(name: &str) -> bool {
    Role::of(name).concerns_length() || VAGUE_LENGTH_NAMES.contains(&&*compact(name))
}

/// Its letters and digits, but for the last.
fn stem(name: &str) -> Option<String> {
    let mut stem = compact(name);
    stem.pop().map(|_| stem)
}

fn names(separator: Separator, header: Line, cells: &mut Fields) -> Vec<String> {
    let name =
        |cells: &Fields, at| String::from_utf8_lossy(cells.get(header.text, at)).into_owned();
    (0..separator.count(header, cells)).map(|at| name(cells, at)).collect()
}

/// With an empty name for a column of row numbers, and the number of such columns.
fn indexed_names(
    separator: Separator,
    header: Line,
    row: Line,
    columns: usize,
    cells: &mut Fields,
) -> (Vec<String>, usize) {
    let mut names = names(separator, header, cells);
    let has_index = names.len() + 1 == columns
        && matches!(
            (header.text, row.text),
            ([b',' | b';' | b'\t', ..] | [b'"', b'"', ..], _) | ([b'"', ..], [b'"', ..])
        );
    if has_index {
        names.insert(0, String::new());
    }
    (names, usize::from(has_index))
}

/// A name may have several words, so the header's own separator is looked for. Also says whether
/// there is none.
fn names_over_blanks(
    header: Line,
    row: Line,
    columns: usize,
    cells: &mut Fields,
) -> Option<(Vec<String>, usize, bool)> {
    for &separator in SEPARATORS[1..].iter().chain(&SEPARATORS[..1]) {
        let (names, index) = indexed_names(separator, header, row, columns, cells);
        if names.len() == columns {
            return Some((names, index, separator == Separator::Blanks));
        }
    }
    let words = names(Separator::Blanks, header, cells);
    let (ends, rest) = words.split_at_checked(2).filter(|(_, rest)| rest.len() + 2 > columns)?;
    let values = match columns {
        3 => vec![rest.join(" ")],
        4 => bound_names(rest)?.into(),
        _ => return None,
    };
    pairs(ends, &END_NAMES).next().map(|_| ([ends, &values].concat(), 0, true))
}

/// The two names in `lower bound upper bound`, or in `lb ub (nm)`.
fn bound_names(words: &[String]) -> Option<[String; 2]> {
    let mut cuts = (1..words.len()).map(|at| [words[..at].join(" "), words[at..].join(" ")]);
    let are_bounds =
        |[a, b]: &[String; 2]| [Role::of(a), Role::of(b)] == [Role::Lower, Role::Upper];
    (words.len() <= MOST_WORDS_FOR_BOUNDS).then(|| cuts.find(are_bounds))?
}

/// Only its letters and digits, in lower case.
pub fn compact(name: &str) -> String {
    name.chars().filter(char::is_ascii_alphanumeric).map(|c| c.to_ascii_lowercase()).collect()
}

fn pairs(
    names: &[String],
    choices: &'static [[&str; 2]],
) -> impl Iterator<Item = [usize; 2]> + use<> {
    let names = Vec::from_iter(names.iter().map(|name| compact(name)));
    let find = move |wanted: &str| names.iter().position(|name| name == wanted);
    choices.iter().filter_map(move |[a, b]| Some([find(a)?, find(b)?]))
}
