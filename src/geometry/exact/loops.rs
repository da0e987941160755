//! Closing, within the tolerance, the loops that are too long for an exact search.
//!
//! So long a loop has a great many shapes that come within the tolerance, and any will do. Annealing
//! turns the hinges of one loop after another until its edges are near their lengths, and then least
//! squares bends them all shut. A loop that stays strained takes another shape, and must come nearer.

use std::iter::{once, repeat};
use std::ops::Range;

use super::buildup::BuildUp;
use super::linkage::{Bar, Joint, Linkage};
use super::problem::{Miss, Problem, Stop};
use super::shape::Shape;
use crate::geometry::frame::Frame;
use crate::geometry::meter::{Meter, OutOfBudget};
use crate::geometry::settings::loops::*;
use crate::instance::point;
use crate::random::Random;
use crate::sort::SortByNumber;

/// The cheapest edge that waits, and those that add few hinges to it.
#[derive(Default)]
struct Loop {
    edges: Vec<([u32; 2], f64)>,
    /// The hinges that its edges span and no earlier loop's do.
    hinges: Vec<u32>,
    /// The loop of each other hinge that they span.
    spanned: Vec<usize>,
    /// The root mean square miss that may be left to least squares, and whether its last annealing
    /// came so near and they have not failed on that.
    near: f64,
    is_settled: bool,
}

struct Loops<'a> {
    problem: &'a Problem<'a>,
    meter: &'a Meter,
    build: BuildUp<'a>,
    all: Vec<Loop>,
    subtrees: Vec<Range<u32>>,
    random: Random,
}

/// A shape that meets the edges that still wait in `build`, which has placed every vertex.
pub fn close_loops(problem: &Problem, mut build: BuildUp, meter: &Meter) -> Result<Shape, Stop> {
    build.settle_up_to((meter.left() / SEARCH_SHARE) as f64)?;
    let all = gather(problem, &mut build, meter)?;
    let subtrees = build.hinges.subtrees();
    let mut loops = Loops { problem, meter, build, all, subtrees, random: Random::new(0, 0) };
    let mut starts = STARTS.iter().map(|share| meter.lend(meter.left() / share, || loops.close()));
    starts.find(|it| !matches!(it, Err(Stop::OutOfBudget))).unwrap_or(Err(Stop::OutOfBudget))
}

fn gather(problem: &Problem, build: &mut BuildUp, meter: &Meter) -> Result<Vec<Loop>, OutOfBudget> {
    let BuildUp { hinges, waiting, .. } = build;
    let mut paths = Vec::new();
    for (edge, length) in waiting.iter().map(|&position| problem.pruning(position)) {
        hinges.find_path(edge);
        meter.charge(hinges.path.len())?;
        let free = hinges.free_on_path().map(|at| hinges.path[at]);
        paths.push(((edge, length), Vec::from_iter(free)));
    }
    let mut loops = Vec::<Loop>::new();
    let mut owners = vec![None; problem.template.n];
    loop {
        meter.charge(paths.iter().map(|(_, path)| path.len()).sum())?;
        let added = |path: &[u32]| path.iter().filter(|&&it| owners[it as usize].is_none()).count();
        let costs = paths.iter().enumerate().map(|(at, (_, path))| (added(path), at));
        let Some((added, cheapest)) = costs.min() else { return Ok(loops) };
        if loops.is_empty() || added > FEW_HINGES {
            loops.push(Loop::default());
        }
        let number = loops.len() - 1;
        let (edge, path) = paths.swap_remove(cheapest);
        loops[number].edges.push(edge);
        for hinge in path {
            match owners[hinge as usize] {
                Some(owner) => loops[number].spanned.extend((owner < number).then_some(owner)),
                None => {
                    owners[hinge as usize] = Some(number);
                    loops[number].hinges.push(hinge);
                }
            }
        }
    }
}

