//! The `verify` run.

use super::error::RunResult;
use super::jobs::Grain;
use super::journal::{Journal, Outputs};
use super::output::Output;
use super::pipeline::Outlet;
use super::plan::Batch;
use super::results::Encoded;
use super::summary::Summary;
use super::worker::Worker;
use crate::count::Count;
use crate::error::{Error, Result};
use crate::format::csv::{push_format, push_text};
use crate::format::decode::Detail;
use crate::geometry::{
    BoundsVerification, VerifyOptions, check_tolerance, enumerate_bounds, verify,
};
use crate::instance::{Instance, Orders, Template};
use crate::read::loader::Loaded;

const HEADER: &str = "id,k,n,log2_count,enumerated,status,message";
const BOUNDS_HEADER: &str = ",log2_at_least,log2_at_most,enumerated_complex";

impl Batch {
    /// Writes a CSV row for each instance, with its count beside an enumeration.
    ///
    /// # Errors
    ///
    /// If an option is out of range, or the output is an input or cannot be written.
    pub fn verify(&self, options: &VerifyOptions, output: Output) -> RunResult<Summary> {
        check_tolerance(options.tolerance)?;
        let run = self.prepare(output.path().as_slice(), Detail::Geometry, Grain::FINE)?;
        let has_bounds = self.read.orders == Orders::Any;
        let header = [HEADER, if has_bounds { BOUNDS_HEADER } else { "" }, "\n"].concat();
        let mut journal = Journal::open(&run, options, Outputs::rows(output, &header))?;
        let summary = journal.record(
            &run,
            || Verifier { options, has_bounds },
            |parcel, journal| journal.write(&parcel.results.rows),
        )?;
        journal.finish().map(|()| summary)
    }
}

struct Verifier<'a> {
    options: &'a VerifyOptions,
    has_bounds: bool,
}

impl Verifier<'_> {
    fn verify(&self, instance: &Instance) -> Result<(BoundsVerification, Option<Error>)> {
        if !instance.template.has_cliques {
            return enumerate_bounds(instance, self.options)
                .map(|found| (found.clone(), found.mismatch()));
        }
        let found = verify(instance, self.options)?;
        let bounds = Count { log2_count: found.log2_count, ranks: None }.into();
        let real = found.enumerated;
        // With cliques, the field that the points come from makes no difference.
        Ok((
            BoundsVerification {
                bounds,
                real,
                complex: (!self.options.own_distances).then_some(real),
            },
            found.mismatch(),
        ))
    }
}

impl Worker for Verifier<'_> {
    type Results = Encoded;

    fn take(&mut self, loaded: Loaded, Outlet { parcel, .. }: &mut Outlet<Encoded>) {
        let cell = |number: Option<u64>| number.map_or(String::new(), |number| number.to_string());
        let last_cells = match loaded.and_then(|instance| self.verify(instance)) {
            Ok((BoundsVerification { bounds, real, complex }, mismatch)) => {
                let Template { k, n, .. } = &loaded.buffer.template;
                let count = bounds.count();
                loaded.id().push_to(&mut parcel.results.rows);
                let log2_count = cell(count.map(|count| count.log2_count as u64));
                push_format(&mut parcel.results.rows, format_args!(",{k},{n},{log2_count},{real}"));
                if let Some(mismatch) = mismatch {
                    parcel.push_failure(&mismatch.in_input(&loaded.origin.name));
                } else {
                    match count {
                        Some(count) => parcel.tally.add(&count),
                        None => parcel.tally.instances += 1,
                    }
                    parcel.results.rows.extend(b",ok,");
                    push_text(
                        &mut parcel.results.rows,
                        loaded.buffer.left_out().unwrap_or_default(),
                    );
                }
                format!(",{},{},{}", bounds.log2_at_least, bounds.log2_at_most, cell(complex))
            }
            Err(error) => {
                parcel.start_failed_row(loaded.id(), 4, &error);
                ",,,".into()
            }
        };
        push_format(
            &mut parcel.results.rows,
            format_args!("{}\n", if self.has_bounds { &last_cells } else { "" }),
        );
    }
}
