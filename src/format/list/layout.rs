//! Which column of a list holds what.

use super::cells::Separator;
use super::vertex::{Vertex, is_word_byte};
use crate::error::Error;
use crate::format::lengths::Lengths;
use crate::format::text::{Fields, Line, parse_number};

#[derive(Clone, Debug)]
pub struct Layout {
    pub separator: Separator,
    pub columns: usize,
    /// How many of the last columns may be empty, since a header shows them to be of no use.
    pub optional: usize,
    pub ends: [usize; 2],
    pub lengths: Lengths,
    /// For each end, the columns of its atom name, residue name and residue number.
    pub atoms: [[Option<usize>; 3]; 2],
    /// Why the two columns of bounds may be something else. A row where they differ is refused.
    pub doubt: Option<Error>,
}

impl Layout {
    pub fn plain(separator: Separator, columns: usize, ends: [usize; 2], lengths: Lengths) -> Self {
        let atoms = Default::default();
        Self { separator, columns, optional: 0, ends, lengths, atoms, doubt: None }
    }

    /// The usual layout of so many columns, of which the first `index` only number the rows.
    pub fn from_width(separator: Separator, columns: usize, index: usize) -> Option<Self> {
        let (lengths, atoms) = match columns.checked_sub(index)? {
            2 => (Lengths::Absent, Default::default()),
            3 => (Lengths::Exact(2), Default::default()),
            4 => (Lengths::Between(2, 3), Default::default()),
            8 => (Lengths::Between(2, 3), [[Some(4), Some(6), None], [Some(5), Some(7), None]]),
            10 => {
                (Lengths::Between(4, 5), [[Some(6), Some(8), Some(2)], [Some(7), Some(9), Some(3)]])
            }
            _ => return None,
        };
        let atoms = atoms.map(|end| end.map(|column| Some(column? + index)));
        Some(Self {
            atoms,
            ..Self::plain(separator, columns, [index, index + 1], lengths.after(index))
        })
    }

    pub fn has_atoms(&self) -> bool {
        self.atoms != [[None; 3]; 2]
    }

    pub fn length_columns(&self) -> impl Iterator<Item = usize> + use<> {
        self.lengths.places().into_iter().flatten()
    }

    /// The columns up to the last one that holds an end or a bound.
    pub fn numeric_width(&self) -> usize {
        self.ends.into_iter().chain(self.length_columns()).fold(0, usize::max) + 1
    }

    /// Whether a row may have this many cells. Splitting drops empty ones at either end.
    pub fn admits(&self, row: Line, cells: usize) -> bool {
        cells == self.columns
            || (self.columns - self.optional..self.columns).contains(&cells)
                && matches!(row.text, [b'"', first, ..] | [first, ..] if is_word_byte(*first))
    }

    /// The ends of `row`, if it has them and its lengths where they belong.
    pub fn ends_of<'a>(&self, row: Line<'a>, cells: &mut Fields) -> Option<[Vertex<'a>; 2]> {
        let fits = self.admits(row, self.separator.count(row, cells))
            && self.length_columns().all(|at| parse_number(cells.get(row.text, at)).is_some());
        let [a, b] = fits.then(|| self.ends.map(|at| Vertex::parse(cells.get(row.text, at))))?;
        Some([a?, b?])
    }

    /// Those of its ends that are names.
    pub fn names_of<'a>(&self, row: Line<'a>, cells: &mut Fields) -> [Option<&'a [u8]>; 2] {
        self.ends_of(row, cells).map_or([None; 2], |ends| ends.map(Vertex::name))
    }

    pub fn fits(&self, row: Line, cells: &mut Fields) -> bool {
        self.ends_of(row, cells).is_some()
    }
}
