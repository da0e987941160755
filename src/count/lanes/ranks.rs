//! The paper's ranks in every lane. Elimination would branch, so each strip's kernel is read from
//! its ties, as in [`Ties::missed`](crate::count::structured::Ties::missed).

use super::graphs::{BytePlanes, Graphs, set_planes};
use super::matrix::{Matrix, any, meet, zero};
use super::totals::Total;
use crate::simd::Bits256;

#[derive(Default)]
pub struct LaneRanks {
    /// For each vertex past the seed, the lanes in which it is in B_c.
    constrained: Vec<Bits256>,
    feeders: Vec<Feeder>,
    /// Symmetric: the two vertices are roots in B_c of one mirror.
    siblings: Matrix,
    closure: Matrix,
    /// For each root: its cone holds a tied vertex; that, and it is in the seed's component.
    tied: Vec<Bits256>,
    tied_to_seed: Vec<Bits256>,
    tied_piece: Vec<Bits256>,
    /// For each root: it is the first tied one of its mirror; it starts a piece that is missed.
    counted: [Vec<Bits256>; 2],
}

/// How a vertex leads to knots.
#[derive(Clone, Copy, Default)]
struct Feeder {
    feeds_knot: Bits256,
    by_lower_end: Bits256,
    /// Of its predecessors: their bytes, each rotated three bits further, and added over GF(2). Equal
    /// sets agree on it, and few others do.
    hash: BytePlanes,
}

/// The lanes in which the lowest `BITS` of two bytes differ.
#[inline(always)]
fn differ<const BITS: usize>(a: &BytePlanes, b: &BytePlanes) -> Bits256 {
    let mut any = Bits256::ZERO;
    for bit in 0..BITS {
        any |= a[bit] ^ b[bit];
    }
    any
}

impl LaneRanks {
    /// Returns |B_c|.
    #[inline(always)]
    pub fn mark_constrained(&mut self, graphs: &Graphs, pruning: &Matrix) -> Total {
        let constrained = &mut self.constrained;
        zero(constrained, graphs.n);
        for vertex in (graphs.k..graphs.n).rev() {
            let pruning = &pruning.row(vertex)[..vertex];
            let set = graphs.predecessors.row(vertex);
            let held = constrained[vertex] | any(pruning);
            constrained[vertex] = held;
            for ((lower, &pruning), &set) in constrained.iter_mut().zip(pruning).zip(set) {
                *lower |= pruning | held & set;
            }
        }
        Total::of(&constrained[graphs.k..])
    }

    /// Two cones first meet at a knot, and one comes by the lower end of its pruning edge. These are
    /// the lanes in which two roots of one mirror may do so in B_c. Sets are compared by a hash.
    #[inline(always)]
    pub fn may_be_tied(&mut self, graphs: &Graphs) -> Bits256 {
        let k = graphs.k;
        let n = graphs.n;
        let [lower_ends, upper_ends] = &graphs.knot_ends;
        let mut found = Bits256::ZERO;
        if any(upper_ends).is_zero() {
            return found;
        }
        self.feeders.clear();
        self.feeders.resize(n, Feeder::default());
        for vertex in (k..n).rev() {
            let set = &graphs.predecessors.row(vertex)[..vertex];
            let is_knot = self.constrained[vertex] & meet(set, lower_ends) & meet(set, upper_ends);
            let (earlier, [own, later @ ..]) = self.feeders.split_at_mut(vertex) else { break };
            for ((feeder, &is_predecessor), &is_lower_end) in
                earlier.iter_mut().zip(set).zip(lower_ends)
            {
                feeder.feeds_knot |= is_predecessor & (own.feeds_knot | is_knot);
                feeder.by_lower_end |= is_predecessor & (own.by_lower_end | is_knot & is_lower_end);
            }
            for member in set_planes(&graphs.planes, k, vertex) {
                let before = own.hash;
                for bit in 0..8 {
                    own.hash[bit] = before[(bit + 3) % 8] ^ member[bit];
                }
            }
            for other in &*later {
                let may_meet =
                    own.feeds_knot & other.by_lower_end | own.by_lower_end & other.feeds_knot;
                found |= may_meet & !differ::<8>(&own.hash, &other.hash);
            }
        }
        found
    }

