//! Enumeration on an instance's own lengths, by the solver's walk with both sides of every vertex.

use super::options::VerifyOptions;
use crate::count::Reflections;
use crate::error::{Error, Result, bail, error};
use crate::geometry::distinct::Fingerprints;
use crate::geometry::exact::{Orbits, Problem, Walk, best_supported};
use crate::geometry::frame::{branch_code, on_axes};
use crate::geometry::meter::Meter;
use crate::geometry::options::SolveOptions;
use crate::instance::Instance;

/// The solver's steps in a node of the tree.
const NODE_STEPS: u64 = 256;

/// As in a [`Verification`](crate::Verification).
#[derive(Default)]
pub struct Enumeration {
    pub enumerated: u64,
    pub outside_code: Option<Vec<bool>>,
    pub swinging: Option<i64>,
}

pub fn enumerate_own(instance: &Instance, options: &VerifyOptions) -> Result<Enumeration> {
    let template = &instance.template;
    let tolerance = |scale| options.tolerance.max(SolveOptions::default().tolerance_for(scale));
    let problem = Problem::new(template, instance.lengths()?, tolerance);
    let mut precision = problem.finest_precision();
    precision.allowed = precision.allowed.max(options.tolerance / problem.scale);
    let network = problem.network();
    let meter = Meter::new(options.budget.saturating_mul(NODE_STEPS));
    let order = best_supported(network, &[], template.n);
    let reflections = Reflections::new(template);
    let mut walk = Walk::new(template, network, &order, None, precision, &meter);
    let mut orbits = Orbits::new(&problem, &reflections, precision);
    let mut result = Enumeration::default();
    // Least squares may lead two branches to one realization.
    let mut seen = Fingerprints::new(precision.noise.sqrt());
    while result.swinging.is_none() {
        match walk.advance() {
            Ok(true)
                if seen.insert(on_axes(walk.embedding.points(), template.k, 1.0).into_iter()) =>
            {
                result.enumerated += 1
            }
            Ok(true) => continue,
            Ok(false) => break,
            Err(_) => {
                return Err(options
                    .passed_budget(format_args!(" after {} realizations", result.enumerated)));
            }
        }
        result.swinging = walk.swinging().map(|vertex| instance.label(vertex));
        let points = walk.embedding.points();
        if result.outside_code.is_none() && orbits.insert(points) && result.enumerated > 1 {
            result.outside_code = Some(branch_code(template, points));
        }
    }
    if let (Some(vertex), None) = (walk.guessed, result.swinging) {
        let name = instance.name(vertex);
        bail!(
            GaveUp,
            "the neighbours of vertex {name} lie flat and leave it more places than can be tried"
        );
    }
    Ok(result)
}

pub fn infinitely_many(label: i64) -> Error {
    error!(
        Mismatch,
        "the lengths are not generic: the mirror of vertex {label} is flat, so it has infinitely many places"
    )
}
