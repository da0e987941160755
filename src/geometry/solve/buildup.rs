//! One attempt: place each vertex, then turn hinges until its pruning edges fit.

use std::ops::Range;

use super::hinges::Hinges;
use super::relax::Relaxation;
use super::search::Search;
use super::{Budget, Miss, Problem, Stop};
use crate::geometry::frame::{Frame, add_scaled, height, reflect};
use crate::geometry::realizations::max_error;
use crate::instance::{edge_length, point};

/// What an attempt assumes about the error in the lengths.
#[derive(Clone, Copy)]
pub struct Slack {
    /// The error in one length.
    noise: f64,
    /// A combination stays open if it misses a short edge by at most this much more than the best.
    margin: f64,
    is_rounded: bool,
}

impl Slack {
    pub fn exact(problem: Problem) -> Self {
        Self { noise: 1e-14 * problem.scale, margin: problem.precise(), is_rounded: false }
    }

    pub fn rounded(problem: Problem, caution: f64) -> Self {
        let has_decimals = |&decimals: &i32| {
            let mut shifted = problem.lengths.iter().map(|length| length * 10f64.powi(decimals));
            shifted.all(|length| (length - length.round()).abs() < 1e-4)
        };
        let rounding =
            (0..=9).find(has_decimals).map_or(f64::INFINITY, |decimals| 0.5 / 10f64.powi(decimals));
        let noise = rounding.min(problem.tolerance / 2.0);
        // A nearly flat step turns an error in its lengths into the square root of it.
        Self { noise, margin: caution * (noise * problem.scale).sqrt(), is_rounded: true }
    }
}

pub struct BuildUp<'a> {
    problem: Problem<'a>,
    slack: Slack,
    pub points: Vec<f64>,
    /// The last vertex whose edges all fit.
    pub placed: u32,
    /// The pruning edges that were met to within rounding.
    pub precise_edges: usize,
    /// Whether every combination that could fit was kept, and every edge so far was met precisely.
    pub is_exhaustive: bool,
    /// The most that a thin mirror so far can magnify an error in a length; at least 1.
    pub leverage: f64,
    frame: Frame,
    hinges: Hinges<'a>,
    search: Search,
    relaxation: Option<Relaxation<'a>>,
}

impl<'a> BuildUp<'a> {
    pub fn new(problem: Problem<'a>, slack: Slack) -> Self {
        Self {
            problem,
            slack,
            points: vec![0.0; problem.template.k * problem.template.n],
            placed: 0,
            precise_edges: 0,
            is_exhaustive: true,
            leverage: 1.0,
            frame: Frame::default(),
            hinges: Hinges::new(problem.template),
            search: Search::default(),
            relaxation: slack.is_rounded.then(|| Relaxation::new(problem)),
        }
    }

    /// Returns the largest error.
    pub fn run(&mut self, budget: &mut Budget) -> Result<f64, Stop> {
        let Problem { template, tolerance, .. } = self.problem;
        let mut edges = 0..0;
        for vertex in 1..template.n as u32 {
            let own =
                template.pruning[edges.end..].iter().take_while(|edge| edge[1] == vertex).count();
            edges = edges.end..edges.end + own;
            let worst = self.add(vertex, edges.clone(), budget)?;
            let noise = self.slack.noise;
            if let Some(relaxation) =
                self.relaxation.as_mut().filter(|_| worst.by.is_nan() || worst.by > 2.0 * noise)
            {
                let fit = relaxation.relax_near(&mut self.points, vertex, 3.0 * noise, budget)?;
                (fit.worst.by <= 4.0 * tolerance)
                    .then_some(())
                    .ok_or(Stop::Missed(fit.worst.worse(worst)))?;
            }
            self.placed = vertex;
        }
        let error = max_error(template, self.problem.lengths, &self.points);
        if error <= tolerance && !self.slack.is_rounded {
            return Ok(error);
        }
        let relaxation = self.relaxation.get_or_insert_with(|| Relaxation::new(self.problem));
        let worst = relaxation.relax_all(&mut self.points, self.slack.noise, budget)?.worst;
        self.is_exhaustive = false;
        (worst.by <= tolerance)
            .then(|| max_error(template, self.problem.lengths, &self.points))
            .ok_or(Stop::Missed(worst))
    }

