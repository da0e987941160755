//! Bridging the breaks in a molecule, and never the space between two molecules.
//!
//! Most molecules differ in a segment id or a TER record. Where two have nothing of the kind, the second
//! shows by a numbering that starts again: it repeats a number, or falls back to 1.

use hashbrown::HashSet;

use super::grid::Grid;
use super::links::{Fragment, Fragments};
use crate::error::Result;
use crate::format::structure::name::Name;
use crate::format::structure::sites::{Site, Sites};
use crate::instance::squared_distance;
use crate::sort::SortByNumber;

/// The fragments of one molecule.
struct Strand<'a> {
    pieces: Vec<&'a Fragment>,
    /// Its latest site in the file.
    last: u32,
}

/// Fills `joined` with a fragment for each molecule, and with the ligands as they are.
pub fn bridge(
    sites: &Sites,
    broken: &Fragments,
    grid: &Grid,
    joined: &mut Fragments,
) -> Result<()> {
    joined.clear();
    let mut pieces = Vec::new();
    for fragment in &broken.list {
        let residues = broken.of(fragment);
        if residues.iter().any(|residue| sites[residue.first].in_polymer) {
            pieces.push(fragment);
        } else {
            joined.push(fragment.first, residues.iter().copied());
        }
    }
    let molecule = |piece: &Fragment| sites[piece.first].molecule;
    pieces.sort_by_number(|piece| molecule(piece));
    let bridges = Bridges { sites, broken };
    for pieces in pieces.chunk_by(|a, b| molecule(a) == molecule(b)) {
        for Strand { pieces, .. } in bridges.strands(pieces, grid)? {
            let first = pieces[0].first;
            let in_order = bridges.in_order(pieces).into_iter();
            joined.push(first, in_order.flat_map(|piece| broken.of(piece)).copied());
        }
    }
    joined.list.sort_by_number(|fragment| fragment.first);
    Ok(())
}

struct Bridges<'a> {
    sites: &'a Sites,
    broken: &'a Fragments,
}

impl<'a> Bridges<'a> {
    /// Divides pieces that have the same marks among their molecules.
    fn strands(&self, pieces: &[&'a Fragment], grid: &Grid) -> Result<Vec<Strand<'a>>> {
        let mut strands = Vec::<Strand>::new();
        let mut open = Vec::new();
        let mut numbers = HashSet::new();
        for (index, &piece) in pieces.iter().enumerate() {
            let residues = self.broken.of(piece);
            grid.spend(open.len() * residues.len())?;
            let repeats = |strand: usize, piece: &Fragment| {
                self.numbers(piece).any(|number| numbers.contains(&(strand, number)))
            };
            if let [lone] = residues
                && !lone.alternate.is_empty()
                && open.last().is_some_and(|&strand| repeats(strand, piece))
            {
                // A stray location of a residue is no second molecule.
                continue;
            }
            let starts_again = |strand: usize| {
                // The numbers of a fused protein fall too, but not to 1, and stay clear of the rest.
                let onwards = pieces[index..].windows(2).take_while(|it| !self.falls(it[0], it[1]));
                let mut onwards = onwards.map(|pair| pair[1]);
                repeats(strand, piece)
                    || !self.has_sequence(piece)
                        && self.falls(self.last_piece(&strands[strand]), piece)
                        && self.falls(strands[strand].pieces[0], piece)
                        && (self.start(piece) <= Some(1) || onwards.any(|it| repeats(strand, it)))
            };
            let continues = |&strand: &usize| !starts_again(strand);
            let gap = |&strand: &usize| self.gap(self.last_piece(&strands[strand]), piece);
            let nearest =
                open.iter().copied().filter(continues).min_by(|a, b| gap(a).total_cmp(&gap(b)));
            let strand = nearest.unwrap_or_else(|| {
                // An earlier molecule goes on only if its records are interleaved with this one's.
                open.retain(|&strand| strands[strand].last > piece.first);
                open.push(strands.len());
                strands.push(Strand { pieces: Vec::new(), last: 0 });
                strands.len() - 1
            });
            numbers.extend(self.numbers(piece).map(|number| (strand, number)));
            let Strand { pieces, last } = &mut strands[strand];
            pieces.push(piece);
            *last = residues.iter().map(|residue| residue.first).fold(*last, u32::max);
        }
        Ok(strands)
    }

    /// The order of the file or of the numbers, whichever has the shorter bridges. A fused protein
    /// is numbered out of order, and a modified residue may be listed out of order.
    fn in_order(&self, listed: Vec<&'a Fragment>) -> Vec<&'a Fragment> {
        let mut numbered = listed.clone();
        numbered.sort_by_number(|piece| self.start(piece).unwrap_or(i64::MIN));
        let total = |pieces: &[&Fragment]| -> f64 {
            pieces.windows(2).map(|pair| self.gap(pair[0], pair[1])).sum()
        };
        let has_sequence = listed.iter().all(|piece| self.has_sequence(piece));
        if has_sequence || total(&numbered) < total(&listed) { numbered } else { listed }
    }

    fn last_piece(&self, strand: &Strand<'a>) -> &'a Fragment {
        strand.pieces[strand.pieces.len() - 1]
    }

    /// What numbers each residue, unless that is no number.
    fn numbers(&self, piece: &Fragment) -> impl Iterator<Item = Name> {
        let sites = self.broken.of(piece).iter().map(|residue| &self.sites[residue.first]);
        sites.filter(|site| self.sites.ordinal(site).is_some()).map(Site::place)
    }

    fn has_sequence(&self, piece: &Fragment) -> bool {
        !self.sites[self.broken.of(piece)[0].first].sequence.is_empty()
    }

    fn start(&self, piece: &Fragment) -> Option<i64> {
        self.sites.ordinal(&self.sites[self.broken.of(piece)[0].first])
    }

    fn falls(&self, before: &Fragment, after: &Fragment) -> bool {
        self.start(before).zip(self.start(after)).is_some_and(|(before, after)| after < before)
    }

    fn gap(&self, before: &Fragment, after: &Fragment) -> f64 {
        let tail = self.broken.residues[before.span.end - 1].tail;
        let head = self.broken.residues[after.span.start].head;
        squared_distance(&self.sites[tail].point, &self.sites[head].point).sqrt()
    }
}
