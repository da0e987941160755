//! Jumps out of a local minimum, which mostly has some vertices in their mirror image.
//!
//! Each vertex hangs from its latest anchor, and its *branch* is all that hangs from it. Reflecting a
//! branch keeps every length within it, so it is the interval solver's partial reflection. A kick
//! reflects a branch or a [cluster](super::cluster), or places a few vertices afresh.

use super::cluster::{choose_cluster, flip_cluster};
use super::frontier::Frontier;
use super::place::Placer;
use super::sketch::{Sketch, UNPLACED};
use super::subset::Subset;
use crate::random::Random;

/// A reflection is the least harmful of this many.
const BRANCHES_COMPARED: usize = 3;
const CLUSTERS_COMPARED: usize = 12;
/// Clusters hold about this many vertices, and at most about half of all.
const SMALLEST_CLUSTER: usize = 4;
const LARGEST_CLUSTER: usize = 100;
/// A branch starts up to this many vertices above the fault.
const MOST_CLIMB: usize = 8;
/// A miss counts less the further apart its ends are in the order, up to this far, since more
/// edges can share it.
const LONGEST_LEVER: usize = 40;

/// A hole has its centre, and a cluster its rim, at one of this many vertices nearest to the fault.
const NEARBY: usize = 8;
const LARGEST_HOLE: usize = 12;
const LARGEST_REGROWN_BRANCH: usize = 40;
/// See [`Placer::place`].
const WHIM: f64 = 10.0;

pub struct Kicker {
    placer: Placer,
    frontier: Frontier,
    /// The vertices that may be to blame for the fault.
    suspects: Vec<u32>,
    chosen: Subset,
}

/// From 1 to `most`, with each doubling about as likely as the next.
pub fn skewed(most: usize, random: &mut Random) -> usize {
    let octave = 1 << random.below(most.ilog2() as usize + 1);
    most.min(octave + random.below(octave))
}

fn parent(sketch: &Sketch, vertex: u32) -> Option<u32> {
    let anchors = sketch.anchors(vertex, sketch.ranks[vertex as usize]);
    anchors.map(|anchor| anchor.to).max_by_key(|&anchor| sketch.ranks[anchor as usize])
}

impl Kicker {
    pub fn new(n: usize) -> Self {
        let (placer, frontier) = (Placer::default(), Frontier::new(n));
        Self { placer, frontier, suspects: Vec::new(), chosen: Subset::new(n) }
    }

    /// Moves some vertices that bear on the edge between `ends`, and adds to `seats` those at which
    /// the shape has changed.
    pub fn kick(
        &mut self,
        sketch: &mut Sketch,
        ends: [u32; 2],
        seats: &mut Subset,
        random: &mut Random,
    ) {
        match random.below(4) {
            0 => self.flip_branch(sketch, ends, seats, random),
            1 => self.turn_cluster(sketch, ends, random),
            2 => self.regrow_branch(sketch, ends, seats, random),
            _ => self.regrow_hole(sketch, ends, seats, random),
        }
    }

    fn flip_branch(
        &mut self,
        sketch: &mut Sketch,
        ends: [u32; 2],
        seats: &mut Subset,
        random: &mut Random,
    ) {
        self.list_suspects(sketch, ends, random);
        least_harmful(BRANCHES_COMPARED, sketch, random, |sketch, random| {
            self.choose_branch(sketch, self.suspect(sketch, random), usize::MAX);
            self.placer.flip(sketch, self.chosen.members());
        });
        seats.insert(self.chosen.members()[0]);
    }

    /// The one kind of kick that is also of use alone.
    pub fn turn_cluster(&mut self, sketch: &mut Sketch, ends: [u32; 2], random: &mut Random) {
        self.list_nearby(sketch, ends);
        // Small clusters do less harm, so only those of one scale are compared.
        let scale = SMALLEST_CLUSTER + skewed(LARGEST_CLUSTER.min(sketch.order.len() / 2), random);
        least_harmful(CLUSTERS_COMPARED, sketch, random, |sketch, random| {
            let (rim, size) =
                (self.suspects[random.below(self.suspects.len())], scale / 2 + random.below(scale));
            choose_cluster(sketch, rim, size, &mut self.chosen, random);
            flip_cluster(sketch, &self.chosen, random);
        });
    }

    fn regrow_branch(
        &mut self,
        sketch: &mut Sketch,
        ends: [u32; 2],
        seats: &mut Subset,
        random: &mut Random,
    ) {
        self.list_suspects(sketch, ends, random);
        let root = self.suspect(sketch, random);
        if !self.choose_branch(sketch, root, LARGEST_REGROWN_BRANCH) {
            return self.regrow_hole(sketch, ends, seats, random);
        }
        seats.insert(root);
        self.regrow(sketch, random);
    }

