//! Scaling studies: time and memory against size, family, method and threads.
//!
//! ```
//! use ddgp::batch::Output;
//! use ddgp::scale::{Study, Trial};
//!
//! let mut study = Study::default();
//! (study.sizes, study.repeats, study.instances) = (vec![64, 128], 1, Some(10));
//! let mut csv = Vec::new();
//! let report = study.run(Trial::run, Output::stream(&mut csv))?;
//! assert!(report.fits_csv().starts_with("family,k,pruning,method,threads,"));
//! # Ok::<(), ddgp::batch::RunError>(())
//! ```

mod plot;
mod report;
mod trial;

use std::path::PathBuf;

pub use report::Report;
use report::Series;
pub use trial::{Contender, Measurement, Trial};

use crate::batch::{Output, RunError, RunOptions, RunResult, generate, refuse};
use crate::count::Method;
use crate::format::Format;
use crate::format::csv::{push_format, push_text};
use crate::generate::{Family, Pruning, Recipe};
use crate::sort::SortByNumber;

const HEADER: &str = "family,k,pruning,method,threads,n,repeat,instances,seconds,seconds_per_instance,peak_bytes,status,message,instance_bytes\n";

/// What to measure: every combination of the lists.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Study {
    /// The families. [`Family::Backbone`] is measured only where K is 3.
    pub families: Vec<Family>,
    /// The dimensions.
    pub dimensions: Vec<usize>,
    /// The pruning densities.
    pub pruning: Vec<Pruning>,
    /// The values of n.
    pub sizes: Vec<usize>,
    /// The methods.
    pub methods: Vec<Contender>,
    /// The numbers of threads.
    pub threads: Vec<usize>,
    /// The runs of each combination.
    pub repeats: usize,
    /// The instances in a run. By default they add up to 2^20 vertices: 2^16 for the sparse
    /// method, 2^12 for the dense one, and 2^7 for branch and prune.
    pub instances: Option<u64>,
    /// The generator's seed.
    pub seed: u64,
    /// A method gets no larger n after a run that fails, or takes over this many seconds.
    pub time_limit: f64,
    /// A file for [`Report::fits_csv`].
    pub fits: Option<PathBuf>,
    /// A file for [`Report::plot_svg`].
    pub plot: Option<PathBuf>,
}

impl Default for Study {
    fn default() -> Self {
        Self {
            families: vec![Family::Tree],
            dimensions: vec![3],
            pruning: vec![Pruning::PerVertex(0.25)],
            sizes: (2..=9).map(|power| 1 << (2 * power)).collect(),
            methods: [Method::Structured, Method::Sweep].map(Contender::Count).to_vec(),
            threads: vec![1],
            repeats: 3,
            instances: None,
            seed: 0,
            time_limit: 5.0,
            fits: None,
            plot: None,
        }
    }
}

impl Study {
    /// Writes a CSV row for each run. `measure` is [`Trial::run`], or something that calls it in a
    /// new process, so that each peak of memory is that run's own.
    ///
    /// # Errors
    ///
    /// If a field is out of range, or an output or a temporary file cannot be written.
    pub fn run(
        &self,
        mut measure: impl FnMut(&Trial) -> Measurement,
        output: Output,
    ) -> RunResult<Report> {
        let mut sizes = self.sizes.clone();
        sizes.sort_by_number(|&n| n as u64);
        sizes.dedup();
        let mut report = Report { series: self.series(&sizes)? };
        let folder = tempfile::tempdir().map_err(RunError::writing("a temporary folder"))?;
        let [fits, plot] = [&self.fits, &self.plot]
            .map(|path| path.as_ref().map(|path| Output::file(path).open_hidden()));
        let fits = fits.transpose()?;
        let plot = plot.transpose()?;
        let mut rows = output.open()?;
        rows.send(HEADER.as_bytes())?;
        'series: for series in &mut report.series {
            for &n in &sizes {
                let mut trial =
                    Trial::new(folder.path().join("trial.ddgp"), series.method, series.threads);
                let instances =
                    self.instances.unwrap_or(series.method.vertices_in_a_run().div_ceil(n as u64));
                let recipe = Recipe { n: n..=n, ..series.recipe.clone() };
                generate(
                    &recipe,
                    instances,
                    Format::Binary,
                    &RunOptions::default(),
                    Output::file(&trial.input),
                )?;
                for repeat in 1..=self.repeats {
                    // To weigh one instance again would only feign certainty.
                    trial.weighed = Some(repeat as u64).filter(|&position| position <= instances);
                    let run = measure(&trial);
                    rows.send(&row(series, n, repeat, instances, &run))?;
                    series.add(n, instances, &run);
                    if run.failure.is_some() || run.seconds > self.time_limit {
                        continue 'series;
                    }
                }
            }
        }
        if let Some(file) = fits {
            file.finish_with(report.fits_csv().as_bytes())?;
        }
        if let Some(file) = plot {
            file.finish_with(report.plot_svg().as_bytes())?;
        }
        rows.finish().map(|()| report)
    }

    fn series(&self, sizes: &[usize]) -> RunResult<Vec<Series>> {
        let mut all = Vec::new();
        let [least, most] = [sizes.first(), sizes.last()].map(|n| n.copied().unwrap_or(0));
        for (&family, &k) in pairs(&self.families, &self.dimensions) {
            if family == Family::Backbone && k != 3 && self.dimensions.contains(&3) {
                continue;
            }
            for &pruning in &self.pruning {
                let recipe = Recipe {
                    n: least..=most,
                    pruning,
                    seed: self.seed,
                    ..Recipe::new(family, k, least)
                };
                recipe.check()?;
                all.extend(
                    pairs(&self.methods, &self.threads)
                        .map(|(&method, &threads)| Series::new(recipe.clone(), method, threads)),
                );
            }
        }
        if all.is_empty()
            || self.repeats == 0
            || self.instances == Some(0)
            || self.threads.contains(&0)
        {
            refuse!(
                "a study needs a value in each list, and at least one repeat, instance and thread"
            );
        }
        Ok(all)
    }
}

fn pairs<'a, A, B>(first: &'a [A], second: &'a [B]) -> impl Iterator<Item = (&'a A, &'a B)> {
    first.iter().flat_map(move |a| second.iter().map(move |b| (a, b)))
}

fn row(series: &Series, n: usize, repeat: usize, instances: u64, run: &Measurement) -> Vec<u8> {
    let mut row = format!("{},{n},{repeat},{instances},", series.key().join(",")).into_bytes();
    if let Some((status, message)) = &run.failure {
        push_format(&mut row, format_args!(",,,{status},"));
        push_text(&mut row, message);
    } else {
        let peak = run.peak_bytes.map_or(String::new(), |bytes| bytes.to_string());
        push_format(
            &mut row,
            format_args!("{:.6},{:.4e},{peak},ok,", run.seconds, run.seconds / instances as f64),
        );
    }
    let instance_bytes = run.instance_bytes.map_or(String::new(), |bytes| bytes.to_string());
    push_format(&mut row, format_args!(",{instance_bytes}\n"));
    row
}
