//! The predecessor sets of one group of templates.

use super::matrix::Matrix;
use super::packed::Known;
use crate::simd::Bits256;

/// The eight bits of one byte of every lane, lowest first.
pub type BytePlanes = [Bits256; 8];

#[derive(Default)]
pub struct Graphs {
    pub k: usize,
    /// The largest in any lane.
    pub n: usize,
    /// Of every lane.
    pub known: Known,
    /// The bits of the predecessor bytes: 64 planes for each eight bytes.
    pub planes: Vec<[Bits256; 64]>,
    /// The pruning edges of all lanes, and some room.
    pub edges: Vec<u32>,
    /// For each vertex, the lanes that have it.
    pub present: Vec<Bits256>,
    /// Row v holds the predecessors of v.
    pub predecessors: Matrix,
    /// For each vertex: it is the lower end, or the upper, of a pruning edge within a predecessor set.
    pub knot_ends: [Vec<Bits256>; 2],
    /// The lanes that break a rule.
    pub invalid: Bits256,
}

/// The planes of the K predecessors of `vertex`.
#[inline(always)]
pub fn set_planes(planes: &[[Bits256; 64]], k: usize, vertex: usize) -> &[BytePlanes] {
    &planes.as_flattened().as_chunks().0[(vertex - k) * k..][..k]
}
