//! A small template at one byte an index, as a binary record holds it.

use crate::instance::Template;
use crate::limits::MAX_K;

/// The templates in one group.
pub const LANES: usize = 256;

/// Where a full group takes as long as its templates do one by one; `docs/performance.md` has the
/// measurement. It is below 256, since totals and indices are one byte.
pub const BREAK_EVEN_N: usize = 96;

/// What the lanes need not find out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Known {
    #[default]
    Nothing,
    /// Its pruning edges are distinct and within range, though in any order.
    Edges,
    /// That, and all else is valid.
    Valid,
    /// That, and it has no knot.
    Knotless,
}

/// Where a template lies in a buffer: its predecessor sets, then its pruning edges.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Packed {
    pub start: u32,
    pub k: u8,
    pub n: u8,
    pub pruning_edges: u16,
}

impl Packed {
    /// Stands for a template that is not packed.
    pub const NONE: Self = Self { start: 0, k: 0, n: 0, pruning_edges: 0 };

    /// K and n, as one number.
    #[inline(always)]
    pub fn shape(self) -> u16 {
        u16::from_be_bytes([self.k, self.n])
    }

    #[inline]
    pub fn suits(k: usize, n: usize, pruning_edges: usize) -> bool {
        (1..=MAX_K.min(n)).contains(&k) && n <= BREAK_EVEN_N && pruning_edges <= u16::MAX.into()
    }

    /// Appends `template` to `bytes`, valid or not.
    #[inline]
    pub fn append(template: &Template, bytes: &mut Vec<u8>) -> Self {
        let start = bytes.len() as u32;
        for indices in [&template.predecessors, template.pruning.as_flattened()] {
            bytes.extend(indices.iter().map(|&index| index as u8));
        }
        Self {
            start,
            k: template.k as u8,
            n: template.n as u8,
            pruning_edges: template.pruning.len() as u16,
        }
    }

    /// It sorts the pruning edges.
    pub fn unpack(&self, bytes: &[u8], known: Known, template: &mut Template) {
        let (sets, edges) =
            bytes[self.start as usize..].split_at(self.branches() * usize::from(self.k));
        self.widen(sets, edges.as_chunks().0, known, template);
    }

    /// The same, from where its two parts start.
    pub fn widen(&self, sets: &[u8], edges: &[[u8; 2]], known: Known, template: &mut Template) {
        template.reset(self.k.into(), self.n.into());
        template.has_listed_knots = known == Known::Knotless;
        let sets = &sets[..self.branches() * template.k];
        let edges = &edges[..self.pruning_edges.into()];
        template.predecessors.extend(sets.iter().map(|&index| u32::from(index)));
        template.pruning.extend(edges.iter().map(|edge| edge.map(u32::from)));
        template.normalize_pruning();
    }

    /// The vertices past the seed.
    #[inline]
    pub fn branches(&self) -> usize {
        usize::from(self.n - self.k)
    }
}
