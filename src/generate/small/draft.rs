//! A small template, and the steps by which it is drawn, with hardly a branch.

use crate::count::lanes::{Known, Packed};
use crate::instance::Template;
use crate::random::Random;

pub const MOST_VERTICES: usize = u64::BITS as usize;
/// A vertex and its predecessors are the bytes of one word.
pub const MOST_K: usize = size_of::<u64>() - 1;
const MOST_EDGES: usize = MOST_VERTICES * MOST_VERTICES / 2;

pub struct SmallTemplate {
    shape: Packed,
    pub known: Known,
    /// The predecessor sets, end to end, and room for a word after any of them.
    sets: [u8; MOST_VERTICES * size_of::<u64>()],
    /// In the order of drawing.
    pruning: [[u8; 2]; MOST_EDGES],
    /// For each vertex: its predecessors and then itself, a byte each. A seed vertex has the seed.
    cliques: [u64; MOST_VERTICES],
    /// For each vertex: the lower ends of its pruning edges, a bit each.
    pruned: [u64; MOST_VERTICES],
}

impl Default for SmallTemplate {
    fn default() -> Self {
        let (sets, pruning, cliques, pruned) = bytemuck::Zeroable::zeroed();
        Self { shape: Packed::NONE, known: Known::Valid, sets, pruning, cliques, pruned }
    }
}

impl SmallTemplate {
    /// Starts over, and gives the first vertex past the seed its set.
    #[inline(always)]
    pub(super) fn start(&mut self, k: usize, n: usize) -> Draft<'_> {
        self.pruned = [0; MOST_VERTICES];
        let mut draft = Draft { k, n, edges: 0, small: self };
        draft.give_members(k, (1 << k) - 1);
        let seed = draft.small.cliques[k];
        draft.small.cliques[..k].fill(seed);
        draft
    }

    /// As [`Packed::append`] does, but that the pruning edges are in any order.
    #[inline]
    pub fn append(&self, bytes: &mut Vec<u8>) -> Packed {
        let shape = self.shape;
        let start = bytes.len() as u32;
        bytes.extend_from_slice(&self.sets[..shape.branches() * usize::from(shape.k)]);
        bytes.extend_from_slice(self.pruning[..shape.pruning_edges.into()].as_flattened());
        Packed { start, ..shape }
    }

    pub fn copy_to(&self, template: &mut Template) {
        self.shape.widen(&self.sets, &self.pruning, self.known, template);
    }
}

pub struct Draft<'a> {
    /// A constant, for the usual dimensions.
    pub k: usize,
    n: usize,
    /// The pruning edges so far.
    pub edges: usize,
    small: &'a mut SmallTemplate,
}

/// The set of one vertex.
#[inline(always)]
pub fn only(vertex: usize) -> u64 {
    1u64.wrapping_shl(vertex as u32)
}

