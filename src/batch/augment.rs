//! The `augment` run.

use std::fmt::Write;
use std::path::PathBuf;

use super::columns::Columns;
use super::error::{RunResult, refuse};
use super::jobs::Grain;
use super::journal::{Journal, Outputs};
use super::options::Wording;
use super::output::Output;
use super::pipeline::Outlet;
use super::plan::Batch;
use super::results::{Parcel, Results, push_failure};
use super::summary::Summary;
use super::worker::Worker;
use crate::augment::{Addition, Augmentation, Augmenter, EdgeChoice, UniqueShare};
use crate::count::Count;
use crate::error::Result;
use crate::format::csv::{push_float, push_format, push_integer, push_text};
use crate::format::decode::Detail;
use crate::instance::Instance;
use crate::read::loader::Loaded;

const HEADER: &str = "id,u,v,length,log2_count,status,message,u_atom,v_atom,unique_cutoff\n";
const BRIEF_HEADER: &str = "id,n,log2_count,edges,unique_cutoff,status,message\n";

/// What [`Batch::augment`] does.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct AugmentOptions {
    /// Which edges to add.
    pub choice: EdgeChoice,
    /// A file for an SVG plot of the share of the instances that is unique at each cutoff. It needs
    /// [`EdgeChoice::Shortest`], and the `scale` feature.
    pub plot: Option<PathBuf>,
    /// Whether to write one row an instance, with the number of edges in place of a row for each.
    pub brief: bool,
}

impl Batch {
    /// Writes CSV rows for each instance: one for its count, and one for each edge that
    /// [`augment`](crate::augment()) adds. The summary is of the counts before any is added.
    ///
    /// # Errors
    ///
    /// If the plot cannot be drawn, or an output is an input or cannot be written.
    pub fn augment(&self, options: &AugmentOptions, output: Output) -> RunResult<Summary> {
        if options.plot.is_some() && options.choice != EdgeChoice::Shortest {
            refuse!("the plot is of cutoffs"; "choose the shortest edges", "pass --shortest");
        }
        if options.plot.is_some() && !cfg!(feature = "scale") {
            refuse!("a plot needs a build with the `scale` feature");
        }
        let outputs: Vec<_> = output.path().into_iter().chain(options.plot.as_deref()).collect();
        let columns =
            &Columns::new(if options.brief { BRIEF_HEADER } else { HEADER }, &self.columns)?;
        let run = self.prepare(&outputs, Detail::Atoms, Grain::COARSE)?;
        #[cfg(feature = "scale")]
        let plot =
            options.plot.as_ref().map(|path| Output::file(path).open_hidden()).transpose()?;
        let state = UniqueShare::default();
        let header = Some(columns.header.clone());
        let outputs = Outputs { main: output, header, side: None, state };
        let mut journal = Journal::open(&run, (options.choice, options.brief), outputs)?;
        let summary = journal.record(
            &run,
            || AugmentWorker { options, columns, augmenter: Augmenter::default() },
            |parcel, journal| {
                for &(cutoff, is_fragment) in &parcel.results.unique_cutoffs {
                    journal.state.add(cutoff, is_fragment);
                }
                journal.write(&parcel.results.rows)
            },
        )?;
        #[cfg(feature = "scale")]
        plot.map(|file| file.finish_with(journal.state.svg().as_bytes())).transpose()?;
        journal.finish().map(|()| summary)
    }
}

#[derive(Default)]
struct Augmented {
    rows: Vec<u8>,
    /// Each with whether it is of a fragment of a structure.
    unique_cutoffs: Vec<(f64, bool)>,
}

impl Results for Augmented {
    fn bytes(&self) -> usize {
        self.rows.len()
    }

    fn clear(&mut self) {
        self.rows.clear();
        self.unique_cutoffs.clear();
    }
}

struct AugmentWorker<'a> {
    options: &'a AugmentOptions,
    columns: &'a Columns,
    augmenter: Augmenter,
}

type Outcome<'a> = Result<(&'a Instance, &'a Augmentation)>;

