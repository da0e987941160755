//! Lengths, and the distances between points.

use crate::error::{Result, bail};
use crate::simd::unrolled;

/// Lengths and coordinates stay below this, so that their squares can be summed.
pub const MAX_MAGNITUDE: f64 = 1e100;

#[inline]
pub fn check_length(length: f64) -> Result<f64> {
    if !(0.0..=MAX_MAGNITUDE).contains(&length) {
        bail!(Invalid, "the length {length:?} is not a number from 0 to {MAX_MAGNITUDE:e}");
    }
    Ok(length)
}

/// The upper bound may be infinite.
#[inline]
pub fn check_bounds([lower, upper]: [f64; 2]) -> Result<[f64; 2]> {
    check_length(lower)?;
    if upper != f64::INFINITY && lower > check_length(upper)? {
        bail!(Invalid, "the lower bound {lower} is above the upper bound {upper}");
    }
    Ok([lower, upper])
}

/// Whether two lengths, in a graph with this `median` length, differ only as rounding makes them.
///
/// A matrix of distances is often computed from squares in single precision. Its error is then in the
/// squares, and shows as much as a thousandth of a length on the diagonal.
pub fn are_equal_to_rounding([shorter, longer]: [f64; 2], median: Option<f64>) -> bool {
    const ERROR_OF_SQUARES: f64 = 4e-6;
    let scale = longer.max(median.unwrap_or(0.0));
    longer * longer - shorter * shorter <= ERROR_OF_SQUARES * scale * scale
}

/// The median of the positive, finite `values`.
pub fn median(values: impl Iterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<_> = values.filter(|&value| value > 0.0 && value.is_finite()).collect();
    let half = values.len() / 2;
    (!values.is_empty()).then(|| *values.select_nth_unstable_by(half, f64::total_cmp).1)
}

#[inline]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(x, y)| x * y).sum()
}

#[inline]
pub fn cross(a: [f64; 3], b: [f64; 3]) -> [f64; 3] {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

#[inline]
pub fn squared_distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(x, y)| (x - y) * (x - y)).sum()
}

/// The coordinates of `vertex` among points of dimension `k`.
#[inline]
pub fn point(points: &[f64], k: usize, vertex: u32) -> &[f64] {
    &points[vertex as usize * k..][..k]
}

#[inline(always)]
pub fn edge_length(points: &[f64], k: usize, [a, b]: [u32; 2]) -> f64 {
    unrolled!(k, |k| squared_distance(point(points, k, a), point(points, k, b)).sqrt())
}
