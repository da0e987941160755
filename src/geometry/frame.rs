//! An orthonormal frame on a mirror, for lateration and reflection in any dimension.

use crate::instance::{Template, cross, dot, point};
use crate::random::Random;
use crate::simd::unrolled;

/// A direction shorter than this share of its edge is rounding noise: the mirror is degenerate.
const LEAST_SINE: f64 = 1e-10;
/// Below this sine, a cross product loses digits that Gram-Schmidt keeps.
const THIN_SINE: f64 = 0.1;

#[derive(Default)]
pub struct Frame {
    k: usize,
    origin: Vec<f64>,
    /// The axes within the mirror, then its normal; K numbers each.
    axes: Vec<f64>,
    /// Row i: the mirror's vertex i + 1 along the axes 0 to i.
    triangle: Vec<f64>,
    scratch: Vec<f64>,
}

#[inline]
pub fn add_scaled(target: &mut [f64], factor: f64, direction: &[f64]) {
    target.iter_mut().zip(direction).for_each(|(x, d)| *x += factor * d);
}

/// [`point`], to be changed.
#[inline]
pub fn point_mut(points: &mut [f64], k: usize, vertex: u32) -> &mut [f64] {
    &mut points[vertex as usize * k..][..k]
}

/// The height of `point` over the hyperplane through `origin`.
#[inline]
pub fn height(point: &[f64], origin: &[f64], normal: &[f64]) -> f64 {
    point.iter().zip(origin).zip(normal).map(|((x, o), n)| (x - o) * n).sum()
}

#[inline]
pub fn reflect(point: &mut [f64], origin: &[f64], normal: &[f64]) {
    add_scaled(point, -2.0 * height(point, origin, normal), normal);
}

impl Frame {
    /// Spans the frame on `mirror`, 1 to K vertices. The normal's sign is arbitrary.
    pub fn span(&mut self, points: &[f64], k: usize, mirror: &[u32]) {
        if let (3, &[a, b, c]) = (k, mirror)
            && self.span_triangle([a, b, c].map(|vertex| points.as_chunks().0[vertex as usize]))
        {
            return;
        }
        self.span_any(points, k, mirror);
    }

    /// The usual case, with one square root to wait for in place of three. Declines a thin triangle.
    fn span_triangle(&mut self, [a, b, c]: [[f64; 3]; 3]) -> bool {
        let [first, second] = [b, c].map(|end| [end[0] - a[0], end[1] - a[1], end[2] - a[2]]);
        let normal = cross(first, second);
        let base = dot(&first, &first).sqrt();
        let area = dot(&normal, &normal).sqrt();
        if !(area.is_normal()
            && area * area > THIN_SINE.powi(2) * dot(&first, &first) * dot(&second, &second))
        {
            return false;
        }
        let along = first.map(|x| x / base);
        let normal = normal.map(|x| x / area);
        let triangle = [[base, 0.0, 0.0], [dot(&second, &along), area / base, 0.0], [0.0; 3]];
        let set = |target: &mut Vec<f64>, values: &[f64]| match target.len() == values.len() {
            true => target.copy_from_slice(values),
            false => values.clone_into(target),
        };
        set(&mut self.origin, &a);
        set(&mut self.axes, [along, cross(normal, along), normal].as_flattened());
        set(&mut self.triangle, triangle.as_flattened());
        self.k = 3;
        true
    }

    fn span_any(&mut self, points: &[f64], k: usize, mirror: &[u32]) {
        self.k = k;
        self.origin.resize(k, 0.0);
        self.origin[..k].copy_from_slice(point(points, k, mirror[0]));
        self.axes.resize(mirror.len() * k, 0.0);
        self.triangle.resize(k * k, 0.0);
        for index in 0..mirror.len() {
            let (earlier, rest) = self.axes.split_at_mut(index * k);
            let axis = &mut rest[..k];
            let row = &mut self.triangle[index * k..][..k];
            if let Some(&vertex) = mirror.get(index + 1) {
                axis.copy_from_slice(point(points, k, vertex));
                add_scaled(axis, -1.0, &self.origin[..k]);
                let edge = dot(axis, axis).sqrt();
                if orthonormalize(axis, earlier, row) > LEAST_SINE * edge {
                    continue;
                }
            }
            // Any direction will do, so start from the coordinate that the axes cover least.
            let covered =
                |i: usize| earlier.chunks_exact(k).map(|axis| axis[i] * axis[i]).sum::<f64>();
            let least = (0..k).min_by(|&a, &b| covered(a).total_cmp(&covered(b)));
            axis.iter_mut().enumerate().for_each(|(i, x)| *x = f64::from(Some(i) == least));
            orthonormalize(axis, earlier, row);
            row.fill(0.0);
        }
    }

