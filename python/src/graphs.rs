//! Counting many graphs that Python holds.

use std::ops::Range;
use std::sync::Arc;

use ddgp::batch::count_graphs as count_filled;
use ddgp::{Error, Graph, OrderOptions, Orders};
use numpy::PyReadonlyArrayDyn;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyString};

use crate::columns::Table;
use crate::failure::Outcome;
use crate::flags::{Flags, plain, whole};
use crate::instance::{Ordered, values};
use crate::plan::Plan;

/// Python is asked this often whether it has been interrupted.
const GRAPHS_BETWEEN_SIGNALS: usize = 1 << 12;

/// The graphs, in a form that needs no GIL.
#[derive(Default)]
struct Copies {
    graphs: Vec<Copied>,
    /// Of graph6 and sparse6, end to end.
    lines: Vec<u8>,
}

enum Copied {
    Line(Range<usize>),
    Edges(Box<Edges>),
    Instance(Arc<ddgp::Ordered>),
    Fault(Error),
}

struct Edges {
    ends: Vec<i64>,
    vertices: Vec<i64>,
    names: Vec<String>,
}

impl Copies {
    /// `convert` turns any graph that is no line into an `Ordered`, or into the parts of [`Edges`].
    fn push(&mut self, graph: &Bound<PyAny>, convert: &Bound<PyAny>) -> PyResult<()> {
        let copied = if let Ok(line) = graph.cast::<PyBytes>() {
            self.line(line.as_bytes())
        } else if let Ok(line) = graph.cast::<PyString>() {
            self.line(line.to_string_lossy().as_bytes())
        } else {
            match convert.call1((graph,)) {
                Ok(converted) => Self::converted(&converted)?,
                Err(fault) if is_of_the_graph(&fault, graph.py()) => {
                    Copied::Fault(Error::invalid(fault.value(graph.py())))
                }
                Err(other) => return Err(other),
            }
        };
        self.graphs.push(copied);
        Ok(())
    }

    fn line(&mut self, line: &[u8]) -> Copied {
        self.lines.extend_from_slice(line);
        Copied::Line(self.lines.len() - line.len()..self.lines.len())
    }

    fn converted(graph: &Bound<PyAny>) -> PyResult<Copied> {
        if let Ok(ordered) = graph.cast::<Ordered>() {
            return Ok(Copied::Instance(Arc::clone(&ordered.get().0)));
        }
        let (ends, vertices, names): (PyReadonlyArrayDyn<i64>, _, _) = graph.extract()?;
        Ok(Copied::Edges(Edges { ends: values(&ends), vertices, names }.into()))
    }

    fn fill(&self, index: u64, graph: &mut Graph) -> Result<(), Error> {
        *graph = match &self.graphs[index as usize] {
            Copied::Line(bytes) => return graph.set_graph6(&self.lines[bytes.clone()]),
            Copied::Edges(edges) => {
                let Edges { ends, vertices, names } = &**edges;
                Graph::with_vertices(vertices.iter().copied(), ends.as_chunks().0).with_names(names)
            }
            Copied::Instance(ordered) => ddgp::Ordered::clone(ordered).into(),
            Copied::Fault(fault) => return Err(fault.clone()),
        };
        Ok(())
    }
}

/// Such an exception costs the graph's row. Any other ends the call.
fn is_of_the_graph(fault: &PyErr, py: Python) -> bool {
    fault.is_instance_of::<PyValueError>(py) || fault.is_instance_of::<PyTypeError>(py)
}

#[pyfunction]
pub fn count_graphs<'py>(
    graphs: &Bound<'py, PyAny>,
    convert: &Bound<'py, PyAny>,
    flags: &Bound<PyDict>,
) -> Outcome<Table<'py>> {
    let py = graphs.py();
    let mut flags = Flags::new(flags)?;
    let mut ordering = OrderOptions::new(3);
    flags.set(&mut ordering.k, "k", whole)?;
    flags.set(&mut ordering.largest_part, "largest_part", plain)?;
    flags.set(&mut ordering.budget, "order_budget", whole)?;
    let plan = Plan::new(flags, Orders::Any)?;
    ordering.orders = plan.orders;

    let mut copies = Copies::default();
    for graph in graphs.try_iter()? {
        copies.push(&graph?, convert)?;
        if copies.graphs.len().is_multiple_of(GRAPHS_BETWEEN_SIGNALS) {
            py.check_signals()?;
        }
    }
    plan.run(py, move |py, plan| {
        let count = copies.graphs.len();
        let fill = |index, graph: &mut Graph| copies.fill(index, graph);
        plan.gather(py, count, |visit| {
            count_filled(count as u64, fill, &ordering, plan.method, &plan.options, visit)
        })
    })
}
