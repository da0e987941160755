//! The `convert` run.

use super::inputs::Inputs;
use super::jobs::Grain;
use super::output::Destination;
use super::pipeline::{Outlet, Parcel};
use super::{Batch, Output, Pick, RunError, RunResult, Summary};
use crate::error::{Error, Result};
use crate::format::decode::{Detail, Id, Origin};
use crate::format::{Format, WriteError, Writer};
use crate::instance::Instance;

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
        let inputs = Inputs::gather(self, output.path().as_slice())?;
        let destination = output.open_hidden()?;
        let name = destination.name.clone();
        let mut writer = Writer::new(destination, format);
        let encode = |id: Id, instance: Result<&Instance>, origin: &Origin, outlet: &mut Outlet| {
            let parcel = &mut outlet.parcel;
            let place = |error: Error| error.at(id.place(origin));
            match instance.and_then(|it| format.encode(it, &mut parcel.items).map_err(place)) {
                Ok(()) => {
                    parcel.end_item();
                    parcel.tally.instances += 1;
                }
                Err(error) => {
                    parcel.faults.push(error);
                    parcel.tally.add_failure();
                }
            }
        };
        let tally = self.run_instances(
            &inputs,
            Grain::COARSE,
            Detail::Atoms,
            || encode,
            |parcel| {
                parcel.faults.iter().for_each(&mut on_failure);
                write_items(parcel, &mut writer, &name)
            },
        )?;
        if tally.failures == 0 || tally.failures < tally.instances {
            writer.finish().map_err(RunError::writing(name))?.finish()?;
        }
        Ok(Summary(tally))
    }

    /// Writes one instance in `format`.
    ///
    /// # Errors
    ///
    /// As [`Self::pick`] does, or if the output is an input or cannot be written.
    pub fn convert_one(&self, pick: &Pick, format: Format, output: Output) -> RunResult {
        let instance = self.pick_clear_of(pick, &output)?;
        let mut writer = Writer::new(Vec::new(), format);
        writer.write(&instance).map_err(|error| failure(error, "the output"))?;
        output.write_whole(&writer.finish().map_err(RunError::writing("the output"))?)
    }
}

pub fn write_items(parcel: &Parcel, writer: &mut Writer<Destination>, name: &str) -> RunResult {
    parcel
        .each_item()
        .try_for_each(|item| writer.write_encoded(item))
        .map_err(|error| failure(error, name))
}

fn failure(error: WriteError, name: &str) -> RunError {
    match error {
        WriteError::Instance(error) => error.into(),
        WriteError::Io(cause) => RunError::writing(name)(cause),
    }
}