    fn regrow_hole(
        &mut self,
        sketch: &mut Sketch,
        ends: [u32; 2],
        seats: &mut Subset,
        random: &mut Random,
    ) {
        self.list_nearby(sketch, ends);
        self.chosen.refill([self.suspects[random.below(self.suspects.len())]]);
        sketch.widen(&mut self.chosen, 2 + random.below(LARGEST_HOLE));
        self.chosen.members().iter().for_each(|&vertex| _ = seats.insert(vertex));
        self.regrow(sketch, random);
    }

    fn list_nearby(&mut self, sketch: &Sketch, ends: [u32; 2]) {
        self.chosen.refill(ends);
        sketch.widen(&mut self.chosen, NEARBY);
        self.chosen.members().clone_into(&mut self.suspects);
    }

    /// The ends, or half the time every vertex whose branch holds just one of them.
    fn list_suspects(&mut self, sketch: &Sketch, mut ends: [u32; 2], random: &mut Random) {
        self.suspects.clear();
        if random.coin() {
            return self.suspects.extend(ends);
        }
        while ends[0] != ends[1] {
            ends.sort_by_key(|&end| sketch.ranks[end as usize]);
            self.suspects.push(ends[1]);
            ends[1] = parent(sketch, ends[1]).unwrap_or(ends[0]);
        }
        sketch.meter.spend_on_vectors(3 * self.suspects.len(), sketch.k);
    }

    fn suspect(&self, sketch: &Sketch, random: &mut Random) -> u32 {
        let start = self.suspects[random.below(self.suspects.len())];
        (1..skewed(MOST_CLIMB, random))
            .fold(start, |vertex, _| parent(sketch, vertex).unwrap_or(vertex))
    }

    /// Chooses the branch of `root`, nearest first. Declines one of more than `most` vertices.
    fn choose_branch(&mut self, sketch: &Sketch, root: u32, most: usize) -> bool {
        self.chosen.refill([root]);
        let mut next = 0;
        while let Some(&vertex) = self.chosen.members().get(next).filter(|_| next < most) {
            let links = &sketch.network.tight[vertex as usize];
            sketch.meter.spend(2 * links.len());
            for link in links {
                let is_later = (sketch.ranks[vertex as usize]..UNPLACED)
                    .contains(&sketch.ranks[link.to as usize]);
                if is_later && parent(sketch, link.to) == Some(vertex) {
                    self.chosen.insert(link.to);
                }
            }
            next += 1;
        }
        self.chosen.len() <= most
    }

    /// Takes the chosen vertices out, and places them again in a random order, the best held first.
    fn regrow(&mut self, sketch: &mut Sketch, random: &mut Random) {
        let vertices = self.chosen.members();
        let take_out =
            |&vertex: &u32| std::mem::replace(&mut sketch.ranks[vertex as usize], UNPLACED);
        let ranks: Vec<_> = vertices.iter().map(take_out).collect();
        for &vertex in vertices {
            self.frontier.add(sketch, vertex, random.between(1.0, 2.0));
        }
        while let Some(vertex) = self.frontier.pop(sketch) {
            self.placer.place(sketch, vertex, WHIM, random);
            sketch.ranks[vertex as usize] = ranks[self.chosen.insert(vertex) as usize];
        }
    }
}

/// Tries `change` on several random streams, and makes it with the one that does least harm.
fn least_harmful(
    trials: usize,
    sketch: &mut Sketch,
    random: &mut Random,
    mut change: impl FnMut(&mut Sketch, &mut Random),
) {
    let (seed, mut best) = (random.word(), (f64::INFINITY, 0));
    for stream in 0..trials as u64 {
        change(sketch, &mut Random::new(seed, stream));
        let harm = harm(sketch);
        best = if harm < best.0 { (harm, stream) } else { best };
        sketch.undo();
    }
    change(sketch, &mut Random::new(seed, best.1));
}

/// An estimate of the energy that the changes will have added once the sketch has settled.
fn harm(sketch: &Sketch) -> f64 {
    let mut harm = 0.0;
    for (index, &vertex) in sketch.moved().members().iter().enumerate() {
        let links = &sketch.network.tight[vertex as usize];
        sketch.meter.spend_on_vectors(links.len(), sketch.k);
        for link in links {
            if sketch.is_placed(link.to) && !sketch.moved().has_among_first(index, link.to) {
                let apart = sketch.ranks[vertex as usize].abs_diff(sketch.ranks[link.to as usize]);
                let rise = sketch.miss(vertex, link).powi(2) - sketch.kept_miss(link.edge).powi(2);
                harm += sketch.weights[link.edge as usize] * rise
                    / LONGEST_LEVER.min(sketch.k + apart as usize) as f64;
            }
        }
    }
    harm
}
