//! The diagonal blocks of V that belong to mirrors with overlapping cones.
//!
//! A vertex is *tied*, for a mirror, if an even and non-zero number of that mirror's cones hold it.
//! A mirror with a tied vertex adds 1 to rank \[M;V\], and only there can the formula miss pieces.

use std::iter::Sum;
use std::ops::Range;

use hashbrown::HashMap;

use super::mirrors::Mirrors;
use super::tile::{TILE_COLUMNS, Tile};
use crate::gf2::{ones, sparse::Eliminator};
use crate::instance::Template;

/// What every block of one template shares.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub template: &'a Template,
    pub mirrors: &'a Mirrors,
    /// From the sweep.
    pub innermost_piece: &'a [u32],
}

#[derive(Clone, Copy, Default)]
pub struct Correction {
    /// Mirrors with a tied vertex.
    pub tied: usize,
    /// Pieces beyond the dimension of the blocks' kernels.
    pub missed: usize,
}

impl Sum for Correction {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        parts.fold(Self::default(), |a, b| Self {
            tied: a.tied + b.tied,
            missed: a.missed + b.missed,
        })
    }
}

/// The components of G − C that hold a tied vertex.
#[derive(Debug, Default)]
pub struct Ties {
    /// Ascending.
    pub pieces: Vec<u32>,
    pub seed_component: bool,
}

impl Ties {
    /// The generators reflect the tied pieces only all together, and not even so if the seed's
    /// component is tied to them.
    pub fn missed(&self) -> usize {
        self.pieces.len().saturating_sub(usize::from(!self.seed_component))
    }
}

/// One worker's buffers.
#[derive(Default)]
pub struct Blocks {
    tile: Tile,
    /// For each column of the tile, the columns of its mirror.
    mirror_columns: Vec<Range<usize>>,
    /// Bit sets over the columns: of the tied mirrors, and of those whose block is needed.
    tied: Vec<u64>,
    needed: Vec<u64>,
    row: Vec<u32>,
    eliminator: Eliminator,
}

impl Blocks {
    /// Closes one tile over the roots of the mirrors `numbers`, and ranks their blocks.
    pub fn eliminate(&mut self, context: Context, numbers: Range<usize>) -> Correction {
        let all_roots = &context.mirrors.roots;
        let roots = &all_roots.items()[all_roots.span(numbers.clone())];
        self.tile.close(roots, &context.mirrors.successors);
        self.mirror_columns.clear();
        for number in numbers {
            let (first, len) = (self.mirror_columns.len(), all_roots[number].len());
            self.mirror_columns.resize(first + len, first..first + len);
        }
        self.find_tied(context);

        // A block with no piece has no kernel, and needs no elimination.
        let (mut tied, mut pieces, mut generators) = (0, 0, 0);
        self.needed.clear();
        self.needed.resize(self.tied.len(), 0);
        for first in ones(&self.tied).filter(|&column| self.mirror_columns[column].start == column)
        {
            let columns = self.mirror_columns[first].clone();
            let is_piece = |&&root: &&u32| context.innermost_piece[root as usize] == root;
            let reflecting = roots[columns.clone()].iter().filter(is_piece).count();
            tied += 1;
            if reflecting > 0 {
                pieces += reflecting;
                generators += columns.len() + 1;
                insert(&mut self.needed, columns);
            }
        }
        let rank = if pieces > 0 { self.rank_needed(context, roots) } else { 0 };
        Correction { tied, missed: pieces - (generators - rank) }
    }

    /// Any vertex but a knot has the signature of its top predecessor, so ties start at knots.
    fn find_tied(&mut self, Context { template, mirrors, .. }: Context) {
        self.tied.clear();
        self.tied.resize(self.mirror_columns.len().div_ceil(64), 0);
        for &knot in self.tile.reached().iter().filter(|&&vertex| mirrors.is_knot(vertex)) {
            let (own, inherited) =
                (self.tile.signature(knot), self.tile.signature(template.top(knot)));
            let mut from = 0;
            while let Some(column) =
                next_one(from, self.tied.len(), |i| own[i] & !inherited[i] & !self.tied[i])
            {
                let columns = self.mirror_columns[column].clone();
                from = columns.end;
                if parts(columns.clone()).map(|(i, mask)| (own[i] & mask).count_ones()).sum::<u32>()
                    % 2
                    == 0
                {
                    insert(&mut self.tied, columns);
                }
            }
        }
    }

