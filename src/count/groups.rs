//! The roots whose cones may meet.
//!
//! A *group* is the roots that one mirror has in one component of G − C, if two or more of them feed
//! knots. Two roots of a mirror are in one component exactly if they have one innermost piece.

use super::marks::{Context, FEEDS_KNOT};
use crate::bitset::sift;
use crate::buckets::Buckets;
use crate::simd::unrolled;
use crate::sort::pair_key;

/// 2^64 over the golden ratio, for multiplicative hashing.
const SCRAMBLE: u64 = 0x9e37_79b9_7f4a_7c15;

#[derive(Default)]
pub struct Grouper {
    /// The roots that have yet to find the first of their group.
    seekers: Vec<u32>,
    left: Vec<u32>,
    /// For each seeker: its hash, and then the first that has it.
    found: Vec<u32>,
    /// By hash: the first seeker that has it.
    firsts: Vec<u32>,
    /// A group's first root, and below that another.
    pairs: Vec<u64>,
}

impl Grouper {
    /// Replaces `groups`. They ascend by their first roots, and so do the roots of each.
    pub fn group(&mut self, context: Context, groups: &mut Buckets<u32>) {
        let feeders = context.feeders;
        self.seekers.clear();
        let feeds = |index: usize| context.has(feeders[index], FEEDS_KNOT);
        sift(feeders.len(), feeds, |index| self.seekers.push(feeders[index]));
        self.pairs.clear();
        let mut factor = SCRAMBLE;
        while self.seekers.len() > 1 {
            unrolled!(context.template.k, |k| self.pair_up(k, context, factor));
            factor = factor.wrapping_mul(SCRAMBLE);
        }
        self.pairs.sort_unstable();
        groups.clear();
        for pairs in self.pairs.chunk_by(|a, b| a >> 32 == b >> 32) {
            let others = pairs.iter().map(|&pair| pair as u32);
            groups.push([(pairs[0] >> 32) as u32].into_iter().chain(others));
        }
    }

    /// Pairs each seeker with the first that has its hash. One that collides with another group's root
    /// stays a seeker, for a round with another `factor`.
    #[inline(always)]
    fn pair_up(&mut self, k: usize, context: Context, factor: u64) {
        let Self { seekers, left, found, firsts, pairs } = self;
        let key = |root: u32| {
            (context.part(root), &context.template.predecessors[(root as usize - k) * k..][..k])
        };
        let slots = 4 * seekers.len() + 64;
        firsts.resize(slots.max(firsts.len()), 0);
        let mix =
            |hash: u64, &word: &u32| (hash.rotate_left(26) ^ u64::from(word)).wrapping_mul(factor);
        found.clear();
        found.extend(seekers.iter().map(|&root| {
            let (part, mirror) = key(root);
            (((mirror.iter().fold(mix(0, &part), mix) >> 32) * slots as u64) >> 32) as u32
        }));
        seekers.iter().zip(&*found).rev().for_each(|(&root, &slot)| firsts[slot as usize] = root);
        found.iter_mut().for_each(|slot| *slot = firsts[*slot as usize]);
        left.clear();
        sift(
            seekers.len(),
            |index| found[index] != seekers[index],
            |index| {
                let first = found[index];
                let root = seekers[index];
                let own = key(root);
                let other = key(first);
                match own.1.iter().zip(other.1).fold(own.0 == other.0, |all, (a, b)| all & (a == b))
                {
                    true => pairs.push(pair_key([first, root])),
                    false => left.push(root),
                }
            },
        );
        std::mem::swap(seekers, left);
    }
}
