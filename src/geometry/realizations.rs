//! Every realization, as a product of the basis reflections of one shape from each orbit.

use std::borrow::Cow;
use std::sync::OnceLock;

use super::exact::{End, Problem, Reflected, Shape, Survey, Surveyor};
use super::frame::{Frame, branch_code, height};
use super::meter::Meter;
use crate::cancel;
use crate::count::Reflections;
use crate::error::{Result, error};
use crate::instance::point;
use crate::random::Random;

/// All the realizations of an instance, from [`solve`](crate::solve). Their reflections are not stored.
///
/// Where [`Self::known_log2_count`] is known, reflections of the first give them all. Otherwise only
/// [`Self::list`] and [`Self::samples`] reach the rest.
#[derive(Clone, Debug)]
pub struct Realizations<'a> {
    pub(super) problem: Problem<'a>,
    pub(super) reflections: Reflections,
    pub(super) survey: Survey,
    /// Whether the reflections would give every realization if the lengths were generic.
    pub(super) has_generic_count: bool,
    /// The budget of one walk.
    pub(super) steps: u64,
    pub(super) remark: Option<String>,
    pub(super) first_code: OnceLock<Vec<bool>>,
}

/// Which realizations to produce.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Selection {
    /// This many, or all if there are fewer.
    First(u64),
    /// Independent, uniform draws.
    Sample { draws: u64, seed: u64 },
}

/// One placement of the vertices.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Realization {
    /// K coordinates for each vertex. The seed starts at the origin and follows the axes, unless
    /// [`from_points`](crate::SolveOptions::from_points) is set.
    pub points: Vec<f64>,
    /// For each vertex past the seed: whether its predecessors, ascending, and then itself have
    /// negative orientation.
    pub branch_code: Vec<bool>,
    /// The largest difference between a given length and its length here, over every edge.
    pub max_error: f64,
}

