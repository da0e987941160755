//! Lowering the energy of a set of springs: L-BFGS, preconditioned by their stiffness.
//!
//! A round factors the damped normal equations, as a step of Levenberg-Marquardt does, and then takes
//! several steps with that factor. The steps between make up for the springs that have turned or
//! gone slack. Where the factor would be too full, the graph is well braced and L-BFGS alone is fast.

use super::energy::{Springs, Strain};
use super::stiffness::Stiffness;
use crate::geometry::frame::add_scaled;
use crate::geometry::meter::Meter;
use crate::geometry::settings::minimize::*;
use crate::instance::dot;
use crate::simd::vectorized;

/// When to stop.
#[derive(Clone, Copy)]
pub struct Aim {
    /// No miss is larger than this: done.
    pub worst: f64,
    /// The result is of no use above this energy.
    pub energy: f64,
}

impl Aim {
    pub fn within(worst: f64) -> Self {
        Self { worst, energy: f64::INFINITY }
    }
}

/// A step, and what it did to the gradient.
#[derive(Default)]
struct Secant {
    step: Vec<f64>,
    change: Vec<f64>,
    curvature: f64,
    share: f64,
}

#[derive(Default)]
pub struct Minimizer {
    stiffness: Stiffness,
    /// The newest comes first.
    secants: [Secant; MEMORY],
    remembered: usize,
    gradient: Vec<f64>,
    uphill: Vec<f64>,
    next_points: Vec<f64>,
    next_gradient: Vec<f64>,
}

impl Minimizer {
    pub fn run(
        &mut self,
        springs: &Springs,
        points: &mut Vec<f64>,
        aim: Aim,
        meter: &Meter,
    ) -> Strain {
        self.gradient.resize(points.len(), 0.0);
        self.next_gradient.resize(points.len(), 0.0);
        self.next_points.clone_from(points);
        self.remembered = 0;
        meter.spend_on_vectors(springs.all.len(), springs.k);
        let mut strain = springs.strain(points, &mut self.gradient);
        if strain.worst <= aim.worst {
            return strain;
        }
        let has_factor = self.stiffness.arrange(springs, meter);
        for _ in 0..MOST_ROUNDS {
            let before = strain.energy;
            if has_factor {
                let mean_miss = (2.0 * before / springs.free as f64).sqrt();
                let damping = DAMPING_PER_MISS * mean_miss + LEAST_DAMPING;
                self.stiffness.factor(springs, points, damping, meter);
                self.remembered = 0;
            }
            for _ in 0..if has_factor { STEPS_WITH_FACTOR } else { STEPS_WITHOUT_FACTOR } {
                vectorized!(self.find_direction(springs, has_factor, meter));
                match self.step(springs, points, strain.energy, meter) {
                    Some(lower) => strain = lower,
                    None => return strain,
                }
                if strain.worst <= aim.worst || meter.has_run_out() {
                    return strain;
                }
            }
            let gain = before - strain.energy;
            if gain < LEAST_GAIN * before || gain < LEAST_APPROACH * (strain.energy - aim.energy) {
                break;
            }
        }
        strain
    }

    /// The two loops of L-BFGS.
    #[inline(always)]
    fn find_direction(&mut self, springs: &Springs, has_factor: bool, meter: &Meter) {
        let uphill = &mut self.uphill;
        let secants = &mut self.secants[..self.remembered];
        meter.spend_on_vectors(springs.free * (1 + secants.len()), springs.k);
        uphill.clear();
        uphill.extend_from_slice(&self.gradient[..springs.free * springs.stride()]);
        for secant in secants.iter_mut() {
            secant.share = long_dot(&secant.step, uphill) / secant.curvature;
            add_scaled(uphill, -secant.share, &secant.change);
        }
        if has_factor {
            self.stiffness.solve(uphill, meter);
        } else {
            let compliance = |last: &Secant| last.curvature / long_dot(&last.change, &last.change);
            let compliance = secants.first().map_or(FIRST_COMPLIANCE, compliance);
            uphill.iter_mut().for_each(|x| *x *= compliance);
        }
        for secant in secants.iter().rev() {
            let excess = long_dot(&secant.change, uphill) / secant.curvature;
            add_scaled(uphill, secant.share - excess, &secant.step);
        }
    }

    /// Goes down the direction as far as pays. Leaves the points alone if no step does.
    fn step(
        &mut self,
        springs: &Springs,
        points: &mut Vec<f64>,
        energy: f64,
        meter: &Meter,
    ) -> Option<Strain> {
        let slope = long_dot(&self.gradient, &self.uphill);
        let mut length = 1.0;
        if slope.is_nan() || slope <= 0.0 {
            return None;
        }
        for _ in 0..MOST_SHORTENINGS {
            for ((next, x), up) in self.next_points.iter_mut().zip(&*points).zip(&self.uphill) {
                *next = x - length * up;
            }
            meter.spend_on_vectors(springs.all.len(), springs.k);
            let strain = springs.strain(&self.next_points, &mut self.next_gradient);
            let gain = energy - strain.energy;
            let promised = length * slope;
            if gain >= SUFFICIENT_DECREASE * promised {
                self.remember(length);
                std::mem::swap(points, &mut self.next_points);
                std::mem::swap(&mut self.gradient, &mut self.next_gradient);
                return Some(strain);
            }
            // To the bottom of the parabola that fits, within reason.
            length *= (promised / (2.0 * (promised - gain))).clamp(0.1, 0.5);
        }
        None
    }

    fn remember(&mut self, length: f64) {
        self.secants.rotate_right(1);
        let Secant { step, change, curvature, .. } = &mut self.secants[0];
        step.clear();
        step.extend(self.uphill.iter().map(|up| -length * up));
        change.clear();
        change.extend(
            self.next_gradient.iter().zip(&self.gradient[..step.len()]).map(|(new, old)| new - old),
        );
        *curvature = long_dot(step, change);
        self.remembered = if *curvature > 0.0 { MEMORY.min(self.remembered + 1) } else { 0 };
    }
}

/// Over the length of `b`, with several sums so that no addition waits for the one before.
#[inline(always)]
pub fn long_dot(a: &[f64], b: &[f64]) -> f64 {
    let (a, a_rest) = a[..b.len()].as_chunks::<8>();
    let (b, b_rest) = b.as_chunks::<8>();
    let mut sums = [0.0; 8];
    for (a, b) in a.iter().zip(b) {
        (0..8).for_each(|lane| sums[lane] += a[lane] * b[lane]);
    }
    sums.iter().sum::<f64>() + dot(a_rest, b_rest)
}
