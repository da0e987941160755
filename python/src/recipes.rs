//! Synthetic instances: one at a time, as arrays, in a file, or in a census.

use std::io;
use std::ops::ControlFlow::{Break, Continue};
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use ddgp::batch::{self, Batch, Census, Condition, Keep, Output, RunOptions};
use ddgp::{Family, Format, Intervals, Orders, Pruning, Recipe, Status};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};

use crate::background::{run, run_linear};
use crate::columns::shaped;
use crate::failure::{Failure, Outcome};
use crate::flags::{Flags, one_of, plain, several, whole};
use crate::instance::Ordered;

/// A number, or a range such as `"16-64"`.
fn range(value: &Bound<PyAny>) -> PyResult<RangeInclusive<usize>> {
    let Ok(text) = value.extract::<&str>() else { return whole(value).map(|n| n..=n) };
    let (least, most) = text.split_once('-').unwrap_or((text, text));
    match (least.parse(), most.parse()) {
        (Ok(least), Ok(most)) if least <= most => Ok(least..=most),
        _ => Err(PyValueError::new_err(format!(
            "{value:?} is neither a number nor a range such as '16-64'"
        ))),
    }
}

fn pruning(value: &Bound<PyAny>) -> PyResult<Pruning> {
    value
        .to_string()
        .parse()
        .map_err(|error: ddgp::Error| PyValueError::new_err(format!("{error}, not {value:?}")))
}

fn condition(value: &Bound<PyAny>) -> PyResult<Condition> {
    match value.extract::<&str>() {
        Ok("low") => Ok(Condition::FormulaIsLow),
        Ok("bounded") => Ok(Condition::Bounded),
        _ => range(value).map(Condition::Log2Count),
    }
}

/// Every combination of the lists.
fn combinations(flags: &mut Flags) -> PyResult<Census> {
    let mut recipe = Recipe::new(Family::Chain, 3, 0);
    let families = flags
        .take("family", |value| several(value, |it| one_of(it, Family::ALL)))?
        .unwrap_or_default();
    let sizes = flags.take("n", |value| several(value, range))?.unwrap_or_default();
    let dimensions = flags.take("k", |value| several(value, whole))?.unwrap_or(vec![recipe.k]);
    let pruning =
        flags.take("pruning", |value| several(value, pruning))?.unwrap_or(vec![recipe.pruning]);
    let count = flags.take("count", whole)?.unwrap_or(1);
    let only_for = |family: Family, value: &Bound<PyAny>| match families.contains(&family) {
        true => value.extract::<f64>(),
        false => Err(PyValueError::new_err(format!("only the {family} family has one"))),
    };
    flags.set(&mut recipe.cutoff, "cutoff", |value| only_for(Family::Backbone, value))?;
    recipe.radius = flags.take("radius", |value| only_for(Family::Sensor, value))?;
    recipe.max_span = flags.take("max_span", whole)?;
    flags.set(&mut recipe.seed, "seed", whole)?;
    flags.set(&mut recipe.points, "points", plain)?;
    flags.set(&mut recipe.distances, "distances", plain)?;
    flags.set(&mut recipe.widen, "widen", plain)?;
    flags.set(&mut recipe.exact_predecessors, "exact_predecessors", whole)?;
    let census = Census::new(recipe, count).with_families(&families).with_dimensions(&dimensions);
    match census.with_sizes(&sizes).with_pruning(&pruning) {
        census if census.recipes.is_empty() => {
            Err(PyValueError::new_err("family, k, n and pruning each need a value"))
        }
        census => Ok(census),
    }
}

/// With how many of its instances are meant.
pub fn recipe(flags: &Bound<PyDict>) -> PyResult<(Recipe, u64)> {
    let mut flags = Flags::new(flags)?;
    let census = combinations(&mut flags)?;
    flags.finish()?;
    match <[Recipe; 1]>::try_from(census.recipes) {
        Ok([recipe]) => Ok((recipe, census.count)),
        Err(_) => Err(PyValueError::new_err(
            "only a census takes lists; a range of n is written as '16-64'",
        )),
    }
}

pub fn format_of(path: &Path) -> Outcome<Format> {
    let refusal = || format!("{}: instances go to a .ddgp, .jsonl or .nmr file", path.display());
    Format::from_path(path).ok_or_else(|| Failure::new(Status::Invalid, refusal()))
}