impl Worker for AugmentWorker<'_> {
    type Results = Augmented;

    fn take(&mut self, loaded: Loaded, outlet: &mut Outlet<Augmented>) {
        let Self { options, columns, augmenter } = self;
        let outcome = loaded.and_then(|it| Ok((it, augmenter.augment(it, options.choice)?)));
        let mut id = Vec::new();
        loaded.id().push_to(&mut id);
        let source = columns.source(loaded.origin, loaded.fragment);
        let push_row = |rows: &mut Vec<u8>, push_rest: &mut dyn FnMut(&mut Vec<u8>)| {
            let start = rows.len();
            rows.extend_from_slice(&id);
            push_rest(rows);
            columns.choose(rows, start, &source);
        };
        let Parcel { results, tally, wording, .. } = &mut outlet.parcel;
        let push_first = if options.brief { push_brief } else { push_count };
        push_row(&mut results.rows, &mut |rows| push_first(rows, &outcome, *wording));
        let Ok((instance, found)) = outcome else { return tally.add_failure() };
        tally.add(&Count { log2_count: found.log2_count, ranks: None });
        // A fragment has the same at every cutoff.
        if !loaded.fragment.is_some_and(|fragment| fragment.is_repeat) {
            results.unique_cutoffs.extend(found.unique_cutoff.zip(Some(loaded.fragment.is_some())));
        }
        let mut name = String::new();
        for addition in found.additions.iter().take_while(|_| !options.brief) {
            let rows = &mut outlet.parcel.results.rows;
            push_row(rows, &mut |rows| push_addition(rows, instance, addition, &mut name));
            if !outlet.relieve() {
                return;
            }
        }
    }
}

/// All of an instance's first row after its id.
fn push_count(rows: &mut Vec<u8>, outcome: &Outcome, wording: Wording) {
    rows.extend(b",,,,");
    outcome.iter().for_each(|(_, found)| push_integer(rows, found.log2_count));
    push_verdict(rows, outcome, wording);
    rows.extend(b",,,");
    push_unique_cutoff(rows, outcome);
    rows.push(b'\n');
}

/// All of an instance's only row after its id.
fn push_brief(rows: &mut Vec<u8>, outcome: &Outcome, wording: Wording) {
    match outcome {
        Ok((instance, Augmentation { log2_count, additions, .. })) => push_format(
            rows,
            format_args!(",{},{log2_count},{},", instance.template.n, additions.len()),
        ),
        Err(_) => rows.extend(b",,,,"),
    }
    push_unique_cutoff(rows, outcome);
    push_verdict(rows, outcome, wording);
    rows.push(b'\n');
}

fn push_unique_cutoff(rows: &mut Vec<u8>, outcome: &Outcome) {
    let cutoff = outcome.as_ref().ok().and_then(|(_, found)| found.unique_cutoff);
    cutoff.inspect(|&cutoff| push_float(rows, cutoff));
}

fn push_verdict(rows: &mut Vec<u8>, outcome: &Outcome, wording: Wording) {
    match outcome {
        Ok((instance, _)) => {
            rows.extend(b",ok,");
            push_text(rows, &instance.left_out);
        }
        Err(error) => push_failure(rows, error, wording),
    }
}

/// All of a row after its id. `name` is a buffer.
fn push_addition(rows: &mut Vec<u8>, instance: &Instance, addition: &Addition, name: &mut String) {
    let mut ends = addition.edge;
    if instance.label(ends[0]) > instance.label(ends[1]) {
        ends.reverse();
    }
    for end in ends {
        rows.push(b',');
        match instance.names().is_empty() {
            true => push_integer(rows, instance.label(end)),
            false => push_text(rows, &instance.name(end)),
        }
    }
    rows.push(b',');
    addition.length.inspect(|&length| push_float(rows, length));
    rows.push(b',');
    push_integer(rows, addition.log2_count);
    rows.extend(b",ok,,");
    for end in ends {
        if let Some(atom) = instance.atom(end) {
            name.clear();
            let _ = write!(name, "{atom}");
            push_text(rows, name);
        }
        rows.push(b',');
    }
    rows.push(b'\n');
}
