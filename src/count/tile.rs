//! The transitive closure of the predecessor relation, one tile of roots at a time.

use crate::buckets::Buckets;
use crate::simd::{Bits256, vectorized};

/// The number of roots that one vector holds.
pub const TILE_COLUMNS: usize = 256;

/// For each vertex its *signature*: the set of the tile's roots whose cones hold it.
#[derive(Default)]
pub struct Tile {
    /// Vectors in a signature.
    width: usize,
    /// Zero except at the vertices in `reached`.
    signatures: Vec<Bits256>,
    reached: Vec<u32>,
    frontier: Vec<u64>,
}

impl Tile {
    /// Computes the signatures for `roots`, visiting only their cones.
    pub fn close(&mut self, roots: &[u32], successors: &Buckets<u32>) {
        for vertex in self.reached.drain(..) {
            self.signatures[vertex as usize * self.width..][..self.width].fill(Bits256::ZERO);
        }
        let n = successors.len();
        self.width = roots.len().div_ceil(TILE_COLUMNS);
        self.signatures.resize(self.signatures.len().max(n * self.width), Bits256::ZERO);
        self.frontier.resize(n.div_ceil(64), 0);
        for (column, &root) in roots.iter().enumerate() {
            self.signatures[root as usize * self.width + column / TILE_COLUMNS].set(column);
            self.frontier[root as usize / 64] |= 1 << (root % 64);
        }
        vectorized(
            #[inline(always)]
            || match self.width {
                // The usual width, as a constant that removes the inner loop.
                1 => self.spread(1, successors),
                width => self.spread(width, successors),
            },
        );
    }

    /// Ascending order is topological, so a signature is complete when its vertex comes up.
    #[inline(always)]
    fn spread(&mut self, width: usize, successors: &Buckets<u32>) {
        let (signatures, frontier) = (&mut self.signatures[..], &mut self.frontier[..]);
        for word in 0..frontier.len() {
            while frontier[word] != 0 {
                let vertex = word * 64 + frontier[word].trailing_zeros() as usize;
                frontier[word] &= frontier[word] - 1;
                self.reached.push(vertex as u32);
                for &successor in &successors[vertex] {
                    frontier[successor as usize / 64] |= 1 << (successor % 64);
                    for part in 0..width {
                        let inherited = signatures[vertex * width + part];
                        signatures[successor as usize * width + part] |= inherited;
                    }
                }
            }
        }
    }

    /// The union of the cones, ascending.
    pub fn reached(&self) -> &[u32] {
        &self.reached
    }

    #[inline]
    pub fn signature(&self, vertex: u32) -> &[u64] {
        bytemuck::cast_slice(&self.signatures[vertex as usize * self.width..][..self.width])
    }
}
