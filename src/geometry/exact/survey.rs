//! The shapes of an instance: one realization from each orbit of its reflections.

use super::order::best_supported;
use super::problem::{Miss, Problem};
use super::reflect::Reflected;
use super::shape::Shape;
use super::walk::{Precision, Walk};
use crate::count::Reflections;
use crate::geometry::distinct::Fingerprints;
use crate::geometry::frame::{add_scaled, on_axes, point_mut, superpose};
use crate::geometry::meter::Meter;
use crate::geometry::settings::survey::*;
use crate::instance::{point, squared_distance};
use crate::random::Random;

/// The most coordinates of all the shapes together, which bounds the memory.
const MOST_COORDINATES: usize = 1 << 25;
/// The steps to keep one coordinate of a shape.
const COORDINATE_STEPS: usize = 32;

/// Why there are no more shapes in a survey.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum End {
    /// There are no others.
    Complete,
    /// No more were asked for.
    Enough,
    OutOfBudget,
    /// This vertex had a circle of places, and only one was tried.
    Guessed(u32),
    /// This vertex turns freely, so they are infinitely many.
    Swings(u32),
}

#[derive(Clone, Debug)]
pub struct Survey {
    pub shapes: Vec<Shape>,
    pub end: End,
}

impl Survey {
    /// Whether the reflections of the first shape are shown to be all.
    pub fn is_one_orbit(&self) -> bool {
        self.end == End::Complete && self.shapes.len() == 1
    }
}

/// What a survey is to find.
#[derive(Clone, Copy)]
pub struct Surveyor<'a> {
    pub problem: &'a Problem<'a>,
    pub reflections: &'a Reflections,
    /// It stops at this many realizations, once it has two shapes to show that there are several.
    /// `u64::MAX` is never reached.
    pub wanted: u64,
}

impl Problem<'_> {
    /// What the digits promise.
    pub fn finest_precision(&self) -> Precision {
        self.precision((self.rounding.unwrap_or(0.0) / self.scale).max(LEAST_NOISE))
    }

    /// From that to what the tolerance allows.
    fn precisions(&self) -> impl Iterator<Item = Precision> {
        std::iter::successors(Some(self.finest_precision()), |last| {
            Some(self.precision(COARSENING * last.noise)).filter(|next| next.noise > last.noise)
        })
    }

    fn precision(&self, noise: f64) -> Precision {
        let noise = noise.min(self.widest_noise() / self.scale);
        Precision { noise, allowed: (ERRORS_IN_MISS * noise).min(self.tolerance / self.scale) }
    }
}

