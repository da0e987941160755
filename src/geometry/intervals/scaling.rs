//! A start for all the points at once, which has the right overall shape and local violations.
//!
//! Shortest paths from a few pivots stand in for distances, and classical scaling turns them into
//! points with a spare dimension (Brandes and Pich's pivot MDS). It is pressed flat as they anneal.

use crate::cancel;
use crate::geometry::frame::add_scaled;
use crate::geometry::meter::Meter;
use crate::geometry::settings::scaling::*;
use crate::geometry::springs::{
    Aim, Embedding, HalfEdge, Network, Paths, Relaxer, long_dot, middle,
};
use crate::instance::edge_length;
use crate::random::Random;

/// Gives every vertex a new point, with an annealing of so many rounds.
pub fn scale_and_anneal(
    embedding: &mut Embedding,
    relaxer: &mut Relaxer,
    rounds: usize,
    random: &mut Random,
) {
    let Embedding { network, meter, .. } = *embedding;
    let k = network.k + 1;
    let mut points = principal_axes(pivot_columns(network, meter, random), k, meter, random);
    let mut wanted = 0.0;
    let mut found = f64::MIN_POSITIVE;
    for (vertex, links) in (0..).zip(network.tight.iter()) {
        wanted += links.iter().map(|link| middle(link.bounds)).sum::<f64>();
        found += links.iter().map(|link| edge_length(&points, k, [vertex, link.to])).sum::<f64>();
    }
    for x in &mut points {
        *x = *x * wanted / found + random.between(-JITTER, JITTER);
    }

    let vertices = Vec::from_iter(0..network.n as u32);
    let spares = Vec::from_iter(points.chunks_exact(k).map(|point| point[network.k]));
    let mut anneal = |side: f64, rounds| {
        let mut flat = Vec::from_iter(points.chunks_exact(k).flat_map(|it| &it[..k - 1]).copied());
        flat.iter_mut().step_by(network.k).for_each(|x| *x *= side);
        embedding.adopt(&flat);
        relaxer.anneal(embedding, &vertices, &spares, rounds, random);
        relaxer.relax_all(embedding, Aim::within(embedding.tolerance)).energy
    };
    // Chiralities set the residues right, but not a fold that is its own mirror image, so both have a trial.
    let is_mirrored = network.restraints() > network.edges.len()
        && anneal(-1.0, rounds / TRIAL_SHARE) < anneal(1.0, rounds / TRIAL_SHARE);
    anneal(if is_mirrored { -1.0 } else { 1.0 }, rounds);
}

/// The squared path lengths from pivots that lie far apart, centred by rows and columns.
fn pivot_columns(network: &Network, meter: &Meter, random: &mut Random) -> Vec<Vec<f64>> {
    let n = network.n;
    let mut paths = Paths::new(network.n);
    let mut columns = Vec::new();
    let mut pivot = random.below(n);
    let mut nearest = vec![f64::INFINITY; n];
    let length_of = |link: &HalfEdge| middle(link.bounds);
    for _ in 0..n.min(PIVOTS_PER_DIMENSION * (network.k + 1)) {
        paths.search(network, pivot as u32, f64::INFINITY, length_of, meter);
        let longest = paths.lengths.iter().copied().filter(|x| x.is_finite()).fold(1.0, f64::max);
        let mut column: Vec<_> = paths.lengths.iter().map(|x| x.min(longest).powi(2)).collect();
        nearest.iter_mut().zip(&column).for_each(|(least, &x)| *least = x.min(*least));
        pivot = (0..n).max_by(|&a, &b| nearest[a].total_cmp(&nearest[b])).unwrap_or(pivot);
        let mean = column.iter().sum::<f64>() / n as f64;
        column.iter_mut().for_each(|x| *x -= mean);
        columns.push(column);
        if meter.has_run_out() {
            break;
        }
    }
    let mut mean = vec![0.0; n];
    columns.iter().for_each(|column| add_scaled(&mut mean, 1.0 / columns.len() as f64, column));
    columns.iter_mut().for_each(|column| add_scaled(column, -1.0, &mean));
    columns
}

/// Points from the `k` leading left singular vectors, each found by power iteration and taken out.
fn principal_axes(
    mut columns: Vec<Vec<f64>>,
    k: usize,
    meter: &Meter,
    random: &mut Random,
) -> Vec<f64> {
    let n = columns[0].len();
    let mut points = vec![0.0; n * k];
    meter.spend(k * POWER_ITERATIONS * columns.len() * n / 8);
    for coordinate in 0..k {
        let mut axis: Vec<_> = (0..n).map(|_| random.between(-1.0, 1.0)).collect();
        let mut squared_value = 0.0;
        for _ in (0..POWER_ITERATIONS).take_while(|_| !cancel::is_requested()) {
            let mut next = vec![0.0; n];
            columns
                .iter()
                .for_each(|column| add_scaled(&mut next, long_dot(column, &axis), column));
            squared_value = long_dot(&next, &next).sqrt().max(f64::MIN_POSITIVE.sqrt());
            axis = next.iter().map(|x| x / squared_value).collect();
        }
        for column in &mut columns {
            let share = long_dot(column, &axis);
            add_scaled(column, -share, &axis);
        }
        let spread = squared_value.sqrt().sqrt();
        (0..n).for_each(|vertex| points[vertex * k + coordinate] = spread * axis[vertex]);
    }
    points
}
