//! One instance in the paper's terms. No I/O.

mod chain;
mod graph;
mod json;
mod svg;
mod text;

use std::fmt::{self, Write};
use std::ops::RangeInclusive;

use crate::count::paper::{Generator, Matrices, SparseMatrix};
use crate::count::structured::{Structured, Ties};
use crate::count::sweep::Sweep;
use crate::count::{Count, Ranks, Reflection, Reflections};
use crate::error::Result;
use crate::instance::Instance;

/// The most vertices that a picture shows as a graph.
const LARGEST_GRAPH: usize = 24;
/// The most moved vertices, summed over the reflections, that are listed. Nested ones sum to n²/2.
const MOST_MOVED: usize = 100_000_000;

/// A form of an [`Explanation`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum View {
    /// For reading. Large tables are left out.
    #[default]
    Text,
    /// One JSON object.
    Json,
    /// The mask matrix M, in Matrix Market form.
    MatrixM,
    /// The labelled violation matrix V, in Matrix Market form.
    MatrixV,
    /// The graph of a small instance, or the reflections along the order of a large one.
    Svg,
}

/// Why an instance has the count that it has. Vertices go by the instance's labels.
///
/// ```
/// use ddgp::{Explanation, Instance, Template, View};
///
/// let chain = Instance::from(Template::new(2, &[[0, 1], [1, 2], [2, 3]], &[[0, 3]])?);
/// assert!(Explanation::new(&chain).render(View::Text)?.contains("across {3, 4} moves {5}"));
/// # Ok::<(), ddgp::Error>(())
/// ```
#[derive(Debug)]
pub struct Explanation<'a> {
    instance: &'a Instance,
    count: Count,
    ranks: Ranks,
    /// L, ascending.
    relevant: Vec<u32>,
    reflections: Reflections,
    /// The mirrors at which the paper's formula misses a reflection.
    misses: Vec<Ties>,
}

impl<'a> Explanation<'a> {
    /// Counts the instance and finds its reflections.
    pub fn new(instance: &'a Instance) -> Self {
        let (template, mut structured) = (&instance.template, Structured::default());
        let count = structured.count(template, &mut Sweep::default());
        let reflections = Reflections::new(template);
        Self {
            instance,
            count,
            ranks: count.ranks.unwrap_or_default(),
            relevant: structured.relevant().collect(),
            misses: structured.misses(template, &reflections.innermost),
            reflections,
        }
    }

    /// The explanation in one form.
    ///
    /// # Errors
    ///
    /// For a matrix, when [`Matrices::new`] fails; for JSON, if the reflections move over 10^8
    /// vertices in all.
    pub fn render(&self, view: View) -> Result<String> {
        Ok(match view {
            View::Text => collect(|out| self.write_text(out)),
            View::Json => self.json()?,
            View::MatrixM | View::MatrixV => {
                let matrices = self.matrices()?;
                collect(|out| self.write_matrix_market(&matrices, view, out))
            }
            View::Svg if self.instance.template.n <= LARGEST_GRAPH => {
                collect(|out| self.draw_graph(out))
            }
            View::Svg => collect(|out| self.draw_chain(out)),
        })
    }

    fn matrices(&self) -> Result<Matrices> {
        Matrices::new(&self.instance.template)
    }

    fn constrained(&self) -> &[u32] {
        &self.relevant
            [self.relevant.partition_point(|&v| (v as usize) < self.instance.template.k)..]
    }

    fn free(&self) -> Vec<u32> {
        let template = &self.instance.template;
        (template.k as u32..template.n as u32)
            .filter(|v| self.relevant.binary_search(v).is_err())
            .collect()
    }

    fn mirror(&self, root: u32) -> &[u32] {
        self.instance.template.predecessors(root)
    }

