//! Simulated annealing of a few open hinges, to bring the edges across them near their lengths.
//!
//! Only the mirrors of the hinges and the ends of the edges are tracked, so a turn costs nothing for
//! the rigid bodies between them.

use std::ops::Range;

use crate::geometry::frame::reflect;
use crate::geometry::meter::{Meter, OutOfBudget};
use crate::geometry::settings::linkage::*;
use crate::instance::{dot, squared_distance};
use crate::limits::MAX_K;
use crate::random::Random;
use crate::simd::unrolled;

/// The steps of a proposal, beside those of the edges that it measures.
const PROPOSAL_STEPS: usize = 16;

pub struct Joint {
    pub hinge: u32,
    /// The vertices that it moves, by their numbers in preorder.
    pub moved: Range<u32>,
    pub is_turned: bool,
}

/// An edge to be met.
pub struct Bar {
    /// Their numbers in preorder.
    pub ends: [u32; 2],
    pub length: f64,
    pub weight: f64,
    /// The number of its loop.
    pub owner: usize,
}

#[derive(Default)]
pub struct Linkage {
    pub k: usize,
    /// In preorder.
    pub joints: Vec<Joint>,
    pub bars: Vec<Bar>,
    /// An origin and a normal for each joint, and the points of the two ends of each bar.
    pub mirrors: Vec<f64>,
    pub ends: Vec<f64>,
}

impl Linkage {
    /// Those of one loop's bars.
    pub fn misses(&self, owner: usize) -> impl Iterator<Item = f64> {
        let bars = self.bars.iter().zip(self.ends.chunks_exact(2 * self.k));
        bars.filter(move |(bar, _)| bar.owner == owner).map(|(bar, ends)| bar.miss(ends))
    }

    /// Cools from `temperature`. `scale` is the typical length.
    pub fn anneal(
        &mut self,
        mut temperature: f64,
        proposals: usize,
        scale: f64,
        meter: &Meter,
        random: &mut Random,
    ) -> Result<(), OutOfBudget> {
        let k = self.k;
        let count = self.joints.len();
        let mut cost = self.cost_after(k, &[], scale, f64::INFINITY, meter);
        let cooling = (COLD / temperature).powf(1.0 / proposals as f64);
        for _ in 0..proposals {
            meter.charge(PROPOSAL_STEPS)?;
            temperature *= cooling;
            let [first, kind] = random.both_below(count, PARTNER_WITHIN.len() + 1);
            let partner =
                PARTNER_WITHIN.get(kind).map(|&most| first + 1 + random.below(most.min(count)));
            // The later one first, so that it turns before its mirror moves.
            let both = [partner.unwrap_or(count), first];
            let turning = &both[usize::from(both[0] >= count)..];
            let most = cost + temperature * random.exponential();
            let new = unrolled!(k, |k| self.cost_after(k, turning, scale, most, meter));
            if new <= most {
                cost = new;
                turning.iter().for_each(|&joint| unrolled!(k, |k| self.turn(k, joint, meter)));
            }
        }
        Ok(())
    }

    /// The cost if these joints turned, or else something over `most`.
    #[inline(always)]
    fn cost_after(&self, k: usize, turning: &[usize], scale: f64, most: f64, meter: &Meter) -> f64 {
        let mut cost = 0.0;
        let mut moved = [0.0; 2 * MAX_K];
        for (bar, ends) in self.bars.iter().zip(self.ends.chunks_exact(2 * k)) {
            let moved = &mut moved[..2 * k];
            moved.copy_from_slice(ends);
            for &joint in turning {
                bar.turn(moved, &self.joints[joint], &self.mirrors[2 * k * joint..][..2 * k]);
            }
            let miss = bar.miss(moved) / scale;
            let softened = (miss * miss + SOFT_MISS * SOFT_MISS).sqrt() - SOFT_MISS;
            cost += bar.weight * 2.0 * SOFT_MISS * softened;
            meter.spend(k);
            if cost > most {
                break;
            }
        }
        cost
    }

    #[inline(always)]
    fn turn(&mut self, k: usize, index: usize, meter: &Meter) {
        self.joints[index].is_turned ^= true;
        let joint = &self.joints[index];
        let later = &self.joints[index + 1..];
        let (mirror, others) = self.mirrors[2 * k * index..].split_at_mut(2 * k);
        // Errors in the length of a normal would multiply from joint to joint.
        let inverse = dot(&mirror[k..], &mirror[k..]).sqrt().recip();
        mirror[k..].iter_mut().for_each(|x| *x *= inverse);
        let (origin, normal) = mirror.split_at(k);
        let carried = later.partition_point(|it| joint.moved.contains(&it.moved.start));
        for other in others.chunks_exact_mut(2 * k).take(carried) {
            reflect(&mut other[..k], origin, normal);
            reflect(&mut other[k..], &[0.0; MAX_K][..k], normal);
        }
        for (bar, ends) in self.bars.iter().zip(self.ends.chunks_exact_mut(2 * k)) {
            bar.turn(ends, joint, mirror);
        }
        meter.spend_on_vectors(carried + self.bars.len(), k);
    }
}

impl Bar {
    #[inline(always)]
    fn miss(&self, ends: &[f64]) -> f64 {
        let (first, second) = ends.split_at(ends.len() / 2);
        squared_distance(first, second).sqrt() - self.length
    }

    #[inline(always)]
    fn turn(&self, ends: &mut [f64], joint: &Joint, mirror: &[f64]) {
        let (origin, normal) = mirror.split_at(mirror.len() / 2);
        for (end, vertex) in ends.chunks_exact_mut(origin.len()).zip(self.ends) {
            if joint.moved.contains(&vertex) {
                reflect(end, origin, normal);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::frame::Frame;
    use crate::instance::{edge_length, point};

    #[test]
    fn the_tracked_ends_are_those_of_a_chain_with_the_same_turns() {
        let mut random = Random::new(33, 0);
        for k in 1..6 {
            let (n, mut frame) = (40u32, Frame::default());
            let mut points = Vec::from_iter((0..k * 40).map(|_| random.between(-1.0, 1.0)));
            let mirror = |hinge: u32| Vec::from_iter(hinge - k as u32..hinge);
            let mut linkage = Linkage { k, ..Linkage::default() };
            for hinge in k as u32..n {
                linkage.joints.push(Joint { hinge, moved: hinge..n, is_turned: false });
                frame.span(&points, k, &mirror(hinge));
                linkage.mirrors.extend(frame.origin().iter().chain(frame.normal()));
            }
            for ends in [[0, 39], [7, 30], [20, 36]] {
                linkage.bars.push(Bar { ends, length: 4.0, weight: 1.0, owner: 0 });
                linkage.ends.extend(ends.iter().flat_map(|&end| point(&points, k, end)));
            }
            let total = |linkage: &Linkage| linkage.misses(0).map(f64::abs).sum::<f64>();
            let before = total(&linkage);
            linkage.anneal(2.0, 20_000, 1.0, &Meter::new(u64::MAX), &mut random).unwrap();

            for joint in linkage.joints.iter().filter(|joint| joint.is_turned) {
                frame.span(&points, k, &mirror(joint.hinge));
                let moved = points.chunks_exact_mut(k).skip(joint.hinge as usize);
                moved.for_each(|own| reflect(own, frame.origin(), frame.normal()));
            }
            for (bar, miss) in linkage.bars.iter().zip(linkage.misses(0)) {
                assert!((edge_length(&points, k, bar.ends) - 4.0 - miss).abs() < 1e-8, "K = {k}");
            }
            assert!(total(&linkage) < before / 2.0, "K = {k}");
        }
    }
}
