//! A template with what its source knows beside.

use std::borrow::Cow;
use std::collections::HashSet;

use super::atom::{Atom, printable};
use super::measure::{MAX_MAGNITUDE, check_bounds, check_length, edge_length};
use super::template::Template;
use crate::error::{Result, bail};
use crate::sort::SortByNumber;

/// A [`Template`] with what its source knows beside: an id, labels, atoms, lengths and points.
#[derive(Clone, Debug, PartialEq)]
pub struct Instance {
    pub(crate) template: Template,
    // Each of the rest is empty when the source lacks it.
    pub(crate) id: String,
    pub(crate) labels: Vec<i64>,
    /// What to call the labels 0, 1, and so on.
    pub(crate) names: Vec<String>,
    pub(crate) atoms: Vec<Atom>,
    /// In the order of [`Template::edges`]; NaN where a length is not given.
    pub(crate) lengths: Vec<f64>,
    /// Empty unless some length is an interval. Then `lengths` are the lower bounds.
    pub(crate) upper_bounds: Vec<f64>,
    pub(crate) points: Vec<f64>,
    /// What of the source's graph is not here, in words.
    pub(crate) left_out: String,
}

impl From<Template> for Instance {
    fn from(template: Template) -> Self {
        Self { template, ..Self::empty() }
    }
}

/// One vertex, for a [`Reader`](crate::Reader) to refill.
impl Default for Instance {
    fn default() -> Self {
        Self::empty()
    }
}

impl Instance {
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
        Ok(Self { lengths, upper_bounds: Vec::new(), ..self })
    }

    /// Sets a lower and an upper bound on each length, in the order of [`Template::edges`]. An
    /// upper bound may be infinite.
    ///
    /// # Errors
    ///
    /// If there is not one interval of lengths for each edge.
    pub fn with_bounds(self, bounds: &[[f64; 2]]) -> Result<Self> {
        let mut instance = self.with_lengths(bounds.iter().map(|&[lower, _]| lower).collect())?;
        if bounds.iter().any(|[lower, upper]| lower != upper) {
            instance.upper_bounds.extend(bounds.iter().map(|&[_, upper]| upper));
        }
        instance.check_lengths().map(|()| instance)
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

    /// The ordered graph alone.
    pub fn into_template(self) -> Template {
        self.template
    }

    /// The id, if the source gives one.
    pub fn id(&self) -> Option<&str> {
        (!self.id.is_empty()).then_some(&self.id)
    }

    /// The source's label for `vertex`; without labels, its number from 1.
    pub fn label(&self, vertex: u32) -> i64 {
        self.labels.get(vertex as usize).copied().unwrap_or(i64::from(vertex) + 1)
    }

    /// What the labels 0, 1, and so on stand for, if the source's vertices have names; or else empty.
    pub fn names(&self) -> &[String] {
        &self.names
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
    /// If some edge has neither, or has an interval.
    pub fn lengths(&self) -> Result<Cow<'_, [f64]>> {
        if self.has_intervals() {
            bail!(Intervals, "some length is an interval, where exact ones are needed");
        }
        self.lower_bounds()
    }

    /// Whether some length is known only within bounds.
    pub fn has_intervals(&self) -> bool {
        !self.upper_bounds.is_empty()
    }

    /// The lower and upper bound of each edge in [`Template::edges`]; for an exact length, the same.
    ///
    /// # Errors
    ///
    /// If some edge has no bounds, and there are no points to supply its length.
    pub fn bounds(&self) -> Result<Vec<[f64; 2]>> {
        // `max` passes over the NaN of a length that the points supply.
        let upper =
            |edge, lower: f64| self.upper_bounds.get(edge).map_or(lower, |&upper| lower.max(upper));
        Ok(self
            .lower_bounds()?
            .iter()
            .enumerate()
            .map(|(edge, &lower)| [lower, upper(edge, lower)])
            .collect())
    }

    /// If this is only the largest part of a graph that has an order: what was left out, in words.
    pub fn left_out(&self) -> Option<&str> {
        (!self.left_out.is_empty()).then_some(&self.left_out)
    }

    fn lower_bounds(&self) -> Result<Cow<'_, [f64]>> {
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
            names: Vec::new(),
            atoms: Vec::new(),
            lengths: Vec::new(),
            upper_bounds: Vec::new(),
            points: Vec::new(),
            left_out: String::new(),
        }
    }

    /// Forgets everything but the template, keeping the buffers.
    pub(crate) fn clear_details(&mut self) {
        self.id.clear();
        self.labels.clear();
        self.names.clear();
        self.atoms.clear();
        self.lengths.clear();
        self.upper_bounds.clear();
        self.points.clear();
        self.left_out.clear();
    }

    pub(crate) fn set_names(&mut self, names: impl IntoIterator<Item = impl AsRef<str>>) {
        self.names = names.into_iter().map(|name| printable(name.as_ref())).collect();
    }

    /// What messages and pictures call `vertex`.
    pub(crate) fn name(&self, vertex: u32) -> String {
        self.name_of_label(self.label(vertex))
    }

    pub(crate) fn name_of_label(&self, label: i64) -> String {
        let name = usize::try_from(label).ok().and_then(|index| self.names.get(index));
        name.cloned().unwrap_or_else(|| label.to_string())
    }

    pub(crate) fn edge_name(&self, [a, b]: [u32; 2]) -> String {
        format!("{}-{}", self.name(a), self.name(b))
    }

    /// The vertices in the order of their labels, which is how coordinates are written.
    pub(crate) fn vertices_by_label(&self) -> Vec<u32> {
        let mut vertices: Vec<u32> = (0..self.template.n as u32).collect();
        vertices.sort_by_number(|&vertex| self.label(vertex));
        vertices
    }

    pub(crate) fn has_repeated_labels(&self) -> bool {
        !self.labels.is_sorted_by(|a, b| a < b)
            && HashSet::<&i64>::from_iter(&self.labels).len() < self.labels.len()
    }

    /// A length may be missing.
    pub(crate) fn check_lengths(&self) -> Result<()> {
        for (index, (edge, &lower)) in self.template.edges().zip(&self.lengths).enumerate() {
            let upper = self.upper_bounds.get(index).copied().unwrap_or(lower);
            if !(lower.is_nan() && upper.is_nan()) {
                check_bounds([lower, upper])
                    .map_err(|e| e.at(format_args!("edge {}", self.edge_name(edge))))?;
            }
        }
        Ok(())
    }

    pub(crate) fn check_points(&self, k: usize, n: usize) -> Result<()> {
        if k.checked_mul(n) != Some(self.points.len()) {
            bail!(
                Invalid,
                "the points have {} coordinates, not K × n = {k} × {n}",
                self.points.len()
            );
        }
        match self.points.iter().position(|x| x.is_nan() || x.abs() > MAX_MAGNITUDE) {
            Some(bad) => bail!(
                Invalid,
                "the point of vertex {} is out of range",
                self.name((bad / k) as u32)
            ),
            None => Ok(()),
        }
    }
}
