//! The columns of M and V: a cone generator for each vertex of B_c, then a base generator for each
//! of their predecessor cliques.

use hashbrown::HashMap;

use crate::gf2::{bit, ones};
use crate::instance::Template;

pub struct Generators<'a> {
    pub template: &'a Template,
    /// L, as a bitset.
    relevant: Vec<u64>,
    /// B_c, ascending: the rows of M, and the roots of the cone generators.
    pub constrained: Vec<u32>,
    /// For each vertex of B_c, the column of its cone generator.
    column_of: Vec<u32>,
    /// For each column, the number of its mirror. Mirrors are in the order of their first roots.
    pub mirror_of: Vec<u32>,
    pub mirrors: Vec<&'a [u32]>,
}

impl<'a> Generators<'a> {
    /// What [`Self::new`] and the elimination keep for each vertex, rounded up.
    pub const BYTES_PER_VERTEX: usize = 128;

    pub fn new(template: &'a Template) -> Self {
        let relevant = fixing_set_of_pruning(template);
        let past_seed = ones(&relevant).filter(|&vertex| vertex >= template.k);
        let constrained: Vec<_> = past_seed.map(|vertex| vertex as u32).collect();
        let mut column_of = vec![0; template.n];
        let mut mirror_of = Vec::new();
        let mut mirrors = Vec::new();
        let mut numbers = HashMap::new();
        for (column, &root) in (0..).zip(&constrained) {
            let clique = template.predecessors(root);
            column_of[root as usize] = column;
            mirror_of.push(*numbers.entry(clique).or_insert_with(|| {
                mirrors.push(clique);
                mirrors.len() as u32 - 1
            }));
        }
        mirror_of.extend(0..mirrors.len() as u32);
        Self { template, relevant, constrained, column_of, mirror_of, mirrors }
    }

    /// The number of columns.
    pub fn len(&self) -> usize {
        self.mirror_of.len()
    }

    /// The column of the cone generator at a vertex of L. A seed vertex has none.
    #[inline]
    pub fn cone(&self, vertex: u32) -> Option<usize> {
        (vertex as usize >= self.template.k).then(|| self.column_of[vertex as usize] as usize)
    }

    /// The column of a mirror's base generator.
    #[inline]
    pub fn base(&self, mirror: usize) -> usize {
        self.constrained.len() + mirror
    }

    /// F, the edges within L.
    pub fn active_edges(&self) -> impl Iterator<Item = [u32; 2]> + Clone {
        let is_relevant = |&end: &u32| bit(&self.relevant, end as usize);
        self.template.edges().filter(move |edge| edge.iter().all(is_relevant))
    }
}

/// The union of Fix(v) over the ends v of the pruning edges.
fn fixing_set_of_pruning(template: &Template) -> Vec<u64> {
    let insert = |set: &mut [u64], vertex: u32| set[vertex as usize / 64] |= 1 << (vertex % 64);
    let mut set = vec![0; template.n.div_ceil(64)];
    template.pruning.as_flattened().iter().for_each(|&end| insert(&mut set, end));
    for (vertex, predecessors) in template.mirrors().rev() {
        if bit(&set, vertex as usize) {
            predecessors.iter().for_each(|&u| insert(&mut set, u));
        }
    }
    set
}
