//! From the points of a backbone to its template, by a cell-list neighbour search.

use super::measure::squared_distance;
use super::template::Template;
use crate::cancel;
use crate::error::{Result, bail, error};
use crate::gf2::ones;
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
/// Up to this many atoms, trying every pair is faster than the grid. It is the bits in a word.
const FEW_ATOMS: usize = 64;
const ATOMS_BETWEEN_CANCEL_CHECKS: u32 = 1 << 14;

/// A grid of cubes with the cutoff as their side. It wraps around, so its size follows the number
/// of atoms however far apart they lie.
#[derive(Default)]
pub struct CellList {
    last_in_cell: Vec<u32>,
    previous_in_cell: Vec<u32>,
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
            let near = vectorized(
                #[inline(always)]
                || contacts(points, cutoff),
            );
            for (upper, &lowers) in (0..).zip(&near[..n]) {
                template.pruning.extend(ones(&[lowers]).map(|lower| [lower as u32, upper]));
            }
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
            let (mut heads, mut occupied) = ([0; 28], 0);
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
            template.pruning[first..].sort_unstable_by_key(|edge| edge[0]);
            if template.pruning.len() > most_contacts {
                let fault = error!(TooLarge, "over {most_contacts} pairs lie within {cutoff} Å");
                return Err(fault.advise("lower the cutoff", "lower --cutoff"));
            }
        }
        Ok(())
    }
}

/// A pair at exactly the cutoff counts, whichever way its decimals round.
#[inline(always)]
fn reach_of(cutoff: f64) -> f64 {
    cutoff * (1.0 + 1e-12)
}

/// For each of a few atoms: a bit for each one within `cutoff` that comes before its predecessors.
#[inline(always)]
pub fn contacts(points: &[[f64; 3]], cutoff: f64) -> [u64; FEW_ATOMS] {
    const WIDTH: usize = 4;
    let (mut near, reach) = ([0; FEW_ATOMS], reach_of(cutoff));
    for first in (WIDTH..points.len()).step_by(WIDTH) {
        let upper = |place: usize| &points[(first + place).min(points.len() - 1)];
        let (a, b, c, d) = (upper(0), upper(1), upper(2), upper(3));
        let mut found = [0; WIDTH];
        for lower in points[..first].iter().rev() {
            let apart =
                |on: usize| Reals::all(lower[on]) - Reals::new([a[on], b[on], c[on], d[on]]);
            let (x, y, z) = (apart(0), apart(1), apart(2));
            for (found, squared) in found.iter_mut().zip((x * x + y * y + z * z).get()) {
                *found = 2 * *found + u64::from(squared <= reach * reach);
            }
        }
        for (place, near) in near[first..][..WIDTH].iter_mut().enumerate() {
            *near = found[place] & ((1 << (first + place - 3)) - 1);
        }
    }
    near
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
