//! A few open hinges and the edges across them, as a mechanism to be closed within the tolerance.
//!
//! A hinge turns, and it also *bends*: its subtree rotates about its mirror less one vertex, which
//! changes the length of one edge alone. Near a flat step the tolerance allows a wide bend. Annealing
//! picks turns that bring the edges near their lengths, and Gauss-Newton steps bend the rest away.

use std::f64::consts::{PI, TAU};
use std::ops::Range;

use super::dense::boxed_least_squares;
use super::problem::Problem;
use crate::geometry::frame::{Frame, add_scaled, dot, height, point_mut, reflect};
use crate::geometry::meter::{Meter, OutOfBudget};
use crate::geometry::settings::linkage::*;
use crate::instance::{edge_length, point, squared_distance};
use crate::random::Random;
use crate::simd::unrolled;

pub struct Joint {
    pub vertex: u32,
    /// If it can bend, the predecessor whose edge takes the strain is last.
    pub mirror: Vec<u32>,
    /// The length of that edge.
    pub strained: Option<f64>,
    /// The part of [`Linkage::tracked`] that it moves.
    pub moved: Range<usize>,
    pub is_turned: bool,
}

/// An edge to be met, with the positions of its ends in [`Linkage::tracked`].
pub struct Bar {
    pub edge: [u32; 2],
    pub length: f64,
    pub ends: [usize; 2],
}

pub struct Linkage<'a> {
    pub problem: &'a Problem<'a>,
    pub meter: &'a Meter,
    /// Only those of the tracked vertices are kept up to date.
    pub points: Vec<f64>,
    pub tracked: Vec<u32>,
    /// Each before those that it moves.
    pub joints: Vec<Joint>,
    pub bars: Vec<Bar>,
    /// Edges that are not to be met, but draw an annealing towards shapes that suit them.
    pub guides: Vec<Bar>,
    pub frames: [Frame; 2],
}

impl Linkage<'_> {
    /// Anneals with so many proposals, and bends if that ends [`NEAR`]. Returns the miss that the
    /// annealing left, in the same terms.
    pub fn close(&mut self, proposals: usize, random: &mut Random) -> Result<f64, OutOfBudget> {
        unrolled(
            self.problem.template.k,
            #[inline(always)]
            |k| self.anneal(k, proposals, random),
        )?;
        let annealed = self.mean_square().sqrt() / self.problem.scale;
        if annealed <= NEAR {
            self.bend_shut()?;
        }
        Ok(annealed)
    }

    /// Bends until it is closed, or gets no nearer.
    pub fn bend_shut(&mut self) -> Result<(), OutOfBudget> {
        let (mut least, mut idle) = (f64::INFINITY, 0);
        loop {
            let now = self.mean_square();
            (least, idle) = if now < SLOW_PROGRESS * least { (now, 0) } else { (least, idle + 1) };
            if self.is_closed() || idle >= MOST_IDLE_BENDS {
                return Ok(());
            }
            let (joints, bars) = (self.joints.len(), self.bars.len());
            let steps = 2 * bars * bars * (joints + bars) / 4 + joints * self.tracked.len();
            self.meter.charge(steps)?;
            self.bend();
        }
    }

    pub fn has_shapes_to_spare(&self) -> bool {
        self.joints.len() >= JOINTS_PER_BAR * self.bars.len().max(1)
    }

    fn misses(&self) -> impl Iterator<Item = f64> {
        let k = self.problem.template.k;
        self.bars.iter().map(move |bar| bar.length - edge_length(&self.points, k, bar.edge))
    }

    fn mean_square(&self) -> f64 {
        self.misses().map(|miss| miss * miss).sum::<f64>() / self.bars.len() as f64
    }

    pub fn is_closed(&self) -> bool {
        self.misses().all(|miss| miss.abs() <= PLAY * self.problem.tolerance)
    }

    #[inline(always)]
    fn anneal(
        &mut self,
        k: usize,
        proposals: usize,
        random: &mut Random,
    ) -> Result<(), OutOfBudget> {
        let (count, mut ends) = (self.joints.len(), vec![0.0; 2 * k]);
        let soft = SOFT_MISS * self.problem.scale;
        let penalty = |miss: f64| 2.0 * soft * ((miss * miss + soft * soft).sqrt() - soft);
        let weighted = || {
            let guides = self.guides.iter().map(|bar| (bar, GUIDE_WEIGHT));
            self.bars.iter().map(|bar| (bar, 1.0)).chain(guides)
        };
        let now = |bar: &Bar| penalty(edge_length(&self.points, k, bar.edge) - bar.length);
        let mut cost: f64 = weighted().map(|(bar, weight)| weight * now(bar)).sum();
        let mut temperature = HOT * self.problem.scale.powi(2);
        let cooling = (COLD / HOT).powf(1.0 / proposals as f64);
        for _ in 0..proposals {
            temperature *= cooling;
            let [first, kind] = random.both_below(count, PARTNER_WITHIN.len() + 1);
            let partner =
                PARTNER_WITHIN.get(kind).map(|&most| first + 1 + random.below(most.min(count)));
            // The later one first, so that it turns before its mirror moves.
            let both = [partner.unwrap_or(count), first];
            let turning = &both[usize::from(both[0] >= count)..];
            for (frame, &joint) in self.frames.iter_mut().zip(turning) {
                frame.span(&self.points, k, &self.joints[joint].mirror);
            }
            let most_cost = cost - temperature * (1.0 - random.between(0.0, 1.0)).ln();
            let (mut new_cost, mut measured) = (0.0, 0);
            for (bar, weight) in weighted() {
                for ((end, vertex), at) in ends.chunks_exact_mut(k).zip(bar.edge).zip(bar.ends) {
                    end.copy_from_slice(point(&self.points, k, vertex));
                    for (frame, &joint) in self.frames.iter().zip(turning) {
                        if self.joints[joint].moved.contains(&at) {
                            reflect(end, &frame.origin()[..k], &frame.normal()[..k]);
                        }
                    }
                }
                new_cost += weight
                    * penalty(squared_distance(&ends[..k], &ends[k..][..k]).sqrt() - bar.length);
                measured += 1;
                if new_cost > most_cost {
                    break;
                }
            }
            self.meter.charge(k * (8 + measured))?;
            if new_cost <= most_cost {
                cost = new_cost;
                for (frame, &joint) in self.frames.iter().zip(turning) {
                    let joint = &mut self.joints[joint];
                    joint.is_turned ^= true;
                    for &vertex in &self.tracked[joint.moved.clone()] {
                        let own = point_mut(&mut self.points, k, vertex);
                        reflect(own, &frame.origin()[..k], &frame.normal()[..k]);
                    }
                    self.meter.charge(joint.moved.len())?;
                }
            }
        }
        Ok(())
    }

    /// One Gauss-Newton step, the shortest when each bend is measured by the room that it has.
    fn bend(&mut self) {
        let k = self.problem.template.k;
        let bending = Vec::from_iter(self.joints.iter().filter(|joint| joint.strained.is_some()));
        let (mut slopes, mut rooms) = (Vec::new(), Vec::new());
        for joint in &bending {
            let axis = Axis::of(joint, &self.points, k);
            rooms.push(axis.room(joint, &self.points, PLAY * self.problem.tolerance));
            slopes.extend(self.bars.iter().map(|bar| {
                let [a, b] = bar.edge.map(|end| axis.across(point(&self.points, k, end)));
                let [moves_a, moves_b] = bar.ends.map(|at| f64::from(joint.moved.contains(&at)));
                (moves_b - moves_a) * (a[0] * b[1] - a[1] * b[0])
                    / edge_length(&self.points, k, bar.edge)
            }));
        }
        let misses = Vec::from_iter(self.misses());
        let angles = boxed_least_squares(&slopes, &rooms, &misses, DAMPING * dot(&misses, &misses));
        for (joint, angle) in bending.into_iter().zip(angles) {
            let axis = Axis::of(joint, &self.points, k);
            axis.rotate(&mut self.points, &self.tracked[joint.moved.clone()], angle);
        }
    }
}

