//! The one entry for any instance: exact lengths or intervals, with predecessor cliques or without.

use std::ops::ControlFlow;

use super::hands;
use super::intervals::Sampler;
use super::options::{SolveOptions, check_tolerance, in_units_of};
use super::realizations::Selection;
use super::solve::solve_for;
use crate::count::Reflections;
use crate::error::{Error, Result, bail, error};
use crate::instance::{Instance, Ordered};
use crate::limits::MAX_LOG2_ALL_SOLUTIONS;

const DEFAULT_RESOLUTION: f64 = 0.1;

/// Which realizations of an instance to produce.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Solutions {
    /// This many different ones, or all if there are fewer.
    First(u64),
    /// All, unless there are intervals or over 2^[`MAX_LOG2_ALL_SOLUTIONS`].
    All,
    /// This many independent draws. They are uniform only for exact lengths.
    Sample(u64),
}

/// What [`realize`] is to produce.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct RealizeOptions {
    /// How hard and how exactly to solve.
    pub solving: SolveOptions,
    /// Which realizations; by default the first.
    pub solutions: Solutions,
    /// The seed of [`Solutions::Sample`], and of the search where lengths are intervals.
    pub seed: u64,
    /// A reflection is small if it moves no vertex further than this; 0.1 by default.
    pub resolution: f64,
    /// Whether the default resolution follows the data's units, as the tolerance does; true by default.
    /// Any other resolution is always an absolute length.
    pub scales_resolution: bool,
}

impl Default for RealizeOptions {
    fn default() -> Self {
        Self {
            solving: SolveOptions::default(),
            solutions: Solutions::First(1),
            seed: 0,
            resolution: DEFAULT_RESOLUTION,
            scales_resolution: true,
        }
    }
}

impl RealizeOptions {
    pub(crate) fn check(&self) -> Result<()> {
        check_tolerance(self.solving.tolerance)?;
        if matches!(self.solutions, Solutions::First(0) | Solutions::Sample(0)) {
            bail!(Invalid, "at least one solution is needed");
        }
        if !(0.0..).contains(&self.resolution) {
            bail!(Invalid, "the resolution {} is not a distance", self.resolution);
        }
        Ok(())
    }
}

/// What [`realize`] produced and learned: the cells of a row of `solve`.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Realized {
    /// How many realizations were passed on.
    pub solutions: u64,
    /// The furthest that a length in any of them lies outside its bounds.
    pub max_error: f64,
    /// The base-2 logarithm of the number of all realizations, where that is known.
    pub log2_count: Option<usize>,
    /// For exact lengths, as [`Realizations::small_reflections`](crate::Realizations::small_reflections).
    pub small_reflections: Option<usize>,
    /// What else there is to know, such as that the lengths are special.
    pub remark: Option<String>,
}

/// Finds realizations of an instance whose lengths are exact or intervals, and passes them to `visit`
/// one at a time until it breaks.
///
/// `visit` gets K coordinates for each vertex, and the furthest that a length lies outside its bounds.
/// The same options always give the same points.
///
/// ```
/// use std::ops::ControlFlow::Continue;
/// use ddgp::{Graph, Intervals, OrderOptions, RealizeOptions, Solutions};
///
/// let triangle = Graph::new(&[[1, 2], [1, 3], [2, 3]]);
/// let mut ordering = OrderOptions::new(2);
/// ordering.intervals = Intervals::Keep;
/// let ordered = triangle.with_bounds(&[[1.0, 1.0], [2.0, 3.0], [2.5, 9.0]])?.order(&ordering)?;
///
/// let (mut options, mut apexes) = (RealizeOptions::default(), Vec::new());
/// options.solutions = Solutions::First(5);
/// let realized = ddgp::realize(&ordered, &options, |points, _| Continue(apexes.push([points[4], points[5]])))?;
/// assert_eq!((realized.solutions, realized.log2_count), (5, None));
/// assert!(apexes.iter().all(|[x, y]| (1.999..3.001).contains(&x.hypot(*y))));
/// # Ok::<(), ddgp::Error>(())
/// ```
///
/// # Errors
///
/// [`Infeasible`](crate::Status::Infeasible) if the bounds are shown to clash,
/// [`GaveUp`](crate::Status::GaveUp) if no realization is found,
/// [`TooLarge`](crate::Status::TooLarge) if all are asked for and they are too many, and
/// [`Invalid`](crate::Status::Invalid) if a length is missing or an option is out of range.
pub fn realize(
    ordered: &Ordered,
    options: &RealizeOptions,
    mut visit: impl FnMut(&[f64], f64) -> ControlFlow<()>,
) -> Result<Realized> {
    options.check()?;
    realize_instance(&ordered.0, options, &mut |points, error| {
        Ok(visit(points, error).is_continue())
    })
}

