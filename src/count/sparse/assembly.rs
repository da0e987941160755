//! M and V, every entry of them, as the non-zero words of their columns.
//!
//! A chain's M has about n² ones, which that packs 64 to a word. The rows are cut into *strips*,
//! each filled from a closure of its own, and the strips run in parallel.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::allowance::Allowance;
use super::closure::{Closure, PROBE_WORDS};
use super::generators::Generators;
use crate::buckets::Buckets;
use crate::error::Result;
use crate::gf2::slabs::Word;
use crate::instance::Template;
use crate::limits::MAX_SPARSE_BYTES;
use crate::parallel;
use crate::sort::SortByNumber;

/// The slabs in a strip. A row of M probes one vertex, and a row of V the two ends of its edge.
const M_SLABS: usize = PROBE_WORDS;
const V_SLABS: usize = PROBE_WORDS / 2;
/// The threads' closures together take at most one part in this many of the memory.
const CLOSURES_SHARE: usize = 4;
/// With fewer strips to a thread, the work takes less time than waking it.
const STRIPS_PER_THREAD: usize = 4;

pub struct Assembly<'a> {
    pub generators: Generators<'a>,
    /// F. The row of V for the label (e, C) is row e of the block of C.
    pub active_edges: Vec<[u32; 2]>,
    /// Each column of M, by slab.
    pub m: Buckets<Word>,
    /// For each mirror, the rows of V that bear its label, by slab and then by column.
    pub v: Buckets<Word>,
    pub(super) allowance: Allowance,
}

impl<'a> Assembly<'a> {
    /// Fails past [`MAX_SPARSE_BYTES`].
    pub fn new(template: &'a Template) -> Result<Self> {
        Self::within(template, MAX_SPARSE_BYTES)
    }

    pub(super) fn within(template: &'a Template, bytes: usize) -> Result<Self> {
        let allowance = Allowance::new(bytes);
        let for_closures = bytes / CLOSURES_SHARE;
        allowance.take(for_closures + template.n * Generators::BYTES_PER_VERTEX)?;
        allowance.take(template.edge_count() * size_of::<[u32; 2]>())?;
        let generators = Generators::new(template);
        let most_threads = for_closures / Closure::bytes(&generators);
        if most_threads == 0 {
            return Err(allowance.exceeded());
        }
        let active_edges: Vec<_> = generators.active_edges().collect();
        let threads = match active_edges.len() / (64 * V_SLABS * STRIPS_PER_THREAD) {
            0 | 1 => 1,
            useful => useful.min(most_threads).min(rayon::current_num_threads()),
        };
        let mut closures: Vec<_> = (0..threads).map(|_| Closure::new(&generators)).collect();

        let (mut m, mut v) = (Buckets::default(), Buckets::default());
        let strips: Vec<_> = generators.constrained.chunks(64 * M_SLABS).collect();
        let words = fill(strips.len(), &mut closures, &allowance, |strip, closure, words| {
            masks(&generators, strips[strip], strip * M_SLABS, closure, words);
        })?;
        m.fill(generators.len(), words.iter().flatten().map(|&word| (word.column, word)));
        drop(words);

        let strips: Vec<_> = active_edges.chunks(64 * V_SLABS).collect();
        let mut words = fill(strips.len(), &mut closures, &allowance, |strip, closure, words| {
            violations(&generators, strips[strip], strip * V_SLABS, closure, words);
        })?;
        // The sort is stable, so it keeps a mirror's columns ascending.
        words.iter_mut().for_each(|strip| strip.sort_by_key(|word| word.slab));
        let labelled = |&word: &Word| (generators.mirror_of[word.column as usize], word);
        v.fill(generators.mirrors.len(), words.iter().flatten().map(labelled));
        Ok(Self { generators, active_edges, m, v, allowance })
    }

    /// The words of M, by slab and then by column.
    pub fn m_by_slab(&self) -> Buckets<Word> {
        let mut by_slab = Buckets::default();
        let words = self.m.items().iter();
        let slabs = self.generators.constrained.len().div_ceil(64);
        by_slab.fill(slabs, words.map(|&word| (word.slab, word)));
        by_slab
    }
}

/// The words of each strip, in order, from a thread for each closure.
fn fill(
    strips: usize,
    closures: &mut [Closure],
    allowance: &Allowance,
    fill_strip: impl Fn(usize, &mut Closure, &mut Vec<Word>) + Sync,
) -> Result<Vec<Vec<Word>>> {
    let next = AtomicUsize::new(0);
    let work = |closure: &mut Closure| {
        let (mut filled, mut words) = (Vec::new(), Vec::new());
        while let Some(strip) = Some(next.fetch_add(1, Relaxed)).filter(|&strip| strip < strips) {
            words.clear();
            fill_strip(strip, closure, &mut words);
            // A word is held twice while it is sorted into its place.
            if let Err(error) = allowance.take(2 * size_of_val(&words[..])) {
                return vec![Err(error)];
            }
            filled.push(Ok((strip, words.clone())));
        }
        filled
    };
    let filled = parallel::reduce(closures, &work, &|a, b| a.into_iter().chain(b).collect());
    let mut filled = filled.into_iter().collect::<Result<Vec<_>>>()?;
    filled.sort_by_number(|&(strip, _)| strip as u64);
    Ok(filled.into_iter().map(|(_, words)| words).collect())
}

/// The rows of M for `vertices`: a one where the generator's support holds the vertex.
fn masks(
    generators: &Generators,
    vertices: &[u32],
    first_slab: usize,
    closure: &mut Closure,
    words: &mut Vec<Word>,
) {
    closure.close(generators, vertices.iter().copied().enumerate());
    for (column, support) in closure.supports() {
        push_column(column, first_slab, support, words);
    }
}

/// The rows of V for `edges`: a one where the generator moves one end, and the other neither moves
/// nor lies in its mirror.
fn violations(
    generators: &Generators,
    edges: &[[u32; 2]],
    first_slab: usize,
    closure: &mut Closure,
    words: &mut Vec<Word>,
) {
    let ends =
        |(row, &[lower, upper]): (usize, &[u32; 2])| [(row, lower), (64 * V_SLABS + row, upper)];
    closure.close(generators, edges.iter().enumerate().flat_map(ends));
    for (column, moved) in closure.supports() {
        let mirror = generators.mirrors[generators.mirror_of[column as usize] as usize];
        let in_mirror = closure.standing_on(mirror);
        let leaves = |end: usize, other: usize| moved[end] & !moved[other] & !in_mirror[other];
        let violated: [u64; V_SLABS] =
            std::array::from_fn(|slab| leaves(slab, V_SLABS + slab) | leaves(V_SLABS + slab, slab));
        push_column(column, first_slab, &violated, words);
    }
}

#[inline]
fn push_column(column: u32, first_slab: usize, bitset: &[u64], words: &mut Vec<Word>) {
    let all = (first_slab as u32..).zip(bitset).map(|(slab, &bits)| Word { bits, slab, column });
    words.extend(all.filter(|word| word.bits != 0));
}
