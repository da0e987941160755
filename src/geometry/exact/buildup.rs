//! One attempt with predecessor cliques: place each vertex, then turn hinges until its pruning
//! edges fit.
//!
//! An edge that spans many open hinges waits, for other edges may lock some of them. Those that
//! waited are taken cheapest first.

use std::ops::Range;

use super::hinges::Hinges;
use super::problem::{Miss, Problem, Stop};
use super::search::{Search, least_steps};
use crate::count::Reflections;
use crate::geometry::frame::{Frame, add_scaled, height, point_mut, reflect};
use crate::geometry::meter::{Meter, OutOfBudget};
use crate::geometry::settings::buildup::*;
use crate::geometry::settings::relax::FIRST_BALL;
use crate::geometry::springs::{Embedding, Relaxer};
use crate::instance::{edge_length, point};

/// The steps to reflect one vertex.
const MOVE_STEPS: usize = 2;

pub struct BuildUp<'a> {
    problem: &'a Problem<'a>,
    meter: &'a Meter,
    /// The error assumed in one length.
    noise: f64,
    /// A combination stays open if it misses a short edge by at most this much more than the best.
    margin: f64,
    /// Spreads the errors, if the lengths are taken as rounded.
    relaxation: Option<(Embedding<'a>, Relaxer)>,
    pub points: Vec<f64>,
    pub hinges: Hinges<'a>,
    /// The positions of the pruning edges that wait.
    pub waiting: Vec<usize>,
    /// For each vertex, whether it is clearly off its mirror.
    has_side: Vec<bool>,
    /// Whether the turns that are still open reach every realization of the vertices so far.
    is_exhaustive: bool,
    last_placed: u32,
    frame: Frame,
    search: Search,
}

impl<'a> BuildUp<'a> {
    /// Takes the lengths as exact, and stops at the first edge out of tolerance.
    pub fn exact(problem: &'a Problem, meter: &'a Meter) -> Self {
        Self {
            problem,
            meter,
            noise: EXACT_NOISE * problem.scale,
            margin: EXACT_HEIGHT_NOISE * problem.scale,
            relaxation: None,
            points: vec![0.0; problem.template.k * problem.template.n],
            hinges: Hinges::new(problem.template),
            waiting: Vec::new(),
            has_side: vec![false; problem.template.n],
            is_exhaustive: problem.rounding.is_none(),
            last_placed: 0,
            frame: Frame::default(),
            search: Search::default(),
        }
    }

    /// Takes them as off by `noise`, and keeps near misses open, more widely with more `caution`.
    /// The typical length must be 1.
    pub fn rounded(problem: &'a Problem, noise: f64, caution: f64, meter: &'a Meter) -> Self {
        // A nearly flat step turns an error in its lengths into the square root of it.
        let margin = caution * noise.sqrt();
        let mut embedding = Embedding::new(problem.network(), REPAIR_TO * noise, meter);
        embedding.append(0);
        let relaxer = Relaxer::new(&embedding);
        Self {
            noise,
            margin,
            relaxation: Some((embedding, relaxer)),
            ..Self::exact(problem, meter)
        }
    }

    pub fn run(&mut self) -> Result<(), Stop> {
        let Problem { template, tolerance, .. } = *self.problem;
        let mut edges = 0..0;
        for vertex in 1..template.n as u32 {
            // A pruning edge within the mirror must have its length by now.
            if let [others @ .., top] = template.references(vertex) {
                for &other in others.iter().filter(|&&other| !template.discretizes([other, *top])) {
                    self.settle()?;
                    // A turn that moves only a part of the mirror would leave the vertex behind.
                    self.is_exhaustive &= !self.hinges.find_path([other, *top]);
                }
            }
            let own =
                template.pruning[edges.end..].iter().take_while(|edge| edge[1] == vertex).count();
            edges = edges.end..edges.end + own;
            let worst = self.add(vertex, edges.clone())?;
            if let Some((embedding, relaxer)) = &mut self.relaxation {
                embedding.append(vertex);
                if !worst.is_within(REPAIR_FROM * self.noise) {
                    embedding.swap_points(&mut self.points);
                    let left = relaxer
                        .repair(embedding, vertex, FIRST_BALL, embedding.tolerance / 2.0)
                        .worst;
                    embedding.swap_points(&mut self.points);
                    if left > MOST_TOLERANCES_LEFT * tolerance {
                        return Err(Stop::Missed(worst));
                    }
                }
            }
        }
        self.settle()
    }

    /// After a run that missed no length by more than `error`: if that shows the reflections to give every
    /// realization, the pieces that lie in their mirrors.
    pub fn certify(&mut self, reflections: &Reflections, error: f64) -> Option<Vec<u32>> {
        let mut is_oriented = vec![false; self.has_side.len()];
        for (&piece, has_side) in reflections.innermost.iter().zip(&self.has_side) {
            is_oriented[piece as usize] |= has_side;
        }
        let pieces = reflections.iter().map(|piece| piece.first);
        let flat = Vec::from_iter(pieces.filter(|&piece| !is_oriented[piece as usize]));
        let log2_open = self.hinges.log2_open(self.tie(error));
        let has_no_tie = log2_open == (reflections.iter().len() - flat.len()) as f64;
        (self.is_exhaustive && has_no_tie && error <= self.margin).then_some(flat)
    }

