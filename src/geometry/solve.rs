//! A first realization of exact or rounded lengths, and what can be said of the others.

use std::sync::OnceLock;

use super::exact::{
    self, End, Failure, Found, Miss, Problem, Shape, Survey, Surveyor, quick_steps,
};
use super::frame::{heights, on_axes};
use super::hands::{self, Centre, count_d, volume};
use super::intervals::Sampler;
use super::meter::Meter;
use super::options::{SolveOptions, check_tolerance};
use super::realizations::Realizations;
use super::settings::solve::*;
use crate::cancel;
use crate::count::Reflections;
use crate::count::bounds::Branching;
use crate::error::{Result, error};
use crate::instance::Instance;
use crate::sort::SortByNumber;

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
/// [`Invalid`](crate::Status::Invalid) if a length is missing, or the points that the options ask for.
pub fn solve<'a>(instance: &'a Instance, options: &SolveOptions) -> Result<Realizations<'a>> {
    solve_for(instance, options, 1)
}

/// [`solve`], which spends the budget on finding `wanted` realizations if the reflections of one are too few.
pub(super) fn solve_for<'a>(
    instance: &'a Instance,
    options: &SolveOptions,
    wanted: u64,
) -> Result<Realizations<'a>> {
    check_tolerance(options.tolerance)?;
    let template = &instance.template;
    let problem = Problem::new(template, instance.lengths()?, |scale| options.tolerance_for(scale));
    let reflections = Reflections::new(template);
    let steps = options.budget.saturating_add(FREE_STEPS_PER_EDGE * problem.lengths.len() as u64);
    let surveyor = Surveyor { problem: &problem, reflections: &reflections, wanted };
    let solver = Solver { instance, options, surveyor, steps };
    let centres = options.centres(instance);
    let survey = solver.survey(&centres);
    cancel::check()?;
    let survey = survey?;
    let has_generic_count = template.has_cliques
        || Branching::default().run(template).log2_at_most == reflections.iter().len();
    let shortfall = describe(&survey, instance, &problem, has_generic_count, wanted > 1);
    let wrong = count_d(&centres, &survey.shapes[0].points);
    let remarks = Vec::from_iter(shortfall.into_iter().chain(hands::remark(&centres, wrong)));
    Ok(Realizations {
        remark: (!remarks.is_empty()).then(|| remarks.join("; ")),
        problem,
        reflections,
        survey,
        has_generic_count,
        steps,
        first_code: OnceLock::new(),
    })
}

struct Solver<'a> {
    instance: &'a Instance,
    options: &'a SolveOptions,
    surveyor: Surveyor<'a>,
    steps: u64,
}

