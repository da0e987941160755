//! Where to draw the vertices of a small graph.
//!
//! Distances should follow path lengths, with an edge as the unit; no two vertices should crowd, and
//! no edge run through a vertex. The layout is the best of several random descents on that cost.

use std::f64::consts::TAU;

use crate::instance::Template;
use crate::random::Random;

pub type Point = [f64; 2];

/// Two vertices crowd within this distance.
const CROWDED: f64 = 0.55;
const CROWDING_WEIGHT: f64 = 20.0;
/// An edge grazes a vertex if the way through it is longer by less than this.
const GRAZING_DETOUR: f64 = 0.06;
const GRAZING_WEIGHT: f64 = 12.0;
/// The descents share this many edges, so a denser graph gets fewer.
const EDGES_IN_ALL_DESCENTS: usize = 2000;
const MOST_DESCENTS: usize = 12;
/// Each round tries a random move of every vertex, within a reach that shrinks.
const ROUNDS: i32 = 400;
const FIRST_REACH: f64 = 2.0;
const SHRINKING: f64 = 0.988;
/// The most pixels to an edge.
const LARGEST_SCALE: f64 = 130.0;

pub fn layout(template: &Template) -> Vec<Point> {
    let drawing = Drawing::new(template);
    let descents = (EDGES_IN_ALL_DESCENTS / (drawing.edges.len() + 1)).clamp(1, MOST_DESCENTS);
    let found = (0..descents as u64).map(|descent| drawing.descend(Random::new(0, descent)));
    found.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(Vec::new(), |best| best.1)
}

struct Drawing {
    edges: Vec<[usize; 2]>,
    /// The length of the shortest path between any two vertices.
    hops: Vec<Vec<f64>>,
}

impl Drawing {
    fn new(template: &Template) -> Self {
        let edges = Vec::from_iter(template.edges().map(|edge| edge.map(|end| end as usize)));
        let n = template.n;
        let mut hops = vec![vec![n as f64; n]; n];
        edges.iter().for_each(|&[a, b]| (hops[a][b], hops[b][a]) = (1.0, 1.0));
        for (via, a, b) in (0..n * n * n).map(|index| (index / n / n, index / n % n, index % n)) {
            hops[a][b] = hops[a][b].min(hops[a][via] + hops[via][b]);
        }
        Self { edges, hops }
    }

    /// The cost that it reaches, and the points.
    fn descend(&self, mut random: Random) -> (f64, Vec<Point>) {
        let n = self.hops.len();
        let mut points =
            Vec::from_iter((0..n).map(|_| [(); 2].map(|()| random.between(-1.0, 1.0))));
        for reach in (0..ROUNDS).map(|round| FIRST_REACH * SHRINKING.powi(round)) {
            for vertex in 0..n {
                let before = self.cost(&points, vertex);
                let old = points[vertex];
                points[vertex] = old.map(|x| x + random.between(-reach, reach));
                if self.cost(&points, vertex) > before {
                    points[vertex] = old;
                }
            }
        }
        ((0..n).map(|vertex| self.cost(&points, vertex)).sum(), points)
    }

    /// The part of the cost that depends on `vertex`.
    fn cost(&self, points: &[Point], vertex: usize) -> f64 {
        let n = points.len();
        let stress = (0..n).filter(|&other| other != vertex).map(|other| {
            let apart = distance(points[vertex], points[other]);
            let crowding = CROWDING_WEIGHT * (CROWDED - apart).max(0.0).powi(2);
            (apart / self.hops[vertex][other] - 1.0).powi(2) + crowding
        });
        let grazing = self.edges.iter().flat_map(|&[a, b]| {
            let near = if a == vertex || b == vertex { 0..n } else { vertex..vertex + 1 };
            near.filter(move |&c| c != a && c != b).map(move |c| {
                let [a, b, c] = [a, b, c].map(|at| points[at]);
                let detour = distance(a, c) + distance(c, b) - distance(a, b);
                GRAZING_WEIGHT * (GRAZING_DETOUR - detour).max(0.0)
            })
        });
        stress.chain(grazing).sum()
    }
}

fn distance(a: Point, b: Point) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

/// Turns the points to lie flat, scales them into `width` from the origin, and returns their height.
pub fn fit(points: &mut [Point], width: f64) -> f64 {
    let along = |[x, y]: Point, angle: f64| x * angle.cos() + y * angle.sin();
    let extent = |angle: f64| {
        let shadows = points.iter().map(|&point| along(point, angle));
        let least = shadows.clone().fold(f64::MAX, f64::min);
        (least, shadows.fold(least, f64::max) - least)
    };
    let angles = (0..90).map(|step| TAU * f64::from(step) / 180.0);
    let up = angles.min_by(|&a, &b| extent(a).1.total_cmp(&extent(b).1)).unwrap_or(0.0);
    let right = up - TAU / 4.0;
    let (top, height) = extent(up);
    let (left, breadth) = extent(right);
    let scale = (width / breadth).min(LARGEST_SCALE);
    for point in points {
        *point = [(along(*point, right) - left) * scale, (along(*point, up) - top) * scale];
    }
    height * scale
}
