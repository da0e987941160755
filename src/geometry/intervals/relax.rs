//! Letting some vertices of a sketch settle while the others hold still.

use super::anneal::{Annealer, schedule};
use super::minimize::{Aim, Minimizer};
use super::network::{HalfEdge, is_inside};
use super::sketch::Sketch;
use super::springs::{Spring, Springs, Strain};
use super::subset::Subset;
use crate::random::Random;

/// A loose edge gets a spring once its length is within this factor of a bound.
const WATCHED_MARGIN: f64 = 1.14;

/// How often to start again because the points have run into further loose bounds.
const MOST_ADMISSIONS: usize = 6;
/// An annealing looks for those after every so many rounds.
const ROUNDS_PER_ADMISSION: usize = 8;

pub struct Relaxer {
    /// The free vertices, then the fixed ones that they have springs to.
    involved: Subset,
    /// The loose edges that have a spring.
    watched: Subset,
    springs: Springs,
    points: Vec<f64>,
    minimizer: Minimizer,
    annealer: Annealer,
}

impl Relaxer {
    pub fn new(sketch: &Sketch) -> Self {
        Self {
            involved: Subset::new(sketch.network.n),
            watched: Subset::new(sketch.network.edges.len()),
            springs: Springs { k: sketch.k, ..Springs::default() },
            points: Vec::new(),
            minimizer: Minimizer::default(),
            annealer: Annealer::default(),
        }
    }

    pub fn relax_all(&mut self, sketch: &mut Sketch, aim: Aim) -> Strain {
        self.involved.refill(sketch.order.iter().copied());
        self.settle(sketch, aim)
    }

    /// Moves the vertices `free`, and returns the strain of the edges at them.
    pub fn relax(&mut self, sketch: &mut Sketch, free: &Subset, aim: Aim) -> Strain {
        self.involved.refill(free.members().iter().copied());
        self.settle(sketch, aim)
    }

    /// Anneals the vertices `free` for so many rounds, each from its spare coordinate.
    pub fn anneal(
        &mut self,
        sketch: &mut Sketch,
        free: &[u32],
        spares: &[f64],
        rounds: usize,
        random: &mut Random,
    ) {
        self.involved.refill(free.iter().copied());
        self.gather(sketch);
        self.annealer.start(sketch.k, spares);
        let (meter, mut loaded) = (sketch.meter, None);
        for (round, climate) in (1..).zip(schedule(rounds)).take_while(|_| !meter.has_run_out()) {
            if loaded != Some(self.springs.all.len()) {
                loaded = Some(self.springs.all.len());
                self.load(sketch);
                self.annealer.load(&self.springs, &self.points, meter);
            }
            self.annealer.run(climate, meter, random);
            if round % ROUNDS_PER_ADMISSION == 0 || round == rounds {
                self.annealer.store(&self.springs, &mut self.points);
                self.store(sketch);
                self.admit(sketch);
            }
        }
    }

    /// Makes the springs of the vertices that are involved, all of which are free.
    fn gather(&mut self, sketch: &Sketch) {
        self.springs.free = self.involved.len();
        self.springs.all.clear();
        self.watched.clear();
        for index in 0..self.springs.free {
            let links = &sketch.network.tight[self.involved.members()[index] as usize];
            sketch.meter.spend(links.len());
            for link in links {
                if self.is_new(sketch, index, link) {
                    self.attach(sketch, index, link);
                }
            }
        }
        self.admit(sketch);
    }

    fn load(&mut self, sketch: &Sketch) {
        let stride = self.springs.stride();
        self.points.clear();
        self.points.resize(self.involved.len() * stride, 0.0);
        for (&vertex, copy) in
            self.involved.members().iter().zip(self.points.chunks_exact_mut(stride))
        {
            copy[..sketch.k].copy_from_slice(sketch.point(vertex));
        }
    }

    fn store(&self, sketch: &mut Sketch) {
        let (k, free) = (sketch.k, &self.involved.members()[..self.springs.free]);
        for (&vertex, new) in free.iter().zip(self.points.chunks_exact(self.springs.stride())) {
            sketch.point_mut(vertex).copy_from_slice(&new[..k]);
        }
    }

    fn settle(&mut self, sketch: &mut Sketch, aim: Aim) -> Strain {
        self.gather(sketch);
        let mut admissions = 0;
        loop {
            self.load(sketch);
            let strain = self.minimizer.run(&self.springs, &mut self.points, aim, sketch.meter);
            self.store(sketch);
            if strain.worst > aim.worst && strain.energy > aim.energy {
                return strain;
            }
            let unseen = self.admit(sketch);
            admissions += 1;
            if unseen.worst <= aim.worst || admissions == MOST_ADMISSIONS {
                let (energy, worst) =
                    (strain.energy + unseen.energy, strain.worst.max(unseen.worst));
                return Strain { energy, worst };
            }
        }
    }

    /// Gives springs to the loose edges that have come near a bound, and returns their strain.
    fn admit(&mut self, sketch: &Sketch) -> Strain {
        let mut strain = Strain::default();
        for index in 0..self.springs.free {
            let vertex = self.involved.members()[index];
            let links = &sketch.network.loose[vertex as usize];
            sketch.meter.spend_on_vectors(links.len() / 2, sketch.k);
            for link in links {
                let safe = [link.bounds[0] * WATCHED_MARGIN, link.bounds[1] / WATCHED_MARGIN];
                if self.is_new(sketch, index, link)
                    && !is_inside(sketch.squared_length(vertex, link.to), safe)
                    && !self.watched.contains(link.edge)
                {
                    self.watched.insert(link.edge);
                    self.attach(sketch, index, link);
                    strain.add(sketch.miss(vertex, link), sketch.weights[link.edge as usize]);
                }
            }
        }
        strain
    }

    /// Whether a link of the free vertex `index` ends at a placed vertex, and no earlier one has it.
    #[inline(always)]
    fn is_new(&self, sketch: &Sketch, index: usize, link: &HalfEdge) -> bool {
        sketch.is_placed(link.to) && !self.involved.has_among_first(index, link.to)
    }

    fn attach(&mut self, sketch: &Sketch, index: usize, link: &HalfEdge) {
        let ends = [index as u32, self.involved.insert(link.to)];
        let weight = sketch.weights[link.edge as usize];
        self.springs.all.push(Spring { ends, bounds: link.bounds, weight });
    }
}
