//! The paper's ranks without its matrices.
//!
//! V has one diagonal block per mirror, and by the triangularity of the cone masks the blocks add
//! to K_F independently. Where a mirror's cones are disjoint, its kernel is spanned by its pieces,
//! which the sweep has counted. What corrects that count are the *tied* components of G − C: those
//! with a vertex in an even, non-zero number of the mirror's cones. A mirror that has any adds 1 to
//! rank \[M;V\], and the formula misses a piece for each beyond the first.

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashTable};

use super::block::PieceBlocks;
use super::fork::both;
use super::groups::Grouper;
use super::marks::{Context, Marks};
use super::result::Count;
use super::sweep::Sweep;
use super::ties::TieFinder;
use crate::buckets::Buckets;
use crate::instance::Template;
use crate::sort::SortByNumber;

/// The tied components of one mirror.
#[derive(Debug, Default)]
pub struct Ties {
    /// Ascending.
    pub pieces: Vec<u32>,
    pub seed_component: bool,
}

impl Ties {
    /// The generators reflect the tied pieces only all together, and not even so if the seed's
    /// component is tied to them.
    pub fn missed(&self) -> usize {
        self.pieces.len().saturating_sub(usize::from(!self.seed_component))
    }
}

#[derive(Default)]
pub struct Structured {
    marks: Marks,
    blocks: PieceBlocks,
    grouper: Grouper,
    groups: Buckets<u32>,
    finder: TieFinder,
    /// A root in each tied component.
    tied: Vec<u32>,
    tied_mirrors: HashTable<u32>,
    hasher: DefaultHashBuilder,
}

impl Structured {
    pub fn count(&mut self, template: &Template, sweep: &mut Sweep) -> Count {
        let mut marks = std::mem::take(&mut self.marks);
        let (constrained, (log2_count, innermost)) = both(
            template,
            || marks.mark(template),
            || {
                (
                    sweep.run(template),
                    if template.may_have_knots() { sweep.innermost() } else { &[] },
                )
            },
        );
        self.tied.clear();
        marks.context(template, innermost).into_iter().for_each(|context| self.find_tied(context));
        self.marks = marks;
        let mirrors = self.count_tied_mirrors(template);
        let free_bits = template.n - template.k - constrained;
        Count::assemble(log2_count, free_bits, constrained, mirrors, self.tied.len() - mirrors)
    }

    fn find_tied(&mut self, context: Context) {
        self.grouper.group(context, &mut self.groups);
        self.blocks.take_wide_pieces(context, &mut self.groups, &mut self.tied);
        self.finder.find_tied(context, &self.groups, &mut self.tied);
    }

    fn count_tied_mirrors(&mut self, template: &Template) -> usize {
        let hash = |&root: &u32| self.hasher.hash_one(template.predecessors(root));
        if self.tied.len() < 2 {
            return self.tied.len();
        }
        self.tied_mirrors.clear();
        for root in &self.tied {
            let is_same =
                |&other: &u32| template.predecessors(other).iter().eq(template.predecessors(*root));
            self.tied_mirrors.entry(hash(root), is_same, hash).or_insert(*root);
        }
        self.tied_mirrors.len()
    }

    /// After [`Self::count`]: L, ascending.
    pub fn relevant(&self) -> impl Iterator<Item = u32> {
        self.marks.relevant()
    }

    /// After [`Self::count`]: the ties of each mirror at which the formula misses a piece, in the
    /// order of their first pieces.
    pub fn misses(&self, template: &Template, innermost_piece: &[u32]) -> Vec<Ties> {
        let mut tied = self.tied.clone();
        tied.sort_unstable_by_key(|&root| (template.predecessors(root), root));
        let ties_of = |roots: &[u32]| {
            let part = |vertex: u32| innermost_piece[vertex as usize];
            let entries = roots.iter().filter(|&&root| part(root) != part(template.top(root)));
            let mut pieces = Vec::from_iter(entries.map(|&root| part(root)));
            pieces.sort_unstable();
            Ties { seed_component: pieces.len() < roots.len(), pieces }
        };
        let of_mirrors =
            tied.chunk_by(|&a, &b| template.predecessors(a) == template.predecessors(b));
        let mut misses: Vec<_> = of_mirrors.map(ties_of).filter(|ties| ties.missed() > 0).collect();
        misses.sort_by_number(|ties| ties.pieces[0]);
        misses
    }
}
