//! An instance's basis of reflections, to be taken one at a time.

use std::sync::Arc;

use numpy::{IntoPyArray, PyArray1};
use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;

use crate::failure::Outcome;
use crate::instance::Ordered;

#[pyclass(frozen, module = "ddgp._native")]
pub struct Reflections {
    ordered: Arc<ddgp::Ordered>,
    pieces: ddgp::Reflections,
}

#[pymethods]
impl Reflections {
    #[new]
    fn new(py: Python, ordered: &Ordered) -> Outcome<Self> {
        let pieces = ordered.linear(py, |ordered| Ok(ddgp::Reflections::of_ordered(ordered)))?;
        Ok(Self { ordered: Arc::clone(&ordered.0), pieces })
    }

    fn __len__(&self) -> usize {
        self.pieces.iter().len()
    }

    /// The mirror, and the vertices that move.
    fn get<'py>(
        &self,
        py: Python<'py>,
        index: usize,
    ) -> PyResult<(&[u32], Bound<'py, PyArray1<u32>>)> {
        let piece = self.pieces.iter().nth(index).ok_or_else(|| PyIndexError::new_err(index))?;
        let mut moved = piece.moved.to_vec();
        moved.sort_unstable();
        Ok((self.ordered.predecessors(piece.first), moved.into_pyarray(py)))
    }
}
