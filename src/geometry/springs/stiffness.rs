//! The normal equations of a set of springs, by a sparse factorization L D Lᵀ in blocks.
//!
//! A block is R columns of W numbers, padded with zeros from K × K so that a column is one vector.

use std::array::from_fn;

use super::energy::{LEAST_SQUARE, Springs, plus};
use super::network::is_inside;
use super::pattern::{NONE, Pattern};
use crate::geometry::meter::Meter;
use crate::geometry::settings::minimize::*;
use crate::simd::vectorized;

/// In more dimensions the blocks cost more than they save.
const MOST_FACTORED_K: usize = 8;

type Square<const R: usize, const W: usize> = [[f64; W]; R];

#[derive(Default)]
pub struct Stiffness {
    k: usize,
    pattern: Pattern,
    /// Once factored, the diagonal holds the inverse of D, and the rest L.
    blocks: Vec<f64>,
    scratch: Vec<f64>,
}

/// Calls a method of [`Stiffness`] with the smallest blocks that hold K × K.
macro_rules! with_blocks {
    ($self:ident.$method:ident($($argument:expr),*)) => {
        vectorized!(match $self.k {
            ..=2 => $self.$method::<2, 4>($($argument),*),
            3 => $self.$method::<3, 4>($($argument),*),
            4 => $self.$method::<4, 4>($($argument),*),
            _ => $self.$method::<8, 8>($($argument),*),
        })
    };
}

impl Stiffness {
    /// Prepares for these springs. Declines if factoring would not pay.
    pub fn arrange(&mut self, springs: &Springs, meter: &Meter) -> bool {
        self.k = springs.k;
        self.k <= MOST_FACTORED_K && self.pattern.arrange(springs, meter)
    }

    /// Factors the stiffness at `points`, with `damping` added to its diagonal.
    pub fn factor(&mut self, springs: &Springs, points: &[f64], damping: f64, meter: &Meter) {
        let blocks = self.pattern.products + 4 * springs.free + 2 * springs.all.len();
        meter.spend(blocks * self.block_steps() * self.k.max(3) / 3);
        with_blocks!(self.factor_blocks(springs, points, damping));
    }

    /// Turns a force on the free points into the displacement that it causes.
    pub fn solve(&mut self, force: &mut [f64], meter: &Meter) {
        meter.spend(
            (self.pattern.rows.items().len() + 2 * self.pattern.order.len()) * self.block_steps(),
        );
        with_blocks!(self.substitute(force));
    }

    /// The steps that a block times a vector takes.
    fn block_steps(&self) -> usize {
        if self.k <= 4 { 1 } else { 5 }
    }

    #[inline(always)]
    fn factor_blocks<const R: usize, const W: usize>(
        &mut self,
        springs: &Springs,
        points: &[f64],
        damping: f64,
    ) {
        self.assemble::<R, W>(springs, points, damping);
        let rows = &self.pattern.rows;
        let blocks = as_blocks::<R, W>(&mut self.blocks);
        self.scratch.resize(rows.len() * R * W, 0.0);
        let unscaled = as_blocks::<R, W>(&mut self.scratch);
        for column in 0..rows.len() {
            let span = rows.span(column..column + 1);
            let (own, later) = blocks[span.start..].split_at_mut(span.len());
            let pivot = inverse(own[0]);
            let below = &mut own[1..];
            let own_rows = &rows[column][1..];
            for (block, copy) in below.iter_mut().zip(&mut *unscaled) {
                *copy = *block;
                for j in 0..R {
                    block[j] = times(copy, &pivot[j]);
                }
            }
            // Each pair of this column's blocks takes its product from a later column.
            let later_rows = &rows.items()[span.end..];
            for (first, (&target, &right)) in own_rows.iter().zip(&*unscaled).enumerate() {
                let mut at = rows.span(target as usize..target as usize).start - span.end;
                for (&row, left) in own_rows[first..].iter().zip(&below[first..]) {
                    while later_rows[at] != row {
                        at += 1;
                    }
                    let left = *left;
                    let mut block = later[at];
                    for j in 0..R {
                        for m in 0..R {
                            block[j] = plus(block[j], -right[m][j], left[m]);
                        }
                    }
                    (later[at], at) = (block, at + 1);
                }
            }
            own[0] = pivot;
        }
    }