    /// The difference in cost within which combinations tie.
    fn tie(&self, error: f64) -> f64 {
        (ERRORS_IN_TIE * error).max(CLOSEST_TIE * self.problem.scale).powi(2)
    }

    fn is_exact(&self) -> bool {
        self.relaxation.is_none()
    }

    /// Whether every vertex has a place, and only edges that wait are not met.
    pub fn has_open_loops(&self) -> bool {
        self.last_placed as usize + 1 == self.problem.template.n && !self.waiting.is_empty()
    }

    /// Places `vertex` and fits its pruning edges. Returns the worst of its edges.
    fn add(&mut self, vertex: u32, edges: Range<usize>) -> Result<Miss, Stop> {
        let Problem { template, ref lengths, scale, .. } = *self.problem;
        let mirror = template.references(vertex);
        let k = template.k;
        let placing = &lengths[template.first_edge_of(vertex)..][..mirror.len()];
        self.meter.charge(k + edges.len())?;
        self.frame.span(&self.points, k, mirror);
        self.is_exhaustive &= self.frame.thickness() > CLEAR_HEIGHT * scale;
        let own = point_mut(&mut self.points, k, vertex);
        let squared_height = self.frame.laterate(placing, own);
        let is_flat =
            squared_height.is_nan() || squared_height < ERRORS_IN_FLAT * self.noise * scale;
        add_scaled(own, if is_flat { 0.0 } else { squared_height.sqrt() }, self.frame.normal());
        self.has_side[vertex as usize] = squared_height > (CLEAR_HEIGHT * scale).powi(2);
        self.last_placed = vertex;

        let mut worst = Miss::default();
        // The side of a vertex that lies on its mirror is no choice: its successors can make the
        // same reflection.
        if is_flat {
            self.hinges.lock(vertex);
            for (&lower, &length) in mirror.iter().zip(placing) {
                worst = worst.worse(self.judge([lower, vertex], length)?);
            }
        } else if let Some(shortest) = edges.clone().next_back() {
            self.choose_side(self.problem.pruning(shortest), squared_height.sqrt());
        }
        let mut is_uncertain = self.is_exact() && squared_height < (LOW_HEIGHT * scale).powi(2);
        // Short edges first: each leaves fewer hinges to the next.
        for position in edges.rev() {
            let (edge, length) = self.problem.pruning(position);
            if self.hinges.find_path(edge) {
                if self.should_wait() {
                    self.waiting.push(position);
                    continue;
                }
                self.fit(edge, length)?;
            }
            is_uncertain = is_uncertain && !self.correct_height(edge, length);
            worst = worst.worse(self.judge(edge, length)?);
        }
        Ok(worst)
    }

    /// The usual [`Self::fit`], with no search: the edge clearly favours one side for the vertex just
    /// placed, and nothing else can change it. The frame is still on that vertex's mirror.
    fn choose_side(&mut self, (edge, length): ([u32; 2], f64), own_height: f64) {
        if !self.hinges.is_alone_across(edge) {
            return;
        }
        let k = self.problem.template.k;
        let [lower, own] = edge;
        let lower_height =
            height(point(&self.points, k, lower), self.frame.origin(), self.frame.normal());
        let now = edge_length(&self.points, k, edge);
        let turned = (now * now + 4.0 * own_height * lower_height).sqrt();
        let gain = (now - length).abs() - (turned - length).abs();
        if gain.abs() > self.margin_for(edge) {
            let lift = if gain > 0.0 { -2.0 * own_height } else { 0.0 };
            add_scaled(point_mut(&mut self.points, k, own), lift, self.frame.normal());
            self.hinges.lock(own);
        }
    }

    fn margin_for(&self, [lower, upper]: [u32; 2]) -> f64 {
        let drift = f64::from(upper - lower).min(MOST_VERTICES_OF_DRIFT) / VERTICES_PER_MARGIN;
        self.margin * (1.0 + drift).sqrt()
    }

    /// Whether to search the path now would cost more than its turns will once all is placed.
    fn should_wait(&self) -> bool {
        let template = self.problem.template;
        self.is_exact() && self.hinges.path.len() > SHORT_PATH && {
            let free = self.hinges.free_on_path().count();
            let to_come = template.n - self.last_placed as usize;
            least_steps(template.k, free) > (free * to_come) as f64
        }
    }

