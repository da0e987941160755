//! From a backbone's angles to its points.
//!
//! A few residues, the anchors, have their points stored. The stretch between two is built from each
//! end with standard bonds, and an atom is the mean of its two places, weighted by nearness to that end.

use crate::instance::{cross, dot};

pub type Point = [f64; 3];

/// In ångströms: from N to CA, from CA to C, and from C to the next N.
const BONDS: [f64; 3] = [1.4581, 1.5281, 1.3311];
/// The format takes this from N to CA in the residue after a proline, and only when it builds forwards.
const BOND_AFTER_PROLINE: f64 = 1.353;

pub struct Anchor {
    pub residue: usize,
    pub atoms: [Point; 3],
}

/// What places the N, CA and C of the next residue, in degrees.
pub struct Joint {
    pub torsions: [f64; 3],
    pub angles: [f64; 3],
    pub is_after_proline: bool,
}

/// An angle's sine and cosine.
type Turn = (f64, f64);

/// The `anchors` ascend from the first residue to the last, and each residue has a joint.
pub fn rebuild(anchors: &[Anchor], joints: &[Joint]) -> Vec<Point> {
    let mut points = anchors[0].atoms.to_vec();
    let mut turns = Vec::new();
    for pair in anchors.windows(2) {
        turns.clear();
        for joint in &joints[pair[0].residue..pair[1].residue] {
            let bond = if joint.is_after_proline { BOND_AFTER_PROLINE } else { BONDS[0] };
            for (atom, bond) in [BONDS[2], bond, BONDS[1]].into_iter().enumerate() {
                let [angle, torsion] = [joint.angles[atom], joint.torsions[atom]].map(turn);
                let last = [3, 2, 1].map(|back| points[points.len() - back]);
                points.push(place(last, bond, angle, torsion));
                turns.push((angle, torsion));
            }
        }
        blend_with_way_back(&mut points[3 * pair[0].residue..], pair[1].atoms, &turns);
    }
    points
}

/// `turns` has the angle and the torsion that placed each atom of `stretch` from its fourth on.
fn blend_with_way_back(stretch: &mut [Point], end: [Point; 3], turns: &[(Turn, Turn)]) {
    let len = stretch.len();
    let first_angle = angle_between(stretch[0], stretch[1], stretch[2]);
    let mut last = [[0.0; 3]; 3];
    for atom in (0..len).rev() {
        let back = match atom.checked_sub(turns.len()) {
            Some(in_anchor) => end[in_anchor],
            None => {
                let angle = atom.checked_sub(1).map_or(first_angle, |before| turns[before].0);
                place(last, BONDS[atom % 3], angle, turns[atom].1)
            }
        };
        last = [last[1], last[2], back];
        let share = atom as f64 / len as f64;
        stretch[atom] =
            [0, 1, 2].map(|axis| (1.0 - share) * stretch[atom][axis] + share * back[axis]);
    }
}

/// Single precision is all that the angles have.
fn turn(degrees: f64) -> Turn {
    let (sine, cosine) = (degrees.to_radians() as f32).sin_cos();
    (sine.into(), cosine.into())
}

fn angle_between(a: Point, apex: Point, b: Point) -> Turn {
    let cosine = dot(&unit(from_to(apex, a)), &unit(from_to(apex, b)));
    ((1.0 - cosine * cosine).max(0.0).sqrt(), cosine)
}

/// The atom that follows three.
fn place([a, b, c]: [Point; 3], bond: f64, angle: Turn, torsion: Turn) -> Point {
    let along = unit(from_to(b, c));
    let normal = unit(cross(from_to(a, b), along));
    let aside = cross(normal, along);
    [0, 1, 2].map(|axis| {
        let outwards = torsion.1 * aside[axis] + torsion.0 * normal[axis];
        c[axis] + bond * (angle.0 * outwards - angle.1 * along[axis])
    })
}

fn from_to(from: Point, to: Point) -> Point {
    [0, 1, 2].map(|axis| to[axis] - from[axis])
}

fn unit(vector: Point) -> Point {
    let scale = dot(&vector, &vector).sqrt().recip();
    vector.map(|x| x * scale)
}