impl Realizations<'_> {
    /// The base-2 logarithm of their number, if a search has shown it to be that of generic lengths, and
    /// the order does more than bound that.
    pub fn known_log2_count(&self) -> Option<usize> {
        let is_generic = self.survey.is_one_orbit() && self.survey.shapes[0].flat.is_empty();
        (is_generic && self.has_generic_count).then(|| self.log2_count())
    }

    /// What there is to know beside the points, such as that the lengths are special.
    pub fn remark(&self) -> Option<&str> {
        self.remark.as_deref()
    }

    /// The base-2 logarithm of the number that reflections give: for generic lengths and predecessor
    /// cliques, of them all.
    pub fn log2_count(&self) -> usize {
        self.reflections.iter().len()
    }

    /// The basis of reflections.
    pub fn reflections(&self) -> &Reflections {
        &self.reflections
    }

    /// The realization numbered `index`: the first, with reflection i applied for each set bit i.
    pub fn get(&self, index: u64) -> Option<Realization> {
        let exists = index.checked_shr(self.log2_count() as u32).unwrap_or(0) == 0;
        exists.then(|| self.reflected(|reflection| has_bit(index, reflection)))
    }

    /// The first realization, with the reflections i applied for which `chosen(i)` holds. This
    /// reaches all of them, however many there are.
    pub fn reflected(&self, chosen: impl FnMut(usize) -> bool) -> Realization {
        let template = self.problem.template;
        let first = &self.survey.shapes[0];
        let mut reflected = Reflected::default();
        let max_error = self.reflect(first, &[], chosen, &mut reflected);
        let code = self.first_code.get_or_init(|| branch_code(template, &first.points));
        let branch_code =
            code.iter().zip(&reflected.toggled[template.k..]).map(|(a, b)| a != b).collect();
        Realization { points: reflected.points, branch_code, max_error }
    }

    /// A uniformly random product of reflections. Draws are independent, so they may repeat.
    pub fn sample(&self, seed: u64, draw: u64) -> Realization {
        let mut random = Random::new(seed ^ self.salt(), draw);
        self.reflected(|_| random.coin())
    }

    /// How many basis reflections move no vertex of the first realization further than `distance`.
    pub fn small_reflections(&self, distance: f64) -> usize {
        let template = self.problem.template;
        let points = &self.survey.shapes[0].points;
        let k = template.k;
        let mut frame = Frame::default();
        let small = self.reflections.iter().filter(|reflection| {
            frame.span(points, k, template.predecessors(reflection.first));
            let moves = |&vertex: &u32| {
                2.0 * height(point(points, k, vertex), frame.origin(), frame.normal()).abs()
            };
            reflection.moved.iter().all(|vertex| moves(vertex) <= distance)
        });
        small.count()
    }

    /// The first `most` realizations, or all if there are fewer, whether reflections reach them or not.
    ///
    /// # Errors
    ///
    /// If the walk through those that they do not reach passes the budget, unless [`Self::remark`] has
    /// warned that there may be more.
    pub fn list(&self, most: u64) -> Result<Vec<Realization>> {
        self.collect(Selection::First(most), most)
    }

    /// Independent, uniform draws from all the realizations, whether reflections reach them or not.
    ///
    /// # Errors
    ///
    /// As for [`Self::list`].
    pub fn samples(&self, seed: u64, draws: u64) -> Result<Vec<Realization>> {
        self.collect(Selection::Sample { draws, seed }, u64::MAX)
    }

    /// Walks again if the shapes at hand have fewer than `wanted` realizations.
    fn collect(&self, selection: Selection, wanted: u64) -> Result<Vec<Realization>> {
        let Self { problem, reflections, survey, .. } = self;
        let mut shapes = Cow::from(&survey.shapes);
        if matches!(survey.end, End::Enough | End::OutOfBudget)
            && (wanted == u64::MAX || self.found() < wanted)
        {
            let surveyor = Surveyor { problem, reflections, wanted };
            let longer = surveyor.after(shapes[0].clone(), &Meter::new(self.steps));
            let has_warned = survey.end == End::OutOfBudget && self.has_generic_count;
            if matches!(longer.end, End::OutOfBudget | End::Guessed(_)) && !has_warned {
                cancel::check()?;
                return Err(error!(
                    GaveUp,
                    "a realization was found, but going through the others did not finish"
                )
                .advise(
                    "raise the budget, or ask for the first few",
                    "raise --budget, or ask for --solutions N",
                ));
            }
            shapes = longer.shapes.into();
        }
        let mut all = Vec::new();
        self.visit_among(&shapes, selection, |points, max_error| {
            let branch_code = branch_code(problem.template, points);
            all.push(Realization { points: points.to_vec(), branch_code, max_error });
            Ok(true)
        })?;
        Ok(all)
    }

    /// How many the shapes at hand and their reflections are, or `u64::MAX`.
    pub(super) fn found(&self) -> u64 {
        self.survey
            .shapes
            .iter()
            .map(|shape| shape.orbit_size(&self.reflections))
            .fold(0, u64::saturating_add)
    }

    /// Passes on the points and the largest error of each, until `visit` returns false. Returns
    /// how many it passed on.
    pub(super) fn visit_among(
        &self,
        shapes: &[Shape],
        selection: Selection,
        mut visit: impl FnMut(&[f64], f64) -> Result<bool>,
    ) -> Result<u64> {
        let mut reflected = Reflected::default();
        let mut given = 0;
        let mut give = |shape: &Shape, chosen: &mut dyn FnMut(usize) -> bool| {
            cancel::check()?;
            let error = self.reflect(shape, &shape.flat, chosen, &mut reflected);
            given += 1;
            visit(&reflected.points, error)
        };
        match selection {
            Selection::First(most) => {
                let all = shapes.iter().flat_map(|it| {
                    (0..it.orbit_size(&self.reflections)).map(move |index| (it, index))
                });
                for (_, (shape, index)) in (0..most).zip(all) {
                    if !give(shape, &mut |reflection| has_bit(index, reflection))? {
                        break;
                    }
                }
            }
            Selection::Sample { draws, seed } => {
                let salt = self.salt();
                let fewest = shapes.iter().map(|shape| shape.flat.len()).min().unwrap_or(0);
                for draw in 0..draws {
                    // Each flat piece halves an orbit, and so the chance that its shape is kept.
                    let mut random = Random::new(!seed ^ salt, draw);
                    let shape = loop {
                        let shape = &shapes[random.below(shapes.len())];
                        if (fewest..shape.flat.len()).all(|_| random.coin()) {
                            break shape;
                        }
                    };
                    let mut random = Random::new(seed ^ salt, draw);
                    if !give(shape, &mut |_| random.coin())? {
                        break;
                    }
                }
            }
        }
        Ok(given)
    }

    /// Instances in a batch share the seed, but should not share their draws.
    fn salt(&self) -> u64 {
        self.problem.lengths.iter().fold(0, |salt, length| salt.rotate_left(7) ^ length.to_bits())
    }

    /// Reflects the `chosen` pieces, which are numbered without the `skipped`. Returns the largest error.
    fn reflect(
        &self,
        shape: &Shape,
        skipped: &[u32],
        mut chosen: impl FnMut(usize) -> bool,
        reflected: &mut Reflected,
    ) -> f64 {
        let mut numbers = 0..;
        reflected.set(&self.problem, &self.reflections, &shape.points, |piece, _| {
            skipped.binary_search(&piece).is_err() && numbers.next().is_some_and(&mut chosen)
        });
        if reflected.has_moved { self.problem.worst(&reflected.points).by } else { shape.error }
    }
}

fn has_bit(number: u64, bit: usize) -> bool {
    bit < 64 && number >> bit & 1 == 1
}
