//! The validated template with its lengths, and the ways to reach one from a bare graph.

pub(crate) mod backbone;
pub(crate) mod graph;
mod order;
pub(crate) mod template;

#[cfg(test)]
mod tests;

use std::borrow::Cow;
use std::collections::HashSet;
use std::fmt;

use compact_str::CompactString;

use crate::error::{Result, bail};
use crate::simd::unrolled;
use graph::{Edge, Graph};
pub(crate) use order::DEFAULT_ORDER_BUDGET;
pub use template::Template;

/// A [`Template`] with what its source knows beside: an id, labels, atoms, lengths and points.
#[derive(Clone, Debug, PartialEq)]
pub struct Instance {
    pub(crate) template: Template,
    // Each of the rest is empty when the source lacks it.
    pub(crate) id: String,
    pub(crate) labels: Vec<i64>,
    pub(crate) atoms: Vec<Atom>,
    /// In the order of [`Template::edges`]; NaN where a length is not given.
    pub(crate) lengths: Vec<f64>,
    pub(crate) points: Vec<f64>,
}

/// What a structure or distance list says about a vertex. Unknown parts are empty.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Atom {
    /// Name, residue name, residue number and chain.
    pub(crate) parts: [CompactString; 4],
}

impl Atom {
    /// The atom's name, such as `CA`.
    pub fn name(&self) -> &str {
        &self.parts[0]
    }

    /// The residue's name, such as `GLY`.
    pub fn residue(&self) -> &str {
        &self.parts[1]
    }

    /// The residue's number with any insertion code, such as `52A`.
    pub fn residue_number(&self) -> &str {
        &self.parts[2]
    }

    /// The author's chain id.
    pub fn chain(&self) -> &str {
        &self.parts[3]
    }
}

impl fmt::Display for Atom {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parts = [self.chain(), self.residue(), self.residue_number(), self.name()];
        f.write_str(
            &parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(" "),
        )
    }
}

impl From<Template> for Instance {
    fn from(template: Template) -> Self {
        Self { template, ..Self::empty() }
    }
}

impl Instance {
    /// Orders a bare graph, given as `(label, label, length)` for each edge.
    ///
    /// The order of the labels is kept if it is valid; otherwise one is searched for.
    ///
    /// ```
    /// let square = [(10, 20, 1.0), (20, 30, 1.0), (10, 30, 1.4), (30, 40, 1.0), (10, 40, 1.0)];
    /// let instance = ddgp::Instance::from_distances(2, &square)?;
    /// assert_eq!(ddgp::count(instance.template()).log2_count, 2);
    /// # Ok::<(), ddgp::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a length is negative or given twice with different values, or no order is found.
    pub fn from_distances(k: usize, distances: &[(i64, i64, f64)]) -> Result<Self> {
        let (mut instance, mut graph) = (Self::empty(), Graph::default());
        let ends: Vec<_> = distances.iter().map(|&(a, b, _)| [a, b]).collect();
        graph.number_vertices(&ends, &mut instance.labels);
        for (edge, &(a, b, length)) in graph.edges.iter_mut().zip(distances) {
            edge.length = check_length(length).map_err(|e| e.at(format_args!("edge {a}-{b}")))?;
        }
        let n = instance.labels.len();
        graph.index(n).map_err(|clash| clash.describe(&graph, &instance))?;
        instance.order(k, &mut graph, DEFAULT_ORDER_BUDGET)?;
        Ok(instance)
    }

    /// Names the instance.
    #[must_use]
    pub fn with_id(self, id: impl Into<String>) -> Self {
        Self { id: id.into(), ..self }
    }

    /// Sets the lengths, in the order of [`Template::edges`].
    ///
    /// # Errors
    ///
    /// If there is not one finite, non-negative length for each edge.
    pub fn with_lengths(self, lengths: Vec<f64>) -> Result<Self> {
        let edges = self.template.edge_count();
        if lengths.len() != edges {
            bail!(Invalid, "there are {} lengths for {edges} edges", lengths.len());
        }
        for (edge, &length) in self.template.edges().zip(&lengths) {
            check_length(length)
                .map_err(|e| e.at(format_args!("edge {}", self.edge_name(edge))))?;
        }
        Ok(Self { lengths, ..self })
    }

    /// Sets the points, K coordinates a vertex. They supply each length that is not given.
    ///
    /// # Errors
    ///
    /// If there are not K finite coordinates for each vertex.
    pub fn with_points(self, points: Vec<f64>) -> Result<Self> {
        let instance = Self { points, ..self };
        instance.check_points(instance.template.k, instance.template.n)?;
        Ok(instance)
    }

    /// The ordered graph.
    pub fn template(&self) -> &Template {
        &self.template
    }

    /// The id, if the source gives one.
    pub fn id(&self) -> Option<&str> {
        (!self.id.is_empty()).then_some(&self.id)
    }

    /// The source's label for `vertex`; without labels, its number from 1.
    pub fn label(&self, vertex: u32) -> i64 {
        self.labels.get(vertex as usize).copied().unwrap_or(i64::from(vertex) + 1)
    }