    /// The least height of a vertex of the mirror over those before it; 0 if it is degenerate.
    pub fn thickness(&self) -> f64 {
        let heights =
            (0..self.axes.len() / self.k - 1).map(|index| self.triangle[index * (self.k + 1)]);
        heights.fold(f64::INFINITY, f64::min)
    }

    /// The way to `point` from its foot on the span of the mirror.
    fn offset(&self, point: &[f64]) -> impl Iterator<Item = f64> {
        let within = self.axes[..self.axes.len() - self.k].chunks_exact(self.k);
        (0..self.k).map(move |i| {
            let along = within.clone().map(|axis| height(point, &self.origin, axis) * axis[i]);
            point[i] - self.origin[i] - along.sum::<f64>()
        })
    }

    /// How far `point` is from the span of the mirror.
    pub fn distance(&self, point: &[f64]) -> f64 {
        self.offset(point).map(|x| x * x).sum::<f64>().sqrt()
    }

    /// Turns `point` about the span of fewer than K vertices: towards `target`, or else at random.
    pub fn turn_towards(&self, point: &mut [f64], target: Option<&[f64]>, random: &mut Random) {
        let anywhere = Vec::from_iter(self.origin.iter().map(|x| x + random.between(-1.0, 1.0)));
        let target = target.filter(|it| self.distance(it) > LEAST_SINE).unwrap_or(&anywhere);
        let old = Vec::from_iter(self.offset(point));
        let stretch = self.distance(point) / self.distance(target);
        for ((x, old), new) in point.iter_mut().zip(old).zip(self.offset(target)) {
            *x += stretch * new - old;
        }
    }

    pub fn origin(&self) -> &[f64] {
        &self.origin
    }

    pub fn normal(&self) -> &[f64] {
        &self.axes[self.axes.len() - self.k..]
    }

    /// The coordinates of `point` along the axes of a frame on K vertices.
    pub fn coordinates(&self, point: &[f64]) -> impl Iterator<Item = f64> {
        self.axes.chunks_exact(self.k).map(move |axis| height(point, &self.origin, axis))
    }

    /// Sets `foot` to where the two points at `lengths` from the mirror's vertices project on it.
    /// Returns their squared height, which is negative if the spheres do not meet.
    pub fn laterate(&mut self, lengths: &[f64], foot: &mut [f64]) -> f64 {
        unrolled!(self.k, |k| match lengths.len() == k {
            true => self.laterate_in(k, &lengths[..k], &mut foot[..k]),
            false => self.laterate_in(k, lengths, foot),
        })
    }

    #[inline(always)]
    fn laterate_in(&mut self, k: usize, lengths: &[f64], foot: &mut [f64]) -> f64 {
        self.scratch.resize(k, 0.0);
        let along = &mut self.scratch[..lengths.len() - 1];
        foot.copy_from_slice(&self.origin[..k]);
        for (index, &length) in lengths[1..].iter().enumerate() {
            let row = &self.triangle[index * k..][..=index];
            let projection = (dot(row, row) + (lengths[0] - length) * (lengths[0] + length)) / 2.0;
            let rest = projection - dot(row, &along[..index]);
            along[index] = if row[index] == 0.0 { 0.0 } else { rest / row[index] };
            add_scaled(foot, along[index], &self.axes[index * k..][..k]);
        }
        lengths[0] * lengths[0] - dot(along, along)
    }

    /// After [`Self::laterate`], once: the weight of each of the mirror's vertices in the foot.
    pub fn barycentric(&mut self) -> &[f64] {
        let weights = &mut self.scratch[..self.axes.len() / self.k];
        let mut rest = 1.0;
        for index in (0..weights.len() - 1).rev() {
            let row = &self.triangle[index * self.k..][..=index];
            let weight = weights[index] / row[index];
            add_scaled(&mut weights[..index], -weight, row);
            weights[index + 1] = weight;
            rest -= weight;
        }
        weights[0] = rest;
        weights
    }

