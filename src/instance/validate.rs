//! The rules that make a template one. Each has a quick test, and a plain one that names the fault.

use super::knots::CliqueCheck;
use super::template::{Template, edge_key};
use crate::error::{Result, bail};
use crate::limits::{check_edges, check_shape};
use crate::simd::{unrolled, vectorized};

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

    pub(crate) fn validate(&mut self) -> Result<()> {
        self.check_order()?;
        self.check_cliques(&mut CliqueCheck::default())
    }

    /// Every rule but that of the cliques.
    pub(crate) fn check_order(&self) -> Result<()> {
        let is_in_order = vectorized!({ unrolled!(self.k, |k| self.is_in_order(k)) });
        if is_in_order {
            Ok(())
        } else {
            self.check_predecessor_order().and_then(|()| self.check_pruning())
        }
    }

    /// After [`Self::check_order`].
    pub(crate) fn check_cliques(&mut self, check: &mut CliqueCheck) -> Result<()> {
        if check.run(self) { Ok(()) } else { self.check_each_pair() }
    }

    #[inline(always)]
    fn is_in_order(&self, k: usize) -> bool {
        let mut faults = 0;
        for (vertex, set) in self.mirrors_of_size(k) {
            faults |= u32::from(set[k - 1] >= vertex);
            for place in 1..k {
                faults |= u32::from(set[place - 1] >= set[place]);
            }
        }
        let mut previous = 0;
        for edge @ &[lower, upper] in &self.pruning {
            let Some(set) =
                self.predecessors.get((upper as usize).wrapping_sub(k).wrapping_mul(k)..)
            else {
                return false;
            };
            let Some(set) = set.get(..k) else { return false };
            faults |= u32::from((lower >= upper) | (edge_key(edge) <= previous));
            for &member in set {
                faults |= u32::from(member == lower);
            }
            previous = edge_key(edge);
        }
        faults == 0
    }

    fn check_predecessor_order(&self) -> Result<()> {
        let k = self.k;
        for (vertex, set) in self.mirrors_of_size(k) {
            if set[k - 1] >= vertex {
                let (vertex, late) = (self.number(vertex), self.number(set[k - 1]));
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
                    self.number(vertex),
                    self.number(pair[0])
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
            bail!(Invalid, "the edge {}-{} {fault}", self.number(lower), self.number(upper));
        }
        Ok(())
    }

    fn check_each_pair(&self) -> Result<()> {
        for (vertex, set) in self.mirrors() {
            for (position, &upper) in set.iter().enumerate() {
                for &lower in &set[..position] {
                    let key = edge_key(&[lower, upper]);
                    if !self.discretizes([lower, upper])
                        && self.pruning.binary_search_by_key(&key, edge_key).is_err()
                    {
                        let [vertex, lower, upper] = [vertex, lower, upper].map(|v| self.number(v));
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

    fn number(&self, vertex: u32) -> u64 {
        u64::from(vertex) + u64::from(self.first_number)
    }
}
