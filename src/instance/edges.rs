//! Edges as a source lists them, a row each, and their index by upper ends.

use std::cell::OnceCell;

use super::details::Instance;
use super::measure::{are_equal_to_rounding, median};
use crate::buckets::Buckets;
use crate::error::{Error, Result, error};
use crate::sort::pair_key;

#[derive(Clone, Debug, Default)]
pub struct EdgeList {
    /// The number of vertices.
    pub n: usize,
    /// `[lower, upper]` for each row, repeats included.
    pub ends: Vec<[u32; 2]>,
    /// For each row up to the last that has one: the length or lower bound, or else NaN.
    pub lengths: Vec<f64>,
    /// For each row up to the last with an interval.
    pub upper_bounds: Vec<f64>,
    /// For each row, its line in the source, if that has a line an edge.
    pub lines: Vec<u32>,
    /// For each vertex, its distinct edges to lower vertices, ascending.
    below: Buckets<Link>,
    spare: Buckets<Link>,
    vertex_of_label: Vec<u32>,
}

/// An edge, as seen from its upper end.
#[derive(Clone, Copy, Debug, Default)]
pub struct Link {
    pub lower: u32,
    pub row: u32,
}

impl Link {
    #[inline]
    fn key(&self) -> u64 {
        pair_key([self.lower, self.row])
    }
}

/// In [`EdgeList::renumber`], a vertex that goes.
pub const GONE: u32 = u32::MAX;

impl EdgeList {
    pub fn clear(&mut self) {
        self.ends.clear();
        self.lengths.clear();
        self.upper_bounds.clear();
        self.lines.clear();
        self.n = 0;
    }

    #[inline]
    pub fn push(&mut self, a: u32, b: u32) {
        self.ends.push([a.min(b), a.max(b)]);
    }

    #[inline]
    pub fn push_with_bounds(&mut self, a: u32, b: u32, bounds: [f64; 2]) {
        self.set_bounds(self.ends.len(), bounds);
        self.push(a, b);
    }

    #[inline(always)]
    pub fn set_bounds(&mut self, row: usize, [lower, upper]: [f64; 2]) {
        if row == self.lengths.len() {
            self.lengths.push(lower);
        } else {
            self.lengths.resize(self.lengths.len().max(row + 1), f64::NAN);
            self.lengths[row] = lower;
        }
        if lower < upper || row < self.upper_bounds.len() {
            let exact = self.lengths.get(self.upper_bounds.len()..=row).unwrap_or_default();
            self.upper_bounds.extend(exact);
            self.upper_bounds[row] = upper;
        }
    }

    /// NaN if the row has no length.
    #[inline]
    pub fn bounds(&self, row: usize) -> [f64; 2] {
        let lower = self.lengths.get(row).copied().unwrap_or(f64::NAN);
        [lower, self.upper_bounds.get(row).copied().unwrap_or(lower)]
    }

    /// Sets the ends of the rows, which are given as labels. Those join the `labels` that are
    /// there, and the vertices are numbered in the order of them all.
    pub fn number_vertices(&mut self, ends: &[[i64; 2]], labels: &mut Vec<i64>) {
        let all = || ends.as_flattened().iter().chain(&*labels);
        let (least, most) = all().fold((i64::MAX, i64::MIN), |(a, b), &x| (a.min(x), b.max(x)));
        let sorted = |a: u32, b: u32| [a.min(b), a.max(b)];
        self.ends.clear();
        // A table is faster than sorting, where the labels are close enough to afford one.
        if most.abs_diff(least) < 4 * (2 * ends.len() + labels.len()) as u64 {
            let table = &mut self.vertex_of_label;
            table.clear();
            table.resize(most.abs_diff(least) as usize + 1, 0);
            all().for_each(|&label| table[(label - least) as usize] = 1);
            labels.clear();
            for (label, slot) in
                (least..=most).zip(table.iter_mut()).filter(|(_, slot)| **slot == 1)
            {
                *slot = labels.len() as u32;
                labels.push(label);
            }
            let vertex = |label: i64| table[(label - least) as usize];
            self.ends.extend(ends.iter().map(|&[a, b]| sorted(vertex(a), vertex(b))));
        } else {
            labels.extend(ends.as_flattened());
            labels.sort_unstable();
            labels.dedup();
            let vertex = |label: i64| labels.partition_point(|&other| other < label) as u32;
            self.ends.extend(ends.iter().map(|&[a, b]| sorted(vertex(a), vertex(b))));
        }
        self.n = labels.len();
    }

