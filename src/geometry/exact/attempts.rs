//! The attempts at a first realization, from the cheapest and most exact on.

use super::buildup::BuildUp;
use super::loops::close_loops;
use super::problem::{Miss, Problem, Stop};
use super::refute::refutes;
use super::shape::Shape;
use super::survey::{End, Survey, Surveyor};
use crate::geometry::frame::on_axes;
use crate::geometry::meter::Meter;
use crate::geometry::settings::attempts::*;

pub enum Found {
    /// By a search that has also looked for other shapes.
    Surveyed(Survey),
    Single(Shape),
}

pub enum Failure {
    /// The lengths around this edge are shown to be impossible.
    Infeasible(Miss),
    /// Every branch missed some length, which is no proof: the errors might be spread more evenly.
    Missed,
    OutOfBudget,
}

pub fn quick_steps(problem: &Problem) -> u64 {
    QUICK_STEPS + QUICK_STEPS_PER_EDGE * problem.lengths.len() as u64
}

pub fn find(surveyor: Surveyor, meter: &Meter) -> Result<Found, Failure> {
    let problem = surveyor.problem;
    let mut build = problem.template.has_cliques.then(|| BuildUp::exact(problem, meter));
    let mut misses = Vec::new();
    if let Some(build) = &mut build {
        match meter.lend(meter.left() / 2, || build.run()) {
            Ok(()) => match certified(build, surveyor, meter) {
                Ok(found) => return Ok(found),
                Err(miss) => misses.push(miss),
            },
            Err(stop) => misses.extend(stop.miss()),
        }
    }
    let is_rounded = !misses.is_empty();

    let (mut survey, _, furthest) = meter.lend(quick_steps(problem), || surveyor.run(None, meter));
    if !survey.shapes.is_empty() {
        return Ok(Found::Surveyed(survey));
    }
    if survey.end != End::OutOfBudget {
        misses.push(furthest);
        refute(problem, &misses)?;
        misses.clear();
    }

    let mut found = None;
    if is_rounded {
        found = meter.lend(meter.left() / 2, || build_rounded(problem, &mut misses, meter));
    } else if let Some(build) = build.filter(BuildUp::has_open_loops) {
        let closed = meter.lend(meter.left() - meter.left() / SHARE_AFTER_LOOPS, || {
            close_loops(problem, build, meter)
        });
        match closed {
            Ok(shape) => found = Some(shape),
            Err(stop) => misses.extend(stop.miss()),
        }
    }
    if let Some(shape) = found {
        return Ok(Found::Single(shape));
    }
    refute(problem, &misses)?;

    if survey.end == End::OutOfBudget {
        let furthest;
        (survey, _, furthest) = meter.lend(meter.left() / 2, || surveyor.run(None, meter));
        if !survey.shapes.is_empty() {
            return Ok(Found::Surveyed(survey));
        }
        refute(problem, &[furthest])?;
    }
    Err(if survey.end == End::OutOfBudget { Failure::OutOfBudget } else { Failure::Missed })
}

/// The result of an exact build-up that reached the end. A flat mirror may have hidden a miss from it.
fn certified(build: &mut BuildUp, surveyor: Surveyor, meter: &Meter) -> Result<Found, Miss> {
    let problem = surveyor.problem;
    let points = std::mem::take(&mut build.points);
    let worst = problem.worst(&points);
    if !worst.is_within(problem.tolerance) {
        return Err(worst);
    }
    let shape = Shape { points, error: worst.by, flat: Vec::new() };
    Ok(match build.certify(surveyor.reflections, shape.error) {
        Some(flat) => {
            Found::Surveyed(Survey { shapes: vec![Shape { flat, ..shape }], end: End::Complete })
        }
        None => Found::Single(shape.polished(problem, meter)),
    })
}

/// Adds to `misses` the edges at which it stops.
fn build_rounded(problem: &Problem, misses: &mut Vec<Miss>, meter: &Meter) -> Option<Shape> {
    let Problem { template, tolerance, scale, .. } = *problem;
    let lengths = problem.lengths.iter().map(|length| length / scale).collect();
    let in_units = Problem::new(template, lengths, |_| tolerance / scale);
    CAUTIONS.into_iter().find_map(|caution| {
        let mut build =
            BuildUp::rounded(&in_units, problem.rounded_noise() / scale, caution, meter);
        match meter.lend(meter.left() / 2, || build.run()) {
            Ok(()) => {
                let rough = Shape::new(problem, on_axes(&build.points, template.k, scale));
                return Some(rough.polished(problem, meter)).filter(|it| it.error <= tolerance);
            }
            Err(Stop::Missed(Miss { edge, length, by })) => {
                misses.push(Miss { edge, length: length * scale, by: by * scale });
            }
            Err(Stop::OutOfBudget) => {}
        }
        None
    })
}

fn refute(problem: &Problem, misses: &[Miss]) -> Result<(), Failure> {
    for (index, &miss) in misses.iter().enumerate() {
        let is_new = misses[..index].iter().all(|earlier| earlier.edge != miss.edge);
        if is_new && miss.by != 0.0 && refutes(problem, miss.edge) {
            return Err(Failure::Infeasible(miss));
        }
    }
    Ok(())
}