/// What a joint bends about. Angles are in the plane across it, from the strained predecessor.
pub struct Axis {
    frame: Frame,
    k: usize,
}

impl Axis {
    pub fn of(joint: &Joint, points: &[f64], k: usize) -> Self {
        let mut frame = Frame::default();
        frame.span(points, k, &joint.mirror);
        frame.orient();
        Self { frame, k }
    }

    fn directions(&self) -> [&[f64]; 2] {
        [&self.frame.axes()[(self.k - 2) * self.k..][..self.k], self.frame.normal()]
    }

    fn across(&self, point: &[f64]) -> [f64; 2] {
        self.directions().map(|direction| height(point, self.frame.origin(), direction))
    }

    pub fn angle(&self, points: &[f64], vertex: u32) -> f64 {
        let [x, y] = self.across(point(points, self.k, vertex));
        y.atan2(x)
    }

    pub fn rotate(&self, points: &mut [f64], vertices: &[u32], angle: f64) {
        let ((sin, cos), [first, second]) = (angle.sin_cos(), self.directions());
        for &vertex in vertices {
            let own = point_mut(points, self.k, vertex);
            let [x, y] = self.across(own);
            add_scaled(own, x * (cos - 1.0) - y * sin, first);
            add_scaled(own, y * (cos - 1.0) + x * sin, second);
        }
    }

    /// The least and the greatest bend that keep the strained edge within `play` of its length.
    fn room(&self, joint: &Joint, points: &[f64], play: f64) -> [f64; 2] {
        let edge = [joint.mirror[self.k - 1], joint.vertex];
        let [[arm, _], [x, y]] = edge.map(|end| self.across(point(points, self.k, end)));
        let (now, radius) = (edge_length(points, self.k, edge), x.hypot(y));
        let [near, far] = [-play, play].map(|strain| {
            let length = (joint.strained.unwrap_or(now) + strain).max(0.0);
            ((x + (now * now - length * length) / (2.0 * arm)) / radius).clamp(-1.0, 1.0).acos()
        });
        // The two sides join where the range reaches the mirror.
        let (least, most) =
            (if near == 0.0 { -far } else { near }, if far == PI { TAU - near } else { far });
        let angle = y.atan2(x);
        let room = if angle < 0.0 {
            [-most - angle, -least - angle]
        } else {
            [least - angle, most - angle]
        };
        if room[0] <= room[1] { room } else { [0.0; 2] }
    }
}
