//! The `augment` run.

use std::fmt::Write;
use std::path::PathBuf;

use super::error::{RunResult, refuse};
use super::jobs::Grain;
use super::journal::{Journal, Outputs};
use super::output::Output;
use super::pipeline::Outlet;
use super::plan::Batch;
use super::results::{Results, push_failure};
use super::summary::Summary;
use super::worker::Worker;
use crate::augment::{Addition, Augmenter, EdgeChoice, UniqueShare};
use crate::count::Count;
use crate::format::csv::{push_float, push_integer, push_text};
use crate::format::decode::Detail;
use crate::instance::Instance;
use crate::read::loader::Loaded;

const HEADER: &str = "id,u,v,length,log2_count,status,message,u_atom,v_atom,unique_cutoff\n";

/// What [`Batch::augment`] does.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct AugmentOptions {
    /// Which edges to add.
    pub choice: EdgeChoice,
    /// A file for an SVG plot of the share of the instances that is unique at each cutoff. It needs
    /// [`EdgeChoice::Shortest`], and the `scale` feature.
    pub plot: Option<PathBuf>,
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
        let run = self.prepare(&outputs, Detail::Atoms, Grain::COARSE)?;
        #[cfg(feature = "scale")]
        let plot =
            options.plot.as_ref().map(|path| Output::file(path).open_hidden()).transpose()?;
        let state = UniqueShare::default();
        let outputs = Outputs { main: output, header: Some(HEADER.into()), side: None, state };
        let mut journal = Journal::open(&run, options.choice, outputs)?;
        let summary = journal.record(
            &run,
            || AugmentWorker { choice: options.choice, ..AugmentWorker::default() },
            |parcel, journal| {
                parcel.results.unique_cutoffs.iter().for_each(|&cutoff| journal.state.add(cutoff));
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
    unique_cutoffs: Vec<f64>,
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

#[derive(Default)]
struct AugmentWorker {
    choice: EdgeChoice,
    augmenter: Augmenter,
    /// The cell that starts each of an instance's rows.
    id: Vec<u8>,
    atom: String,
}

impl Worker for AugmentWorker {
    type Results = Augmented;

    fn take(&mut self, loaded: Loaded, outlet: &mut Outlet<Augmented>) {
        let (Self { choice, augmenter, id, atom }, parcel) = (self, &mut outlet.parcel);
        let rows = &mut parcel.results.rows;
        id.clear();
        loaded.id().push_to(id);
        rows.extend_from_slice(id);
        rows.extend(b",,,,");
        let augmented = loaded.and_then(|it| Ok((it, augmenter.augment(it, *choice)?)));
        let (instance, found) = match augmented {
            Ok(both) => both,
            Err(error) => {
                parcel.tally.add_failure();
                push_failure(rows, &error, parcel.wording);
                return rows.extend(b",,,\n");
            }
        };
        parcel.tally.add(&Count { log2_count: found.log2_count, ranks: None });
        parcel.results.unique_cutoffs.extend(found.unique_cutoff);
        push_integer(rows, found.log2_count);
        rows.extend(b",ok,");
        push_text(rows, &instance.left_out);
        rows.extend(b",,,");
        found.unique_cutoff.inspect(|&cutoff| push_float(rows, cutoff));
        rows.push(b'\n');
        for addition in &found.additions {
            outlet.parcel.results.rows.extend_from_slice(id);
            push_addition(&mut outlet.parcel.results.rows, instance, addition, atom);
            if !outlet.relieve() {
                return;
            }
        }
    }
}

/// All of a row after its id. `name` is a buffer.
fn push_addition(rows: &mut Vec<u8>, instance: &Instance, addition: &Addition, name: &mut String) {
    let mut ends = addition.edge;
    ends.sort_unstable_by_key(|&end| instance.label(end));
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
