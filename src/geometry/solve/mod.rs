//! Finding one realization from exact or rounded lengths.
//!
//! With predecessor cliques, [`buildup`] searches only the reflections that each edge spans.
//! [`growth`] takes dense data and any order. [`loops`] closes within the tolerance what is too long
//! to search. [`attempts`] tries them in turn, and a failure is `infeasible` only if [`refute`] proves it.

mod affine;
mod attempts;
mod budget;
mod buildup;
mod dense;
mod descent;
mod growth;
mod hinges;
mod linkage;
mod listing;
mod loops;
mod options;
mod pairs;
mod places;
pub(super) mod problem;
mod refute;
mod relax;
mod reorder;
mod search;
mod special;
mod walk;

#[cfg(test)]
mod tests;

use super::realizations::{Orbits, Realizations};
use super::tolerance::check_tolerance;
use crate::cancel;
use crate::count::Reflections;
use crate::count::bounds::Branching;
use crate::error::{Error, Result, error};
use crate::instance::Instance;
use attempts::{Failure, Found};
use budget::{Budget, Stop};
pub use options::SolveOptions;
use problem::{Miss, Problem, typical_length};
use special::{Inspection, Special};

/// Work that is linear in the instance is not taken from the budget.
const FREE_STEPS_PER_EDGE: u64 = 128;

const BENT: &str = "a loop is too long for an exact search: these points meet the lengths within \
                    the tolerance, as many other shapes do";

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
/// [`Infeasible`](crate::Status::Infeasible) if no points can meet the lengths within the tolerance,
/// [`GaveUp`](crate::Status::GaveUp) if that stays unknown, and
/// [`Invalid`](crate::Status::Invalid) if a length is missing.
pub fn solve<'a>(instance: &'a Instance, options: &SolveOptions) -> Result<Realizations<'a>> {
    check_tolerance(options.tolerance)?;
    let (template, lengths) = (&instance.template, instance.lengths()?);
    let scale = typical_length(template, &lengths);
    let tolerance = options.tolerance_for(scale);
    let problem = Problem { template, lengths: &lengths, tolerance, scale };
    let steps = options.budget.saturating_add(FREE_STEPS_PER_EDGE * lengths.len() as u64);
    let outcome = attempts::find(problem, &mut Budget::new(steps));
    cancel::check()?;
    let Found { placement, open, is_bent } =
        outcome.map_err(|failure| describe(failure, instance, tolerance, options.budget))?;

    let reflections = Reflections::new(template);
    let is_one_orbit = template.has_cliques
        || Branching::default().run(template).log2_at_most == reflections.iter().len();
    let inspection = Inspection::new(problem, &placement, &reflections);
    let special = match open {
        Some(clusters) => inspection.among(&clusters),
        None if is_bent => None,
        None => inspection.search(is_one_orbit),
    };
    let orbits = match special {
        None if is_one_orbit => Orbits::One,
        None => Orbits::Generic,
        Some(Special::Tie) => Orbits::Tied,
        Some(Special::FlatMirror(_)) => Orbits::Infinite,
    };
    Ok(Realizations {
        template,
        lengths,
        tolerance,
        scale,
        steps,
        first: placement,
        reflections,
        orbits,
        remark: special.map(|special| remark(special, instance)).or(is_bent.then(|| BENT.into())),
        first_code: Default::default(),
    })
}

fn remark(special: Special, instance: &Instance) -> String {
    match special {
        Special::FlatMirror(vertex) => format!(
            "the lengths are special: vertex {} swings around a flat mirror, so the realizations \
             are infinitely many",
            instance.name(vertex)
        ),
        Special::Tie => "the lengths are special: different shapes tie, so there are more \
                         realizations than generic lengths have"
            .into(),
    }
}

fn describe(failure: Failure, instance: &Instance, tolerance: f64, budget: u64) -> Error {
    let missed = |Miss { edge, length, by }| {
        let edge = instance.edge_name(edge);
        format!("the best attempt misses the edge {edge} of length {length:?} by {by:.3e}")
    };
    match failure {
        Failure::Infeasible(miss) => error!(
            Infeasible,
            "{}, and no points meet the lengths around it within the tolerance of {tolerance:?}",
            missed(miss)
        )
        .advise("check them, or raise the tolerance", "check them, or raise --tolerance"),
        Failure::Unknown(Stop::Missed(miss)) => error!(
            GaveUp,
            "{}, but points within the tolerance of {tolerance:?} are not ruled out",
            missed(miss)
        )
        .advise(
            "check the lengths there, give more decimals, or raise the tolerance",
            "check the lengths there, give more decimals, or raise --tolerance",
        ),
        Failure::Unknown(Stop::OutOfBudget(edge)) => error!(
            GaveUp,
            "the search would pass its share of the budget of {budget} steps at the edge {}",
            instance.edge_name(edge)
        )
        .advise("raise the budget, or add shorter edges", "raise --budget, or add shorter edges"),
    }
}
