//! The ordered graph of an instance.

use super::small_edges::SmallEdges;
use crate::limits::MAX_K;
use crate::simd::{unrolled, vectorized};
use crate::sort::pair_key;

/// A graph with a K-lateration order whose predecessor sets are cliques.
///
/// Vertices are `0..n` in that order, so the paper's vertex 1 is `0`, and `0..k` is the seed
/// clique. An edge is `[lower, upper]`. Messages number the vertices from 1.
#[derive(Clone, Debug, Eq)]
pub struct Template {
    pub(crate) k: usize,
    /// K ascending predecessors for each vertex past the seed.
    pub(crate) predecessors: Vec<u32>,
    /// Ascending by [`edge_key`].
    pub(crate) pruning: Vec<[u32; 2]>,
    pub(crate) n: usize,
    /// False only inside an [`Ordered`](crate::Ordered), which keeps such a template from callers.
    pub(crate) has_cliques: bool,
    /// Whether `knots` has them all. Setting it just after a reset says that there is none.
    pub(crate) has_listed_knots: bool,
    pub(super) knots: Vec<u32>,
    /// The number that its source gives the first vertex, for the message if it is invalid.
    pub(crate) first_number: u8,
}

impl PartialEq for Template {
    fn eq(&self, other: &Self) -> bool {
        (self.k, self.n, self.has_cliques, &self.predecessors, &self.pruning)
            == (other.k, other.n, other.has_cliques, &other.predecessors, &other.pruning)
    }
}

/// Orders edges by upper end, then lower end: the order in which lateration can check them.
#[inline]
pub(crate) fn edge_key(&[lower, upper]: &[u32; 2]) -> u64 {
    pair_key([upper, lower])
}

impl Template {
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
        Self {
            k: 1,
            n: 1,
            predecessors: Vec::new(),
            pruning: Vec::new(),
            has_cliques: true,
            has_listed_knots: false,
            knots: Vec::new(),
            first_number: 1,
        }
    }

    /// Starts over, keeping the buffers.
    pub(crate) fn reset(&mut self, k: usize, n: usize) {
        (self.k, self.n) = (k, n);
        self.predecessors.clear();
        self.pruning.clear();
        self.knots.clear();
        self.has_listed_knots = false;
        self.has_cliques = true;
        self.first_number = 1;
    }

    /// Gives each vertex the K just before it.
    pub(crate) fn fill_chain(&mut self) {
        self.has_listed_knots = true;
        self.predecessors.resize((self.n - self.k) * self.k, 0);
        unrolled!(self.k, |k| {
            for (first, set) in self.predecessors.chunks_exact_mut(k).enumerate() {
                set.iter_mut().enumerate().for_each(|(place, slot)| *slot = (first + place) as u32);
            }
        });
    }

    pub(crate) fn push_predecessors(&mut self, set: impl IntoIterator<Item = u32>) {
        let start = self.predecessors.len();
        self.predecessors.extend(set);
        self.predecessors[start..].sort_unstable();
    }

    /// Sorts the pruning edges and drops those that are repeated or implied.
    pub(crate) fn normalize_pruning(&mut self) {
        if self.n > SmallEdges::MOST_VERTICES
            || self.pruning.iter().any(|&[a, b]| a >= b || b as usize >= self.n)
        {
            return self.sort_pruning();
        }
        let mut edges = SmallEdges::new();
        vectorized!({
            for &edge in &self.pruning {
                edges.insert_if(!self.discretizes(edge), edge);
            }
            edges.drain_into(&mut self.pruning);
        });
    }

    /// The same at any size. It keeps the edges that are faults, for the check to name.
    pub(crate) fn sort_pruning(&mut self) {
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
            let mut seed = [0; MAX_K];
            let mut vertex = 0;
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
        unrolled!(self.k, |k| {
            self.predecessors[index * k..][..k].iter().fold(false, |hit, &u| hit | (u == lower))
        })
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
}
