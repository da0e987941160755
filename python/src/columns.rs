//! Rows gathered into columns, which become arrays with no Python object for each row.

use std::collections::HashMap;
use std::fmt::{Display, Write};

use ddgp::batch::{CountRow, Counted, Id, Summary};
use ddgp::{Orders, Status};
use numpy::{IntoPyArray, PyArrayMethods};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList, PyString};

use crate::failure::{Failure, Outcome};

/// An empty cell among integers.
pub const MISSING: i64 = i64::MIN;

pub fn cell(value: Option<usize>) -> i64 {
    value.map_or(MISSING, |value| value as i64)
}

/// Strings, end to end.
#[derive(Default)]
pub struct Texts {
    text: String,
    ends: Vec<usize>,
}

impl Texts {
    pub fn push(&mut self, text: impl Display) {
        let _ = write!(self.text, "{text}");
        self.ends.push(self.text.len());
    }

    /// NumPy's strings of one width, or objects where a few long ones would make those far larger.
    pub fn into_array(self, py: Python) -> PyResult<Bound<PyAny>> {
        const MOST_PADDING: usize = 16;
        let starts = [0].iter().chain(&self.ends);
        let texts = starts.zip(&self.ends).map(|(&start, &end)| &self.text[start..end]);
        let rows = self.ends.len();
        let width = texts.clone().map(str::len).fold(1, usize::max);
        if rows.saturating_mul(width) > MOST_PADDING * (rows + self.text.len()) {
            return py.import("numpy")?.call_method1("array", (PyList::new(py, texts)?, "object"));
        }
        let letters = py.detach(|| {
            let mut letters = vec![0; rows * width];
            for (row, text) in letters.chunks_exact_mut(width).zip(texts) {
                row.iter_mut()
                    .zip(text.chars())
                    .for_each(|(slot, letter)| *slot = u32::from(letter));
            }
            letters
        });
        letters.into_pyarray(py).call_method1("view", (format!("U{width}"),))
    }
}

/// Integers for as long as every row goes by its position.
#[derive(Default)]
pub struct Ids {
    positions: Vec<i64>,
    texts: Texts,
}

impl Ids {
    #[inline]
    pub fn push(&mut self, id: Id) {
        match id {
            Id::Position(position) if self.texts.ends.is_empty() => {
                self.positions.push(position as i64)
            }
            _ => {
                self.positions.drain(..).for_each(|position| self.texts.push(position));
                self.texts.push(id);
            }
        }
    }

    pub fn into_array(self, py: Python) -> PyResult<Bound<PyAny>> {
        match self.texts.ends.is_empty() {
            true => Ok(self.positions.into_pyarray(py).into_any()),
            false => self.texts.into_array(py),
        }
    }
}

/// The columns `status` and `message`. Rows that agree in them share their strings.
#[derive(Default)]
pub struct Verdicts {
    rows: usize,
    /// Up to the last that is not `ok` with no message, which has the code 0.
    codes: Vec<u32>,
    code_of: HashMap<(Status, String), u32>,
}

impl Verdicts {
    #[inline]
    pub fn push(&mut self, status: Status, message: String) {
        if status != Status::Ok || !message.is_empty() {
            let next = self.code_of.len() as u32 + 1;
            self.codes.resize(self.rows, 0);
            self.codes.push(*self.code_of.entry((status, message)).or_insert(next));
        }
        self.rows += 1;
    }

    pub fn add_to(mut self, columns: &Bound<PyDict>) -> PyResult<()> {
        let py = columns.py();
        let mut verdicts = vec![(Status::Ok, ""); self.code_of.len() + 1];
        self.code_of
            .iter()
            .for_each(|((status, message), &code)| verdicts[code as usize] = (*status, message));
        let statuses = PyList::new(
            py,
            verdicts.iter().map(|verdict| PyString::intern(py, verdict.0.as_str())),
        )?;
        let messages = PyList::new(py, verdicts.iter().map(|verdict| verdict.1))?;
        self.codes.resize(if self.codes.is_empty() { 1 } else { self.rows }, 0);
        let numpy = py.import("numpy")?;
        let codes = self.codes.into_pyarray(py);
        for (name, texts) in [("status", statuses), ("message", messages)] {
            let column = numpy.call_method1("array", (texts, "object"))?.get_item(&codes)?;
            columns.set_item(name, numpy.call_method1("broadcast_to", (column, self.rows))?)?;
        }
        Ok(())
    }
}

