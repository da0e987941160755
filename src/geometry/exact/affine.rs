//! Affine arithmetic: bounds that remember which unknown errors they came from.
//!
//! A quantity is a centre, plus a multiple of each unknown in [−1, 1], plus a bounded rest. Errors
//! that cancel in the geometry cancel here too, where plain intervals would add them up.

use std::ops::{Add, Mul, Sub};

/// Bounds the rounding in one operation, as a share of the size of its operands.
const ROUNDING: f64 = 16.0 * f64::EPSILON;

#[derive(Clone, Debug, Default)]
pub struct Affine {
    centre: f64,
    terms: Vec<f64>,
    rest: f64,
}

impl Affine {
    pub fn within(centre: f64, radius: f64) -> Self {
        Self { centre, terms: Vec::new(), rest: radius }
    }

    /// Makes the rest one more of the `unknowns`, so that it can cancel later.
    pub fn named(mut self, unknowns: &mut usize) -> Self {
        self.terms.resize(*unknowns, 0.0);
        self.terms.push(std::mem::take(&mut self.rest));
        *unknowns += 1;
        self
    }

    pub fn radius(&self) -> f64 {
        let sum = self.terms.iter().map(|term| term.abs()).sum::<f64>() + self.rest;
        sum + ROUNDING * (self.terms.len() as f64 * sum + self.centre.abs())
    }

    pub fn centre(&self) -> f64 {
        self.centre
    }

    /// The least and the greatest value.
    pub fn range(&self) -> (f64, f64) {
        let radius = self.radius();
        (self.centre - radius, self.centre + radius)
    }

    /// `a x + b y + offset`, give or take `error`.
    fn combine((a, x): (f64, &Self), (b, y): (f64, &Self), offset: f64, error: f64) -> Self {
        let mut terms = Vec::with_capacity(x.terms.len().max(y.terms.len()));
        terms.extend(x.terms.iter().map(|term| a * term));
        terms.resize(x.terms.len().max(y.terms.len()), 0.0);
        terms.iter_mut().zip(&y.terms).for_each(|(sum, term)| *sum += b * term);
        let size = |z: &Self| z.centre.abs() + z.radius();
        let rounding = ROUNDING * (a.abs() * size(x) + b.abs() * size(y) + offset.abs() + error);
        let rest = a.abs() * x.rest + b.abs() * y.rest + error + rounding;
        Self { centre: a * x.centre + b * y.centre + offset, terms, rest }
    }

    /// A function that exceeds `slope` times its argument by something between `least` and `most`.
    fn mapped(&self, slope: f64, least: f64, most: f64) -> Self {
        let offset = least.midpoint(most);
        let error = (most - least).abs() / 2.0;
        Self::combine((slope, self), (0.0, &Self::default()), offset, error)
    }

    pub fn scaled(&self, factor: f64) -> Self {
        self.mapped(factor, 0.0, 0.0)
    }

    pub fn square(&self) -> Self {
        let base = -self.centre * self.centre;
        self.mapped(2.0 * self.centre, base, base + self.radius().powi(2))
    }

    /// The root of those values that are not negative.
    pub fn sqrt(&self) -> Self {
        let (low, high) = self.range();
        let low = low.max(0.0).sqrt();
        let high = high.max(f64::MIN_POSITIVE).sqrt();
        self.mapped(1.0 / (low + high), low * high / (low + high), (low + high) / 4.0)
    }

    /// `None` unless every value is positive.
    pub fn recip(&self) -> Option<Self> {
        let (low, high) = self.range();
        (low > 0.0).then(|| {
            self.mapped(-1.0 / (low * high), 2.0 / (low * high).sqrt(), 1.0 / low + 1.0 / high)
        })
    }
}

impl Add for &Affine {
    type Output = Affine;

    fn add(self, other: Self) -> Affine {
        Affine::combine((1.0, self), (1.0, other), 0.0, 0.0)
    }
}

impl Sub for &Affine {
    type Output = Affine;

    fn sub(self, other: Self) -> Affine {
        Affine::combine((1.0, self), (-1.0, other), 0.0, 0.0)
    }
}

impl Mul for &Affine {
    type Output = Affine;

    fn mul(self, other: Self) -> Affine {
        let offset = -self.centre * other.centre;
        let error = self.radius() * other.radius();
        Affine::combine((other.centre, self), (self.centre, other), offset, error)
    }
}

#[cfg(test)]
mod tests {
    use super::Affine;
    use crate::random::Random;

    #[test]
    fn every_value_lies_within_its_bounds() {
        let mut random = Random::new(31, 0);
        for _ in 0..2000 {
            let (mut unknowns, mut known) = (0, Vec::new());
            for _ in 0..3 {
                let (centre, radius) = (random.between(-2.0, 2.0), random.between(0.0, 0.3));
                let value = centre + radius * random.between(-2.0, 2.0).clamp(-1.0, 1.0);
                known.push((Affine::within(centre, radius).named(&mut unknowns), value));
            }
            for _ in 0..8 {
                let [(a, x), (b, y)] = [(); 2].map(|()| known[random.below(known.len())].clone());
                let (bounds, value) = match (random.below(6), a.recip()) {
                    (0, _) => (&a + &b, x + y),
                    (1, _) => (&a * &b, x * y),
                    (2, _) => (a.square().named(&mut unknowns), x * x),
                    (3, _) if x >= 0.0 => (a.sqrt(), x.sqrt()),
                    (4, Some(inverse)) => (inverse, 1.0 / x),
                    _ => (&a - &b, x - y),
                };
                let (low, high) = bounds.range();
                assert!(low <= value && value <= high, "{value} is outside {low} to {high}");
                known.push((bounds, value));
            }
        }
    }
}
