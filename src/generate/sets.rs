//! The predecessor sets of a template while they are being drawn.

use std::hint::select_unpredictable;

use crate::instance::Template;
use crate::random::Random;
use crate::simd::unrolled;

pub struct Sets<'a> {
    /// A constant, for the usual dimensions.
    pub k: usize,
    members: &'a mut [u32],
}

impl Sets<'_> {
    /// Gives the first vertex past the seed its set, and lets `draw` give the others and add pruning edges.
    #[inline(always)]
    pub fn fill(template: &mut Template, draw: impl FnOnce(Sets, &mut Vec<[u32; 2]>)) {
        let Template { k, n, predecessors, pruning, .. } = template;
        predecessors.resize((*n - *k) * *k, 0);
        (0..*k as u32).zip(&mut *predecessors).for_each(|(seed, slot)| *slot = seed);
        unrolled!(*k, |k| draw(Sets { k, members: predecessors }, pruning));
    }

    #[inline(always)]
    pub fn of(&self, vertex: usize) -> &[u32] {
        &self.members[(vertex - self.k) * self.k..][..self.k]
    }

    /// Whether the edge is a seed or discretization edge.
    #[inline(always)]
    pub fn has(&self, [lower, upper]: [u32; 2]) -> bool {
        // The first set is the seed, so for a seed edge it holds the lower end too.
        self.of(self.k.max(upper as usize)).iter().fold(false, |hit, &u| hit | (u == lower))
    }

    /// `highest` ascends, above all of the `others`.
    #[inline(always)]
    pub fn give(&mut self, vertex: usize, others: &[u32], highest: &[u32]) {
        let set = &mut self.members[(vertex - self.k) * self.k..][..self.k];
        let (low, high) = set.split_at_mut(self.k - highest.len());
        let others = &others[..low.len()];
        others.iter().for_each(|&u| low[others.iter().filter(|&&other| other < u).count()] = u);
        high.copy_from_slice(highest);
    }

    /// Gives `vertex` the clique of `parent` and its predecessors, less the one at position `omitted`.
    #[inline(always)]
    pub fn give_face(&mut self, vertex: usize, parent: usize, omitted: usize) {
        let k = self.k;
        let (earlier, later) = self.members.split_at_mut((vertex - k) * k);
        let whole = &earlier[(parent - k) * k..][..k];
        for (slot, member) in later[..k].iter_mut().enumerate() {
            let next = whole.get(slot + 1).map_or(parent as u32, |&next| next);
            *member = select_unpredictable(slot < omitted, whole[slot], next);
        }
    }

    /// The same, from a random earlier vertex, which it returns; or 0 if there is only the seed.
    #[inline(always)]
    pub fn give_random_face(&mut self, vertex: usize, random: &mut Random) -> usize {
        if vertex == self.k {
            return 0;
        }
        let [parent, omitted] = random.both_below(vertex - self.k, self.k + 1);
        self.give_face(vertex, self.k + parent, omitted);
        self.k + parent
    }
}
