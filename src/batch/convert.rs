//! The `convert` run.

use super::error::{RunError, RunResult};
use super::jobs::Grain;
use super::output::{Destination, Output};
use super::pick::Pick;
use super::pipeline::Outlet;
use super::plan::Batch;
use super::results::Encoded;
use super::summary::Summary;
use super::worker::Worker;
use crate::error::Error;
use crate::format::decode::Detail;
use crate::format::{Format, WriteError, Writer};
use crate::instance::Instance;
use crate::read::loader::Loaded;

impl Batch {
    /// Writes every instance in `format`, and passes each failure to `on_failure`, in order.
    ///
    /// A file appears only once complete, and not at all if every instance failed.
    ///
    /// # Errors
    ///
    /// If an option is out of range, the output is an input or cannot be written, or there is more
    /// than the one instance that a distance list holds.
    pub fn convert(
        &self,
        format: Format,
        output: Output,
        mut on_failure: impl FnMut(&Error) + Send,
    ) -> RunResult<Summary> {
        let run = self.prepare(output.path().as_slice(), Detail::Atoms, Grain::COARSE)?;
        let destination = output.open_hidden()?;
        let name = destination.name.clone();
        let mut writer = Writer::new(destination, format);
        let summary = run.drive(
            || Converter(format),
            |parcel| {
                parcel.results.faults.iter().for_each(&mut on_failure);
                write_items(&parcel.results, &mut writer, &name)
            },
        )?;
        if summary.failures() == 0 || summary.failures() < summary.instances() {
            writer.finish().map_err(RunError::writing(name))?.finish()?;
        }
        Ok(summary)
    }

    /// Writes one instance in `format`.
    ///
    /// # Errors
    ///
    /// As [`Self::pick`] does, or if the output is an input or cannot be written.
    pub fn convert_one(&self, pick: &Pick, format: Format, output: Output) -> RunResult {
        self.convert_picked(pick, format, output).map(drop)
    }

    /// The same, and returns the instance.
    pub(crate) fn convert_picked(
        &self,
        pick: &Pick,
        format: Format,
        output: Output,
    ) -> RunResult<Instance> {
        let instance = self.pick_clear_of(pick, &output)?;
        let mut writer = Writer::new(Vec::new(), format);
        writer.write(&instance).map_err(|error| write_failure(error, "the output"))?;
        output.write_whole(&writer.finish().map_err(RunError::writing("the output"))?)?;
        Ok(instance)
    }
}

pub struct Converter(pub Format);

impl Worker for Converter {
    type Results = Encoded;

    fn take(&mut self, loaded: Loaded, Outlet { parcel, .. }: &mut Outlet<Encoded>) {
        let place = |error: Error| error.at(loaded.id().place(loaded.origin));
        match loaded
            .instance()
            .and_then(|it| self.0.encode(it, &mut parcel.results.items).map_err(place))
        {
            Ok(()) => {
                parcel.results.end_item();
                parcel.tally.instances += 1;
            }
            Err(error) => {
                parcel.results.faults.push(error);
                parcel.tally.add_failure();
            }
        }
    }
}

/// They are flushed, so that a reader of a slow pipe has them as they come.
pub fn write_items(encoded: &Encoded, writer: &mut Writer<Destination>, name: &str) -> RunResult {
    encoded
        .each_item()
        .try_for_each(|item| writer.write_encoded(item))
        .map_err(|error| write_failure(error, name))?;
    writer.flush().map_err(RunError::writing(name))
}

pub fn write_failure(error: WriteError, name: &str) -> RunError {
    match error {
        WriteError::Instance(error) => error.into(),
        WriteError::Io(cause) => RunError::writing(name)(cause),
    }
}
