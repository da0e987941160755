//! Keyword arguments with the names and values of the command line's flags.

use std::fmt::Display;

use ddgp::batch::{RunOptions, Shard};
use ddgp::limits::MAX_THREADS;
use ddgp::{Intervals, Method, Orders, ReadOptions};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyFloat, PyString};

type Value<'a, 'py> = &'a Bound<'py, PyAny>;

/// Those that are still to be taken. `None` stands for a flag's default.
pub struct Flags<'py> {
    rest: Bound<'py, PyDict>,
    known: Vec<&'static str>,
}

impl<'py> Flags<'py> {
    pub fn new(given: &Bound<'py, PyDict>) -> PyResult<Self> {
        Ok(Self { rest: given.copy()?, known: Vec::new() })
    }

    pub fn take<T>(
        &mut self,
        name: &'static str,
        parse: impl Fn(Value<'_, 'py>) -> PyResult<T>,
    ) -> PyResult<Option<T>> {
        self.known.push(name);
        let value = self.rest.call_method1("pop", (name, self.rest.py().None()))?;
        (!value.is_none())
            .then(|| parse(&value).map_err(|error| about(name, error, value.py())))
            .transpose()
    }

    pub fn set<T>(
        &mut self,
        slot: &mut T,
        name: &'static str,
        parse: impl Fn(Value<'_, 'py>) -> PyResult<T>,
    ) -> PyResult<()> {
        self.take(name, parse).map(|value| value.into_iter().for_each(|value| *slot = value))
    }

    /// Refuses any that nothing took.
    pub fn finish(self) -> PyResult<()> {
        match self.rest.keys().iter().next() {
            None => Ok(()),
            Some(name) => Err(PyTypeError::new_err(format!(
                "'{name}' is not among this call's flags: {}",
                self.known.join(", ")
            ))),
        }
    }

    pub fn run_options(&mut self) -> PyResult<RunOptions> {
        let mut options = RunOptions::default();
        self.set(&mut options.threads, "threads", |value| match whole(value)? {
            threads @ 1..=MAX_THREADS => Ok(threads),
            threads => {
                Err(PyValueError::new_err(format!("{threads} is not from 1 to {MAX_THREADS}")))
            }
        })?;
        self.set(&mut options.shard, "shard", shard)?;
        Ok(options)
    }

    pub fn method(&mut self) -> PyResult<Method> {
        Ok(self.take("method", |value| one_of(value, Method::ALL))?.unwrap_or_default())
    }

    /// Those that mean nothing to a generated instance.
    pub fn set_file_options(&mut self, read: &mut ReadOptions) -> PyResult<()> {
        self.set(&mut read.k, "k", whole)?;
        self.set(&mut read.add_chain, "add_chain", plain)?;
        self.set(&mut read.largest_part, "largest_part", plain)?;
        self.set(&mut read.order_budget, "order_budget", whole)?;
        self.set(&mut read.cutoffs, "cutoff", |value| several(value, plain))?;
        self.set(&mut read.all_models, "models", |value| {
            named(value, &[("first", false), ("all", true)])
        })?;
        self.set(&mut read.join_breaks, "breaks", |value| {
            named(value, &[("split", false), ("join", true)])
        })?;
        self.set(&mut read.chains, "chains", |value| several(value, plain))?;
        self.set(&mut read.atoms, "atoms", |value| several(value, plain))?;
        self.set(&mut read.min_plddt, "min_plddt", plain)?;
        self.set(&mut read.include, "include", patterns)?;
        self.set(&mut read.exclude, "exclude", patterns)?;
        self.set(&mut read.encoding, "encoding", plain)
    }
}

/// Puts the name of an argument before what is wrong with it.
pub fn about(name: &str, error: PyErr, py: Python) -> PyErr {
    let message = format!("{name}: {}", error.value(py));
    if error.is_instance_of::<PyTypeError>(py) {
        PyTypeError::new_err(message)
    } else {
        PyValueError::new_err(message)
    }
}

pub fn plain<'py, T: FromPyObjectOwned<'py>>(value: Value<'_, 'py>) -> PyResult<T> {
    value.extract().map_err(Into::into)
}

/// It may be written as `1e6`.
pub fn whole<T: TryFrom<u64>>(value: Value) -> PyResult<T> {
    let number = match value.cast::<PyFloat>().map(|float| float.value()) {
        Ok(float) => {
            (float as u64 as f64 == float && (float as u64) < u64::MAX).then_some(float as u64)
        }
        Err(_) if value.is_instance_of::<PyBool>() => None,
        Err(_) => value.extract().ok(),
    };
    let refusal = || PyValueError::new_err(format!("{value:?} is not a whole number from 0 up"));
    number.and_then(|number| number.try_into().ok()).ok_or_else(refusal)
}

/// One value, any iterable of them, or a string with commas between them.
pub fn several<'py, T>(
    value: Value<'_, 'py>,
    parse: impl Fn(Value<'_, 'py>) -> PyResult<T>,
) -> PyResult<Vec<T>> {
    let list = if value.is_instance_of::<PyString>() {
        &value.call_method1("split", (",",))?
    } else {
        value
    };
    match list.try_iter() {
        Ok(items) => items.map(|item| parse(&item?)).collect(),
        Err(_) => Ok(vec![parse(value)?]),
    }
}

/// One, which may hold a comma, or any iterable of them.
fn patterns(value: Value) -> PyResult<Vec<String>> {
    plain(value).map(|one| vec![one]).or_else(|_| several(value, plain))
}

pub fn named<T: Copy>(value: Value, choices: &[(impl AsRef<str>, T)]) -> PyResult<T> {
    let given = value.extract::<String>().unwrap_or_default();
    let names = || Vec::from_iter(choices.iter().map(|(name, _)| name.as_ref())).join(", ");
    let refusal = || PyValueError::new_err(format!("{value:?} is not one of {}", names()));
    choices
        .iter()
        .find(|(name, _)| name.as_ref() == given)
        .map(|choice| choice.1)
        .ok_or_else(refusal)
}

/// For values that display as their names.
pub fn one_of<T: Copy + Display>(value: Value, choices: &[T]) -> PyResult<T> {
    named(value, &Vec::from_iter(choices.iter().map(|&choice| (choice.to_string(), choice))))
}

pub fn intervals(value: Value) -> PyResult<Intervals> {
    use Intervals::{Drop, Exact, Keep, Refuse};
    named(value, &[("refuse", Refuse), ("exact", Exact), ("drop", Drop), ("keep", Keep)])
}

pub fn orders(value: Value) -> PyResult<Orders> {
    named(value, &[("cliques", Orders::Cliques), ("any", Orders::Any)])
}

/// `(I, N)` or `"I/N"`.
fn shard(value: Value) -> PyResult<Shard> {
    let shard = match value.extract::<[u64; 2]>() {
        Ok([index, parts]) => Shard::new(index, parts),
        Err(_) => value.to_string().parse(),
    };
    shard.map_err(|error| PyValueError::new_err(error.to_string()))
}
