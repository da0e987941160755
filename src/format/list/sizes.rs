//! A first line that gives the sizes: `n`, `n m`, or `n n m` as a matrix has it.
//!
//! It can look like an edge, and a lone number may count the edges. So it is held against the rows,
//! and where two readings both fit them, neither is taken.

use super::cells::SEPARATORS;
use super::layout::Layout;
use super::vertex::NAME_LABELS;
use crate::error::{Result, bail, error};
use crate::format::lengths::Lengths;
use crate::format::text::{Fields, Line, parse_label, quoted};

pub struct SizeLine<'a> {
    pub line: Line<'a>,
    vertices: i64,
    edges: Option<i64>,
    /// Whether it has the shape of the rows.
    pub may_be_row: bool,
}

/// What the other rows hold.
pub struct Listed<'a> {
    pub edges: &'a [[i64; 2]],
    /// The labels on the diagonal, a row each.
    pub diagonal: &'a [i64],
    /// If so, the labels are in no range.
    pub has_names: bool,
}

pub enum Meaning {
    /// There are so many vertices.
    Vertices(u64),
    /// The line is an edge like the others.
    Row,
    /// It adds nothing to the rows.
    Nothing,
}

impl<'a> SizeLine<'a> {
    /// The sizes that `lines` end with, on one line or two, and where those start.
    pub fn ending(lines: &[Line<'a>], cells: &mut Fields) -> Option<(Self, usize)> {
        let (&last, before) = lines.split_last()?;
        let previous = before.last().and_then(|&line| counts(line, cells));
        let (start, vertices, edges) = match (previous.as_deref(), &counts(last, cells)?[..]) {
            (Some(&[n]), &[m]) => (before.len() - 1, n, Some(m)),
            (_, &[n]) => (before.len(), n, None),
            (_, &[n, m]) => (before.len(), n, Some(m)),
            (_, &[n, columns, m]) if n == columns => (before.len(), n, Some(m)),
            _ => return None,
        };
        Some((Self { line: lines[start], vertices, edges, may_be_row: false }, start))
    }

    /// The sizes that the first row may be.
    pub fn in_place_of_row(line: Line<'a>, layout: &Layout, cells: &mut Fields) -> Option<Self> {
        let (sizes, _) = Self::ending(&[line], cells)?;
        let is_shaped = matches!(layout.lengths, Lengths::Absent | Lengths::Exact(2));
        (is_shaped && layout.columns <= 3).then_some(Self { may_be_row: true, ..sizes })
    }

    /// `k` is the dimension in force.
    pub fn meaning(&self, listed: &Listed, k: usize) -> Result<Meaning> {
        let meaning = match self.edges {
            None => self.of_one_number(listed, k),
            Some(m) if self.may_be_row => self.of_row(m, listed),
            Some(m) => {
                self.of_two_numbers(m, listed, "has the wrong number of columns for an edge")
            }
        };
        meaning.map_err(|error| error.at_line(self.line.number))
    }

    fn of_one_number(&self, listed: &Listed, k: usize) -> Result<Meaning> {
        let number = self.vertices;
        let seen = listed.distinct_labels();
        match (listed.is_within(number), listed.has_edges(number)) {
            _ if number == seen => Ok(Meaning::Nothing),
            // As n, it would leave most vertices without an edge.
            (is_within, true) if !is_within || number >= 2 * seen => Ok(Meaning::Nothing),
            (_, true) => bail!(
                Invalid,
                "{number} may be the number of vertices or of edges; give both, as 'n m'"
            ),
            (true, false) => Ok(Meaning::Vertices(number as u64)),
            (false, false) if number == k as i64 => Ok(Meaning::Nothing),
            (false, false) => bail!(
                Invalid,
                "{number} is not the number of vertices or of edges: the rows have {seen} and {}",
                listed.edges.len()
            ),
        }
    }

    /// `as_edge` says why the line is no edge.
    fn of_two_numbers(&self, m: i64, listed: &Listed, as_edge: &str) -> Result<Meaning> {
        let n = self.vertices;
        let rows = listed.edges.len();
        let fault = if !listed.has_edges(m) {
            let hint = if (rows as i64) < m { "; is the file truncated?" } else { "" };
            format!("gives {m} edges, but {rows} follow{hint}")
        } else if listed.is_within(n) || listed.distinct_labels() == n {
            return Ok(Meaning::Vertices(n as u64));
        } else if listed.has_names {
            format!("gives {n} vertices, but the rows have {}", listed.distinct_labels())
        } else {
            format!(
                "gives {n} vertices, but the labels run from {} to {}",
                listed.span()[0],
                listed.span()[1]
            )
        };
        bail!(Invalid, "{} {as_edge}, and as the sizes it {fault}", quoted(self.line.text))
    }

    fn of_row(&self, m: i64, listed: &Listed) -> Result<Meaning> {
        let n = self.vertices;
        let text = quoted(self.line.text);
        if listed.edges.is_empty() {
            return Ok(Meaning::Row);
        }
        // As an edge, it would end at a vertex that no other row comes near.
        let is_far = !listed.labels().any(|label| label >= m - 1 && !NAME_LABELS.contains(&label));
        let is_triple = counts(self.line, &mut Fields::default()).is_some_and(|all| all.len() == 3);
        let adds_nothing = || {
            let is_repeat =
                n == m || listed.edges.iter().any(|&ends| ends == [n, m] || ends == [m, n]);
            is_repeat && listed.distinct_labels() == n
        };
        match (listed.is_within(n), listed.has_edges(m)) {
            (true, true) if is_far || is_triple || adds_nothing() => {
                Ok(Meaning::Vertices(n as u64))
            }
            (true, true) => bail!(
                Invalid,
                "{text} may be the sizes or an edge; for sizes put a line 'i j' below it, and for an edge above it"
            ),
            (true, false) | (false, true) if is_far && !is_triple => {
                self.of_two_numbers(m, listed, "is no likely edge").map_err(|error| {
                    error!(Invalid, "{error}; if it is an edge, put a line 'i j' above it")
                })
            }
            _ => Ok(Meaning::Row),
        }
    }
}

impl Listed<'_> {
    fn labels(&self) -> impl Iterator<Item = i64> {
        self.edges.as_flattened().iter().chain(self.diagonal).copied()
    }

