//! From the points of a backbone to its template, by a search for the pairs in contact.

use super::measure::squared_distance;
use super::template::{Template, edge_key};
use crate::bitset::Bitset;
use crate::cancel;
use crate::error::{Result, bail, error};
use crate::limits::check_shape;
use crate::simd::{Reals, vectorized};

/// The atoms of each residue, in order.
pub const BACKBONE: [&str; 3] = ["N", "CA", "C"];

/// The default reach of a pruning edge, in ångströms.
pub const DEFAULT_CUTOFF: f64 = 5.0;

/// The most contacts are the first, and the second for each atom.
const CONTACTS_FOR_CHAIN: usize = 1 << 24;
const CONTACTS_FOR_ATOM: usize = 64;
const NO_ATOM: u32 = u32::MAX;
/// Up to this many atoms, trying every stretch of the chain is faster than the grid.
const FEW_ATOMS: usize = 4096;
/// The atoms in a stretch, and those that are tried against one at a time.
const STRETCH: usize = 8;
pub const UPPERS: usize = 4;
const ATOMS_BETWEEN_CANCEL_CHECKS: u32 = 1 << 14;

/// A grid of cubes with the cutoff as their side. It wraps around, so its size follows the number
/// of atoms however far apart they lie.
#[derive(Default)]
pub struct CellList {
    last_in_cell: Vec<u32>,
    previous_in_cell: Vec<u32>,
    /// For each stretch of a short chain: a centre, and the square of the reach from it.
    balls: Vec<([f64; 3], f64)>,
}

impl CellList {
    /// Makes `template` the chain over `points`, with a pruning edge for each other pair that lies
    /// within `cutoff`.
    pub fn build_chain(
        &mut self,
        points: &[[f64; 3]],
        cutoff: f64,
        template: &mut Template,
    ) -> Result<()> {
        let (k, n) = check_shape(3, points.len() as u64)?;
        template.reset(k, n);
        template.fill_chain();

        let reach = reach_of(cutoff);
        if n <= FEW_ATOMS {
            vectorized!(self.search_stretches(points, reach, &mut template.pruning));
            return Ok(());
        }
        let most_contacts = CONTACTS_FOR_CHAIN + CONTACTS_FOR_ATOM * n;
        let bits = (n.ilog2() / 3 + 1).max(2);
        let wrap = |cell: i64, step: i64| (cell.wrapping_add(step) & ((1 << bits) - 1)) as usize;
        self.last_in_cell.clear();
        self.last_in_cell.resize(1 << (3 * bits), NO_ATOM);
        self.previous_in_cell.clear();

        for (upper, point) in (0u32..).zip(points).skip(4) {
            if upper % ATOMS_BETWEEN_CANCEL_CHECKS == 0 {
                cancel::check()?;
            }
            // An atom enters the grid once it is too far back to be a predecessor.
            let [x, y, z] = cell_of(&points[upper as usize - 4], reach).map(|cell| wrap(cell, 0));
            let last = &mut self.last_in_cell[(x << bits | y) << bits | z];
            self.previous_in_cell.push(std::mem::replace(last, upper - 4));

            let [xs, ys, zs] =
                cell_of(point, reach).map(|cell| [-1, 0, 1].map(|step| wrap(cell, step)));
            let mut heads = [0; 28];
            let mut occupied = 0;
            for row in xs.into_iter().flat_map(|x| ys.map(|y| (x << bits | y) << bits)) {
                for z in zs {
                    heads[occupied] = self.last_in_cell[row | z];
                    occupied += usize::from(heads[occupied] != NO_ATOM);
                }
            }
            let first = template.pruning.len();
            for &(mut lower) in &heads[..occupied] {
                while lower != NO_ATOM {
                    // No branch could foresee which atoms are near.
                    let is_near = squared_distance(point, &points[lower as usize]) <= reach * reach;
                    let len = template.pruning.len() + usize::from(is_near);
                    template.pruning.push([lower, upper]);
                    template.pruning.truncate(len);
                    lower = self.previous_in_cell[lower as usize];
                }
            }
            template.pruning[first..].sort_unstable_by_key(edge_key);
            if template.pruning.len() > most_contacts {
                let fault = error!(TooLarge, "over {most_contacts} pairs lie within {cutoff} Å");
                return Err(fault.advise("lower the cutoff", "lower --cutoff"));
            }
        }
        Ok(())
    }

    /// Tries four atoms at a time against a ball around each earlier stretch of the chain, and then
    /// against the atoms of the few stretches that they touch. The contacts come out in order.
    #[inline(always)]
    fn search_stretches(&mut self, points: &[[f64; 3]], reach: f64, contacts: &mut Vec<[u32; 2]>) {
        self.balls.clear();
        self.balls.extend(points.chunks(STRETCH).map(|stretch| ball_around(stretch, reach)));
        let mut touched = [0; FEW_ATOMS / STRETCH];
        // A stretch's first atom, and a bit for each of its atoms that is near one of the four.
        let mut found = [[(0, 0); FEW_ATOMS / STRETCH]; UPPERS];
        for first in (UPPERS..points.len()).step_by(UPPERS) {
            let uppers = Uppers::new(points, first);
            let mut len = 0;
            for (stretch, (centre, squared_reach)) in
                (0..).zip(&self.balls[..first.div_ceil(STRETCH)])
            {
                let squared = uppers.squared_distances(centre);
                touched[len % touched.len()] = stretch;
                len +=
                    usize::from(squared.iter().fold(false, |any, it| any | (it <= squared_reach)));
            }
            let mut lens = [0; UPPERS];
            for start in touched[..len].iter().map(|&stretch: &u16| usize::from(stretch) * STRETCH)
            {
                let near = uppers.near(&points[start..first.min(start + STRETCH)], reach);
                for place in 0..UPPERS {
                    found[place][lens[place] % touched.len()] = (start as u16, near[place] as u8);
                    lens[place] += usize::from(near[place] != 0);
                }
            }
            for (upper, (found, len)) in
                (first as u32..points.len() as u32).zip(found.iter().zip(lens))
            {
                append_contacts(upper, &found[..len], contacts);
            }
        }
    }
}

