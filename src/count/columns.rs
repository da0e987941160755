//! The groups that share a tile: which columns each has, and which are tied so far.

use std::ops::Range;

use super::tile::TILE_COLUMNS;
use crate::buckets::Buckets;
use crate::simd::Bits256;

/// A group that shares a tile lies within one word of its columns. A wider one stands alone.
pub const WIDEST_SHARING: usize = u64::BITS as usize;
const WORD: usize = u64::BITS as usize;

/// Replaces `tiles` by the groups that share each.
pub fn plan_tiles(groups: &Buckets<u32>, tiles: &mut Vec<Range<usize>>) {
    tiles.clear();
    let mut taken = TILE_COLUMNS;
    for (group, roots) in groups.iter().enumerate() {
        let columns = place(taken, roots.len());
        let may_share = roots.len() <= WIDEST_SHARING;
        match tiles.last_mut() {
            Some(tile) if may_share && columns.end <= TILE_COLUMNS => {
                tile.end = group + 1;
                taken = columns.end;
            }
            _ => {
                tiles.push(group..group + 1);
                taken = if may_share { roots.len() } else { TILE_COLUMNS };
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
pub struct Columns {
    /// For each column: its group's first root, and the group's bits in that word.
    owners: Vec<(u32, u64)>,
    /// The first and the last column of each group.
    firsts: Bits256,
    lasts: Bits256,
    untied: Bits256,
    /// The first root of each group that was found tied, in any tile.
    pub tied: Vec<u32>,
}

impl Columns {
    /// Starts a tile, and shows `plant` each root with its column.
    #[inline(always)]
    pub fn assign(
        &mut self,
        groups: &Buckets<u32>,
        tile: Range<usize>,
        mut plant: impl FnMut(u32, usize),
    ) {
        (self.firsts, self.lasts, self.untied) = (Bits256::ZERO, Bits256::ZERO, Bits256::ONES);
        self.owners.clear();
        for roots in tile.map(|group| &groups[group]) {
            let columns = place(self.owners.len(), roots.len());
            let bits = !0 >> (WORD - roots.len()) << (columns.start % WORD);
            self.owners.resize(columns.end, (roots[0], bits));
            self.firsts.set(columns.start);
            self.lasts.set(columns.end - 1);
            columns.zip(roots).for_each(|(column, &root)| plant(root, column));
        }
    }

    /// Notes the groups that a vertex with this signature ties. Returns what it has of the others.
    #[inline(always)]
    pub fn inspect(&mut self, signature: Bits256) -> Bits256 {
        let held = signature & self.untied;
        // Subtracting clears each group's lowest one, and `lasts` stops the borrow.
        let repeated = held & (held | self.lasts).wrapping_sub_words(self.firsts);
        if repeated.is_zero() {
            return held;
        }
        for (word, (held, mut repeated)) in
            held.words().into_iter().zip(repeated.words()).enumerate()
        {
            while repeated != 0 {
                let (root, bits) = self.owners[WORD * word + repeated.trailing_zeros() as usize];
                repeated &= !bits;
                if (held & bits).count_ones() % 2 == 0 {
                    *self.untied.word_mut(word) &= !bits;
                    self.tied.push(root);
                }
            }
        }
        held & self.untied
    }
}
