//! One pass over a group: its checks, and its sweep.

use super::graphs::Graphs;
use super::matrix::{Matrix, zero};
use super::packed::{Known, Packed};
use super::ranks::LaneRanks;
use super::totals::{LaneCounts, Total, Totals};
use crate::simd::{Bits256, vectorized};

#[derive(Default)]
pub struct Lanes {
    graphs: Graphs,
    /// Row v holds lower neighbours of v: by its pruning edges, then by the sweep's fill, and at last
    /// only the highest of those. One matrix serves for all three, to stay in the cache.
    lower: Matrix,
    reflecting: Vec<Bits256>,
    ranks: LaneRanks,
}

/// How much of the rank columns a pass is to find.
#[derive(Clone, Copy, PartialEq)]
pub enum Effort {
    CountAlone,
    /// Ties cost as much as all the rest. Where few lanes may have one, those are left.
    CommonTies,
    AllTies,
}

/// Up to this many lanes that may have ties are left for a pass of their own.
const MOST_LEFT: u32 = 96;

impl Lanes {
    /// Counts from 1 to 256 templates of one dimension that lie in `bytes`.
    pub fn count(
        &mut self,
        bytes: &[u8],
        templates: &[Packed],
        known: Known,
        effort: Effort,
    ) -> LaneCounts {
        let Self { graphs, lower, reflecting, ranks } = self;
        graphs.load(bytes, templates, known, lower);
        let seeks_knots = effort == Effort::CommonTies && known != Known::Knotless;
        if known < Known::Valid || seeks_knots {
            vectorized!(check_cliques(graphs, lower));
        }
        let mut totals = Totals::default();
        if effort != Effort::CountAlone {
            totals.has_ranks = Total::of(&[Bits256::ONES]);
            totals.constrained = vectorized!(ranks.mark_constrained(graphs, lower));
        }
        let mut ties_left = match effort {
            Effort::CommonTies if seeks_knots => vectorized!(ranks.may_be_tied(graphs)),
            Effort::CommonTies | Effort::CountAlone => Bits256::ZERO,
            Effort::AllTies => Bits256::ONES,
        };
        totals.pieces = vectorized!(sweep(graphs, lower, reflecting));
        if ties_left.count_ones() > MOST_LEFT {
            [totals.tied_mirrors, totals.missed] = vectorized!({
                keep_highest(graphs, lower);
                ranks.tied_and_missed(graphs, lower, reflecting)
            });
            ties_left = Bits256::ZERO;
        }
        totals.is_counted = Total::of(&[!graphs.invalid & !ties_left]);
        totals.has_ties_left = Total::of(&[!graphs.invalid & ties_left]);
        vectorized!(totals.by_lane())
    }
}

/// Marks the lanes in which a predecessor set is no clique or a pruning edge is implied, and the ends
/// of the pruning edges that lie in a predecessor clique.
#[inline(always)]
fn check_cliques(graphs: &mut Graphs, pruning: &Matrix) {
    let Graphs { k, n, predecessors: sets, knot_ends, .. } = graphs;
    let mut invalid = Bits256::ZERO;
    let [lower_ends, upper_ends] =
        knot_ends.each_mut().map(|ends| zero(ends, n.next_multiple_of(Matrix::STRIP)));
    for (b, upper_end) in (*k..*n).zip(&mut upper_ends[*k..]) {
        let mut tops_knot = Bits256::ZERO;
        for (strip, lower_ends) in lower_ends.as_chunks_mut::<{ Matrix::STRIP }>().0
            [..Matrix::strips(b)]
            .iter_mut()
            .enumerate()
        {
            // The a < b that share a predecessor set with b.
            let needed = sets.meet_column(b, strip, *n);
            let set = sets.strip(b, strip);
            let pruning = pruning.strip(b, strip);
            for a in 0..Matrix::STRIP {
                let is_below =
                    if strip * Matrix::STRIP + a < b { Bits256::ONES } else { Bits256::ZERO };
                invalid |= is_below & needed[a] & !(set[a] | pruning[a]) | set[a] & pruning[a];
                lower_ends[a] |= needed[a] & pruning[a];
                tops_knot |= needed[a] & pruning[a];
            }
        }
        *upper_end = tops_knot;
    }
    graphs.invalid |= invalid;
}

/// Symbolic Cholesky elimination from the last vertex down. Row w, of pruning edges, becomes the
/// boundary below w of X_w, the component of w among the vertices from w on. X_w is a piece exactly when that
/// is only the predecessors of w.
#[inline(always)]
fn sweep(graphs: &Graphs, boundaries: &mut Matrix, reflecting: &mut Vec<Bits256>) -> Total {
    zero(reflecting, graphs.n);
    for w in (graphs.k..graphs.n).rev() {
        for strip in 0..Matrix::strips(w) {
            let inherited = boundaries.meet_column(w, strip, graphs.n);
            let row = boundaries.strip_mut(w, strip);
            let set = graphs.predecessors.strip(w, strip);
            for a in 0..Matrix::STRIP {
                row[a] |= inherited[a] | set[a];
            }
        }
        let row = &boundaries.row(w)[..w];
        let set = &graphs.predecessors.row(w)[..w];
        let mut has_more = Bits256::ZERO;
        for (&is_boundary, &is_predecessor) in row.iter().zip(set) {
            has_more |= is_boundary & !is_predecessor;
        }
        reflecting[w] = graphs.present[w] & !has_more;
    }
    Total::of(&reflecting[graphs.k..])
}

/// The elimination tree, in which a vertex's parent is the highest member of its boundary.
#[inline(always)]
fn keep_highest(graphs: &Graphs, boundaries: &mut Matrix) {
    for vertex in graphs.k..graphs.n {
        let mut higher = Bits256::ZERO;
        for entry in boundaries.row_mut(vertex)[..vertex].iter_mut().rev() {
            (*entry, higher) = (*entry & !higher, higher | *entry);
        }
    }
}