    /// Indexes the rows for which `is_kept` holds. A pair that repeats must meet all its bounds.
    pub fn index(
        &mut self,
        is_kept: impl Fn(&Self, usize) -> bool + Copy,
        names: &Instance,
    ) -> Result<()> {
        let mut below = std::mem::take(&mut self.below);
        let rows = (0..).zip(&self.ends).filter(|&(row, _)| is_kept(self, row as usize));
        below.fill(self.n, rows.map(|(row, &[lower, upper])| (upper, Link { lower, row })));
        self.below = below;
        let mut repeats = false;
        for upper in 0..self.n {
            let links = &mut self.below[upper];
            if !links.is_sorted_by(|a, b| a.lower < b.lower) {
                links.sort_unstable_by_key(Link::key);
                repeats |= links.windows(2).any(|pair| pair[0].lower == pair[1].lower);
            }
            if let Some(&Link { row, .. }) =
                links.last().filter(|link| link.lower as usize == upper)
            {
                let edge = names.edge_name([upper as u32; 2]);
                return Err(self.at_row(
                    row as usize,
                    error!(Invalid, "the edge {edge} joins a vertex to itself"),
                ));
            }
        }
        if repeats { self.merge_repeats(names) } else { Ok(()) }
    }

    fn merge_repeats(&mut self, names: &Instance) -> Result<()> {
        let repeated = std::mem::replace(&mut self.below, std::mem::take(&mut self.spare));
        self.below.clear();
        let typical = OnceCell::new();
        for links in repeated.iter() {
            let pairs = || links.chunk_by(|a, b| a.lower == b.lower);
            self.below.push(pairs().map(|same| same[0]));
            if !self.lengths.is_empty() {
                pairs()
                    .filter(|same| same.len() > 1)
                    .try_for_each(|same| self.intersect(same, &typical, names))?;
            }
        }
        self.spare = repeated;
        Ok(())
    }

    /// Gives the first of the rows of one pair the bounds that they all allow. Of lengths that differ
    /// only by rounding, the shortest holds. `typical` is the median length, once that is needed.
    fn intersect(
        &mut self,
        same: &[Link],
        typical: &OnceCell<Option<f64>>,
        names: &Instance,
    ) -> Result<()> {
        let mut given =
            same.iter().map(|link| link.row as usize).filter(|&row| !self.bounds(row)[0].is_nan());
        let Some(first) = given.next() else { return Ok(()) };
        let mut longest = first;
        let mut shortest = first;
        for row in given {
            longest = if self.bounds(row)[0] > self.bounds(longest)[0] { row } else { longest };
            shortest = if self.bounds(row)[1] < self.bounds(shortest)[1] { row } else { shortest };
            let [lower, upper] = [self.bounds(longest)[0], self.bounds(shortest)[1]];
            let typical = || *typical.get_or_init(|| median(self.lengths.iter().copied()));
            if lower > upper && !are_equal_to_rounding([upper, lower], typical()) {
                return Err(self.clash([longest.min(shortest), row], names));
            }
        }
        let upper = self.bounds(shortest)[1];
        self.set_bounds(same[0].row as usize, [self.bounds(longest)[0].min(upper), upper]);
        Ok(())
    }

    fn clash(&self, rows: [usize; 2], names: &Instance) -> Error {
        let [a, b] = rows.map(|row| match self.bounds(row) {
            [lower, upper] if lower == upper => lower.to_string(),
            [lower, upper] => format!("{lower} to {upper}"),
        });
        let pair = names.edge_name(self.ends[rows[0]]);
        let clash = error!(Invalid, "the pair {pair} is given twice, with the lengths {a} and {b}");
        match rows.map(|row| self.lines.get(row)) {
            [Some(first), Some(&second)] => clash
                .at(format_args!("lines {first} and {second}"))
                .located(|at| at.line = Some(second.into())),
            _ => clash,
        }
    }

    /// Names the line of `row`, if it has one.
    pub fn at_row(&self, row: usize, error: Error) -> Error {
        match self.lines.get(row) {
            Some(&line) => error.at_line(line),
            None => error,
        }
    }

    /// In the index, gives vertex `v` the number `position[v]` among `n`, unless that is [`GONE`].
    pub fn renumber(&mut self, position: &[u32], n: usize) {
        let moved = self.below.iter().zip(position).flat_map(|(links, &b)| {
            links.iter().map(move |&Link { lower, row }| {
                let a = position[lower as usize];
                (a.max(b), Link { lower: a.min(b), row })
            })
        });
        self.spare.fill(n, moved.filter(|&(upper, _)| upper != GONE));
        std::mem::swap(&mut self.below, &mut self.spare);
        (0..n).for_each(|vertex| self.below[vertex].sort_unstable_by_key(Link::key));
        self.n = n;
    }

    /// The number of edges in the index.
    pub fn len(&self) -> usize {
        self.below.items().len()
    }

    /// The edges in the index, as `[lower, upper]`.
    pub fn distinct(&self) -> impl Iterator<Item = [u32; 2]> + Clone {
        (0..)
            .zip(self.below.iter())
            .flat_map(|(upper, links)| links.iter().map(move |link| [link.lower, upper]))
    }

    #[inline]
    pub fn below(&self, upper: u32) -> &[Link] {
        &self.below[upper as usize]
    }

    #[inline]
    pub fn adjacent(&self, a: u32, b: u32) -> bool {
        let lower = a.min(b);
        let links = self.below(a.max(b));
        // Most queries are about a vertex's nearest neighbours, which come last.
        links.iter().rev().take(4).any(|link| link.lower == lower)
            || links.binary_search_by_key(&lower, |link| link.lower).is_ok()
    }
}
