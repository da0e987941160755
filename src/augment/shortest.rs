//! The pairs that lower the count, by rising distance, without listing all pairs.
//!
//! Pairs of cells wait in a queue by the gap between their boxes, so the radius grows as the queue
//! drains. A pair is dropped whole if both cells lie in one rigid part. Otherwise it is split, and
//! a pair of leaves then waits by its closest two vertices that a hinge still separates.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::cells::CellTree;
use crate::cancel;
use crate::count::sweep::Sweep;
use crate::error::{Result, error};
use crate::instance::{Template, point, squared_distance};
use crate::limits::MAX_WAITING_PAIRS;
use crate::simd::unrolled;

/// The `log2_count` of an instance with two realizations.
pub const UNIQUE: usize = 1;
const STEPS_BETWEEN_CHECKS: usize = 256;

/// A pair of vertices' place in the order. A non-negative float is in the order of its bits.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct PairTurn {
    squared_bits: u64,
    edge: [u32; 2],
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Waiting {
    /// No pair between the cells that lowers the count comes before this.
    turn: PairTurn,
    /// Whether the turn is that of such a pair, and no mere bound.
    is_pair: bool,
    cells: [u32; 2],
}

pub struct ClosestPairs {
    tree: CellTree,
    queue: BinaryHeap<Reverse<Waiting>>,
    /// The innermost pieces of one leaf's vertices.
    pieces: Vec<u32>,
    most_waiting: usize,
}

impl Default for ClosestPairs {
    fn default() -> Self {
        Self::within(MAX_WAITING_PAIRS)
    }
}

impl ClosestPairs {
    /// A search that fails once over `most_waiting` pairs of cells wait.
    pub fn within(most_waiting: usize) -> Self {
        Self {
            tree: CellTree::default(),
            queue: BinaryHeap::new(),
            pieces: Vec::new(),
            most_waiting,
        }
    }

    /// Adds pairs to `sweep`, which has `pieces` pieces, until the instance is unique. Tells `note`
    /// of each, with the number of pieces that it removes.
    pub fn close_hinges(
        &mut self,
        template: &Template,
        points: &[f64],
        sweep: &mut Sweep,
        mut pieces: usize,
        mut note: impl FnMut([u32; 2], usize),
    ) -> Result<()> {
        if pieces <= UNIQUE {
            return Ok(());
        }
        unrolled!(template.k, |k| self.tree.build(points, k));
        self.queue.clear();
        self.enqueue([CellTree::ROOT; 2]);
        let mut steps = 0;
        while let Some(Reverse(Waiting { turn, is_pair, cells })) = self.queue.pop() {
            if is_pair && let removed @ 1.. = sweep.add(template, turn.edge) {
                note(turn.edge, removed);
                pieces -= removed;
                if pieces <= UNIQUE {
                    break;
                }
            }
            if steps % STEPS_BETWEEN_CHECKS == 0 {
                self.check(template)?;
            }
            steps += 1;
            if !self.is_rigid(cells, sweep) && !self.split(cells) {
                let closest = unrolled!(template.k, |k| self
                    .closest_open_pair(cells, template, points, k, sweep));
                self.queue
                    .extend(closest.map(|turn| Reverse(Waiting { turn, is_pair: true, cells })));
            }
        }
        Ok(())
    }

    fn check(&self, template: &Template) -> Result<()> {
        if self.queue.len() > self.most_waiting {
            let cause =
                format_args!("over {} pairs of cells are in reach at once", self.most_waiting);
            return Err(error!(TooLarge, "in {} dimensions, {cause}", template.k)
                .advise("ask for the fewest edges", "leave out --shortest"));
        }
        cancel::check()
    }

    fn enqueue(&mut self, cells: [u32; 2]) {
        let [a, b] = cells.map(|cell| self.tree.least_vertex(cell));
        let squared_bits = self.tree.squared_gap(cells).to_bits();
        let turn = PairTurn { squared_bits, edge: [a.min(b), a.max(b)] };
        self.queue.push(Reverse(Waiting { turn, is_pair: false, cells }));
    }

    fn is_rigid(&mut self, [a, b]: [u32; 2], sweep: &mut Sweep) -> bool {
        self.tree
            .sole_piece(a, sweep)
            .is_some_and(|piece| self.tree.sole_piece(b, sweep) == Some(piece))
    }

    /// Replaces the larger cell by its halves. False if both are leaves.
    fn split(&mut self, [a, b]: [u32; 2]) -> bool {
        let a_is_larger = self.tree.members(a).len() >= self.tree.members(b).len();
        let (larger, other) = if a_is_larger { (a, b) } else { (b, a) };
        let Some([first, second]) = self.tree.halves(larger) else { return false };
        if a == b {
            self.enqueue([first, first]);
            self.enqueue([first, second]);
            self.enqueue([second, second]);
        } else {
            self.enqueue([first, other]);
            self.enqueue([second, other]);
        }
        true
    }

    /// An edge lowers the count unless its lower end is in the upper's part or on that part's mirror.
    #[inline(always)]
    fn closest_open_pair(
        &mut self,
        cells: [u32; 2],
        template: &Template,
        points: &[f64],
        k: usize,
        sweep: &mut Sweep,
    ) -> Option<PairTurn> {
        let [firsts, seconds] = cells.map(|cell| self.tree.members(cell));
        self.pieces.clear();
        self.pieces.extend(seconds.iter().map(|&vertex| sweep.piece_of(vertex)));
        let mut closest: Option<PairTurn> = None;
        for &a in firsts {
            let piece_of_a = sweep.piece_of(a);
            let at_a = point(points, k, a);
            for (&b, &piece_of_b) in seconds.iter().zip(&self.pieces) {
                if piece_of_a == piece_of_b {
                    continue;
                }
                let squared_bits = squared_distance(at_a, point(points, k, b)).to_bits();
                let turn = PairTurn { squared_bits, edge: [a.min(b), a.max(b)] };
                let upper_piece = if a < b { piece_of_b } else { piece_of_a };
                if closest.is_none_or(|closest| turn < closest)
                    && !template.discretizes([turn.edge[0], upper_piece])
                {
                    closest = Some(turn);
                }
            }
        }
        closest
    }
}
