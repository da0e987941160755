//! Protein-like coordinates: runs of helix, strand and coil with standard bond geometry.
//!
//! Nothing keeps distant runs from passing through each other.

use compact_str::ToCompactString;

use crate::instance::backbone::BACKBONE;
use crate::instance::{Atom, cross};
use crate::random::Random;

type Point = [f64; 3];

/// For placing N, CA and C in turn: the bond to it in ångströms, and the angle before it in degrees.
const BONDS: [(f64, f64); 3] = [(1.329, 116.2), (1.458, 121.7), (1.525, 111.2)];

/// φ, ψ and their spread in degrees, and the range of a run's length in residues.
struct Conformation {
    phi: f64,
    psi: f64,
    spread: f64,
    residues: (usize, usize),
}

const HELIX: Conformation = Conformation { phi: -60.0, psi: -45.0, spread: 8.0, residues: (6, 18) };
const STRAND: Conformation =
    Conformation { phi: -120.0, psi: 135.0, spread: 18.0, residues: (3, 9) };
const COIL: Conformation = Conformation { phi: -90.0, psi: 60.0, spread: 70.0, residues: (2, 7) };

/// Appends the coordinates of `atoms` atoms, N, CA and C in turn.
pub fn fold(atoms: usize, random: &mut Random, points: &mut Vec<f64>) {
    let mut last: [Point; 3] = [[-1.0, 1.0, 0.0], [-1.0, 0.0, 0.0], [0.0; 3]];
    let (mut run, mut residues_left) = (&COIL, 0);
    for atom in 0..atoms {
        if atom % 3 == 0 {
            if residues_left == 0 {
                run = [&HELIX, &STRAND, &COIL, &COIL][random.below(4)];
                residues_left = run.residues.0 + random.below(run.residues.1 - run.residues.0 + 1);
            }
            residues_left -= 1;
        }
        let (torsion, spread) =
            [(run.psi, run.spread), (180.0, 6.0), (run.phi, run.spread)][atom % 3];
        let (bond, angle) = BONDS[atom % 3];
        let mut around =
            |centre: f64, spread: f64| random.between(centre - spread, centre + spread);
        let next = extend(last, around(bond, 0.01), around(angle, 2.0), around(torsion, spread));
        points.extend(next);
        last = [last[1], last[2], next];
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

/// The point `d` with |cd| = `bond`, the angle bcd, and the torsion abcd.
fn extend([a, b, c]: [Point; 3], bond: f64, angle: f64, torsion: f64) -> Point {
    let along = unit(difference(c, b));
    let normal = unit(cross(difference(b, a), along));
    let across = cross(normal, along);
    let ((sin, cos), (twist_sin, twist_cos)) =
        (angle.to_radians().sin_cos(), torsion.to_radians().sin_cos());
    std::array::from_fn(|i| {
        c[i] + bond * (sin * (twist_cos * across[i] + twist_sin * normal[i]) - cos * along[i])
    })
}

fn difference(a: Point, b: Point) -> Point {
    std::array::from_fn(|i| a[i] - b[i])
}

fn unit(a: Point) -> Point {
    let norm = a.iter().map(|x| x * x).sum::<f64>().sqrt();
    a.map(|x| x / norm)
}
