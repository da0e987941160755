//! Proofs that no points meet the lengths, even with the tolerance spent on every one.
//!
//! Either a path is too short for an edge, or branch and prune on a small part of the graph loses
//! every branch although it works on bounds that hold all such points. Nothing else is `infeasible`.

use super::affine::Affine;
use super::order::best_supported;
use super::problem::Problem;
use crate::geometry::meter::Meter;
use crate::geometry::settings::refute::*;
use crate::geometry::springs::{Network, find_contradiction};
use crate::instance::dot;

/// Whether the lengths around `edge` are shown to be impossible.
pub fn refutes(problem: &Problem, edge: [u32; 2]) -> bool {
    let template = problem.template;
    let network = problem.network();
    let [lower, upper] = edge;
    let tolerance = problem.tolerance / problem.scale;
    let [near, midway] = [upper, lower.midpoint(upper)].map(|v| template.references(v));
    let starts = [&edge[..], near, midway];
    let sources =
        edge.into_iter().flat_map(|end| network.links(end).map(move |link| link.to.max(end)));
    find_contradiction(network, sources, tolerance, &Meter::new(STEPS_FOR_A_PART)).is_some()
        || starts.iter().enumerate().any(|(index, start)| {
            let order = best_supported(network, start, template.k + MOST_BRANCHES);
            let meter = Meter::new(STEPS_FOR_A_PART);
            let mut part = Part { network, tolerance, meter, order: &order, points: Vec::new() };
            !starts[..index].contains(start) && part.dies(0)
        })
}

type Bounds = Vec<Affine>;

/// Some vertices in an order, and the bounds of those taken so far, in typical lengths.
struct Part<'a> {
    network: &'a Network,
    tolerance: f64,
    meter: Meter,
    order: &'a [u32],
    /// `None` for a vertex that was left out, which only drops constraints.
    points: Vec<Option<Bounds>>,
}

impl Part<'_> {
    /// Whether every way to place the remaining vertices breaks an edge.
    fn dies(&mut self, mut unknowns: usize) -> bool {
        let Some(&vertex) = self.order.get(self.points.len()) else { return false };
        let k = self.network.k;
        let placed = self.points.iter().flatten().count();
        let supports = self.order.iter().zip(&self.points).filter_map(|(&other, point)| {
            let length = self.network.links(vertex).find(|link| link.to == other)?.bounds[0];
            let radius = self.tolerance + length * f64::EPSILON;
            Some((point.clone()?, Affine::within(length, radius).named(&mut unknowns).square()))
        });
        let supports: Vec<_> = supports.collect();

        let mut best = (placed == 0).then(|| [(); 2].map(|()| vec![Affine::default(); k]));
        let width = |[foot, lift]: &[Bounds; 2]| foot.iter().chain(lift).map(Affine::radius).sum();
        for mirror in mirrors(&supports, k.min(placed)) {
            if self.meter.charge(8 * k * k * k * (unknowns + 32)).is_err() {
                return false;
            }
            match laterate(&mirror, k, placed <= k, unknowns) {
                Laterated::Nowhere => return true,
                Laterated::At(at) if width(&at) < best.as_ref().map_or(WIDEST_USEFUL, width) => {
                    best = Some(at);
                }
                _ => {}
            }
        }
        let Some([foot, lift]) = best else { return self.dies_with(None, unknowns) };
        // Until the points span the space, a motion of the whole takes one side to the other.
        let sides: &[f64] = if placed <= k { &[1.0] } else { &[1.0, -1.0] };
        sides.iter().all(|&side| {
            let mut unknowns = unknowns + 1;
            let along = |(x, up): (&Affine, &Affine)| (x + &up.scaled(side)).named(&mut unknowns);
            let point: Bounds = foot.iter().zip(&lift).map(along).collect();
            let breaks = |(other, squared): &(Bounds, Affine)| {
                let (low, high) = (&norm(&difference(&point, other)) - squared).range();
                low > 0.0 || high < 0.0
            };
            supports.iter().any(breaks) || self.dies_with(Some(point), unknowns)
        })
    }

    fn dies_with(&mut self, point: Option<Bounds>, unknowns: usize) -> bool {
        self.points.push(point);
        let dies = self.dies(unknowns);
        self.points.pop();
        dies
    }
}

