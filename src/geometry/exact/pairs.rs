//! The pairs of points, one from each of two clouds, whose distance lies in a thin shell.
//!
//! Each cloud is split into nested boxes, and two boxes are opened only if the shell passes between
//! them. That leaves about N^(2 − 1/K) pairs to measure, which vector instructions do in single
//! precision; the few that come close are measured again in full.

use crate::geometry::meter::{Meter, OutOfBudget};
use crate::instance::squared_distance;
use crate::simd::{unrolled, vectorized};

/// The points in a smallest box.
const LEAF: usize = 32;
/// Up to this many pairs, boxes cost more than they save.
const MOST_PLAIN_PAIRS: usize = 1 << 12;
/// So few pairs take a step each, and an estimate would cost more than they do.
const LOG2_FEW_PAIRS: usize = 6;
/// The steps to compare two boxes, and to measure all the pairs of two leaves.
const BOX_STEPS: usize = 4;
const LEAF_STEPS: usize = 48;
/// The steps to take one point through one level of boxes.
const SPLIT_STEPS: usize = 3;
/// The share of N^(2 − 1/K) that a search costs in steps, if it is lucky.
const STEPS_PER_PAIR: f64 = 1.0 / 64.0;

/// Takes the pairs. The shell may narrow as it does.
pub trait Shell {
    /// The least and the greatest distance of interest.
    fn radii(&self) -> (f64, f64);
    fn take(&mut self, pair: [usize; 2], distance: f64);
}

/// A low estimate of the steps for 2^`log2_pairs` pairs.
pub fn least_steps(k: usize, log2_pairs: usize) -> f64 {
    if log2_pairs <= LOG2_FEW_PAIRS {
        return f64::from(1 << log2_pairs);
    }
    let half = log2_pairs as f64 / 2.0;
    let k = k as f64;
    half.exp2() * half * SPLIT_STEPS as f64 + (half * (2.0 - 1.0 / k)).exp2() * STEPS_PER_PAIR
}

/// Each cloud has a power of two of points.
pub fn find_pairs(
    k: usize,
    clouds: [&[f64]; 2],
    shell: &mut impl Shell,
    meter: &Meter,
) -> Result<(), OutOfBudget> {
    let [first, second] = clouds.map(|cloud| cloud.len() / k);
    if first * second <= MOST_PLAIN_PAIRS || first.min(second) < LEAF {
        meter.charge(first * second)?;
        (0..first).for_each(|number| offer(k, clouds, number, 0..second, shell));
        return Ok(());
    }
    // Single precision is kept for the differences, and within its range.
    let centre = &clouds[0][..k];
    let all = clouds.iter().flat_map(|cloud| cloud.chunks_exact(k));
    let unit = all.map(|point| squared_distance(point, centre)).fold(f64::MIN_POSITIVE, f64::max);
    let unit = unit.sqrt();
    let a = Boxes::new(clouds[0], centre, unit, meter)?;
    let b = Boxes::new(clouds[1], centre, unit, meter)?;
    let squared_radii = |(inner, outer): (f64, f64)| {
        let blur = (4 * k) as f64 * f64::from(f32::EPSILON);
        [(inner / unit - blur).max(0.0), outer / unit + blur].map(|radius| radius.powi(2) as f32)
    };
    let mut open = vec![[1, 1]];
    vectorized!(unrolled!(k, |k| {
        let mut radii = squared_radii(shell.radii());
        while let Some([i, j]) = open.pop() {
            meter.charge(BOX_STEPS)?;
            let [nearest, furthest] = reach(a.corners(k, i), b.corners(k, j));
            if nearest > radii[1] || furthest < radii[0] {
                continue;
            }
            if i < a.leaves && (i <= j || j >= b.leaves) {
                open.extend([[2 * i, j], [2 * i + 1, j]]);
            } else if j < b.leaves {
                open.extend([[i, 2 * j], [i, 2 * j + 1]]);
            } else {
                let (numbers, own) = a.leaf(k, i);
                let (others, theirs) = b.leaf(k, j);
                meter.charge(LEAF_STEPS)?;
                for (lane, is_close) in close(own, theirs, radii).into_iter().enumerate() {
                    if is_close {
                        meter.charge(LEAF)?;
                        let others = others.iter().map(|&other| other as usize);
                        offer(k, clouds, numbers[lane] as usize, others, shell);
                        radii = squared_radii(shell.radii());
                    }
                }
            }
        }
        Ok(())
    }))
}

/// Measures one point of the first cloud against some of the second.
fn offer(
    k: usize,
    [first, second]: [&[f64]; 2],
    number: usize,
    others: impl Iterator<Item = usize>,
    shell: &mut impl Shell,
) {
    let (mut inner, mut outer) = shell.radii();
    for other in others {
        let squared = squared_distance(&first[number * k..][..k], &second[other * k..][..k]);
        if (inner * inner..=outer * outer).contains(&squared) {
            shell.take([number, other], squared.sqrt());
            (inner, outer) = shell.radii();
        }
    }
}

/// The least and the greatest squared distance between two boxes.
#[inline(always)]
fn reach(a: &[[f32; 2]], b: &[[f32; 2]]) -> [f32; 2] {
    let larger = |x: f32, y: f32| if x > y { x } else { y };
    a.iter().zip(b).fold([0.0; 2], |[nearest, furthest], (a, b)| {
        let gap = larger(a[0] - b[1], b[0] - a[1]);
        let span = larger(a[1] - b[0], b[1] - a[0]);
        [nearest + larger(gap, 0.0).powi(2), furthest + span * span]
    })
}

