//! From a caller's arrays to packed templates, many at a time so that the loops are long.

use std::hint::select_unpredictable;

use super::packed::Packed;
use crate::instance::{PADDING_EDGE, sort_few};
use crate::simd::{unrolled, vectorized};

/// The sizes that the templates in two arrays share.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ArrayShape {
    /// The dimension.
    pub k: usize,
    /// The number of vertices.
    pub n: usize,
    /// The edges that are listed for each, padding included.
    pub edges: usize,
}

impl ArrayShape {
    /// How many each template lists.
    pub(crate) fn predecessors(self) -> usize {
        (self.n - self.k) * self.k
    }

    pub(crate) fn suits_lanes(self) -> bool {
        self.n > self.k && Packed::suits(self.k, self.n, self.edges)
    }
}

#[derive(Default)]
pub struct ArrayPacker {
    templates: Vec<Packed>,
    sets: Vec<u8>,
    /// For each pair of vertices, the last template that listed it, as counted by `packed`.
    listed_by: Vec<u64>,
    packed: u64,
}

impl ArrayPacker {
    /// Appends to `bytes` templates of a shape that [suits the lanes](ArrayShape::suits_lanes), and
    /// returns them: [`Packed::NONE`] for one with a number out of range, or a loop. The lanes find any other fault.
    pub fn pack(
        &mut self,
        shape: ArrayShape,
        predecessors: &[i64],
        edges: &[[i64; 2]],
        bytes: &mut Vec<u8>,
    ) -> &[Packed] {
        self.templates.clear();
        self.listed_by.resize(shape.n * shape.n, 0);
        vectorized!({
            unrolled!(shape.k, |k| self.pack_in(
                ArrayShape { k, ..shape },
                predecessors,
                edges,
                bytes
            ))
        });
        &self.templates
    }

    #[inline(always)]
    fn pack_in(
        &mut self,
        shape: ArrayShape,
        predecessors: &[i64],
        edges: &[[i64; 2]],
        bytes: &mut Vec<u8>,
    ) {
        let are_bytes =
            |numbers: &[i64]| u8::try_from(numbers.iter().fold(0, |all, it| all | it)).is_ok();
        let all_are_bytes = are_bytes(predecessors);
        let each = shape.predecessors();
        self.sets.resize(predecessors.len(), 0);
        self.sets.iter_mut().zip(predecessors).for_each(|(byte, &number)| *byte = number as u8);
        self.sets.chunks_exact_mut(shape.k).for_each(sort_few);

        let first = bytes.len();
        let room = each + 2 * shape.edges;
        bytes.resize(first + predecessors.len() / each * room, 0);
        let records = bytes[first..].chunks_exact_mut(room).zip(self.sets.chunks_exact(each));
        for (index, (record, sets)) in records.enumerate() {
            let (head, kept) = record.split_at_mut(each);
            head.copy_from_slice(sets);
            self.packed += 1;
            let listed = &edges[index * shape.edges..][..shape.edges];
            let pruning_edges = keep_pruning(shape, sets, listed, kept.as_chunks_mut().0, |pair| {
                std::mem::replace(&mut self.listed_by[pair], self.packed) != self.packed
            });
            let is_narrow = all_are_bytes || are_bytes(&predecessors[index * each..][..each]);
            self.templates.push(pruning_edges.filter(|_| is_narrow).map_or(
                Packed::NONE,
                |pruning_edges| Packed {
                    start: (first + index * room) as u32,
                    k: shape.k as u8,
                    n: shape.n as u8,
                    pruning_edges,
                },
            ));
        }
    }
}

/// Keeps those of the `listed` edges that are new and that the `sets` do not imply, and says how many.
#[inline(always)]
fn keep_pruning(
    ArrayShape { k, n, .. }: ArrayShape,
    sets: &[u8],
    listed: &[[i64; 2]],
    kept: &mut [[u8; 2]],
    mut is_new: impl FnMut(usize) -> bool,
) -> Option<u16> {
    let mut len = 0;
    let mut is_valid = true;
    for &edge in listed {
        let [a, b] = [edge[0] as u64, edge[1] as u64];
        let is_edge = (a.max(b) < n as u64) & (a != b);
        is_valid &= is_edge | (edge == PADDING_EDGE);
        // Anything else becomes a pair within the seed, which is implied.
        let lower = select_unpredictable(is_edge, a.min(b), 0) as usize;
        let upper = select_unpredictable(is_edge, a.max(b), 0) as usize;
        let set = &sets[upper.saturating_sub(k) * k..][..k];
        let is_implied = set.iter().fold(upper < k, |any, &member| any | (member == lower as u8));
        kept[len] = [lower as u8, upper as u8];
        len += usize::from(is_new(upper * n + lower) & !is_implied);
    }
    is_valid.then_some(len as u16)
}