    /// Turns the normal of a frame on K vertices so that they and a point above it, in that order,
    /// have positive orientation.
    pub fn orient(&mut self) {
        let k = self.k;
        let rows = &mut self.scratch;
        rows.clone_from(&self.axes);
        let mut is_negative = false;
        for column in 0..k {
            let size = |row: &usize| rows[row * k + column].abs();
            let pivot = (column..k).max_by(|a, b| size(a).total_cmp(&size(b))).unwrap_or(column);
            (0..k).for_each(|i| rows.swap(column * k + i, pivot * k + i));
            let (top, below) = rows[column * k..].split_at_mut(k);
            is_negative ^= (pivot != column) != (top[column] < 0.0);
            below
                .chunks_exact_mut(k)
                .for_each(|row| add_scaled(row, -row[column] / top[column], top));
        }
        if is_negative {
            self.axes[(k - 1) * k..].iter_mut().for_each(|x| *x = -*x);
        }
    }
}

fn seed_frame(points: &[f64], k: usize) -> Frame {
    let mut frame = Frame::default();
    frame.span(points, k, &Vec::from_iter(0..k as u32));
    frame.orient();
    frame
}

/// The points times `unit`, after the proper motion that makes the seed start at the origin and follow the axes.
pub fn on_axes(points: &[f64], k: usize, unit: f64) -> Vec<f64> {
    let frame = seed_frame(points, k);
    let coordinates = points.chunks_exact(k).flat_map(|point| frame.coordinates(point));
    let mut points = Vec::from_iter(coordinates.map(|x| x * unit));
    (0..k).for_each(|seed| points[seed * k..][seed..k].fill(0.0));
    points
}

/// The inverse of [`on_axes`]: moves such points to where the seed of `others` lies.
pub fn superpose(points: &mut [f64], k: usize, others: &[f64]) {
    let frame = seed_frame(others, k);
    let mut moved = vec![0.0; k];
    for point in points.chunks_exact_mut(k) {
        moved.copy_from_slice(&frame.origin);
        point
            .iter()
            .zip(frame.axes.chunks_exact(k))
            .for_each(|(&x, axis)| add_scaled(&mut moved, x, axis));
        point.copy_from_slice(&moved);
    }
}

/// For each vertex past the seed: its height over its predecessors, with the sign of their orientation.
pub fn heights(template: &Template, points: &[f64]) -> impl Iterator<Item = f64> {
    let mut frame = Frame::default();
    template.mirrors().map(move |(vertex, mirror)| {
        frame.span(points, template.k, mirror);
        frame.orient();
        height(point(points, template.k, vertex), frame.origin(), frame.normal())
    })
}

/// For each vertex past the seed: whether its predecessors and then itself have negative orientation.
pub fn branch_code(template: &Template, points: &[f64]) -> Vec<bool> {
    heights(template, points).map(|height| height < 0.0).collect()
}

/// Gram-Schmidt, twice over for accuracy. Writes the old vector's coordinates to `row`, and
/// returns the last of them, its length off the earlier axes.
#[inline(always)]
fn orthonormalize(vector: &mut [f64], earlier: &[f64], row: &mut [f64]) -> f64 {
    row.fill(0.0);
    for _ in 0..2 {
        for (axis, coordinate) in earlier.chunks_exact(vector.len()).zip(&mut *row) {
            let share = dot(vector, axis);
            add_scaled(vector, -share, axis);
            *coordinate += share;
        }
    }
    let length = dot(vector, vector).sqrt();
    let inverse = 1.0 / length;
    vector.iter_mut().for_each(|x| *x *= inverse);
    row[earlier.len() / vector.len()] = length;
    length
}

#[cfg(test)]
mod tests {
    use super::Frame;
    use crate::random::Random;

    #[test]
    fn the_frame_of_a_triangle_matches_gram_schmidt() {
        let (mut random, [mut fast, mut plain]) = (Random::new(22, 0), <[Frame; 2]>::default());
        for _ in 0..2000 {
            let points = [(); 9].map(|()| random.between(-5.0, 5.0));
            fast.span(&points, 3, &[0, 1, 2]);
            plain.span_any(&points, 3, &[0, 1, 2]);
            plain.orient();
            fast.orient();
            let pairs =
                fast.axes.iter().zip(&plain.axes).chain(fast.triangle.iter().zip(&plain.triangle));
            assert!(pairs.into_iter().all(|(a, b)| (a - b).abs() < 1e-13));
        }
    }
}