    /// The atom at `vertex`, if the source names atoms.
    pub fn atom(&self, vertex: u32) -> Option<&Atom> {
        self.atoms.get(vertex as usize)
    }

    /// The source's points, K coordinates a vertex.
    pub fn points(&self) -> Option<&[f64]> {
        (!self.points.is_empty()).then_some(&self.points)
    }

    /// The length of each edge in [`Template::edges`]: as given, or else between the points.
    ///
    /// # Errors
    ///
    /// If some edge has neither.
    pub fn lengths(&self) -> Result<Cow<'_, [f64]>> {
        let edges = self.template.edge_count();
        if self.lengths.len() == edges && !self.lengths.iter().any(|length| length.is_nan()) {
            return Ok(Cow::Borrowed(&self.lengths));
        }
        let mut lengths = self.lengths.clone();
        lengths.resize(edges, f64::NAN);
        for (edge, length) in self.template.edges().zip(&mut lengths) {
            if !length.is_nan() {
                continue;
            }
            if self.points.is_empty() {
                let edge = self.edge_name(edge);
                bail!(
                    Invalid,
                    "the edge {edge} has no length; give the instance distances or points"
                );
            }
            *length = edge_length(&self.points, self.template.k, edge);
        }
        Ok(Cow::Owned(lengths))
    }

    pub(crate) fn empty() -> Self {
        Self {
            template: Template::empty(),
            id: String::new(),
            labels: Vec::new(),
            atoms: Vec::new(),
            lengths: Vec::new(),
            points: Vec::new(),
        }
    }

    /// Forgets everything but the template, keeping the buffers.
    pub(crate) fn clear_details(&mut self) {
        self.id.clear();
        self.labels.clear();
        self.atoms.clear();
        self.lengths.clear();
        self.points.clear();
    }

    pub(crate) fn edge_name(&self, [a, b]: [u32; 2]) -> String {
        format!("{}-{}", self.label(a), self.label(b))
    }

    /// The vertices in the order of their labels, which is how coordinates are written.
    pub(crate) fn vertices_by_label(&self) -> Vec<u32> {
        let mut vertices: Vec<u32> = (0..self.template.n as u32).collect();
        vertices.sort_by_key(|&vertex| self.label(vertex));
        vertices
    }

    pub(crate) fn has_repeated_labels(&self) -> bool {
        !self.labels.is_sorted_by(|a, b| a < b)
            && HashSet::<&i64>::from_iter(&self.labels).len() < self.labels.len()
    }

    pub(crate) fn check_points(&self, k: usize, n: usize) -> Result<()> {
        if self.points.len() != k * n {
            bail!(
                Invalid,
                "the points have {} coordinates, not K × n = {k} × {n}",
                self.points.len()
            );
        }
        match self.points.iter().position(|x| x.is_nan() || x.abs() > MAX_MAGNITUDE) {
            Some(bad) => bail!(Invalid, "the point of vertex {} is out of range", bad / k + 1),
            None => Ok(()),
        }
    }

    /// Given the predecessors, takes every other edge of `graph` as a pruning edge, and copies
    /// the lengths.
    pub(crate) fn adopt_edges(&mut self, graph: &Graph) -> Result<()> {
        let Self { template, lengths, .. } = self;
        let has_lengths = graph.edges.iter().any(|edge| !edge.length.is_nan());
        lengths.clear();
        template.pruning.reserve(graph.distinct_edges().len());
        if has_lengths {
            lengths.reserve(graph.distinct_edges().len());
            lengths.resize(template.first_edge_of(template.n as u32), f64::NAN);
        }
        for upper in 0..template.n as u32 {
            let (mut slot, first) = (0, template.first_edge_of(upper));
            for &Edge { ends: [lower, _], length } in graph.edges_below(upper) {
                // Both lists ascend.
                let references = template.references(upper);
                slot += references[slot..].iter().take_while(|&&u| u < lower).count();
                if references.get(slot) != Some(&lower) {
                    template.pruning.push([lower, upper]);
                    lengths.extend(has_lengths.then_some(length));
                } else if has_lengths {
                    lengths[first + slot] = length;
                }
            }
        }
        template.validate()
    }
}

/// Lengths and coordinates stay below this, so that their squares can be summed.
const MAX_MAGNITUDE: f64 = 1e100;

#[inline]
pub(crate) fn check_length(length: f64) -> Result<f64> {
    if !(0.0..=MAX_MAGNITUDE).contains(&length) {
        bail!(Invalid, "the length {length:?} is not a number from 0 to {MAX_MAGNITUDE:e}");
    }
    Ok(length)
}

#[inline]
pub(crate) fn squared_distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(x, y)| (x - y) * (x - y)).sum()
}

/// The coordinates of `vertex` among points of dimension `k`.
#[inline]
pub(crate) fn point(points: &[f64], k: usize, vertex: u32) -> &[f64] {
    &points[vertex as usize * k..][..k]
}

#[inline(always)]
pub(crate) fn edge_length(points: &[f64], k: usize, [a, b]: [u32; 2]) -> f64 {
    unrolled(
        k,
        #[inline(always)]
        |k| squared_distance(point(points, k, a), point(points, k, b)).sqrt(),
    )
}
