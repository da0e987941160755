//! The `solve` run.

use std::fs::File;
use std::io::BufReader;
use std::path::{Path, PathBuf};

use super::columns::Columns;
use super::error::{RunError, RunResult, refuse};
use super::jobs::Grain;
use super::journal::{Journal, Outputs};
use super::output::{Destination, Output};
use super::pipeline::Outlet;
use super::plan::Batch;
use super::results::{Encoded, Parcel};
use super::summary::Summary;
use super::worker::Worker;
use crate::cancel;
use crate::count::Count;
use crate::error::{Error, Result, Status, error};
use crate::format::coordinates::{CoordinateFormat, Encoder, Framer};
use crate::format::csv::{push_format, push_integer, push_text};
use crate::format::decode::Detail;
use crate::format::origin::Id;
pub use crate::geometry::Solutions;
use crate::geometry::{Hands, RealizeOptions, Realized, SolveOptions, realize_instance};
use crate::instance::{Instance, Intervals, Ordered};
use crate::read::loader::Loaded;

const HEADER: &str =
    "id,k,n,log2_count,count,solutions,max_error,small_reflections,status,message\n";

/// What [`Batch::solve`] is to produce.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SolveRequest {
    /// How hard and how exactly to solve.
    pub options: SolveOptions,
    /// Which realizations; by default the first.
    pub solutions: Solutions,
    /// The seed of [`Solutions::Sample`], and of the search where lengths are intervals.
    pub seed: u64,
    /// A reflection is small if it moves no vertex further than this; 0.1 by default.
    pub resolution: f64,
    /// As in [`RealizeOptions`].
    pub scales_resolution: bool,
    /// A `.csv`, `.xyz`, `.pdb` or `.cif` file for the coordinates.
    pub coordinates: Option<PathBuf>,
}

impl Default for SolveRequest {
    fn default() -> Self {
        let RealizeOptions { solving: options, solutions, seed, resolution, scales_resolution } =
            Default::default();
        Self { options, solutions, seed, resolution, scales_resolution, coordinates: None }
    }
}

impl SolveRequest {
    fn realize_options(&self) -> RealizeOptions {
        let &Self { solutions, seed, resolution, scales_resolution, .. } = self;
        RealizeOptions {
            solving: self.options.clone(),
            solutions,
            seed,
            resolution,
            scales_resolution,
        }
    }
}

fn format_of(path: &Path) -> RunResult<CoordinateFormat> {
    match CoordinateFormat::from_path(path) {
        Some(format) => Ok(format),
        None => {
            refuse!("{}: coordinates go to a {} file", path.display(), CoordinateFormat::EXTENSIONS)
        }
    }
}

/// Writes `realizations` of one instance, as [`realize`](crate::realize) gives them, to a `.csv`,
/// `.xyz`, `.pdb` or `.cif` file. It appears only once complete.
///
/// # Errors
///
/// If a realization has not K coordinates for each vertex, or the file cannot hold it or be written.
pub fn write_coordinates<'a>(
    Ordered(instance): &Ordered,
    realizations: impl IntoIterator<Item = &'a [f64]>,
    path: impl AsRef<Path>,
) -> RunResult {
    let format = format_of(path.as_ref())?;
    let template = &instance.template;
    let encoder = Encoder::new(format, Id::new(&instance.id, 1), instance)?;
    let mut file = Output::file(path.as_ref()).open_hidden()?;
    let mut framer = format.framer();
    let mut encoded = Vec::new();
    for (number, points) in (1..).zip(realizations) {
        if points.len() != template.k * template.n || !points.iter().all(|x| x.is_finite()) {
            refuse!(
                "realization {number} is not K × n = {} × {} finite coordinates",
                template.k,
                template.n
            );
        }
        cancel::check().map_err(|_| RunError::Cancelled)?;
        encoded.clear();
        encoder.encode(number, points, &mut encoded)?;
        framer.write(&encoded, &mut file).map_err(RunError::writing(&file.name))?;
    }
    framer.finish(&mut file).map_err(RunError::writing(&file.name))?;
    file.finish()
}

impl Batch {
    /// Writes a CSV row for each instance, and its realizations to the coordinates file.
    ///
    /// Set [`Intervals::Keep`] and [`Orders::Any`](crate::Orders::Any) in [`Self::read`] to take all
    /// that the command does.
    ///
    /// # Errors
    ///
    /// If an option is out of range, or an output is an input or cannot be written.
    pub fn solve(&self, request: &SolveRequest, output: Output) -> RunResult<Summary> {
        let options = &request.realize_options();
        options.check()?;
        let columns = &Columns::new(HEADER, &self.columns)?;
        let format = request.coordinates.as_deref().map(format_of).transpose()?;
        let outputs: Vec<_> =
            output.path().into_iter().chain(request.coordinates.as_deref()).collect();
        let detail = match (format, request.options.hands) {
            (Some(_), _) => Detail::Atoms,
            (None, Hands::L) => Detail::Hands,
            (None, Hands::Free) => Detail::Geometry,
        };
        let mut run = self.prepare(&outputs, detail, Grain::FINE)?;
        // The midpoints are taken late, so that a failure can be put down to them.
        let takes_midpoints = run.read.intervals == Intervals::Exact;
        if takes_midpoints {
            run.read.intervals = Intervals::Keep;
        }
        let side = request.coordinates.as_ref().map(Output::file);
        let state = format.map(CoordinateFormat::framer);
        let outputs = Outputs { main: output, header: Some(columns.header.clone()), side, state };
        let mut journal = Journal::open(&run, (request, takes_midpoints), outputs)?;
        let new_worker = || Realizer { options, columns, format, takes_midpoints };
        let summary = journal.record(&run, new_worker, |parcel, journal| {
            if let (Some(file), Some(framer)) = (&mut journal.side, &mut journal.state) {
                let written =
                    parcel.results.each_item().try_for_each(|item| framer.write(item, file));
                written.map_err(RunError::writing(&file.destination.name))?;
                journal.is_beyond_saving = framer.has_spooled();
            }
            journal.write(&parcel.results.rows)
        })?;
        if let (Some(file), Some(framer), Some(path)) =
            (journal.side.take(), &journal.state, &request.coordinates)
        {
            finish_coordinates(file.destination, framer, path)?;
        }
        journal.finish().map(|()| summary)
    }
}

