//! A small instance as a graph, drawn once for each basis reflection.

use std::f64::consts::TAU;
use std::fmt::{Result, Write};

use super::explanation::Explanation;
use super::svg::{FAINT, INK, MARGIN, MIRROR, MOVED, PRUNING, TOP, WIDTH, shortened, text};
use crate::count::Reflection;
use crate::instance::Template;
use crate::random::Random;

const MOST_PANELS: usize = 12;
const RADIUS: f64 = 12.0;

type Point = [f64; 2];

impl Explanation<'_> {
    pub(super) fn draw_graph(&self, out: &mut String) -> Result {
        let mut panels: Vec<_> = self.listed(MOST_PANELS).map(Some).collect();
        let shown = panels.len();
        panels.resize(shown.max(1), None);
        let columns = if self.instance.template.n <= 12 && shown > 2 && shown != 4 { 3 } else { 2 };
        let width = (WIDTH - 2.0 * MARGIN) / columns as f64;
        let mut points = layout(&self.instance.template);
        let panel_height = fit(&mut points, width - 6.0 * RADIUS) + 4.0 * RADIUS + 30.0;
        let height = TOP + panel_height * panels.len().div_ceil(columns) as f64 + MARGIN;
        self.start_picture(height, out)?;
        for (index, reflection) in panels.into_iter().enumerate() {
            let (x, y) = (
                MARGIN + width * (index % columns) as f64,
                TOP + panel_height * (index / columns) as f64,
            );
            if let Some(Reflection { first, .. }) = reflection {
                let caption =
                    format!("{}. across {}", index + 1, self.instance.set(self.mirror(first)));
                text(out, [x, y + 14.0], "", &shortened(&caption, 40))?;
            }
            writeln!(
                out,
                r#"<g transform="translate({:.1} {:.1})">"#,
                x + 2.0 * RADIUS,
                y + 30.0 + RADIUS
            )?;
            self.draw_panel(&points, reflection, out)?;
            writeln!(out, "</g>")?;
        }
        self.end_picture(shown, height, out)
    }

    fn draw_panel(
        &self,
        points: &[Point],
        reflection: Option<Reflection>,
        out: &mut String,
    ) -> Result {
        let template = &self.instance.template;
        let (mirror, moved) =
            reflection.map_or((&[][..], &[][..]), |it| (self.mirror(it.first), it.moved));
        for edge in template.edges() {
            let [[x1, y1], [x2, y2]] = edge.map(|end| points[end as usize]);
            let (colour, width, dashes) = match edge.iter().all(|end| mirror.contains(end)) {
                true => (MIRROR, 4.0, "none"),
                false if template.discretizes(edge) => (FAINT, 1.5, "none"),
                false => (PRUNING, 2.0, "6 4"),
            };
            writeln!(
                out,
                r#"<path d="M{x1:.1} {y1:.1}L{x2:.1} {y2:.1}" stroke="{colour}" stroke-width="{width}" stroke-dasharray="{dashes}"/>"#
            )?;
        }
        for (vertex, &[x, y]) in (0..).zip(points) {
            let (fill, ink) = match vertex {
                _ if mirror.contains(&vertex) => (MIRROR, INK),
                _ if moved.contains(&vertex) => (MOVED, "white"),
                _ => ("white", INK),
            };
            writeln!(
                out,
                r#"<circle cx="{x:.1}" cy="{y:.1}" r="{RADIUS}" fill="{fill}" stroke="{INK}"/>"#
            )?;
            let style = format!(r#"text-anchor="middle" font-size="12" fill="{ink}""#);
            text(out, [x, y + 4.3], &style, &self.instance.name(vertex))?;
        }
        Ok(())
    }
}

fn distance(a: Point, b: Point) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1]).max(1e-9)
}

/// Places the vertices so that distances follow path lengths, and no edge runs through a vertex:
/// the best of several random descents.
fn layout(template: &Template) -> Vec<Point> {
    let (n, edges) =
        (template.n, Vec::from_iter(template.edges().map(|edge| edge.map(|end| end as usize))));
    let mut hops = vec![vec![n as f64; n]; n];
    edges.iter().for_each(|&[a, b]| (hops[a][b], hops[b][a]) = (1.0, 1.0));
    for (via, a, b) in (0..n * n * n).map(|index| (index / n / n, index / n % n, index % n)) {
        hops[a][b] = hops[a][b].min(hops[a][via] + hops[via][b]);
    }
    // The part of the cost that depends on `vertex`.
    let cost = |points: &[Point], vertex: usize| {
        let stress = (0..n).filter(|&other| other != vertex).map(|other| {
            let apart = distance(points[vertex], points[other]);
            (apart / hops[vertex][other] - 1.0).powi(2) + 20.0 * (0.55 - apart).max(0.0).powi(2)
        });
        let grazing = edges.iter().flat_map(|&[a, b]| {
            let near = if a == vertex || b == vertex { 0..n } else { vertex..vertex + 1 };
            near.filter(move |&c| c != a && c != b).map(move |c| {
                let [a, b, c] = [a, b, c].map(|at| points[at]);
                12.0 * (0.06 - (distance(a, c) + distance(c, b) - distance(a, b))).max(0.0)
            })
        });
        stress.chain(grazing).sum::<f64>()
    };
    let attempts = (0..(2000 / (edges.len() + 1)).clamp(1, 12) as u64).map(|attempt| {
        let mut random = Random::new(0, attempt);
        let mut points: Vec<_> =
            (0..n).map(|_| [(); 2].map(|()| random.between(-1.0, 1.0))).collect();
        for (round, vertex) in (0..400).flat_map(|round| (0..n).map(move |vertex| (round, vertex)))
        {
            let (before, old, reach) =
                (cost(&points, vertex), points[vertex], 2.0 * 0.988f64.powi(round));
            points[vertex] = old.map(|x| x + random.between(-reach, reach));
            if cost(&points, vertex) > before {
                points[vertex] = old;
            }
        }
        ((0..n).map(|vertex| cost(&points, vertex)).sum::<f64>(), points)
    });
    attempts.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(Vec::new(), |best| best.1)
}

/// Turns the points to lie flat, scales them into `width` from the origin, and returns their height.
fn fit(points: &mut [Point], width: f64) -> f64 {
    let along = |[x, y]: Point, angle: f64| x * angle.cos() + y * angle.sin();
    let extent = |angle: f64| {
        let shadows = points.iter().map(|&point| along(point, angle));
        let least = shadows.clone().fold(f64::MAX, f64::min);
        (least, shadows.fold(least, f64::max) - least)
    };
    let angles = (0..90).map(|step| TAU * f64::from(step) / 180.0);
    let up = angles.min_by(|&a, &b| extent(a).1.total_cmp(&extent(b).1)).unwrap_or(0.0);
    let (right, (top, height)) = (up - TAU / 4.0, extent(up));
    let (left, breadth) = extent(right);
    let scale = (width / breadth).min(130.0);
    for point in points {
        *point = [(along(*point, right) - left) * scale, (along(*point, up) - top) * scale];
    }
    height * scale
}
