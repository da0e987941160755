//! Counting a stack of arrays where it lies, whatever its type and strides.

use std::cell::RefCell;
use std::ops::ControlFlow::Continue;

use ddgp::batch::{RunOptions, count_graphs};
use ddgp::{Graph, Method, OrderOptions};
use numpy::ndarray::Axis;
use numpy::{Element, PyArray3, PyArrayMethods};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::background::run;
use crate::columns::{Counts, Table};
use crate::failure::Outcome;
use crate::flags::{Flags, orders};

/// Replaces a buffer's values by those of one layer of a stack.
type Layers<'a, T> = &'a (dyn Fn(u64, &mut Vec<T>) + Sync);
type Then<'a, T> = &'a dyn Fn(Layers<T>) -> Outcome<Counts>;

/// `None` unless the `stack` holds `E`.
fn with_layers<E: Element + Copy, T>(
    stack: &Bound<PyAny>,
    convert: impl Fn(E) -> T + Sync,
    then: Then<T>,
) -> Option<Outcome<Counts>> {
    let stack = stack.cast::<PyArray3<E>>().ok()?.try_readonly().ok()?;
    let view = stack.as_array();
    Some(then(&|index, values| {
        let layer = view.index_axis(Axis(0), index as usize);
        values.clear();
        match layer.as_slice() {
            Some(contiguous) => values.extend(contiguous.iter().map(|&value| convert(value))),
            None => layer.iter().for_each(|&value| values.push(convert(value))),
        }
    }))
}

fn with_integers(stack: &Bound<PyAny>, then: Then<i64>) -> Outcome<Counts> {
    with_layers(stack, |value: i64| value, then)
        .or_else(|| with_layers::<i32, _>(stack, i64::from, then))
        .or_else(|| with_layers::<i16, _>(stack, i64::from, then))
        .or_else(|| with_layers::<i8, _>(stack, i64::from, then))
        .or_else(|| with_layers(stack, |value: u64| value.try_into().unwrap_or(i64::MAX), then))
        .or_else(|| with_layers::<u32, _>(stack, i64::from, then))
        .or_else(|| with_layers::<u16, _>(stack, i64::from, then))
        .or_else(|| with_layers::<u8, _>(stack, i64::from, then))
        .unwrap_or_else(|| Err(PyTypeError::new_err("expected a stack of integers").into()))
}

fn with_floats(stack: &Bound<PyAny>, then: Then<f64>) -> Outcome<Counts> {
    with_layers(stack, |value: f64| value, then)
        .or_else(|| with_layers::<f32, _>(stack, f64::from, then))
        .unwrap_or_else(|| Err(PyTypeError::new_err("expected a stack of floats").into()))
}

thread_local! {
    static INTEGERS: RefCell<[Vec<i64>; 2]> = RefCell::default();
    static FLOATS: RefCell<Vec<f64>> = RefCell::default();
}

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

    fn count(
        &self,
        py: Python,
        fill: impl Fn(u64, &mut Graph) -> Result<(), ddgp::Error> + Send + Sync,
    ) -> Outcome<Counts> {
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
        with_integers(predecessors.bind(py), &|predecessors| {
            with_integers(pruning.bind(py), &|pruning| {
                plan.count(py, |index, graph| {
                    INTEGERS.with_borrow_mut(|[sets, ends]| {
                        predecessors(index, sets);
                        pruning(index, ends);
                        graph.set_template(k, sets, ends.as_chunks().0)
                    })
                })
            })
        })
    })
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
        with_floats(frames.bind(py), &|frames| {
            plan.count(py, |index, graph| {
                FLOATS.with_borrow_mut(|points| {
                    frames(index, points);
                    graph.set_backbone(points.as_chunks().0, cutoff, join_breaks)
                })
            })
        })
    })
}
