//! A small instance as a graph, drawn once for each basis reflection.

use std::fmt::{Result, Write};

use super::explanation::Explanation;
use super::layout::{Point, fit, layout};
use super::svg::{FAINT, INK, MARGIN, MIRROR, MOVED, PRUNING, TOP, WIDTH, shortened, text};
use crate::count::Reflection;

const MOST_PANELS: usize = 12;
const RADIUS: f64 = 12.0;
/// Up to this many vertices, three panels fit side by side.
const LARGEST_NARROW_PANEL: usize = 12;

impl Explanation<'_> {
    pub(super) fn draw_graph(&self, out: &mut String) -> Result {
        let mut panels: Vec<_> = self.listed(MOST_PANELS).map(Some).collect();
        let shown = panels.len();
        panels.resize(shown.max(1), None);
        let is_narrow = self.instance.template.n <= LARGEST_NARROW_PANEL;
        let columns = if is_narrow && shown > 2 && shown != 4 { 3 } else { 2 };
        let width = (WIDTH - 2.0 * MARGIN) / columns as f64;
        let mut points = layout(&self.instance.template);
        let panel_height = fit(&mut points, width - 6.0 * RADIUS) + 4.0 * RADIUS + 30.0;
        let height = TOP + panel_height * panels.len().div_ceil(columns) as f64 + MARGIN;
        self.start_picture(height, out)?;
        for (index, reflection) in panels.into_iter().enumerate() {
            let x = MARGIN + width * (index % columns) as f64;
            let y = TOP + panel_height * (index / columns) as f64;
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