    /// Places `vertex` and fits its pruning edges. Returns the worst of its edges.
    fn add(&mut self, vertex: u32, edges: Range<usize>, budget: &mut Budget) -> Result<Miss, Stop> {
        let Problem { template, lengths, scale, .. } = self.problem;
        let mirror = template.references(vertex);
        let (k, placing) = (template.k, &lengths[template.first_edge_of(vertex)..][..mirror.len()]);
        self.frame.span(&self.points, k, mirror);
        self.leverage = self.leverage.max(placing[0] / self.frame.thickness());
        let own = &mut self.points[vertex as usize * k..][..k];
        let squared_height = self.frame.laterate(placing, own);
        add_scaled(own, squared_height.max(0.0).sqrt(), self.frame.normal());

        let mut worst = Miss::default();
        // The side of a vertex that lies on its mirror is no choice: its successors can make the
        // same reflection.
        if squared_height.is_nan() || squared_height < 4.0 * self.slack.noise * scale {
            self.hinges.lock(vertex);
            worst = mirror
                .iter()
                .zip(placing)
                .map(|(&u, &d)| self.miss([u, vertex], d))
                .fold(worst, Miss::worse);
            self.judge(worst)?;
        }
        let mut is_uncertain = squared_height < 1e-6 * scale * scale;
        // Short edges first: each leaves fewer hinges to the next.
        for edge in edges.rev() {
            let (ends, length) =
                (template.pruning[edge], lengths[lengths.len() - template.pruning.len() + edge]);
            if self.hinges.find_path(ends) {
                self.fit(ends, length, budget)?;
            }
            if is_uncertain && !self.slack.is_rounded {
                is_uncertain = !self.correct_height(ends, length);
            }
            let miss = self.miss(ends, length);
            self.judge(miss)?;
            self.precise_edges += usize::from(miss.by <= self.problem.precise());
            worst = worst.worse(miss);
        }
        Ok(worst)
    }

    #[inline]
    fn miss(&self, edge: [u32; 2], length: f64) -> Miss {
        Miss {
            edge,
            length,
            by: (edge_length(&self.points, self.problem.template.k, edge) - length).abs(),
        }
    }

    /// An exact attempt stops at the first edge out of tolerance.
    #[inline]
    fn judge(&mut self, miss: Miss) -> Result<(), Stop> {
        if self.slack.is_rounded || miss.by <= self.problem.tolerance {
            self.is_exhaustive &= miss.by <= 10.0 * self.problem.precise();
            return Ok(());
        }
        self.is_exhaustive &= miss.by.is_finite();
        Err(Stop::Missed(miss))
    }

    /// Turns the hinges on the path of `edge` to the combination that fits best.
    #[inline(never)]
    fn fit(&mut self, edge: [u32; 2], length: f64, budget: &mut Budget) -> Result<(), Stop> {
        // Errors add up along the way between the ends.
        let margin =
            self.slack.margin * (1.0 + f64::from(edge[1] - edge[0]).min(400.0) / 8.0).sqrt();
        let template = self.problem.template;
        self.search.start(template, &self.points, &self.hinges, edge, length, margin);
        self.search.run(&self.hinges, budget).ok_or(Stop::OutOfBudget(edge))?;
        self.is_exhaustive &= !self.search.has_dropped;

        self.hinges.decide(&self.search.fits);
        // From the last hinge back, so that no turn moves a mirror that is still needed.
        while let Some(hinge) = self.hinges.next_turn() {
            self.frame.span(&self.points, template.k, template.predecessors(hinge));
            let moved = self.hinges.for_each_moved(hinge, edge[1], |vertex| {
                let own = &mut self.points[vertex as usize * template.k..][..template.k];
                reflect(own, self.frame.origin(), self.frame.normal());
            });
            budget.spend(2 * moved as u64).then_some(()).ok_or(Stop::OutOfBudget(edge))?;
        }
        Ok(())
    }

    /// Lateration gives a small height with only half its digits. An edge that leaves the mirror
    /// steeply gives them all, by one Newton step. Returns whether this edge did.
    fn correct_height(&mut self, [lower, vertex]: [u32; 2], length: f64) -> bool {
        let Problem { template, scale, .. } = self.problem;
        let k = template.k;
        self.frame.span(&self.points, k, template.predecessors(vertex));
        let above = |v| height(point(&self.points, k, v), self.frame.origin(), self.frame.normal());
        let current = edge_length(&self.points, k, [lower, vertex]);
        let (own_height, slope) = (above(vertex), (above(vertex) - above(lower)) / current);
        let step = (length - current) / slope;
        let keeps_mirror_lengths =
            (step * (2.0 * own_height + step)).abs() <= 100.0 * self.slack.noise * scale;
        let is_usable = slope.abs() > 0.02 && keeps_mirror_lengths;
        if is_usable {
            add_scaled(&mut self.points[vertex as usize * k..][..k], step, self.frame.normal());
        }
        is_usable
    }
}
