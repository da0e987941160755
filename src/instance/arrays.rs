//! Graphs from the arrays that a caller holds: numbers of vertices, or the points of a backbone.

use super::backbone::{CellList, check_cutoff};
use super::graph::{Graph, Stated};
use super::measure::{median, squared_distance};
use crate::error::{Result, bail, error};
use crate::limits::{check_edges, check_shape};
use crate::simd::{unrolled, vectorized};

/// A step along a backbone is a break past this many times the median step: about 2 Å between N, CA
/// and C, and 5.3 Å between CAs.
const LONGEST_STEP: f64 = 1.4;

impl Graph {
    /// Replaces the graph by that of [`Template::new`](crate::Template::new), and reuses its memory.
    ///
    /// `predecessors` has K for each vertex past the seed. An edge `[-1, -1]` is padding. Messages
    /// number the vertices from 0, and what else is wrong shows when the graph is ordered or counted.
    ///
    /// # Errors
    ///
    /// If the predecessors do not come in sets of K, or a number is not that of a vertex.
    pub fn set_template(
        &mut self,
        k: usize,
        predecessors: &[impl Copy + Into<i64>],
        edges: &[[impl Copy + Into<i64>; 2]],
    ) -> Result<()> {
        self.clear();
        let sets = predecessors.len().checked_div(k).unwrap_or(0);
        let (k, n) = check_shape(k as u64, k.saturating_add(sets) as u64)?;
        check_edges(edges.len() as u64)?;
        if k * sets != predecessors.len() {
            bail!(Invalid, "{} predecessors are not sets of K = {k}", predecessors.len());
        }
        let template = &mut self.instance.template;
        template.reset(k, n);
        template.first_number = 0;

        let is_outside = |vertex: i64| vertex as u64 >= n as u64;
        let is_stray = |[a, b]: [i64; 2]| (is_outside(a) | is_outside(b)) & ([a, b] != [-1, -1]);
        let mut ends = edges.iter().map(|&[a, b]| [a.into(), b.into()]);
        let (has_stray_set, has_stray_edge) = vectorized(
            #[inline(always)]
            || {
                let numbers = predecessors.iter().map(|&vertex| vertex.into());
                template.predecessors.extend(numbers.clone().map(|vertex| vertex as u32));
                unrolled(
                    k,
                    #[inline(always)]
                    |k| template.predecessors.chunks_exact_mut(k).for_each(sort_few),
                );
                let sorted =
                    |[a, b]: [i64; 2]| [(a as u32).min(b as u32), (a as u32).max(b as u32)];
                template.pruning.extend(ends.clone().map(sorted));
                (
                    numbers.fold(false, |any, vertex| any | is_outside(vertex)),
                    ends.clone().fold(false, |any, edge| any | is_stray(edge)),
                )
            },
        );
        let last = n - 1;
        if has_stray_set {
            let numbers = predecessors.iter().map(|&vertex| vertex.into());
            let (at, stray) = numbers.enumerate().find(|it| is_outside(it.1)).unwrap_or_default();
            bail!(
                Invalid,
                "vertex {} has the predecessor {stray}, which is not from 0 to {last}",
                k + at / k
            );
        }
        if has_stray_edge {
            let [a, b] = ends.find(|&edge| is_stray(edge)).unwrap_or_default();
            bail!(Invalid, "the edge ({a}, {b}) has an end that is not from 0 to {last}");
        }
        template.pruning.retain(|&[lower, _]| lower != u32::MAX);
        template.normalize_pruning();
        (self.edges.n, self.stated) = (n, Stated::Template);
        Ok(())
    }

    /// Replaces the graph by a backbone, as a structure file gives one, and reuses its memory: a chain
    /// over `points`, with a pruning edge for each other pair within `cutoff`. Labels count from 1.
    ///
    /// # Errors
    ///
    /// If there are under three points, or one is not finite. Unless `join_breaks`, also if a step of
    /// the chain is over 1.4 times the median step.
    pub fn set_backbone(
        &mut self,
        points: &[[impl Copy + Into<f64>; 3]],
        cutoff: f64,
        join_breaks: bool,
    ) -> Result<()> {
        self.clear();
        check_cutoff(cutoff)?;
        self.instance.points.extend(points.as_flattened().iter().map(|&x| x.into()));
        self.instance.check_points(3, points.len())?;
        let points = self.instance.points.as_chunks().0;
        if !join_breaks {
            check_unbroken(points)?;
        }
        CellList::default().build_chain(points, cutoff, &mut self.instance.template)?;
        (self.edges.n, self.stated) = (points.len(), Stated::ValidTemplate);
        Ok(())
    }
}

/// An insertion sort without branches, which sets in random order would mispredict.
#[inline(always)]
fn sort_few(set: &mut [u32]) {
    for last in 1..set.len() {
        for at in (0..last).rev() {
            (set[at], set[at + 1]) = (set[at].min(set[at + 1]), set[at].max(set[at + 1]));
        }
    }
}

fn check_unbroken(points: &[[f64; 3]]) -> Result<()> {
    let steps = points.windows(2).map(|pair| squared_distance(&pair[0], &pair[1]).sqrt());
    let Some(usual) = median(steps.clone()) else {
        bail!(Invalid, "all {} atoms lie at one point", points.len());
    };
    match (1..).zip(steps).find(|&(_, step)| step > LONGEST_STEP * usual) {
        None => Ok(()),
        Some((atom, step)) => Err(error!(
            Invalid,
            "the chain breaks between atoms {atom} and {}, which are {step:.3} apart where most are {usual:.3}",
            atom + 1
        )
        .advise("split or unwrap it, or join the breaks", "pass --breaks join")),
    }
}
