//! The true count: one pass over the pruning edges, in near-linear time.
//!
//! A *piece* is a component of G − C, for a mirror C, that holds no seed vertex. It is named by its
//! first vertex, which is *reflecting*. Pieces nest, and without pruning edges every vertex starts
//! one. An edge dissolves the pieces that it leaves by any way but their mirror, except that two
//! pieces on one mirror merge. Each step removes a piece, so there are at most n steps in all.

use std::hint::select_unpredictable;

use super::fork::CACHED_VERTICES;
use crate::forest::Forest;
use crate::instance::Template;
use crate::simd::{prefetch, unrolled};

/// Stands for the whole graph, which encloses the outermost pieces. It is a seed vertex.
pub const OUTSIDE: u32 = 0;

/// The paths of this many edges are fetched together, so that their cache misses overlap; and this far.
const EDGES_AHEAD: usize = 64;
const STEPS_AHEAD: usize = 4;

#[derive(Default)]
pub struct Sweep {
    /// Links each vertex towards the innermost piece that holds it.
    pieces: Forest,
}

impl Sweep {
    /// Returns the number of pieces, which is `log2_count`.
    pub fn run(&mut self, template: &Template) -> usize {
        let mut pieces = self.start(template);
        unrolled!(template.k, |k| {
            for edges in template.pruning.chunks(EDGES_AHEAD) {
                if template.n > CACHED_VERTICES {
                    self.fetch_paths(template, edges);
                }
                for &edge in edges {
                    pieces -= self.add_in(k, template, edge);
                }
            }
        });
        pieces
    }

    /// Starts with no pruning edge, and returns the number of pieces.
    #[inline]
    pub fn start(&mut self, template: &Template) -> usize {
        assert!(template.has_cliques, "the sweep needs predecessor cliques");
        self.pieces.reset(template.n);
        (0..template.k as u32).for_each(|seed| self.pieces.link(seed, OUTSIDE));
        template.n - template.k
    }

    /// Returns the number of pieces that the edge removes.
    #[inline]
    pub fn add(&mut self, template: &Template, edge: [u32; 2]) -> usize {
        self.add_in(template.k, template, edge)
    }

    /// The same, for a caller that has K as a constant.
    #[inline(always)]
    fn add_in(&mut self, k: usize, template: &Template, [lower, upper]: [u32; 2]) -> usize {
        let mirror = |piece: u32| &template.predecessors[(piece as usize - k) * k..][..k];
        // A piece hangs from its top predecessor, so of two pieces the lower-hung never encloses
        // the other. Vertices count from 1 here, to put OUTSIDE above all.
        let hook = |piece: u32| if piece == OUTSIDE { 0 } else { mirror(piece)[k - 1] + 1 };

        let pieces = &mut self.pieces;
        let mut removed = 0;
        let (mut low, mut high) = (pieces.root(lower), pieces.root(upper));
        while low != high {
            let low_hook = hook(low);
            let high_hook = hook(high);
            if low_hook > high_hook {
                pieces.link(low, low_hook - 1);
                low = pieces.root(low_hook - 1);
            } else if mirror(high).iter().fold(false, |any, &member| any | (member == lower)) {
                // The edge ends on this mirror, and so on or inside every enclosing one.
                break;
            } else if low_hook == high_hook && mirror(low) == mirror(high) {
                pieces.link(low.max(high), low.min(high));
                low = high;
            } else {
                pieces.link(high, high_hook - 1);
                high = pieces.root(high_hook - 1);
            }
            removed += 1;
        }
        removed
    }

    fn fetch_paths(&self, template: &Template, edges: &[[u32; 2]]) {
        let k = template.k;
        let sets = &template.predecessors;
        let top_place = |vertex: u32| (vertex as usize).saturating_sub(k) * k + k - 1;
        let mut ends = [[OUTSIDE; 2]; EDGES_AHEAD];
        ends[..edges.len()].copy_from_slice(edges);
        for step in 0..=STEPS_AHEAD {
            for end in ends.as_flattened_mut() {
                if step > 0 {
                    let parent = self.pieces.parent(*end);
                    *end = select_unpredictable(parent == *end, sets[top_place(*end)], parent);
                }
                self.pieces.prefetch(*end);
                prefetch(sets, top_place(*end));
            }
        }
    }

    /// The innermost piece that holds `vertex` by now, or [`OUTSIDE`].
    #[inline]
    pub fn piece_of(&mut self, vertex: u32) -> u32 {
        self.pieces.root(vertex)
    }

    /// After [`Self::run`]: the innermost piece that holds each vertex, or [`OUTSIDE`].
    pub fn innermost(&mut self) -> &[u32] {
        self.pieces.flatten()
    }
}
