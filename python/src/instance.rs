//! One instance, and all that can be asked of it. Vertices go by their place in its order.

use std::cell::RefCell;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::Arc;

use ddgp::batch::write_coordinates;
use ddgp::{
    BoundsExplanation, Counter, EdgeChoice, Explanation, Format, Graph, Intervals, OrderOptions,
    Orders, ReadOptions, Reader, RealizeOptions, Realized, Solutions, View, Writer,
};
use numpy::{IntoPyArray, PyReadonlyArrayDyn};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyTuple};

use crate::background::{run_alone, run_linear};
use crate::columns::shaped;
use crate::failure::{Failure, Outcome};
use crate::flags::{Flags, about, named, plain, whole};

/// A search for an order of up to this many steps stays on the caller's thread.
const FEW_STEPS: f64 = 3e7;

type Array<'py> = Bound<'py, PyAny>;
type Integers<'py> = PyReadonlyArrayDyn<'py, i64>;
type Floats<'py> = PyReadonlyArrayDyn<'py, f64>;

#[pyclass(frozen, module = "ddgp._native")]
pub struct Ordered(pub Arc<ddgp::Ordered>);

impl From<ddgp::Ordered> for Ordered {
    fn from(ordered: ddgp::Ordered) -> Self {
        Self(ordered.into())
    }
}

pub fn edge_count(ordered: &ddgp::Ordered) -> usize {
    ordered.k() * ordered.n() - ordered.k() * (ordered.k() + 1) / 2 + ordered.pruning_edges().len()
}

/// In row-major order.
pub fn values<T: numpy::Element + Copy>(array: &PyReadonlyArrayDyn<T>) -> Vec<T> {
    let view = array.as_array();
    view.as_slice().map_or_else(|| view.iter().copied().collect(), <[T]>::to_vec)
}

impl Ordered {
    pub fn linear<T: Send + 'static>(
        &self,
        py: Python,
        work: impl FnOnce(&ddgp::Ordered) -> Outcome<T> + Send + 'static,
    ) -> Outcome<T> {
        let ordered = Arc::clone(&self.0);
        run_linear(py, edge_count(&ordered), move || work(&ordered))
    }

    fn slow<T: Send + 'static>(
        &self,
        py: Python,
        work: impl FnOnce(&ddgp::Ordered) -> Outcome<T> + Send + 'static,
    ) -> Outcome<T> {
        let ordered = Arc::clone(&self.0);
        run_alone(py, edge_count(&ordered), move || work(&ordered))
    }
}

