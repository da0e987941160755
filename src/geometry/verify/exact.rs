//! Branch and prune on random points modulo a prime, with no square root and no tolerance.
//!
//! A vertex is an affine combination of its predecessors plus a multiple of their generalized cross
//! product, and its other place negates that multiple. An accident, such as a zero pivot or a false
//! equality, has a chance of the order of 2^-61 times the degree of the polynomials involved.

use std::ops::{Add, Mul, Neg, Sub};

use super::space::Space;
use crate::instance::Template;
use crate::random::Random;

const PRIME: u64 = (1 << 61) - 1;

#[derive(Clone, Copy, PartialEq)]
struct Residue(u64);

const ZERO: Residue = Residue(0);
const ONE: Residue = Residue(1);

impl Add for Residue {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let sum = self.0 + other.0;
        Self(sum.checked_sub(PRIME).unwrap_or(sum))
    }
}

impl Neg for Residue {
    type Output = Self;

    fn neg(self) -> Self {
        Self(PRIME - self.0) + ZERO
    }
}

impl Sub for Residue {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Residue {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let product = u128::from(self.0) * u128::from(other.0);
        Self(product as u64 & PRIME) + Self((product >> 61) as u64)
    }
}

impl Residue {
    /// By Fermat's little theorem.
    fn inverse(self) -> Self {
        (0..61).rev().fold(ONE, |power, bit| {
            power * power * if (PRIME - 2) >> bit & 1 == 1 { self } else { ONE }
        })
    }
}

pub struct ExactSpace<'a> {
    template: &'a Template,
    points: Vec<Residue>,
    squared_lengths: Vec<Residue>,
    /// For each vertex: the weights of its K − 1 edge vectors, and of their cross product.
    weights: Vec<Residue>,
    feet: Vec<Residue>,
    lifts: Vec<Residue>,
    /// The current mirror's edge vectors, then their cross product.
    basis: Vec<Residue>,
    system: Vec<Residue>,
}

impl<'a> ExactSpace<'a> {
    pub fn new(template: &'a Template, seed: u64) -> Self {
        let k = template.k;
        let mut random = Random::new(seed, 0);
        let points: Vec<_> = (0..k * template.n).map(|_| Residue(random.word() % PRIME)).collect();
        let mut space = Self {
            template,
            squared_lengths: Vec::new(),
            weights: vec![ZERO; k * k],
            feet: points.clone(),
            lifts: points.clone(),
            points,
            basis: Vec::new(),
            system: Vec::new(),
        };
        space.squared_lengths =
            template.pruning.iter().map(|&edge| space.squared_length(edge)).collect();
        for (vertex, mirror) in template.mirrors() {
            space.span(mirror);
            space.system.clear();
            for i in 0..k {
                space.system.extend((0..k).map(|j| space.basis[j * k + i]));
                space.system.push(
                    space.points[vertex as usize * k + i]
                        - space.points[mirror[0] as usize * k + i],
                );
            }
            solve(&mut space.system, k);
            space.weights.extend(space.system.chunks(k + 1).map(|row| row[k]));
        }
        space
    }

    fn squared_length(&self, ends: [u32; 2]) -> Residue {
        let [a, b] =
            ends.map(|end| &self.points[end as usize * self.template.k..][..self.template.k]);
        a.iter().zip(b).fold(ZERO, |sum, (&x, &y)| sum + (x - y) * (x - y))
    }

    fn span(&mut self, mirror: &[u32]) {
        let k = self.template.k;
        let points = &self.points;
        let edge = |&u: &u32| {
            (0..k).map(move |i| points[u as usize * k + i] - points[mirror[0] as usize * k + i])
        };
        self.basis.clear();
        self.basis.extend(mirror[1..].iter().flat_map(edge));
        // The cross product is the null vector whose last entry is the leading minor.
        self.system.clone_from(&self.basis);
        let minor = solve(&mut self.system, k - 1);
        self.basis.extend(self.system.chunks(k).map(|row| -row[k - 1] * minor));
        self.basis.push(minor);
    }
}

/// Solves a generic system of `size` rows in place, into its last column. Returns the determinant.
fn solve(system: &mut [Residue], size: usize) -> Residue {
    let width = size + 1;
    let mut determinant = ONE;
    for column in 0..size {
        let pivot = system[column * width + column];
        let inverse = pivot.inverse();
        determinant = determinant * pivot;
        system[column * width..][..width].iter_mut().for_each(|entry| *entry = *entry * inverse);
        for row in (0..size).filter(|&row| row != column) {
            let factor = system[row * width + column];
            for i in column..width {
                system[row * width + i] =
                    system[row * width + i] - factor * system[column * width + i];
            }
        }
    }
    determinant
}

impl Space for ExactSpace<'_> {
    fn prepare(&mut self, vertex: u32) {
        let k = self.template.k;
        let mirror = self.template.predecessors(vertex);
        self.span(mirror);
        let own = vertex as usize * k;
        let base = mirror[0] as usize * k;
        for i in 0..k {
            let term = |j: usize| self.weights[own + j] * self.basis[j * k + i];
            self.feet[own + i] = (0..k - 1).fold(self.points[base + i], |sum, j| sum + term(j));
            self.lifts[own + i] = term(k - 1);
        }
    }

    fn place(&mut self, vertex: u32, branch: bool) {
        for at in vertex as usize * self.template.k..(vertex as usize + 1) * self.template.k {
            self.points[at] = self.feet[at] + if branch { -self.lifts[at] } else { self.lifts[at] };
        }
    }

    fn holds(&self, edge: usize) -> bool {
        self.squared_length(self.template.pruning[edge]) == self.squared_lengths[edge]
    }
}
