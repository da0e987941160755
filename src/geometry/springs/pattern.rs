//! Which blocks of a sparse factor are not zero, for springs between points.
//!
//! Points are eliminated by minimum degree, so a chain costs as much as a band, and a chain that
//! folds back on itself little more.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::energy::{Spring, Springs};
use crate::buckets::Buckets;
use crate::geometry::meter::Meter;

/// Factoring does not pay if it takes more products of blocks than this for each spring.
const MOST_PRODUCTS_PER_SPRING: usize = 60;

pub const NONE: u32 = u32::MAX;

#[derive(Default)]
pub struct Pattern {
    /// The free points in the order of elimination.
    pub order: Vec<u32>,
    /// For each column: the rows of its blocks, ascending from the diagonal.
    pub rows: Buckets<u32>,
    /// For each spring: the block of each end, and the one between them. A fixed end has [`NONE`].
    pub spring_blocks: Vec<[u32; 3]>,
    /// The products of two blocks that factoring takes.
    pub products: usize,
    /// Each free point's place in the order.
    places: Vec<u32>,
    neighbours: Vec<Vec<u32>>,
}

impl Pattern {
    /// Finds the pattern. Declines if it would be too full to pay.
    pub fn arrange(&mut self, springs: &Springs, meter: &Meter) -> bool {
        let is_sparse = self.eliminate(springs);
        meter.spend(self.products + 4 * springs.all.len() + 24 * springs.free);
        if !is_sparse {
            return false;
        }
        let Self { places, rows, .. } = self;
        for column in 0..springs.free {
            rows[column].iter_mut().for_each(|row| *row = places[*row as usize]);
            rows[column].sort_unstable();
        }
        let block = |a: u32, b: u32| match (places.get(a as usize), places.get(b as usize)) {
            (Some(&a), Some(&b)) => {
                let column = a.min(b) as usize;
                let row = a.max(b);
                let above = rows[column].iter().take_while(|&&other| other < row).count();
                (rows.span(column..column).start + above) as u32
            }
            _ => NONE,
        };
        let blocks = |&Spring { ends: [a, b], .. }: &_| [block(a, a), block(b, b), block(a, b)];
        self.spring_blocks.clear();
        self.spring_blocks.extend(springs.all.iter().map(blocks));
        true
    }

    /// Takes out a point of least degree and joins its neighbours, until none is left.
    fn eliminate(&mut self, springs: &Springs) -> bool {
        let Self { order, places, rows, neighbours, products, .. } = self;
        let free = springs.free;
        neighbours.resize(free.max(neighbours.len()), Vec::new());
        neighbours[..free].iter_mut().for_each(Vec::clear);
        for &Spring { ends: [a, b], .. } in &springs.all {
            if (a.max(b) as usize) < free {
                neighbours[a as usize].push(b);
                neighbours[b as usize].push(a);
            }
        }
        order.clear();
        rows.clear();
        places.clear();
        places.resize(free, NONE);
        *products = 0;
        let entry = |degree: usize, vertex: u32| Reverse((degree as u64) << 32 | u64::from(vertex));
        let mut queue: BinaryHeap<_> =
            (0..free).map(|vertex| entry(neighbours[vertex].len(), vertex as u32)).collect();
        let mut last_joined = vec![NONE; free];
        while let Some(head) = queue.pop() {
            let pivot = head.0 as u32;
            let degree = neighbours[head.0 as u32 as usize].len();
            if places[pivot as usize] != NONE {
                continue;
            } else if head != entry(degree, pivot) {
                // A degree that rose is queued again only now.
                queue.push(entry(degree, pivot));
                continue;
            }
            *products += degree * (degree + 3) / 2;
            if *products > MOST_PRODUCTS_PER_SPRING * springs.all.len() {
                return false;
            }
            places[pivot as usize] = order.len() as u32;
            rows.push([pivot].into_iter().chain(neighbours[pivot as usize].iter().copied()));
            let clique = &rows[order.len()][1..];
            order.push(pivot);
            clique.iter().for_each(|&member| last_joined[member as usize] = pivot);
            last_joined[pivot as usize] = pivot;
            for &member in clique {
                let list = &mut neighbours[member as usize];
                let before = list.len();
                let mut kept = 0;
                for at in 0..before {
                    let other = list[at];
                    list[kept] = other;
                    kept += usize::from(last_joined[other as usize] != pivot);
                }
                list.truncate(kept);
                let own = clique.iter().position(|&other| other == member).unwrap_or(0);
                list.extend_from_slice(clique);
                list.swap_remove(kept + own);
                if list.len() < before {
                    queue.push(entry(list.len(), member));
                }
            }
        }
        true
    }
}
