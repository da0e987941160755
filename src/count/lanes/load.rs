//! From packed bytes to Boolean matrices, checking order and range on the way.

use super::graphs::{BytePlanes, Graphs, set_planes};
use super::matrix::{Matrix, Strip, any};
use super::packed::{Known, LANES, Packed};
use crate::gf2::transpose::transpose;
use crate::simd::{Bits256, in_eights, unrolled, vectorized};

impl Graphs {
    /// Row v of `pruning` gets the lower ends of the pruning edges of v.
    pub fn load(&mut self, bytes: &[u8], templates: &[Packed], known: Known, pruning: &mut Matrix) {
        assert!(templates.len() <= LANES);
        self.k = templates[0].k.into();
        self.known = known;
        self.invalid = Bits256::ZERO;
        vectorized!(self.mark_present(templates));
        vectorized!(self.slice_predecessors(bytes, templates));
        vectorized!(unrolled!(self.k, |k| self.decode_predecessors(k)));
        vectorized!({
            let edges = self.list_edges(bytes, templates);
            if known == Known::Nothing {
                self.check_edges(edges);
            }
            self.scatter_pruning(edges, pruning);
        });
    }

    #[inline(always)]
    fn mark_present(&mut self, templates: &[Packed]) {
        self.n = templates.iter().fold(0, |n, it| it.n.max(n)).into();
        self.present.clear();
        self.present.resize(self.n, Bits256::ZERO);
        for (quarter, templates) in templates.chunks(64).enumerate() {
            let mut first = 0;
            for run in templates.chunk_by(|a, b| a.n == b.n) {
                let lanes = u64::MAX >> (64 - run.len()) << first;
                *self.present[usize::from(run[0].n) - 1].word_mut(quarter) |= lanes;
                first += run.len();
            }
        }
        for vertex in (1..self.n).rev() {
            let later = self.present[vertex];
            self.present[vertex - 1] |= later;
        }
    }

    /// A shorter template's planes run on into the bytes after it, which `present` masks.
    #[inline(always)]
    fn slice_predecessors(&mut self, bytes: &[u8], templates: &[Packed]) {
        let words_in_use = ((self.n - self.k) * self.k).div_ceil(8);
        let runs = words_in_use.div_ceil(4);
        self.planes.resize(self.planes.len().max(4 * runs), [Bits256::ZERO; 64]);
        let last = &bytes[bytes.len().saturating_sub(32)..];
        let mut padded = [0; 64];
        padded[32 - last.len()..32].copy_from_slice(last);
        let mut starts = [0; LANES];
        starts
            .iter_mut()
            .zip(templates)
            .for_each(|(start, template)| *start = template.start as usize);
        for (run, words) in self.planes[..4 * runs].as_chunks_mut::<4>().0.iter_mut().enumerate() {
            for row in 0..64 {
                let mut lanes = [Bits256::ZERO; 4];
                for (quarter, lane) in lanes.iter_mut().enumerate() {
                    let start = starts[64 * quarter + row] + 32 * run;
                    let run = bytes
                        .get(start..start + 32)
                        .unwrap_or_else(|| &padded[32 - bytes.len().saturating_sub(start)..][..32]);
                    *lane = bytemuck::pod_read_unaligned(run);
                }
                for (word, planes) in words.iter_mut().enumerate() {
                    planes[row] = Bits256::new(lanes.map(|lane| u64::from_le(lane.words()[word])));
                }
            }
            for planes in words.iter_mut().take(words_in_use - 4 * run) {
                transpose(planes);
            }
        }
    }

    #[inline(always)]
    fn decode_predecessors(&mut self, k: usize) {
        /// So many predecessors are decoded together, in registers.
        const AT_ONCE: usize = 3;
        self.predecessors.resize(self.n);
        for vertex in k..self.n {
            let set = set_planes(&self.planes, k, vertex);
            let present = self.present[vertex];
            if self.known < Known::Valid {
                let mut ascending = less(&set[k - 1], &constant(vertex));
                for pair in set.windows(2) {
                    ascending &= less(&pair[0], &pair[1]);
                }
                self.invalid |= present & !ascending;
            }

            // An index is two bits within a strip, three among eight strips, and three more. Only an
            // invalid lane can set an entry past the diagonal.
            let strips = self.predecessors.row_mut(vertex).as_chunks_mut::<{ Matrix::STRIP }>().0;
            for (high, strips) in strips[..Matrix::strips(vertex + 1)].chunks_mut(8).enumerate() {
                for (turn, members) in set.chunks(AT_ONCE).enumerate() {
                    let mut lows = [Strip::default(); AT_ONCE];
                    for (low, planes) in lows.iter_mut().zip(members) {
                        let in_range = present & equals(&planes[5..], high);
                        *low = std::array::from_fn(|value| in_range & equals(&planes[..2], value));
                    }
                    for middle in 0..8 {
                        let Some(strip) = strips.get_mut(middle) else { break };
                        let mut sum = if turn == 0 { Strip::default() } else { *strip };
                        for (low, planes) in lows.iter().zip(members) {
                            let in_strip = equals(&planes[2..5], middle);
                            for (entry, &low) in sum.iter_mut().zip(low) {
                                *entry |= in_strip & low;
                            }
                        }
                        *strip = sum;
                    }
                }
            }
        }
    }

