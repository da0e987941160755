//! Closing, within the tolerance, the loops that are too long for an exact search.
//!
//! So long a loop has a great many shapes that come within the tolerance, and any will do. The
//! cheapest edge and those that add few hinges to it are closed together as a [`Linkage`], and
//! their hinges then stay put. If that fails, the earlier loops that it spans bend with it, or one of
//! them takes another shape.

use std::ops::Range;

use super::buildup::BuildUp;
use super::linkage::{Axis, Bar, Joint, Linkage};
use super::problem::{Problem, Stop};
use crate::geometry::meter::{Meter, OutOfBudget};
use crate::geometry::settings::linkage::NEAR;
use crate::geometry::settings::loops::*;
use crate::instance::Template;
use crate::random::Random;

/// The owner of a hinge that is in no loop yet.
const UNOWNED: u32 = u32::MAX;

/// The position of a pruning edge, and the free hinges that it spans.
type Spanning = (usize, Vec<u32>);

struct Loops<'a> {
    problem: &'a Problem<'a>,
    meter: &'a Meter,
    build: BuildUp<'a>,
    /// The vertices, so that each subtree is a run; and for each vertex, its run.
    preorder: Vec<u32>,
    subtrees: Vec<Range<usize>>,
    /// The edges that are met or being met, and for each loop how many there were once it was gathered.
    taken: Vec<Spanning>,
    taken_by: Vec<usize>,
    /// For each hinge, the loop that may move it.
    owners: Vec<u32>,
    random: Random,
}

/// Points that meet the edges that still wait in `build`, which has placed every vertex.
pub fn close_loops<'a>(
    problem: &'a Problem,
    mut build: BuildUp<'a>,
    meter: &'a Meter,
) -> Result<Vec<f64>, Stop> {
    build.settle_up_to((meter.left() / SEARCH_SHARE) as f64)?;
    let mut waiting = Vec::new();
    for &position in &build.waiting {
        let hinges = &mut build.hinges;
        hinges.find_path(problem.pruning(position).0);
        meter.charge(hinges.path.len())?;
        waiting.push((position, Vec::from_iter(hinges.free_on_path().map(|at| hinges.path[at]))));
    }
    let (preorder, subtrees) = preorder(problem.template);
    let mut loops = Loops {
        problem,
        meter,
        build,
        preorder,
        subtrees,
        taken: Vec::new(),
        taken_by: Vec::new(),
        owners: vec![UNOWNED; problem.template.n],
        random: Random::new(0, 0),
    };
    let is_closed = STARTS
        .iter()
        .any(|share| meter.lend(meter.left() / share, || loops.close_all(waiting.clone())).is_ok());
    is_closed.then_some(loops.build.points).ok_or(Stop::OutOfBudget)
}

impl<'a> Loops<'a> {
    fn close_all(&mut self, mut waiting: Vec<Spanning>) -> Result<(), OutOfBudget> {
        self.owners.fill(UNOWNED);
        self.taken.clear();
        self.taken_by.clear();
        while !waiting.is_empty() {
            let number = self.taken_by.len() as u32;
            self.gather(number, &mut waiting)?;
            self.close(number)?;
        }
        Ok(())
    }

    /// Takes the cheapest edge and its followers for the loop `number`.
    fn gather(&mut self, number: u32, waiting: &mut Vec<Spanning>) -> Result<(), OutOfBudget> {
        let first = self.taken.len();
        loop {
            let added =
                |path: &[u32]| path.iter().filter(|&&h| self.owners[h as usize] == UNOWNED).count();
            let cheapest =
                waiting.iter().enumerate().map(|(at, (_, path))| (added(path), at)).min();
            let is_first = self.taken.len() == first;
            let Some((_, at)) = cheapest.filter(|&(added, _)| is_first || added <= FEW_HINGES)
            else {
                self.taken_by.push(self.taken.len());
                return Ok(());
            };
            let steps = waiting.iter().map(|(_, path)| path.len()).sum();
            let (position, path) = waiting.swap_remove(at);
            self.meter.charge(steps)?;
            for &hinge in &path {
                self.owners[hinge as usize] = self.owners[hinge as usize].min(number);
            }
            self.taken.push((position, path));
        }
    }

