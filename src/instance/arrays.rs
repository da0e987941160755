//! Graphs from the arrays that a caller holds: numbers of vertices, or the points of a backbone.

use super::backbone::{CellList, check_cutoff};
use super::graph::{Graph, Stated};
use super::measure::{median, squared_distance};
use crate::error::{Result, bail, error};
use crate::simd::unrolled;

/// What fills up a row of edges.
pub const PADDING_EDGE: [i64; 2] = [-1, -1];
/// A step along a backbone is a break past this many times the median step: about 2 Å between N, CA
/// and C, and 5.3 Å between CAs.
const LONGEST_STEP: f64 = 1.4;

impl Graph {
    /// Replaces the graph by an unchecked template of a checked shape, whose messages number the vertices
    /// from 0. `predecessors` has K for each vertex past the seed.
    pub(crate) fn set_template(
        &mut self,
        k: usize,
        predecessors: &[i64],
        edges: &[[i64; 2]],
    ) -> Result<()> {
        self.clear();
        let template = &mut self.instance.template;
        let n = k + predecessors.len() / k;
        let is_outside = |&vertex: &i64| !(0..n as i64).contains(&vertex);
        let last = n - 1;
        template.reset(k, n);
        template.first_number = 0;
        if let Some(at) = predecessors.iter().position(is_outside) {
            let vertex = k + at / k;
            let stray = predecessors[at];
            bail!(
                Invalid,
                "vertex {vertex} has the predecessor {stray}, which is not from 0 to {last}"
            );
        }
        template.predecessors.extend(predecessors.iter().map(|&member| member as u32));
        unrolled!(k, |k| template.predecessors.chunks_exact_mut(k).for_each(sort_few));
        for &[a, b] in edges.iter().filter(|&&edge| edge != PADDING_EDGE) {
            if is_outside(&a) || is_outside(&b) {
                bail!(Invalid, "the edge ({a}, {b}) has an end that is not from 0 to {last}");
            }
            template.pruning.push([a.min(b) as u32, a.max(b) as u32]);
        }
        template.normalize_pruning();
        self.edges.n = n;
        self.stated = Stated::Template;
        Ok(())
    }

    /// Replaces the graph by a backbone, as a structure file gives one, and reuses its memory: a chain
    /// over `points`, with a pruning edge for each other pair within `cutoff`. Labels count from 1.
    ///
    /// # Errors
    ///
    /// If there are under three points, one is not finite, or two in a row coincide. Unless `join_breaks`, also if a step of
    /// the chain is over 1.4 times the median step.
    pub fn set_backbone(
        &mut self,
        points: &[[f64; 3]],
        cutoff: f64,
        join_breaks: bool,
    ) -> Result<()> {
        self.clear();
        check_cutoff(cutoff)?;
        self.instance.points.extend(points.as_flattened());
        self.instance.check_points(3, points.len())?;
        check_unpadded(points)?;
        if !join_breaks {
            check_unbroken(points)?;
        }
        CellList::default().build_chain(points, cutoff, &mut self.instance.template)?;
        self.edges.n = points.len();
        self.stated = Stated::ValidTemplate;
        Ok(())
    }
}

/// An insertion sort without branches, which sets in random order would mispredict.
#[inline(always)]
pub fn sort_few(set: &mut [impl Copy + Ord]) {
    for last in 1..set.len() {
        for at in (0..last).rev() {
            (set[at], set[at + 1]) = (set[at].min(set[at + 1]), set[at].max(set[at + 1]));
        }
    }
}

fn check_unpadded(points: &[[f64; 3]]) -> Result<()> {
    let Some(first) = points.windows(2).position(|pair| pair[0] == pair[1]) else { return Ok(()) };
    let last = first + points[first..].iter().take_while(|&point| *point == points[first]).count();
    bail!(
        Invalid,
        "atoms {} to {last} lie at one point, as padding does; leave them out, or mark them as absent",
        first + 1
    )
}

fn check_unbroken(points: &[[f64; 3]]) -> Result<()> {
    let steps = points.windows(2).map(|pair| squared_distance(&pair[0], &pair[1]).sqrt());
    let usual = median(steps.clone()).unwrap_or(f64::INFINITY);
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
