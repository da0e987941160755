//! Realizations of an instance with intervals, each from a random stream of its own.

use super::midpoints::Midpoints;
use super::parts::Parts;
use super::search::{SAFE_SHARE, random_walk, search};
use super::wording::{impossible, missed};
use crate::cancel;
use crate::error::{Result, Status};
use crate::geometry::distinct::Fingerprints;
use crate::geometry::frame::{on_axes, superpose};
use crate::geometry::hands::{Centre, count_d};
use crate::geometry::meter::Meter;
use crate::geometry::options::SolveOptions;
use crate::geometry::settings::sampler::*;
use crate::geometry::springs::{Contradiction, Interval, Network, excess, typical_length};
use crate::instance::{Instance, edge_length, median};
use crate::random::Random;

/// Points, and the furthest that a length lies outside its bounds.
type Draw = (Vec<f64>, f64);

pub struct Sampler<'a> {
    instance: &'a Instance,
    bounds: Vec<Interval>,
    tolerance: f64,
    options: &'a SolveOptions,
    /// Those that are kept L: none, once a search for them all has failed.
    centres: &'a [Centre],
    seed: u64,
    /// The typical length. The solver works on the bounds divided by it, which are in `edges`.
    unit: f64,
    edges: Vec<([u32; 2], Interval)>,
    parts: Parts,
    draws: u64,
    /// The first points, in the solver's units, and the steps that each part took to find them.
    first: Vec<f64>,
    efforts: Vec<u64>,
    seen: Fingerprints,
    distinct: usize,
}

impl<'a> Sampler<'a> {
    pub fn new(
        instance: &'a Instance,
        options: &'a SolveOptions,
        centres: &'a [Centre],
        seed: u64,
    ) -> Result<Self> {
        let template = &instance.template;
        let bounds = instance.bounds()?;
        let mut edges: Vec<_> = template.edges().zip(bounds.iter().copied()).collect();
        let unit = typical_length(template.n, &edges);
        edges.iter_mut().for_each(|(_, bounds)| *bounds = bounds.map(|bound| bound / unit));
        // Upper bounds that stand for infinity must not loosen the tolerance.
        let typical =
            median(bounds.iter().map(|&[lower, _]| lower)).map_or(unit, |it| it.min(unit));
        let tolerance = options.tolerance_for(typical);
        let parts = Parts::new(template, &edges);
        Ok(Self {
            instance,
            bounds,
            tolerance,
            options,
            centres,
            seed,
            unit,
            edges,
            efforts: vec![0; parts.len()],
            parts,
            draws: 0,
            first: Vec::new(),
            seen: Fingerprints::new(tolerance * ((template.n * template.k) as f64).sqrt()),
            distinct: 0,
        })
    }

    /// A realization that differs from all that this has returned, if one can be found.
    pub fn draw_new(&mut self) -> Result<Option<Draw>> {
        for _ in 0..REPEATS_PER_REALIZATION * (SPARE_REALIZATIONS + self.distinct) {
            let draw = self.draw()?;
            if self.seen.insert(draw.0.iter().copied()) {
                self.distinct += 1;
                return Ok(Some(draw));
            }
        }
        Ok(None)
    }

    /// The next realization. Only the first can fail, unless the work is cancelled.
    pub fn draw(&mut self) -> Result<Draw> {
        self.draws += 1;
        if self.first.is_empty() {
            return self.own_points()?.map_or_else(|| self.search_first(), Ok);
        }
        let found = self.find(self.options.budget, &mut Random::new(self.seed, self.draws - 1));
        cancel::check()?;
        found.and_then(|points| self.presented(&points)).or_else(|_| self.presented(&self.first))
    }

    /// The instance's points, if they meet the bounds.
    fn own_points(&mut self) -> Result<Option<Draw>> {
        let worst = self.instance.points().map(|points| self.worst_given(points));
        let ends = |edge: u32| self.edges[edge as usize].0;
        self.options.check_points(
            self.instance,
            worst.map(|(edge, by)| (ends(edge), by)),
            self.tolerance,
        )?;
        let Some((_, error)) = worst.filter(|&(_, by)| by <= self.tolerance) else {
            return Ok(None);
        };
        self.first = self.instance.points.iter().map(|x| x / self.unit).collect();
        self.efforts.fill(QUICK_STEPS_PER_EDGE * self.edges.len() as u64);
        Ok(if self.options.from_points {
            Some((self.instance.points.clone(), error))
        } else {
            self.presented(&self.first).ok()
        })
    }

    /// A first realization: with every residue L, or else with any hands, most of them L.
    pub fn search_first(&mut self) -> Result<Draw> {
        let random = &mut Random::new(self.seed, 0);
        let budget = self.options.budget;
        let centres = self.centres;
        let spare = if centres.is_empty() { 0 } else { budget / ANY_HANDS_SHARE };
        let mut found = self.find_first(budget - spare, random);
        if spare > 0 && found.as_ref().is_err_and(|error| error.status() == Status::GaveUp) {
            self.centres = &[];
            found = self.find_first(spare, random).map(|points| {
                let mirrored = Vec::from_iter(points.iter().map(|x| -x));
                std::cmp::min_by_key(points, mirrored, |it| count_d(centres, it))
            });
        }
        cancel::check()?;
        self.first = found?;
        self.presented(&self.first)
    }