    /// Closes the newest loop, by changing earlier ones if need be.
    fn close(&mut self, number: u32) -> Result<(), OutOfBudget> {
        let (mut best, mut least) = ((f64::INFINITY, self.build.points.clone()), f64::INFINITY);
        // A loop that is too tight to close alone takes in the latest that it spans.
        while !self.linkage(&[number], number).has_shapes_to_spare()
            && let Some(latest) = self.spanned_by(number).max()
        {
            self.meter.charge(self.build.points.len())?;
            self.owners.iter_mut().filter(|it| **it == latest).for_each(|it| *it = number);
        }
        let earlier = Vec::from_iter(self.spanned_by(number));
        let together =
            Vec::from_iter((0..=number).filter(|it| *it == number || earlier.contains(it)));
        let (start, mut steps_alone) = (self.meter.left(), 0);
        for tries in 0..MOST_TRIES {
            let before = self.meter.left();
            let Some(miss) = self.anneal(number, number)? else { return Ok(()) };
            steps_alone += before - self.meter.left();
            if miss <= NEAR && start - self.meter.left() > steps_alone.saturating_mul(ALONE_SHARE) {
                continue;
            }
            if miss <= NEAR_TOGETHER && !earlier.is_empty() {
                let mut all = self.linkage(&together, number);
                all.bend_shut()?;
                if all.is_closed() {
                    self.adopt(&mut all);
                    return Ok(());
                }
            }
            if miss < best.0 {
                best = (miss, self.build.points.clone());
            }
            least = least.min(miss);
            if least > FAR * NEAR && (earlier.is_empty() || tries >= MOST_FAR_TRIES) {
                break;
            }
            let Some(&other) = earlier.get(self.random.below(earlier.len())) else { continue };
            // This loop guides the change, unless it came near and yet failed: that is a false lead.
            let is_misled = miss <= NEAR;
            best.0 = if is_misled { f64::INFINITY } else { best.0 };
            // The loops around the one that changes must close again.
            self.build.points.clone_from(&best.1);
            for again in other..number {
                if (again == other || !self.linkage(&[again], again).is_closed())
                    && self.anneal(again, if is_misled { again } else { number })?.is_some()
                {
                    self.build.points.clone_from(&best.1);
                    break;
                }
            }
        }
        Err(OutOfBudget)
    }

    /// Gives a loop a new shape that closes it, or else the best one found, and returns its
    /// miss. The edges of the loop `guide`, if that is another, have a say.
    fn anneal(&mut self, number: u32, guide: u32) -> Result<Option<f64>, OutOfBudget> {
        let (mut linkage, mut least) = (self.linkage(&[number], guide), f64::INFINITY);
        let hinges = linkage.joints.len();
        self.meter.charge(self.build.points.len())?;
        if !linkage.has_shapes_to_spare() {
            return Ok(Some(least));
        }
        for round in 1..=MOST_ANNEALINGS {
            let proposals = round.min(LENGTHENINGS) * PROPOSALS_PER_HINGE * hinges;
            let miss = linkage.close(proposals, &mut self.random)?;
            let is_closed = linkage.is_closed();
            if is_closed || miss < least {
                self.meter.charge(hinges * self.build.points.len() / 4)?;
                self.adopt(&mut linkage);
            }
            if is_closed {
                return Ok(None);
            }
            least = least.min(miss);
            if round >= FEWEST_ANNEALINGS && least > NEAR {
                break;
            }
        }
        Ok(Some(least))
    }

    /// The edges that the hinges of some loops move, but for those of later loops. `numbers` ascend.
    fn edges_of(&self, numbers: &[u32]) -> impl Iterator<Item = &Spanning> {
        let is_moved = |path: &[u32]| path.iter().any(|&hinge| self.is_owned(hinge, numbers));
        let taken = &self.taken[..self.taken_by[numbers[numbers.len() - 1] as usize]];
        taken.iter().filter(move |(_, path)| is_moved(path))
    }

    /// The earlier loops that the edges of one span, each once for every hinge of it that they do.
    fn spanned_by(&self, number: u32) -> impl Iterator<Item = u32> {
        let spanned = Vec::from_iter(self.edges_of(&[number]).flat_map(|(_, path)| path).copied());
        spanned.into_iter().map(|hinge| self.owners[hinge as usize]).filter(move |&it| it < number)
    }

