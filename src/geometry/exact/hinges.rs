//! Which reflections are still allowed.
//!
//! Hang each vertex from its top predecessor. Turning the *hinge* at a vertex reflects its subtree
//! across its mirror. A hinge is free until an edge spans it. Then it is locked, unless several
//! combinations fit that edge: two pieces on one mirror can turn together, and rounded lengths may
//! not tell two shapes apart. Such hinges form a cluster, which lists the combinations still open.

use std::ops::Range;

use crate::buckets::Buckets;
use crate::forest::Forest;
use crate::instance::Template;

/// Hinges to turn together, and the sum of the squared misses that would result.
#[derive(Clone, Default)]
pub struct Combination {
    /// Ascending.
    pub hinges: Vec<u32>,
    pub cost: f64,
}

/// One way to turn the hinges on the path of an edge.
#[derive(Clone, Copy)]
pub struct Fit {
    /// A bit for each free hinge on the path.
    pub free_turns: u64,
    /// See [`Hinges::chosen`].
    pub choice: u64,
    pub miss: f64,
    pub cost: f64,
}

const FREE: u32 = u32::MAX;

#[derive(Clone)]
pub struct Hinges<'a> {
    template: &'a Template,
    children: Buckets<u32>,
    /// Links each locked hinge up the tree. The seed is locked into vertex 0.
    locked: Forest,
    cluster_of: Vec<u32>,
    /// The first combination of a cluster is the present one, which turns nothing.
    clusters: Vec<Vec<Combination>>,
    /// The open hinges from an edge's upper end to its lower, and the clusters among them.
    pub path: Vec<u32>,
    touched: Vec<u32>,
    turns: Vec<u32>,
    stack: Vec<u32>,
}

impl<'a> Hinges<'a> {
    pub fn new(template: &'a Template) -> Self {
        let mut children = Buckets::default();
        let mut locked = Forest::default();
        children
            .fill(template.n, template.mirrors().map(|(vertex, _)| (template.top(vertex), vertex)));
        locked.reset(template.n);
        (0..template.k as u32).for_each(|seed| locked.link(seed, 0));
        let cluster_of = vec![FREE; template.n];
        let clusters = Vec::new();
        let [path, touched, turns, stack] = Default::default();
        Self { template, children, locked, cluster_of, clusters, path, touched, turns, stack }
    }

    pub fn lock(&mut self, hinge: u32) {
        if hinge as usize >= self.template.k {
            self.locked.link(hinge, self.template.top(hinge));
        }
    }

    pub fn lock_path(&mut self) {
        while let Some(hinge) = self.path.pop() {
            self.lock(hinge);
        }
    }

    /// Finds the hinges that can change the length of an edge, and says whether there are any.
    #[inline(always)]
    pub fn find_path(&mut self, [lower, upper]: [u32; 2]) -> bool {
        let (low, high) = (self.locked.root(lower), self.locked.root(upper));
        self.path.clear();
        low != high && self.climb(lower, low, high)
    }

    /// Lists the path between the roots of an edge's ends, which differ.
    fn climb(&mut self, lower: u32, mut low: u32, mut high: u32) -> bool {
        // Past a mirror that holds the lower end, both ends move together.
        while low != high && !self.template.predecessors(high).contains(&lower) {
            let (end, list) =
                if high > low { (&mut high, &mut self.path) } else { (&mut low, &mut self.stack) };
            list.push(*end);
            *end = self.locked.root(self.template.top(*end));
        }
        self.path.extend(self.stack.drain(..).rev());
        self.touched.clear();
        self.touched.extend(
            self.path.iter().map(|&hinge| self.cluster_of[hinge as usize]).filter(|&c| c != FREE),
        );
        self.touched.sort_unstable();
        self.touched.dedup();
        !self.path.is_empty()
    }

    /// Whether the newest vertex's own hinge is the only one that can change an edge to it.
    pub fn is_alone_across(&mut self, [lower, newest]: [u32; 2]) -> bool {
        self.locked.root(lower) == self.locked.root(self.template.top(newest))
    }

    pub fn is_free(&self, hinge: u32) -> bool {
        self.cluster_of[hinge as usize] == FREE
    }

    /// The positions of the free hinges on the path.
    pub fn free_on_path(&self) -> impl Iterator<Item = usize> {
        (0..self.path.len()).filter(|&position| self.is_free(self.path[position]))
    }