    /// The first reflections: at most `most`, and no more than can be listed.
    fn listed(&self, most: usize) -> impl Iterator<Item = Reflection<'_>> {
        let mut moved = 0;
        self.reflections.iter().take(most).take_while(move |reflection| {
            moved += reflection.moved.len();
            moved <= MOST_MOVED
        })
    }

    /// The vertices of each piece that a mirror's generators tie together.
    fn pieces<'s>(&'s self, ties: &'s Ties) -> impl Iterator<Item = &'s [u32]> {
        ties.pieces
            .iter()
            .filter_map(|&first| self.reflections.starting_at(first))
            .map(|piece| piece.moved)
    }

    fn labels(&self, vertices: &[u32]) -> Vec<i64> {
        let mut labels: Vec<_> =
            vertices.iter().map(|&vertex| self.instance.label(vertex)).collect();
        labels.sort_unstable();
        labels
    }

    /// As `{1, 2, 7..40}`.
    fn set(&self, vertices: &[u32]) -> String {
        let show = |run: RangeInclusive<i64>| match run.end().abs_diff(*run.start()) {
            ..6 => run.map(|label| label.to_string()).collect::<Vec<_>>().join(", "),
            _ => format!("{}..{}", run.start(), run.end()),
        };
        format!("{{{}}}", runs(&self.labels(vertices)).map(show).collect::<Vec<_>>().join(", "))
    }

    /// The names of the atoms at `vertices`, if there are any.
    fn atoms(&self, vertices: &[u32]) -> Option<Vec<String>> {
        vertices
            .iter()
            .map(|&vertex| Some(printable(&self.instance.atom(vertex)?.to_string())))
            .collect()
    }

    fn generator_name(&self, generator: &Generator) -> String {
        match generator.root {
            Some(root) => format!("g{}", self.instance.label(root)),
            None => format!("gC{}", generator.mirror),
        }
    }

    /// The names of the rows of M or of V, with that matrix.
    fn labelled<'m>(&self, matrices: &'m Matrices, view: View) -> (Vec<String>, &'m SparseMatrix) {
        if view == View::MatrixM {
            (
                self.constrained().iter().map(|&v| self.instance.label(v).to_string()).collect(),
                matrices.m(),
            )
        } else {
            let rows = matrices.violations().iter();
            (
                rows.map(|row| format!("({}, C{})", self.set(&row.edge), row.mirror)).collect(),
                matrices.v(),
            )
        }
    }

    fn write_matrix_market(
        &self,
        matrices: &Matrices,
        view: View,
        out: &mut String,
    ) -> fmt::Result {
        let (names, matrix) = self.labelled(matrices, view);
        writeln!(out, "%%MatrixMarket matrix coordinate pattern general")?;
        for (row, name) in (1..).zip(&names) {
            writeln!(out, "% row {row}: {name}")?;
        }
        for (column, generator) in (1..).zip(matrices.generators()) {
            writeln!(out, "% column {column}: {}", self.generator_name(generator))?;
        }
        let ones: usize = matrix.rows().map(<[_]>::len).sum();
        writeln!(out, "{} {} {ones}", names.len(), matrix.columns())?;
        for (row, columns) in (1..).zip(matrix.rows()) {
            columns.iter().try_for_each(|column| writeln!(out, "{row} {}", column + 1))?;
        }
        Ok(())
    }

    fn title(&self) -> String {
        printable(self.instance.id().unwrap_or("instance"))
    }

    fn sizes(&self) -> String {
        let template = &self.instance.template;
        format!("K = {}, n = {}, {} pruning edges", template.k, template.n, template.pruning.len())
    }
}

/// Writing to a string cannot fail.
fn collect(write: impl FnOnce(&mut String) -> fmt::Result) -> String {
    let mut text = String::new();
    let _ = write(&mut text);
    text
}

/// The runs of consecutive numbers in an ascending list.
fn runs(numbers: &[i64]) -> impl Iterator<Item = RangeInclusive<i64>> {
    numbers.chunk_by(|a, b| a.abs_diff(*b) == 1).map(|run| run[0]..=run[run.len() - 1])
}

/// Without the characters that would drive a terminal, or that XML forbids.
fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), "\u{fffd}")
}