impl Solver<'_> {
    fn survey(&self, centres: &[Centre]) -> Result<Survey> {
        let problem = self.surveyor.problem;
        let points = self.instance.points();
        let worst = points.filter(|_| self.options.from_points).map(|it| problem.worst(it));
        self.options.check_points(
            self.instance,
            worst.map(|it| (it.edge, it.by)),
            problem.tolerance,
        )?;
        Ok(match points {
            Some(points) if self.options.from_points => self.starting_at(points),
            Some(points) => self.made_like(self.search(&[])?, points),
            None => self.made_l(self.search(centres)?, centres),
        })
    }

    /// Takes `points` as the first shape. A short search may still show that there is no other.
    fn starting_at(&self, points: &[f64]) -> Survey {
        let own = Shape::new(self.surveyor.problem, points.to_vec());
        let surveyor = Surveyor { wanted: 1, ..self.surveyor };
        match exact::find(surveyor, &Meter::new(self.quick_steps())) {
            Ok(Found::Surveyed(mut survey)) if survey.is_one_orbit() => {
                survey.shapes[0].points = own.points;
                survey.shapes[0].error = own.error;
                survey
            }
            _ => self.surveyed(own, Surveyor::after),
        }
    }

    /// Puts first the shape and the hand of `points`: by reflections if those reach every realization, or
    /// if the points fit the lengths too roughly to be one.
    fn made_like(&self, mut survey: Survey, points: &[f64]) -> Survey {
        let problem = self.surveyor.problem;
        let template = self.surveyor.problem.template;
        if !survey.is_one_orbit() {
            let own = Shape::new(problem, on_axes(points, template.k, 1.0));
            let noise =
                survey.shapes[0].error.max(problem.finest_precision().noise * problem.scale);
            if own.error <= problem.tolerance.min(ERRORS_IN_OWN_POINTS * noise) {
                return self.surveyed(own, Surveyor::after);
            }
        }
        let [found, own] = [&survey.shapes[0].points, points].map(|it| heights(template, it));
        let votes = Vec::from_iter((template.k as u32..).zip(found.zip(own).map(|(a, b)| a * b)));
        self.surveyor.face(&mut survey.shapes[0], votes);
        survey
    }

    fn quick_steps(&self) -> u64 {
        quick_steps(self.surveyor.problem).min(self.steps)
    }

    fn is_enough(&self, shape: &Shape) -> bool {
        self.surveyor.wanted <= shape.orbit_size(self.surveyor.reflections)
    }

    /// A walk from `shape`: a short one, unless more realizations are wanted than its reflections.
    fn surveyed<'s>(
        &'s self,
        shape: Shape,
        walk: fn(&Surveyor<'s>, Shape, &Meter) -> Survey,
    ) -> Survey {
        let steps = if self.is_enough(&shape) { self.quick_steps() } else { self.steps };
        walk(&self.surveyor, shape, &Meter::new(steps))
    }

    /// What the exact methods cannot solve goes to the local search, as intervals of no width.
    fn search(&self, centres: &[Centre]) -> Result<Survey> {
        let meter = Meter::new(self.steps);
        let shape = match exact::find(self.surveyor, &meter) {
            Ok(Found::Surveyed(survey))
                if survey.end != End::OutOfBudget || self.is_enough(&survey.shapes[0]) =>
            {
                return Ok(survey);
            }
            Ok(Found::Surveyed(mut survey)) => survey.shapes.swap_remove(0),
            Ok(Found::Single(shape)) => shape,
            Err(Failure::Missed) => self.search_locally(
                centres,
                meter.left().min(QUICK_WALKS_TO_SPREAD * self.quick_steps()),
            )?,
            Err(Failure::OutOfBudget) => self.search_locally(centres, meter.left())?,
            Err(Failure::Infeasible(Miss { edge, length, by })) => {
                let edge = self.instance.edge_name(edge);
                let tolerance = self.surveyor.problem.tolerance;
                return Err(error!(
                    Infeasible,
                    "the best attempt misses the edge {edge} of length {length:?} by {by:.3e}, and no points \
                     meet the lengths around it within the tolerance of {tolerance:?}"
                )
                .advise("check them, or raise the tolerance", "check them, or raise --tolerance"));
            }
        };
        Ok(self.surveyed(shape, Surveyor::around))
    }

    fn search_locally(&self, centres: &[Centre], budget: u64) -> Result<Shape> {
        let problem = self.surveyor.problem;
        let options = SolveOptions {
            tolerance: problem.tolerance,
            scales_tolerance: false,
            budget,
            ..*self.options
        };
        let (points, _) = Sampler::new(self.instance, &options, centres, 0)?.search_first()?;
        Ok(Shape::new(problem, points))
    }

    /// Puts first a realization with the fewest residues that are not L.
    fn made_l(&self, mut survey: Survey, centres: &[Centre]) -> Survey {
        if centres.is_empty() {
            return survey;
        }
        let make_l = |survey: &mut Survey| {
            for shape in &mut survey.shapes {
                let vote = |&centre: &Centre| {
                    (centre.into_iter().fold(0, u32::max), volume(&shape.points, centre).signum())
                };
                self.surveyor.face(shape, centres.iter().map(vote).collect());
            }
            survey.shapes.sort_by_number(|shape| count_d(centres, &shape.points) as u64);
            count_d(centres, &survey.shapes[0].points)
        };
        let wrong = make_l(&mut survey);
        if wrong > 0
            && survey.end != End::Complete
            && let Ok(shape) = self.search_locally(centres, self.steps / HANDS_SHARE)
        {
            let mut other = self.surveyed(shape, Surveyor::around);
            if make_l(&mut other) < wrong {
                return other;
            }
        }
        survey
    }
}

/// Why the reflections of the first realization may not be all, or not all different.
fn describe(
    survey: &Survey,
    instance: &Instance,
    problem: &Problem,
    has_generic_count: bool,
    is_listed: bool,
) -> Option<String> {
    let is_tied = survey.shapes.len() > 1 && has_generic_count;
    let mut special = Vec::from_iter(
        is_tied.then(|| "different shapes tie, which the graph does not show".to_string()),
    );
    if let End::Swings(vertex) = survey.end {
        let name = instance.name(vertex);
        special = vec![format!(
            "vertex {name} swings around a flat mirror, so the realizations are infinitely many"
        )];
    } else if let Some(&vertex) = survey.shapes[0].flat.first() {
        let name = instance.name(vertex);
        special.push(format!(
            "vertex {name} and its predecessors lie flat as far as they can tell, so its two places are one"
        ));
    }
    let is_rough =
        survey.shapes[0].error > ROUGH * problem.finest_precision().allowed * problem.scale;
    let doubt = match survey.end {
        End::OutOfBudget if is_rough => Some(
            "no exact search finished: these points meet the lengths within the tolerance, and there may be more \
             shapes that do"
                .into(),
        ),
        End::OutOfBudget if has_generic_count || is_listed => {
            Some("the search for other shapes did not finish, so there may be more".into())
        }
        End::Guessed(vertex) => Some(format!(
            "the neighbours of vertex {} lie flat and leave it more places than can be tried, so there may be more shapes",
            instance.name(vertex)
        )),
        _ => None,
    };
    let special = (!special.is_empty())
        .then(|| format!("the lengths are special: {}", special.join(", and ")));
    special.into_iter().chain(doubt).reduce(|first, second| format!("{first}; {second}"))
}
