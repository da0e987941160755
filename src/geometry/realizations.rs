//! Every realization from one, as products of the basis reflections.

use std::borrow::Cow;
use std::sync::OnceLock;

use super::frame::{Frame, add_scaled, dot, height};
use crate::count::Reflections;
use crate::instance::{Template, edge_length, point};
use crate::random::Random;

/// All the realizations of an instance, from [`solve`](crate::solve). None is stored but the first.
#[derive(Clone, Debug)]
pub struct Realizations<'a> {
    template: &'a Template,
    lengths: Cow<'a, [f64]>,
    reference: Vec<f64>,
    reference_error: f64,
    reflections: Reflections,
    reference_code: OnceLock<Vec<bool>>,
}

/// One placement of the vertices.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Realization {
    /// K coordinates for each vertex. The seed starts at the origin and follows the axes.
    pub points: Vec<f64>,
    /// For each vertex past the seed: whether its predecessors, ascending, and then itself have
    /// negative orientation.
    pub branch_code: Vec<bool>,
    /// The largest difference between a given length and its length here, over every edge.
    pub max_error: f64,
}

/// Points, and their largest error.
pub(super) type Placement = (Vec<f64>, f64);

impl<'a> Realizations<'a> {
    pub(super) fn new(
        template: &'a Template,
        lengths: Cow<'a, [f64]>,
        (reference, reference_error): Placement,
    ) -> Self {
        let reflections = Reflections::new(template);
        Self {
            template,
            lengths,
            reference,
            reference_error,
            reflections,
            reference_code: OnceLock::new(),
        }
    }

    /// The base-2 logarithm of their number.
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
        exists.then(|| self.reflected(numbered(index)))
    }

    /// The first realization, with the reflections i applied for which `chosen(i)` holds. This
    /// reaches all of them, however many there are.
    pub fn reflected(&self, chosen: impl FnMut(usize) -> bool) -> Realization {
        let (mut points, mut toggled) = (Vec::new(), Vec::new());
        let max_error = self.place(chosen, &mut points, &mut toggled);
        let code = self.reference_code.get_or_init(|| branch_code(self.template, &self.reference));
        let branch_code =
            code.iter().zip(&toggled[self.template.k..]).map(|(a, b)| a != b).collect();
        Realization { points, branch_code, max_error }
    }

    /// A uniformly random realization. Draws are independent, so they may repeat.
    pub fn sample(&self, seed: u64, draw: u64) -> Realization {
        self.reflected(self.drawn(seed, draw))
    }

    /// How many basis reflections move no vertex of the first realization further than `distance`.
    pub fn small_reflections(&self, distance: f64) -> usize {
        let (k, mut frame) = (self.template.k, Frame::default());
        let small = self.reflections.iter().filter(|reflection| {
            frame.span(&self.reference, k, self.template.predecessors(reflection.first));
            let moves = |&vertex: &u32| {
                2.0 * height(point(&self.reference, k, vertex), frame.origin(), frame.normal())
                    .abs()
            };
            reflection.moved.iter().all(|vertex| moves(vertex) <= distance)
        });
        small.count()
    }

    /// The choice of reflections for [`Self::sample`].
    pub(crate) fn drawn(&self, seed: u64, draw: u64) -> impl FnMut(usize) -> bool + use<> {
        // Instances in a batch share the seed, but should not share their draws.
        let salt =
            self.lengths.iter().fold(0u64, |salt, length| salt.rotate_left(7) ^ length.to_bits());
        let mut random = Random::new(seed ^ salt, draw);
        move |_| random.coin()
    }

    /// Writes one realization's points, and which branches differ from the first's. Returns its
    /// largest error. A piece moves by its own reflection and then as the piece around it does.
    pub(crate) fn place(
        &self,
        mut chosen: impl FnMut(usize) -> bool,
        points: &mut Vec<f64>,
        toggled: &mut Vec<bool>,
    ) -> f64 {
        let (template, k, mut frame) = (self.template, self.template.k, Frame::default());
        points.clone_from(&self.reference);
        toggled.clear();
        toggled.resize(template.n, false);
        // Isometries, as K rows of K coefficients and an offset. The first is the identity.
        let size = k * (k + 1);
        let mut motions: Vec<f64> =
            (0..size).map(|at| f64::from(at / (k + 1) == at % (k + 1))).collect();
        let (mut motion_of, mut pieces) = (vec![0; template.n], 0..);
        for (vertex, mirror) in template.mirrors() {
            let (v, piece) = (vertex as usize, self.reflections.innermost[vertex as usize]);
            let outer = if piece == vertex { template.top(vertex) } else { piece } as usize;
            (motion_of[v], toggled[v]) = (motion_of[outer], toggled[outer]);
            if piece == vertex && pieces.next().is_some_and(&mut chosen) {
                frame.span(&self.reference, k, mirror);
                let (start, offset) = (motions.len(), dot(frame.origin(), frame.normal()));
                motions.extend_from_within(motion_of[v]..motion_of[v] + size);
                for row in motions[start..].chunks_exact_mut(k + 1) {
                    let twice = 2.0 * dot(row, frame.normal());
                    add_scaled(row, -twice, frame.normal());
                    row[k] += twice * offset;
                }
                (motion_of[v], toggled[v]) = (start, !toggled[v]);
            }
            if motion_of[v] != 0 {
                let rows = motions[motion_of[v]..].chunks_exact(k + 1);
                for (x, row) in points[v * k..][..k].iter_mut().zip(rows) {
                    *x = dot(row, point(&self.reference, k, vertex)) + row[k];
                }
            }
        }
        if motions.len() == size {
            self.reference_error
        } else {
            max_error(template, &self.lengths, points)
        }
    }
}

/// The choice of reflections for [`Realizations::get`].
pub(crate) fn numbered(index: u64) -> impl Fn(usize) -> bool {
    move |reflection| reflection < 64 && index >> reflection & 1 == 1
}

pub(super) fn max_error(template: &Template, lengths: &[f64], points: &[f64]) -> f64 {
    let (mut worst, mut has_nan) = (0.0, false);
    let mut measure = {
        #[inline(always)]
        |edge, length: f64| {
            let error = (edge_length(points, template.k, edge) - length).abs();
            (worst, has_nan) =
                (if error > worst { error } else { worst }, has_nan | error.is_nan());
        }
    };
    for upper in 0..template.n as u32 {
        let placing =
            template.references(upper).iter().zip(&lengths[template.first_edge_of(upper)..]);
        placing.for_each(|(&lower, &length)| measure([lower, upper], length));
    }
    let pruning = template.pruning.iter().zip(&lengths[lengths.len() - template.pruning.len()..]);
    pruning.for_each(|(&edge, &length)| measure(edge, length));
    if has_nan { f64::NAN } else { worst }
}

pub(super) fn branch_code(template: &Template, points: &[f64]) -> Vec<bool> {
    let mut frame = Frame::default();
    let is_below = |(vertex, mirror)| {
        frame.span(points, template.k, mirror);
        frame.orient();
        height(point(points, template.k, vertex), frame.origin(), frame.normal()) < 0.0
    };
    template.mirrors().map(is_below).collect()
}
