//! Reflecting a cluster of vertices that is held in several places, such as a loop of a chain.
//!
//! Its mirror image keeps every length within it. The mirror is the plane that best fits the ends
//! of the edges that leave it, since an edge with an end in the mirror keeps its length too.

use crate::geometry::frame::{add_scaled, reflect};
use crate::geometry::settings::hopping::*;
use crate::geometry::springs::{Embedding, Subset, width};
use crate::instance::dot;
use crate::random::Random;

const POWER_ITERATIONS: usize = 40;
/// A shift by this many times the trace leaves every eigenvalue positive.
const SHIFT: f64 = 1.01;

/// Replaces a few vertices by a cluster along the narrowest edges, with one near them at its rim. In a
/// chain it is a stretch that ends there.
pub fn choose_cluster(embedding: &Embedding, cluster: &mut Subset, random: &mut Random) {
    embedding.widen(cluster, NEARBY);
    let size = random.log_uniform(CLUSTER_SIZES).min(embedding.network.n / 2);
    cluster.refill([cluster.members()[random.below(cluster.len())]]);
    embedding.widen_narrowly(cluster, size);
    let from_last = random.below(cluster.len().min(2 * embedding.k));
    cluster.refill([cluster.members()[cluster.len() - 1 - from_last]]);
    embedding.widen_narrowly(cluster, size);
}

pub fn flip_cluster(embedding: &mut Embedding, cluster: &Subset, random: &mut Random) {
    let mut rim = Vec::new();
    for &vertex in cluster.members() {
        let links = &embedding.network.tight[vertex as usize];
        embedding.meter.spend(links.len() / 2 + embedding.k);
        for link in links.iter().filter(|link| !cluster.contains(link.to)) {
            let firmness = 1.0 / (width(link.bounds) + HALVING_WIDTH);
            rim.extend([vertex, link.to].map(|end| (end, firmness)));
        }
    }
    if !rim.is_empty() {
        let (origin, normal) = fit_plane(embedding, &rim, random);
        cluster
            .members()
            .iter()
            .for_each(|&vertex| reflect(embedding.point_mut(vertex), &origin, &normal));
    }
}

/// The centre of the weighted vertices, and the direction in which they scatter least. Where several
/// directions nearly tie, chance decides.
fn fit_plane(
    embedding: &Embedding,
    vertices: &[(u32, f64)],
    random: &mut Random,
) -> (Vec<f64>, Vec<f64>) {
    let k = embedding.k;
    let total = vertices.iter().map(|&(_, weight)| weight).sum::<f64>();
    embedding.meter.spend_on_vectors((vertices.len() + POWER_ITERATIONS) * k, k);
    let mut centre = vec![0.0; k];
    let mut scatter = vec![0.0; k * k];
    let mut offset = vec![0.0; k];
    for &(vertex, weight) in vertices {
        add_scaled(&mut centre, weight / total, embedding.point(vertex));
    }
    for &(vertex, weight) in vertices {
        offset.copy_from_slice(embedding.point(vertex));
        add_scaled(&mut offset, -1.0, &centre);
        scatter
            .chunks_exact_mut(k)
            .zip(&offset)
            .for_each(|(row, x)| add_scaled(row, weight * x, &offset));
    }
    // Power iteration on I − scatter / shift.
    let shift = SHIFT * scatter.iter().step_by(k + 1).sum::<f64>() + f64::MIN_POSITIVE;
    let mut normal: Vec<_> = (0..k).map(|_| random.between(-1.0, 1.0)).collect();
    for _ in 0..POWER_ITERATIONS {
        offset
            .iter_mut()
            .zip(scatter.chunks_exact(k))
            .for_each(|(x, row)| *x = dot(row, &normal) / shift);
        add_scaled(&mut normal, -1.0, &offset);
    }
    let length = dot(&normal, &normal).sqrt();
    (centre, normal.iter().map(|x| x / length).collect())
}