/// A centre for some atoms, and the square of the furthest from it that a point in `reach` of one can be.
fn ball_around(atoms: &[[f64; 3]], reach: f64) -> ([f64; 3], f64) {
    /// Far more than rounding can take off.
    const MARGIN: f64 = 1.0 + 1e-9;
    let first = atoms[0];
    let last = atoms[atoms.len() - 1];
    let middle = atoms[atoms.len() / 2];
    let centre = [0, 1, 2].map(|axis| (first[axis] + last[axis] + 2.0 * middle[axis]) / 4.0);
    let radius =
        atoms.iter().map(|atom| squared_distance(atom, &centre)).fold(0.0, f64::max).sqrt();
    (centre, (radius + reach) * (radius + reach) * MARGIN)
}

/// Appends the edges from `upper` to the atoms that were `found`, but for its predecessors.
#[inline(always)]
fn append_contacts(upper: u32, found: &[(u16, u8)], contacts: &mut Vec<[u32; 2]>) {
    /// The places of the ones in each byte.
    static ONES: [[u8; STRETCH]; 256] = {
        let mut ones = [[0; STRETCH]; 256];
        let mut byte = 0usize;
        while byte < 256 {
            let mut rest = byte;
            let mut place = 0;
            while rest != 0 {
                ones[byte][place] = rest.trailing_zeros() as u8;
                rest &= rest - 1;
                place += 1;
            }
            byte += 1;
        }
        ones
    };
    for &(start, near) in found {
        let before_predecessors = (upper - 3).saturating_sub(start.into()).min(STRETCH as u32);
        let near = near & u64::below(before_predecessors) as u8;
        // All eight are written, so that no branch depends on how many there are.
        let len = contacts.len() + near.count_ones() as usize;
        contacts.extend_from_slice(
            &ONES[usize::from(near)].map(|one| [u32::from(start) + u32::from(one), upper]),
        );
        contacts.truncate(len);
    }
}

/// A pair at exactly the cutoff counts, whichever way its decimals round.
#[inline(always)]
fn reach_of(cutoff: f64) -> f64 {
    cutoff * (1.0 + 1e-12)
}

/// Four atoms, by axis. The last stands in for any past the end.
#[derive(Clone, Copy)]
struct Uppers([Reals; 3]);

impl Uppers {
    #[inline(always)]
    fn new(points: &[[f64; 3]], first: usize) -> Self {
        let upper = |place: usize| &points[(first + place).min(points.len() - 1)];
        let a = upper(0);
        let b = upper(1);
        let c = upper(2);
        let d = upper(3);
        let on = |axis: usize| Reals::new([a[axis], b[axis], c[axis], d[axis]]);
        Self([on(0), on(1), on(2)])
    }

    #[inline(always)]
    fn squared_distances(self, point: &[f64; 3]) -> [f64; UPPERS] {
        let apart = |axis: usize| Reals::all(point[axis]) - self.0[axis];
        let x = apart(0);
        let y = apart(1);
        let z = apart(2);
        (x * x + y * y + z * z).get()
    }

    /// For each of them, a bit for each of up to 64 `lowers` that is within `reach`.
    #[inline(always)]
    fn near(self, lowers: &[[f64; 3]], reach: f64) -> [u64; UPPERS] {
        let mut found = [0; UPPERS];
        for lower in lowers.iter().rev() {
            for (found, squared) in found.iter_mut().zip(self.squared_distances(lower)) {
                *found = 2 * *found + u64::from(squared <= reach * reach);
            }
        }
        found
    }
}

/// For four atoms from `first`, among up to 64: a bit for each one within `cutoff` that comes before its
/// predecessors. `first` is a multiple of four.
#[inline(always)]
pub fn contacts(points: &[[f64; 3]], first: usize, cutoff: f64) -> [u64; UPPERS] {
    let near = Uppers::new(points, first).near(&points[..first], reach_of(cutoff));
    std::array::from_fn(|place| near[place] & u64::below((first + place - 3) as u32))
}

fn cell_of(point: &[f64; 3], side: f64) -> [i64; 3] {
    point.map(|x| {
        let scaled = x / side;
        // `floor`, without the library call that it costs on baseline x86-64.
        (scaled as i64).saturating_sub(i64::from(scaled < (scaled as i64) as f64))
    })
}

pub fn check_cutoff(cutoff: f64) -> Result<()> {
    if !(cutoff > 0.0 && cutoff.is_finite()) {
        bail!(Invalid, "the cutoff {cutoff} is not a positive distance");
    }
    Ok(())
}
