//! The `generate` run.

use std::fmt::Write;

use super::convert::{Converter, write_items};
use super::error::{RunError, RunResult, refuse};
use super::input::Input;
use super::inputs::Inputs;
use super::jobs::Grain;
use super::options::RunOptions;
use super::output::Output;
use super::pipeline::Outlet;
use super::results::Encoded;
use super::run::Run;
use super::summary::Summary;
use super::worker::Worker;
use crate::format::decode::Detail;
use crate::format::{Format, Writer};
use crate::generate::Recipe;
use crate::read::loader::Loaded;

/// Writes the first `count` instances of `recipe`, or one shard of them.
///
/// An instance's id is its position among all `count`, from 1. A file appears only once complete.
///
/// ```
/// use ddgp::batch::{Output, RunOptions, generate};
/// use ddgp::{Family, Format, Reader, Recipe};
///
/// let (recipe, mut bytes) = (Recipe::new(Family::Clique, 3, 32), Vec::new());
/// generate(&recipe, 100, Format::Binary, &RunOptions::default(), Output::stream(&mut bytes))?;
/// assert_eq!(Reader::from_bytes(bytes, &Default::default())?.last(), Some(recipe.instance(99)));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// If the recipe is out of range, the format cannot hold its instances, or the output fails.
pub fn generate(
    recipe: &Recipe,
    count: u64,
    format: Format,
    options: &RunOptions,
    output: Output,
) -> RunResult<Summary> {
    recipe.check()?;
    if count >= 1 << 63 {
        refuse!("{count} instances are more than can be numbered");
    }
    if format == Format::DistanceList && options.shard.of(count).count() > 1 {
        refuse!(
            "a .nmr file holds one instance";
            "write .ddgp or .jsonl, or ask for one",
            "write .ddgp or .jsonl, or give --count 1"
        );
    }
    let series = Input::generated(&recipe.family.to_string(), recipe.clone(), count);
    let inputs = Inputs::of_series([series], options.shard);
    // Small enough for a job's text to fit in its parcel, lengths and all.
    let grain = Grain { series_edges: 1 << 15, ..Grain::COARSE };
    let run = Run { finds_orders: false, ..Run::new(options, inputs, Detail::Atoms, grain) };
    let destination = output.open_hidden()?;
    let name = destination.name.clone();
    let mut writer = Writer::numbered_after(destination, format, options.shard.of(count).start);
    let summary = run.drive(
        || Numbering(Converter(format)),
        |parcel| match parcel.results.faults.first() {
            Some(fault) => Err(fault.clone().into()),
            None => write_items(&parcel.results, &mut writer, &name),
        },
    )?;
    writer.finish().map_err(RunError::writing(name))?.finish()?;
    Ok(summary)
}

/// Unlike a binary file, a shard in JSON has no other record of its place than its ids.
struct Numbering(Converter);

impl Worker for Numbering {
    type Results = Encoded;

    fn take(&mut self, loaded: Loaded, outlet: &mut Outlet<Encoded>) {
        if self.0.0 == Format::JsonLines {
            let _ = write!(loaded.buffer.id, "{}", loaded.position);
        }
        self.0.take(loaded, outlet);
    }
}