/// For each point of one leaf, whether its squared distance to some point of another is in range.
#[inline(always)]
fn close(own: &[[f32; LEAF]], others: &[[f32; LEAF]], [low, high]: [f32; 2]) -> [bool; LEAF] {
    let mut hits = [0u32; LEAF];
    for other in 0..LEAF {
        let mut squared = [0f32; LEAF];
        for (own, others) in own.iter().zip(others) {
            for lane in 0..LEAF {
                squared[lane] += (own[lane] - others[other]).powi(2);
            }
        }
        for lane in 0..LEAF {
            hits[lane] |=
                u32::from((squared[lane] >= low) & (squared[lane] <= high)).wrapping_neg();
        }
    }
    hits.map(|hit| hit != 0)
}

/// A k-d tree. Box 1 holds all the points, and box i holds the boxes 2i and 2i + 1.
struct Boxes {
    leaves: usize,
    /// For each box and axis, the least and the greatest coordinate.
    corners: Vec<[f32; 2]>,
    /// The points' numbers, leaf by leaf.
    numbers: Vec<u32>,
    /// For each leaf and axis, the coordinates.
    columns: Vec<[f32; LEAF]>,
}

impl Boxes {
    fn new(cloud: &[f64], centre: &[f64], unit: f64, meter: &Meter) -> Result<Self, OutOfBudget> {
        let k = centre.len();
        let len = cloud.len() / centre.len();
        let shifted = cloud.iter().zip(centre.iter().cycle()).map(|(x, c)| ((x - c) / unit) as f32);
        let (mut rows, mut numbers) = (Vec::from_iter(shifted), Vec::from_iter(0..len as u32));
        let leaves = len / LEAF;
        let mut corners = vec![[0.0; 2]; k];
        let (mut keys, mut old_rows, mut old_numbers) = (Vec::new(), Vec::new(), Vec::new());
        for node in 1..2 * leaves {
            let size = len >> node.ilog2();
            let start = node * size - len;
            meter.charge(SPLIT_STEPS * size)?;
            let rows = &mut rows[start * k..][..size * k];
            let numbers = &mut numbers[start..][..size];
            corners.extend((0..k).map(|axis| {
                let bounds = [f32::INFINITY, f32::NEG_INFINITY];
                rows.chunks_exact(k)
                    .fold(bounds, |[a, b], row| [a.min(row[axis]), b.max(row[axis])])
            }));
            if node < leaves {
                let width = |axis: usize| corners[node * k + axis][1] - corners[node * k + axis][0];
                let widest = (0..k).max_by(|&a, &b| width(a).total_cmp(&width(b))).unwrap_or(0);
                // The bits of non-negative floats sort as the floats do.
                let least = corners[node * k + widest][0];
                let key = |(row, at): (&[f32], u64)| {
                    u64::from((row[widest] - least).to_bits()) << 32 | at
                };
                keys.clear();
                keys.extend(rows.chunks_exact(k).zip(0..).map(key));
                keys.select_nth_unstable(size / 2);
                rows.clone_into(&mut old_rows);
                numbers.clone_into(&mut old_numbers);
                for ((row, number), &key) in rows.chunks_exact_mut(k).zip(numbers).zip(&keys) {
                    let from = key as u32 as usize;
                    row.iter_mut().zip(&old_rows[from * k..]).for_each(|(x, &old)| *x = old);
                    *number = old_numbers[from];
                }
            }
        }
        let column =
            |at: usize| std::array::from_fn(|lane| rows[(at / k * LEAF + lane) * k + at % k]);
        Ok(Self { leaves, corners, numbers, columns: (0..leaves * k).map(column).collect() })
    }

    #[inline(always)]
    fn corners(&self, k: usize, node: usize) -> &[[f32; 2]] {
        &self.corners[node * k..][..k]
    }

    #[inline(always)]
    fn leaf(&self, k: usize, node: usize) -> (&[u32], &[[f32; LEAF]]) {
        let leaf = node - self.leaves;
        (&self.numbers[leaf * LEAF..][..LEAF], &self.columns[leaf * k..][..k])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;

    struct Fixed((f64, f64), Vec<[usize; 2]>);

    impl Shell for Fixed {
        fn radii(&self) -> (f64, f64) {
            self.0
        }

        fn take(&mut self, pair: [usize; 2], _: f64) {
            self.1.push(pair);
        }
    }

    #[test]
    fn boxes_lose_no_pair() {
        let mut random = Random::new(32, 0);
        for round in 0..60 {
            let (k, unit) = (1 + round % 5, [1.0, 1e-30, 1e60][round % 3]);
            let sizes = [32 << random.below(5), 32 << random.below(5)];
            let [a, b] = sizes
                .map(|len| Vec::from_iter((0..k * len).map(|_| unit * random.between(9.0, 11.0))));
            // The shell is thinner than single precision, or wide; the first pair is just inside.
            let distance = squared_distance(&a[..k], &b[..k]).sqrt();
            let radii = (distance * (1.0 - 1e-12), distance * [1.0 + 1e-12, 1.01][round % 2]);
            let [mut fast, mut plain] = [(); 2].map(|()| Fixed(radii, Vec::new()));
            find_pairs(k, [&a, &b], &mut fast, &Meter::new(u64::MAX)).unwrap();
            (0..sizes[0]).for_each(|number| offer(k, [&a, &b], number, 0..sizes[1], &mut plain));
            fast.1.sort_unstable();
            assert!(fast.1 == plain.1 && plain.1[0] == [0, 0]);
        }
    }
}
