//! Branch and prune over the complex numbers, on the lengths between random real points.
//!
//! Without cliques a vertex's places need a square root, so this is floating point.

use std::cell::Cell;
use std::ops::RangeInclusive;

use num_complex::Complex64;

use super::space::Space;
use crate::instance::{Template, point, squared_distance};
use crate::random::Random;

/// A relative error up to this is rounding.
const TOLERANCE: f64 = 1e-7;
/// One this near to the tolerance may have been judged wrongly.
const DOUBTFUL: RangeInclusive<f64> = 1e-10..=1e-4;

/// What an enumeration notes on its way.
#[derive(Default)]
pub struct Notes {
    /// Whether all the points so far are real.
    pub is_real: Cell<bool>,
    pub has_doubt: Cell<bool>,
}

pub struct ComplexSpace<'a> {
    template: &'a Template,
    notes: &'a Notes,
    /// In the order of the template's edges.
    squared_lengths: Vec<f64>,
    points: Vec<Complex64>,
    /// For each vertex: its foot on its mirror, and the way from there to its first place.
    feet: Vec<Complex64>,
    lifts: Vec<Complex64>,
    /// For each vertex: whether it and all before it are real.
    is_real: Vec<bool>,
    /// Directions within the current mirror, orthogonal and of length 1 under the bilinear form.
    basis: Vec<Complex64>,
}

fn dot(a: &[Complex64], b: &[Complex64]) -> Complex64 {
    a.iter().zip(b).map(|(x, y)| x * y).sum()
}

/// Removes from `vector` its parts along `basis`: twice over, for the rounding of the first.
fn orthogonalize(vector: &mut [Complex64], basis: &[Complex64]) {
    for direction in basis.chunks(vector.len()).cycle().take(2 * basis.len() / vector.len()) {
        let part = dot(vector, direction);
        vector.iter_mut().zip(direction).for_each(|(x, along)| *x -= part * along);
    }
}

impl<'a> ComplexSpace<'a> {
    pub fn new(template: &'a Template, random: &mut Random, notes: &'a Notes) -> Self {
        let real = Vec::from_iter((0..template.k * template.n).map(|_| random.between(-1.0, 1.0)));
        let at = |vertex| point(&real, template.k, vertex);
        let points = Vec::from_iter(real.iter().map(|&x| Complex64::from(x)));
        notes.is_real.set(true);
        Self {
            template,
            notes,
            squared_lengths: template
                .edges()
                .map(|[a, b]| squared_distance(at(a), at(b)))
                .collect(),
            feet: points.clone(),
            lifts: points.clone(),
            points,
            is_real: vec![true; template.n],
            basis: Vec::new(),
        }
    }

    /// Whether the relative `error` is rounding.
    fn is_small(&self, error: f64) -> bool {
        self.notes.has_doubt.update(|doubt| doubt | DOUBTFUL.contains(&error) | error.is_nan());
        error <= TOLERANCE
    }
}

impl Space for ComplexSpace<'_> {
    fn prepare(&mut self, vertex: u32) {
        let Self { template, points, basis, .. } = self;
        let k = template.k;
        let mirror = template.predecessors(vertex);
        let at = |u: u32| &points[u as usize * k..][..k];
        let own = vertex as usize * k..(vertex as usize + 1) * k;
        let squares = &self.squared_lengths[template.first_edge_of(vertex)..];
        let origin = at(mirror[0]);
        let foot = &mut self.feet[own.clone()];
        let lift = &mut self.lifts[own];
        basis.clear();
        foot.fill(Complex64::ZERO);
        // Each further predecessor fixes the foot along one more direction.
        for (&u, square) in mirror.iter().zip(squares).skip(1) {
            let edge = &mut *lift;
            edge.iter_mut()
                .zip(at(u).iter().zip(origin))
                .for_each(|(x, (to, from))| *x = to - from);
            let wanted = (squares[0] - square + dot(edge, edge)) / 2.0 - dot(foot, edge);
            orthogonalize(edge, basis);
            let len = dot(edge, edge).sqrt();
            basis.extend(edge.iter().map(|x| x / len));
            foot.iter_mut().zip(&*edge).for_each(|(x, along)| *x += wanted / len * along / len);
        }
        let within = |axis: usize| {
            basis.chunks(k).map(|direction| direction[axis].powi(2)).sum::<Complex64>()
        };
        let off = |axis: &usize| (1.0 - within(*axis)).norm_sqr();
        lift.fill(Complex64::ZERO);
        lift[(0..k).max_by(|a, b| off(a).total_cmp(&off(b))).unwrap_or(0)] = Complex64::ONE;
        orthogonalize(lift, basis);
        let height = ((squares[0] - dot(foot, foot)) / dot(lift, lift)).sqrt();
        lift.iter_mut().for_each(|x| *x *= height);
        foot.iter_mut().zip(origin).for_each(|(x, from)| *x += from);
    }

    fn place(&mut self, vertex: u32, branch: bool) {
        let v = vertex as usize;
        let k = self.template.k;
        let mut imaginary = 0.0;
        for at in v * k..(v + 1) * k {
            self.points[at] = self.feet[at] + if branch { -self.lifts[at] } else { self.lifts[at] };
            imaginary += self.points[at].im.abs();
        }
        self.is_real[v] = self.is_real[v - 1] && self.is_small(imaginary);
        self.notes.is_real.set(self.is_real[v]);
    }

    fn holds(&self, edge: usize) -> bool {
        let k = self.template.k;
        let pruning = &self.template.pruning;
        let [a, b] = pruning[edge].map(|end| &self.points[end as usize * k..][..k]);
        let (square, size) =
            a.iter().zip(b).fold((Complex64::ZERO, 1.0), |(square, size), (x, y)| {
                (square + (x - y) * (x - y), size + (x - y).norm_sqr())
            });
        self.is_small(
            (square - self.squared_lengths[self.squared_lengths.len() - pruning.len() + edge])
                .l1_norm()
                / size,
        )
    }
}