    /// The sum of the ranks of the needed blocks. Column `c` is the cone generator of `roots[c]`,
    /// and the base generators follow.
    fn rank_needed(&mut self, context: Context, roots: &[u32]) -> usize {
        let Self { tile, mirror_columns, needed, row, eliminator, .. } = self;
        let is_needed =
            |vertex: u32| tile.signature(vertex).iter().zip(&*needed).any(|(a, b)| a & b != 0);
        let mut rows_of_edge = |a: u32, b: u32, push: &mut dyn FnMut(&[u32])| {
            let (at_a, at_b, mut from) = (tile.signature(a), tile.signature(b), 0);
            while let Some(column) =
                next_one(from, needed.len(), |i| (at_a[i] ^ at_b[i]) & needed[i])
            {
                let columns = mirror_columns[column].clone();
                from = columns.end;
                if context.template.predecessors(roots[column]).iter().any(|&u| u == a || u == b) {
                    continue;
                }
                row.clear();
                let (mut in_a, mut in_b) = (0, 0);
                for (i, mask) in parts(columns.clone()) {
                    (in_a, in_b) = (in_a | at_a[i] & mask, in_b | at_b[i] & mask);
                    row.extend(
                        ones(&[(at_a[i] ^ at_b[i]) & mask]).map(|bit| (64 * i + bit) as u32),
                    );
                }
                // Each mirror has two roots or more, so halving keeps the base columns distinct.
                row.extend(
                    ((in_a == 0) != (in_b == 0))
                        .then_some((roots.len() + columns.start / 2) as u32),
                );
                push(row);
            }
        };
        eliminator.rank(roots.len() + roots.len() / 2, |push| {
            for &vertex in tile.reached().iter().filter(|&&vertex| is_needed(vertex)) {
                // The discretization edges of any other vertex repeat rows of its top predecessor.
                if context.mirrors.is_knot(vertex) {
                    context
                        .template
                        .predecessors(vertex)
                        .iter()
                        .for_each(|&u| rows_of_edge(u, vertex, push));
                }
                for &other in &context.mirrors.pruned[vertex as usize] {
                    if other < vertex || !is_needed(other) {
                        rows_of_edge(other, vertex, push);
                    }
                }
            }
        })
    }

    /// The tied components of one mirror, from as many narrow tiles as its roots need.
    pub fn ties(
        &mut self,
        Context { template, mirrors, innermost_piece }: Context,
        number: usize,
    ) -> Ties {
        // For each knot: one root whose cone holds it, and how many do.
        let mut cones: HashMap<u32, (u32, usize)> = HashMap::new();
        for roots in mirrors.roots[number].chunks(TILE_COLUMNS) {
            self.tile.close(roots, &mirrors.successors);
            for &knot in self.tile.reached().iter().filter(|&&vertex| mirrors.is_knot(vertex)) {
                let signature = self.tile.signature(knot);
                let root = roots[ones(signature).next().unwrap_or_default()];
                let held = signature.iter().map(|word| word.count_ones() as usize).sum::<usize>();
                cones.entry(knot).or_insert((root, 0)).1 += held;
            }
        }
        let mut ties = Ties::default();
        for &(root, _) in cones.values().filter(|(_, held)| held % 2 == 0) {
            let piece = innermost_piece[root as usize];
            if template.predecessors(piece) == template.predecessors(root) {
                ties.pieces.push(piece);
            } else {
                ties.seed_component = true;
            }
        }
        ties.pieces.sort_unstable();
        ties.pieces.dedup();
        ties
    }
}

/// The words that a non-empty range of bits touches, each with the mask of its share.
#[inline]
fn parts(bits: Range<usize>) -> impl Iterator<Item = (usize, u64)> {
    (bits.start / 64..bits.end.div_ceil(64)).map(move |word| {
        let (low, high) = (bits.start.saturating_sub(64 * word), (bits.end - 64 * word).min(64));
        (word, (!0 >> (64 - high)) & (!0 << low))
    })
}

fn insert(set: &mut [u64], bits: Range<usize>) {
    parts(bits).for_each(|(word, mask)| set[word] |= mask);
}

/// The first set bit at or after `from`, in a set of `words` words that `word` computes.
#[inline]
fn next_one(from: usize, words: usize, word: impl Fn(usize) -> u64) -> Option<usize> {
    (from / 64..words).find_map(|index| {
        let rest = word(index) & (!0 << from.saturating_sub(64 * index));
        (rest != 0).then(|| 64 * index + rest.trailing_zeros() as usize)
    })
}