    /// The least and the greatest label.
    pub fn span(&self) -> [i64; 2] {
        self.labels().fold([i64::MAX, i64::MIN], |[least, most], x| [least.min(x), most.max(x)])
    }

    fn distinct_labels(&self) -> i64 {
        hashbrown::HashSet::<i64>::from_iter(self.labels()).len() as i64
    }

    /// Whether the labels are among `n` that count from 0 or from 1.
    fn is_within(&self, n: i64) -> bool {
        if self.has_names {
            return self.distinct_labels() <= n;
        }
        let [least, most] = self.span();
        least >= 0 && most <= n - i64::from(least == 0)
    }

    /// Whether there are `m` edges, with the diagonal or without, or each one in both directions.
    fn has_edges(&self, m: i64) -> bool {
        let rows = self.edges.len() as i64;
        let rising = || self.edges.iter().filter(|[a, b]| a < b).count() as i64;
        let is_mirrored = || {
            let all = hashbrown::HashSet::<[i64; 2]>::from_iter(self.edges.iter().copied());
            self.edges.iter().all(|&[a, b]| all.contains(&[b, a]))
        };
        m == rows
            || m == rows + self.diagonal.len() as i64
            || m == rows / 2 && m == rising() && is_mirrored()
    }
}

/// The numbers on `line`, if it is all counts in plain digits.
fn counts(line: Line, cells: &mut Fields) -> Option<Vec<i64>> {
    SEPARATORS.iter().find_map(|separator| {
        let count = |cell: &[u8]| parse_label(cell).filter(|_| cell.iter().all(u8::is_ascii_digit));
        (0..separator.count(line, cells)).map(|at| count(cells.get(line.text, at))).collect()
    })
}
