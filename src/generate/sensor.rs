//! Sensor networks: random points in a cube, with an edge between any two within a radius.

use std::ops::Range;

use crate::buckets::Buckets;
use crate::error::{Result, Status, bail};
use crate::instance::order::Orderer;
use crate::instance::{Graph, OrderOptions, Orders, Template, point, squared_distance};
use crate::random::Random;
use crate::simd::unrolled;

/// The grid that finds near points divides this many axes at most.
const GRID_AXES: usize = 3;
/// Points that hold no K-clique are drawn again, this many times.
const MOST_DRAWS: usize = 64;

/// The neighbours of a point away from the border. It takes only arithmetic, which gives the same
/// digits on every platform.
fn expected_degree(k: usize, n: usize, radius: f64) -> f64 {
    let half = radius / 2.0;
    let dimensions = (2 + k % 2..=k).step_by(2);
    let start = if k % 2 == 1 { radius } else { 1.0 };
    n as f64
        * dimensions.fold(start, |share, d| share * std::f64::consts::TAU * half * half / d as f64)
}

fn usual_radius(k: usize, n: usize) -> f64 {
    let bits = std::iter::successors(Some(16.0), |bit| Some(bit / 2.0)).take(48);
    bits.fold(0.0, |radius, bit| {
        if expected_degree(k, n, radius + bit) < (3 * k + 3) as f64 { radius + bit } else { radius }
    })
}

pub fn expected_edges(k: usize, n: usize, radius: Option<f64>) -> usize {
    let degree = expected_degree(k, n, radius.unwrap_or_else(|| usual_radius(k, n)));
    (n as f64 * degree.min(n as f64) / 2.0) as usize
}

#[derive(Default)]
pub struct Network {
    drawn: Vec<f64>,
    cells: Buckets<u32>,
    graph: Graph,
    orderer: Orderer,
}

impl Network {
    /// Draws as many points as `template` has vertices, and leaves in it the largest part with an order.
    pub fn draw(
        &mut self,
        radius: Option<f64>,
        template: &mut Template,
        points: &mut Vec<f64>,
        random: &mut Random,
    ) -> Result<()> {
        let (k, n) = (template.k, template.n);
        let radius = radius.unwrap_or_else(|| usual_radius(k, n));
        let options =
            OrderOptions { orders: Orders::Any, largest_part: true, ..OrderOptions::new(k) };
        for _ in 0..MOST_DRAWS {
            self.drawn.clear();
            self.drawn.extend((0..k * n).map(|_| random.between(-1.0, 1.0)));
            self.connect(k, n, radius);
            match self.orderer.order(&mut self.graph, &options) {
                Err(error) if error.status() == Status::NoOrder => continue,
                outcome => outcome?,
            }
            std::mem::swap(template, &mut self.graph.instance.template);
            std::mem::swap(points, &mut self.graph.instance.points);
            return Ok(());
        }
        bail!(
            NoOrder,
            "the radius {radius} joined no {k} points to each other in {MOST_DRAWS} draws"
        )
    }

    /// Makes the graph, with the points numbered cell by cell.
    fn connect(&mut self, k: usize, n: usize, radius: f64) {
        let Self { drawn, cells, graph, .. } = self;
        let axes = k.min(GRID_AXES) as u32;
        let side = (2..)
            .take_while(|&side: &usize| side as f64 * radius <= 2.0 && side.pow(axes) <= n)
            .last()
            .unwrap_or(1);
        let slot = |x: f64| (((x + 1.0) / 2.0 * side as f64) as usize).min(side - 1);
        let cell_of =
            |point: &[f64]| point[..axes as usize].iter().fold(0, |cell, &x| cell * side + slot(x));
        cells.fill(
            side.pow(axes),
            (0..).zip(drawn.chunks(k)).map(|(index, point)| (cell_of(point) as u32, index)),
        );
        graph.clear();
        let Graph { instance, edges, .. } = graph;
        instance.points.extend(cells.items().iter().flat_map(|&index| point(drawn, k, index)));
        edges.n = n;
        let grid = Grid { cells, side, axes };
        unrolled!(k, |k| grid.join_near(k, &instance.points, radius, &mut edges.ends));
    }
}

struct Grid<'a> {
    cells: &'a Buckets<u32>,
    side: usize,
    axes: u32,
}

impl Grid<'_> {
    /// Appends the pairs within `radius` among `points`, which are numbered cell by cell.
    #[inline(always)]
    fn join_near(&self, k: usize, points: &[f64], radius: f64, edges: &mut Vec<[u32; 2]>) {
        let mut len = edges.len();
        for cell in 0..self.cells.len() {
            for others in self.earlier_rows(cell) {
                for upper in self.cells.span(cell..cell + 1) {
                    let lowers = others.start..others.end.min(upper);
                    edges.resize(edges.len().max(len + lowers.len()), [0; 2]);
                    let own = &points[upper * k..][..k];
                    for (lower, other) in lowers.zip(points[others.start * k..].chunks_exact(k)) {
                        // No branch could foresee which points are near.
                        edges[len] = [lower as u32, upper as u32];
                        len += usize::from(squared_distance(own, other) <= radius * radius);
                    }
                }
            }
        }
        edges.truncate(len);
    }

    /// The points of the cells around `cell` that do not come after it, by rows along the last axis.
    fn earlier_rows(&self, cell: usize) -> impl Iterator<Item = Range<usize>> {
        let side = self.side;
        let around = move |slot: usize, is_axis: bool| match is_axis {
            true => slot.saturating_sub(1)..side.min(slot + 2),
            false => 0..1,
        };
        let x = cell / side / side;
        let y = cell / side % side;
        let z = cell % side;
        let rows = around(x, self.axes > 2)
            .flat_map(move |x| around(y, self.axes > 1).map(move |y| (x * side + y) * side));
        let zs = around(z, true);
        rows.take_while(move |&row| row <= cell)
            .map(move |row| self.cells.span(row + zs.start..row + zs.end))
    }
}