#[pymethods]
impl Ordered {
    #[staticmethod]
    #[expect(
        clippy::too_many_arguments,
        reason = "a dictionary of them would cost as much as a small count"
    )]
    fn from_edges(
        py: Python,
        edges: Integers,
        vertices: Vec<i64>,
        names: Vec<String>,
        bounds: Option<Floats>,
        points: Option<Floats>,
        id: String,
        k: usize,
        largest_part: bool,
        budget: Option<&Bound<PyAny>>,
    ) -> Outcome<Self> {
        let ends = values(&edges);
        let bounds = bounds.as_ref().map(values);
        let points = points.as_ref().map(values);
        let mut options = OrderOptions::new(k);
        options.orders = Orders::Any;
        options.intervals = Intervals::Keep;
        options.largest_part = largest_part;
        if let Some(budget) = budget {
            options.budget = whole(budget).map_err(|error| about("order_budget", error, py))?;
        }
        let edges = ends.len() / 2 + vertices.len();
        let work = move || {
            let mut graph =
                Graph::with_vertices(vertices, ends.as_chunks().0).with_names(names).with_id(id);
            if let Some(bounds) = bounds {
                graph = graph.with_bounds(bounds.as_chunks().0)?;
            }
            if let Some(points) = points {
                graph = graph.with_points(k, points)?;
            }
            Ok(graph.order(&options)?.into())
        };
        // The search may grow an order from each of about edges^(K/2) cliques.
        let is_short = budget.is_none() && (edges as f64).powf(1.0 + k as f64 / 2.0) <= FEW_STEPS;
        if is_short { run_linear(py, edges, work) } else { run_alone(py, edges, work) }
    }

    #[staticmethod]
    fn from_backbone(
        py: Python,
        points: Floats,
        cutoff: f64,
        join_breaks: bool,
        atoms: Vec<String>,
        id: String,
    ) -> Outcome<Self> {
        let points = values(&points);
        run_linear(py, points.len(), move || {
            let mut graph = Graph::default();
            graph.set_backbone(points.as_chunks().0, cutoff, join_breaks)?;
            Ok(graph.with_atoms(&atoms)?.with_id(id).order(&OrderOptions::new(3))?.into())
        })
    }

    /// From [`Self::to_bytes`].
    #[staticmethod]
    fn from_bytes(py: Python, bytes: &[u8], names: Vec<String>) -> Outcome<Self> {
        let bytes = bytes.to_vec();
        let mut options = ReadOptions::default();
        (options.orders, options.intervals) = (Orders::Any, Intervals::Keep);
        run_linear(py, bytes.len(), move || {
            let mut ordered = ddgp::Ordered::default();
            Reader::from_bytes(bytes, &options)?.read_ordered(&mut ordered)?;
            Ok(ordered.with_names(names).into())
        })
    }

    fn to_bytes<'py>(&self, py: Python<'py>) -> Outcome<Bound<'py, PyBytes>> {
        let bytes = self.linear(py, |ordered| {
            let mut writer = Writer::new(Vec::new(), Format::Binary);
            let written = writer.write_ordered(ordered).and_then(|()| Ok(writer.finish()?));
            written.map_err(|error| Failure::of_writer("memory", error))
        })?;
        Ok(PyBytes::new(py, &bytes))
    }

    #[getter]
    fn k(&self) -> usize {
        self.0.k()
    }

    #[getter]
    fn n(&self) -> usize {
        self.0.n()
    }

    #[getter]
    fn id(&self) -> Option<&str> {
        self.0.id()
    }

    #[getter]
    fn left_out(&self) -> Option<&str> {
        self.0.left_out()
    }

    #[getter]
    fn has_cliques(&self) -> bool {
        self.0.with_cliques().is_some()
    }

    #[getter]
    fn has_intervals(&self) -> bool {
        self.0.has_intervals()
    }

    fn labels<'py>(&self, py: Python<'py>) -> Array<'py> {
        Vec::from_iter((0..self.n() as u32).map(|vertex| self.0.label(vertex)))
            .into_pyarray(py)
            .into_any()
    }

    fn names(&self) -> Vec<String> {
        self.0.names().to_vec()
    }

    fn edges<'py>(&self, py: Python<'py>) -> PyResult<Array<'py>> {
        shaped(py, self.0.edges().flatten().map(i64::from).collect(), &[edge_count(&self.0), 2])
    }

    fn bounds<'py>(&self, py: Python<'py>) -> PyResult<Option<Array<'py>>> {
        self.0
            .bounds()
            .ok()
            .map(|bounds| shaped(py, bounds.into_flattened(), &[edge_count(&self.0), 2]))
            .transpose()
    }

    fn points<'py>(&self, py: Python<'py>) -> PyResult<Option<Array<'py>>> {
        self.0.points().map(|points| shaped(py, points.to_vec(), &[self.n(), self.k()])).transpose()
    }

    fn atoms(&self) -> Option<Vec<(&str, &str, &str, &str)>> {
        let atoms = (0..self.n() as u32).map(|vertex| self.0.atom(vertex));
        atoms
            .map(|atom| atom.map(|it| (it.name(), it.residue(), it.residue_number(), it.chain())))
            .collect()
    }

    /// The fields of Python's `Count`.
    fn count<'py>(&self, py: Python<'py>) -> Outcome<Bound<'py, PyTuple>> {
        thread_local!(static COUNTER: RefCell<Counter> = RefCell::default());
        let bounds = self.linear(py, |ordered| {
            Ok(COUNTER.with_borrow_mut(|counter| counter.count_bounds(ordered))?)
        })?;
        let ranks = bounds.ranks;
        let log2_count = bounds.count().map(|count| count.log2_count);
        let fields = (
            log2_count,
            bounds.log2_at_least,
            bounds.log2_at_most,
            self.k(),
            self.n(),
            self.0.pruning_edges().len(),
            ranks.map(|ranks| ranks.free_bits),
            ranks.map(|ranks| ranks.rank_v),
            ranks.map(|ranks| ranks.rank_mv),
            ranks.map(|ranks| ranks.log2_rank_count()),
        );
        Ok(fields.into_pyobject(py)?)
    }

    fn render(&self, py: Python, format: &Bound<PyAny>) -> Outcome<String> {
        use View::{Json, MatrixM, MatrixV, Svg, Text};
        let view = named(
            format,
            &[("text", Text), ("json", Json), ("svg", Svg), ("m", MatrixM), ("v", MatrixV)],
        )?;
        self.slow(py, move |ordered| match ordered.with_cliques() {
            Some(instance) => Ok(Explanation::new(instance).render(view)?),
            None => Ok(BoundsExplanation::new(ordered).render(view)?),
        })
    }

    /// The fields of Python's `Augmentation`.
    fn augment<'py>(&self, py: Python<'py>, shortest: bool) -> Outcome<Bound<'py, PyTuple>> {
        let found = self.slow(py, move |ordered| {
            Ok(ddgp::augment(ordered.try_into()?, edge_choice(shortest))?)
        })?;
        let additions = found
            .additions
            .iter()
            .map(|it| (it.edge, it.length.unwrap_or_default(), it.log2_count));
        let (edges, lengths, log2_counts): (Vec<_>, Vec<_>, Vec<_>) = additions.collect();
        let lengths = self.0.points().and(Some(lengths));
        Ok((found.log2_count, edges, lengths, log2_counts, found.unique_cutoff)
            .into_pyobject(py)?)
    }

    /// The points, the error of each realization, `log2_count`, the small reflections and the remark.
    fn solve<'py>(&self, py: Python<'py>, flags: &Bound<PyDict>) -> Outcome<Bound<'py, PyTuple>> {
        let options = realize_options(flags)?;
        let (points, errors, realized) = self.slow(py, move |ordered| {
            let (mut all, mut errors) = (Vec::new(), Vec::new());
            let realized = ddgp::realize(ordered, &options, |points, error| {
                if all.try_reserve(points.len()).and(errors.try_reserve(1)).is_err() {
                    return ControlFlow::Break(());
                }
                all.extend_from_slice(points);
                errors.push(error);
                ControlFlow::Continue(())
            })?;
            match realized.solutions == errors.len() as u64 {
                true => Ok((all, errors, realized)),
                false => Err(Failure::no_memory("the realizations", "ask for fewer")),
            }
        })?;
        let Realized { log2_count, small_reflections, remark, .. } = realized;
        let points = shaped(py, points, &[errors.len(), self.n(), self.k()])?;
        Ok((points, errors.into_pyarray(py), log2_count, small_reflections, remark)
            .into_pyobject(py)?)
    }

    fn write_coordinates(&self, py: Python, points: Floats, path: PathBuf) -> Outcome {
        let points = values(&points);
        let each = self.n() * self.k();
        self.slow(py, move |ordered| Ok(write_coordinates(ordered, points.chunks(each), path)?))
    }
}

