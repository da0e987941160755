//! The ranks of the assembled matrices.
//!
//! Split the columns into cone and base generators: M = [T B] and V = [P Q]. T is triangular with
//! ones on its diagonal, so its columns are pivots, and
//!
//! ```text
//! rank [M;V] = |B_c| + rank (Q + P X),  where T X = B.
//! ```
//!
//! That Schur complement, and each diagonal block of V, then goes to the [`Eliminator`], which
//! pivots on the rows of weight 1 and 2 and ranks what remains densely.

use super::assembly::Assembly;
use crate::buckets::Buckets;
use crate::cancel;
use crate::count::Ranks;
use crate::error::Result;
use crate::gf2::slabs::{Word, distinct_rows};
use crate::gf2::sparse::Eliminator;
use crate::instance::Template;
use crate::parallel;

/// With fewer words in V, a rank takes less time than waking a thread.
const PARALLEL_WORDS: usize = 1 << 12;
/// An entry of X is listed, in a vector that may have doubled, and then sorted into its row.
const BYTES_PER_ENTRY: usize = 2 * size_of::<(u32, u32)>() + size_of::<u32>();

/// Fails past [`MAX_SPARSE_BYTES`](crate::limits::MAX_SPARSE_BYTES), or when cancelled.
pub fn ranks(template: &Template) -> Result<Ranks> {
    eliminate(&Assembly::new(template)?)
}

pub(super) fn eliminate(assembly: &Assembly) -> Result<Ranks> {
    let (of_v, of_complement) = (|| rank_v(assembly), || rank_complement(assembly));
    let (rank_v, rank_complement) = if assembly.v.items().len() >= PARALLEL_WORDS {
        parallel::join(of_v, of_complement)
    } else {
        (of_v(), of_complement())
    };
    let template = assembly.generators.template;
    let constrained = assembly.generators.constrained.len();
    Ok(Ranks {
        free_bits: template.n - template.k - constrained,
        rank_v: rank_v?,
        rank_mv: constrained + rank_complement?,
    })
}

/// A row meets only the generators of its own mirror, so the ranks of the blocks add up.
fn rank_v(Assembly { generators, v, allowance, .. }: &Assembly) -> Result<usize> {
    let mut widths = vec![0; generators.mirrors.len()];
    let mut column_in_block = Vec::with_capacity(generators.len());
    for &mirror in &generators.mirror_of {
        column_in_block.push(widths[mirror as usize]);
        widths[mirror as usize] += 1;
    }
    let mut eliminator = Eliminator::default();
    let mut row = Vec::new();
    let mut rank = 0;
    for (block, width) in v.iter().zip(widths).filter(|(block, _)| !block.is_empty()) {
        let rows = |push: &mut dyn FnMut(&[u32])| {
            for columns in distinct_rows(block) {
                row.clear();
                row.extend(columns.map(|column| column_in_block[column as usize]));
                push(&row);
            }
        };
        rank += eliminator.rank_within(width as usize, rows, |bytes| allowance.take(bytes))?;
        cancel::check()?;
    }
    Ok(rank)
}

/// The rank of Q + P X, which has a column for each mirror.
fn rank_complement(assembly: &Assembly) -> Result<usize> {
    let x = substitute(assembly)?;
    let mut terms = Vec::new();
    let mut row = Vec::new();
    let rows = |push: &mut dyn FnMut(&[u32])| {
        let blocks = assembly.v.iter().take_while(|_| !cancel::is_requested());
        for columns in blocks.flat_map(distinct_rows) {
            terms.clear();
            columns.for_each(|column| terms.extend_from_slice(&x[column as usize]));
            terms.sort_unstable();
            let odd = terms.chunk_by(u32::eq).filter(|equal| equal.len() % 2 == 1);
            row.clear();
            row.extend(odd.map(|equal| equal[0]));
            push(&row);
        }
    };
    let mirrors = assembly.v.len();
    let reserve = |bytes| assembly.allowance.take(bytes);
    let rank = Eliminator::default().rank_within(mirrors, rows, reserve)?;
    cancel::check().map(|()| rank)
}

/// Solves T X = B by forward substitution. Returns the rows of X, and below them the identity's,
/// so that V times the whole is Q + P X.
fn substitute(Assembly { generators, m, allowance, .. }: &Assembly) -> Result<Buckets<u32>> {
    let add = |column: &[Word], sum: &mut [u64]| {
        column.iter().for_each(|word| sum[word.slab as usize] ^= word.bits);
    };
    let mut rest = vec![0; generators.constrained.len().div_ceil(64)];
    let mut entries = Vec::new();
    for mirror in 0..generators.mirrors.len() {
        let base = generators.base(mirror);
        let before = entries.len();
        add(&m[base], &mut rest);
        // A union of cones holds the cone of each of its members, so no other slab fills in.
        for slab in m[base].iter().map(|word| word.slab as usize) {
            while rest[slab] != 0 {
                let pivot = 64 * slab + rest[slab].trailing_zeros() as usize;
                add(&m[pivot], &mut rest);
                entries.push((pivot as u32, mirror as u32));
            }
        }
        entries.push((base as u32, mirror as u32));
        allowance.take((entries.len() - before) * BYTES_PER_ENTRY)?;
    }
    let mut x = Buckets::default();
    x.fill(generators.len(), entries.iter().copied());
    Ok(x)
}
