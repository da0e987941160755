//! Small dense linear systems.

use crate::cancel;
use crate::geometry::frame::{add_scaled, dot};

const MOST_NEWTON_STEPS: usize = 12;
/// Newton's method stops at this share of the squared right-hand side.
const GRADIENT_LEFT: f64 = 1e-6;
const MOST_HALVINGS: i32 = 12;

/// Solves a positive definite system of `size` rows in place, into its last column.
pub fn solve_definite(system: &mut [f64], size: usize) {
    for column in 0..size {
        let (above, rest) = system.split_at_mut(column * (size + 1));
        let (pivot, below) = rest.split_at_mut(size + 1);
        let inverse = pivot[column].recip();
        pivot.iter_mut().for_each(|x| *x *= inverse);
        let others = above.chunks_exact_mut(size + 1).chain(below.chunks_exact_mut(size + 1));
        others.for_each(|row| add_scaled(row, -row[column], pivot));
    }
}

/// The x within `bounds` that minimizes |A x − b|² + `damping` Σ (xᵢ / the width of its bounds)².
///
/// The `columns` of A are many and short, so Newton's method works on the dual, a pull on each row.
pub fn boxed_least_squares(
    columns: &[f64],
    bounds: &[[f64; 2]],
    b: &[f64],
    damping: f64,
) -> Vec<f64> {
    let (size, columns) = (b.len(), columns.chunks_exact(b.len()).zip(bounds));
    let weight = |[least, most]: [f64; 2]| (most - least).powi(2).max(f64::MIN_POSITIVE);
    let response =
        |pull: f64, bounds: [f64; 2]| (weight(bounds) * pull).max(bounds[0]).min(bounds[1]);
    let dual = |pulls: &[f64]| {
        let work = columns.clone().map(|(column, &bounds)| {
            let pull = dot(column, pulls);
            let x = response(pull, bounds);
            pull * x - x * x / (2.0 * weight(bounds))
        });
        dot(b, pulls) - damping * dot(pulls, pulls) / 2.0 - work.sum::<f64>()
    };
    let mut pulls = vec![0.0; size];
    for _ in (0..MOST_NEWTON_STEPS).take_while(|_| !cancel::is_requested()) {
        let (mut gradient, mut system) = (b.to_vec(), vec![0.0; size * (size + 1)]);
        add_scaled(&mut gradient, -damping, &pulls);
        for (column, &bounds) in columns.clone() {
            let pull = dot(column, &pulls);
            add_scaled(&mut gradient, -response(pull, bounds), column);
            if response(pull, bounds) == weight(bounds) * pull {
                let rows = system.chunks_exact_mut(size + 1).zip(column);
                rows.for_each(|(row, entry)| add_scaled(row, weight(bounds) * entry, column));
            }
        }
        if dot(&gradient, &gradient) <= GRADIENT_LEFT * dot(b, b) {
            break;
        }
        for (index, row) in system.chunks_exact_mut(size + 1).enumerate() {
            (row[index], row[size]) = (row[index] + damping, gradient[index]);
        }
        solve_definite(&mut system, size);
        let moved = |halvings: i32| {
            let rows = pulls.iter().zip(system.chunks_exact(size + 1));
            Vec::from_iter(rows.map(|(pull, row)| pull + row[size] * 0.5f64.powi(halvings)))
        };
        let before = dual(&pulls);
        let Some(better) = (0..MOST_HALVINGS).map(moved).find(|new| dual(new) > before) else {
            break;
        };
        pulls = better;
    }
    columns.map(|(column, &bounds)| response(dot(column, &pulls), bounds)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;

    #[test]
    fn the_dual_agrees_with_coordinate_descent() {
        let mut random = Random::new(33, 0);
        for _ in 0..100 {
            let (rows, damping) = (1 + random.below(4), 0.5);
            let mut draw =
                |len, low, high| Vec::from_iter((0..len).map(|_| random.between(low, high)));
            let (columns, b) = (draw(6 * rows, -1.0, 1.0), draw(rows, -2.0, 2.0));
            let bounds =
                Vec::from_iter(draw(6, 0.1, 0.9).into_iter().map(|most| [most - 1.0, most]));
            let (mut plain, mut rest) = ([0.0; 6], b.clone());
            for (i, column) in columns.chunks(rows).enumerate().cycle().take(3000) {
                add_scaled(&mut rest, plain[i], column);
                let free = dot(column, &rest) / (dot(column, column) + damping);
                plain[i] = free.clamp(bounds[i][0], bounds[i][1]);
                add_scaled(&mut rest, -plain[i], column);
            }
            let fast = boxed_least_squares(&columns, &bounds, &b, damping);
            assert!(
                fast.iter().zip(plain).all(|(a, b)| (a - b).abs() < 1e-2),
                "{fast:?} {plain:?}"
            );
        }
    }
}
