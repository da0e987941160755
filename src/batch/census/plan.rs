//! What a census is of.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use crate::batch::error::{RunResult, refuse};
use crate::count::CountBounds;
use crate::format::Format;
use crate::generate::{Family, Pruning, Recipe};

/// Recipes whose instances are to be generated and counted, with no bytes or rows between.
///
/// ```
/// use ddgp::batch::{Census, Output, RunOptions};
/// use ddgp::{Family, Pruning, Recipe};
///
/// let census = Census::new(Recipe::new(Family::Glued, 3, 32), 1000).with_pruning(&[Pruning::Edges(0), Pruning::Edges(8)]);
/// let report = census.run(&RunOptions::default(), Output::stream(&mut std::io::sink()))?;
/// let low: Vec<_> = report.cells().map(|(_, summary)| summary.rank_formula_low()).collect();
/// assert!(low[0] == Some(0) && low[1] > Some(100));
/// # Ok::<(), ddgp::batch::RunError>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Census {
    /// The combinations, in the order of their rows.
    pub recipes: Vec<Recipe>,
    /// The instances of each.
    pub count: u64,
    /// The instances to save.
    pub keep: Option<Keep>,
    /// A file for the picture. It needs the `scale` feature.
    pub plot: Option<PathBuf>,
    /// As [`Output::resuming`](crate::batch::Output::resuming).
    pub resume: bool,
    /// The table that this census wrote, or that its shards add up to. It is then read, and nothing is counted.
    pub from: Option<PathBuf>,
}

/// Which instances of a census to save, and where.
///
/// Each gets the id `family:k:n:pruning:seed:position`. It is the instance at that position, from 1,
/// of that recipe. Any other field that is not at its default follows the family, as in `glued+max-span=5`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Keep {
    /// A `.ddgp` or `.jsonl` file.
    pub file: PathBuf,
    /// What an instance must meet, all of it; by default, that the formula is low.
    pub conditions: Vec<Condition>,
    /// The most to save of each combination, which are the first; 100 by default.
    pub most: usize,
}

/// Something that an instance's count may meet.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Condition {
    /// The paper's formula gives less than the true count.
    FormulaIsLow,
    /// `log2_count` is in this range.
    Log2Count(RangeInclusive<usize>),
    /// The count is only bounded.
    Bounded,
}

impl Keep {
    /// With the other fields at their defaults.
    pub fn new(file: impl Into<PathBuf>) -> Self {
        Self { file: file.into(), conditions: vec![Condition::FormulaIsLow], most: 100 }
    }

    #[inline]
    pub(super) fn wants(&self, bounds: &CountBounds) -> bool {
        self.conditions.iter().all(|condition| match (condition, bounds.count()) {
            (Condition::FormulaIsLow, Some(count)) => count.rank_formula_is_low(),
            (Condition::Log2Count(range), Some(count)) => range.contains(&count.log2_count),
            (condition, count) => *condition == Condition::Bounded && count.is_none(),
        })
    }

    pub(super) fn format(&self) -> RunResult<Format> {
        match Format::from_path(&self.file) {
            Some(format @ (Format::Binary | Format::JsonLines)) => Ok(format),
            _ => refuse!("{}: instances are kept in a .ddgp or .jsonl file", self.file.display()),
        }
    }
}

impl Census {
    /// Of the first `count` instances of one recipe.
    pub fn new(recipe: Recipe, count: u64) -> Self {
        Self { recipes: vec![recipe], count, keep: None, plot: None, resume: false, from: None }
    }

    /// Replaces each recipe by one for each family.
    #[must_use]
    pub fn with_families(self, families: &[Family]) -> Self {
        self.varied(families, |recipe, &family| recipe.family = family)
    }

    /// Replaces each recipe by one for each K. If one of those is 3, a backbone takes only that.
    #[must_use]
    pub fn with_dimensions(self, dimensions: &[usize]) -> Self {
        let mut census = self.varied(dimensions, |recipe, &k| recipe.k = k);
        census.recipes.retain(|recipe| {
            recipe.family != Family::Backbone || recipe.k == 3 || !dimensions.contains(&3)
        });
        census
    }

    /// Replaces each recipe by one for each range of n.
    #[must_use]
    pub fn with_sizes(self, sizes: &[RangeInclusive<usize>]) -> Self {
        self.varied(sizes, |recipe, n| recipe.n = n.clone())
    }

    /// Replaces each recipe by one for each number of pruning edges.
    #[must_use]
    pub fn with_pruning(self, pruning: &[Pruning]) -> Self {
        self.varied(pruning, |recipe, &pruning| recipe.pruning = pruning)
    }

    fn varied<T>(mut self, values: &[T], set: impl Fn(&mut Recipe, &T)) -> Self {
        for recipe in std::mem::take(&mut self.recipes) {
            for value in values {
                let mut varied = recipe.clone();
                set(&mut varied, value);
                // Shards' tables are merged by their keys, which must not repeat.
                if !self.recipes.contains(&varied) {
                    self.recipes.push(varied);
                }
            }
        }
        self
    }
}

/// The cells `family`, `k`, `n` and `pruning`.
pub fn key(recipe: &Recipe) -> [String; 4] {
    let (least, most) = (recipe.n.start(), recipe.n.end());
    let n = if least == most { least.to_string() } else { format!("{least}-{most}") };
    [recipe.family.to_string(), recipe.k.to_string(), n, recipe.pruning.to_string()]
}

/// The id of a kept instance, which says all that regenerates it.
pub fn id(recipe: &Recipe, position: u64) -> String {
    let Recipe {
        max_span, cutoff, seed, points, distances, radius, widen, exact_predecessors, ..
    } = *recipe;
    let usual = Recipe::new(recipe.family, 0, 0);
    let flags = [
        max_span.map(|span| format!("+max-span={span}")),
        (recipe.family == Family::Backbone && cutoff != usual.cutoff)
            .then(|| format!("+cutoff={cutoff}")),
        radius
            .filter(|_| recipe.family == Family::Sensor)
            .map(|radius| format!("+radius={radius}")),
        points.then(|| "+points".into()),
        distances.then(|| "+distances".into()),
        (widen > 0.0).then(|| format!("+widen={widen}")),
        (exact_predecessors > 0).then(|| format!("+exact-predecessors={exact_predecessors}")),
    ];
    let [family, k, n, pruning] = key(recipe);
    format!(
        "{family}{}:{k}:{n}:{pruning}:{seed}:{position}",
        String::from_iter(flags.into_iter().flatten())
    )
}
