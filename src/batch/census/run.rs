//! Carrying out a census.

use std::ops::Range;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::plan::{Census, Keep, key};
use super::report::CensusReport;
use crate::batch::convert::write_failure;
use crate::batch::error::{RunError, RunResult, refuse};
use crate::batch::inputs::check_are_distinct;
use crate::batch::note::NoteFile;
use crate::batch::options::RunOptions;
use crate::batch::output::{Destination, Output};
use crate::batch::pipeline::{self, Outlet};
use crate::batch::results::{Parcel, Results};
use crate::batch::summary::{Summary, Tally};
use crate::count::backlog::{Backlog, MOST_WAITING};
use crate::count::{CountBounds, Counter, Method};
use crate::error::{Error, Result};
use crate::format::{Format, Writer};
use crate::generate::{Recipe, SmallTemplate, Workspace};
use crate::instance::order::Orderer;
use crate::instance::{Graph, Ordered};

/// How far a census has come. It is the note that a later run resumes from.
#[derive(Serialize, Deserialize)]
struct Standing {
    options: String,
    jobs: usize,
    /// For each recipe: its totals, and the indices of the instances to keep.
    cells: Vec<(Tally, Vec<u64>)>,
}

/// What one job adds to that, beside its tally.
#[derive(Default)]
struct Findings {
    cell: usize,
    wanted: Vec<u64>,
    fault: Option<Error>,
}

impl Results for Findings {
    fn bytes(&self) -> usize {
        size_of_val(&self.wanted[..])
    }

    fn clear(&mut self) {
        self.wanted.clear();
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
        let mut note = output.regular_path().map(NoteFile::beside);
        let open = |path: &Path| Output::file(path).open_hidden();
        let kept = self
            .keep
            .as_ref()
            .map(|keep| Ok::<_, RunError>((keep.format()?, open(&keep.file)?)))
            .transpose()?;
        #[cfg(feature = "scale")]
        let plot = self.plot.as_deref().map(open).transpose()?;
        let table = output.open_hidden()?;

        let mut standing = self.start(options, note.as_ref())?;
        self.tally(options, &mut standing, &mut note)?;
        if let Some((format, file)) = kept {
            self.save(&standing, format, file)?;
        }
        let kept = standing.cells.iter().map(|(_, kept)| kept.len()).sum();
        let cells = self
            .recipes
            .iter()
            .cloned()
            .zip(standing.cells.into_iter().map(|(tally, _)| Summary(tally)));
        let report = CensusReport { cells: cells.collect(), kept };
        #[cfg(feature = "scale")]
        plot.map(|file| file.finish_with(report.plot_svg().as_bytes())).transpose()?;
        table.finish_with(report.csv().as_bytes())?;
        note.into_iter().for_each(NoteFile::remove);
        Ok(report)
    }

    fn check(&self, output: &Output) -> RunResult {
        self.recipes.iter().try_for_each(Recipe::check)?;
        if self.count.checked_mul(self.recipes.len() as u64).is_none_or(|all| all >= 1 << 63) {
            refuse!("{} instances of each combination are more than can be numbered", self.count);
        }
        if self.resume && output.regular_path().is_none() {
            refuse!("a census can be resumed only in a regular file"; "write to one", "--resume needs -o with one");
        }
        if cfg!(not(feature = "scale")) && self.plot.is_some() {
            refuse!("a plot needs ddgp's `scale` feature");
        }
        let side =
            self.plot.as_deref().into_iter().chain(self.keep.as_ref().map(|keep| &*keep.file));
        check_are_distinct(&Vec::from_iter(output.path().into_iter().chain(side)))
    }

    fn start(&self, run: &RunOptions, note: Option<&NoteFile>) -> RunResult<Standing> {
        let keep = self.keep.as_ref().map(|keep| (&keep.conditions, keep.most));
        let options = format!("{:?}", (&self.recipes, self.count, keep, run.shard));
        match note.filter(|_| self.resume).and_then(|note| Some((note, note.read::<Standing>()?))) {
            Some((note, earlier)) if earlier.options != options => {
                note.refuse("the options have changed")
            }
            Some((_, earlier)) => Ok(earlier),
            None => {
                let mut empty = Tally::default();
                empty.has_ranks = true;
                Ok(Standing {
                    options,
                    jobs: 0,
                    cells: vec![(empty, Vec::new()); self.recipes.len()],
                })
            }
        }
    }