/// What the command's closing summary would add.
pub type Notes = Vec<String>;
/// The columns go by name.
pub type Table<'py> = (Bound<'py, PyDict>, Notes);

pub fn notes(summary: &Summary) -> Notes {
    let mut notes = Vec::from_iter(summary.skipped().map(|file| format!("skipped {file}")));
    if let files @ 1.. = summary.files_with_more_models() {
        notes.push(format!(
            "further models were left out of {files} of the files; models='all' reads them"
        ));
    }
    notes.extend(summary.omissions());
    notes
}

const COUNTS: [&str; 8] =
    ["k", "n", "pruning_edges", "free_bits", "rank_v", "rank_mv", "log2_rank_count", "log2_count"];
const BOUNDS: [&str; 2] = ["log2_at_least", "log2_at_most"];

/// The columns of `ddgp count`, but for `count` itself.
#[derive(Default)]
pub struct Counts {
    ids: Ids,
    counts: [Vec<i64>; COUNTS.len()],
    bounds: Option<[Vec<i64>; BOUNDS.len()]>,
    verdicts: Verdicts,
    pub notes: Notes,
}

impl Counts {
    pub fn new(orders: Orders) -> Self {
        Self { bounds: (orders == Orders::Any).then(Default::default), ..Self::default() }
    }

    pub fn rows(&self) -> usize {
        self.verdicts.rows
    }

    /// Makes room for more `rows`, as a vector that cannot grow would abort the interpreter.
    pub fn reserve(&mut self, rows: usize) -> Outcome {
        let columns = self.counts.iter_mut().chain(self.bounds.iter_mut().flatten());
        let reserved = columns
            .chain([&mut self.ids.positions])
            .try_for_each(|column| column.try_reserve(rows));
        reserved.map_err(|_| Failure::no_memory("the rows", "count them in pieces"))
    }

    #[inline]
    pub fn push(&mut self, row: CountRow) {
        let (counts, bounds) =
            row.result.map_or(([MISSING; _], [MISSING; _]), |counted| cells(&counted));
        self.ids.push(row.id);
        self.counts.iter_mut().zip(counts).for_each(|(column, cell)| column.push(cell));
        self.bounds.iter_mut().flatten().zip(bounds).for_each(|(column, cell)| column.push(cell));
        let is_plain = row.status() == Status::Ok && row.left_out.is_none();
        self.verdicts.push(row.status(), if is_plain { String::new() } else { row.message() });
    }

    pub fn into_table(self, py: Python) -> PyResult<Table> {
        let columns = PyDict::new(py);
        let add =
            |(name, column): (&str, Vec<i64>)| columns.set_item(name, column.into_pyarray(py));
        columns.set_item("id", self.ids.into_array(py)?)?;
        COUNTS.into_iter().zip(self.counts).try_for_each(add)?;
        self.verdicts.add_to(&columns)?;
        BOUNDS.into_iter().zip(self.bounds.into_iter().flatten()).try_for_each(add)?;
        Ok((columns, self.notes))
    }
}

#[inline]
fn cells(
    &Counted { k, n, pruning_edges, bounds, .. }: &Counted,
) -> ([i64; COUNTS.len()], [i64; BOUNDS.len()]) {
    let [free_bits, rank_v, rank_mv, log2_rank_count] = match bounds.ranks {
        Some(ranks) => {
            [ranks.free_bits, ranks.rank_v, ranks.rank_mv, ranks.log2_rank_count()].map(Some)
        }
        None => [None; _],
    };
    let log2_count = bounds.count().map(|count| count.log2_count);
    let counts = [
        Some(k),
        Some(n),
        Some(pruning_edges),
        free_bits,
        rank_v,
        rank_mv,
        log2_rank_count,
        log2_count,
    ];
    (counts.map(cell), [bounds.log2_at_least, bounds.log2_at_most].map(|bound| bound as i64))
}

/// `values` in the given shape, without a copy.
pub fn shaped<'py, T: numpy::Element>(
    py: Python<'py>,
    values: Vec<T>,
    shape: &[usize],
) -> PyResult<Bound<'py, PyAny>> {
    Ok(values.into_pyarray(py).reshape(shape)?.into_any())
}