    /// Fits the edges that wait, unless that plainly passes the budget.
    fn settle(&mut self) -> Result<(), Stop> {
        if self.waiting.is_empty() {
            return Ok(());
        }
        // Which hinges an edge locks is known before any search, and so is the cost of them all.
        let mut hinges = self.hinges.clone();
        let mut steps = 0.0;
        let mut waiting = self.waiting.clone();
        while let Some((_, free)) =
            take_cheapest(self.problem, &mut hinges, &mut waiting, self.meter)?
        {
            steps += least_steps(self.problem.template.k, free);
            if steps > self.meter.left() as f64 {
                return Err(Stop::OutOfBudget);
            }
            hinges.lock_path();
        }
        self.settle_up_to(f64::INFINITY)
    }

    /// Fits the edges that wait, as long as the cheapest has a search of at most `steps`.
    pub fn settle_up_to(&mut self, steps: f64) -> Result<(), Stop> {
        while let Some((position, free)) =
            take_cheapest(self.problem, &mut self.hinges, &mut self.waiting, self.meter)?
        {
            let (edge, length) = self.problem.pruning(position);
            if least_steps(self.problem.template.k, free) > steps {
                self.waiting.push(position);
                break;
            }
            if !self.hinges.path.is_empty() {
                self.fit(edge, length).inspect_err(|_| self.waiting.push(position))?;
            }
            self.judge(edge, length)?;
        }
        Ok(())
    }

    #[inline(always)]
    fn judge(&self, edge: [u32; 2], length: f64) -> Result<Miss, Stop> {
        let miss = Miss::of(&self.points, self.problem.template.k, edge, length);
        let may_go_on = miss.is_within(self.problem.tolerance) || !self.is_exact();
        if may_go_on { Ok(miss) } else { Err(Stop::Missed(miss)) }
    }

    /// Turns the hinges on the path of `edge` to the combination that fits best.
    #[inline(never)]
    fn fit(&mut self, edge: [u32; 2], length: f64) -> Result<(), Stop> {
        let template = self.problem.template;
        let margin = self.margin_for(edge);
        self.search.start(template, &self.points, &self.hinges, edge, length, margin);
        self.search.run(&self.hinges, self.tie(0.0), self.meter)?;
        self.is_exhaustive &= !self.search.overflows(self.tie(self.search.fits[0].miss));
        self.hinges.decide(&self.search.fits);
        // From the last hinge back, so that no turn moves a mirror that is still needed.
        let mut moved = 0;
        while let Some(hinge) = self.hinges.next_turn() {
            moved += self.turn(hinge);
        }
        Ok(self.meter.charge(MOVE_STEPS * moved)?)
    }

    /// Returns the number of vertices that move.
    pub fn turn(&mut self, hinge: u32) -> usize {
        let template = self.problem.template;
        self.frame.span(&self.points, template.k, template.predecessors(hinge));
        self.hinges.for_each_moved(hinge, self.last_placed, |vertex| {
            let own = point_mut(&mut self.points, template.k, vertex);
            reflect(own, self.frame.origin(), self.frame.normal());
        })
    }

    /// Lateration gives a small height with only half its digits. An edge that leaves the mirror
    /// steeply gives them all, by one Newton step. Returns whether this edge did.
    fn correct_height(&mut self, [lower, vertex]: [u32; 2], length: f64) -> bool {
        let Problem { template, scale, .. } = *self.problem;
        let k = template.k;
        self.frame.span(&self.points, k, template.predecessors(vertex));
        let above = |v| height(point(&self.points, k, v), self.frame.origin(), self.frame.normal());
        let current = edge_length(&self.points, k, [lower, vertex]);
        let own_height = above(vertex);
        let slope = (above(vertex) - above(lower)) / current;
        let step = (length - current) / slope;
        let keeps_mirror_lengths =
            (step * (2.0 * own_height + step)).abs() <= ERRORS_IN_CORRECTION * self.noise * scale;
        let is_usable = slope.abs() > LEAST_SLOPE && keeps_mirror_lengths;
        if is_usable {
            add_scaled(point_mut(&mut self.points, k, vertex), step, self.frame.normal());
        }
        is_usable
    }
}

/// Takes from `waiting` an edge that spans the fewest free hinges, or a short path of them, and
/// finds that path. Returns its position and their number.
fn take_cheapest(
    problem: &Problem,
    hinges: &mut Hinges,
    waiting: &mut Vec<usize>,
    meter: &Meter,
) -> Result<Option<(usize, usize)>, OutOfBudget> {
    let mut span = |position: usize| {
        hinges.find_path(problem.pruning(position).0);
        meter.charge(1 + hinges.path.len()).map(|()| hinges.free_on_path().count())
    };
    let Some(&last) = waiting.last() else { return Ok(None) };
    // The order from the last sort serves for as long as it yields short paths.
    if span(last)? > SHORT_PATH {
        let spans = waiting.iter().map(|&position| Ok((span(position)?, position)));
        let mut spans = spans.collect::<Result<Vec<_>, OutOfBudget>>()?;
        spans.sort_unstable();
        *waiting = spans.into_iter().rev().map(|(_, position)| position).collect();
    }
    let free = span(waiting[waiting.len() - 1])?;
    Ok(waiting.pop().map(|position| (position, free)))
}
