//! Counting a stack of arrays where it lies, whatever its type and strides.

use std::borrow::Cow;
use std::cell::RefCell;
use std::ops::ControlFlow::Continue;

use ddgp::batch::{RunOptions, count_graphs};
use ddgp::{Graph, Method, OrderOptions};
use numpy::ndarray::{ArrayView3, Axis};
use numpy::{Element, PyArray3, PyArrayMethods};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::background::run;
use crate::columns::{Counts, Table};
use crate::failure::Outcome;
use crate::flags::{Flags, orders};

struct Stack<'a, T> {
    view: ArrayView3<'a, T>,
    contiguous: Option<&'a [T]>,
}

impl<T: Copy> Stack<'_, T> {
    /// Its values row by row, which are copied only if they do not lie so.
    #[inline]
    fn layer(&self, index: u64) -> Cow<'_, [T]> {
        let (index, (_, rows, columns)) = (index as usize, self.view.dim());
        if let Some(all) = self.contiguous {
            return all[index * rows * columns..][..rows * columns].into();
        }
        let layer = self.view.index_axis(Axis(0), index);
        layer.to_slice().map_or_else(|| layer.iter().copied().collect(), Cow::Borrowed)
    }
}

/// `None` unless the array is a stack of `T`.
fn with_stack<T: Element, R>(array: &Bound<PyAny>, then: impl FnOnce(&Stack<T>) -> R) -> Option<R> {
    let array = array.cast::<PyArray3<T>>().ok()?.try_readonly().ok()?;
    let view = array.as_array();
    Some(then(&Stack { view, contiguous: view.to_slice() }))
}

/// Compiles `$then` for each type of element, and runs the one that suits the array.
macro_rules! with_any_stack {
    ($array:expr, [$($element:ty),+], $then:expr) => {
        None$(.or_else(|| with_stack::<$element, _>($array, $then)))+
            .unwrap_or_else(|| Err(PyTypeError::new_err("the array is of another type").into()))
    };
}

type Fill<'a> = &'a (dyn Fn(u64, &mut Graph) -> Result<(), ddgp::Error> + Sync);
/// The same, given the edges.
type FillWith<'a> = &'a (dyn Fn(u64, &[[i64; 2]], &mut Graph) -> Result<(), ddgp::Error> + Sync);

thread_local!(static ENDS: RefCell<Vec<i64>> = RefCell::default());

struct Plan {
    layers: usize,
    ordering: OrderOptions,
    method: Method,
    options: RunOptions,
}

impl Plan {
    fn new(layers: usize, k: usize, flags: &Bound<PyDict>) -> PyResult<Self> {
        let (mut flags, mut ordering) = (Flags::new(flags)?, OrderOptions::new(k));
        flags.set(&mut ordering.orders, "orders", orders)?;
        let plan =
            Self { layers, ordering, method: flags.method()?, options: flags.run_options()? };
        flags.finish().map(|()| plan)
    }

    fn count(&self, py: Python, fill: Fill) -> Outcome<Counts> {
        py.detach(|| {
            let mut counts = Counts::new(self.ordering.orders);
            counts.reserve(self.layers)?;
            count_graphs(
                self.layers as u64,
                fill,
                &self.ordering,
                self.method,
                &self.options,
                |row| {
                    counts.push(row);
                    Continue(())
                },
            )?;
            Ok(counts)
        })
    }

    /// The background thread borrows the arrays itself, so that they outlive a call that is interrupted.
    fn run(
        self,
        py: Python,
        work: impl FnOnce(Python, &Self) -> Outcome<Counts> + Send + 'static,
    ) -> Outcome<Table> {
        Ok(run(py, &self.options.clone(), move || Python::attach(|py| work(py, &self)))?
            .into_table(py)?)
    }
}

#[pyfunction]
pub fn count_many<'py>(
    py: Python<'py>,
    predecessors: Py<PyAny>,
    pruning: Py<PyAny>,
    flags: &Bound<PyDict>,
) -> Outcome<Table<'py>> {
    let [layers, _, k] = predecessors.getattr(py, "shape")?.extract::<[usize; 3]>(py)?;
    Plan::new(layers, k, flags)?.run(py, move |py, plan| {
        with_any_stack!(predecessors.bind(py), [i64, i32, i16, i8, u32, u16, u8], |sets| {
            count_with_edges(plan, pruning.bind(py), &|index, edges, graph| {
                graph.set_template(k, &sets.layer(index), edges)
            })
        })
    })
}

/// The edges are widened on the way, so that there is not a loop for every pair of types.
fn count_with_edges(plan: &Plan, pruning: &Bound<PyAny>, fill: FillWith) -> Outcome<Counts> {
    with_any_stack!(pruning, [i64, u64, i32, i16, i8, u32, u16, u8], |edges| {
        plan.count(pruning.py(), &|index, graph| {
            ENDS.with_borrow_mut(|ends| {
                ends.clear();
                ends.extend(edges.layer(index).iter().map(|&end| widened(end)));
                fill(index, ends.as_chunks().0, graph)
            })
        })
    })
}

fn widened(number: impl TryInto<i64>) -> i64 {
    number.try_into().unwrap_or(i64::MAX)
}

#[pyfunction]
pub fn count_backbones<'py>(
    py: Python<'py>,
    frames: Py<PyAny>,
    cutoff: f64,
    join_breaks: bool,
    flags: &Bound<PyDict>,
) -> Outcome<Table<'py>> {
    Plan::new(frames.bind(py).len()?, 3, flags)?.run(py, move |py, plan| {
        with_any_stack!(frames.bind(py), [f64, f32], |frames| {
            plan.count(py, &|index, graph| {
                graph.set_backbone(frames.layer(index).as_chunks().0, cutoff, join_breaks)
            })
        })
    })
}