    /// The base-2 logarithm of the number of ways still open that cost no more than `tie`.
    pub fn log2_open(&mut self, tie: f64) -> f64 {
        let hinges = self.template.k as u32..self.template.n as u32;
        let free =
            hinges.filter(|&hinge| self.locked.root(hinge) == hinge && self.is_free(hinge)).count();
        let tied =
            self.clusters.iter().map(|cluster| cluster.iter().filter(|it| it.cost <= tie).count());
        tied.fold(free as f64, |log2, count| log2 + (count.max(1) as f64).log2())
    }

    /// The clusters on the path.
    pub fn touched(&self) -> impl Iterator<Item = &[Combination]> {
        self.touched.iter().map(|&cluster| &self.clusters[cluster as usize][..])
    }

    /// One combination from each cluster on the path, by the digits of `choice`.
    pub fn chosen(&self, mut choice: u64) -> impl Iterator<Item = &Combination> {
        self.touched().map(move |cluster| {
            let digit = choice % cluster.len() as u64;
            choice /= cluster.len() as u64;
            &cluster[digit as usize]
        })
    }

    fn list(&self, fit: &Fit, hinges: &mut Vec<u32>) {
        let free = self.path.iter().filter(|&&hinge| self.is_free(hinge));
        hinges.extend(
            free.enumerate()
                .filter(|(bit, _)| fit.free_turns >> bit & 1 == 1)
                .map(|(_, hinge)| hinge),
        );
        hinges.extend(self.chosen(fit.choice).flat_map(|combination| &combination.hinges));
    }

    /// Adopts the first of `fits`, keeps the others open, and locks the hinges that none turns.
    pub fn decide(&mut self, fits: &[Fit]) {
        let mut turns = std::mem::take(&mut self.turns);
        self.list(&fits[0], &mut turns);
        turns.sort_unstable();
        let relative = |fit: &Fit| {
            let mut both = turns.clone();
            self.list(fit, &mut both);
            both.sort();
            let hinges =
                both.chunk_by(u32::eq).filter(|same| same.len() == 1).map(|same| same[0]).collect();
            Combination { hinges, cost: fit.cost - fits[0].cost }
        };
        let open: Vec<_> =
            if fits.len() > 1 { fits.iter().map(relative).collect() } else { Vec::new() };

        for &cluster in &self.touched {
            let combinations = std::mem::take(&mut self.clusters[cluster as usize]);
            self.path.extend(combinations.into_iter().flat_map(|combination| combination.hinges));
        }
        let number = self.clusters.len() as u32;
        open.iter()
            .flat_map(|open| &open.hinges)
            .for_each(|&hinge| self.cluster_of[hinge as usize] = number);
        while let Some(hinge) = self.path.pop() {
            if self.cluster_of[hinge as usize] != number {
                self.lock(hinge);
            }
        }
        self.clusters.extend((!open.is_empty()).then_some(open));
        self.turns = turns;
    }

    /// The hinges of the adopted fit, last first.
    pub fn next_turn(&mut self) -> Option<u32> {
        self.turns.pop()
    }

    /// The subtree of each vertex, if they are numbered in preorder. That of a seed vertex is not used.
    pub fn subtrees(&mut self) -> Vec<Range<u32>> {
        let Template { k, n, .. } = *self.template;
        let mut subtrees = vec![0..0; n];
        let mut next = 0;
        self.for_each_moved(k as u32 - 1, n as u32, |vertex| {
            next += 1;
            subtrees[vertex as usize] = next..next + 1;
        });
        for vertex in (k..n).rev() {
            let top = self.template.top(vertex as u32) as usize;
            subtrees[top].end = subtrees[top].end.max(subtrees[vertex].end);
        }
        subtrees
    }

    /// Visits and counts the subtree of `hinge`, up to the vertex `last`.
    pub fn for_each_moved(&mut self, hinge: u32, last: u32, mut visit: impl FnMut(u32)) -> usize {
        self.stack.push(hinge);
        let mut moved = 0;
        while let Some(vertex) = self.stack.pop() {
            visit(vertex);
            moved += 1;
            self.stack
                .extend(self.children[vertex as usize].iter().take_while(|&&child| child <= last));
        }
        moved
    }
}
