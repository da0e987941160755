//! Finding one realization from lengths, by symmetry build-up.
//!
//! The first attempt takes the lengths as exact. If it fails, later ones take them as rounded: they
//! keep near misses open and spread the error by least squares. If those fail too, the instance is
//! called infeasible only on evidence. Otherwise other orders are tried, and then the search gives up.

mod buildup;
mod hinges;
mod refute;
mod relax;
mod reorder;
mod search;

use super::check_tolerance;
use super::realizations::{Placement, Realizations, max_error};
use crate::buckets::Buckets;
use crate::error::{Error, Result, error};
use crate::instance::{Instance, Template};
use buildup::{BuildUp, Slack};
use relax::Relaxation;

/// How hard and how exactly to solve.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SolveOptions {
    /// The error allowed in any length. The default, 0.002, suits lengths with three decimals or more.
    pub tolerance: f64,
    /// The most steps to spend, each a few nanoseconds of work; two billion by default.
    pub budget: u64,
}

impl Default for SolveOptions {
    fn default() -> Self {
        Self { tolerance: 0.002, budget: 2_000_000_000 }
    }
}

/// What every part of the solver works on.
#[derive(Clone, Copy)]
struct Problem<'a> {
    template: &'a Template,
    lengths: &'a [f64],
    tolerance: f64,
    /// The mean length of the seed and discretization edges.
    scale: f64,
}

impl<'a> Problem<'a> {
    fn new(template: &'a Template, lengths: &'a [f64], tolerance: f64) -> Self {
        let placing = &lengths[..template.first_edge_of(template.n as u32)];
        Self {
            template,
            lengths,
            tolerance,
            scale: placing.iter().sum::<f64>() / placing.len().max(1) as f64,
        }
    }

    /// For each vertex: each neighbour, and the length to it.
    fn neighbours(&self) -> Buckets<(u32, f64)> {
        let (edges, mut neighbours) = (self.template.edges().zip(self.lengths), Buckets::default());
        neighbours.fill(
            self.template.n,
            edges.flat_map(|([a, b], &length)| [(a, (b, length)), (b, (a, length))]),
        );
        neighbours
    }

    /// An error that rounding in exact lengths can explain.
    fn precise(&self) -> f64 {
        1e-7 * self.scale
    }
}

/// An edge, and how far the best placement is from its length.
#[derive(Clone, Copy, Debug, Default)]
struct Miss {
    edge: [u32; 2],
    length: f64,
    by: f64,
}

impl Miss {
    fn worse(self, other: Self) -> Self {
        if other.by <= self.by || self.by.is_nan() { self } else { other }
    }
}

/// Why an attempt stopped.
#[derive(Clone, Copy, Debug)]
enum Stop {
    Missed(Miss),
    /// While working on this edge.
    OutOfBudget([u32; 2]),
}

struct Budget(u64);

impl Budget {
    /// Takes `steps`, if that many are left.
    fn spend(&mut self, steps: u64) -> bool {
        self.0.checked_sub(steps).map(|left| self.0 = left).is_some()
    }
}

/// How much wider than first-order noise the later attempts keep near misses.
const CAUTIONS: [f64; 4] = [1.0, 0.25, 3.0, 0.05];

/// Finds a realization of `instance`, and with it all the others.
///
/// ```
/// let mut recipe = ddgp::Recipe::new(ddgp::Family::Backbone, 3, 300);
/// recipe.distances = true;
/// let instance = recipe.instance(0)?;
/// let realizations = ddgp::solve(&instance, &Default::default())?;
/// let second = realizations.get(1).unwrap();
/// assert!(second.max_error < 1e-6);
/// # Ok::<(), ddgp::Error>(())
/// ```
///
/// # Errors
///
/// [`Infeasible`](crate::Status::Infeasible) if the lengths cannot be met,
/// [`GaveUp`](crate::Status::GaveUp) if that stays unknown, and
/// [`Invalid`](crate::Status::Invalid) if a length is missing.
pub fn solve<'a>(instance: &'a Instance, options: &SolveOptions) -> Result<Realizations<'a>> {
    check_tolerance(options.tolerance)?;
    let lengths = instance.lengths()?;
    let problem = Problem::new(&instance.template, &lengths, options.tolerance);
    let placement = find_in_some_order(problem, options.budget)
        .map_err(|failure| failure.describe(instance, options))?;
    Ok(Realizations::new(&instance.template, lengths, placement))
}

enum Failure {
    /// The lengths near the edge are impossible.
    Infeasible(Miss),
    /// A complete search missed the edge widely. That stands unless another order succeeds.
    Exhausted(Miss),
    Unknown(Stop),
}