fn finish_coordinates(mut file: Destination, framer: &Framer, path: &Path) -> RunResult {
    framer.finish(&mut file).map_err(RunError::writing(&file.name))?;
    file.finish()?;
    if framer.is_ragged() && path.is_file() {
        let mut file = Output::file(path).open_hidden()?;
        let padded = File::open(path).and_then(|it| framer.pad(BufReader::new(it), &mut file));
        padded.map_err(RunError::writing(path.display()))?;
        file.finish()?;
    }
    Ok(())
}

struct Realizer<'a> {
    options: &'a RealizeOptions,
    columns: &'a Columns,
    format: Option<CoordinateFormat>,
    takes_midpoints: bool,
}

impl Worker for Realizer<'_> {
    type Results = Encoded;

    fn take(&mut self, loaded: Loaded, outlet: &mut Outlet<Encoded>) {
        let id = loaded.id();
        let solved = loaded.and_then(|instance| Ok((instance, self.solve(id, instance, outlet)?)));
        let start = outlet.parcel.results.rows.len();
        match solved {
            Ok((instance, realized)) => start_row(id, instance, &realized, &mut outlet.parcel),
            Err(error) => outlet.parcel.start_failed_row(id, 7, &error),
        }
        let rows = &mut outlet.parcel.results.rows;
        rows.push(b'\n');
        self.columns.choose(rows, start, &self.columns.source(loaded.origin, loaded.fragment));
    }
}

impl Realizer<'_> {
    fn solve(&self, id: Id, instance: &Instance, outlet: &mut Outlet<Encoded>) -> Result<Realized> {
        let encoder = self.format.map(|format| Encoder::new(format, id, instance)).transpose()?;
        let mut number = 0;
        let mut write = |points: &[f64], _| {
            if let Some(encoder) = &encoder {
                number += 1;
                encoder.encode(number, points, &mut outlet.parcel.results.items)?;
                outlet.parcel.results.end_item();
            }
            Ok(outlet.relieve())
        };
        if self.takes_midpoints && instance.has_intervals() {
            let midpoints = at_midpoints(instance)?;
            return realize_instance(&midpoints, self.options, &mut write).map_err(blame_midpoints);
        }
        realize_instance(instance, self.options, &mut write)
    }
}

/// With no upper bound there is no middle, so the edge has no length.
fn at_midpoints(instance: &Instance) -> Result<Instance> {
    let middle = |&[lower, upper]: &[f64; 2]| {
        if upper.is_finite() { lower.midpoint(upper) } else { f64::NAN }
    };
    let lengths = instance.bounds()?.iter().map(middle).collect();
    Ok(Instance { lengths, upper_bounds: Vec::new(), ..instance.clone() })
}

/// A search that fails on midpoints says nothing of the file, and would quote lengths that are not in it.
fn blame_midpoints(failure: Error) -> Error {
    if !matches!(failure.status(), Status::Infeasible | Status::GaveUp) {
        return failure;
    }
    error!(GaveUp, "only the midpoints of the intervals failed; other lengths within them may have a realization")
        .advise("keep the intervals", "leave out --intervals exact")
        .with_source(failure)
}

/// Appends an `ok` row, but no line ending, and tallies it.
fn start_row(id: Id, instance: &Instance, realized: &Realized, parcel: &mut Parcel<Encoded>) {
    let Realized { solutions, max_error, log2_count, small_reflections, remark } = realized;
    let rows = &mut parcel.results.rows;
    id.push_to(rows);
    push_format(rows, format_args!(",{},{},", instance.template.k, instance.template.n));
    if let &Some(log2_count) = log2_count {
        let count = Count { log2_count, ranks: None };
        push_format(rows, format_args!("{log2_count},{count}"));
        parcel.tally.add(&count);
    } else {
        rows.push(b',');
        parcel.tally.instances += 1;
    }
    push_format(rows, format_args!(",{solutions},{max_error:.3e},"));
    small_reflections.iter().for_each(|&small| push_integer(rows, small));
    rows.extend(b",ok,");
    push_text(
        rows,
        &Vec::from_iter(instance.left_out().into_iter().chain(remark.as_deref())).join("; "),
    );
}
