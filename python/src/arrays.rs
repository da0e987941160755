//! Counting a stack of arrays where it lies, whatever its type and strides.

use std::ops::Range;

use ddgp::Orders;
use ddgp::batch::{ArrayShape, count_arrays};
use numpy::ndarray::{ArrayViewMut3, Axis};
use numpy::{Element, PyArray3, PyArrayMethods};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::columns::Table;
use crate::failure::Outcome;
use crate::flags::Flags;
use crate::plan::Plan;

/// Fills a buffer with the values of some layers of a stack, row by row.
pub type Layers<'a, T> = &'a (dyn Fn(Range<u64>, &mut [T]) + Sync);
type Then<'a, T, R> = &'a dyn Fn(Layers<T>) -> Outcome<R>;

/// `None` unless the `stack` holds `E`.
fn with_layers<E: Element + Copy, T, R>(
    stack: &Bound<PyAny>,
    convert: impl Fn(E) -> T + Sync,
    then: Then<T, R>,
) -> Option<Outcome<R>> {
    let stack = stack.cast::<PyArray3<E>>().ok()?.try_readonly().ok()?;
    let view = stack.as_array();
    Some(then(&|indices, buffer| {
        let layers =
            view.slice_axis(Axis(0), (indices.start as usize..indices.end as usize).into());
        let mut slots =
            ArrayViewMut3::from_shape(layers.dim(), buffer).expect("the buffer fits the layers");
        slots.zip_mut_with(&layers, |slot, &value| *slot = convert(value));
    }))
}

fn with_integers<R>(stack: &Bound<PyAny>, then: Then<i64, R>) -> Outcome<R> {
    with_layers(stack, |value: i64| value, then)
        .or_else(|| with_layers::<i32, _, _>(stack, i64::from, then))
        .or_else(|| with_layers::<i16, _, _>(stack, i64::from, then))
        .or_else(|| with_layers::<i8, _, _>(stack, i64::from, then))
        .or_else(|| with_layers(stack, |value: u64| value.try_into().unwrap_or(i64::MAX), then))
        .or_else(|| with_layers::<u32, _, _>(stack, i64::from, then))
        .or_else(|| with_layers::<u16, _, _>(stack, i64::from, then))
        .or_else(|| with_layers::<u8, _, _>(stack, i64::from, then))
        .unwrap_or_else(|| Err(PyTypeError::new_err("expected a stack of integers").into()))
}

pub fn with_floats<R>(stack: &Bound<PyAny>, then: Then<f64, R>) -> Outcome<R> {
    with_layers(stack, |value: f64| value, then)
        .or_else(|| with_layers::<f32, _, _>(stack, f64::from, then))
        .unwrap_or_else(|| Err(PyTypeError::new_err("expected a stack of floats").into()))
}

pub fn shape_of(py: Python, stack: &Py<PyAny>) -> PyResult<[usize; 3]> {
    stack.getattr(py, "shape")?.extract(py)
}

#[pyfunction]
pub fn count_many<'py>(
    py: Python<'py>,
    predecessors: Py<PyAny>,
    pruning: Py<PyAny>,
    flags: &Bound<PyDict>,
) -> Outcome<Table<'py>> {
    let [layers, sets, k] = shape_of(py, &predecessors)?;
    let [_, edges, _] = shape_of(py, &pruning)?;
    let shape = ArrayShape { k, n: k.saturating_add(sets), edges };
    Plan::new(Flags::new(flags)?, Orders::Cliques)?.run(
        py,
        move |py, plan @ &Plan { orders, method, ref options }| {
            with_integers(predecessors.bind(py), &|predecessors| {
                with_integers(pruning.bind(py), &|pruning| {
                    let read = |indices: Range<u64>, sets: &mut [i64], edges: &mut [[i64; 2]]| {
                        predecessors(indices.clone(), sets);
                        pruning(indices, edges.as_flattened_mut());
                    };
                    plan.gather(py, layers, |visit| {
                        count_arrays(layers as u64, shape, read, orders, method, options, visit)
                    })
                })
            })
        },
    )
}
