//! The explanation of an instance in any order: its two bounds, and what keeps them apart.

use std::fmt::{self, Write};

use serde_json::json;

use super::svg::{self, AXIS_NAME, FAINT, MARGIN, MIRROR, MOVED, TOP, WIDTH};
use super::view::View;
use crate::count::bounds::Branching;
use crate::count::{CountBounds, Reflections};
use crate::error::{Result, bail};
use crate::instance::{Instance, Ordered};

/// The most vertices of each kind that the text lists, and that a picture draws with their edges.
const MOST_LISTED: usize = 1000;
const MOST_DRAWN: usize = 40;
/// About this many vertices of a strip are named.
const STRIP_NAMES: usize = 10;
/// In pixels: the side of a vertex's square, and the rise of the longest arc.
const SIDE: f64 = 14.0;
const ARCS: f64 = 170.0;

/// Why an instance in any order has the bounds that it has. Vertices go by its labels.
///
/// ```
/// let graph = ddgp::Graph::new(&[[1, 2], [1, 3], [2, 3], [1, 4], [2, 4], [3, 5], [4, 5]]);
/// let mut options = ddgp::OrderOptions::new(2);
/// options.orders = ddgp::Orders::Any;
/// let ordered = graph.order(&options)?;
/// let explanation = ddgp::BoundsExplanation::new(&ordered);
/// assert_eq!(explanation.apart().map(|vertex| ordered.label(vertex)).collect::<Vec<_>>(), [4]);
/// # Ok::<(), ddgp::Error>(())
/// ```
#[derive(Debug)]
pub struct BoundsExplanation<'a> {
    instance: &'a Instance,
    bounds: CountBounds,
    branches: Vec<bool>,
    reflections: Reflections,
}

impl<'a> BoundsExplanation<'a> {
    /// Finds the vertices that reflect, and those that branch.
    pub fn new(Ordered(instance): &'a Ordered) -> Self {
        let mut branching = Branching::default();
        let bounds = branching.run(&instance.template);
        Self {
            instance,
            bounds,
            branches: branching.branches,
            reflections: Reflections::new(&instance.template),
        }
    }

    /// The vertices that keep the bounds apart. Each has two places, but no reflection swaps them, so
    /// the later vertices may have no real place after one of the two.
    pub fn apart(&self) -> impl Iterator<Item = u32> {
        (0..self.branches.len() as u32).filter(|&vertex| self.keeps_apart(vertex))
    }

    /// The explanation as text, JSON or a picture.
    ///
    /// # Errors
    ///
    /// For a matrix, since the paper defines none without predecessor cliques.
    pub fn render(&self, view: View) -> Result<String> {
        let mut out = String::new();
        // Writing to a string cannot fail.
        let _ = match view {
            View::Text => self.write_text(&mut out),
            View::Json => writeln!(out, "{}", self.json()),
            View::Svg => self.draw(&mut out),
            View::MatrixM | View::MatrixV => {
                bail!(NoOrder, "the paper's matrices need an order with predecessor cliques")
            }
        };
        Ok(out)
    }

    fn reflects(&self, vertex: u32) -> bool {
        self.branches[vertex as usize] && self.reflections.innermost[vertex as usize] == vertex
    }

    fn keeps_apart(&self, vertex: u32) -> bool {
        self.branches[vertex as usize] && !self.reflects(vertex)
    }

    fn summary(&self) -> String {
        let template = &self.instance.template;
        let CountBounds { log2_at_least, log2_at_most, .. } = self.bounds;
        let sizes =
            format!("K = {}, n = {}, {} edges", template.k, template.n, template.edge_count());
        match self.bounds.count() {
            Some(count) => format!("{sizes}: {count} realizations"),
            None => format!(
                "{sizes}: at least 2^{log2_at_least} and at most 2^{log2_at_most} realizations"
            ),
        }
    }

