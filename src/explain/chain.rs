//! A large instance as its reflections along the order of the vertices.

use std::fmt::{Result, Write};

use super::explanation::Explanation;
use super::names::runs;
use super::svg::{
    AXIS_NAME, FAINT, MARGIN, MIRROR, MOVED, PRUNING, TOP, WIDTH, rectangle, shortened, text,
};

const MOST_ROWS: usize = 48;
const ROW: f64 = 18.0;
/// The width of the names, left of the rows.
const NAMES: f64 = 230.0;
const TRACK: f64 = WIDTH - NAMES - 2.0 * MARGIN;
const ARCS: f64 = 90.0;
const MOST_ARCS: usize = 4000;

impl Explanation<'_> {
    pub(super) fn draw_chain(&self, out: &mut String) -> Result {
        let reflections: Vec<_> = self.listed(MOST_ROWS).collect();
        let axis = TOP + ARCS;
        let n = self.instance.template.n;
        let height = axis + 34.0 + ROW * reflections.len() as f64 + MARGIN;
        self.start_picture(height, out)?;
        self.draw_pruning(axis, out)?;
        for vertex in (0..=5).map(|tick| (tick * (n - 1) / 5) as u32) {
            let x = self.middle(vertex);
            rectangle(out, [x - 0.5, axis], [1.0, 5.0], FAINT)?;
            text(out, [x, axis + 19.0], AXIS_NAME, &self.instance.name(vertex))?;
        }
        for (index, reflection) in reflections.iter().enumerate() {
            let y = axis + 34.0 + ROW * index as f64;
            let mirror = self.mirror(reflection.first);
            let name = match self.atoms(&[reflection.first]) {
                Some(atom) => format!("{} ({})", self.instance.name(reflection.first), atom[0]),
                None => self.instance.name(reflection.first),
            };
            text(
                out,
                [MARGIN, y + 10.0],
                r#"font-size="12""#,
                &format!("{}. from {}", index + 1, shortened(&name, 26)),
            )?;
            rectangle(out, [MARGIN + NAMES, y + 5.5], [TRACK, 1.0], FAINT)?;
            self.draw_vertices(reflection.moved, y, MOVED, out)?;
            self.draw_vertices(mirror, y, MIRROR, out)?;
        }
        self.end_picture(reflections.len(), height, out)
    }

    /// Where the cell of `vertex` starts along the track.
    fn offset(&self, vertex: u32) -> f64 {
        TRACK * f64::from(vertex) / self.instance.template.n as f64
    }

    fn middle(&self, vertex: u32) -> f64 {
        MARGIN + NAMES + self.offset(vertex).midpoint(self.offset(vertex + 1))
    }

    /// Merges by pixels, so that the size of the picture does not grow with n.
    fn draw_vertices(&self, vertices: &[u32], y: f64, colour: &str, out: &mut String) -> Result {
        let mut is_lit = [false; TRACK as usize + 3];
        for &vertex in vertices {
            let first = self.offset(vertex) as usize;
            is_lit[first..(self.offset(vertex + 1) as usize).max(first + 2)].fill(true);
        }
        let pixels: Vec<_> =
            (0..).zip(is_lit).filter_map(|(pixel, is_lit)| is_lit.then_some(pixel)).collect();
        runs(&pixels).try_for_each(|run| {
            rectangle(
                out,
                [MARGIN + NAMES + *run.start() as f64, y],
                [run.count() as f64, 12.0],
                colour,
            )
        })
    }

    fn draw_pruning(&self, axis: f64, out: &mut String) -> Result {
        // Edges between the same two pixels are one arc.
        let mut is_joined = vec![[false; WIDTH as usize]; WIDTH as usize];
        for edge in &self.instance.template.pruning {
            let [left, right] = edge.map(|end| self.middle(end) as usize);
            is_joined[left][right] = true;
        }
        let mut arcs = Vec::<[u32; 2]>::new();
        for (left, row) in (0..).zip(&is_joined) {
            arcs.extend(
                (0..).zip(row).filter_map(|(right, is_arc)| is_arc.then_some([left, right])),
            );
        }
        let opacity = (12.0 / (arcs.len().min(MOST_ARCS) as f64).sqrt()).min(2.4) / 3.0;
        writeln!(out, r#"<g fill="none" stroke="{PRUNING}" stroke-opacity="{opacity:.2}">"#)?;
        for [a, b] in arcs.iter().step_by(arcs.len().div_ceil(MOST_ARCS).max(1)) {
            let span = b - a;
            let rise = 2.0 * ARCS * (f64::from(b - a + 1) / TRACK).sqrt();
            writeln!(
                out,
                r#"<path d="M{a} {axis}q{} {:.0} {span} 0"/>"#,
                f64::from(span) / 2.0,
                -rise
            )?;
        }
        writeln!(out, "</g>")?;
        rectangle(out, [MARGIN + NAMES, axis], [TRACK, 1.0], FAINT)
    }
}
