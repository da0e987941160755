//! The ordered graph of an instance, and the check that it is one.

use crate::error::{Result, bail};
use crate::limits::{MAX_K, check_edges, check_shape};
use crate::simd::unrolled;

/// A graph with a K-lateration order whose predecessor sets are cliques.
///
/// Vertices are `0..n` in that order, so the paper's vertex 1 is `0`, and `0..k` is the seed
/// clique. An edge is `[lower, upper]`. Messages number the vertices from 1.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Template {
    pub(crate) k: usize,
    /// K ascending predecessors for each vertex past the seed.
    pub(crate) predecessors: Vec<u32>,
    /// Ascending by [`edge_key`].
    pub(crate) pruning: Vec<[u32; 2]>,
    /// The *knots*: vertices with a pruning edge from their highest predecessor to another.
    /// Only there can two cones of one mirror meet.
    pub(crate) knots: Vec<u32>,
    pub(crate) n: usize,
}

/// Orders edges by upper end, then lower end: the order in which lateration can check them.
#[inline]
pub(crate) fn edge_key(&[lower, upper]: &[u32; 2]) -> u64 {
    u64::from(upper) << 32 | u64::from(lower)
}

impl Template {
    /// Builds a template from the predecessor sets of the vertices `k..n` and any further edges.
    ///
    /// Sets and edges may come in any order. Edges that repeat, or that the seed and the
    /// predecessor sets imply, are dropped.
    ///
    /// ```
    /// let chain = ddgp::Template::new(2, &[[0, 1], [1, 2], [2, 3]], &[[0, 4]])?;
    /// assert_eq!((chain.n(), chain.edges().count()), (5, 8));
    /// # Ok::<(), ddgp::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a predecessor set is not a K-clique of earlier vertices, or an edge leaves the graph.
    pub fn new(
        k: usize,
        predecessor_sets: &[impl AsRef<[u32]>],
        edges: &[[u32; 2]],
    ) -> Result<Self> {
        let (k, n) = check_shape(k as u64, k.saturating_add(predecessor_sets.len()) as u64)?;
        check_edges(edges.len() as u64)?;
        let mut template = Self::empty();
        template.reset(k, n);
        for (vertex, set) in (k + 1..).zip(predecessor_sets) {
            let set = set.as_ref();
            if set.len() != k {
                bail!(Invalid, "vertex {vertex} has {} predecessors, not K = {k}", set.len());
            }
            template.push_predecessors(set.iter().copied());
        }
        template.pruning.extend(edges.iter().map(|&[a, b]| [a.min(b), a.max(b)]));
        template.normalize_pruning();
        template.validate()?;
        Ok(template)
    }

    /// The dimension.
    #[inline]
    pub fn k(&self) -> usize {
        self.k
    }

    /// The number of vertices.
    #[inline]
    pub fn n(&self) -> usize {
        self.n
    }

    /// The paper's U: the predecessors of `vertex`, ascending. Empty for a seed vertex.
    ///
    /// # Panics
    ///
    /// If `vertex` is not below n.
    #[inline]
    pub fn predecessors(&self, vertex: u32) -> &[u32] {
        match (vertex as usize).checked_sub(self.k) {
            Some(index) => &self.predecessors[index * self.k..][..self.k],
            None => &[],
        }
    }

    /// The edges that are neither seed nor discretization edges, by upper and then lower end.
    pub fn pruning_edges(&self) -> &[[u32; 2]] {
        &self.pruning
    }

    /// Every edge: the seed's, then the discretization edges, then the pruning edges, each kind
    /// by upper and then lower end.
    pub fn edges(&self) -> impl Iterator<Item = [u32; 2]> + Clone {
        let seed = (0..self.k as u32).flat_map(|upper| (0..upper).map(move |lower| [lower, upper]));
        let discretization =
            self.mirrors().flat_map(|(upper, set)| set.iter().map(move |&lower| [lower, upper]));
        seed.chain(discretization).chain(self.pruning.iter().copied())
    }

    pub(crate) fn empty() -> Self {
        Self { k: 1, n: 1, predecessors: Vec::new(), pruning: Vec::new(), knots: Vec::new() }
    }

    /// Starts over, keeping the buffers. Fill them, then call [`Self::validate`].
    pub(crate) fn reset(&mut self, k: usize, n: usize) {
        (self.k, self.n) = (k, n);
        self.predecessors.clear();
        self.pruning.clear();
        self.knots.clear();
    }

    /// Gives each vertex the K just before it.
    pub(crate) fn fill_chain(&mut self) {
        unrolled(
            self.k,
            #[inline(always)]
            |k| {
                self.predecessors.resize((self.n - k) * k, 0);
                for (first, set) in (0..).zip(self.predecessors.chunks_exact_mut(k)) {
                    (first..).zip(set).for_each(|(vertex, slot)| *slot = vertex);
                }
            },
        );
    }

    pub(crate) fn push_predecessors(&mut self, set: impl IntoIterator<Item = u32>) {
        let start = self.predecessors.len();
        self.predecessors.extend(set);
        self.predecessors[start..].sort_unstable();
    }

    /// Sorts the pruning edges and drops those that are repeated or implied.
    pub(crate) fn normalize_pruning(&mut self) {
        let mut pruning = std::mem::take(&mut self.pruning);
        pruning.sort_unstable_by_key(edge_key);
        pruning.dedup();
        pruning.retain(|&[a, b]| a == b || b as usize >= self.n || !self.discretizes([a, b]));
        self.pruning = pruning;
    }

