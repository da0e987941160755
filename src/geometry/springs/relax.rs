//! Letting some vertices of an embedding settle while the others hold still.

use super::anneal::{Annealer, schedule};
use super::embedding::Embedding;
use super::energy::{Spring, Springs, Strain};
use super::minimize::{Aim, Minimizer};
use super::network::{HalfEdge, is_inside};
use super::subset::Subset;
use crate::geometry::settings::relax::*;
use crate::random::Random;

pub struct Relaxer {
    ball: Subset,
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
    pub fn new(embedding: &Embedding) -> Self {
        Self {
            ball: Subset::new(embedding.network.n),
            involved: Subset::new(embedding.network.n),
            watched: Subset::new(embedding.network.edges.len()),
            springs: Springs { k: embedding.k, ..Springs::default() },
            points: Vec::new(),
            minimizer: Minimizer::default(),
            annealer: Annealer::default(),
        }
    }

    pub fn relax_all(&mut self, embedding: &mut Embedding, aim: Aim) -> Strain {
        self.involved.refill(embedding.order.iter().copied());
        self.settle(embedding, aim)
    }

    /// Lowers the misses of a whole embedding towards `target`, unless that would raise the worst past the tolerance.
    pub fn polish(&mut self, embedding: &mut Embedding, target: f64) {
        let strain = self.relax_all(embedding, Aim::within(target));
        embedding.keep_if(strain.worst <= embedding.tolerance);
    }

    /// Relaxes wider and wider balls around `vertex` towards `target`, from one of `size` vertices, until
    /// they are within the tolerance or no wider one can be.
    pub fn repair(
        &mut self,
        embedding: &mut Embedding,
        vertex: u32,
        mut size: usize,
        target: f64,
    ) -> Strain {
        self.ball.refill([vertex]);
        loop {
            let is_last = embedding.widen_or_fill(&mut self.ball, size);
            self.involved.refill(self.ball.members().iter().copied());
            let strain = self.settle(embedding, Aim { worst: target, energy: 0.0 });
            if strain.worst <= embedding.tolerance
                || is_last
                || size >= LEAST_ALONE && self.fails_alone(embedding, target)
            {
                return strain;
            }
            size = FIRST_BALL.max(size * BALL_GROWTH);
        }
    }

    /// Whether the vertices just relaxed miss the tolerance even without their edges to the others.
    fn fails_alone(&mut self, embedding: &Embedding, target: f64) -> bool {
        let Self { springs, points, minimizer, .. } = self;
        let free = springs.free as u32;
        springs.all.retain(|spring| spring.ends[1] < free);
        springs.chiralities.retain(|it| it.centre.iter().all(|&vertex| vertex < free));
        minimizer.run(springs, points, Aim::within(target), embedding.meter).worst
            > embedding.tolerance
    }

    /// Moves the vertices `free`, and returns the strain of the edges at them.
    pub fn relax(&mut self, embedding: &mut Embedding, free: &Subset, aim: Aim) -> Strain {
        self.involved.refill(free.members().iter().copied());
        self.settle(embedding, aim)
    }

    /// Anneals the vertices `free` for so many rounds, each from its spare coordinate.
    pub fn anneal(
        &mut self,
        embedding: &mut Embedding,
        free: &[u32],
        spares: &[f64],
        rounds: usize,
        random: &mut Random,
    ) {
        self.involved.refill(free.iter().copied());
        self.gather(embedding);
        self.annealer.start(embedding.k, spares);
        let meter = embedding.meter;
        let mut loaded = None;
        for (round, stage) in (1..).zip(schedule(rounds)).take_while(|_| !meter.has_run_out()) {
            if loaded != Some(self.springs.all.len()) {
                loaded = Some(self.springs.all.len());
                self.load(embedding);
                self.annealer.load(&self.springs, &self.points, meter);
            }
            self.annealer.run(stage, meter, random);
            if round % ROUNDS_PER_ADMISSION == 0 || round == rounds {
                self.annealer.store(&self.springs, &mut self.points);
                self.store(embedding);
                self.admit(embedding);
            }
        }
    }