/// The instance's own order may take half the budget, and each other order half of what is left.
fn find_in_some_order(problem: Problem, mut steps_left: u64) -> Result<Placement, Failure> {
    let Problem { template, lengths, tolerance, .. } = problem;
    let mut attempt = |problem: Problem| {
        // Work that is linear in the instance is free.
        let (share, free) = (steps_left.div_ceil(2), 64 * lengths.len() as u64);
        let mut budget = Budget(share.saturating_add(free));
        let outcome = find(problem, &mut budget);
        steps_left -= share.saturating_sub(budget.0);
        outcome
    };
    let (failure, [lower, upper]) = match attempt(problem) {
        Err(
            failure @ (Failure::Exhausted(Miss { edge, .. })
            | Failure::Unknown(Stop::Missed(Miss { edge, .. }) | Stop::OutOfBudget(edge))),
        ) => (failure, edge),
        settled => return settled,
    };
    let (k, last) = (template.k as u32, template.n as u32 - 1);
    let starts = [upper, lower.midpoint(upper), last, last / 2, lower, k];
    let others = starts
        .into_iter()
        .filter(|start| (k..=last).contains(start))
        .filter_map(|start| reorder::grown_from(problem, start));
    for other in others {
        if let Ok((points, _)) = attempt(Problem::new(&other.template, &other.lengths, tolerance)) {
            let points = reorder::restored(&other, &points);
            let error = max_error(template, lengths, &points);
            if error <= tolerance {
                return Ok((points, error));
            }
        }
    }
    Err(failure)
}

fn find(problem: Problem, budget: &mut Budget) -> Result<Placement, Failure> {
    let mut exact = BuildUp::new(problem, Slack::exact(problem));
    let first = match exact.run(budget) {
        Ok(error) => return Ok(polished(problem, (exact.points, error), budget)),
        Err(Stop::Missed(miss)) => miss,
        Err(stop) => return Err(Failure::Unknown(stop)),
    };
    let refuted_nearby = refute::refutes(problem, first);
    if refuted_nearby == Some(true) {
        return Err(Failure::Infeasible(first));
    }

    let (mut furthest, mut ran_out, mut is_stuck) = (first, None, true);
    for caution in CAUTIONS {
        let mut rounded = BuildUp::new(problem, Slack::rounded(problem, caution));
        match rounded.run(budget) {
            Ok(error) => return Ok((rounded.points, error)),
            Err(Stop::Missed(miss)) if miss.edge[1] <= furthest.edge[1] => {}
            Err(Stop::Missed(miss)) if refute::refutes(problem, miss) == Some(true) => {
                return Err(Failure::Infeasible(miss));
            }
            Err(Stop::Missed(miss)) => furthest = miss,
            Err(stop) => ran_out = Some(stop),
        }
        is_stuck &= ran_out.is_none() && rounded.placed <= exact.placed;
    }
    // The exact attempt tried every combination that met the earlier edges. That settles it if
    // those edges show the lengths to be exact, or if no slack carried an attempt any further.
    let is_settled = match exact.precise_edges {
        0 => is_stuck && refuted_nearby.is_none(),
        1 | 2 => is_stuck,
        _ => is_stuck || first.by > 50.0 * problem.tolerance * exact.leverage,
    };
    let is_wide = first.by > 5.0 * problem.tolerance * exact.leverage;
    Err(match exact.is_exhaustive && is_settled && is_wide {
        true => Failure::Exhausted(first),
        false => Failure::Unknown(ran_out.unwrap_or(Stop::Missed(furthest))),
    })
}

/// Lowers an error that is within the tolerance but above rounding, if least squares can.
fn polished(problem: Problem, (points, error): Placement, budget: &mut Budget) -> Placement {
    if error > problem.precise() {
        let mut relaxed = points.clone();
        let is_done =
            Relaxation::new(problem).relax_all(&mut relaxed, problem.precise(), budget).is_ok();
        let new_error = max_error(problem.template, problem.lengths, &relaxed);
        if is_done && new_error < error {
            return (relaxed, new_error);
        }
    }
    (points, error)
}

impl Failure {
    fn describe(
        self,
        instance: &Instance,
        SolveOptions { tolerance, budget }: &SolveOptions,
    ) -> Error {
        let missed = |Miss { edge, length, by }| {
            format!(
                "the best fit misses the edge {} of length {length} by {by:.3e}, over the tolerance of {tolerance}",
                instance.edge_name(edge)
            )
        };
        match self {
            Self::Infeasible(miss) | Self::Exhausted(miss) => error!(
                Infeasible,
                "{}; check the lengths there, or raise --tolerance",
                missed(miss)
            ),
            Self::Unknown(Stop::Missed(miss)) => error!(
                GaveUp,
                "{}, but rounded or degenerate lengths may hide a realization; give more decimals, or raise --tolerance",
                missed(miss)
            ),
            Self::Unknown(Stop::OutOfBudget(edge)) => error!(
                GaveUp,
                "the search would pass its share of the budget of {budget} steps at the edge {}; raise --budget, or add shorter edges",
                instance.edge_name(edge)
            ),
        }
    }
}