    /// Counts the mirrors with a tied vertex, and the pieces that the formula misses.
    #[inline(always)]
    pub fn tied_and_missed(
        &mut self,
        graphs: &Graphs,
        parents: &Matrix,
        reflecting: &[Bits256],
    ) -> [Total; 2] {
        self.find_siblings(graphs);
        self.find_tied_roots(graphs);
        self.find_tied_pieces(graphs, parents, reflecting);
        let (k, n) = (graphs.k, graphs.n);
        let Self {
            siblings, tied, tied_to_seed, tied_piece, counted: [first_tied, missed], ..
        } = self;
        zero(first_tied, n);
        zero(missed, n);
        for root in k..n {
            let earlier = &siblings.row(root)[k..root];
            let all = &siblings.row(root)[k..n];
            first_tied[root] = tied[root] & !meet(earlier, &tied[k..]);
            missed[root] = tied_piece[root]
                & (meet(earlier, &tied_piece[k..]) | meet(all, &tied_to_seed[k..]));
        }
        [Total::of(&first_tied[k..]), Total::of(&missed[k..])]
    }

    #[inline(always)]
    fn find_siblings(&mut self, graphs: &Graphs) {
        let (k, n) = (graphs.k, graphs.n);
        let Self { constrained, siblings, .. } = self;
        siblings.reset_lower(n);
        for r in k..n {
            let own = set_planes(&graphs.planes, k, r);
            for s in k..=r {
                let mut differs = Bits256::ZERO;
                for (a, b) in own.iter().zip(set_planes(&graphs.planes, k, s)) {
                    // Both sets lie below r, so most often their higher bits are zero.
                    differs |= if r <= 32 { differ::<5>(a, b) } else { differ::<8>(a, b) };
                }
                let same = constrained[r] & constrained[s] & !differs;
                siblings.row_mut(r)[s] = same;
                siblings.row_mut(s)[r] = same;
            }
        }
    }

    #[inline(always)]
    fn find_tied_roots(&mut self, graphs: &Graphs) {
        let (k, n) = (graphs.k, graphs.n);
        let Self { constrained, siblings, closure: fix, tied, .. } = self;
        fix.close(&graphs.predecessors, k, n);
        zero(tied, n.next_multiple_of(Matrix::STRIP));
        for (vertex, &constrained) in constrained.iter().enumerate().skip(k) {
            let strips = tied.as_chunks_mut::<{ Matrix::STRIP }>().0.iter_mut().enumerate();
            for (strip, tied) in strips.take(Matrix::strips(vertex)).skip(k / Matrix::STRIP) {
                // For each root, whether an odd number of its mirror's cones hold the vertex.
                let odd = siblings.combine(&fix.row(vertex)[..vertex], k, strip, |a, b| a ^ b);
                for (r, tied) in tied.iter_mut().enumerate().take(vertex - strip * Matrix::STRIP) {
                    *tied |= constrained & fix.strip(vertex, strip)[r] & !odd[r];
                }
            }
        }
    }

    /// X_w is the subtree of w in the elimination tree.
    #[inline(always)]
    fn find_tied_pieces(&mut self, graphs: &Graphs, parents: &Matrix, reflecting: &[Bits256]) {
        let (k, n) = (graphs.k, graphs.n);
        let Self { siblings, closure: enclosing, tied, tied_to_seed, tied_piece, .. } = self;
        enclosing.close(parents, k, n);
        zero(tied_to_seed, n);
        zero(tied_piece, n);
        for root in k..n {
            let mut in_a_piece = Bits256::ZERO;
            let is_tied = tied[root];
            let siblings = &siblings.row(root)[..=root];
            let enclosing = &enclosing.row(root)[..=root];
            for first in k..root + 1 {
                let inside = is_tied & siblings[first] & enclosing[first] & reflecting[first];
                tied_piece[first] |= inside;
                in_a_piece |= inside;
            }
            tied_to_seed[root] = tied[root] & !in_a_piece;
        }
    }
}