    /// Makes the springs of the vertices that are involved, all of which are free.
    fn gather(&mut self, embedding: &mut Embedding) {
        self.springs.free = self.involved.len();
        self.springs.all.clear();
        self.springs.chiralities.clear();
        self.watched.clear();
        for index in 0..self.springs.free {
            let vertex = self.involved.members()[index];
            let links = &embedding.network.tight[vertex as usize];
            embedding.meter.spend(links.len());
            for link in links {
                if self.is_new(embedding, index, link) {
                    self.attach(index, link);
                }
            }
            let first = self.springs.chiralities.len();
            let chiralities = embedding.chiralities(vertex, &self.involved, index);
            self.springs.chiralities.extend(chiralities.map(|(_, chirality)| chirality));
            for chirality in &mut self.springs.chiralities[first..] {
                chirality.centre = chirality.centre.map(|it| self.involved.insert(it));
            }
        }
        self.admit(embedding);
    }

    fn load(&mut self, embedding: &Embedding) {
        let stride = self.springs.stride();
        self.points.clear();
        self.points.resize(self.involved.len() * stride, 0.0);
        for (&vertex, copy) in
            self.involved.members().iter().zip(self.points.chunks_exact_mut(stride))
        {
            copy[..embedding.k].copy_from_slice(embedding.point(vertex));
        }
    }

    fn store(&self, embedding: &mut Embedding) {
        let k = embedding.k;
        let free = &self.involved.members()[..self.springs.free];
        for (&vertex, new) in free.iter().zip(self.points.chunks_exact(self.springs.stride())) {
            embedding.point_mut(vertex).copy_from_slice(&new[..k]);
        }
    }

    fn settle(&mut self, embedding: &mut Embedding, aim: Aim) -> Strain {
        self.gather(embedding);
        let mut admissions = 0;
        loop {
            self.load(embedding);
            let strain = self.minimizer.run(&self.springs, &mut self.points, aim, embedding.meter);
            self.store(embedding);
            if strain.worst > aim.worst && strain.energy > aim.energy {
                return strain;
            }
            let unseen = self.admit(embedding);
            admissions += 1;
            if unseen.worst <= aim.worst || admissions == MOST_ADMISSIONS {
                let energy = strain.energy + unseen.energy;
                let worst = strain.worst.max(unseen.worst);
                return Strain { energy, worst };
            }
        }
    }

    /// Gives springs to the loose edges that have come near a bound, and returns their strain.
    fn admit(&mut self, embedding: &mut Embedding) -> Strain {
        embedding.update_links();
        let mut strain = Strain::default();
        for index in 0..self.springs.free {
            let vertex = self.involved.members()[index];
            let links = embedding.loose_links(vertex);
            embedding.meter.spend_on_vectors(links.len() / 2, embedding.k);
            for link in links {
                let safe = [link.bounds[0] * WATCHED_MARGIN, link.bounds[1] / WATCHED_MARGIN];
                if self.is_new(embedding, index, link)
                    && !is_inside(embedding.squared_length(vertex, link.to), safe)
                    && !self.watched.contains(link.edge)
                {
                    self.watched.insert(link.edge);
                    self.attach(index, link);
                    strain.add(embedding.miss(vertex, link));
                }
            }
        }
        strain
    }

    /// Whether a link of the free vertex `index` ends at a placed vertex, and no earlier one has it.
    #[inline(always)]
    fn is_new(&self, embedding: &Embedding, index: usize, link: &HalfEdge) -> bool {
        embedding.is_placed(link.to) && !self.involved.has_among_first(index, link.to)
    }

    fn attach(&mut self, index: usize, link: &HalfEdge) {
        let ends = [index as u32, self.involved.insert(link.to)];
        self.springs.all.push(Spring { ends, bounds: link.bounds });
    }
}
