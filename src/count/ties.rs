//! Which groups of roots are *tied*: some vertex lies in an even, non-zero number of their cones.
//!
//! Many groups share a tile, and tiles run in parallel. A group leaves its tile's closure at its
//! first tied vertex, so the large cones, which soon meet, are not walked to their ends.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};

use hashbrown::HashMap;

use super::fork::PARALLEL_VERTICES;
use super::meetings::Meetings;
use super::tile::{TILE_COLUMNS, Tile};
use crate::parallel;
use crate::simd::Bits256;

/// A group that shares a tile lies within one word of its columns.
const WORD: usize = u64::BITS as usize;

#[derive(Default)]
pub struct TieFinder {
    /// The groups that share each tile.
    tiles: Vec<Range<usize>>,
    workers: Vec<TileWorker>,
}

impl TieFinder {
    /// Appends the name of each tied group, in no fixed order.
    pub fn find_tied(&mut self, meetings: &Meetings, tied: &mut Vec<u32>) {
        self.plan_tiles(meetings);
        let next = AtomicUsize::new(0);
        let work = |worker: &mut TileWorker| {
            while let Some(groups) = self.tiles.get(next.fetch_add(1, Ordering::Relaxed)) {
                match meetings.groups[groups.start].len() {
                    ..=WORD => worker.close_together(meetings, groups.clone()),
                    _ => worker.close_wide(meetings, groups.start),
                }
            }
        };
        let is_large = self.tiles.len() > 1 && meetings.successors.len() >= PARALLEL_VERTICES;
        let threads = if is_large { rayon::current_num_threads().min(self.tiles.len()) } else { 1 };
        self.workers.resize_with(self.workers.len().max(threads), TileWorker::default);
        parallel::reduce(&mut self.workers[..threads], &work, &|(), ()| ());
        self.workers.iter_mut().for_each(|worker| tied.append(&mut worker.tied));
    }

    /// Packs whole groups into tiles. A group with too many roots for a word stands alone.
    fn plan_tiles(&mut self, meetings: &Meetings) {
        self.tiles.clear();
        let mut taken = TILE_COLUMNS;
        for (group, roots) in meetings.groups.iter().enumerate() {
            let columns = place(taken, roots.len());
            match self.tiles.last_mut() {
                Some(tile) if roots.len() <= WORD && columns.end <= TILE_COLUMNS => {
                    (tile.end, taken) = (group + 1, columns.end);
                }
                _ => {
                    self.tiles.push(group..group + 1);
                    taken = if roots.len() <= WORD { roots.len() } else { TILE_COLUMNS };
                }
            }
        }
    }
}

/// The next columns for a group, which lie within one word.
fn place(taken: usize, roots: usize) -> Range<usize> {
    let start = if taken % WORD + roots <= WORD { taken } else { taken.next_multiple_of(WORD) };
    start..start + roots
}

#[derive(Default)]
struct TileWorker {
    tile: Tile,
    /// For each column: the name of its group, and the group's bits in that word.
    owners: Vec<(u32, u64)>,
    tied: Vec<u32>,
}

impl TileWorker {
    fn close_together(&mut self, meetings: &Meetings, groups: Range<usize>) {
        let Self { tile, owners, tied } = self;
        let (mut firsts, mut lasts) = (Bits256::ZERO, Bits256::ZERO);
        tile.reset(meetings.successors.len());
        owners.clear();
        for group in groups {
            let roots = &meetings.groups[group];
            let columns = place(owners.len(), roots.len());
            let bits = !0 >> (WORD - roots.len()) << (columns.start % WORD);
            owners.resize(columns.end, (meetings.names[group], bits));
            firsts.set(columns.start);
            lasts.set(columns.end - 1);
            columns.zip(roots).for_each(|(column, &root)| tile.plant(root, column));
        }
        let mut untied = Bits256::ONES;
        tile.spread_while(
            &meetings.successors,
            #[inline(always)]
            |signature| {
                let signature = signature & untied;
                for (word, &held) in signature.words().iter().enumerate() {
                    // Subtracting clears each group's lowest one, and `lasts` stops the borrow.
                    let mut repeated = held & ((held | lasts.words()[word]) - firsts.words()[word]);
                    while repeated != 0 {
                        let (name, bits) = owners[WORD * word + repeated.trailing_zeros() as usize];
                        repeated &= !bits;
                        if (held & bits).count_ones() % 2 == 0 {
                            *untied.word_mut(word) &= !bits;
                            tied.push(name);
                        }
                    }
                }
                signature & untied
            },
        );
    }

    /// One group, from as many tiles as its roots need.
    fn close_wide(&mut self, meetings: &Meetings, group: usize) {
        let mut cones_at = HashMap::<u32, u32>::new();
        for roots in meetings.groups[group].chunks(TILE_COLUMNS) {
            self.tile.close(roots, &meetings.successors);
            for &node in self.tile.reached() {
                let signature = self.tile.signature(node).words();
                *cones_at.entry(node).or_default() +=
                    signature.map(u64::count_ones).iter().sum::<u32>();
            }
        }
        self.tied
            .extend(cones_at.values().any(|cones| cones % 2 == 0).then_some(meetings.names[group]));
    }
}
