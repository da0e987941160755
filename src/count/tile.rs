//! The transitive closure of a graph whose arcs ascend, one tile of roots at a time.

use crate::buckets::Buckets;
use crate::simd::{Bits256, vectorized};

/// The number of roots that one vector holds.
pub const TILE_COLUMNS: usize = 256;

/// For each node its *signature*: the set of the tile's roots whose cones hold it.
#[derive(Default)]
pub struct Tile {
    /// Zero except at the nodes in `reached`.
    signatures: Vec<Bits256>,
    reached: Vec<u32>,
    frontier: Vec<u64>,
}

impl Tile {
    /// Computes the signatures for up to [`TILE_COLUMNS`] roots, visiting only their cones.
    pub fn close(&mut self, roots: impl Iterator<Item = u32>, successors: &Buckets<u32>) {
        self.reset(successors.len());
        roots.enumerate().for_each(|(column, root)| self.plant(root, column));
        self.spread_while(successors, |signature| signature);
    }

    pub fn reset(&mut self, nodes: usize) {
        self.reached.drain(..).for_each(|node| self.signatures[node as usize] = Bits256::ZERO);
        self.signatures.resize(nodes, Bits256::ZERO);
        self.frontier.resize(nodes.div_ceil(64), 0);
    }

    /// Makes `root` the root of a column.
    pub fn plant(&mut self, root: u32, column: usize) {
        self.signatures[root as usize].set(column);
        self.frontier[root as usize / 64] |= 1 << (root % 64);
    }

    /// Shows `keep` each signature, and passes on what it returns. Ascending order is topological,
    /// so a signature is complete when its node comes up.
    #[inline]
    pub fn spread_while(
        &mut self,
        successors: &Buckets<u32>,
        mut keep: impl FnMut(Bits256) -> Bits256,
    ) {
        let signatures = &mut self.signatures[..];
        let frontier = &mut self.frontier[..];
        vectorized!({
            for word in 0..frontier.len() {
                while frontier[word] != 0 {
                    let node = word * 64 + frontier[word].trailing_zeros() as usize;
                    frontier[word] &= frontier[word] - 1;
                    self.reached.push(node as u32);
                    let inherited = keep(signatures[node]);
                    if inherited.is_zero() {
                        continue;
                    }
                    for &successor in &successors[node] {
                        frontier[successor as usize / 64] |= 1 << (successor % 64);
                        signatures[successor as usize] |= inherited;
                    }
                }
            }
        });
    }

    /// The union of the cones, ascending.
    pub fn reached(&self) -> &[u32] {
        &self.reached
    }

    #[inline]
    pub fn signature(&self, node: u32) -> Bits256 {
        self.signatures[node as usize]
    }
}
