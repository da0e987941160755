//! Batches of files, or of generated instances: counted, read and written.

use std::fs::File;
use std::io::BufWriter;
use std::mem;
use std::ops::ControlFlow::{Break, Continue};
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use ddgp::batch::Batch;
use ddgp::{Intervals, Orders, Status};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList};

use crate::background::{Background, run_linear};
use crate::columns::{Counts, Notes, Table, notes};
use crate::failure::{Failure, Outcome};
use crate::flags::{self, Flags, about, whole};
use crate::instance::{Ordered, edge_count};
use crate::recipes::{format_of, recipe};

/// `source` is a list of paths, or the flags of a recipe.
pub fn batch(
    source: &Bound<PyAny>,
    flags: &mut Flags,
    (intervals, orders): (Intervals, Orders),
) -> PyResult<Batch> {
    let mut batch = Batch::default();
    match source.cast::<PyDict>() {
        Ok(generated) => {
            recipe(generated).map(|(recipe, count)| batch.push_recipe(recipe, count))?
        }
        Err(_) => {
            batch.inputs = source.extract()?;
            flags.set_file_options(&mut batch.read)?;
        }
    }
    batch.read.intervals = flags.take("intervals", flags::intervals)?.unwrap_or(intervals);
    batch.read.orders = flags.take("orders", flags::orders)?.unwrap_or(orders);
    batch.run = flags.run_options()?;
    batch.run.lists_skipped = true;
    Ok(batch)
}

const ROWS_RESERVED: usize = 1 << 12;

/// The rows of a count, so many at a time.
#[pyclass(frozen, module = "ddgp._native")]
pub struct Pieces(Background<Counts>);

#[pymethods]
impl Pieces {
    #[new]
    fn new(source: &Bound<PyAny>, rows: &Bound<PyAny>, flags: &Bound<PyDict>) -> Outcome<Self> {
        let rows = match whole(rows).map_err(|error| about("rows", error, source.py()))? {
            0 => return Err(PyValueError::new_err("rows: a piece needs at least one").into()),
            rows => rows,
        };
        let mut flags = Flags::new(flags)?;
        let batch = batch(source, &mut flags, Default::default())?;
        let method = flags.method()?;
        flags.finish()?;
        let pieces = Background::start(&batch.run.clone(), move |deliver| {
            let mut piece = Counts::new(batch.read.orders);
            let orders = batch.read.orders;
            let mut room = Ok(());
            // A full piece waits for the next row, so that the last is never empty and has the notes.
            let summary = batch.count_each(method, |row| {
                if piece.rows() == rows {
                    deliver(mem::replace(&mut piece, Counts::new(orders)))?;
                }
                if piece.rows().is_multiple_of(ROWS_RESERVED) {
                    room = piece.reserve(ROWS_RESERVED.min(rows));
                }
                if room.is_err() {
                    return Break(());
                }
                piece.push(row);
                Continue(())
            });
            room?;
            piece.notes = notes(&summary?);
            let _ = deliver(piece);
            Ok(())
        });
        pieces.map(Self)
    }

    fn __iter__(this: PyRef<Self>) -> PyRef<Self> {
        this
    }

    fn __next__<'py>(&self, py: Python<'py>) -> Outcome<Option<Table<'py>>> {
        Ok(self.0.next(py)?.map(|piece| piece.into_table(py)).transpose()?)
    }
}

/// Lists of instances, with an exception in place of each that cannot be read. The last has the notes.
#[pyclass(frozen, module = "ddgp._native")]
pub struct Instances(Background<(Vec<Read>, Notes)>);

type Read = Result<ddgp::Ordered, ddgp::Error>;

#[pymethods]
impl Instances {
    #[new]
    fn new(source: &Bound<PyAny>, flags: &Bound<PyDict>) -> Outcome<Self> {
        /// Handing each small instance over on its own would take longer than reading it.
        const EDGES_A_LIST: usize = 1 << 14;
        let mut flags = Flags::new(flags)?;
        let batch = batch(source, &mut flags, (Intervals::Keep, Orders::Any))?;
        flags.finish()?;
        let lists = Background::start(&batch.run.clone(), move |deliver| {
            let mut list = Vec::new();
            let mut edges = 0;
            let copy = |ordered: &ddgp::Ordered| Ok(ordered.clone());
            let summary = batch.map(copy, |_, read| {
                edges += 1 + read.as_ref().map_or(0, edge_count);
                list.push(read);
                if edges >= EDGES_A_LIST {
                    edges = 0;
                    deliver((mem::take(&mut list), Notes::new()))?;
                }
                Continue(())
            })?;
            let _ = deliver((list, notes(&summary)));
            Ok(())
        });
        lists.map(Self)
    }

    fn __iter__(this: PyRef<Self>) -> PyRef<Self> {
        this
    }

    fn __next__<'py>(&self, py: Python<'py>) -> Outcome<Option<(Bound<'py, PyList>, Notes)>> {
        let Some((list, notes)) = self.0.next(py)? else { return Ok(None) };
        let objects = list.into_iter().map(|read| match read {
            Ok(ordered) => Ordered::from(ordered).into_py_any(py),
            Err(error) => PyErr::from(Failure::from(error)).into_py_any(py),
        });
        Ok(Some((PyList::new(py, objects.collect::<PyResult<Vec<_>>>()?)?, notes)))
    }
}

/// Writes to `hidden` in the format of `path`, for Python to rename.
#[pyclass(frozen, module = "ddgp._native")]
pub struct Writer {
    /// `None` once finished.
    file: Arc<Mutex<Option<ddgp::Writer<BufWriter<File>>>>>,
    name: String,
}

#[pymethods]
impl Writer {
    #[new]
    fn new(path: PathBuf, hidden: PathBuf) -> Outcome<Self> {
        let format = format_of(&path)?;
        let name = path.display().to_string();
        let file = File::create_new(hidden).map_err(|cause| Failure::of_file(&name, &cause))?;
        Ok(Self {
            file: Mutex::new(Some(ddgp::Writer::new(BufWriter::new(file), format))).into(),
            name,
        })
    }

    fn write(&self, py: Python, ordered: &Ordered) -> Outcome {
        let file = Arc::clone(&self.file);
        let ordered = Arc::clone(&ordered.0);
        let name = self.name.clone();
        run_linear(py, edge_count(&ordered), move || match file.lock().as_deref_mut() {
            Ok(Some(file)) => {
                file.write_ordered(&ordered).map_err(|error| Failure::of_writer(name, error))
            }
            _ => Err(Failure::new(Status::Invalid, format!("{name} is closed"))),
        })
    }

    fn finish(&self, py: Python) -> Outcome {
        let finished = py.detach(|| {
            self.file.lock().ok().and_then(|mut file| file.take()).map(ddgp::Writer::finish)
        });
        finished.transpose().map(drop).map_err(|cause| Failure::of_file(&self.name, &cause))
    }
}