    #[inline(always)]
    fn assemble<const R: usize, const W: usize>(
        &mut self,
        springs: &Springs,
        points: &[f64],
        damping: f64,
    ) {
        let rows = &self.pattern.rows;
        let points = points.as_chunks::<W>().0;
        self.blocks.clear();
        self.blocks.resize(rows.items().len() * R * W, 0.0);
        let blocks = as_blocks::<R, W>(&mut self.blocks);
        for column in 0..rows.len() {
            let diagonal = &mut blocks[rows.span(column..column).start];
            (0..R).for_each(|i| diagonal[i][i] = damping);
        }
        for (spring, targets) in springs.all.iter().zip(&self.pattern.spring_blocks) {
            let [from, to] = spring.ends;
            let along = plus(points[from as usize], -1.0, points[to as usize]);
            let squared = inner::<R, W>(along, along) + LEAST_SQUARE;
            let is_slack = is_inside(squared, spring.bounds);
            let scale = if is_slack { SLACK_STIFFNESS } else { 1.0 } / squared;
            for (&target, scale) in targets.iter().zip([scale, scale, -scale]) {
                if target != NONE {
                    for (j, column) in blocks[target as usize].iter_mut().enumerate() {
                        *column = plus(*column, scale * along[j], along);
                    }
                }
            }
        }
    }

    #[inline(always)]
    fn substitute<const R: usize, const W: usize>(&mut self, force: &mut [f64]) {
        let Pattern { order, rows, .. } = &self.pattern;
        let force = force.as_chunks_mut::<W>().0;
        let (blocks, values) =
            (&*as_blocks::<R, W>(&mut self.blocks), self.scratch.as_chunks_mut::<W>().0);
        for (value, &vertex) in values.iter_mut().zip(order) {
            *value = force[vertex as usize];
        }
        for column in 0..order.len() {
            let own = values[column];
            let blocks = &blocks[rows.span(column..column + 1)];
            for (&row, block) in rows[column].iter().zip(blocks).skip(1) {
                values[row as usize] = plus(values[row as usize], -1.0, times(block, &own));
            }
            values[column] = times(&blocks[0], &own);
        }
        for (column, &vertex) in order.iter().enumerate().rev() {
            let mut sums = [[0.0; W]; R];
            let blocks = &blocks[rows.span(column..column + 1)];
            for (&row, block) in rows[column].iter().zip(blocks).skip(1) {
                let known = values[row as usize];
                for j in 0..R {
                    sums[j] = from_fn(|i| sums[j][i] + block[j][i] * known[i]);
                }
            }
            let total = from_fn(|j| if j < R { inner::<R, W>(sums[j], [1.0; W]) } else { 0.0 });
            values[column] = plus(values[column], -1.0, total);
            force[vertex as usize] = values[column];
        }
    }
}

#[inline(always)]
fn as_blocks<const R: usize, const W: usize>(numbers: &mut [f64]) -> &mut [Square<R, W>] {
    numbers.as_chunks_mut::<W>().0.as_chunks_mut::<R>().0
}

#[inline(always)]
fn inner<const R: usize, const W: usize>(a: [f64; W], b: [f64; W]) -> f64 {
    (1..R).fold(a[0] * b[0], |sum, i| sum + a[i] * b[i])
}

#[inline(always)]
fn times<const R: usize, const W: usize>(block: &Square<R, W>, vector: &[f64; W]) -> [f64; W] {
    let mut sum = from_fn(|i| block[0][i] * vector[0]);
    for j in 1..R {
        sum = plus(sum, vector[j], block[j]);
    }
    sum
}

/// By Gauss-Jordan. A positive definite block needs no pivoting.
#[inline(always)]
fn inverse<const R: usize, const W: usize>(mut block: Square<R, W>) -> Square<R, W> {
    for pivot in 0..R {
        let scale = 1.0 / std::mem::replace(&mut block[pivot][pivot], 1.0);
        block[pivot] = from_fn(|i| block[pivot][i] * scale);
        for other in 0..R {
            if other != pivot {
                let share = std::mem::take(&mut block[other][pivot]);
                block[other] = plus(block[other], -share, block[pivot]);
            }
        }
    }
    block
}