/// Sets of `size` supports: the first ones, but for two that are left out.
fn mirrors<T>(supports: &[T], size: usize) -> impl Iterator<Item = Vec<&T>> {
    let left_out = (0..size + 2).rev().flat_map(|last| (0..last).rev().map(move |at| [at, last]));
    let kept = move |left_out: [usize; 2]| {
        (0..size + 2).filter(|at| !left_out.contains(at)).map(|at| supports.get(at)).collect()
    };
    left_out.filter_map(kept).filter(move |_| size > 0).take(MOST_MIRRORS)
}

enum Laterated {
    /// The foot on the mirror, and the way from there to one of the two places.
    At([Bounds; 2]),
    Nowhere,
    /// The mirror may be flat.
    Anywhere,
}

/// From points and the squared lengths to them. A seed's vertex takes the next axis as its own.
/// The height becomes one more unknown.
fn laterate(mirror: &[&(Bounds, Affine)], k: usize, is_seed: bool, unknowns: usize) -> Laterated {
    let (origin, first_squared) = mirror[0];
    // Orthogonal axes, each with the inverse of its squared length.
    let mut axes: Vec<(Bounds, Affine)> = Vec::new();
    let off_axes = |axes: &[(Bounds, Affine)], vector: &Bounds| {
        let axis = axes.iter().fold(vector.clone(), |rest, (axis, inverse)| {
            difference(&rest, &times(axis, &(&inner(vector, axis) * inverse)))
        });
        norm(&axis).recip().map(|inverse| (axis, inverse))
    };
    let mut offset = vec![Affine::default(); k];
    for (point, squared) in &mirror[1..] {
        let edge = difference(point, origin);
        let Some((axis, inverse)) = off_axes(&axes, &edge) else { return Laterated::Anywhere };
        let projection = (&norm(&edge) + &(first_squared - squared)).scaled(0.5);
        offset = sum(&offset, &times(&axis, &(&(&projection - &inner(&edge, &offset)) * &inverse)));
        axes.push((axis, inverse));
    }
    let squared_height = first_squared - &norm(&offset);
    if squared_height.range().1 < 0.0 {
        return Laterated::Nowhere;
    }
    let covered = |i: usize| {
        let along = Vec::from_iter(
            axes.iter().map(|(axis, inverse)| axis[i].centre() * inverse.centre().sqrt()),
        );
        dot(&along, &along)
    };
    let least = (0..k).min_by(|&a, &b| covered(a).total_cmp(&covered(b))).filter(|_| !is_seed);
    let own = least.unwrap_or(axes.len());
    let unit = Vec::from_iter((0..k).map(|i| Affine::within(f64::from(i == own), 0.0)));
    let Some((normal, inverse)) = off_axes(if is_seed { &[] } else { &axes }, &unit) else {
        return Laterated::Anywhere;
    };
    let height = (&squared_height * &inverse).sqrt().named(&mut { unknowns });
    Laterated::At([sum(origin, &offset), times(&normal, &height)])
}

fn sum(a: &Bounds, b: &Bounds) -> Bounds {
    a.iter().zip(b).map(|(x, y)| x + y).collect()
}

fn difference(a: &Bounds, b: &Bounds) -> Bounds {
    a.iter().zip(b).map(|(x, y)| x - y).collect()
}

fn times(vector: &Bounds, factor: &Affine) -> Bounds {
    vector.iter().map(|x| x * factor).collect()
}

fn inner(a: &Bounds, b: &Bounds) -> Affine {
    a.iter().zip(b).fold(Affine::default(), |sum, (x, y)| &sum + &(x * y))
}

/// The squared length.
fn norm(vector: &Bounds) -> Affine {
    vector.iter().fold(Affine::default(), |sum, x| &sum + &x.square())
}
