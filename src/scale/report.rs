//! The runs of a study, and the growth exponents fitted to them.

use super::trial::{Contender, Measurement};
use crate::generate::Recipe;
use crate::sort::SortByNumber;
use crate::statistics::Estimate;

const FITS_HEADER: &str = "family,k,pruning,method,threads,n_from,n_to,time_exponent,memory_exponent,\
    time_exponent_low,time_exponent_high,memory_exponent_low,memory_exponent_high\n";
/// Fewer sizes would show no departure from a power law.
const FEWEST_FITTED: usize = 3;

/// The results of a [`Study`](super::Study).
#[derive(Clone, Debug)]
pub struct Report {
    pub(super) series: Vec<Series>,
}

/// The runs that differ only in n.
#[derive(Clone, Debug)]
pub(super) struct Series {
    pub recipe: Recipe,
    pub method: Contender,
    pub threads: usize,
    /// (n, value) for each run, by rising n.
    seconds: Vec<(f64, f64)>,
    bytes: Vec<(f64, f64)>,
    /// The n that was beyond its method, and the status.
    pub failure: Option<(usize, String)>,
}

/// Both are for one instance.
#[derive(Clone, Copy)]
pub(super) enum Measure {
    Time,
    Memory,
}

impl Series {
    pub fn new(recipe: Recipe, method: Contender, threads: usize) -> Self {
        Self { recipe, method, threads, seconds: Vec::new(), bytes: Vec::new(), failure: None }
    }

    pub fn key(&self) -> [String; 5] {
        let Recipe { family, k, pruning, .. } = self.recipe;
        [
            family.to_string(),
            k.to_string(),
            pruning.to_string(),
            self.method.to_string(),
            self.threads.to_string(),
        ]
    }

    pub fn add(&mut self, n: usize, instances: u64, run: &Measurement) {
        if let Some((status, _)) = &run.failure {
            self.failure = Some((n, status.clone()));
            return;
        }
        self.seconds.push((n as f64, run.seconds / instances as f64));
        self.bytes.extend(run.instance_bytes.map(|bytes| (n as f64, bytes as f64)));
    }

    pub fn runs(&self, measure: Measure) -> &[(f64, f64)] {
        match measure {
            Measure::Time => &self.seconds,
            Measure::Memory => &self.bytes,
        }
    }

    /// For each n: the least of its runs, the median and the greatest.
    pub fn spreads(&self, measure: Measure) -> Vec<(f64, [f64; 3])> {
        let spread = |runs: &[(f64, f64)]| {
            let mut values = Vec::from_iter(runs.iter().map(|run| run.1));
            values.sort_by_real(|&value| value);
            let last = values.len() - 1;
            (
                runs[0].0,
                [values[0], values[last / 2].midpoint(values[last.div_ceil(2)]), values[last]],
            )
        };
        self.runs(measure).chunk_by(|a, b| a.0 == b.0).map(spread).collect()
    }

    /// The runs of the larger half of the sizes, where fixed costs matter least.
    fn fitted(&self, measure: Measure) -> &[(f64, f64)] {
        let sizes = self.spreads(measure);
        let runs = self.runs(measure);
        let least = sizes.get((sizes.len() / 2).min(sizes.len().saturating_sub(FEWEST_FITTED)));
        &runs[least.map_or(0, |least| runs.partition_point(|run| run.0 < least.0))..]
    }

    pub fn exponent(&self, measure: Measure) -> Option<Estimate> {
        Estimate::exponent(self.fitted(measure))
    }

    fn fits_row(&self) -> String {
        let fitted = self.fitted(Measure::Time);
        let sizes = [fitted.first(), fitted.last()].map(|run| run.map(|run| run.0.to_string()));
        let exponents = [Measure::Time, Measure::Memory].map(|measure| self.exponent(measure));
        let values = exponents.map(|it| it.map(|it| it.value));
        let ends = exponents.map(|it| [0, 1].map(|end| Some(it?.interval?[end])));
        let numbers =
            values.iter().chain(ends.as_flattened()).map(|it| it.map(|x| format!("{x:.2}")));
        let cells = sizes.into_iter().chain(numbers).map(Option::unwrap_or_default);
        Vec::from_iter(self.key().into_iter().chain(cells)).join(",") + "\n"
    }
}

impl Report {
    /// The methods that stopped at a size that was beyond them.
    pub fn failures(&self) -> usize {
        self.series.iter().filter(|series| series.failure.is_some()).count()
    }

    /// For each combination, the exponents e in time ∝ n^e and memory ∝ n^e for one instance, with their
    /// 95% intervals. They are fitted to the runs of the larger half of the sizes, or the largest three.
    pub fn fits_csv(&self) -> String {
        FITS_HEADER.to_owned() + &String::from_iter(self.series.iter().map(Series::fits_row))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::generate::Family;

    #[test]
    fn the_fit_finds_a_power_law_past_the_fixed_costs() {
        let mut series = Series::new(Recipe::new(Family::Tree, 3, 9), Contender::BranchAndPrune, 1);
        for n in [1, 2, 100, 1000, 2000] {
            for factor in [0.9, 1.0, 1.0 / 0.9] {
                let seconds = factor * (3 * n * n).max(500) as f64;
                let run = Measurement {
                    seconds,
                    instance_bytes: Some(7 * n as u64),
                    ..Default::default()
                };
                series.add(n, 1, &run);
            }
        }
        assert!(
            series.fits_row().ends_with(",100,2000,2.00,1.00,1.94,2.06,1.00,1.00\n"),
            "{}",
            series.fits_row()
        );
        assert_eq!(series.spreads(Measure::Time)[0].1[1], 500.0);
    }
}