    fn write_text(&self, out: &mut String) -> fmt::Result {
        let instance = self.instance;
        let template = &self.instance.template;
        let and_more = |out: &mut String, all: usize| match all {
            0 => writeln!(out, "  none"),
            1..=MOST_LISTED => Ok(()),
            _ => writeln!(out, "  and {} more", all - MOST_LISTED),
        };
        writeln!(out, "{}: {}\n", instance.title(), self.summary())?;
        writeln!(out, "seed = {}\n", instance.set(&Vec::from_iter(0..template.k as u32)))?;
        writeln!(out, "Reflections, each of which doubles the real realizations")?;
        for (number, piece) in (1..=MOST_LISTED).zip(self.reflections.iter()) {
            let moved = match piece.moved.len() {
                ..=MOST_LISTED => instance.set(piece.moved),
                many => format!("{many} vertices, from {}", instance.name(piece.first)),
            };
            writeln!(
                out,
                "  {number}. across {} moves {moved}",
                instance.set(template.predecessors(piece.first))
            )?;
        }
        and_more(out, self.bounds.log2_at_least)?;
        writeln!(
            out,
            "\nVertices that keep the bounds apart: each has two places, and what follows may be real for only one"
        )?;
        for vertex in self.apart().take(MOST_LISTED) {
            writeln!(
                out,
                "  {}, placed from {}",
                instance.name(vertex),
                instance.set(template.predecessors(vertex))
            )?;
        }
        and_more(out, self.bounds.log2_at_most - self.bounds.log2_at_least)
    }

    fn json(&self) -> serde_json::Value {
        let instance = self.instance;
        let template = &self.instance.template;
        let placed = |vertex| {
            let from = instance.sorted_labels(template.predecessors(vertex));
            json!({"vertex": instance.label(vertex), "from": from})
        };
        json!({
            "id": instance.id(),
            "left_out": instance.left_out(),
            "k": template.k,
            "n": template.n,
            "log2_count": self.bounds.count().map(|count| count.log2_count),
            "log2_at_least": self.bounds.log2_at_least,
            "log2_at_most": self.bounds.log2_at_most,
            "order": Vec::from_iter((0..template.n as u32).map(|vertex| instance.label(vertex))),
            "reflecting": Vec::from_iter(self.reflections.iter().map(|piece| placed(piece.first))),
            "apart": Vec::from_iter(self.apart().map(placed)),
        })
    }

    /// The vertices along their order: few of them with their edges as arcs, and many as a strip.
    fn draw(&self, out: &mut String) -> fmt::Result {
        let template = &self.instance.template;
        let inner = WIDTH - 2.0 * MARGIN;
        let step = inner / template.n as f64;
        let is_small = template.n <= MOST_DRAWN;
        let x = |vertex: u32| MARGIN + step * (f64::from(vertex) + 0.5);
        let line = if is_small { TOP + ARCS + 10.0 } else { TOP };
        let key = [
            (330.0, MOVED, "reflects"),
            (240.0, MIRROR, "keeps them apart"),
            (95.0, FAINT, "one place"),
        ];
        svg::start(out, line + 60.0, [&self.instance.title(), &self.summary()], key)?;
        if is_small {
            for [a, b] in template.edges() {
                let from = x(a);
                let to = x(b);
                let colour = self.colour(&[b]);
                let half = (to - from) / 2.0;
                let rise = ARCS * ((to - from) / inner).sqrt();
                let arc =
                    format_args!("M{from:.1} {line}A{half:.1} {rise:.1} 0 0 1 {to:.1} {line}");
                writeln!(out, r#"<path d="{arc}" fill="none" stroke="{colour}"/>"#)?;
            }
        }
        let vertices = Vec::from_iter(0..template.n as u32);
        for run in vertices.chunks((1.0 / step).ceil() as usize) {
            let left = x(run[0]) - step.min(SIDE) / 2.0;
            let width = step * run.len() as f64;
            svg::rectangle(out, [left, line], [width.min(SIDE), SIDE], self.colour(run))?;
        }
        for &vertex in vertices.iter().step_by(if is_small { 1 } else { template.n / STRIP_NAMES })
        {
            svg::text(out, [x(vertex), line + 32.0], AXIS_NAME, &self.instance.name(vertex))?;
        }
        writeln!(out, "</svg>")
    }

    /// Of the `vertices` that share a pixel, the rarest kind shows.
    fn colour(&self, vertices: &[u32]) -> &'static str {
        match () {
            _ if vertices.iter().any(|&vertex| self.keeps_apart(vertex)) => MIRROR,
            _ if vertices.iter().any(|&vertex| self.reflects(vertex)) => MOVED,
            _ => FAINT,
        }
    }
}