    /// Lists the edges of all lanes, so that no branch depends on how many one has. Read as a
    /// little-endian number an edge sorts by its upper end first, and its lane goes above that.
    #[inline(always)]
    fn list_edges(&mut self, bytes: &[u8], templates: &[Packed]) -> usize {
        const AT_ONCE: usize = 16;
        let total = templates.iter().map(|it| usize::from(it.pruning_edges)).sum();
        self.edges.resize(self.edges.len().max(1 + total + AT_ONCE), 0);
        // The first stays 0, to come before them all.
        let k = self.k;
        let mut keys = &mut self.edges[1..];
        for (lane, template) in (0..).zip(templates) {
            let start = template.start as usize + template.branches() * k;
            let len = template.pruning_edges;
            let key = |edge: [u8; 2]| lane << 16 | u32::from(u16::from_le_bytes(edge));
            let edges = bytes[start..].as_chunks().0;
            match (edges.first_chunk::<AT_ONCE>(), keys.first_chunk_mut()) {
                (Some(edges), Some(keys)) if usize::from(len) <= AT_ONCE => *keys = edges.map(key),
                _ => keys.iter_mut().zip(&edges[..len.into()]).for_each(|(to, &at)| *to = key(at)),
            }
            keys = &mut keys[len.into()..];
        }
        total
    }

    /// Marks the lanes whose edges are out of order or range, and drops those edges.
    #[inline(always)]
    fn check_edges(&mut self, total: usize) {
        let n = self.n as u32;
        let is_faulty = |previous: u32, key: u32| {
            (key <= previous) | (key & 0xff >= key >> 8 & 0xff) | (key >> 8 & 0xff >= n)
        };
        let keys = &mut self.edges[..total + 1];
        let mut faults = 0;
        for (&previous, &key) in keys.iter().zip(&keys[1..]) {
            faults |= u32::from(is_faulty(previous, key));
        }
        for at in (1..if faults != 0 { total + 1 } else { 0 }).rev() {
            if is_faulty(keys[at - 1], keys[at]) {
                self.invalid.set(keys[at] as usize >> 16);
                // Entry (0, 0) is never read.
                keys[at] = 0;
            }
        }
    }

    #[inline(always)]
    fn scatter_pruning(&mut self, total: usize, pruning: &mut Matrix) {
        pruning.reset_lower(self.n);
        let (entries, stride) = pruning.entries_mut();
        let keys = &mut self.edges[1..][..total];
        // In a pass of its own, which takes vectors, each key becomes the place of its bit.
        for key in &mut *keys {
            let lower = *key & 0xff;
            let upper = *key >> 8 & 0xff;
            let lane = *key >> 16;
            *key = (upper * stride as u32 + lower) * LANES as u32 + lane;
        }
        let words: &mut [u64] = bytemuck::cast_slice_mut(entries);
        in_eights(keys, |bit| words[bit as usize / 64] |= 1 << (bit % 64));
        // An edge ends past the seed, at a vertex that its lane has.
        for vertex in 1..self.n {
            let allowed = if vertex < self.k { Bits256::ZERO } else { self.present[vertex] };
            if !(!allowed).is_zero() {
                self.invalid |= !allowed & any(&pruning.row(vertex)[..vertex]);
            }
        }
    }
}

#[inline(always)]
fn splat(value: usize, bit: usize) -> Bits256 {
    Bits256::new([((value >> bit & 1) as u64).wrapping_neg(); 4])
}

#[inline(always)]
fn constant(value: usize) -> BytePlanes {
    std::array::from_fn(|bit| splat(value, bit))
}

#[inline(always)]
fn equals(planes: &[Bits256], value: usize) -> Bits256 {
    let mut differs = Bits256::ZERO;
    for (bit, &plane) in planes.iter().enumerate() {
        differs |= plane ^ splat(value, bit);
    }
    !differs
}

/// The borrow out of `a - b`.
#[inline(always)]
fn less(a: &BytePlanes, b: &BytePlanes) -> Bits256 {
    let mut borrow = Bits256::ZERO;
    for (&a, &b) in a.iter().zip(b) {
        borrow ^= (a ^ b) & (borrow ^ b);
    }
    borrow
}
