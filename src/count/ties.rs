//! Which groups of roots are *tied*: some vertex lies in an even, non-zero number of their cones.
//!
//! Many groups share a tile of bitset signatures. With few tiles, each takes one pass over all the
//! feeders. With many, each visits only its own cones, in the contracted graph, and they run in
//! parallel. A group then leaves its tile at its first tied vertex, so the large cones, which soon
//! meet, are not walked to their ends.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};

use hashbrown::HashMap;

use super::columns::{Columns, WIDEST_SHARING, plan_tiles};
use super::fork::PARALLEL_VERTICES;
use super::marks::Context;
use super::meetings::Meetings;
use super::tile::{TILE_COLUMNS, Tile};
use crate::buckets::Buckets;
use crate::parallel;
use crate::simd::{Bits256, unrolled, vectorized};

/// Up to these, passing over all the feeders for each tile costs less than contracting the graph.
const FEW_TILES: usize = 8;
const FEW_VERTICES: usize = 1 << 15;

#[derive(Default)]
pub struct TieFinder {
    /// The groups that share each tile.
    tiles: Vec<Range<usize>>,
    /// For each vertex, where the tiles are few.
    signatures: Vec<Bits256>,
    columns: Columns,
    meetings: Meetings,
    workers: Vec<TileWorker>,
}

impl TieFinder {
    /// Appends the first root of each tied group, in no fixed order.
    pub fn find_tied(&mut self, context: Context, groups: &Buckets<u32>, tied: &mut Vec<u32>) {
        plan_tiles(groups, &mut self.tiles);
        let all_share = self.tiles.iter().all(|tile| groups[tile.start].len() <= WIDEST_SHARING);
        if self.tiles.is_empty() {
            return;
        }
        if all_share && self.tiles.len() <= FEW_TILES && context.template.n <= FEW_VERTICES {
            vectorized!({
                unrolled!(context.template.k, |k| self.close_all_feeders(k, context, groups))
            });
            return tied.append(&mut self.columns.tied);
        }
        self.meetings.contract(context, groups.items());
        self.close_cones(groups);
        self.workers.iter_mut().for_each(|worker| tied.append(&mut worker.columns.tied));
    }

    #[inline(always)]
    fn close_all_feeders(&mut self, k: usize, context: Context, groups: &Buckets<u32>) {
        let Self { tiles, signatures, columns, .. } = self;
        signatures.resize(context.template.n.max(signatures.len()), Bits256::ZERO);
        let signatures = &mut signatures[..];
        signatures[..k].fill(Bits256::ZERO);
        for tile in tiles {
            for &feeder in context.feeders {
                signatures[feeder as usize] = Bits256::ZERO;
            }
            columns
                .assign(groups, tile.clone(), |root, column| signatures[root as usize].set(column));
            for &feeder in context.feeders {
                let mut signature = signatures[feeder as usize];
                for &member in &context.template.predecessors[(feeder as usize - k) * k..][..k] {
                    signature |= signatures[member as usize];
                }
                signatures[feeder as usize] = signature;
                columns.inspect(signature);
            }
        }
    }

    fn close_cones(&mut self, groups: &Buckets<u32>) {
        let Self { tiles, meetings, workers, .. } = self;
        let next = AtomicUsize::new(0);
        let work = |worker: &mut TileWorker| {
            while let Some(tile) = tiles.get(next.fetch_add(1, Ordering::Relaxed)) {
                match &groups[tile.start] {
                    roots if roots.len() > WIDEST_SHARING => worker.close_wide(meetings, roots),
                    _ => worker.close_together(meetings, groups, tile.clone()),
                }
            }
        };
        let is_large = meetings.successors.len() >= PARALLEL_VERTICES;
        let threads = if is_large { rayon::current_num_threads().min(tiles.len()) } else { 1 };
        workers.resize_with(workers.len().max(threads), TileWorker::default);
        parallel::reduce(&mut workers[..threads], &work, &|(), ()| ());
    }
}

#[derive(Default)]
struct TileWorker {
    tile: Tile,
    columns: Columns,
}

impl TileWorker {
    fn close_together(
        &mut self,
        meetings: &Meetings,
        groups: &Buckets<u32>,
        sharing: Range<usize>,
    ) {
        let Self { tile, columns } = self;
        tile.reset(meetings.successors.len());
        columns.assign(groups, sharing, |root, column| tile.plant(meetings.node_of(root), column));
        tile.spread_while(
            &meetings.successors,
            #[inline(always)]
            |signature| columns.inspect(signature),
        );
    }

    /// One group, from as many tiles as its roots need.
    fn close_wide(&mut self, meetings: &Meetings, roots: &[u32]) {
        let mut cones_at = HashMap::<u32, u32>::new();
        for roots in roots.chunks(TILE_COLUMNS) {
            let nodes = roots.iter().map(|&root| meetings.node_of(root));
            self.tile.close(nodes, &meetings.successors);
            for &node in self.tile.reached() {
                *cones_at.entry(node).or_default() += self.tile.signature(node).count_ones();
            }
        }
        self.columns.tied.extend(cones_at.values().any(|cones| cones % 2 == 0).then_some(roots[0]));
    }
}
