//! Protein-like coordinates: runs of helix, strand and coil with standard bond geometry.
//!
//! Nothing keeps distant runs from passing through each other.

use std::ops::Range;

use compact_str::ToCompactString;

use crate::instance::Atom;
use crate::instance::backbone::BACKBONE;
use crate::random::{Random, STEP};
use crate::simd::{Reals, vectorized};

/// An angle, as its cosine and sine.
type Turn = (f64, f64);

/// An interval for each of N, CA and C.
struct Ranges {
    low: Reals,
    width: Reals,
}

impl Ranges {
    const fn around([a, b, c]: [f64; 3], [by_a, by_b, by_c]: [f64; 3]) -> Self {
        let low = [a - by_a, b - by_b, c - by_c, 0.0];
        let width = [a + by_a - low[0], b + by_b - low[1], c + by_c - low[2], 0.0];
        Self { low: Reals::new(low), width: Reals::new(width) }
    }

    #[inline(always)]
    fn at(&self, fractions: Reals) -> Reals {
        self.low + self.width * fractions
    }
}

/// For each of N, CA and C, the angles within a spread of a centre. Drawing one takes only
/// arithmetic, which is fast and gives the same digits on every platform.
struct Angles {
    cos: Reals,
    sin: Reals,
    /// Of half the way from the centre.
    tangents: Ranges,
}

impl Angles {
    const fn degrees(centres: [f64; 3], spreads: [f64; 3]) -> Self {
        let mut cos = [0.0; 4];
        let mut sin = [0.0; 4];
        let mut tangents = [0.0; 3];
        let mut atom = 0;
        while atom < 3 {
            (cos[atom], sin[atom]) = turn(centres[atom]);
            let half = turn(spreads[atom] / 2.0);
            tangents[atom] = half.1 / half.0;
            atom += 1;
        }
        let tangents = Ranges::around([0.0; 3], tangents);
        Self { cos: Reals::new(cos), sin: Reals::new(sin), tangents }
    }

    /// The cosines and the sines.
    #[inline(always)]
    fn at(&self, fractions: Reals) -> (Reals, Reals) {
        let t = self.tangents.at(fractions);
        let one = Reals::all(1.0);
        let scale = Reals::all(2.0) / (one + t * t);
        let by_cos = scale - one;
        let by_sin = scale * t;
        (self.cos * by_cos - self.sin * by_sin, self.sin * by_cos + self.cos * by_sin)
    }
}

/// By the series of e^(ix), at compile time.
const fn turn(degrees: f64) -> Turn {
    let mut sum = (0.0, 0.0);
    let mut term = (1.0, 0.0);
    let mut power = 1.0;
    while power < 40.0 {
        let factor = degrees.to_radians() / power;
        sum = (sum.0 + term.0, sum.1 + term.1);
        term = (-term.1 * factor, term.0 * factor);
        power += 1.0;
    }
    sum
}

/// For placing N, CA and C in turn: the bond to it in ångströms, and the angle before it.
static BONDS: Ranges = Ranges::around([1.329, 1.458, 1.525], [0.01; 3]);
static BENDS: Angles = Angles::degrees([116.2, 121.7, 111.2], [2.0; 3]);

struct Conformation {
    /// ψ, ω and φ, which place N, CA and C.
    torsions: Angles,
    residues: Range<usize>,
}

impl Conformation {
    const fn new(phi: f64, psi: f64, spread: f64, residues: Range<usize>) -> Self {
        Self { torsions: Angles::degrees([psi, 180.0, phi], [spread, 6.0, spread]), residues }
    }
}

static HELIX: Conformation = Conformation::new(-60.0, -45.0, 8.0, 6..19);
static STRAND: Conformation = Conformation::new(-120.0, 135.0, 18.0, 3..10);
static COIL: Conformation = Conformation::new(-90.0, 60.0, 70.0, 2..8);

/// Appends the coordinates of `atoms` atoms, N, CA and C in turn.
pub fn fold(atoms: usize, random: &mut Random, points: &mut Vec<f64>) {
    let start = points.len();
    points.resize(start + 3 * atoms, 0.0);
    vectorized!({
        random.in_registers(
            #[inline(always)]
            |random| place_atoms(points[start..].as_chunks_mut().0, random),
        )
    });
}

/// A residue on its way from random numbers to points. Each number comes for N, CA and C.
#[derive(Clone, Copy)]
struct Residue {
    conformation: &'static Conformation,
    /// For the bends, the twists and the bonds, in [`STEP`]s.
    draws: [[f64; 4]; 3],
    /// Cosines and sines; the bend's is that of the turn away from straight on.
    bend: [[f64; 4]; 2],
    twist: [[f64; 4]; 2],
    bond: [f64; 4],
}

impl Residue {
    #[inline(always)]
    fn measure(&mut self) {
        let fractions = |part: usize| Reals::new(self.draws[part]) * Reals::all(STEP);
        let (cos, sin) = BENDS.at(fractions(0));
        let (twist_cos, twist_sin) = self.conformation.torsions.at(fractions(1));
        self.bond = BONDS.at(fractions(2)).get();
        self.bend = [(Reals::all(-1.0) * cos).get(), sin.get()];
        self.twist = [twist_cos.get(), twist_sin.get()];
    }
}

