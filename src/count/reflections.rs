//! The pieces of a template, as a basis of its reflections.

use std::ops::Range;

use super::bounds::Branching;
use super::sweep::{OUTSIDE, Sweep};
use crate::instance::{Ordered, Template};

/// Independent partial reflections that generate every realization from any one.
///
/// Each reflects a component of G − C across the mirror C. There are `log2_count` of them, in the
/// order of their first vertices, and any two move disjoint or nested sets.
///
/// ```
/// let chain = ddgp::Template::new(2, &[[0, 1], [1, 2], [2, 3]], &[[0, 3]])?;
/// let reflections = ddgp::Reflections::new(&chain);
/// let last = reflections.iter().last().unwrap();
/// assert_eq!((chain.predecessors(last.first), last.moved), (&[2, 3][..], &[4][..]));
/// # Ok::<(), ddgp::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Reflections {
    /// For each vertex, the first vertex of the innermost piece that holds it.
    pub(crate) innermost: Vec<u32>,
    /// The vertices, arranged so that each piece is a run.
    runs: Vec<u32>,
    pieces: Vec<(u32, Range<u32>)>,
}

/// One of the [`Reflections`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reflection<'a> {
    /// The first vertex that moves. Its predecessors are the mirror.
    pub first: u32,
    /// The vertices that move, in no fixed order.
    pub moved: &'a [u32],
}

impl Reflections {
    /// Finds them, in near-linear time and linear memory.
    pub fn new(template: &Template) -> Self {
        let innermost = if template.has_cliques {
            let mut sweep = Sweep::default();
            sweep.run(template);
            sweep.innermost().to_vec()
        } else {
            let mut branching = Branching::default();
            branching.run(template);
            branching.into_innermost()
        };
        // The piece that directly encloses a vertex, or the piece that it starts.
        let owner = |vertex: u32| match innermost[vertex as usize] {
            piece if piece == vertex && piece != OUTSIDE => {
                innermost[template.top(vertex) as usize] as usize
            }
            piece => piece as usize,
        };
        let mut size = vec![1; template.n];
        (1..template.n).rev().for_each(|vertex| size[owner(vertex as u32)] += size[vertex]);

        let mut runs = vec![0; template.n];
        let mut pieces = Vec::new();
        let mut next_place = vec![1; template.n];
        for vertex in 1..template.n as u32 {
            let place = next_place[owner(vertex)];
            let len = size[vertex as usize];
            next_place[owner(vertex)] += len;
            next_place[vertex as usize] = place + 1;
            runs[place as usize] = vertex;
            pieces.extend(
                (innermost[vertex as usize] == vertex).then_some((vertex, place..place + len)),
            );
        }
        Self { innermost, runs, pieces }
    }

    /// [`Self::new`], for an instance in any order. There are as many as its lower bound says.
    pub fn of_ordered(ordered: &Ordered) -> Self {
        Self::new(&ordered.0.template)
    }

    /// Each reflection. One comes before those nested in it.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Reflection<'_>> + Clone {
        (0..self.pieces.len()).map(|index| self.get(index))
    }

    pub(crate) fn starting_at(&self, first: u32) -> Option<Reflection<'_>> {
        self.pieces.binary_search_by_key(&first, |piece| piece.0).ok().map(|index| self.get(index))
    }

    fn get(&self, index: usize) -> Reflection<'_> {
        let (first, places) = &self.pieces[index];
        Reflection { first: *first, moved: &self.runs[places.start as usize..places.end as usize] }
    }
}