    fn find_first(&mut self, budget: u64, random: &mut Random) -> Result<Vec<f64>> {
        let midpoints = Midpoints::new(&self.instance.template, &self.edges);
        let Some(midpoints) = midpoints.filter(|_| self.instance.has_intervals()) else {
            return self.find(budget, random);
        };
        let edges = self.edges.len() as u64;
        let mut attempt = |exact_steps, local_steps| {
            let start = midpoints.solve(self.solver_tolerance(), exact_steps);
            let mended = start.and_then(|start| self.mend(&start, exact_steps, random).ok());
            mended.map_or_else(|| self.find(local_steps, random), Ok)
        };
        // Neither method's cost is known, so each gets a short try and then a long one.
        let long = budget / SHORTCUT_PARTS;
        let short = long.min(QUICK_STEPS_PER_EDGE * edges);
        match attempt(short, short) {
            Err(error) if error.status() == Status::GaveUp => {
                attempt(long, budget - 2 * long - 3 * short)
            }
            settled => settled,
        }
    }

    /// Searches each part, and puts them together.
    fn find(&mut self, mut steps_left: u64, random: &mut Random) -> Result<Vec<f64>> {
        let k = self.instance.template.k;
        let tolerance = self.solver_tolerance();
        let mut whole = vec![0.0; self.instance.template.n * k];
        let is_first = self.first.is_empty();
        for part in 0..self.parts.len() {
            cancel::check()?;
            let network = self.parts.network(part, &self.edges, self.centres);
            let mut steps = self.allowance(network.n).min(steps_left);
            if !is_first {
                steps = steps.min(LEAST_ALLOWANCE.max(LATER_EFFORT * self.efforts[part]));
            }
            let meter = Meter::new(steps);
            let found = search(&network, None, tolerance, &meter, random);
            let points = match self.judge(&network, found, |it| self.parts.edges(part)[it as usize])
            {
                Err(_) if !is_first => {
                    let first = self.parts.extract(part, &self.first);
                    random_walk(&network, &first, tolerance, &Meter::new(steps), random)
                }
                judged => judged?,
            };
            if is_first {
                self.efforts[part] = meter.spent();
            }
            steps_left = steps_left.saturating_sub(meter.spent());
            self.parts.attach(part, &points, &mut whole);
        }
        if worst_edge(&whole, k, self.edges.iter().copied()).1 <= tolerance {
            return Ok(whole);
        }
        // The parts met a mirror's lengths only within the tolerance, and each in its own way.
        self.mend(&whole, steps_left, random)
    }

    /// Searches the whole instance, going on from `start`.
    fn mend(&self, start: &[f64], steps: u64, random: &mut Random) -> Result<Vec<f64>> {
        let template = &self.instance.template;
        let mut network = Network::new(template.k, template.n, self.edges.clone());
        network.restrain(self.centres);
        let meter = Meter::new(self.allowance(template.n).min(steps));
        let found = search(&network, Some(start), self.solver_tolerance(), &meter, random);
        self.judge(&network, found, |edge| edge)
    }

    fn solver_tolerance(&self) -> f64 {
        SAFE_SHARE * self.tolerance / self.unit
    }

    /// The steps that a search of `n` vertices may take.
    fn allowance(&self, n: usize) -> u64 {
        let share = (n as f64 / FULL_BUDGET_VERTICES).powi(2).min(1.0);
        LEAST_ALLOWANCE.max((self.options.budget as f64 * share) as u64)
    }

    /// An edge with its bounds as they were given.
    fn given(&self, edge: u32) -> ([u32; 2], Interval) {
        (self.edges[edge as usize].0, self.bounds[edge as usize])
    }

    /// The points of a search if they meet the bounds. `in_whole` numbers the network's edges.
    fn judge(
        &self,
        network: &Network,
        found: Result<Vec<f64>, Contradiction>,
        in_whole: impl Fn(u32) -> u32,
    ) -> Result<Vec<f64>> {
        let given = |edge| self.given(in_whole(edge));
        let points = found.map_err(|Contradiction { edge, path }| {
            impossible(self.instance, given(edge), path.into_iter().map(given))
        })?;
        match worst_edge(&points, network.k, network.edges.iter().copied()) {
            (_, miss) if miss <= self.solver_tolerance() => Ok(points),
            (edge, miss) => {
                Err(missed(self.instance, given(edge), miss * self.unit, self.tolerance))
            }
        }
    }

    fn worst_given(&self, points: &[f64]) -> (u32, f64) {
        worst_edge(
            points,
            self.instance.template.k,
            (0..self.edges.len() as u32).map(|edge| self.given(edge)),
        )
    }

    /// The points in the input's units, with the seed on the axes, checked against every edge.
    fn presented(&self, points: &[f64]) -> Result<Draw> {
        let k = self.instance.template.k;
        let mut points = on_axes(points, k, self.unit);
        if self.options.from_points {
            superpose(&mut points, k, &self.instance.points);
        }
        match self.worst_given(&points) {
            (_, miss) if miss <= self.tolerance => Ok((points, miss)),
            (edge, miss) => Err(missed(self.instance, self.given(edge), miss, self.tolerance)),
        }
    }
}

/// The edge whose length lies furthest outside its bounds, and how far. A NaN is infinitely far.
fn worst_edge(
    points: &[f64],
    k: usize,
    edges: impl Iterator<Item = ([u32; 2], Interval)>,
) -> (u32, f64) {
    let misses = edges.map(|(ends, bounds)| excess(edge_length(points, k, ends), bounds).abs());
    let misses = misses.map(|miss| if miss.is_nan() { f64::INFINITY } else { miss });
    (0..).zip(misses).fold((0, 0.0), |worst, next| if next.1 > worst.1 { next } else { worst })
}
