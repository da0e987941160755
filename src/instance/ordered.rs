//! An instance in any lateration order, and the public ways from bare edges to an order.

use super::atom::Atom;
use super::details::Instance;
use super::graph::{Graph, Stated};
use super::order::{OrderOptions, Orderer};
use super::template::Template;
use crate::error::{Error, Result, error};

/// An instance in a K-lateration order whose predecessors need not be cliques.
///
/// Vertices are `0..n` in that order. The first K are a clique, and each later one has at least K
/// neighbours before it.
#[derive(Clone, Debug, PartialEq)]
pub struct Ordered(pub(crate) Instance);

impl From<Instance> for Ordered {
    fn from(instance: Instance) -> Self {
        Self(instance)
    }
}

/// It keeps its order, if that has predecessor cliques.
impl From<Ordered> for Graph {
    fn from(Ordered(instance): Ordered) -> Self {
        let mut graph = Self { instance, stated: Stated::ValidTemplate, ..Self::default() };
        graph.edges.n = graph.instance.template.n;
        graph
    }
}

/// [`Ordered::with_cliques`], with the reason if there are none.
impl<'a> TryFrom<&'a Ordered> for &'a Instance {
    type Error = Error;

    fn try_from(ordered: &'a Ordered) -> Result<Self> {
        ordered.with_cliques().ok_or_else(|| {
            error!(NoOrder, "this needs an order whose predecessor sets are cliques")
        })
    }
}

/// One vertex, for a [`Reader`](crate::Reader) to refill.
impl Default for Ordered {
    fn default() -> Self {
        Self(Instance::default())
    }
}

impl Ordered {
    /// The instance as the paper has it, if its predecessors are cliques.
    pub fn with_cliques(&self) -> Option<&Instance> {
        self.0.template.has_cliques.then_some(&self.0)
    }

    /// The dimension.
    pub fn k(&self) -> usize {
        self.0.template.k
    }

    /// The number of vertices.
    pub fn n(&self) -> usize {
        self.0.template.n
    }

    /// As [`Template::predecessors`]: the K earlier neighbours from which `vertex` is placed.
    ///
    /// # Panics
    ///
    /// If `vertex` is not below n.
    pub fn predecessors(&self, vertex: u32) -> &[u32] {
        self.0.template.predecessors(vertex)
    }

    /// As [`Template::pruning_edges`].
    pub fn pruning_edges(&self) -> &[[u32; 2]] {
        &self.0.template.pruning
    }

    /// Every edge, as `[lower, upper]`.
    pub fn edges(&self) -> impl Iterator<Item = [u32; 2]> + Clone {
        self.0.template.edges()
    }

    /// As [`Instance::bounds`], in the order of [`Self::edges`].
    ///
    /// # Errors
    ///
    /// If some edge has no length.
    pub fn bounds(&self) -> Result<Vec<[f64; 2]>> {
        self.0.bounds()
    }

    /// As [`Instance::has_intervals`].
    pub fn has_intervals(&self) -> bool {
        self.0.has_intervals()
    }

    /// As [`Graph::with_names`].
    #[must_use]
    pub fn with_names(mut self, names: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        self.0.set_names(names);
        self
    }

    /// As [`Instance::id`].
    pub fn id(&self) -> Option<&str> {
        self.0.id()
    }

    /// As [`Instance::label`].
    pub fn label(&self, vertex: u32) -> i64 {
        self.0.label(vertex)
    }

    /// As [`Instance::names`].
    pub fn names(&self) -> &[String] {
        self.0.names()
    }

    /// As [`Instance::atom`].
    pub fn atom(&self, vertex: u32) -> Option<&Atom> {
        self.0.atom(vertex)
    }

    /// As [`Instance::points`].
    pub fn points(&self) -> Option<&[f64]> {
        self.0.points()
    }

    /// As [`Instance::left_out`].
    pub fn left_out(&self) -> Option<&str> {
        self.0.left_out()
    }
}

impl Graph {
    /// Finds a K-lateration order. That of the labels is kept if it is one.
    ///
    /// ```
    /// use ddgp::{Graph, OrderOptions, Orders};
    ///
    /// // Vertex 5 hangs from 3 and 4, which are not adjacent.
    /// let graph = Graph::new(&[[1, 2], [1, 3], [2, 3], [1, 4], [2, 4], [3, 5], [4, 5]]);
    /// let mut options = OrderOptions::new(2);
    /// assert!(graph.clone().order(&options).is_err());
    /// options.orders = Orders::Any;
    /// let bounds = ddgp::count_bounds(&graph.order(&options)?);
    /// assert_eq!((bounds.log2_at_least, bounds.log2_at_most), (2, 3));
    /// # Ok::<(), ddgp::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If an edge is a loop or has lengths that clash, or no order is found.
    pub fn order(mut self, options: &OrderOptions) -> Result<Ordered> {
        Orderer::default().order(&mut self, options)?;
        Ok(Ordered(self.instance))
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
        let (ends, lengths): (Vec<_>, Vec<_>) =
            distances.iter().map(|&(a, b, length)| ([a, b], length)).unzip();
        let graph = Graph { stated: Stated::Dimension(k), ..Graph::new(&ends) };
        Ok(graph.with_lengths(&lengths)?.order(&OrderOptions::new(k))?.0)
    }
}

impl Template {
    /// Orders a bare graph, given as the labels at the ends of each edge. To keep the labels, use
    /// [`Graph::order`].
    ///
    /// ```
    /// let square = ddgp::Template::from_edges(2, &[[0, 1], [1, 2], [2, 3], [3, 0], [0, 2]])?;
    /// assert_eq!(ddgp::count(&square).log2_count, 2);
    /// # Ok::<(), ddgp::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If an edge is a loop, or no order with predecessor cliques is found.
    pub fn from_edges(k: usize, edges: &[[impl Copy + Into<i64>; 2]]) -> Result<Self> {
        Ok(Graph::new(edges).order(&OrderOptions::new(k))?.0.template)
    }
}
