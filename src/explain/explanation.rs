//! What is known of an instance with predecessor cliques.

use crate::count::paper::Matrices;
use crate::count::structured::{Structured, Ties};
use crate::count::sweep::Sweep;
use crate::count::{Count, Ranks, Reflection, Reflections};
use crate::error::Result;
use crate::instance::{Instance, printable};

/// The most moved vertices, summed over the reflections, that are listed. Nested ones sum to n²/2.
pub const MOST_MOVED: usize = 100_000_000;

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
    pub(super) instance: &'a Instance,
    pub(super) count: Count,
    pub(super) ranks: Ranks,
    /// L, ascending.
    pub(super) relevant: Vec<u32>,
    pub(super) reflections: Reflections,
    /// The mirrors at which the paper's formula misses a reflection.
    pub(super) misses: Vec<Ties>,
}

impl<'a> Explanation<'a> {
    /// Counts the instance and finds its reflections.
    pub fn new(instance: &'a Instance) -> Self {
        let template = &instance.template;
        let mut structured = Structured::default();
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

    pub(super) fn matrices(&self) -> Result<Matrices> {
        Matrices::new(&self.instance.template)
    }

    pub(super) fn constrained(&self) -> &[u32] {
        &self.relevant
            [self.relevant.partition_point(|&v| (v as usize) < self.instance.template.k)..]
    }

    pub(super) fn free(&self) -> Vec<u32> {
        let template = &self.instance.template;
        (template.k as u32..template.n as u32)
            .filter(|v| self.relevant.binary_search(v).is_err())
            .collect()
    }

    pub(super) fn mirror(&self, root: u32) -> &[u32] {
        self.instance.template.predecessors(root)
    }

    /// The first reflections: at most `most`, and no more than can be listed.
    pub(super) fn listed(&self, most: usize) -> impl Iterator<Item = Reflection<'_>> {
        let mut moved = 0;
        self.reflections.iter().take(most).take_while(move |reflection| {
            moved += reflection.moved.len();
            moved <= MOST_MOVED
        })
    }

    /// The vertices of each piece that a mirror's generators tie together.
    pub(super) fn pieces<'s>(&'s self, ties: &'s Ties) -> impl Iterator<Item = &'s [u32]> {
        ties.pieces
            .iter()
            .filter_map(|&first| self.reflections.starting_at(first))
            .map(|piece| piece.moved)
    }

    /// The names of the atoms at `vertices`, if there are any.
    pub(super) fn atoms(&self, vertices: &[u32]) -> Option<Vec<String>> {
        vertices
            .iter()
            .map(|&vertex| Some(printable(&self.instance.atom(vertex)?.to_string())))
            .collect()
    }

    /// A cone generator goes by its root, and a base generator by the number of its mirror.
    pub(super) fn generator_name(&self, root: Option<u32>, mirror: usize) -> String {
        match root {
            Some(root) => format!("g{}", self.instance.name(root)),
            None => format!("gC{mirror}"),
        }
    }

    pub(super) fn violation_name(&self, edge: [u32; 2], mirror: usize) -> String {
        format!("({}, C{mirror})", self.instance.set(&edge))
    }

    pub(super) fn sizes(&self) -> String {
        let template = &self.instance.template;
        format!("K = {}, n = {}, {} pruning edges", template.k, template.n, template.pruning.len())
    }
}