/// Takes points and their error, and says whether to go on.
type Visitor<'a> = &'a mut dyn FnMut(&[f64], f64) -> Result<bool>;

/// [`realize`], with options that were checked.
pub(crate) fn realize_instance(
    instance: &Instance,
    options: &RealizeOptions,
    visit: Visitor,
) -> Result<Realized> {
    let mut max_error = 0f64;
    let mut visit = |points: &[f64], error: f64| {
        max_error = max_error.max(error);
        visit(points, error)
    };
    let realized = match instance.has_intervals() {
        true => within_bounds(instance, options, &mut visit)?,
        false => at_lengths(instance, options, &mut visit)?,
    };
    Ok(Realized { max_error, ..realized })
}

fn at_lengths(instance: &Instance, options: &RealizeOptions, visit: Visitor) -> Result<Realized> {
    let most_listed = 1 << MAX_LOG2_ALL_SOLUTIONS;
    let (selection, wanted) = match options.solutions {
        Solutions::First(most) => (Selection::First(most), most),
        Solutions::Sample(draws) => (Selection::Sample { draws, seed: options.seed }, u64::MAX),
        Solutions::All => (Selection::First(most_listed), most_listed + 1),
    };
    let over_limit = |number: std::fmt::Arguments| {
        too_many(format_args!(
            "{number} realizations, over the limit of 2^{MAX_LOG2_ALL_SOLUTIONS} for `all`"
        ))
    };
    let is_all = options.solutions == Solutions::All;
    // Refused before the search, which may be long.
    if is_all
        && let log2_count = Reflections::new(&instance.template).iter().len()
        && log2_count > MAX_LOG2_ALL_SOLUTIONS
    {
        return Err(over_limit(format_args!("generic lengths have at least 2^{log2_count}")));
    }
    let realizations = solve_for(instance, &options.solving, wanted)?;
    if is_all && realizations.found() > most_listed {
        return Err(over_limit(format_args!("there are at least {}", realizations.found())));
    }
    let resolution = match options.scales_resolution && options.resolution == DEFAULT_RESOLUTION {
        true => in_units_of(realizations.problem.scale, DEFAULT_RESOLUTION),
        false => options.resolution,
    };
    Ok(Realized {
        solutions: realizations.visit_among(&realizations.survey.shapes, selection, visit)?,
        log2_count: realizations.known_log2_count(),
        small_reflections: Some(realizations.small_reflections(resolution)),
        remark: realizations.remark().map(String::from),
        ..Realized::default()
    })
}

fn too_many(why: std::fmt::Arguments) -> Error {
    error!(TooLarge, "{why}")
        .advise("ask for the first few or for a sample", "ask for --solutions N or --sample N")
}

fn within_bounds(
    instance: &Instance,
    options: &RealizeOptions,
    visit: Visitor,
) -> Result<Realized> {
    let (Solutions::First(wanted) | Solutions::Sample(wanted)) = options.solutions else {
        return Err(too_many(format_args!(
            "some lengths are intervals, so the realizations form a continuum and cannot all be listed"
        )));
    };
    let centres = options.solving.centres(instance);
    let mut sampler = Sampler::new(instance, &options.solving, &centres, options.seed)?;
    let mut realized = Realized::default();
    let mut remarks = Vec::new();
    let mut most_wrong = 0;
    while realized.solutions < wanted {
        let draw = match options.solutions {
            Solutions::Sample(_) => Some(sampler.draw()?),
            _ => sampler.draw_new()?,
        };
        let Some((points, error)) = draw else {
            remarks.push("further searches only repeated these realizations".into());
            break;
        };
        most_wrong = most_wrong.max(hands::count_d(&centres, &points));
        realized.solutions += 1;
        if !visit(&points, error)? {
            break;
        }
    }
    remarks.extend(hands::remark(&centres, most_wrong));
    Ok(Realized { remark: (!remarks.is_empty()).then(|| remarks.join("; ")), ..realized })
}
