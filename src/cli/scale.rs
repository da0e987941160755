//! `ddgp scale`

use std::io;
use std::path::PathBuf;
use std::process::Command;

use clap::Args;
use clap::builder::TypedValueParser;

use super::arguments::{OutputFlag, one_of, side_output, whole};
use super::outcome::{Outcome, print};
use super::report;
use crate::scale::{self, Contender, Measurement, Study};
use crate::{Family, Method, Pruning};

#[derive(Args)]
#[command(
    after_help = "Example:\n  ddgp scale --family chain,glued --n 100,1e3,1e4,1e5 --method structured,sweep --plot scale.svg"
)]
pub struct Scale {
    #[command(flatten)]
    destination: OutputFlag,
    /// The families
    #[arg(long, value_delimiter = ',', value_parser = one_of(Family::ALL), default_values_t = Study::default().families)]
    family: Vec<Family>,
    /// The dimensions
    #[arg(long, value_delimiter = ',', default_values_t = Study::default().dimensions)]
    k: Vec<usize>,
    /// The numbers of vertices
    #[arg(long, value_delimiter = ',', value_parser = whole::<usize>, default_values_t = Study::default().sizes)]
    n: Vec<usize>,
    /// The pruning edges, as numbers or as shares of n
    #[arg(long, value_name = "P", value_delimiter = ',', default_values_t = Study::default().pruning)]
    pruning: Vec<Pruning>,
    /// The methods; bp is branch and prune
    #[arg(long, value_delimiter = ',', value_parser = contender(), default_values_t = Study::default().methods)]
    method: Vec<Contender>,
    /// The numbers of threads
    #[arg(long, value_name = "N", value_delimiter = ',', default_values_t = Study::default().threads)]
    threads: Vec<usize>,
    /// The runs of each combination
    #[arg(long, value_name = "N", default_value_t = Study::default().repeats)]
    repeats: usize,
    /// The instances in a run [default: fewer as n grows]
    #[arg(long, value_parser = whole::<u64>)]
    count: Option<u64>,
    /// The generator's seed
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// Give a method no larger n after a run that takes longer than this
    #[arg(long, value_name = "SECONDS", default_value_t = Study::default().time_limit)]
    time_limit: f64,
    /// Write the fitted growth exponents to this file, as CSV
    #[arg(long, value_name = "FILE", value_parser = side_output())]
    fits: Option<PathBuf>,
    /// Write a log-log plot to this file, as SVG
    #[arg(long, value_name = "FILE", value_parser = side_output())]
    plot: Option<PathBuf>,
}

fn contender() -> impl TypedValueParser<Value = Contender> {
    let methods = Method::ALL.iter().copied().map(Contender::Count);
    one_of(&Vec::from_iter(methods.chain([Contender::BranchAndPrune])))
}

impl Scale {
    pub fn run(mut self, relaunch: &dyn Fn() -> io::Result<Command>) -> Outcome {
        let study = Study {
            families: self.family,
            dimensions: self.k,
            sizes: self.n,
            pruning: self.pruning,
            methods: self.method,
            threads: self.threads,
            repeats: self.repeats,
            instances: self.count,
            seed: self.seed,
            time_limit: self.time_limit,
            fits: self.fits,
            plot: self.plot,
        };
        let measure = |trial: &scale::Trial| {
            relaunch()
                .and_then(|child| measure_in(child, trial))
                .unwrap_or_else(Measurement::failed)
        };
        let results = study.run(measure, self.destination.output())?;
        report::say(results.fits_csv().trim_end());
        Ok(results.failures() == 0)
    }
}

fn measure_in(mut child: Command, trial: &scale::Trial) -> io::Result<Measurement> {
    let child = child
        .args(["scale-trial", &trial.method.to_string(), &trial.threads.to_string()])
        .arg(&trial.input)
        .args(trial.weighed.map(|position| position.to_string()))
        .output()?;
    serde_json::from_str(&String::from_utf8_lossy(&child.stdout))
        .map_err(|_| io::Error::other(format!("the run ended with {}", child.status)))
}

#[derive(Args)]
pub struct Trial {
    #[arg(value_parser = contender())]
    method: Contender,
    threads: usize,
    input: PathBuf,
    weighed: Option<u64>,
}

impl Trial {
    pub fn run(self) -> Outcome {
        let trial = scale::Trial::new(self.input, self.method, self.threads);
        let measurement = scale::Trial { weighed: self.weighed, ..trial }.run();
        print(&serde_json::to_vec(&measurement).unwrap_or_default())
    }
}
