//! A graph as its source gives it, before any order is found or checked.

use super::atom::{Atom, Fragment};
use super::details::Instance;
use super::edges::EdgeList;
use super::measure::check_bounds;
use crate::error::{Result, bail};

/// How many declared vertices get a number, beyond those that the edges could cover.
const SPARE_VERTICES: usize = 1024;

/// Labelled vertices, and edges that may have bounds on their lengths.
///
/// Every reader yields one, and [`Self::order`] makes it an instance.
#[derive(Clone, Debug, Default)]
pub struct Graph {
    /// The id, labels, atoms and points; and as much of the template as is `stated`.
    pub(crate) instance: Instance,
    pub(crate) edges: EdgeList,
    pub(crate) stated: Stated,
    /// Declared vertices without an edge that have no number here, to save the memory.
    pub(crate) unlisted: usize,
    /// The latest that a structure gave. It is of this graph only if its place says so.
    pub(crate) fragment: Fragment,
}

/// How much of an order the source gives.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Stated {
    /// Edges alone.
    #[default]
    Nothing,
    /// Edges, and K.
    Dimension(usize),
    /// Edges, beside the template's K, n and predecessors.
    Predecessors,
    /// A whole template with its lengths, unchecked. The list of edges is not in use.
    Template,
    /// The same, and valid by construction.
    ValidTemplate,
}

impl Graph {
    /// The graph whose vertices are the labels at the ends of `edges`.
    pub fn new(edges: &[[impl Copy + Into<i64>; 2]]) -> Self {
        Self::with_vertices([], edges)
    }

    /// The same, with some more labels, which need not have an edge.
    pub fn with_vertices(
        labels: impl IntoIterator<Item = i64>,
        edges: &[[impl Copy + Into<i64>; 2]],
    ) -> Self {
        let mut graph = Self::default();
        let ends = Vec::from_iter(edges.iter().map(|ends| ends.map(Into::into)));
        graph.instance.labels.extend(labels);
        graph.edges.number_vertices(&ends, &mut graph.instance.labels);
        graph
    }

    /// Sets the length of each edge, in the order in which they were given.
    ///
    /// # Errors
    ///
    /// If there is not one finite, non-negative length for each edge.
    pub fn with_lengths(self, lengths: &[f64]) -> Result<Self> {
        self.measured(lengths.iter().map(|&length| [length; 2]))
    }

    /// Sets a lower and an upper bound on each length. An upper bound may be infinite.
    ///
    /// # Errors
    ///
    /// If there is not one interval of lengths for each edge.
    pub fn with_bounds(self, bounds: &[[f64; 2]]) -> Result<Self> {
        self.measured(bounds.iter().copied())
    }

    /// Names the instance.
    #[must_use]
    pub fn with_id(mut self, id: impl Into<String>) -> Self {
        self.instance.id = id.into();
        self
    }

    /// Sets what messages, explanations and a CSV of coordinates call the labels 0, 1, and so on. A file of
    /// instances keeps the labels.
    #[must_use]
    pub fn with_names(mut self, names: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        self.instance.set_names(names);
        self
    }

    /// Sets the dimension, and `k` coordinates for each vertex in the order of the labels. They supply
    /// each length that is not given.
    ///
    /// # Errors
    ///
    /// If there are not that many finite coordinates, or the graph has another dimension.
    pub fn with_points(mut self, k: usize, points: Vec<f64>) -> Result<Self> {
        match self.stated {
            Stated::Nothing | Stated::Dimension(_) => self.stated = Stated::Dimension(k),
            _ if k == self.instance.template.k => {}
            _ => bail!(
                Invalid,
                "the points have {k} coordinates each, not K = {}",
                self.instance.template.k
            ),
        }
        self.instance.points = points;
        self.instance.check_points(k, self.edges.n).map(|()| self)
    }

    /// Calls the vertices, in the order of the labels, the atoms of a chain in which `names` repeat.
    ///
    /// # Errors
    ///
    /// If the vertices do not make whole residues.
    pub fn with_atoms(mut self, names: &[impl AsRef<str>]) -> Result<Self> {
        let n = self.edges.n;
        if n.checked_rem(names.len()) != Some(0) {
            bail!(Invalid, "{n} atoms are not whole residues of {} each", names.len());
        }
        let atom = |vertex: usize| {
            let number = (vertex / names.len() + 1).to_string();
            Atom {
                parts: [names[vertex % names.len()].as_ref(), "UNK", &number, "A"].map(Into::into),
            }
        };
        self.instance.atoms = (0..n).map(atom).collect();
        Ok(self)
    }

    fn measured(mut self, bounds: impl ExactSizeIterator<Item = [f64; 2]>) -> Result<Self> {
        let Self { edges, instance, .. } = &mut self;
        if bounds.len() != edges.ends.len() {
            bail!(Invalid, "there are {} lengths for {} edges", bounds.len(), edges.ends.len());
        }
        for (row, bounds) in bounds.enumerate() {
            let name = || format!("edge {}", instance.edge_name(edges.ends[row]));
            edges.set_bounds(row, check_bounds(bounds).map_err(|error| error.at(name()))?);
        }
        Ok(self)
    }

    /// Starts over, keeping the buffers.
    pub(crate) fn clear(&mut self) {
        self.instance.clear_details();
        self.edges.clear();
        self.stated = Stated::Nothing;
        self.unlisted = 0;
    }

    /// After the edges, whose ends are below `n`: says that there are `n` vertices. Unless they have
    /// labels, those count from `first_label`. Memory follows the input's size, whatever `n` is.
    pub(crate) fn declare_vertices(&mut self, n: usize, first_label: i64) {
        let Instance { labels, atoms, points, .. } = &mut self.instance;
        self.edges.n = n;
        if !labels.is_empty() {
            return;
        }
        if n <= 2 * self.edges.ends.len() + SPARE_VERTICES
            || !atoms.is_empty()
            || !points.is_empty()
        {
            return labels.extend((first_label..).take(if first_label == 1 { 0 } else { n }));
        }
        let ends = Vec::from_iter(
            self.edges.ends.iter().map(|ends| ends.map(|v| first_label + i64::from(v))),
        );
        // One more vertex than the ends can cover, so that a message can name one without an edge.
        labels.extend((first_label..).take(2 * ends.len() + SPARE_VERTICES));
        self.edges.number_vertices(&ends, labels);
        self.unlisted = n - labels.len();
    }
}
