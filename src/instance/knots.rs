//! The knots of a template, and the quick check that its predecessor sets are cliques.
//!
//! A vertex whose other predecessors are all predecessors of its top one inherits its clique from that.
//! Any other is a *knot*: a pruning edge must join its top predecessor to another. Only at a knot can two
//! cones of one mirror meet.

use std::ops::Range;

use super::template::{Template, edge_key};
use crate::bitset::sift;
use crate::parallel;
use crate::simd::{prefetch, unrolled};

/// So many knots go through each step of the check at a time, so that their cache misses overlap.
const RUN: usize = 256;
/// A larger template is checked in shares of this many vertices, in parallel.
const SHARE: usize = 1 << 16;
/// The index of the pruning edges has an entry for this many vertices.
const STRIDE: usize = 4;

impl Template {
    /// The knots, ascending: those that it has listed, or else as found in `buffer`.
    pub(crate) fn knots<'a>(&'a self, buffer: &'a mut Vec<u32>) -> &'a [u32] {
        if self.has_listed_knots {
            return &self.knots;
        }
        buffer.clear();
        self.append_knots(self.k..self.n, buffer);
        buffer
    }

    /// False only if it is known to have none.
    pub(crate) fn may_have_knots(&self) -> bool {
        !self.has_listed_knots || !self.knots.is_empty()
    }

    fn append_knots(&self, vertices: Range<usize>, knots: &mut Vec<u32>) {
        const AHEAD: usize = 96;
        let is_large = self.n > SHARE;
        unrolled!(self.k, |k| {
            let sets = &self.predecessors[(vertices.start - k) * k..];
            let is_knot = |index: usize| {
                let set = &sets[index * k..][..k];
                if let Some(&top) = sets.get((index + AHEAD) * k - 1).filter(|_| is_large) {
                    prefetch(&self.predecessors, (top as usize).saturating_sub(k) * k);
                }
                !is_all_but_one(&set[..k - 1], self.set_or_seed(k, set[k - 1]))
            };
            sift(vertices.len(), is_knot, |index| knots.push((vertices.start + index) as u32));
        });
    }

    /// The first set is the seed, so it stands in for that of a seed vertex. `k` is K, as a constant.
    #[inline(always)]
    fn set_or_seed(&self, k: usize, vertex: u32) -> &[u32] {
        &self.predecessors[(vertex as usize).saturating_sub(k) * k..][..k]
    }
}

/// Whether the ascending `part` is the ascending `whole` less one member.
#[inline(always)]
fn is_all_but_one(part: &[u32], whole: &[u32]) -> bool {
    let pairs = part.iter().zip(whole.windows(2));
    pairs.fold(true, |all, (&member, near)| all & ((member == near[0]) | (member == near[1])))
}

/// The buffers of the check.
#[derive(Default)]
pub struct CliqueCheck {
    /// For every [`STRIDE`] vertices, the pruning edges that end before them.
    starts: Vec<u32>,
    shares: Vec<Share>,
}

#[derive(Default)]
struct Share {
    vertices: Range<usize>,
    knots: Vec<u32>,
    /// The pairs within the sets of some knots; and of those, the ones that must be pruning edges.
    pairs: Vec<[u32; 2]>,
    wanted: Vec<[u32; 2]>,
}

impl CliqueCheck {
    /// Lists the knots of a template whose sets and edges are in order, and says whether all are cliques.
    pub fn run(&mut self, template: &mut Template) -> bool {
        let Template { k, n, .. } = *template;
        let firsts = (k..n).step_by(SHARE);
        self.shares.resize_with(firsts.len().max(self.shares.len()), Share::default);
        let shares = &mut self.shares[..firsts.len()];
        for (share, first) in shares.iter_mut().zip(firsts) {
            share.vertices = first..n.min(first + SHARE);
        }
        let has_knots =
            parallel::reduce(shares, &|share| share.find_knots(template), &|a, b| a | b);
        template.knots.clear();
        shares.iter().for_each(|share| template.knots.extend(&share.knots));
        template.has_listed_knots = true;
        if !has_knots {
            return true;
        }
        index_by_upper_end(template, &mut self.starts);
        let lacks_edge = |share: &mut Share| !share.has_all_pairs(template, &self.starts);
        !parallel::reduce(shares, &lacks_edge, &|a, b| a | b)
    }
}

fn index_by_upper_end(template: &Template, starts: &mut Vec<u32>) {
    starts.clear();
    starts.resize(template.n / STRIDE + 2, 0);
    for (ends, &[_, upper]) in (1..).zip(&template.pruning) {
        starts[upper as usize / STRIDE + 1] = ends;
    }
    let mut before = 0;
    for start in starts {
        before = before.max(*start);
        *start = before;
    }
}

impl Share {
    /// Says whether there is any.
    fn find_knots(&mut self, template: &Template) -> bool {
        self.knots.clear();
        template.append_knots(self.vertices.clone(), &mut self.knots);
        !self.knots.is_empty()
    }

    fn has_all_pairs(&mut self, template: &Template, starts: &[u32]) -> bool {
        let Self { knots, pairs, wanted, .. } = self;
        let near = |upper: u32| &starts[upper as usize / STRIDE..][..2];
        let is_pruning_edge = |pair: &[u32; 2]| {
            let [start, end] = [0, 1].map(|side| near(pair[1])[side] as usize);
            let is_among =
                |edges: &[[u32; 2]; 4]| edges.iter().fold(false, |any, it| any | (it == pair));
            template.pruning[start..].first_chunk().is_some_and(is_among)
                || template.pruning[start..end]
                    .binary_search_by_key(&edge_key(pair), edge_key)
                    .is_ok()
        };
        knots.chunks(RUN).all(|knots| {
            wanted.clear();
            unrolled!(template.k, |k| {
                pairs.clear();
                for set in knots.iter().map(|&knot| template.set_or_seed(k, knot)) {
                    for place in 1..k {
                        pairs.extend(set[..place].iter().map(|&lower| [lower, set[place]]));
                    }
                }
                let is_no_discretization_edge = |index: usize| {
                    let [lower, upper] = pairs[index];
                    template.set_or_seed(k, upper).iter().fold(true, |all, &it| all & (it != lower))
                };
                sift(pairs.len(), is_no_discretization_edge, |index| {
                    prefetch(starts, pairs[index][1] as usize / STRIDE);
                    wanted.push(pairs[index]);
                });
            });
            wanted
                .iter()
                .for_each(|&[_, upper]| prefetch(&template.pruning, near(upper)[0] as usize));
            wanted.iter().all(is_pruning_edge)
        })
    }
}