    fn is_owned(&self, hinge: u32, numbers: &[u32]) -> bool {
        numbers.contains(&self.owners[hinge as usize])
    }

    fn linkage(&self, numbers: &[u32], guide: u32) -> Linkage<'a> {
        let template = self.problem.template;
        let hinges = self.preorder.iter().copied().filter(|&vertex| self.is_owned(vertex, numbers));
        let edges = Vec::from_iter(self.edges_of(numbers).map(|&(at, _)| self.problem.pruning(at)));
        let mirrors = hinges.clone().flat_map(|hinge| template.predecessors(hinge)).copied();
        let later =
            self.edges_of(std::slice::from_ref(&guide)).filter(|_| !numbers.contains(&guide));
        let guides = Vec::from_iter(later.map(|&(at, _)| self.problem.pruning(at)));
        let ends = edges.iter().chain(&guides).flat_map(|&(edge, _)| edge);
        let mut tracked = Vec::from_iter(hinges.clone().chain(mirrors).chain(ends));
        let start = |vertex: u32| self.subtrees[vertex as usize].start;
        tracked.sort_unstable_by_key(|&vertex| start(vertex));
        tracked.dedup();

        let tracked_before =
            |place: usize| tracked.partition_point(|&vertex| start(vertex) < place);
        let joints = hinges.map(|vertex| {
            let (subtree, mut mirror) =
                (&self.subtrees[vertex as usize], template.predecessors(vertex).to_vec());
            let holds_others = |lower: u32| {
                let mut others = self.problem.network().links(lower).map(|link| link.to);
                others.any(|other| other != vertex && subtree.contains(&start(other)))
            };
            let slot =
                mirror.iter().position(|&lower| !holds_others(lower)).filter(|_| template.k > 1);
            slot.inspect(|&slot| mirror[slot..].rotate_left(1));
            let strained =
                slot.map(|slot| self.problem.lengths[template.first_edge_of(vertex) + slot]);
            let moved = tracked_before(subtree.start)..tracked_before(subtree.end);
            Joint { vertex, mirror, strained, moved, is_turned: false }
        });
        let bar = |&(edge, length): &([u32; 2], f64)| Bar {
            edge,
            length,
            ends: edge.map(|end| tracked_before(start(end))),
        };
        let (joints, [bars, guides]) =
            (joints.collect(), [&edges, &guides].map(|edges| edges.iter().map(bar).collect()));
        Linkage {
            problem: self.problem,
            meter: self.meter,
            points: self.build.points.clone(),
            tracked,
            joints,
            bars,
            guides,
            frames: Default::default(),
        }
    }

    /// Gives every vertex the turns and the bends of the linkage.
    fn adopt(&mut self, linkage: &mut Linkage) {
        let k = self.problem.template.k;
        for joint in linkage.joints.iter_mut().filter(|joint| joint.is_turned) {
            joint.is_turned = false;
            self.build.turn(joint.vertex);
        }
        for joint in linkage.joints.iter().filter(|joint| joint.strained.is_some()) {
            let wanted = Axis::of(joint, &linkage.points, k).angle(&linkage.points, joint.vertex);
            let axis = Axis::of(joint, &self.build.points, k);
            let angle = wanted - axis.angle(&self.build.points, joint.vertex);
            let moved = &self.preorder[self.subtrees[joint.vertex as usize].clone()];
            axis.rotate(&mut self.build.points, moved, angle);
        }
    }
}

/// The vertices, each hung from its top predecessor, in preorder; and the run of each subtree.
fn preorder(template: &Template) -> (Vec<u32>, Vec<Range<usize>>) {
    let parent = |v: usize| if v < template.k { 0 } else { template.top(v as u32) as usize };
    let mut sizes = vec![1; template.n];
    (1..template.n).rev().for_each(|vertex| sizes[parent(vertex)] += sizes[vertex]);
    // A run grows to its full length as the children take their places.
    let (mut order, mut runs) = (vec![0; template.n], vec![0..1; template.n]);
    for vertex in 1..template.n {
        let start = runs[parent(vertex)].end;
        runs[parent(vertex)].end += sizes[vertex];
        (runs[vertex], order[start]) = (start..start + 1, vertex as u32);
    }
    (order, runs)
}