    fn tally(
        &self,
        options: &RunOptions,
        standing: &mut Standing,
        note: &mut Option<NoteFile>,
    ) -> RunResult {
        let share = options.shard.of(self.count);
        let (len, end) = (share.end - share.start, share.end);
        let jobs = self.recipes.iter().enumerate().flat_map(|(cell, recipe)| {
            let step = recipe.instances_per_job().min(MOST_WAITING);
            share
                .clone()
                .step_by(step)
                .map(move |first| (cell, first..end.min(first + step as u64)))
        });
        let work = |tallier: &mut Tallier,
                    (cell, indices): (usize, Range<u64>),
                    outlet: &mut Outlet<Findings>| {
            let parcel = &mut outlet.parcel;
            (parcel.results.cell, parcel.reached) =
                (cell, cell as u64 * len + indices.end - share.start);
            parcel.results.fault =
                tallier.tally(&self.recipes[cell], indices, self.keep.as_ref(), parcel).err();
        };
        options.progress.start(Some(len * self.recipes.len() as u64));
        pipeline::run(
            options,
            jobs.skip(standing.jobs),
            Tallier::default,
            work,
            &mut |Parcel { results, tally, .. }| {
                results.fault.clone().map_or(Ok(()), Err)?;
                let (total, kept) = &mut standing.cells[results.cell];
                total.merge(tally);
                kept.extend(&results.wanted);
                kept.truncate(self.keep.as_ref().map_or(0, |keep| keep.most));
                standing.jobs += 1;
                note.as_mut()
                    .filter(|note| note.is_due())
                    .map_or(Ok(()), |note| note.save(standing))
            },
        )
    }

    /// Generates the kept instances again.
    fn save(&self, standing: &Standing, format: Format, file: Destination) -> RunResult {
        let name = file.name.clone();
        let mut writer = Writer::new(file, format);
        for (recipe, (_, kept)) in self.recipes.iter().zip(&standing.cells) {
            for &index in kept {
                let Ordered(instance) = recipe.ordered(index)?;
                let id = format!("{}:{}:{}", key(recipe).join(":"), recipe.seed, index + 1);
                writer.write(&instance.with_id(id)).map_err(|error| write_failure(error, &name))?;
            }
        }
        writer.finish().map_err(RunError::writing(name))?.finish()
    }
}

/// One worker's buffers.
#[derive(Default)]
struct Tallier {
    small: SmallTemplate,
    generator: Workspace,
    graph: Graph,
    orderer: Orderer,
    counter: Counter,
    backlog: Backlog,
}

impl Tallier {
    fn tally(
        &mut self,
        recipe: &Recipe,
        indices: Range<u64>,
        keep: Option<&Keep>,
        parcel: &mut Parcel<Findings>,
    ) -> Result<()> {
        let (Self { small, generator, graph, orderer, counter, backlog }, first) =
            (self, indices.start);
        let mut add = |index: u64, bounds: CountBounds| {
            parcel.tally.add_result(Some(&bounds));
            parcel
                .results
                .wanted
                .extend(keep.is_some_and(|keep| keep.wants(&bounds)).then_some(index));
        };
        let generated = recipe.each_small(indices, small, |index, small| {
            let ticket = (index - first) as usize;
            if let Some(small) = small {
                backlog.take_packed(ticket, |bytes| small.append(bytes));
                return Ok(());
            }
            let place =
                |error: Error| error.at(format_args!("{}:{}", key(recipe).join(":"), index + 1));
            recipe.fill_in_order(index, generator, orderer, graph).map_err(place)?;
            let template = &graph.instance.template;
            if !backlog.take(template, ticket, Method::Structured) {
                add(index, counter.bound(template)?);
            }
            Ok(())
        });
        backlog.settle(counter, |ticket, count| add(first + ticket as u64, count.into()));
        parcel.results.wanted.sort_unstable();
        generated
    }
}