/// Checks the flags, which nothing may have used yet.
#[pyfunction]
pub fn recipe_count(flags: &Bound<PyDict>) -> Outcome<u64> {
    let (recipe, count) = recipe(flags)?;
    recipe.check()?;
    Ok(count)
}

#[pyfunction]
pub fn generate(py: Python, flags: &Bound<PyDict>, index: u64) -> Outcome<Ordered> {
    let (recipe, _) = recipe(flags)?;
    run_linear(py, recipe.n.end().saturating_mul(*recipe.n.end()) / 2, move || {
        Ok(recipe.ordered(index)?.into())
    })
}

#[pyfunction]
pub fn generate_file(py: Python, flags: &Bound<PyDict>, path: PathBuf) -> Outcome {
    let (mut recipe, count) = recipe(flags)?;
    let format = format_of(&path)?;
    let options = RunOptions::default();
    recipe.distances |= format == Format::DistanceList;
    run(py, &options.clone(), move || {
        Ok(batch::generate(&recipe, count, format, &options, Output::file(path)).map(drop)?)
    })
}

/// The predecessors, the pruning edges end to end, and how many of those each instance has.
#[pyfunction]
pub fn generate_arrays<'py>(
    py: Python<'py>,
    flags: &Bound<PyDict>,
) -> Outcome<Bound<'py, PyTuple>> {
    let (recipe, count) = recipe(flags)?;
    let mut batch = Batch::default();
    let k = recipe.k;
    let n = *recipe.n.end();
    if *recipe.n.start() != n || recipe.family == Family::Sensor {
        return Err(Failure::new(
            Status::Invalid,
            "the instances differ in n, so they make no array",
        ));
    }
    (batch.read.orders, batch.read.intervals) = (Orders::Any, Intervals::Keep);
    batch.push_recipe(recipe, count);
    let [sets, ends, edges] = run(py, &batch.run.clone(), move || {
        let mut arrays = <[Vec<i64>; 3]>::default();
        let mut outcome = Ok(());
        let mut append = |ordered: ddgp::Ordered| -> Outcome {
            let [sets, ends, edges] = &mut arrays;
            let pruning = ordered.pruning_edges();
            let room = sets
                .try_reserve(k * n)
                .and(ends.try_reserve(2 * pruning.len()))
                .and(edges.try_reserve(1));
            room.map_err(|_| Failure::no_memory("the arrays", "generate fewer instances"))?;
            let numbers = (0..n as u32).flat_map(|vertex| ordered.predecessors(vertex));
            sets.extend(numbers.map(|&number| i64::from(number)));
            ends.extend(pruning.as_flattened().iter().map(|&end| i64::from(end)));
            edges.push(pruning.len() as i64);
            Ok(())
        };
        let copy = |ordered: &ddgp::Ordered| Ok(ordered.clone());
        let visited = batch.map(copy, |_, ordered| {
            outcome = ordered.map_err(Failure::from).and_then(&mut append);
            if outcome.is_ok() { Continue(()) } else { Break(()) }
        });
        outcome?;
        Ok(visited.map(|_| arrays)?)
    })?;
    let instances = edges.len();
    let all_edges = ends.len() / 2;
    let arrays = [
        shaped(py, sets, &[instances, n - k, k])?,
        shaped(py, ends, &[all_edges, 2])?,
        shaped(py, edges, &[instances])?,
    ];
    Ok(PyTuple::new(py, arrays)?)
}

/// The table as CSV, the plot, and how many instances were kept.
#[pyfunction]
pub fn census(py: Python, flags: &Bound<PyDict>) -> Outcome<(String, String, usize)> {
    let mut flags = Flags::new(flags)?;
    let mut census = combinations(&mut flags)?;
    let options = flags.run_options()?;
    census.keep = flags.take("keep", plain::<PathBuf>)?.map(Keep::new);
    if let Some(keep) = &mut census.keep {
        flags.set(&mut keep.conditions, "keep_if", |value| several(value, condition))?;
        flags.set(&mut keep.most, "keep_most", whole)?;
    }
    flags.finish()?;
    run(py, &options.clone(), move || {
        let report = census.run(&options, Output::stream(&mut io::sink()))?;
        Ok((report.csv(), report.plot_svg(), report.kept()))
    })
}