/// Turns two axes in their plane.
#[inline(always)]
fn rotate(u: &mut Reals, v: &mut Reals, [cos, sin]: &[[f64; 4]; 2], atom: usize) {
    let (cos, sin) = (Reals::all(cos[atom]), Reals::all(sin[atom]));
    (*u, *v) = (cos * *u + sin * *v, cos * *v - sin * *u);
}

/// Each turn draws a residue, measures the one before and places the one before that, so that no
/// step waits for another.
#[inline(always)]
pub fn place_atoms(points: &mut [[f64; 3]], random: &mut Random) {
    const RING: usize = 4;
    // The last atom, and an orthonormal frame: along its bond, and off the plane of its angle.
    let (mut point, mut along) = (Reals::all(0.0), Reals::new([1.0, 0.0, 0.0, 0.0]));
    let (mut across, mut normal) =
        (Reals::new([0.0, 1.0, 0.0, 0.0]), Reals::new([0.0, 0.0, 1.0, 0.0]));
    let mut run = &COIL;
    let mut residues_left = 0;
    let (draws, bend, twist, bond) = Default::default();
    let mut ring = [Residue { conformation: run, draws, bend, twist, bond }; RING];
    for turn in 0..points.len().div_ceil(3) + 2 {
        if let atoms @ 1.. = points.len().saturating_sub(3 * turn) {
            if residues_left == 0 {
                run = [&HELIX, &STRAND, &COIL, &COIL][random.below(4)];
                residues_left = run.residues.start + random.below(run.residues.len());
            }
            let drawn = &mut ring[turn % RING];
            drawn.conformation = run;
            residues_left -= 1;
            for atom in 0..atoms.min(3) {
                drawn.draws.iter_mut().for_each(|part| part[atom] = random.steps());
            }
        }
        if let Some(residue) = turn.checked_sub(2) {
            let Residue { bend, twist, bond, .. } = &ring[residue % RING];
            for (atom, place) in (0..3).zip(&mut points[3 * residue..]) {
                rotate(&mut across, &mut normal, twist, atom);
                rotate(&mut along, &mut across, bend, atom);
                point = point + Reals::all(bond[atom]) * along;
                // Seeing that one lane is never stored, the compiler would split all the vectors.
                place.copy_from_slice(&std::hint::black_box(point).get()[..3]);
            }
        }
        ring[turn.wrapping_sub(1) % RING].measure();
    }
}

pub fn glycine_atom(index: usize) -> Atom {
    Atom {
        parts: [
            BACKBONE[index % 3].into(),
            "GLY".into(),
            (index / 3 + 1).to_compact_string(),
            "A".into(),
        ],
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// One number at a time.
    fn fold_plainly(atoms: usize, random: &mut Random) -> Vec<f64> {
        let draw = |ranges: &Ranges, slot: usize, random: &mut Random| {
            ranges.low.get()[slot] + ranges.width.get()[slot] * random.between(0.0, 1.0)
        };
        let angle = |angles: &Angles, slot: usize, random: &mut Random| {
            let t = draw(&angles.tangents, slot, random);
            let scale = 2.0 / (1.0 + t * t);
            let (cos, sin) = (angles.cos.get()[slot], angles.sin.get()[slot]);
            (cos * (scale - 1.0) - sin * (scale * t), sin * (scale - 1.0) + cos * (scale * t))
        };
        let mix = |a: f64, u: [f64; 3], b: f64, v: [f64; 3]| [0, 1, 2].map(|i| a * u[i] + b * v[i]);
        let (mut point, mut along, mut across, mut normal) =
            ([0.0; 3], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]);
        let (mut run, mut atoms_left, mut points) = (&COIL, 0, Vec::new());
        for slot in (0..3).cycle().take(atoms) {
            if atoms_left == 0 {
                run = [&HELIX, &STRAND, &COIL, &COIL][random.below(4)];
                atoms_left = 3 * (run.residues.start + random.below(run.residues.len()));
            }
            atoms_left -= 1;
            let (bend, (cos, sin)) =
                (angle(&BENDS, slot, random), angle(&run.torsions, slot, random));
            (across, normal) = (mix(cos, across, sin, normal), mix(-sin, across, cos, normal));
            let (cos, sin) = bend;
            (along, across) = (mix(-cos, along, sin, across), mix(-sin, along, -cos, across));
            point = mix(1.0, point, draw(&BONDS, slot, random), along);
            points.extend(point);
        }
        points
    }

    #[test]
    fn the_fold_has_the_bits_of_the_plain_one() {
        for atoms in 0..400 {
            let [mut random, mut plain] = [(); 2].map(|()| Random::new(30, atoms as u64));
            let mut points = Vec::new();
            fold(atoms, &mut random, &mut points);
            let bits = |points: Vec<f64>| Vec::from_iter(points.into_iter().map(f64::to_bits));
            assert_eq!(bits(points), bits(fold_plainly(atoms, &mut plain)));
            assert_eq!(random.word(), plain.word());
        }
    }
}
