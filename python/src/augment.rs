//! The columns of `ddgp augment`, for a batch.

use std::ops::ControlFlow::Continue;

use ddgp::batch::Id;
use ddgp::{Augmentation, EdgeChoice, Error, Instance, Ordered, Status};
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
        let columns = PyDict::new(py);
        let [u, v] = self.labels;
        let [u_atom, v_atom] = self.atoms;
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

/// An instance's only row.
pub struct Brief {
    /// Its `n`, `log2_count` and `edges`.
    sizes: [usize; 3],
    unique_cutoff: Option<f64>,
    left_out: String,
}

impl Brief {
    pub fn new(ordered: &Ordered, choice: EdgeChoice) -> Result<Self, Error> {
        let found = ddgp::augment(ordered.try_into()?, choice)?;
        Ok(Self {
            sizes: [ordered.n(), found.log2_count, found.additions.len()],
            unique_cutoff: found.unique_cutoff,
            left_out: ordered.left_out().unwrap_or_default().into(),
        })
    }
}

#[derive(Default)]
pub struct BriefColumns {
    ids: Ids,
    sizes: [Vec<i64>; 3],
    pub unique_cutoffs: Vec<f64>,
    verdicts: Verdicts,
}

impl BriefColumns {
    pub fn push(&mut self, id: Id, brief: Result<Brief, Error>) {
        self.ids.push(id);
        for (place, column) in self.sizes.iter_mut().enumerate() {
            column.push(cell(brief.as_ref().ok().map(|brief| brief.sizes[place])));
        }
        let unique_cutoff = brief.as_ref().ok().and_then(|brief| brief.unique_cutoff);
        self.unique_cutoffs.push(unique_cutoff.unwrap_or(f64::NAN));
        match brief {
            Ok(brief) => self.verdicts.push(Status::Ok, brief.left_out),
            Err(error) => self.verdicts.push(error.status(), error.to_string()),
        }
    }

    pub fn into_dict(self, py: Python) -> PyResult<Bound<PyDict>> {
        let columns = PyDict::new(py);
        columns.set_item("id", self.ids.into_array(py)?)?;
        for (name, column) in ["n", "log2_count", "edges"].into_iter().zip(self.sizes) {
            columns.set_item(name, column.into_pyarray(py))?;
        }
        columns.set_item("unique_cutoff", self.unique_cutoffs.into_pyarray(py))?;
        self.verdicts.add_to(&columns).map(|()| columns)
    }
}

/// With the plot, if the edges are the shortest.
#[pyfunction]
pub fn augment_files<'py>(
    source: &Bound<'py, PyAny>,
    shortest: bool,
    brief: bool,
    flags: &Bound<PyDict>,
) -> Outcome<(Table<'py>, Option<String>)> {
    let py = source.py();
    let mut flags = Flags::new(flags)?;
    let batch = batch(source, &mut flags, Default::default())?;
    flags.finish()?;
    let (full, short, summary, plot) = run(py, &batch.run.clone(), move || {
        let mut full = AugmentColumns::default();
        let mut short = BriefColumns::default();
        let mut plotted = Plotted::new(&batch.read.cutoffs);
        let summary = if brief {
            let work = |ordered: &Ordered| Brief::new(ordered, edge_choice(shortest));
            batch.map(work, |id, brief| {
                plotted.push(id, brief.as_ref().ok().and_then(|it| it.unique_cutoff));
                short.push(id, brief);
                Continue(())
            })
        } else {
            let work = |ordered: &Ordered| Augmented::new(ordered.try_into()?, shortest);
            batch.map(work, |id, augmented| {
                plotted.push(id, augmented.as_ref().ok().and_then(|it| it.found.unique_cutoff));
                full.push_instance(id, augmented);
                Continue(())
            })
        }?;
        Ok((full, short, summary, shortest.then(|| ddgp::plot_unique_cutoffs(plotted.cutoffs))))
    })?;
    let columns = if brief { short.into_dict(py) } else { full.into_dict(py) }?;
    Ok(((columns, notes(&summary)), plot))
}

/// The unique cutoffs, once for each fragment.
struct Plotted {
    /// How the ids end at every cutoff but the first.
    repeats: Vec<String>,
    cutoffs: Vec<f64>,
}

impl Plotted {
    fn new(read_at: &[f64]) -> Self {
        let later = read_at.iter().filter(|&&cutoff| cutoff != read_at[0]);
        Self { repeats: later.map(|cutoff| format!("@{cutoff}")).collect(), cutoffs: Vec::new() }
    }

    fn push(&mut self, id: Id, unique_cutoff: Option<f64>) {
        let is_repeat =
            matches!(id, Id::Text(id) if self.repeats.iter().any(|end| id.ends_with(end)));
        self.cutoffs.extend(unique_cutoff.filter(|_| !is_repeat));
    }
}
