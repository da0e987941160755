//! Counting one template, by any method.

use std::fmt;

use super::bounds::Branching;
use super::method::Method;
use super::result::{Count, CountBounds, Counted};
use super::structured::Structured;
use super::sweep::Sweep;
use super::{paper, sparse};
use crate::error::Result;
use crate::instance::{Ordered, Template};

/// [`count_bounds`], for a template: its predecessors are cliques, so the bounds meet.
///
/// ```
/// // The worked example of the paper.
/// let sets = [[0, 1], [0, 2], [0, 2], [0, 3], [0, 1]];
/// let template = ddgp::Template::new(2, &sets, &[[2, 5], [3, 4]])?;
/// let count = ddgp::count(&template);
/// assert_eq!(count.to_string(), "8");
/// assert_eq!(count.ranks.map(|ranks| (ranks.rank_v, ranks.rank_mv)), Some((2, 4)));
/// # Ok::<(), ddgp::Error>(())
/// ```
pub fn count(template: &Template) -> Count {
    Structured::default().count(template, &mut Sweep::default())
}

/// Counts the realizations of an instance in any order, in near-linear time: as two bounds, which
/// most often meet. For many instances, [`Batch::count_each`](crate::batch::Batch::count_each) is faster.
pub fn count_bounds(ordered: &Ordered) -> CountBounds {
    Counter::default().count_bounds(ordered).expect("the structured method counts every instance")
}

/// [`count_bounds`] by any [`Method`], in buffers that serve one instance after another.
///
/// Large closures run on the current rayon pool.
#[derive(Default)]
pub struct Counter {
    pub(super) method: Method,
    branching: Branching,
    pub(super) sweep: Sweep,
    pub(super) structured: Structured,
}

impl Counter {
    /// A counter that uses `method`.
    pub fn new(method: Method) -> Self {
        Self { method, ..Self::default() }
    }

    /// Counts the realizations of `template`.
    ///
    /// # Errors
    ///
    /// [`Method::Dense`] fails when [`paper::Matrices::new`] does, and [`Method::Sparse`] past
    /// [`MAX_SPARSE_BYTES`](crate::limits::MAX_SPARSE_BYTES) or when cancelled.
    pub fn count(&mut self, template: &Template) -> Result<Count> {
        let ranks = match self.method {
            Method::Structured => return Ok(self.structured.count(template, &mut self.sweep)),
            Method::Dense => Some(paper::Matrices::new(template)?.ranks()),
            Method::Sparse => Some(sparse::ranks(template)?),
            Method::Sweep => None,
        };
        Ok(Count { log2_count: self.sweep.run(template), ranks })
    }

    /// [`count_bounds`], by this counter's method where there are cliques.
    ///
    /// # Errors
    ///
    /// As [`Self::count`] does.
    pub fn count_bounds(&mut self, ordered: &Ordered) -> Result<CountBounds> {
        Ok(self.counted(&ordered.0.template)?.bounds)
    }

    pub(crate) fn counted(&mut self, template: &Template) -> Result<Counted> {
        let bounds = match template.has_cliques {
            true => self.count(template)?.into(),
            false => self.branching.bounds(template),
        };
        Ok(Counted { k: template.k, n: template.n, pruning_edges: template.pruning.len(), bounds })
    }
}

impl fmt::Debug for Counter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Counter").field("method", &self.method).finish_non_exhaustive()
    }
}