impl Draft<'_> {
    #[inline(always)]
    pub fn finish(self, known: Known) {
        let k = self.k as u8;
        let n = self.n as u8;
        let pruning_edges = self.edges as u16;
        self.small.shape = Packed { start: 0, k, n, pruning_edges };
        self.small.known = known;
    }

    /// The predecessor at `place`, ascending.
    #[inline(always)]
    pub fn predecessor(&self, vertex: usize, place: usize) -> usize {
        usize::from(self.small.cliques[vertex % MOST_VERTICES].wrapping_shr(8 * place as u32) as u8)
    }

    #[inline(always)]
    pub fn predecessors(&self, vertex: usize) -> u64 {
        let mut members = 0;
        for place in 0..self.k {
            members |= only(self.predecessor(vertex, place));
        }
        members
    }

    /// The lower ends of the pruning edges of `upper`.
    #[inline(always)]
    pub fn pruned(&self, upper: usize) -> u64 {
        self.small.pruned[upper % MOST_VERTICES]
    }

    /// Its neighbours below it; for a seed vertex, the seed.
    #[inline(always)]
    pub fn lowers(&self, upper: usize) -> u64 {
        self.predecessors(upper) | self.pruned(upper)
    }

    #[inline(always)]
    pub fn edge(&self, index: usize) -> [usize; 2] {
        self.small.pruning[index % MOST_EDGES].map(usize::from)
    }

    /// Adds the edge, if it is wanted and new.
    #[inline(always)]
    pub fn prune_if(&mut self, is_wanted: bool, lower: usize, upper: usize) {
        let new = u64::from(is_wanted).wrapping_shl(lower as u32) & !self.lowers(upper);
        self.small.pruning[self.edges % MOST_EDGES] = [lower as u8, upper as u8];
        self.small.pruned[upper % MOST_VERTICES] |= new;
        self.edges += usize::from(new != 0);
    }

    /// Gives `upper` its first pruning edges, from the `lowers`, ascending.
    #[inline(always)]
    pub fn prune_all(&mut self, mut lowers: u64, upper: usize) {
        /// Most often there are fewer, so that many are written whether they are there or not.
        const AT_ONCE: usize = 4;
        self.small.pruned[upper % MOST_VERTICES] = lowers;
        let end = self.edges + lowers.count_ones() as usize;
        loop {
            let mut word = 0x0100_0100_0100_0100 * upper as u64;
            for place in 0..AT_ONCE {
                word |= u64::from(lowers.trailing_zeros()) << (16 * place);
                lowers &= lowers.wrapping_sub(1);
            }
            let edges = &mut self.small.pruning[self.edges..][..AT_ONCE];
            edges.as_flattened_mut().copy_from_slice(&word.to_le_bytes());
            self.edges = end.min(self.edges + AT_ONCE);
            if lowers == 0 {
                return;
            }
        }
    }

    /// The vertices get their sets in turn, since each writes past the end of its own.
    #[inline(always)]
    fn give(&mut self, vertex: usize, set: u64) {
        let start = (vertex - self.k) % MOST_VERTICES * self.k;
        self.small.sets[start..][..size_of::<u64>()].copy_from_slice(&set.to_le_bytes());
        self.small.cliques[vertex % MOST_VERTICES] = set | (vertex as u64) << (8 * self.k);
    }

    #[inline(always)]
    pub fn give_members(&mut self, vertex: usize, mut members: u64) {
        let mut set = 0;
        for place in 0..self.k {
            set |= u64::from(members.trailing_zeros()) << (8 * place);
            members &= members.wrapping_sub(1);
        }
        self.give(vertex, set);
    }

    /// Gives each vertex the K just before it.
    #[inline(always)]
    pub fn give_chain(&mut self) {
        const ONES: u64 = u64::from_le_bytes([1; 8]);
        let &mut Self { k, n, ref mut small, .. } = self;
        let first = small.cliques[k];
        let step = ONES >> (8 * (MOST_K - k));
        let mut clique = first;
        let mut set = first;
        for slot in &mut small.cliques[k..n] {
            (*slot, clique) = (clique, clique + step);
        }
        for start in 0..(n - k).min(MOST_VERTICES) {
            small.sets[start * k..][..size_of::<u64>()].copy_from_slice(&set.to_le_bytes());
            set += step;
        }
    }

    /// Gives `vertex` the clique of `parent` and its predecessors, less the one at position `omitted`.
    #[inline(always)]
    pub fn give_face(&mut self, vertex: usize, parent: usize, omitted: usize) {
        let whole = self.small.cliques[parent % MOST_VERTICES];
        let before = only(8 * omitted) - 1;
        self.give(vertex, whole & before | whole >> 8 & !before);
    }

    /// The same, from a random earlier vertex past the seed, which it returns.
    #[inline(always)]
    pub fn give_random_face(&mut self, vertex: usize, random: &mut Random) -> usize {
        let [parent, omitted] = random.both_below(vertex - self.k, self.k + 1);
        self.give_face(vertex, self.k + parent, omitted);
        self.k + parent
    }
}