impl Surveyor<'_> {
    /// Starts at a `known` shape, and keeps that only if nothing fits as well as the lengths allow.
    pub fn around(&self, known: Shape, meter: &Meter) -> Survey {
        let (mut survey, ..) = self.run(Some(&known.points), meter);
        if survey.shapes.is_empty() {
            survey.shapes.push(known);
            survey.end = if survey.end == End::Complete { End::OutOfBudget } else { survey.end };
        }
        survey
    }

    /// Starts at a shape that is to be the first, as it is and where it lies.
    pub fn after(&self, mut first: Shape, meter: &Meter) -> Survey {
        let (mut survey, starts_at_guide, _) = self.run(Some(&first.points), meter);
        if starts_at_guide {
            first.flat = survey.shapes.remove(0).flat;
        } else if survey.end == End::Complete && survey.shapes.is_empty() {
            survey.end = End::OutOfBudget;
        }
        for shape in &mut survey.shapes {
            superpose(&mut shape.points, self.problem.template.k, &first.points);
        }
        survey.shapes.insert(0, first);
        survey
    }

    /// Reflects each piece of `shape` in which the votes against its present side outweigh those for it.
    /// A vote is a vertex and a weight, which is negative if that vertex should change its side.
    pub fn face(&self, shape: &mut Shape, votes: Vec<(u32, f64)>) {
        let mut tallies = vec![0.0; self.problem.template.n];
        let mut faced = Reflected::default();
        for (vertex, weight) in votes {
            tallies[self.reflections.innermost[vertex as usize] as usize] += weight;
        }
        faced.set(self.problem, self.reflections, &shape.points, |piece, is_toggled| {
            is_toggled != (tallies[piece as usize] < 0.0)
        });
        if faced.has_moved {
            shape.error = self.problem.worst(&faced.points).by;
            shape.points = faced.points;
        }
    }

    /// The shapes at the finest precision that has any; whether the first is the guide's; and the
    /// miss at the deepest dead end.
    pub fn run(&self, guide: Option<&[f64]>, meter: &Meter) -> (Survey, bool, Miss) {
        let Self { problem, reflections, .. } = *self;
        let template = problem.template;
        let network = problem.network();
        let order = best_supported(network, &[], template.n);
        let guide = guide.map(|points| Vec::from_iter(points.iter().map(|x| x / problem.scale)));
        let mut survey = Survey { shapes: Vec::new(), end: End::Complete };
        let mut starts_at_guide = false;
        let mut furthest = Miss::default();
        let mut guessed = None;
        for precision in problem.precisions() {
            let pieces = Some(&reflections.innermost[..]);
            let mut walk = Walk::new(template, network, &order, pieces, precision, meter);
            walk.guide = guide.as_deref();
            survey.end =
                self.collect(&mut walk, precision, &mut survey.shapes, &mut starts_at_guide);
            guessed = guessed.or(walk.guessed);
            furthest = walk.furthest;
            if survey.end != End::Complete || !survey.shapes.is_empty() {
                break;
            }
        }
        if let (End::Complete, Some(vertex)) = (survey.end, guessed) {
            survey.end = End::Guessed(vertex);
        }
        let [length, by] = [furthest.length, furthest.by].map(|it| it * problem.scale);
        (survey, starts_at_guide, Miss { length, by, ..furthest })
    }

    fn collect(
        &self,
        walk: &mut Walk,
        precision: Precision,
        shapes: &mut Vec<Shape>,
        starts_at_guide: &mut bool,
    ) -> End {
        let Self { problem, reflections, wanted } = *self;
        let mut orbits = Orbits::new(problem, reflections, precision);
        let mut total = 0u64;
        while shapes.len() < 2 || total < wanted {
            match walk.advance() {
                Ok(true) if shapes.len() * walk.embedding.points().len() < MOST_COORDINATES => {}
                Ok(false) => return End::Complete,
                _ => return End::OutOfBudget,
            }
            let points = walk.embedding.points();
            walk.embedding.meter.spend(COORDINATE_STEPS * points.len());
            let mut shape = Shape::new(problem, on_axes(points, problem.template.k, problem.scale));
            if shape.error <= problem.tolerance && orbits.insert(points) {
                let pieces = reflections.iter().map(|piece| piece.first);
                shape.flat.extend(pieces.filter(|&piece| !walk.is_oriented(piece)));
                total = total.saturating_add(shape.orbit_size(reflections)).min(u64::MAX - 1);
                *starts_at_guide |= walk.follows_guide;
                shapes.push(shape);
                if let Some(vertex) = walk.swinging() {
                    return End::Swings(vertex);
                }
            }
        }
        End::Enough
    }
}

/// Tells a new orbit from those before it, by distances that no reflection changes: from each vertex
/// to the mirror of its piece, and to a random centre of that piece.
pub struct Orbits<'a> {
    problem: &'a Problem<'a>,
    pieces: &'a [u32],
    seen: Fingerprints,
}

impl<'a> Orbits<'a> {
    pub fn new(problem: &'a Problem, reflections: &'a Reflections, precision: Precision) -> Self {
        // A vertex near its mirror is known only to the square root of the noise.
        Self {
            problem,
            pieces: &reflections.innermost,
            seen: Fingerprints::new(precision.noise.sqrt()),
        }
    }

    /// Returns whether `points`, in the units of the network, are of a new orbit.
    pub fn insert(&mut self, points: &[f64]) -> bool {
        let template = self.problem.template;
        let k = self.problem.template.k;
        let mut centres = vec![0.0; points.len()];
        let mut weights = vec![0.0; template.n];
        let mut random = Random::new(0, 0);
        for (own, &piece) in points.chunks_exact(k).zip(self.pieces) {
            let weight = random.between(0.5, 1.5);
            weights[piece as usize] += weight;
            let centre = point_mut(&mut centres, k, piece);
            let share = weight / weights[piece as usize];
            centre.iter_mut().for_each(|x| *x *= 1.0 - share);
            add_scaled(centre, share, own);
        }
        self.seen.insert(points.chunks_exact(k).zip(self.pieces).flat_map(|(own, &piece)| {
            let mirror = template.predecessors(piece).iter().map(|&it| point(points, k, it));
            mirror.chain([point(&centres, k, piece)]).map(|it| squared_distance(own, it).sqrt())
        }))
    }
}
