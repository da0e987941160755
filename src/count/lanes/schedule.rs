//! Sorts small templates into groups of one K and like n, and gives the lanes those that pay.

use super::kernel::{Effort, Lanes};
use super::packed::{BREAK_EVEN_N, Known, LANES, Packed};
use super::totals::LaneCount;
use crate::bitset::sift;

#[derive(Default)]
pub struct Schedule {
    lanes: Lanes,
    /// The templates that are to be counted, by K and then n.
    sorted: Vec<Packed>,
    /// The shape and the index of each, as one number to sort by.
    keys: Vec<u32>,
    spare: Vec<u32>,
    counts: Vec<LaneCount>,
}

impl Schedule {
    /// For each of up to 65,536 `templates` that lie in `bytes`: what its lane gave, if it had one.
    pub fn count(
        &mut self,
        bytes: &[u8],
        templates: &[Packed],
        known: Known,
        with_ranks: bool,
    ) -> &[LaneCount] {
        assert!(templates.len() <= 1 << u16::BITS);
        self.counts.clear();
        self.counts.resize(templates.len(), LaneCount::default());
        self.keys.clear();
        self.keys
            .extend((0..).zip(templates).map(|(index, it)| u32::from(it.shape()) << 16 | index));
        self.keys.sort_unstable();
        let absent = self.keys.partition_point(|key| key >> 16 == u32::from(Packed::NONE.shape()));
        self.keys.drain(..absent);
        let effort = if with_ranks { Effort::CommonTies } else { Effort::CountAlone };
        self.count_groups(bytes, templates, known, effort);
        let all = std::mem::replace(&mut self.keys, std::mem::take(&mut self.spare));
        self.keys.clear();
        let has_ties_left = |place: usize| self.counts[index(all[place])].has_ties_left();
        sift(all.len(), has_ties_left, |place| self.keys.push(all[place]));
        self.spare = all;
        self.count_groups(bytes, templates, known.max(Known::Valid), Effort::AllTies);
        &self.counts
    }

    /// Counts the templates that have a key.
    fn count_groups(&mut self, bytes: &[u8], templates: &[Packed], known: Known, effort: Effort) {
        let Self { lanes, sorted, keys, counts, .. } = self;
        sorted.clear();
        sorted.extend(keys.iter().map(|&key| templates[index(key)]));
        let mut first = 0;
        while first < sorted.len() {
            let (len, pays) = next_group(&sorted[first..]);
            if pays {
                let results = lanes.count(bytes, &sorted[first..][..len], known, effort);
                for (lane, &key) in keys[first..][..len].iter().enumerate() {
                    counts[index(key)] = results.lane(lane);
                }
            }
            first += len;
        }
    }
}

#[inline(always)]
fn index(key: u32) -> usize {
    usize::from(key as u16)
}

/// The number of the first templates that gain most from sharing a pass, and whether they gain at all.
/// A pass is priced at its largest member, so a few large ones are left out.
fn next_group(sorted: &[Packed]) -> (usize, bool) {
    let candidates = &sorted[..sorted.len().min(LANES)];
    let mut len = 0;
    let mut one_by_one = 0;
    let mut best = None;
    while let Some(next) = candidates.get(len).filter(|next| next.k == sorted[0].k) {
        let alike = candidates[len..].partition_point(|it| it.shape() == next.shape());
        len += alike;
        one_by_one += alike * cost_alone(next.n.into());
        let gain = one_by_one.saturating_sub(cost_of_pass(next.n.into()));
        best = best.filter(|&(most, _)| most >= gain).or(Some((gain, len)));
    }
    best.map_or((1, false), |(gain, len)| (len, gain > 0))
}

/// Both costs are in one unit, by which a full group just pays at [`BREAK_EVEN_N`].
fn cost_alone(n: usize) -> usize {
    (n + 8) * (BREAK_EVEN_N * BREAK_EVEN_N + 256)
}

/// It is n³ and a little more, whatever the number of lanes in use.
fn cost_of_pass(n: usize) -> usize {
    n * (n * n + 256) * LANES
}