impl Loops<'_> {
    fn close(&mut self) -> Result<Shape, Stop> {
        let Self { problem, meter, .. } = *self;
        for own in &mut self.all {
            own.near = NEAR * problem.scale;
            own.is_settled = false;
        }
        loop {
            (0..self.all.len()).try_for_each(|number| self.bring_near(number))?;
            let shape = Shape::new(problem, self.build.points.clone()).polished(problem, meter);
            if shape.error <= problem.tolerance {
                return Ok(shape);
            }
            self.blame(&shape.points);
            meter.charge(shape.points.len())?;
        }
    }

    fn misses(&self, number: usize, points: &[f64]) -> impl Iterator<Item = Miss> {
        let miss = |&(edge, length): &_| Miss::of(points, self.problem.template.k, edge, length);
        self.all[number].edges.iter().map(miss)
    }

    fn is_near(&self, number: usize) -> bool {
        let misses = self.misses(number, &self.build.points).map(|miss| miss.by);
        self.all[number].is_settled && root_mean_square(misses) <= self.all[number].near
    }

    /// Anneals until no loop up to `last` is open. Every few tries, one that it spans changes with it.
    fn bring_near(&mut self, last: usize) -> Result<(), Stop> {
        let mut tries = vec![0usize; last + 1];
        let mut is_hopeless = true;
        // A try disturbs no loop before those that it anneals.
        let mut first = last;
        while let Some(open) = (first..=last).find(|&number| !self.is_near(number)) {
            tries[open] += 1;
            let spanned = &self.all[open].spanned;
            let helper = spanned.get(self.random.below(spanned.len()));
            first =
                helper.filter(|_| tries[open].is_multiple_of(HELP_PERIOD)).map_or(open, |&it| it);
            let most_far_tries = FAR_TRIES * if helper.is_some() { HELP_PERIOD } else { 1 };
            is_hopeless &= self.anneal(first, open, tries[open])? > FAR * self.problem.scale;
            if is_hopeless && tries[open] == most_far_tries {
                let misses = self.misses(open, &self.build.points);
                return Err(Stop::Missed(misses.fold(Miss::default(), Miss::worse)));
            }
        }
        Ok(())
    }

    /// Anneals the `open` loop, with the `first` if that is another, and returns the miss of the open one.
    fn anneal(&mut self, first: usize, open: usize, tries: usize) -> Result<f64, OutOfBudget> {
        let Problem { template, scale, .. } = *self.problem;
        let mut linkage = self.linkage(first, open);
        self.meter.charge(linkage.mirrors.len() * template.k + open)?;
        let before = root_mean_square(linkage.misses(open));

        let is_fresh = tries % RESTART_PERIOD == 1;
        let is_warm = first == open && !is_fresh && self.random.between(0.0, 1.0) < WARM_CHANCE;
        let proposals = tries.min(LENGTHENINGS) * PROPOSALS_PER_HINGE * linkage.joints.len();
        linkage.anneal(
            if is_warm { WARM } else { HOT },
            proposals,
            scale,
            self.meter,
            &mut self.random,
        )?;

        // What closes easily should leave little to least squares.
        let leniency = (tries as f64 / TRIES_TO_FULL_LENIENCY).sqrt().min(1.0);
        let is_near = root_mean_square(linkage.misses(first)) <= leniency * self.all[first].near;
        let after = root_mean_square(linkage.misses(open));
        let is_better =
            is_fresh || after <= before * (1.0 + ACCEPTED_RISE * self.random.exponential());
        let is_kept = match first == open {
            true => is_near || is_better,
            false => is_near && (is_better || self.random.between(0.0, 1.0) < WORSE_HELP_CHANCE),
        };
        if is_kept {
            self.all[first].is_settled = is_near;
            for joint in linkage.joints.iter().filter(|joint| joint.is_turned) {
                self.meter.charge(self.build.turn(joint.hinge))?;
            }
        }
        Ok(after)
    }

    /// The hinges of those two loops, with the edges that they move up to those of the `open` one.
    fn linkage(&self, first: usize, open: usize) -> Linkage {
        let template = self.problem.template;
        let points = &self.build.points;
        let start = |vertex: u32| self.subtrees[vertex as usize].start;
        let mut hinges = [first, open].map(|number| &self.all[number].hinges[..]).concat();
        hinges.sort_by_number(|&hinge| start(hinge));
        hinges.dedup();
        let mut linkage = Linkage { k: template.k, ..Linkage::default() };
        let mut frame = Frame::default();
        for hinge in hinges {
            let moved = self.subtrees[hinge as usize].clone();
            linkage.joints.push(Joint { hinge, moved, is_turned: false });
            frame.span(points, template.k, template.predecessors(hinge));
            linkage.mirrors.extend(frame.origin().iter().chain(frame.normal()));
        }
        let later = (first..=open).filter(|&number| self.all[number].spanned.contains(&first));
        for (owner, weight) in once((first, 1.0)).chain(later.zip(repeat(LATER_WEIGHT))) {
            for &(edge, length) in &self.all[owner].edges {
                linkage.bars.push(Bar { ends: edge.map(start), length, weight, owner });
                linkage.ends.extend(edge.iter().flat_map(|&end| point(points, template.k, end)));
            }
        }
        linkage
    }

    /// Marks the loops with the most tension. In a least-squares fit, that is the miss of their edges.
    fn blame(&mut self, fitted: &[f64]) {
        let tension = |number| self.misses(number, fitted).fold(Miss::default(), Miss::worse).by;
        let tensions = Vec::from_iter((0..self.all.len()).map(tension));
        let least = BLAMED_SHARE * tensions.iter().copied().fold(0.0, f64::max);
        for (own, _) in self.all.iter_mut().zip(tensions).filter(|it| it.1 >= least) {
            own.near *= TIGHTENING;
            own.is_settled = false;
        }
    }
}

fn root_mean_square(misses: impl Iterator<Item = f64>) -> f64 {
    let (count, sum) = misses.fold((0.0, 0.0), |(count, sum), it| (count + 1.0, sum + it * it));
    f64::sqrt(sum / count)
}
