//! The generators' supports as bitsets, restricted to a few hundred vertices, the *probes*.
//!
//! Cone(q) is q with the cones of all that is placed from it, so the sets flow from the last vertex
//! back. Only the probes' fixing sets are visited, and one choice of probes needs no other.

use super::generators::Generators;
use crate::simd::vectorized;

/// A set of probes.
pub type Probes = [u64; PROBE_WORDS];
pub const PROBE_WORDS: usize = 8;
const NONE: Probes = [0; PROBE_WORDS];

pub struct Closure {
    /// For each generator, the probes in its support. Empty except at the columns in `reached`.
    supports: Vec<Probes>,
    reached: Vec<u32>,
    /// The cone generators that have yet to pass their sets on.
    frontier: Vec<u64>,
    /// For each vertex, the probes that stand on it. Empty except at the vertices in `probed`.
    standing: Vec<Probes>,
    probed: Vec<u32>,
}

impl Closure {
    /// The memory that one takes.
    pub fn bytes(generators: &Generators) -> usize {
        (generators.len() + generators.template.n) * (size_of::<Probes>() + size_of::<u32>())
    }

    pub fn new(generators: &Generators) -> Self {
        Self {
            supports: vec![NONE; generators.len()],
            reached: Vec::new(),
            frontier: vec![0; generators.constrained.len().div_ceil(64)],
            standing: vec![NONE; generators.template.n],
            probed: Vec::new(),
        }
    }

    /// Finds the supports. Each probe is its number and its vertex, which is in L.
    pub fn close(&mut self, generators: &Generators, probes: impl Iterator<Item = (usize, u32)>) {
        self.reached.drain(..).for_each(|column| self.supports[column as usize] = NONE);
        self.probed.drain(..).for_each(|vertex| self.standing[vertex as usize] = NONE);
        for (probe, vertex) in probes {
            self.probed.push(vertex);
            self.standing[vertex as usize][probe / 64] |= 1 << (probe % 64);
            if let Some(column) = generators.cone(vertex) {
                self.supports[column][probe / 64] |= 1 << (probe % 64);
                self.frontier[column / 64] |= 1 << (column % 64);
            }
        }
        vectorized!({
            self.close_cones(generators);
            self.unite_bases(generators);
        });
    }

    #[inline(always)]
    fn close_cones(&mut self, generators: &Generators) {
        for word in (0..self.frontier.len()).rev() {
            while let Some(highest) = self.frontier[word].checked_ilog2() {
                self.frontier[word] ^= 1 << highest;
                let column = 64 * word + highest as usize;
                self.reached.push(column as u32);
                let support = self.supports[column];
                let predecessors = generators.template.predecessors(generators.constrained[column]);
                for earlier in predecessors.iter().filter_map(|&u| generators.cone(u)) {
                    self.frontier[earlier / 64] |= 1 << (earlier % 64);
                    unite(&mut self.supports[earlier], &support);
                }
            }
        }
        self.reached.reverse();
    }

    #[inline(always)]
    fn unite_bases(&mut self, generators: &Generators) {
        for index in 0..self.reached.len() {
            let cone = self.reached[index] as usize;
            let base = generators.base(generators.mirror_of[cone] as usize);
            if self.supports[base] == NONE {
                self.reached.push(base as u32);
            }
            let support = self.supports[cone];
            unite(&mut self.supports[base], &support);
        }
    }

    /// The columns whose supports hold a probe, with those probes. One mirror's columns ascend.
    pub fn supports(&self) -> impl Iterator<Item = (u32, &Probes)> {
        self.reached.iter().map(|&column| (column, &self.supports[column as usize]))
    }

    /// The probes that stand on one of `vertices`.
    #[inline]
    pub fn standing_on(&self, vertices: &[u32]) -> Probes {
        let mut probes = NONE;
        vertices.iter().for_each(|&vertex| unite(&mut probes, &self.standing[vertex as usize]));
        probes
    }
}

#[inline(always)]
fn unite(set: &mut Probes, other: &Probes) {
    set.iter_mut().zip(other).for_each(|(word, other)| *word |= other);
}