pub fn edge_choice(shortest: bool) -> EdgeChoice {
    if shortest { EdgeChoice::Shortest } else { EdgeChoice::Fewest }
}

fn realize_options(flags: &Bound<PyDict>) -> PyResult<RealizeOptions> {
    let mut flags = Flags::new(flags)?;
    let mut options = RealizeOptions::default();
    flags.set(&mut options.solutions, "solutions", |value| match value.extract::<&str>() {
        Ok("all") => Ok(Solutions::All),
        _ => whole(value).map(Solutions::First),
    })?;
    flags.set(&mut options.solutions, "sample", |value| whole(value).map(Solutions::Sample))?;
    flags.set(&mut options.seed, "seed", whole)?;
    if let Some(resolution) = flags.take("resolution", plain)? {
        (options.resolution, options.scales_resolution) = (resolution, false);
    }
    flags.set(&mut options.solving.hands, "hands", |value| {
        crate::flags::named(value, &[("l", ddgp::Hands::L), ("free", ddgp::Hands::Free)])
    })?;
    flags.set(&mut options.solving.from_points, "from_points", plain)?;
    flags.set(&mut options.solving.budget, "budget", whole)?;
    if let Some(tolerance) = flags.take("tolerance", plain)? {
        (options.solving.tolerance, options.solving.scales_tolerance) = (tolerance, false);
    }
    flags.finish().map(|()| options)
}
