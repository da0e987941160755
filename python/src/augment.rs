//! The columns of `ddgp augment`, for a batch.

use std::ops::ControlFlow::Continue;

use ddgp::batch::Id;
use ddgp::{Augmentation, Error, Instance, Status};
use numpy::IntoPyArray;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::background::run;
use crate::columns::{Ids, MISSING, Table, Texts, Verdicts, cell, notes};
use crate::failure::Outcome;
use crate::files::batch;
use crate::flags::Flags;
use crate::instance::edge_choice;

/// What the rows need of an instance, once it is gone.
struct Augmented {
    found: Augmentation,
    /// For each addition: the label and the atom at each end, the lower label first.
    ends: Vec<[(i64, String); 2]>,
    left_out: String,
}

impl Augmented {
    fn new(instance: &Instance, shortest: bool) -> Result<Self, Error> {
        let found = ddgp::augment(instance, edge_choice(shortest))?;
        let end = |vertex| {
            (
                instance.label(vertex),
                instance.atom(vertex).map(ToString::to_string).unwrap_or_default(),
            )
        };
        let mut ends =
            Vec::from_iter(found.additions.iter().map(|addition| addition.edge.map(end)));
        ends.iter_mut().for_each(|ends| ends.sort_unstable());
        Ok(Self { found, ends, left_out: instance.left_out().unwrap_or_default().into() })
    }
}

#[derive(Default)]
struct AugmentColumns {
    ids: Ids,
    labels: [Vec<i64>; 2],
    atoms: [Texts; 2],
    lengths: Vec<f64>,
    log2_counts: Vec<i64>,
    verdicts: Verdicts,
    unique_cutoffs: Vec<f64>,
}

impl AugmentColumns {
    fn push_instance(&mut self, id: Id, augmented: Result<Augmented, Error>) {
        let no_edge = [(MISSING, String::new()), (MISSING, String::new())];
        match augmented {
            Err(error) => {
                self.push_cells(id, &no_edge, None, None, None);
                self.verdicts.push(error.status(), error.to_string());
            }
            Ok(Augmented { found, ends, left_out }) => {
                self.push_cells(id, &no_edge, None, Some(found.log2_count), found.unique_cutoff);
                self.verdicts.push(Status::Ok, left_out);
                for (addition, ends) in found.additions.iter().zip(&ends) {
                    self.push_cells(id, ends, addition.length, Some(addition.log2_count), None);
                    self.verdicts.push(Status::Ok, String::new());
                }
            }
        }
    }

    fn push_cells(
        &mut self,
        id: Id,
        ends: &[(i64, String); 2],
        length: Option<f64>,
        log2_count: Option<usize>,
        unique_cutoff: Option<f64>,
    ) {
        self.ids.push(id);
        for (side, (label, atom)) in ends.iter().enumerate() {
            self.labels[side].push(*label);
            self.atoms[side].push(atom);
        }
        self.lengths.push(length.unwrap_or(f64::NAN));
        self.log2_counts.push(cell(log2_count));
        self.unique_cutoffs.push(unique_cutoff.unwrap_or(f64::NAN));
    }

    fn into_dict(self, py: Python) -> PyResult<Bound<PyDict>> {
        let (columns, [u, v], [u_atom, v_atom]) = (PyDict::new(py), self.labels, self.atoms);
        columns.set_item("id", self.ids.into_array(py)?)?;
        columns.set_item("u", u.into_pyarray(py))?;
        columns.set_item("v", v.into_pyarray(py))?;
        columns.set_item("length", self.lengths.into_pyarray(py))?;
        columns.set_item("log2_count", self.log2_counts.into_pyarray(py))?;
        self.verdicts.add_to(&columns)?;
        columns.set_item("u_atom", u_atom.into_array(py)?)?;
        columns.set_item("v_atom", v_atom.into_array(py)?)?;
        columns.set_item("unique_cutoff", self.unique_cutoffs.into_pyarray(py))?;
        Ok(columns)
    }
}

/// With the plot, if the edges are the shortest.
#[pyfunction]
pub fn augment_files<'py>(
    source: &Bound<'py, PyAny>,
    shortest: bool,
    flags: &Bound<PyDict>,
) -> Outcome<(Table<'py>, Option<String>)> {
    let mut flags = Flags::new(flags)?;
    let batch = batch(source, &mut flags, Default::default())?;
    flags.finish()?;
    let (columns, summary, plot) = run(source.py(), &batch.run.clone(), move || {
        let mut columns = AugmentColumns::default();
        let augment = |ordered: &ddgp::Ordered| Augmented::new(ordered.try_into()?, shortest);
        let summary = batch.map(augment, |id, augmented| {
            columns.push_instance(id, augmented);
            Continue(())
        })?;
        let plot =
            shortest.then(|| ddgp::plot_unique_cutoffs(columns.unique_cutoffs.iter().copied()));
        Ok((columns, summary, plot))
    })?;
    Ok(((columns.into_dict(source.py())?, notes(&summary)), plot))
}
