//! A count of what Python holds in memory, run in the background into columns.

use std::ops::ControlFlow::{self, Continue};

use ddgp::batch::{CountRow, RunError, RunOptions, Summary};
use ddgp::{Method, Orders};
use pyo3::prelude::*;

use crate::background::run;
use crate::columns::{Counts, Table};
use crate::failure::Outcome;
use crate::flags::{Flags, orders};

type Visit<'a> = &'a mut (dyn FnMut(CountRow) -> ControlFlow<()> + Send);

pub struct Plan {
    pub orders: Orders,
    pub method: Method,
    pub options: RunOptions,
}

impl Plan {
    /// Takes the last of the `flags`.
    pub fn new(mut flags: Flags, usual_orders: Orders) -> PyResult<Self> {
        let orders = flags.take("orders", orders)?.unwrap_or(usual_orders);
        let plan = Self { orders, method: flags.method()?, options: flags.run_options()? };
        flags.finish().map(|()| plan)
    }

    /// The background thread borrows the arrays itself, so that they outlive a call that is interrupted.
    pub fn run(
        self,
        py: Python,
        work: impl FnOnce(Python, &Self) -> Outcome<Counts> + Send + 'static,
    ) -> Outcome<Table> {
        let options = self.options.clone();
        Ok(run(py, &options, move || Python::attach(|py| work(py, &self)))?.into_table(py)?)
    }

    pub fn gather(
        &self,
        py: Python,
        rows: usize,
        count: impl FnOnce(Visit) -> Result<Summary, RunError> + Send,
    ) -> Outcome<Counts> {
        py.detach(|| self.gather_detached(rows, count))
    }

    pub fn gather_detached(
        &self,
        rows: usize,
        count: impl FnOnce(Visit) -> Result<Summary, RunError>,
    ) -> Outcome<Counts> {
        let mut counts = Counts::new(self.orders);
        counts.reserve(rows)?;
        count(&mut |row| {
            counts.push(row);
            Continue(())
        })?;
        Ok(counts)
    }
}
