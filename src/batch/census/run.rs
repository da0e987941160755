//! Carrying out a census.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::plan::{Census, id, key};
use super::report::CensusReport;
use crate::batch::convert::write_failure;
use crate::batch::count::{CountWorker, Rows};
use crate::batch::error::{RunError, RunResult, refuse};
use crate::batch::input::Input;
use crate::batch::inputs::Inputs;
use crate::batch::jobs::Grain;
use crate::batch::journal::{Journal, Outputs};
use crate::batch::options::RunOptions;
use crate::batch::output::{Destination, Output};
use crate::batch::overwrite::check_are_distinct;
use crate::batch::results::{Parcel, Results};
use crate::batch::run::Run;
use crate::batch::summary::Tally;
use crate::count::Method;
use crate::error::Error;
use crate::format::decode::Detail;
use crate::format::origin::Id;
use crate::format::{Format, Writer};
use crate::generate::Recipe;
use crate::instance::{Ordered, Orders};

/// What is known of one recipe so far.
#[derive(Clone, Default, Serialize, Deserialize)]
struct Cell {
    tally: Tally,
    /// The positions of the instances to keep.
    kept: Vec<u64>,
}

/// What one job adds to that, beside its tally.
#[derive(Default)]
struct Findings {
    wanted: Vec<u64>,
    fault: Option<Error>,
}

impl Results for Findings {
    fn bytes(&self) -> usize {
        size_of_val(&self.wanted[..])
    }

    fn clear(&mut self) {
        self.wanted.clear();
        self.fault = None;
    }
}

impl Census {
    /// Writes the table, once it is complete. A shard takes its part of each combination, so that
    /// the shards' rows add up to the whole's.
    ///
    /// # Errors
    ///
    /// If a recipe is out of range, an output cannot be written, or the run to be resumed had other
    /// options.
    pub fn run(&self, options: &RunOptions, output: Output) -> RunResult<CensusReport> {
        self.check(&output)?;
        let open = |path: &Path| Output::file(path).open_hidden();
        let kept = self
            .keep
            .as_ref()
            .map(|keep| Ok::<_, RunError>((keep.format()?, open(&keep.file)?)))
            .transpose()?;
        #[cfg(feature = "scale")]
        let plot = self.plot.as_deref().map(open).transpose()?;

        if let Some(table) = &self.from {
            let report = CensusReport::read(table, &self.recipes, options.shard.of(self.count))?;
            #[cfg(feature = "scale")]
            plot.map(|file| file.finish_with(report.plot_svg().as_bytes())).transpose()?;
            return output.write_whole(report.csv().as_bytes()).map(|()| report);
        }
        let run = self.prepare(options);
        let keep = self.keep.as_ref().map(|keep| (&keep.conditions, keep.most));
        let state = vec![Cell::default(); self.recipes.len()];
        let outputs =
            Outputs { main: output.resuming(self.resume), header: None, side: None, state };
        let mut journal = Journal::open(&run, (&self.recipes, self.count, keep), outputs)?;
        let sift = |rows: &Rows, parcel: &mut Parcel<Findings>| self.sift(rows, parcel);
        let new_worker = || CountWorker::new(Method::Structured, &sift);
        journal.record(&run, new_worker, |parcel, journal| {
            parcel.results.fault.clone().map_or(Ok(()), Err)?;
            let Cell { tally, kept } = &mut journal.state[parcel.input];
            tally.merge(&parcel.tally);
            kept.extend(&parcel.results.wanted);
            kept.truncate(keep.map_or(0, |(_, most)| most));
            Ok(())
        })?;

        if let Some((format, file)) = kept {
            self.save(&journal.state, format, file)?;
        }
        let kept = journal.state.iter().map(|cell| cell.kept.len()).sum();
        let tallies = journal.state.drain(..).map(|cell| cell.tally).collect();
        let report = CensusReport::new(&self.recipes, tallies, kept);
        #[cfg(feature = "scale")]
        plot.map(|file| file.finish_with(report.plot_svg().as_bytes())).transpose()?;
        journal.write(report.csv().as_bytes())?;
        journal.finish().map(|()| report)
    }

    fn check(&self, output: &Output) -> RunResult {
        self.recipes.iter().try_for_each(Recipe::check)?;
        if self.count.checked_mul(self.recipes.len() as u64).is_none_or(|all| all >= 1 << 63) {
            refuse!("{} instances of each combination are more than can be numbered", self.count);
        }
        if self.from.is_some() && self.keep.is_some() {
            refuse!("a table has no instances to keep");
        }
        if cfg!(not(feature = "scale")) && self.plot.is_some() {
            refuse!("a plot needs ddgp's `scale` feature");
        }
        let side =
            self.plot.as_deref().into_iter().chain(self.keep.as_ref().map(|keep| &*keep.file));
        let side = side.chain(self.from.as_deref());
        check_are_distinct(&Vec::from_iter(output.path().into_iter().chain(side)))
    }

    fn prepare<'a>(&self, options: &'a RunOptions) -> Run<'a> {
        let series = self.recipes.iter().map(|recipe| {
            let templates =
                Recipe { points: false, distances: false, widen: 0.0, ..recipe.clone() };
            Input::generated(&key(recipe).join(":"), templates, self.count)
        });
        let inputs = Inputs::of_series(series, options.shard);
        let mut run = Run::new(options, inputs, Detail::Template, Grain::COARSE);
        run.read.orders = Orders::Any;
        run
    }

    /// Notes the instances to keep, and the first that could not be generated.
    fn sift(&self, rows: &Rows, Parcel { results, tally, .. }: &mut Parcel<Findings>) {
        if self.keep.is_none() && tally.failures == tally.bounded {
            return;
        }
        for row in (0..rows.len()).map(|row| rows.get(row)) {
            match (row.result, row.id, &self.keep) {
                (Err(fault), ..) => _ = results.fault.get_or_insert_with(|| fault.clone()),
                (Ok(counted), Id::Position(position), Some(keep))
                    if keep.wants(&counted.bounds) =>
                {
                    results.wanted.push(position)
                }
                _ => {}
            }
        }
    }

    /// Generates the kept instances again.
    fn save(&self, cells: &[Cell], format: Format, file: Destination) -> RunResult {
        let name = file.name.clone();
        let mut writer = Writer::new(file, format);
        for (recipe, cell) in self.recipes.iter().zip(cells) {
            for &position in &cell.kept {
                let Ordered(instance) = recipe.ordered(position - 1)?;
                writer
                    .write(&instance.with_id(id(recipe, position)))
                    .map_err(|error| write_failure(error, &name))?;
            }
        }
        writer.finish().map_err(RunError::writing(name))?.finish()
    }
}
