//! From packed bytes to Boolean matrices, checking order and range on the way.

use super::{LANES, Lanes, Packed};
use crate::gf2::transpose::transpose;
use crate::simd::Bits256;

/// The eight bits of one byte of every lane, lowest first.
pub type BytePlanes = [Bits256; 8];

/// The planes of the K predecessors of `vertex`.
#[inline(always)]
pub fn set_planes(planes: &[[Bits256; 64]], k: usize, vertex: usize) -> &[BytePlanes] {
    &planes.as_flattened().as_chunks().0[(vertex - k) * k..][..k]
}

impl Lanes {
    #[inline(always)]
    pub(super) fn load(&mut self, k: usize, bytes: &[u8], templates: &[Packed]) {
        assert!(templates.len() <= LANES);
        self.k = k;
        self.n = templates.iter().map(|template| usize::from(template.n)).fold(k, usize::max);
        self.invalid = Bits256::ZERO;
        self.mark_present(templates);
        self.slice_predecessors(bytes, templates);
        self.decode_predecessors();
        self.scatter_pruning(bytes, templates);
    }

    #[inline(always)]
    fn mark_present(&mut self, templates: &[Packed]) {
        self.present.clear();
        self.present.resize(self.n, Bits256::ZERO);
        for (lane, template) in templates.iter().enumerate() {
            self.present[usize::from(template.n) - 1].set(lane);
        }
        for vertex in (1..self.n).rev() {
            let later = self.present[vertex];
            self.present[vertex - 1] |= later;
        }
    }

    /// A shorter template's planes run on into the bytes after it, which `present` masks.
    #[inline(always)]
    fn slice_predecessors(&mut self, bytes: &[u8], templates: &[Packed]) {
        let words = ((self.n - self.k) * self.k).div_ceil(8);
        self.planes.resize(self.planes.len().max(words), [Bits256::ZERO; 64]);
        for (word, planes) in self.planes[..words].iter_mut().enumerate() {
            for (quarter, templates) in (0..4).zip(templates.chunks(64)) {
                for (row, template) in planes.iter_mut().zip(templates) {
                    row.0[quarter] = word_at(bytes, template.start + 8 * word);
                }
            }
            transpose(planes);
        }
    }

    #[inline(always)]
    fn decode_predecessors(&mut self) {
        self.predecessors.reset_lower(self.n);
        for vertex in self.k..self.n {
            let (set, present) = (set_planes(&self.planes, self.k, vertex), self.present[vertex]);
            let mut ascending = less(&set[self.k - 1], &constant(vertex));
            for pair in set.windows(2) {
                ascending &= less(&pair[0], &pair[1]);
            }
            self.invalid |= present & !ascending;

            let row = &mut self.predecessors.row_mut(vertex)[..vertex];
            for planes in set {
                let low: [Bits256; 8] = std::array::from_fn(|value| equals(&planes[..3], value));
                for (high, entries) in row.chunks_mut(8).enumerate() {
                    let in_range = present & equals(&planes[3..], high);
                    for (entry, &low) in entries.iter_mut().zip(&low) {
                        *entry |= in_range & low;
                    }
                }
            }
        }
    }

    #[inline(always)]
    fn scatter_pruning(&mut self, bytes: &[u8], templates: &[Packed]) {
        self.below.reset_lower(self.n);
        for (lane, template) in templates.iter().enumerate() {
            let (k, n) = (self.k, usize::from(template.n));
            let edges =
                &bytes[template.start + (n - k) * k..][..2 * usize::from(template.pruning_edges)];
            // Read as a little-endian number, an edge sorts by its upper end first.
            let mut least = k << 8;
            for &edge in edges.as_chunks().0 {
                let (key, [lower, upper]) =
                    (usize::from(u16::from_le_bytes(edge)), edge.map(usize::from));
                if key < least || lower >= upper || upper >= n {
                    self.invalid.set(lane);
                    break;
                }
                least = key + 1;
                self.below.row_mut(upper)[lower].set(lane);
            }
        }
    }
}

/// Eight bytes from `start`, with zeros past the end.
#[inline(always)]
fn word_at(bytes: &[u8], start: usize) -> u64 {
    let rest = bytes.get(start..).unwrap_or_default();
    match rest.first_chunk() {
        Some(&word) => u64::from_le_bytes(word),
        None => rest.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte)),
    }
}

#[inline(always)]
fn splat(value: usize, bit: usize) -> Bits256 {
    Bits256([((value >> bit & 1) as u64).wrapping_neg(); 4])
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
