//! The diagonal blocks of V that belong to pieces with too many roots to share a tile.
//!
//! A mirror's block splits further, by the components of G − C. That of a piece has a column for each
//! entry, and its rows all arise in the piece's own part. Parts are disjoint, so one pass computes
//! the signatures of them all. The piece is *tied* if its block has no kernel: no sum of cones is it.

use super::columns::WIDEST_SHARING;
use super::marks::{Context, KNOT};
use crate::buckets::Buckets;
use crate::gf2::{flip, ones, sparse::Eliminator};

/// A block has up to this many columns, or fewer if n signatures would take more than these bits.
const WIDEST_BLOCK: usize = 4096;
const MOST_SIGNATURE_BITS: usize = 1 << 28;
const NO_BLOCK: u32 = u32::MAX;

/// The columns of one piece.
#[derive(Clone, Copy)]
struct PieceBlock {
    piece: u32,
    columns: u32,
    /// How many of them have been given to an entry.
    given: u32,
}

impl PieceBlock {
    fn words(self) -> usize {
        self.columns.div_ceil(64) as usize
    }
}

#[derive(Default)]
pub struct PieceBlocks {
    blocks: Vec<PieceBlock>,
    /// For each piece.
    block_of: Vec<u32>,
    /// The signatures, end to end, and where each vertex's starts. Most share their top's.
    signatures: Vec<u64>,
    start_of: Vec<u32>,
    /// The rows: a block, and the two signatures whose sum is the row.
    edges: Vec<(u32, [u32; 2])>,
    edges_by_block: Buckets<[u32; 2]>,
    row: Vec<u32>,
    eliminator: Eliminator,
}

impl PieceBlocks {
    /// Takes from `groups` the wide ones that have a block, and appends those of them that are tied.
    pub fn take_wide_pieces(
        &mut self,
        context: Context,
        groups: &mut Buckets<u32>,
        tied: &mut Vec<u32>,
    ) {
        let is_wide_piece =
            |roots: &&[u32]| roots.len() > WIDEST_SHARING && context.is_entry(roots[0]);
        let wide = groups.iter().filter(is_wide_piece).map(|roots| context.part(roots[0]));
        self.blocks.clear();
        self.blocks.extend(wide.map(|piece| PieceBlock { piece, columns: 0, given: 0 }));
        if self.blocks.is_empty() {
            return;
        }
        self.plan(context);
        let has_block =
            |roots: &&[u32]| is_wide_piece(roots) && self.block_at(context, roots[0]) != NO_BLOCK;
        let all = std::mem::take(groups);
        all.iter()
            .filter(|roots| !has_block(roots))
            .for_each(|roots| groups.push(roots.iter().copied()));
        self.eliminate(context, tied);
    }

    /// Counts the columns of the blocks, and drops those that have too many.
    fn plan(&mut self, context: Context) {
        let n = context.template.n;
        self.number_blocks(n);
        for entry in context.constrained().filter(|&vertex| context.is_entry(vertex)) {
            let block = self.block_at(context, entry) as usize;
            self.blocks.get_mut(block).into_iter().for_each(|block| block.columns += 1);
        }
        let widest = WIDEST_BLOCK.min(MOST_SIGNATURE_BITS / n);
        self.blocks.retain(|block| block.columns as usize <= widest);
        self.number_blocks(n);
    }

    fn number_blocks(&mut self, n: usize) {
        self.block_of.clear();
        self.block_of.resize(n, NO_BLOCK);
        (0..)
            .zip(&self.blocks)
            .for_each(|(number, block)| self.block_of[block.piece as usize] = number);
    }

    fn eliminate(&mut self, context: Context, tied: &mut Vec<u32>) {
        self.close(context);
        self.list_pruning_edges(context);
        self.edges_by_block.fill(self.blocks.len(), self.edges.iter().copied());
        let Self { blocks, signatures, edges_by_block, row, eliminator, .. } = self;
        for (block, edges) in blocks.iter().zip(edges_by_block.iter()) {
            let rank = eliminator.rank(block.columns as usize, |push| {
                for ends in edges {
                    write_row(
                        ends.map(|start| &signatures[start as usize..][..block.words()]),
                        row,
                    );
                    push(row);
                }
            });
            tied.extend((rank == block.columns as usize).then_some(block.piece));
        }
    }

    /// Finds the signatures, and lists the edges into knots. Those into any other vertex repeat rows
    /// of its top predecessor.
    fn close(&mut self, context: Context) {
        self.signatures.clear();
        self.edges.clear();
        self.start_of.resize(context.template.n, 0);
        for vertex in context.constrained() {
            let top = context.template.top(vertex);
            let (above, own) = (self.block_at(context, top), self.block_at(context, vertex));
            self.start_of[vertex as usize] = self.start_of[top as usize];
            if context.has(vertex, KNOT) & (above != NO_BLOCK) {
                self.unite_sources(context, vertex, above);
            }
            if context.is_entry(vertex) & (own != NO_BLOCK) {
                let start = self.push_signature(vertex, own);
                let block = &mut self.blocks[own as usize];
                flip(&mut self.signatures[start..], block.given as usize);
                block.given += 1;
            }
        }
    }

    fn unite_sources(&mut self, context: Context, knot: u32, block: u32) {
        let start = self.push_signature(knot, block);
        let (earlier, signature) = self.signatures.split_at_mut(start);
        for source in context.sources(knot).map(|source| self.start_of[source as usize]) {
            signature.iter_mut().zip(&earlier[source as usize..]).for_each(|(a, b)| *a |= b);
            self.edges.push((block, [source, start as u32]));
        }
    }

    /// An edge between two parts ends on a mirror: it has no row, or repeats one of an entry.
    fn list_pruning_edges(&mut self, context: Context) {
        for &edge @ [lower, upper] in &context.template.pruning {
            let block = self.block_at(context, upper);
            if (block != NO_BLOCK) & (context.part(lower) == context.part(upper)) {
                self.edges.push((block, edge.map(|end| self.start_of[end as usize])));
            }
        }
    }

    #[inline]
    fn block_at(&self, context: Context, vertex: u32) -> u32 {
        self.block_of[context.part(vertex) as usize]
    }

    /// Gives `vertex` an empty signature of its own, and returns its start.
    #[inline]
    fn push_signature(&mut self, vertex: u32, block: u32) -> usize {
        let start = self.signatures.len();
        (0..self.blocks[block as usize].words()).for_each(|_| self.signatures.push(0));
        self.start_of[vertex as usize] = start as u32;
        start
    }
}

/// The cone generators that move exactly one end of an edge. The base generator moves both.
#[inline]
fn write_row([a, b]: [&[u64]; 2], row: &mut Vec<u32>) {
    row.clear();
    for (word, (a, b)) in a.iter().zip(b).enumerate() {
        ones(&[a ^ b]).for_each(|bit| row.push((64 * word + bit) as u32));
    }
}