    /// Each vertex past the seed, with its predecessors.
    #[inline]
    pub(crate) fn mirrors(&self) -> impl DoubleEndedIterator<Item = (u32, &[u32])> + Clone {
        self.mirrors_of_size(self.k)
    }

    /// [`Self::mirrors`], for a caller that has K as a constant.
    #[inline(always)]
    pub(crate) fn mirrors_of_size(
        &self,
        k: usize,
    ) -> impl DoubleEndedIterator<Item = (u32, &[u32])> + Clone {
        (k as u32..self.n as u32).zip(self.predecessors.chunks_exact(k))
    }

    /// The vertices that lateration places `vertex` from: for a seed vertex, those before it.
    #[inline]
    pub(crate) fn references(&self, vertex: u32) -> &[u32] {
        static SEED: [u32; MAX_K] = {
            let (mut seed, mut vertex) = ([0; MAX_K], 0);
            while vertex < MAX_K {
                seed[vertex] = vertex as u32;
                vertex += 1;
            }
            seed
        };
        if (vertex as usize) < self.k {
            &SEED[..vertex as usize]
        } else {
            self.predecessors(vertex)
        }
    }

    /// The highest predecessor of a vertex past the seed.
    #[inline]
    pub(crate) fn top(&self, vertex: u32) -> u32 {
        self.predecessors[(vertex as usize - self.k + 1) * self.k - 1]
    }

    /// Whether the edge is a seed or discretization edge.
    #[inline(always)]
    pub(crate) fn discretizes(&self, [lower, upper]: [u32; 2]) -> bool {
        let Some(index) = (upper as usize).checked_sub(self.k) else { return true };
        unrolled(
            self.k,
            #[inline(always)]
            |k| {
                self.predecessors[index * k..][..k].iter().fold(false, |hit, &u| hit | (u == lower))
            },
        )
    }

    pub(crate) fn edge_count(&self) -> usize {
        self.first_edge_of(self.n as u32) + self.pruning.len()
    }

    /// Where the seed or discretization edges that end at `upper` start in [`Self::edges`].
    /// For `upper` = n, that is where the pruning edges start.
    #[inline]
    pub(crate) fn first_edge_of(&self, upper: u32) -> usize {
        let seeds = self.k.min(upper as usize);
        seeds * seeds.saturating_sub(1) / 2 + (upper as usize - seeds) * self.k
    }

    /// Checks every rule, and finds the knots.
    pub(crate) fn validate(&mut self) -> Result<()> {
        unrolled(
            self.k,
            #[inline(always)]
            |k| self.check_predecessor_order(k),
        )?;
        self.check_pruning()?;
        let mut knots = std::mem::take(&mut self.knots);
        knots.clear();
        let checked = unrolled(
            self.k,
            #[inline(always)]
            |k| self.check_cliques(k, &mut knots),
        );
        self.knots = knots;
        checked
    }

    #[inline(always)]
    fn check_predecessor_order(&self, k: usize) -> Result<()> {
        for (vertex, set) in self.mirrors_of_size(k) {
            if set[k - 1] >= vertex {
                let (vertex, late) = (name(vertex), name(set[k - 1]));
                bail!(
                    Invalid,
                    "vertex {vertex} has the predecessor {late}, which is not before it"
                );
            }
            if let Some(pair) = set.windows(2).find(|pair| pair[0] >= pair[1]) {
                let fault = if pair[0] == pair[1] { "twice" } else { "out of order" };
                bail!(
                    Invalid,
                    "vertex {} lists the predecessor {} {fault}",
                    name(vertex),
                    name(pair[0])
                );
            }
        }
        Ok(())
    }

    fn check_pruning(&self) -> Result<()> {
        let mut previous = 0;
        for edge @ &[lower, upper] in &self.pruning {
            let fault = if lower.max(upper) as usize >= self.n {
                "has an end past the last vertex"
            } else if lower == upper {
                "joins a vertex to itself"
            } else if lower > upper || edge_key(edge) <= previous {
                "is repeated or out of order"
            } else if self.discretizes(*edge) {
                "is also a seed or discretization edge"
            } else {
                previous = edge_key(edge);
                continue;
            };
            bail!(Invalid, "the edge {}-{} {fault}", name(lower), name(upper));
        }
        Ok(())
    }

    #[inline(always)]
    fn check_cliques(&self, k: usize, knots: &mut Vec<u32>) -> Result<()> {
        for (vertex, set) in self.mirrors_of_size(k) {
            let (others, top) = (&set[..k - 1], set[k - 1] as usize);
            if top < k || is_all_but_one(others, &self.predecessors[(top - k) * k..][..k]) {
                continue;
            }
            knots.push(vertex);
            for (position, &upper) in set.iter().enumerate() {
                for &lower in &set[..position] {
                    let key = edge_key(&[lower, upper]);
                    if !self.discretizes([lower, upper])
                        && self.pruning.binary_search_by_key(&key, edge_key).is_err()
                    {
                        let [vertex, lower, upper] = [vertex, lower, upper].map(name);
                        bail!(
                            Invalid,
                            "the predecessors of vertex {vertex} are not a clique: \
                             the edge {lower}-{upper} is missing"
                        );
                    }
                }
            }
        }
        Ok(())
    }
}

/// Whether the ascending `part` is the ascending `whole` less one member.
#[inline(always)]
fn is_all_but_one(part: &[u32], whole: &[u32]) -> bool {
    let pairs = part.iter().zip(whole.windows(2));
    pairs.fold(true, |all, (&member, near)| all & ((member == near[0]) | (member == near[1])))
}

fn name(vertex: u32) -> u64 {
    u64::from(vertex) + 1
}
